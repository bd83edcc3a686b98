"""The parts that several workbooks share: a system's inputs, its results by each method, its curves."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from openpyxl.utils import get_column_letter

from sdfxl.functions.arguments import system_of
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis
from sdfxl.workbook.pictures import Picture, block_diagram, picture_sheet
from sdfxl.workbook.sheet import Area, Formula
from sdfxl.workbook.style import BODY, CHANCE, FIGURE, GREY, HOURS, INPUT, NINES, PLAIN, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates.page import RULED_HEADER, Column, Page, Table

BOUNDS = ("Low, 95 %", "High, 95 %")
SIMULATED = ("Simulation", *BOUNDS)
HERE = "$A{row}"
"""The first cell of a grid's row."""
TIME_AXIS = Axis("Hours", PLAIN, low=0)
SMALL_AXIS = Axis(format="0.0E+00")
_RATIO = "[>=1000000]0.000E+00;#,##0.00"
_MEASURES = {"RELIABILITY": "Reliability", "AVAIL": "Availability", "MEAN_AVAIL": "Mean availability"}
"""The rows of MC_SUMMARY, by the end of the exact functions' names."""
_RATE = "0.00E+00"


class Names(NamedTuple):
    """The named ranges of one system, as arguments of a formula."""

    components: str
    logic: str
    t: str
    runs: str
    seed: str

    def call(self, function: str, *arguments: str) -> str:
        sampling = (self.runs, self.seed) if function.startswith("MC_") else ()
        return f"{function}({','.join([self.components, self.logic, *arguments, *sampling])})"

    def at(self, function: str, t: str = "") -> str:
        """A function of the system at the mission time, or at `t`."""
        return self.call(function, t or self.t)

    def simulated(self, measure: str, t: str = "") -> list[str]:
        return with_bounds(measure, self.at("MC_SUMMARY", t))

    def compared(self, *functions: str) -> list[str]:
        """Functions that give one measure, then its simulation, with bounds unless it is the MTTF."""
        measure = functions[0].partition("_")[2]
        if measure == "MTTF":
            return [*map(self.call, (*functions, "MC_MTTF"))]
        return [*map(self.at, functions), *self.simulated(_MEASURES[measure])]

    def sweep(self, row: str, column: str, measure: str, *t: str) -> str:
        """The measure when that cell of the table takes the first value of a grid's row."""
        return self.call("SYSTEM_SWEEP", row, column, HERE, f'"{measure}"', *t)


def looked_up(item: str, call: str, column: int = 2) -> str:
    return f'VLOOKUP("{item}",{call},{column},FALSE)'


def with_bounds(item: str, call: str) -> list[str]:
    return [looked_up(item, call, column) for column in (2, 3, 4)]


def names_on(page: Page) -> Names:
    return Names(*(page.prefix + name for name in ("components", "logic", "mission", "runs", "seed")))


def system_inputs(
    page: Page,
    table: Table,
    logic: str,
    t: float | None,
    runs: int = 100_000,
    more: Mapping[str, tuple[str, Any]] | None = None,
    spare: int = 1,
    unit: str = "h",
    heading: str = "Component table",
) -> Names:
    page.inputs("components", heading, table, spare)
    mission = {} if t is None else {f"Mission time ({unit})": ("mission", t)}
    page.settings({"Logic": ("logic", logic), **(more or {}), **mission, **sampling(runs)})
    return names_on(page)


def sampling(runs: int) -> dict[str, tuple[str, Any]]:
    return {"Runs": ("runs", runs), "Seed": ("seed", 0)}


def blocks(page: Page, rows: Table, spare: int) -> None:
    """Logic as a table of named blocks."""
    page.inputs("logic", "Table of blocks", [["Name", "Logic"], *rows], spare, len(page.widths) - 1)


