"""How much work an exact answer may take, and how near it must come where states are left out."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sdfxl.errors import LimitError
from sdfxl.limits import MAX_MARKOV_STATES, TimeLimitError, check_time, time_limit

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
