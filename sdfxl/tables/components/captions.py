"""Units that a title or a note names, for columns that name none."""

import re
from collections.abc import Iterable, Iterator, Sequence

from sdfxl.errors import InputError
from sdfxl.model.features import Kind
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.components.columns import SPELLINGS, column_named
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import is_quantity, loose_quantity
from sdfxl.tables.unit_cells import unit_in
from sdfxl.tables.units import Unit, common_unit
from sdfxl.tables.vocabulary import concept

Caption = tuple[str, Sequence[Cell]]
"""The place and the cells of a row that is neither a header nor a component."""

_BEFORE_UNIT = re.compile(r"\b(?:in|en) |[(\[:] ?|(?=\b(?:per|par) )", re.IGNORECASE)
_TIMED = (Kind.TIME, Kind.RATE, Kind.DURATION)
_LONGEST_UNIT = 4  # in words, as `per million flight hours`


def captions_of(frame: Frame) -> Iterator[Caption]:
    rows = {*frame.rows, *frame.outline.header_rows}
    for row, cells in enumerate(frame.cells):
        if row not in rows and any(isinstance(cell, str) for cell in cells):
            yield frame.cells.origin.place(row), cells


def refuse_stray_units(frame: Frame, captions: Iterable[Caption]) -> None:
    """Prose is not trusted to give a unit, but numbers must not be read against it."""
    stated = [(place, cells, unit) for place, cells in captions for unit in units_stated(cells)]
    if not stated:
        return
    bare, named = _bare_columns(frame)
    every_name = named | {unit.name for _, _, unit in stated}
    for place, cells, unit in stated if bare else ():
        text = " ".join(str(cell).strip() for cell in cells if not is_blank(cell))
        subjects = _columns_in(text)
        about = [column for column in bare if column in subjects]
        if unit.is_rate and not about:
            about = [column for column in bare if column_named(column).kind is Kind.RATE]
        if not about and (unit.is_rate or (subjects and concept("numbers").isdisjoint(words_of(text)))):
            continue
        is_for_all = len(every_name) == 1 and len(about) in (0, len(bare))
        if unit.factor != 1 or not (is_for_all or unit.name == (common_unit(named) or "hours")):
            raise stray_unit(place, text, bare[(about or list(bare))[0]])


def stray_unit(place: str, text: str, header: str) -> InputError:
    return InputError(
        "'{text}' names a unit, but units are read only from headers and cells, and the column "
        "'{header}' has none; add it there, as in MTTR (min) or Rate (1e-6/h)",
        place,
        text=text[:80],
        header=header,
    )


def units_stated(cells: Sequence[Cell]) -> list[Unit]:
    """As in `Rates in FIT`, `Time unit | days` or a row of units. A row with a number has its own."""
    filled = [cell for cell in cells if not is_blank(cell)]
    if not all(isinstance(cell, str) and not is_quantity(cell) for cell in filled):
        return []
    alone = [unit for cell in filled if (unit := unit_in(cell))]
    text = " ".join(filled)[:500]
    is_about_numbers = concept("numbers").intersection(words_of(text)) or _columns_in(text)
    if not is_about_numbers or "mission" in text.casefold():
        return alone if len(alone) == len(filled) else []
    return alone + [unit for start in _BEFORE_UNIT.finditer(text) if (unit := _unit_at(text[start.end() :]))]


def _unit_at(text: str) -> Unit | None:
    words = re.split(r"[)\];,]", text)[0].rstrip(". ").split()
    units = (unit_in(" ".join(words[:count])) for count in range(_LONGEST_UNIT, 0, -1))
    # Such as "in an engine room", or "in 10 years".
    is_prose = len(words) > 1 and words[0].casefold() in ("an", "second", "min", "10", "100")
    return None if is_prose else next(filter(None, units), None)


def _columns_in(text: str) -> set[str]:
    columns = (SPELLINGS.get(word) for word in words_of(text))
    return {
        column for column in columns if column and column_named(column).kind in _TIMED and column != "FIT"
    }


def _bare_columns(frame: Frame) -> tuple[dict[str, str], set[str]]:
    """The header of each column that has a time or rate with no unit, and the units that the others name."""
    bare: dict[str, str] = {}
    named: set[str] = set()
    for index in frame.data:
        header = frame.headers[index]
        cells = (frame.cells[row][index] for row in frame.rows if header.kind in _TIMED)
        for quantity in filter(None, map(loose_quantity, cells)):
            if unit := quantity.unit or header.unit:
                named.add(unit.name)
            else:
                bare[str(header.column)] = header.text
    return bare, named
