"""Rectangles of cells, and the values that formulas work on."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from openpyxl.utils import column_index_from_string

from sdfxl.errors import column_letters

ROWS, COLUMNS = 1_048_576, 16_384

Position = tuple[int, int]
"""Zero-based row and column."""
Value = Any
"""A float, text, truth value, None (blank) or CellError; rows of these; an Area; or Areas."""

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")


class Area(NamedTuple):
    """Zero-based and inclusive."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def corner(self) -> Position:
        return self.top, self.left

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    @property
    def address(self) -> str:
        first = address_of(self.top, self.left)
        return first if self.is_cell else f"{first}:{address_of(self.bottom, self.right)}"

    def positions(self) -> Iterator[Position]:
        return ((r, c) for r in range(self.top, self.bottom + 1) for c in range(self.left, self.right + 1))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def sized(self, height: int, width: int) -> Area:
        return self._replace(bottom=self.top + height - 1, right=self.left + width - 1)

    def is_on_sheet(self) -> bool:
        return 0 <= self.top <= self.bottom < ROWS and 0 <= self.left <= self.right < COLUMNS


class Areas(NamedTuple):
    """A union, or the same cells of several sheets."""

    parts: tuple[Area, ...]


def address_of(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def read_area(text: str, sheet: int, shift: Position = (0, 0)) -> Area | None:
    """`A1`, `$A1:B$2`, `A:B` or `1:2`, its relative parts moved by `shift`. None for any other text."""
    corners = [_CORNER.fullmatch(part) for part in text.split(":")]
    rows, columns = [], []
    for corner in corners:
        if corner is None:
            return None
        fixed_column, letters, fixed_row, digits = corner.groups()
        column, row = column_index_from_string(letters or "A") - 1, int(digits or 1) - 1
        if not (column < COLUMNS and 0 <= row < ROWS):
            return None
        if letters:
            columns.append((column + (0 if fixed_column else shift[1])) % COLUMNS)
        if digits:
            rows.append((row + (0 if fixed_row else shift[0])) % ROWS)
    if (len(corners), len(rows), len(columns)) not in {(1, 1, 1), (2, 2, 2), (2, 2, 0), (2, 0, 2)}:
        return None
    rows, columns = rows or [0, ROWS - 1], columns or [0, COLUMNS - 1]
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))
