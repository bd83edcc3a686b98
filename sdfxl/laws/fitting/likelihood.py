"""The log-likelihood of censored and truncated lives."""

import math

import numpy as np

from sdfxl.laws.base import Floats
from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.families import Ages, Family
from sdfxl.limits import check_time

IMPOSSIBLE = -1e100
"""Stands for the logarithm of 0, in a form that searches can still subtract and multiply."""
_NARROW = 1e-7
"""Relative width below which an interval counts as its density times its width."""


def _total(counts: Floats, terms: Floats) -> float:
    return float(np.add.reduce(counts * terms))  # pairwise, so that the sum of many rows stays smooth


class Likelihood:
    """Counts time in units of the typical failure, so that times of any size give the same search."""

    def __init__(self, family: Family, data: LifeData, log_unit: float | None = None) -> None:
        self.family = family
        failed = np.isfinite(data.until)
        middles = np.log(data.time[failed] / 2 + data.until[failed] / 2)
        typical = float(np.average(middles, weights=data.count[failed]))
        self.log_unit = typical if log_unit is None else log_unit
        self.scatter = math.sqrt(np.average((middles - typical) ** 2, weights=data.count[failed]))
        width = data.until - data.time
        exact, wide = width <= _NARROW * data.time, failed & (width > _NARROW * data.time)
        self._failures = self._tied(data.time[exact] + width[exact] / 2, data.count[exact])
        # Having lasted until entry divides the likelihood by what a survivor multiplies it by.
        ages = np.concatenate([data.time[~failed], data.entry])
        self._survivals = self._tied(ages, np.concatenate([data.count[~failed], -data.count]))
        ends, counts = _merged(data.time[wide] + 1j * data.until[wide], data.count[wide])
        self._intervals = (self._ages(ends.real), self._ages(ends.imag), counts)
        self.rows = len(self._failures[0].values) + len(self._survivals[0].values) + 2 * len(counts)
        narrow = exact & (width > 0)
        self.constant = _total(data.count[narrow], np.log(width[narrow])) - _total(
            self._failures[1], self._failures[0].logs + self.log_unit
        )
        """What the calls leave out: it turns densities of log time into densities of time."""

    def __call__(self, size: float, spread: float) -> float:
        check_time()
        family, total = self.family, 0.0
        for (ages, counts), term in ((self._failures, family.log_density), (self._survivals, family.log_sf)):
            if len(counts):
                total += _total(counts, term(ages, size, spread))
        starts, ends, counts = self._intervals
        if len(counts):
            before, after = family.log_sf(starts, size, spread), family.log_sf(ends, size, spread)
            total += _total(counts, before + np.log(-np.expm1(after - before)))
        return total if IMPOSSIBLE < total < math.inf else IMPOSSIBLE

    def _tied(self, times: Floats, counts: Floats) -> tuple[Ages, Floats]:
        times, counts = _merged(times[times > 0], counts[times > 0])
        return self._ages(times), counts

    def _ages(self, times: Floats) -> Ages:
        values = times / math.exp(self.log_unit)
        return Ages(values, np.log(values))


def _merged(keys: np.ndarray, counts: Floats) -> tuple[np.ndarray, Floats]:
    distinct, which = np.unique(keys, return_inverse=True)
    totals = np.bincount(which, counts, len(distinct))
    return distinct[totals != 0], totals[totals != 0]
