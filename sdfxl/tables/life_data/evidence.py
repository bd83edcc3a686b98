"""What columns mean, from their values and the table's shape. None that could matter is skipped."""

import difflib
import re
from functools import partial
from itertools import product

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, is_blank, word_key
from sdfxl.tables.data_headers import LIFE_DATA, LIFE_HEADERS
from sdfxl.tables.layout import match_header, spellings, split_unit, words_of
from sdfxl.tables.life_data.columns import LifeTable, plain_number
from sdfxl.tables.life_data.counts import settle_counts
from sdfxl.tables.life_data.log import DATE_COLUMNS, is_date, read_dates
from sdfxl.tables.life_data.status import is_yes_or_no, status_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import concept, words

_HEADERS, _TIMES = spellings(LIFE_DATA), spellings({"Time": LIFE_HEADERS["Time"]})
_SAY_STATUS = {"Failed", "Censored", "Number failed", "Breakdowns", "Survivors", "Survivor age"}
_TELL_STATUS = {*_SAY_STATUS, "Failed on"}
_STATUS_LETTERS = ({"f", "s"}, {"f", "c"}, {"d", "s"})
_MOST_IN_A_GROUP = 20


def settle_columns(table: LifeTable) -> LifeTable:
    """The table with every column that is read under its true name."""
    count = table.columns.get("Count")  # it is dropped where it only sums two other columns
    table = settle_counts(_settle_meter(_settle_dates(table)))
    for index, header, values in table.unread():
        if _SAY_STATUS.isdisjoint(table.columns) and (name := _status_column(table, index, header, values)):
            table = table.with_column(name, index)
    for index, header, values in table.unread():
        if index != count:
            _check_unread(table, index, header, values)
    return table


def _settle_dates(table: LifeTable) -> LifeTable:
    """Beside Time, dates only say which units have failed. `In service` may hold dates, or yes and no."""
    if "Failed" in table.columns and "Failed on" not in table.columns:
        values = table.sample(index := table.columns["Failed"])
        table = table.with_column("Failed on", index) if values and all(map(is_date, values)) else table
    dated = {name: table.columns[name] for name in DATE_COLUMNS if name in table.columns}
    if "Time" not in table.columns:
        for row, index in product(table.rows, (at for name, at in dated.items() if name != "Installed")):
            if status_of(table.cells[row][index], in_phrase=False) == "Censored":  # `in service` for a date
                table.cells[row][index] = None
        return table
    for column, index in dated.items():
        if not all(map(is_date, values := table.sample(index))):
            is_status = "service" in words_of(table.header_of(index)) and all(map(is_yes_or_no, values))
            is_status = is_status and _TELL_STATUS.isdisjoint(table.columns)
            table = table.with_column("Censored", index) if is_status else table.without_columns(column)
    if {"Installed", "Failed on"} <= table.columns.keys() and _is_any_duration(table):
        _refuse_other_duration(table)
    is_idle = table.columns.keys() & _SAY_STATUS or not len(table.sampled_numbers("Failed on"))
    return table.without_columns(*DATE_COLUMNS if is_idle else ("Installed", "Removed on"))


def _settle_meter(table: LifeTable) -> LifeTable:
    """With a meter read at fitting and at removal, the life is the difference."""
    if (time := table.columns.get("Time")) is None:
        return table
    measure = words_of(table.header_of(time))[:1] if table.header_says(time, "reading", "meter") else []
    for index, header, values in table.unread() if measure else ():
        is_alike = measure[0] in words_of(header)
        is_reading = is_alike or table.header_says(index, "reading", "meter")
        is_at_fitting = table.header_says(index, "fitting") and not table.header_says(index, "descriptive")
        if is_reading and is_at_fitting and all(map(is_quantity, values)):
            if table.header_says(time, "own_age") or not is_alike or "Entry" in table.columns:
                raise table.cannot_pass_over(index, Message("name it Entry if the unit was already that old"))
            return table.with_column("Reading at start", index)
    if table.header_says(time, "meter"):
        raise InputError(
            "a meter's reading is no age; add its reading at installation, or name this column Age",
            table.header_place("Time"),
        )
    return table


def _is_any_duration(table: LifeTable) -> bool:
    """In a log, a bare Duration is as often that of the repair."""
    header = table.header_of(table.columns["Time"]) if "Time" in table.columns else ""
    return word_key(split_unit(header)[0]) in words("life_words")["any_duration"]


def _refuse_other_duration(table: LifeTable) -> None:
    (installed, failure, _), _ = read_dates(table, None)
    times = np.array([plain_number(table.cell(row, "Time")) for row in table.rows])
    ratios = times / np.maximum(failure - installed, 1.0)
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) and ratios.max() > 1.5 * ratios.min():
        raise InputError(
            "does not follow the dates; name it Age if it is the life, or end its header with (note) to "
            "take ages from the dates",
            table.header_place("Time"),
        )


def _status_column(table: LifeTable, index: int, header: str, values: list[Cell]) -> str | None:
    """Yes and no, or 1 and 0, take their sense from a header such as `Broken?` or `Event (1 = failure)`."""
    if not all(map(is_yes_or_no, values)):
        return "Failed" if _holds_status(table, index) else None
    named = status_of(header.partition("(")[0], in_phrase=False)
    if legend := re.search(r"\b1 ?[=:] ?(\D+)", header):
        return named if concept("yes").intersection(words_of(legend[1])[:1]) else status_of(legend[1])
    return None if "=" in header or len(header) < 2 else named


