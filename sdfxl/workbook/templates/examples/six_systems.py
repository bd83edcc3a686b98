"""Six ways to arrange the same units, laws other than the exponential, and many units in parallel."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, bar_chart
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import CHANCE, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import SIMULATED, Names, time_steps

_UNITS: Table = [["Name", "Rate (/year)"], ["A1", 1], ["A2", 1], ["B1", 5], ["B2", 5], ["C", 5]]
_LINKS = "IN A1, IN A2, A1 B1, A2 B2, A1 C, A2 C, C B1, C B2, B1 OUT, B2 OUT"
_BRIDGE = [["From", "To"], *(link.split() for link in _LINKS.split(", "))]
_UNITS_DOUBLED, _LINES_DOUBLED = "(A1 + A2) * (B1 + B2)", "A1*B1 + A2*B2"
_MISSION, _YEARS = 0.25, "0.0000"


def fill(book: Book) -> None:
    page = Page(book, "Six systems", "Six ways to arrange the same units")
    page.introduce(
        "A line needs a unit A, which fails once a year, and a unit B, which fails five times a year. "
        "Nothing is repaired. Doubling only the weak unit brings most of what doubling the whole line does, "
        "and doubling each unit beats doubling the line.",
        "The bridge joins two lines through a unit C, and falls between the last two. Best of all is a "
        "second line that stays off until the first fails: it doubles the mean life. Its table is on the "
        "next sheet.",
    )
    names = sections.system_inputs(page, _UNITS, _UNITS_DOUBLED, _MISSION, unit="year")
    logics = {
        "Series": "A1 * B1",
        "B doubled": "A1 * (B1 + B2)",
        "Line doubled": _LINES_DOUBLED,
        "Each unit doubled": Formula("=logic"),
    }
    systems = sections.arrangements(page, names, logics)
    page.inputs("bridge", "Links of the bridge", _BRIDGE)
    cold = names._replace(components="cold_components", logic="cold_logic")
    systems |= {"Bridge": names._replace(logic="bridge"), "Cold second line": cold}
    area = sections.lives_side_by_side(page, systems, _YEARS, "year")
    years = Axis(book.tr("Years"), low=0)
    page.place(bar_chart(book.tr("Mean life, exact"), area.column(0), area.column(5), years), height=260)

    _cold_line(book)
    _other_laws(book)
    _parallel(book)
    doubled, bridge = (sections.diagram(book, _UNITS, logic) for logic in (_UNITS_DOUBLED, _BRIDGE))
    sections.add_pictures(book, {"Each unit doubled": doubled, "Bridge": bridge})


def _life_results(page: Page, names: Names, label: str, format: str) -> None:
    page.results("Block diagram", "Exact", *SIMULATED)
    page.result(label, format, *names.compared("RBD_MTTF", "SYSTEM_MTTF"), is_main=True)
    reliabilities = names.compared("RBD_RELIABILITY", "SYSTEM_RELIABILITY")
    page.result("Reliability over the mission", CHANCE, *reliabilities)


def _cold_line(book: Book) -> None:
    page = Page(book, "Cold line", "A second line that waits", "cold_")
    page.introduce(
        "A2 and B2 are off while the first line works, and cannot fail then. The block diagram lets them "
        "run, so it gives the figure of the doubled line and understates this design by a quarter."
    )
    table: Table = [
        ["Name", "Rate (/year)", "Off when"],
        ["A1", 1],
        ["B1", 5],
        ["A2", 1, "A1*B1"],
        ["B2", 5, "A1*B1"],
    ]
    names = sections.system_inputs(page, table, _LINES_DOUBLED, _MISSION, unit="year")
    _life_results(page, names, "Mean life, in years", _YEARS)


def _other_laws(book: Book) -> None:
    page = Page(book, "Other laws", "A Weibull pair and a normal pair", "laws_", (32, 33, *[14] * 4))
    page.introduce(
        "Two active pairs are in series. The Weibull units fail at scattered ages and decide most lives; the "
        "normal units all wear out near 250 h, and cut off the longest ones."
    )
    table: Table = [
        ["Name", "Law", "Count", "Redundancy"],
        ["A", book.tr("WEIBULL(scale=100; shape=1.5)"), 2, book.tr("active")],
        ["B", "NORMAL(250; 20)", 2, book.tr("active")],
    ]
    names = sections.system_inputs(page, table, "A * B", 150)
    _life_results(page, names, "Mean life, in hours", "0.00")
    times = time_steps(f"2*{names.t}", 15)
    sections.exact_and_simulated_curve(page, names, "Reliability over time", "RBD_RELIABILITY", times)


def _parallel(book: Book) -> None:
    page = Page(book, "In parallel", "Mean life against the number of units", "parallel_")
    page.introduce(
        "With n units in active parallel, the mean life is that of one unit times 1 + 1/2 + … + 1/n. Each "
        "unit adds less than the one before: ten give less than three times the life of one, and it takes "
        "1,674 to give eight times."
    )
    table: Table = [["Name", "Rate (/h)", "Count", "Needed"], ["A", 0.1, 10, 1]]
    names = sections.system_inputs(page, table, "A", 30)
    _life_results(page, names, "Mean life, in hours", "0.00")
    page.heading("Mean life against the number of units")
    grid = page.grid(
        Column("Units in parallel", WHOLE, (1, 2, 3, 5, 10, 30, 100, 300, 1674, 5000)),
        Column("Mean life, exact (h)", "0.00", names.sweep('"A"', '"Count"', "mttf")),
    )
    axes = Axis("Units in parallel", WHOLE, log=True), Axis("Hours", low=0)
    page.place(page.chart("Mean life, exact", *axes, grid, {"Exact": 1}, "line and points"))
