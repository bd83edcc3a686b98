"""The long-run mean of anything that depends on rows whose curves repeat.

Rows whose periods share a cycle keep their phases locked, so they are averaged together over
that cycle. Periods that share none drift through all relative phases, and are averaged one
within the other.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.boolean.rows import RowCurves, RowRegime
from sdfxl.engines.component.calendar import common_cycle, merged
from sdfxl.engines.quadrature import integrate
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time

Measure = Callable[[Floats, Floats, Floats], Floats]
"""From each row's up, down and failure frequency, all (rows, n), to m results (m, n).

It must be linear in each row's values, as the probability of any logic is.
"""

_TOLERANCE = 1e-9
_MOST_PERIODS = 10_000_000
_MAX_DATES = 300_000
_MAX_NESTED_PIECES = 200_000
_VALUES_AT_ONCE = 2_000_000


@dataclass
class Cycle:
    length: float
    regimes: list[RowRegime]

    @property
    def row_count(self) -> int:
        return sum(len(regime.rows) for regime in self.regimes)

    @property
    def edges(self) -> Floats:
        kinks = merged([np.array([0.0, self.length]), *(each.kinks(self.length) for each in self.regimes)])
        return kinks[kinks <= self.length]


def cycles_of(curves: RowCurves) -> list[Cycle]:
    """The periodic rows, grouped so that no two groups share a cycle."""
    by_period: dict[float, list[RowRegime]] = {}
    for regime in curves.regimes:
        if regime.period:
            by_period.setdefault(regime.period, []).append(regime)
    cycles: list[Cycle] = []
    for period, regimes in sorted(by_period.items()):
        check_time()
        joined, apart = Cycle(period, regimes), []
        for cycle in cycles:
            periods = {regime.period for regime in cycle.regimes}
            if any(common_cycle(period, other, _MOST_PERIODS // 100) < math.inf for other in periods):
                length = common_cycle(joined.length, cycle.length, _MOST_PERIODS)
                joined = Cycle(length, cycle.regimes + joined.regimes)
                _check_length(joined, curves)
            else:
                apart.append(cycle)
        cycles = [*apart, joined]
    return cycles


def long_run_mean(curves: RowCurves, measure: Measure, *, with_frequency: bool = False) -> Floats:
    """The m results of `measure`. Frequencies are all 0 unless they are asked for."""
    state = np.zeros((3, len(curves), 1))
    state[0] = 1.0
    for regime in curves.regimes:
        if not regime.period:
            _fill(state, regime, np.zeros(1), with_frequency)
    nested = []
    for cycle in cycles_of(curves):
        if cycle.row_count > 1:
            nested.append(cycle)
        else:
            state[:, cycle.regimes[0].rows[0], 0] = _own_mean(cycle, with_frequency)
    if len(nested) > 1 and math.prod(18 * len(cycle.edges) for cycle in nested) > 18 * _MAX_NESTED_PIECES:
        raise _too_long(nested[-1], curves)
    return _mean(nested, state, measure, with_frequency)[:, 0]


def _fill(state: Floats, regime: RowRegime, t: Floats, with_frequency: bool) -> None:
    up, down, frequency = regime.curve(t)
    state[0, regime.rows], state[1, regime.rows] = up, down
    state[2, regime.rows] = frequency if with_frequency else 0.0


def _own_mean(cycle: Cycle, with_frequency: bool) -> Floats:
    wanted = np.array([True, True, with_frequency])[:, None]
    regime = cycle.regimes[0]
    total = integrate(lambda t: np.where(wanted, np.vstack(regime.curve(t)), 0.0), cycle.edges, _TOLERANCE)
    return total / cycle.length


def _mean(cycles: Sequence[Cycle], state: Floats, measure: Measure, with_frequency: bool) -> Floats:
    """The mean (m, n) over the cycles' phases, for each of the n columns of `state`."""
    if not cycles:
        return np.atleast_2d(measure(*state))
    cycle, columns = cycles[0], state.shape[2]

    def at(t: Floats) -> Floats:
        check_time()
        spread = np.tile(state, len(t))
        for regime in cycle.regimes:
            _fill(spread, regime, np.repeat(t, columns), with_frequency)
        results = _mean(cycles[1:], spread, measure, with_frequency)
        return results.reshape(-1, len(t), columns).transpose(0, 2, 1)

    def in_slices(t: Floats) -> Floats:
        step = max(1, _VALUES_AT_ONCE // state[0].size)
        return np.concatenate([at(t[start : start + step]) for start in range(0, len(t), step)], axis=-1)

    return integrate(in_slices, cycle.edges, _TOLERANCE) / cycle.length


def _check_length(cycle: Cycle, curves: RowCurves) -> None:
    if sum(cycle.length / period for period in {regime.period for regime in cycle.regimes}) > _MAX_DATES:
        raise _too_long(cycle, curves)


def _too_long(cycle: Cycle, curves: RowCurves) -> LimitError:
    row = curves.components[cycle.regimes[-1].rows[0]]
    return LimitError(
        "the periods of the tests and replacements have too long a common cycle for a long-run mean; round "
        "them to multiples of one period, or give a mission time to RBD_MEAN_AVAIL or MC_MEAN_AVAIL",
        row.place("Replace every" if row.test_every is None else "Test every"),
    )
