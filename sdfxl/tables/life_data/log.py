"""A maintenance log: ages in days, from the dates Installed, Failed on and Removed on."""

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Range, is_blank
from sdfxl.tables.life_data.columns import Flags, LifeTable
from sdfxl.tables.life_data.dates import date_reader

DATE_COLUMNS = ("Installed", "Failed on", "Removed on")


def read_dates(table: LifeTable, end: Range | None) -> tuple[list[Floats], float]:
    """Each of DATE_COLUMNS, and the end of observation, in days. A blank is NaN."""
    last = end[0][0] if end else None
    cells = [cell for column in DATE_COLUMNS for cell in table.cells_of(column)]
    headers = " ".join(table.header_of(at) for name, at in table.columns.items() if name in DATE_COLUMNS)
    with located(table.cells.origin.label):
        read = date_reader(cells, last, headers)
    dates = [table.numbers_of(column, read) for column in DATE_COLUMNS]
    for column, days in zip(DATE_COLUMNS, dates, strict=True):
        for position in np.flatnonzero((days < 3000) | (days > 200_000)):  # numbers, but no serial dates
            days[position] = table.read(table.rows[position], column, read)
    with located(end.origin.label if end else ""):
        return dates, np.nan if is_blank(last) else read(last)


def read_log(table: LifeTable, status: Floats, end: Range | None) -> tuple[Floats, Floats, Floats]:
    """Each row's Time, Until and status. A status column says whether a removal was for a failure."""
    (installed, failure, removal), last = read_dates(table, end)
    table.refuse(np.isnan(installed), "Installed", Message("is blank; give the date when service began"))
    has_failure, in_place = ~np.isnan(failure), np.isnan(failure) & np.isnan(removal)
    status_column = "Censored" if "Censored" in table.columns else "Failed"
    cause = Message("is filled, but the row says that the unit did not fail; change one of them")
    table.refuse(has_failure & (status == 0), "Failed on", cause)
    cause = Message("says that the unit failed, but the row gives no date for that; add it")
    table.refuse(in_place & (status == 1), status_column, cause)
    if "Failed on" not in table.columns:
        cause = Message(
            "does not say whether the unit had failed; add a column Failed (0: it still worked), or name "
            "this one Failed on if all did"
        )
        table.refuse(~in_place & np.isnan(status), "Removed on", cause)
    for column, days in zip(DATE_COLUMNS, (installed, failure, removal), strict=True):
        table.refuse(days < installed, column, Message("is before Installed; correct one of the dates"))
        cause = Message("is after the end of observation; correct one of them")
        table.refuse(np.floor(days) > last, column, cause)
    cause = Message("is before Failed on; correct one of the dates")
    table.refuse(removal < np.floor(failure), "Removed on", cause)
    cause = Message(
        "is blank, so the unit is still in place; give the end of observation (the argument end, or the "
        "setting End of observation), or type that date in Removed on"
    )
    table.refuse(
        in_place & np.isnan(last), "Failed on" if "Failed on" in table.columns else "Removed on", cause
    )
    failed = has_failure | (status == 1)
    _refuse_repaired_units(table, installed, failed)
    ages = np.maximum(np.where(in_place, last, np.fmin(failure, removal)) - installed, 0.0)
    # A failure on the day of installation happened within that day.
    return ages, np.where(failed & (ages == 0), 1.0, np.nan), failed.astype(np.float64)


def _refuse_repaired_units(table: LifeTable, installed: Floats, failed: Flags) -> None:
    """Several failures of one unit since one date are its history, and not so many lives."""
    names = [at for at in table.other_columns if table.header_says(at, "identifier")]
    units = [tuple(str(table.cells[row][at]) for at in names) for row in table.rows]
    seen: set[tuple[tuple[str, ...], float]] = set()
    for position in np.flatnonzero(failed) if len(set(units)) > 1 and "Count" not in table.columns else ():
        if (units[position], installed[position]) in seen:
            raise InputError(
                "this unit has already failed since that date; give the date of its last renewal, or if the "
                "rows are different units, end the header '{header}' with (note)",
                table.place_at(int(position), "Installed"),
                header=table.header_of(names[0]),
            )
        seen.add((units[position], installed[position]))
