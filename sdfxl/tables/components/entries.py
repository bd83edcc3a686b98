"""The cells of each component, read by the kind of their column and brought to one time unit."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from sdfxl.errors import InputError
from sdfxl.laws import Law
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import RowSource
from sdfxl.model.features import Kind
from sdfxl.tables.cells import Cell, cell_text, is_blank, word_key
from sdfxl.tables.components.columns import DESCRIPTIVE, LIFE_COLUMNS, READ_ON_DEMAND, REPAIR_COLUMNS
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.values import MAX_WHOLE as MAX_WHOLE
from sdfxl.tables.components.values import Flow, read_cell
from sdfxl.tables.law_text import LawText
from sdfxl.tables.numbers import Quantity, check_percent_header, loose_number
from sdfxl.tables.units import HOURS_IN, common_unit, convert, unit_name, unit_text

_AGREEMENT = 1e-3
_COMBINED: dict[str, Callable[[Any, Any], Any]] = {
    "Factor": operator.mul,
    "Logistic delay": operator.add,
    "Redundancy": lambda first, second: first if word_key(first) == word_key(second) else f"{first} {second}",
}
"""Columns of which a row may fill several."""
_LONGEST_LIFE, _LONGEST_REPAIR = 30 * HOURS_IN["years"], 90 * HOURS_IN["days"]


@dataclass(slots=True)
class Entry:
    """One row: for each filled column a number, a text, a Law, or the name of a family of laws."""

    name: str
    source: RowSource
    values: dict[str, Any] = field(default_factory=dict)
    other_names: tuple[str, ...] = ()
    is_valid: bool = True
    """False once a cell was refused, so that no further fault is made up from its absence."""
    faults: tuple[tuple[str, InputError], ...] = ()
    """Those of columns that only some functions read."""

    def origin_of(self, column: str) -> tuple[Any, str]:
        """Its index, if the table has it, and its header."""
        return self.source.columns.get(column, (None, column))

    def place(self, column: str = "") -> str:
        index, header = self.origin_of(column)
        return self.source.origin.place(self.source.row, index, name=self.name, header=header)

    def header(self, column: str) -> str:
        return self.origin_of(column)[1]

    def copy(self) -> "Entry":
        return replace(self, values=dict(self.values))

    def remove(self, *columns: str) -> None:
        for column in columns:
            self.values.pop(column, None)

    def derive(self, column: str, value: Any, given: str) -> None:
        """Fill a column from the one that was `given`, to which its refusals then point."""
        self.values[column] = value
        self.relabel(column, *self.origin_of(given))

    def relabel(self, column: str, index: Any, header: str) -> None:
        self.source = self.source._replace(columns={**self.source.columns, column: (index, header)})


Cells = list[tuple[Entry, Any]]
"""Those of one column that are filled."""


def agree(first: Any, second: Any) -> bool:
    if isinstance(first, Law) and type(first) is type(second):
        return first.parameters.keys() == second.parameters.keys() and all(
            agree(value, second.parameters[name]) for name, value in first.parameters.items()
        )
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_AGREEMENT * (1 + 1e-9))
    return first == second


def one_minus(probability: float) -> float:
    """The complement of the decimal that was typed: 1e-9 for 0.999999999, to the last digit."""
    return float(1 - Decimal(repr(probability)))


def read_entries(frame: Frame) -> tuple[list[Entry], str | None]:
    """The rows, and the time unit that they share."""
    entries, headers = _named_entries(frame), frame.headers
    indices = frame.indices("No", "Label", *headers.present - DESCRIPTIVE)
    readings = {index: _read_column(frame, index, entries) for index in indices}
    named = {at: _units(headers[at], readings[at]) for at in frame.data}
    unit = common_unit(set[str]().union(*named.values()))
    for index, read in readings.items():
        check_time()
        header = headers[index]
        if unit and header.unit is None and index in named:
            _check_bare_values(frame, index, read, unit, is_mixed=bool(named[index]))
        for entry, value in read:
            try:
                _store(entry, header, value, unit)
            except InputError as error:
                _refuse(frame, entry, index, error)
    for entry in entries if frame.indices("Uncertainty") else ():
        _convert_uncertainty(entry, frame)
    return entries, unit


def _check_bare_values(frame: Frame, index: int, read: Cells, unit: str, is_mixed: bool) -> None:
    """A unit named once is the table's, unless a value with none was probably meant in hours."""
    header = frame.headers[index]
    bare = [(entry, value) for entry, value in read if _lacks_unit(value)]
    longest = _LONGEST_REPAIR if header.column in (*REPAIR_COLUMNS, "MDT") else _LONGEST_LIFE
    for entry, value in bare if unit in HOURS_IN and unit != "hours" else ():
        if is_mixed or longest < _mean(value, header) * HOURS_IN[unit] < math.inf:
            fault = InputError(
                "has no unit, and would be read in {unit} like other cells, but may be meant in hours; put "
                "the unit in the header, as in '{header} ({hours})' or '{header} ({other})'",
                unit=unit_name(unit),
                header=header.text,
                hours=unit_text("hours", header.kind is Kind.RATE),
                other=unit_text(unit, header.kind is Kind.RATE),
            )
            _refuse(frame, entry, index, fault)
            return
    if bare:
        place = frame.cells.origin.place(read[0][0].source.row, index, header=header.text)
        warning = "the column '{header}' names no unit, so it is read in {unit}"
        frame.findings.warn(place, warning, header=header.text, unit=unit_name(unit))


