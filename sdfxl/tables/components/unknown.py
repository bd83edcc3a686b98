"""Columns whose spelling is not known: read by their concepts and values, set aside, or refused."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, Self

from sdfxl.errors import InputError
from sdfxl.messages import Message, joined
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.components.columns import LIFE_COLUMNS, REPAIR_COLUMNS, column_named, is_read_on_demand
from sdfxl.tables.components.headers import Header, misspelling_of
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import Phrase, concepts_of, matches_of, terms_of
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import DecimalDot, is_quantity, loose_number, read_quantity
from sdfxl.tables.units import HOURS_IN
from sdfxl.tables.vocabulary import concept, spelt
from sdfxl.tables.votes import VOTE, read_arrangement

_LIFE = (*LIFE_COLUMNS, "Dangerous MTTF", "Probability", "Reliability")
_WORKING_TIMES = ("minutes", "hours", "days")
_LONGEST_DELAY = 720.0
"""Hours. A column with more is taken for ages or meter readings."""
_NO_DURATION = re.compile(r"/ ?(?:yr?|year|an)\b| min\.?$", re.IGNORECASE)  # `U (hours/yr)`, `Stock min`
_OWN = {"other subject", "total", "operating", "preventive", "measure", "goal"}
"""Concepts of the user's own records and results."""
_OF_USE = {"in use", "time", "ratio"}
_GIVEN_BY = {
    "MTTR": REPAIR_COLUMNS,
    "Repair rate": REPAIR_COLUMNS,
    "Needed": ("Needed", "Redundancy"),
    "Standby units": ("Redundancy",),
    "HFT": ("Needed", "Redundancy"),
    "Logistic delay": (),
    "Factor": (),
    "B10": ("Scale", "MTTF", "Rate"),
    "Test rate": ("Test every",),
    **dict.fromkeys(("MTTF", "Rate", "Probability", "Reliability"), _LIFE),
}
"""The columns that make one needless, where that is not just itself."""


