"""Writing cells and tables so that text stays text, numbers can be read and nothing is clipped.

Rows and columns count from 1, as in openpyxl.
"""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from copy import copy
from numbers import Real
from typing import Any, NamedTuple

from openpyxl.cell.cell import Cell
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from sdfxl.workbook.style import BODY, FONT, HEADER, HEADING, TEXT, TITLE, Style, format_for, number_text
from sdfxl.workbook.text import MAX_CELL_LENGTH, printable, shortened, text_width, wrapped

EMU_PER_PIXEL, EMU_PER_POINT = 9525, 12_700
ROW_PIXELS = 20
CHARACTER_PIXELS = 7
_PADDING_PIXELS = 14
_MARGIN_PIXELS = 6
_PLAIN_PIXELS = 64
_INDENT_PIXELS = 12
_NARROWEST, _WIDEST = 9, 60
_FORMULA_WIDTH = 13
_TALLEST_ROW = 409
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


class Area(NamedTuple):
    """A rectangle of cells. A table's area starts with its header row."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def address(self) -> str:
        """`$A$1:$B$5`, or `$A$1` for one cell."""
        first = f"${get_column_letter(self.left)}${self.top}"
        last = f"${get_column_letter(self.right)}${self.bottom}"
        return first if first == last else f"{first}:{last}"

    @property
    def reference(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.address}"

    def column(self, index: int) -> Area:
        """A table's column below the header, counting from 0."""
        return Area(self.sheet, self.top + 1, self.left + index, self.bottom, self.left + index)


class Formula(str):
    """The only text that is written as a formula: `Formula("=SUM(A1:A3)")`."""


class _Text(NamedTuple):
    row: int
    first: int
    last: int
    text: str
    style: Style


