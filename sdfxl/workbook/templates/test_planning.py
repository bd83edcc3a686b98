"""The small calculations of tests and field returns, on one page."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Line, Page
from sdfxl.workbook.templates.sections import FIGURE, HOURS, looked_up

_CONFIDENCE = Column("Confidence, one-sided", "0%")


def fill(book: Book) -> None:
    page = Page(book, "Test planning", "Tests and field returns", widths=[16] * 6)
    sections.how_to_use(page)
    page.heading("A constant rate from few or no failures")
    given = "A{row},B{row},C{row}"
    bounds = [f"=RATE_LOWER({given})", f"=RATE_UPPER({given})", "=1/E{row}"]
    columns = [Column("Failures seen", WHOLE), Column("Hours of all units", HOURS), _CONFIDENCE]
    columns += [Column("Lowest rate (/h)", SCIENTIFIC), Column("Highest rate (/h)", SCIENTIFIC)]
    page.grid(
        [*columns, Column("MTBF shown (h)", HOURS)], [[0, 1e6, 0.6, *bounds], [2, 80_000, 0.9, *bounds]]
    )

    page.heading("How long to test, to show an MTBF")
    allowed = Column("Failures allowed", WHOLE)
    page.grid(
        [Column("MTBF to show (h)", HOURS), _CONFIDENCE, allowed, Column("Hours of all units", HOURS)],
        [[5000, 0.9, failures, "=A{row}*RATE_UPPER(C{row},1,B{row})"] for failures in (0, 1, 2)],
    )

    page.heading("How many units to test, to show a reliability")
    columns = [
        Column("Reliability to show", "0.0%"),
        _CONFIDENCE,
        allowed,
        Column("Test time, in lives", "0.0"),
    ]
    units = "=DEMO_UNITS(A{row},B{row},C{row},D{row},E{row})"
    page.grid(
        [*columns, Column("Weibull shape", "0.00"), Column("Units to test", WHOLE)],
        [[0.9, 0.9, failures, lives, 2, units] for failures, lives in ((0, 1), (1, 1), (0, 2))],
    )
    page.note("Testing each unit for longer than its required life takes fewer units, if the shape is known.")

    page.heading("Weibayes: the scale from few or no failures, when the shape is known")
    scales = ["=WEIBAYES(returns,A{row},B{row})", "=C{row}*(-LN(0.9))^(1/A{row})"]
    columns = [Column("Weibull shape", "0.00"), _CONFIDENCE, Column("Lowest scale (h)", HOURS)]
    page.grid([*columns, Column("Lowest B10 (h)", HOURS)], [[2, 0.9, *scales]])
    page.row += 1
    page.inputs("returns", [["Time (h)", "Failed", "Count"], [400, 1, 1], [900, 1, 1], [1200, 0, 8]], 2)

    growth = Page(book, "Reliability growth", "Reliability growth (Crow-AMSAA)")
    growth.text("Give the running time of one system, from the start of the test, at each of its failures.")
    times = (25, 80, 190, 260, 400, 720, 1050, 1630)
    growth.inputs("failure_times", [["Failure at (h)"], *([time] for time in times)], 12)
    growth.settings({"End of test (h)": ("test_end", 2000)}, span=1)
    growth.heading("Results")
    fit = "GROWTH_FIT(failure_times,test_end)"
    lines = [
        Line("Shape", [f"={looked_up('Shape', fit, column)}" for column in (2, 3, 4)], FIGURE),
        Line("Lambda", [f"={looked_up('Lambda', fit)}"], FIGURE),
        Line("Current MTBF (h)", [f"={looked_up('Current MTBF', fit)}"], HOURS, True),
    ]
    growth.results(["Measure", "Estimate", *sections.SIMULATED[1:]], lines)
    growth.note("Failures are growing rarer if the shape, and its upper bound too, are below 1.")
