"""Which columns of a component table count, and which of its rows are components."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import product

from sdfxl.errors import InputError
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, Range, is_blank
from sdfxl.tables.components.body import component_rows
from sdfxl.tables.components.columns import FAILURE_COLUMNS, LIFE_COLUMNS, REPAIR_COLUMNS, SPELLINGS
from sdfxl.tables.components.headers import Header, read_header
from sdfxl.tables.components.outline import Outline, find_outline
from sdfxl.tables.components.unknown import refuse_if_it_matters
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import is_quantity, settle_decimal_mark
from sdfxl.tables.unit_cells import UNIT_WORD, holds_units, unit_in, with_unit
from sdfxl.tables.units import FIT
from sdfxl.tables.vocabulary import concept

OTHER_NAME = "Other name"
_DESCRIPTIVE = frozenset({"Name", "No", "Label", OTHER_NAME})
_TIMED = (Kind.TIME, Kind.RATE, Kind.DURATION, Kind.LAW)
_LINKS = re.compile(r"^(?:de|du|of) ", re.IGNORECASE)
_PREFERENCE = {key: rank for rank, key in enumerate(SPELLINGS)}


@dataclass(frozen=True)
class Frame:
    cells: Range
    headers: dict[int, Header]
    """The columns that count, by index."""
    rows: list[int]
    header_rows: tuple[int, ...]

    def indices(self, column: str) -> list[int]:
        return [index for index, header in self.headers.items() if header.column == column]


def read_frame(cells: Range, findings: Findings, all_rows_count: bool = True) -> Frame:
    """Unless `all_rows_count`, as with blank logic, any words under the table are safely taken for a note."""
    outline = find_outline(cells)
    errors = len(findings.errors)
    columns = _Columns(outline, findings)
    headers = columns.settle()
    present = {header.column for header in headers.values()}
    place = outline.cells.origin.place(outline.header_rows[-1])
    if "Name" not in present:
        raise InputError(
            "the table has no Name column; add one, and select the headers with the table", place
        )
    if not present & FAILURE_COLUMNS and len(findings.errors) == errors:
        raise InputError("no column says how units fail; add MTTF, Rate, Law or Probability", place)
    name_index = next(index for index, header in headers.items() if header.column == "Name")
    data = [index for index, header in headers.items() if header.column not in _DESCRIPTIVE]
    rows = component_rows(outline, name_index, data, findings, all_rows_count)
    if not rows:
        raise InputError("the table has headers but no components; add a row for each", place)
    frame = Frame(outline.cells.copy(), headers, rows, outline.header_rows)
    settle_decimal_mark([frame.cells[row] for row in rows], data)
    for index, measured in columns.unit_columns.items():
        _join_units(frame, index, measured, findings)
    return frame


def _join_units(frame: Frame, unit_index: int, measured: list[int], findings: Findings) -> None:
    for row, index in product(frame.rows, measured):
        line, is_rate = frame.cells[row], _kind(frame.headers[index]) is Kind.RATE
        try:
            line[index] = with_unit(line[index], line[unit_index], is_rate=is_rate)
        except InputError as error:
            findings.refuse(error, frame.cells.origin.place(row, index, header=frame.headers[index].text))


def _kind(header: Header) -> Kind:
    return COLUMNS[header.column].kind if header.column in COLUMNS else Kind.TEXT


class _Columns:
    """Settles headers whose meaning depends on their neighbours or on what is under them."""

    def __init__(self, outline: Outline, findings: Findings) -> None:
        self.outline = outline
        self.findings = findings
        self.headers = list(outline.headers)
        self.present = {
            header.column for header in self.headers if not (header.remark or header.is_qualified)
        }
        self.qualified = {header.column for header in self.headers if header.is_qualified} - self.present
        """Columns given only as `Predicted MTBF` or the like, which are read for want of the plain one."""
        self.present |= self.qualified
        self.unit_columns: dict[int, list[int]] = {}
        """Each column of units, with the columns that it is for."""

    def settle(self) -> dict[int, Header]:
        self._choose_names()
        settled: dict[int, Header] = {}
        for index, header in enumerate(self.headers):
            try:
                if header.column is None and (measured := self._measured_by(index, settled)):
                    self.unit_columns[index] = measured
                elif (column := self._meaning(index, header)) is not None:
                    settled[index] = self._with_unit(replace(header, column=column))
            except InputError as error:
                self.findings.refuse(error, self._place(index))
        return settled

    def _place(self, index: int) -> str:
        rows = self.outline.header_rows
        row = next((row for row in reversed(rows) if not is_blank(self.outline.cells[row][index])), rows[-1])
        return self.outline.cells.origin.place(row, index, header=self.headers[index].text)

    def _values(self, index: int) -> list[Cell]:
        cells = (self.outline.cells[row][index] for row in self.outline.body)
        return [cell for cell in cells if not is_blank(cell)]

    def _measured_by(self, index: int, earlier: dict[int, Header]) -> list[int]:
        """The earlier columns whose unit this one gives: the one its header names, or all that lack one."""
        text, values = self.headers[index].text, self._values(index)
        if not holds_units(text, values):
            return []
        timed = [
            at for at, header in earlier.items() if _kind(header) in _TIMED and _kind(header) is not Kind.LAW
        ]
        subject = read_header(_LINKS.sub("", UNIT_WORD.sub("", text).strip(" _:()"))).column
        named = [at for at in timed if earlier[at].column == subject]
        unserved = [at for at in timed if at > max(self.unit_columns, default=-1)]
        measured = named or [at for at in unserved if earlier[at].unit is None] or unserved[-1:]
        units = set(map(unit_in, values))
        if any(unit and unit.is_rate for unit in units):
            measured = [at for at in measured if _kind(earlier[at]) is Kind.RATE]
        if not measured or (len(measured) > 1 and len(units) > 1):
            raise InputError(
                "it is not clear which column these units are for; put a column Unit after each column "
                "of times, or type the unit after each number"
            )
        return measured

    def _choose_names(self) -> None:
        """Of several columns that could name the rows, one does; logic may use the others too."""
        sure, doubtful = self._indices("Name"), self._indices("Name?")
        if not sure and (unheaded := self.outline.unheaded_names()) is not None:
            self.headers[unheaded] = Header("Name", "Name")
            sure = [unheaded]
        namers = sure or [at for at in doubtful if not holds_units(self.headers[at].text, self._values(at))]
        labels = [] if sure else self._indices("Label")[:1]
        if labels and all(self._distinct(at) < self._distinct(labels[0]) for at in namers):
            namers = labels
        chosen = min(namers, key=self._rank_as_names) if len(namers) > 1 else next(iter(namers), None)
        namers = namers + [at for at in doubtful if self.headers[at].key in concept("identifier")]
        for index in set(doubtful) - set(namers):
            self.headers[index] = replace(self.headers[index], column=None, key="")
        for index in namers:
            self.headers[index] = replace(
                self.headers[index], column="Name" if index == chosen else OTHER_NAME
            )

    def _indices(self, column: str) -> list[int]:
        return [index for index, header in enumerate(self.headers) if header.column == column]

    def _distinct(self, index: int) -> int:
        return len(set(map(str, self._values(index))))

    def _rank_as_names(self, index: int) -> tuple[bool, bool, bool, int]:
        key, values = self.headers[index].key, self._values(index)
        repeats = self._distinct(index) < max(len(values), 1)
        return key not in ("name", "nom"), repeats, all(map(is_quantity, values)), _PREFERENCE.get(key, 0)

    def _meaning(self, index: int, header: Header) -> str | None:
        column = header.column
        is_own_result = column == "Unavailability" and self.present & {
            *LIFE_COLUMNS,
            "Probability",
            "Reliability",
        }
        is_second = (header.remark and column in self.present) or (
            header.is_qualified and column not in self.qualified
        )
        if column is None or is_own_result or is_second:
            self._ignore(index, header)
            return None
        if column == "Beta":
            is_safety = "Dangerous rate" in self.present or any(
                each.key in concept("hidden dangerous rate") for each in self.headers
            )
            if is_safety and "Scale" not in self.present:
                return "CCF beta"
            if "Scale" not in self.present:
                raise InputError(
                    "'{text}' is ambiguous with no Scale column beside it; rename it Shape for a Weibull "
                    "shape, or CCF beta for a common-cause factor",
                    text=header.text,
                )
            return "Shape"
        if column == "Unavailability":
            return "Probability"
        if column in ("N", "K"):
            return self._letter(index, header)
        if column == "Law" and any(each.column == "Law" for each in self.headers[:index]):
            following = self.headers[index + 1].column if index + 1 < len(self.headers) else None
            return (
                "Repair law" if following in REPAIR_COLUMNS else "TAT law" if following == "TAT" else column
            )
        return column

    def _letter(self, index: int, header: Header) -> str | None:
        """What N, Number or K stands for."""
        values, is_n = self._values(index), header.column == "N"
        if {"N", "K"} <= self.present or (is_n and "Needed" in self.present and "Count" not in self.present):
            return "Count" if is_n else "Needed"
        if is_n and _numbers_the_rows(values, surely=header.key == "n"):
            return "No"
        if any(map(is_quantity, values)) and not (header.key == "number" and "Count" in self.present):
            raise InputError(
                "'{text}' is ambiguous; rename it No for a row number, or Count"
                if is_n
                else "'{text}' is ambiguous; rename it Needed, or Shape",
                text=header.text,
            )
        self._ignore(index, header)
        return None

    def _ignore(self, index: int, header: Header) -> None:
        values = self._values(index)
        refuse_if_it_matters(header, values, self.present)
        if header.text:
            self.findings.warn(
                self._place(index), "the column '{header}' is not known, and is ignored", header=header.text
            )
        elif any(map(is_quantity, values)):
            self.findings.warn(self._place(index), "this column has no header, and is ignored")

    def _with_unit(self, header: Header) -> Header:
        kind, unit = _kind(header), header.unit
        if kind in (Kind.TEXT, Kind.MONEY):
            return replace(header, unit=None)
        if header.remark and unit is None and kind is not Kind.WHOLE:
            raise InputError(
                "'{remark}' is not a known unit; write one such as h, days, years, 1/h or 1e-6/h, or remove "
                "the brackets and what they hold",
                remark=header.remark,
            )
        if header.column in ("FIT", "FIT off"):
            if unit is not None and unit.as_rate() != FIT and unit.name != "hours":
                raise InputError("FIT are failures per 1e9 hours; for another unit, name the column Rate")
            return replace(header, unit=FIT)
        if header.is_percent and kind is not Kind.PROBABILITY:
            raise InputError(
                "{column} cannot be a percentage; give it as a plain number", column=header.column
            )
        if unit is None:
            return header
        if kind not in _TIMED or (unit.is_rate and kind is not Kind.RATE):
            raise InputError("the unit does not fit {column}; correct or remove it", column=header.column)
        if kind is Kind.RATE and unit.as_rate().factor > 1:
            raise InputError("the power of ten could multiply or divide; write it as in 'Rate (1e-6/h)'")
        return replace(header, unit=unit.as_rate() if kind is Kind.RATE else unit)


def _numbers_the_rows(values: list[Cell], surely: bool) -> bool:
    """They run 1, 2, 3; unless `surely`, any that differ and are too large for counts will do."""
    texts = [str(cell).removesuffix(".0") for cell in values]
    if texts == [str(number + 1) for number in range(len(texts))]:
        return len(texts) > (2 if surely else 1)
    return not surely and len(set(texts)) == len(texts) > 1 and all(len(text) > 2 for text in texts)
