"""Block replacement with repair, and failures noticed at once.

Just after a replacement date a unit is either new or in repair, with some time left. Within a
period, its curve is that of the renewal equations, delayed by that time. The failures of one
period then give the time left at the next date, until two periods agree.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdfxl.engines.component.base import FLOOR, OutOfReachError, Pair, Start, SteadyState, Triple, Unit
from sdfxl.engines.component.calendar import Calendar
from sdfxl.engines.component.convolution import Distribution
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.piecewise import Piecewise, tabulate
from sdfxl.engines.component.renewal import DOWN, FREQUENCY, UP, AlternatingRenewal, RenewalSolution
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT

_TOLERANCE = 2e-8
_SETTLED = 3e-8
_WORST_ERROR = 5e-6
_MAX_PERIODS = 400
_MAX_PANELS = 40_000


class _PeriodStart(NamedTuple):
    """The unit at the start of a period."""

    new: float
    time_left: Distribution


class BlockReplacement(Unit):
    def __init__(self, start: Start, life: Duration, repair: Duration, period: float) -> None:
        if life.atom[1] and life.atom[0] <= period * (1 + SAME_INSTANT):
            raise OutOfReachError("a FIXED life shorter than Replace every, with repair, has no exact method")
        self._start_up, self._start_down = start
        self._life, self._repair, self._period = life, repair, period
        self._calendar = Calendar((), period)
        self._first = AlternatingRenewal(start, life, repair)
        self._periods: list[tuple[_PeriodStart, Piecewise]] = []
        self._settled = False

    @cached_property
    def _solution(self) -> RenewalSolution:
        solution = RenewalSolution(self._life, self._repair, with_frequency=True)
        solution.reach(self._period, stop_when_settled=False)
        return solution

    def at(self, t: Floats) -> Pair:
        cycles, date, since = self._calendar.locate(t)
        self._reach((cycles + date).max())
        numbers = np.minimum(cycles + date, max(len(self._periods) - 1, 1)).astype(np.int64)
        values = np.empty((2, len(t)))
        for number in np.unique(numbers):
            chosen = numbers == number
            within = since[chosen]
            if number and self._periods[number][0].time_left.atom_mass:  # a repair that ends now has ended
                within = np.minimum(within + SAME_INSTANT * t[chosen], self._period)
            values[:, chosen] = self._periods[number][1](within)[:2] if number else self._first.at(within)
        up, down = np.minimum(values, 1.0)
        return up, down

    def kinks(self, until: float) -> Floats:
        return self._calendar.following(self._landmarks, until)

    def steady_state(self) -> SteadyState:
        if self._start_down:  # the long run forgets the start, and comes sooner from a new unit
            return BlockReplacement((1.0, 0.0), self._life, self._repair, self._period).steady_state()
        self._reach(math.inf)
        last = self._periods[-1][1]

        def curve(t: Floats) -> Triple:
            up, down, frequency = last(t % self._period)
            return np.minimum(up, 1.0), np.minimum(down, 1.0), frequency

        return SteadyState(curve, self._period, np.append(0.0, self._landmarks))

    def has_settled(self, t: float) -> bool:
        self._reach(min(t / self._period, _MAX_PERIODS - 1))
        return self._settled and t >= len(self._periods) * self._period

    @cached_property
    def _landmarks(self) -> Floats:
        marks = self._solution.landmarks(self._period)
        return marks[marks < self._period]

    def _reach(self, number: float) -> None:
        while number and len(self._periods) <= number and not self._settled:
            panels = sum(len(curve.series) for _, curve in self._periods)
            if len(self._periods) >= _MAX_PERIODS or panels > _MAX_PANELS:
                raise OutOfReachError(
                    "its repairs are too long beside Replace every to settle in {count} periods",
                    count=len(self._periods),
                )
            if self._periods:
                start = self._next_start(*self._periods[-1])
            else:
                start = _PeriodStart(self._start_up, self._solution.repair_law.scaled(self._start_down))
            self._periods.append((start, self._curve_from(start)))
            self._settled = len(self._periods) > 1 and self._agree(start, self._periods[-2][0])

    def _curve_from(self, start: _PeriodStart) -> Piecewise:
        from_new, time_left = self._solution.from_new, start.time_left

        def curve(t: Floats) -> Floats:
            values = start.new * from_new(t) + time_left.delayed(from_new, t)
            values[DOWN] += time_left.beyond(t)
            return values

        shifted = from_new.edges + time_left.atom if time_left.atom_mass else ()
        edges = np.concatenate([from_new.edges, shifted, self._repair.narrow_marks])
        edges = np.append(edges[edges < self._period], self._period)
        return tabulate(curve, edges, self._solution.finest, _TOLERANCE, density=(False, False, True))

    def _next_start(self, start: _PeriodStart, curve: Piecewise) -> _PeriodStart:
        """The repairs that outlast the period must add up to the chance of being down: a check of both."""
        period, repair, earlier = self._period, self._solution.repair_law, start.time_left
        failures = curve.channel(FREQUENCY)
        narrow = np.add.outer(np.append(self._landmarks, 0.0), self._repair.narrow_marks).ravel()
        edges = np.concatenate([[period, period + repair.end], period + self._repair.landmarks, narrow])
        table = tabulate(
            lambda t: repair.delayed(failures, t) + earlier.density(t),
            edges[edges >= period],
            0.0,
            _TOLERANCE,
            density=True,
        )
        waiting = earlier.atom > period * (1 + SAME_INSTANT)
        time_left = Distribution(
            Piecewise(table.edges - period, table.series),
            earlier.atom - period if waiting else 0.0,
            earlier.atom_mass if waiting else 0.0,
        )
        up, down = curve(np.array([period]))[[UP, DOWN], 0]
        if not waiting and earlier.atom >= period * (1 - SAME_INSTANT):
            up, down = up + earlier.atom_mass, max(down - earlier.atom_mass, time_left.mass)
        if abs(time_left.mass - down) > _WORST_ERROR * down + 1e7 * FLOOR:
            raise OutOfReachError("its replacements and repairs cannot be computed to the stated accuracy")
        return _PeriodStart(up / (up + down), time_left.scaled(down / (up + down) / (time_left.mass or 1.0)))

    def _agree(self, one: _PeriodStart, other: _PeriodStart) -> bool:
        times = np.append(0.0, self._repair.quantile(0.5) * np.array([0.1, 0.3, 0.6, 0.9]))
        first, second = (np.append(each.time_left.beyond(times), each.new) for each in (one, other))
        return bool(np.all(np.abs(first - second) <= _SETTLED * first + 1e7 * FLOOR))
