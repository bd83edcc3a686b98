"""The small calculations of tests and field returns, on one page."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import FIGURE, HOURS, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import BOUNDS, looked_up, with_bounds

_CONFIDENCE = "Confidence, one-sided"
_PER_CENT = "0.0###%"
"""Shows 99.99 % as it was typed."""


def fill(book: Book) -> None:
    page = Page(book, "Test planning", "Tests and field returns", widths=[17] * 6)
    page.introduce()
    page.heading("A constant rate from few or no failures")
    page.grid(
        Column("Failures seen", WHOLE, [0, 2]),
        Column("Hours of all units", HOURS, [1e6, 80_000]),
        Column(_CONFIDENCE, _PER_CENT, [0.6, 0.9]),
        Column("Lowest rate (/h)", SCIENTIFIC, "RATE_LOWER(A{row},B{row},C{row})"),
        Column("Highest rate (/h)", SCIENTIFIC, "RATE_UPPER(A{row},B{row},C{row})"),
        Column("MTBF shown (h)", HOURS, "1/E{row}"),
    )
    page.heading("How long to test, to show an MTBF")
    page.grid(
        Column("MTBF to show (h)", HOURS, [5000] * 3),
        Column(_CONFIDENCE, _PER_CENT, [0.9] * 3),
        Column("Failures allowed", WHOLE, [0, 1, 2]),
        Column("Hours of all units", HOURS, "A{row}*RATE_UPPER(C{row},1,B{row})"),
    )
    page.heading("How many units to test, to show a reliability")
    page.grid(
        Column("Reliability to show", _PER_CENT, [0.9] * 3),
        Column(_CONFIDENCE, _PER_CENT, [0.9] * 3),
        Column("Failures allowed", WHOLE, [0, 1, 0]),
        Column("Test time, in lives", "General", [1, 1, 2]),
        Column("Weibull shape", "0.00", [2] * 3),
        Column("Units to test", WHOLE, "DEMO_UNITS(A{row},B{row},C{row},D{row},E{row})"),
    )
    page.note("Testing each unit for longer than its required life takes fewer units, if the shape is known.")
    page.heading("Weibayes: the scale from few or no failures, when the shape is known")
    page.grid(
        Column("Weibull shape", "0.00", [2]),
        Column(_CONFIDENCE, _PER_CENT, [0.9]),
        Column("Lowest scale (h)", HOURS, "WEIBAYES(returns,A{row},B{row})"),
        Column("Lowest B10 (h)", HOURS, "C{row}*(-LN(0.9))^(1/A{row})"),
    )
    returns: Table = [["Time (h)", "Failed", "Count"], [400, 1, 1], [900, 1, 1], [1200, 0, 8]]
    page.inputs("returns", "Life data for Weibayes", returns, 2)

    page = Page(book, "Reliability growth", "Reliability growth (Crow-AMSAA)")
    page.introduce(
        "Give the running time of one system, from the start of the test, at each of its failures."
    )
    times = (25, 80, 190, 260, 400, 720, 1050, 1630)
    page.inputs("failure_times", "Failure times", [["Failure at (h)"], *([time] for time in times)], 12)
    page.settings({"End of test (h)": ("test_end", 2000)}, span=1)
    fit = "GROWTH_FIT(failure_times,test_end)"
    page.results("Estimate", *BOUNDS)
    page.result("Shape", FIGURE, *with_bounds("Shape", fit))
    page.result("Lambda", FIGURE, looked_up("Lambda", fit))
    page.result("Current MTBF (h)", HOURS, looked_up("Current MTBF", fit), is_main=True)
    page.note("Failures are growing rarer if the shape, and its upper bound too, are below 1.")
