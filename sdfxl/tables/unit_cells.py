"""A unit typed in a cell of its own, beside its number."""

import re
from collections.abc import Sequence

from sdfxl.errors import InputError
from sdfxl.tables.cells import Cell, is_blank
from sdfxl.tables.numbers import DecimalDot, is_quantity, read_quantity
from sdfxl.tables.units import Unit, read_unit

UNIT_WORD = re.compile(r"(?<![^\W_])(?:units?|unit[ée]s?|uom)(?![^\W_])", re.IGNORECASE)


def unit_in(cell: Cell, *, any_letter: bool = False) -> Unit | None:
    """A lone letter other than h, d, j or s is more likely a name, as in plant unit A."""
    text = cell.strip("()[] ") if isinstance(cell, str) else ""
    return read_unit(text) if any_letter or len(text) > 1 or text in ("h", "H", "d", "j", "s") else None


def holds_units(header: Cell, values: Sequence[Cell]) -> bool:
    """Whether a column with these filled cells gives the units of other columns."""
    may_be = is_blank(header) or UNIT_WORD.search(str(header))
    return bool(may_be) and 2 * sum(unit_in(cell) is not None for cell in values) >= max(len(values), 1)


def with_unit(cell: Cell, unit_cell: Cell, *, is_rate: bool = False) -> Cell:
    """A bare number with the unit after it. Beside a rate, `h` means per hour."""
    if is_blank(unit_cell) or not is_quantity(cell):
        return cell
    if (unit := unit_in(unit_cell)) is None:
        raise InputError(
            "'{unit_cell}' is not a known unit; write one such as h, days, years, /h or FIT",
            unit_cell=unit_cell,
        )
    value, own, _ = read_quantity(cell)
    if own is not None:
        return cell
    unit = unit.as_rate() if is_rate else unit
    return DecimalDot(f"{value * unit.factor!r} {'/' * unit.is_rate}{unit.name}")
