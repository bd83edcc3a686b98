"""Capacity against a demand: production availability, and the probability of each capacity."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import CHANCE, FIGURE, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import SIMULATED, looked_up, with_bounds

_HEADER = ["Name", "Label", "Capacity (m3/h)", "Count", "Needed", "MTTF (h)", "MTTR (h)", "Off when"]
_WIDTHS = (24, 28, 13, 10, 10, 12, 12, 16)
_ROWS, _LEVELS = 12, 15


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(book, "System", "Production of a plant", widths=_WIDTHS, one_page=False)
    page.introduce(
        "Give what one unit of each row passes, in any unit, and the demand in the same. Leave the capacity "
        "blank for what limits nothing until it fails, such as a power supply.",
        "In the logic, * passes the least of its inputs and + their sum. Units of one row add up while as "
        "many as needed work: with 1, the row delivers down to its last unit.",
    )
    rows: Table = [
        ["PW", tr("Power supply"), None, None, None, 40_000, 6],
        ["F", tr("Filters"), 70, 2, 1, 6000, 12],
        ["P1", tr("Duty pump"), 60, None, None, 4000, 72],
        ["P2", tr("Duty pump"), 60, None, None, 4000, 72],
        ["P3", tr("Standby pump"), 40, None, None, 3000, 72, "P1 * P2"],
        ["H", tr("Delivery main"), 130, None, None, 90_000, 48],
    ]
    logic, demand = "PW * F * (P1 + P2 + P3) * H", {"Demand": ("demand", 110)}
    names = sections.system_inputs(page, [_HEADER, *rows], logic, 8760, 10_000, demand, _ROWS - len(rows))
    input_check(page)

    page = Page(book, "Results", "Production against the demand")
    lasting = names.call("SYSTEM_PRODUCTION", "demand")
    exact, simulated = (names.call(f"{method}_PRODUCTION", "demand", names.t) for method in ("SYSTEM", "MC"))

    def add(label: str, item: str, format: str, factor: str = "", is_main: bool = False) -> None:
        formulas = looked_up(item, lasting), looked_up(item, exact), *with_bounds(item, simulated)
        page.result(label, format, *(factor + each for each in formulas), is_main=is_main)

    page.results("In the steady state", "Over the mission", *SIMULATED)
    add("Production availability", "Production availability", CHANCE, is_main=True)
    add("Loss of load probability", "Loss of load probability", CHANCE)
    add("Hours a year below the demand", "Loss of load probability", "#,##0.0", "8760*")
    add("Shortfall", "Shortfall", FIGURE)
    add("Demand not met in a year", "Shortfall", WHOLE, "8760*")
    page.result("Full capacity", "General", looked_up("Full capacity", lasting))
    page.note(
        "Production availability is the share of the demand that is met. For a load curve, clear the "
        "setting, type its equally likely values in a column headed Demand, and give them the name demand."
    )
    page.heading("Steady-state capacity")
    columns = {
        1: Column("Available capacity", "General"),
        2: Column("Share of the time", CHANCE),
        3: Column("Time spent below", SCIENTIFIC),
    }
    page.listing(names.call("SYSTEM_CAPACITY"), columns, _LEVELS)
