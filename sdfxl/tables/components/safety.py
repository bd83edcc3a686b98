"""The columns of safety functions: a vendor's rates, repairs after a test, and imperfect tests."""

import math
from collections.abc import Callable
from dataclasses import replace

from sdfxl.errors import InputError
from sdfxl.laws import Exponential, Fixed, Law
from sdfxl.model import Component, features
from sdfxl.model.calendar import SAME_INSTANT
from sdfxl.model.expansion import modes_of
from sdfxl.tables.components.columns import PROBABILITY_COLUMNS
from sdfxl.tables.components.durations import LIFE, REPAIR, read_duration
from sdfxl.tables.components.entries import Entry, agree, one_minus
from sdfxl.tables.findings import Findings

_RATES = ("Dangerous rate", "Diagnostic coverage", "Detected rate")
_HIDDEN = ("Rate", "FIT", "MTTF", "Scale", "Law")
_REPAIR_TIMES = ("MTTR", "Repair rate", "Repair scale", "Dis")
_ON_TESTS = ("Test coverage", "Overhaul every", "Partial coverage", "Test duration", "Test failure")
_DEPENDENCIES = ("Off when", "Stock", "Stock name", "Spares", "Max spares", "Crew", "Crew size")
_READ_HERE = frozenset({*_RATES, *_ON_TESTS, "Partial test every", "MRT"})


def with_safety_columns(
    entry: Entry, findings: Findings, read: Callable[[Entry, Findings], Component]
) -> Component:
    """The component that `read` makes of a row, once λD and MRT have filled the columns that they imply."""
    if _READ_HERE.isdisjoint(entry.values):
        return read(entry, findings)
    entry = entry.copy()
    _derive_rates(entry, findings)
    if "MRT" in entry.values and not _has_repair_time(entry):
        entry.derive("MTTR", entry.values["MRT"], "MRT")
    row = _with_repairs(read(entry, findings), entry)
    if row.overhaul_every == math.inf:
        row = replace(row, overhaul_every=None)
    _check_tests(row, entry)
    _check_modes(row, entry)
    return row


def _has_repair_time(entry: Entry) -> bool:
    return bool(entry.values.keys() & _REPAIR_TIMES) or isinstance(entry.values.get("Repair law"), Law)


def _derive_rates(entry: Entry, findings: Findings) -> None:
    """λDU and λDD, where the row gives them in another way."""
    total, coverage, detected = map(entry.values.get, _RATES)
    life, given = read_duration(entry, LIFE)
    if life is not None and detected is not None:
        if coverage is not None:
            warning = "is ignored beside λDU and λDD: it is taken for your own result"
            findings.warn(entry.place("Diagnostic coverage"), warning)
        if total is not None:
            _check_rate(entry, "Dangerous rate", total, 1 / life.mean + detected if life.mean else math.inf)
    elif total is not None:
        hidden, found = total * one_minus(coverage or 0.0), total * (coverage or 0.0)
        if life is not None:
            _check_rate(entry, given, life.rate if isinstance(life, Exponential) else math.nan, hidden)
        if detected is not None:
            _check_rate(entry, "Detected rate", detected, found)
        entry.derive("Rate", hidden, "Dangerous rate")
        entry.derive("Detected rate", found, "Dangerous rate")
    elif coverage:
        raise InputError(
            "'{header}' (DC) is a share of all dangerous failures, and Rate holds only the hidden ones; "
            "give their total as Dangerous rate, or give Detected rate",
            entry.place("Diagnostic coverage"),
            header=entry.header("Diagnostic coverage"),
        )
    elif detected is not None and entry.values.keys().isdisjoint(PROBABILITY_COLUMNS):
        if "Test every" in entry.values and entry.source.columns.keys().isdisjoint(_HIDDEN):
            raise InputError(
                "no column gives the failures that tests find; head theirs λDU", entry.place("Test every")
            )
        findings.warn(entry.place("Detected rate"), "the row gives no λDU, so none of its failures is hidden")
        entry.derive("Rate", 0.0, "Detected rate")


def _check_rate(entry: Entry, column: str, typed: float, implied: float) -> None:
    if not agree(typed, implied):
        raise InputError(
            "disagrees with the row's other rates, which make it a constant {implied:.6g}: λD is λDU + λDD, "
            "and λDD is DC times λD (a blank DC is 0); make them agree to 0.1 %, or clear one",
            entry.place(column),
            implied=implied,
        )


