"""Columns of numbers of units: Number failed, Number suspended, Survivors and Breakdowns."""

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.life_data.columns import LifeTable
from sdfxl.tables.life_data.status import is_yes_or_no
from sdfxl.tables.numbers import read_number

_BY_ROW = ("Censored", "Count", "Survivor age", "Installed")
_CLASHES = {
    "Number failed": (*_BY_ROW, "Failed", "Breakdowns"),
    "Breakdowns": (*_BY_ROW, "Failed", "Until", "Entry", "Survivors"),
    "Survivors": (*_BY_ROW, "Failed", "Until", "Entry", "Number suspended"),
    "Survivor age": ("Censored", "Count", "Entry", "Installed"),
}


def counts_of(table: LifeTable, column: str, blank: float = 0.0) -> Floats:
    counts = np.nan_to_num(table.numbers_of(column, read_number), nan=blank)
    wrong = (counts < 0) | (counts > 1e10) | (np.abs(counts - counts.round()) > 1e-9)
    cause = Message("must be a whole number from 0 to 10,000,000,000, not {value:g}")
    table.refuse(wrong, column, cause, counts)
    return counts.round()


def settle_counts(table: LifeTable) -> LifeTable:
    """Headers such as Failures and Survivors have several readings, which the values tell apart."""
    counted = table.columns.keys() & {*_CLASHES, "Failures", "Number suspended"}
    table = table.without_columns(*(name for name in counted if not len(table.sampled_numbers(name))))
    are_counts = _holds_counts(table, "Failed") or _holds_counts(table, "Censored")
    if "Number suspended" in table.columns or ("Censored" in table.columns and are_counts):
        table = _renamed(table, "Failed", "Number failed")
    if "Failures" in table.columns:
        table = _renamed(table, "Failures", _failures_column(table))
    if "Number failed" in table.columns:
        table = _renamed(table, "Censored", "Number suspended")
    elif "Number suspended" in table.columns:
        raise InputError(
            "needs a column Number failed beside it; add one", table.header_place("Number suspended")
        )
    elif are_counts and (table.sampled_numbers("Censored") > 2).all():
        table = _renamed(table, "Censored", "Survivors")
    if "Survivors" in table.columns:
        table = _renamed(table, "Survivors", _survivors_column(table))
    if {"Number failed", "Count"} <= table.columns.keys():
        total = counts_of(table, "Number failed") + counts_of(table, "Number suspended")
        table = table.without_columns("Count") if (total == counts_of(table, "Count")).all() else table
    for column, others in _CLASHES.items():
        for other in (name for name in others if {column, name} <= table.columns.keys()):
            raise _clash(table, column, other)
    return table


def _clash(table: LifeTable, column: str, other: str) -> InputError:
    return InputError(
        "cannot be read beside {other}; give a row to each group of like units, with Time, Failed and Count",
        table.header_place(column),
        other=other,
    )


def _renamed(table: LifeTable, column: str, meant: str) -> LifeTable:
    if column not in table.columns or column == meant:
        return table
    if meant in table.columns:
        raise _clash(table, column, meant)
    return table.with_column(meant, table.columns[column])


def _holds_counts(table: LifeTable, column: str) -> bool:
    return bool((table.sampled_numbers(column) > 1).any())


def _is_timeline(table: LifeTable) -> bool:
    return "Time" in table.columns and bool((np.diff(table.sampled_numbers("Time")) > 0).all())


def _failures_column(table: LifeTable) -> str:
    if table.columns.keys() & {"Censored", "Survivors", "Number suspended", "Until"}:
        return "Number failed"
    if not _holds_counts(table, "Failures"):
        return "Failed"
    names_units = any(table.header_says(at, "identifier") for at in table.other_columns)
    is_running = "Time" in table.columns and table.header_says(table.columns["Time"], "running_time")
    if names_units and (is_running or not _is_timeline(table)):
        return "Breakdowns"
    rises = np.diff(table.sampled_numbers("Failures")) > 0
    may_be_cumulative = len(rises) > 1 and rises.all()
    if _is_timeline(table) and not (names_units or is_running or may_be_cumulative):
        return "Number failed"
    raise InputError(
        "could be read in two ways; name it Number failed if so many units failed at that very age, or "
        "Breakdowns if they are the failures over that running time",
        table.header_place("Failures"),
    )


def _survivors_column(table: LifeTable) -> str:
    """Survivors itself stands for those that remain at each time."""
    index, time_index = table.columns["Survivors"], table.columns.get("Time", 0)
    left, times = table.sampled_numbers("Survivors"), table.sampled_numbers("Time")
    falls = not table.has_blanks(index) and _is_timeline(table) and (np.diff(left) <= 0).all()
    if "Number failed" in table.columns:
        remaining, failed = counts_of(table, "Survivors"), counts_of(table, "Number failed")
        if falls and len(left) > 1 and (-np.diff(remaining) == failed[1:]).all():
            return "Survivors"
        if not remaining[:-1].any():
            return "Number suspended"
    elif all(map(is_yes_or_no, table.sample(index))):
        return "Censored"
    elif falls and 0 in times[:1]:
        return "Survivors"
    elif table.header_says(time_index, "failure_time") or table.has_blanks(time_index):
        may_be_counts = (falls and left[0] > left[-1]) or (left.max() < times).all()
        if not may_be_counts:
            return "Survivor age"
    raise InputError(
        "could be read in several ways; name it Survivor age if these are ages, or Number suspended (beside "
        "Number failed) if so many left then; for the numbers that remain, begin with a row at time 0",
        table.header_place("Survivors"),
    )