def methods_side_by_side(page: Page, names: Names, gates: str = "") -> None:
    """With `gates`, the name of the same system's fault tree, that method has a column too."""

    def add(label: str, format: str, block: str, tree: str, *others: str, is_main: bool = False) -> None:
        page.result(label, format, block, *([tree] if gates else []), *others, is_main=is_main)

    call, tree = names.call, f"{names.components},{gates}"
    page.results("Block diagram", *(["Fault tree"] if gates else []), "Exact", *SIMULATED)
    up = call("RBD_AVAIL"), f"1-FT_PROB({tree})", call("SYSTEM_AVAIL")
    add("Steady-state availability", NINES, *up, is_main=True)
    add(
        "Steady-state unavailability",
        SCIENTIFIC,
        call("RBD_UNAVAIL"),
        f"FT_PROB({tree})",
        call("SYSTEM_UNAVAIL"),
    )
    mean = (
        names.at("RBD_MEAN_AVAIL"),
        f"1-FT_MEAN_PROB({tree},{names.t})",
        *names.compared("SYSTEM_MEAN_AVAIL"),
    )
    add("Mean availability over the mission", NINES, *mean, is_main=True)
    last = names.at("RBD_AVAIL"), f"1-FT_PROB({tree},{names.t})", *names.compared("SYSTEM_AVAIL")
    add("Availability at the end of the mission", NINES, *last)
    add("Reliability, with repairs", CHANCE, "", "", *names.compared("SYSTEM_RELIABILITY"))
    add("Reliability, with no repair", CHANCE, names.at("RBD_RELIABILITY"), "")
    for label, item in (("Mean up time, in hours", "MUT"), ("Mean down time, in hours", "MDT")):
        add(label, HOURS, looked_up(item, call("RBD_SUMMARY")), "", looked_up(item, call("SYSTEM_SUMMARY")))
    page.note(
        "The block diagram takes units as independent: dormant units run, and spares and repairers are "
        "unlimited. The exact model and the simulation keep every column of the table. Reliability is the "
        "probability of no system failure during the mission."
    )


def time_steps(t: str, points: int = 10) -> Column:
    return Column("Hours from the start", PLAIN, [f"{t}*{step}/{points}" for step in range(points + 1)])


def _simulated_curve(page: Page, names: Names, function: str, times: Column) -> list[str]:
    """From one simulation for all the times of the grid that is about to be written."""
    count = len(times.cells)
    call = names.at(function, page.define("times", page.sheet.area(page.row + 1, 1, count)))
    return [f"INDEX({call},{index + 1},1)" for index in range(count)]


def mission_curves(page: Page, names: Names) -> None:
    page.heading("Over the mission")
    times = time_steps(names.t)
    simulated = [f"1-{each}" for each in _simulated_curve(page, names, "MC_MEAN_AVAIL", times)]
    grid = page.grid(
        times,
        Column("Mean unavailability, block diagram", SCIENTIFIC, names.at("RBD_MEAN_UNAVAIL", HERE)),
        Column("Mean unavailability, exact", SCIENTIFIC, f"1-{names.at('SYSTEM_MEAN_AVAIL', HERE)}"),
        Column("Mean unavailability, simulated", SCIENTIFIC, simulated),
        Column("Reliability, exact", CHANCE, names.at("SYSTEM_RELIABILITY", HERE)),
        Column("Reliability, simulated", CHANCE, _simulated_curve(page, names, "MC_RELIABILITY", times)),
    )
    methods = {"Exact": 2, "Simulation": 3, "Block diagram": 1}
    page.place(page.chart("Mean unavailability since the start", TIME_AXIS, SMALL_AXIS, grid, methods))
    methods = {"Exact": 4, "Simulation": 5}
    page.place(page.chart("Reliability, with repairs", TIME_AXIS, Axis(high=1), grid, methods))


def exact_and_simulated_curve(page: Page, names: Names, title: str, function: str, times: Column) -> None:
    page.heading(title)
    simulated = _simulated_curve(page, names, function.replace("RBD_", "MC_"), times)
    exact = Column("Exact", CHANCE, names.at(function, HERE))
    grid = page.grid(times, exact, Column("Simulation", CHANCE, simulated))
    page.place(page.chart(title, TIME_AXIS, Axis(high=1), grid, {"Exact": 1, "Simulation": 2}))


def availability_sweep(page: Page, values: Column, row: str, column: str, hours_format: str) -> Area:
    return page.grid(
        values,
        Column("Steady-state availability", NINES, names_on(page).sweep(row, column, "availability")),
        Column("Hours down a year", hours_format, "8760*(1-B{row})"),
    )


def cut_sets(page: Page, call: str, room: int) -> None:
    page.heading("Most probable cut sets")
    figures = {1: Column("Order", WHOLE), 2: Column("Probability", SCIENTIFIC)}
    page.listing(call, {3: Column("Minimal cut set", span=4), **figures}, room)


