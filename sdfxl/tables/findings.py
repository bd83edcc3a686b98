"""What a reader has to say about a table: errors, and warnings that change no result."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message


class Caution(StrEnum):
    """The warnings, as fixed English text that reports can translate."""

    UNKNOWN_COLUMN = "the column '{header}' is not known, and is ignored"
    UNNAMED_COLUMN = "this column has no header, and is ignored"
    NOTE_ROW = "'{text}' is read as a note, not as a component"
    TOTAL_ROW = "'{text}' is read as a total, not as a component"
    LOOSE_ROW = "'{text}' stands apart, but is read as a component; if it is not one, move it or give logic"
    COLUMN_APART = "the column '{header}' is not in a component table, and is ignored"
    OWN_RESULT = "the column '{header}' is ignored on rows that have a life: it is taken for your own result"
    NO_UNIT = "the column '{header}' names no unit, so it is read in {unit}"
    FIXED_PROBABILITY = "has no effect, because the row has a fixed probability and no life"
    NEVER_REPAIRED = "has no effect, because the row is not repaired; give an MTTR (0 for at once)"
    NEVER_DORMANT = "has no effect, because the row is never dormant; give Off when or a passive redundancy"
    UNLIMITED_SPARES = "has no effect, because Spares is blank, which means unlimited"
    NEVER_FAILS = "the failure rate is 0"
    SINGLE_UNIT = "names a redundancy, but the row has no unit to spare; give Count"
    LONE_COMMON_CAUSE = "the common-cause group '{name}' has only one unit"
    UNUSED_ROW = "the logic never uses '{name}'"
    UNUSED_BLOCK = "'{name}' is not used by the top, which is '{top}'"
    NO_LOGIC = "no logic was found, so all rows are taken in series"
    READ_AS_FAULT_TREE = (
        "the logic is read as a fault tree, where a name is true when it has failed; "
        "if names mean 'works', add the setting Model: block diagram"
    )
    NOT_IN_TABLE = "the rows from here on are not read as part of the table above them"
    CODE_PAGE = "the file is not UTF-8, and is read as {encoding}; if names look wrong, save it as CSV UTF-8"
    RENAMED = "some names were changed, since tables ignore letter case and reserve a few words: {names}"
    SEVERAL_TOPS = "the file has several top gates: {names}; in a table of gates, the first is the top"
    NO_MISSION_TIME = "some events depend on the mission time, which an Open-PSA file does not hold"
    MEAN_OF_DEVIATE = "uncertain values (deviates and histograms) are replaced by their means"
    UNIT_NOT_CONVERTED = (
        "the unit '{unit}' is not converted: as in SCRAM, all times and rates are taken to share one unit"
    )
    BETA_WRITTEN_OUT = (
        "the group '{name}' is written out as gates, since Open-PSA splits its probability where the CCF "
        "columns split the rate; the probabilities are the same, and cut sets show the factors as events"
    )
    NOT_MONOTONE = "the logic uses NOT or XOR, so a failure can bring the system back up"


class Topic(Enum):
    """What a warning is about, for callers that pick some out."""

    READING = auto()
    MODEL = auto()
    """True of the model, however it was typed: a row that is unused or never fails, logic with NOT."""
    OTHER_TOP = auto()
    """A block, the message's `name`, that nothing uses."""
    NOTE_ROW = auto()


class Finding(NamedTuple):
    place: str
    message: Message
    topic: Topic = Topic.READING

    @property
    def caution(self) -> Caution:
        return Caution(self.message.template)

    @property
    def values(self) -> Any:
        return self.message.values


@dataclass
class Findings:
    """By default the first error is raised; with `keep_going`, all are collected."""

    keep_going: bool = False
    errors: list[InputError] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def refuse(self, error: InputError, place: str = "") -> None:
        error.place = error.place or place
        if not self.keep_going:
            raise error
        self.errors.append(error)

    def warn(self, place: str, template: str, /, *, topic: Topic = Topic.READING, **values: Any) -> None:
        message = template if isinstance(template, Message) else Message(template, **values)
        self.warnings.append(Finding(place, message, topic))
