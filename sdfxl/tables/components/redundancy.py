"""Count, Needed and Redundancy, which between them say how many units a row has and needs."""

from __future__ import annotations

import re
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.tables.cells import word_key
from sdfxl.tables.components.entries import MAX_WHOLE, Entry
from sdfxl.tables.vocabulary import spelt
from sdfxl.tables.votes import VOTE


class Redundancy(NamedTuple):
    units: int = 1
    needed: int = 1
    style: str = ""
    needs_all: bool = True


def read_redundancy(entry: Entry) -> Redundancy:
    values = entry.values
    count, needed, style = values.get("Count"), values.get("Needed"), ""
    if text := values.get("Redundancy"):
        vote = VOTE.search(text)
        words = word_key(re.sub(r"redundancy|redondance", "", VOTE.sub("", text), flags=re.IGNORECASE))
        style = spelt("redundancy").get(words, "") if words or not vote else "active"
        if not style or (vote and not 1 <= int(vote["k"]) <= int(vote["n"]) <= MAX_WHOLE):
            raise InputError(
                "'{text}' is not a redundancy; write series, active or passive, or add the units needed and "
                "present, as in 'active 2/3'",
                entry.place("Redundancy"),
                text=text[:80],
            )
        if vote:
            needed, count = _same(entry, "Needed", int(vote["k"])), _same(entry, "Count", int(vote["n"]))
    if count is None:
        # A row that is there to be optimised may leave Count to the search.
        count = needed if needed and "Max count" in values else 1
    if style == "series" and needed not in (None, count):
        raise InputError(
            "a series needs all {count} units, but Needed is {needed}; write active or passive, or clear "
            "Needed",
            entry.place("Redundancy"),
            count=count,
            needed=needed,
        )
    needs_all = style == "series" or (needed is None and not style)
    return Redundancy(count, count if needs_all else needed or 1, style, needs_all)


def _same(entry: Entry, column: str, implied: int) -> int:
    if entry.values.get(column, implied) != implied:
        raise InputError(
            "is {value}, but '{text}' makes it {implied}; correct or clear one",
            entry.place(column),
            value=entry.values[column],
            text=entry.values["Redundancy"],
            implied=implied,
        )
    return implied
