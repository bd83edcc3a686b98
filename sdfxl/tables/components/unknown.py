"""Columns whose spelling is not known: read by their concepts and values, set aside, or refused."""

import re
from collections.abc import Collection
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message, joined
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.components.columns import LIFE_COLUMNS, READ_ON_DEMAND, REPAIR_COLUMNS, column_named
from sdfxl.tables.components.frame import Headers
from sdfxl.tables.components.headers import WORKING_TIMES, Header, misspelling_of
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import Phrase, concepts_of, matches_of, terms_of
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import is_quantity, loose_number, loose_quantity
from sdfxl.tables.units import HOURS_IN, Unit
from sdfxl.tables.vocabulary import concept, spelt
from sdfxl.tables.votes import VOTE, read_arrangement

_LIFE = (*LIFE_COLUMNS, "Dangerous MTTF", "Probability", "Reliability")
_LONGEST_DELAY = 720.0
"""Hours. A column with more is taken for ages or meter readings."""
_NO_DURATION = re.compile(r"/ ?(?:yr?|year|an)\b| min\.?$", re.IGNORECASE)  # `U (hours/yr)`, `Stock min`
_OWN = {"other subject", "total", "operating", "preventive", "measure", "goal"}
"""Concepts of the user's own records and results."""
_OF_USE = {"in use", "time", "ratio"}
_GIVEN_BY = {
    "Law": LIFE_COLUMNS,
    "Standby units": ("Redundancy",),
    "B10": ("Scale", "MTTF", "Rate"),
    "Test rate": ("Test every",),
    **dict.fromkeys(("MTTR", "Repair rate"), REPAIR_COLUMNS),
    **dict.fromkeys(("Needed", "HFT"), ("Needed", "Redundancy")),
    **dict.fromkeys(("Logistic delay", "Factor"), ()),
    **dict.fromkeys(("MTTF", "Rate", "Probability", "Reliability"), _LIFE),
}
"""The columns that make one needless, where that is not just itself."""

Present = set[str | None]
"""The columns that are read."""


def guess(header: Header, values: list[Cell], outline: Outline) -> Phrase | None:
    """The phrase that fits a column's words and its filled cells."""
    # Cells such as `3 h` or `monthly` say that it holds times, as a unit in its header would.
    are_times = values and all(_time_unit(cell) or _is_period(cell) for cell in values[:20])
    matches = matches_of(header.text, ["time"]) if are_times and not header.unit else header.matches
    for phrase, strangers in matches:
        # Such as `Nombre de treuils` in a table that lists winches.
        nouns = outline.nouns if phrase.column == "Count" else ()
        is_clear = all(term.key.rstrip("sx") in nouns for term in strangers)
        if is_clear and _fits(header, values, phrase.column, phrase.most):
            return phrase
    return None


def _fits(header: Header, values: list[Cell], column: str | None, most: float | None = None) -> bool:
    kind, unit, numbers = column_named(column).kind, header.unit, _numbers(values)
    if column == "Redundancy":
        return any(read_arrangement(cell) for cell in values if isinstance(cell, str))
    if kind is Kind.TIME and any(map(_is_period, values)):
        return str(column).endswith("every")
    if column == "Capacity" or not numbers:
        return bool(column == "Capacity" and values)
    if kind is Kind.TIME and (header.is_percent or (unit and unit.is_rate)):
        return False
    if kind is Kind.WHOLE:
        return unit is None and not header.is_percent and all(each % 1 == 0 for each in numbers)
    whole = 100 if header.is_percent or column == "Mode ratio" else 1
    if kind is Kind.PROBABILITY and max(numbers) > whole:
        return False
    return column is not None and (most is None or max(numbers) <= most)


def holds_votes(values: list[Cell]) -> bool:
    """All are redundancies, one at least in a form that means nothing else."""
    texts = set(map(str, values))
    return any(map(_is_plain_vote, texts)) and all(map(read_arrangement, texts))


