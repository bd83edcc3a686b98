"""From the columns of life data to rows that make sense together."""

import math
from dataclasses import replace
from operator import itemgetter

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.laws.fitting.data import LifeData
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, filled_rows, is_blank
from sdfxl.tables.findings import Findings
from sdfxl.tables.life_data.columns import NO_HEADER, Flags, LifeTable
from sdfxl.tables.life_data.counts import counts_of
from sdfxl.tables.life_data.evidence import settle_columns
from sdfxl.tables.life_data.finding import find_life_table
from sdfxl.tables.life_data.log import read_log
from sdfxl.tables.life_data.status import failed_rows, read_status, take_survivor_marks
from sdfxl.tables.numbers import read_quantity
from sdfxl.tables.units import Unit, common_unit, convert

_AGES = ("Time", "Until", "Entry", "Survivor age", "Reading at start")


def read_life_data(cells: Range, end: Range | None = None, findings: Findings | None = None) -> LifeData:
    """`end` is the one cell that dates the end of observation, for a log. `findings` gets the record."""
    table = find_life_table(cells)
    if not table.rows:
        raise InputError("holds no failure time; give one a row", cells.origin.label)
    marked = take_survivor_marks(table)
    if table.header_row != NO_HEADER:
        table.join_units(*_AGES)
        table = settle_columns(table)
    if findings is not None:
        _account(table, findings)
    headers = {name: table.header_of(at) for name, at in sorted(table.columns.items(), key=itemgetter(1))}
    return replace(_lives(table, marked, end), headers=headers)


def _account(table: LifeTable, findings: Findings) -> None:
    if table.header_row != NO_HEADER:
        table.account(findings)
        return
    findings.note_read(table.cells, table.rows)
    for row in sorted(set(filled_rows(table.cells)).difference(table.rows)):
        reason = Message("'{text}' is read as a note", text=str(table.cells[row][table.columns["Time"]])[:60])
        findings.set_aside(table.cells, [row], None, reason, topic=None)


def _lives(table: LifeTable, marked: Flags, end: Range | None) -> LifeData:
    (time, until, entry, survivor_age, start), unit = _ages(table)
    if "Reading at start" in table.columns:
        cause = Message("is blank, or above the later reading; give the meter's reading when service began")
        table.refuse(~(start <= time), "Reading at start", cause)
        time, until = time - start, until - start
    status = read_status(table)
    if "Time" not in table.columns:
        (time, until, status), unit = read_log(table, status, end), "days"
    elif end is not None:
        raise InputError(
            "is only for a log of dates, and these data give ages; leave it out", end.origin.label
        )
    elif "Failed on" in table.columns:
        dated = np.array([not is_blank(cell) for cell in table.cells_of("Failed on")], np.float64)
        status = np.where(np.isnan(status), dated, status)
    cause = Message("is marked as still working, but the row says that it failed; change one of them")
    table.refuse(marked & (status == 1), "Time", cause)
    has_unit = ~np.isnan(time) | np.isfinite(until)
    cause = Message("is blank; give the age at failure, or when last seen")
    table.refuse(~has_unit & np.isnan(survivor_age), "Time", cause)
    status[marked | (np.isnan(status) & np.isinf(until))] = 0
    failed = failed_rows(table, status, ~np.isnan(until) | ~has_unit)
    time, entry = np.nan_to_num(time), np.nan_to_num(entry)
    if "Breakdowns" in table.columns:
        return _exposures(table, time, unit)
    if "Survivors" in table.columns and "Number failed" not in table.columns:
        return _life_table(table, time, unit)
    count, withdrawn = _counts(table, time, until)
    own = _checked(table, LifeData(time, until, count * has_unit, entry, unit), failed)
    ages = np.where(np.isnan(survivor_age), time, survivor_age)
    return own.beside_survivors(ages, withdrawn + ~np.isnan(survivor_age), entry)


def _ages(table: LifeTable) -> tuple[list[Floats], str | None]:
    """Each of _AGES in one unit, with NaN for a blank. A column that names no unit takes that of Time."""
    typed: dict[str, Unit] = {}

    def read(cell: Cell) -> float:
        if cell in (math.inf, "∞", "inf", "Inf"):
            return math.inf
        value, unit, is_fraction = read_quantity(cell)
        if is_fraction or (unit and unit.is_rate):
            raise InputError("'{cell}' is not a time; give an age", cell=cell)
        if unit:
            typed[str(cell)] = unit
        return value

    ages = {column: table.numbers_of(column, read) for column in _AGES}
    headers = {column: table.units.get(column, table.units.get("Time")) for column in _AGES}
    named = {unit.name for unit in (*typed.values(), *headers.values()) if unit}
    target = common_unit(named)
    for column, values in ((name, each) for name, each in ages.items() if name in table.columns):
        cause = Message("the time {value:g} is negative; give an age of 0 or more")
        table.refuse(values < 0, column, cause, values)
        if target:
            factors = _factors(table, column, headers[column], typed, target)
            is_bare = np.isnan(factors) & (values > 0) & np.isfinite(values) & (len(named) > 1)
            cause = Message("names no unit, while other times name several; add its unit")
            table.refuse(is_bare, column, cause)
            values *= np.nan_to_num(factors, nan=1.0)
        is_allowed = (values == 0) | (np.isinf(values) & (column == "Until"))
        is_odd = ((values < 1e-30) | (values > 1e30)) & ~is_allowed
        cause = Message("the time {value:g} is outside 1E-30 to 1E+30; check it")
        table.refuse(is_odd, column, cause, values)
    return list(ages.values()), target


