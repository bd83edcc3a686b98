"""Likelihood-ratio bounds: the extremes of a quantity over the laws that the data do not reject."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws.fitting.mle import SIZES, Mle, Profile, Surface
from sdfxl.laws.fitting.search import crossing, refine

DROP_95 = 1.920729410347062
"""Half the 95th percentile of chi-squared with one degree of freedom."""
_POINTS = 24


class ConfidenceRegion:
    """The laws whose log-likelihood is within `DROP_95` of the maximum. An angle walks round its edge."""

    def __init__(self, surface: Surface, mle: Mle, limits: tuple[float, float]) -> None:
        """`limits` are the spreads that can be searched."""
        self._surface, self._top = surface, surface(mle.size, mle.spread)
        self._level = self._top - DROP_95
        self._profile = Profile(surface, mle)
        self._ends = [
            crossing(self._height, self._level, mle.spread, min(mle.spread_error, 0.5), limit)
            for limit in limits
        ]
        self._is_open = [
            limits[0] < limits[1] and (end == limit or self._profile.best(end)[0] in SIZES)
            for end, limit in zip(self._ends, limits, strict=True)
        ]
        self._edge = cache(self._point)

    def bounds(self, level: Surface) -> tuple[float, float]:
        """The least and greatest of a quantity; infinite where the data set no bound."""
        return -self._greatest(lambda size, spread: -level(size, spread)), self._greatest(level)

    def _height(self, spread: float) -> float:
        if (height := self._profile.height(spread)) > self._top + 1e-4 + 1e-12 * abs(height):
            raise InputError(
                "the likelihood has several maxima, so the fit is not reliable; try another family"
            )
        return height

    def _point(self, turn: float) -> tuple[float, float]:
        """A turn of 0 is the least spread, and one of a half the greatest; larger sizes come first."""
        low, high = self._ends
        spread = min(low + (high - low) * math.sin(math.pi * turn) ** 2, high)
        inside = self._profile.guess(spread)
        if self._surface(inside, spread) <= self._level:
            inside, height = self._profile.best(spread)
            if height <= self._level or self._surface(inside, spread) <= self._level:
                return inside, spread
        end = SIZES[1] if turn % 1 < 0.5 else SIZES[0]
        size = crossing(
            lambda x: self._surface(x, spread), self._level, inside, self._profile.step(spread), end
        )
        return math.copysign(math.inf, end) if size == end else size, spread

    def _greatest(self, level: Surface) -> float:
        def along(turn: float) -> float:
            value = level(*self._edge(turn))
            return -math.inf if math.isnan(value) else value

        # Turns just beside 0 and a half tell apart the two sides of an end that is cut open.
        regular = [k / _POINTS for k in range(_POINTS) if 2 * k % _POINTS]
        turns = sorted([*regular, 1e-9, 0.5 - 1e-9, 0.5 + 1e-9, 1 - 1e-9])
        values = [along(turn) for turn in turns]
        best = int(np.argmax(values))
        if self._ends[0] == self._ends[1] or math.isinf(values[best]):
            return values[best]
        end = {0: 0, len(turns) - 1: 0, len(turns) // 2 - 1: 1, len(turns) // 2: 1}.get(best)
        if end is not None and self._is_open[end]:
            return math.inf if self._runs_away(along, turns[best]) else values[best]
        points = (turns[best] - 1 / _POINTS, turns[best], turns[best] + 1 / _POINTS)
        heights = (along(points[0]), values[best], along(points[2]))
        if not -math.inf < max(heights[0], heights[2]) < heights[1]:
            return max(heights)
        return refine(lambda turn: min(max(along(turn), -1e100), 1e100), points, heights, 1e-4)[1]

    def _runs_away(self, along: Callable[[float], float], turn: float) -> bool:
        """Whether a quantity still grows at the end of the spreads searched, rather than nearing a limit."""
        inward = 1 if turn % 0.5 < 0.25 else -1
        half_unit = math.asin(math.sqrt(min(0.5 / (self._ends[1] - self._ends[0]), 0.5))) / math.pi
        return along(turn) - along(turn + inward * half_unit) > 0.05
