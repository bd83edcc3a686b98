"""The mean and percentiles of a sample of runs, each with the 95 % interval of its sampling error."""

import math

import numpy as np
from scipy.special import bdtr

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.simulation.intervals import ceiling_over, mean_of
from sdfxl.laws import Floats

_TAIL = 0.025


def percentile(ordered: Floats, p: float, highest: float) -> Estimate[float]:
    """The order statistics that bracket it, for any law. Too few runs leave a bound at 0 or `highest`."""
    n = len(ordered)
    reach = 6 * math.sqrt(n * p * (1 - p)) + 10
    counts = np.arange(max(math.floor(n * p - reach), 0), min(math.ceil(n * p + reach), n) + 1)
    low, high = counts[np.searchsorted(bdtr(counts, n, p), [_TAIL, 1 - _TAIL])].tolist()
    value = ordered[min(max(math.ceil(n * p) - 1, 0), n - 1)]
    return Estimate(
        float(value), float(ordered[low - 1]) if low else 0.0, float(ordered[high]) if high < n else highest
    )


def mean(ordered: Floats, highest: float) -> Estimate[float]:
    """The simulation's interval, which allows for one more run beyond the largest, and so for skewness."""
    if len(ordered) == 1:
        return Estimate(float(ordered[0]), 0.0, highest)
    if ordered[0] == ordered[-1] or ordered[-1] == math.inf:
        return Estimate(*[float(ordered[-1])] * 3)
    n, sample = len(ordered), ordered / ordered[-1]
    ceiling = np.minimum(ceiling_over(np.ones(1), np.array([n])) * _headroom(ordered), highest / ordered[-1])
    estimate = mean_of(n, np.array([sample.sum()]), np.array([sample @ sample]), ceiling)
    return Estimate(*(float(each[0] * ordered[-1]) for each in estimate))


def is_heavy_tailed(ordered: Floats) -> bool:
    """As far as the sample goes, its tail is one whose variance is infinite."""
    return _hill(ordered) > 0.5


def _headroom(ordered: Floats) -> float:
    """Under a Pareto tail, a value beyond the largest is on average this many times as large."""
    return 1 / (1 - min(_hill(ordered), 0.9))


def _hill(ordered: Floats) -> float:
    """Hill's estimate of one over the index of the upper tail, from the largest sqrt(n) values."""
    tail = ordered[-math.isqrt(len(ordered)) - 1 :]
    if len(tail) < 3 or not 0 < tail[0] <= tail[-1] < math.inf:
        return 0.0
    return float(np.log(tail[1:] / tail[0]).mean())
