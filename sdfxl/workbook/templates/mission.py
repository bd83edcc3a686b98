"""The starter: a mission whose logic and stress change from phase to phase."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import bar_chart
from sdfxl.workbook.style import NINES, PLAIN, SCIENTIFIC
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import BOUNDS, SMALL_AXIS

_WIDTHS = (22, 27, 14, 14, 14, 14, 14)
_ROWS = 8


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Mission", "Reliability of a mission in phases", widths=_WIDTHS)
    page.introduce(
        "Replace the example with your components, then list the phases in order, with what must work in "
        "each. A unit keeps its age and its failures from phase to phase, whether or not it is needed.",
        "Stress makes every life run that many times as fast. To stress one component alone, insert a column "
        "with its name as header. A duration of 0 is a check at one instant. For a phase that needs "
        "nothing, type a dash (-) as its logic.",
    )
    engines, power = tr("Engines"), tr("Power")
    rows: Table = [
        ["Name", "Label", "MTTF (h)", "Shape", "Count", "Needed"],
        ["E1", tr("Left engine"), 3000, 1.2],
        ["E2", tr("Right engine"), 3000, 1.2],
        ["G", tr("Generators"), 2000, None, 2, 1],
        ["B", tr("Battery"), 5000],
        ["NAV", tr("Navigation computers"), 1500, None, 3, 2],
        ["CAM", tr("Camera"), 8000],
    ]
    phases: Table = [
        ["Phase", "Duration (h)", "Stress", "Logic"],
        [tr("Take-off"), 0.2, 10, "E1 * E2 * G * NAV"],
        [tr("Outbound"), 4, None, f"{engines} * G * NAV"],
        [tr("Survey"), 12, None, f"{engines} * G * NAV * CAM"],
        [tr("Return"), 4, None, f"{engines} * {power} * NAV"],
        [tr("Landing"), 0.3, 5, f"E1 * E2 * {power} * NAV"],
    ]
    page.inputs("components", "Component table", rows, 3)
    page.inputs("phases", "Table of phases", phases, _ROWS + 1 - len(phases), last_span=len(_WIDTHS) - 3)
    sections.blocks(page, [[engines, "E1 + E2"], [power, "G + B"]], 2)
    page.settings(sections.sampling(200_000), span=1)

    page = Page(book, "Results", "Results phase by phase", widths=(24, *[19] * 4))
    first = {1: Column("Phase"), 2: Column("End (h)", PLAIN)}
    reliability = Column("Reliability", NINES)
    page.heading("Exact")
    chances = {3: Column("Failure in the phase", SCIENTIFIC), 4: Column("Unreliability", SCIENTIFIC)}
    exact = page.listing("SYSTEM_MISSION(components,phases,logic)", first | chances | {5: reliability}, _ROWS)
    page.heading("Simulation")
    bounds = {at: Column(title, NINES) for at, title in enumerate(BOUNDS, 4)}
    page.listing("MC_MISSION(components,phases,logic,runs,seed)", first | {3: reliability} | bounds, _ROWS)
    page.note(
        "Units that both wear out and are repaired or held in standby have no exact solution: the exact "
        "cells then show an error, and the simulation still holds."
    )
    page.place(bar_chart(tr("Failure in the phase"), exact.column(0), exact.column(2), SMALL_AXIS))
