"""The starter: a component table and one line of logic."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Page, Table

_HEADER = [
    "Name",
    "Label",
    "MTTF (h)",
    "Shape",
    "MTTR (h)",
    "Count",
    "Needed",
    "Redundancy",
    "Off when",
    "Spares",
    "TAT (h)",
    "Crew",
    "Crew size",
]
_WIDTHS = (24, 26, 11, 9, 11, 10, 10, 14, 15, 12, 10, 12, 13)
_ROWS = 15


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(
        book,
        "System",
        "Reliability and availability of a system",
        widths=_WIDTHS,
        landscape=True,
        one_page=False,
    )
    page.text(
        "Replace the example with your components, one a row, then write the logic that says when the system "
        "works. A row needs only a name and an MTTF. The answers are on the next sheets.",
        "For more rows or columns, insert them inside the yellow table: no formula needs to change. Other "
        "columns that you can add include Rate, Law, Stock, Start failure, Test every and CCF beta.",
    )
    sections.how_to_use(page)
    rows: Table = [
        ["P1", tr("Duty pump"), 4000, None, 48, *[None] * 6, tr("Workshop"), 1],
        ["P2", tr("Standby pump"), 4000, None, 48, None, None, None, "P1", None, None, tr("Workshop")],
        ["V", tr("Control valve"), 60000, None, 8, None, None, None, None, 1, 720],
        ["S", tr("Pressure sensors"), 25000, None, 24, 3, 2, tr("active")],
    ]
    names = sections.system_inputs(
        page, [_HEADER, *rows], "(P1 + P2) * V * S", 8760, 50_000, _ROWS - len(rows)
    )
    sections.input_check(page, names)

    page = Page(book, "Results", "Results by three methods")
    sections.input_check(page, names)
    sections.methods_side_by_side(page, names)
    page.note(
        "Some tables have no exact solution, such as a Weibull unit that waits for a spare: the exact cells "
        "then show an error, and the simulation still holds."
    )
    sections.mission_curves(page, names)

    page = Page(book, "Weak points", "What brings the system down")
    page.text("Both tables come from the block diagram, at the end of the mission.")
    page.heading("Most probable cut sets")
    sections.cut_sets(page, names.at("RBD_CUTSETS"), 10)
    page.heading("Importance")
    sections.importance(page, names.at("RBD_IMPORTANCE"), _ROWS)
