"""The columns of the component table, and the ways in which people spell them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sdfxl.model.features import COLUMNS, DORMANT_FAILURE, LIFE, REPAIR
from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import concept, words

LIFE_COLUMNS, REPAIR_COLUMNS, DORMANT_COLUMNS = (
    tuple(column.name for column in feature.columns) for feature in (LIFE, REPAIR, DORMANT_FAILURE)
)
FAILURE_COLUMNS = frozenset(
    {*LIFE_COLUMNS, "Probability", "Reliability", "Unavailability", "Start failure", "Detected rate"}
)


def header_key(text: str) -> str:
    """`word_key`, for which `Loi de réparation` and `Loi réparation` are also the same."""
    if text.strip() == "#":
        return "no"
    parts = text.replace("°", "o ").replace("_", " ").replace("'", " ").replace("’", " ").split()
    inner = [word for word in parts[1:-1] if word.casefold() not in concept("linking word")]
    return word_key("".join(parts if len(parts) < 3 else [parts[0], *inner, parts[-1]]))


def _keys(table: Mapping[str, Iterable[str]]) -> dict[str, str]:
    keys: dict[str, str] = {}
    for name, others in table.items():
        for word in (name, *others):
            keys.setdefault(header_key(word), name)
            keys.setdefault(word_key(word), name)
    return keys


SPELLINGS = _keys({name: words("columns").get(name, ()) for name in COLUMNS} | words("undecided"))
"""In order of preference, where two columns could name the rows."""
GROUPS = _keys(words("groups"))
IN_GROUP = {group: _keys(words(f"under {group}")) for group in words("groups")}
