"""Which columns of a component table count, and which of its rows are components."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import Range, is_blank, shown
from sdfxl.tables.components.columns import (
    DESCRIPTIVE,
    FAILURE_COLUMNS,
    OTHER_NAME,
    READ_ON_DEMAND,
    SPELLINGS,
)
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.numbers import is_quantity, loose_number

_AS_RATE = {
    **dict.fromkeys(("Rate", "FIT", "Dangerous rate", "Probability"), float),
    "MTTF": lambda time: 1 / time,
    "Reliability": lambda chance: -math.log(chance),
}
"""How each column gives a number that adds up over rows in series."""


class Headers(dict[int, Header]):
    """Those of the columns that are read, by index."""

    def __init__(self, outline: Outline, findings: Findings) -> None:
        self.outline, self.findings = outline, findings

    @property
    def present(self) -> set[str | None]:
        return {header.column for header in self.values()}

    def indices(self, *columns: str | None) -> list[int]:
        return [index for index, header in self.items() if header.column in columns]

    def rename(self, index: int, column: str, **changes: Any) -> None:
        self[index] = self[index]._replace(column=column, **changes)

    def remove(self, *columns: str) -> None:
        for index in self.indices(*columns):
            del self[index]

    def warn(self, index: int, template: str, **values: Any) -> None:
        """As in `refuse`, the template may quote the column's `{header}`."""
        header = self.outline.headers[index].text
        self.findings.warn(self.outline.place(index), template, header=header, **values)

    def refuse(self, index: int, template: str, **values: Any) -> None:
        header = self.outline.headers[index].text
        self.findings.refuse(InputError(template, self.outline.place(index), header=header, **values))


class Embedded(NamedTuple):
    """Logic that the table holds or implies."""

    cells: Range
    fault_tree: bool | None = None
    """None: as the function takes it."""
    has_gates: bool = False


class Frame:
    """The rows under the header, from which those that are no components are taken out.

    With `has_logic`, a row that the logic does not name does no harm, and one that it names must stay.
    """

    def __init__(self, typed: Range, headers: Headers, has_logic: bool) -> None:
        self.typed, self.headers, self.has_logic = typed, headers, has_logic
        self.outline, self.findings, self.indices = headers.outline, headers.findings, headers.indices
        self.cells = self.outline.cells.copy()
        """One component a row. Its names are made whole, and its units joined to their numbers."""
        self.rows = dict.fromkeys(self.outline.body)
        self.logic: Embedded | None = None
        self.groups: dict[int, tuple[str, ...]] = {}
        """The assemblies or the item that each row is part of, outermost first. Logic may name them."""
        self.multipliers: dict[int, int] = {}
        """How many times over its assemblies hold a row."""
        self.headings: dict[int, str] = {}
        self.included: set[int] = set()
        """The rows that the user has vouched for."""
        self.name_index, self.all_columns = self.indices("Name")[0], range(self.cells.width)
        is_tag = SPELLINGS.get(headers[self.name_index].key) == "Name?"
        self.other_names = self.indices(OTHER_NAME) + (self.indices("Label") if is_tag else [])
        """The columns by which logic may name a row too: beside a Tag, the label is one."""
        self.data = self.indices(*headers.present - DESCRIPTIVE - READ_ON_DEMAND)
        """The columns that say how a unit behaves."""
        self._failing, self._counts = self.indices(*FAILURE_COLUMNS), self.indices("Count")
        self._rates = [(at, as_rate) for column, as_rate in _AS_RATE.items() for at in self.indices(column)]
        self._lines = self.indices("Line rate")

    def text(self, row: int, index: int) -> str:
        return shown(self.cells[row][index])

    def name(self, row: int) -> str:
        return shown(self.cells[row][self.name_index])

    def label(self, row: int) -> str:
        """Its name, or else the first words on it."""
        if name := self.name(row):
            return name
        words = (shown(cell) for cell in self.cells[row] if isinstance(cell, str) and not is_quantity(cell))
        return next(filter(None, words), "")

    def filled(self, row: int, indices: Iterable[int] | None = None) -> list[int]:
        """By default, among the `data`."""
        line = self.cells[row]
        return [at for at in (self.data if indices is None else indices) if not is_blank(line[at])]

    def can_fail(self, row: int) -> bool:
        return bool(self.filled(row, self._failing))

    def count(self, row: int) -> float:
        return (loose_number(self.cells[row][self._counts[0]]) if self._counts else None) or 1.0

    def rate(self, row: int) -> float:
        """Of one unit, in the table's own terms, to be compared with other rows; 0 if it gives none."""
        line = self.cells[row]
        for index, as_rate in self._rates:
            if (number := loose_number(line[index])) and number > 0:
                return max(as_rate(number), 0.0)
        return max(loose_number(line[self._lines[0]]) or 0.0, 0.0) / self.count(row) if self._lines else 0.0

    def is_apart(self, row: int) -> bool:
        return all(map(is_blank, self.outline.cells[row - 1]))

    def is_shouted(self, row: int, other: int) -> bool:
        """Its label is in capitals, unlike that of the other row."""
        return (label := self.label(row)).isupper() and len(label) > 4 and not self.label(other).isupper()

    def place(self, row: int, index: int | None = None) -> str:
        header = self.outline.headers[index].text if index is not None else ""
        return self.cells.origin.place(row, index, name=self.name(row)[:60], header=header)

    def drop(self, row: int, template: str, topic: Topic | None = Topic.READING, **values: Any) -> None:
        """As in `refuse`, the template's `{text}` is by default the row's label."""
        del self.rows[row]
        reason = Message(template, **{"text": self.label(row)[:60]} | values)
        self.findings.set_aside(self.cells, [row], None, reason, topic=topic)

    def refuse(self, row: int, template: str, index: int | None = None, **values: Any) -> None:
        self.findings.refuse(
            InputError(template, self.place(row, index), text=self.label(row)[:60], **values)
        )
