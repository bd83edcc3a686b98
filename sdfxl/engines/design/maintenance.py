"""Two classic decisions that need no system: the size of a stock, and the age of replacement."""

import bisect
import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaincc

from sdfxl.engines.quadrature import running_integrals
from sdfxl.errors import LimitError
from sdfxl.laws import Fixed, Floats, Law

_MAX_DEMAND = 1e9
_TRIALS = 1e30
_WORTHWHILE = 1e-13  # a smaller relative saving is lost in rounding


def spares_needed(demand: float, confidence: float) -> int:
    """The least stock that covers a Poisson demand of this mean with that probability."""
    if demand > _MAX_DEMAND:
        raise LimitError(
            "the mean demand is {demand:.3g} spares; check that the rate and the time share a unit",
            demand=demand,
        )

    def covers(stock: int) -> bool:
        # The Poisson tail as the limit of a binomial one: scipy's own is 4 % out at a mean of 1e7.
        shape = stock + 1, _TRIALS, demand / _TRIALS
        return bool(betainc(*shape) <= 1 - confidence if confidence > 0.5 else betaincc(*shape) >= confidence)

    return bisect.bisect_left(range(int(demand + 10 * math.sqrt(demand)) + 50), True, key=covers)


def replacement_age(law: Law, planned_cost: float, failure_cost: float) -> float:
    """The age that minimises the long-run cost per time; infinite if running to failure is cheapest."""
    if planned_cost >= failure_cost or not 0 < law.mean < math.inf:
        return math.inf
    if isinstance(law, Fixed):
        return law.value * (1 - 1e-9)  # at that very age it has already failed
    extra = failure_cost - planned_cost

    tails = np.concatenate([np.geomspace(1e-300, 1e-17, 60), np.geomspace(1e-16, 0.5, 400)])
    ages = np.unique(np.concatenate([law.quantile(tails), law.inverse_sf(tails[60:]), law.kinks]))
    ages = ages[(ages > 0) & np.isfinite(ages)]

    def service(age: Floats | float) -> Floats:
        """The mean time from one replacement to the next."""
        areas = running_integrals(law.sf, np.append(0.0, ages), np.atleast_1d(age), 1e-12)
        return areas.reshape(np.shape(age))

    def cost_rate(age: float) -> float:
        return float((planned_cost + extra * law.cdf(age)) / service(age))

    def slope(age: Floats | float) -> Floats:
        """Has the sign of the cost rate's derivative."""
        return np.minimum(law.hazard(age), 1e200) * service(age) - law.cdf(age) - planned_cost / extra

    slopes = slope(ages)
    turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    minima = [
        brentq(lambda age: float(slope(age)), ages[at], ages[at + 1], xtol=1e-300, rtol=1e-14) for at in turns
    ]
    best = min([*minima, *law.kinks], key=cost_rate, default=math.inf)
    pays = best < math.inf and cost_rate(best) < failure_cost / law.mean * (1 - _WORTHWHILE)
    return float(best) if pays else math.inf
