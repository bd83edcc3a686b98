"""Each thing that a row can say, with its columns. A method answers only for features that it declares."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from sdfxl.model.component import Component

RowTest = Callable[[Component], object]


class Kind(Enum):
    TEXT = auto()
    TIME = auto()
    RATE = auto()
    LAW = auto()
    """Law text, or a bare family whose parameters are in other columns."""
    DURATION = auto()
    """A mean time or law text."""
    PROBABILITY = auto()
    NUMBER = auto()
    WHOLE = auto()
    MONEY = auto()
    FLOW = auto()
    """A number above 0, or a percentage. Its unit is only a label."""


class Column(NamedTuple):
    name: str
    kind: Kind
    field: str = ""
    """The field of Component that takes the cell's value as it is. Blank: the reader works it out."""
    more_is_better: bool = False
    may_be_zero: bool = False
    """Of a time or a whole number. Rates, probabilities and costs always may."""
    may_be_endless: bool = False


FEATURES: list[Feature] = []
COLUMNS: dict[str, Column] = {}
FEATURE_OF: dict[str, Feature] = {}


class Feature:
    """Making one is the only way in for a column, so none can be read and then dropped.

    `holds` is true of a row that has the feature; by default, when any of its columns is filled. The members
    of a common-cause group are alike in one that is `shared_by_group`. `pool` is the column that names the
    pool or group whose rows have one value of each of these columns.
    """

    def __init__(
        self, *columns: Column, holds: RowTest | None = None, shared_by_group: bool = False, pool: str = ""
    ) -> None:
        self.columns, self.holds, self.shared_by_group, self.pool = columns, holds, shared_by_group, pool
        FEATURES.append(self)
        for column in columns:
            COLUMNS[column.name], FEATURE_OF[column.name] = column, self

    def is_present(self, row: Component) -> bool:
        return bool(self.holds(row) if self.holds else self.filled_column(row))

    def filled_column(self, row: Component) -> str:
        """The first of its columns that the user filled on this row."""
        filled = row.source.filled if row.source else ()
        return next((column.name for column in self.columns if column.name in filled), "")


