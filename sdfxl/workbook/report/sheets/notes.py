"""The sheet Notes: the methods and their assumptions, the settings, and every remark."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import MOST_ROWS, WIDTHS, write_sections
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import TITLE


def add_notes(book: Book, summary: Summary) -> None:
    results, tr = summary.results, summary.tr
    settings = {
        tr("Version"): f"sdfxl {results.version}",
        tr("Model analysed"): tr.show(results.model),
        tr("Runs"): results.runs and tr.grouped(results.runs),
        tr("Runs for the MTTF"): results.mttf_runs and tr.grouped(results.mttf_runs),
        tr("Seed"): None if results.seed is None else str(results.seed),
    }
    rows = [pair for pair in settings.items() if pair[1] is not None]
    note = Line(tr("With this version and these settings, the same file gives the same report."))
    used = Section(tr("Settings"), (tr("Item"), tr("Value")), rows, (1, 5), [note])
    sheet = book.sheet(tr("Notes"), WIDTHS, one_page=len(results.warnings) + len(results.omitted) < 10)
    sheet.line(1, 1, tr("Methods and notes"), TITLE._replace(size=15))
    write_sections(sheet, 2, [*summary.evidence(), used, *summary.remarks(MOST_ROWS)])
    if not results.figures and summary.remarks() == summary.remarks(MOST_ROWS):  # page one says it all
        book.leave_unprinted(sheet)
