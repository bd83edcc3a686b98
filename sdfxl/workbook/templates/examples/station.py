"""A pumping station with standby and five stocks, whose downtime is nearly all the wait for a spare."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import PERCENT, WHOLE
from sdfxl.workbook.templates import drawings, sections
from sdfxl.workbook.templates.page import Column, Line, Page, Table
from sdfxl.workbook.templates.sections import NINES, looked_up

_HEADER = ["Name", "Label", "MTTF (h)", "MTTR (h)", "Off when", "Stock", "Spares", "TAT (days)"]
_WIDTHS = (20, 26, 11, 10, 18, 12, 11, 11, 12, 12)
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
        ["Name", "Logic"],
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
    page.text(
        "Two of three pump trains must run, and the third waits in standby. Five kinds of part have one "
        "spare each, and take weeks to come back. The block diagram, which never waits for a spare, finds 32 "
        "times too little downtime."
    )
    sections.how_to_use(page)
    page.heading("Component table")
    page.inputs("components", _table(book), 1)
    names = sections.blocks_and_settings(page, _blocks(book), 1, 87_600, 5000, 0.999)
    sections.input_check(page, names)

    page = Page(book, "Results", "Downtime, its causes, and what a spare pump brings")
    lasting = [f"RBD_UNAVAIL({names.system})", f"SYSTEM_UNAVAIL({names.system})"]
    simulated = [looked_up("Mean availability", names.at("MC_SUMMARY"), column) for column in (2, 3, 4)]
    means = [names.at("RBD_MEAN_AVAIL"), names.at("SYSTEM_MEAN_AVAIL"), *simulated]
    lines = [
        Line("Long-run availability", [f"=1-{each}" for each in lasting], NINES, True),
        Line("Hours down a year", [f"=8760*{each}" for each in lasting], _HOURS),
        Line("Mean availability over the mission", [f"={each}" for each in means], NINES),
    ]
    page.heading("Results")
    page.results(["Measure", "Block diagram", "Exact", *sections.SIMULATED], lines)
    page.heading("Share of the downtime, by cause")
    titles = ("All causes", "In repair", "Waiting for a spare", "Waiting for a repairer")
    columns = {1: Column("Failure of")} | {at: Column(title, PERCENT) for at, title in enumerate(titles, 2)}
    rows = [[f"=INDEX({names.at('MC_DOWNTIME')},{row},{at})" for at in columns] for row in range(2, 8)]
    page.grid(list(columns.values()), rows)
    page.heading("The stock of lift pumps")
    sweep = f'=SYSTEM_SWEEP({names.system},"P-101","Spares",$A{{row}},"availability")'
    page.grid(
        [
            Column("Spare units", WHOLE),
            Column("Long-run availability", NINES),
            Column("Hours down a year", _HOURS),
        ],
        [[spares, sweep, "=8760*(1-B{row})"] for spares in (1, 2, 3)],
    )
    page.note(
        "For the cheapest stock that reaches 99.9 %, give SYSTEM_OPTIMIZE the two tables, the measure "
        "availability and the target 0.999. The search takes some seconds."
    )
    drawings.add_pictures(book, drawings.blocks_of(book, _table(book), _blocks(book)))
