"""A redundancy that is typed on each of its units' rows, or merged across them, rather than on one row."""

import re
from collections.abc import Iterator
from itertools import groupby

from sdfxl.errors import InputError
from sdfxl.tables.components.columns import SPELLINGS
from sdfxl.tables.components.entries import Entry
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.findings import Findings
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.votes import VOTE, Arrangement, read_arrangement

_SERIAL = re.compile(
    r"[\s_#°-]*(?:n°|no)? ?(?:\d+ ?[a-z]?|\b[a-z]|\b(?:duty|standby|main|backup|normale?|secours))\)?$",
    re.IGNORECASE,
)

Group = tuple[list[Entry], int, bool]
"""Its rows, how many are needed, and whether the others stand by."""


def settle_row_votes(frame: Frame, entries: list[Entry], has_logic: bool, findings: Findings) -> str | None:
    """The logic that such groups imply, if no other is given. Their cells are taken out of the entries."""
    if not frame.indices("Redundancy"):
        return None
    groups = list(_groups(frame, entries, has_logic, findings))
    terms = {entry.source.row: quoted(entry.name) for entry in entries} if groups else {}
    for members, needed, is_passive in groups:
        names = [terms.pop(entry.source.row, quoted(entry.name)) for entry in members]
        terms[members[0].source.row] = f"KOFN({needed}; {'; '.join(names)})"
        for position, entry in enumerate(members):
            for column in ("Redundancy", "Count"):
                entry.values.pop(column, None)
            if is_passive and position >= needed and not has_logic:
                entry.values.setdefault("Off when", f"KOFN({needed}; {'; '.join(names[:position])})")
        place = members[0].place("Redundancy")
        if has_logic:
            findings.warn(
                place,
                "is taken to describe these {count} rows together, which the logic joins",
                count=len(members),
            )
        else:
            findings.warn(
                place,
                "is read as the redundancy of these rows together: {logic}",
                logic=terms[members[0].source.row],
            )
    return " * ".join(terms[row] for row in sorted(terms)) if groups and not has_logic else None


def _stem(entry: Entry) -> str:
    """What `Pump A` and `Pump B` have in common."""
    return _SERIAL.sub("", entry.name[-80:]).casefold()


def _is_one_unit(entry: Entry) -> bool:
    values = entry.values
    return values.get("Count", 1) == 1 and not values.keys() & {"Needed", "Max count", "Assemblies"}


def _groups(frame: Frame, entries: list[Entry], has_logic: bool, findings: Findings) -> Iterator[Group]:
    index = frame.indices("Redundancy")[0]
    merged = {
        row: top
        for top, left, bottom, _ in frame.cells.look.merged
        if left == index and bottom > top
        for row in range(top, bottom + 1)
    }
    start = 0
    for (text, top), run in groupby(
        entries, lambda entry: (entry.values.get("Redundancy"), merged.get(entry.source.row))
    ):
        rows = list(run)
        before, after = (
            entries[max(start - 20, 0) : start],
            entries[start + len(rows) : start + len(rows) + 1],
        )
        start += len(rows)
        if not (said := text and read_arrangement(text)) or said.style == "series" or said.is_diagnosed:
            continue
        if said.units or said.is_pair or said.spare:
            is_sure = top is not None or not (VOTE.search(text) and frame.headers[index].key in SPELLINGS)
            yield from _counted(rows, said, top is not None, is_sure, findings)
            if (
                len(rows) == 1
                and "Count" not in rows[0].values
                and any(_stem(each) == _stem(rows[0]) and "Redundancy" not in each.values for each in after)
            ):
                _warn_of_each_row(rows[0], findings)
        elif not has_logic and not said.is_doubled and all(map(_is_one_unit, rows)):
            yield from _uncounted(rows, said, before, top is not None, findings)


def _counted(
    rows: list[Entry], said: Arrangement, is_merged: bool, is_sure: bool, findings: Findings
) -> Iterator[Group]:
    """`is_sure`: rows of like names are enough to show a group."""
    for like in (
        [rows] if is_merged or len(rows) == said.units else (list(each) for _, each in groupby(rows, _stem))
    ):
        size = said.units or (2 if said.is_pair else len(like))
        if size < 2 or len(like) % size or not all(map(_is_one_unit, like)) or (said.spare or 0) >= size:
            continue
        are_alike = len(set(map(_stem, like))) == 1
        if is_merged or all("Count" in entry.values for entry in like) or (are_alike and is_sure):
            for start in range(0, len(like), size):
                yield (
                    like[start : start + size],
                    said.needed or size - (said.spare or 1),
                    said.style == "passive",
                )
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
    is_pair = len(rows) == 2 and "paral" in rows[0].values["Redundancy"].lower()
    for like in [rows] if is_merged or is_pair else [list(each) for _, each in groupby(rows, _stem)]:
        duty = [
            each
            for each in before
            if _stem(each) == _stem(like[0]) and _is_one_unit(each) and like[0] is rows[0]
        ]
        if (
            said.style == "passive"
            and duty
            and not any(VOTE.search(each.values.get("Redundancy", "")) for each in duty)
        ):
            yield duty + like, len(duty), True
        elif len(like) > 1 and (_stem(like[0]) or is_pair or is_merged):
            yield like, 1, said.style == "passive"
        elif "Count" not in like[0].values and (
            len(rows) > 1 or "act" not in like[0].values["Redundancy"].lower()
        ):
            fault = InputError(
                "a row of one unit has no redundancy of its own, and with no logic all rows are in series; "
                "give Count for identical units, or join the rows in the logic, as in (A + B) * C"
            )
            findings.refuse(fault, like[0].place("Redundancy"))
            return
