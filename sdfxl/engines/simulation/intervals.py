"""95 % intervals that hold with few failures or none, and with skewed downtimes.

Each bound is a quantile of the mean of the sample and one made-up history, under flat Dirichlet weights: a
history worth 0 for the lower bound, and one worth a ceiling for the upper. The quantile is that of the beta
law with the same mean and variance. For yes-or-no outcomes this is exactly Clopper and Pearson's interval.
"""

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.laws import Floats

_TAIL = 0.025


def _quantile(runs: int, total: Floats, squares: Floats, made_up: float, level: float) -> Floats:
    from scipy.special import betaincinv

    mean = (total + made_up) / (runs + 1)
    spread = (squares + made_up) / (runs + 1) - mean * mean
    with np.errstate(all="ignore"):
        weight = np.clip(mean * (1 - mean) * (runs + 2) / np.maximum(spread, 0.0) - 1, 1.0, 1e15)
        return np.where((mean > 0) & (mean < 1), betaincinv(mean * weight, (1 - mean) * weight, level), mean)


def mean_of(runs: int, total: Floats, squares: Floats, ceiling: Floats | float) -> Estimate[Floats]:
    """For values from 0 to `ceiling`, given their sum and the sum of their squares."""
    value, total, squares = total / runs, total / ceiling, squares / ceiling / ceiling
    low = ceiling * _quantile(runs, total, squares, 0.0, _TAIL)
    high = ceiling * _quantile(runs, total, squares, 1.0, 1 - _TAIL)
    return Estimate(value, np.minimum(low, value), np.maximum(high, value))


def proportion(runs: int, count: Floats) -> Estimate[Floats]:
    return mean_of(runs, count, count, 1.0)


def ceiling_over(largest: Floats, seen: Floats) -> Floats:
    """How large the next value might be, after `seen` above 0: the fewer, the further past them all."""
    seen = np.maximum(seen, 1)
    return largest * (1 + 10 / seen + 100 / seen**3)


def fraction_ceiling(largest: Floats, seen: Floats) -> Floats:
    """For fractions of a time. If none was above 0, nothing is known but that they are at most 1."""
    return np.where(largest > 1e-150, np.minimum(ceiling_over(largest, seen), 1.0), 1.0)


def mean_losses(runs: int, tables: dict[str, np.ndarray], unseen: Floats) -> Estimate[Floats]:
    """Of the kernel's rewards, which are fractions. A history might lose `unseen` more than any did."""
    sums, peaks = tables["reward_sums"], tables["reward_peak"]["value"]
    ceiling = np.minimum(fraction_ceiling(peaks, sums["seen"]) + unseen, 1.0)
    return mean_of(runs, sums["total"], sums["squares"], ceiling)


def both_sides_of(losses: Estimate[Floats], reward: np.int64) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """What is kept and what is lost, of one reward."""
    value, low, high = (each[..., reward].ravel() for each in losses)
    return Estimate(1 - value, 1 - high, 1 - low), Estimate(value, low, high)


def complementary(
    first: Estimate[Floats], second: Estimate[Floats]
) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """Two estimates that sum to 1 keep their values, and both take the interval of the smaller."""

    def bounded(own: Estimate[Floats], other: Estimate[Floats], keeps: np.ndarray) -> Estimate[Floats]:
        low, high = np.where(keeps, own.low, 1 - other.high), np.where(keeps, own.high, 1 - other.low)
        return Estimate(own.value, np.minimum(low, own.value), np.maximum(high, own.value))

    smaller = first.value <= second.value
    return bounded(first, second, smaller), bounded(second, first, ~smaller)
