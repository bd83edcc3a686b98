"""Finding a small table with named columns in a range, below any title."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import TypeVar

from sdfxl.errors import InputError, located
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Heading, Range, cell_text, filled_rows, is_blank, word_key
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.numbers import check_percent_header, is_quantity, settle_decimal_mark
from sdfxl.tables.unit_cells import holds_units, with_unit
from sdfxl.tables.units import Unit, read_unit

Value = TypeVar("Value")
Vocabulary = Mapping[str, Iterable[str]]
"""Each column's English name, and its other spellings."""

HEADER_SEARCH_ROWS = 60
BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_NOTE_MARK = re.compile(
    r"[*#†]|//|\(\d\)|(?:notes?|nota|n\.? ?b\.?|remarques?|remarks?|comments?|commentaires?)"
    r"(?: ?\d* ?[:.–-]|$)",
    re.IGNORECASE,
)
_NOTE_COLUMN = re.compile(r"[(\[] ?(?:notes?|infos?) ?[)\]]\s*$", re.IGNORECASE)
_SENTENCE = re.compile(r":(?: |$)|\S \S.*[.!?]$")
_SUMMARY = re.compile(
    r"(?:grand|system)?(?:totals?|totaux|sum|somme|average|moyenne|mean)(?:du|dela|del|des)?"
    r"(?:general|generale|global|system|systeme|installation|equipement|ensemble|composants)?"
)


@dataclass(frozen=True)
class Table:
    cells: Range
    header_row: int
    columns: Mapping[str, int]
    """The index of each column that is present, by its English name."""
    units: Mapping[str, Unit]
    """The unit that a header names, as in `Time (h)`."""
    rows: tuple[int, ...]
    """The data rows: blank rows and notes are left out."""
    unit_columns: set[int] = field(default_factory=set)
    """Those that `join_units` has read."""

    def cell(self, row: int, column: str) -> Cell:
        """None when the cell is blank or the column absent."""
        cell = self.cells[row][self.columns[column]] if column in self.columns else None
        return None if is_blank(cell) else cell

    def place(self, row: int, column: str, name: str = "") -> str:
        index = self.columns.get(column)
        header = column if index is None else cell_text(self.cells[self.header_row][index])
        return self.cells.origin.place(row, index, name=name, header=header)

    def read(self, row: int, column: str, reader: Callable[[Cell], Value], name: str = "") -> Value:
        """Apply a reader to a cell, and give its place to any refusal."""
        try:
            return reader(self.cell(row, column))
        except InputError as error:
            error.place = error.place or self.place(row, column, name)
            raise

    @property
    def other_columns(self) -> list[int]:
        return [index for index in range(self.cells.width) if index not in self.columns.values()]

    def sample(self, index: int) -> list[Cell]:
        """The filled cells of a column, in enough rows to tell what it holds."""
        return [cell for row in self.rows[:2000] if not is_blank(cell := self.cells[row][index])]

    def unread(self) -> Iterator[tuple[int, str, list[Cell]]]:
        """The index, header and cells of each other column that holds something, unless it is a (note)."""
        for index in self.other_columns:
            header = str(self.cells[self.header_row][index] or "").strip()
            if not is_marked_as_note(header) and (values := self.sample(index)):
                yield index, header, values

    def account(self, findings: Findings, also_read: Iterable[int] = ()) -> None:
        """Record the known columns and these as read; titles, notes and other columns are set aside."""
        cells, rows = self.cells, (self.header_row, *self.rows)
        columns = sorted({*self.columns.values(), *self.unit_columns, *also_read})
        findings.note_read(cells, rows, columns)
        findings.set_titles_aside(cells, self.header_row)
        findings.warn_of_unseen(
            cells, self.rows, lambda row: " ".join(str(cells[row][at] or "") for at in columns[:2]).strip()
        )
        for index in set(range(cells.width)).difference(columns):
            if not all(is_blank(cells[row][index]) for row in rows):
                header = " ".join(str(cells[self.header_row][index] or "").split())
                place = cells.origin.place(self.header_row, index, header=header)
                topic = None if is_marked_as_note(header) or not self.sample(index) else Topic.READING
                findings.set_aside(cells, rows, [index], unread_column(header), place, topic)
        notes = sorted(set(range(self.header_row, len(cells))).difference(rows))
        findings.set_prose_aside(cells, notes, "'{text}' is read as a note")

    def cannot_pass_over(self, index: int, remedy: str) -> InputError:
        header = str(self.cells[self.header_row][index] or "").strip()
        return InputError(
            "the column '{header}' would not be read, yet seems to matter; {remedy}, or end its header with "
            "(note)"
            if header
            else "this column has no header, yet seems to matter; {remedy}, or head it (note)",
            self.cells.origin.place(self.header_row, index),
            header=header,
            remedy=remedy,
        )

    def join_percent_sign(self, column: str) -> None:
        """Add to the numbers of a column the % that its header has."""
        header = self.cells[self.header_row][self.columns[column]] if column in self.columns else ""
        if "%" not in header:
            return
        with located(self.place(self.header_row, column)):
            check_percent_header(header, [cell for row in self.rows if (cell := self.cell(row, column))])
        for row in self.rows:
            if is_quantity(cell := self.cell(row, column)) and "%" not in str(cell):
                self.cells[row][self.columns[column]] = f"{cell}%"

    def join_units(self, *measured: str) -> None:
        """Add to the numbers of these columns the units that a column `Unit` gives."""
        for index in self.other_columns:
            values = [cell for row in self.rows[:100] if not is_blank(cell := self.cells[row][index])]
            if holds_units(self.cells[self.header_row][index], values):
                self.unit_columns.add(index)
                for row, column in product(self.rows, self.columns.keys() & measured):
                    join = partial(with_unit, unit_cell=self.cells[row][index], is_rate=column == "Rate")
                    self.cells[row][self.columns[column]] = self.read(row, column, join)


