"""What each header of a component table means."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.components.columns import (
    FAILURE_COLUMNS,
    GROUPS,
    IN_GROUP,
    SPELLINGS,
    TIMED,
    column_named,
    header_key,
)
from sdfxl.tables.components.phrases import Match, concepts_of, matches_of
from sdfxl.tables.layout import BRACKETED, is_marked_as_note, split_unit, words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.unit_cells import UNIT_WORD
from sdfxl.tables.units import FIT, HOURS_IN, Unit, read_unit
from sdfxl.tables.vocabulary import concept

WORKING_TIMES = ("minutes", "hours", "days")
_MAX_LENGTH = 100
_WORD_BREAK = re.compile(r"[\s_:/,.-]+")
_COUNTS_FAILURES = re.compile("fpmh|failure|panne|d[ée]faillance", re.IGNORECASE)
_CURRENCY = re.compile(r" ?k?[$€£]$| k?(EUR|USD|CHF|GBP)$")
_SUBSCRIPT = re.compile(r"(?:λ|lambda|mttf)[ _-]*[ds](?![^\W_])|(?:λ|lambda) ?\([ds]\)", re.IGNORECASE)
_LOOSE_END = re.compile(r"(?:(?<=[λμµβηRQq])|(?<=MT[BT][FR])|[ _])i$| (?:de|of)$")  # as the i of λi
_UNIT_WITHIN = re.compile(
    r"\bp[ae]r (?:year|an|hour|heure)\b"
    r"|(?<!p[ae]r )(?<!\d )\b(?:minute|hour|heure|day|jour|week|semaine|month|year)s\b",
    re.IGNORECASE,
)
_PER_LENGTH = re.compile(
    r"(?:/|\bper |\bpar ) ?\(?(100 ?)?(km|mi)(?:les?)?\b(?:([-.·* ]+)(?=[^\W\d])(?!p[ae]r ))?", re.IGNORECASE
)


class Header(NamedTuple):
    text: str
    column: str | None = None
    unit: Unit | None = None
    is_percent: bool = False
    remark: str = ""
    """Text in brackets that is neither a unit nor another name for the column."""
    key: str = ""
    matches: tuple[Match, ...] = ()
    """What its words suggest, when its spelling is not known."""
    per_length: tuple[float, str] | None = None
    """The 100 and the km of a rate per 100 km and per year."""
    fault: InputError | None = None
    """What is wrong with it, if only some functions read its column."""

    @property
    def kind(self) -> Kind:
        return column_named(self.column).kind

    @property
    def likely(self) -> str | None:
        """Its column, or else the way to fail that its words give."""
        sure = self.matches[0].phrase.column if self.matches and not self.matches[0].strangers else None
        return self.column or (sure if sure in FAILURE_COLUMNS else None)


def read_headers(row: Sequence[Cell], upper: Sequence[Cell] | None = None) -> list[Header]:
    """One header row, or two where the upper one holds groups that are merged across columns."""
    texts = [_text(cell) for cell in row]
    if upper is None:
        return [read_header(text) for text in texts]
    headers, group = [], ""
    for above, text in zip(map(_text, upper), texts, strict=True):
        group = above or (group if text else "")
        headers.append(_under(group, text) if text and text != above else read_header(above))
    return headers


def is_unit_cell(cell: Cell) -> bool:
    """A cell of the row of units that some tables have under their headers."""
    text = _text(cell).strip("()[] ")
    if read_unit(text) is None:
        return text in ("%", "€", "$", "£")
    return not is_quantity(text) or bool(re.match(r"1/|1e-|10\^?[-⁻]", text, re.IGNORECASE))


def _text(cell: Cell) -> str:
    return "" if is_blank(cell) else " ".join(str(cell).split())


def _under(group: str, text: str) -> Header:
    if not group:
        return read_header(text)
    above = read_header(group)
    if UNIT_WORD.fullmatch(text.rstrip(" :")) and above.column in ("Name", "Name?"):
        return above  # the label of a row of units
    if is_unit_cell(text) and (above.column or above.matches) and not _in_group(group, text):
        return read_header(f"{group} ({text.strip('()[] ')})")._replace(key=above.key)
    joined, own = read_header(f"{group} {text}"), read_header(text)
    if joined.column or (joined.likely and not own.likely):
        return joined
    if own.unit is None and own.kind in (Kind.TIME, Kind.RATE):
        return own._replace(unit=split_unit(group)[1])
    return own if own.column else (own if own.matches else joined)._replace(text=f"{group} {text}")


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    if not text or len(text) > _MAX_LENGTH or is_marked_as_note(text):
        return Header(text)
    if length := _PER_LENGTH.search(text):
        rest = read_header(text[: length.start()] + "/" * bool(length[3]) + text[length.end() :])
        if rest.unit and rest.unit.is_rate and rest.unit.name in HOURS_IN:
            return rest._replace(text=text, per_length=(100 if length[1] else 1, length[2].lower()))
    is_percent = "%" in text
    plain = re.sub(r"(?: (?:en|in))? ?%", "", text)
    if _COUNTS_FAILURES.match(plain) and (unit := read_unit(plain)) and unit.is_rate:
        return Header(text, "Rate", unit, is_percent, key="rate")
    if (key := header_key(plain)) in concept("annual rate"):
        return Header(text, "Rate", Unit("years", True), is_percent, key="rate")
    if key in SPELLINGS and not re.search(r"/ ?[ds]$", plain):
        return Header(text, SPELLINGS[key], None, is_percent, key=key)
    bare, unit = split_unit(_SUBSCRIPT.sub(lambda found: header_key(found[0]), plain))
    if header_key(bare) == "r" and unit and not unit.is_rate and not any(map(str.isdigit, text)):
        return Header(text, "MTTR", unit, key="r")  # as power engineers write it
    bare = _LOOSE_END.sub("", bare.strip())
    column = _named(bare)
    counts_failures = unit and unit.is_rate and (unit == FIT or _COUNTS_FAILURES.search(plain))
    if column in ("Count", "N", "Name?") and counts_failures:  # `Nombre de pannes par an`, `Part FIT`
        return Header(text, "Rate", unit, is_percent, key="rate")
    if column:
        return Header(text, column, unit, is_percent, key=header_key(bare))
    remarks = [match[1] or match[2] or "" for match in BRACKETED.finditer(bare)]
    stem = _CURRENCY.sub("", BRACKETED.sub(" ", bare).strip())
    column = _named(stem)
    remark = " ".join(each for each in remarks if not _is_harmless(each))
    said = f"{stem} {remark}".replace("mttfs", "MTTF S")
    if unit is None and not column and (inner := _UNIT_WITHIN.search(said)):  # as in `Days to repair`
        said, unit = said.replace(inner[0], " "), read_unit(inner[0])
    matches = () if column and not remark else matches_of(said, _concepts_of_unit(unit, is_percent))
    if unit is None and "fit" in words_of(stem):
        unit = FIT
    if column and matches and not matches[0].strangers and matches[0].phrase.column:
        column, remark = None, ""  # as in `λ (total)` or `MTBF (vendor)`
    return Header(text, column, unit, is_percent, remark, header_key(stem), matches)


def _concepts_of_unit(unit: Unit | None, is_percent: bool) -> Iterator[str]:
    if is_percent:
        yield "percent"
    if unit and unit.is_rate:
        yield from ("per time", "lambda") if unit == FIT else ("per time",)
    elif unit:
        yield "time"
        if unit.name in WORKING_TIMES:
            yield "working time"
        elif HOURS_IN.get(unit.name, 0) > HOURS_IN["days"]:
            yield "long time"


def _is_harmless(remark: str) -> bool:
    """Such as the number of a footnote."""
    return header_key(remark) in {"", *concept("harmless remark")} or (len(remark) == 1 and remark.isdigit())


def _named(text: str) -> str | None:
    """The column that text names: alone, twice over (`Shape β`), or with its group (`Repair: Law`)."""
    if column := SPELLINGS.get(header_key(text)):
        return column
    for left, right in _halves(text):
        if column := _in_group(left, right) or _in_group(right, left):
            return column
        first, second = SPELLINGS.get(header_key(left)), SPELLINGS.get(header_key(right))
        if column := first if first == second else _PAIRS.get((first, second)):
            return column
    for left, right in _halves(text):
        if (column := SPELLINGS.get(header_key(right))) in _AT_HOME.get(GROUPS.get(header_key(left), ""), ()):
            return column
    return None


_PAIRS: dict[tuple[str | None, str | None], str] = {
    ("Shape", "Beta"): "Shape",
    ("Beta", "Shape"): "Shape",
    ("CCF beta", "Beta"): "CCF beta",
    ("Rate", "FIT"): "FIT",
}
_AT_HOME = {group: set(members.values()) for group, members in IN_GROUP.items()}
_AT_HOME["Failure"] |= {"Law", "Rate", "FIT", "Scale", "Probability"}


def _halves(text: str) -> Iterator[tuple[str, str]]:
    text = text.replace("(", " ").replace(")", " ").strip()
    for gap in _WORD_BREAK.finditer(text):
        yield text[: gap.start()], re.sub(r"^(de|du|des|en|of) ", "", text[gap.end() :])


def _in_group(group: str, text: str) -> str | None:
    return IN_GROUP.get(GROUPS.get(header_key(group), ""), {}).get(header_key(text))


@lru_cache(maxsize=1024)
def settled(header: Header, column: str) -> Header:
    """The header once its column is known, with the unit in which its values are to be read."""
    header = header._replace(column=column)
    kind, unit = header.kind, header.unit
    if kind in (Kind.TEXT, Kind.MONEY, Kind.FLOW) or column in ("Length", "Uncertainty"):
        return header._replace(unit=None)
    is_dated = kind is Kind.PROBABILITY and column != "Use" and "number" in concepts_of(header.text)
    if is_dated and not (unit and (unit.is_rate or "e-" in header.text.lower())):
        return header._replace(unit=None)  # as in `Reliability (1000 h)`
    if header.remark and unit is None and kind is not Kind.WHOLE:
        raise InputError(
            "'{remark}' is not a known unit; write one such as h, days, years, 1/h or 1e-6/h, or remove the "
            "brackets and what they hold",
            remark=header.remark,
        )
    if column in ("FIT", "FIT off"):
        if unit is not None and unit.as_rate() != FIT and unit.name != "hours":
            raise InputError("FIT are failures per 1e9 hours; for another unit, name the column Rate")
        return header._replace(unit=FIT)
    if header.is_percent and kind is Kind.RATE and unit and unit.is_rate:  # as in % per 1000 h
        return header._replace(unit=unit._replace(factor=unit.factor / 100))
    if header.is_percent and kind is not Kind.PROBABILITY:
        raise InputError("{column} cannot be a percentage; give it as a plain number", column=column)
    if unit is None:
        return header
    if kind not in TIMED or (unit.is_rate and kind is not Kind.RATE):
        raise InputError("the unit does not fit {column}; correct or remove it", column=column)
    if kind is Kind.RATE and unit.as_rate().factor > 1:
        raise InputError("the power of ten could multiply or divide; write it as in 'Rate (1e-6/h)'")
    return header._replace(unit=unit.as_rate() if kind is Kind.RATE else unit)


@lru_cache(maxsize=4096)
def misspelling_of(header: Header) -> str | None:
    """The known column that an unknown header is within a slip of."""
    key = header.key
    if len(key) < 3 or key in concept("ordinary word"):
        return None
    for known, column in SPELLINGS.items():
        slips = 2 if len(known) >= 9 else 1 if len(known) >= 4 or sorted(known) == sorted(key) else 0
        if column in COLUMNS and _is_within(slips, key, known):
            return column
    return None


def _is_within(slips: int, typed: str, meant: str) -> bool:
    """So many letters at most were added, dropped, changed or swapped."""
    if not slips or typed == meant or abs(len(typed) - len(meant)) > slips:
        return typed == meant
    if typed[:1] == meant[:1]:
        return _is_within(slips, typed[1:], meant[1:])
    skips = [(1, 0), (0, 1), (1, 1), *([(2, 2)] if typed[:2] == meant[1::-1] else [])]
    return any(_is_within(slips - 1, typed[i:], meant[j:]) for i, j in skips)
