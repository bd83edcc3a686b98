"""From a System to an Open-PSA file that gives the probabilities of the FT_ functions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from sdfxl.engines.analysis.block_diagram import BlockDiagram
from sdfxl.engines.analysis.method import Declaration
from sdfxl.errors import LimitError
from sdfxl.limits import MAX_TABLE_ROWS, check_time
from sdfxl.messages import Message, listed
from sdfxl.model import Component, GateKind, System, expanded, features
from sdfxl.tables.open_psa.definitions import BASIC_EVENT, GATE, HOUSE_EVENT
from sdfxl.tables.open_psa.markup import (
    CCF_MODELS,
    DeviateWriter,
    XmlNames,
    definition,
    expression_of,
    number,
    reference,
)


class _OpenPsa(Declaration):
    name = Message("Open-PSA")
    honours = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.COMMON_CAUSE),
        *(features.USE, features.DORMANT_FAILURE, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.CCF_MODEL, *features.FAILURE_MODES),
    )
    assumes = BlockDiagram.assumes


def write_open_psa(system: System, title: str, other_gates: Sequence[str] = ()) -> tuple[bytes, list[str]]:
    """The file, and notes on what it could not keep as it was. `other_gates` are those outside the top."""
    if sum(row.count for row in system.components) > MAX_TABLE_ROWS:
        raise LimitError(
            "Open-PSA needs one event for each unit, which makes more than {limit:,}; lower Count",
            max(system.components, key=lambda row: row.count).place("Count"),
            limit=MAX_TABLE_ROWS,
        )
    writer = _Writer(_OpenPsa().accept(system), other_gates)
    text = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<opsa-mef>\n'
        f'  <define-fault-tree name="{XmlNames([]).new(title)}">\n'
        f"{''.join(writer.gates + writer.row_gates + writer.groups)}  </define-fault-tree>\n"
        f"  <model-data>\n{''.join(writer.deviates.parameters + writer.events)}  </model-data>\n</opsa-mef>\n"
    )
    return text.encode("utf-8"), list(_notes(system, writer))


def _notes(system: System, writer: "_Writer") -> Iterator[str]:
    if not system.logic.from_fault_tree:
        yield Message("the block diagram is written as its fault tree: a name now means that it has failed")
    if names := [row.name for row in system.components if row.is_dependent]:
        yield Message("standby, spares and crews are dropped, as in the FT_ functions: ") + listed(names)
    if any(row.life for row in system.components):
        unit = Message(system.unit or "the table's unit")
        yield Message("the file holds no mission time; give it to the other tool, in {unit}", unit=unit)
    if writer.splits_causes:
        yield Message(
            "common causes are written as events of their own, since Open-PSA has no PDS model, and "
            "splits the probability where the table splits the rate"
        )
    if changed := writer.names.changed:
        yield Message("names that XML does not allow were changed: {names}", names=listed(changed))
    if writer.merged:
        yield Message("house events with one value are merged: {names}", names=listed(writer.merged))
    if lost := writer.deviates.lost:
        yield Message("uncertainty is dropped, or drawn apart from its Data group, for: ") + listed(lost)


def _plain_groups(system: System) -> dict[int, list[int]] | None:
    """The members of each group, if all are of the one kind that Open-PSA defines as the tables do."""
    members: dict[int, list[int]] = defaultdict(list)
    for index, row in enumerate(system.components):
        if row.common_cause is not None:
            members[row.common_cause].append(index)
    if any(row.has_modes for row in system.components):
        return None
    for group, rows in members.items():
        units = [system.components[index] for index in rows]
        alike = {(unit.life, unit.count, unit.probability) for unit in units}
        is_known = system.common_causes[group].model in CCF_MODELS
        if len(rows) < 2 or alike != {(None, 1, units[0].probability)} or not is_known:
            return None
    return members


class _Writer:
    def __init__(self, system: System, other_gates: Sequence[str]) -> None:
        groups = _plain_groups(system)
        self.splits_causes, typed = groups is None and bool(system.common_causes), system
        self._system = system = expanded(system) if groups is None else system
        self._logic = system.logic.dual()
        self.names = XmlNames([*(row.name for row in system.components), *self._logic.blocks])
        self.deviates = DeviateWriter(typed, self.names)
        self.merged: list[str] = []
        self.gates: list[str] = []
        self.row_gates: list[str] = []
        self.groups: list[str] = []
        self.events: list[str] = []
        self._references: dict[int, str] = {}
        for group, members in (groups or {}).items():
            self._add_group(group, members)
        for index, row in enumerate(system.components):
            check_time()
            if index not in self._references:
                expression = expression_of(row, partial(self.deviates.expression, index, row))
                self._references[index] = self._add_row(row, expression)
        self._add_gates(other_gates)

    def _add_group(self, group: int, members: list[int]) -> None:
        cause, rows = self._system.common_causes[group], self._system.components
        for index in members:
            self._references[index] = reference(BASIC_EVENT, self.names.take(rows[index].name))
        factors, first = cause.factors or (cause.beta,), rows[members[0]]
        levels = enumerate(factors, len(members) - len(factors) + 1)
        given = "".join(f'<factor level="{level}">{number(each)}</factor>' for level, each in levels)
        body = (
            f"<members>{''.join(self._references[index] for index in members)}</members>"
            f"<distribution>{self.deviates.expression(members[0], first, first.probability)}</distribution>"
        ) + (f"<factors>{given}</factors>" if cause.model else given)
        name, model = self.names.new(cause.name), f' model="{CCF_MODELS[cause.model]}"'
        self.groups.append(definition("CCF-group", name, body, cause.name, more=model))

    def _add_row(self, row: Component, expression: str) -> str:
        name = self.names.take(row.name)
        if row.count == 1:
            self.events.append(definition(BASIC_EVENT, name, expression, row.name, row.label))
            return reference(BASIC_EVENT, name)
        units = [self.names.new(f"{name}-{unit + 1}") for unit in range(row.count)]
        self.events += [definition(BASIC_EVENT, unit, expression) for unit in units]
        formula = _vote(row.count - row.needed + 1, [reference(BASIC_EVENT, unit) for unit in units])
        self.row_gates.append(definition(GATE, name, formula, row.name, row.label))
        return reference(GATE, name)

    def _add_gates(self, other_gates: Sequence[str]) -> None:
        """The model holds equal gates once, so their names become a chain, and none looks like a top."""
        logic = self._logic
        names_of: dict[int, list[str]] = defaultdict(list)
        for name, node in logic.blocks.items():
            names_of[node].append(name)
        wanted = names_of[logic.top].pop(0) if names_of[logic.top] else ""
        nodes = logic.reached([logic.top, *(logic.blocks[name] for name in other_gates)])
        # The top must stay a gate that no other uses, even if another tree holds the same logic.
        shared = bool(names_of[logic.top]) or any(logic.top in logic.inputs(node) for node in nodes)
        for node in nodes:
            check_time()
            if shared or node != logic.top:
                self._references[node] = self._add_chain(node, names_of.get(node, []))
        formula = self._references[logic.top] if shared else self._formula(logic.top)
        self._add_gate(formula, wanted, "Top")
        self.gates.reverse()

    def _add_chain(self, node: int, names: list[str]) -> str:
        formula = self._formula(node)
        if formula.startswith("<constant") and names:
            self.merged += names if len(names) > 1 else []
            name = self.names.take(names[-1])
            self.events.append(definition(HOUSE_EVENT, name, formula, names[-1]))
            formula, names = reference(HOUSE_EVENT, name), names[:-1]
        elif node >= self._logic.leaf_count and not names:
            return self._add_gate(formula)
        for wanted in reversed(names):
            formula = self._add_gate(formula, wanted)
        return formula

    def _add_gate(self, formula: str, wanted: str = "", otherwise: str = "Gate") -> str:
        name = self.names.take(wanted) if wanted else self.names.new(otherwise)
        self.gates.append(definition(GATE, name, formula, wanted))
        return reference(GATE, name)

    def _formula(self, node: int) -> str:
        if node < self._logic.leaf_count:
            return self._references[node]
        kind, nodes, needed = self._logic.gate(node)
        inputs = Counter(self._references[each] for each in nodes)
        if kind is GateKind.ATLEAST:
            return self._weighted_vote(needed, inputs)
        if kind is GateKind.XOR and len(inputs) == 1:
            return _vote(2, list(inputs))
        if kind in (GateKind.AND, GateKind.OR):
            return _vote(len(inputs) if kind is GateKind.AND else 1, list(inputs))
        return f"<{kind.value.lower()}>{''.join(inputs)}</{kind.value.lower()}>"

    def _weighted_vote(self, needed: int, votes: Counter[str]) -> str:
        """No input may come twice, so each that does is taken out: either it votes or it does not."""
        repeated = [(given, count) for given, count in votes.items() if count > 1]
        thresholds = [{needed}]
        for _, count in repeated:
            thresholds.append(thresholds[-1] | {left - count for left in thresholds[-1]})
        singles = [given for given, count in votes.items() if count == 1]
        formulas = {left: _vote(left, singles) for left in thresholds.pop()}
        for given, count in reversed(repeated):
            gates = {left: self._add_gate(formula) for left, formula in formulas.items()}
            formulas = {
                left: f"<or><and>{given}{gates[left - count]}</and>{gates[left]}</or>"
                for left in thresholds.pop()
            }
        return formulas[needed]


def _vote(needed: int, inputs: list[str]) -> str:
    """SCRAM takes `atleast` only strictly between `or` and `and`, and none of them with one input."""
    if not 0 < needed <= len(inputs):
        value, tag = ("true", "or") if needed <= 0 else ("false", "and")
        constant = f'<constant value="{value}"/>'
        # Inputs that nothing uses would be taken for tops.
        return f"<{tag}>{constant}{''.join(inputs)}</{tag}>" if inputs else constant
    if 1 < needed < len(inputs):
        return f'<atleast min="{needed}">{"".join(inputs)}</atleast>'
    tag = "or" if needed == 1 else "and"
    return f"<{tag}>{''.join(inputs)}</{tag}>" if len(inputs) > 1 else inputs[0]
