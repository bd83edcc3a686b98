"""A quick stand-in for the likelihood of many rows: a polynomial that equals it near its summit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial, chebyshev

from sdfxl.errors import InputError, LimitError
from sdfxl.laws.base import Floats
from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.likelihood import Likelihood
from sdfxl.laws.fitting.mle import SIZES, Ridge, Summit, Surface, climb, first_guess

MANY_ROWS = 2000
_STANDARD_ERRORS = 3.0
_TOLERANCE = 1e-6
_DEGREES = (6, 10, 20)


@dataclass(frozen=True)
class _Patch:
    """Chebyshev terms on a strip that follows the ridge. Outside it, the likelihood itself answers."""

    likelihood: Likelihood
    middle: Summit
    ridge: Polynomial
    terms: Floats

    def point(self, across: float, along: float) -> tuple[float, float]:
        size = self.ridge(along) + across * _STANDARD_ERRORS * self.middle.size_error
        return float(size), self.middle.spread + along * _STANDARD_ERRORS * self.middle.spread_error

    def __call__(self, size: float, spread: float) -> float:
        along = (spread - self.middle.spread) / (_STANDARD_ERRORS * self.middle.spread_error)
        across = (size - self.ridge(along)) / (_STANDARD_ERRORS * self.middle.size_error)
        if max(abs(across), abs(along)) > 1:
            return self.likelihood(size, spread)
        orders = np.arange(len(self.terms))
        return float(np.cos(orders * math.acos(across)) @ self.terms @ np.cos(orders * math.acos(along)))


def quick_start(likelihood: Likelihood, data: LifeData) -> tuple[Surface, Summit]:
    """The surface to search, and where to start. With many rows, a fit of rounded times shows where."""
    if likelihood.rows >= MANY_ROWS and likelihood.family.parameter_count == 2 and likelihood.scatter > 0:
        rough = Likelihood(likelihood.family, _rounded(data, likelihood), likelihood.log_unit)
        try:
            summit = climb(rough, rough.family, first_guess(rough))
        except LimitError:
            raise
        except InputError:
            return likelihood, first_guess(likelihood)
        return _patch(likelihood, rough, summit) or likelihood, summit
    return likelihood, first_guess(likelihood)


def _rounded(data: LifeData, likelihood: Likelihood) -> LifeData:
    step = min(likelihood.scatter, 1.0) / 40
    time, until, entry = (
        np.exp(np.round(np.log(ages) / step) * step) for ages in (data.time, data.until, data.entry)
    )
    return replace(data, time=time, until=until, entry=entry)


def _patch(likelihood: Likelihood, rough: Likelihood, summit: Summit) -> _Patch | None:
    (low, high), reach = likelihood.family.spreads, _STANDARD_ERRORS * summit.spread_error
    if not low < summit.spread - reach < summit.spread + reach < high:
        return None
    ridge, along = Ridge(rough, summit), np.linspace(-1, 1, 5)
    sizes = [ridge.best(summit.spread + reach * position)[0] for position in along]
    if max(map(abs, sizes)) + _STANDARD_ERRORS * summit.size_error > SIZES[1] / 2:
        return None
    strip = _Patch(likelihood, summit, Polynomial.fit(along, sizes, 4), np.zeros((1, 1)))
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
