"""A fault tree: events, gates, and what follows from them."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import PLAIN, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import HERE, SMALL_AXIS, TIME_AXIS

_EVENTS, _GATES = 15, 10
_STEPS = (0, 0.005, 0.01, 0.02, 0.04, 0.1, *(step / 10 for step in range(2, 11)))


def fill(book: Book) -> None:
    _inputs(book)
    tree = "events,gates"
    page = Page(book, "Results", "Probability of the top event")
    page.results("Value")
    page.result("At the end of the mission", SCIENTIFIC, f"FT_PROB({tree},mission)", is_main=True)
    page.result("Mean over the mission", SCIENTIFIC, f"FT_MEAN_PROB({tree},mission)", is_main=True)
    page.result("Number of minimal cut sets", WHOLE, f"FT_CUTSET_COUNT({tree})")
    page.note("These are exact: an event that appears under several gates is counted once.")
    page.heading("Over the mission")
    grid = page.grid(
        Column("Hours from the start", PLAIN, [f"mission*{step}" for step in _STEPS]),
        Column("At that time", SCIENTIFIC, f"FT_PROB({tree},{HERE})"),
        Column("Mean since the start", SCIENTIFIC, f"FT_MEAN_PROB({tree},{HERE})"),
    )
    curves = {"At that time": 1, "Mean since the start": 2}
    page.place(page.chart("Probability of the top event", TIME_AXIS, SMALL_AXIS, grid, curves))

    page = Page(book, "Weak points", "What brings the system down")
    page.introduce("All figures are at the end of the mission.")
    sections.cut_sets(page, f"FT_CUTSETS({tree},mission)", 12)
    sections.importance(page, f"FT_IMPORTANCE({tree},mission)", _EVENTS)
    page.heading("Probability of each gate and event")
    columns = {1: Column("Gate or event"), 2: Column("Probability", SCIENTIFIC)}
    page.listing(f"FT_GATES({tree},mission)", columns, _GATES + _EVENTS)


def _inputs(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Fault tree", "Fault tree", widths=(24, 36, 13, 13, 13, 14), one_page=False)
    page.introduce(
        "List the basic events, each with a failure rate or a fixed probability, then the gates. A name is "
        "true when that thing has failed. The top event is the first gate that no other uses. For more rows, "
        "insert them inside the yellow tables."
    )
    events: Table = [
        ["GRID", tr("Loss of the grid"), 1e-4, 4],
        ["GEN", tr("Generator fails to start"), None, None, 0.02],
        ["PA", tr("Pump A fails"), 5e-5, 72],
        ["PB", tr("Pump B fails"), 5e-5, 72],
        ["HX", tr("Heat exchanger blocked"), 1e-9, "inf"],
        *([f"T{number}", tr("Sensor trips by mistake"), 2e-5, 48] for number in (1, 2, 3)),
    ]
    header = ["Event", "Label", "Rate (/h)", "MTTR (h)", "Probability", "Test every (h)"]
    page.inputs("events", "Table of events", [header, *events], _EVENTS - len(events))
    top, line_a, line_b, both, power, trip = map(
        tr, ("No cooling", "Line A", "Line B", "Both lines", "No power", "False trip")
    )
    gates = [
        [top, tr("OR"), f"{both}; HX; {trip}"],
        [both, tr("AND"), f"{line_a}; {line_b}"],
        [line_a, tr("OR"), f"PA; {power}"],
        [line_b, tr("OR"), f"PB; {power}"],
        [power, tr("AND"), "GRID; GEN"],
        [trip, "2/3", "T1; T2; T3"],
    ]
    header = ["Name", "Gate", "Inputs"]
    page.inputs("gates", "Table of gates", [header, *gates], _GATES - len(gates), last_span=4)
    page.settings({"Mission time (h)": ("mission", 8760)}, span=1)
    input_check(page)
