"""What rows share: pools of spares, crews, and common-cause groups."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from sdfxl.errors import InputError, located
from sdfxl.laws import Exponential
from sdfxl.model import CommonCause, Component, Crew, Stock
from sdfxl.model.features import COMMON_CAUSE, CREW, FEATURES, PROBABILITY, SPARES, Feature, Kind
from sdfxl.tables.cells import name_key
from sdfxl.tables.components.durations import TURNAROUND, read_duration
from sdfxl.tables.components.entries import Entry, agree
from sdfxl.tables.components.rows import Row
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import read_number

_OF_A_CAUSE = ("CCF beta", "CCF beta detected", "CCF model")
_MAX_GROUP = 8
_MODEL = re.compile(r"(MGL|ALPHA|PDS) ?\((.*)\)", re.IGNORECASE)


class Shared(NamedTuple):
    pools: dict[str, tuple[Any, ...]]
    """The fields of System that hold pools."""
    links: dict[int, dict[str, Any]]
    """For each row that is in a pool, the fields of Component that say so."""

    def linked(self, index: int, row: Row) -> Component:
        return replace(row.component, **self.links[index]) if index in self.links else row.component


def read_shared(rows: Mapping[int, Row], findings: Findings) -> Shared:
    """`rows` are those that may share, by index."""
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


def _one_value(name: str, column: str, members: list[Row]) -> Any:
    """The value that a pool's rows give once, or all alike; None if none does."""
    given = [(entry, value) for entry, _ in members if (value := _value(entry, column)) is not None]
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


def _value(entry: Entry, column: str) -> Any:
    """TAT is a law, which other columns may give; a family alone leaves it to another row."""
    is_law = column == "TAT" and ("TAT" in entry.values or not isinstance(entry.values.get("TAT law"), str))
    return read_duration(entry, TURNAROUND)[0] if is_law else entry.values.get(column)


def _stock(name: str, members: list[Row], findings: Findings) -> Stock | None:
    spares, turnaround = _one_value(name, "Spares", members), _one_value(name, "TAT", members)
    for entry, component in members if spares is None else ():
        if component.is_restored and "TAT" in entry.values and "Max spares" not in entry.values:
            findings.warn(entry.place("TAT"), "has no effect, because Spares is blank, which means unlimited")
    if spares in (None, math.inf):
        return None
    return Stock(name, spares, None if turnaround == Exponential(0.0) else turnaround)


def _crew(name: str, members: list[Row], findings: Findings) -> Crew | None:
    size = _one_value(name, "Crew size", members)
    if size is None:
        raise InputError(
            "the crew '{name}' has no size; fill Crew size on one of its rows, or clear Crew for unlimited "
            "repairers",
            members[0].entry.place("Crew"),
            name=name,
        )
    return None if size == math.inf else Crew(name, size)


def _common_cause(name: str, members: list[Row], findings: Findings) -> CommonCause | None:
    beta, detected, text = (_one_value(name, each, members) for each in _OF_A_CAUSE)
    first, units = members[0], sum(row.count for _, row in members)
    cause = CommonCause(name, beta or 0.0, detected)
    if text is not None:
        with located(next(entry for entry, _ in members if "CCF model" in entry.values).place("CCF model")):
            cause = _with_model(cause, text, units)
    if beta is None and cause.model in ("", "PDS"):
        fault = "the group '{name}' has no beta factor; fill CCF beta on one of its rows"
        raise InputError(fault, _group_place(first.entry), name=name)
    if not (beta or detected or cause.model):
        return None
    for member in members:
        _check_member(name, member, first)
    place = first.entry.place("CCF beta")
    if units == 1 and "Max count" not in first.entry.values:
        findings.warn(place, "the common-cause group '{name}' has only one unit", name=name)
    if any(row.passive or row.start_failure or "Off when" in entry.values for entry, row in members):
        findings.warn(
            place,
            "the common cause of '{name}' runs while its units are dormant, and does not share their start "
            "failures",
            name=name,
        )
    return cause


def _group_place(entry: Entry) -> str:
    return entry.place("CCF group" if "CCF group" in entry.values else "CCF beta")


def _with_model(cause: CommonCause, text: str, units: int) -> CommonCause:
    if not (match := _MODEL.fullmatch(text.strip())):
        raise InputError(
            "'{text}' is not a CCF model; write MGL(β; γ; …), ALPHA(α1; α2; …) or PDS(C1ooN; C2ooN; …)",
            text=text[:80],
        )
    model = match[1].upper()
    wanted = units if model == "ALPHA" else units - 1
    if not 2 <= units <= _MAX_GROUP:
        fault = "a CCF model is for a group of 2 to {most} units, not {units}; use CCF beta alone"
        raise InputError(fault, most=_MAX_GROUP, units=units)
    has_commas_between = ";" not in match[2] and ("." in match[2] or ", " in match[2])
    typed = match[2].split("," if has_commas_between else ";")
    if len(typed) != wanted:
        raise InputError(
            "this CCF model needs {wanted} factors for {units} units, and has {count}; give them all, with ; "
            "between",
            wanted=wanted,
            units=units,
            count=len(typed),
        )
    factors = tuple(read_number(each.strip(), 0.0, math.inf if model == "PDS" else 1.0) for each in typed)
    if model == "ALPHA" and not agree(math.fsum(factors), 1.0):
        raise InputError("the alpha factors add up to {total:.6g}; make it 1", total=math.fsum(factors))
    if model == "PDS" and any(later < earlier for earlier, later in pairwise(factors)):
        raise InputError("the PDS factors must never fall; give them from C1ooN upwards")
    if model != "PDS" and any(cause.betas):
        raise InputError("{model} takes the place of the beta factors; clear CCF beta", model=model)
    cause = replace(cause, model=model, factors=factors)
    if min(cause.shares(units, beta)[0] for beta in cause.betas) < 0:
        raise InputError("with these factors, common causes exceed a unit's whole rate; lower them")
    return cause


def _check_member(name: str, member: Row, first: Row) -> None:
    row, place = member.component, _group_place(member.entry)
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