class Sheet:
    """A worksheet of a Book. Columns with no given width, and all rows, are sized when it is saved."""

    def __init__(self, worksheet: Worksheet, widths: Sequence[float | None] = ()) -> None:
        self.worksheet = worksheet
        self.widths = {column: width for column, width in enumerate(widths, 1) if width}
        """Given widths, in characters. They give way only to a number, which would show as ###."""
        self._numbers: dict[tuple[int, int], float] = {}
        self.wraps_headers = False
        """Between their words, so that a table of many columns can still be read on paper."""
        self._drawings: list[tuple[Any, int, int, float, float]] = []
        self._needed: dict[int, float] = {}
        self._texts: list[_Text] = []
        self._styles: dict[tuple[Style, str, bool, bool], Any] = {}

    @property
    def name(self) -> str:
        return self.worksheet.title

    def area(self, row: int, column: int, rows: int = 1, columns: int = 1) -> Area:
        return Area(self.name, row, column, row + rows - 1, column + columns - 1)

    def write(
        self, row: int, column: int, value: Any, style: Style = BODY, format: str = "", *, span: int = 1
    ) -> Cell:
        """One value, over `span` merged columns. Text wraps; a number gets a format that suits it."""
        if isinstance(value, Real) and not isinstance(value, bool):
            value, format = self._number(row, column if span == 1 else 0, float(value), style, format)
            style = style._replace(align=style.align or "right")
        if isinstance(value, Formula):
            self._need(column if span == 1 else 0, _FORMULA_WIDTH * CHARACTER_PIXELS * style.size / 10)
        elif isinstance(value, str) and value:
            self._texts.append(_Text(row, column, column + span - 1, value[:4000], style))
            pieces = (
                value[:200].split(" ") if style.fill == HEADER.fill and self.wraps_headers else [value[:200]]
            )
            room = max(text_width(piece, style.size, style.bold) for piece in pieces)
            self._need(column if span == 1 else 0, room + style.indent * _INDENT_PIXELS)
        if span > 1:
            self.worksheet.merge_cells(None, row, column, row, column + span - 1)
            for other in range(column + 1, column + span):
                self._dress(self.worksheet.cell(row, other), style, format, wrap=False)
        return self._put(row, column, value, style, format, wrap=True)

    def line(self, row: int, column: int, text: str, style: Style = TITLE) -> None:
        """Short text that runs on over the blank cells to its right, and widens no column."""
        self._put(row, column, text, style, "", wrap=False)
        self._texts.append(_Text(row, column, column, "", style))

    def heading(self, row: int, column: int, text: str, span: int) -> None:
        """A section's title, ruled over `span` columns."""
        for other in range(column + 1, column + span):
            self._dress(self.worksheet.cell(row, other), HEADING, "", wrap=False)
        self.line(row, column, text, HEADING)

    def paragraph(self, row: int, column: int, text: str, span: int, style: Style = TEXT) -> None:
        """Prose that wraps in one row of `span` merged columns."""
        self.write(row, column, text, style, span=span)

    def table(
        self,
        row: int,
        column: int,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        style: Style = BODY,
        formats: Mapping[int, str] | None = None,
        spans: Sequence[int] = (),
        digits: int = 5,
        right: Container[int] = (),
    ) -> Area:
        """A header and its rows. `formats` go by column from 0; `spans` merge each column over several.

        Columns that hold numbers, and those in `right`, are aligned right.
        """
        body = list(rows)
        left, after_numbers = column, False
        for index, title in enumerate(header):
            span = spans[index] if spans else 1
            values = [line[index] if index < len(line) else None for line in body]
            numeric = index in right or any(isinstance(value, Real | Formula) for value in values)
            own = style._replace(align=style.align or "right") if numeric else style
            own, after_numbers = own._replace(indent=int(after_numbers and not numeric)), numeric
            self.write(row, column, title, HEADER._replace(align=own.align, indent=own.indent), span=span)
            for offset, value in enumerate(values, 1):
                format = (formats or {}).get(index) or ""
                if not format and isinstance(value, float) and math.isfinite(value):
                    format = format_for(value, digits)
                self.write(row + offset, column, value, own, format, span=span)
            column += span
        return Area(self.name, row, left, row + len(body), column - 1)

    def place(self, drawing: Any, row: int, column: int, width: float, height: float) -> int:
        """Anchor a chart or picture of that many pixels at a cell, and return the first row below it."""
        self._drawings.append((drawing, row, column, width, height))
        return row + math.ceil(height / ROW_PIXELS)

    def keep_header(self, row: int) -> None:
        """Keep this row in view while scrolling, and repeat it on each printed page."""
        self.worksheet.freeze_panes = f"A{row + 1}"
        self.worksheet.print_title_rows = f"{row}:{row}"

    def print_only(self, rows: int, columns: int) -> None:
        """What lies below or beside stays off the paper."""
        self.worksheet.print_area = self.area(1, 1, rows, columns).address

    def new_page(self, row: int) -> None:
        """Start a printed page at this row."""
        self.worksheet.row_breaks.append(Break(id=row - 1))

    def width(self, column: int) -> float:
        """In characters, for what has been written so far."""
        needed = (self._needed.get(column, 0) + _PADDING_PIXELS) / CHARACTER_PIXELS
        return self.widths.get(column) or min(max(math.ceil(needed), _NARROWEST), _WIDEST)

    def pixels(self, columns: int) -> int:
        """The width of the first columns together."""
        return round(sum(map(self.width, range(1, columns + 1))) * CHARACTER_PIXELS)

    def fit(self) -> None:
        """Set the widths of columns, then the heights of rows."""
        for (_, column), room in self._numbers.items():
            if room > self.width(column) * CHARACTER_PIXELS:
                self.widths[column] = math.ceil(room / CHARACTER_PIXELS)
        for column in sorted({*self.widths, *self._needed} - {0}):
            self.worksheet.column_dimensions[get_column_letter(column)].width = self.width(column)
        pixels = [self.width(column) * CHARACTER_PIXELS for column in range(self.worksheet.max_column + 1)]
        heights: dict[int, float] = {}
        for row, first, last, text, style in self._texts:
            room = sum(pixels[first : last + 1]) - _PADDING_PIXELS - style.indent * _INDENT_PIXELS
            roomy = len(text) * style.size * 4 / 3 < room and "\n" not in text
            lines = 1 if roomy else len(wrapped(text, room, style.size, style.bold))
            heights[row] = max(heights.get(row, 0), lines * style.size * 1.27 + 2.3)
        for row in range(1, self.worksheet.max_row + 1):
            # Left to itself, LibreOffice makes rows lower than Excel does, and drawings then overlap.
            dimension = self.worksheet.row_dimensions[row]
            fitting = min(max(math.ceil(heights.get(row, 0) - 0.01), ROW_PIXELS * 0.75), _TALLEST_ROW)
            dimension.height = dimension.height or fitting
        for drawing, row, column, width, height in self._drawings:
            drawing.anchor = self._anchor(row, column, width, height)

    def _anchor(self, row: int, column: int, width: float, height: float) -> TwoCellAnchor:
        """For a drawing of that many pixels, once the sheet is fitted.

        It is tied to cells at both ends, so that it widens with the columns where Calibri is replaced.
        """
        first, rows = AnchorMarker(column - 1, 0, row - 1, 0), self.worksheet.row_dimensions
        sized = {*self.widths, *self._needed}
        while width > (step := self.width(column) * CHARACTER_PIXELS if column in sized else _PLAIN_PIXELS):
            width, column = width - step, column + 1
        while height > (step := rows[row].height * 4 / 3 if row in rows and rows[row].height else ROW_PIXELS):
            height, row = height - step, row + 1
        last = AnchorMarker(column - 1, round(width * EMU_PER_PIXEL), row - 1, round(height * EMU_PER_PIXEL))
        return TwoCellAnchor("oneCell", first, last)

    def _number(
        self, row: int, column: int, value: float, style: Style, format: str
    ) -> tuple[float | str, str]:
        if math.isnan(value):
            raise ValueError("a cell cannot hold NaN")
        shown = f"{value:.10g}" if format == "General" else number_text(value)
        self._need(column, text_width(shown + "0", style.size, style.bold))
        if math.isinf(value):
            return number_text(value), ""
        format = format or format_for(value)
        if column and format != "General":  # which rounds to fit
            self._numbers[row, column] = (
                text_width(_under(format, value), style.size, style.bold) + _MARGIN_PIXELS
            )
        return value, format

    def _need(self, column: int, pixels: float) -> None:
        self._needed[column] = max(self._needed.get(column, 0), pixels)

    def _put(self, row: int, column: int, value: Any, style: Style, format: str, wrap: bool) -> Cell:
        cell: Any = self.worksheet.cell(row, column)
        is_text = isinstance(value, str) and not isinstance(value, Formula) and value != ""
        self._dress(cell, style, format, wrap and is_text, quoted=is_text and value[0] in "=+-@'")
        if is_text:
            # Excel reads _x0041_ as an escaped letter unless its underscore is escaped in turn.
            cell.value = _within_limit(_ESCAPE_LIKE.sub("_x005F_", printable(value)))
            cell.data_type = "s"
        else:
            cell.value = (str(value) or None) if isinstance(value, str) else value
        return cell

    def _dress(self, cell: Any, style: Style, format: str, wrap: bool, quoted: bool = False) -> None:
        # Assigning fonts and fills cell by cell is ten times slower than copying their indices.
        key = (style, format, wrap, quoted)
        if key in self._styles:
            cell._style = copy(self._styles[key])
            return
        side = Side("thin", color=style.border_colour)
        cell.font = Font(FONT, style.size, style.bold, style.italic, color=style.colour, family=2)
        cell.fill = PatternFill("solid", style.fill) if style.fill else PatternFill()
        around = side if style.border == "box" else Side()
        cell.border = Border(around, around, around, side if style.border else Side())
        align = style.align or ("left" if style.indent else None)
        cell.alignment = Alignment(align, "center", wrap_text=wrap or None, indent=style.indent)
        cell.number_format = format or "General"
        cell.quotePrefix = quoted
        self._styles[key] = copy(cell._style)


def _under(format: str, value: float) -> str:
    """Text as long as the number is under this format. One with conditions is taken to choose well."""
    if "[" in format:
        return number_text(value, 4)
    words = "".join(format.split('"')[1::2])
    code = "".join(format.split('"')[::2]).replace("\\", "")
    decimals = len(re.split("[^0#]", code.partition(".")[2])[0])
    if "E" in code:
        return f"{value:.{decimals}E}{words}"
    return f"{value * (100 if '%' in code else 1):,.{decimals}f}{words}{' %' * ('%' in code)}"


def _within_limit(text: str) -> str:
    """Excel counts a character beyond the basic plane as two."""
    if len(text) <= MAX_CELL_LENGTH // 2:
        return text
    doubles = sum(character > "\uffff" for character in text[:MAX_CELL_LENGTH])
    return shortened(text, max(MAX_CELL_LENGTH - doubles, MAX_CELL_LENGTH // 2))
