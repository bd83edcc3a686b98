"""Rewards that accrue between events: the system's downtime, its causes, and lost production."""

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation.events import CAUSES, census_of
from sdfxl.engines.simulation.flow import unmet_demand
from sdfxl.engines.simulation.layout import (
    cause_sums_at,
    descent_at,
    gate_at,
    input_at,
    reward_at,
    reward_peak_at,
    reward_sums_at,
    row_at,
    unit_at,
)

REWARDS = np.arange(3, dtype=np.int64)
DOWN, UNSERVED, LOSS_OF_LOAD = REWARDS


@inlined
def _down_rows(s: Record) -> np.int64:
    """The first of the rows, chained by `next`, that the top reaches through gates that are down."""
    s.search += 1
    rows, pending = NONE, s.top
    gate_at(s, pending).next = NONE
    while pending != NONE:
        index, gate = pending, gate_at(s, pending)
        pending = gate.next
        if index < s.row_count:
            gate.next, rows = rows, index
        descent = descent_at(s, index)
        s.work += 1 + descent.end_input - descent.first_input
        for position in range(descent.first_input, descent.end_input):
            below = input_at(s, position).gate
            if not gate_at(s, below).true and descent_at(s, below).search != s.search:
                descent_at(s, below).search, gate_at(s, below).next, pending = s.search, pending, below
    return rows


@inlined
def _units_down(s: Record, index: int, cause: int) -> float:
    """A real unit that is down through several of its modes, each a row of one unit, is split among them."""
    row = row_at(s, index)
    modes = unit_at(s, row.first_whole).modes_down if row.end == row.first + 1 else 1
    return census_of(s, index, cause).units / modes


@compiled
def _share_downtime(s: Record, length: float) -> None:
    """Equally among the user's rows that keep the system down, then among their down units."""
    first, owners = _down_rows(s), 0
    index = first
    while index != NONE:
        owner = row_at(s, row_at(s, index).owner)
        if owner.search != s.search:
            owner.search, owner.weight = s.search, 0.0
            owners += 1
        for cause in range(CAUSES):
            owner.weight += _units_down(s, index, cause)
        index = gate_at(s, index).next
    index = first
    while index != NONE:
        each = length / (owners * row_at(s, row_at(s, index).owner).weight)
        for cause in range(CAUSES):
            cause_sums_at(s, index * CAUSES + cause).downtime += each * _units_down(s, index, cause)
        index = gate_at(s, index).next


@compiled
def accrue(s: Record, until: float) -> None:
    """Nothing changes from now to `until`. What comes before the end of the warm-up is left out."""
    length = (min(until, s.horizon) - max(s.now, s.warm_up)) / (s.horizon - s.warm_up)
    if length <= 0:
        return
    if s.down:
        reward_at(s, DOWN).value += length
        if s.cause_sums_count:
            _share_downtime(s, length)
    if s.node_count:
        unserved, short = unmet_demand(s)
        reward_at(s, UNSERVED).value += length * unserved
        reward_at(s, LOSS_OF_LOAD).value += length * short


@inlined
def close_rewards(s: Record) -> None:
    for index in range(s.reward_count):
        reward, sums, peak = reward_at(s, index), reward_sums_at(s, index), reward_peak_at(s, index)
        value, reward.value = min(reward.value, 1.0), 0.0
        sums.seen += value > 0
        sums.total += value
        sums.squares += value * value
        peak.value = max(peak.value, value)
