"""Which rows are failures: from words, from a column Failed or Censored, or from a mark such as 1500+."""

import re
from functools import lru_cache, partial

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.layout import words_of
from sdfxl.tables.life_data.columns import Flags, LifeTable
from sdfxl.tables.numbers import is_quantity, read_number, read_yes_or_no
from sdfxl.tables.vocabulary import words

_CODES = {code: status for status, codes in words("life_codes").items() for code in codes}
_PHRASES = {
    " ".join(words_of(phrase)): status
    for status, phrases in words("life_status").items()
    for phrase in (status, *phrases)
}
_WHOLE_CELLS = {word_key(phrase): status for phrase, status in _PHRASES.items()}
_PHRASE = re.compile(rf"\b(?:{'|'.join(sorted(_PHRASES, key=len, reverse=True))})\b")
_STILL_WORKING = re.compile(r"\s*(?:> ?(\d.*)|(\d.*?) ?\+)\s*")
_MEANINGS = {
    "Failed": Message("1 (failed) or 0 (still working)"),
    "Censored": Message("1 (still working) or 0 (failed)"),
}


def status_of(cell: Cell, *, in_phrase: bool = True) -> str | None:
    """Failed or Censored, if the words of a cell leave no doubt."""
    if not isinstance(cell, str):
        return None
    whole = _CODES.get(cell.strip(" .()").upper()) or _WHOLE_CELLS.get(word_key(cell))
    return whole or (_status_in(cell[:300]) if in_phrase else None)


@lru_cache(maxsize=4096)
def _status_in(text: str) -> str | None:
    said = " ".join(words_of(text))
    found = {_PHRASES[phrase] for phrase in _PHRASE.findall(said)}
    rest = _PHRASE.sub("|", said).split()
    negations = [at for at, word in enumerate(rest) if word in words("life_words")["negation"]]
    if len(found) != 1:
        return None
    if not negations:
        return found.pop()
    # "No failure" is a survivor, but "not in service" or "failure not confirmed" could be either.
    is_denied = found == {"Failed"} and len(negations) == rest.count("|") == 1
    return "Censored" if is_denied and 0 < rest.index("|") - negations[0] <= 2 else None


def _mark(cell: Cell, column: str) -> float:
    """1 for yes in that column. Words such as `suspended` mean the same in either column."""
    if status := status_of(cell):
        return float(status == column)
    if is_quantity(cell):
        return read_number(cell)
    try:
        return float(read_yes_or_no(cell))
    except InputError:
        cause = Message("'{cell}' is not understood; type {marks}", cell=cell, marks=_MEANINGS[column])
        raise InputError(cause) from None


def is_yes_or_no(cell: Cell) -> bool:
    try:
        return not status_of(cell) and _mark(cell, "Failed") in (0, 1)
    except InputError:
        return False


def take_survivor_marks(table: LifeTable) -> Flags:
    """Which times are typed as 1500+ or >1500. Their cells lose the mark."""
    marked, cells = np.zeros(len(table.rows), bool), table.cells_of("Time")
    for position, cell in enumerate(cells if set(map(type, cells)) - {float, int} else ()):
        if isinstance(cell, str) and (match := _STILL_WORKING.fullmatch(cell[:80])):
            table.cells[table.rows[position]][table.columns["Time"]] = type(cell)(match[1] or match[2])
            marked[position] = True
    return marked


def read_status(table: LifeTable) -> Floats:
    """1 for a failure, 0 for a survivor, and NaN where the row does not say."""
    status = np.full(len(table.rows), np.nan)
    for column in (name for name in _MEANINGS if name in table.columns):
        marks = table.numbers_of(column, partial(_mark, column=column))
        is_odd, meanings = ~np.isnan(marks) & (marks != 0) & (marks != 1), _MEANINGS[column]
        cause = Message(
            "{odd:g} is not {marks}; numbers of units go in Count, Number failed or Number suspended",
            odd=marks[is_odd.argmax()],
            marks=meanings,
        )
        table.refuse(is_odd, column, cause)
        said = marks if column == "Failed" else 1 - marks
        table.refuse(said + status == 1, column, Message("contradicts Failed; change one of them"))
        status = np.fmax(status, said)
    return status


def failed_rows(table: LifeTable, status: Floats, is_settled: Flags) -> Flags:
    """A blank is a failure, unless other rows spell their failures out: then it could mean either."""
    column = "Censored" if "Censored" in table.columns else "Failed"
    cause = Message(
        "is blank, while other rows say that they failed; type {marks} on every row", marks=_MEANINGS[column]
    )
    table.refuse(np.isnan(status) & ~is_settled & (status == 1).any(), column, cause)
    return status != 0
