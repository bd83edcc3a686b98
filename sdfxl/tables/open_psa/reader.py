"""From an Open-PSA file to a table of events and a table of gates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError, Origin
from sdfxl.laws import Exponential
from sdfxl.limits import check_time
from sdfxl.messages import listed
from sdfxl.model import Component
from sdfxl.tables.cells import Cell, Range
from sdfxl.tables.findings import Finding, Findings
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.open_psa.definitions import (
    BASIC_EVENT,
    GATE,
    HOUSE_EVENT,
    Definition,
    Definitions,
    group_part,
)
from sdfxl.tables.open_psa.document import Element, line_place, read_document
from sdfxl.tables.open_psa.expressions import Expressions
from sdfxl.tables.open_psa.formulas import GateReader, GateRow, house_event_row

_LONGEST_CELL = 8000
"""A longer list of inputs goes on in the next column, since a cell holds only 32,767 characters."""

_Row = tuple[Element, dict[str, Cell]]


class OpenPsaTree(NamedTuple):
    events: Range
    gates: Range
    """Its first row is the first of `tops`."""
    notes: list[Finding]
    tops: list[str]
    """The gates that no other uses."""
    gate_rows: dict[str, GateRow]

    def under(self, top: str) -> Range:
        """The table of one gate and those that it uses."""
        reached, pending = {top}, [top]
        while pending:
            fresh = {name for name in self.gate_rows[pending.pop()].uses if name in self.gate_rows} - reached
            reached |= fresh
            pending += fresh
        return _gate_table([row for name, row in self.gate_rows.items() if name in reached], top)


@dataclass(frozen=True)
class _Lines(Origin):
    """Refusals about these tables point into the XML file."""

    lines: tuple[int, ...] = field(default=(), compare=False)

    def place(self, row: int, column: int | None = None, *, name: str = "", header: str = "") -> str:
        return line_place(self.label, self.lines[row - 1], name) if 0 < row <= len(self.lines) else self.label


def read_open_psa(path: Path) -> OpenPsaTree:
    findings = Findings()
    definitions = Definitions(read_document(path), findings)
    gates: list[GateRow] = []
    for gate in definitions.of_kind(GATE):
        check_time()
        gates += GateReader(gate, definitions).rows
    used = {name for row in gates for name in row.uses}
    tops = [row.name for row in gates if row.name not in used] or [row.name for row in gates[:1]]
    if not tops:
        raise InputError("defines no gate; a fault tree needs at least one <define-gate>", str(path))
    if len(tops) > 1:
        findings.warn(str(path), "has several top gates, of which the first is used: {all}", all=listed(tops))
    events = _Events(definitions, used, findings)
    if not events.rows:
        raise InputError("defines no basic event; add the <model-data> to this file", str(path))
    if any(row.get("Rate") is not None or row.get("Law") for _, row in events.rows):
        findings.warn(str(path), "some events depend on the mission time, which the file does not hold")
    gates += events.gates + [house_event_row(event) for event in definitions.of_kind(HOUSE_EVENT)]
    by_name = {row.name: row for row in gates}
    return OpenPsaTree(_table(events.rows), _gate_table(gates, tops[0]), findings.warnings, tops, by_name)


class _Events:
    """The rows of the basic events, and the gates that some common-cause groups need."""

    def __init__(self, definitions: Definitions, used: set[str], findings: Findings) -> None:
        self._definitions, self._findings = definitions, findings
        self._expressions = Expressions(definitions, findings)
        self.rows: list[_Row] = []
        self.gates: list[GateRow] = []
        groups: dict[Element, list[Definition]] = {}
        for event in definitions.of_kind(BASIC_EVENT):
            check_time()
            if event.group is not None:
                groups.setdefault(event.group, []).append(event)
            elif event.name in used or event.element.content:
                unit = self._expressions.unit(event.element, event.scope)
                self._add(event.element, replace(unit, name=event.name, label=event.element.label))
        for group, members in groups.items():
            self._add_group(group, members)

    def _add(self, element: Element, unit: Component, shared: dict[str, Cell] | None = None) -> None:
        cells = {
            "Name": unit.name,
            "Probability": unit.probability if unit.life is None else unit.probability or None,
            "Rate": unit.constant_rate,
            "Law": unit.life.text if unit.life and unit.constant_rate is None else None,
            "Repair rate": unit.repair.rate if isinstance(unit.repair, Exponential) else None,
            "Test every": unit.test_every,
            "First test": unit.first_test,
        }
        self.rows.append((element, cells | (shared or {}) | {"Label": unit.label or None}))

    def _add_group(self, group: Element, members: list[Definition]) -> None:
        factor = group_part(group, "factor", "factors")
        factor = factor.require_children(1, 1)[0] if factor.tag == "factors" else factor
        beta = self._expressions.unit(factor, members[0].scope)
        if beta.life is not None:
            raise InputError(
                "a beta factor that changes with time is not supported; give a number", factor.place
            )
        unit = self._expressions.unit(group_part(group, "distribution"), members[0].scope)
        name = self._definitions.free_name(group.own_name or group.attribute("name"))
        if unit.life is None:
            for member in members:
                shared = {"CCF group": name, "CCF beta": beta.probability}
                self._add(member.element, replace(unit, name=member.name, label=group.label), shared)
            return
        self._findings.warn(
            group.place,
            "the group is written out as gates, since Open-PSA splits its probability where the CCF columns "
            "split the rate; the probabilities are the same, and cut sets show the factors as events",
        )
        common = self._share(group, f"{name} common", unit, beta.probability)
        for member in members:
            alone = self._share(member.element, f"{member.name} alone", unit, beta.complement)
            self._add_gate(member.element, member.name, "OR", [alone, common])

    def _share(self, element: Element, wanted: str, unit: Component, share: float) -> str:
        """Open-PSA splits the probability at each time, where the CCF columns would split the rate."""
        name, curve, factor = (
            self._definitions.free_name(wanted + end) for end in ("", " failure", " share")
        )
        self._add(element, replace(unit, name=curve))
        self._add(element, Component(factor, probability=share, complement=1 - share))
        self._add_gate(element, name, "AND", [curve, factor])
        return name

    def _add_gate(self, element: Element, name: str, gate: str, inputs: list[str]) -> None:
        self.gates.append(GateRow(name, gate, [quoted(each) for each in inputs], element, inputs))


def _gate_table(gates: list[GateRow], top: str) -> Range:
    rows: list[_Row] = []
    for name, gate, inputs, element, _ in sorted(gates, key=lambda row: row.name != top):
        cells = {f"Inputs {n}" if n > 1 else "Inputs": cell for n, cell in enumerate(_in_cells(inputs), 1)}
        rows.append((element, {"Name": name, "Gate": gate, **cells, "Label": element.label or None}))
    return _table(rows)


def _in_cells(inputs: list[str]) -> Iterator[str]:
    start = length = 0
    for index, text in enumerate(inputs):
        if length > _LONGEST_CELL:
            yield "; ".join(inputs[start:index])
            start, length = index, 0
        length += len(text) + 2
    yield "; ".join(inputs[start:])


def _table(rows: list[_Row]) -> Range:
    columns = sorted({name: None for _, cells in rows for name in cells}, key=lambda name: name == "Label")
    header: list[Cell] = [name for name in columns if any(cells.get(name) is not None for _, cells in rows)]
    origin = _Lines(rows[0][0].file, lines=tuple(element.line for element, _ in rows))
    return Range([header, *([cells.get(name) for name in header] for _, cells in rows)], origin)
