"""The front page."""

import math
from itertools import accumulate

from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import place_chart
from sdfxl.workbook.report.sections import Assumed, Section, Share, Tone
from sdfxl.workbook.report.sheets.page import Chart
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.sheet import CHARACTER_PIXELS, Sheet

_WIDTHS = (31, 15, 15, 15, 15, 15)
_SPAN = len(_WIDTHS)
_SPACE = 7
_STYLES = {
    Tone.PLAIN: style.TEXT._replace(size=9),
    Tone.GOOD: style.GOOD._replace(size=9),
    Tone.CAUTION: style.TEXT._replace(size=9, fill=style.PALE_YELLOW),
    Tone.ALARM: style.WARNING,
}
_ANSWER_STYLES = (
    style.RESULT._replace(size=11, bold=False),
    style.RESULT._replace(size=11, colour=style.NAVY, align="right"),
    style.RESULT._replace(size=9, bold=False, indent=2),
)


def front_sheet(book: Book) -> Sheet:
    return book.sheet(book.tr("Summary"), _WIDTHS, one_page=True)


def fill(sheet: Sheet, summary: Summary, chart: Chart | None) -> None:
    sheet.paragraph(1, 1, summary.title, _SPAN, style.TITLE)
    sheet.paragraph(2, 1, summary.subtitle, _SPAN, style.SUBTITLE._replace(size=10))
    row = 3
    for section in summary.sections():
        row = _section(sheet, _spaced(sheet, row), section)
    if chart:
        made = chart()
        if made.legend:
            made.legend.position = "r"  # the page is wider than it is tall here
        row = place_chart(
            sheet,
            made,
            _spaced(sheet, row),
            1,
            sum(_WIDTHS) * CHARACTER_PIXELS - 4,
            400 if summary.results.lives else 250,
        )
    sheet.paragraph(_spaced(sheet, row), 1, summary.footer, _SPAN, style.NOTE)


def _spaced(sheet: Sheet, row: int) -> int:
    sheet.worksheet.row_dimensions[row].height = _SPACE
    return row + 1


def _section(sheet: Sheet, row: int, section: Section) -> int:
    sheet.heading(row, 1, section.title, _SPAN)
    row += 1
    if section.is_answer:
        for cells in section.rows:
            column = 1
            for value, span, look in zip(cells, section.spans, _ANSWER_STYLES, strict=True):
                sheet.write(row, column, value, look, span=span)
                column += span
            row += 1
    elif section.rows:
        row = _table(sheet, row, section)
    for text, tone in section.lines:
        sheet.paragraph(row, 1, text, _SPAN, _STYLES[tone])
        row += 1
    return row


def _table(sheet: Sheet, row: int, section: Section) -> int:
    table = sheet.table(row, 1, section.header, section.rows, spans=section.spans)
    for line, cells in enumerate(section.rows, row + 1):
        for column, value in zip(accumulate(section.spans, initial=1), cells, strict=False):
            if isinstance(value, Share):
                sheet.write(line, column, value, style.BODY, style.PERCENT if value >= 0.01 else "0.000%")
            elif isinstance(value, Assumed) and math.isfinite(value):
                sheet.write(
                    line,
                    column,
                    value,
                    style.BODY._replace(colour=style.GREY),
                    '"* "' + style.format_for(value),
                )
    return table.bottom + 1
