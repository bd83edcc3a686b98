"""The multi-phase Markov model of a constant-rate unit whose failures stay hidden until a test.

Just after a test a unit is either up or in repair, so its tests form a chain of two states. No formula
subtracts one small probability from another.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.jit import kernel

Floats = NDArray[np.float64]


@kernel(inline="always")
def _decay(exponent: float) -> tuple[float, float]:
    """exp(-exponent), and one minus it."""
    if exponent < 0.5:
        lost = -math.expm1(-exponent)
        return 1 - lost, lost
    kept = math.exp(-exponent)
    return kept, 1 - kept


@kernel(inline="always", error_model="numpy")
def _later(up: float, in_repair: float, rate: float, repair_rate: float, time: float) -> tuple[float, float]:
    """Up and down, some time after a test."""
    ageing, repairing = min(rate * time, 1e300), min(repair_rate * time, 1e300)
    back, away = stays, fails = _decay(ageing)
    if repair_rate < math.inf:
        gap = abs(repairing - ageing)
        kept, lost = _decay(gap)
        back = (
            repairing * (lost / gap if gap else 1.0) * (stays if ageing < repairing else math.exp(-repairing))
        )
        away = 1 - back if back < 0.5 else (repairing * (fails + stays * kept) - ageing) / gap
    return up * stays + in_repair * back, up * fails + in_repair * away


@kernel(error_model="numpy")
def tested_curves(
    rows: Floats, gaps: Floats, head: int, cycles: Floats, date: NDArray[np.int64], since: Floats
) -> tuple[Floats, Floats]:
    """Up and down (2, rows, times) at times that a Calendar has located, and the logarithm of what each row's
    chain remembers after a cycle. A row is up, down, failure rate, repair rate, and failure at a test.
    """
    values, memory = np.empty((2, len(rows), len(since))), np.zeros(len(rows))
    if not len(since):
        return values, memory
    last = len(gaps) if cycles.max() > 0 else max(date.max(), head)
    reached = np.empty((last + 1, 2, 2))  # [date, state at time 0 (from `head` on: at `head`), state]
    for row in range(len(rows)):
        if row and (rows[row] == rows[row - 1]).all():
            values[:, row], memory[row] = values[:, row - 1], memory[row - 1]
            continue
        start_up, start_down, rate, repair_rate, strikes = rows[row]
        head_up = head_down = 0.0
        for at in range(last + 1):
            for state in range(2):
                up, down = 1.0 - state, 1.0 * state
                if at:
                    up, down = reached[at - 1, state, 0], reached[at - 1, state, 1]
                    up, down = _later(up, down, rate, repair_rate if at > 1 else 0.0, gaps[at - 1])
                    up, down = up * (1 - strikes), down + up * strikes
                if at == head:
                    weight = start_down if state else start_up
                    head_up, head_down = head_up + weight * up, head_down + weight * down
                    up, down = 1.0 - state, 1.0 * state
                reached[at, state, 0], reached[at, state, 1] = up, down
        (stays, fails), (returns, lingers) = reached[last]
        mixing = fails + returns
        memory[row] = np.log1p(-mixing) if mixing < 0.5 else np.log(abs(stays - returns))
        known, cycle_up, cycle_down = 0.0, head_up, head_down
        for column in range(len(since)):
            at, count = date[column], cycles[column]
            if count != known and mixing:
                # The chain's memory may be negative, so it goes two cycles at a time, then one.
                known, odd = count, count % 2 if count < math.inf else 0.0
                kept, lost = _decay(-(count - odd) * memory[row] if count > odd else 0.0)
                up, down = head_up * kept + returns / mixing * lost, head_down * kept + fails / mixing * lost
                cycle_up, cycle_down = (
                    (up * stays + down * returns, up * fails + down * lingers) if odd else (up, down)
                )
            up, down = (start_up, start_down) if at < head else (cycle_up, cycle_down)
            up, down = (
                up * reached[at, 0, 0] + down * reached[at, 1, 0],
                up * reached[at, 0, 1] + down * reached[at, 1, 1],
            )
            up, down = _later(up, down, rate, repair_rate if at else 0.0, since[column])
            values[0, row, column], values[1, row, column] = min(up, 1.0), min(down, 1.0)
    return values, memory
