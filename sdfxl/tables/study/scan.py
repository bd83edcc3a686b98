"""The tables of one sheet, each with the area that it covers."""

from dataclasses import dataclass, field

from sdfxl.errors import InputError, LimitError
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.components.headers import read_header
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.findings import Findings
from sdfxl.tables.law_text import FAMILIES
from sdfxl.tables.numbers import is_quantity, read_number
from sdfxl.tables.study.extents import NUMERIC, Placed, across_pages, is_filled, with_bodies
from sdfxl.tables.study.settings import Setting, labelled_setting, load_curve, table_settings
from sdfxl.tables.study.starts import Kind, Start, headed_starts, matrix_starts, unnamed_components
from sdfxl.tables.unit_cells import unit_in

_TOP_ROWS = 60
_MAX_TABLES = 300
_MOST_LOOSE_ROWS = 2000
_WEIGHTY = frozenset({"MTTR", "Repair rate", "Count", "Needed", "Use", "Test every", "Spares", "CCF beta"})


@dataclass
class Scan:
    sheet: Sheet
    tables: list[Placed] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    loose: dict[int, dict[int, str]] = field(default_factory=dict)
    """By row and column, the typed text that is in no table, or is alone on its row."""

    @property
    def inputs(self) -> list[Placed]:
        """The tables whose cells may be read."""
        return [table for table in self.tables if table.kind not in (Kind.TIMES, Kind.SETTINGS)]

    def of(self, *kinds: Kind) -> list[Placed]:
        return [table for table in self.tables if table.kind in kinds]

    def warn_of_columns_apart(self, findings: Findings) -> None:
        """Headers such as MTTR or Quantity, over numbers that no table holds."""
        sheet = self.sheet
        for row in sorted(self.loose)[:_MOST_LOOSE_ROWS]:
            for column, text in self.loose[row].items():
                is_typed = is_quantity(sheet.cell(row + 1, column)) and (row + 1, column) not in sheet.results
                if is_typed and read_header(" ".join(text.split())).column in _WEIGHTY:
                    warning = Message(
                        "the column '{header}' is not in a component table, and is ignored", header=text
                    )
                    findings.warn(sheet.place(row, column), warning)


def scan_sheet(sheet: Sheet, is_last_resort: bool = False) -> Scan:
    """As a last resort, a component table needs no known header over its names."""
    scan = Scan(sheet)
    if sheet.code_page:
        scan.findings.warn(
            sheet.label,
            "the file is not UTF-8, and is read as {encoding}; if names look wrong, save it as CSV UTF-8",
            encoding=sheet.code_page,
        )
    starts, scan.settings = _starts(sheet)
    scan.tables = across_pages(with_bodies(sheet, starts, scan.findings), scan.findings)
    if not scan.of(Kind.COMPONENTS):
        _add_components_across(scan, starts)
    if is_last_resort:
        taken = [table.area for table in scan.inputs]
        unnamed = (each for row in sorted(sheet.rows)[:_TOP_ROWS] for each in unnamed_components(sheet, row))
        for start in [start for start in unnamed if not any(map(start.header.meets, taken))][:1]:
            kept = [start, *(each for each in starts if not each.header.meets(start.header))]
            scan.tables = with_bodies(sheet, sorted(kept, key=lambda each: each.header), scan.findings)
    for table in scan.of(Kind.SETTINGS):
        scan.settings[:0] = table_settings(sheet, table.area)
    if len(scan.inputs) > _MAX_TABLES:
        raise LimitError(
            "holds more than {limit} tables; spread them over several files", sheet.label, limit=_MAX_TABLES
        )
    scan.loose = _loose_text(sheet, [table.area for table in scan.inputs])
    texts = ((row, column) for row in sorted(scan.loose)[:_MAX_TABLES] for column in scan.loose[row])
    scan.settings[:0] = filter(None, (load_curve(sheet, *at) for at in texts))
    return scan


