"""The rows under the header of a component table, from which those that are no components are taken out."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Heading, is_blank, word_key
from sdfxl.tables.components.columns import DESCRIPTIVE, FAILURE_COLUMNS, is_read_on_demand
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import looks_like_note, words_of
from sdfxl.tables.numbers import is_quantity, loose_number, read_yes_or_no
from sdfxl.tables.vocabulary import concept

_DITTO = ('"', "idem", "Idem", "ditto")
_AS_RATE = {
    **dict.fromkeys(("Rate", "FIT", "Dangerous rate", "Probability"), float),
    "MTTF": lambda time: 1 / time,
    "Reliability": lambda chance: -math.log(chance),
}
"""How each column gives a number that adds up over rows in series."""


class Body:
    """With `has_logic`, a row that the logic does not name does no harm, and one that it names must stay."""

    def __init__(
        self, outline: Outline, headers: Mapping[int, Header], findings: Findings, has_logic: bool
    ) -> None:
        self.outline, self.headers, self.findings, self.has_logic = outline, headers, findings, has_logic
        self.cells = outline.cells.copy()
        self.rows = dict.fromkeys(outline.body)
        """Those that may yet be components."""
        self.name_index = self.indices("Name")[0]
        self.data = [
            at
            for at, each in headers.items()
            if each.column not in DESCRIPTIVE and not is_read_on_demand(each.column)
        ]
        self.groups: dict[int, tuple[str, ...]] = {}
        """The assemblies or the item that each row is part of, outermost first."""
        self.multipliers: dict[int, int] = {}
        self.headings: dict[int, str] = {}
        self.included: set[int] = set()
        """The rows that the user has vouched for."""
        self._failing = self.indices(*FAILURE_COLUMNS)
        self._counts, self._lines = self.indices("Count"), self.indices("Line rate")

    def indices(self, *columns: str) -> list[int]:
        return [index for index, header in self.headers.items() if header.column in columns]

    def text(self, row: int, index: int) -> str:
        cell = self.cells[row][index]
        return (
            "" if is_blank(cell) else " ".join(str(cell).split()).removesuffix(".0" * (type(cell) is float))
        )

    def name(self, row: int) -> str:
        return self.text(row, self.name_index)

    def label(self, row: int) -> str:
        """Its name, or else the first words on it."""
        words = (
            at for at, cell in enumerate(self.cells[row]) if isinstance(cell, str) and not is_quantity(cell)
        )
        return self.name(row) or next(filter(None, (self.text(row, at) for at in words)), "")

    def filled(self, row: int, indices: Iterable[int] | None = None) -> list[int]:
        """By default, among the columns that say how a unit behaves."""
        line = self.cells[row]
        return [at for at in (self.data if indices is None else indices) if not is_blank(line[at])]

    def can_fail(self, row: int) -> bool:
        return bool(self.filled(row, self._failing))

    def count(self, row: int) -> float:
        return (loose_number(self.cells[row][self._counts[0]]) if self._counts else None) or 1.0

    @cached_property
    def _rate_columns(self) -> list[int]:
        return [index for column in _AS_RATE for index in self.indices(column)]

    def rate(self, row: int) -> float:
        """Of one unit, in the table's own terms, to be compared with other rows; 0 if it gives none."""
        line = self.cells[row]
        for index in self._rate_columns:
            if (number := loose_number(line[index])) and number > 0:
                return max(_AS_RATE[str(self.headers[index].column)](number), 0.0)
        return max(loose_number(line[self._lines[0]]) or 0.0, 0.0) / self.count(row) if self._lines else 0.0

    def is_apart(self, row: int) -> bool:
        return all(map(is_blank, self.outline.cells[row - 1]))

    def place(self, row: int, index: int | None = None) -> str:
        header = self.outline.headers[index].text if index is not None else ""
        return self.cells.origin.place(row, index, name=self.name(row)[:60], header=header)

    def drop(self, row: int, reason: Message, topic: Topic | None = Topic.READING) -> None:
        del self.rows[row]
        self.findings.set_aside(self.cells, [row], None, reason, topic=topic)

    def refuse(self, row: int, cause: Message, index: int | None = None) -> None:
        self.findings.refuse(InputError(cause, self.place(row, index)))


