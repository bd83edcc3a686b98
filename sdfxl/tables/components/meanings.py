"""What each column of a component table gives, from its header, its neighbours and what is under it."""

import re
from dataclasses import replace

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell
from sdfxl.tables.components.columns import REPAIR_COLUMNS, TIMED, is_read_on_demand
from sdfxl.tables.components.down_times import settle_down_times, settle_log
from sdfxl.tables.components.headers import Header, read_header, with_checked_unit
from sdfxl.tables.components.naming import choose_names
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.components.products import Products
from sdfxl.tables.components.unknown import Unknown, is_beside, is_missing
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
        self._typed = {
            at: header for at, header in enumerate(choose_names(outline, taken)) if at not in taken
        }
        self._spelt = {header.column for header in self._typed.values() if not header.remark}
        self._likely = {header.likely for header in self._typed.values()}
        self.headers: dict[int, Header] = {}
        """The columns that are read."""
        self.unit_columns: dict[int, list[int]] = {}
        """Each column of units, with the columns that it is for."""
        self._reasons: dict[int, Message] = {}
        self._settle()

    @property
    def _present(self) -> set[str | None]:
        return {header.column for header in self.headers.values()}

    def _settle(self) -> None:
        guessed = self._guesses()
        self._spelt |= {header.column for header in guessed.values()} - {"Rate", "MTTR", "MTTF"}
        refused = set()
        for index, header in (self._typed | guessed).items():
            try:
                if header.column is None and (measured := self._measured_by(index)):
                    self.unit_columns[index] = measured
                elif column := self._meaning(index, header):
                    self.headers[index] = with_checked_unit(replace(header, column=column))
            except InputError as error:
                if is_read_on_demand(header.column):
                    self.headers[index] = replace(
                        header, fault=InputError(error.cause, self._outline.place(index))
                    )
                else:
                    self._findings.refuse(error, self._outline.place(index))
                    refused.add(index)
        products = Products(self._outline, self.headers, self._findings)
        products.settle()
        self._reasons |= products.reasons
        settle_log(self._outline, self.headers, self._findings)
        settle_down_times(self._outline, self.headers, self._findings)
        for index in sorted(self._typed.keys() - self.headers.keys() - self.unit_columns.keys() - refused):
            self._set_aside(index)

    def _guesses(self) -> dict[int, Header]:
        """The unknown headers that words or values explain, where the table lacks what they give."""
        unknown = {
            index: Unknown.of(header, self._outline.values(index))
            for index, header in self._typed.items()
            if header.column is None and not is_marked_as_note(header.text)
        }
        phrases = {at: phrase for at, each in unknown.items() if (phrase := each.guess(self._outline))}
        present = self._spelt | {phrase.column for phrase in phrases.values()}
        guessed = {
            index: "Redundancy"
            for index, each in unknown.items()
            if each.holds_votes and is_missing("Needed", self._spelt)
        }
        for index, phrase in phrases.items():
            column = str(phrase.column)
            # Rates and down times are weighed against the others of their kind later.
            is_weighed = column in ("Rate", "Redundancy") or "mdt" in words_of(self._typed[index].text)
            is_weighed = is_weighed or (column == "MTTF" and bool(self._spelt & {"Rate", "FIT", "MTTF"}))
            is_wanted = is_weighed or is_missing(column, self._spelt)
            if is_wanted and is_beside(phrase.beside, present):
                guessed[index] = column
            elif column == "TAT" and is_wanted:
                self._spelt.add("TAT")  # so that a column of spares is not passed over
                self._reasons[index] = Message(
                    "the column '{header}' has no effect without a column Spares; for a wait at each repair, "
                    "rename it Logistic delay",
                    header=self._typed[index].text,
                )
        return {
            index: replace(self._typed[index], column=column, remark="") for index, column in guessed.items()
        }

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
            place = self._outline.place(index)
            self._findings.warn(place, "'{header}' is read as {column}", header=header.text, column=column)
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
            case "Law" if "Law" in self._present:
                following = self._typed.get(index + 1, header).column
                return (
                    "Repair law"
                    if following in REPAIR_COLUMNS
                    else {"TAT": "TAT law"}.get(str(following), column)
                )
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
        if "quantity" not in concepts_of(header.text) and "Count" not in self._spelt:
            return None
        counts = (self._outline.values(at) for at, each in self._typed.items() if each.column == "Count")
        if "Count" in self._spelt and self._outline.values(index) not in counts:
            raise InputError(
                "'{text}' is ambiguous; rename it Needed if the other units are redundant, or end its header "
                "with (note) if all are needed",
                text=header.text,
            )
        return None if "Count" in self._spelt else "Count"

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
        if {"N", "K"} <= spelt or (
            is_n and "Count" not in spelt and spelt & {"Needed", "Line rate", "Factor"}
        ):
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

    def _counted(self, index: int, least: int) -> list[Cell]:
        """The cells of a column, on the rows of so many units at least."""
        count = next((at for at, header in self.headers.items() if header.column == "Count"), None)
        lines = (self._outline.cells[row] for row in self._outline.body[:5000])
        units = (
            (line, None if count is None else loose_number(line[count]))
            for line in lines
            if isinstance(line[index], str)
        )
        return [line[index] for line, number in units if (1 if number is None else number) >= least]

    def _refuse_total_rate(self, share: Header) -> None:
        rates = [header for header in self.headers.values() if header.column in ("Rate", "FIT")]
        is_split = self._present & {"Detected rate", "Safe rate"} or any(map(_is_hidden_rate, rates))
        if rates and "Test every" in self._present and not is_split:
            raise InputError(
                "beside '{share}', '{header}' may count safe and detected failures too; give the dangerous "
                "undetected ones in a column λDU in its place, as the total rate times (1 - SFF)",
                share=share.text,
                header=rates[0].text,
            )

    def _set_aside(self, index: int) -> None:
        header, values = self._typed[index], self._outline.values(index)
        is_note = is_marked_as_note(header.text)
        try:
            if not is_note and index not in self._reasons:
                Unknown(header, values).refuse_if_it_matters(self._present | (self._spelt - {None}))
            if not (is_note or self._has_logic):
                Unknown(header, self._counted(index, 1)).refuse_if_series_is_wrong(self._present)
                if "Count" in self._present and is_missing("Needed", self._present):
                    Unknown(header, self._counted(index, 2)).refuse_remark_on_redundancy()
            held = concepts_of(header.text)
            if (
                values
                and not is_note
                and (header.key == "sff" or ("dangerous" in held and ("ratio" in held or header.is_percent)))
            ):
                self._refuse_total_rate(header)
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
