"""From a system's logic and its Capacity column to its flow graph, with the refusals of what has no flow."""

import math
from collections import Counter
from dataclasses import replace

from sdfxl.engines.capacity.min_cut import maximum_flow
from sdfxl.errors import InputError
from sdfxl.messages import listed
from sdfxl.model import Component, GateKind, System, expanded, remembered
from sdfxl.model.flow import LEAST, FlowBuilder, FlowGraph, FlowRow

_LARGEST_FRACTION = 5.0
"""A Capacity above this is taken to be in some unit, not a fraction of the need."""


@remembered
def flow_graph(system: System) -> FlowGraph:
    """Over the rows of `expanded(system)`."""
    _check_rows(system)
    _check_logic(system)
    # Units of a 3x50% deliver down to the last. The rows' own logic changes, but not how they behave.
    delivering = tuple(replace(row, needed=1) if row.share else row for row in system.components)
    whole, logic = expanded(system), expanded(replace(system, components=delivering)).logic
    builder = FlowBuilder([_flow_row(index, row) for index, row in enumerate(whole.components)])
    points = {point for link in logic.links for point in link if point >= 0}
    nodes = {row: row for row in range(logic.leaf_count)}
    for node in logic.reached(points or [logic.top]):
        if node >= logic.leaf_count:
            gate = logic.gate(node)
            needed = LEAST if gate.kind is GateKind.AND and not gate.k else gate.true_counts[0]
            nodes[node] = builder.add(needed, [nodes[each] for each in gate.inputs])
    graph = builder.build(maximum_flow(logic.links, nodes, builder) if logic.links else nodes[logic.top])
    _check_limited(graph, whole)
    return graph


def full_capacity(system: System) -> float:
    """With no unit failed, so that standby units add nothing."""
    graph, rows = flow_graph(system), expanded(system).components
    none_failed = [True] * len(rows)

    def running(row: Component) -> int:
        if row.off_when is not None and row.off_when.evaluate(none_failed)[row.off_when.top]:
            return 0
        return row.units_on_duty

    flows = graph.evaluate(float(each.flow(each.units, running(rows[each.row]))) for each in graph.rows)
    return max(flows[-1], 0.0)


def _flow_row(index: int, row: Component) -> FlowRow:
    capacity = row.capacity or row.share or math.inf
    needed = 1 if row.share else row.needed
    return FlowRow(index, row.count, needed, capacity, row.needs_all and not row.share)


def _check_rows(system: System) -> None:
    rows = system.used_rows
    measured = next((row for row in rows if (row.capacity or 0) > _LARGEST_FRACTION), None)
    for row in rows:
        if row.share and measured and not row.capacity:
            raise InputError(
                "each unit passes {share:.0%} of the need, but the capacity of {other} is not a fraction; "
                "fill Capacity on this row, in the same unit",
                row.place("Redundancy"),
                share=row.share,
                other=measured.name,
            )
        is_unsaid = row.needs_all and row.source and "Redundancy" not in row.source.filled
        if row.capacity and row.count > 1 and is_unsaid:
            raise InputError(
                "the {count} units of {name} could add their capacities or follow each other; fill Needed "
                "(1 if any one can run alone), or write series under Redundancy",
                row.place("Count"),
                count=row.count,
                name=row.name,
            )


def _check_logic(system: System) -> None:
    logic = system.logic
    if not logic.is_monotone:
        raise InputError(
            "NOT and XOR pass no flow; write the logic with AND, OR and KOFN, or as links", "logic"
        )
    ways = Counter([logic.top])
    for node in reversed([] if logic.links else logic.reached([logic.top])):
        ways[node] = min(ways[node] + (node in logic.repeated), 2)
        if node >= logic.leaf_count:
            for each in logic.gate(node).inputs:
                ways[each] += ways[node]
        elif ways[node] > 1 and ((row := system.components[node]).capacity or row.share):
            raise InputError(
                "the logic reaches {name} twice, so its capacity would count twice; name it once, as in "
                "A * (B + C), or describe the system as links (From | To)",
                row.place("Capacity"),
                name=row.name,
            )


def _check_limited(graph: FlowGraph, system: System) -> None:
    flows = graph.evaluate(row.capacity for row in graph.rows)
    if flows[-1] < math.inf:
        return
    unlimited = {len(flows) - 1}
    for node in reversed(range(len(graph.rows), len(flows))):
        if node in unlimited:
            inputs = graph.gates[node - len(graph.rows)].inputs
            unlimited |= {each for each in inputs if flows[each] == math.inf}
    rows = [system.components[row.row] for node, row in enumerate(graph.rows) if node in unlimited]
    raise InputError(
        "no Capacity limits the way through {names}; fill the column Capacity for one of them",
        rows[0].place("Capacity") if rows else "logic",
        names=listed(row.name for row in rows) or "IN → OUT",
    )
