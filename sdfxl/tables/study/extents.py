"""Where each table of a sheet ends."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from sdfxl.tables.cells import Cell, Range, word_key
from sdfxl.tables.components.headers import read_headers
from sdfxl.tables.files.seen import seen_area
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.findings import Findings
from sdfxl.tables.law_text import FAMILIES
from sdfxl.tables.layout import is_summary, words_of
from sdfxl.tables.study.starts import SUBJECTS, Kind, Start, runs
from sdfxl.tables.vocabulary import concept

NUMERIC = {*SUBJECTS, Kind.WEIGHTS, Kind.INITIAL, Kind.TIMES, Kind.PHASES} - {Kind.MATRIX}
_LONGEST_BREAK = 60  # rows between two pages


class Placed(NamedTuple):
    kind: Kind
    sheet: Sheet
    area: Area

    @property
    def range(self) -> Range:
        return seen_area(self.sheet, self.area)


def with_bodies(sheet: Sheet, starts: list[Start], findings: Findings) -> list[Placed]:
    rows = sorted(sheet.rows)
    tables = []
    for index, (kind, header) in enumerate(starts):
        if kind is Kind.MATRIX:
            tables.append(Placed(kind, sheet, header))
        elif kind is not Kind.LABEL:
            later = (starts[at] for at in range(index + 1, len(starts)))
            lower = (each for each in later if each.header.top > header.bottom)
            following = next((each for each in lower if each.header.shares_columns(header)), None)
            stop = bisect_left(rows, following.header.top) if following else None
            body = [
                row for row in rows[bisect_right(rows, header.bottom) : stop] if is_filled(sheet, row, header)
            ]
            bottom = (
                _last_row(Placed(kind, sheet, header), body, following, findings) if body else header.bottom
            )
            tables.append(Placed(kind, sheet, header._replace(bottom=bottom)))
    return tables


def _last_row(head: Placed, rows: list[int], following: Start | None, findings: Findings) -> int:
    """Blank rows do not end a table; results, another kind of table, or the next table's title do."""
    label_row = following.header.top if following and following.kind is Kind.LABEL else None
    (_, last), *later = runs(rows)
    for top, bottom in later:
        stretch = range(top, bottom + 1)
        first = next((row for row in stretch if not _is_title(head, row)), None)
        are_pairs = all(len(_filled(head, row)) <= 2 for row in stretch)
        are_settings = are_pairs and label_row == bottom + 1 and len(_filled(head, rows[0])) > 2
        if (
            are_settings
            or _heads_results(head, top)
            or (first is not None and _is_foreign(head, first, bottom))
        ):
            if not any((row, head.area.left + 1) in head.sheet.results for row in stretch):
                place = head.sheet.place(top)
                findings.warn(place, "the rows from here on are not read as part of the table above them")
            return last
        if first is not None:  # titles are kept only if more rows of the table follow
            last = bottom
    return last if following else rows[-1]


def _filled(head: Placed, row: int) -> list[Cell]:
    return [cell for column, cell in sorted(head.sheet.rows[row].items()) if column in head.area.columns]


def _is_title(head: Placed, row: int) -> bool:
    cell, *others = _filled(head, row)
    is_input = head.kind is Kind.GATES and head.sheet.cell(row, head.area.left) is None
    return not (others or is_input) and isinstance(cell, str) and not cell.lstrip()[0].isdigit()


def _heads_results(head: Placed, row: int) -> bool:
    label = _filled(head, row)[0]
    return isinstance(label, str) and word_key(label.partition("(")[0]) in concept("result")


def _is_foreign(head: Placed, row: int, bottom: int) -> bool:
    """`row` is the first after a gap and any title, in a stretch that ends at `bottom`."""
    has_results = any((row, column) in head.sheet.results for column in head.sheet.rows[row])
    if _heads_results(head, row) or (has_results and head.kind is not Kind.COMPONENTS):
        return True
    cells = _filled(head, row)
    return head.kind in NUMERIC and row < bottom and len(cells) > 1 and all(map(_is_heading, cells))


def _is_heading(cell: Cell) -> bool:
    return isinstance(cell, str) and not any(map(str.isdigit, cell)) and word_key(cell) not in FAMILIES


def is_filled(sheet: Sheet, row: int, header: Area) -> bool:
    return any(header.left <= column <= header.right for column in sheet.rows.get(row, ()))


def across_pages(tables: list[Placed], findings: Findings) -> list[Placed]:
    """A component table goes on under its own header repeated, if only a page mark comes between."""
    joined: list[Placed] = []
    for table in tables:
        if joined and table.kind is joined[-1].kind is Kind.COMPONENTS and _goes_on(joined[-1], table):
            findings.warn(
                table.sheet.place(table.area.top),
                "the header is repeated, and the rows under it are read as part of the table above; "
                "for another system, put a title over it",
            )
            joined[-1] = table._replace(area=joined[-1].area._replace(bottom=table.area.bottom))
        else:
            joined.append(table)
    return joined


def _goes_on(first: Placed, second: Placed) -> bool:
    sheet, (top, left, bottom, right) = first.sheet, first.area
    if (left, right) != (second.area.left, second.area.right) or second.area.top - bottom > _LONGEST_BREAK:
        return False
    between = (sheet.rows.get(row, {}).values() for row in range(bottom + 1, second.area.top))
    if not all(concept("page mark").intersection(words_of(str(cell))) for row in between for cell in row):
        return False
    header, *rows = sheet.range(first.area._replace(bottom=min(bottom, top + 200)))
    again, *more = sheet.range(second.area)
    # Two variants of one system have names in common.
    names = next((at for at, each in enumerate(read_headers(header)) if each.column in ("Name", "Name?")), 0)
    repeated = {str(row[names]) for row in rows} & {str(row[names]) for row in more}
    return header == again and all(name == "None" or is_summary(name) for name in repeated)