class Unknown(NamedTuple):
    """A column that is about to be set aside."""

    header: Header
    values: list[Cell]
    """Its filled cells."""

    def refuse_if_it_matters(self, present: Present) -> None:
        has_numbers = any(map(is_quantity, self.values))
        if self.header.text.startswith(("?", "\ufffd")) and has_numbers:
            raise InputError(
                "'{text}' has lost a letter such as λ, as happens in a CSV file that is not UTF-8; name the "
                "column in plain letters, such as Rate or Repair rate",
                text=self.header.text,
            )
        if advice := self._advice(present, has_numbers):
            raise _in_doubt(advice)

    def _advice(self, present: Present, has_numbers: bool) -> Message | None:
        header, text = self.header, self.header.text
        if header.key in concept("location") and "Scale" in present and has_numbers and any(self.values):
            return Message(
                "'{text}' is not a known column; for a Weibull location, write WEIBULL(scale=…; shape=…; "
                "location=…) in a Law column",
                text=text,
            )
        is_use = {"operating", "time"} <= concepts_of(text) and header.unit and header.unit.is_rate
        if is_use and has_numbers and "Use" not in present:
            return Message(
                "'{text}' says that units do not always run; if their lives are in running time, give in "
                "its place a column Use, the fraction of the time that they run",
                text=text,
            )
        if has_numbers and (readings := self._readings(present)):
            return Message(
                "'{text}' is not a known column, but looks like {names}; rename it so, with any unit in "
                "brackets",
                text=text,
                names=joined(" or ", readings),
            )
        if meant := self._meant(present, has_numbers):
            advice = "'{text}' is not a known column; did you mean '{meant}'? Correct it"
            return Message(advice, text=text, meant=meant)
        if self._gives_redundancy(present):
            return Message(
                "'{text}' is not a known column, but seems to give the redundancy of each row; rename it "
                "Redundancy",
                text=text,
            )
        return None

    def refuse_if_series_is_wrong(self, headers: Headers, index: int) -> None:
        """With no logic, every row would count, all in series, and all the units of each would be needed."""
        text, present, counts = self.header.text, headers.present, headers.indices("Count")
        lines = (line for line in headers.outline.lines[:5000] if isinstance(line[index], str))
        remarks = [(line[index], loose_number(line[counts[0]]) if counts else None) for line in lines]
        keys = {word_key(remark) for remark, count in remarks if count is None or count >= 1}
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
        for remark, count in remarks if is_missing("Needed", present) else ():
            if (count or 0) >= 2 and " " in remark.strip() and _speaks_of_redundancy(remark):
                raise InputError(
                    "'{text}' speaks of a redundancy, but all the units of its row would be needed; add a "
                    "column Needed, with the number that must work",
                    text=remark[:60],
                )

    def _meant(self, present: Present, has_numbers: bool) -> str | None:
        """The column that its header is a slip for. Few functions would miss those read on demand."""
        header, values = self
        is_understood = header.column or any(not match.strangers for match in header.matches)
        meant = None if is_understood or header.key.endswith("no") else misspelling_of(header)
        # Without its groups, uncertain data would still give a range, but too narrow a one.
        is_needed = meant == "Data group" and is_beside(("Error factor", "Uncertainty"), present)
        if meant is None or (meant in READ_ON_DEMAND and not is_needed):
            return None
        if meant in present and (meant == "Name" or all(term.concepts for term in terms_of(header.text))):
            return None  # as `Min down time` is no slip for `Mean down time`
        has_digits = not values or has_numbers or any(re.search(r"\(.*\d", str(cell)) for cell in values)
        return meant if has_digits or COLUMNS[meant].kind is Kind.TEXT else None

    def _readings(self, present: Present) -> list[str]:
        """The missing columns that it may give."""
        header, unit, held = self.header, self.header.unit, concepts_of(self.header.text)
        for phrase, strangers in [match for match in header.matches if not match.strangers] or header.matches:
            readings = list(phrase.readings or [str(phrase.column)])
            is_other = any(term.concepts & {"other subject", "total"} for term in strangers)
            is_wanted = is_beside(phrase.beside, present) and is_missing(readings[0], present)
            if (strangers or phrase.readings) and is_wanted and not is_other:
                return readings if readings != ["Count"] or _fits(header, self.values, "Count") else []
        is_known = any(each.phrase.column != "Failures" for each in header.matches) or header.key == "t"
        is_own = is_known or held & _OWN
        is_time = not unit.is_rate and unit.name in HOURS_IN if unit else "time" in held
        lacks_tat = present & {"Spares", "Stock"} and "TAT" not in present
        if is_time and lacks_tat and not is_own:
            return ["TAT"]
        if readings := self._readings_by_values(present):
            return ["TAT", *readings] if lacks_tat and readings == ["Logistic delay"] else readings
        if is_own or not is_missing("MTTR", present) or "Test every" in present or is_missing("Law", present):
            return []
        if unit and unit.name in HOURS_IN and unit.is_rate:
            return ["Repair rate"]
        return ["MTTR"] if (unit.name in WORKING_TIMES if unit else "duration" in held) else []

    def _readings_by_values(self, present: Present) -> list[str]:
        """No phrase knows it, but it has the look of a delay, a duty or a factor of the rate."""
        header, held = self.header, concepts_of(self.header.text)
        numbers = _numbers(self.values)
        is_own = held & {*_OWN, "no bearing"} or any(
            phrase.column not in ("Failures", "Use") and is_beside(phrase.beside, present)
            for phrase, _ in header.matches
        )
        if is_own or not any(numbers) or min(numbers) < 0 or is_missing("Law", present):
            return []
        units = (_time_unit(cell) for cell in self.values[:20] if isinstance(cell, str))
        if unit := header.unit or next(filter(None, units), None):
            is_short = unit.name in WORKING_TIMES and max(numbers) * HOURS_IN[unit.name] <= _LONGEST_DELAY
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

    def _gives_redundancy(self, present: Present) -> bool:
        short = {cell.strip() for cell in self.values if isinstance(cell, str) and len(cell) < 20}
        styles = (each.style for text in short if " " not in text and (each := read_arrangement(text)))
        is_parallel = any(text.lower().startswith(("parall", "redond", "redund")) for text in short)
        has_spares = "Count" in present and (is_parallel or "passive" in styles)
        return is_missing("Needed", present) and (has_spares or any(map(_is_plain_vote, short)))


