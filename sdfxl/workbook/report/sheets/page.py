"""What the report's sheets have in common."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.sections import Assumed, Section, Tone, Verdict, cell_format
from sdfxl.workbook.sheet import Sheet

MOST_ROWS = 1000
FIRST_ROW = 4
WIDTHS = (31, 15, 15, 15, 15, 15)
"""Of a sheet of sections."""
SPAN = len(WIDTHS)

_SPACE = 7
_TONES = {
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

Chart = Callable[[], Any]
"""Makes a chart anew, since one chart cannot stand on two sheets."""


def titled_sheet(
    book: Book,
    name: str,
    note: str,
    span: int,
    widths: Sequence[float | None] = (),
    *,
    title: str = "",
    landscape: bool = False,
) -> Sheet:
    """A title and a note; the contents start at FIRST_ROW."""
    sheet = book.sheet(name, widths, landscape=landscape)
    sheet.line(1, 1, title or name, style.TITLE._replace(size=15))
    sheet.paragraph(2, 1, note, span, style.NOTE)
    return sheet


def shortfall(book: Book, total: int) -> str:
    """A sentence to add to the note of a table that is cut at MOST_ROWS."""
    if total <= MOST_ROWS:
        return ""
    return " " + book.tr("The first {shown} of {total} rows are here.", shown=MOST_ROWS, total=total)


def spaced(sheet: Sheet, row: int) -> int:
    sheet.worksheet.row_dimensions[row].height = _SPACE
    return row + 1


def write_sections(sheet: Sheet, row: int, sections: Iterable[Section]) -> int:
    """Returns the first row below them."""
    for section in sections:
        sheet.heading(row := spaced(sheet, row), 1, section.title, SPAN)
        row += 1
        if section.rows:
            row = _answers(sheet, row, section) if section.is_answer else _table(sheet, row, section)
        for text, tone, is_bold in section.lines:
            sheet.paragraph(row, 1, text, SPAN, style.TEXT._replace(bold=True) if is_bold else _TONES[tone])
            row += 1
    return row


def _answers(sheet: Sheet, top: int, section: Section) -> int:
    columns = list(accumulate(section.spans, initial=1))
    for row, cells in enumerate(section.rows, top):
        for column, value, span, look in zip(columns, cells, section.spans, _ANSWER_STYLES, strict=False):
            if isinstance(value, Verdict):
                tone = _TONES[value.tone]
                value, look = value.text, look._replace(colour=tone.colour, fill=tone.fill)
            sheet.write(row, column, value, look, cell_format(value), span=span)
    return top + len(section.rows)


def _table(sheet: Sheet, top: int, section: Section) -> int:
    table = sheet.table(top, 1, section.header, section.rows, spans=section.spans)
    for row, cells in enumerate(section.rows, top + 1):
        for column, value in zip(accumulate(section.spans, initial=1), cells, strict=False):
            if format := cell_format(value):
                look = style.BODY._replace(colour=style.GREY) if isinstance(value, Assumed) else style.BODY
                sheet.write(row, column, value, look, format)
    return table.bottom + 1
