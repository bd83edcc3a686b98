"""How many units there are and are needed: by a row's Count, Needed and Redundancy, or over several rows."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from sdfxl.errors import InputError, Origin
from sdfxl.tables.cells import Range
from sdfxl.tables.components.columns import SPELLINGS
from sdfxl.tables.components.entries import Entry
from sdfxl.tables.components.frame import Embedded, Frame
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.findings import Findings
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.votes import VOTE, Arrangement, read_arrangement

_UNSAID = Arrangement("")
_SERIAL = re.compile(
    r"[\s_#°-]*(?:n°|no)? ?(?:\d+ ?[a-z]?|\b[a-z]|\b(?:duty|standby|main|backup|normale?|secours))\)?$",
    re.IGNORECASE,
)

Group = tuple[list[Entry], int, bool]
"""The rows of one redundancy, how many are needed, and whether the others stand by."""


class Redundancy(NamedTuple):
    units: int
    needed: int
    style: str
    needs_all: bool
    share: float | None


def _arrangement(entry: Entry, text: str) -> Arrangement:
    found = read_arrangement(text)
    if found and found.is_diagnosed:
        raise InputError(
            "'{text}' is not a plain vote, and is not modelled; write the vote without its D, which leaves "
            "out the switch-over on a diagnosed failure",
            entry.place("Redundancy"),
            text=text,
        )
    if not found or (found.units is not None and not 1 <= (found.needed or 0) <= found.units <= MAX_WHOLE):
        raise InputError(
            "'{text}' is not a redundancy; write series, active or passive, or add the units needed and "
            "present, as in 'active 2/3', 2+1 or 3x50%",
            entry.place("Redundancy"),
            text=text[:80],
        )
    return found


def read_redundancy(entry: Entry) -> Redundancy:
    values = entry.values
    said = _arrangement(entry, text) if (text := values.get("Redundancy")) else _UNSAID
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


def settle_row_votes(frame: Frame, entries: list[Entry]) -> None:
    """A redundancy may be typed on each of its units' rows, or merged across them.

    Such cells are taken out of the entries. The logic that they imply is the frame's, if no other is given.
    """
    groups = list(_groups(frame, entries)) if frame.indices("Redundancy") else []
    terms = {entry.source.row: quoted(entry.name) for entry in entries} if groups else {}
    for members, needed, is_passive in groups:
        names = [terms.pop(entry.source.row, quoted(entry.name)) for entry in members]
        terms[members[0].source.row] = vote = f"KOFN({needed}; {'; '.join(names)})"
        for position, entry in enumerate(members):
            entry.remove("Redundancy", "Count")
            if is_passive and position >= needed and not frame.has_logic:
                entry.values.setdefault("Off when", f"KOFN({needed}; {'; '.join(names[:position])})")
        frame.findings.warn(
            members[0].place("Redundancy"),
            "is taken to describe these {count} rows together, which the logic joins"
            if frame.has_logic
            else "is read as the redundancy of these rows together: {logic}",
            count=len(members),
            logic=vote,
        )
    if groups and not frame.has_logic:
        text = " * ".join(terms[row] for row in sorted(terms))
        frame.logic = Embedded(Range([[text]], Origin(frame.cells.origin.label)), False)


def _stem(entry: Entry) -> str:
    """What `Pump A` and `Pump B` have in common."""
    return _SERIAL.sub("", entry.name[-80:]).casefold()


def _is_one_unit(entry: Entry) -> bool:
    values = entry.values
    return values.get("Count", 1) == 1 and not values.keys() & {"Needed", "Max count", "Assemblies"}


def _groups(frame: Frame, entries: list[Entry]) -> Iterator[Group]:
    index, findings = frame.indices("Redundancy")[0], frame.findings
    merged = {
        row: top
        for top, left, bottom, _ in frame.cells.look.merged
        if left == index and bottom > top
        for row in range(top, bottom + 1)
    }
    end = 0
    runs = groupby(entries, lambda entry: (entry.values.get("Redundancy"), merged.get(entry.source.row)))
    for (text, top), run in runs:
        rows, is_merged = list(run), top is not None
        start, end = end, end + len(rows)
        if not (said := text and read_arrangement(text)) or said.style == "series" or said.is_diagnosed:
            continue
        if said.units or said.is_pair or said.spare:
            is_sure = is_merged or not (VOTE.search(text) and frame.headers[index].key in SPELLINGS)
            yield from _counted(rows, said, is_merged, is_sure, findings)
            unmarked = [_stem(each) for each in entries[end : end + 1] if "Redundancy" not in each.values]
            if len(rows) == 1 and "Count" not in rows[0].values and _stem(rows[0]) in unmarked:
                _warn_of_each_row(rows[0], findings)
        elif not frame.has_logic and not said.is_doubled and all(map(_is_one_unit, rows)):
            yield from _uncounted(rows, said, entries[max(start - 20, 0) : start], is_merged, findings)


def _counted(
    rows: list[Entry], said: Arrangement, is_merged: bool, is_sure: bool, findings: Findings
) -> Iterator[Group]:
    """`is_sure`: rows of like names are enough to show a group."""
    are_one = is_merged or len(rows) == said.units
    for like in [rows] if are_one else [list(each) for _, each in groupby(rows, _stem)]:
        size = said.units or (2 if said.is_pair else len(like))
        if size < 2 or len(like) % size or not all(map(_is_one_unit, like)) or (said.spare or 0) >= size:
            continue
        are_alike, needed = len(set(map(_stem, like))) == 1, said.needed or size - (said.spare or 1)
        if is_merged or all("Count" in entry.values for entry in like) or (are_alike and is_sure):
            for start in range(0, len(like), size):
                yield like[start : start + size], needed, said.style == "passive"
        elif are_alike:
            _warn_of_each_row(like[0], findings)


def _warn_of_each_row(entry: Entry, findings: Findings) -> None:
    findings.warn(
        entry.place("Redundancy"),
        "gives this row all the units of its redundancy; if they are the rows next to it, clear it and join "
        "them in the logic",
    )


def _uncounted(
    rows: list[Entry], said: Arrangement, before: list[Entry], is_merged: bool, findings: Findings
) -> Iterator[Group]:
    """Single units marked parallel or standby would be put in series by a blank logic."""
    text, is_passive = rows[0].values["Redundancy"].lower(), said.style == "passive"
    are_one = is_merged or (len(rows) == 2 and "paral" in text)
    duty = [each for each in before if _stem(each) == _stem(rows[0]) and _is_one_unit(each)]
    have_vote = any(VOTE.search(each.values.get("Redundancy", "")) for each in duty)
    for like in [rows] if are_one else [list(each) for _, each in groupby(rows, _stem)]:
        if is_passive and duty and like[0] is rows[0] and not have_vote:
            yield duty + like, len(duty), True
        elif len(like) > 1 and (_stem(like[0]) or are_one):
            yield like, 1, is_passive
        elif "Count" not in like[0].values and (len(rows) > 1 or "act" not in text):
            fault = InputError(
                "a row of one unit has no redundancy of its own, and with no logic all rows are in series; "
                "give Count for identical units, or join the rows in the logic, as in (A + B) * C"
            )
            findings.refuse(fault, like[0].place("Redundancy"))
            return
