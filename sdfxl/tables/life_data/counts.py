"""Columns of numbers of units: Number failed, Number suspended, Survivors and Breakdowns."""

from __future__ import annotations

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.layout import Table
from sdfxl.tables.life_data.columns import (
    header_says,
    numbers_of,
    refuse,
    sampled_numbers,
    with_column,
    without_columns,
)
from sdfxl.tables.life_data.status import is_yes_or_no
from sdfxl.tables.numbers import read_number

_CLASHES = {
    "Number failed": ("Failed", "Censored", "Count", "Breakdowns", "Survivor age", "Installed"),
    "Breakdowns": ("Failed", "Censored", "Count", "Until", "Entry", "Survivors", "Survivor age", "Installed"),
    "Survivors": (
        "Failed",
        "Censored",
        "Count",
        "Until",
        "Entry",
        "Number suspended",
        "Survivor age",
        "Installed",
    ),
    "Survivor age": ("Censored", "Count", "Entry", "Installed"),
}


def counts_of(table: Table, column: str, blank: float = 0.0) -> Floats:
    counts = np.nan_to_num(numbers_of(table, column, read_number), nan=blank)
    wrong = (counts < 0) | (counts > 1e10) | (np.abs(counts - counts.round()) > 1e-9)
    refuse(
        table,
        wrong,
        column,
        Message("must be a whole number from 0 to 10,000,000,000, not {value:g}"),
        counts,
    )
    return counts.round()


def settle_counts(table: Table) -> Table:
    """Headers such as Failures and Survivors have several readings, which the values tell apart."""
    counted = ("Failures", "Number failed", "Number suspended", "Survivors", "Survivor age", "Breakdowns")
    table = without_columns(
        table, *(name for name in counted if name in table.columns and not table.sample(table.columns[name]))
    )
    if {"Failed", "Censored"} <= table.columns.keys() and any(
        _holds_counts(table, name) for name in ("Failed", "Censored")
    ):
        table = _renamed(table, "Failed", "Number failed")
    if "Failures" in table.columns:
        table = _renamed(table, "Failures", _failures_column(table))
    if "Censored" in table.columns and "Number failed" in table.columns:
        table = _renamed(table, "Censored", "Number suspended")
    elif (
        "Censored" in table.columns
        and _holds_counts(table, "Censored")
        and sampled_numbers(table, "Censored").min() > 2
    ):
        table = _renamed(table, "Censored", "Survivors")
    if "Survivors" in table.columns:
        table = _renamed(table, "Survivors", _survivors_column(table))
    if "Number suspended" in table.columns and "Number failed" not in table.columns:
        table = _renamed(table, "Failed", "Number failed") if "Failed" in table.columns else table
        if "Number failed" not in table.columns:
            raise InputError(
                "needs a column Number failed beside it; add one", _place(table, "Number suspended")
            )
    if {"Number failed", "Count"} <= table.columns.keys():
        total = counts_of(table, "Number failed") + counts_of(table, "Number suspended")
        table = without_columns(table, "Count") if (total == counts_of(table, "Count")).all() else table
    for column, others in _CLASHES.items():
        for other in (name for name in others if {column, name} <= table.columns.keys()):
            raise _clash(table, column, other)
    return table


def _place(table: Table, column: str) -> str:
    return table.place(table.header_row, column)


def _clash(table: Table, column: str, other: str) -> InputError:
    return InputError(
        "cannot be read beside {other}; give a row to each group of like units, with Time, Failed and Count",
        _place(table, column),
        other=other,
    )


def _renamed(table: Table, column: str, meant: str) -> Table:
    if meant != column and meant in table.columns:
        raise _clash(table, column, meant)
    return with_column(table, meant, table.columns[column])


def _holds_counts(table: Table, column: str) -> bool:
    numbers = sampled_numbers(table, column)
    return bool(len(numbers) and numbers.max() > 1)


def _is_timeline(table: Table) -> bool:
    return "Time" in table.columns and bool((np.diff(sampled_numbers(table, "Time")) > 0).all())


def _failures_column(table: Table) -> str:
    if table.columns.keys() & {"Censored", "Survivors", "Number suspended"}:
        return "Number failed"
    if not _holds_counts(table, "Failures"):
        return "Failed"
    names_units = any(header_says(table, at, "identifier") for at in table.other_columns)
    is_running = "Time" in table.columns and header_says(table, table.columns["Time"], "running_time")
    if names_units and (is_running or not _is_timeline(table)):
        return "Breakdowns"
    if _is_timeline(table) and not (names_units or is_running):
        return "Number failed"
    raise InputError(
        "could be read in two ways; name it Number failed if so many units failed at that age, or Breakdowns "
        "if they are the failures over that running time",
        _place(table, "Failures"),
    )


def _survivors_column(table: Table) -> str:
    """Survivors itself stands for those that remain at each time."""
    left = sampled_numbers(table, "Survivors")
    if (
        all(map(is_yes_or_no, table.sample(table.columns["Survivors"])))
        and "Number failed" not in table.columns
    ):
        return "Censored"
    is_full = len(left) == len(table.rows[:2000]) > 1 and _is_timeline(table)
    if "Number failed" in table.columns:
        if (
            is_full
            and (-np.diff(counts_of(table, "Survivors")) == counts_of(table, "Number failed")[1:]).all()
        ):
            return "Survivors"
        if not counts_of(table, "Survivors")[:-1].any():
            return "Number suspended"
    elif is_full and sampled_numbers(table, "Time")[0] == 0 and (np.diff(left) <= 0).all():
        return "Survivors"
    elif "Time" in table.columns and (
        header_says(table, table.columns["Time"], "failure_time")
        or len(table.sample(table.columns["Time"])) < len(table.rows[:2000])
    ):
        return "Survivor age"
    raise InputError(
        "could be read in several ways; name it Survivor age if these are ages, or Number suspended (beside "
        "Number failed) if so many left then; for the numbers that remain, begin with a row at time 0",
        _place(table, "Survivors"),
    )
