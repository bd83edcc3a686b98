"""The columns of ages, in one unit."""

import math

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell
from sdfxl.tables.life_data.columns import LifeTable
from sdfxl.tables.numbers import read_quantity
from sdfxl.tables.units import Unit, common_unit, convert

AGE_COLUMNS = ("Time", "Until", "Entry", "Survivor age", "Reading at start")


def read_ages(table: LifeTable) -> tuple[list[Floats], str | None]:
    """Each of AGE_COLUMNS, with NaN for a blank. A column that names no unit takes that of Time."""
    typed: dict[str, Unit] = {}

    def read(cell: Cell) -> float:
        if cell in (math.inf, "∞", "inf", "Inf"):
            return math.inf
        value, unit, is_fraction = read_quantity(cell)
        if is_fraction or (unit and unit.is_rate):
            raise InputError("'{cell}' is not a time; give an age", cell=cell)
        if unit:
            typed[str(cell)] = unit
        return value

    ages = {column: table.numbers_of(column, read) for column in AGE_COLUMNS}
    headers = {column: table.units.get(column, table.units.get("Time")) for column in AGE_COLUMNS}
    named = {unit.name for unit in (*typed.values(), *headers.values()) if unit}
    target = common_unit(named)
    for column, values in ((name, each) for name, each in ages.items() if name in table.columns):
        cause = Message("the time {value:g} is negative; give an age of 0 or more")
        table.refuse(values < 0, column, cause, values)
        if target:
            factors = _factors(table, column, headers[column], typed, target)
            is_bare = np.isnan(factors) & (values > 0) & np.isfinite(values) & (len(named) > 1)
            cause = Message("names no unit, while other times name several; add its unit")
            table.refuse(is_bare, column, cause)
            values *= np.nan_to_num(factors, nan=1.0)
        is_allowed = (values == 0) | (np.isinf(values) & (column == "Until"))
        is_odd = ((values < 1e-30) | (values > 1e30)) & ~is_allowed
        cause = Message("the time {value:g} is outside 1E-30 to 1E+30; check it")
        table.refuse(is_odd, column, cause, values)
    return list(ages.values()), target


def _factors(
    table: LifeTable, column: str, header: Unit | None, typed: dict[str, Unit], target: str
) -> Floats:
    """What turns each cell into the target unit; NaN where neither it nor its header names one."""
    with located(table.cells.origin.label):
        if header and header.is_rate:
            raise InputError(
                "the header of {column} names a rate; give ages, as in {column} (h)", column=column
            )
        factors = np.full(len(table.rows), convert(1.0, header, target) if header else np.nan)
    for position, cell in enumerate(table.cells_of(column) if typed else ()):
        if str(cell) in typed:
            row = table.rows[position]
            factors[position] = table.read(row, column, lambda cell: convert(1.0, typed[str(cell)], target))
    return factors
