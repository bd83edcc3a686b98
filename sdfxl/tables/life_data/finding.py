"""Finding the columns of life data in a range."""

import datetime
import itertools
import operator
from collections.abc import Iterator
from dataclasses import replace

from sdfxl.errors import InputError, located
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message, listed
from sdfxl.tables.cells import Range, filled_rows, is_blank, refuse_error, word_key
from sdfxl.tables.data_headers import LIFE_DATA, LIFE_HEADERS, MORE_LIFE_DATA
from sdfxl.tables.layout import (
    Vocabulary,
    find_header,
    is_summary,
    looks_like_note,
    match_header,
    spellings,
    split_unit,
    words_of,
)
from sdfxl.tables.life_data.columns import NO_HEADER, LifeTable
from sdfxl.tables.life_data.status import status_of
from sdfxl.tables.numbers import is_quantity, settle_decimal_mark
from sdfxl.tables.units import read_unit
from sdfxl.tables.vocabulary import words

_FIRST_ROWS = 100
_LAST_ROWS = 12
_PLAIN_TYPES = {float, int, datetime.datetime, type(None)}
_HEADERS, _MORE_HEADERS = spellings(LIFE_HEADERS), spellings(MORE_LIFE_DATA)
_FORMS = Message(
    "give one column of failure times, a table with the header Time and any of Failed, Count, Until and "
    "Entry, or the dates Installed, Failed on and Removed on"
)


def find_life_table(cells: Range) -> LifeTable:
    """Rows labelled Mean, Total or the like under the data are not data, nor is what follows them."""
    table = _long_table(cells) or _table(cells)
    labels = min(table.columns.values()) + 1
    for position in range(max(len(table.rows) - _LAST_ROWS, 1), len(table.rows)):
        row = table.cells[table.rows[position]][:labels]
        if any(is_summary(cell) or word_key(str(cell)) in words("life_words")["statistic"] for cell in row):
            return replace(table, rows=table.rows[:position])
    return table


def _long_table(cells: Range) -> LifeTable | None:
    """Where only numbers follow the first rows, those rows settle the layout, and the rest need no search."""
    top, rest = Range(cells[:_FIRST_ROWS], cells.origin), cells[_FIRST_ROWS - 2 :]
    if not _FIRST_ROWS < len(cells) <= MAX_TABLE_ROWS or not all(any(row) for row in rest[:2]):
        return None
    if not set(map(type, itertools.chain.from_iterable(rest))) <= _PLAIN_TYPES:
        return None
    table = _table(top)
    if table.header_row == NO_HEADER and cells.width > 1:
        return None
    pick = operator.itemgetter(*table.columns.values())
    blank = pick([None] * cells.width)
    more = [row for row in range(_FIRST_ROWS, len(cells)) if pick(cells[row]) != blank]
    whole = Range([*table.cells, *cells[_FIRST_ROWS:]], cells.origin, cells.look)
    return replace(table, cells=whole, rows=(*table.rows, *more))


def _table(cells: Range) -> LifeTable:
    """Life data run down the rows; only a range of a few rows is also tried across."""
    table = _headed(cells)
    if table and len(cells) < 10 and any(map(is_quantity, cells[table.header_row])):
        table = _headed(cells.transposed())
    return table or _bare_column(cells)


def _headed(cells: Range) -> LifeTable | None:
    """The surest header of times decides, then the further spellings add the columns that are missing."""
    for required, vocabulary in _layouts(cells):
        if table := _under_header(cells, vocabulary, required):
            break
    else:
        return None
    more: dict[str, list[str]] = {}
    for index in table.other_columns:
        column, _ = match_header(header := table.header_of(index), _MORE_HEADERS)
        if column and column != "Time" and column not in table.columns:
            more.setdefault(column, [*vocabulary.get(column, ()), header])
    table = (more and _under_header(cells, {**vocabulary, **more}, required)) or table
    if "Time" in table.columns and "Time" not in table.units:
        header = table.header_of(table.columns["Time"])
        long_words = [word for word in words_of(header) if len(word) > 2 or word == "km"]
        for unit in map(read_unit, [header, *long_words]):
            if unit and not unit.is_rate:  # as in Hours, or Cycles to failure
                return replace(table, units={**table.units, "Time": unit})
    return table


