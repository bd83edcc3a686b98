"""What the report was made from: the table as it was understood, and the tables as typed."""

import datetime
import math
from typing import Any

from sdfxl.tables.cells import Cell, Range, cell_text, is_blank
from sdfxl.tables.system import Parsed
from sdfxl.tables.understood import understood_table
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, titled_sheet
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.style import BODY, CAPTION, NOTE

_MOST_CELLS = 60_000
_MOST_COLUMNS = 40
_PRINTED_ROWS = 120
_ONE_PAGE_ROWS = 60
_PRINTED_ASIDES = 12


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
    span = max(widest, 8)
    note = tr("The values that were read from {file}.", file=summary.results.file)
    sheet = titled_sheet(book, tr("Input tables"), note, span, landscape=widest > 7)
    row = FIRST_ROW
    for name, cells in given.items():
        sheet.line(row, 1, tr(name), CAPTION)
        sheet.paragraph(row + 1, 1, _whereabouts(cells, summary), span, NOTE)
        row = _copy(sheet, row + 2, cells, span, summary) + 1
    if parsed or row > _ONE_PAGE_ROWS:
        book.leave_unprinted(sheet)


def _add_understood(book: Book, summary: Summary, parsed: Parsed) -> None:
    """What was set aside comes first, so that it is printed however long the table is."""
    results, tr = summary.results, summary.tr
    table = Range(understood_table(parsed), parsed.frame.cells.origin)
    logic = [row for row in results.sources.inputs["Logic"] if not all(map(is_blank, row))]
    asides = [summary.remark(each) for each in results.set_aside[:MOST_ROWS]]
    span, length = max(min(table.width, _MOST_COLUMNS), 7), len(table) + len(logic) + len(asides)
    note = tr("The model that was calculated, under sdfxl's own headers and in one time unit.")
    note += "" if asides else " " + tr("Nothing in its tables was set aside.")
    if length > _PRINTED_ROWS:
        note += " " + tr("Only its beginning is printed.")
    sheet = titled_sheet(book, tr("As understood"), note, span, landscape=span > 11)
    sheet.wraps_headers = span > 7
    sheet.worksheet.page_setup.fitToHeight = int(length < _ONE_PAGE_ROWS)

    def set_aside(row: int, texts: list[str]) -> int:
        rows = [[text] for text in texts]
        return sheet.table(row, 1, [tr("Set aside")], rows, spans=[span]).bottom + 2 if rows else row

    row = _copy(sheet, set_aside(FIRST_ROW, asides[:_PRINTED_ASIDES]), table, span, summary) + 1
    if logic and not parsed.own_logic:
        sheet.line(row, 1, tr("Logic"), CAPTION)
        row = _logic(sheet, row + 1, logic[:MOST_ROWS], span) + 1
    for name, cells in list(results.sources.inputs.items())[2:]:  # those that chapters read
        sheet.line(row, 1, tr(name), CAPTION)
        row = _copy(sheet, row + 1, cells, span, summary) + 1
    if set_aside(row, asides[_PRINTED_ASIDES:]) > _PRINTED_ROWS + 12:
        sheet.print_only(_PRINTED_ROWS, span)


def _logic(sheet: Sheet, top: int, rows: list[list[Cell]], span: int) -> int:
    """Each row over the whole width, since logic is far longer than the numbers above it."""
    for row, cells in enumerate(rows, top):
        first, *others = (cell_text(cell) for cell in cells if not is_blank(cell))
        if others:
            sheet.write(row, 1, first)
        sheet.write(row, 1 + bool(others), "   |   ".join(others) or first, span=span - bool(others))
    return top + len(rows)


def _whereabouts(cells: Range, summary: Summary) -> str:
    return summary.place(cells.origin.place(0, 0) if cells.origin.corner else cells.origin.label)


def _copy(sheet: Sheet, row: int, cells: Range, span: int, summary: Summary) -> int:
    if len(cells) == cells.width == 1:
        sheet.write(row, 1, _as_typed(cells[0][0]), BODY._replace(align="left"), "General", span=span)
        return row + 1
    width = min(cells.width, _MOST_COLUMNS)
    header, *body = ([_as_typed(cell) for cell in line[:width]] for line in cells[: _MOST_CELLS // width])
    tiny = {at for line in body for at, cell in enumerate(line) if type(cell) is float and 0 < cell < 1e-4}
    formats = {at: "0.0#####E+00" if at in tiny else "General" for at in range(width)}
    end = sheet.table(row, 1, header, body, formats=formats).bottom + 1
    if len(body) + 1 < len(cells) or width < cells.width:
        text = summary.tr(
            "The table goes on: it has {rows} rows and {columns} columns.",
            rows=len(cells),
            columns=cells.width,
        )
        sheet.paragraph(end, 1, text, span, NOTE)
        return end + 1
    return end


def _as_typed(cell: Cell) -> Any:
    if isinstance(cell, datetime.date):
        return str(cell).removesuffix(" 00:00:00")
    is_number = isinstance(cell, int | float) and abs(cell) < 1e308 and not math.isnan(cell)
    return cell if cell is None or is_number else str(cell)
