"""A maintenance log: ages in days, from the dates Installed, Failed on and Removed on."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, cell_text, is_blank, word_key
from sdfxl.tables.layout import words_of
from sdfxl.tables.life_data.columns import Flags, LifeTable, plain_number
from sdfxl.tables.numbers import is_quantity, read_number
from sdfxl.tables.vocabulary import words

DATE_COLUMNS = ("Installed", "Failed on", "Removed on")
_EPOCH = datetime.datetime(1899, 12, 30)
_MONTHS = {name: month for month, names in words("months").items() for name in names}
_DATE = re.compile(
    r"(\w{1,9}?)(?:er|st|nd|rd|th)?[-/., ]{1,2}(\w{1,9}?)(?:st|nd|rd|th)?[-/., ]{1,2}([0-9]{1,4})"
    r"(?:[ T]([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2})(?:\.[0-9]*)?)? ?([AP]M)?Z?)?",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r" *([0-9]{1,2})([-/.])([0-9]{1,2})\2[0-9]{2}")


def is_date(cell: Cell) -> bool:
    """A true date, a date's serial number since 1954, or text shaped like one."""
    if isinstance(cell, str) and not is_quantity(cell):
        return _DATE.fullmatch(cell.strip()) is not None and any(map(str.isdigit, cell.strip()[:-4]))
    return isinstance(cell, datetime.date) or 2e4 < plain_number(cell) < 8e4


def read_dates(table: LifeTable, end: Range | None) -> tuple[list[Floats], float]:
    """Each of DATE_COLUMNS, and the end of observation, in days. A blank is NaN."""
    last = end[0][0] if end else None
    cells = [cell for column in DATE_COLUMNS for cell in table.cells_of(column)]
    headers = " ".join(table.header_of(at) for name, at in table.columns.items() if name in DATE_COLUMNS)
    with located(table.cells.origin.label):
        read = _date_reader(cells, last, headers)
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
    end_column = "Failed on" if "Failed on" in table.columns else "Removed on"
    table.refuse(in_place & np.isnan(last), end_column, cause)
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
                table.place(table.rows[position], "Installed"),
                header=table.header_of(names[0]),
            )
        seen.add((units[position], installed[position]))


def _date_reader(cells: Sequence[Cell], end: Cell, headers: str) -> Callable[[Cell], float]:
    """Reads a date as a spreadsheet's serial number. The order of day and month is shown, never guessed."""
    texts = [match for cell in (*cells, end) if isinstance(cell, str) and (match := _NUMERIC.match(cell))]
    day_first, month_first = (any(int(match[at]) > 12 for match in texts) for at in (1, 3))
    true_days = [cell.day for cell in cells if isinstance(cell, datetime.date)]
    stayed_text = [max(int(match[1]), int(match[3])) for match in texts if match.string is not end]
    if len(true_days) > 2 and max(true_days) <= 12 < min(stayed_text, default=0):
        raise InputError(
            "only the dates whose day could be a month were taken for dates, so day and month were probably "
            "swapped; import the dates again as text, or as 2024-03-31"
        )
    if not (day_first or month_first):
        is_french = not set(words_of(headers)).isdisjoint(words("life_words")["french"])
        day_first = is_french or any(match[2] == "." for match in texts)
    return partial(_days, day_first=None if day_first == month_first else day_first)


def _days(cell: Cell, day_first: bool | None) -> float:
    if isinstance(cell, datetime.date):
        moment = cell if isinstance(cell, datetime.datetime) else datetime.datetime(*cell.timetuple()[:3])
        return (moment.replace(tzinfo=None) - _EPOCH) / datetime.timedelta(days=1)
    text = cell_text(cell)[:80]
    try:
        if match := _DATE.fullmatch(text):
            return _days(_moment(match, day_first), None)
        if re.fullmatch(r"(19|20)[0-9]{6}", text):
            return _days(datetime.date.fromisoformat(text), None)
        if is_quantity(cell) and 3000 <= (serial := read_number(cell)) <= 200_000:
            return serial
    except InputError:
        raise
    except ValueError:
        pass
    raise InputError("'{text}' is not a date; type one such as 2024-03-31", text=text)


def _moment(match: re.Match[str], day_first: bool | None) -> datetime.datetime:
    first, second, third, hours, minutes, seconds, half = match.groups()
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif word_key(first) in _MONTHS or (second.isdecimal() and day_first is False):
        month, day, year = first, second, third
    elif day_first is None and first.isdecimal() and second.isdecimal() and int(first) != int(second):
        raise InputError(
            "'{text}' could have the day or the month first; type dates as 2024-03-31", text=match[0]
        )
    else:
        day, month, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) < 60 else 1900
    hour = int(hours or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hours or 0)
    date = century + int(year), int(_MONTHS.get(word_key(month), month)), int(day)
    return datetime.datetime(*date, hour, int(minutes or 0), int(seconds or 0))
