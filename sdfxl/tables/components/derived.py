"""The values of a row once its auxiliary columns are worked into the standard ones."""

import math
from typing import Any

from sdfxl.errors import InputError, located
from sdfxl.laws import Law, Weibull
from sdfxl.tables.components.columns import AUXILIARY, LIFE_COLUMNS, REPAIR_TIMES
from sdfxl.tables.components.durations import LIFE, REPAIR, read_duration
from sdfxl.tables.components.entries import Entry
from sdfxl.tables.components.values import MAX_WHOLE
from sdfxl.tables.numbers import read_whole

Values = dict[str, Any]

_RATES = ("Rate", "FIT", "Probability", "Dangerous rate", "Detected rate")


def standard_entry(entry: Entry) -> Entry:
    """The entry itself, if it has no auxiliary column."""
    if AUXILIARY.keys().isdisjoint(entry.values) and "Length" not in entry.source.columns:
        return entry
    entry = entry.copy()
    for derive in (_from_log, _life, _rate, _times, _repair, _units):
        derive(entry, entry.values)
    entry.remove(*AUXILIARY)
    return entry


def _from_log(entry: Entry, values: Values) -> None:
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
        entry.derive("MTTF", values["Operating time"] / failures, "Operating time")
    if failures and "Total down time" in values:
        entry.derive("MTTR", values["Total down time"] / failures, "Total down time")


def _life(entry: Entry, values: Values) -> None:
    if "Dangerous MTTF" in values:
        entry.derive("Dangerous rate", 1 / values["Dangerous MTTF"], "Dangerous MTTF")
    elif "B10" in values and "Shape" in values and "Scale" not in values:
        entry.derive("Scale", values["B10"] * (-math.log(0.9)) ** -min(1 / values["Shape"], 100), "B10")
    elif location := values.get("Location"):
        if "Shape" not in values or "Scale" not in values:
            fault = "a Weibull location needs a Shape and a Scale on its row"
            raise InputError(fault, entry.place("Location"))
        entry.derive("Law", Weibull(values["Scale"], values["Shape"], location), "Location")


def _rate(entry: Entry, values: Values) -> None:
    factors = [column for column in ("Factor", "Length", "Mode ratio") if column in values]
    if "Line rate" in values and values.keys().isdisjoint(LIFE_COLUMNS):
        if "Needed" in values or "Redundancy" in values:
            raise InputError(
                "the rate of a whole line does not tell that of a redundant unit; give it in a column Rate",
                entry.place("Line rate"),
            )
        entry.derive("Rate", values["Line rate"] / values.get("Count", 1), "Line rate")
    elif "Length" in entry.source.columns and "Length" not in values:
        raise InputError(
            "is blank; give the length, or 1 where the rate is that of the whole unit", entry.place("Length")
        )
    elif (factor := math.prod(values[column] for column in factors)) != 1:
        if isinstance(values.get("Law"), Law) or "Shape" in values or math.isinf(factor):
            raise InputError(
                "multiplies only a constant failure rate; give the row one, or clear this cell",
                entry.place(factors[0]),
            )
        values |= {column: values[column] * factor for column in _RATES if column in values}
        if values.get("Probability", 0) > 1:
            fault = "takes the row's probability above 1; correct one of the two, or clear this cell"
            raise InputError(fault, entry.place(factors[0]))
        if "MTTF" in values:
            values["MTTF"] = values["MTTF"] / factor if factor else math.inf


def _times(entry: Entry, values: Values) -> None:
    # An event that counts over its own time at risk has a fixed probability.
    if "Exposure" in values and (life := read_duration(entry, LIFE)[0]):
        entry.remove(*LIFE_COLUMNS)
        entry.derive("Probability", float(life.cdf(values["Exposure"])), "Exposure")
    if values.get("Test rate") and "Test every" not in values:
        entry.derive("Test every", 1 / values["Test rate"], "Test rate")


def _repair(entry: Entry, values: Values) -> None:
    if "MDT" in values:
        entry.remove(*REPAIR_TIMES, "Dis")
        entry.derive("MTTR", values["MDT"], "MDT")
    elif delay := values.get("Logistic delay"):
        law, column = read_duration(entry, REPAIR)
        if (law := law or values.get("Dis")) is None:
            raise InputError(
                "is added to the repair time, and the row has none; fill MTTR (0 for at once)",
                entry.place("Logistic delay"),
            )
        entry.remove(*REPAIR_TIMES, "Dis")
        if "MRT" in values:
            values["MRT"] += delay
        if column != "MTTR" and 0 < law.mean < math.inf:
            entry.derive("Repair law", law.scaled(1 + delay / law.mean), column)
        else:
            entry.derive("MTTR", law.mean + delay, column)


def _units(entry: Entry, values: Values) -> None:
    count, needed, style = values.get("Count"), values.get("Needed"), values.get("Redundancy")
    if (parallel := values.get("Parallel units", 1)) > 1:
        if count not in (None, parallel):
            raise InputError(
                "differs from Count; give all the units in Count, and those that must work in Needed",
                entry.place("Parallel units"),
            )
        entry.derive("Count", parallel, "Parallel units")
        entry.derive("Redundancy", "active" if style is None else style, "Parallel units")
    for column in {"HFT", "Standby units"}.intersection(values):
        spare = values[column]
        if needed and count in (None, needed + spare):
            entry.derive("Count", needed + spare, column)
        elif spare and not needed and count and count > spare and column == "HFT":
            entry.derive("Needed", count - spare, column)
        elif spare:
            raise InputError(
                "does not tell how many units there are and how many are needed; give all of them in Count "
                "and those that must work in Needed, then end this header with (note)",
                entry.place(column),
            )
        if spare and column == "Standby units" and style is None:
            entry.derive("Redundancy", "passive", column)
    if times := values.get("Assemblies"):
        with located(entry.place("Count")):
            values["Count"] = read_whole((count or 1) * times, 1, MAX_WHOLE)
