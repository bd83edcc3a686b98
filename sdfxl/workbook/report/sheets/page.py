"""What the report's sheets have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from sdfxl.workbook.book import Book
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.style import NOTE, TITLE

MOST_ROWS = 1000
FIRST_ROW = 4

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
    sheet.line(1, 1, title or name, TITLE._replace(size=15))
    sheet.paragraph(2, 1, note, span, NOTE)
    return sheet


def shortfall(book: Book, total: int) -> str:
    """A sentence to add to the note of a table that is cut at MOST_ROWS."""
    if total <= MOST_ROWS:
        return ""
    return " " + book.tr(
        "The first {shown} of {total} rows are here; --json gives all.", shown=MOST_ROWS, total=total
    )
