"""Numbers as people type them: decimal commas, grouped thousands, percentages and units."""

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Rows, cell_text, is_blank, refuse_error, word_key
from sdfxl.tables.units import Unit, convert, plain_powers, read_unit
from sdfxl.tables.vocabulary import concept

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?![\d^]))"
    r"|(?:(?<=0[.,]\d{3})|(?<=[.,]\d{3} \d{3})) (?=\d\d?(?![\d^-])))*)"
    r"(?: ?[eE] ?(?P<exponent>[-+]?\d{1,4})| ?[x×*·] ?10 ?(?:\^|\*\*|(?=-))\(?(?P<power>[-+]?\d{1,4})\)?)?"
    r" ?(?P<rest>.*)",
    re.ASCII,
)
_PLAIN = re.compile(  # most of a CSV file: no unit, and no mark that could part thousands
    r"(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,20}(?:[.,]\d{1,20})?(?:[eE][-+]?\d\d?)?", re.ASCII
)
_BARE_POWER = re.compile(r"^10 ?\^")
_DOTTED_POWER = re.compile(r"(?<=\d)\.10(?= ?\^|-\d)")  # the French 2,5.10-6
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?P<mark>[ '’.,])\d{3})(?:(?P=mark)\d{3})*", re.ASCII)
_INVERSE = re.compile(r" *1 ?/ ?(\d.*)", re.ASCII)
_LABELLED = re.compile(r"(\d[\d .,]*?(?:[eE][-+]?\d+)?) ?((?![eE][-+]?\d)[^\W\d](?:\D|(?<=m)[23]){0,20})")
_FRACTIONS = {"%": -2, "‰": -3, "ppm": -6}
_CLOCK = re.compile(r"(\d{1,6})(?::| ?h ?)([0-5]\d)(?::([0-5]\d)| ?(?:min|mn))?", re.ASCII)
_CURRENCY = re.compile(r"^[$€£] ?| ?(?:[$€£]|EUR|USD|CHF|GBP|euros?)$", re.IGNORECASE)
_COMMA_IS_DECIMAL = re.compile(
    r"[-+]?(?:\d[\d .]*,\d*(?:[eE][-+]?\d+)?|\d{1,3}(?:\.\d{3}){2,})(?: ?[^\d.,;]*)", re.ASCII
)
_DOT_IS_DECIMAL = re.compile(
    r"[-+]?(?:\d[\d ,]*\.\d+(?:[eE][-+]?\d+)?|\d{1,3}(?:,\d{3}){2,})(?: ?[^\d.,;]*)", re.ASCII
)
_STARTS_AMBIGUOUS = re.compile(r"[-+$€£]? ?[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])", re.ASCII)


class DecimalDot(str):
    """Text such as 1,500 or 1.500, from a table or file that is known to use a decimal point."""


class DecimalComma(str):
    """The same, from one that is known to use a decimal comma."""


class Quantity(NamedTuple):
    value: float
    unit: Unit | None = None
    is_fraction: bool = False
    """It was typed with a percent sign or the like, which `value` already accounts for."""


def settle_decimal_mark(rows: Rows, columns: Iterable[int], usual: type[str] | None = None) -> None:
    """Mark, in place, the text that could hold either thousands or decimals, if other cells tell which.

    `usual` is the mark to assume when no cell shows one.
    """
    texts = [(row, c, row[c].strip()) for c in columns for row in rows if type(row[c]) is str]
    doubtful = [(row, c) for row, c, text in texts if _STARTS_AMBIGUOUS.match(text)]
    if not doubtful:
        return
    clear = {" ".join(text.split()) for _, _, text in texts if not _STARTS_AMBIGUOUS.match(text)}
    patterns = ((DecimalComma, _COMMA_IS_DECIMAL), (DecimalDot, _DOT_IS_DECIMAL))
    marks: list[type[str]] = [mark for mark, shows in patterns if any(map(shows.fullmatch, clear))]
    marks = marks or ([usual] if usual else [])
    if len(marks) == 1:
        for row, c in doubtful:
            row[c] = marks[0](row[c])


def read_quantity(cell: Cell) -> Quantity:
    """A finite number and the unit typed after it."""
    if type(cell) in (float, int) and abs(cell) < 1e308:
        return Quantity(cell + 0.0)
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return Quantity(float(cell.replace(",", ".")))
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        try:
            quantity = Quantity(float(cell))
        except OverflowError:
            quantity = Quantity(math.inf)
        refuse_error(quantity.value)
    elif isinstance(cell, datetime.timedelta):
        quantity = Quantity(cell / datetime.timedelta(hours=1), Unit("hours"))
    elif isinstance(cell, datetime.time):
        quantity = Quantity(cell.hour + cell.minute / 60 + cell.second / 3600, Unit("hours"))
    elif isinstance(cell, datetime.date):
        raise InputError(
            "holds a date ({cell:%Y-%m-%d}); format the cell as a number and type it again", cell=cell
        )
    else:
        decimal = "." if isinstance(cell, DecimalDot) else "," if isinstance(cell, DecimalComma) else None
        quantity = _from_text(cell_text(cell), decimal)
    if math.isinf(quantity.value):
        raise InputError("the number is too large; give a finite one")
    return quantity


def read_rate(cell: Cell) -> Quantity:
    """`read_quantity`, which also takes one over a mean time: 1/2000, or 1/2000 h."""
    inverse = _INVERSE.fullmatch(cell) if isinstance(cell, str) else None
    if inverse is None:
        return read_quantity(cell)
    time, unit, is_fraction = read_quantity(inverse[1])
    if is_fraction or time < 1e-300 or (unit and unit.is_rate):
        raise InputError("'{cell}' is not one over a time; type a rate such as 5E-5", cell=cell[:80])
    return Quantity(1 / time, unit and unit.as_rate())


def loose_quantity(cell: Cell) -> Quantity | None:
    """What a cell reads as, with a decimal point unless it is known to have a comma; None if no number."""
    try:
        is_unmarked = isinstance(cell, str) and not isinstance(cell, DecimalComma)
        return read_quantity(DecimalDot(cell) if is_unmarked else cell)
    except InputError:
        return None


def is_quantity(cell: Cell) -> bool:
    """It reads as a number, or would if its decimal mark were known."""
    return bool((isinstance(cell, str) and _PLAIN.fullmatch(cell)) or loose_quantity(cell))


def loose_number(cell: Cell) -> float | None:
    """A cell's number whatever its unit, as evidence of a table's shape; None if it holds none."""
    if type(cell) is not float:
        cell = quantity.value if cell is not None and (quantity := loose_quantity(cell)) else math.inf
    return cell if abs(cell) < 1e300 else None


def _from_text(text: str, decimal: str | None) -> Quantity:
    if clock := _CLOCK.fullmatch(text):
        return Quantity(int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600, Unit("hours"))
    plain = plain_powers(text.removeprefix("'")).replace("–", "-")
    plain = _DOTTED_POWER.sub("x10", _BARE_POWER.sub("1x10^", plain))
    match = _NUMBER.fullmatch(plain) if len(plain) < 400 else None
    if match is None:
        raise InputError("'{text}' is not a number; type one such as 1500, 0.02 or 5E-5", text=text[:80])
    digits, exponent, rest = match["digits"], match["exponent"] or match["power"], match["rest"]
    if _AMBIGUOUS.fullmatch(digits) and not (exponent or rest == "%"):
        digits = _thousands_or_decimals(digits, text, decimal)
    power = int(exponent or 0) + _FRACTIONS.get(rest, 0)
    value = float(f"{match['sign']}{_plain_digits(digits, text)}e{power}")
    if not rest or rest in _FRACTIONS:
        return Quantity(value + 0.0, None, bool(rest))
    if rest.startswith("*"):
        raise InputError(
            "'{text}' has a star; remove it, or for a unit that still worked in life data type + in its "
            "place",
            text=text[:80],
        )
    if (unit := read_unit(rest)) is None or rest[0].isdigit():
        raise InputError(
            "'{text}' is not a number with a known unit; type the number alone, or with a unit such as h, "
            "min, days, years, /h or FIT",
            text=text[:80],
        )
    return Quantity(value + 0.0, unit)


def _thousands_or_decimals(digits: str, text: str, decimal: str | None) -> str:
    whole, mark, tail = digits[:-4], digits[-4], digits[-3:]
    if decimal is not None:
        return digits if mark == decimal else whole + tail
    # A point is the usual decimal mark; only a needless last zero, as in 1.500, suggests thousands.
    if mark == "." and not tail.endswith("0"):
        return digits
    raise InputError(
        "'{text}' could mean {whole}{tail} or {decimal:g}; store it as a number, or type it with no "
        "thousands mark or with a fourth decimal",
        text=text,
        whole=whole,
        tail=tail,
        decimal=float(f"{whole}.{tail}"),
    )


def _plain_digits(digits: str, text: str) -> str:
    last = max(digits.rfind("."), digits.rfind(","))
    if last >= 0 and digits.count(digits[last]) == 1:
        whole, fraction = digits[:last], re.sub(r"[ '’]", "", digits[last + 1 :])
    else:
        whole, fraction = digits, ""
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        raise InputError("'{text}' is not a number: its digits are not grouped in threes", text=text[:80])
    return re.sub(r"\D", "", whole) + "." + fraction


def check_bounds(value: float, low: float, high: float, *, strict: bool = False) -> float:
    if (low < value < high) if strict else (low <= value <= high):
        return value
    if math.isinf(high):
        bounds = Message("above {low:g}" if strict else "{low:g} or more", low=low)
    else:
        span = "strictly between {low:g} and {high:,.16g}" if strict else "between {low:g} and {high:,.16g}"
        bounds = Message(span, low=low, high=high)
    is_percent = high == 1 and 1 < value <= 100
    hint = Message("; for a percentage, type {value:g}%", value=value) if is_percent else ""
    raise InputError("must be {bounds}, not {value:.15g}{hint}", bounds=bounds, value=value, hint=hint)


def check_percent_header(header: str, cells: list[Cell], most: float = 1) -> None:
    """A cell that shows 2% holds 0.02, and a function cannot see its format. Above `most`, none would."""
    if all(isinstance(cell, int | float) and cell <= most for cell in cells) and any(cells):
        value = next(filter(None, cells))
        raise InputError(
            "under a header with %, {value:g} could mean {value:g}% or {percent:g}%; remove the % from "
            "'{header}', and type each value with its own % sign or as a fraction",
            value=value,
            percent=100 * value,
            header=header,
        )


def read_number(cell: Cell, low: float = -math.inf, high: float = math.inf, *, strict: bool = False) -> float:
    """A finite number with no time unit, within bounds."""
    value, unit, _ = read_quantity(cell)
    if unit is not None:
        raise InputError("'{cell}' has a unit, but a plain number is wanted here; remove the unit", cell=cell)
    return check_bounds(value, low, high, strict=strict)


def read_whole(cell: Cell, low: int = 0, high: float = math.inf) -> int:
    value = read_number(cell, low, high)
    if abs(value - round(value)) > 1e-9:
        raise InputError("must be a whole number, not {value:.15g}", value=value)
    return round(value)


def read_money(cell: Cell) -> float:
    """An amount of 0 or more, with or without a currency sign."""
    amount = type(cell)(_CURRENCY.sub("", cell_text(cell))) if isinstance(cell, str) else cell
    return read_number(amount, 0.0)


def read_flow(cell: Cell) -> tuple[float, str]:
    """A number above 0, and the unit after it, which is only a label."""
    typed = _LABELLED.fullmatch(cell_text(cell)) if isinstance(cell, str) else None
    return read_number(type(cell)(typed[1]) if typed else cell, 0.0, strict=True), typed[2] if typed else ""


def read_yes_or_no(cell: Cell) -> bool:
    """A blank is no."""
    answer = word_key(cell_text(cell))
    if answer in concept("yes") or cell in ("✓", "✔"):
        return True
    if answer in concept("no") or is_blank(cell):
        return False
    raise InputError("'{cell}' is neither yes nor no; type yes, or leave the cell blank", cell=cell)


def read_time(cell: Cell, unit: str | None) -> float:
    """A time of 0 or more in a model's unit, to which a unit typed in the cell is converted."""
    value, typed, is_fraction = read_quantity(cell)
    if is_fraction or (typed is not None and typed.is_rate):
        raise InputError("'{cell}' is not a time; give a duration", cell=cell)
    if typed is not None:
        # A table that names no unit is most likely in hours, but a year must not be read as an hour.
        if unit is None and typed.name != "hours":
            raise InputError(
                "'{cell}' names a unit, but the model names none to convert it to; give a plain number, or "
                "name the unit in the table, as in 'MTTF (h)'",
                cell=cell,
            )
        value = convert(value, typed, unit or "hours")
    return check_bounds(value, 0.0, math.inf)
