"""A loop that protects against overpressure: cut sets, a Markov model and periodic inspection."""

from typing import Any

from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures import Picture
from sdfxl.workbook.style import SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import drawings, sections
from sdfxl.workbook.templates.matrices import rate_matrix
from sdfxl.workbook.templates.page import Column, Line, Page, Table
from sdfxl.workbook.templates.sections import CHANCE, HOURS, SIMULATED, Names

_YEAR = 8760
_LOGIC = "KOFN(2; PT1*AI1; PT2*AI2; PT3*AI3; PT4*AI4) * CPU * (DO1*DCV1*SDV1 + DO2*DCV2*SDV2)"
_KINDS = (("PT", 4, 3e-5), ("AI", 4, 1e-7), ("DO", 2, 1e-7), ("DCV", 2, 1e-6), ("SDV", 2, 2.11e-5))
_LOOP: Table = [
    ["Name", "Rate (/h)"],
    *([f"{kind}{number}", rate] for kind, count, rate in _KINDS for number in range(1, count + 1)),
    ["CPU", 6e-7],
]
_SOLVER_RATES = {(0, 1): 4e-7, (0, 3): 6e-7, (1, 2): 3e-7, (1, 3): 6e-7, (2, 3): 8e-7, (3, 0): 0.5}


def fill(book: Book) -> None:
    _loop(book)
    graph = _logic_solver(book)
    _valve(book)
    drawings.add_pictures(book, [*drawings.blocks_of(book, _LOOP, _LOGIC), *graph])


def _loop(book: Book) -> None:
    page = Page(book, "Protection", "Protection against overpressure")
    page.text(
        "Four pressure transmitters (PT) are read through four input cards (AI), and two good readings are "
        "enough. One processor (CPU) then closes either of two shutdown valves (SDV), each through its own "
        "output card (DO) and control valve (DCV). Nothing is repaired during the year.",
        "The processor is the only single point of failure, yet it is not the weakest: the transmitters and "
        "the valves fail so much more often that their combinations weigh more.",
    )
    sections.how_to_use(page)
    names = sections.system_inputs(page, _LOOP, _LOGIC, _YEAR)
    page.heading("Results")
    lines = [
        Line(
            "Reliability over the mission",
            [f"={names.at('RBD_RELIABILITY')}", *names.simulated("Reliability")],
            CHANCE,
            True,
        ),
        Line("Mean life, in hours", [f"=RBD_MTTF({names.system})", names.simulated_life()], HOURS),
        Line("Number of minimal cut sets", [f"=RBD_CUTSET_COUNT({names.system})"], WHOLE),
    ]
    page.results(["Measure", "Exact", *SIMULATED], lines)
    sections.exact_and_simulated_curve(
        page, names, "Reliability over time", "RBD_RELIABILITY", "MC_RELIABILITY"
    )

    page = Page(book, "Cut sets", "What defeats the protection")
    page.text(
        "A minimal cut set is a smallest group of failures that defeats the loop: here the processor alone, "
        "nine pairs across the two valve lines, and 32 triples among the four readings. Figures are at the "
        "end of the mission."
    )
    page.heading("Most probable cut sets")
    sections.cut_sets(page, names.at("RBD_CUTSETS"), 42)
    page.heading("Importance")
    sections.importance(page, names.at("RBD_IMPORTANCE"), len(_LOOP))


def _one_system(
    page: Page, table: Table, logic: str, t: float, runs: int, more: dict[str, tuple[str, Any]]
) -> Names:
    page.heading("The same thing as a component table")
    page.inputs("components", table)
    return sections.system_settings(page, logic, t, runs, more=more)


