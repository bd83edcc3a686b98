"""The lines that tell what is wrong with the inputs."""

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

from sdfxl.workbook.book import Book
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import RED, TEXT
from sdfxl.workbook.templates.page import BLANK, CHECK_ROW, Page


def input_check(page: Page) -> None:
    """The first error or warning in the inputs, in red."""
    check, cell = _check(page), f"A{page.row}"
    is_wrong = FormulaRule([f'RIGHT({cell},4)<>": OK"'], font=Font(bold=True, color=RED))
    page.sheet.worksheet.conditional_formatting.add(cell, is_wrong)
    page.live_note(f'{page.quoted("Check of the inputs:")}&" "&IFERROR({_first(check)},INDEX({check},1,1))')
    page.wrap(page.row - 1, 1, "left", 26)


def add_check_lines(book: Book) -> None:
    """The red line under each title: blank while all is well, and else the cause of the errors below it.

    Call it once every page is written. Pages with one prefix share their inputs, and so their errors.
    """
    for page in book.pages:
        areas = (
            each.sheet.area(CHECK_ROW + 1, 1, each.sheet.worksheet.max_row, len(each.widths)).reference
            for each in book.pages
            if each.prefix == page.prefix
        )
        count = "+".join(f"SUMPRODUCT(--ISERR({area}))" for area in areas)
        style = TEXT._replace(bold=True, colour=RED)
        formula = Formula(f"=IF({count}=0,{BLANK},{_cause(page)})")
        page.sheet.write(CHECK_ROW, 1, formula, style, span=len(page.widths))
        page.wrap(CHECK_ROW, 1, "left", 40)
        page.sheet.worksheet.freeze_panes = f"A{CHECK_ROW + 1}"


def _cause(page: Page) -> str:
    """The table's own first error if it has one, since the latest refusal may be another cell's."""
    latest = f'{page.quoted("Some results cannot be given:")}&" "&INDEX(SDFXL_ERRORS(),2,1)'
    no_add_in = page.quoted("Install the sdfxl add-in for the results to follow your changes.")
    cause, check = f"IFERROR({latest},{no_add_in})", _check(page)
    return f'IF(IFERROR(INDEX({check},2,1),"")="Error",{_first(check)},{cause})' if check else cause


def _check(page: Page) -> str:
    """The call that checks the page's tables, if it has any."""
    names = [page.prefix + name for name in ("components", "logic", "events", "gates")]
    tables = [name for name in names if name in page.book.workbook.defined_names][:2]
    return f"SYSTEM_CHECK({','.join(tables)})" if tables else ""


def _first(check: str) -> str:
    return f'INDEX({check},2,2)&": "&INDEX({check},2,3)'
