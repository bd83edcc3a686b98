"""The likelihood of many rows, made quick: a Chebyshev surrogate, to 1e-6 near its maximum."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial, chebyshev

from sdfxl.errors import InputError, LimitError
from sdfxl.laws.base import Floats
from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.likelihood import Likelihood
from sdfxl.laws.fitting.mle import SIZES, Mle, Profile, Surface, first_guess, maximise

MANY_ROWS = 2000
_STANDARD_ERRORS = 3.0
_TOLERANCE = 1e-6
_DEGREES = (6, 10, 20)


@dataclass(frozen=True)
class _Surrogate:
    """Chebyshev terms on a strip that follows the profile. Outside it, the likelihood itself answers."""

    likelihood: Likelihood
    middle: Mle
    profile: Polynomial
    terms: Floats

    def point(self, across: float, along: float) -> tuple[float, float]:
        size = self.profile(along) + across * _STANDARD_ERRORS * self.middle.size_error
        return float(size), self.middle.spread + along * _STANDARD_ERRORS * self.middle.spread_error

    def __call__(self, size: float, spread: float) -> float:
        along = (spread - self.middle.spread) / (_STANDARD_ERRORS * self.middle.spread_error)
        across = (size - self.profile(along)) / (_STANDARD_ERRORS * self.middle.size_error)
        if max(abs(across), abs(along)) > 1:
            return self.likelihood(size, spread)
        orders = np.arange(len(self.terms))
        return float(np.cos(orders * math.acos(across)) @ self.terms @ np.cos(orders * math.acos(along)))


def quick_start(likelihood: Likelihood, data: LifeData) -> tuple[Surface, Mle]:
    """The surface to search, and where to start. With many rows, a fit of rounded times shows where."""
    if likelihood.rows < MANY_ROWS or likelihood.family.parameter_count == 1 or not likelihood.scatter > 0:
        return likelihood, first_guess(likelihood)
    step = min(likelihood.scatter, 1.0) / 40
    time, until, entry = np.exp(np.round(np.log([data.time, data.until, data.entry]) / step) * step)
    rough = Likelihood(likelihood.family, LifeData(time, until, data.count, entry), likelihood.log_unit)
    try:
        mle = maximise(rough, rough.family, first_guess(rough))
    except LimitError:
        raise
    except InputError:
        return likelihood, first_guess(likelihood)
    return _surrogate(likelihood, rough, mle) or likelihood, mle


def _surrogate(likelihood: Likelihood, rough: Likelihood, mle: Mle) -> _Surrogate | None:
    (low, high), reach = likelihood.family.spreads, _STANDARD_ERRORS * mle.spread_error
    if not low < mle.spread - reach < mle.spread + reach < high:
        return None
    profile, along = Profile(rough, mle), np.linspace(-1, 1, 5)
    sizes = [profile.best(mle.spread + reach * position)[0] for position in along]
    if max(map(abs, sizes)) + _STANDARD_ERRORS * mle.size_error > SIZES[1] / 2:
        return None
    strip = _Surrogate(likelihood, mle, Polynomial.fit(along, sizes, 4), np.zeros((1, 1)))
    for degree in _DEGREES:
        nodes = chebyshev.chebpts1(degree + 1)
        heights = np.array([[likelihood(*strip.point(u, v)) for v in nodes] for u in nodes])
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, degree))
        terms = inverse @ (heights - heights.max()) @ inverse.T
        terms[0, 0] += heights.max()
        if (error := np.abs(terms[-1]).sum() + np.abs(terms[:, -1]).sum()) < _TOLERANCE:
            return replace(strip, terms=terms)
        if error ** (_DEGREES[-1] / degree) > _TOLERANCE:
            break  # with only a few failures, no polynomial would do
    return None
