"""From the columns of life data to rows that make sense together."""

from __future__ import annotations

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.laws.fitting.data import LifeData
from sdfxl.messages import Message
from sdfxl.tables.cells import Range
from sdfxl.tables.layout import Table
from sdfxl.tables.life_data.ages import read_ages
from sdfxl.tables.life_data.columns import numbers_of, refuse
from sdfxl.tables.life_data.finding import find_life_table
from sdfxl.tables.life_data.status import read_failed
from sdfxl.tables.numbers import read_number


def read_life_data(cells: Range) -> LifeData:
    table = find_life_table(cells)
    if not table.rows:
        raise InputError("holds no failure time; give one a row", cells.origin.label)
    (time, until, entry), unit = read_ages(table)
    failed, count, has_end = read_failed(table, until), _counts(table), np.isfinite(until)
    cause = Message("is blank; give the age at failure, or when last seen")
    refuse(table, np.isnan(time) & ~has_end, "Time", cause)
    time, entry = np.nan_to_num(time), np.nan_to_num(entry)
    refuse(table, until < time, "Until", Message("is before Time; the failure lies between Time and Until"))
    cause = Message("is filled, but Failed is 0; change one of them")
    refuse(table, (until > time) & has_end & ~failed, "Until", cause)
    cause = Message("is infinite, but Failed is 1; change one of them")
    refuse(table, np.isinf(until) & failed, "Until", cause)
    until = np.where(failed, np.where(has_end, until, time), np.inf)
    kept = count > 0
    cause = Message("a failure at time 0 fits no lifetime law; remove it, or give in Until when it was found")
    refuse(table, (until == 0) & kept, "Time", cause)
    # A failure found at the first inspection happened after observation began.
    time = np.where((time == 0) & failed & (entry < until), entry, time)
    cause = Message(
        "{value:g} is after Time; Entry is the age at which observation began, and Time is an age too"
    )
    refuse(table, entry > time, "Entry", cause, entry)
    return LifeData(time[kept], until[kept], count[kept], entry[kept], unit)


def _counts(table: Table) -> Floats:
    counts = np.nan_to_num(numbers_of(table, "Count", read_number), nan=1.0)
    wrong = (counts < 0) | (counts > 1e10) | (np.abs(counts - counts.round()) > 1e-9)
    cause = Message("must be a whole number from 0 to 10,000,000,000, not {value:g}")
    refuse(table, wrong, "Count", cause, counts)
    return counts.round()
