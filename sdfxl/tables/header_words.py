"""Every word that can head a column, by which tables are told apart in a file."""

from functools import lru_cache

from sdfxl.tables.cells import Cell
from sdfxl.tables.components.columns import GROUPS, header_key
from sdfxl.tables.components.headers import read_header
from sdfxl.tables.data_headers import INITIAL_PROBABILITIES, JUMPS, LIFE_HEADERS, TRANSITIONS, WEIGHTS
from sdfxl.tables.layout import match_header, spellings
from sdfxl.tables.units import read_unit
from sdfxl.tables.vocabulary import spelt

_VOCABULARIES = {
    "settings": spelt("settings table"),
    "blocks": spelt("blocks"),
    "phases": spelt("phases"),
    "links": spelt("links"),
    "transitions": spellings(TRANSITIONS),
    "jumps": spellings(JUMPS),
    "weights": spellings(WEIGHTS),
    "initial": spellings(INITIAL_PROBABILITIES),
    "life data": spellings(LIFE_HEADERS),
}


@lru_cache(maxsize=4096)
def meanings(text: str) -> frozenset[tuple[str, str]]:
    """Each kind of table in which this text is a header, with the column that it names there."""
    found = {(kind, match_header(text, known)[0]) for kind, known in _VOCABULARIES.items()}
    found.add(("components", read_header(" ".join(text.split())).likely))
    if len(text) > 3 or text.casefold() == "km":
        found.add(("life data", "Unit of time" if read_unit(text) else None))
    found.add(("groups", GROUPS.get(header_key(text))))
    return frozenset((kind, column) for kind, column in found if column)


def is_header_word(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and not cell[:1].isdigit() and bool(meanings(cell))
