"""One row of the component table, and the pools and groups that rows share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import accumulate, pairwise
from operator import mul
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
    """A group whose members have the same constant rates, repair and tests, but for their first dates."""

    name: str
    beta: float
    detected_beta: float | None = None
    model: str = ""
    """MGL, ALPHA or PDS, which have `factors`; blank for the beta-factor model."""
    factors: tuple[float, ...] = ()

    @property
    def betas(self) -> tuple[float, float]:
        """Of hidden failures, and of detected ones."""
        return self.beta, self.beta if self.detected_beta is None else self.detected_beta

    def shares(self, size: int, beta: float) -> list[float]:
        """The shares of a unit's failures that strike 1, 2, … `size` units of the group at once."""
        if self.model == "MGL":
            reached = accumulate((1.0, *self.factors), mul)
            return [each * (1 - more) for each, more in zip(reached, (*self.factors, 0.0), strict=True)]
        if self.model == "ALPHA":
            weights = [k * alpha for k, alpha in enumerate(self.factors, 1)]
            return [each / sum(weights) for each in weights]
        steps = [high - low for low, high in pairwise((0.0, *(self.factors or [1.0] * (size - 1))))]
        common = [beta * k / size * step for k, step in enumerate(reversed(steps), 2)]
        return [1 - sum(common), *common]


class Mode(Enum):
    """One way in which a unit of a safety function is down."""

    DETECTED = Message("detected")
    PARTIAL = Message("until partial test")
    TESTED = Message("until test")
    OVERHAUL = Message("missed by tests")
    TEST_FAILURE = Message("failed by test")
    BYPASS = Message("bypassed")


class Part(NamedTuple):
    """What a row stands for, once common cause and failure modes are written out."""

    name: str
    """That of the typed row, or "CCF" and the group."""
    row: int
    """The typed row; for a common block, the group's first."""
    unit: int | None = None
    """None: all the row's units, or a common block."""
    mode: Mode | None = None
    is_common: bool = False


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
    other_tests: tuple[tuple[float, float], ...] = ()
    """More series of dates, each as (first, period), that find a failure. Only expanded rows have any."""
    test_coverage: float = 1.0
    overhaul_every: float | None = None
    partial_coverage: float = 0.0
    partial_test_every: float | None = None
    test_duration: float = 0.0
    test_failure: float = 0.0
    """That a test fails the unit. On an expanded row, 1 with a fixed repair is a bypass."""
    detected_rate: float = 0.0
    detected_repair: Law | None = None
    """The repair of failures that are seen at once, if the row names one apart from `repair`."""
    safe_rate: float | None = None
    safe_detected_rate: float | None = None
    safe_undetected_rate: float | None = None
    element_type: str = ""
    """As typed; only SIL functions read it."""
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
    part: Part | None = None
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
    def mttr(self) -> Law | None:
        """The repair of a failure that is seen at once, as `repair` is that of one found by a test."""
        return self.detected_repair or self.repair

    @property
    def calendars(self) -> tuple[tuple[float, float], ...]:
        """The dates of its tests, as series (first, period)."""
        if self.first_test is None or self.test_every is None:
            return ()
        return (self.first_test, self.test_every), *self.other_tests

    @property
    def has_modes(self) -> bool:
        """It says more of its failures or tests than engines read, until it is expanded."""
        tests = self.test_coverage < 1 or self.overhaul_every or self.partial_coverage or self.test_duration
        return bool(self.detected_rate or tests or (self.test_failure and not (self.part and self.part.mode)))

    @property
    def units_on_duty(self) -> int:
        """Those that run while none is failed and the row is awake."""
        return self.needed if self.passive else self.count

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
        name = self.part.name if self.part else self.name
        return self.source.origin.place(self.source.row, index, name=name, header=header)