def _loose_text(sheet: Sheet, tables: list[Area]) -> dict[int, dict[int, str]]:
    loose: dict[int, dict[int, str]] = {}
    for row, cells in sheet.rows.items():
        taken = [range(left, right + 1) for top, left, bottom, right in tables if top <= row <= bottom]
        for column in set(cells).difference(*taken) if len(cells) > 1 else cells:
            if isinstance(text := cells[column], str) and (row, column) not in sheet.results:
                loose.setdefault(row, {})[column] = text
    return loose


def _starts(sheet: Sheet) -> tuple[list[Start], list[Setting]]:
    starts: list[Start] = []
    labelled: list[Setting] = []
    running: list[Start] = []  # tables that no blank row has broken yet
    for row in sorted(sheet.rows):
        running = [start for start in running if is_filled(sheet, row - 1, start.header)]
        if _is_plain_data(sheet.rows[row], running):
            continue
        # States may bear header words, such as Up and Down.
        fresh = [start for start in matrix_starts(sheet, row) if not _meets(start.header, running)]
        headed = (start for start in headed_starts(sheet, row) if not _interrupts(start, running))
        fresh += [start for start in headed if not _meets(start.header, fresh)]
        for column in sheet.rows[row]:
            if setting := labelled_setting(sheet, row, column):
                area = Area(row, column, *setting.at)
                if not _meets(area, fresh) and not _is_table_row(setting, area, running):
                    labelled.append(setting)
                    fresh.append(Start(Kind.LABEL, area))
        running = [start for start in running if not _meets(start.header, fresh)] + fresh
        starts += fresh
    return starts, labelled


def _is_plain_data(cells: dict[int, Cell], running: list[Start]) -> bool:
    """A quick way past the rows of a long table: a header has no number in it, and a label few cells."""
    for kind, header in running:
        if kind in NUMERIC and header.left <= min(cells) and max(cells) <= header.right:
            if len(cells) <= 3 and "mission" in str(cells[min(cells)]).lower():
                return False
            return any(not isinstance(cell, str) or cell[0].isdigit() for cell in cells.values())
    return False


def _meets(area: Area, starts: list[Start]) -> bool:
    return any(area.shares_columns(start.header) for start in starts)


def _interrupts(start: Start, running: list[Start]) -> bool:
    """It is the second row of a header, or a row of data that happens to hold header words."""
    return any(
        start.header.top <= header.bottom or start.kind in (kind, Kind.TIMES)
        for kind, header in running
        if kind is not Kind.LABEL and header.shares_columns(start.header)
    )


def _is_table_row(setting: Setting, label: Area, running: list[Start]) -> bool:
    """A component may be named Logic or Mission, and a gate Top event."""
    kinds = {start.kind for start in running if label.shares_columns(start.header)} - {Kind.LABEL}
    if kinds.isdisjoint(NUMERIC):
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


def _add_components_across(scan: Scan, starts: list[Start]) -> None:
    """A component table with one component a column, among the cells that no other table claims."""
    sheet = scan.sheet
    claimed = [table.area for table in scan.tables if table.kind is not Kind.TIMES]
    claimed += [start.header for start in starts if start.kind is Kind.LABEL]
    turned = Sheet(sheet.name, sheet.label)
    for row in sorted(sheet.rows)[: 4 * _TOP_ROWS]:
        cells = {c: cell for c, cell in sheet.rows[row].items() if not any(a.holds(row, c) for a in claimed)}
        # A cell alone is a title, unless it names the one component above a label and its value.
        below = sheet.rows.get(row + 1, {})
        if len(cells) > 1 or any(c - 1 in below and c in below for c in cells):
            for column, cell in cells.items():
                turned.put(column, row, cell)
    found = [start for row in sorted(turned.rows)[:_TOP_ROWS] for start in headed_starts(turned, row)]
    first, cut_short = [start for start in found if start.kind is Kind.COMPONENTS][:1], Findings()
    for _, _, (left, top, right, bottom) in with_bodies(turned, first, cut_short):
        area = Area(top, left, bottom, right)
        if not any(area.holds(*at) for at in sheet.results):
            scan.tables.append(Placed(Kind.COMPONENTS, sheet, area))
            if cut_short.warnings:
                place = sheet.place(top, right)
                scan.findings.warn(place, "the columns after this one are not read as part of its table")
