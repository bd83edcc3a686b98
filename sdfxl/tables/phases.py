"""From a component table, a table of phases and perhaps a table of named blocks, to a Mission."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate, islice

from sdfxl.errors import InputError, did_you_mean, located
from sdfxl.limits import check_time
from sdfxl.model import GateKind, LogicBuilder, System
from sdfxl.model.mission import Mission, Phase
from sdfxl.tables.cells import Cell, Range, cell_text, is_blank, name_key
from sdfxl.tables.components.captions import Caption, stray_unit, units_stated
from sdfxl.tables.components.phrases import concepts_of, strangers_in
from sdfxl.tables.layout import Table, find_header, is_marked_as_note
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.reader import read_condition
from sdfxl.tables.logic.text import LogicText
from sdfxl.tables.numbers import loose_quantity, read_number, read_quantity, read_time, settle_decimal_mark
from sdfxl.tables.system import is_given, parse_system
from sdfxl.tables.vocabulary import words

_OF_A_TOTAL = ("total", "whole", "mission", "time", "time unit", "measure", "goal")
_OF_THE_MISSION = ("mission", "phase", "phases")


def find_phase_table(cells: Range) -> Table | None:
    return find_header(cells, words("phases"), ("Phase", "Duration"))


def read_mission(
    components: Range, phases: Range, blocks: Range, captions: Iterable[Caption] = ()
) -> Mission:
    """`captions` are the titles and settings that go with the phases, but are not in their range."""
    parsed = parse_system(components, blocks)
    system, names = parsed.system, parsed.names
    if not system.logic.blocks and is_given(blocks):
        raise InputError(
            "names no block; give a table Name | Logic, or leave it blank and write the logic in the phases",
            blocks.origin.label,
        )
    table = find_phase_table(phases)
    if table is None or not table.rows:
        raise InputError(
            "is not a table of phases; give the headers Phase | Duration | Logic, then one row a phase",
            phases.origin.label,
        )
    columns = _stress_columns(table, names, len(system.components))
    _refuse_stray_units(table, captions, system.unit)
    builder, text = LogicBuilder(len(system.components)), LogicText(names)
    read: dict[str, Phase] = {}
    nodes = {}
    for row in table.rows:
        check_time()
        phase = _phase(table, row, system, columns)
        if table.cell(row, "Logic") is None and (read or row != table.rows[-1]) and _is_total(phase, read):
            continue
        if read.setdefault(name_key(phase.name), phase) is not phase:
            raise InputError("'{name}' is also an earlier phase; rename one", phase.place, name=phase.name)
        with located(table.place(row, "Logic", phase.name)):
            cell = table.cells[row][table.columns["Logic"]] if "Logic" in table.columns else None
            nodes[phase.name] = _node(cell, text, system, builder)
    logic = builder.build(builder.add(GateKind.AND, nodes.values()), nodes)
    mission = Mission(replace(system, logic=logic), tuple(read.values()))
    if mission.ends[-1] == math.inf:
        raise InputError("the durations add up to more than a number can hold", phases.origin.label)
    return mission


def _stress_columns(table: Table, names: Names, rows: int) -> dict[int, int]:
    """The column of each component that has one."""
    columns: dict[int, int] = {}
    misread = [table.columns["Stress"]] if "Stress" in table.units else []  # `Stress A` is not in years
    for index in table.other_columns + misread:
        with located(table.cells.origin.place(table.header_row, index)):
            header = cell_text(table.cells[table.header_row][index])
            if is_marked_as_note(header) or not (header or table.sample(index)):
                continue
            found = names.find(header) if header else None
            members = names.groups.get(name_key(header), []) if found is None else [found]
            if not members or members[0] >= rows:
                raise InputError(
                    "the column '{header}' is not Phase, Duration, Logic, Stress or Label, and names no "
                    "component; correct its header, or end it with (note){hint}",
                    header=header,
                    hint=did_you_mean(header, [*words("phases"), *names.typed[: min(rows, 20_000)]]),
                )
            for row in members:
                if columns.setdefault(row, index) != index:
                    raise InputError("'{name}' has two columns of stress; keep one", name=names.typed[row])
    settle_decimal_mark(table.cells, [*table.columns.values(), *columns.values()])
    table.join_percent_sign("Stress")
    table.join_percent_sign("Duration")
    return columns


def _refuse_stray_units(table: Table, captions: Iterable[Caption], unit: str | None) -> None:
    """Prose is not trusted to give a unit, but durations must not be read against it."""
    durations = filter(None, (loose_quantity(table.cell(row, "Duration")) for row in table.rows))
    if "Duration" in table.units or all(each.unit for each in durations):
        return
    prose = [row for row in range(len(table.cells)) if row != table.header_row and row not in table.rows]
    for place, cells in [*captions, *((table.cells.origin.place(row), table.cells[row]) for row in prose)]:
        text = " ".join(str(cell).strip() for cell in cells if not is_blank(cell))
        stated = units_stated([text.casefold().replace("mission", "")]) or units_stated(cells)
        names = {each.name for each in stated if each.factor == 1 and not each.is_rate}
        is_for_all = unit is None and cells[0] == "Time unit"
        if names - {unit or "hours"} and not is_for_all:
            raise stray_unit(place, text, cell_text(table.cells[table.header_row][table.columns["Duration"]]))


def _is_total(phase: Phase, earlier: dict[str, Phase]) -> bool:
    """`Durée totale` is one. In doubt are `Reliability`, and `Mission` if it sums the rows just above."""
    concepts = concepts_of(phase.name)
    is_plain = all(term.key in _OF_THE_MISSION for term in strangers_in(phase.name, _OF_A_TOTAL))
    if is_plain and "total" in concepts:
        return True
    sums = accumulate(each.duration for each in reversed(earlier.values()) if each.duration)
    may_sum = "total" in concepts or (is_plain and "mission" in phase.name.casefold())
    adds_up = may_sum and any(math.isclose(phase.duration, up, rel_tol=0.005) for up in islice(sums, 1, None))
    if adds_up or (is_plain and "measure" in concepts and "time" not in concepts):
        raise InputError(
            "'{name}' may be a total or a result; clear the row, or rename it if it is a phase",
            phase.place,
            name=phase.name,
        )
    return False


def _phase(table: Table, row: int, system: System, columns: dict[int, int]) -> Phase:
    if not (name := table.read(row, "Phase", cell_text)):
        raise InputError("the row has no name; name it, or clear it", table.place(row, "Phase"))
    duration = table.read(row, "Duration", partial(_duration, table, system), name)
    stresses = [table.read(row, "Stress", partial(_stress, blank=1.0), name)] * len(system.components)
    places = {}
    for component, index in columns.items():
        header = cell_text(table.cells[table.header_row][index])
        places[component] = table.cells.origin.place(row, index, name=name, header=header)
        with located(places[component]):
            stresses[component] = _stress(table.cells[row][index], stresses[component])
    firsts: dict[int, int] = {}
    for index, member in enumerate(system.components):
        first = index if member.common_cause is None else firsts.setdefault(member.common_cause, index)
        if stresses[index] != stresses[first]:
            raise InputError(
                "'{first}' and '{second}' share a common cause, so they need the same stress; give both one",
                places.get(index) or places[first],
                first=system.components[first].name,
                second=member.name,
            )
    return Phase(name, duration, tuple(stresses), table.place(row, "Phase", name))


def _stress(cell: Cell, blank: float) -> float:
    return blank if is_blank(cell) else read_number(cell, 0.0)


def _duration(table: Table, system: System, cell: Cell) -> float:
    if cell is None:
        raise InputError("is blank; give the phase its duration, or 0 for a check at one instant")
    value, typed, is_fraction = read_quantity(cell)
    if (unit := table.units.get("Duration")) and not (typed or is_fraction):
        cell = f"{value * unit.factor!r} {'/' * unit.is_rate}{unit.name}"
    return read_time(cell, system.unit)


def _node(cell: Cell, text: LogicText, system: System, builder: LogicBuilder) -> int:
    """A blank needs every row, and a dash none."""
    if is_blank(cell):
        is_dash = any(mark.isprintable() for mark in str(cell or "").strip())
        return builder.add(GateKind.AND, range(0 if is_dash else builder.leaf_count))
    logic = read_condition(cell_text(cell), text, system.logic)
    return builder.copy(logic, logic.top)
