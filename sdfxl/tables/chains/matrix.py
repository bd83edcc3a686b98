"""A square range of rates from row to column, with or without the names of its states."""

import itertools
import re
from collections.abc import Sequence

from sdfxl.errors import InputError, located
from sdfxl.messages import Message
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Cell, Range, cell_text, filled_rows, is_blank, name_key, word_key
from sdfxl.tables.chains.rates import chain_from
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import looks_like_note, split_unit
from sdfxl.tables.numbers import is_quantity, loose_quantity, settle_decimal_mark
from sdfxl.tables.units import Unit
from sdfxl.tables.vocabulary import words

_FORMS = Message("give a square range of rates, or a table with the header From | To | Rate")
_TO_THEN_FROM = re.compile("(to|vers|a|arrivee)(from|de|depuis|depart)")


def read_matrix(cells: Range, findings: Findings) -> Chain:
    filled = filled_rows(cells)
    if not filled and len(cells) * cells.width <= 1:
        raise InputError("is blank; {forms}", cells.origin.label, forms=_FORMS)
    first = _below_titles(cells, filled)
    rows = _above_notes(cells, [row for row in filled if row >= first])
    columns = [c for c in range(cells.width) if any(not is_blank(cells[row][c]) for row in rows)]
    findings.note_read(cells, rows)
    findings.set_titles_aside(cells, first)
    if rows and _has_names(cells, rows, columns):
        return _named_matrix(cells, rows, columns, findings)
    if len(rows) > 1 and all(_is_name(cells[rows[0]][c]) for c in columns):
        states = _names(cells, [(rows[0], c) for c in columns])
        return _chain(cells, states, *_square(cells, range(rows[0] + 1, len(cells)), columns))
    if len(columns) > 1 and all(_is_name(cells[row][columns[0]]) for row in rows):
        states = _names(cells, [(row, columns[0]) for row in rows])
        return _chain(cells, states, *_square(cells, rows, range(columns[0] + 1, cells.width)))
    rows, columns = _square(cells, range(first, len(cells)), range(cells.width))
    return _chain(cells, [str(number + 1) for number in range(len(rows))], rows, columns)


def _is_name(cell: Cell) -> bool:
    """Text that cannot be a rate."""
    if not isinstance(cell, str) or is_blank(cell):
        return False
    quantity = loose_quantity(cell)
    return quantity is None or (quantity.unit is not None and not quantity.unit.is_rate)


def _lone_text(row: Sequence[Cell]) -> str:
    filled = [cell for cell in row if not is_blank(cell)]
    return filled[0] if len(filled) == 1 and _is_name(filled[0]) else ""


def _below_titles(cells: Range, filled: list[int]) -> int:
    """The first row after any title. A lone word that is also a row's name is a name."""
    first = 0
    for row, following in itertools.pairwise(filled):
        text = _lone_text(cells[row])
        is_bare_square = len(cells) == cells.width and not any(map(_is_name, cells[following]))
        if not text or text in cells[following] or (is_bare_square and following == row + 1):
            break
        first = row + 1
    return first


def _above_notes(cells: Range, rows: list[int]) -> list[int]:
    while len(rows) > 1 and (text := _lone_text(cells[rows[-1]])) and text not in cells[rows[0]]:
        if not looks_like_note(text, rows[-1] - rows[-2] > 1):
            break
        rows = rows[:-1]
    return rows


def _has_names(cells: Range, rows: list[int], columns: list[int]) -> bool:
    corner, *top = (cells[rows[0]][c] for c in columns)
    left = [cells[row][columns[0]] for row in rows[1:]]
    if any(map(_is_name, top)) or any(map(_is_name, left)):
        return any(map(_is_name, top)) and any(map(_is_name, left))
    if _is_name(corner):
        return not any(map(is_blank, (*top, *left)))
    # Whole numbers along the top and left, beside a blank corner, may be names and not rates.
    if not is_blank(corner) or len(top) < 2 or not all(map(is_quantity, (*top, *left))):
        return False
    across, down = [cell_text(cell) for cell in top], [cell_text(cell) for cell in left]
    if not all(text.isdecimal() for text in (*across, *down)) or len(set(across)) < len(across):
        return False
    numbers = [int(text) for text in across]
    are_counted = min(numbers) <= 1 and max(numbers) - min(numbers) == len(numbers) - 1
    if across != down:
        return are_counted and len(top) > 2 and numbers == sorted(numbers) and not corner
    diagonal = [cells[row][c] for row, c in zip(rows[1:], columns[1:], strict=True)]
    if not corner and (are_counted or any(cell not in (None, "") for cell in diagonal)):
        return True
    if corner and not are_counted:
        return False
    raise InputError(
        "the first row and column ({names}) could be names of states or rates; type State in the top left "
        "cell if they are names, or 0 if they are rates",
        cells.origin.label,
        names=", ".join(across[:4]),
    )


