"""Which rows are failures, from a column Failed or its opposite, Censored."""

from __future__ import annotations

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, cell_text, word_key
from sdfxl.tables.layout import Table, spellings
from sdfxl.tables.life_data.columns import Flags, numbers_of, refuse
from sdfxl.tables.numbers import is_quantity, read_number, read_yes_or_no
from sdfxl.tables.vocabulary import words

_WORDS = spellings(words("life_status"))
_MEANINGS = {
    "Failed": Message("1 (failed) or 0 (still working)"),
    "Censored": Message("1 (still working) or 0 (failed)"),
}


def _mark(cell: Cell, column: str) -> float:
    """1 for yes in that column. Words such as `suspended` mean the same in either column."""
    if meaning := _WORDS.get(word_key(cell_text(cell))):
        return float(meaning == column)
    if is_quantity(cell):
        return read_number(cell)
    try:
        return float(read_yes_or_no(cell))
    except InputError:
        raise InputError(
            "'{cell}' is not understood; type {marks}", cell=cell, marks=_MEANINGS[column]
        ) from None


def is_mark(cell: Cell) -> bool:
    try:
        return _mark(cell, "Failed") in (0, 1)
    except InputError:
        return False


def read_failed(table: Table, until: Floats) -> Flags:
    column = "Censored" if "Censored" in table.columns else "Failed"
    if column == "Censored" and "Failed" in table.columns:
        raise InputError(
            "Failed says this already; keep one of the two", table.place(table.header_row, column)
        )
    marks = numbers_of(table, column, lambda cell: _mark(cell, column))
    blank, failed = np.isnan(marks), marks == (column == "Failed")
    is_odd, meanings = ~blank & (marks != 0) & (marks != 1), _MEANINGS[column]
    odd = marks[is_odd.argmax()]
    cause = Message("{odd:g} is not {marks}; numbers of units go in a column Count", odd=odd, marks=meanings)
    refuse(table, is_odd, column, cause)
    # A blank is a failure, unless other rows spell their failures out: then it could mean either.
    cause = Message(
        "is blank, while other rows say that they failed; type {marks} on every row", marks=meanings
    )
    refuse(table, blank & np.isnan(until) & failed.any(), column, cause)
    return failed | (blank & ~np.isinf(until))
