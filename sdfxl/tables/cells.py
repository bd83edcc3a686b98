"""Blocks of cells as hosts and files hand them over."""

from __future__ import annotations

import gc
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from sdfxl.errors import InputError, LimitError, Origin
from sdfxl.limits import MAX_TABLE_ROWS

Cell = Any
"""None for a blank, a number, text, a truth value, a date or duration, or a CellError."""
Rows = list[list[Cell]]

_DASHES = frozenset({"-", "--", "---", "–", "—", "−", "‐", "‑"})
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad]")
_ERROR_TEXT = re.compile(
    r"#(N/A|(DIV/0|NULL?|NUM|NOMBRE|REF|VALUE|VALEUR|SPILL|CALC|PROPAGATION|EPARS)!|(NAME|NOM) ?\?)"
    r"|Err ?:5\d\d"
)


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error value such as #N/A. It is refused wherever it is read."""

    code: str

    def __str__(self) -> str:
        return self.code


class Heading(str):
    """Text that is merged across a whole table."""


class Look(NamedTuple):
    """What shows of a range beside its values, where a file or a host can tell. Positions are within it."""

    hidden_rows: frozenset[int] = frozenset()
    """Or filtered out."""
    struck_rows: frozenset[int] = frozenset()
    merged: tuple[tuple[int, int, int, int], ...] = ()
    """The top, left, bottom and right of each area whose value was repeated in all of its cells."""


class Range(list[list[Cell]]):
    """Rows of equal length that know where they came from."""

    def __init__(self, rows: Iterable[list[Cell]], origin: Origin, look: Look | None = None) -> None:
        super().__init__(rows)
        self.origin, self.look = origin, look or Look()

    def copy(self) -> Range:
        return Range(map(list, self), self.origin, self.look)

    @property
    def width(self) -> int:
        return len(self[0]) if self else 0

    def transposed(self) -> Range:
        origin = Origin(self.origin.label, self.origin.corner, not self.origin.transposed)
        return Range(map(list, zip(*self, strict=True)), origin)


@contextmanager
def collector_paused() -> Iterator[None]:
    """A long table makes many objects and no garbage; searching them again and again costs a third more."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def is_range(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def as_range(value: Any, label: str) -> Range:
    """Any argument as rows: one value is one cell, and a flat list is one column."""
    if isinstance(value, Range):
        return value
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        value = [list(value.columns), *value.to_numpy(dtype=object, na_value=None).tolist()]
    elif hasattr(value, "tolist"):
        value = value.tolist()
    elif isinstance(value, range):
        value = list(value)
    lines = value if is_range(value) else [value]
    if not set(map(type, lines)) <= {list, tuple}:
        lines = [line if is_range(line) else [line] for line in lines]
    with collector_paused():
        rows = Range(map(list, lines), Origin(label))
    if len(widths := set(map(len, rows))) > 1:
        width = max(widths)
        for row in rows:
            row.extend([None] * (width - len(row)))
    return rows


def filled_rows(cells: Range) -> list[int]:
    """Indices of the rows that hold something, refusing more than a table may have."""
    filled = [
        index for index, row in enumerate(cells) if row.count(None) < len(row) and not all(map(is_blank, row))
    ]
    if len(filled) > MAX_TABLE_ROWS + 1:
        raise LimitError(
            "has {count:,} rows, and the limit is {limit:,}; group identical rows with a Count column, or "
            "split the table",
            cells.origin.label,
            count=len(filled) - 1,
            limit=MAX_TABLE_ROWS,
        )
    return filled


def is_blank(cell: Cell) -> bool:
    """Empty, only spaces, or a dash."""
    if isinstance(cell, str):
        text = cell.strip()
        return not text or text in _DASHES or (not text.isascii() and not _INVISIBLE.sub("", text).strip())
    return cell is None


def refuse_error(cell: Cell) -> None:
    """Refuse an error value, whether a host marked it or a file holds its text."""
    if isinstance(cell, CellError) or (isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip())):
        raise InputError(
            "the cell shows the error {cell}; mend the formula that gives it",
            cell=getattr(cell, "code", cell),
        )
    if isinstance(cell, float) and cell != cell:
        raise InputError("the cell is not a number (NaN); give a value, or leave it blank")


def cell_text(cell: Cell) -> str:
    """A cell as tidy text: single spaces, and whole numbers with no decimal point. A blank is ""."""
    refuse_error(cell)
    if is_blank(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def shown(cell: Cell) -> str:
    """Like `cell_text`, for a cell that is only quoted or taken as evidence: it refuses nothing."""
    text = "" if is_blank(cell) else " ".join(str(cell).split())
    return text.removesuffix(".0") if isinstance(cell, float) else text


def name_key(name: str) -> str:
    """What makes two tidy names the same: letter case and the style of apostrophe do not count."""
    return name.casefold().replace("’", "'")


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """What makes two keywords or headers the same: only letters and digits count, without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum())
