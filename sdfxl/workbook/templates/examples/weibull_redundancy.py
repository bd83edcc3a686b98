"""A unit that wears out: alone, redundant, replaced in time, or repaired."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Line, Page, Table
from sdfxl.workbook.templates.sections import CHANCE, HOURS, SIMULATED, looked_up

_RATE, _SHAPE, _MISSION = 5e-5, 2, 10_000


def fill(book: Book) -> None:
    _redundancy(book)
    _repair(book)


def _redundancy(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Redundancy", "Five ways to use a unit that wears out")
    page.text(
        "The unit has a Weibull life with a scale of 20,000 h and a shape of 2, so it fails more often as it "
        "ages. Alone, it survives 10,000 h about 78 times in 100.",
        "Over this mission a cold pair does best, because the second unit does not age while it waits. A "
        "vote of two out of three helps, but shortens the mean life. Replacing the unit every 5,000 h does "
        "as well as the vote, and gives the longest mean life of all.",
    )
    sections.how_to_use(page)
    table: Table = [
        ["Name", "Rate (/h)", "Shape", "Count", "Redundancy", "Replace every (h)"],
        *([name, _RATE, _SHAPE] for name in "ABC"),
        [tr("Cold"), _RATE, _SHAPE, 2, tr("passive")],
        [tr("Renewed"), _RATE, _SHAPE, None, None, 5000],
    ]
    names = sections.system_inputs(page, table, "A + B", _MISSION)
    logics = {
        "One unit": "A",
        "Active pair": "=logic",
        "Cold pair": tr("Cold"),
        "Two out of three": "KOFN(2; A; B; C)",
        "Preventive replacement": tr("Renewed"),
    }
    systems = sections.arrangements(page, names, logics)
    sections.lives_side_by_side(page, systems, HOURS, "h")
    page.heading("Reliability over three missions")
    rows = [
        [time, *(f"={each.at('SYSTEM_RELIABILITY', '$A{row}')}" for each in systems.values())]
        for time in sections.time_steps(f"3*{names.t}", 12)
    ]
    area = page.grid(
        [Column("Hours from the start", sections.TIME), *(Column(label, CHANCE) for label in systems)], rows
    )
    curves = {label: index for index, label in enumerate(systems, 1)}
    page.charts(sections.time_chart(page, "Reliability, exact", area, curves, high=1))


def _repair(book: Book) -> None:
    page = Page(book, "Repair", "The same unit, repaired when it fails", "repair_")
    page.text(
        "Each repair takes 2,000 h on average and leaves the unit as new. In the long run only the two means "
        "matter: the availability is the mean life over the sum of the mean life and the mean repair time. "
        "On the way there the curve dips a little, as the first units wear out at about the same age."
    )
    table: Table = [["Name", "Rate (/h)", "Shape", "Repair rate (/h)"], ["A", _RATE, _SHAPE, 5e-4]]
    names = sections.system_inputs(page, table, "A", 4 * _MISSION)
    summary, simulation = f"RBD_SUMMARY({names.system})", names.at("MC_SUMMARY", f"25*{names.t}")
    repair_time = f"={looked_up('Downtime', simulation)}/{looked_up('Failures', simulation)}"
    page.heading("Results")
    lines = [
        Line(
            "Long-run availability",
            [f"=RBD_AVAIL({names.system})", *names.simulated("Availability", f"25*{names.t}")],
            CHANCE,
            True,
        ),
        Line(
            "Mean availability over the mission",
            [f"={names.at('RBD_MEAN_AVAIL')}", *names.simulated("Mean availability")],
            CHANCE,
        ),
        Line("Mean life, in hours", [f"={looked_up('MUT', summary)}", names.simulated_life()], HOURS),
        Line("Mean repair time, in hours", [f"={looked_up('MDT', summary)}", repair_time], HOURS),
    ]
    page.results(["Measure", "Exact", *SIMULATED], lines)
    page.note("The simulation stands for the long run by going on for 25 missions.")
    sections.exact_and_simulated_curve(page, names, "Availability over time", "RBD_AVAIL", "MC_AVAIL", 16)
