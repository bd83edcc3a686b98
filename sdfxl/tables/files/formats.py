"""What a number format adds to a number: a date, a duration, a percent sign, or a unit as in 0" days"."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from sdfxl.tables.cells import Cell
from sdfxl.tables.numbers import DecimalDot
from sdfxl.tables.unit_cells import unit_in

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)


@lru_cache(maxsize=1024)
def _suffix_of(number_format: str) -> str:
    """The sign or unit that follows a positive number; "" if there is none."""
    positive = number_format.partition(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return "%"
    if _LITERAL.sub("", positive).rstrip().endswith(","):
        return ""  # the unit is that of the thousands shown, not of the number stored
    text = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    return text if unit_in(text) and not text[0].isdigit() else ""


@lru_cache(maxsize=1024)
def _shows(number_format: str) -> str:
    codes = _LITERAL.sub(lambda found: "h" if _ELAPSED.fullmatch(found[0]) else "", number_format)
    codes = re.sub("general|standard|am/pm|a/p", "", codes.partition(";")[0].lower())
    if re.search("[0#?]", re.sub(r"s[.,]0+", "s", codes)):
        return "number"
    if re.search("[dyja]", codes):
        return "date"
    return "duration" if re.search("[hs]", codes) else "date" if "m" in codes else "number"


def as_shown(cell: Cell, number_format: str, from_1904: bool = False) -> Cell:
    """A number as the user sees it, with every digit. Any other cell is left as it is."""
    if type(cell) not in (int, float):
        return cell
    shows = _shows(number_format)
    if shows == "duration" and abs(cell) < 1e8:
        return timedelta(milliseconds=round(cell * 86_400_000))
    if shows == "date" and 0 <= cell < 2.9e6:
        return (datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)) + timedelta(
            seconds=round(cell * 86_400)
        )
    if not cell or not (suffix := _suffix_of(number_format)):
        return cell
    return DecimalDot(f"{Decimal(repr(cell)).scaleb(2):f}%" if suffix == "%" else f"{cell!r} {suffix}")
