"""The tables of one sheet, each with the area that it covers."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError, Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.components.headers import read_headers
from sdfxl.tables.files.seen import seen_area
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.findings import Finding
from sdfxl.tables.header_words import meanings
from sdfxl.tables.law_text import FAMILIES
from sdfxl.tables.layout import is_summary, words_of
from sdfxl.tables.numbers import read_number
from sdfxl.tables.study.settings import Setting, labelled_setting, load_curve, table_settings
from sdfxl.tables.study.starts import (
    Kind,
    Start,
    headed_starts,
    matrix_starts,
    runs,
    unnamed_components,
)
from sdfxl.tables.unit_cells import unit_in
from sdfxl.tables.vocabulary import concept

_NUMERIC = (
    Kind.COMPONENTS,
    Kind.TRANSITIONS,
    Kind.WEIGHTS,
    Kind.INITIAL,
    Kind.LIFE_DATA,
    Kind.TIMES,
    Kind.PHASES,
)
_TOP_ROWS = 60
_MAX_TABLES = 300


class Placed(NamedTuple):
    kind: Kind
    sheet: Sheet
    area: Area

    @property
    def range(self) -> Range:
        return seen_area(self.sheet, self.area)


@dataclass
class Scan:
    sheet: Sheet
    tables: list[Placed] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    loose: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column, the typed text that is in no table, or is alone on its row."""

    @property
    def inputs(self) -> list[Placed]:
        """The tables whose cells may be read."""
        return [table for table in self.tables if table.kind not in (Kind.TIMES, Kind.SETTINGS)]

    def of(self, *kinds: Kind) -> list[Placed]:
        return [table for table in self.tables if table.kind in kinds]


def scan_sheet(sheet: Sheet, is_last_resort: bool = False) -> Scan:
    """As a last resort, a component table needs no known header over its names."""
    scan = Scan(sheet)
    if sheet.code_page:
        scan.notes.append(
            Finding(
                sheet.label,
                Message(
                    "the file is not UTF-8, and is read as {encoding}; if names look wrong, save it as CSV "
                    "UTF-8",
                    encoding=sheet.code_page,
                ),
            )
        )
    starts, scan.settings = _starts(sheet)
    scan.tables = _across_pages(_with_bodies(sheet, starts, scan.notes), scan.notes)
    if not scan.of(Kind.COMPONENTS):
        scan.tables += _components_across(scan, starts)
    if is_last_resort:
        taken = [table.area for table in scan.inputs]
        unnamed = (
            start for row in sorted(sheet.rows)[:_TOP_ROWS] for start in unnamed_components(sheet, row)
        )
        for start in [start for start in unnamed if not any(map(start.header.meets, taken))][:1]:
            others = [each for each in starts if not each.header.meets(start.header)]
            scan.tables = _with_bodies(sheet, sorted([*others, start], key=lambda each: each.header), [])
    for table in scan.of(Kind.SETTINGS):
        scan.settings[:0] = _settings_of(table)
    if len(scan.inputs) > _MAX_TABLES:
        raise LimitError(
            "holds more than {limit} tables; spread them over several files", sheet.label, limit=_MAX_TABLES
        )
    scan.loose = _loose_text(sheet, [table.area for table in scan.inputs])
    curves = (
        load_curve(sheet, row, column)
        for row in sorted(scan.loose)[:_MAX_TABLES]
        for column in scan.loose[row]
    )
    scan.settings[:0] = filter(None, curves)
    return scan


def _across_pages(tables: list[Placed], notes: list[Finding]) -> list[Placed]:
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
    if (left, right) != (second.area.left, second.area.right) or second.area.top - bottom > _TOP_ROWS:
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


def _loose_text(sheet: Sheet, tables: list[Area]) -> dict[int, dict[int, str]]:
    loose: dict[int, dict[int, str]] = {}
    for row, cells in sheet.rows.items():
        taken = [range(left, right + 1) for top, left, bottom, right in tables if top <= row <= bottom]
        for column in set(cells).difference(*taken) if len(cells) > 1 else cells:
            if isinstance(text := cells[column], str) and (row, column) not in sheet.results:
                loose.setdefault(row, {})[column] = text
    return loose


def _settings_of(table: Placed) -> list[Setting]:
    sheet, area = table.sheet, table.area

    def column(name: str) -> int:
        cells = ((index, sheet.cell(area.top, index)) for index in range(area.left, area.right + 1))
        return next(
            index for index, cell in cells if isinstance(cell, str) and ("settings", name) in meanings(cell)
        )

    return list(table_settings(sheet, area._replace(left=column("Setting")), column("Value")))


