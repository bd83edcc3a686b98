"""The report workbook: the summary first, then the evidence, the pictures and the inputs."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sheets import curves, drawings, fits, front_page, inputs, listings, markov
from sdfxl.workbook.report.summary import Summary


def report_bytes(results: Results, tr: Language) -> bytes:
    summary = Summary(results, tr)
    book = Book(summary.title, tr)
    front = front_page.front_sheet(book)
    charts = (
        fits.add_fits(book, summary, results.lives) if results.lives else curves.add_curves(book, summary)
    )
    for chapter in results.chapters:
        if (chart := chapter.add_sheets(book, summary)) and chapter.opens:
            charts.insert(0, chart)
    front_page.fill(front, summary, charts[0] if charts else None)
    listings.add_cut_sets(book, summary)
    listings.add_importance(book, summary)
    listings.add_blocks(book, summary)
    listings.add_details(book, summary)
    markov.add_matrix(book, summary)
    drawings.add_pictures(book, summary)
    drawings.add_history(book, summary)
    inputs.add_inputs(book, summary)
    inputs.add_notes(book, summary)
    return book.content()
