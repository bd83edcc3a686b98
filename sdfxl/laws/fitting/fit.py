"""Fitting one family, or ranking all of them."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sdfxl.errors import InputError, LimitError
from sdfxl.laws.base import Floats, Law
from sdfxl.laws.fitting.bounds import ConfidenceRegion
from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.families import FAMILIES, Family
from sdfxl.laws.fitting.likelihood import Likelihood
from sdfxl.laws.fitting.mle import maximise
from sdfxl.laws.fitting.surrogate import quick_start
from sdfxl.messages import Message


class Estimate(NamedTuple):
    """A value with its 95 % likelihood-ratio bounds."""

    value: float
    low: float
    high: float


class Fit:
    """The law of greatest likelihood in one family."""

    def __init__(self, family: Family, data: LifeData) -> None:
        self.family = family.name
        # The searches pass through laws that make the data impossible.
        with np.errstate(all="ignore"):
            self._likelihood = likelihood = Likelihood(family, data)
            self._surface, start = quick_start(likelihood, data)
            self._mle = mle = maximise(self._surface, family, start)
            self.log_likelihood = likelihood(mle.size, mle.spread) + likelihood.constant
        self.law: Law = family.law(mle.size, mle.spread).scaled(math.exp(likelihood.log_unit))
        self.text = self.law.text_in(data.unit)
        count, freedom = family.parameter_count, data.units - family.parameter_count - 1
        correction = 2 * count * (count + 1) / freedom if freedom > 0 else math.inf
        self.aicc = 2 * count - 2 * self.log_likelihood + correction

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Each parameter by its name, then Mean and B10."""
        mle, log_unit, estimates = self._mle, self._likelihood.log_unit, {}
        with np.errstate(all="ignore"):
            region = ConfidenceRegion(self._surface, mle, self._likelihood.family.spreads)
            for name, (level, value) in self._likelihood.family.quantities().items():
                low, high = (value(bound, log_unit) for bound in region.bounds(level))
                best = self.law.parameters.get(name, value(level(mle.size, mle.spread), log_unit))
                estimates[name] = Estimate(best, low, high)
        return estimates

    def band(self, times: Floats) -> tuple[Floats, Floats]:
        """The 95 % likelihood-ratio bounds of the cumulative hazard, at each time on its own."""
        family, bounds = self._likelihood.family, np.array([times, times])
        with np.errstate(all="ignore"):
            region = ConfidenceRegion(self._surface, self._mle, family.spreads)
            for index in np.flatnonzero((times > 0) & np.isfinite(times)):
                log_age = math.log(times[index]) - self._likelihood.log_unit
                bounds[:, index] = np.exp(region.bounds(partial(family.log_hazard, log_age)))
        fitted = -self.law.log_sf(times)
        return np.minimum(bounds[0], fitted), np.maximum(bounds[1], fitted)


class Ranking(NamedTuple):
    fits: tuple[Fit, ...]
    """By increasing AICc."""
    refused: dict[str, Message]
    """Why each other family could not be fitted."""


def fit_law(family: str, data: LifeData) -> Fit:
    """`family` is a key of FAMILIES, or "best"."""
    if family == "best":
        return rank_fits(data).fits[0]
    _check_life(data)
    if FAMILIES[family].parameter_count == 2:
        require_ages(data)
    if FAMILIES[family].parameter_count == 2 and data.time.max() <= data.until.min():
        raise InputError(
            "the data cannot fix two parameters: every unit could have failed at the same age, {age:g}; "
            "give at least two different failure times, or fit exponential",
            age=data.until.min(),
        )
    return Fit(FAMILIES[family], data)


def rank_fits(data: LifeData) -> Ranking:
    """Every family that can be fitted. Refuses if none can."""
    fits, refused = [], {}
    for family in FAMILIES:
        try:
            fits.append(fit_law(family, data))
        except LimitError:
            raise
        except InputError as error:
            refused[family] = error.cause
    if not fits:
        raise InputError(refused["exponential"])
    return Ranking(tuple(sorted(fits, key=lambda fit: fit.aicc)), refused)


def require_ages(data: LifeData) -> None:
    if not data.ages_are_known:
        raise InputError(
            "Breakdowns over a running time fix only a constant rate; fit exponential, or give the age at "
            "each failure"
        )


def _check_life(data: LifeData) -> None:
    if not data.failures:
        exposure = float(data.count @ (data.time - data.entry))
        rate = -math.log(0.05) / exposure if exposure else 0.0
        bound = Message(" (at 95 %, a constant rate is below {rate:.3g})", rate=rate) if rate else ""
        raise InputError(
            "the data hold no failure, so no law can be fitted{bound}; give at least one failure", bound=bound
        )
    if (data.time <= data.entry).all():
        raise InputError(
            "no unit is known to have worked for any time while it was watched, so the life could be as "
            "short as one likes; add the units that still worked, or the failure times"
        )
