"""Page one, for the person who signs: a title block, the key results, what drives them, the warnings."""

from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import place_chart
from sdfxl.workbook.report.sheets.page import SPAN, WIDTHS, Chart, spaced, write_sections
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.text import shortened

_LABEL = style.Style(size=8, colour=style.GREY, fill=style.PALE_BLUE, border="box")
_FIELD = style.Style(border="box", align="left")


def front_sheet(book: Book) -> Sheet:
    return book.sheet(book.tr("Summary"), WIDTHS, one_page=True)


def fill(sheet: Sheet, summary: Summary, chart: Chart | None) -> None:
    results = summary.results
    sheet.paragraph(1, 1, summary.title, SPAN, style.TITLE)
    sheet.paragraph(2, 1, summary.subtitle, SPAN, style.SUBTITLE._replace(size=10))
    row = write_sections(sheet, _title_block(sheet, 3, summary), summary.opening())
    rest = [*summary.findings(), *summary.remarks()]
    if not any(chapter.opens for chapter in results.chapters):
        row, rest = write_sections(sheet, row, rest), []
    if chart:
        made = chart()
        if made.legend:
            made.legend.position = "r"  # the page is wider than it is tall here
        height = 380 if results.lives else 280
        row = place_chart(sheet, made, spaced(sheet, row), 1, sheet.pixels(SPAN) - 4, height)
    row = write_sections(sheet, row, rest)
    where = summary.tr("The methods and their assumptions are on the sheet Notes.") if results.figures else ""
    sheet.paragraph(spaced(sheet, row), 1, f"{where} {summary.footer}".strip(), SPAN, style.NOTE)


def _title_block(sheet: Sheet, row: int, summary: Summary) -> int:
    """What the settings do not give is left blank, to be filled in by hand."""
    results, tr = summary.results, summary.tr
    fields = {"Project": 2, "Revision": 1, "Date": 1, "Author": 1, "Checker": 1}
    given = [(tr(name), results.title_block.get(name.lower(), ""), span, 10) for name, span in fields.items()]
    source = [(tr("Input file"), results.file, 1, 10), (tr("Its checksum (SHA-256)"), results.sha256, 3, 7)]
    for line in (given, [*source, *[(tr("Signature"), "", 1, 10)] * 2]):
        column = 1
        for label, text, span, size in line:
            sheet.write(row, column, label, _LABEL, span=span)
            sheet.write(row + 1, column, shortened(text, 200), _FIELD._replace(size=size), span=span)
            column += span
        sheet.worksheet.row_dimensions[row].height = 12
        row += 2
    sheet.worksheet.row_dimensions[row - 1].height = 30
    return row
