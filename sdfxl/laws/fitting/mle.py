"""Maximum likelihood by profiling: the best size for each spread, then the best spread, or a refusal."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws.fitting.families import Family
from sdfxl.laws.fitting.likelihood import IMPOSSIBLE, Likelihood
from sdfxl.laws.fitting.search import maximum, newton_step
from sdfxl.messages import Message

SIZES = (-600.0, 600.0)

Surface = Callable[[float, float], float]


@dataclass(frozen=True)
class Mle:
    size: float
    spread: float
    size_error: float
    """The standard error of the size, were the spread known."""
    spread_error: float


class Profile:
    """The profile likelihood: the best size for each spread. Each search starts from those before it."""

    def __init__(self, surface: Surface, start: Mle) -> None:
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
            size, height = maximum(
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
        """A size near the guess at which the data could have happened, so that there is a slope."""
        guess, step = self.guess(spread), self.step(spread)
        offsets = (0.0, *(sign * step * 2.0**power for power in range(24) for sign in (1, -1)))
        sizes = (guess + offset for offset in offsets if SIZES[0] < guess + offset < SIZES[1])
        return next((size for size in sizes if self.surface(size, spread) > IMPOSSIBLE), guess)


def maximise(surface: Surface, family: Family, start: Mle) -> Mle:
    """Refuses a likelihood that has no clear maximum. The errors of `start` set the first steps."""
    profile, spread, spread_error = Profile(surface, start), start.spread, 0.0
    if family.parameter_count == 2:
        spread, _ = maximum(profile.height, spread, min(start.spread_error, 0.3), family.spreads)
        if (found := newton_step(profile.height, spread, start.spread_error / 100, family.spreads)) is None:
            too_narrow = Message("the lives are too nearly equal")
            raise _no_maximum(family, too_narrow if spread < family.spreads[0] + 1 else family.too_wide)
        spread, spread_error = found
    size, step = profile.best(spread)[0], profile.step(spread) / 100
    if (found := newton_step(lambda x: surface(x, spread), size, step, SIZES)) is None:
        raise _no_maximum(family, Message("the data do not fix the typical life"))
    return Mle(found[0], spread, found[1], spread_error)


def first_guess(likelihood: Likelihood) -> Mle:
    """The typical failure and the scatter of the failures, widened while survivors call for it."""
    low, high = likelihood.family.spreads
    spread = min(max(math.log(likelihood.scatter or 1.0), low + 1), high - 1, 1.0) if low < high else low
    while spread < 0 and likelihood(0.0, spread + 1) >= likelihood(0.0, spread):
        spread += 1
    return Mle(0.0, spread, 0.2 * math.exp(spread), 0.3)


def _no_maximum(family: Family, reason: str) -> InputError:
    return InputError(
        "the {name} fit did not converge, as its likelihood has no maximum: {reason}; try another family, "
        "or add failure times",
        name=family.name,
        reason=reason,
    )
