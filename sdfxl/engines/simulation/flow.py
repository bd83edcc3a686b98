"""A FlowGraph and a Demand in the kernel: what the system passes now, and what that leaves unmet."""

import math

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation.events import STANDING_BY, WORKING, census_of
from sdfxl.engines.simulation.layout import demand_at, feeder_at, node_at, row_at

_DOWN, _LEAST = -1.0, 0
"""As in model/flow.py, which is not imported so that its changes do not recompile the kernel."""


@inlined
def _row_flow(s: Record, node: Record) -> float:
    row, running = row_at(s, node.row), census_of(s, node.row, WORKING).units
    if running + census_of(s, node.row, STANDING_BY).units < node.needed:
        return _DOWN
    if node.capacity == math.inf:
        return math.inf
    return node.capacity * (running // (row.end - row.first) if node.is_series else running)


@inlined
def _gate_flow(s: Record, node: Record) -> float:
    least, total, working = math.inf, 0.0, 0
    for position in range(node.first_feeder, node.end_feeder):
        flow = node_at(s, feeder_at(s, position).node).flow
        least, total, working = min(least, flow), total + max(flow, 0.0), working + (flow != _DOWN)
    if node.needed == _LEAST:
        return least
    return total if working >= node.needed else _DOWN


@compiled
def unmet_demand(s: Record) -> tuple[float, float]:
    """The share of the demand that is not met, and the probability that some is not."""
    for index in range(s.node_count):
        node = node_at(s, index)
        node.flow = _gate_flow(s, node) if node.row == NONE else _row_flow(s, node)
    s.work += (s.node_count + s.feeder_count) // 8
    capacity = max(node_at(s, s.node_count - 1).flow, 0.0)
    met, end = 0, s.demand_count
    while met < end:
        middle = (met + end) // 2
        if demand_at(s, middle).least_capacity <= capacity:
            met = middle + 1
        else:
            end = middle
    if met == s.demand_count:
        return 0.0, 0.0
    short = s.demand_count - met
    return (demand_at(s, met).sum_from_here - short * capacity) / demand_at(
        s, 0
    ).sum_from_here, short / s.demand_count