def _starts(sheet: Sheet) -> tuple[list[Start], list[Setting]]:
    starts: list[Start] = []
    labelled: list[Setting] = []
    running: list[Start] = []  # tables that no blank row has broken yet
    for row in sorted(sheet.rows):
        running = [start for start in running if _is_filled(sheet, row - 1, start.header)]
        if _is_plain_data(sheet.rows[row], running):
            continue
        # States may bear header words, such as Up and Down.
        fresh = [start for start in matrix_starts(sheet, row) if not _meets(start.header, running)]
        fresh += [
            start
            for start in headed_starts(sheet, row)
            if not _meets(start.header, fresh) and not _interrupts(start, running)
        ]
        for column in sheet.rows[row]:
            if setting := labelled_setting(sheet, row, column):
                area = Area(row, column, *setting.at)
                if not _meets(area, fresh) and not _is_table_row(setting, area, running):
                    labelled.append(setting)
                    fresh.append(Start(Kind.LABEL, area))
        running = [start for start in running if not _meets(start.header, fresh)] + fresh
        starts += fresh
    return starts, labelled


def _is_filled(sheet: Sheet, row: int, header: Area) -> bool:
    return any(header.left <= column <= header.right for column in sheet.rows.get(row, ()))


def _is_plain_data(cells: dict[int, Cell], running: list[Start]) -> bool:
    """A quick way past the rows of a long table: a header has no number in it, and a label few cells."""
    for kind, header in running:
        if kind in _NUMERIC and header.left <= min(cells) and max(cells) <= header.right:
            if len(cells) <= 3 and "mission" in str(cells[min(cells)]).lower():
                return False
            return any(not isinstance(cell, str) or cell[0].isdigit() for cell in cells.values())
    return False


def _meets(area: Area, starts: list[Start]) -> bool:
    return any(area.shares_columns(start.header) for start in starts)


def _interrupts(start: Start, running: list[Start]) -> bool:
    """It is the second row of a header, or a row of data that happens to hold header words."""
    above = [each for each in running if _meets(start.header, [each]) and each.kind is not Kind.LABEL]
    return any(
        start.header.top <= each.header.bottom or start.kind in (each.kind, Kind.TIMES) for each in above
    )


def _is_table_row(setting: Setting, label: Area, running: list[Start]) -> bool:
    """A component may be named Logic or Mission, and a gate Top event."""
    kinds = {start.kind for start in running if label.shares_columns(start.header)} - {Kind.LABEL}
    if kinds.isdisjoint(_NUMERIC):
        return bool(kinds)
    beyond = setting.sheet.cell(label.top, label.right + 1)
    if beyond is not None and unit_in(beyond) is None:
        return True
    if setting.name in LOGIC_SETTINGS:
        text = str(setting.cell).strip()
        return not (text[0].isalpha() or text[0] in "([~!") or word_key(text.partition("(")[0]) in FAMILIES
    return word_key(setting.sheet.cell(label.top, label.left)) == "mission" and _is_probability(setting.cell)


def _is_probability(cell: Cell) -> bool:
    try:
        return read_number(cell) < 1
    except InputError:
        return False


def _with_bodies(sheet: Sheet, starts: list[Start], notes: list[Finding]) -> list[Placed]:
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
            body = [row for row in span if _is_filled(sheet, row, header)]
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
        return self.kind in _NUMERIC and row < bottom and len(cells) > 1 and all(map(_is_heading, cells))


def _is_heading(cell: Cell) -> bool:
    return isinstance(cell, str) and not any(map(str.isdigit, cell)) and word_key(cell) not in FAMILIES


def _components_across(scan: Scan, starts: list[Start]) -> list[Placed]:
    """A component table with one component a column, among the cells that no other table claims."""
    sheet = scan.sheet
    claimed = [table.area for table in scan.tables if table.kind is not Kind.TIMES]
    claimed += [start.header for start in starts if start.kind is Kind.LABEL]
    free = Sheet(sheet.name, sheet.label)
    for row in sorted(sheet.rows)[: 4 * _TOP_ROWS]:
        cells = {
            c: cell for c, cell in sheet.rows[row].items() if not any(area.holds(row, c) for area in claimed)
        }
        # A cell alone is a title, unless it names the one component above a label and its value.
        if len(cells) > 1 or any(
            None not in (sheet.cell(row + 1, c - 1), sheet.cell(row + 1, c)) for c in cells
        ):
            free.rows[row] = cells
    turned = free.transposed()
    found = [start for row in sorted(turned.rows)[:_TOP_ROWS] for start in headed_starts(turned, row)]
    tables = _with_bodies(turned, [start for start in found if start.kind is Kind.COMPONENTS][:1], [])
    areas = [Area(area.left, area.top, area.right, area.bottom) for _, _, area in tables]
    return [
        Placed(Kind.COMPONENTS, sheet, area)
        for area in areas
        if not any(area.holds(*at) for at in sheet.results)
    ]
