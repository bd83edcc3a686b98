"""Which rows depend on each other, and the smaller systems that a part of the logic needs."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from sdfxl.model import Component, GateKind, Logic, System, depth_first, remembered


def pools_of(row: Component) -> list[tuple[str, int]]:
    """The limited pools that a row draws on, each as its column and its index."""
    return [(column, pool) for column, pool in (("Stock", row.stock), ("Crew", row.crew)) if pool is not None]


def connected(ties: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """Indices gathered so that any two that share a tie are together, all in rising order."""
    leader = list(range(len(ties)))

    def find(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    holder: dict[Hashable, int] = {}
    for index, shared in enumerate(ties):
        for tie in shared:
            leader[find(holder.setdefault(tie, index))] = find(index)
    gathered = defaultdict(list)
    for index in range(len(ties)):
        gathered[find(index)].append(index)
    return list(gathered.values())


@remembered
def _ties(system: System) -> dict[Any, list[Any]]:
    """From each row to the rows that it watches and to its pools; from each pool to its rows."""
    ties: dict[Any, list[Any]] = {}
    for index, row in enumerate(system.components):
        ties[index] = [*(row.off_when.leaves if row.off_when else ()), *pools_of(row)]
        for pool in pools_of(row):
            ties.setdefault(pool, []).append(index)
    return ties


def influences(system: System, rows: Iterable[int]) -> list[int]:
    """These rows, with all that they watch or share a pool with, directly or not."""
    reached = depth_first(list(rows), _ties(system).__getitem__)
    return sorted(each for each in reached if not isinstance(each, tuple))


@remembered
def dependent_groups(system: System) -> list[tuple[int, ...]]:
    """The groups that bear on the logic. Groups are independent of each other and of all other rows."""
    if not any(row.is_dependent for row in system.components):
        return []
    rows, ties = influences(system, system.logic.leaves), _ties(system)
    groups = [tuple(rows[index] for index in each) for each in connected([(row, *ties[row]) for row in rows])]
    return [group for group in groups if any(system.components[row].is_dependent for row in group)]


def series_nodes(logic: Logic) -> list[int]:
    """Nodes that are no AND gates, and that must all be true for the top to be."""
    gates = enumerate(logic.gates, logic.leaf_count)
    ands = {node: gate.inputs for node, gate in gates if gate.kind is GateKind.AND}
    return sorted(set(depth_first([logic.top], lambda node: ands.get(node, ()))) - set(ands))


def node_values(logic: Logic, node: int, rows: Mapping[int, Any]) -> Any:
    """`Logic.evaluate` for one node, given some rows, whose values may be arrays."""
    values, zero = dict(rows), 0 * next(iter(rows.values()))
    for each in logic.reached([node]):
        if each >= logic.leaf_count:
            least, most = logic.gate(each).true_counts
            count = sum((values[source] for source in logic.gate(each).inputs), zero)
            values[each] = (least <= count) & (count <= most)
    return values[node]


def subsystem(system: System, nodes: Sequence[int]) -> System:
    """The system that works while all these nodes do, with only the rows that bear on them."""
    return system.part(influences(system, system.logic.rows_under(nodes) or [0]), nodes)