def _factors(
    table: LifeTable, column: str, header: Unit | None, typed: dict[str, Unit], target: str
) -> Floats:
    """What turns each cell into the target unit; NaN where neither it nor its header names one."""
    with located(table.cells.origin.label):
        if header and header.is_rate:
            raise InputError(
                "the header of {column} names a rate; give ages, as in {column} (h)", column=column
            )
        factors = np.full(len(table.rows), convert(1.0, header, target) if header else np.nan)
    for position, cell in enumerate(table.cells_of(column) if typed else ()):
        if str(cell) in typed:
            row = table.rows[position]
            factors[position] = table.read(row, column, lambda cell: convert(1.0, typed[str(cell)], target))
    return factors


def _counts(table: LifeTable, time: Floats, until: Floats) -> tuple[Floats, Floats]:
    """How many units each row stands for, and how many more left it still working."""
    if "Number failed" not in table.columns:
        return counts_of(table, "Count", 1.0), np.zeros_like(time)
    count, withdrawn = counts_of(table, "Number failed"), counts_of(table, "Number suspended")
    withdrawn[-1] += counts_of(table, "Survivors")[-1]
    cause = Message("is filled, so the age of the survivors is in doubt; give them a row of their own")
    table.refuse((withdrawn > 0) & (until > time) & np.isfinite(until), "Until", cause)
    if not table.columns.keys() & {"Number suspended", "Survivors"}:
        may_survive = (count == 0) & ((count.max() == 1) | (time >= time[count > 0].max(initial=0.0)))
        cause = Message("is 0; if units still worked at that age, give their number in Number suspended")
        table.refuse(may_survive, "Number failed", cause)
    return count, withdrawn


def _checked(table: LifeTable, rows: LifeData, failed: Flags) -> LifeData:
    """`rows` are as typed, with NaN for a blank Until."""
    time, until, entry, has_end = rows.time, rows.until, rows.entry, np.isfinite(rows.until)
    table.refuse(until < time, "Until", Message("is before Time; the failure lies between Time and Until"))
    cause = Message("is filled, but Failed is 0; change one of them")
    table.refuse((until > time) & has_end & ~failed, "Until", cause)
    cause = Message("is infinite, but Failed is 1; change one of them")
    table.refuse(np.isinf(until) & failed, "Until", cause)
    until = np.where(failed, np.where(has_end, until, time), np.inf)
    cause = Message("a failure at time 0 fits no lifetime law; remove it, or give in Until when it was found")
    table.refuse((until == 0) & (rows.count > 0), "Time", cause)
    # A failure found at the first inspection happened after observation began.
    time = np.where((time == 0) & failed & (entry < until), entry, time)
    cause = Message(
        "{value:g} is after Time; Entry is the age at which observation began, and Time is an age too"
    )
    table.refuse(entry > time, "Entry", cause, entry)
    return replace(rows, time=time, until=until)


def _life_table(table: LifeTable, time: Floats, unit: str | None) -> LifeData:
    """From the number that remain at each time: those missing failed since the time before."""
    left = counts_of(table, "Survivors")
    cause = Message("must fall as time goes on; sort the rows by Time")
    table.refuse(np.append(False, (np.diff(left) > 0) | (np.diff(time) <= 0)), "Survivors", cause)
    failures = LifeData(time[:-1], time[1:], -np.diff(left), 0 * time[1:], unit)
    return failures.beside_survivors(time[-1:], left[-1:], np.zeros(1))


def _exposures(table: LifeTable, time: Floats, unit: str | None) -> LifeData:
    """At a constant rate, n failures over a time are as likely as n lives that share it equally."""
    failures = counts_of(table, "Breakdowns")
    cause = Message("is 0, but the row has failures; give the running time")
    table.refuse((time == 0) & (failures > 0), "Time", cause)
    count = np.maximum(failures, 1)
    return LifeData(time / count, np.where(failures > 0, time / count, np.inf), count, 0 * time, unit, False)
