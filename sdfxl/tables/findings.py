"""The record of a reading: every filled cell is read, set aside for a stated reason, or refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from sdfxl.errors import InputError, Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Range, is_blank


class Topic(Enum):
    """What a warning is about, for callers that pick some out."""

    READING = auto()
    MODEL = auto()
    """True of the model, however it was typed: a row that is unused or never fails, logic with NOT."""
    OTHER_TOP = auto()
    """A block, the message's `name`, that nothing uses."""
    NOTE_ROW = auto()


class Finding(NamedTuple):
    place: str
    message: Message
    topic: Topic = Topic.READING


class Block(NamedTuple):
    """The cells of a range where these rows and columns cross, the way up that the user typed them."""

    origin: Origin
    rows: Sequence[int]
    columns: Sequence[int]

    @classmethod
    def of(cls, cells: Range, rows: Sequence[int] | None, columns: Sequence[int] | None) -> Block:
        rows = range(len(cells)) if rows is None else rows
        columns = range(cells.width) if columns is None else columns
        if cells.origin.transposed:
            return cls(replace(cells.origin, transposed=False), columns, rows)
        return cls(cells.origin, rows, columns)


class Aside(NamedTuple):
    place: str
    message: Message
    block: Block


@dataclass
class Findings:
    """By default the first error is raised; with `keep_going`, all are collected."""

    keep_going: bool = False
    errors: list[InputError] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    read: list[Block] = field(default_factory=list)
    asides: list[Aside] = field(default_factory=list)
    """They win over `read`. Most are warnings too."""

    def refuse(self, error: InputError, place: str = "") -> None:
        error.place = error.place or place
        if not self.keep_going:
            raise error
        self.errors.append(error)

    def warn(self, place: str, template: str, /, *, topic: Topic = Topic.READING, **values: Any) -> None:
        message = template if isinstance(template, Message) else Message(template, **values)
        self.warnings.append(Finding(place, message, topic))

    def note_read(
        self, cells: Range, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None
    ) -> None:
        """None stands for all the rows, or all the columns."""
        self.read.append(Block.of(cells, rows, columns))

    def set_aside(
        self,
        cells: Range,
        rows: Sequence[int] | None,
        columns: Sequence[int] | None,
        reason: Message,
        place: str = "",
        topic: Topic | None = Topic.READING,
    ) -> None:
        """With no topic it gives no warning, as for a title. The default place is the first cell."""
        place = place or cells.origin.place(rows[0] if rows else 0, columns[0] if columns else None)
        self.asides.append(Aside(place, reason, Block.of(cells, rows, columns)))
        if topic is not None:
            self.warnings.append(Finding(place, reason, topic))

    def set_titles_aside(self, cells: Range, header_row: int) -> None:
        self.set_prose_aside(cells, range(header_row), "'{text}' is read as a title")

    def set_prose_aside(self, cells: Range, rows: Iterable[int], template: str) -> None:
        for row in rows:
            if text := next((str(cell).strip() for cell in cells[row] if not is_blank(cell)), ""):
                self.set_aside(cells, [row], None, Message(template, text=text[:60]), topic=None)

    def warn_of_unseen(self, cells: Range, rows: Iterable[int], name: Callable[[int], str]) -> None:
        """These rows are read, though the user may think that they are not."""
        hidden, struck, _ = cells.look
        for row in rows if hidden or struck else ():
            if row in hidden or row in struck:
                self.warn(
                    cells.origin.place(row),
                    "'{name}' is on a hidden or filtered row, and is counted; to leave it out, remove it or "
                    "use a column Include"
                    if row in hidden
                    else "'{name}' is struck out, and is counted; to leave it out, remove it or use a "
                    "column Include",
                    name=name(row),
                )

    def unaccounted(self, cells: Range) -> Iterator[tuple[int, int]]:
        """The row and column of each filled cell that is neither read nor set aside."""
        covered = [0] * len(cells)  # a bit for each column
        for origin, rows, columns in (*self.read, *(aside.block for aside in self.asides)):
            bits = sum(1 << column for column in set(columns))
            for row in rows if origin == cells.origin and max(rows, default=0) < len(cells) else ():
                covered[row] |= bits
        whole = (1 << cells.width) - 1
        for row, bits in enumerate(covered):
            for column, cell in enumerate(cells[row]) if bits != whole else ():
                if not (bits >> column & 1 or is_blank(cell)):
                    yield row, column

    def close(self, cells: Range) -> None:
        """Warn of whatever the reader of this range passed over, so that nothing is dropped in silence."""
        for row, column in [] if self.errors else list(self.unaccounted(cells)):
            self.set_aside(
                cells, [row], [column], Message("'{text}' is not read", text=str(cells[row][column])[:60])
            )
