"""The sheets that lay out the summary: page one for the person who signs, the weak points and the notes."""

from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.report import weak_points
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import MOST_ROWS, Chart, Page
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.text import shortened

_LABEL = style.Style(size=8, colour=style.GREY, fill=style.PALE_BLUE, border="box")
_FIELD = style.Style(border="box", align="left")
_MOST_WEAK_POINTS = 12


def fill_page_one(page: Page, summary: Summary, chart: Chart | None) -> None:
    """The chart follows the chapter that opens the report, or else all the sections."""
    results = summary.results
    page.text(summary.title, style.TITLE)
    page.text(summary.subtitle, style.SUBTITLE._replace(size=10))
    _title_block(page, summary)
    before, after = summary.opening(), [*summary.findings(), *summary.remarks()]
    if not results.opens_with_a_chapter:
        before, after = before + after, []
    page.sections(before)
    if chart:
        made = chart()
        if made.legend:
            made.legend.position = "r"  # the page is wider than it is tall here
        page.space()
        page.chart(made, 380 if results.lives else 340)
        page.row -= 1
    page.sections(after)
    page.space()
    where = summary.tr("The methods and their assumptions are on the sheet Notes.") if results.figures else ""
    page.text(f"{where} {summary.footer}".strip())


def _title_block(page: Page, summary: Summary) -> None:
    """What the settings do not give is left blank, to be filled in by hand."""
    results, tr, sheet = summary.results, summary.tr, page.sheet
    fields = {"Project": 2, "Revision": 1, "Date": 1, "Author": 1, "Checker": 1}
    given = [(tr(name), results.title_block.get(name.lower(), ""), span, 10) for name, span in fields.items()]
    source = [(tr("Input file"), results.file, 1, 10), (tr("Its checksum (SHA-256)"), results.sha256, 3, 7)]
    for line in (given, [*source, *[(tr("Signature"), "", 1, 10)] * 2]):
        column = 1
        for label, text, span, size in line:
            sheet.write(page.row, column, label, _LABEL, span=span)
            sheet.write(page.row + 1, column, shortened(text, 200), _FIELD._replace(size=size), span=span)
            column += span
        sheet.worksheet.row_dimensions[page.row].height = 12
        page.row += 2
    sheet.worksheet.row_dimensions[page.row - 1].height = 30


def add_weak_points(book: Book, summary: Summary) -> None:
    """Left out if page one already says it all."""
    sections = weak_points.in_full(summary, _MOST_WEAK_POINTS)
    shown = [(section.header, section.rows) for section in summary.findings()]
    if any((section.header, section.rows) not in shown for section in sections):
        page = Page(book, summary.tr("Weak points"), one_page=True)
        page.title()
        page.sections(sections)


def add_notes(book: Book, summary: Summary) -> None:
    """The methods and their assumptions, the settings, and every remark."""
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
    used = Section(tr("Settings"), (tr("Item"), tr("Value")), rows, [note], spans=(1, 5))
    page = Page(book, tr("Notes"), one_page=len(results.warnings) + len(results.omitted) < 10)
    page.title(tr("Methods and notes"))
    page.sections([*summary.evidence(), used, *summary.remarks(MOST_ROWS)])
    if not results.figures and summary.remarks() == summary.remarks(MOST_ROWS):  # page one says it all
        book.leave_unprinted(page.sheet)
