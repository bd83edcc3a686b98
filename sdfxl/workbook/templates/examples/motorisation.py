"""Two motors with standby electronics and shared spares, by four methods."""

from sdfxl.functions.arguments import fault_tree_of
from sdfxl.messages import Message
from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures import fault_tree
from sdfxl.workbook.style import HOURS, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import Names

_CONTROL = "E1*C1*E3*C4 + E1*C1*E2*C3 + E3*C4*E2*C2"
_LOGIC = f"({_CONTROL})*M1*M2"
_MISSION, _RUNS = 10_000, 200_000
_STATES = 8


def _table(book: Book, columns: int) -> Table:
    electronics, sensors, motors = (
        [book.tr("Electronics"), 1, 500],
        [book.tr("Sensors"), 2, 500],
        [book.tr("Motors"), 1, 2000],
    )
    rows: Table = [
        ["Name", "MUT (h)", "MDT (h)", "Off when", "MTTF off (h)", "Stock", "Spares", "TAT (h)"],
        ["E1", 20_000, 10, None, None, *electronics],
        ["E2", 20_000, 10, "E1*E3", 200_000, *electronics],
        ["E3", 20_000, 10, None, None, *electronics],
        ["C1", 100_000, 10, None, None, *sensors],
        ["C2", 100_000, 10, "E1*C1", 1_000_000, *sensors],
        ["C3", 100_000, 10, "E3*C4", 1_000_000, *sensors],
        ["C4", 100_000, 10, None, None, *sensors],
        ["M1", 2_000_000, 100, None, None, *motors],
        ["M2", 2_000_000, 100, None, None, *motors],
    ]
    return [row[:columns] for row in rows]


def _gates(book: Book) -> list[list[str]]:
    top, control, either, both = map(book.tr, ("Drive lost", "Control lost", "OR", "AND"))
    return [
        ["Name", "Gate", "Inputs"],
        [top, either, f"M1; M2; {control}"],
        [control, both, "P1; P2; P3"],
        ["P1", either, "E1; C1; E3; C4"],
        ["P2", either, "E1; C1; E2; C3"],
        ["P3", either, "E3; C4; E2; C2"],
    ]


def fill(book: Book) -> None:
    title = "Motorisation with standby and shared spares"
    page = Page(book, "Motorisation", title, widths=(34, *[14] * 7), one_page=False)
    page.introduce(
        "Two motors, M1 and M2, must both run. Each is driven by its own electronics and sensor: E1 with "
        "C1, and E3 with C4. A third electronics unit, E2, sleeps until it has to replace either one, "
        "through the sensor C2 or C3. Repairs draw on three small stocks, which take weeks to refill.",
        "The block diagram and the fault tree assume that a spare is always on the shelf. The exact Markov "
        "model and the simulation count the wait for one, and find about a quarter more down time.",
    )
    stocked = sections.system_inputs(page, _table(book, 8), _LOGIC, _MISSION, _RUNS)
    sections.methods_side_by_side(page, stocked, "plain_gates")
    page.sheet.new_page(page.row + 1)
    sections.mission_curves(page, stocked)

    page = Page(book, "Standby", "The same system with unlimited spares", "standby_")
    page.introduce(
        "E2, C2 and C3 still sleep, failing ten times less often than when they run, but no repair waits for "
        "a spare. The gain over the block diagram is slight, since the two motors cause nearly all the down "
        "time. It shows in the control alone, on the Markov sheet."
    )
    standby = sections.system_inputs(page, _table(book, 5), _LOGIC, _MISSION, _RUNS)
    sections.methods_side_by_side(page, standby, "plain_gates")

    _independent(book)
    _markov(book, standby)
    tree = fault_tree(fault_tree_of(_table(book, 3), _gates(book)), book.tr)
    sections.add_pictures(book, {"Motorisation": sections.diagram(book, _table(book, 5), _LOGIC) + tree})


def _independent(book: Book) -> None:
    page = Page(book, "Independent", "The same system with independent units", "plain_")
    page.introduce(
        "Every unit runs all the time and is repaired on its own, so all four methods describe the same "
        "thing and must agree. The fault tree says the logic the other way round: P1, P2 and P3 are the "
        "loss of each way to drive the motors. The other sheets use these gates too."
    )
    names = sections.system_inputs(page, _table(book, 3), _LOGIC, _MISSION, _RUNS)
    page.inputs("gates", "Table of gates", _gates(book), 1, last_span=2)
    sections.methods_side_by_side(page, names, "plain_gates")
    sections.cut_sets(page, f"FT_CUTSETS({names.components},plain_gates)", 8)


def _markov(book: Book, standby: Names) -> None:
    page = Page(
        book, "Markov", "The generated Markov model", "markov_", (42, 12, *[11] * _STATES), landscape=True
    )
    page.introduce(
        "MARKOV_MATRIX turns a component table into a matrix of rates, which the MARKOV_ functions take like "
        "one typed by hand. Here it is applied to the control alone, without the motors, from the table of "
        "the Standby sheet."
    )
    control = f'{standby.components},"{_CONTROL}"'
    chain = f"MARKOV_MATRIX({control}),MARKOV_STATES({control})"
    page.results("Control alone", span=2)
    page.result("Unavailability, from the matrix", SCIENTIFIC, f"MARKOV_UNAVAIL({chain})", is_main=True)
    page.result("Unavailability, from the table", SCIENTIFIC, f"SYSTEM_UNAVAIL({control})")
    page.result("Unavailability if no unit slept", SCIENTIFIC, f"RBD_UNAVAIL({control})")
    page.result("Mean time to first failure, in hours", HOURS, f"SYSTEM_MTTF({control})")
    page.result("Number of states", WHOLE, f"ROWS(MARKOV_STATES({control}))-1")
    page.heading("The matrix of the three electronics units")
    page.introduce(
        "The whole matrix is too large for a page. This one is for E1, E2 and E3 only, two of which must "
        "work."
    )
    electronics = f'{standby.components},"KOFN(2; E1; E2; E3)"'
    matrix, states = f"MARKOV_MATRIX({electronics})", f"MARKOV_STATES({electronics})"
    numbers = range(1, _STATES + 1)

    def rates_to(state: int) -> Column:
        cells = [f"INDEX({matrix},{number + 1},{state + 1})" for number in numbers]
        return Column(Message("To {state}", state=state), "0.00E+00;-0.00E+00;", cells)

    texts = (page.translated(f"INDEX({states},{number + 1},1)", "All OK", "failed") for number in numbers)
    names = [f'"{number}  "&{text}' for number, text in enumerate(texts, 1)]
    works = Column("Works", WHOLE, [f"INDEX({states},{number + 1},2)" for number in numbers])
    page.grid(Column("Rates per hour from", cells=names), works, *map(rates_to, numbers))
