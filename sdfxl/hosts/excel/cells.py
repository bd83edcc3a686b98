"""Values as xlwings hands them over from Excel, and as Excel can take them back."""

from decimal import Decimal

from sdfxl.functions.status import ARRAY_TEXT_LENGTH
from sdfxl.hosts.layout import laid_out
from sdfxl.tables.cells import Cell, CellError, Rows

ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#SPILL!": 2045,
    "#CALC!": 2050,
}
COM_ERROR_BASE = -2146828288
"""Over COM, an error value is this integer plus its number; the numbers in cells are never integers."""
ERROR_MARK = "#sdfxl:"
"""Before its number, the text that the add-in's VBA turns into an error value."""
READING = {"ndim": 2, "err_to_str": True}
"""Options of xlwings for an argument. By default it reads an error value as a blank."""

_ERRORS_BY_NUMBER = {number: code for code, number in ERROR_NUMBERS.items()}
_CUT = " … [cut] … "


def from_excel(rows: Rows | None, layout: str = "") -> Cell:
    """An argument. `layout` describes its cells, if it is a reference."""
    if rows is None:
        return None
    cells = [[_cell(cell) for cell in row] for row in rows]
    if layout:
        return laid_out(cells, layout)
    return cells[0][0] if len(cells) == 1 and len(cells[0]) == 1 else cells


def for_excel(result: Cell) -> Cell:
    """One long text would turn a whole table into #VALUE!, so its middle is cut out, visibly."""
    if not isinstance(result, list):
        return result
    return [[_shortened(cell) if isinstance(cell, str) else cell for cell in row] for row in result]


def _shortened(text: str) -> str:
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * ARRAY_TEXT_LENGTH:
        return text
    kept = 2 * ((ARRAY_TEXT_LENGTH - len(_CUT)) // 2)
    return _CUT.join(end.decode("utf-16-le", "ignore") for end in (units[:kept], units[-kept:]))


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, int) and 2000 <= cell - COM_ERROR_BASE < 2100:  # xlwings knows only the older errors
        return CellError(_ERRORS_BY_NUMBER.get(cell - COM_ERROR_BASE, "#VALUE!"))
    if isinstance(cell, str) and cell in ERROR_NUMBERS:
        return CellError(cell)
    return float(cell) if isinstance(cell, Decimal) else cell