def _holds_status(table: LifeTable, index: int) -> bool:
    """Every cell says failure or survivor, and some say survivor."""
    values = {str(cell) for row in table.rows if not is_blank(cell := table.cells[row][index])}
    is_prose = table.header_says(index, "descriptive")
    may_be_remarks = is_prose and table.has_blanks(index)
    said = [status_of(text, in_phrase=not may_be_remarks and len(text.split()) <= 5) for text in values]
    letters = set(map(word_key, values))
    if not said or None in said or (max(map(len, letters)) == 1 and letters not in _STATUS_LETTERS):
        return False
    if "Failed" in said:
        return "Censored" in said or (not is_prose and "Removed on" in table.columns)
    return "Time" in table.columns and table.has_blanks(index)


def _check_unread(table: LifeTable, index: int, header: str, values: list[Cell]) -> None:
    key = word_key(split_unit(header[:80])[0])
    are_numbers = all(map(is_quantity, values))
    if are_numbers and re.match("[Nn] ?[°º]", header) and min(map(plain_number, values)) > _MOST_IN_A_GROUP:
        return  # such as the number of a work order
    absent = [spelling for spelling, name in _HEADERS.items() if name not in table.columns]
    are_marks = all(is_yes_or_no(cell) or status_of(cell) for cell in values)
    near = difflib.get_close_matches(key, absent, n=1, cutoff=0.79) if are_numbers or are_marks else []
    if near and not table.header_says(index, "descriptive"):
        place = table.cells.origin.place(table.header_row, index)
        hint = Message("; did you mean '{word}'?", word=_HEADERS[near[0]])
        raise InputError("the column '{header}' is not known{hint}", place, header=header, hint=hint)
    numbers = np.array([plain_number(cell) for cell in values])
    if (numbers[:3] == [1, 2, 3][: len(numbers)]).all() and len(set(numbers)) > len(numbers) / 2:
        return  # it numbers the rows
    if not table.columns.keys() & _TELL_STATUS and _could_be_status(table, index, values):
        remedy = Message("add a column Failed, with 1 for a failure and 0 for a unit that still worked")
    elif are_numbers and not header and index > table.columns.get("Time", index):
        remedy = Message("put all the times in one column, or give this one a header")
    elif are_numbers and match_header(header, _TIMES)[0] and _is_any_duration(table):
        remedy = Message("if it is the life, end the header of the other times with (note)")
    elif are_numbers and _could_be_count(table, index, key, numbers):
        remedy = Message("name it Count, Number failed, Number suspended, Until or Entry")
    elif _could_be_removal(table, index):
        remedy = Message("name it Removed on if the units left service on these dates")
    else:
        return
    raise table.cannot_pass_over(index, remedy)


def _could_be_status(table: LifeTable, index: int, values: list[Cell]) -> bool:
    texts = {str(cell).strip().casefold() for cell in values}
    are_letters = max(map(len, texts)) == 1 and all(map(str.isalpha, texts))
    said = [status_of(text) for text in texts]
    if "Censored" in said and (not are_letters or None not in said):
        return True
    if any(word in words("life_words")["still"] for text in texts for word in words_of(text)):
        return True
    says, is_partial = partial(table.header_says, index), table.has_blanks(index)
    if says("descriptive", "identifier") and not says("outcome", "cause"):
        return False
    if all(map(is_yes_or_no, values)):
        return True
    if says("outcome") and not says("failure_time") and set(said) != {"Failed"}:
        are_measures = all(map(is_date, values)) or (len(texts) > 3 and all(map(is_quantity, values)))
        return is_partial or (len(texts) > 1 and not are_measures)
    if says("cause") or set(said) == {"Failed"}:
        return is_partial or not texts.isdisjoint(words("life_words")["nothing"])
    are_labels = are_letters or any(char.isdigit() for text in texts for char in text)
    is_few = 2 <= len(texts) + is_partial <= 3 and len(texts) < len(table.rows)
    return is_few and ("Failed" in said or not (are_labels or says("grouping")))


def _could_be_removal(table: LifeTable, index: int) -> bool:
    """It dates only some units of a log, among them one that would be taken as still in place."""
    if table.columns.keys() & {"Time", "Removed on"} or not table.has_blanks(index):
        return False
    in_place = (table.cells[row][index] for row in table.rows if table.cell(row, "Failed on") is None)
    return all(map(is_date, table.sample(index))) and any(map(is_date, in_place))


def _could_be_count(table: LifeTable, index: int, key: str, numbers: Floats) -> bool:
    if key in words("life_words")["doubtful"]:
        return True
    if key.startswith(tuple(words("life_words")["counting"])):
        return "Count" not in table.columns
    columns = table.columns.keys()
    is_whole = "Count" in columns and columns & _TELL_STATUS
    if is_whole or columns & {"Number suspended", "Survivors", "Breakdowns"}:
        return False
    is_likely = "Number failed" in columns or status_of(table.header_of(index)) or numbers.min() <= 3
    are_counts = (numbers == numbers.round()).all() and numbers.min() >= 0 and numbers.max() > 1
    is_label = table.header_says(index, "descriptive", "identifier", "grouping")
    return bool(is_likely and are_counts and not is_label)
