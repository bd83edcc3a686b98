"""Piecewise Chebyshev interpolation of a costly pair of tail probabilities, with the accuracy of both."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT

Tails = Callable[[Floats], Floats]
"""From times to two rows: the chance of lasting beyond each, and of having ended by it."""

_NODES = chebyshev.chebpts2(20)  # with both ends, so that no change can hide beside one
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_TOLERANCE = 2e-10
_ROUNDING = 4e-15
FLOOR_ACCURACY = 1e-4
"""The error allowed in a tail that is as small as its floor, relative to that floor."""
_NEAREST = 1e-10
"""How near a kink a time is still told from it, relative to the kink."""
_EARLIEST = 1e-295
_MOST_PANELS = 4000


def closeness(t: Floats, kinks: Sequence[float]) -> Floats:
    """The relative error that rounding puts on each time's distance from the nearest kink."""
    distance = np.abs(t[:, None] - np.array([*kinks, math.inf])).min(axis=1)
    return _ROUNDING * t / np.maximum(distance, _NEAREST * t + _EARLIEST)


class LogitCurve:
    """Chebyshev panels of log(down / up), in a variable that is logarithmic at both ends of each span."""

    def __init__(
        self, tails: Tails, kinks: Sequence[float], horizon: float, floors: tuple[float, float]
    ) -> None:
        self._kinks = kinks
        self._floors = np.array(floors)[:, None]
        self._ends = np.array([0.0, *(kink for kink in kinks if kink < horizon), horizon])
        spans = list(pairwise(self._ends.tolist()))
        self._lowest = np.array([math.log(max(_NEAREST * a, _EARLIEST)) - math.log(b - a) for a, b in spans])
        self._highest = np.array([math.log((b - a) / (_NEAREST * b)) for a, b in spans[:-1]] + [3.0])
        self._span, self._left, self._right, self._coefficients = self._fit(tails)
        # One search finds the panel, once each span's variable is moved past the span before.
        self._keys = self._left + 2000.0 * self._span

    def _fit(self, tails: Tails) -> tuple[NDArray[np.intp], Floats, Floats, Floats]:
        span, left, right = np.arange(len(self._lowest)), self._lowest, self._highest
        found, panels, before = [], 0, np.full(len(span), math.inf)
        while len(span):
            if (panels := panels + len(span)) > _MOST_PANELS or min(right - left) < 1e-11:
                raise OutOfReachError(
                    "the sum of the standbys' lives is too irregular to be computed to 7 digits"
                )
            coefficients, excess = self._panels(tails, span, left, right)
            # An error that halving no longer reduces is the noise of the values themselves.
            good = (excess <= 1) | ((excess <= 30) & (excess > before / 4))
            found.append((span[good], left[good], right[good], coefficients[good]))
            span, left, right, before = np.tile(span[~good], 2), left[~good], right[~good], excess[~good]
            middle = np.sinh((np.arcsinh(left) + np.arcsinh(right)) / 2)
            left, right, before = np.append(left, middle), np.append(middle, right), np.tile(before, 2)
        span, left, right, coefficients = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.lexsort((left, span))
        return span[order], left[order], right[order], np.ascontiguousarray(coefficients[order].T)

    def _panels(
        self, tails: Tails, span: NDArray[np.intp], left: Floats, right: Floats
    ) -> tuple[Floats, Floats]:
        """Each panel's coefficients, and its error as a multiple of what is allowed."""
        z = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES
        a, b = self._ends[span, None], self._ends[span + 1, None]
        t = (a + np.exp(np.log(b - a) - np.logaddexp(0.0, -z))).ravel()
        raised = tails(t) + self._floors
        logits = (np.log(raised[1]) - np.log(raised[0])).reshape(z.shape)
        coefficients = logits @ _TO_COEFFICIENTS.T
        slopes = np.abs(np.gradient(logits, _NODES, axis=1)) * 2 / (right - left)[:, None]
        rounding = (closeness(t, self._kinks).reshape(z.shape) + _ROUNDING) * (1 + slopes)
        near_floor = FLOOR_ACCURACY * (self._floors / raised).max(axis=0).reshape(z.shape)
        allowed = _TOLERANCE + (rounding + near_floor).min(axis=1)
        return coefficients, np.abs(coefficients[:, -3:]).max(axis=1) / allowed

    def __call__(self, t: Floats) -> Floats:
        span = np.searchsorted(self._ends[1:-1], t * (1 + SAME_INSTANT), side="right")
        after = np.maximum(t - self._ends[span], _EARLIEST)
        z = np.log(after) - np.log(np.maximum(self._ends[span + 1] - t, _EARLIEST))
        z = np.clip(z, self._lowest[span], self._highest[span])
        panel = np.searchsorted(self._keys, z + 2000.0 * span, side="right") - 1
        x = 4 * (z - self._left[panel]) / (self._right - self._left)[panel] - 2
        later, latest = np.zeros_like(x), np.zeros_like(x)
        for coefficient in self._coefficients[:0:-1]:
            later, latest = coefficient[panel] + x * later - latest, later
        odds = np.exp(self._coefficients[0][panel] + x / 2 * later - latest)
        both = np.array([1 / (1 + odds), odds / (1 + odds)]) * (1 + self._floors.sum())
        return np.where(t < self._ends[-1], np.maximum(both - self._floors, 0.0), [[0.0], [1.0]])
