"""A sheet as its filled cells alone, so that one stray cell far away costs nothing."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from sdfxl.errors import LimitError, Origin
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, CellError, Range

UNCALCULATED = CellError(Message("(a formula with no stored value)"))
MAX_AREA = 30_000_000


class Area(NamedTuple):
    """Zero-based; `bottom` and `right` are included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, address: str) -> Area:
        """From an address such as B2:D9."""
        from openpyxl.utils import range_boundaries

        left, top, right, bottom = (int(edge or 1) - 1 for edge in range_boundaries(address))
        return cls(top, left, bottom, right)

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def meets(self, other: Area) -> bool:
        return self.shares_columns(other) and self.top <= other.bottom and other.top <= self.bottom

    def shares_columns(self, other: Area) -> bool:
        return self.left <= other.right and other.left <= self.right


class Reference(NamedTuple):
    sheet: str
    area: Area


class Call(NamedTuple):
    """The first two arguments of an sdfxl function in a formula."""

    components: Reference | None
    """None if it cannot be told."""
    logic: Reference | str
    fault_tree: bool | None


@dataclass
class Sheet:
    name: str
    label: str
    """How messages name it: the file, and the sheet if the file has sheets."""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    results: set[tuple[int, int]] = field(default_factory=set)
    """Cells whose formula asks sdfxl for a system's result."""
    calls: list[Call] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    """Of the formulas, for a value that is calculated later."""
    is_hidden: bool = False
    code_page: str = ""
    """The encoding that was inferred for a text file that is not Unicode."""

    def cell(self, row: int, column: int) -> Cell:
        return self.rows.get(row, {}).get(column)

    def place(self, row: int, column: int | None = None, name: str = "") -> str:
        return Origin(self.label, (0, 0)).place(row, column, name=name)

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell is None or (isinstance(cell, str) and not cell.strip()):
            if self.rows.get(row, {}).pop(column, None) is not None and not self.rows[row]:
                del self.rows[row]
        else:
            self.rows.setdefault(row, {})[column] = cell

    def uncalculated(self) -> list[tuple[int, int]]:
        return [(r, c) for r, row in self.rows.items() for c, cell in row.items() if cell is UNCALCULATED]

    def range(self, area: Area) -> Range:
        if area.size > MAX_AREA:
            raise too_many_rows(self.label)
        columns, empty = area.columns, dict[int, Cell]()
        rows = (list(map(self.rows.get(row, empty).get, columns)) for row in area.rows)
        return Range(rows, Origin(self.label, (area.top, area.left)))


def sheet_label(file: str, sheet: str) -> Message:
    return Message("{file}, sheet {sheet}", file=file, sheet=sheet)


def too_many_rows(label: str) -> LimitError:
    return LimitError(
        "is past the limit of {limit:,} rows in a table; group identical rows with a Count column, or split "
        "the table",
        label,
        limit=MAX_TABLE_ROWS,
    )
