"""The parts that several workbooks share: a system's inputs, its results by each method, its curves."""

from typing import Any, NamedTuple

from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import BODY, INPUT, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates.page import Column, Line, Page, Table

CHANCE = "[=0]0;[<0.001]0.000E+00;0.000000"
NINES = "0.00000000"
HOURS = "[>=1000000000]0.000E+00;[>=1000]#,##0;0.0"
FIGURE = "[>=1000]#,##0;[>=0.01]0.0000;0.000E+00"
TIME = "[>=1000]#,##0;General"
SIMULATED = ("Simulation", "Low, 95 %", "High, 95 %")
CURVE_POINTS = 10
_RATIO = "[>=1000000]0.000E+00;#,##0.00"


class Names(NamedTuple):
    """The named ranges of one system, as arguments of a formula."""

    components: str
    logic: str
    t: str
    sampling: str
    """Runs and seed."""

    @property
    def system(self) -> str:
        return f"{self.components},{self.logic}"

    def at(self, function: str, t: str = "") -> str:
        """A function of the system at the mission time, or at `t`."""
        sampling = f",{self.sampling}" if function.startswith("MC_") else ""
        return f"{function}({self.system},{t or self.t}{sampling})"

    def simulated(self, measure: str, t: str = "") -> list[str]:
        """Formulas for an estimate and its two bounds."""
        return [f"={looked_up(measure, self.at('MC_SUMMARY', t), column)}" for column in (2, 3, 4)]

    def simulated_life(self) -> str:
        return f"=MC_MTTF({self.system},{self.sampling})"


def looked_up(item: str, call: str, column: int = 2) -> str:
    return f'VLOOKUP("{item}",{call},{column},FALSE)'


def system_inputs(
    page: Page,
    table: Table,
    logic: str | None,
    t: float | None,
    runs: int = 100_000,
    spare: int = 1,
    unit: str = "h",
) -> Names:
    page.heading("Component table")
    page.inputs("components", table, spare)
    return system_settings(page, logic, t, runs, unit)


def system_settings(
    page: Page,
    logic: str | None,
    t: float | None,
    runs: int,
    unit: str = "h",
    more: dict[str, tuple[str, Any]] | None = None,
) -> Names:
    mission = {} if t is None else {f"Mission time ({unit})": ("mission", t)}
    page.settings(
        {"Logic": ("logic", logic), **(more or {}), **mission, "Runs": ("runs", runs), "Seed": ("seed", 0)}
    )
    components, logic, mission_time, run_count, seed = (
        page.prefix + name for name in ("components", "logic", "mission", "runs", "seed")
    )
    return Names(components, logic, mission_time, f"{run_count},{seed}")


def blocks_and_settings(
    page: Page, blocks: Table, spare: int, t: float, runs: int, target: Any = None
) -> Names:
    """For a system whose logic is a table of named blocks."""
    page.heading("Table of blocks")
    page.inputs("logic", blocks, spare, last_span=len(page.widths) - 1)
    sampling = {"Runs": ("runs", runs), "Seed": ("seed", 0)}
    page.settings({"Mission time (h)": ("mission", t), **sampling, "Target": ("", target)}, span=1)
    return Names("components", "logic", "mission", "runs,seed")


def input_check(page: Page, names: Names) -> None:
    """The first error or warning in the inputs."""
    check = f"SYSTEM_CHECK({names.system})"
    first = f'INDEX({check},2,2)&": "&INDEX({check},2,3)'
    page.live_note(f'={page.quoted("Check of the inputs:")}&" "&IFERROR({first},INDEX({check},1,1))')


def methods_side_by_side(page: Page, names: Names, gates: str = "") -> None:
    """With `gates`, the name of the same system's fault tree, that method has a column too."""
    system, t = names.system, names.t

    def line(
        label: str, block: str, tree: str, exact: str, format: str, measure: str = "", main: bool = False
    ) -> Line:
        formulas = [block, *([tree] if gates else []), exact]
        cells = [f"={each}" if each else None for each in formulas]
        return Line(label, [*cells, *(names.simulated(measure) if measure else [])], format, main)

    def summary(label: str, item: str, format: str) -> Line:
        return line(
            label,
            looked_up(item, f"RBD_SUMMARY({system})"),
            "",
            looked_up(item, f"SYSTEM_SUMMARY({system})"),
            format,
        )

    tree = f"{names.components},{gates}"
    lines = [
        line(
            "Long-run availability",
            f"RBD_AVAIL({system})",
            f"1-FT_PROB({tree})",
            f"SYSTEM_AVAIL({system})",
            NINES,
            main=True,
        ),
        line(
            "Long-run unavailability",
            f"RBD_UNAVAIL({system})",
            f"FT_PROB({tree})",
            f"SYSTEM_UNAVAIL({system})",
            SCIENTIFIC,
        ),
        line(
            "Mean availability over the mission",
            names.at("RBD_MEAN_AVAIL"),
            f"1-FT_MEAN_PROB({tree},{t})",
            names.at("SYSTEM_MEAN_AVAIL"),
            NINES,
            "Mean availability",
            True,
        ),
        line(
            "Availability at the end of the mission",
            names.at("RBD_AVAIL"),
            f"1-FT_PROB({tree},{t})",
            names.at("SYSTEM_AVAIL"),
            NINES,
            "Availability",
        ),
        line("Reliability, with repairs", "", "", names.at("SYSTEM_RELIABILITY"), CHANCE, "Reliability"),
        line("Reliability, with no repair", names.at("RBD_RELIABILITY"), "", "", CHANCE),
        summary("Mean up time, in hours", "MUT", HOURS),
        summary("Mean down time, in hours", "MDT", HOURS),
    ]
    page.heading("Results")
    page.results(["Measure", "Block diagram", *["Fault tree"] * bool(gates), "Exact", *SIMULATED], lines)
    page.note(
        "The block diagram takes units as independent: dormant units run, and spares and repairers are "
        "unlimited. The exact model and the simulation keep every column of the table. Reliability is the "
        "probability of no system failure during the mission."
    )


