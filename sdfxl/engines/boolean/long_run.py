"""The long-run mean of anything that depends on rows whose curves repeat.

Rows whose periods share a cycle keep their phases locked, so they are averaged together over
that cycle. Periods that share none drift through all relative phases, and are averaged one
within the other.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.rows import VALUES_AT_ONCE, RowCurves, RowSteadyState
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.quadrature import Curve, in_slices, integrate
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model.calendar import common_cycle

Measure = Callable[[Floats, Floats, Floats], Floats]
"""From each row's up, down and failure frequency, all (rows, n), to m results (m, n).

It must be linear in each row's values, as the probability of any logic is.
"""

_TOLERANCE = 1e-9
_MOST_PERIODS = 10_000_000
_MAX_DATES = 300_000
_MAX_NESTED_PIECES = 200_000


class Cycle(NamedTuple):
    length: float
    members: list[RowSteadyState]

    @property
    def row_count(self) -> int:
        return sum(len(steady.rows) for steady in self.members)

    def mean(self, curve: Curve) -> Floats:
        rate = max(steady.fastest_rate for steady in self.members)
        return integrate(curve, self.edges, _TOLERANCE, rate) / self.length

    @property
    def edges(self) -> Floats:
        kinks = merged([np.array([0.0, self.length]), *(each.kinks(self.length) for each in self.members)])
        return kinks[kinks <= self.length]


def cycles_of(curves: RowCurves) -> list[Cycle]:
    """The periodic rows, grouped so that no two groups share a cycle."""
    by_period: dict[float, list[RowSteadyState]] = {}
    for steady in curves.steady_states:
        if steady.period:
            by_period.setdefault(steady.period, []).append(steady)
    cycles: list[Cycle] = []
    for period, steady_states in sorted(by_period.items()):
        check_time()
        joined, apart = Cycle(period, steady_states), []
        for cycle in cycles:
            pairs = itertools.product(_bases(steady_states), _bases(cycle.members))
            if any(common_cycle(pair, _MOST_PERIODS // 100) < math.inf for pair in pairs):
                length = common_cycle((joined.length, cycle.length), _MOST_PERIODS)
                joined = Cycle(length, cycle.members + joined.members)
                if sum(length / each for each in {steady.period for steady in joined.members}) > _MAX_DATES:
                    raise _too_long(joined, curves)
            else:
                apart.append(cycle)
        cycles = [*apart, joined]
    return cycles


def _bases(steady_states: list[RowSteadyState]) -> set[float]:
    return {period for steady in steady_states for period in steady.bases or (steady.period,)}


def long_run_mean(curves: RowCurves, measure: Measure, *, with_frequency: bool = False) -> Floats:
    """The m results of `measure`. Frequencies are all 0 unless they are asked for."""
    state = np.zeros((3, len(curves), 1))
    state[0] = 1.0
    for steady in curves.steady_states:
        if not steady.period:
            _fill(state, steady, np.zeros(1), with_frequency)
    nested = []
    for cycle in cycles_of(curves):
        if cycle.row_count > 1:
            nested.append(cycle)
        else:
            state[:, cycle.members[0].rows[0], 0] = _own_mean(cycle, with_frequency)
    if len(nested) > 1 and math.prod(18 * len(cycle.edges) for cycle in nested) > 18 * _MAX_NESTED_PIECES:
        raise _too_long(nested[-1], curves)
    return _mean(nested, state, measure, with_frequency)[:, 0]


def _fill(state: Floats, steady: RowSteadyState, t: Floats, with_frequency: bool) -> None:
    up, down, frequency = steady.curve(t)
    state[0, steady.rows], state[1, steady.rows] = up, down
    state[2, steady.rows] = frequency if with_frequency else 0.0


def _own_mean(cycle: Cycle, with_frequency: bool) -> Floats:
    wanted = np.array([True, True, with_frequency])[:, None]
    steady = cycle.members[0]
    return cycle.mean(lambda t: np.where(wanted, np.vstack(steady.curve(t)), 0.0))


def _mean(cycles: Sequence[Cycle], state: Floats, measure: Measure, with_frequency: bool) -> Floats:
    """The mean (m, n) over the cycles' phases, for each of the n columns of `state`."""
    if not cycles:
        return np.atleast_2d(measure(*state))
    cycle, columns = cycles[0], state.shape[2]

    def at(t: Floats) -> Floats:
        check_time()
        spread = np.tile(state, len(t))
        for steady in cycle.members:
            _fill(spread, steady, np.repeat(t, columns), with_frequency)
        results = _mean(cycles[1:], spread, measure, with_frequency)
        return results.reshape(-1, len(t), columns).transpose(0, 2, 1)

    return cycle.mean(lambda t: in_slices(at, t, VALUES_AT_ONCE // state[0].size))


def _too_long(cycle: Cycle, curves: RowCurves) -> LimitError:
    row = curves.components[cycle.members[-1].rows[0]]
    return LimitError(
        "the periods of the tests and replacements have too long a common cycle for a long-run mean; round "
        "them to multiples of one period, or give a mission time to RBD_MEAN_AVAIL or MC_MEAN_AVAIL",
        row.place("Replace every" if row.test_every is None else "Test every"),
    )
