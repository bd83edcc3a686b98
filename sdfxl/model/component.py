"""One row of the component table, and the pools and groups that rows share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sdfxl.errors import InputError, Origin
from sdfxl.laws import Exponential, Fixed, Law
from sdfxl.messages import Message
from sdfxl.model.logic import Logic

AT_ONCE = Fixed(0.0)


class RowSource(NamedTuple):
    """Where a row was typed."""

    origin: Origin
    row: int
    columns: Mapping[str, tuple[int, str]]
    """For each column's English name, its index and the header that the user gave it."""
    life_column: str = "Law"
    repair_column: str = "Repair law"
    filled: tuple[str, ...] = ()
    """The English names of the columns that were read on this row."""


@dataclass(frozen=True)
class Stock:
    """A limited pool of spares."""

    name: str
    spares: int
    turnaround: Law | None = None
    """None: a failed part never comes back."""


@dataclass(frozen=True)
class Crew:
    """A limited pool of repairers."""

    name: str
    size: int


@dataclass(frozen=True)
class CommonCause:
    """A beta-factor group. Its members have the same constant rate, repair and tests."""

    name: str
    beta: float


@dataclass(frozen=True)
class Component:
    """`count` identical units, up while `needed` are. All times are in the system's unit."""

    name: str
    life: Law | None = None
    """Running time to failure, common cause included. None: only `probability` applies, for ever."""
    repair: Law | None = None
    probability: float = 0.0
    """That a unit is failed at time 0."""
    complement: float = 1.0
    """One minus `probability`, kept apart because either may be the tiny one."""
    count: int = 1
    needed: int = 1
    passive: bool = False
    off_when: Logic | None = None
    """True while the row is dormant; its leaves are true for rows that are not failed."""
    dormant_rate: float = 0.0
    use: float = 1.0
    start_failure: float = 0.0
    switch_time: Law | None = None
    stock: int | None = None
    """Index in `System.stocks`; None: unlimited spares."""
    crew: int | None = None
    """Index in `System.crews`; None: unlimited repairers."""
    replace_every: float | None = None
    test_every: float | None = None
    first_test: float | None = None
    """Set whenever `test_every` is."""
    degradation_rate: float | None = None
    common_cause: int | None = None
    """Index in `System.common_causes`."""
    cost: float | None = None
    spare_cost: float | None = None
    max_count: int | None = None
    max_spares: int | None = None
    capacity: float | None = None
    """What one running unit passes. None: it limits nothing."""
    share: float | None = None
    """The 50 % of a redundancy typed as `3x50%`, whose units deliver down to the last."""
    error_factor: float | None = None
    uncertainty: Law | None = None
    """The law of the rate or probability, whose mean is the row's own."""
    data_group: str = ""
    needs_all: bool = False
    """`Needed` was left to follow `Count`, so it must follow when a design changes the count."""
    label: str = ""
    faults: tuple[tuple[str, InputError], ...] = field(default=(), compare=False, repr=False)
    """By column, the refusals that wait for a method that reads the column."""
    source: RowSource | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not 1 <= self.needed <= self.count:
            raise InputError(
                "needs {needed} units but has {count}; Needed must be between 1 and Count",
                self.place("Needed"),
                needed=self.needed,
                count=self.count,
            )
        if not (0 <= self.probability <= 1 and abs(self.probability + self.complement - 1) < 1e-9):
            raise ValueError(f"{self.name}: probability and complement do not sum to 1")
        if (self.test_every is None) != (self.first_test is None):
            raise ValueError(f"{self.name}: test_every and first_test go together")

    @property
    def constant_rate(self) -> float | None:
        """The failure rate if the life is exponential."""
        return self.life.rate if isinstance(self.life, Exponential) else None

    @property
    def can_be_dormant(self) -> bool:
        return self.off_when is not None or (self.passive and self.count > self.needed)

    @property
    def idle_rate(self) -> float:
        """What dormant failures add to the rate of a unit on duty, for the time that `Use` leaves."""
        return (1 - self.use) * self.dormant_rate

    @property
    def duty_rate(self) -> float | None:
        """The failure rate by the clock of a unit on duty, if its life is exponential."""
        return None if self.constant_rate is None else self.use * self.constant_rate + self.idle_rate

    @property
    def ages(self) -> bool:
        """A working unit is not as good as a new one, so renewing it changes something."""
        return self.degradation_rate is not None or not isinstance(self.life, Exponential | None)

    @property
    def is_restored(self) -> bool:
        """A failed unit can come back, spares allowing."""
        return self.repair is not None or self.test_every is not None

    @property
    def is_restored_at_once(self) -> bool:
        """Its repair, once begun, takes no time."""
        return self.repair == AT_ONCE or (self.repair is None and self.test_every is not None)

    @property
    def is_dependent(self) -> bool:
        return self.can_be_dormant or self.stock is not None or self.crew is not None

    def place(self, column: str = "") -> str:
        """Where this row, or its cell in a column, was typed: the `place` of a refusal.

        `column` is an English column name. "Law" and "Repair law" stand for whichever column gave
        the life or the repair.
        """
        if self.source is None:
            return Message("{name}, column {column}", name=self.name, column=column) if column else self.name
        given = {"Law": self.source.life_column, "Repair law": self.source.repair_column}.get(column, column)
        index, header = self.source.columns.get(given, (None, given))
        return self.source.origin.place(self.source.row, index, name=self.name, header=header)
