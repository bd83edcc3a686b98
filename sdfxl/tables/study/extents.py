"""Where each table of a sheet ends."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from sdfxl.errors import Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, word_key
from sdfxl.tables.components.headers import read_headers
from sdfxl.tables.files.seen import seen_area
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.findings import Finding
from sdfxl.tables.law_text import FAMILIES
from sdfxl.tables.layout import is_summary, words_of
from sdfxl.tables.study.starts import Kind, Start, runs
from sdfxl.tables.vocabulary import concept

NUMERIC = (
    Kind.COMPONENTS,
    Kind.TRANSITIONS,
    Kind.WEIGHTS,
    Kind.INITIAL,
    Kind.LIFE_DATA,
    Kind.TIMES,
    Kind.PHASES,
)
_LONGEST_BREAK = 60  # rows between two pages


class Placed(NamedTuple):
    kind: Kind
    sheet: Sheet
    area: Area

    @property
    def range(self) -> Range:
        return seen_area(self.sheet, self.area)


def with_bodies(sheet: Sheet, starts: list[Start], notes: list[Finding]) -> list[Placed]:
    rows = sorted(sheet.rows)
    tables = []
    for index, start in enumerate(starts):
        kind, header = start
        if kind is Kind.MATRIX:
            tables.append(Placed(kind, sheet, header))
        elif kind is not Kind.LABEL:
            later = (starts[at] for at in range(index + 1, len(starts)))
            following = next(
                (
                    each
                    for each in later
                    if each.header.top > header.bottom and each.header.shares_columns(header)
                ),
                None,
            )
            stop = following.header.top if following else None
            span = rows[bisect_right(rows, header.bottom) : None if stop is None else bisect_left(rows, stop)]
            body = [row for row in span if is_filled(sheet, row, header)]
            bottom = _Body(sheet, start).last_row(body, following, notes)
            tables.append(Placed(kind, sheet, header._replace(bottom=bottom)))
    return tables


class _Body:
    """Blank rows do not end a table; results, another kind of table, or the next table's title do."""

    def __init__(self, sheet: Sheet, start: Start) -> None:
        self.sheet, self.kind, self.header = sheet, start.kind, start.header

    def last_row(self, rows: list[int], following: Start | None, notes: list[Finding]) -> int:
        if not rows:
            return self.header.bottom
        (_, last), *later = runs(rows)
        for top, bottom in later:
            first = next((row for row in range(top, bottom + 1) if not self._is_title(row)), None)
            is_among_settings = (
                following
                and following.kind is Kind.LABEL
                and following.header.top == bottom + 1
                and all(
                    len(self._filled(row)) <= 2 < len(self._filled(rows[0])) for row in range(top, bottom + 1)
                )
            )
            if (
                is_among_settings
                or self._heads_results(top)
                or (first is not None and self._is_foreign(first, bottom))
            ):
                if not any(
                    (row, self.header.left + 1) in self.sheet.results for row in range(top, bottom + 1)
                ):
                    place = Origin(self.sheet.label, (top, self.header.left)).place(0)
                    notes.append(
                        Finding(
                            place,
                            Message("the rows from here on are not read as part of the table above them"),
                        )
                    )
                return last
            if first is not None:  # titles are kept only if more rows of the table follow
                last = bottom
        return last if following else rows[-1]

    def _filled(self, row: int) -> list[Cell]:
        cells = sorted(self.sheet.rows[row].items())
        return [cell for column, cell in cells if self.header.left <= column <= self.header.right]

    def _is_title(self, row: int) -> bool:
        cell, *others = self._filled(row)
        is_input = self.kind is Kind.GATES and self.sheet.cell(row, self.header.left) is None
        return not (others or is_input) and isinstance(cell, str) and not cell.lstrip()[0].isdigit()

    def _heads_results(self, row: int) -> bool:
        label = self._filled(row)[0]
        return isinstance(label, str) and word_key(label.partition("(")[0]) in concept("result")

    def _is_foreign(self, row: int, bottom: int) -> bool:
        """`row` is the first after a gap and any title, in a stretch that ends at `bottom`."""
        has_results = any((row, column) in self.sheet.results for column in self.sheet.rows[row])
        if self._heads_results(row) or (has_results and self.kind is not Kind.COMPONENTS):
            return True
        cells = self._filled(row)
        return self.kind in NUMERIC and row < bottom and len(cells) > 1 and all(map(_is_heading, cells))


def _is_heading(cell: Cell) -> bool:
    return isinstance(cell, str) and not any(map(str.isdigit, cell)) and word_key(cell) not in FAMILIES


def is_filled(sheet: Sheet, row: int, header: Area) -> bool:
    return any(header.left <= column <= header.right for column in sheet.rows.get(row, ()))


def across_pages(tables: list[Placed], notes: list[Finding]) -> list[Placed]:
    """A component table goes on under its own header repeated, if only a page mark comes between."""
    joined: list[Placed] = []
    for table in tables:
        if joined and table.kind is joined[-1].kind is Kind.COMPONENTS and _goes_on(joined[-1], table):
            place = Origin(table.sheet.label, table.area[:2]).place(0)
            notes.append(
                Finding(
                    place,
                    Message(
                        "the header is repeated, and the rows under it are read as part of the table above; "
                        "for another system, put a title over it"
                    ),
                )
            )
            joined[-1] = table._replace(area=joined[-1].area._replace(bottom=table.area.bottom))
        else:
            joined.append(table)
    return joined


def _goes_on(first: Placed, second: Placed) -> bool:
    sheet, (top, left, bottom, right) = first.sheet, first.area
    if (left, right) != (second.area.left, second.area.right) or second.area.top - bottom > _LONGEST_BREAK:
        return False
    between = (
        str(cell) for row in range(bottom + 1, second.area.top) for cell in sheet.rows.get(row, {}).values()
    )
    if not all(concept("page mark").intersection(words_of(text)) for text in between):
        return False
    header, *rows = sheet.range(first.area._replace(bottom=min(bottom, top + 200)))
    again, *more = sheet.range(second.area)
    # Two variants of one system have names in common.
    names = next((at for at, each in enumerate(read_headers(header)) if each.column in ("Name", "Name?")), 0)
    repeated = {str(row[names]) for row in rows} & {str(row[names]) for row in more}
    return header == again and all(name == "None" or is_summary(name) for name in repeated)