class Unknown(NamedTuple):
    header: Header
    values: list[Cell]
    """Its filled cells."""

    @classmethod
    def of(cls, header: Header, values: list[Cell]) -> Self:
        """Cells such as `3 h` or `monthly` say that it holds times, as a unit in its header would."""
        if values and header.unit is None and all(map(_is_time, values[:20])):
            header = replace(header, matches=matches_of(header.text, ["time"]))
        return cls(header, values)

    def guess(self, outline: Outline) -> Phrase | None:
        """The phrase that fits its words and its values."""
        for phrase, strangers in self.header.matches:
            # Such as `Nombre de treuils` in a table that lists winches.
            counts_rows = phrase.column == "Count" and all(
                term.key.rstrip("sx") in outline.nouns for term in strangers
            )
            if (counts_rows or not strangers) and self._fits(phrase.column, phrase.most):
                return phrase
        return None

    def _fits(self, column: str | None, most: float | None) -> bool:
        kind, unit = column_named(column).kind, self.header.unit
        if column == "Redundancy":
            return any(read_arrangement(cell) for cell in self.values if isinstance(cell, str))
        if kind is Kind.TIME and any(word_key(str(cell)) in spelt("periods") for cell in self.values):
            return str(column).endswith("every")
        numbers = [number for number in map(loose_number, self.values) if number is not None]
        if column == "Capacity" or not numbers:
            return bool(column == "Capacity" and self.values)
        if kind is Kind.TIME and (self.header.is_percent or (unit and unit.is_rate)):
            return False
        if kind is Kind.WHOLE:
            return unit is None and not self.header.is_percent and all(each % 1 == 0 for each in numbers)
        if kind is Kind.PROBABILITY and max(numbers) > (
            100 if self.header.is_percent or column == "Mode ratio" else 1
        ):
            return False
        return column is not None and (most is None or max(numbers) <= most)

    @property
    def holds_votes(self) -> bool:
        """All its cells are redundancies, one at least in a form that means nothing else."""
        texts = set(map(str, self.values))
        return any(map(_is_plain_vote, texts)) and all(map(read_arrangement, texts))

    def refuse_if_it_matters(self, present: Collection[str | None]) -> None:
        """`present` are the columns that are read."""
        header, values = self
        text, has_numbers = header.text, any(map(is_quantity, values))
        if text.startswith(("?", "\ufffd")) and has_numbers:
            raise InputError(
                "'{text}' has lost a letter such as λ, as happens in a CSV file that is not UTF-8; name the "
                "column in plain letters, such as Rate or Repair rate",
                text=text,
            )
        if header.key in concept("location") and "Scale" in present and has_numbers and any(values):
            raise _in_doubt(
                Message(
                    "'{text}' is not a known column; for a Weibull location, write WEIBULL(scale=…; shape=…; "
                    "location=…) in a Law column",
                    text=text,
                )
            )
        is_use = {"operating", "time"} <= concepts_of(text) and header.unit and header.unit.is_rate
        if is_use and has_numbers and "Use" not in present:
            raise _in_doubt(
                Message(
                    "'{text}' says that units do not always run; if their lives are in running time, give in "
                    "its place a column Use, the fraction of the time that they run",
                    text=text,
                )
            )
        if has_numbers and (readings := self._readings(present)):
            names = joined(" or ", readings)
            raise _in_doubt(
                Message(
                    "'{text}' is not a known column, but looks like {names}; rename it so, with any unit in "
                    "brackets",
                    text=text,
                    names=names,
                )
            )
        has_digits = not values or has_numbers or any(re.search(r"\(.*\d", str(cell)) for cell in values)
        is_understood = (
            header.column or any(not match.strangers for match in header.matches) or header.key.endswith("no")
        )
        meant = None if is_understood else misspelling_of(header)
        if (
            meant
            and (has_digits or COLUMNS[meant].kind is Kind.TEXT)
            and not self._is_other_word(meant, present)
        ):
            raise _in_doubt(
                Message(
                    "'{text}' is not a known column; did you mean '{meant}'? Correct it",
                    text=text,
                    meant=meant,
                )
            )
        if self._gives_redundancy(present):
            raise _in_doubt(
                Message(
                    "'{text}' is not a known column, but seems to give the redundancy of each row; rename it "
                    "Redundancy",
                    text=text,
                )
            )

    def refuse_if_series_is_wrong(self, present: Collection[str | None]) -> None:
        """With no logic, every row would count, and all in series."""
        text, keys = self.header.text, {word_key(cell) for cell in self.values if isinstance(cell, str)}
        if keys & concept("out of service") and "Include" not in present:
            raise InputError(
                "'{text}' shows that some rows are not in service; add a column Include, with no on those "
                "that do not count",
                text=text,
            )
        is_redundant = any(word_key(word) in concept("redundancy") for word in text.split() if len(word) > 5)
        if is_redundant and keys & concept("yes") and is_missing("Needed", present):
            raise _in_doubt(
                Message(
                    "'{text}' says that a row is redundant, but not how; rename it Redundancy and write such "
                    "as 1oo2 or passive 2/3",
                    text=text,
                )
            )

    def refuse_remark_on_redundancy(self) -> None:
        """The values are those of rows of several units, which are all taken to be needed."""
        for text in (cell for cell in self.values if isinstance(cell, str) and " " in cell.strip()):
            keys = set(words_of(text))
            is_said = any(len(key) > 5 for key in keys & (concept("redundancy") | concept("spare unit")))
            if (is_said or any("/" not in vote[0] for vote in VOTE.finditer(text))) and not keys & concept(
                "no"
            ):
                raise InputError(
                    "'{text}' speaks of a redundancy, but all the units of its row would be needed; add a "
                    "column Needed, with the number that must work",
                    text=text[:60],
                )

    def _is_other_word(self, meant: str, present: Collection[str | None]) -> bool:
        """As `Min down time` is no slip for `Mean down time`. Few functions would miss some columns."""
        is_words = meant == "Name" or all(term.concepts for term in terms_of(self.header.text))
        return (is_words and meant in present) or is_read_on_demand(meant)

    def _readings(self, present: Collection[str | None]) -> list[str]:
        """The missing columns that it may give."""
        header = self.header
        for phrase, strangers in [match for match in header.matches if not match.strangers] or header.matches:
            readings = list(phrase.readings or [str(phrase.column)])
            is_other = any(term.concepts & {"other subject", "total"} for term in strangers)
            is_doubt = strangers or phrase.readings
            if (
                is_doubt
                and not is_other
                and is_beside(phrase.beside, present)
                and is_missing(readings[0], present)
            ):
                return readings if readings != ["Count"] or self._fits("Count", None) else []
        held = concepts_of(header.text)
        unit = header.unit
        is_known = any(each.phrase.column != "Failures" for each in header.matches) or header.key == "t"
        is_own = is_known or held & _OWN
        is_time = not unit.is_rate and unit.name in HOURS_IN if unit else "time" in held
        if is_time and not is_own and is_beside(("Spares", "Stock"), present) and "TAT" not in present:
            return ["TAT"]
        if readings := self._readings_by_values(present):
            may_be_tat = readings == ["Logistic delay"] and is_beside(("Spares", "Stock"), present)
            return ["TAT", *readings] if may_be_tat and "TAT" not in present else readings
        if is_own or not is_missing("MTTR", present) or "Test every" in present or is_missing("Law", present):
            return []
        if unit and unit.name in HOURS_IN and unit.is_rate:
            return ["Repair rate"]
        return ["MTTR"] if (unit.name in _WORKING_TIMES if unit else "duration" in held) else []

    def _readings_by_values(self, present: Collection[str | None]) -> list[str]:
        """No phrase knows it, but it has the look of a delay, a duty or a factor of the rate."""
        header, held = self.header, concepts_of(self.header.text)
        numbers = [number for number in map(loose_number, self.values) if number is not None]
        is_own = held & {*_OWN, "no bearing"} or any(
            phrase.column not in ("Failures", "Use") and is_beside(phrase.beside, present)
            for phrase, _ in header.matches
        )
        if is_own or not any(numbers) or min(numbers) < 0 or is_missing("Law", present):
            return []
        units = (read_quantity(DecimalDot(cell)).unit for cell in self.values[:20] if _is_timed_text(cell))
        if unit := header.unit or next(units, None):
            is_short = unit.name in _WORKING_TIMES and max(numbers) * HOURS_IN[unit.name] <= _LONGEST_DELAY
            is_delay = is_short and not (unit.is_rate or _NO_DURATION.search(header.text))
            return ["Logistic delay"] if is_delay and "MTTR" in present and "MDT" not in present else []
        if "delay" in held and "MTTR" in present:
            return ["Logistic delay"]
        # Some rows run all the time, and the others part of it.
        whole = 100 if header.is_percent and max(numbers) > 1 else 1
        is_duty = max(numbers) == whole and any(0 < each < whole for each in numbers)
        uses = ["Use"] if is_duty and "Use" not in present else []
        is_factor = held & {"factor", "weighting"} and not header.is_percent and set(numbers) != {1}
        return [*uses, "Rate factor"] if is_factor else uses if header.is_percent or held & _OF_USE else []

    def _gives_redundancy(self, present: Collection[str | None]) -> bool:
        short = {cell.strip() for cell in self.values if isinstance(cell, str) and len(cell) < 20}
        styles = (each.style for text in short if " " not in text and (each := read_arrangement(text)))
        has_spares = "Count" in present and (
            "passive" in styles
            or any(text.lower().startswith(("parall", "redond", "redund")) for text in short)
        )
        return is_missing("Needed", present) and (has_spares or any(map(_is_plain_vote, short)))


def is_missing(column: str, present: Collection[str | None]) -> bool:
    given_by = LIFE_COLUMNS if column == "Law" else _GIVEN_BY.get(column, (column,))
    return not any(each in present for each in given_by)


def is_beside(columns: Collection[str], present: Collection[str | None]) -> bool:
    return not columns or any(each in present for each in columns)


def _is_time(cell: Cell) -> bool:
    if is_quantity(cell):
        unit = read_quantity(DecimalDot(cell) if isinstance(cell, str) else cell).unit
        return unit is not None and not unit.is_rate
    return word_key(str(cell)) in spelt("periods")


def _is_timed_text(cell: Cell) -> bool:
    return isinstance(cell, str) and is_quantity(cell) and _is_time(cell)


def _is_plain_vote(text: str) -> bool:
    """2/3 may be a size, and 3+1 a cable."""
    found = read_arrangement(text)
    is_sum_or_fraction = not text.strip("0123456789/+ ")
    return bool(
        found and (found.units or found.spare) and any(map(str.isdigit, text)) and not is_sum_or_fraction
    )


def _in_doubt(advice: Message) -> InputError:
    return InputError("{advice}, or end its header with (note) to have it set aside", advice=advice)