def is_marked_as_note(header: str) -> bool:
    """The user's way to have a column left alone."""
    return _NOTE_COLUMN.search(header) is not None


def unread_column(header: str) -> Message:
    if is_marked_as_note(header):
        return Message("the column '{header}' is marked as a note", header=header)
    if header:
        return Message("the column '{header}' is not known, and is ignored", header=header)
    return Message("this column has no header, and is ignored")


def spellings(vocabulary: Vocabulary) -> dict[str, str]:
    """Where only spaces tell two apart (Date de pose, Date dépose), their words are keys too."""
    named = [(word, column) for column, others in vocabulary.items() for word in (column, *others)]
    known = {word_key(word): column for word, column in named}
    return known | {" ".join(words_of(word)): own for word, own in named if known[word_key(word)] != own}


def words_of(text: str) -> list[str]:
    return [word_key(word) for word in re.findall(r"[^\W_]+", text)]


def split_unit(header: str) -> tuple[str, Unit | None]:
    """`Time (h)`, `Time [h]`, `Time_h` and `Time en heures` as the bare header and its unit."""
    for match in BRACKETED.finditer(header):
        if unit := read_unit(match[1] or match[2] or ""):
            return header[: match.start()] + header[match.end() :], unit
    for match in re.finditer(r"[\s_,]+|(?=/)", header):
        if match.start() and (unit := read_unit(header[match.end() :].replace("_", " ").rstrip(" :"))):
            return header[: match.start()], unit
    return header, None


def match_header(cell: Cell, known: Mapping[str, str]) -> tuple[str | None, Unit | None]:
    """The column that a header cell names, given `spellings`, and its unit."""
    if not isinstance(cell, str) or len(cell) > 80 or is_marked_as_note(cell):
        return None, None
    if column := known.get(word_key(cell)):
        return known.get(" ".join(words_of(cell)), column), None
    bare, unit = split_unit(cell)
    return known.get(word_key(bare)), unit


def find_header(cells: Range, vocabulary: Vocabulary, required: Collection[str]) -> Table | None:
    """The table under the first row that names every required column; None if no row does."""
    known = spellings(vocabulary)
    filled = filled_rows(cells)
    for position, row in enumerate(filled[:HEADER_SEARCH_ROWS]):
        headers = [match_header(cell, known) for cell in cells[row]]
        if not set(required) <= {column for column, _ in headers}:
            continue
        columns: dict[str, int] = {}
        for index, (column, _) in enumerate(headers):
            if column is not None and columns.setdefault(column, index) != index:
                raise InputError(
                    "gives {column} a second time; remove or rename one of the two columns",
                    cells.origin.place(row, index, header=cell_text(cells[row][index])),
                    column=column,
                )
        units = {column: unit for column, unit in headers if column and unit}
        own = cells.copy()
        settle_decimal_mark(own, columns.values())
        return Table(own, row, columns, units, _without_notes(cells, filled[position:], columns.values()))
    return None


def _without_notes(cells: Range, rows: list[int], columns: Collection[int]) -> tuple[int, ...]:
    header, *body = rows
    body = [row for row in body if not all(is_blank(cells[row][index]) for index in columns)]
    body = [row for row in body if not isinstance(cells[row][0], Heading)]
    end = len(body)
    while end and _only_text([cells[body[end - 1]][index] for index in columns]):
        end -= 1
    for position in range(end, len(body)):
        row = body[position]
        apart = row - (body[position - 1] if position else header) > 1
        with located(cells.origin.place(row)):
            text = cell_text(next(cell for cell in cells[row] if not is_blank(cell)))
        # Many words under a later column, such as Inputs, go on with the row above.
        is_indented = is_blank(cells[row][min(columns)])
        if _is_marked_note(text) if is_indented else looks_like_note(text, apart):
            return tuple(body[:position])
    return tuple(body)


def _only_text(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return len(filled) == 1 and isinstance(filled[0], str) and not is_quantity(filled[0])


def looks_like_note(text: str, apart: bool) -> bool:
    """Whether text alone on its row is prose, rather than a row whose other cells were forgotten.

    `apart` says that a blank row comes before it.
    """
    words = sum(any(map(str.isalpha, word)) for word in text.split())
    return _is_marked_note(text) or words >= (3 if apart else 6)


def _is_marked_note(text: str) -> bool:
    return bool(_NOTE_MARK.match(text) or _SENTENCE.search(text[:500]))


def is_summary(cell: Cell) -> bool:
    """It labels a row that sums up the others, such as Total or Moyenne."""
    return isinstance(cell, str) and _SUMMARY.fullmatch(word_key(cell)) is not None
