"""How much work an exact answer may take."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sdfxl.errors import LimitError
from sdfxl.limits import MAX_MARKOV_STATES, TimeLimitError, check_time, time_limit

_states: ContextVar[int] = ContextVar("states", default=MAX_MARKOV_STATES)


def state_limit() -> int:
    """The most states that one generated chain may have."""
    return _states.get()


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


effort = budget