def _mean(value: Quantity | LawText, header: Header) -> float:
    if isinstance(value, Quantity):
        return 1 / value.value if header.kind is Kind.RATE and value.value else value.value
    try:
        return value.laws()[0].mean
    except InputError:
        return 0.0  # it is refused when it is stored


def _convert_uncertainty(entry: Entry, frame: Frame) -> None:
    """It is typed in the unit of the row's own rate."""
    for column in {"Rate", "FIT"}.intersection(entry.values) if "Uncertainty" in entry.values else ():
        typed = loose_number(frame.cells[entry.source.row][entry.source.columns[column][0]])
        try:
            if typed and typed != entry.values[column]:
                entry.values["Uncertainty"] = entry.values["Uncertainty"].scaled(entry.values[column] / typed)
        except InputError as error:
            entry.faults += (("Uncertainty", InputError(error.cause, entry.place("Uncertainty"))),)
        return


def set_cell(entry: Entry, header: Header, cell: Cell, unit: str | None) -> None:
    """Give a row another value in one column. The table's time unit stays as it is."""
    value = read_cell(cell, header)
    if unit is None and _units(header, [(entry, value)]) - {"hours"}:
        raise InputError("names a unit, but the table names none; name it in the table, as in 'MTTF (h)'")
    entry.remove(str(header.column))
    entry.faults = tuple(each for each in entry.faults if each[0] != header.column)
    _store(entry, header, value, unit or "hours")


def _named_entries(frame: Frame) -> list[Entry]:
    columns: dict[str, tuple[int, str]] = {}
    for index, header in frame.headers.items():
        columns.setdefault(str(header.column), (index, header.text))
    entries = [Entry("", RowSource(frame.cells.origin, row, columns)) for row in frame.rows]
    for row, entry in zip(frame.rows, entries, strict=True):
        if frame.multipliers.get(row, 1) > 1:
            entry.values["Assemblies"] = frame.multipliers[row]
        try:
            entry.name = cell_text(frame.cells[row][frame.name_index])
            if not entry.name:
                raise InputError("the row has data but no name; name it, or clear it")
            if others := frame.other_names:
                entry.other_names = tuple(text for at in others if (text := frame.text(row, at)))
        except InputError as error:
            _refuse(frame, entry, frame.name_index, error)
    return entries


