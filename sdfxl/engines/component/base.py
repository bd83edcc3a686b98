"""What every kind of unit offers. One object may stand for several rows, along the first axis."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sdfxl.errors import LimitError
from sdfxl.laws import Floats

Pair = tuple[Floats, Floats]
"""The probabilities of being up and of being down, each computed directly."""
Triple = tuple[Floats, Floats, Floats]
"""Up, down, and failures per unit of time."""

NO_TIMES: Floats = np.empty(0)
FLOOR = 1e-40
"""Tabulated curves keep their relative accuracy down to this probability, and no further."""


def out_of_reach(cause: str) -> LimitError:
    """The refusal of a unit that no exact method fits; the caller adds the row."""
    return LimitError(
        "{reason}; simulate it instead, with MC_AVAIL, MC_MEAN_AVAIL or MC_RELIABILITY", reason=cause
    )


@dataclass(frozen=True)
class Regime:
    """The curve that a unit tends to. It repeats with `period` from time 0, or is constant if that is 0."""

    curve: Callable[[Floats], Triple]
    period: float = 0.0
    kinks: Floats = field(default_factory=lambda: NO_TIMES)
    """Those of one period."""
    members: np.ndarray | slice = field(default_factory=lambda: slice(None))
    """Which of the object's rows this is about."""
    sudden: bool = False
    """Failures come at set instants, and the curve gives only their mean frequency."""

    @classmethod
    def constant(cls, up: Floats | float, down: Floats | float, frequency: Floats | float = 0.0) -> Regime:
        return cls(lambda t: (up + 0 * t, down + 0 * t, frequency + 0 * t))


class Unit(ABC):
    @abstractmethod
    def at(self, t: Floats) -> Pair:
        """At finite times: after the random events of that instant, and before its test or replacement."""

    @abstractmethod
    def kinks(self, until: float) -> Floats:
        """Times at which the curve jumps, bends or peaks. Some may lie past `until`."""

    @abstractmethod
    def regimes(self) -> list[Regime]: ...

    @abstractmethod
    def has_settled(self, t: float) -> bool:
        """From t on, the curve is that of its regime."""


class Survivor(Unit):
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
