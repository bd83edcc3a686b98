"""Dates as spreadsheets and exports give them. The order of day and month is never guessed."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial

from sdfxl.errors import InputError
from sdfxl.tables.cells import Cell, cell_text, word_key
from sdfxl.tables.layout import words_of
from sdfxl.tables.life_data.columns import plain_number
from sdfxl.tables.numbers import is_quantity, read_number
from sdfxl.tables.vocabulary import words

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


def date_reader(cells: Sequence[Cell], end: Cell, headers: str) -> Callable[[Cell], float]:
    """Reads a date as a spreadsheet's serial number, in the order of day and month that the cells show."""
    texts = [match for cell in (*cells, end) if isinstance(cell, str) and (match := _NUMERIC.match(cell))]
    day_first, month_first = (any(int(match[at]) > 12 for match in texts) for at in (1, 3))
    true_days = [cell.day for cell in cells if isinstance(cell, datetime.date)]
    in_table = [match for match in texts if match.string is not end]
    if (
        len(true_days) > 2
        and max(true_days) <= 12
        and in_table
        and all(max(int(m[1]), int(m[3])) > 12 for m in in_table)
    ):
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
