"""What every kind of unit offers. One object may stand for several rows, along the first axis."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.messages import Message

Pair = tuple[Floats, Floats]
"""The probabilities of being up and of being down, each computed directly."""
Start = tuple[float, float]
"""The same at time 0."""
Triple = tuple[Floats, Floats, Floats]
"""Up, down, and failures per unit of time."""

NO_TIMES: Floats = np.empty(0)
FLOOR = 1e-40
"""Tabulated curves keep their relative accuracy down to this probability, and no further."""


class OutOfReachError(LimitError):
    """The refusal of a unit that no exact method fits; the caller adds the row."""

    def __init__(self, cause: str, place: str = "", **values: float) -> None:
        remedy = Message("; simulate it instead, with MC_AVAIL, MC_MEAN_AVAIL or MC_RELIABILITY")
        super().__init__(cause if isinstance(cause, Message) else Message(cause, **values) + remedy, place)


class SteadyState(NamedTuple):
    """The curve that a unit tends to. It repeats with `period` from time 0, or is constant if that is 0."""

    curve: Callable[[Floats], Triple]
    period: float = 0.0
    kinks: Floats = NO_TIMES
    """Those of one period."""
    sudden: bool = False
    """Failures come at set instants, and the curve gives only their mean frequency."""
    bases: tuple[float, ...] = ()
    """The periods of which `period` is the common multiple, if they are several."""

    @classmethod
    def constant(cls, up: Floats | float, down: Floats | float, frequency: Floats | float = 0.0) -> Self:
        return cls(lambda t: (up + 0 * t, down + 0 * t, frequency + 0 * t))


class Unit(ABC):
    fastest_rate = math.inf
    """Finite if, between kinks, its curve is a sum of exponentials with no faster rate."""

    @abstractmethod
    def at(self, t: Floats) -> Pair:
        """At finite times: after the random events of that instant, and before its test or replacement."""

    @abstractmethod
    def kinks(self, until: float) -> Floats:
        """Times at which the curve jumps, bends or peaks. Some may lie past `until`."""

    @abstractmethod
    def steady_state(self) -> SteadyState:
        """Its curve reads only what later calls on this object leave unchanged."""

    @abstractmethod
    def has_settled(self, t: float) -> bool:
        """From t on, the curve is that of its steady state."""

    def varied(self, rows: np.ndarray, factors: Floats, start: Pair) -> "Unit | None":
        """Copies of some of its rows, with their failure rates multiplied and another state at time 0.

        None if it has no closed form that takes many rates at once.
        """
        return None


class Pooled(Unit):
    """Makes a unit that extends its tables on demand safe from threads and from interruptions.

    A call takes a copy out of the pool, or builds one, and puts it back only when it has succeeded.
    """

    def __init__(self, build: Callable[..., Unit], *arguments: Any) -> None:
        self._build = partial(build, *arguments)
        self._idle = [self._build()]

    def _call(self, method: str, *arguments: Any) -> Any:
        try:
            unit = self._idle.pop()
        except IndexError:
            unit = self._build()
        result = getattr(unit, method)(*arguments)
        self._idle.append(unit)
        return result

    def at(self, t: Floats) -> Pair:
        return self._call("at", t)

    def kinks(self, until: float) -> Floats:
        return self._call("kinks", until)

    def steady_state(self) -> SteadyState:
        return self._call("steady_state")

    def has_settled(self, t: float) -> bool:
        return self._call("has_settled", t)


class NonRepairable(Unit):
    """A unit that stays failed."""

    @abstractmethod
    def log_up_and_hazard(self, t: Floats) -> Pair: ...

    @property
    @abstractmethod
    def last_moment(self) -> Floats | float:
        """The time by which it has certainly failed; infinite for most laws."""

    def smoothed_at(self, t: Floats) -> Pair:
        """Like `at`, but after thousands of cycles the ripple within a cycle is averaged out."""
        return self.at(t)

    def smoothed_kinks(self, until: float) -> Floats:
        return self.kinks(until)
