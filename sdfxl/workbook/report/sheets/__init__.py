"""The report workbook: the pages that print, then the data sheets, which do not."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sheets import curves, drawings, fits, front_page, inputs, listings, markov, notes
from sdfxl.workbook.report.summary import Summary


def report_bytes(results: Results, tr: Language) -> bytes:
    summary = Summary(results, tr)
    book = Book(summary.title, tr)
    front = front_page.front_sheet(book)
    opening = [chapter.add_sheets(book, summary) for chapter in results.chapters if chapter.opens]
    listings.add_weak_points(book, summary)
    charts = (
        fits.add_fits(book, summary, results.lives) if results.lives else curves.add_curves(book, summary)
    )
    for chapter in results.chapters:
        if not chapter.opens:
            chapter.add_sheets(book, summary)
    front_page.fill(front, summary, next(filter(None, [*opening, *charts]), None))
    drawings.add_pictures(book, summary)
    markov.add_matrix(book, summary)
    inputs.add_inputs(book, summary)
    notes.add_notes(book, summary)
    listings.add_cut_sets(book, summary)
    listings.add_importance(book, summary)
    listings.add_blocks(book, summary)
    listings.add_details(book, summary)
    drawings.add_history(book, summary)
    return book.content()
