"""How the simulations inside a `with` block run. None of it changes their numbers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

Progress = Callable[[int, int], None]
"""Is told the histories done and the histories planned."""

Poll = Callable[[float], list[Any] | None]
"""Waits at most that many seconds for a task's tallies."""


class AnyJob(Protocol):
    """What workers need of a job. It is pickled for a cluster."""

    @property
    def memory(self) -> tuple[int, int]:
        """The bytes of one simulator, and of one tally."""

    def simulator(self) -> Any:
        """Its `run(histories, between_slices)` gives a tally, which has `runs` and can be added."""


class Workers(Protocol):
    """Threads of this process, or of a cluster."""

    @property
    def count(self) -> int: ...

    def working_on(self, job: AnyJob) -> AbstractContextManager[Callable[[Sequence[range]], Poll]]:
        """Gives the way to start a task of some blocks. Leaving the context stops every task."""


progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
workers: ContextVar[Workers | None] = ContextVar("workers", default=None)

Value = TypeVar("Value")


@contextmanager
def _set(variable: ContextVar[Value | None], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def reporting_progress(callback: Progress) -> AbstractContextManager[None]:
    """The callback runs in the caller's thread, and may raise to stop the simulation."""
    return _set(progress, callback)


def running_on(chosen: Workers) -> AbstractContextManager[None]:
    return _set(workers, chosen)
