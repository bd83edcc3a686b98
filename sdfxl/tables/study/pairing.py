"""Which logic, settings and states go with which table."""

from dataclasses import replace
from typing import TypeVar

from sdfxl.errors import InputError, Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, is_blank, name_key, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.data_headers import ENDS
from sdfxl.tables.files.sheet import Area
from sdfxl.tables.findings import Finding
from sdfxl.tables.header_words import meanings
from sdfxl.tables.layout import find_header
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.study.extents import Placed
from sdfxl.tables.study.found import FoundChain, FoundData, FoundSystem, Study
from sdfxl.tables.study.logics import FoundLogic, find_logics, loose_logics
from sdfxl.tables.study.scan import Scan
from sdfxl.tables.study.settings import Setting, Settings
from sdfxl.tables.study.starts import CHAINS, SUBJECTS, Kind
from sdfxl.tables.study.surroundings import check_units_around, columns_apart
from sdfxl.tables.vocabulary import words

_FAULT_TREE_SHEETS = frozenset(
    map(word_key, ("Fault tree", *words("models")["fault tree"], "Gates", "Portes"))
)
_EVENT_HEADERS = ("event", "basicevent", "evenement")

Found = TypeVar("Found", FoundSystem, FoundChain, FoundData)


def pair_tables(scans: list[Scan], logic: str | None) -> Study:
    """`logic` is text that replaces any that the sheets hold."""
    scans = sorted(scans, key=lambda scan: scan.sheet.is_hidden)
    common = [scan for scan in scans if not scan.of(*SUBJECTS)]
    systems, chains, life_data = [], [], []
    for scan in scans:
        settings = _settings([scan, *common, *scans])
        tables = _filled(scan.of(Kind.COMPONENTS), scans)
        for table, own in zip(tables, _parts(scan, tables), strict=True):
            own_settings = _settings([own, scan, *common, *scans])
            systems += _systems(table, [own, *common], scans, own_settings, logic)
        chains += [_chain(table, [scan, *common]) for table in scan.of(*CHAINS)]
        life_data += [FoundData(scan.sheet.name, table.range, settings) for table in scan.of(Kind.LIFE_DATA)]
    if not (systems or chains or life_data):
        chains, life_data = _unheaded(scans)
    notes = [note for scan in scans for note in scan.notes]
    notes += [note for scan in scans if systems for note in columns_apart(scan)]
    return Study(_titled(systems), _titled(chains), _titled(life_data), notes)


def _titled(found: list[Found]) -> list[Found]:
    seen: dict[str, int] = {}
    titled = []
    for each in found:
        seen[each.title] = count = seen.get(each.title, 0) + 1
        titled.append(each if count == 1 else replace(each, title=f"{each.title} ({count})"))
    return titled


def _is_input(table: Placed) -> bool:
    """It has rows, and they are not all results."""
    top, left, bottom, right = table.area
    return bottom > top and not all(
        (top + 1, column) in table.sheet.results for column in range(left + 1, right + 1)
    )


def _filled(tables: list[Placed], scans: list[Scan]) -> list[Placed]:
    """Tables with no input are kept only if there is nothing else, for their fault to be named."""
    has_input = any(_is_input(table) for scan in scans for table in scan.of(*SUBJECTS))
    return [table for table in tables if _is_input(table) or not has_input]


def _parts(scan: Scan, tables: list[Placed]) -> list[Scan]:
    """The part of a sheet that belongs to each of its component tables: what is nearest to it."""
    if len(tables) < 2:
        return [scan] * len(tables)
    first = min(each.area.top for each in tables)
    logic_is_above = any(
        setting.at[0] < first and setting.name in LOGIC_SETTINGS for setting in scan.settings
    )
    parts = [Scan(scan.sheet) for _ in tables]

    def owner(row: int, column: int) -> Scan:
        distances = [_distance(table.area, row, column, logic_is_above) for table in tables]
        return parts[distances.index(min(distances))]

    for table in scan.tables:
        owner(table.area.top, table.area.left).tables.append(table)
    for setting in scan.settings:
        owner(*setting.at).settings.append(setting)
    for row, cells in scan.loose.items():
        owner(row, min(cells)).loose[row] = cells
    return parts


def _distance(table: Area, row: int, column: int, logic_is_above: bool) -> tuple[bool, int, int]:
    top, left, bottom, right = table
    wrong_side = row > bottom if logic_is_above else row < top
    return (
        wrong_side,
        max(top - row, row - bottom, 0),
        max(left - column + 1 if column < left else 0, column - right),
    )


def _settings(scans: list[Scan]) -> Settings:
    """The first of each. What describes one model is never taken from the sheet of another."""
    given: dict[str, Setting] = {}
    for index, scan in enumerate(scans):
        is_foreign = index > 0 and scan.sheet is not scans[0].sheet and bool(scan.of(*SUBJECTS))
        for setting in scan.settings:
            if not is_foreign or setting.name in ("Runs", "Seed", "Language"):
                given.setdefault(setting.name, setting)
    return Settings(given)


