"""Refusals, and the places in a user's cells that they point to."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sdfxl.messages import Message, joined


class InputError(ValueError):
    """A refusal, which gives the place, the cause and the remedy. `cause` is a Message, or its template."""

    def __init__(self, cause: str, place: str = "", **values: Any) -> None:
        self.cause = cause if isinstance(cause, Message) else Message(cause, **values)
        self.place = place
        super().__init__(self.cause, place)

    @property
    def message(self) -> Message:
        return placed(self.place, self.cause)

    def __str__(self) -> str:
        return str(self.message)


class LimitError(InputError):
    """The input is valid, but past a stated limit of size, memory, time or accuracy."""


def placed(place: str, text: Message) -> Message:
    return Message("{place}: {text}", place=place, text=text) if place else text


@contextmanager
def located(place: str) -> Iterator[None]:
    """Give a place to any refusal raised inside that has none yet."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        raise


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean 'Valve'?" for the nearest known word, or "" when none is near."""
    by_fold = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold()[:200], by_fold, n=1, cutoff=0.6)
    return Message("; did you mean '{word}'?", word=by_fold[nearest[0]]) if nearest else ""


def column_letters(index: int) -> str:
    """Spreadsheet letters of a zero-based column index."""
    letters = ""
    while index >= 0:
        index, remainder = divmod(index, 26)
        letters = chr(ord("A") + remainder) + letters
        index -= 1
    return letters


class Address(str):
    """A range as a formula writes it, such as Station!A10:F20. Messages then name its cells in that way."""

    @classmethod
    def of(cls, sheet: str, corner: tuple[int, int], height: int, width: int) -> Address:
        top, left = corner
        name = sheet if sheet.isidentifier() else "'" + sheet.replace("'", "''") + "'"
        last = f":{column_letters(left + width - 1)}{top + height}" if height * width > 1 else ""
        return cls(f"{name}!{column_letters(left)}{top + 1}{last}")


@dataclass(frozen=True)
class Origin:
    """Where a block of cells came from: a function's argument, or a part of a sheet."""

    label: str
    """An argument's name ("components"), an Address, or a file and sheet ("pumps.xlsx, sheet System")."""
    corner: tuple[int, int] | None = None
    """Zero-based row and column of the block's first cell, when it is known to be in a sheet."""
    transposed: bool = False
    """The block was turned over after reading, so its rows are the user's columns."""

    def place(self, row: int, column: int | None = None, *, name: str = "", header: str = "") -> str:
        """Describe a zero-based row, or one cell of it, as the user sees it."""
        top, left = self.corner or (0, 0)
        line, across = "row {at}", "column {at}"
        if self.transposed:
            line, across = across, line
        if self.corner is not None and column is not None:
            row, column = (column, row) if self.transposed else (row, column)
            about = ", ".join(part for part in (name, header) if part)
            cell = f"{column_letters(left + column)}{top + row + 1}" + (f" ({about})" if about else "")
            if isinstance(self.label, Address):
                return f"{self.label.rpartition('!')[0]}!{cell}"
            return Message("{origin}, cell {cell}", origin=self.label, cell=cell)
        at = column_letters(left + row) if self.corner is not None and self.transposed else top + row + 1
        parts = [self.label, Message(line, at=f"{at} ({name})" if name else at)]
        if header or column is not None:
            parts.append(Message(across, at=header or (column or 0) + 1))
        return joined(", ", parts)