NAMING = Feature(Column("Name", Kind.TEXT), Column("No", Kind.TEXT), Column("Label", Kind.TEXT, "label"))
LIFE = Feature(
    Column("MTTF", Kind.TIME, more_is_better=True, may_be_endless=True),
    Column("Rate", Kind.RATE),
    Column("FIT", Kind.RATE),
    Column("Shape", Kind.NUMBER, more_is_better=True),
    Column("Scale", Kind.TIME, more_is_better=True),
    Column("Law", Kind.LAW),
    Column("Dangerous rate", Kind.RATE),
    holds=lambda row: row.life,
    shared_by_group=True,
)
PROBABILITY = Feature(
    Column("Probability", Kind.PROBABILITY),
    Column("Reliability", Kind.PROBABILITY, more_is_better=True),
    holds=lambda row: row.probability,
    shared_by_group=True,
)
REPAIR = Feature(
    Column("MTTR", Kind.TIME, may_be_zero=True, may_be_endless=True),
    Column("Repair rate", Kind.RATE, more_is_better=True),
    Column("Repair law", Kind.LAW),
    Column("Repair shape", Kind.NUMBER),
    Column("Repair scale", Kind.TIME),
    Column("MRT", Kind.TIME, may_be_zero=True, may_be_endless=True),
    holds=lambda row: row.repair,
    shared_by_group=True,
)
REDUNDANCY = Feature(
    Column("Count", Kind.WHOLE),
    Column("Needed", Kind.WHOLE),
    Column("Redundancy", Kind.TEXT),
    holds=lambda row: row.count > 1,
)
STANDBY = Feature(Column("Off when", Kind.TEXT), holds=lambda row: row.can_be_dormant)
DORMANT_FAILURE = Feature(
    Column("MTTF off", Kind.TIME, more_is_better=True, may_be_endless=True),
    Column("Rate off", Kind.RATE),
    Column("FIT off", Kind.RATE),
    Column("Law off", Kind.LAW),
    holds=lambda row: row.dormant_rate,
)
USE = Feature(Column("Use", Kind.PROBABILITY), holds=lambda row: row.use != 1)
START_FAILURE = Feature(
    Column("Start failure", Kind.PROBABILITY), holds=lambda row: row.can_be_dormant and row.start_failure
)
SWITCH_TIME = Feature(
    Column("Switch time", Kind.DURATION, may_be_zero=True),
    holds=lambda row: row.can_be_dormant and row.switch_time,
)
SPARES = Feature(
    Column("Stock", Kind.TEXT),
    Column("Stock name", Kind.TEXT),
    Column("Spares", Kind.WHOLE, more_is_better=True, may_be_zero=True, may_be_endless=True),
    Column("TAT", Kind.DURATION, may_be_zero=True, may_be_endless=True),
    Column("TAT law", Kind.LAW),
    holds=lambda row: row.stock is not None,
    pool="Stock name",
)
CREW = Feature(
    Column("Crew", Kind.TEXT),
    Column("Crew size", Kind.WHOLE, more_is_better=True, may_be_endless=True),
    holds=lambda row: row.crew is not None,
    pool="Crew",
)
REPLACEMENT = Feature(
    Column("Replace every", Kind.TIME, may_be_endless=True), holds=lambda row: row.replace_every
)
PERIODIC_TEST = Feature(
    Column("Test every", Kind.TIME),
    Column("First test", Kind.TIME, may_be_zero=True),
    holds=lambda row: row.test_every,
    shared_by_group=True,
)
DEGRADATION = Feature(Column("Degradation rate", Kind.RATE), holds=lambda row: row.degradation_rate)
COMMON_CAUSE = Feature(
    Column("CCF group", Kind.TEXT),
    Column("CCF beta", Kind.PROBABILITY),
    Column("CCF beta detected", Kind.PROBABILITY),
    holds=lambda row: row.common_cause is not None,
    pool="CCF group",
)
CCF_MODEL = Feature(Column("CCF model", Kind.TEXT), pool="CCF group")
DIAGNOSTICS = Feature(
    Column("Detected rate", Kind.RATE, "detected_rate"),
    Column("Diagnostic coverage", Kind.PROBABILITY, more_is_better=True),
    holds=lambda row: row.detected_rate,
    shared_by_group=True,
)
TEST_COVERAGE = Feature(
    Column("Test coverage", Kind.PROBABILITY, "test_coverage", more_is_better=True),
    Column("Overhaul every", Kind.TIME, "overhaul_every", may_be_endless=True),
    holds=lambda row: row.test_coverage < 1 or row.overhaul_every,
    shared_by_group=True,
)
PARTIAL_TEST = Feature(
    Column("Partial coverage", Kind.PROBABILITY, "partial_coverage", more_is_better=True),
    Column("Partial test every", Kind.TIME, "partial_test_every"),
    holds=lambda row: row.partial_coverage,
    shared_by_group=True,
)
TEST_DURATION = Feature(
    Column("Test duration", Kind.TIME, "test_duration", may_be_zero=True), holds=lambda row: row.test_duration
)
TEST_FAILURE = Feature(
    Column("Test failure", Kind.PROBABILITY, "test_failure"), holds=lambda row: row.test_failure
)
FAILURE_MODES = (DIAGNOSTICS, TEST_COVERAGE, PARTIAL_TEST)
"""These expand into rows that fail at a constant rate, though perhaps with several calendars of tests."""
SAFETY = (*FAILURE_MODES, TEST_DURATION, TEST_FAILURE)
SAFE_FAILURE = Feature(
    Column("Safe rate", Kind.RATE, "safe_rate"),
    Column("Safe detected rate", Kind.RATE, "safe_detected_rate"),
    Column("Safe undetected rate", Kind.RATE, "safe_undetected_rate"),
    Column("Element type", Kind.TEXT, "element_type"),
)
DESIGN = Feature(
    Column("Cost", Kind.MONEY, "cost"),
    Column("Spare cost", Kind.MONEY, "spare_cost"),
    Column("Max count", Kind.WHOLE, "max_count"),
    Column("Max spares", Kind.WHOLE, "max_spares", may_be_zero=True),
)
CAPACITY = Feature(Column("Capacity", Kind.FLOW, "capacity", more_is_better=True))
UNCERTAINTY = Feature(
    Column("Error factor", Kind.NUMBER, "error_factor"),
    Column("Uncertainty", Kind.LAW, "uncertainty"),
    Column("Data group", Kind.TEXT, "data_group"),
)

READ_ON_DEMAND = (CAPACITY, UNCERTAINTY, SAFE_FAILURE)
"""A fault in these is refused only by the methods that list them as honoured."""
NO_BEARING = (NAMING, DESIGN, *READ_ON_DEMAND)
"""These never change when a unit is up, so every method takes them as honoured."""
