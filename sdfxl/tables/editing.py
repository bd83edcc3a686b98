"""A system's table with some cells changed, for sweeps and searches."""

from collections.abc import Iterable
from typing import NamedTuple

from sdfxl.errors import InputError, did_you_mean, located
from sdfxl.laws import Exponential, Gamma, Law, Weibull
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.features import COLUMNS, COMMON_CAUSE, FEATURE_OF, NAMING, REDUNDANCY, SAFE_FAILURE, Kind
from sdfxl.tables.cells import Cell, Range, name_key
from sdfxl.tables.components import safety
from sdfxl.tables.components.columns import LIFE_COLUMNS, REPAIR_COLUMNS, REPAIR_TIMES, column_named
from sdfxl.tables.components.durations import DORMANT_LIFE, LIFE, REPAIR, TURNAROUND, LawColumns
from sdfxl.tables.components.entries import Entry, set_cell
from sdfxl.tables.components.headers import Header, read_header
from sdfxl.tables.components.redundancy import Redundancy, read_redundancy
from sdfxl.tables.system import parse_system
from sdfxl.tables.units import FIT, convert
from sdfxl.tables.votes import read_arrangement

_VARIABLE = {"MDT": "MTTR", "Logistic delay": "MTTR", "Length": "Rate"}
"""Auxiliary columns that may vary, with the column that each goes into."""
_POOLS = frozenset(feature.pool for feature in FEATURE_OF.values())
_VALUES = frozenset(name for name in COLUMNS if name not in _POOLS and FEATURE_OF[name] is not NAMING)
_GIVES_WAY_TO = {
    "Reliability": ("Probability", *LIFE_COLUMNS),
    "Probability": ("Reliability",),
    "Operating time": LIFE_COLUMNS,
    "Total down time": REPAIR_COLUMNS,
    **dict.fromkeys(("Dis", "MDT"), REPAIR_TIMES),
    "HFT": ("Needed", "Redundancy"),
}


class Target(NamedTuple):
    """One cell of the table, whether or not it is there yet."""

    row: int
    header: Header

    @property
    def column(self) -> str:
        return str(self.header.column)

    @property
    def kind(self) -> Kind:
        return self.header.kind


class EditableSystem:
    def __init__(self, components: Range, logic: Range) -> None:
        self._parsed = parse_system(components, logic)
        self.system = self._parsed.system
        self._headers = list(self._parsed.frame.headers.values())
        self._entries = [row.entry for row in self._parsed.rows]
        self._pools: dict[tuple[str, str], list[int]] = {}
        for index, entry in enumerate(self._entries):
            for column in _POOLS.intersection(entry.values):
                self._pools.setdefault((column, name_key(entry.values[column])), []).append(index)

    def row(self, name: str) -> int:
        row = self._parsed.names.require(name)
        if row >= len(self._entries):
            raise InputError("'{name}' is a block of the logic; name a row of the component table", name=name)
        return row

    def target(self, row: int, column: str) -> Target:
        """Values are in the unit that `column` names, else that of the header, else that of the table."""
        own = (each for each in self._headers if name_key(each.text) == name_key(column))
        header = next(own, read_header(column))
        name = "Spares" if header.column == "Stock" else header.column or ""
        if name not in {*_VALUES, *_VARIABLE} or (header.remark and not header.unit):
            hint = did_you_mean(column, _VALUES) or Message("; name one such as MTTF, MTTR or Count")
            raise InputError(
                "'{column}' is not a column whose value can vary{hint}", column=column, hint=hint
            )
        if not (header.unit or header.is_percent):
            header = next((each for each in self._headers if each.column == name), header)
        unit = FIT if name.startswith("FIT") else header.unit
        if unit is not None and column_named(name).kind is Kind.RATE:
            unit = unit.as_rate()
        if name == "Reliability" and self.system.components[row].life is not None:
            raise InputError("the row has a life, so its Reliability is ignored; vary its MTTF or Rate")
        return Target(row, header._replace(column=name, unit=unit))

    def current(self, target: Target) -> float | None:
        """The number that the cell holds, as it would be typed."""
        value = self._entries[target.row].values.get(target.column)
        if isinstance(value, Law):
            value = value.mean
        if not isinstance(value, int | float):
            return None
        if unit := target.header.unit:
            return value / convert(1.0, unit, self.system.unit or "hours")
        return value * (100 if target.header.is_percent else 1)

    def with_cells(self, changes: Iterable[tuple[Target, Cell]]) -> System:
        """Columns that give the same thing give way, and rows that must be alike change together."""
        changed: dict[int, Entry] = {}
        for target, cell in changes:
            for row in self._rows_in_step(target):
                entry = changed.setdefault(row, self._entries[row].copy())
                with located(entry.place(target.column)):
                    set_cell(entry, target.header, cell, self.system.unit)
                    _give_way(entry, target.column, self._entries[row])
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
    if FEATURE_OF.get(column) is REDUNDANCY and "Redundancy" in entry.values:
        _redefine_redundancy(entry, column, read_redundancy(before))
    entry.remove(*(other for other, rivals in _GIVES_WAY_TO.items() if column in rivals))
    for columns in (LIFE, REPAIR, DORMANT_LIFE, TURNAROUND):
        if column in (columns.law, columns.mean, columns.scale, columns.shape, *columns.rates):
            _redefine_law(entry, column, columns)


def _redefine_redundancy(entry: Entry, column: str, before: Redundancy) -> None:
    """What the new cell does not say stays as it was, such as the 2 of 3 of a row that becomes passive."""
    values = entry.values
    said = read_arrangement(values[column]) if column == "Redundancy" else None
    if column == "Count" and before.share:
        values["Redundancy"] = f"{before.style} {values[column]}x{100 * before.share:.9g}%"
    elif said and said.units:
        entry.remove("Count", "Needed")
    else:
        if column != "Redundancy":
            values["Redundancy"] = before.style
        values.setdefault("Count", before.units)
        if said and (said.style == "series" or said.spare or said.is_doubled):
            entry.remove("Needed")
        elif not before.needs_all:
            values.setdefault("Needed", before.needed)


def _redefine_law(entry: Entry, column: str, columns: LawColumns) -> None:
    values, sizes = entry.values, columns.sizes(entry)
    if column == columns.law:
        if isinstance(values[column], Law):
            entry.remove(*sizes, columns.shape)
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
    entry.remove(*(sizes[1:] if column == columns.shape else set(sizes) - {column}))
