"""What rows share: pools of spares, crews, and common-cause groups."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sdfxl.errors import InputError, located
from sdfxl.laws import Exponential
from sdfxl.messages import Message
from sdfxl.model import CommonCause, Crew, Stock
from sdfxl.tables.cells import name_key, word_key
from sdfxl.tables.components.durations import TURNAROUND, read_duration
from sdfxl.tables.components.entries import MAX_WHOLE, Entry, agree
from sdfxl.tables.components.rows import POOL_COLUMNS, warn_unused
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import is_quantity, read_whole

_ALIKE_IN_GROUP = {
    "life": "failure rate",
    "repair": "repair",
    "test_every": "test period",
    "first_test": "first test",
}


class Row(NamedTuple):
    entry: Entry
    fields: dict[str, Any]


class Shared(NamedTuple):
    stocks: tuple[Stock, ...]
    crews: tuple[Crew, ...]
    common_causes: tuple[CommonCause, ...]


def read_shared(rows: list[Row], findings: Findings) -> Shared:
    """Also sets `stock`, `crew` and `common_cause` in each row's fields."""
    for entry, fields in rows:
        if "life" in fields and not _is_restored(fields):
            warn_unused(
                entry,
                POOL_COLUMNS,
                Message("has no effect, because the row is not repaired; give an MTTR (0 for at once)"),
                findings,
            )
        try:
            settle_stock_cell(entry)
        except InputError as error:
            findings.refuse(error)
    return Shared(
        _pools(_grouped(rows, "Stock name", ("Spares", "TAT")), "stock", _stock, findings),
        _pools(_grouped(rows, "Crew", ("Crew size",)), "crew", _crew, findings),
        _pools(_grouped(rows, "CCF group", ("CCF beta",)), "common_cause", _common_cause, findings),
    )


def settle_stock_cell(entry: Entry) -> None:
    """A number under Stock counts spares; beside a Spares column, under a plain Stock, it names the pool."""
    if (text := entry.values.pop("Stock", None)) is None:
        return
    value: Any = text
    column = "Stock name"
    counts = "rechange" in word_key(entry.header("Stock")) or "Spares" not in entry.source.columns
    with located(entry.place("Stock")):
        if counts and is_quantity(text):
            column, value = "Spares", read_whole(text, 0, MAX_WHOLE)
        if entry.values.setdefault(column, value) != value:
            raise InputError(
                "disagrees with the column '{header}'; correct or clear one", header=entry.header(column)
            )


def _is_restored(fields: dict[str, Any]) -> bool:
    return fields.get("repair") is not None or fields.get("test_every") is not None


def _grouped(rows: list[Row], name_column: str, own: tuple[str, ...]) -> Iterator[tuple[str, list[Row]]]:
    """Rows by the pool that they name. A row that names none but fills an `own` column is its own pool."""
    pools: dict[str | int, tuple[str, list[Row]]] = {}
    for index, row in enumerate(rows):
        if name := row.entry.values.get(name_column):
            pools.setdefault(name_key(name), (name, []))[1].append(row)
        elif any(column in row.entry.values for column in own):
            pools[index] = (row.entry.name, [row])
    return iter(pools.values())


def _pools(
    groups: Iterator[tuple[str, list[Row]]],
    field: str,
    read: Callable[[str, list[Row], Findings], Any],
    findings: Findings,
) -> tuple[Any, ...]:
    pools: list[Any] = []
    for name, members in groups:
        try:
            pool = read(name, members, findings)
        except InputError as error:
            findings.refuse(error)
            continue
        users = [fields for _, fields in members if field == "common_cause" or _is_restored(fields)]
        if pool is not None and users:
            for fields in users:
                fields[field] = len(pools)
            pools.append(pool)
    return tuple(pools)


def _one_value(name: str, column: str, given: list[tuple[Entry, Any]]) -> Any:
    """The value that a pool's rows give once, or all alike; None if none does."""
    given = [(entry, value) for entry, value in given if value is not None]
    for entry, value in given[1:]:
        if not agree(value, given[0][1]):
            raise InputError(
                "'{name}' has another {column} on the row of {other_name}; give it on one row only, or the "
                "same on all",
                entry.place(column),
                name=name,
                column=column,
                other_name=given[0][0].name,
            )
    return given[0][1] if given else None


def _column_value(name: str, column: str, members: list[Row]) -> Any:
    return _one_value(name, column, [(entry, entry.values.get(column)) for entry, _ in members])


def _stock(name: str, members: list[Row], findings: Findings) -> Stock | None:
    spares = _column_value(name, "Spares", members)
    laws = [
        (entry, read_duration(entry, TURNAROUND)[0])
        for entry, _ in members
        if "TAT" in entry.values or not isinstance(entry.values.get("TAT law"), str)
    ]
    turnaround = _one_value(name, "TAT", laws)
    if spares is None:
        for entry, fields in members:
            if _is_restored(fields) and "Max spares" not in entry.values:
                warn_unused(
                    entry,
                    ("TAT",),
                    Message("has no effect, because Spares is blank, which means unlimited"),
                    findings,
                )
    if spares in (None, math.inf):
        return None
    return Stock(name, spares, None if turnaround == Exponential(0.0) else turnaround)


def _crew(name: str, members: list[Row], findings: Findings) -> Crew | None:
    size = _column_value(name, "Crew size", members)
    if size is None:
        raise InputError(
            "the crew '{name}' has no size; fill Crew size on one of its rows, or clear Crew for unlimited "
            "repairers",
            members[0].entry.place("Crew"),
            name=name,
        )
    return None if size == math.inf else Crew(name, size)


def _common_cause(name: str, members: list[Row], findings: Findings) -> CommonCause | None:
    first = members[0]
    beta = _column_value(name, "CCF beta", members)
    if beta is None:
        raise InputError(
            "the group '{name}' has no beta factor; fill CCF beta on one of its rows",
            first.entry.place("CCF group"),
            name=name,
        )
    if beta == 0:
        return None
    for member in members:
        _check_member(name, member, first)
    if len(members) == 1 and first.fields["count"] == 1 and "Max count" not in first.entry.values:
        findings.warn(
            first.entry.place("CCF beta"), "the common-cause group '{name}' has only one unit", name=name
        )
    return CommonCause(name, beta)


def _check_member(name: str, member: Row, first: Row) -> None:
    entry, fields = member
    place = entry.place("CCF group" if "CCF group" in entry.values else "CCF beta")
    if not isinstance(fields.get("life"), Exponential | None) or fields.get("degradation_rate"):
        raise InputError(
            "common cause (CCF) needs a constant failure rate; "
            "give the row one, or add the common cause as a row of its own in the logic",
            place,
        )
    alike = _ALIKE_IN_GROUP if "life" in fields else {"life": "failure rate", "probability": "probability"}
    for field, meaning in alike.items():
        if not agree(fields.get(field), first.fields.get(field)):
            raise InputError(
                "the CCF group '{name}' needs identical units, but the {meaning} differs from that of "
                "{other_name}; make them equal, or add the common cause as a row of its own in the logic",
                place,
                name=name,
                meaning=meaning,
                other_name=first.entry.name,
            )
