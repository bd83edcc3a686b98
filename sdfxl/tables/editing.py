"""A system's table with some cells changed, for sweeps and searches."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from sdfxl.errors import InputError, did_you_mean
from sdfxl.laws import Exponential, Gamma, Law, Weibull
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.features import (
    COLUMNS,
    COMMON_CAUSE,
    FEATURE_OF,
    FEATURES,
    NAMING,
    REDUNDANCY,
    SAFE_FAILURE,
    Kind,
)
from sdfxl.tables.cells import Cell, Range, name_key
from sdfxl.tables.components import safety
from sdfxl.tables.components.columns import LIFE_COLUMNS, REPAIR_COLUMNS, column_named
from sdfxl.tables.components.durations import DORMANT_LIFE, LIFE, REPAIR, TURNAROUND, LawColumns
from sdfxl.tables.components.entries import Entry, set_cell
from sdfxl.tables.components.headers import Header, read_header
from sdfxl.tables.components.redundancy import Redundancy, read_redundancy
from sdfxl.tables.system import parse_system
from sdfxl.tables.units import FIT, convert
from sdfxl.tables.votes import read_arrangement

_VARIABLE = {"MDT": "MTTR", "Logistic delay": "MTTR", "Length": "Rate"}
"""Auxiliary columns that may vary, with the column that each goes into."""
_NOT_VALUES = frozenset({*(column.name for column in NAMING.columns), *(each.pool for each in FEATURES)})


class Target(NamedTuple):
    """One cell of the table, whether or not it is there yet."""

    row: int
    header: Header

    @property
    def column(self) -> str:
        return str(self.header.column)

    @property
    def kind(self) -> Kind:
        return column_named(self.column).kind


class EditableSystem:
    def __init__(self, components: Range, logic: Range) -> None:
        self._parsed = parse_system(components, logic)
        self.system = self._parsed.system
        self._headers = list(self._parsed.frame.headers.values())
        self._entries = [row.entry for row in self._parsed.rows]
        self._pools: dict[tuple[str, str], list[int]] = {}
        for index, entry in enumerate(self._entries):
            for column in _NOT_VALUES.intersection(entry.values):
                self._pools.setdefault((column, name_key(entry.values[column])), []).append(index)

    def row(self, name: str) -> int:
        row = self._parsed.names.require(name)
        if row >= len(self._entries):
            raise InputError("'{name}' is a block of the logic; name a row of the component table", name=name)
        return row

    def target(self, row: int, column: str) -> Target:
        """Values are in the unit that `column` names, else that of the header, else that of the table."""
        typed = next(
            (each for each in self._headers if name_key(each.text) == name_key(column)), read_header(column)
        )
        name = "Spares" if typed.column == "Stock" else typed.column or ""
        if (
            (name not in COLUMNS and name not in _VARIABLE)
            or name in _NOT_VALUES
            or (typed.remark and not typed.unit)
        ):
            hint = did_you_mean(column, set(COLUMNS) - _NOT_VALUES) or Message(
                "; name one such as MTTF, MTTR or Count"
            )
            raise InputError(
                "'{column}' is not a column whose value can vary{hint}", column=column, hint=hint
            )
        header = (
            typed
            if typed.unit or typed.is_percent
            else next((each for each in self._headers if each.column == name), typed)
        )
        unit = FIT if name.startswith("FIT") else header.unit
        if unit is not None and column_named(name).kind is Kind.RATE:
            unit = unit.as_rate()
        if name == "Reliability" and self.system.components[row].life is not None:
            raise InputError("the row has a life, so its Reliability is ignored; vary its MTTF or Rate")
        return Target(row, replace(header, column=name, unit=unit))

    def current(self, target: Target) -> float | None:
        """The number that the cell holds, as it would be typed."""
        value = self._entries[target.row].values.get(target.column)
        if isinstance(value, Law):
            value = value.mean
        if not isinstance(value, int | float):
            return None
        unit = target.header.unit
        return (
            value / convert(1.0, unit, self.system.unit or "hours")
            if unit
            else value * (100 if target.header.is_percent else 1)
        )

    def with_cells(self, changes: Iterable[tuple[Target, Cell]]) -> System:
        """Columns that give the same thing give way, and rows that must be alike change together."""
        changed: dict[int, Entry] = {}
        for target, cell in changes:
            for row in self._rows_in_step(target):
                before = self._entries[row]
                entry = changed.setdefault(row, replace(before, values=dict(before.values)))
                try:
                    set_cell(entry, target.header, cell, self.system.unit)
                    _give_way(entry, target.column, before)
                except InputError as error:
                    raise InputError(error.cause, error.place or entry.place(target.column)) from None
        return self._parsed.with_entries(changed)

    def pool_rows(self, row: int, name_column: str) -> list[int]:
        """The rows that name the same stock, crew or common-cause group as this one."""
        return self._pools.get((name_column, name_key(self._entries[row].values.get(name_column, ""))), [row])

    def spares_on_shelf(self, row: int) -> float | None:
        """What the row's pool holds, whether or not any unit can draw on it."""
        given = (self._entries[each].values.get("Spares") for each in self.pool_rows(row, "Stock name"))
        return next((spares for spares in given if spares is not None), None)

    def _rows_in_step(self, target: Target) -> list[int]:
        feature = FEATURE_OF[_VARIABLE.get(target.column, target.column)]
        is_shared = (feature.shared_by_group and target.column != "First test") or feature is SAFE_FAILURE
        is_grouped = is_shared and self.system.components[target.row].common_cause is not None
        return self.pool_rows(target.row, COMMON_CAUSE.pool if is_grouped else feature.pool)


