"""A life or a repair as the calendar sees it: with use and dormant failures folded in."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfxl.engines.component.base import FLOOR, NO_TIMES, Pair
from sdfxl.engines.quadrature import integrate_to_infinity
from sdfxl.laws import Exponential, Fixed, Floats, Law
from sdfxl.model.calendar import SAME_INSTANT

_EARLY = np.array([FLOOR * 1e-5, 1e-20, 1e-9, 1e-3, 0.1, 0.5])
_LATE = np.array([0.1, 1e-3, 1e-9, 1e-20, FLOOR * 1e-5])
_LONGEST = 1e300


@dataclass(frozen=True)
class Duration:
    """The time until a law runs out or a constant `side_rate` strikes, whichever comes first."""

    law: Law
    side_rate: float = 0.0

    def log_sf(self, t: Floats) -> Floats:
        return self._own_log_sf(t) - self.side_rate * t

    def tails(self, t: Floats) -> Pair:
        """That it lasts beyond t, and that it has ended."""
        log_sf = self.log_sf(t)
        return np.exp(log_sf), 0.0 - np.expm1(log_sf)

    def exact_tails(self, t: Floats) -> Pair:
        """The same with no allowance for rounding at the end of a fixed time, for tabulating up to it."""
        return self.tails(t / (1 + SAME_INSTANT) if self.atom[1] else t)

    def between(self, start: Floats, end: Floats) -> Floats:
        """That it ends after `start` and no later than `end`."""
        before = self.log_sf(start)
        return np.where(before > -np.inf, np.exp(before) * -np.expm1(self.log_sf(end) - before), 0.0)

    def hazard(self, t: Floats) -> Floats:
        """Leaves out the certain end of a fixed time."""
        return self._own_hazard(t) + self.side_rate

    def density(self, t: Floats) -> Floats:
        sf = self.exact_tails(t)[0]
        return np.where(sf > 0, sf * self.hazard(t), 0.0)

    def bounded_density(self, t: Floats, within: float) -> Floats:
        """An infinite density at the law's start is spread evenly over a short time, to keep its integral."""
        if (peak := self._infinite_at) is None:
            return self.density(t)
        mean = self.between(np.array(peak), np.array(peak + within)) / within
        return np.where((t >= peak) & (t < peak + within), mean, self.density(t))

    @cached_property
    def _infinite_at(self) -> float | None:
        start = self.law.quantile(0.0)
        return float(start) if np.isinf(self._own_hazard(start)) else None

    @property
    def atom(self) -> tuple[float, float]:
        """The one time that has a probability of its own, and that probability; else zeros."""
        if isinstance(self.law, Fixed):
            return self.law.value, math.exp(-self.side_rate * self.law.value)
        return 0.0, 0.0

    @property
    def is_fixed(self) -> bool:
        return self.atom[1] == 1

    @property
    def renewed_by_tests(self) -> bool:
        """A unit that works at a test is as good as new after it."""
        return isinstance(self.law, Exponential)

    @property
    def kinks(self) -> Floats:
        return np.array(self.law.kinks)

    @property
    def start(self) -> float:
        """It cannot end earlier."""
        return 0.0 if self.side_rate else float(self.law.quantile(0.0))

    @property
    def end(self) -> float:
        """It cannot end later."""
        return float(self.law.inverse_sf(0.0))

    def quantile(self, p: float) -> float:
        """Only roughly, where two causes compete or follow each other."""
        return min(self._own_quantile(p), float(Exponential(self.side_rate).quantile(p)))

    @cached_property
    def landmarks(self) -> Floats:
        """Rising times between which nothing narrow can hide. Past the last, nothing is left."""
        own, side = self._own_landmarks(), landmarks_of(Exponential(self.side_rate))
        marks = np.union1d(own, side)
        return marks[marks <= min(own[-1], side[-1])]

    @cached_property
    def narrow_marks(self) -> Floats:
        """The kinks, and the landmarks too if it ends within a short stretch of time."""
        return self.landmarks if self.is_narrow else self.kinks

    @property
    def spread(self) -> float:
        return self._own_quantile(0.85) - self._own_quantile(0.15)

    @property
    def is_narrow(self) -> bool:
        return self.spread < self._own_quantile(0.5) / 4

    @cached_property
    def mean(self) -> float:
        if not self.side_rate:
            return self._own_mean()
        return integrate_to_infinity(lambda t: self.tails(t)[0], lambda _: self.narrow_marks, 1e-12)

    def _own_log_sf(self, t: Floats) -> Floats:
        return self.law.log_sf(t * (1 + SAME_INSTANT) if isinstance(self.law, Fixed) else t)

    def _own_hazard(self, t: Floats) -> Floats:
        return np.zeros_like(t) if isinstance(self.law, Fixed) else self.law.hazard(t)

    def _own_quantile(self, p: float) -> float:
        return float(self.law.quantile(p))

    def _own_landmarks(self) -> Floats:
        return landmarks_of(self.law)

    def _own_mean(self) -> float:
        return self.law.mean


def landmarks_of(law: Law) -> Floats:
    marks = np.concatenate([law.quantile(_EARLY), law.inverse_sf(_LATE), law.kinks or NO_TIMES])
    return np.unique(np.minimum(marks, _LONGEST))
