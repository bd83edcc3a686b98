"""Reading and checking whole columns at once, since field data may have many rows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.layout import Table, words_of
from sdfxl.tables.numbers import loose_quantity
from sdfxl.tables.vocabulary import words

NO_HEADER = -1
Flags = NDArray[np.bool_]


def plain_number(cell: Cell) -> float:
    """For judging what a column holds: NaN unless the cell is a quantity."""
    return quantity.value if (quantity := loose_quantity(cell)) else np.nan


class LifeTable(Table):
    """A `position` counts among the data rows, and an `index` among all the columns."""

    def place(self, row: int, column: str, name: str = "") -> str:
        if self.header_row == NO_HEADER:
            return self.cells.origin.place(row, self.columns[column])
        return super().place(row, column, name)

    def header_place(self, column: str) -> str:
        return self.place(self.header_row, column)

    def refuse(self, wrong: Flags, column: str, cause: Message, values: Floats | None = None) -> None:
        """Refuse the first wrong row, whose entry of `values` is the {value} of the cause."""
        for position in np.flatnonzero(wrong)[:1]:
            cause = cause if values is None else Message(cause.template, value=values[position])
            raise InputError(cause, self.place(self.rows[position], column))

    def cells_of(self, column: str) -> list[Cell]:
        index, cells = self.columns.get(column), self.cells
        return [] if index is None else [cells[row][index] for row in self.rows]

    def numbers_of(self, column: str, read: Callable[[Cell], float]) -> Floats:
        """NaN for a blank. Plain numbers are taken as they are, so the caller checks their range."""
        if not (values := self.cells_of(column)):
            return np.full(len(self.rows), np.nan)
        if set(map(type, values)) == {float} and np.isfinite(numbers := np.array(values)).all():
            return numbers
        known: dict[tuple[type, str], float | None] = {}
        for position, cell in enumerate(values):
            if cell is None or (type(cell) in (float, int) and abs(cell) < 1e300):
                continue
            if (key := (type(cell), str(cell))) not in known:
                known[key] = None if is_blank(cell) else self.read(self.rows[position], column, read)
            values[position] = known[key]
        return np.array(values, dtype=np.float64)

    def header_of(self, index: int) -> str:
        return "" if self.header_row == NO_HEADER else str(self.cells[self.header_row][index] or "").strip()

    def header_says(self, index: int, *concepts: str) -> bool:
        """Whether a word of the header is in one of these lists of words/life_data.toml."""
        said = set(words_of(self.header_of(index)[:200]))
        return any(said.intersection(words("life_words")[concept]) for concept in concepts)

    def with_column(self, column: str, index: int) -> Self:
        """The table in which the cells at `index` are read as `column`, and as nothing else."""
        others = {name: at for name, at in self.columns.items() if at != index}
        return replace(self, columns={**others, column: index})

    def without_columns(self, *columns: str) -> Self:
        return replace(self, columns={name: at for name, at in self.columns.items() if name not in columns})

    def sampled_numbers(self, column: str) -> Floats:
        """Of the first filled cells; none if the table lacks the column."""
        cells = self.sample(self.columns[column]) if column in self.columns else []
        return np.array([plain_number(cell) for cell in cells])

    def has_blanks(self, index: int) -> bool:
        return len(self.sample(index)) < len(self.rows[:2000])
