"""A safety function: sensors, logic solver and final elements, from the figures of their safety manuals."""

from sdfxl.engines.analysis.sil import NOT_ASSESSED
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, bar_chart
from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import PERCENT, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import BLANK, Column, Page, Table, or_blank
from sdfxl.workbook.templates.sections import looked_up

_ROOM = 12
_SUBSYSTEMS = ("Sensors", "Logic solver", "Final elements")
_LEVEL = '[=0]"–";"SIL "0'
_COLUMNS = {
    "Name": "",
    "Label": "",
    "MooN": "The vote of the row's identical units: 2oo3 trips on two of three. Blank: one unit.",
    "Element type": "A or B, from the safety manual. Blank: B.",
    "λDU (FIT)": "Dangerous failures that stay hidden until a test. One FIT is one failure in 1e9 hours.",
    "λDD (FIT)": "Dangerous failures that diagnostics see at once, and that are then repaired in MTTR.",
    "λS (FIT)": "Safe failures, detected or not. They count for the SFF and for spurious trips.",
    "CCF group": "",
    "β": "The share of hidden and safe failures that strike all the units of the row or group at once.",
    "βD": "The same for detected failures. Blank: β.",
    "MTTR (h)": "Mean time to restore, after a diagnosis or after a test.",
    "Test every (h)": "",
    "Test coverage": "The share of λDU that a proof test finds. Blank: all.",
    "Overhaul every (h)": "When the failures that tests miss are found. Blank: never.",
    "Partial coverage": "The share of λDU that a partial stroke test finds too.",
    "Partial test every (h)": "The time between two partial tests.",
    "Test duration (h)": "The time for which each unit is bypassed, in turn, at each proof test.",
}
"""Each header, with its note if the usual one will not do."""


def fill(book: Book) -> None:
    logic = _inputs(book)
    page = Page(book, "Results", "Verification of the safety function", widths=(44, *[12] * 7))
    _levels(page)
    page.heading("Share of each subsystem")
    first = page.row + 1
    blocks = (logic._replace(top=logic.top + at, bottom=logic.top + at, left=2) for at in (2, 3, 4))
    calls = [f"SIL_SUMMARY(components,{block.reference},mission)" for block in blocks]
    area = page.grid(
        Column("Part of the function", cells=_SUBSYSTEMS, are_labels=True),
        Column("PFDavg", SCIENTIFIC, [looked_up("PFDavg", call) for call in calls]),
        Column("Share of PFDavg", PERCENT, f"$B{{row}}/SUM($B${first}:$B${first + 2})"),
        Column("HFT", WHOLE, [or_blank(looked_up("HFT", call)) for call in calls]),
        Column("Route 1H", _LEVEL, [or_blank(looked_up("Route 1H", call)) for call in calls]),
    )
    shares = bar_chart(page.tr("Share of PFDavg"), area.column(0), area.column(2), Axis(format="0%", low=0))
    page.place(shares, height=160)
    page.heading("Each row alone, exact and by IEC 61508-6 Annex B")
    figures = [Column(title, SCIENTIFIC) for title in ("PFDavg", "IEC PFDavg", "PFH", "IEC PFH")]
    levels = [Column("SFF", PERCENT), Column("HFT", WHOLE), Column("Route 1H", _LEVEL)]
    columns = [Column("Row of the table"), *figures, *levels]
    page.listing("SIL_ROWS(components,mission)", dict(enumerate(columns, 1)), _ROOM, gaps=range(3, 9))
    page.note(
        "Annex B has no place for partial tests or bypasses, and its PFH counts undetected failures only. "
        "sdfxl report on this file draws PFD(t) against the SIL bands, and lists the cut sets."
    )


def _levels(page: Page) -> None:
    def add(label: str, item: str, format: str, is_main: bool = False) -> str:
        value = looked_up(item, "SIL_SUMMARY(components,logic,mission)")
        page.result(label, format, or_blank(value), is_main=is_main)
        return f"$B${page.row - 1}"

    page.results("Value")
    add("PFDavg", "PFDavg", SCIENTIFIC, is_main=True)
    add("Risk reduction factor (RRF)", "RRF", WHOLE)
    by_pfd = add("Level by PFDavg, in low demand", "SIL PFD", _LEVEL)
    by_architecture = add("Level by architecture, route 1H", "Route 1H", _LEVEL)
    lower = f"IF(ISNUMBER({by_architecture}),MIN({by_pfd},{by_architecture}),{BLANK})"
    page.result("The lower of the two", _LEVEL, lower, is_main=True)
    add("Level by architecture, route 2H", "Route 2H", _LEVEL)
    add("PFH, per hour", "PFH", SCIENTIFIC)
    add("Level by PFH, in high demand", "SIL PFH", _LEVEL)
    add("Spurious trips, per hour", "Spurious trip rate", SCIENTIFIC)
    page.note(NOT_ASSESSED)


def _inputs(book: Book) -> Area:
    """Returns the table of the logic."""
    tr = book.tr
    page = Page(book, "Safety function", "Safety function", widths=(20, 24, *[10.5] * 15), landscape=True)
    page.introduce(
        "Copy each device's figures from its safety manual, and say how it is tested on your site. The "
        "figures below are made up. Then write each subsystem's logic: * is AND, + is OR, and KOFN(2; A; B; "
        "C) a vote."
    )
    solenoid = [tr("Solenoid valve"), None, "A", 190, 0, 450, "SOV", 0.1, None, 24, 8760, 0.95, 87600]
    valve = [tr("Valve and actuator"), None, "A", 1200, 0, 500, "XV", 0.1, None, 24, 8760, 0.8, 87600]
    rows: Table = [
        ["PT", tr("Pressure transmitters"), "2oo3", "B", 40, 280, 90, None, 0.05, 0.025, 8, 8760, 0.9, 87600],
        ["PLC", tr("Safety controller"), "1oo1", "B", 5, 900, 600, None, None, None, 8, 87600],
        *([name, *solenoid] for name in ("SOV1", "SOV2")),
        *([name, *valve, 0.6, 730] for name in ("XV1", "XV2")),
    ]
    area = page.inputs("components", "Component table", [list(_COLUMNS), *rows], _ROOM - len(rows))
    for cell, note in zip(page.sheet.worksheet[area.top], _COLUMNS.values(), strict=False):
        page.explain(cell, note)
    page.drop_down(area.column(2), ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4"))
    names = [tr(name) for name in _SUBSYSTEMS]
    blocks = [
        [tr("Safety function"), " * ".join(names)],
        *map(list, zip(names, ("PT", "PLC", "SOV1 * XV1 + SOV2 * XV2"), strict=True)),
    ]
    logic = page.inputs("logic", "Subsystems", [["Name", "Logic"], *blocks], last_span=5)
    page.settings({"Mission time (h)": ("mission", 175_200), "Target": ("", "SIL 2")}, span=1)
    input_check(page)
    return logic
