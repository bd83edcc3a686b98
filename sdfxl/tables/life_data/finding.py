"""Finding the columns of life data in a range."""

from __future__ import annotations

import difflib
import itertools
import operator
from dataclasses import replace

from sdfxl.errors import InputError, located
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message
from sdfxl.tables.cells import Range, cell_text, filled_rows, is_blank, refuse_error, word_key
from sdfxl.tables.data_headers import LIFE_DATA
from sdfxl.tables.layout import (
    Table,
    find_header,
    is_summary,
    looks_like_note,
    match_header,
    spellings,
    split_unit,
)
from sdfxl.tables.life_data.columns import NO_HEADER
from sdfxl.tables.life_data.status import is_mark
from sdfxl.tables.numbers import is_quantity, settle_decimal_mark
from sdfxl.tables.units import read_unit
from sdfxl.tables.vocabulary import words

_FIRST_ROWS = 100
_LAST_ROWS = 12
_WORDS = words("life_words")
_HEADERS = spellings(LIFE_DATA)


def find_life_table(cells: Range) -> Table:
    table = _long_table(cells) or _table(cells)
    if table.header_row == NO_HEADER:
        return table
    table = _without_statistics(table)
    table.join_units("Time", "Until", "Entry")
    for column in table.other_columns:
        with located(table.cells.origin.place(table.header_row, column)):
            _check_unread(table, column)
    return table


def _without_statistics(table: Table) -> Table:
    """Rows labelled Mean, Total or the like under the data are not data, nor is what follows them."""
    labels = [column for column in table.other_columns if column < table.columns["Time"]]
    for position in range(max(len(table.rows) - _LAST_ROWS, 1), len(table.rows)):
        cells = [table.cells[table.rows[position]][column] for column in labels]
        if any(is_summary(cell) or word_key(str(cell)) in _WORDS["statistic"] for cell in cells):
            return replace(table, rows=table.rows[:position])
    return table


def _long_table(cells: Range) -> Table | None:
    """Where only numbers follow the first rows, those rows settle the layout, and the rest need no search."""
    top, rest = Range(cells[:_FIRST_ROWS], cells.origin), cells[_FIRST_ROWS - 2 :]
    if not _FIRST_ROWS < len(cells) <= MAX_TABLE_ROWS or not all(any(row) for row in rest[:2]):
        return None
    if not set(map(type, itertools.chain.from_iterable(rest))) <= {float, int, type(None)}:
        return None
    table = _table(top)
    if table.header_row == NO_HEADER and cells.width > 1:
        return None
    pick = operator.itemgetter(*table.columns.values())
    blank = pick([None] * cells.width)
    more = [row for row in range(_FIRST_ROWS, len(cells)) if pick(cells[row]) != blank]
    whole = Range([*table.cells, *cells[_FIRST_ROWS:]], cells.origin)
    return replace(table, cells=whole, rows=(*table.rows, *more))


def _table(cells: Range) -> Table:
    """Life data run down the rows; only a range of a few rows is also tried across."""
    table = find_header(cells, LIFE_DATA, ["Time"]) or _headed_by_unit(cells)
    if table and len(cells) < 10 and any(map(is_quantity, cells[table.header_row])):
        table = find_header(cells.transposed(), LIFE_DATA, ["Time"])
    return table or _bare_column(cells)


def _headed_by_unit(cells: Range) -> Table | None:
    """A table whose times are headed by their unit alone, as in `Hours | Failed`."""
    for cell in (cell for row in cells[:10] for cell in row[:50]):
        unit = read_unit(cell) if isinstance(cell, str) and cell[:1].isalpha() and len(cell) > 1 else None
        if unit is None or unit.is_rate:
            continue
        if table := find_header(cells, {**LIFE_DATA, "Time": [cell]}, ["Time"]):
            return replace(table, units={**table.units, "Time": unit})
    return None


def _bare_column(cells: Range) -> Table:
    """One column or one row of failure times, under any heading."""
    if len(filled_rows(cells)) == 1:
        cells = cells.transposed()
    rows = filled_rows(cells)
    columns = [c for c in range(cells.width) if any(not is_blank(cells[row][c]) for row in rows)]
    if len(columns) != 1:
        raise InputError(
            "give one column of failure times, or a table with the header Time and any of "
            "Failed, Count, Until and Entry",
            cells.origin.label,
        )
    cells, column, units = Range(map(list, cells), cells.origin), columns[0], {}
    while rows and isinstance(heading := cells[rows[0]][column], str) and heading.strip()[:1].isalpha():
        with located(cells.origin.place(rows[0], column)):
            refuse_error(heading)
        if match_header(heading, _HEADERS)[0] in ("Censored", "Count", "Entry", "Until"):
            raise InputError(
                "the column '{heading}' holds no failure times; add Time", cells.origin.label, heading=heading
            )
        if unit := split_unit(heading[:80])[1]:
            units["Time"] = unit
        rows = rows[1:]
    while len(rows) > 1 and isinstance(note := cells[rows[-1]][column], str) and not is_quantity(note):
        if note.startswith("#") or not looks_like_note(note, rows[-1] - rows[-2] > 1):
            break
        rows = rows[:-1]
    settle_decimal_mark(cells, columns)
    return Table(cells, NO_HEADER, {"Time": column}, units, tuple(rows))


def _check_unread(table: Table, column: int) -> None:
    """Passing over a column that tells survivors from failures, say, would give a wrong law."""
    values = table.sample(column)
    if not values:
        return
    header = cell_text(table.cells[table.header_row][column])
    key = word_key(split_unit(header[:80])[0])
    are_numbers, are_marks = all(map(is_quantity, values)), all(map(is_mark, values))
    absent = [spelling for spelling, name in _HEADERS.items() if name not in table.columns]
    if (are_numbers or are_marks) and (near := difflib.get_close_matches(key, absent, n=1, cutoff=0.79)):
        raise InputError(
            "the column '{header}' is not known; did you mean '{known}'?",
            header=header,
            known=_HEADERS[near[0]],
        )
    is_numbering = are_numbers and [cell_text(cell) for cell in values[:3]] == ["1", "2", "3"][: len(values)]
    lacks_status = not {"Failed", "Censored"} & set(table.columns)
    tells_status = are_marks or any(
        word in str(cell).lower() for cell in values for word in _WORDS["survivor"]
    )
    is_count = key.startswith(tuple(_WORDS["counting"])) and "Count" not in table.columns
    is_doubtful = is_count or key in _WORDS["doubtful"]
    if not is_numbering and ((tells_status and lacks_status) or (are_numbers and is_doubtful)):
        remedy = Message("name it Failed (0: still working), Count, Until or Entry")
        raise table.cannot_pass_over(column, remedy)
