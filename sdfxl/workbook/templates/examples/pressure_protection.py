"""A loop that protects against overpressure: cut sets, a Markov model and periodic inspection."""

from sdfxl.functions.chains import chain_of
from sdfxl.tables.cells import as_range
from sdfxl.tables.chains import read_weights
from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures import Picture, markov_graph
from sdfxl.workbook.style import CHANCE, HOURS, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import HERE, SIMULATED, SMALL_AXIS, TIME_AXIS, rate_matrix, time_steps

_YEAR = 8760
_LOGIC = "KOFN(2; PT1*AI1; PT2*AI2; PT3*AI3; PT4*AI4) * CPU * (DO1*DCV1*SDV1 + DO2*DCV2*SDV2)"
_KINDS = (("PT", 4, 3e-5), ("AI", 4, 1e-7), ("DO", 2, 1e-7), ("DCV", 2, 1e-6), ("SDV", 2, 2.11e-5))
_LOOP: Table = [
    ["Name", "Rate (/h)"],
    *([f"{kind}{number}", rate] for kind, count, rate in _KINDS for number in range(1, count + 1)),
    ["CPU", 6e-7],
]
_SAME = "The same thing as a component table"
_SOLVER_RATES = {(0, 1): 4e-7, (0, 3): 6e-7, (1, 2): 3e-7, (1, 3): 6e-7, (2, 3): 8e-7, (3, 0): 0.5}


def fill(book: Book) -> None:
    _loop(book)
    graph = _logic_solver(book)
    _valve(book)
    sections.add_pictures(book, {"Protection": sections.diagram(book, _LOOP, _LOGIC), "Logic solver": graph})


def _loop(book: Book) -> None:
    page = Page(book, "Protection", "Protection against overpressure")
    page.introduce(
        "Four pressure transmitters (PT) are read through four input cards (AI), and two good readings are "
        "enough. One processor (CPU) then closes either of two shutdown valves (SDV), each through its own "
        "output card (DO) and control valve (DCV). Nothing is repaired during the year.",
        "The processor is the only single point of failure, yet it is not the weakest: the transmitters and "
        "the valves fail so much more often that their combinations weigh more.",
    )
    names = sections.system_inputs(page, _LOOP, _LOGIC, _YEAR)
    page.results("Exact", *SIMULATED)
    page.result("Reliability over the mission", CHANCE, *names.compared("RBD_RELIABILITY"), is_main=True)
    page.result("Mean life, in hours", HOURS, *names.compared("RBD_MTTF"))
    page.result("Number of minimal cut sets", WHOLE, names.call("RBD_CUTSET_COUNT"))
    times = time_steps(names.t)
    sections.exact_and_simulated_curve(page, names, "Reliability over time", "RBD_RELIABILITY", times)

    page = Page(book, "Cut sets", "What defeats the protection")
    page.introduce(
        "A minimal cut set is a smallest group of failures that defeats the loop: here the processor alone, "
        "nine pairs across the two valve lines, and 32 triples among the four readings. Figures are at the "
        "end of the mission."
    )
    sections.cut_sets(page, names.at("RBD_CUTSETS"), 42)
    sections.importance(page, names.at("RBD_IMPORTANCE"), len(_LOOP))


