"""What rows share: pools of spares, crews, and common-cause groups."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sdfxl.errors import InputError, located
from sdfxl.laws import Exponential
from sdfxl.messages import Message
from sdfxl.model import CommonCause, Component, Crew, Stock
from sdfxl.model.features import COMMON_CAUSE, CREW, FEATURE_OF, FEATURES, PROBABILITY, SPARES, Feature, Kind
from sdfxl.tables.cells import name_key, word_key
from sdfxl.tables.components.durations import TURNAROUND, read_duration
from sdfxl.tables.components.entries import Entry, agree
from sdfxl.tables.components.rows import POOL_COLUMNS, warn_unused
from sdfxl.tables.components.safety import read_cause
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import is_quantity, read_whole

_NEVER_REPAIRED = Message("has no effect, because the row is not repaired; give an MTTR (0 for at once)")
_SHARING = frozenset(name for name, feature in FEATURE_OF.items() if feature.pool)


class Row(NamedTuple):
    entry: Entry
    component: Component
    """Without its pools."""

    @property
    def may_share(self) -> bool:
        return not _SHARING.isdisjoint(self.entry.values)


class Shared(NamedTuple):
    pools: dict[str, tuple[Any, ...]]
    """The fields of System that hold pools."""
    links: dict[int, dict[str, int]]
    """For each row that is in a pool, the fields of Component that say so."""


def read_shared(rows: Mapping[int, Row], findings: Findings) -> Shared:
    """`rows` are those that may share, by index."""
    for entry, component in rows.values():
        try:
            if component.life and not component.is_restored:
                warn_unused(entry, POOL_COLUMNS, _NEVER_REPAIRED, findings)
            settle_stock_cell(entry)
        except InputError as error:
            findings.refuse(error)
    shared = Shared({}, {})
    for feature, field, read in (
        (SPARES, "stock", _stock),
        (CREW, "crew", _crew),
        (COMMON_CAUSE, "common_cause", _common_cause),
    ):
        pools: list[Any] = []
        for name, members in _grouped(rows, feature):
            try:
                pool = read(name, [rows[index] for index in members], findings)
            except InputError as error:
                findings.refuse(error)
                continue
            users = [at for at in members if feature is COMMON_CAUSE or rows[at].component.is_restored]
            if pool is not None and users:
                for index in users:
                    shared.links.setdefault(index, {})[field] = len(pools)
                pools.append(pool)
        shared.pools[f"{field}s"] = tuple(pools)
    return shared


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


def _grouped(rows: Mapping[int, Row], feature: Feature) -> Iterable[tuple[str, list[int]]]:
    """Rows by the pool that they name. A row that names none, but gives a pool's numbers, is its own pool."""
    own = {column.name for column in feature.columns if column.kind not in (Kind.TEXT, Kind.LAW)}
    own |= {"CCF model"} if feature is COMMON_CAUSE else set()
    pools: dict[str | int, tuple[str, list[int]]] = {}
    for index, (entry, _) in rows.items():
        if name := entry.values.get(feature.pool):
            pools.setdefault(name_key(name), (name, []))[1].append(index)
        elif not own.isdisjoint(entry.values):
            pools[index] = (entry.name, [index])
    return pools.values()


def _one_value(name: str, column: str, given: list[tuple[Entry, Any]]) -> Any:
    """The value that a pool's rows give once, or all alike; None if none does."""
    given = [(entry, value) for entry, value in given if value is not None]
    for entry, value in given[1:]:
        if not agree(value, given[0][1]):
            raise InputError(
                "'{name}' has another {column} on the row of {other}; give it on one row only, or the "
                "same on all",
                entry.place(column),
                name=name,
                column=column,
                other=given[0][0].name,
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
        for entry, component in members:
            if component.is_restored and "Max spares" not in entry.values:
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
    entries, units = [entry for entry, _ in members], sum(row.count for _, row in members)
    cause = read_cause(name, entries, units, lambda column: _column_value(name, column, members))
    if cause is None:
        return None
    for member in members:
        _check_member(name, member, first)
    if len(members) == 1 and first.component.count == 1 and "Max count" not in first.entry.values:
        findings.warn(
            first.entry.place("CCF beta"), "the common-cause group '{name}' has only one unit", name=name
        )
    if any(row.passive or row.start_failure or "Off when" in entry.values for entry, row in members):
        findings.warn(
            first.entry.place("CCF beta"),
            "the common cause of '{name}' runs while its units are dormant, and does not share their start "
            "failures",
            name=name,
        )
    return cause


def _check_member(name: str, member: Row, first: Row) -> None:
    entry, row = member
    place = entry.place("CCF group" if "CCF group" in entry.values else "CCF beta")
    if not isinstance(row.life, Exponential | None) or row.degradation_rate:
        raise InputError(
            "common cause (CCF) needs a constant failure rate; "
            "give the row one, or add the common cause as a row of its own in the logic",
            place,
        )
    for feature in FEATURES:
        # Beside a life, a probability is a state at time 0, which is each unit's own.
        is_shared = feature.shared_by_group and not (feature is PROBABILITY and row.life)
        if is_shared and not all(map(agree, _traits(feature, row), _traits(feature, first.component))):
            given = feature.filled_column(row) or feature.filled_column(first.component)
            raise InputError(
                "the CCF group '{name}' needs identical units, but this row differs from {other} in "
                "{column}; make them equal, or add the common cause as a row of its own in the logic",
                place,
                name=name,
                other=first.entry.name,
                column=given,
            )


def _traits(feature: Feature, row: Component) -> list[object]:
    """All that a row holds for a feature, however it was typed."""
    shared = (column for column in feature.columns if column.name != "First test")  # tests may be staggered
    fields = (column.field or column.name.lower().replace(" ", "_") for column in shared)
    return [feature.holds and feature.holds(row), *(getattr(row, field, None) for field in fields)]
