"""The starter: a component table and its logic."""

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
    "Stock",
    "Spares",
    "TAT (h)",
    "Spare cost",
    "Max spares",
    "Crew",
    "Crew size",
]
_WIDTHS = (20, 22, 11, 9, 11, 10, 10, 13, 13, 11, 12, 10, 11, 12, 11, 13)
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
        "Replace the example with your components, one a row, then say when the system works: in one block, "
        "or in several that name each other. A row needs only a name and an MTTF. The answers "
        "are on the next sheets.",
        "For more rows or columns, insert them inside the yellow table: no formula needs to change. Other "
        "columns that you can add include Rate, Law, Start failure, Test every and CCF beta.",
    )
    sections.how_to_use(page)
    rows: Table = [
        ["P1", tr("Duty pump"), 4000, None, 48, *[None] * 9, tr("Workshop"), 1],
        ["P2", tr("Standby pump"), 4000, None, 48, None, None, None, "P1", *[None] * 5, tr("Workshop")],
        ["V", tr("Control valve"), 60000, None, 8, *[None] * 4, tr("Valves"), 1, 720, 3000, 3],
        ["S", tr("Pressure sensors"), 25000, None, 24, 3, 2, tr("active")],
    ]
    page.heading("Component table")
    page.inputs("components", [_HEADER, *rows], _ROWS - len(rows))
    blocks = [["Name", "Logic"], [tr("System"), f"{tr('Pumping')} * V * S"], [tr("Pumping"), "P1 + P2"]]
    names = sections.blocks_and_settings(page, blocks, 4, 8760, 50_000)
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
