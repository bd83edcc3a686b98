"""The columns of the component table, and the ways in which people spell them."""

from collections.abc import Iterable, Mapping

from sdfxl.model import features
from sdfxl.model.features import COLUMNS, Column, Kind
from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import concept, words

OTHER_NAME = "Other name"
AUXILIARY = {
    column.name: column
    for column in (
        *(Column(name, Kind.TEXT) for name in (OTHER_NAME, "Include", "Parent", "Level", "Failure mode")),
        *(Column(name, Kind.WHOLE, may_be_zero=True) for name in ("HFT", "Standby units", "Failures")),
        *(Column(name, Kind.TIME, may_be_zero=True) for name in ("MDT", "Logistic delay", "Total down time")),
        Column("Running units", Kind.WHOLE),
        Column("Parallel units", Kind.WHOLE),
        Column("Operating time", Kind.TIME),
        Column("Dangerous MTTF", Kind.TIME),
        Column("B10", Kind.TIME),
        Column("Exposure", Kind.TIME),
        Column("Test rate", Kind.RATE),
        Column("Location", Kind.TIME, may_be_zero=True),
        Column("Line rate", Kind.RATE),
        Column("Assemblies", Kind.WHOLE),
        Column("Factor", Kind.NUMBER),
        Column("Length", Kind.NUMBER),
        Column("Mode ratio", Kind.PROBABILITY),
    )
}
"""Columns that no Component holds: they tell which rows count, or derived.py turns them into others."""
DESCRIPTIVE = frozenset({"Name", "No", "Label", OTHER_NAME, "Include", "Parent", "Level", "Failure mode"})
TIMED = (Kind.TIME, Kind.RATE, Kind.DURATION, Kind.LAW)
LIFE_COLUMNS, PROBABILITY_COLUMNS, REPAIR_COLUMNS, DORMANT_COLUMNS = (
    tuple(column.name for column in feature.columns)
    for feature in (features.LIFE, features.PROBABILITY, features.REPAIR, features.DORMANT_FAILURE)
)
REPAIR_TIMES = tuple(column for column in REPAIR_COLUMNS if column != "MRT")
FAILURE_COLUMNS = frozenset(LIFE_COLUMNS + PROBABILITY_COLUMNS).union(
    ("Unavailability", "Start failure", "Detected rate", "Dangerous MTTF", "Line rate", "Failures")
)
READ_ON_DEMAND = frozenset(column.name for feature in features.READ_ON_DEMAND for column in feature.columns)


def column_named(name: str | None) -> Column:
    """Any other is taken for text."""
    return COLUMNS.get(name or "") or AUXILIARY.get(name or "") or Column(name or "", Kind.TEXT)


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


SPELLINGS = _keys(
    {name: words("columns").get(name, ()) for name in COLUMNS} | words("undecided") | words("auxiliary")
)
"""In order of preference, where two columns could name the rows."""
GROUPS = _keys(words("groups"))
IN_GROUP = {group: _keys(words(f"under {group}")) for group in words("groups")}
