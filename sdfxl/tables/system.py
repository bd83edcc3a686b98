"""From a component table and its logic to a System."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import TimeLimitError, check_time
from sdfxl.model import Logic, System
from sdfxl.tables.cells import Range, is_blank, name_key
from sdfxl.tables.components.captions import captions_of, refuse_stray_units
from sdfxl.tables.components.entries import Entry, read_entries
from sdfxl.tables.components.frame import Embedded, Frame
from sdfxl.tables.components.reader import read_frame
from sdfxl.tables.components.redundancy import settle_row_votes
from sdfxl.tables.components.rows import Row, read_row
from sdfxl.tables.components.sharing import Shared, read_shared
from sdfxl.tables.doubts import warn_of_slips
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.logic.blocks import find_block_table
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.reader import read_condition, read_logic
from sdfxl.tables.logic.text import LogicText


class ComponentTable(NamedTuple):
    """All that can be read without the logic, which many logics may therefore share."""

    frame: Frame
    rows: list[Row]
    names: Names
    unit: str | None


class Parsed(NamedTuple):
    """A system, and all that it was made from."""

    system: System
    frame: Frame
    rows: list[Row]
    names: Names
    sharers: dict[int, Row]
    shared: Shared
    has_logic: bool
    own_logic: Embedded | None
    """The table's own, if it was used."""

    def with_entries(self, changed: Mapping[int, Entry]) -> System:
        """Only these rows are built again; the logic and all other components are the same objects."""
        findings, system, shared = Findings(), self.system, self.shared
        rows = dict(zip(changed, _rows(changed.values(), findings), strict=True))
        for index, row in rows.items():
            before = self.rows[index]
            is_same = row.entry.values.get("Off when") == before.entry.values.get("Off when")
            if is_same and before.component.off_when and row.component.life:
                rows[index] = Row(row.entry, replace(row.component, off_when=before.component.off_when))
            else:
                rows[index] = _with_condition(row, LogicText(self.names), system.logic, findings)
        if any(row.may_share or index in self.sharers for index, row in rows.items()):
            shared = read_shared(dict(sorted((self.sharers | rows).items())), findings)
            moved = (at for at in self.sharers if shared.links.get(at) != self.shared.links.get(at))
            rows = {index: self.rows[index] for index in moved} | rows
        components = list(system.components)
        for index, row in rows.items():
            components[index] = shared.linked(index, row)
        return System(tuple(components), system.logic, unit=system.unit, **shared.pools)


def read_system(components: Range, logic: Range, fault_tree: bool = False) -> System:
    return parse_system(components, logic, fault_tree).system


def parse_system(components: Range, logic: Range, fault_tree: bool = False) -> Parsed:
    """Raises InputError at the first fault."""
    return with_logic(read_table(components, is_given(logic), Findings()), logic, fault_tree)


def with_logic(table: ComponentTable, logic: Range, fault_tree: bool = False) -> Parsed:
    """Leaves the table as it is."""
    parsed = _parse(table, logic, fault_tree, Findings())
    assert parsed is not None
    return parsed


def check_system(components: Range, logic: Range, fault_tree: bool = False) -> tuple[System | None, Findings]:
    """Every error and warning, rather than the first. With any error there is no system."""
    parsed, findings = parse_and_check(components, logic, fault_tree)
    return parsed.system if parsed else None, findings


def parse_and_check(
    components: Range, logic: Range, fault_tree: bool = False
) -> tuple[Parsed | None, Findings]:
    findings, parsed = Findings(keep_going=True), None
    try:
        parsed = _parse(read_table(components, is_given(logic), findings), logic, fault_tree, findings)
    except TimeLimitError:
        raise
    except InputError as error:
        findings.refuse(error)
    if parsed:
        warn_of_slips(parsed.system, parsed.frame, logic.origin.label, findings)
        for cells in (components,) if parsed.own_logic else (components, logic):
            findings.close(cells)
    return parsed, findings


def is_given(logic: Range) -> bool:
    """A table of blocks that has only its header gives none."""
    rows = list(islice((row for row in logic if any(not is_blank(cell) and cell != 0 for cell in row)), 2))
    return len(rows) > 1 or bool(rows and (len(rows[0]) < 2 or not find_block_table(logic)))


def read_table(components: Range, has_logic: bool, findings: Findings) -> ComponentTable:
    frame = read_frame(components, findings, has_logic)
    refuse_stray_units(frame, captions_of(frame))
    entries, unit = read_entries(frame)
    names = _row_names(frame, entries)
    settle_row_votes(frame, entries)
    return ComponentTable(frame, _rows(entries, findings), names, unit)


def _parse(table: ComponentTable, logic_cells: Range, fault_tree: bool, findings: Findings) -> Parsed | None:
    frame, rows, names, unit = table._replace(names=table.names.copy())
    own, has_logic = frame.logic, is_given(logic_cells)
    if own and has_logic and logic_cells not in (own.cells, frame.typed):
        findings.warn(own.cells.origin.label, "the logic in the table is not used, as another is given")
        own = None
    if own:
        logic_cells, fault_tree = own.cells, fault_tree if own.fault_tree is None else own.fault_tree
    try:
        logic = read_logic(logic_cells, names, fault_tree, findings)
    except LimitError:
        raise
    except InputError as error:
        findings.refuse(error)
        count = len(table.names.typed)
        logic = Logic(count, (), 0, dict.fromkeys(names.typed[count:], 0))
    text = LogicText(names)
    rows = [_with_condition(row, text, logic, findings) for row in rows]
    sharers = {index: row for index, row in enumerate(rows) if row.may_share}
    shared = read_shared(sharers, findings)
    if findings.errors:
        return None
    linked = tuple(shared.linked(index, row) for index, row in enumerate(rows))
    system = System(linked, logic, unit=unit, **shared.pools)
    return Parsed(system, frame, rows, names, sharers, shared, has_logic, own)


def _row_names(frame: Frame, entries: list[Entry]) -> Names:
    names, findings = Names(), frame.findings
    notes = (each for each in findings.warnings if each.topic is Topic.NOTE_ROW)
    names.notes = {name_key(note.message.values["text"]): note.place for note in notes}
    for position, entry in enumerate(entries):
        for group in frame.groups.get(entry.source.row, ()):
            names.groups.setdefault(name_key(group), []).append(position)
        earlier = names.add(entry.name, entry.other_names, entry.values.get("No", ""))
        if earlier is not None:
            fault = InputError(
                "'{name}' is also the name of an earlier component, '{other}' (letter case does not count); "
                "rename one, or use one row with a Count",
                name=entry.name,
                other=entries[earlier].name,
            )
            findings.refuse(fault, entry.place("Name"))
    return names


def _rows(entries: Iterable[Entry], findings: Findings) -> list[Row]:
    rows = []
    for entry in entries:
        check_time()
        try:
            if entry.is_valid:
                rows.append(read_row(entry, findings))
        except InputError as error:
            findings.refuse(error, entry.place())
    return rows


def _with_condition(row: Row, text: LogicText, logic: Logic, findings: Findings) -> Row:
    entry, component = row
    try:
        if "Off when" in entry.values:
            condition = read_condition(entry.values["Off when"], text, logic)
            if component.life or component.capacity:
                return Row(entry, replace(component, off_when=condition))
    except InputError as error:
        findings.refuse(error, entry.place("Off when"))
    return row
