"""A unit that wears out: alone, redundant, replaced in time, or repaired."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import CHANCE, HOURS
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import HERE, SIMULATED, TIME_AXIS, looked_up, time_steps, with_bounds

_RATE, _SHAPE, _MISSION = 5e-5, 2, 10_000


def fill(book: Book) -> None:
    _redundancy(book)
    _repair(book)


def _redundancy(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Redundancy", "Five ways to use a unit that wears out")
    page.introduce(
        "The unit has a Weibull life with a scale of 20,000 h and a shape of 2, so it fails more often as it "
        "ages. Alone, it survives 10,000 h about 78 times in 100.",
        "Over this mission a cold pair does best, because the second unit does not age while it waits. A "
        "vote of two out of three helps, but shortens the mean life. Replacing the unit every 5,000 h does "
        "as well as the vote, and gives the longest mean life of all.",
    )
    table: Table = [
        ["Name", "Rate (/h)", "Shape", "Count", "Redundancy", "Replace every (h)"],
        *([name, _RATE, _SHAPE] for name in "ABC"),
        [tr("Cold"), _RATE, _SHAPE, 2, tr("passive")],
        [tr("Renewed"), _RATE, _SHAPE, None, None, 5000],
    ]
    names = sections.system_inputs(page, table, "A + B", _MISSION)
    logics = {
        "One unit": "A",
        "Active pair": Formula("=logic"),
        "Cold pair": tr("Cold"),
        "Two out of three": "KOFN(2; A; B; C)",
        "Preventive replacement": tr("Renewed"),
    }
    systems = sections.arrangements(page, names, logics)
    sections.lives_side_by_side(page, systems)
    page.heading("Reliability over three missions")
    columns = (Column(label, CHANCE, each.at("SYSTEM_RELIABILITY", HERE)) for label, each in systems.items())
    grid = page.grid(time_steps(f"3*{names.t}", 12), *columns)
    curves = {label: index for index, label in enumerate(systems, 1)}
    page.place(page.chart("Reliability, exact", TIME_AXIS, Axis(high=1), grid, curves))


def _repair(book: Book) -> None:
    page = Page(book, "Repair", "The same unit, repaired when it fails", "repair_")
    page.introduce(
        "Each repair takes 2,000 h on average and leaves the unit as new. In the steady state only the two "
        "means matter: the availability is MTTF / (MTTF + MTTR). "
        "On the way there the curve dips a little, as the first units wear out at about the same age."
    )
    table: Table = [["Name", "Rate (/h)", "Shape", "Repair rate (/h)"], ["A", _RATE, _SHAPE, 5e-4]]
    names = sections.system_inputs(page, table, "A", 4 * _MISSION)
    summary, simulation = names.call("RBD_SUMMARY"), names.at("MC_SUMMARY", f"25*{names.t}")
    page.results("Exact", *SIMULATED)
    lasting = names.call("RBD_AVAIL"), *with_bounds("Availability", simulation)
    page.result("Steady-state availability", CHANCE, *lasting, is_main=True)
    page.result("Mean availability over the mission", CHANCE, *names.compared("RBD_MEAN_AVAIL"))
    page.result("Mean life, in hours", HOURS, looked_up("MUT", summary), names.call("MC_MTTF"))
    repair_time = f"{looked_up('Downtime', simulation)}/{looked_up('Failures', simulation)}"
    page.result("Mean repair time, in hours", HOURS, looked_up("MDT", summary), repair_time)
    page.note("The simulation stands for the steady state by going on for 25 missions.")
    times = time_steps(names.t, 16)
    sections.exact_and_simulated_curve(page, names, "Availability over time", "RBD_AVAIL", times)
