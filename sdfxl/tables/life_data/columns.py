"""Reading and checking whole columns at once, since field data may have many rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.layout import Table, words_of
from sdfxl.tables.numbers import DecimalDot, is_quantity, read_quantity
from sdfxl.tables.vocabulary import words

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


def header_of(table: Table, index: int) -> str:
    return "" if table.header_row == NO_HEADER else str(table.cells[table.header_row][index] or "").strip()


def header_says(table: Table, index: int, *concepts: str) -> bool:
    """Whether a word of the header is in one of these lists of words/life_data.toml."""
    said = set(words_of(header_of(table, index)[:200]))
    return any(said.intersection(words("life_words")[concept]) for concept in concepts)


def with_column(table: Table, column: str, index: int) -> Table:
    """The table in which the cells at `index` are read as `column`, and as nothing else."""
    others = {name: at for name, at in table.columns.items() if at != index}
    return replace(table, columns={**others, column: index})


def without_columns(table: Table, *columns: str) -> Table:
    return replace(table, columns={name: at for name, at in table.columns.items() if name not in columns})


def plain_number(cell: Cell) -> float:
    """For judging what a column holds: NaN unless the cell is a quantity."""
    if not is_quantity(cell):
        return np.nan
    return read_quantity(DecimalDot(cell) if isinstance(cell, str) else cell).value


def sampled_numbers(table: Table, column: str) -> Floats:
    """Of the first filled cells; none if the table lacks the column."""
    cells = table.sample(table.columns[column]) if column in table.columns else []
    return np.array([plain_number(cell) for cell in cells])


def has_blanks(table: Table, index: int) -> bool:
    return len(table.sample(index)) < len(table.rows[:2000])
