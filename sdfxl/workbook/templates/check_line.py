"""The red line under each title: blank while all is well, and else the cause of the errors below it."""

from openpyxl.styles import Alignment

from sdfxl.workbook.book import Book
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import RED, TEXT
from sdfxl.workbook.templates.page import BLANK, CHECK_ROW, Page

_TABLES = (("components", "logic"), ("events", "gates"))


def add_check_lines(book: Book) -> None:
    """Once every page is written. Pages with one prefix share their inputs, and so their errors."""
    for page in book.pages:
        areas = (
            each.sheet.area(CHECK_ROW + 1, 1, each.sheet.worksheet.max_row, len(each.widths)).reference
            for each in book.pages
            if each.prefix == page.prefix
        )
        count = "+".join(f"SUMPRODUCT(--ISERR({area}))" for area in areas)
        formula = Formula(f"=IF({count}=0,{BLANK},{_cause(page)})")
        style = TEXT._replace(bold=True, colour=RED)
        cell = page.sheet.write(CHECK_ROW, 1, formula, style, span=len(page.widths))
        cell.alignment = Alignment("left", "center", wrap_text=True)
        page.sheet.worksheet.row_dimensions[CHECK_ROW].height = 40
        page.sheet.worksheet.freeze_panes = f"A{CHECK_ROW + 1}"


def _cause(page: Page) -> str:
    """The table's own first error if it has one, since the latest refusal may be another cell's."""
    latest = f'{page.quoted("Some results cannot be given:")}&" "&INDEX(SDFXL_ERRORS(),2,1)'
    cause = (
        f"IFERROR({latest},{page.quoted('Install the sdfxl add-in for the results to follow your changes.')})"
    )
    defined = page.book.workbook.defined_names
    for table, logic in ((page.prefix + table, page.prefix + logic) for table, logic in _TABLES):
        if table in defined:
            check = f"SYSTEM_CHECK({table},{logic})" if logic in defined else f"SYSTEM_CHECK({table})"
            first = f'INDEX({check},2,2)&": "&INDEX({check},2,3)'
            return f'IF(IFERROR(INDEX({check},2,1),"")="Error",{first},{cause})'
    return cause
