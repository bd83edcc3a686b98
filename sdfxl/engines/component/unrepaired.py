"""Units that stay failed, with any life, and perhaps renewed on set dates while they still work."""

import math
from functools import cached_property

import numpy as np

from sdfxl.engines.component.base import FLOOR, NonRepairable, Pair, Start, SteadyState
from sdfxl.engines.component.calendar import Calendar, Dates
from sdfxl.engines.component.degradation import Degrading
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.quadrature import integrate
from sdfxl.laws import Floats

_EXACT_CYCLES = 4000
"""Averaging the ripple after n cycles moves a mean life by less than 0.03 / n**2, relatively."""


class Ageing(NonRepairable):
    def __init__(self, start: Start, life: Duration) -> None:
        (self._start_up, self._start_down), self._life = start, life

    def at(self, t: Floats) -> Pair:
        return self._from_log(self._log_sf(t))

    def kinks(self, until: float) -> Floats:
        return self._life.narrow_marks

    def steady_state(self) -> SteadyState:
        return SteadyState.constant(0.0, 1.0)

    def has_settled(self, t: float) -> bool:
        return not self.at(np.array([t]))[0].any()

    def log_up_and_hazard(self, t: Floats) -> Pair:
        age = self._age(t)
        hazard = self._life.hazard(age)
        if isinstance(self._life, Degrading) and self._life.is_tabulated:
            hazard = np.where(self._life.log_sf(age) > math.log(1e10 * FLOOR), hazard, np.nan)
        return np.log(self._start_up) + self._log_sf(t), hazard

    @property
    def last_moment(self) -> float:
        return self._life.end if self._start_up else 0.0

    def _age(self, t: Floats) -> Floats:
        return t

    def _log_sf(self, t: Floats) -> Floats:
        return self._life.log_sf(t)

    def _from_log(self, log_sf: Floats) -> Pair:
        return self._start_up * np.exp(log_sf), self._start_down - self._start_up * np.expm1(log_sf)


class RepairedOnce(Ageing):
    """A unit that cannot fail, but may be failed at the start. Its repair begins after `delay`."""

    def __init__(self, start: Start, repair: Duration, delay: float) -> None:
        super().__init__(start[::-1], repair)  # a life, with up and down exchanged
        self._delay = delay

    def at(self, t: Floats) -> Pair:
        return super().at(np.maximum(t - self._delay, 0.0))[::-1]

    def kinks(self, until: float) -> Floats:
        return self._delay + np.append(0.0, super().kinks(until))

    def steady_state(self) -> SteadyState:
        return SteadyState.constant(1.0, 0.0)

    def has_settled(self, t: float) -> bool:
        return not self.at(np.array([t]))[1].any()


class Renewed(Ageing):
    """Survival is the product of that over each stretch between two renewals."""

    def __init__(self, start: Start, life: Duration, tests: Dates, replace_every: float | None) -> None:
        super().__init__(start, life)
        self._renewals = renewals = Calendar(tests, replace_every)
        steps = life.log_sf(renewals.gaps)
        self._log_to_date = np.append(0.0, np.cumsum(steps))
        self._log_a_cycle = float(steps[renewals.head :].sum())
        self._exact_until = renewals.times[renewals.head] + renewals.period * math.ceil(
            _EXACT_CYCLES / math.sqrt(max(renewals.dates_a_cycle, 1))
        )

    def kinks(self, until: float) -> Floats:
        return self._renewals.following(self._life.narrow_marks, min(until, self._all_failed))

    def steady_state(self) -> SteadyState:
        if self._life.log_sf(self._renewals.gaps[self._renewals.head :]).any():
            return super().steady_state()
        return SteadyState.constant(*self._from_log(self._log_to_date[-1]))

    def has_settled(self, t: float) -> bool:
        return t > self._renewals.times[-1] and (not self._log_a_cycle or super().has_settled(t))

    @property
    def last_moment(self) -> float:
        outlived = np.flatnonzero(self._renewals.gaps >= self._life.end)
        return super().last_moment + self._renewals.times[outlived[0]] if len(outlived) else math.inf

    def smoothed_at(self, t: Floats) -> Pair:
        if self._renewals.period == math.inf:
            return self.at(np.minimum(t, self._all_failed))
        log_sf = self._log_sf(np.minimum(t, self._exact_until))
        late = t > self._exact_until
        if late.any() and self._all_failed > self._exact_until:
            log_sf[late] += self._trend(t[late] - self._exact_until) + self._ripple
        return self._from_log(log_sf)

    def smoothed_kinks(self, until: float) -> Floats:
        return np.append(self.kinks(min(until, self._exact_until)), self._exact_until)

    @cached_property
    def _all_failed(self) -> float:
        """A time past which survival underflows."""
        gone = np.flatnonzero(self._log_to_date < -750)
        if len(gone):
            return float(self._renewals.times[gone[0]])
        cycles = 750 / -self._log_a_cycle if self._log_a_cycle else math.inf
        return float(self._renewals.times[-1] + cycles * self._renewals.period)

    def _trend(self, span: Floats) -> Floats:
        return self._log_a_cycle * (span / self._renewals.period)

    @cached_property
    def _ripple(self) -> float:
        """The logarithm of the mean, over a cycle, of survival divided by its trend."""
        calendar = self._renewals
        start, log_at_start = calendar.times[calendar.head], self._log_to_date[calendar.head]
        edges = np.append(self.kinks(calendar.times[-1]), calendar.times[-1])

        def over_trend(t: Floats) -> Floats:
            return np.exp(self._log_sf(t) - log_at_start - self._trend(t - start))

        return math.log(integrate(over_trend, edges[edges >= start], 1e-12) / calendar.period)

    def _age(self, t: Floats) -> Floats:
        return self._renewals.locate(t)[2]

    def _log_sf(self, t: Floats) -> Floats:
        cycles, date, age = self._renewals.locate(t)
        whole = np.where(cycles > 0, cycles * self._log_a_cycle, 0.0)
        return whole + self._log_to_date[date] + self._life.log_sf(age)
