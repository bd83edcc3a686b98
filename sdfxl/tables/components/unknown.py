"""Unknown columns that cannot be passed over, since the result would be wrong without them."""

from __future__ import annotations

import re
from collections.abc import Collection

from sdfxl.errors import InputError
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, word_key
from sdfxl.tables.components.columns import REPAIR_COLUMNS, SPELLINGS
from sdfxl.tables.components.headers import Header, misspelling_of
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import is_quantity

_NAMES = frozenset({"mttf", "mtbf", "mttr", "mdt", "mut", "tat", "lambda", "λ", "μ"})
_TIME_WORDS = (
    "time",
    "temps",
    "tps",
    "dur",
    "delai",
    "interval",
    "period",
    "freq",
    "every",
    "cycle",
    "proof",
)
_TOPICS = {  # the words for each time, and the columns that may give it already
    "MTTR": (
        re.compile(
            "repair|t?rep|reparation|restor(e|ation)|recovery|fix|downtime|outage|arret|immobilisation"
            "|depannage|intervention|indisponibilite|corrective|curative|tmr|mct|mtrs|mttres"
        ),
        REPAIR_COLUMNS,
    ),
    "Test every": (
        re.compile("tests?|testing|inspections?|essais?|t?proof|periodicite|interval(le)?|p?ti|t1|τ"),
        ("Test every",),
    ),
    "Replace every": (re.compile("replace(ment)?|remplacement|preventi(f|ve)|overhaul"), ("Replace every",)),
}
_HOW_MANY = {  # the words for each number, the columns that may give it already, and one that it needs
    "Needed": (
        re.compile(
            "min(i|imum)?|requi(se?s?|red)|needed|necessaires?|besoin|secours|standby|redond.*|redund.*"
        ),
        ("Needed", "Redundancy"),
        "Count",
    ),
    "Count": (
        re.compile(
            "qty|qte?|quantit[ye]|pcs|qpa|multiplicit[ye]|exemplaires|instances|copies|units|effectif"
        ),
        ("Count",),
        "Name",
    ),
    "Use": (re.compile("utili[sz]ation|duty"), ("Use",), "Name"),
}
_OF_UNITS = re.compile(  # words that do not turn a number of units into a number of something else
    "nb|nbre|nombre|no|number|of|de|d|per|par|for|pour|en|in|to|total.?|systeme?|service|marche"
    "|fonctionnement|working|running|success|equipements?|elements?|unites?|units?|facteur|factor|rate|ratio"
)
_OF_THE_PAST = frozenset({"last", "dernier", "derniere", "since", "depuis", "total", "cumul"})
_SHIFTS = frozenset(
    {"location", "weibulllocation", "locationparameter", "parametreposition", "decalage", "t0"}
)
_VOTE = re.compile(r"\d ?(?:oo|sur|parmi|out of) ?\d", re.IGNORECASE)
_SPARE_UNITS = ("parallel", "standby", "passi", "cold", "redond", "redund")
_TO_IGNORE = "or give it a clearly different name to have it ignored"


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
    if header.key in _SHIFTS and "Scale" in present and has_numbers and any(values):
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
    if named := next((SPELLINGS[word] for word in words if word in _NAMES), None):
        return None if named in present else named
    is_time = (
        header.unit is not None
        or (len(words) == 1 and words != ["rep"])  # short for repère
        or any(word == "t" or word.startswith(_TIME_WORDS) for word in words)
    )
    if not is_time or _OF_THE_PAST.intersection(words):
        return None
    for column, (topic, given_by) in _TOPICS.items():
        if any(map(topic.fullmatch, words)) and not any(each in present for each in given_by):
            return column
    return None


def _counted(header: Header, values: list[Cell], present: Collection[str | None]) -> str | None:
    """The missing column that plain numbers seem to give, as under `Qty per system` or `Min. working`."""
    words = words_of(header.text)
    if not all(map(is_quantity, values)):
        return None
    topics = [topic for topic, _, _ in _HOW_MANY.values()]
    if not all(any(each.fullmatch(word) for each in (_OF_UNITS, *topics)) for word in words):
        return None
    for column, (topic, given_by, beside) in _HOW_MANY.items():
        if (
            any(map(topic.fullmatch, words))
            and beside in present
            and not any(each in present for each in given_by)
        ):
            return column
    return None


def _gives_redundancy(values: list[Cell], present: Collection[str | None]) -> bool:
    if "Redundancy" in present or "Needed" in present:
        return False
    short = {cell.strip() for cell in values if isinstance(cell, str) and len(cell) < 20}
    return any(
        _VOTE.fullmatch(text)
        or ("Count" in present and " " not in text and word_key(text).startswith(_SPARE_UNITS))
        for text in short
    )
