"""The columns of safety functions: a vendor's rates, imperfect tests, and models of common cause."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sdfxl.errors import InputError, located
from sdfxl.laws import Exponential, Fixed, Law
from sdfxl.model import CommonCause, Component, features
from sdfxl.model.calendar import SAME_INSTANT
from sdfxl.model.expansion import modes_of
from sdfxl.tables.components.durations import LIFE, REPAIR, read_duration
from sdfxl.tables.components.entries import Entry, agree, one_minus
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import read_number

MAX_GROUP = 8
_RATES = ("Dangerous rate", "Diagnostic coverage", "Detected rate")
_HIDDEN = ("Rate", "FIT", "MTTF", "Scale", "Law")
_REPAIR_TIMES = ("MTTR", "Repair rate", "Repair scale", "Dis")
_ON_TESTS = ("Test coverage", "Overhaul every", "Partial coverage", "Test duration", "Test failure")
_DEPENDENCIES = ("Off when", "Stock", "Stock name", "Spares", "Max spares", "Crew", "Crew size")
_READ_HERE = frozenset({*_RATES, *_ON_TESTS, "Partial test every", "MRT"})
_MODEL = re.compile(r"(MGL|ALPHA|PDS) ?\((.*)\)", re.IGNORECASE)


def with_safety_columns(
    entry: Entry, findings: Findings, read: Callable[[Entry, Findings], Component]
) -> Component:
    """The component that `read` makes of a row, once λD and MRT have filled the columns that they imply."""
    if _READ_HERE.isdisjoint(entry.values):
        return read(entry, findings)
    implied = _implied_rates(entry, findings)
    if "MRT" in entry.values and not _has_repair_time(entry):
        implied["MTTR"] = entry.values["MRT"], "MRT"
    places: dict[str, Any] = {
        column: entry.source.columns.get(given, (None, given)) for column, (_, given) in implied.items()
    }
    entry = replace(
        entry,
        values=entry.values | {column: value for column, (value, _) in implied.items()},
        source=entry.source._replace(columns={**entry.source.columns, **places}),
    )
    row = _with_repairs(read(entry, findings), entry)
    if row.overhaul_every == math.inf:
        row = replace(row, overhaul_every=None)
    _check_tests(row, entry)
    _check_modes(row, entry)
    return row


def _has_repair_time(entry: Entry) -> bool:
    return bool(entry.values.keys() & _REPAIR_TIMES) or isinstance(entry.values.get("Repair law"), Law)


def _implied_rates(entry: Entry, findings: Findings) -> dict[str, tuple[float, str]]:
    """λDU and λDD where the row gives them in another way, each with the column that does."""
    total, coverage, detected = map(entry.values.get, _RATES)
    life, given = read_duration(entry, LIFE)
    if life is not None and detected is not None:
        if coverage is not None:
            findings.warn(
                entry.place("Diagnostic coverage"),
                "is ignored beside λDU and λDD: it is taken for your own result",
            )
        if total is not None:
            _check_rate(entry, "Dangerous rate", total, 1 / life.mean + detected if life.mean else math.inf)
        return {}
    if total is None:
        if coverage:
            raise InputError(
                "'{header}' (DC) is a share of all dangerous failures, and Rate holds only the hidden ones; "
                "give their total as Dangerous rate, or give Detected rate",
                entry.place("Diagnostic coverage"),
                header=entry.header("Diagnostic coverage"),
            )
        if detected is None or "Probability" in entry.values or "Reliability" in entry.values:
            return {}
        if "Test every" in entry.values and entry.source.columns.keys().isdisjoint(_HIDDEN):
            raise InputError(
                "no column gives the failures that tests find; head theirs λDU", entry.place("Test every")
            )
        findings.warn(entry.place("Detected rate"), "the row gives no λDU, so none of its failures is hidden")
        return {"Rate": (0.0, "Detected rate")}
    hidden, found = total * one_minus(coverage or 0.0), total * (coverage or 0.0)
    if life is not None:
        _check_rate(entry, given, life.rate if isinstance(life, Exponential) else math.nan, hidden)
    if detected is not None:
        _check_rate(entry, "Detected rate", detected, found)
    return {"Rate": (hidden, "Dangerous rate"), "Detected rate": (found, "Dangerous rate")}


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
    if ("Partial coverage" in entry.values) != ("Partial test every" in entry.values) and (
        row.partial_coverage or row.partial_test_every
    ):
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
    feature = next(each for each in features.SAFETY if each.is_present(row))
    column = feature.filled_column(row)
    place, header = entry.place(column), entry.header(column)
    if row.constant_rate is None:
        raise InputError(
            "'{header}' needs a constant failure rate; give the row one, or clear this cell",
            place,
            header=header,
        )
    for needs, column in ((row.detected_rate, "Detected rate"), (row.test_failure, "Test failure")):
        if needs and row.repair is None:
            raise InputError(
                "these failures are seen at once, and need a repair time; fill MTTR", entry.place(column)
            )
    is_split = len(modes_of(row)) > 1 or row.test_duration or row.test_failure
    if row.test_every is None and (
        is_split or row.overhaul_every or row.partial_coverage or row.test_coverage < 1
    ):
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
    has_rates = any(each in old for each in _RATES)
    if column in ("MRT", "Repair law", *_REPAIR_TIMES) and "Test every" not in old:
        for other in ("MTTR", "Repair rate") if column == "MRT" else ("MRT",):
            values.pop(other, None)
    elif column in ("Repair law", *_REPAIR_TIMES) and not (has_rates or _has_repair_time(before)):
        values.pop("MRT", None)
    if column not in (*_RATES, *_HIDDEN) or not (has_rates or column == "Dangerous rate"):
        return
    implied = _implied_rates(before, Findings())
    life = Exponential(implied["Rate"][0]) if "Rate" in implied else read_duration(before, LIFE)[0]
    if not isinstance(life, Exponential):
        return
    detected = implied["Detected rate"][0] if "Detected rate" in implied else old.get("Detected rate", 0.0)
    total, new = life.rate + detected, values[column]
    for each in (*_RATES, *_HIDDEN):
        values.pop(each, None)
    if column in _RATES[:2]:
        values.update({"Dangerous rate": total, "Diagnostic coverage": detected / total if total else 0.0})
    else:
        values.update({"Rate": life.rate} if column == "Detected rate" else {"Detected rate": detected})
    values[column] = new


def read_cause(
    name: str, members: list[Entry], units: int, value_of: Callable[[str], Any]
) -> CommonCause | None:
    """`value_of(column)` is what the group's rows give in a column. None: it shares nothing."""
    beta, detected, text = map(value_of, ("CCF beta", "CCF beta detected", "CCF model"))
    model, factors = "", tuple[float, ...]()
    if text is not None:
        with located(next(entry for entry in members if "CCF model" in entry.values).place("CCF model")):
            model, factors = _read_model(text, units)
            if model != "PDS" and (beta or detected):
                raise InputError("{model} takes the place of the beta factors; clear CCF beta", model=model)
            cause = CommonCause(name, beta or 0.0, detected, model, factors)
            if min(cause.shares(units, each)[0] for each in cause.betas) < 0:
                raise InputError("with these factors, common causes exceed a unit's whole rate; lower them")
    if beta is None and model in ("", "PDS"):
        raise InputError(
            "the group '{name}' has no beta factor; fill CCF beta on one of its rows",
            members[0].place("CCF group" if "CCF group" in members[0].values else "CCF beta"),
            name=name,
        )
    return CommonCause(name, beta or 0.0, detected, model, factors) if beta or detected or model else None


def _read_model(text: str, units: int) -> tuple[str, tuple[float, ...]]:
    if not (match := _MODEL.fullmatch(text.strip())):
        raise InputError(
            "'{text}' is not a CCF model; write MGL(β; γ; …), ALPHA(α1; α2; …) or PDS(C1ooN; C2ooN; …)",
            text=text[:80],
        )
    model = match[1].upper()
    wanted = units if model == "ALPHA" else units - 1
    if not 2 <= units <= MAX_GROUP:
        raise InputError(
            "a CCF model is for a group of 2 to {most} units, not {units}; use CCF beta alone",
            most=MAX_GROUP,
            units=units,
        )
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
    return model, factors
