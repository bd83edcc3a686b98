"""A Markov chain typed as a matrix of rates."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.style import SCIENTIFIC
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.matrices import rate_matrix
from sdfxl.workbook.templates.page import BLANK, Column, Line, Page
from sdfxl.workbook.templates.sections import CHANCE, HOURS, NINES, looked_up

_STATES = 8
_RATES = {(0, 1): 2e-3, (0, 3): 1e-5, (1, 0): 0.04, (1, 2): 1e-3, (1, 3): 1e-5, (2, 1): 0.04, (3, 0): 0.01}


def fill(book: Book) -> None:
    page = Page(book, "Markov chain", "Markov chain", widths=(26, *[13] * (_STATES + 1)), landscape=True)
    page.text(
        "Name the states down the left, and type each rate, per hour, from the state of its row to the state "
        "of its column. The names along the top and the diagonal fill themselves. The example is two units "
        "with one repairer and a common cause.",
        "For more states, insert a row and a column at the same place inside the matrix, and type the name "
        "in both; the new diagonal cell may stay blank.",
    )
    sections.how_to_use(page)
    page.heading("Transition rates")
    states = [*map(book.tr, ("Both work", "One works", "Both failed", "Common failure"))]
    names = rate_matrix(page, states, _RATES, _STATES)
    settings = {
        "Up states": ("up_states", "; ".join(states[:2])),
        "Initial state": ("initial", states[0]),
        "Mission time (h)": ("mission", 250),
    }
    page.drop_down(page.settings(settings, span=4)["initial"], names)
    _results(book)


def _results(book: Book) -> None:
    page = Page(book, "Results", "Results of the Markov chain")
    chain, summary = "chain,up_states", "MARKOV_SUMMARY(chain,up_states)"
    page.heading("Results")
    lines = [
        Line("Long-run availability", [f'=MARKOV_AVAIL({chain},"",initial)'], NINES, True),
        Line("Long-run unavailability", [f'=MARKOV_UNAVAIL({chain},"",initial)'], SCIENTIFIC),
        Line(
            "Mean availability over the mission",
            [f"=MARKOV_MEAN_AVAIL({chain},mission,initial)"],
            NINES,
            True,
        ),
        Line("Reliability, with repairs", [f"=MARKOV_RELIABILITY({chain},mission,initial)"], CHANCE),
        Line("Mean time to first failure, in hours", [f"=MARKOV_MTTF({chain},initial)"], HOURS),
        Line("Failures per hour", [f"={looked_up('Frequency', summary)}"], SCIENTIFIC),
        Line("Mean up time, in hours", [f"={looked_up('MUT', summary)}"], HOURS),
        Line("Mean down time, in hours", [f"={looked_up('MDT', summary)}"], HOURS),
    ]
    page.results(["Measure", "Value"], lines)
    page.heading("Probability of each state")
    at_end, long_run = (f"MARKOV_PROB(chain,{t},initial)" for t in ("mission", '""'))
    rows = [
        [
            f"=IF(COLUMNS({at_end})<{index},{BLANK},INDEX({call},{row},{index}))"
            for call, row in ((at_end, 1), (at_end, 2), (long_run, 2))
        ]
        for index in range(1, _STATES + 1)
    ]
    page.grid(
        [Column("State"), Column("At the end of the mission", CHANCE), Column("In the long run", CHANCE)],
        rows,
    )
    page.more_rows(f"COLUMNS({at_end})>{_STATES}")
    page.heading("Over the mission")
    rows = [
        [time, *(f"={name}({chain},$A{{row}},initial)" for name in ("MARKOV_UNAVAIL", "MARKOV_RELIABILITY"))]
        for time in sections.time_steps("mission")
    ]
    columns = [
        Column("Hours from the start", sections.TIME),
        Column("Unavailability", SCIENTIFIC),
        Column("Reliability", CHANCE),
    ]
    area = page.grid(columns, rows)
    page.charts(
        sections.time_chart(page, "Unavailability", area, {"Exact": 1}, "0.0E+00"),
        sections.time_chart(page, "Reliability, with repairs", area, {"Exact": 2}, high=1),
    )
