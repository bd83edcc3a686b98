"""The report workbook: the summary first, then the evidence, the pictures and the inputs."""

from __future__ import annotations

from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sheets import curves, drawings, fits, inputs, listings, markov, summary
from sdfxl.workbook.report.summary import Digest


def report_bytes(results: Results, tr: Language) -> bytes:
    digest = Digest(results, tr)
    book = Book(digest.title, tr)
    front = summary.front_sheet(book)
    charts = fits.add_fits(book, digest, results.lives) if results.lives else curves.add_curves(book, digest)
    summary.fill(front, digest, charts[0] if charts else None)
    listings.add_cut_sets(book, digest)
    listings.add_importance(book, digest)
    listings.add_blocks(book, digest)
    listings.add_details(book, digest)
    markov.add_matrix(book, digest)
    drawings.add_pictures(book, digest)
    drawings.add_history(book, digest)
    inputs.add_inputs(book, digest)
    inputs.add_notes(book, digest)
    return book.content()