def _with_repairs(row: Component, entry: Entry) -> Component:
    """`repair` follows a test. With both times given, it has the mean MRT and the law of the other."""
    repair, after_test = row.repair, entry.values.get("MRT")
    mean = repair.mean if repair else math.inf
    if after_test is None or row.life is None or agree(after_test, mean):
        return row
    if row.test_every is None or after_test == math.inf:
        raise InputError(
            "disagrees with the repair time in '{header}'; MRT is a finite time of repair after a test, so "
            "fill Test every, or clear one",
            entry.place("MRT"),
            header=entry.header(read_duration(entry, REPAIR)[1]),
        )
    if not after_test:
        return replace(row, repair=Fixed(0.0), detected_repair=repair)
    law = repair.scaled(after_test / mean) if repair and mean else Exponential(1 / after_test)
    return replace(row, repair=law, detected_repair=repair)


def _check_tests(row: Component, entry: Entry) -> None:
    is_half_given = ("Partial coverage" in entry.values) != ("Partial test every" in entry.values)
    if is_half_given and (row.partial_coverage or row.partial_test_every):
        raise InputError(
            "Partial coverage and Partial test every go together; fill both, or neither",
            entry.place("Partial coverage" if row.partial_coverage else "Partial test every"),
        )
    if row.partial_coverage > row.test_coverage:
        raise InputError(
            "a partial test cannot find more than a full one; lower it to {coverage:g}, or raise Test "
            "coverage",
            entry.place("Partial coverage"),
            coverage=row.test_coverage,
        )
    if row.test_every and row.count * row.test_duration > row.test_every * (1 + SAME_INSTANT):
        raise InputError(
            "the row's {count} units are bypassed in turn, which takes longer than Test every; shorten the "
            "test",
            entry.place("Test duration"),
            count=row.count,
        )


def _check_modes(row: Component, entry: Entry) -> None:
    if not row.has_modes:
        return
    column = next(each for each in features.SAFETY if each.is_present(row)).filled_column(row)
    place, header = entry.place(column), entry.header(column)
    if row.constant_rate is None:
        fault = "'{header}' needs a constant failure rate; give the row one, or clear this cell"
        raise InputError(fault, place, header=header)
    for needs, column in ((row.detected_rate, "Detected rate"), (row.test_failure, "Test failure")):
        if needs and row.repair is None:
            raise InputError(
                "these failures are seen at once, and need a repair time; fill MTTR", entry.place(column)
            )
    is_split = len(modes_of(row)) > 1 or row.test_duration or row.test_failure
    is_imperfect = row.overhaul_every or row.partial_coverage or row.test_coverage < 1
    if row.test_every is None and (is_split or is_imperfect):
        raise InputError("'{header}' needs the period of the tests; fill Test every", place, header=header)
    dependencies = {
        "Redundancy": row.passive,
        "Use": row.use != 1,
        "Degradation rate": row.degradation_rate,
        "Replace every": row.replace_every,
        "Probability": row.probability,
        **{name: name in entry.values for name in _DEPENDENCIES},
    }
    for column, is_given in dependencies.items():
        if is_given and (is_split or column == "Degradation rate"):
            raise InputError(
                "{column} cannot go with '{header}': failure modes and bypasses are for units that always "
                "run (no passive redundancy) and wait for nothing; clear one, or give each mode a row of its "
                "own",
                entry.place(column),
                column=column,
                header=header,
            )


def give_way(entry: Entry, column: str, before: Entry) -> None:
    """After a sweep has set one cell, rewrite those that gave the same thing."""
    values, old = entry.values, before.values
    has_rates = old.keys() & _RATES
    if column in ("MRT", "Repair law", *_REPAIR_TIMES) and "Test every" not in old:
        entry.remove(*("MTTR", "Repair rate") if column == "MRT" else ("MRT",))
    elif column in ("Repair law", *_REPAIR_TIMES) and not (has_rates or _has_repair_time(before)):
        entry.remove("MRT")
    if column not in (*_RATES, *_HIDDEN) or not (has_rates or column == "Dangerous rate"):
        return
    _derive_rates(before := before.copy(), Findings())
    life, detected = read_duration(before, LIFE)[0], before.values.get("Detected rate", 0.0)
    if not isinstance(life, Exponential):
        return
    total, new = life.rate + detected, values[column]
    entry.remove(*_RATES, *_HIDDEN)
    if column in _RATES[:2]:
        values.update({"Dangerous rate": total, "Diagnostic coverage": detected / total if total else 0.0})
    else:
        values.update({"Rate": life.rate} if column == "Detected rate" else {"Detected rate": detected})
    values[column] = new
