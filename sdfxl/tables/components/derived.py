"""The values of a row once its auxiliary columns are worked into the standard ones."""

import math
from dataclasses import replace
from typing import Any

from sdfxl.errors import InputError, located
from sdfxl.laws import Law, Weibull
from sdfxl.tables.components.columns import AUXILIARY, LIFE_COLUMNS, REPAIR_TIMES
from sdfxl.tables.components.durations import LIFE, REPAIR, read_duration
from sdfxl.tables.components.entries import Entry
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.numbers import read_whole

_RATES = ("Rate", "FIT", "Probability", "Dangerous rate", "Detected rate")


def standard_entry(entry: Entry) -> Entry:
    """The entry itself, if it has no auxiliary column."""
    if AUXILIARY.keys().isdisjoint(entry.values) and "Length" not in entry.source.columns:
        return entry
    columns = dict(entry.source.columns)
    entry = replace(entry, values=dict(entry.values), source=entry.source._replace(columns=columns))

    for derive in (_from_log, _life, _rate, _exposure, _tests, _repair, _units):
        for column, value, source in derive(entry):
            entry.values[column] = value
            if source in columns:
                columns[column] = columns[source]
    entry.values = {column: value for column, value in entry.values.items() if column not in AUXILIARY}
    return entry


Derived = list[tuple[str, Any, str]]
"""Standard columns, each with its value and the column that refusals should point to."""


def _from_log(entry: Entry) -> Derived:
    values, derived = entry.values, Derived()
    failures = values.get("Failures")
    if "Operating time" in values:
        if not failures:
            raise InputError(
                "with no failure, the hours run give no failure rate; replace these columns by a column Rate "
                "or MTTF, with an upper bound or a handbook's value on this row",
                entry.place("Failures"),
            )
        if values.get("Count", 1) > 1:
            raise InputError(
                "may be that of each unit or of all {count} together; replace it by a column MTTF",
                entry.place("Operating time"),
                count=values["Count"],
            )
        derived.append(("MTTF", values["Operating time"] / failures, "Operating time"))
    if failures and "Total down time" in values:
        derived.append(("MTTR", values["Total down time"] / failures, "Total down time"))
    return derived


def _life(entry: Entry) -> Derived:
    values = entry.values
    if "Dangerous MTTF" in values:
        return [("Dangerous rate", 1 / values["Dangerous MTTF"], "Dangerous MTTF")]
    if "B10" in values and "Shape" in values and "Scale" not in values:
        return [("Scale", values["B10"] * (-math.log(0.9)) ** -min(1 / values["Shape"], 100), "B10")]
    if not values.get("Location"):
        return []
    if "Shape" not in values or "Scale" not in values:
        raise InputError("a Weibull location needs a Shape and a Scale on its row", entry.place("Location"))
    return [("Law", Weibull(values["Scale"], values["Shape"], values["Location"]), "Location")]


def _rate(entry: Entry) -> Derived:
    values = entry.values
    if "Line rate" in values and not any(column in values for column in LIFE_COLUMNS):
        if "Needed" in values or "Redundancy" in values:
            raise InputError(
                "the rate of a whole line does not tell that of a redundant unit; give it in a column Rate",
                entry.place("Line rate"),
            )
        return [("Rate", values["Line rate"] / values.get("Count", 1), "Line rate")]
    if "Length" in entry.source.columns and "Length" not in values:
        raise InputError(
            "is blank; give the length, or 1 where the rate is that of the whole unit", entry.place("Length")
        )
    factors = [column for column in ("Factor", "Length", "Mode ratio") if column in values]
    factor = math.prod(values[column] for column in factors)
    if factor == 1:
        return []
    if isinstance(values.get("Law"), Law) or "Shape" in values or math.isinf(factor):
        raise InputError(
            "multiplies only a constant failure rate; give the row one, or clear this cell",
            entry.place(factors[0]),
        )
    rates = [(column, values[column] * factor, column) for column in _RATES if column in values]
    return rates + [
        ("MTTF", values["MTTF"] / factor if factor else math.inf, "MTTF") for _ in {"MTTF"} & values.keys()
    ]


def _exposure(entry: Entry) -> Derived:
    """An event that counts over its own time at risk has a fixed probability."""
    values, life = entry.values, read_duration(entry, LIFE)[0] if "Exposure" in entry.values else None
    if life is None:
        return []
    for column in LIFE_COLUMNS:
        values.pop(column, None)
    return [("Probability", float(life.cdf(values["Exposure"])), "Exposure")]


def _tests(entry: Entry) -> Derived:
    rate = entry.values.get("Test rate")
    return [("Test every", 1 / rate, "Test rate")] if rate and "Test every" not in entry.values else []


def _repair(entry: Entry) -> Derived:
    values = entry.values
    if "MDT" in values:
        derived: Derived = [("MTTR", values["MDT"], "MDT")]
    elif delay := values.get("Logistic delay"):
        law, column = read_duration(entry, REPAIR)
        if (law := law or values.get("Dis")) is None:
            raise InputError(
                "is added to the repair time, and the row has none; fill MTTR (0 for at once)",
                entry.place("Logistic delay"),
            )
        if "MRT" in values:
            values["MRT"] += delay
        is_scaled = column != "MTTR" and 0 < law.mean < math.inf
        derived = [
            ("Repair law", law.scaled(1 + delay / law.mean), column)
            if is_scaled
            else ("MTTR", law.mean + delay, column)
        ]
    else:
        return []
    for column in (*REPAIR_TIMES, "Dis"):
        values.pop(column, None)
    return derived


def _units(entry: Entry) -> Derived:
    values, derived = entry.values, Derived()
    count, needed = values.get("Count"), values.get("Needed")
    if (parallel := values.get("Parallel units", 1)) > 1:
        if count not in (None, parallel):
            raise InputError(
                "differs from Count; give all the units in Count, and those that must work in Needed",
                entry.place("Parallel units"),
            )
        derived += [
            ("Count", parallel, "Parallel units"),
            ("Redundancy", values.get("Redundancy", "active"), "Parallel units"),
        ]
    for column in {"HFT", "Standby units"}.intersection(values):
        spare = values[column]
        if needed and count in (None, needed + spare):
            derived.append(("Count", needed + spare, column))
        elif spare and not needed and count and count > spare and column == "HFT":
            derived.append(("Needed", count - spare, column))
        elif spare:
            raise InputError(
                "does not tell how many units there are and how many are needed; give all of them in Count "
                "and those that must work in Needed, then end this header with (note)",
                entry.place(column),
            )
        if spare and column == "Standby units" and "Redundancy" not in values:
            derived.append(("Redundancy", "passive", column))
    if times := values.get("Assemblies"):
        with located(entry.place("Count")):
            derived.append(("Count", read_whole((count or 1) * times, 1, MAX_WHOLE), "Count"))
    return derived