def _systems(
    table: Placed, near: list[Scan], scans: list[Scan], settings: Settings, text: str | None
) -> list[FoundSystem]:
    """`near` is the table's part of its sheet, then the sheets that hold no model."""
    components, name = table.range, table.sheet.name
    check_units_around(table, components, near[0], settings)
    logics = find_logics(table, components, near, scans)
    if text is not None:
        kind = logics[0].fault_tree if len(logics) == 1 else None
        logics = [FoundLogic(Range([[text]], Origin("--logic")), name, kind)]
    phases = next((each.range for scan in near for each in scan.of(Kind.PHASES) if _is_input(each)), None)
    logics = logics or loose_logics(components, near)
    of_events = any(word_key(str(cell)).startswith(_EVENT_HEADERS) for cell in components[0])
    systems: list[FoundSystem] = []
    for logic in logics or [FoundLogic(Range([[None]], Origin("logic")), name, None)]:
        notes = (
            []
            if logics or phases
            else [
                Finding(
                    components.origin.label, Message("no logic was found, so all rows are taken in series")
                )
            ]
        )
        stated = settings.is_fault_tree if len(logics) < 2 or logic.fault_tree is None else None
        by_names = of_events or word_key(logic.sheet) in _FAULT_TREE_SHEETS
        fault_tree = next(each for each in (stated, logic.fault_tree, by_names) if each is not None)
        # Its form and its names are each only a sign; together they leave no doubt.
        if fault_tree and logics and stated is None and not (logic.fault_tree and by_names):
            notes.append(
                Finding(
                    logic.cells.origin.label,
                    Message(
                        "the logic is read as a fault tree, where a name is true when it has failed; if "
                        "names mean 'works', add the setting Model: block diagram"
                    ),
                )
            )
        title = logic.sheet if systems else name
        systems.append(
            FoundSystem(title, components, logic.cells, fault_tree, settings, tuple(notes), phases)
        )
    return systems


def _chain(table: Placed, scans: list[Scan]) -> FoundChain:
    settings = _settings(scans)

    def setting(name: str) -> Range | None:
        return settings.given[name].range if name in settings.given else None

    def first(*kinds: Kind) -> Range | None:
        return next((each.range for scan in scans for each in scan.of(*kinds) if _is_input(each)), None)

    listed, weights = settings.given.get("Up states"), first(Kind.WEIGHTS)
    up = _state_list(listed, table) if listed else weights
    has_initial = weights and any(("initial", "Weight") in meanings(str(cell)) for cell in weights[0])
    initial = setting("Initial state") or first(Kind.INITIAL) or (weights if has_initial else None)
    jumps = first(Kind.JUMPS, Kind.LINKS)
    return FoundChain(table.sheet.name, table.range, up, initial, setting("Period"), jumps, settings)


def _state_list(setting: Setting, chain: Placed) -> Range:
    """The cell of a setting, and those after it or under it that name more states."""
    sheet, (top, left) = setting.sheet, setting.at
    rows = chain.range
    names = [*rows[0], *(row[0] for row in rows)] if chain.kind is Kind.MATRIX else _ends(rows)
    states = {_state_key(cell) for cell in names if not is_blank(cell)}

    def is_state(row: int, column: int) -> bool:
        return _state_key(sheet.cell(row, column)) in states

    bottom, right = top, left
    while is_state(top, right + 1):
        right += 1
    while right == left and is_state(bottom + 1, left) and sheet.cell(bottom + 1, left - 1) is None:
        bottom += 1
    return sheet.range(Area(top, left, bottom, right))


def _ends(transitions: Range) -> list[Cell]:
    table = find_header(transitions, ENDS, ENDS)
    return [table.cell(row, end) for row in table.rows for end in ENDS] if table else []


def _state_key(cell: Cell) -> str:
    return "" if cell is None else name_key(str(cell).strip()).removesuffix(".0")


def _unheaded(scans: list[Scan]) -> tuple[list[FoundChain], list[FoundData]]:
    """With nothing else in the file: a column of times is life data, and a square of numbers a chain."""
    for scan in scans:
        sheet, settings = scan.sheet, _settings([scan, *scans])
        if times := scan.of(Kind.TIMES):
            if len(times) > 1:
                raise InputError(
                    "is a second column of times, which may hold other units or survivors; make one table "
                    "Time | Failed of them, or put each on its own sheet",
                    times[1].range.origin.place(0, 0),
                )
            return [], [FoundData(sheet.name, times[0].range, settings)]
        cells = [
            (row, column)
            for row, filled in sheet.rows.items()
            for column, cell in filled.items()
            if is_quantity(cell) or is_blank(cell)
        ]
        if len(cells) > 1 and len(cells) >= sum(map(len, sheet.rows.values())) - 1:
            rows, columns = zip(*cells, strict=True)
            area = Area(min(rows), min(columns), max(rows), max(columns))
            if area.left == area.right:
                return [], [FoundData(sheet.name, sheet.range(area), settings)]
            if area.bottom - area.top == area.right - area.left:
                return [FoundChain(sheet.name, sheet.range(area), settings=settings)], []
    return [], []
