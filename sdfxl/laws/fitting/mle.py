"""The maximum of a likelihood: the best size for each spread, then the best spread."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws.fitting.families import Family
from sdfxl.laws.fitting.likelihood import IMPOSSIBLE, Likelihood
from sdfxl.laws.fitting.search import peak, polish

SIZES = (-600.0, 600.0)

Surface = Callable[[float, float], float]


@dataclass(frozen=True)
class Summit:
    size: float
    spread: float
    size_error: float
    """The standard error of the size, were the spread known."""
    spread_error: float


class Ridge:
    """The best size for each spread. Each search starts from those before it."""

    def __init__(self, surface: Surface, start: Summit) -> None:
        self.surface = surface
        self._sizes, self._heights = {start.spread: start.size}, dict[float, float]()
        self._first_spread, self._step = start.spread, start.size_error

    def step(self, spread: float) -> float:
        """A change of size that matters at this spread."""
        return min(self._step * math.exp(spread - self._first_spread), 10.0)

    def guess(self, spread: float) -> float:
        spreads = sorted(self._sizes)
        return float(np.interp(spread, spreads, [self._sizes[known] for known in spreads]))

    def best(self, spread: float) -> tuple[float, float]:
        """The size, and the log-likelihood there."""
        if spread not in self._heights:
            size, height = peak(
                lambda x: self.surface(x, spread), self._possible(spread), self.step(spread), SIZES
            )
            self._heights[spread] = height
            if height == IMPOSSIBLE:
                return size, height
            self._sizes[spread] = size
        return self._sizes.get(spread, 0.0), self._heights[spread]

    def height(self, spread: float) -> float:
        return self.best(spread)[1]

    def _possible(self, spread: float) -> float:
        """A size near the guess at which the data could have happened, so that there is a slope to climb."""
        guess, step = self.guess(spread), self.step(spread)
        offsets = (0.0, *(sign * step * 2.0**power for power in range(24) for sign in (1, -1)))
        sizes = (guess + offset for offset in offsets if SIZES[0] < guess + offset < SIZES[1])
        return next((size for size in sizes if self.surface(size, spread) > IMPOSSIBLE), guess)


def climb(surface: Surface, family: Family, start: Summit) -> Summit:
    """Refuses a likelihood that has no clear maximum. The errors of `start` set the first steps."""
    ridge, spread, spread_error = Ridge(surface, start), start.spread, 0.0
    if family.parameter_count == 2:
        spread, _ = peak(ridge.height, spread, min(start.spread_error, 0.3), family.spreads)
        if (found := polish(ridge.height, spread, start.spread_error / 100, family.spreads)) is None:
            is_narrow = spread < family.spreads[0] + 1
            raise _no_maximum(family, "the lives are too nearly equal" if is_narrow else family.too_wide)
        spread, spread_error = found
    found = polish(lambda x: surface(x, spread), ridge.best(spread)[0], ridge.step(spread) / 100, SIZES)
    if found is None:
        raise _no_maximum(family, "the data do not fix the typical life")
    return Summit(found[0], spread, found[1], spread_error)


def first_guess(likelihood: Likelihood) -> Summit:
    """The typical failure and the scatter of the failures, widened while survivors call for it."""
    low, high = likelihood.family.spreads
    spread = min(max(math.log(likelihood.scatter or 1.0), low + 1), high - 1, 1.0) if low < high else low
    while spread < 0 and likelihood(0.0, spread + 1) >= likelihood(0.0, spread):
        spread += 1
    return Summit(0.0, spread, 0.2 * math.exp(spread), 0.3)


def _no_maximum(family: Family, reason: str) -> InputError:
    return InputError(
        "the {name} fit did not converge, as its likelihood has no maximum: {reason}; try another family, "
        "or add failure times",
        name=family.name,
        reason=reason,
    )
