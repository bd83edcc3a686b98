"""Count, Needed and Redundancy, which between them say how many units a row has and needs."""

from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.tables.components.entries import Entry
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.votes import Arrangement, read_arrangement

_UNSAID = Arrangement("")


class Redundancy(NamedTuple):
    units: int = 1
    needed: int = 1
    style: str = ""
    needs_all: bool = True
    share: float | None = None


def arrangement_of(entry: Entry) -> Arrangement:
    if not (text := entry.values.get("Redundancy")):
        return _UNSAID
    found = read_arrangement(text)
    if found and found.is_diagnosed:
        raise InputError(
            "'{text}' is not a plain vote, and is not modelled; write the vote without its D, which leaves "
            "out the switch-over on a diagnosed failure",
            entry.place("Redundancy"),
            text=text,
        )
    if found is None or (
        found.units is not None and not 1 <= (found.needed or 0) <= found.units <= MAX_WHOLE
    ):
        raise InputError(
            "'{text}' is not a redundancy; write series, active or passive, or add the units needed and "
            "present, as in 'active 2/3', 2+1 or 3x50%",
            entry.place("Redundancy"),
            text=text[:80],
        )
    return found


def read_redundancy(entry: Entry) -> Redundancy:
    values, said = entry.values, arrangement_of(entry)
    count, needed, style = values.get("Count"), values.get("Needed"), said.style
    if said.units and said.needed:
        needed, count = _same(entry, "Needed", said.needed), _same(entry, "Count", said.units)
    elif said.spare is not None or said.is_doubled:
        count, needed = _with_spares(entry, said)
    elif said.is_pair and count is None:
        count = (needed or 1) + 1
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
    return Redundancy(count, count if needs_all else needed or 1, style, needs_all, said.share)


def _with_spares(entry: Entry, said: Arrangement) -> tuple[int, int]:
    """The units present and needed under N+1 or 2N."""
    count, spare = entry.values.get("Count", 0), said.spare or 0
    needed = entry.values.get("Needed") or (count // 2 if said.is_doubled else count - spare)
    if needed < 1:
        raise InputError(
            "'{text}' does not say how many units there are; give them all in Count, spare ones included, or "
            "write the numbers, as in 2+1",
            entry.place("Redundancy"),
            text=entry.values["Redundancy"],
        )
    return _same(entry, "Count", 2 * needed if said.is_doubled else needed + spare), needed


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
