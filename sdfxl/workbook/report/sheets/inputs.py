"""What the report was made from: the table as it was understood, and the tables as typed."""

import datetime
import math
from typing import Any

from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, Rows, cell_text, is_blank
from sdfxl.tables.logic.blocks import find_block_table
from sdfxl.tables.system import Parsed
from sdfxl.tables.understood import understood_table
from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.sheets.page import MOST_ROWS, Page
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import BODY, HEADER

_MOST_CELLS = 60_000
_MOST_COLUMNS = 40
_PRINTED_ROWS = 120
_ONE_PAGE_ROWS = 60
_PRINTED_ASIDES = 12
_READABLE_COLUMNS = 14


def add_inputs(book: Book, summary: Summary) -> None:
    tr = summary.tr
    if parsed := summary.results.sources.parsed:
        _add_understood(book, summary, parsed)
    given = {
        name: cells
        for name, cells in summary.results.sources.inputs.items()
        if not all(is_blank(cell) for row in cells for cell in row)
    }
    widest = min(max(cells.width for cells in given.values()), _MOST_COLUMNS)
    page = Page(book, tr("Input tables"), [None] * max(widest, 8), landscape=widest > 7)
    page.title(note=tr("The values that were read from {file}.", file=summary.results.file))
    for name, cells in given.items():
        page.line(tr(name))
        page.text(summary.place(cells.origin.place(0, 0) if cells.origin.corner else cells.origin.label))
        _copy(page, cells, tr)
    if parsed or page.row > _ONE_PAGE_ROWS:
        book.leave_unprinted(page.sheet)


def _add_understood(book: Book, summary: Summary, parsed: Parsed) -> None:
    """What was set aside comes first, so that it is printed however long the table is."""
    results, tr = summary.results, summary.tr
    header, *body = understood_table(parsed)
    tables = _halves([[_header(str(cell), summary) for cell in header], *body])
    logic = results.sources.inputs["Logic"]
    filled = sum(not all(map(is_blank, row)) for row in logic)
    asides = [summary.remark(each) for each in results.set_aside[:MOST_ROWS]]
    span, length = max(min(len(tables[0][0]), _MOST_COLUMNS), 7), sum(map(len, tables)) + filled + len(asides)
    note = tr("The model that was calculated, under sdfxl's own headers and in one time unit.")
    note += "" if asides else " " + tr("Nothing in its tables was set aside.")
    if length > _PRINTED_ROWS:
        note += " " + tr("Only its beginning is printed.")
    is_short = length < _ONE_PAGE_ROWS
    page = Page(book, tr("As understood"), [None] * span, landscape=len(header) > 11, one_page=is_short)
    page.title(note=note)
    page.sheet.wraps_headers = span > 7

    def set_aside(texts: list[str]) -> None:
        if texts:
            page.table([tr("Set aside")], [[text] for text in texts], spans=[span])

    set_aside(asides[:_PRINTED_ASIDES])
    for table in tables:
        _copy(page, Range(table, parsed.frame.cells.origin), tr)
    if filled and not parsed.own_logic:
        page.line(tr("Logic"))
        _logic(page, logic)
    for name, cells in list(results.sources.inputs.items())[2:]:  # those that chapters read
        page.line(tr(name))
        _copy(page, cells, tr)
    set_aside(asides[_PRINTED_ASIDES:])
    if page.row > _PRINTED_ROWS + 12:
        page.end_printing(_PRINTED_ROWS)


def _header(header: str, summary: Summary) -> str:
    name, _, unit = header.partition(" (")
    name = summary.tr(Message(name))
    return f"{name} (/{summary.unit_after(1)})" if "/" in unit else summary.timed(name) if unit else name


def _halves(table: Rows) -> list[Rows]:
    """A short table that would print too small is cut in two, each with the names."""
    if len(table[0]) <= _READABLE_COLUMNS or 2 * len(table) > _ONE_PAGE_ROWS:
        return [table]
    middle = len(table[0]) // 2 + 1
    return [[row[:middle] for row in table], [[row[0], *row[middle:]] for row in table]]


def _logic(page: Page, cells: Range) -> None:
    """A name and a gate have a column each, and the rest of a row the whole width, since it is long."""
    table = find_block_table(cells)
    for index, row in enumerate(cells[:MOST_ROWS]):
        if texts := [cell_text(cell) for cell in row if not is_blank(cell)]:
            look = HEADER if table and index == table.header_row else BODY
            count = min(2 if table and "Gate" in table.columns else 1, len(texts) - 1)
            for column, text in enumerate(texts[:count], 1):
                page.sheet.write(page.row, column, text, look)
            page.sheet.write(page.row, count + 1, "   |   ".join(texts[count:]), look, span=page.span - count)
            page.row += 1
    page.row += 1


def _copy(page: Page, cells: Range, tr: Language) -> None:
    if len(cells) == cells.width == 1:
        look = BODY._replace(align="left")
        page.sheet.write(page.row, 1, _as_typed(cells[0][0]), look, "General", span=page.span)
        page.row += 2
        return
    width = min(cells.width, _MOST_COLUMNS)
    header, *body = ([_as_typed(cell) for cell in line[:width]] for line in cells[: _MOST_CELLS // width])
    tiny = {at for line in body for at, cell in enumerate(line) if type(cell) is float and 0 < cell < 1e-4}
    formats = {at: "0.0#####E+00" if at in tiny else "General" for at in range(width)}
    page.table(header, body, formats=formats)
    if len(body) + 1 < len(cells) or width < cells.width:
        text = "The table goes on: it has {rows} rows and {columns} columns."
        page.text(tr(text, rows=len(cells), columns=cells.width))


def _as_typed(cell: Cell) -> Any:
    if isinstance(cell, datetime.date):
        return str(cell).removesuffix(" 00:00:00")
    is_number = isinstance(cell, int | float) and abs(cell) < 1e308 and not math.isnan(cell)
    return cell if cell is None or is_number else str(cell)
