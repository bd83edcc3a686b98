"""The logic rewritten over independent rows, and over the few outputs that each group shows to the rest."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from sdfxl.engines.exact.groups import rows_under
from sdfxl.model import GateKind, Logic, LogicBuilder

_MIXED = -1


@dataclass(frozen=True)
class Reduction:
    logic: Logic
    """Its leaves are the independent rows, then the outputs of each group in turn."""
    independent: list[int]
    detailed: Logic
    """The system's logic over its rows, in which the outputs are nodes."""
    outputs: list[list[int]]


@lru_cache(maxsize=32)  # by the logic, so that new rates compile no new BDD
def reduction_of(logic: Logic, groups: tuple[tuple[int, ...], ...]) -> Reduction:
    owners = dict.fromkeys(range(logic.leaf_count), _MIXED)
    owners |= {row: group for group, rows in enumerate(groups) for row in rows}
    detailed = _gathered(logic, owners)
    shown: list[set[int]] = [set() for _ in groups]
    mixed = [node for node in detailed.reached([detailed.top]) if owners[node] == _MIXED]
    inputs = [each for node in mixed if node >= detailed.leaf_count for each in detailed.gate(node).inputs]
    for node in (detailed.top, *inputs):
        if owners[node] != _MIXED:
            shown[owners[node]].add(node)
    outputs = [min(sorted(nodes), rows_under(detailed, nodes), key=len) for nodes in shown]
    independent = [node for node in mixed if node < detailed.leaf_count]
    leaves = [*independent, *(node for nodes in outputs for node in nodes)]
    builder, copies = LogicBuilder(len(leaves)), {node: leaf for leaf, node in enumerate(leaves)}
    for node in detailed.reached([detailed.top]):
        if node not in copies and node >= detailed.leaf_count:
            kind, inside, k = detailed.gate(node)
            if all(each in copies for each in inside):
                copies[node] = builder.add(kind, [copies[each] for each in inside], k)
    return Reduction(builder.build(copies[detailed.top]), independent, detailed, outputs)


def _gathered(logic: Logic, owners: dict[int, int]) -> Logic:
    """The same logic, where a gate's inputs from one group form a gate of their own. Extends `owners`."""
    builder = LogicBuilder(logic.leaf_count)

    def add(kind: GateKind, inputs: list[int], k: int = 0) -> int:
        node, involved = builder.add(kind, inputs, k), {owners[each] for each in inputs}
        owners.setdefault(node, involved.pop() if len(involved) == 1 else _MIXED)
        return node

    copies = {leaf: leaf for leaf in logic.leaves}
    for node in logic.reached([logic.top])[len(logic.leaves) :]:
        kind, sources, k = logic.gate(node)
        inputs = [copies[each] for each in sources]
        if kind in (GateKind.AND, GateKind.OR):
            by_owner = defaultdict(list)
            for each in inputs:
                by_owner[owners[each]].append(each)
            inputs = by_owner.pop(_MIXED, []) + [add(kind, nodes) for nodes in by_owner.values()]
        copies[node] = add(kind, inputs, k)
    return builder.build(copies[logic.top])