def _refuse(frame: Frame, entry: Entry, index: int, error: InputError) -> None:
    header = frame.headers[index]
    place = entry.source.origin.place(entry.source.row, index, name=entry.name, header=header.text)
    if header.column in READ_ON_DEMAND:
        entry.faults += ((str(header.column), InputError(error.cause, error.place or place)),)
    else:
        entry.is_valid = False
        frame.findings.refuse(error, place)


def _read_column(frame: Frame, index: int, entries: list[Entry]) -> Cells:
    check_time()
    header = frame.headers[index]
    filled = [(each, cell) for each in entries if not is_blank(cell := frame.cells[each.source.row][index])]
    if header.column in LIFE_COLUMNS:  # another column must then say how the row fails
        filled = [(entry, cell) for entry, cell in filled if cell not in ("n/a", "N/A", "s/o", "NA")]
    if header.column in ("Reliability", "Line rate"):
        filled = _without_own_results(frame, index, filled)
    read, label = Cells(), ""
    for entry, cell in filled:
        try:
            if header.fault:
                raise InputError(header.fault.cause, header.fault.place)
            if not read and header.is_percent:
                most = 0.1 if header.kind is Kind.RATE else 1
                check_percent_header(header.text, [cell for _, cell in filled], most)
            value = read_cell(cell, header)
            if isinstance(value, Flow) and value.label and (label := label or value.label) != value.label:
                fault = "is in {unit}, and others in {other}; give all in one unit"
                raise InputError(fault, unit=value.label, other=label)
            read.append((entry, value))
        except InputError as error:
            _refuse(frame, entry, index, error)
    return read


def _without_own_results(frame: Frame, index: int, filled: Cells) -> Cells:
    lives, text = frame.indices(*LIFE_COLUMNS), frame.headers[index].text
    own = {entry.source.row: entry for entry, _ in filled if frame.filled(entry.source.row, lives)}
    if own:
        place = frame.cells.origin.place(min(own), index, name=own[min(own)].name, header=text)
        reason = Message(
            "the column '{header}' is ignored on rows that have a life: it is taken for your own result",
            header=text,
        )
        frame.findings.set_aside(frame.cells, list(own), [index], reason, place)
    return [(entry, cell) for entry, cell in filled if entry.source.row not in own]


def _units(header: Header, read: Cells) -> set[str]:
    named = {header.unit.name} if header.unit and read else set()
    named |= {value.unit.name for _, value in read if isinstance(value, Quantity) and value.unit}
    return named.union(*(value.units for _, value in read if isinstance(value, LawText)))


def _lacks_unit(value: Any) -> bool:
    return not value.unit if isinstance(value, Quantity) else isinstance(value, LawText) and not value.units


def _store(entry: Entry, header: Header, value: Any, unit: str | None) -> None:
    column = str(header.column)
    if isinstance(value, Quantity):
        typed = value.unit or header.unit
        value = convert(value.value, typed, unit or "hours") if typed else value.value
        value /= header.per_length[0] if header.per_length else 1
    elif isinstance(value, Flow):
        if value.label and value.label not in header.text:  # a demand is checked against the header's unit
            entry.relabel(column, entry.origin_of(column)[0], f"{header.text} ({value.label})")
        value = value.value
    elif isinstance(value, LawText):
        value, repair = value.laws(header.unit, unit)
        if repair is not None and column != "Law":
            raise InputError("Dis gives a life and a repair, and only fits the Law column; write EXP(rate)")
        if repair is not None:
            entry.values["Dis"] = repair
    if column in entry.values and column in _COMBINED:
        entry.values[column] = _COMBINED[column](entry.values[column], value)
        return
    earlier = entry.values.setdefault(column, value)
    if earlier is not value and column not in ("Label", "No") and not agree(earlier, value):
        raise InputError(
            "disagrees with '{header}', which is a repair time too; if they are steps that add up, "
            "rename this one Logistic delay, or else make them agree to 0.1 %"
            if column == "MTTR"
            else "gives {column} too, and disagrees with the column '{header}'; make them agree to 0.1 %, or "
            "clear one",
            column=column,
            header=entry.header(column),
        )
