"""A range as its user sees it. Files, `sdfxl calc` and live cells come through here, and so read alike."""

from collections.abc import Iterable, Mapping
from itertools import product

from sdfxl.errors import Origin
from sdfxl.tables.cells import Heading, Look, Range, Rows, as_range, is_blank
from sdfxl.tables.files.formats import as_shown
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.header_words import is_header_word, meanings
from sdfxl.tables.numbers import is_quantity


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
            rows = range(top, min(bottom + 1, len(cells)))
            columns = range(left, min(right if is_number else left, cells.width - 1) + 1)
            for row, column in product(rows, columns):
                if not all(map(is_blank, cells[row])) and (
                    column == left or not is_blank(cells[first][column])
                ):
                    cells[row][column] = value
            yield Area(top, left, rows[-1], columns[-1])