def _under_header(cells: Range, vocabulary: Vocabulary, required: list[str]) -> LifeTable | None:
    table = find_header(cells, vocabulary, required)
    return LifeTable(**vars(table)) if table else None


def _layouts(cells: Range) -> Iterator[tuple[list[str], Vocabulary]]:
    """The columns required and their spellings, the surest first."""
    yield ["Time"], LIFE_DATA
    for cell in (cell for row in cells[:10] for cell in row[:50]):
        unit = read_unit(cell) if isinstance(cell, str) and cell[:1].isalpha() and len(cell) > 1 else None
        if unit and not unit.is_rate:
            yield ["Time"], {**LIFE_DATA, "Time": [cell]}  # as in `Hours | Failed`
    intervals = words("life_intervals")
    for count in ("Number failed", "Failures"):
        yield ["Time", "Until", count], {**LIFE_DATA, **intervals, count: LIFE_HEADERS[count]}
    yield ["Time", "Until"], {**LIFE_DATA, "Time": ["Last inspected"], "Until": intervals["Until"]}
    yield ["Time"], {**LIFE_DATA, "Time": MORE_LIFE_DATA["Time"]}
    dates = {name: LIFE_HEADERS[name] for name in ("Installed", "Failed on", "Removed on")}
    for end in ("Failed on", "Removed on", "Failed"):
        yield ["Installed", end], LIFE_DATA | dates
    failures = {"Time": ["Failures", *LIFE_HEADERS["Failures"]]}
    for survivors in ("Censored", "Survivors", "Survivor age"):  # two lists of ages
        yield ["Time", "Survivor age"], failures | {"Survivor age": [survivors, *LIFE_HEADERS[survivors]]}


def _bare_column(cells: Range) -> LifeTable:
    """One column or one row of failure times, under any heading. Words such as F and S may stand beside."""
    if len(filled_rows(cells)) == 1:
        cells = cells.transposed()
    rows = filled_rows(cells)
    columns = [c for c in range(cells.width) if any(not is_blank(cells[row][c]) for row in rows)]
    told = [c for c in columns if all(is_blank(cells[row][c]) or status_of(cells[row][c]) for row in rows)]
    status = told if len(columns) == 2 and len(told) == 1 else []
    if len(columns := [c for c in columns if c not in status]) != 1:
        for upper, lower in itertools.pairwise(cells[row] for row in rows[:10]):
            texts = (a for a, b in zip(upper, lower, strict=True) if isinstance(a, str) and is_quantity(b))
            if over := [text for text in texts if text[:1].isalpha() and "date" not in words_of(text)]:
                raise InputError(
                    "no header is known as that of the ages; of {headers}, name Time the one that holds them",
                    cells.origin.label,
                    headers=listed(over),
                )
        raise InputError(_FORMS, cells.origin.label)
    cells, column, units = cells.copy(), columns[0], {}
    while rows and isinstance(heading := cells[rows[0]][column], str) and heading.strip()[:1].isalpha():
        with located(cells.origin.place(rows[0], column)):
            refuse_error(heading)
        named = match_header(heading, _HEADERS)[0]
        if named not in (None, "Time", "Failed", "Failures") or "date" in words_of(heading[:80])[:3]:
            cause = Message("the column '{heading}' holds no failure times; ", heading=heading[:80])
            raise InputError(cause + _FORMS, cells.origin.label)
        if unit := split_unit(heading[:80])[1]:
            units["Time"] = unit
        rows = rows[1:]
    while len(rows) > 1 and isinstance(note := cells[rows[-1]][column], str) and not is_quantity(note):
        if note.startswith("#") or not looks_like_note(note, rows[-1] - rows[-2] > 1):
            break
        rows = rows[:-1]
    settle_decimal_mark(cells, columns)
    table = LifeTable(cells, NO_HEADER, {"Time": column}, units, tuple(rows))
    return table.with_column("Failed", status[0]) if status else table
