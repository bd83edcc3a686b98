"""The report workbook: the pages that print, then the data sheets, which do not."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sheets import curves, drawings, fits, inputs, listings, markov
from sdfxl.workbook.report.sheets.page import Page
from sdfxl.workbook.report.sheets.summary import add_notes, add_weak_points, fill_page_one
from sdfxl.workbook.report.summary import Summary


def report_bytes(results: Results, tr: Language) -> bytes:
    summary = Summary(results, tr)
    book = Book(summary.title, tr)
    page_one = Page(book, tr("Summary"), one_page=True)
    charts = [chapter.add_sheets(book, summary) for chapter in results.chapters if chapter.opens]
    add_weak_points(book, summary)
    charts += [fits.add_fits(book, summary), curves.add_curves(book, summary)]
    for chapter in results.chapters:
        if not chapter.opens:
            chapter.add_sheets(book, summary)
    fill_page_one(page_one, summary, next(filter(None, charts), None))
    drawings.add_pictures(book, summary)
    markov.add_matrix(book, summary)
    inputs.add_inputs(book, summary)
    add_notes(book, summary)
    listings.add_listings(book, summary)
    drawings.add_history(book, summary)
    return book.content()
