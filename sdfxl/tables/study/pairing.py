"""Which logic, settings, titles and states go with which table."""

from collections import Counter
from dataclasses import replace
from typing import TypeVar

from sdfxl.errors import InputError, Origin
from sdfxl.tables.cells import Range, is_blank, word_key
from sdfxl.tables.components.captions import Caption, refuse_stray_units, units_stated
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.components.reader import read_frame
from sdfxl.tables.data_headers import ENDS
from sdfxl.tables.files.sheet import Area
from sdfxl.tables.findings import Findings
from sdfxl.tables.header_words import meanings
from sdfxl.tables.layout import find_header
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.study.extents import Placed
from sdfxl.tables.study.found import FoundChain, FoundData, FoundSystem, Study
from sdfxl.tables.study.logics import FoundLogic, find_logics, loose_logics
from sdfxl.tables.study.scan import Scan
from sdfxl.tables.study.settings import Setting, Settings
from sdfxl.tables.study.starts import CHAINS, SUBJECTS, Kind, state_key
from sdfxl.tables.vocabulary import words

_TREE_SHEETS = frozenset(map(word_key, ("Fault tree", *words("models")["fault tree"], "Gates", "Portes")))
_TITLE_ROWS = 6
_EVENT_HEADERS = ("event", "basicevent", "evenement")

Found = TypeVar("Found", FoundSystem, FoundChain, FoundData)


def pair_tables(scans: list[Scan], logic: str | None) -> Study:
    """`logic` is text that replaces any that the sheets hold."""
    scans = sorted(scans, key=lambda scan: scan.sheet.is_hidden)
    common = [scan for scan in scans if not scan.of(*SUBJECTS)]
    # Tables with no input are kept only if there is nothing else, for their fault to be named.
    has_input = any(_is_input(table) for scan in scans for table in scan.of(*SUBJECTS))
    systems, chains, life_data = [], [], []
    for scan in scans:
        settings = _settings([scan, *common, *scans])
        tables = [table for table in scan.of(Kind.COMPONENTS) if _is_input(table) or not has_input]
        for table, own in zip(tables, _parts(scan, tables), strict=True):
            own_settings = _settings([own, scan, *common, *scans])
            systems += _systems(table, [own, *common], scans, own_settings, logic)
        chains += [_chain(table, [scan, *common]) for table in scan.of(*CHAINS)]
        life_data += [FoundData(scan.sheet.name, table.range, settings) for table in scan.of(Kind.LIFE_DATA)]
    if not (systems or chains or life_data):
        chains, life_data = _unheaded(scans)
    findings = Findings(warnings=[note for scan in scans for note in dict.fromkeys(scan.findings.warnings)])
    for scan in scans if systems else ():
        scan.warn_of_columns_apart(findings)
    return Study(_titled(systems), _titled(chains), _titled(life_data), findings.warnings)


def _titled(found: list[Found]) -> list[Found]:
    seen, titled = Counter[str](), []
    for each in found:
        seen[each.title] += 1
        titled.append(
            replace(each, title=f"{each.title} ({seen[each.title]})") if seen[each.title] > 1 else each
        )
    return titled


def _is_input(table: Placed) -> bool:
    """It has rows, and they are not all results."""
    first_row = {(row, column) for row in table.area.rows[1:2] for column in table.area.columns[1:]}
    return not first_row <= table.sheet.results


def _first(scans: list[Scan], *kinds: Kind) -> Range | None:
    return next((table.range for scan in scans for table in scan.of(*kinds) if _is_input(table)), None)


