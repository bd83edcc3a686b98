"""A pumping station with standby and five stocks, whose downtime is nearly all the wait for a spare."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import NINES, PERCENT, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import SIMULATED

_HEADER = ["Name", "Label", "MTTF (h)", "MTTR (h)", "Off when", "Stock", "Spares", "TAT (days)"]
_WIDTHS = (22, 24, 11, 10, 18, 12, 11, 11, 12, 12)
_HOURS = "#,##0.0"


def _table(book: Book) -> Table:
    tr = book.tr
    rows: Table = [
        ["GRID", tr("Public grid"), 8760, 2],
        ["TR1", tr("Transformer"), 400_000, 72],
        ["GE1", tr("Diesel generator"), 3000, 12, "GRID * TR1"],
        ["LVS", tr("Main switchboard"), 500_000, 24],
        ["PLC", tr("Programmable controller"), 150_000, 4, None, tr("Controllers"), 1, 30, 4000, 3],
        ["LT1", tr("Level sensor"), 200_000, 4, None, tr("Sensors"), 1, 20, 900, 3],
        ["LT2", tr("Level sensor"), 200_000, 4, None, tr("Sensors")],
        ["SC1", tr("Screen"), 15_000, 16],
        ["SC2", tr("Screen"), 15_000, 16],
    ]
    for train, off in ((101, None), (102, None), (103, "Train A * Train B")):
        parts: Table = [
            [f"P-{train}", tr("Lift pump"), 12_000, 24, off, tr("Lift pumps"), 1, 90, 25_000, 3],
            [f"M-{train}", tr("Electric motor"), 60_000, 16, off, tr("Motors"), 1, 60, 8000, 3],
            [f"VF-{train}", tr("Speed drive"), 80_000, 6, off, tr("Drives"), 1, 45, 5000, 3],
            [f"NRV-{train}", tr("Check valve"), 250_000, 8, off],
        ]
        rows += parts if train == 101 else [part[:6] for part in parts]  # a stock is described once
    rows += [
        ["P-201", tr("Seal water pump"), 20_000, 8],
        ["P-202", tr("Seal water pump"), 20_000, 8, "P-201"],
        ["XV1", tr("Delivery valve"), 300_000, 12],
        ["SV1", tr("Surge vessel"), 400_000, 24],
    ]
    return [[*_HEADER, "Spare cost", "Max spares"], *rows]


def _blocks(book: Book) -> Table:
    names = ("Power", "Control system", "Screening", "Lifting", "Seal water")
    power, control, screening, lifting, sealing = map(book.tr, names)
    return [
        ["Station", " * ".join([power, control, screening, lifting, sealing, "XV1", "SV1"])],
        [power, "(GRID * TR1 + GE1) * LVS"],
        [control, "PLC * (LT1 + LT2)"],
        [screening, "SC1 + SC2"],
        [lifting, "KOFN(2; Train A; Train B; Train C)"],
        *([f"Train {x}", f"P-{n} * M-{n} * VF-{n} * NRV-{n}"] for n, x in enumerate("ABC", 101)),
        [sealing, "P-201 + P-202"],
    ]


def fill(book: Book) -> None:
    page = Page(book, "Station", "A pumping station and its spares", widths=_WIDTHS)
    page.introduce(
        "Two of three pump trains must run, and the third waits in standby. Five kinds of part have one "
        "spare each, and take weeks to come back. The block diagram, which never waits for a spare, finds 32 "
        "times too little downtime."
    )
    page.inputs("components", "Component table", _table(book), 1)
    sections.blocks(page, _blocks(book), 1)
    settings = {"Mission time (h)": ("mission", 87_600), **sections.sampling(5000), "Target": ("", 0.999)}
    page.settings(settings, span=1)
    names = sections.names_on(page)
    input_check(page)

    page = Page(book, "Results", "Downtime, its causes, and what a spare pump brings")
    lasting = names.call("RBD_UNAVAIL"), names.call("SYSTEM_UNAVAIL")
    page.results("Block diagram", "Exact", *SIMULATED)
    page.result("Steady-state availability", NINES, *(f"1-{each}" for each in lasting), is_main=True)
    page.result("Hours down a year", _HOURS, *(f"8760*{each}" for each in lasting))
    means = names.compared("RBD_MEAN_AVAIL", "SYSTEM_MEAN_AVAIL")
    page.result("Mean availability over the mission", NINES, *means)
    page.heading("Share of the downtime, by cause")
    titles = ("Failure of", "All causes", "In repair", "Waiting for a spare", "Waiting for a repairer")
    cells = ([f"INDEX({names.at('MC_DOWNTIME')},{row},{at})" for row in range(2, 8)] for at in range(1, 6))
    page.grid(*map(Column, titles, ("", *[PERCENT] * 4), cells))
    page.heading("The stock of lift pumps")
    sections.availability_sweep(page, Column("Spare units", WHOLE, (1, 2, 3)), '"P-101"', '"Spares"', _HOURS)
    page.note(
        "For the cheapest stock that reaches 99.9 %, give SYSTEM_OPTIMIZE the two tables, the measure "
        "availability and the target 0.999. The search takes some seconds."
    )
    diagram = sections.diagram(book, _table(book), [["Name", "Logic"], *_blocks(book)])
    sections.add_pictures(book, {"Station": diagram})