def _logic_solver(book: Book) -> list[Picture]:
    page = Page(book, "Logic solver", "The logic solver as a Markov chain", "solver_")
    page.text(
        "The solver stops when its processor fails, or when it loses a third input card. Lost cards go "
        "unnoticed, but a stop is mended in two hours, and everything with it. The rates span six orders of "
        "magnitude.",
        "No component table can say that one repair renews all the cards. Up to the first stop, though, the "
        "chain and the table are the same, so their reliabilities must agree.",
    )
    states = [*map(book.tr, ("OK", "One lost", "Two lost", "Stopped"))]
    page.heading("Transition rates")
    rate_matrix(page, states, _SOLVER_RATES, len(states))
    up = "; ".join(states[:3])
    table: Table = [["Name", "Rate (/h)", "Count", "Needed"], ["AI", 1e-7, 4, 2], ["CPU", 6e-7]]
    names = _one_system(page, table, "AI * CPU", 10 * _YEAR, 200_000, {"Up states": ("up_states", up)})
    chain = "solver_chain,solver_up_states"
    page.heading("Results")
    lines = [
        Line(
            "Reliability over the mission",
            [
                f"=MARKOV_RELIABILITY({chain},{names.t})",
                f"={names.at('RBD_RELIABILITY')}",
                *names.simulated("Reliability"),
            ],
            CHANCE,
            True,
        ),
        Line(
            "Mean time to first failure, in hours",
            [f"=MARKOV_MTTF({chain})", f"=RBD_MTTF({names.system})", names.simulated_life()],
            HOURS,
        ),
        Line(
            "Mean availability over the mission", [f"=MARKOV_MEAN_AVAIL({chain},{names.t})"], "0.0000000000"
        ),
        Line("Long-run unavailability", [f"=MARKOV_UNAVAIL({chain})"], SCIENTIFIC),
    ]
    page.results(["Measure", "Markov chain", "Block diagram", *SIMULATED], lines)
    page.heading("Probability of each state")
    rows = [
        [
            time,
            *(
                f"=INDEX(MARKOV_PROB(solver_chain,$A{{row}}),2,{index})"
                for index in range(1, len(states) + 1)
            ),
        ]
        for time in (10.0**power for power in range(3, 10))
    ]
    titles = ("OK", "One lost", "Two lost", "Stopped")
    page.grid([Column("Hours from the start", WHOLE), *(Column(title, CHANCE) for title in titles)], rows)
    transitions = [[states[a], states[b], rate] for (a, b), rate in _SOLVER_RATES.items()]
    return drawings.graph_of(book, [["From", "To", "Rate"], *transitions], up)


def _valve(book: Book) -> None:
    page = Page(book, "Valve", "A shutdown valve inspected every year", "valve_")
    page.text(
        "The valve first degrades, still able to close, and only then fails. Neither shows until the yearly "
        "inspection, which makes it as new. The probability that it would not close climbs through each year "
        "and drops back; its mean is the PFDavg that sets a safety integrity level."
    )
    good, degraded, failed = map(book.tr, ("OK", "Degraded", "Stuck"))
    page.heading("Transition rates")
    page.inputs("chain", [["From", "To", "Rate (/h)"], [good, degraded, 2.1e-6], [degraded, failed, 1.9e-5]])
    page.heading("What an inspection does")
    page.inputs("jumps", [["From", "To"], [degraded, good], [failed, good]])
    table: Table = [
        ["Name", "Degradation rate (/h)", "Rate (/h)", "Test every (h)"],
        ["SDV", 2.1e-6, 1.9e-5, _YEAR],
    ]
    more = {"Up states": ("up_states", f"{good}; {degraded}"), "Period (h)": ("period", _YEAR)}
    names = _one_system(page, table, "SDV", 3 * _YEAR, 1_000_000, more)

    def chain(function: str, t: str) -> str:
        return f'{function}(valve_chain,valve_up_states,{t},"",valve_period,valve_jumps)'

    def failing(measure: str) -> list[str]:
        estimate, low, high = (f"=1-{formula[1:]}" for formula in names.simulated(measure))
        return [estimate, high, low]

    page.heading("Results")
    lines = [
        Line(
            "Mean probability of failure, PFDavg",
            [
                f"=1-{chain('MARKOV_MEAN_AVAIL', names.t)}",
                f"={names.at('RBD_MEAN_UNAVAIL')}",
                *failing("Mean availability"),
            ],
            SCIENTIFIC,
            True,
        ),
        Line(
            "At the end of the mission",
            [f"={chain('MARKOV_UNAVAIL', names.t)}", f"={names.at('RBD_UNAVAIL')}", *failing("Availability")],
            SCIENTIFIC,
        ),
    ]
    page.results(["Measure", "Markov chain", "Block diagram", *SIMULATED], lines)
    page.heading("Over three inspections")
    # A value at the very time of an inspection is the one before it, so each year starts just after.
    times = [f"=valve_period*{year + part}" for year in range(3) for part in (0.0001, 0.25, 0.5, 0.75, 1)]
    rows = [[time, f"={chain('MARKOV_UNAVAIL', '$A{row}')}"] for time in times]
    area = page.grid([Column("Hours from the start", WHOLE), Column("Unavailability", SCIENTIFIC)], rows)
    page.charts(
        sections.time_chart(
            page, "Probability that the valve would not close", area, {"Exact": 1}, "0.0E+00"
        ),
    )
