"""Reading and checking whole columns at once, since field data may have many rows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.layout import Table

NO_HEADER = -1
Flags = NDArray[np.bool_]


def place_of(table: Table, position: int, column: str) -> str:
    row = table.rows[position]
    if table.header_row == NO_HEADER:
        return table.cells.origin.place(row, table.columns[column])
    return table.place(row, column)


def refuse(table: Table, wrong: Flags, column: str, cause: Message, values: Floats | None = None) -> None:
    """Refuse the first wrong row, whose entry of `values` is the {value} of the cause."""
    for position in np.flatnonzero(wrong)[:1]:
        cause = cause if values is None else Message(cause.template, value=values[position])
        raise InputError(cause, place_of(table, position, column))


def cells_of(table: Table, column: str) -> list[Cell]:
    if column not in table.columns:
        return []
    index, cells = table.columns[column], table.cells
    return [cells[row][index] for row in table.rows]


def numbers_of(table: Table, column: str, read: Callable[[Cell], float]) -> Floats:
    """NaN for a blank. Plain numbers are taken as they are, so the caller checks their range."""
    if not (values := cells_of(table, column)):
        return np.full(len(table.rows), np.nan)
    if set(map(type, values)) == {float} and np.isfinite(numbers := np.array(values)).all():
        return numbers
    known: dict[tuple[type, str], float | None] = {}
    for position, cell in enumerate(values):
        if cell is None or (type(cell) in (float, int) and abs(cell) < 1e300):
            continue
        try:
            if (key := (type(cell), str(cell))) not in known:
                known[key] = None if is_blank(cell) else read(cell)
        except InputError as error:
            raise InputError(error.cause, place_of(table, position, column)) from None
        values[position] = known[key]
    return np.array(values, dtype=np.float64)
