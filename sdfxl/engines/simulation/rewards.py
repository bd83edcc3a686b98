"""Rewards that accrue between events: the system's downtime, its causes, and lost production."""

from __future__ import annotations

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation.events import CAUSES, census_of
from sdfxl.engines.simulation.layout import (
    cause_sums_at,
    gate_at,
    input_at,
    reward_at,
    reward_peak_at,
    reward_sums_at,
    row_at,
    unit_at,
)

REWARDS = np.arange(3, dtype=np.int64)
DOWN, SHORTFALL, LOSS_OF_LOAD = REWARDS


@inlined
def _list_down_gates(s: Record) -> None:
    """Chain by `next`, from the top, the gates that it reaches through gates that are down."""
    index = tail = s.top
    gate_at(s, tail).next = NONE
    while index != NONE:
        gate = gate_at(s, index)
        s.work += 1 + gate.end_input - gate.first_input
        for position in range(gate.first_input, gate.end_input):
            below_index = input_at(s, position).gate
            below = gate_at(s, below_index)
            if not (below.true or below.queued):
                below.queued, below.next = True, NONE
                gate_at(s, tail).next, tail = below_index, below_index
        index = gate.next


@inlined
def _unit_weight(s: Record, row: Record) -> float:
    """A real unit that is down through several of its modes counts once."""
    return 1.0 / max(unit_at(s, unit_at(s, row.first).whole).modes_down, 1) if row.is_mode else 1.0


@compiled
def _share_downtime(s: Record, length: float) -> None:
    """Equally among the user's rows that keep the system down, then among their down units."""
    _list_down_gates(s)
    owners, index = 0, s.top
    while index != NONE:
        if index < s.row_count:
            row = row_at(s, index)
            owner = row_at(s, row.owner)
            owners += owner.weight == 0
            for cause in range(CAUSES):
                owner.weight += census_of(s, index, cause).units * _unit_weight(s, row)
        index = gate_at(s, index).next
    index = s.top
    while index != NONE:
        if index < s.row_count:
            row = row_at(s, index)
            each = length * _unit_weight(s, row) / (owners * row_at(s, row.owner).weight)
            for cause in range(CAUSES):
                cause_sums_at(s, index * CAUSES + cause).downtime += each * census_of(s, index, cause).units
        index = gate_at(s, index).next
    index = s.top
    while index != NONE:
        if index < s.row_count:
            row_at(s, row_at(s, index).owner).weight = 0.0
        gate_at(s, index).queued = False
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


@inlined
def close_rewards(s: Record) -> None:
    for index in range(s.reward_count):
        reward, sums, peak = reward_at(s, index), reward_sums_at(s, index), reward_peak_at(s, index)
        value, reward.value = min(reward.value, 1.0), 0.0
        sums.seen += value > 0
        sums.total += value
        sums.squares += value * value
        peak.value = max(peak.value, value)
