"""What the report's sheets have in common."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from openpyxl.styles import Border, Side

from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Curve, Look, place_chart
from sdfxl.workbook.report.sections import Assumed, Line, Section, Tone, cell_format
from sdfxl.workbook.sheet import Area

MOST_ROWS = 1000
FIRST_ROW = 4
"""Below a title and a note."""

_SECTION_WIDTHS = (31, 15, 15, 15, 15, 15)
_SPACE = 7
_BETWEEN_HEADERS = Border(left=Side("thin", color=style.WHITE))
"""Two long headers would else read as one."""
_TONES = {
    Tone.PLAIN: style.TEXT._replace(size=9),
    Tone.GOOD: style.GOOD._replace(size=9),
    Tone.CAUTION: style.TEXT._replace(size=9, fill=style.PALE_YELLOW),
    Tone.ALARM: style.WARNING,
}
_ANSWER_CELLS = (
    (1, 2, style.RESULT._replace(size=11, bold=False)),
    (3, 1, style.RESULT._replace(size=11, colour=style.NAVY, align="right")),
    (4, 3, style.RESULT._replace(size=9, bold=False, indent=2)),
)
"""The column, span and style of an answer's name, value and source."""

Chart = Callable[[], Any]
"""Makes a chart anew, since one chart cannot stand on two sheets."""


class Page:
    """A sheet that is written from top to bottom, over `span` columns. `row` is the next free one."""

    def __init__(
        self, book: Book, name: str, widths: Sequence[float | None] = _SECTION_WIDTHS, **layout: bool
    ) -> None:
        self.sheet, self.name, self._tr = book.sheet(name, widths, **layout), name, book.tr
        self.span, self.row, self._aside = len(widths), 1, len(widths) + 2

    def title(self, title: str = "", note: str | None = None, rows: int = 0) -> None:
        """By default, the sheet's name. The note says if a table of so many `rows` is cut at MOST_ROWS."""
        self.line(title or self.name, style.TITLE._replace(size=15))
        if note is not None:
            cut = self._tr("The first {shown} of {total} rows are here.", shown=MOST_ROWS, total=rows)
            self.text(f"{note} {cut}" if rows > MOST_ROWS else note)
            self.row = FIRST_ROW

    def line(self, text: str, look: style.Style = style.CAPTION) -> None:
        self.sheet.line(self.row, 1, text, look)
        self.row += 1

    def text(self, text: str, look: style.Style = style.NOTE) -> None:
        self.sheet.paragraph(self.row, 1, text, self.span, look)
        self.row += 1

    def space(self) -> None:
        self.sheet.worksheet.row_dimensions[self.row].height = _SPACE
        self.row += 1

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[Any]], caption: str = "", **options: Any
    ) -> Area:
        """Followed by a blank row. The options are those of `Sheet.table`."""
        if caption:
            self.line(caption)
        table = self.sheet.table(self.row, 1, header, rows, **options)
        for column in range(2, table.right + 1):
            self.sheet.worksheet.cell(table.top, column).border = _BETWEEN_HEADERS
        self.row = table.bottom + 2
        return table

    def table_aside(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Area:
        """The values of a chart, to the right of the printed page."""
        table = self.sheet.table(FIRST_ROW, self._aside, header, rows)
        self._aside = table.right + 2
        return table

    def chart(self, chart: Any, height: int) -> None:
        """As wide as the page, and followed by a blank row."""
        width = self.sheet.pixels(self.span) - 4
        self.row = place_chart(self.sheet, chart, self.row, 1, width, height) + 1

    def end_printing(self, last_row: int = 0) -> None:
        """By default, before the blank row that follows the last table or chart."""
        self.sheet.print_only(last_row or self.row - 2, self.span)

    def sections(self, sections: Iterable[Section]) -> None:
        for section in sections:
            self.space()
            self.sheet.heading(self.row, 1, section.title, self.span)
            self.row += 1
            if not section.header:
                self._answers(section.rows)
            elif section.rows:
                self._figures(section)
            for text, tone, is_bold in section.lines:
                self.text(text, style.TEXT._replace(bold=True) if is_bold else _TONES[tone])

    def _answers(self, rows: Iterable[Sequence[Any]]) -> None:
        for cells in rows:
            for value, (column, span, look) in zip(cells, _ANSWER_CELLS, strict=True):
                if isinstance(value, Line):
                    tone = _TONES[value.tone]
                    value, look = value.text, look._replace(colour=tone.colour, fill=tone.fill)
                self.sheet.write(self.row, column, value, look, cell_format(value), span=span)
            self.row += 1

    def _figures(self, section: Section) -> None:
        others = len(section.header) - 1
        spans = section.spans or [self.span - others, *[1] * others]
        table = self.table(section.header, section.rows, spans=spans)
        for row, cells in enumerate(section.rows, table.top + 1):
            for column, value in zip(accumulate(spans, initial=1), cells, strict=False):
                if format := cell_format(value):
                    colour = style.GREY if isinstance(value, Assumed) else style.INK
                    self.sheet.write(row, column, value, style.BODY._replace(colour=colour), format)
        self.row = table.bottom + 1


def curves_of(table: Area, lines: Iterable[tuple[str, Look, str]]) -> list[Curve]:
    """The columns against the first, each with the name, look and colour of its line."""
    return [Curve(line[0], table.column(0), table.column(at), *line[1:]) for at, line in enumerate(lines, 1)]
