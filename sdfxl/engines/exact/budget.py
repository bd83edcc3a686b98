"""How much work an exact answer may take, and the refinement of truncated chains until it is near enough."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, Protocol

import numpy as np

from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import MAX_MARKOV_STATES, TimeLimitError, check_time, time_limit
from sdfxl.messages import Message

_WORST_ERROR = 1e-3
_NOTHING = 1e-280
_FIRST_DIGITS, _BLIND_STEP = 4, 3
_states: ContextVar[int] = ContextVar("states", default=MAX_MARKOV_STATES)
_tolerance: ContextVar[float] = ContextVar("tolerance", default=1e-6)


def state_limit() -> int:
    """The most states that one generated chain may have."""
    return _states.get()


def tolerance() -> float:
    """The error aimed at, relative to the smaller side."""
    return _tolerance.get()


@contextmanager
def screening(rough: float) -> Iterator[None]:
    """Aim at this tolerance inside, for answers that serve only by their bounds."""
    token = _tolerance.set(rough)
    try:
        yield
    finally:
        _tolerance.reset(token)


@contextmanager
def budget(states: int = MAX_MARKOV_STATES, seconds: float = math.inf) -> Iterator[None]:
    """Bound the work inside. Running past either bound is a plain LimitError, which a caller may survive."""
    token = _states.set(min(states, state_limit()))
    try:
        with time_limit(seconds):
            yield
    except TimeLimitError:
        check_time()  # an earlier deadline, set outside, is not ours to soften
        raise LimitError(
            "it takes more than {seconds:.3g} s; ask for it alone, with its own worksheet function",
            seconds=seconds,
        ) from None
    finally:
        _states.reset(token)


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
