"""From one row's values to the fields of its Component."""

import math
from typing import Any, NamedTuple

from sdfxl.errors import InputError, located
from sdfxl.laws import Exponential, Fixed, Law
from sdfxl.messages import Message
from sdfxl.model import Component, RowSource
from sdfxl.model.features import COLUMNS, FEATURE_OF
from sdfxl.tables.cells import word_key
from sdfxl.tables.components.columns import DORMANT_COLUMNS, PROBABILITY_COLUMNS, REPAIR_COLUMNS
from sdfxl.tables.components.derived import standard_entry
from sdfxl.tables.components.durations import DORMANT_LIFE, LIFE, REPAIR, SWITCH, read_duration
from sdfxl.tables.components.entries import Entry, agree, one_minus
from sdfxl.tables.components.redundancy import read_redundancy
from sdfxl.tables.components.safety import with_safety_columns
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.numbers import is_quantity, read_whole

_POOL_COLUMNS = ("Stock", "Stock name", "Spares", "TAT", "Crew", "Crew size")
_WAKING = ("Start failure", "Switch time")
_OVER_TIME = (
    *REPAIR_COLUMNS,
    *DORMANT_COLUMNS,
    *_POOL_COLUMNS,
    *("Off when", "Use", "Switch time", "Replace every", "Test every", "First test", "Degradation rate"),
)
_BEYOND_REPAIR = frozenset({*_OVER_TIME, "Start failure"}).difference(REPAIR_COLUMNS, _POOL_COLUMNS)
_FIELDS = {name: column.field for name, column in COLUMNS.items() if column.field}
_SHARING = frozenset(name for name, feature in FEATURE_OF.items() if feature.pool)
_NOT_REPAIRED = Message("has no effect, because the row is not repaired; give an MTTR (0 for at once)")
_ON_DUTY = Message("has no effect, because the row is never dormant; give Off when or a passive redundancy")
_NEVER = Exponential(0.0)


class Row(NamedTuple):
    entry: Entry
    component: Component
    """Without its pools."""

    @property
    def may_share(self) -> bool:
        return not _SHARING.isdisjoint(self.entry.values)


def read_row(entry: Entry, findings: Findings) -> Row:
    """All but what rows share: pools, common causes and `Off when`."""
    component = with_safety_columns(standard_entry(entry), findings, _component)
    if component.life and not component.is_restored:
        _warn_unused(entry, _POOL_COLUMNS, _NOT_REPAIRED, findings)
    if "Stock" in entry.values:
        _settle_stock_cell(entry, entry.values.pop("Stock"))
    return Row(entry, component)


def _settle_stock_cell(entry: Entry, text: str) -> None:
    """A number under Stock counts spares; beside a Spares column, under a plain Stock, it names the pool."""
    counts = "rechange" in word_key(entry.header("Stock")) or "Spares" not in entry.source.columns
    column = "Spares" if counts and is_quantity(text) else "Stock name"
    with located(entry.place("Stock")):
        value = read_whole(text, 0, MAX_WHOLE) if column == "Spares" else text
        if entry.values.setdefault(column, value) != value:
            raise InputError(
                "disagrees with the column '{header}'; correct or clear one", header=entry.header(column)
            )


def _component(entry: Entry, findings: Findings) -> Component:
    values = entry.values
    count, needed, style, needs_all, share = read_redundancy(entry)
    life, life_column = read_duration(entry, LIFE)
    if life is None and values.keys().isdisjoint(PROBABILITY_COLUMNS):
        life = _NEVER if values.get("Start failure") or values.keys() & DORMANT_COLUMNS else None
    fields = {_FIELDS[name]: values[name] for name in values if name in _FIELDS}
    fields.update(_state_at_start(entry, life), name=entry.name, faults=entry.faults)
    fields.update(count=count, needed=needed, needs_all=needs_all, share=share)
    is_vain = style in ("active", "passive") and count == needed
    if is_vain and "Max count" not in values and not any(map(str.isdigit, values["Redundancy"])):
        findings.warn(
            entry.place("Redundancy"), "names a redundancy, but the row has no unit to spare; give Count"
        )
    if life is None:
        if values.get("Start failure"):
            raise InputError(
                "a row with a fixed probability never wakes; give it a life too (Rate 0 if it has none)",
                entry.place("Start failure"),
            )
        unused = Message("has no effect, because the row has a fixed probability and no life")
        columns = tuple(each for each in _OVER_TIME if each != "Off when" or "Capacity" not in values)
        _warn_unused(entry, columns, unused, findings)
        fields["source"] = entry.source._replace(filled=tuple(values))
        return Component(**fields, passive=style == "passive" and "Capacity" in values)
    repair, repair_column = _repair(entry)
    fields["source"] = RowSource(*entry.source[:3], life_column, repair_column, tuple(values))
    fields.update(life=life, repair=repair, passive=style == "passive")
    if not _BEYOND_REPAIR.isdisjoint(values):
        fields.update(_dormancy(entry, fields["passive"], findings), **_maintenance(entry))
    fails_when_off = fields.get("dormant_rate") or fields.get("start_failure")
    if isinstance(life, Exponential) and not (life.rate or fails_when_off):
        findings.warn(entry.place(life_column), "the failure rate is 0", topic=Topic.MODEL)
    return Component(**fields)


