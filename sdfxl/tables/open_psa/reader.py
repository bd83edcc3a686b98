"""From an Open-PSA file to a table of events and a table of gates."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import comb, exp
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError, Origin
from sdfxl.laws import Exponential, Lognormal
from sdfxl.laws.base import number_text
from sdfxl.limits import check_time
from sdfxl.messages import listed
from sdfxl.model import CommonCause, Component, depth_first
from sdfxl.tables.cells import Cell, Range
from sdfxl.tables.findings import Finding, Findings
from sdfxl.tables.law_text import Z_95
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.open_psa.definitions import BASIC_EVENT, GATE, HOUSE_EVENT, Definition, Definitions
from sdfxl.tables.open_psa.document import Element, line_place, read_document
from sdfxl.tables.open_psa.expressions import Expressions
from sdfxl.tables.open_psa.formulas import GateReader, GateRow, house_event_row
from sdfxl.tables.open_psa.markup import CCF_MODELS

SUFFIXES = (".xml", ".opsa", ".mef")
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
    has_probabilities: bool
    """If not, the column Probability of `events` is blank."""

    def under(self, top: str) -> Range:
        """The table of one gate and those that it uses."""
        rows = self.gate_rows
        reached = set(depth_first([top], lambda name: [each for each in rows[name].uses if each in rows]))
        return _gate_table([row for name, row in rows.items() if name in reached], top)


@dataclass(frozen=True)
class _Lines(Origin):
    """Refusals about these tables point into the XML file."""

    lines: tuple[tuple[str, int], ...] = field(default=(), compare=False)

    def place(self, row: int, column: int | None = None, *, name: str = "", header: str = "") -> str:
        return line_place(*self.lines[row - 1], name) if 0 < row <= len(self.lines) else self.label


def read_open_psa(path: Path, *more: Path) -> OpenPsaTree:
    """The files hold one model between them."""
    for other in (each for each in (path, *more) if more and each.suffix.lower() not in SUFFIXES):
        raise InputError("only an Open-PSA model may be in several files; name one file", str(other))
    findings = Findings()
    definitions = Definitions([read_document(each) for each in (path, *more)], findings)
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
        raise InputError("defines no basic event; add one, or name its file too", str(path))
    if any(row.get("Rate") is not None or row.get("Law") for _, row in events.rows):
        findings.warn(str(path), "some events depend on the mission time, which the file does not hold")
    gates += events.gates + [house_event_row(event) for event in definitions.of_kind(HOUSE_EVENT)]
    by_name = {row.name: row for row in gates}
    if not events.are_known:
        findings.warn(str(path), "no event has a probability, so the tree has only its cut sets")
    tables = _table(events.rows, "" if events.are_known else "Probability"), _gate_table(gates, tops[0])
    return OpenPsaTree(*tables, findings.warnings, tops, by_name, events.are_known)


def at_even_odds(events: Range) -> Range:
    """Events that have no probabilities, with a stand-in under which cut sets rank by their order."""
    return Range([events[0][:2], *([name, 0.5] for name, *_ in events[1:])], events.origin)


class _Events:
    """The rows of the basic events, and the gates that some common-cause groups need."""

    def __init__(self, definitions: Definitions, used: set[str], findings: Findings) -> None:
        self._definitions, self._findings = definitions, findings
        self._expressions = Expressions(definitions, findings)
        self.rows: list[_Row] = []
        self.gates: list[GateRow] = []
        groups: dict[Element, list[Definition]] = {}
        events = definitions.of_kind(BASIC_EVENT)
        self.are_known = any(event.group or event.element.content for event in events)
        for event in events:
            check_time()
            if not self.are_known:
                self._add(
                    event.element, Component(event.name, label=event.element.label), {"Probability": None}
                )
            elif event.group is not None:
                groups.setdefault(event.group, []).append(event)
            elif event.name in used or event.element.content:
                unit = self._expressions.unit(event.element, event.scope)
                self._add(event.element, replace(unit, name=event.name, label=event.element.label))
        for group, members in groups.items():
            self._add_group(group, members)

    def _add(self, element: Element, unit: Component, shared: dict[str, Cell] | None = None) -> None:
        law = unit.uncertainty
        factor = float(f"{exp(Z_95 * law.sigma):.13g}") if isinstance(law, Lognormal) else None
        cells = {
            "Name": unit.name,
            "Probability": unit.probability if unit.life is None else unit.probability or None,
            "Rate": unit.constant_rate,
            "Law": unit.life.text if unit.life and unit.constant_rate is None else None,
            "Repair rate": unit.repair.rate if isinstance(unit.repair, Exponential) else None,
            "Test every": unit.test_every,
            "First test": unit.first_test,
            "Error factor": factor,
            "Uncertainty": law.text if law and not factor else None,
            "Data group": unit.data_group or None,
        }
        self.rows.append((element, cells | (shared or {}) | {"Label": unit.label or None}))

    def _add_group(self, group: Element, members: list[Definition]) -> None:
        size, cause = len(members), self._cause(group, members)
        unit = self._expressions.unit(group.part("distribution"), members[0].scope)
        if unit.life is None:
            model = f"{cause.model}({'; '.join(map(number_text, cause.factors))})"
            factors = {"CCF model": model} if cause.model else {"CCF beta": cause.beta}
            shared = {"CCF group": cause.name, **factors}
            for member in members:
                self._add(member.element, replace(unit, name=member.name, label=group.label), shared)
            return
        self._findings.warn(
            group.place,
            "the group is written out as gates, since Open-PSA splits its probability where the CCF columns "
            "split the rate; the probabilities are the same, and cut sets show the factors as events",
        )
        unit = replace(unit, data_group=unit.data_group or cause.name) if unit.uncertainty else unit
        causes: dict[str, list[str]] = {member.name: [] for member in members}
        for k, share in enumerate(cause.shares(size, cause.beta), 1):
            for names in combinations(causes, k) if share or k == 1 else ():
                struck = "common" if k == size else " ".join(names)
                wanted = f"{names[0]} alone" if k == 1 else f"{cause.name} {struck}"
                gate = self._share(group, wanted, unit, max(share, 0.0) / comb(size - 1, k - 1))
                for name in names:
                    causes[name].append(gate)
        for member in members:
            self._add_gate(member.element, member.name, "OR", causes[member.name])

    def _cause(self, group: Element, members: list[Definition]) -> CommonCause:
        """Factors that are left out at the end are 0."""
        name, size = self._definitions.free_name(group.own_name or group.attribute("name")), len(members)
        if (model := group.attribute("model")[:40]) not in CCF_MODELS.values():
            raise InputError(
                "the model {model} is not supported; use beta-factor, MGL or alpha-factor",
                group.place,
                model=model,
            )
        kind = next(kind for kind, tag in CCF_MODELS.items() if tag == model)
        if kind and size > 8:
            raise LimitError("{model} takes at most 8 members; split the group", group.place, model=model)
        holder, first = group.part("factor", "factors"), {"": size, "MGL": 2, "ALPHA": 1}[kind]
        factors, level = dict.fromkeys(range(first, size + 1), 0.0), first - 1
        for factor in holder.require_children(1) if holder.tag == "factors" else [holder]:
            typed, before = factor.attributes.get("level", "") if kind else "", level
            level = int(typed) if typed.isdecimal() and len(typed) < 9 else 0 if typed else level + 1
            if level not in factors or level <= before:
                raise InputError(
                    "levels must rise from {first} to {last}; correct them",
                    factor.place,
                    first=first,
                    last=size,
                )
            factors[level] = self._expressions.factor(factor, members[0].scope)
        total = sum(factors.values()) if kind == "ALPHA" else 1.0  # only their ratios count
        if not total:
            raise InputError("the alpha factors are all 0; give ones that add up to 1", holder.place)
        if not kind:
            return CommonCause(name, factors[size])
        scaled = tuple(float(f"{each / total:.15g}") for each in factors.values())
        return CommonCause(name, 0.0, model=kind, factors=scaled)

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


def _table(rows: list[_Row], blank_column: str = "") -> Range:
    columns = sorted({name: None for _, cells in rows for name in cells}, key=lambda name: name == "Label")
    filled = {name for _, cells in rows for name, cell in cells.items() if cell is not None}
    header: list[Cell] = [name for name in columns if name in filled or name == blank_column]
    origin = _Lines(rows[0][0].file, lines=tuple((element.file, element.line) for element, _ in rows))
    return Range([header, *([cells.get(name) for name in header] for _, cells in rows)], origin)
