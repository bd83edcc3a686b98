"""The designs among which the cheapest is sought."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sdfxl.model import Component, System

Design = tuple[int, ...]
"""One value for each choice."""


class Choice(NamedTuple):
    """The Count of a row, or the Spares of a stock."""

    is_spares: bool
    position: int
    """In `System.components`, or in `System.stocks`."""
    low: int
    high: int
    price: float


@dataclass(frozen=True)
class DesignSpace:
    system: System
    choices: tuple[Choice, ...]

    @property
    def leanest(self) -> Design:
        return tuple(choice.low for choice in self.choices)

    @property
    def fullest(self) -> Design:
        return tuple(choice.high for choice in self.choices)

    def cost(self, design: Sequence[int]) -> float:
        """Of the choices made so far, if the design is not complete."""
        return sum(choice.price * value for choice, value in zip(self.choices, design, strict=False))

    def build(self, design: Design) -> System:
        rows, stocks = list(self.system.components), list(self.system.stocks)
        for (is_spares, at, *_), value in zip(self.choices, design, strict=True):
            if is_spares:
                stocks[at] = replace(stocks[at], spares=value)
            elif value != rows[at].count:
                needed = value if rows[at].needs_all else rows[at].needed
                rows[at] = replace(rows[at], count=value, needed=needed)
        return replace(self.system, components=tuple(rows), stocks=tuple(stocks))

    @property
    def more_never_harms(self) -> bool:
        """One more unit or spare is sure not to lower the measure, so the fullest design bounds all others.

        It can do harm by competing for a repairer or a spare, or by sending another unit to sleep.
        """
        rows = self.system.components
        watched = {leaf for row in rows if row.off_when is not None for leaf in row.off_when.leaves}

        def is_safe(choice: Choice) -> bool:
            if not choice.is_spares:
                row = rows[choice.position]
                shares = row.stock is not None or row.crew is not None
                return not (row.needs_all or shares or choice.position in watched)
            users = [index for index, row in enumerate(rows) if row.stock == choice.position]
            comes_back = self.system.stocks[choice.position].turnaround is not None
            is_alone = len(users) == 1 and users[0] not in watched
            return comes_back and is_alone and _is_memoryless(rows[users[0]])

        return self.system.logic.is_monotone and all(map(is_safe, self.choices))


def _is_memoryless(row: Component) -> bool:
    """A unit that ages, sleeps or queues may be worse off, at some time, for being repaired sooner."""
    return not (row.ages or row.life is None or row.can_be_dormant or row.test_every) and row.crew is None