def _named_matrix(cells: Range, rows: list[int], columns: list[int], findings: Findings) -> Chain:
    """Its corner may say which way the rates go, or name their unit, as in `Rate (/h)`."""
    corner, last = (str(cells[rows[0]][columns[at]]) for at in (0, -1))
    if _TO_THEN_FROM.fullmatch(word_key(corner)):
        raise InputError(
            "'{corner}' suggests that the matrix is transposed: rates go from row to column; transpose it, "
            "or if they do, type From \\ To here",
            cells.origin.place(rows[0], columns[0]),
            corner=corner,
        )
    if len(columns) == len(rows) + 1 and word_key(last).startswith(tuple(words("chain_words")["row_sum"])):
        findings.set_aside(
            cells, rows, [columns.pop()], Message("is read as the sums of the rows"), topic=None
        )
    states, unit = _matching_names(cells, rows, columns), split_unit(corner)[1] if len(corner) < 80 else None
    return _chain(cells, states, rows[1:], columns[1:], unit if unit and unit.is_rate else None)


def _names(cells: Range, positions: Sequence[tuple[int, int]]) -> list[str]:
    names: dict[str, None] = {}
    for row, column in positions:
        with located(cells.origin.place(row, column)):
            if not (name := cell_text(cells[row][column])):
                raise InputError("the name of a state is missing; name every row and every column of rates")
            if name in names:
                raise InputError("the state '{name}' is named twice; give each state its own name", name=name)
        names[name] = None
    return list(names)


def _matching_names(cells: Range, rows: list[int], columns: list[int]) -> list[str]:
    top, left = [(rows[0], column) for column in columns[1:]], [(row, columns[0]) for row in rows[1:]]
    if len(rows) == len(columns) or len(columns) != 3:
        across, down = _names(cells, top), _names(cells, left)
    else:  # perhaps a list of transitions that lacks its header
        across, down = ([cell_text(cells[row][column]) for row, column in side] for side in (top, left))
    if len(across) != len(down):
        odd = [name for name in (*across, *down) if (name in across) != (name in down)]
        detail = Message(" ('{name}' is on one side only)", name=odd[0]) if odd else ""
        raise _not_square(cells, len(down), len(across), detail)
    same = name_key if len(set(map(name_key, down))) == len(down) else str
    for row, row_name, column_name in zip(rows[1:], down, across, strict=True):
        if same(row_name) != same(column_name):
            raise InputError(
                "the row is named '{row_name}', but the matching column is named '{column_name}'; give rows "
                "and columns the same state names, in the same order",
                cells.origin.place(row, columns[0]),
                row_name=row_name,
                column_name=column_name,
            )
    return across


def _square(cells: Range, rows: Sequence[int], columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """A blank row may be an absorbing state, so blank lines are dropped only to make the range square."""
    used_rows = [r for r in rows if any(not is_blank(cells[r][c]) for c in columns)]
    used_columns = [c for c in columns if any(not is_blank(cells[r][c]) for r in used_rows)]
    size = min(len(rows), len(columns))
    kept_rows, kept_columns = list(rows[:size]), list(columns[:size])
    if len(rows) == len(columns):
        return kept_rows, kept_columns
    if len(used_rows) == len(columns):
        return used_rows, list(columns)
    if len(used_columns) == len(rows):
        return list(rows), used_columns
    starts_at_corner = used_rows[:1] == kept_rows[:1]
    if starts_at_corner and set(used_rows) <= set(kept_rows) and set(used_columns) <= set(kept_columns):
        return kept_rows, kept_columns
    raise _not_square(cells, len(rows), len(columns))


def _not_square(cells: Range, rows: int, columns: int, detail: str = "") -> InputError:
    size = Message("{rows} rows and {columns} columns of rates", rows=rows, columns=columns) + detail
    cause = Message("the matrix is not square: it has {size}; {forms}", size=size, forms=_FORMS)
    return InputError(cause, cells.origin.label)


def _chain(
    cells: Range, states: list[str], rows: list[int], columns: list[int], unit: Unit | None = None
) -> Chain:
    if not len(states) == len(rows) == len(columns) > 0:
        raise _not_square(cells, len(rows), len(columns), Message(" for {count} names", count=len(states)))
    block = [[cells[row][column] for column in columns] for row in rows]
    settle_decimal_mark(block, range(len(columns)))
    entries = [
        (source, target, cell)
        for source, line in enumerate(block)
        for target, cell in enumerate(line)
        if not (is_blank(cell) or (type(cell) in (int, float) and cell == 0))
    ]

    def place(index: int) -> str:
        source, target, _ = entries[index]
        return cells.origin.place(rows[source], columns[target], name=states[source], header=states[target])

    return chain_from(states, entries, place, unit)