def time_steps(t: str, points: int = CURVE_POINTS) -> list[str]:
    return [f"={t}*{step}/{points}" for step in range(points + 1)]


def times_below(page: Page, points: int = CURVE_POINTS) -> str:
    """Name the first column of the grid that is about to be written."""
    return page.define("times", page.sheet.area(page.row + 1, 1, points + 1))


def mission_curves(page: Page, names: Names) -> None:
    page.heading("Over the mission")
    times, here = times_below(page), "$A{row}"
    rows = [
        [
            time,
            f"={names.at('RBD_MEAN_UNAVAIL', here)}",
            f"=1-{names.at('SYSTEM_MEAN_AVAIL', here)}",
            f"=1-INDEX({names.at('MC_MEAN_AVAIL', times)},{index},1)",
            f"={names.at('SYSTEM_RELIABILITY', here)}",
            f"=INDEX({names.at('MC_RELIABILITY', times)},{index},1)",
        ]
        for index, time in enumerate(time_steps(names.t), 1)
    ]
    titles = ("block diagram", "exact", "simulated")
    columns = [Column(f"Mean unavailability, {title}", SCIENTIFIC) for title in titles]
    columns += [Column(f"Reliability, {title}", CHANCE) for title in titles[1:]]
    area = page.grid([Column("Hours from the start", TIME), *columns], rows)
    page.charts(
        time_chart(
            page,
            "Mean unavailability since the start",
            area,
            {"Exact": 2, "Simulation": 3, "Block diagram": 1},
            "0.0E+00",
        ),
        time_chart(page, "Reliability, with repairs", area, {"Exact": 4, "Simulation": 5}, high=1),
    )


def exact_and_simulated_curve(
    page: Page,
    names: Names,
    title: str,
    exact: str,
    simulated: str,
    points: int = CURVE_POINTS,
    missions: int = 1,
) -> None:
    page.heading(title)
    times = times_below(page, points)
    rows = [
        [time, f"={names.at(exact, '$A{row}')}", f"=INDEX({names.at(simulated, times)},{index},1)"]
        for index, time in enumerate(
            time_steps(names.t if missions == 1 else f"{missions}*{names.t}", points), 1
        )
    ]
    area = page.grid(
        [Column("Hours from the start", TIME), Column("Exact", CHANCE), Column("Simulation", CHANCE)], rows
    )
    page.charts(time_chart(page, title, area, {"Exact": 1, "Simulation": 2}, high=1))


def time_chart(
    page: Page,
    title: str,
    area: Area,
    curves: dict[str, int],
    format: str = "General",
    high: float | None = None,
) -> Any:
    """Columns of a grid against its first. A simulation is drawn as points."""
    tr = page.tr
    drawn = [
        Curve(tr(name), area.column(0), area.column(index), "points" if name == "Simulation" else "line")
        for name, index in curves.items()
    ]
    return scatter_chart(tr(title), Axis(tr("Hours"), TIME, low=0), Axis(format=format, high=high), drawn)


def cut_sets(page: Page, call: str, room: int) -> None:
    columns = {
        3: Column("Minimal cut set", span=4),
        1: Column("Order", WHOLE),
        2: Column("Probability", SCIENTIFIC),
    }
    page.listing(call, columns, room)


def importance(page: Page, call: str, room: int) -> None:
    titles = ("Birnbaum", "Criticality", "Fussell-Vesely", "RAW", "RRW")
    columns = {1: Column("Failure of")} | {
        index: Column(title, _RATIO if title in {"RAW", "RRW"} else FIGURE)
        for index, title in enumerate(titles, 2)
    }
    page.listing(call, columns, room)
    page.note(
        "Fussell-Vesely is the share of system failures in which this one takes part. RAW multiplies the "
        "risk if it is certain, and RRW divides the risk if it is removed."
    )


def how_to_use(page: Page) -> None:
    page.note(
        "Yellow cells are inputs, and headers carry notes. The results were stored when the workbook was "
        "written: they follow your changes once the sdfxl add-in is installed, or when you run sdfxl calc. "
        "If a result shows an error, a red line under the title gives the cause. For pictures of your own "
        "model, choose Report in the sdfxl menu, or run sdfxl report on this file."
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
        page.cell(1, page.tr(label), BODY)
        page.cell(2, logic, BODY if logic.startswith("=") else INPUT, span=span)
        systems[label] = names._replace(logic=f"$B${page.row}")
    page.row += 1
    return systems


def lives_side_by_side(page: Page, systems: dict[str, Names], life_format: str, life_unit: str) -> Area:
    """Reliability at the mission time and mean life, exact and simulated, for each system."""
    lines = [
        Line(
            label,
            [
                f"={each.at('SYSTEM_RELIABILITY')}",
                *each.simulated("Reliability"),
                f"=SYSTEM_MTTF({each.system})",
                each.simulated_life(),
            ],
            [CHANCE] * 4 + [life_format] * 2,
        )
        for label, each in systems.items()
    ]
    page.heading("Results")
    header = ["Arrangement", "Reliability, exact", "Reliability, simulated", *SIMULATED[1:]]
    area = page.results(
        [*header, f"Mean life, exact ({life_unit})", f"Mean life, simulated ({life_unit})"], lines
    )
    page.note("By chance, about one simulated interval in twenty misses the exact value.")
    return area
