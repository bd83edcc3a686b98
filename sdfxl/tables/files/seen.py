"""A range as its user sees it. Files, `sdfxl calc` and live cells come through here, and so read alike."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sdfxl.errors import Origin
from sdfxl.tables.cells import Cell, Heading, Look, Range, Rows, as_range, is_blank
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.header_words import is_header_word, meanings
from sdfxl.tables.numbers import DecimalDot, is_quantity
from sdfxl.tables.unit_cells import unit_in

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)


class Style(NamedTuple):
    """What may change the meaning of a cell in a table."""

    number_format: str
    is_struck: bool
    indent: int


def seen_range(
    rows: Rows,
    origin: Origin,
    *,
    formats: Mapping[tuple[int, int], str] | None = None,
    merged: Iterable[tuple[int, int, int, int]] = (),
    hidden_rows: Iterable[int] = (),
    struck_rows: Iterable[int] = (),
    indents: Mapping[tuple[int, int], int] | None = None,
    from_1904: bool = False,
) -> Range:
    """Positions are zero-based within `rows`. A merged area is its top, left, bottom and right, included."""
    cells = Range(as_range(list(rows), ""), origin)
    for (row, column), code in (formats or {}).items():
        cells[row][column] = as_shown(cells[row][column], code, from_1904)
    for (row, column), depth in (indents or {}).items():
        if type(cell := cells[row][column]) is str:
            cells[row][column] = "  " * depth + cell
    spread = tuple(_spread(cells, [Area(*each) for each in merged]))
    cells.look = Look(frozenset(hidden_rows), frozenset(struck_rows), spread)
    return cells


def seen_area(sheet: Sheet, area: Area) -> Range:
    top, left, bottom, _ = area
    cells = sheet.range(area)
    return seen_range(
        cells,
        cells.origin,
        merged=[(a - top, b - left, c - top, d - left) for a, b, c, d in sheet.merged if area.holds(a, b)],
        hidden_rows=[row - top for row in sheet.hidden_rows if top <= row <= bottom],
        struck_rows=[row - top for row, column in sheet.struck if area.holds(row, column)],
        indents={(r - top, c - left): depth for (r, c), depth in sheet.indents.items() if area.holds(r, c)},
    )


def _spread(cells: Range, merged: list[Area]) -> Iterable[Area]:
    """A value that spans rows holds for each of them, and text across the whole table is a heading."""
    headed = (row for row in range(len(cells)) if any(map(is_header_word, cells[row])))
    if not merged or (first := next(headed, None)) is None:
        return
    # A gate that spans its inputs goes on through the blanks under it.
    if any(("blocks", "Inputs") in meanings(cell) for cell in cells[first] if is_header_word(cell)):
        return
    for top, left, bottom, right in merged:
        if not (first < top < len(cells) and 0 <= left < cells.width):
            continue  # in a header, a merged cell is a group
        value = cells[top][left]
        is_number = is_quantity(value)
        if not is_number and left == 0 < cells.width - 1 <= right and isinstance(value, str):
            cells[top][0] = Heading(value)
        elif is_number or not is_header_word(value):
            last = min(right, cells.width - 1) if is_number else left
            area = Area(top, left, min(bottom, len(cells) - 1), last)
            columns = [at for at in area.columns if at == left or not is_blank(cells[first][at])]
            for row, column in product(area.rows, columns):
                if not all(map(is_blank, cells[row])):
                    cells[row][column] = value
            yield area


def as_shown(cell: Cell, number_format: str, from_1904: bool = False) -> Cell:
    """A number with every digit, and what its format adds: a date, a duration, a percent sign or a unit."""
    if type(cell) not in (int, float):
        return cell
    shows = _shows(number_format)
    if shows == "duration" and abs(cell) < 1e8:
        return timedelta(milliseconds=round(cell * 86_400_000))
    if shows == "date" and 0 <= cell < 2.9e6:
        epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        return epoch + timedelta(seconds=round(cell * 86_400))
    if not cell or not (suffix := _suffix_of(number_format)):
        return cell
    return DecimalDot(f"{Decimal(repr(cell)).scaleb(2):f}%" if suffix == "%" else f"{cell!r} {suffix}")


@lru_cache(maxsize=1024)
def _suffix_of(number_format: str) -> str:
    """The sign or unit that follows a positive number, as in 0" days"; "" if there is none."""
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