def importance(page: Page, call: str, room: int) -> None:
    page.heading("Importance")
    shares = (Column(title, FIGURE) for title in ("Birnbaum", "Criticality", "Fussell-Vesely"))
    columns = Column("Failure of"), *shares, Column("RAW", _RATIO), Column("RRW", _RATIO)
    page.listing(call, dict(enumerate(columns, 1)), room)
    page.note(
        "Fussell-Vesely is the share of system failures in which this one takes part. RAW multiplies the "
        "risk if it is certain, and RRW divides the risk if it is removed."
    )


def arrangements(page: Page, names: Names, logics: dict[str, str]) -> dict[str, Names]:
    """Several logics over one table. A formula points to the one in the settings, which a report reads."""
    page.heading("Arrangements compared")
    span = len(page.widths) - 1
    page.header(1, "Arrangement", "left")
    page.header(2, "Works when", "left", span)
    systems = {}
    for label, logic in logics.items():
        page.row += 1
        page.sheet.write(page.row, 1, page.tr(label))
        page.sheet.write(page.row, 2, logic, BODY if isinstance(logic, Formula) else INPUT, span=span)
        systems[label] = names._replace(logic=f"$B${page.row}")
    page.row += 1
    page.note("A report takes the logic of the settings, and warns of the rows that only the others use.")
    return systems


def lives_side_by_side(
    page: Page, systems: dict[str, Names], life_format: str = HOURS, unit: str = "h"
) -> Area:
    """Reliability at the mission time and mean life, exact and simulated, for each system."""
    titles = dict.fromkeys(("Reliability, exact", "Reliability, simulated", *BOUNDS), CHANCE)
    titles |= {f"Mean life, {method} ({unit})": life_format for method in ("exact", "simulated")}
    rows = [
        [*each.compared("SYSTEM_RELIABILITY"), *each.compared("SYSTEM_MTTF")] for each in systems.values()
    ]
    page.heading("Results")
    area = page.grid(
        Column("Arrangement", cells=list(systems), are_labels=True),
        *map(Column, titles, titles.values(), zip(*rows, strict=True)),
    )
    page.note("By chance, about one simulated interval in twenty misses the exact value.")
    return area


def diagram(book: Book, components: Table, logic: str | Table) -> list[Picture]:
    return block_diagram(system_of(components, logic), book.tr)


def add_pictures(book: Book, pictures: Mapping[str, Sequence[Picture]]) -> None:
    """Given by what they show. They do not follow the inputs, and the name of their sheet says so."""
    tr = book.tr
    titled = [
        picture.renamed(tr("{title}: {name}", title=picture.title, name=tr(subject)))
        for subject, each in pictures.items()
        for picture in each
    ]
    picture_sheet(book, tr("Pictures (fixed)"), titled)


def rate_matrix(page: Page, states: Sequence[str], rates: dict[tuple[int, int], float], size: int) -> Area:
    """The range `chain`, for `size` states, with formulas as diagonal. Returns the cells of their names."""
    page.heading("Transition rates")
    sheet, top, last = page.sheet, page.row, get_column_letter(size + 1)
    page.header(1, "", None)
    for index in range(size):
        page.formula(index + 2, f'$A${top + 1 + index}&""', RULED_HEADER)
        page.wrap(top, index + 2, "right", 30)
    page.header(size + 2, "Row check", "right")
    for index in range(size):
        row = page.row = page.row + 1
        sheet.write(row, 1, states[index] if index < len(states) else None, INPUT)
        for column in range(size):
            sheet.write(row, column + 2, rates.get((index, column)), INPUT, _RATE)
        sides = [(2, index + 1), (index + 3, size + 1)]
        others = ",".join(
            f"{get_column_letter(a)}{row}:{get_column_letter(b)}{row}" for a, b in sides if a <= b
        )
        page.formula(index + 2, f'IF($A{row}="","",-SUM({others}))', BODY._replace(colour=GREY), _RATE)
        cells = f"B{row}:{last}{row}"
        is_sound = f'AND($A{row}<>"",MIN({others})>=0,ABS(SUM({cells}))<=1E-9*MAX({cells}))'
        verdict = f'IF(AND($A{row}="",COUNT({cells})=0),"",IF({is_sound},"OK",{page.quoted("Wrong")}))'
        page.formula(size + 2, verdict, BODY._replace(align="right"))
    page.row += 1
    page.define("chain", sheet.area(top, 1, size + 1, size + 1))
    return sheet.area(top + 1, 1, size)
