"""What a test itself does to a unit: it takes it out of service, or fails it."""

import math

import numpy as np

from sdfxl.engines.component.base import Pair, SteadyState, Unit
from sdfxl.engines.component.calendar import dates, repeated
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.unrepaired import Ageing
from sdfxl.laws import Exponential, Floats, Law
from sdfxl.model.calendar import SAME_INSTANT


class OutageAtTests(Unit):
    """With some probability, each test puts the unit down for a time that ends before the next."""

    def __init__(self, probability: float, outage: Law, first: float, period: float) -> None:
        self._probability, self._outage, self._first, self._period = probability, outage, first, period
        self._marks = np.append(0.0, Duration(outage).narrow_marks)
        self.fastest_rate = 0.0 if Duration(outage).is_fixed else math.inf

    def at(self, t: Floats) -> Pair:
        since = t * (1 - SAME_INSTANT) - self._first
        up, down = self._in_period(since)
        return np.where(since > 0, up, 1.0), np.where(since > 0, down, 0.0)

    def _in_period(self, since: Floats) -> Pair:
        phase, share = since % self._period, self._probability
        return 1 - share + share * self._outage.cdf(phase), share * self._outage.sf(phase)

    def kinks(self, until: float) -> Floats:
        return repeated(self._first + self._marks, self._period, until)

    def steady_state(self) -> SteadyState:
        frequency, kinks = self._probability / self._period, (self._first + self._marks) % self._period
        return SteadyState(
            lambda t: (*self._in_period(t - self._first), frequency + 0 * t),
            self._period,
            kinks,
            sudden=True,
        )

    def has_settled(self, t: float) -> bool:
        return t > self._first


class FailingAtTests(Ageing):
    """Each test fails the unit, for good, with some probability."""

    def __init__(self, probability: float, first: float, period: float) -> None:
        super().__init__((1.0, 0.0), Duration(Exponential(0.0)))
        self._log_passes, self._first, self._period = np.log1p(-probability), first, period

    def _log_sf(self, t: Floats) -> Floats:
        tests = np.ceil((t * (1 - SAME_INSTANT) - self._first) / self._period)
        return np.where(tests > 0, tests * self._log_passes, 0.0)

    def kinks(self, until: float) -> Floats:
        all_failed = self._first - 750 * self._period / self._log_passes
        return dates(self._first, self._period, min(until, all_failed))

    @property
    def last_moment(self) -> float:
        return self._first if self._log_passes == -math.inf else math.inf