def is_missing(column: str, present: Present) -> bool:
    return present.isdisjoint(_GIVEN_BY.get(column, (column,)))


def is_beside(columns: Collection[str], present: Present) -> bool:
    return not columns or not present.isdisjoint(columns)


def _numbers(values: list[Cell]) -> list[float]:
    return [number for number in map(loose_number, values) if number is not None]


def _time_unit(cell: Cell) -> Unit | None:
    unit = quantity.unit if (quantity := loose_quantity(cell)) else None
    return None if unit and unit.is_rate else unit


def _is_period(cell: Cell) -> bool:
    return word_key(str(cell)) in spelt("periods")


def _speaks_of_redundancy(text: str) -> bool:
    keys = set(words_of(text))
    is_said = any(len(key) > 5 for key in keys & (concept("redundancy") | concept("spare unit")))
    return (is_said or any("/" not in vote[0] for vote in VOTE.finditer(text))) and not keys & concept("no")


def _is_plain_vote(text: str) -> bool:
    """2/3 may be a size, and 3+1 a cable."""
    found, is_arithmetic = read_arrangement(text), not text.strip("0123456789/+ ")
    return bool(found and (found.units or found.spare) and any(map(str.isdigit, text)) and not is_arithmetic)


def _in_doubt(advice: Message) -> InputError:
    return InputError("{advice}, or end its header with (note) to have it set aside", advice=advice)
