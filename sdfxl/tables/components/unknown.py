"""Unknown columns that cannot be passed over, since the result would be wrong without them."""

from __future__ import annotations

from collections.abc import Collection

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.components.columns import REPAIR_COLUMNS, SPELLINGS
from sdfxl.tables.components.headers import Header, misspelling_of
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import concept
from sdfxl.tables.votes import VOTE

_TIMES = {"MTTR": REPAIR_COLUMNS, "Test every": ("Test every",), "Replace every": ("Replace every",)}
"""Each time that a header may speak of, and the columns that may give it already."""
_NUMBERS = {"Needed": ("Needed", "Redundancy"), "Count": ("Count",), "Use": ("Use",)}
_TO_IGNORE = Message("or give it a clearly different name to have it ignored")


def refuse_if_it_matters(header: Header, values: list[Cell], present: Collection[str | None]) -> None:
    """`values` are its filled cells, and `present` the table's known columns."""
    text, has_numbers = header.text, any(map(is_quantity, values))
    if text.startswith(("?", "\ufffd")) and has_numbers:
        raise InputError(
            "'{text}' has lost a letter such as λ, as happens in a CSV file that is not UTF-8; name the "
            "column in plain letters, such as Rate or Repair rate",
            text=text,
        )
    has_digits = not values or any(any(map(str.isdigit, str(cell))) for cell in values)
    meant = misspelling_of(header) if header.column is None else None
    if meant and (has_digits or COLUMNS[meant].kind is Kind.TEXT):
        raise InputError(
            "'{text}' is not a known column; did you mean '{meant}'? Correct it, {to_ignore}",
            text=text,
            meant=meant,
            to_ignore=_TO_IGNORE,
        )
    if header.key in concept("location") and "Scale" in present and has_numbers and any(values):
        raise InputError(
            "'{text}' is not a known column; for a Weibull location, write WEIBULL(scale=…; shape=…; "
            "location=…) in a Law column, {to_ignore}",
            text=text,
            to_ignore=_TO_IGNORE,
        )
    if has_numbers and (meant := _mentioned(header, present) or _counted(header, values, present)):
        raise InputError(
            "'{text}' is not a known column, but looks like '{meant}'; rename it {meant} (with any unit in "
            "brackets), {to_ignore}",
            text=text,
            meant=meant,
            to_ignore=_TO_IGNORE,
        )
    if _gives_redundancy(values, present):
        raise InputError(
            "'{text}' is not a known column, but seems to give the redundancy of each row; rename it "
            "Redundancy, or Description to have it ignored",
            text=text,
        )


def _mentioned(header: Header, present: Collection[str | None]) -> str | None:
    """The missing column that a header speaks of, as in `Estimated MTTR` or `Durée d'immobilisation`."""
    words = words_of(header.text)
    if named := next((SPELLINGS[word] for word in words if word in concept("name of a quantity")), None):
        return None if named in present else named
    is_time = (
        header.unit is not None
        or (len(words) == 1 and words != ["rep"])  # short for repère
        or any(word == "t" or word.startswith(tuple(concept("time"))) for word in words)
    )
    if not is_time or concept("past").intersection(words):
        return None
    return _missing(_TIMES, words, present)


def _counted(header: Header, values: list[Cell], present: Collection[str | None]) -> str | None:
    """The missing column that plain numbers seem to give, as under `Qty per system` or `Min. working`."""
    words = words_of(header.text)
    known = concept("of units").union(*map(concept, _NUMBERS))
    column = _missing(_NUMBERS, words, present) if known.issuperset(words) else None
    return column if all(map(is_quantity, values)) and (column != "Needed" or "Count" in present) else None


def _missing(
    topics: dict[str, tuple[str, ...]], words: list[str], present: Collection[str | None]
) -> str | None:
    spoken_of = (column for column in topics if concept(column).intersection(words))
    return next((column for column in spoken_of if not any(each in present for each in topics[column])), None)


def _gives_redundancy(values: list[Cell], present: Collection[str | None]) -> bool:
    if "Redundancy" in present or "Needed" in present:
        return False
    short = {cell.strip() for cell in values if isinstance(cell, str) and len(cell) < 20}
    return any(
        (VOTE.fullmatch(text) and "/" not in text)
        or (
            "Count" in present and " " not in text and word_key(text).startswith(tuple(concept("spare unit")))
        )
        for text in short
    )