def _parts(scan: Scan, tables: list[Placed]) -> list[Scan]:
    """The part of a sheet that belongs to each of its component tables: what is nearest to it."""
    if len(tables) < 2:
        return [scan] * len(tables)
    first = min(each.area.top for each in tables)
    logic_is_above = any(each.at[0] < first and each.name in LOGIC_SETTINGS for each in scan.settings)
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
    across = left - column + 1 if column < left else max(column - right, 0)
    return wrong_side, max(top - row, row - bottom, 0), across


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
    _check_units_around(components, _captions(table, near[0], settings))
    logics = find_logics(table, components, near, scans)
    if text is not None:
        kind = logics[0].fault_tree if len(logics) == 1 else None
        logics = [FoundLogic(Range([[text]], Origin("--logic")), name, kind)]
    missions = [(each, scan) for scan in near for each in scan.of(Kind.PHASES) if _is_input(each)]
    phases = (missions[0][0].range, tuple(_captions(*missions[0], settings))) if missions else ()
    logics = logics or loose_logics(components, near)
    of_events = any(word_key(str(cell)).startswith(_EVENT_HEADERS) for cell in components[0])
    systems: list[FoundSystem] = []
    for logic in logics or [FoundLogic(Range([[None]], Origin("logic")), name, None)]:
        findings = Findings()
        if not (logics or phases):
            findings.warn(components.origin.label, "no logic was found, so all rows are taken in series")
        for other, _ in missions[1:]:
            findings.warn(
                other.range.origin.place(0, 0),
                "is a second table of phases, and is ignored; give each mission a sheet of its own, with its "
                "components",
            )
        stated = settings.is_fault_tree if len(logics) < 2 or logic.fault_tree is None else None
        by_names = of_events or word_key(logic.sheet) in _TREE_SHEETS
        fault_tree = next(each for each in (stated, logic.fault_tree, by_names) if each is not None)
        # Its form and its names are each only a sign; together they leave no doubt.
        if fault_tree and logics and stated is None and not (logic.fault_tree and by_names):
            findings.warn(
                logic.cells.origin.label,
                "the logic is read as a fault tree, where a name is true when it has failed; if "
                "names mean 'works', add the setting Model: block diagram",
            )
        title, notes = logic.sheet if systems else name, tuple(findings.warnings)
        systems.append(FoundSystem(title, components, logic.cells, fault_tree, settings, notes, *phases))
    return systems


def _captions(table: Placed, scan: Scan, settings: Settings) -> list[Caption]:
    """The titles above a table, and a setting Time unit, are not in its range."""
    top, left, _, right = table.area
    captions: list[Caption] = []
    for row in scan.loose.keys() & range(top - _TITLE_ROWS, top):
        cells = [cell for column, cell in table.sheet.rows[row].items() if left - 1 <= column <= right]
        captions.append((table.sheet.place(row), cells))
    if setting := settings.given.get("Time unit"):
        captions.append((setting.place, [setting.name, setting.cell]))
    return captions


def _check_units_around(components: Range, captions: list[Caption]) -> None:
    if any(units_stated(cells) for _, cells in captions):
        try:
            frame = read_frame(components, Findings(), has_logic=True)
        except InputError:
            return  # it is named when the table is read
        refuse_stray_units(frame, sorted(captions, key=str))


def _chain(table: Placed, scans: list[Scan]) -> FoundChain:
    settings, weights = _settings(scans), _first(scans, Kind.WEIGHTS)
    up = _state_list(settings.given["Up states"], table) if "Up states" in settings.given else weights
    initial = settings.range("Initial state") or _first(scans, Kind.INITIAL)
    if not initial and weights and any(("initial", "Weight") in meanings(str(cell)) for cell in weights[0]):
        initial = weights
    jumps = _first(scans, Kind.JUMPS, Kind.LINKS)
    return FoundChain(table.sheet.name, table.range, up, initial, settings.range("Period"), jumps, settings)


def _state_list(setting: Setting, chain: Placed) -> Range:
    """The cell of a setting, and those after it or under it that name more states."""
    rows = chain.range
    if chain.kind is Kind.MATRIX:
        names = [*rows[0], *(row[0] for row in rows)]
    else:
        table = find_header(rows, ENDS, ENDS)
        names = [table.cell(row, end) for row in table.rows for end in ENDS] if table else []
    states = {state_key(cell) for cell in names if not is_blank(cell)} - {""}
    return setting.extended(lambda _, cell: state_key(cell) in states)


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
        filled = [(row, column) for row, line in sheet.rows.items() for column in line]
        cells = [at for at in filled if is_quantity(sheet.cell(*at)) or is_blank(sheet.cell(*at))]
        if len(cells) > 1 and len(cells) >= len(filled) - 1:
            rows, columns = zip(*cells, strict=True)
            area = Area(min(rows), min(columns), max(rows), max(columns))
            if area.left == area.right:
                return [], [FoundData(sheet.name, sheet.range(area), settings)]
            if len(area.rows) == len(area.columns):
                return [FoundChain(sheet.name, sheet.range(area), settings=settings)], []
    return [], []
