"""Standbys of any law that wake at the first failure among several running rows, while the others run on.

Given which row failed first, and when, all rows are independent. So each outcome is one integral.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfxl.engines.exact.convolution import NEGLIGIBLE, Standby, either, expectation, summed_kinks
from sdfxl.engines.exact.interpolation import closeness
from sdfxl.engines.exact.submodels import jointly
from sdfxl.engines.markov.graph import Indices
from sdfxl.engines.quadrature import in_slices
from sdfxl.laws import Floats, Law

_FOR_EVER = 1e290
_TIMES_AT_ONCE = 32


class FirstFailureStandby:
    """`running` come first in the patterns, and have no fixed life. `classes` groups the patterns."""

    def __init__(self, running: Sequence[Standby], waiting: Sequence[Standby], classes: Indices) -> None:
        self._running, self._waiting = running, waiting
        self._members = np.eye(classes.max() + 1)[classes].T
        firsts, laters = ([kink for unit in each for kink in unit.kinks] for each in (running, waiting))
        self.kinks = summed_kinks(firsts, laters)

    def at(self, t: Floats) -> Floats:
        """(classes, times)."""
        return in_slices(self._at, np.minimum(t, _FOR_EVER), _TIMES_AT_ONCE)

    def _at(self, t: Floats) -> Floats:
        total = self._members @ (self._never_called(t) + self._called_at_once(t))
        breaks = np.hstack(
            [_landmarks(self._running) + 0 * t[:, None], t[:, None] - _landmarks(self._waiting)]
        )
        known, noise = total + 1e5 * NEGLIGIBLE, 10 * closeness(t, self.kinks)
        for first, unit in enumerate(self._running):
            for law, units in unit.lives:
                called = partial(self._called_at, t, first, law)
                total += units * expectation(law, called, t, breaks, known / units, noise)
        return total

    def _never_called(self, t: Floats) -> Floats:
        running = [either(unit.log_intact + unit.log_sf(t)) * [[0.0], [1.0]] for unit in self._running]
        return jointly([*running, *(either(unit.log_waiting(t)) for unit in self._waiting)])

    def _called_at_once(self, t: Floats) -> Floats:
        """Summed over which is the first row, in order, to be failed at time 0."""
        rows = [either(unit.log_intact + unit.log_sf(t)) for unit in (*self._running, *self._waiting)]
        total = np.zeros((2 ** len(rows), len(t)))
        for first, unit in enumerate(self._running):
            rows[first] = np.outer([-math.expm1(unit.log_intact), 0.0], np.ones(len(t)))
            total += jointly(rows)
            rows[first] = math.exp(unit.log_intact) * either(unit.log_sf(t))
        return total

    def _called_at(self, times: Floats, first: int, cause: Law, which: Indices, s: Floats) -> Floats:
        """The classes at those times, and that nothing failed before one unit of row `first` did, at s."""
        rows, t = [], times[which]
        for index, unit in enumerate(self._running):
            log_lasted = (unit.rivals(cause) if index == first else unit).log_sf(s)
            log_goes_on = np.minimum(unit.log_sf(t) - np.maximum(log_lasted, -1e300), 0.0)
            onward = np.array([[1.0], [0.0]]) if index == first else either(log_goes_on)
            rows.append(np.exp(unit.log_intact + log_lasted) * onward)
        for unit in self._waiting:
            rows.append(either(unit.log_starts + unit.log_waiting(s) + unit.log_sf(t - s)))
        return self._members @ jointly(rows)


def _landmarks(units: Sequence[Standby]) -> Floats:
    likely = [unit.outlived_at(chance) for unit in units if unit.lives for chance in (0.999, 0.001)]
    return np.unique([*likely, *(kink for unit in units for kink in unit.kinks)])