def _give_way(entry: Entry, column: str, before: Entry) -> None:
    safety.give_way(entry, column, before)
    values = entry.values
    if FEATURE_OF.get(column) is REDUNDANCY and "Redundancy" in values:
        _redefine_redundancy(values, column, read_redundancy(before))
    if column in ("Probability", *LIFE_COLUMNS):
        values.pop("Reliability", None)
    if column in LIFE_COLUMNS:
        values.pop("Operating time", None)
    if column in REPAIR_COLUMNS:
        values.pop("Total down time", None)
    if column in ("Needed", "Redundancy"):
        values.pop("HFT", None)
    if column == "Reliability":
        values.pop("Probability", None)
    for columns in (LIFE, REPAIR, DORMANT_LIFE, TURNAROUND):
        if column in (columns.law, columns.mean, columns.scale, columns.shape, *columns.rates):
            _redefine_law(entry, column, columns)
            if columns is REPAIR:
                values.pop("Dis", None)
                values.pop("MDT", None)


def _redefine_redundancy(values: dict[str, Any], column: str, before: Redundancy) -> None:
    """What the new cell does not say stays as it was, such as the 2 of 3 of a row that becomes passive."""
    if column == "Count" and before.share:
        values["Redundancy"] = f"{before.style} {values[column]}x{100 * before.share:.9g}%"
        return
    if column != "Redundancy":
        values["Redundancy"] = before.style
    elif (said := read_arrangement(values[column])) and said.units:
        values.pop("Count", None)
        values.pop("Needed", None)
        return
    values.setdefault("Count", before.units)
    if column == "Redundancy" and said and (said.style == "series" or said.spare or said.is_doubled):
        values.pop("Needed", None)
    elif not before.needs_all:
        values.setdefault("Needed", before.needed)


def _redefine_law(entry: Entry, column: str, columns: LawColumns) -> None:
    values = entry.values
    sizes = [each for each in (columns.scale, *columns.rates, columns.mean) if each in values]
    if column == columns.law:
        for other in (*sizes, columns.shape) if isinstance(values[column], Law) else ():
            values.pop(other, None)
        return
    law = values.get(columns.law)
    if isinstance(law, Law):
        del values[columns.law]
        if isinstance(law, Exponential | Weibull | Gamma) and not law.kinks:
            if not isinstance(law, Exponential):
                values[columns.law] = law.family
                values.setdefault(columns.shape, law.shape)
            if column == columns.shape:
                sizes.insert(0, columns.scale)
                values[columns.scale] = law.mean if isinstance(law, Exponential) else law.scale
        elif column == columns.mean and values[column] > 0 and law.mean > 0:
            values[columns.law] = law.scaled(values[column] / law.mean)
        else:
            raise InputError(
                "{column} cannot vary beside the law {text}; vary {mean} or {law}",
                column=column,
                text=law.text,
                mean=columns.mean,
                law=columns.law,
            )
    for other in sizes[1:] if column == columns.shape else sizes:
        if other != column:
            del values[other]
