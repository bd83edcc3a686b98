"""Which rows under the header of a component table are components, and which are notes or totals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from sdfxl.tables.cells import Cell, Heading, cell_text, is_blank, word_key
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import is_summary, looks_like_note
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import concept

_WHOLE_SYSTEM = re.compile(  # such as "System", "MTBF du système" or "λ total"
    r"(mt[bt]f|λ|lambda|taux|(failure)?rate|fit)?(du|de|of)?"
    r"((whole)?systeme?|complet|ensemble|overall|global|total|equivalent|bilan|resultats?|results?|σ)+"
    r"(mt[bt]f|λ|lambda|(failure)?rate|fit)?h?"
)


def component_rows(
    outline: Outline, name_index: int, data: Sequence[int], findings: Findings, all_rows_count: bool
) -> list[int]:
    """`data` are the columns that describe how a unit behaves."""
    cells = outline.cells
    rows = _without_notes(outline, name_index, data, findings)
    kept: list[int] = []
    for row in rows:
        name = cells[row][name_index]
        if not kept or not isinstance(name, str):
            kept.append(row)
        elif _is_total(name, row == rows[-1], all_rows_count) and not _has_logic(cells[row], data):
            findings.warn(
                cells.origin.place(row),
                "'{text}' is read as a total, not as a component",
                text=cell_text(name),
            )
        elif not all_rows_count and _is_words_alone(cells[row], name):
            _warn_of_note(cells.origin.place(row), cell_text(name), findings)
        else:
            kept.append(row)
    if all_rows_count:
        _warn_of_loose_value(outline, kept, name_index, findings)
    return kept


def _warn_of_note(place: str, text: str, findings: Findings) -> None:
    findings.warn(place, "'{text}' is read as a note, not as a component", topic=Topic.NOTE_ROW, text=text)


def _warn_of_loose_value(outline: Outline, rows: list[int], name_index: int, findings: Findings) -> None:
    """A label and one value under a wider table, such as `Target | 0.99`, may not be a component."""
    cells = outline.cells
    for previous, row in pairwise(rows):
        if row - previous > 1 and _width(cells[row]) == 2 < _width(cells[previous]):
            findings.warn(
                cells.origin.place(row),
                "'{text}' stands apart, but is read as a component; if it is not one, move it or give logic",
                text=str(cells[row][name_index]),
            )


def _width(line: list[Cell]) -> int:
    return sum(not is_blank(cell) for cell in line)


def _without_notes(outline: Outline, name_index: int, data: Sequence[int], findings: Findings) -> list[int]:
    cells = outline.cells
    repeated = [cells[row] for row in outline.header_rows]
    rows: list[int] = []
    previous, in_notes = outline.header_rows[-1], False
    for row in outline.body:
        line, apart, previous = cells[row], row - previous > 1, row
        values = [line[index] for index in data if not is_blank(line[index])]
        name = line[name_index]
        if line in repeated or (not values and is_blank(name)):
            continue
        if isinstance(line[0], Heading):
            continue
        if _is_note(name, values, apart, in_notes):
            in_notes = in_notes or (apart and not values and str(name).rstrip(" :").isalpha())
            text = cell_text(values[0] if is_blank(name) else name)[:60]
            _warn_of_note(cells.origin.place(row), text, findings)
        else:
            in_notes = False
            rows.append(row)
    return rows


def _is_total(name: str, is_last: bool, all_rows_count: bool) -> bool:
    """Where logic names the rows, a total that is kept does no harm, and may be a component after all."""
    key = word_key(name)
    if key.startswith(tuple(concept("subtotal"))):
        return True
    if not all_rows_count:
        return is_last and key.startswith(("tota", "sum", "somme", "grandtotal")) and is_summary(name)
    return is_summary(name) or (is_last and _WHOLE_SYSTEM.fullmatch(key[:80]) is not None)


def _has_logic(line: list[Cell], data: Sequence[int]) -> bool:
    """As in `System | (A+B)*C`, which must not be dropped."""
    return any(isinstance(line[index], str) and re.search(r"[+*|&] ?[^\W\d]", line[index]) for index in data)


def _is_words_alone(line: list[Cell], name: str) -> bool:
    return " " in name.strip() and _width(line) == 1


def _is_note(name: Cell, values: list[Cell], apart: bool, in_notes: bool) -> bool:
    """`in_notes`: the row comes under a heading such as "Notes"."""
    if not all(map(_is_prose, values)) or not (is_blank(name) or isinstance(name, str)):
        return False
    if is_blank(name):
        return apart or in_notes or looks_like_note(values[0].strip(), apart)
    if not values:
        return in_notes or looks_like_note(name.strip(), apart)
    key = word_key(name)
    return (
        name.rstrip().endswith(":")
        or key.startswith(tuple(concept("note")))
        or (apart and key in concept("credit"))
    )


def _is_prose(cell: Cell) -> bool:
    """Neither a number nor law text."""
    return isinstance(cell, str) and not is_quantity(cell) and not cell.rstrip().endswith(")")
