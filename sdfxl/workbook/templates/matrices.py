"""A matrix of transition rates to fill in, whose diagonal and checks are formulas."""

from collections.abc import Sequence

from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter

from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import BODY, GREY, HEADER, INPUT
from sdfxl.workbook.templates.page import Page

_RATE = "0.00E+00"


def rate_matrix(page: Page, states: Sequence[str], rates: dict[tuple[int, int], float], size: int) -> Area:
    """Names the range `chain`, with room for `size` states. Returns the cells of the states' names."""
    top, last = page.row, get_column_letter(size + 1)
    right = HEADER._replace(align="right")
    page.cell(1, None, HEADER)
    for index in range(size):
        page.cell(index + 2, f'=$A${top + 1 + index}&""', right)
        page.sheet.worksheet.cell(top, index + 2).alignment = Alignment("right", "center", wrap_text=True)
    page.sheet.worksheet.row_dimensions[top].height = 30
    page.cell(size + 2, page.tr("Row check"), right)
    for index in range(size):
        page.row += 1
        row = page.row
        page.cell(1, states[index] if index < len(states) else None, INPUT)
        for column in range(size):
            page.cell(column + 2, rates.get((index, column)), INPUT, _RATE)
        sides = [(2, index + 1), (index + 3, size + 1)]
        others = ",".join(
            f"{get_column_letter(a)}{row}:{get_column_letter(b)}{row}" for a, b in sides if a <= b
        )
        page.cell(index + 2, f'=IF($A{row}="","",-SUM({others}))', BODY._replace(colour=GREY), _RATE)
        cells = f"B{row}:{last}{row}"
        is_sound = f'AND($A{row}<>"",MIN({others})>=0,ABS(SUM({cells}))<=1E-9*MAX({cells}))'
        verdict = f'IF({is_sound},"OK",{page.quoted("Wrong")})'
        page.cell(
            size + 2, f'=IF(AND($A{row}="",COUNT({cells})=0),"",{verdict})', BODY._replace(align="right")
        )
    page.row += 1
    page.define("chain", page.sheet.area(top, 1, size + 1, size + 1))
    return page.sheet.area(top + 1, 1, size)
