"""From a component table and its logic to a System."""

from __future__ import annotations

from typing import NamedTuple

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import TimeLimitError, check_time
from sdfxl.model import Component, Logic, System
from sdfxl.tables.cells import Range, is_blank, name_key
from sdfxl.tables.components.captions import captions_of, refuse_stray_units
from sdfxl.tables.components.entries import Entry, read_entries
from sdfxl.tables.components.frame import Frame, read_frame
from sdfxl.tables.components.rows import component_fields
from sdfxl.tables.components.sharing import Row, read_shared
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.reader import read_condition, read_logic
from sdfxl.tables.logic.text import LogicText


class Checked(NamedTuple):
    system: System | None
    """None if there is any error."""
    findings: Findings


def read_system(components: Range, logic: Range, fault_tree: bool = False) -> System:
    """Raises InputError at the first fault."""
    system = _read(components, logic, fault_tree, Findings())
    assert system is not None
    return system


def check_system(components: Range, logic: Range, fault_tree: bool = False) -> Checked:
    """Every error and warning, rather than the first."""
    findings = Findings(keep_going=True)
    try:
        system = _read(components, logic, fault_tree, findings)
    except TimeLimitError:
        raise
    except InputError as error:
        findings.refuse(error)
        system = None
    if system is not None:
        _warn_of_logic(system, logic.origin.label, findings)
    return Checked(system, findings)


def frame_of(components: Range, logic: Range, findings: Findings) -> Frame:
    has_logic = any(not is_blank(cell) and cell != 0 for row in logic for cell in row)
    frame = read_frame(components, findings, all_rows_count=not has_logic)
    refuse_stray_units(frame, captions_of(frame))
    return frame


def row_names(entries: list[Entry], findings: Findings) -> Names:
    names = Names()
    names.notes = {
        name_key(each.message.values["text"]): each.place
        for each in findings.warnings
        if each.topic is Topic.NOTE_ROW
    }
    for entry in entries:
        earlier = names.add(entry.name, entry.other_names, entry.values.get("No", ""))
        if earlier is not None:
            findings.refuse(
                InputError(
                    "'{name}' is also the name of an earlier component, '{other_name}' (letter case does "
                    "not count); rename one, or use one row with a Count",
                    name=entry.name,
                    other_name=entries[earlier].name,
                ),
                entry.place("Name"),
            )
    return names


def _read(components: Range, logic_cells: Range, fault_tree: bool, findings: Findings) -> System | None:
    entries, unit = read_entries(frame_of(components, logic_cells, findings), findings)
    names = row_names(entries, findings)
    rows = _rows(entries, findings)
    try:
        logic = read_logic(logic_cells, names, fault_tree, findings)
    except LimitError:
        raise
    except InputError as error:
        findings.refuse(error)
        logic = Logic(len(entries), (), 0, dict.fromkeys(names.typed[len(entries) :], 0))
    return _assemble(rows, names, logic, unit, findings)


def rebuilt(system: System, entries: list[Entry], names: Names) -> System:
    """The same logic over rows whose values were changed."""
    findings = Findings()
    changed = _assemble(_rows(entries, findings), names, system.logic, system.unit, findings)
    assert changed is not None
    return changed


def _assemble(
    rows: list[Row], names: Names, logic: Logic, unit: str | None, findings: Findings
) -> System | None:
    shared = read_shared(rows, findings)
    components = _components(rows, names, logic, findings)
    return None if findings.errors else System(components, logic, *shared, unit=unit)


def _rows(entries: list[Entry], findings: Findings) -> list[Row]:
    rows = []
    for entry in entries:
        check_time()
        try:
            if entry.is_sound:
                rows.append(Row(entry, component_fields(entry, findings)))
        except InputError as error:
            findings.refuse(error, entry.place())
    return rows


def _components(rows: list[Row], names: Names, logic: Logic, findings: Findings) -> tuple[Component, ...]:
    text = LogicText(names)
    components = []
    for entry, fields in rows:
        try:
            if "Off when" in entry.values:
                condition = read_condition(entry.values["Off when"], text, logic)
                fields["off_when"] = condition if "life" in fields else None
            components.append(Component(**fields))
        except InputError as error:
            findings.refuse(error, entry.place("Off when"))
    return tuple(components)


def _warn_of_logic(system: System, place: str, findings: Findings) -> None:
    used = set(system.logic.leaves)
    for index, component in enumerate(system.components):
        if index not in used:
            findings.warn(
                component.place("Name"),
                "the logic never uses '{name}'",
                topic=Topic.MODEL,
                name=component.name,
            )
    if not system.logic.is_monotone:
        findings.warn(
            place, "the logic uses NOT or XOR, so a failure can bring the system back up", topic=Topic.MODEL
        )
