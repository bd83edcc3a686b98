"""Answers with a bound on their error, and the refinement of truncated chains until that bound is small."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from sdfxl.engines.exact.budget import tolerance
from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.laws import Floats
from sdfxl.messages import Message

_WORST_ERROR = 1e-3
_NOTHING = 1e-280
_FIRST_DIGITS, _BLIND_STEP = 4, 3


class Level(NamedTuple):
    """Until the horizon, each chain leaves out a probability of 10**-digits at most."""

    horizon: float
    digits: float
    past_cap: bool = False
    """A chain that would meet its cap is solved whole instead, or refused."""


class Approximation(Protocol):
    loss: float
    is_capped: bool


class Bounded(NamedTuple):
    """The truth is within `error` of `value`. The error is 0 unless states were left out."""

    value: Floats
    error: Floats

    @classmethod
    def exactly(cls, value: Floats) -> "Bounded":
        return cls(value, np.zeros_like(value))


def refined(
    solve: Callable[[Level], tuple[Bounded, Sequence[Approximation]]],
    horizon: float,
    scale: Callable[[Floats], Floats] = np.abs,
) -> Bounded:
    """The answer at the first level whose error, relative to `scale(value)`, is within the tolerance.

    Every question begins at the same level, so that its answer never depends on those asked before it.
    """
    level = Level(horizon, _FIRST_DIGITS)
    while True:
        try:
            answer, chains = solve(level)
        except OutOfReachError as refusal:
            why = Message("too many of them are likely for the rest to be left out with an error under 0.1 %")
            raise (refusal.with_remedy(why) if level.past_cap else refusal) from None
        with np.errstate(over="ignore"):
            error = float(np.max(answer.error / (scale(answer.value) + _NOTHING), initial=0.0))
        is_capped = any(chain.is_capped for chain in chains)
        if error <= (max(_WORST_ERROR, tolerance()) if is_capped else tolerance()):
            return answer
        if is_capped:
            level = level._replace(past_cap=True)
            continue
        needed = 1.5 * level.digits + _BLIND_STEP
        if error < 1:
            needed = math.log10(error / tolerance()) - math.log10(max(chain.loss for chain in chains))
        level = level._replace(digits=max(level.digits + 1, math.ceil(needed)))
