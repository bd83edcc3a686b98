"""What each column of a component table gives, from its header, its neighbours and what is under it."""

import re

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell
from sdfxl.tables.components.columns import READ_ON_DEMAND, REPAIR_COLUMNS, TIMED
from sdfxl.tables.components.frame import Headers
from sdfxl.tables.components.headers import Header, read_header, settled
from sdfxl.tables.components.outline import Outline, choose_names
from sdfxl.tables.components.overlaps import settle_down_times, settle_log, settle_rates
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.components.unknown import Unknown, guess, holds_votes, is_beside, is_missing
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import is_marked_as_note, unread_column, words_of
from sdfxl.tables.numbers import is_quantity, loose_number
from sdfxl.tables.unit_cells import UNIT_WORD, holds_units, unit_in
from sdfxl.tables.vocabulary import concept

_LINKS = re.compile(r"^(?:de|du|of) ", re.IGNORECASE)


class Meanings:
    """`taken` are columns that hold logic."""

    def __init__(self, outline: Outline, findings: Findings, taken: list[int], has_logic: bool) -> None:
        self._outline, self._findings, self._has_logic = outline, findings, has_logic or bool(taken)
        self._typed = choose_names(outline, taken)
        self._spelt = {header.column for header in self._typed.values() if not header.remark}
        self._likely = {header.likely for header in self._typed.values()}
        self.headers = Headers(outline, findings)
        self.unit_columns: dict[int, list[int]] = {}
        """Each column of units, with the columns that it is for."""
        self._reasons: dict[int, Message] = {}
        self._settle()

    def _settle(self) -> None:
        guessed = self._guesses()
        self._spelt |= {header.column for header in guessed.values()} - {"Rate", "MTTR", "MTTF"}
        refused = set()
        for index, header in (self._typed | guessed).items():
            try:
                if header.column is None and (measured := self._measured_by(index)):
                    self.unit_columns[index] = measured
                elif column := self._meaning(index, header):
                    self.headers[index] = settled(header, column)
            except InputError as error:
                if header.column in READ_ON_DEMAND:
                    fault = InputError(error.cause, self._outline.place(index))
                    self.headers[index] = header._replace(fault=fault)
                else:
                    self._findings.refuse(error, self._outline.place(index))
                    refused.add(index)
        self._reasons |= settle_rates(self.headers)
        settle_log(self.headers)
        settle_down_times(self.headers)
        for index in sorted(self._typed.keys() - self.headers.keys() - self.unit_columns.keys() - refused):
            self._set_aside(index)

    def _guesses(self) -> dict[int, Header]:
        """The unknown headers that words or values explain, where the table lacks what they give."""
        outline, typed = self._outline, self._typed
        unknown = [at for at, each in typed.items() if not (each.column or is_marked_as_note(each.text))]
        phrases = {at: phrase for at in unknown if (phrase := guess(typed[at], outline.values(at), outline))}
        present = self._spelt | {phrase.column for phrase in phrases.values()}
        may_vote = unknown if is_missing("Needed", self._spelt) else []
        guessed = {at: "Redundancy" for at in may_vote if holds_votes(outline.values(at))}
        for index, phrase in phrases.items():
            column = str(phrase.column)
            # Rates and down times are weighed against the others of their kind later.
            is_weighed = column in ("Rate", "Redundancy") or "mdt" in words_of(typed[index].text)
            is_weighed = is_weighed or (column == "MTTF" and bool(self._spelt & {"Rate", "FIT", "MTTF"}))
            is_wanted = is_weighed or is_missing(column, self._spelt)
            if is_wanted and is_beside(phrase.beside, present):
                guessed[index] = column
            elif column == "TAT" and is_wanted:
                self._spelt.add("TAT")  # so that a column of spares is not passed over
                self._reasons[index] = Message(
                    "the column '{header}' has no effect without a column Spares; for a wait at each repair, "
                    "rename it Logistic delay",
                    header=typed[index].text,
                )
        return {index: typed[index]._replace(column=column, remark="") for index, column in guessed.items()}

    def _measured_by(self, index: int) -> list[int]:
        """The earlier columns whose unit this one gives: the one its header names, or all that lack one."""
        text, values, earlier = self._typed[index].text, self._outline.values(index), self.headers
        if not holds_units(text, values) or is_marked_as_note(text):
            return []
        timed = [at for at, header in earlier.items() if header.kind in TIMED and header.kind is not Kind.LAW]
        subject = read_header(_LINKS.sub("", UNIT_WORD.sub("", text).strip(" _:()"))).column
        named = [at for at in timed if earlier[at].column == subject]
        unserved = [at for at in timed if at > max(self.unit_columns, default=-1)]
        measured = named or [at for at in unserved if earlier[at].unit is None] or unserved[-1:]
        units = set(map(unit_in, values))
        if any(unit and unit.is_rate for unit in units):
            measured = [at for at in measured if earlier[at].kind is Kind.RATE]
        if not measured or (len(measured) > 1 and len(units) > 1):
            raise InputError(
                "it is not clear which column these units are for; put a column Unit after each column of "
                "times, or type the unit after each number"
            )
        return measured

    def _meaning(self, index: int, header: Header) -> str | None:
        column, spelt = header.column, self._spelt
        is_own_result = column == "Reliability" and not is_missing("Law", spelt | self._likely)
        if header.remark and (column in spelt or is_own_result) and header.kind is not Kind.FLOW:
            return None
        if column in COLUMNS and re.fullmatch("[A-Za-zγ]", header.text):
            column = "Count" if column == "Probability" and self._counts_units(index) else column
            self.headers.warn(index, "'{header}' is read as {column}", column=column)
        following = self._typed.get(index + 1, header).column
        match column:
            case "Beta":
                return self._beta(header)
            case "Unavailability" if header.unit and header.unit.is_rate:
                return "Rate"
            case "Unavailability":
                return "Probability" if is_missing("Probability", self._likely) else None
            case "N" | "K":
                return self._letter(index, header)
            case "CCF group" if header.is_percent or _are_fractions(self._outline.values(index)):
                return "CCF beta"
            case "Law" if "Law" in self.headers.present and following in (*REPAIR_COLUMNS, "TAT"):
                return "TAT law" if following == "TAT" else "Repair law"
            case "MTTF" if header.key == "mttfd" and "Diagnostic coverage" in spelt:
                return "Dangerous MTTF"
            case "Start failure" if header.unit and "Scale" in spelt:
                return "Location"  # the γ of a Weibull law
            case "Running units" if "Standby units" in spelt:
                return "Needed"
            case "HFT" | "Running units" if not is_missing("Needed", spelt):
                return None
            case "Running units":
                return self._running(index, header)
        return column

    def _counts_units(self, index: int) -> bool:
        """A column Q of whole numbers beside a life is a quantity."""
        numbers = list(map(loose_number, self._outline.values(index)))
        are_counts = numbers not in ([], [1]) and all(each and each % 1 == 0 for each in numbers)
        return are_counts and "Count" not in self._spelt and not is_missing("Law", self._likely)

    def _running(self, index: int, header: Header) -> str | None:
        if "Count" not in self._spelt:
            return "Count" if "quantity" in concepts_of(header.text) else None
        counts = (self._outline.values(at) for at, each in self._typed.items() if each.column == "Count")
        if self._outline.values(index) not in counts:
            raise InputError(
                "'{text}' is ambiguous; rename it Needed if the other units are redundant, or end its header "
                "with (note) if all are needed",
                text=header.text,
            )
        return None

    def _beta(self, header: Header) -> str | None:
        if "Scale" in self._spelt:
            return "Shape"
        if "Dangerous rate" in self._spelt or any(map(_is_hidden_rate, self._typed.values())):
            return "CCF beta"
        if "Failure mode" in self._spelt and "Mode ratio" in self._spelt:
            return None  # the probability of the effect, in an FMECA
        raise InputError(
            "'{text}' is ambiguous with no Scale column beside it; rename it Shape for a Weibull shape, or "
            "CCF beta for a common-cause factor",
            text=header.text,
        )

    def _letter(self, index: int, header: Header) -> str | None:
        """What N, Number or K stands for."""
        values, is_n, spelt = self._outline.values(index), header.column == "N", self._spelt
        lacks_count = "Count" not in spelt and spelt & {"Needed", "Line rate", "Factor"}
        if {"N", "K"} <= spelt or (is_n and lacks_count):
            return "Count" if is_n else "Needed"
        if is_n and _numbers_the_rows(values, surely=header.key == "n"):
            return "No"
        if any(map(is_quantity, values)) and not (header.key == "number" and "Count" in spelt):
            raise InputError(
                "'{text}' is ambiguous; rename it No for a row number, or Count"
                if is_n
                else "'{text}' is ambiguous; rename it Needed, or Shape",
                text=header.text,
            )
        return None

    def _refuse_if_it_matters(self, index: int, header: Header, values: list[Cell]) -> None:
        unknown, present, held = Unknown(header, values), self.headers.present, concepts_of(header.text)
        if index not in self._reasons:
            unknown.refuse_if_it_matters(present | (self._spelt - {None}))
        if not self._has_logic:
            unknown.refuse_if_series_is_wrong(self.headers, index)
        is_share = header.key == "sff" or ("dangerous" in held and ("ratio" in held or header.is_percent))
        rates = [self.headers[at] for at in self.headers.indices("Rate", "FIT")]
        is_split = present & {"Detected rate", "Safe rate"} or any(map(_is_hidden_rate, rates))
        if values and is_share and rates and "Test every" in present and not is_split:
            raise InputError(
                "beside '{share}', '{header}' may count safe and detected failures too; give the dangerous "
                "undetected ones in a column λDU in its place, as the total rate times (1 - SFF)",
                share=header.text,
                header=rates[0].text,
            )

    def _set_aside(self, index: int) -> None:
        header, values = self._typed[index], self._outline.values(index)
        is_note = is_marked_as_note(header.text)
        try:
            if not is_note:
                self._refuse_if_it_matters(index, header, values)
        except InputError as error:
            self._findings.refuse(error, self._outline.place(index))
            return
        if header.text or values:
            outline, reason = self._outline, self._reasons.get(index) or unread_column(header.text)
            topic = Topic.READING if not is_note and (header.text or any(map(is_quantity, values))) else None
            rows = range(outline.header_rows[0], len(outline.cells))
            self._findings.set_aside(outline.cells, rows, [index], reason, outline.place(index), topic)


def _is_hidden_rate(header: Header) -> bool:
    return header.key in concept("hidden dangerous rate") or "undetected" in concepts_of(header.text)


def _are_fractions(values: list[Cell]) -> bool:
    return bool(values) and all(0 < (loose_number(cell) or 0) < 1 for cell in values)


def _numbers_the_rows(values: list[Cell], surely: bool) -> bool:
    """They run 1, 2, 3; unless `surely`, any that differ and are too large for counts will do."""
    texts = [str(cell).removesuffix(".0") for cell in values]
    if texts == [str(number + 1) for number in range(len(texts))]:
        return len(texts) > (2 if surely else 1)
    return not surely and len(set(texts)) == len(texts) > 1 and all(len(text) > 2 for text in texts)