def drop_excluded(body: Body) -> None:
    """Repeated headers, headings across the table, and rows that Include or a quantity of 0 leaves out."""
    repeated = [body.cells[row] for row in body.outline.header_rows]
    includes, counts = body.indices("Include"), body.indices("Count")
    for row in list(body.rows):
        line = body.cells[row]
        for index in (
            [at for at, cell in enumerate(line) if cell in _DITTO] if any(map(line.count, _DITTO)) else ()
        ):
            line[index] = body.cells[row - 1][index]
        if line in repeated:
            body.drop(row, Message("the header is repeated here"), None)
        elif isinstance(line[0], Heading):
            _drop_heading(body, row, body.text(row, 0), None)
        elif includes and not is_blank(line[includes[0]]):
            try:
                if read_yes_or_no(line[includes[0]]):
                    body.included.add(row)
                else:
                    body.drop(
                        row, Message("'{text}' is left out by the column Include", text=body.label(row)[:60])
                    )
            except InputError as error:
                body.refuse(row, error.cause, includes[0])
        elif counts and not body.has_logic and loose_number(line[counts[0]]) == 0:
            body.drop(row, Message("'{text}' is left out, as its quantity is 0", text=body.label(row)[:60]))


def drop_headings(body: Body) -> None:
    """A name alone may be a component whose data were forgotten. But sections start on the first row."""
    rows = list(body.rows)
    if len(rows) < 2 or body.filled(rows[0]):
        return
    bare = {at: row for at, row in enumerate(rows[:-1]) if not body.filled(row) and body.label(row)}
    heads = [row for at, row in bare.items() if at + 1 not in bare or at + 2 not in bare]
    label = body.label(rows[0])
    is_shouted = label.isupper() and len(label) > 4 and not body.label(rows[-1]).isupper()
    if (
        1 < len(heads) <= len(rows) / 2
        or is_shouted
        or "assembly" in concepts_of(label)
        or not body.name(rows[0])
    ):
        for row in heads:
            _drop_heading(body, row, body.label(row), Topic.NOTE_ROW)


def _drop_heading(body: Body, row: int, text: str, topic: Topic | None) -> None:
    body.headings[row] = text
    body.drop(row, Message("'{text}' is read as a heading, not as a component", text=text[:60]), topic)


def drop_notes(body: Body) -> None:
    in_notes, previous = False, body.outline.header_rows[-1]
    for row in list(body.rows):
        line, is_next, previous = body.cells[row], row == previous + 1, row
        values = [cell for index in body.data if not is_blank(cell := line[index])]
        if values and not isinstance(values[0], str):
            in_notes = False
            continue
        name, apart = line[body.name_index], not is_next and body.is_apart(row)
        is_words_alone = (
            body.has_logic and " " in body.name(row) and len(body.filled(row, range(len(line)))) == 1
        )
        if not values and words_of(body.label(row))[:1] == ["page"]:
            body.drop(row, Message("'{text}' is read as a note", text=body.label(row)[:60]), None)
        elif not values and is_blank(name):
            body.drop(row, Message("this row has no name and no data"), None)
        elif is_words_alone or _is_note(name, values, apart, in_notes):
            in_notes = in_notes or (apart and not values and str(name).rstrip(" :").isalpha())
            text = body.name(row) or " ".join(values[0].split())
            reason = Message("'{text}' is read as a note, not as a component", text=text[:200])
            body.drop(row, reason, Topic.NOTE_ROW)
        else:
            in_notes = False


def _is_note(name: Cell, values: list[Cell], apart: bool, in_notes: bool) -> bool:
    """`in_notes`: the row comes under a heading such as "Notes"."""
    if not all(map(_is_prose, values)) or not (is_blank(name) or isinstance(name, str)):
        return False
    if is_blank(name):
        return apart or in_notes or looks_like_note(values[0].strip(), apart)
    if not values:
        return in_notes or looks_like_note(name.strip(), apart)
    key = word_key(name)
    return (
        name.rstrip().endswith(":")
        or key.startswith(tuple(concept("note")))
        or (apart and key in concept("credit"))
    )


def _is_prose(cell: Cell) -> bool:
    """Neither a number nor law text."""
    return isinstance(cell, str) and not is_quantity(cell) and not cell.rstrip().endswith(")")
