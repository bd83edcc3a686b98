"""The starter: a component table and its logic."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import Page, Table

_UNIT = ["Name", "Label", "MTTF (h)", "Shape", "MTTR (h)", "Count", "Needed", "Redundancy", "Off when"]
_LOGISTICS = ["Stock", "Spares", "TAT (h)", "Spare cost", "Max spares", "Crew", "Crew size"]
_WIDTHS = (20, 22, 11, 9, 11, 10, 10, 13, 13, 11, 12, 10, 11, 12, 11, 13)
_ROWS = 15


def fill(book: Book) -> None:
    tr = book.tr
    title = "Reliability and availability of a system"
    page = Page(book, "System", title, widths=_WIDTHS, landscape=True, one_page=False)
    page.introduce(
        "Replace the example with your components, one a row, then say when the system works: in one block, "
        "or in several that name each other. A row needs only a name and an MTTF. The answers "
        "are on the next sheets.",
        "For more rows or columns, insert them inside the yellow table: no formula needs to change. Other "
        "columns that you can add include Rate, Law, Start failure, Test every and CCF beta.",
    )
    rows: Table = [
        ["P1", tr("Duty pump"), 4000, None, 48, *[None] * 9, tr("Workshop"), 1],
        ["P2", tr("Standby pump"), 4000, None, 48, None, None, None, "P1", *[None] * 5, tr("Workshop")],
        ["V", tr("Control valve"), 60000, None, 8, *[None] * 4, tr("Valves"), 1, 720, 3000, 3],
        ["S", tr("Pressure sensors"), 25000, None, 24, 3, 2, tr("active")],
    ]
    page.inputs("components", "Component table", [_UNIT + _LOGISTICS, *rows], _ROWS - len(rows))
    sections.blocks(page, [[tr("System"), f"{tr('Pumping')} * V * S"], [tr("Pumping"), "P1 + P2"]], 4)
    page.settings({"Mission time (h)": ("mission", 8760), **sections.sampling(50_000)}, span=1)
    names = sections.names_on(page)
    input_check(page)

    page = Page(book, "Results", "Results by three methods")
    input_check(page)
    sections.methods_side_by_side(page, names)
    page.note(
        "Some tables have no exact solution, such as a Weibull unit that waits for a spare: the exact cells "
        "then show an error, and the simulation still holds."
    )
    sections.mission_curves(page, names)

    page = Page(book, "Weak points", "What brings the system down")
    page.introduce("Both tables come from the block diagram, at the end of the mission.")
    sections.cut_sets(page, names.at("RBD_CUTSETS"), 10)
    sections.importance(page, names.at("RBD_IMPORTANCE"), _ROWS)