def _logic_solver(book: Book) -> list[Picture]:
    page = Page(book, "Logic solver", "The logic solver as a Markov chain", "solver_")
    page.introduce(
        "The solver stops when its processor fails, or when it loses a third input card. Lost cards go "
        "unnoticed, but a stop is mended in two hours, and everything with it. The rates span six orders of "
        "magnitude.",
        "No component table can say that one repair renews all the cards. Up to the first stop, though, the "
        "chain and the table are the same, so their reliabilities must agree.",
    )
    titles = ("OK", "One lost", "Two lost", "Stopped")
    states = [*map(book.tr, titles)]
    rate_matrix(page, states, _SOLVER_RATES, len(states))
    up = "; ".join(states[:3])
    table: Table = [["Name", "Rate (/h)", "Count", "Needed"], ["AI", 1e-7, 4, 2], ["CPU", 6e-7]]
    more = {"Up states": ("up_states", up)}
    names = sections.system_inputs(page, table, "AI * CPU", 10 * _YEAR, 200_000, more, 0, heading=_SAME)
    chain = "solver_chain,solver_up_states"
    page.results("Markov chain", "Block diagram", *SIMULATED)
    reliabilities = f"MARKOV_RELIABILITY({chain},{names.t})", *names.compared("RBD_RELIABILITY")
    page.result("Reliability over the mission", CHANCE, *reliabilities, is_main=True)
    lives = f"MARKOV_MTTF({chain})", *names.compared("RBD_MTTF")
    page.result("Mean time to first failure, in hours", HOURS, *lives)
    page.result("Mean availability over the mission", "0.0000000000", f"MARKOV_MEAN_AVAIL({chain},{names.t})")
    page.result("Steady-state unavailability", SCIENTIFIC, f"MARKOV_UNAVAIL({chain})")
    page.heading("Probability of each state")
    chances = f"MARKOV_PROB(solver_chain,{HERE})"
    page.grid(
        Column("Hours from the start", WHOLE, [10.0**power for power in range(3, 10)]),
        *(Column(title, CHANCE, f"INDEX({chances},2,{index})") for index, title in enumerate(titles, 1)),
    )
    transitions = [[states[a], states[b], rate] for (a, b), rate in _SOLVER_RATES.items()]
    model = chain_of([["From", "To", "Rate"], *transitions])
    return markov_graph(model, read_weights(as_range(up, "up"), model), book.tr)


def _valve(book: Book) -> None:
    page = Page(book, "Valve", "A shutdown valve inspected every year", "valve_")
    page.introduce(
        "The valve first degrades, still able to close, and only then fails. Neither shows until the yearly "
        "inspection, which makes it as new. The probability that it would not close climbs through each year "
        "and drops back; its mean is the PFDavg that sets a safety integrity level."
    )
    good, degraded, failed = map(book.tr, ("OK", "Degraded", "Stuck"))
    rates: Table = [["From", "To", "Rate (/h)"], [good, degraded, 2.1e-6], [degraded, failed, 1.9e-5]]
    page.inputs("chain", "Transition rates", rates)
    page.inputs("jumps", "What an inspection does", [["From", "To"], [degraded, good], [failed, good]])
    table: Table = [
        ["Name", "Degradation rate (/h)", "Rate (/h)", "Test every (h)"],
        ["SDV", 2.1e-6, 1.9e-5, _YEAR],
    ]
    more = {"Up states": ("up_states", f"{good}; {degraded}"), "Period (h)": ("period", _YEAR)}
    names = sections.system_inputs(page, table, "SDV", 3 * _YEAR, 1_000_000, more, 0, heading=_SAME)

    def chain(function: str, t: str) -> str:
        return f'{function}(valve_chain,valve_up_states,{t},"",valve_period,valve_jumps)'

    def failing(measure: str) -> list[str]:
        estimate, low, high = (f"1-{formula}" for formula in names.simulated(measure))
        return [estimate, high, low]

    page.results("Markov chain", "Block diagram", *SIMULATED)
    means = f"1-{chain('MARKOV_MEAN_AVAIL', names.t)}", names.at("RBD_MEAN_UNAVAIL")
    simulated = failing("Mean availability")
    page.result("Mean probability of failure, PFDavg", SCIENTIFIC, *means, *simulated, is_main=True)
    last = chain("MARKOV_UNAVAIL", names.t), names.at("RBD_UNAVAIL"), *failing("Availability")
    page.result("At the end of the mission", SCIENTIFIC, *last)
    page.heading("Over three inspections")
    # A value at the very time of an inspection is the one before it, so each year starts just after.
    times = [f"valve_period*{year + part}" for year in range(3) for part in (0.0001, 0.25, 0.5, 0.75, 1)]
    stuck = Column("Unavailability", SCIENTIFIC, chain("MARKOV_UNAVAIL", HERE))
    grid = page.grid(Column("Hours from the start", WHOLE, times), stuck)
    title = "Probability that the valve would not close"
    page.place(page.chart(title, TIME_AXIS, SMALL_AXIS, grid, {"Exact": 1}))
