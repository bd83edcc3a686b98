"""A matrix of transition rates to fill in, whose diagonal and checks are formulas."""

from collections.abc import Sequence

from openpyxl.utils import get_column_letter

from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import BODY, GREY, INPUT
from sdfxl.workbook.templates.page import RULED_HEADER, Page

_RATE = "0.00E+00"


def rate_matrix(page: Page, states: Sequence[str], rates: dict[tuple[int, int], float], size: int) -> Area:
    """Names the range `chain`, with room for `size` states. Returns the cells of the states' names."""
    page.heading("Transition rates")
    sheet, top, last = page.sheet, page.row, get_column_letter(size + 1)
    page.header(1, "", None)
    for index in range(size):
        page.formula(index + 2, f'$A${top + 1 + index}&""', RULED_HEADER)
        page.wrap(top, index + 2, "right", 30)
    page.header(size + 2, "Row check", "right")
    for index in range(size):
        row = page.row = page.row + 1
        sheet.write(row, 1, states[index] if index < len(states) else None, INPUT)
        for column in range(size):
            sheet.write(row, column + 2, rates.get((index, column)), INPUT, _RATE)
        sides = [(2, index + 1), (index + 3, size + 1)]
        others = ",".join(
            f"{get_column_letter(a)}{row}:{get_column_letter(b)}{row}" for a, b in sides if a <= b
        )
        page.formula(index + 2, f'IF($A{row}="","",-SUM({others}))', BODY._replace(colour=GREY), _RATE)
        cells = f"B{row}:{last}{row}"
        is_sound = f'AND($A{row}<>"",MIN({others})>=0,ABS(SUM({cells}))<=1E-9*MAX({cells}))'
        verdict = f'IF(AND($A{row}="",COUNT({cells})=0),"",IF({is_sound},"OK",{page.quoted("Wrong")}))'
        page.formula(size + 2, verdict, BODY._replace(align="right"))
    page.row += 1
    page.define("chain", sheet.area(top, 1, size + 1, size + 1))
    return sheet.area(top + 1, 1, size)
