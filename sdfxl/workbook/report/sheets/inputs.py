"""What the report was made from: the user's tables as typed, the settings, and every remark."""

import math
from typing import Any

from sdfxl.errors import column_letters
from sdfxl.tables.cells import Cell, Range, is_blank
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, shortfall, titled_sheet
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.style import BODY, CAPTION, NOTE

_MOST_CELLS = 60_000
_MOST_COLUMNS = 40


def add_inputs(book: Book, summary: Summary) -> None:
    tr = summary.tr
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


def _whereabouts(cells: Range, summary: Summary) -> str:
    origin = cells.origin
    corner = (
        "" if origin.corner is None else f", cell {column_letters(origin.corner[1])}{origin.corner[0] + 1}"
    )
    return summary.place(origin.label + corner)


def _copy(sheet: Sheet, row: int, cells: Range, span: int, summary: Summary) -> int:
    if len(cells) == cells.width == 1:
        sheet.write(row, 1, _as_typed(cells[0][0]), BODY._replace(align="left"), "General", span=span)
        return row + 1
    width = min(cells.width, _MOST_COLUMNS)
    header, *body = ([_as_typed(cell) for cell in line[:width]] for line in cells[: _MOST_CELLS // width])
    end = sheet.table(row, 1, header, body, formats=dict.fromkeys(range(width), "General")).bottom + 1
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
    is_number = isinstance(cell, int | float) and abs(cell) < 1e308 and not math.isnan(cell)
    return cell if cell is None or is_number else str(cell)


def add_notes(book: Book, summary: Summary) -> None:
    results, tr = summary.results, summary.tr
    note = tr("With this version and these settings, the same file gives the same report.")
    sheet = titled_sheet(book, tr("Notes"), note + shortfall(book, len(results.warnings)), 2, (26, 70))
    settings = {
        tr("Version"): f"sdfxl {results.version}",
        tr("File"): results.file,
        tr("Model analysed"): results.model,
        tr("Time unit"): tr(results.unit) if results.unit else None,
        summary.timed(tr("Mission time")): results.mission_time,
        tr("Runs"): results.runs,
        tr("Runs for the MTTF"): results.mttf_runs,
        tr("Seed"): None if results.seed is None else str(results.seed),
    }
    rows = [pair for pair in settings.items() if pair[1] is not None]
    row = sheet.table(FIRST_ROW, 1, [tr("Item"), tr("Value")], rows, BODY._replace(align="left")).bottom + 2
    remarks = {
        tr("Warnings"): [summary.remark(each) for each in results.warnings[:MOST_ROWS]],
        tr("Left out"): [summary.omission(each) for each in results.omitted],
    }
    for title, texts in remarks.items():
        if texts:
            row = sheet.table(row, 1, [title], [[text] for text in texts], spans=[2]).bottom + 2