def _warn_unused(entry: Entry, columns: tuple[str, ...], message: Message, findings: Findings) -> None:
    for column in columns:
        if column in entry.values:
            findings.warn(entry.place(column), message)


def _state_at_start(entry: Entry, life: Law | None) -> dict[str, float]:
    failed, working = entry.values.get("Probability"), entry.values.get("Reliability")
    if failed is None and working is not None:
        return {"probability": one_minus(working), "complement": working}
    if failed is None and life is None:
        columns = (each for each in ("MTTF", "Rate", "Law", "Probability") if each in entry.source.columns)
        raise InputError(
            "the row has no way to fail; fill MTTF, Rate, Law or Probability (if it is a note, start it "
            "with 'Note:')",
            entry.place(next(columns, "")),
        )
    if failed is None:
        return {}
    if working is not None and not (agree(failed, one_minus(working)) and agree(working, one_minus(failed))):
        raise InputError(
            "is {working:.12g}, but the column '{header}' makes it {implied:.12g}; make them agree, or "
            "clear one",
            entry.place("Reliability"),
            working=working,
            header=entry.header("Probability"),
            implied=one_minus(failed),
        )
    return {"probability": failed, "complement": one_minus(failed) if failed > 0.5 else 1 - failed}


def _repair(entry: Entry) -> tuple[Law | None, str]:
    repair, column = read_duration(entry, REPAIR)
    if (paired := entry.values.get("Dis")) is not None:
        if repair is not None and not agree(repair, paired):
            raise InputError("disagrees with the repair rate in Dis(λ; μ); clear one", entry.place(column))
        repair, column = paired, "Law"
    if repair != _NEVER:
        return repair, column
    if "Test every" in entry.values:
        raise InputError(
            "the unit is tested but its repair never ends; clear this cell to renew it at once, "
            "or clear the test",
            entry.place(column),
        )
    return None, column


def _dormancy(entry: Entry, passive: bool, findings: Findings) -> dict[str, Any]:
    values = entry.values
    dormant_life, column = read_duration(entry, DORMANT_LIFE)
    if not isinstance(dormant_life, Exponential | None):
        raise InputError(
            "the dormant failure rate is constant; give Rate off or MTTF off", entry.place(column)
        )
    switch_time, use = read_duration(entry, SWITCH)[0], values.get("Use", 1.0)
    if not passive and "Off when" not in values:
        is_gamma = entry.header("Start failure").casefold() in ("γ", "gamma")
        if is_gamma and values.get("Start failure") and "Scale" in values:
            raise InputError(
                "gamma is read as a start failure, but this unit is never dormant; "
                "for a Weibull location, write WEIBULL(scale=…; shape=…; location=…) in a Law column",
                entry.place("Start failure"),
            )
        _warn_unused(entry, _WAKING + (DORMANT_COLUMNS if use == 1 else ()), _ON_DUTY, findings)
    return {
        "dormant_rate": dormant_life.rate if dormant_life else 0.0,
        "use": use,
        "start_failure": values.get("Start failure", 0.0),
        "switch_time": None if switch_time == Fixed(0.0) else switch_time,
    }


def _maintenance(entry: Entry) -> dict[str, float | None]:
    values = entry.values
    if "First test" in values and "Test every" not in values:
        raise InputError("a first test needs a period; fill Test every", entry.place("First test"))
    if values.get("Degradation rate") == 0:
        raise InputError(
            "with a rate of 0 the unit would never degrade, and so never fail; "
            "leave the cell blank for a unit with no degraded state",
            entry.place("Degradation rate"),
        )
    return {
        "replace_every": None if values.get("Replace every") == math.inf else values.get("Replace every"),
        "test_every": values.get("Test every"),
        "first_test": values.get("First test", values.get("Test every")),
        "degradation_rate": values.get("Degradation rate"),
    }
