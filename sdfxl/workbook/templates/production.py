"""Capacity against a demand: production availability, and the probability of each capacity."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Line, Page, Table
from sdfxl.workbook.templates.sections import CHANCE, FIGURE, looked_up

_HEADER = ["Name", "Label", "Capacity (m3/h)", "Count", "Needed", "MTTF (h)", "MTTR (h)", "Off when"]
_WIDTHS = (24, 28, 13, 10, 10, 12, 12, 16)
_ROWS, _LEVELS = 12, 15


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(book, "System", "Production of a plant", widths=_WIDTHS, one_page=False)
    page.text(
        "Give what one unit of each row passes, in any unit, and the demand in the same. Leave the capacity "
        "blank for what limits nothing until it fails, such as a power supply.",
        "In the logic, * passes the least of its inputs and + their sum. Units of one row add up while as "
        "many as needed work: with 1, the row delivers down to its last unit.",
    )
    sections.how_to_use(page)
    rows: Table = [
        ["PW", tr("Power supply"), None, None, None, 40_000, 6],
        ["F", tr("Filters"), 70, 2, 1, 6000, 12],
        ["P1", tr("Duty pump"), 60, None, None, 4000, 72],
        ["P2", tr("Duty pump"), 60, None, None, 4000, 72],
        ["P3", tr("Standby pump"), 40, None, None, 3000, 72, "P1 * P2"],
        ["H", tr("Delivery main"), 130, None, None, 90_000, 48],
    ]
    page.heading("Component table")
    page.inputs("components", [_HEADER, *rows], _ROWS - len(rows))
    more = {"Demand": ("demand", 110)}
    names = sections.system_settings(page, "PW * F * (P1 + P2 + P3) * H", 8760, 10_000, more=more)
    sections.input_check(page, names)

    page = Page(book, "Results", "Production against the demand")
    lasting = f"SYSTEM_PRODUCTION({names.system},demand)"
    exact = f"SYSTEM_PRODUCTION({names.system},demand,mission)"
    simulated = f"MC_PRODUCTION({names.system},demand,mission,{names.sampling})"

    def line(label: str, item: str, format: str, factor: str = "") -> Line:
        calls = [(lasting, 2), (exact, 2), *((simulated, column) for column in (2, 3, 4))]
        cells = [f"={factor}{looked_up(item, call, column)}" for call, column in calls]
        return Line(label, cells, format, item == "Production availability")

    lines = [
        line("Production availability", "Production availability", CHANCE),
        line("Loss of load probability", "Loss of load probability", CHANCE),
        line("Hours a year below the demand", "Loss of load probability", "#,##0.0", "8760*"),
        line("Shortfall", "Shortfall", FIGURE),
        line("Demand not met in a year", "Shortfall", WHOLE, "8760*"),
        Line("Full capacity", [f"={looked_up('Full capacity', lasting)}"], "General"),
    ]
    page.heading("Results")
    page.results(["Measure", "In the long run", "Over the mission", *sections.SIMULATED], lines)
    page.note(
        "Production availability is the share of the demand that is met. For a load curve, clear the "
        "setting, type its equally likely values in a column headed Demand, and give them the name demand."
    )
    page.heading("Capacity in the long run")
    columns = {
        1: Column("Available capacity", "General"),
        2: Column("Share of the time", CHANCE),
        3: Column("Share with less", SCIENTIFIC),
    }
    page.listing(f"SYSTEM_CAPACITY({names.system})", columns, _LEVELS)
