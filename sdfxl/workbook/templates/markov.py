"""A Markov chain typed as a matrix of rates."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis
from sdfxl.workbook.style import CHANCE, HOURS, NINES, SCIENTIFIC
from sdfxl.workbook.templates.page import BLANK, Column, Page
from sdfxl.workbook.templates.sections import HERE, SMALL_AXIS, TIME_AXIS, looked_up, rate_matrix, time_steps

_STATES = 8
_RATES = {(0, 1): 2e-3, (0, 3): 1e-5, (1, 0): 0.04, (1, 2): 1e-3, (1, 3): 1e-5, (2, 1): 0.04, (3, 0): 0.01}


def fill(book: Book) -> None:
    page = Page(book, "Markov chain", "Markov chain", widths=(26, *[13] * (_STATES + 1)), landscape=True)
    page.introduce(
        "Name the states down the left, and type each rate, per hour, from the state of its row to the state "
        "of its column. The names along the top and the diagonal fill themselves. The example is two units "
        "with one repairer and a common cause.",
        "For more states, insert a row and a column at the same place inside the matrix, and type the name "
        "in both; the new diagonal cell may stay blank.",
    )
    states = [*map(book.tr, ("Both work", "One works", "Both failed", "Common failure"))]
    names = rate_matrix(page, states, _RATES, _STATES)
    settings = {
        "Up states": ("up_states", "; ".join(states[:2])),
        "Initial state": ("initial", states[0]),
        "Mission time (h)": ("mission", 250),
    }
    page.settings(settings, span=4)
    page.drop_down(page.areas["initial"], names)
    _results(book)


def _results(book: Book) -> None:
    page = Page(book, "Results", "Results of the Markov chain")
    chain, summary = "chain,up_states", "MARKOV_SUMMARY(chain,up_states)"
    at_end = f"{chain},mission,initial"
    page.results("Value")
    page.result("Steady-state availability", NINES, f'MARKOV_AVAIL({chain},"",initial)', is_main=True)
    page.result("Steady-state unavailability", SCIENTIFIC, f'MARKOV_UNAVAIL({chain},"",initial)')
    page.result("Mean availability over the mission", NINES, f"MARKOV_MEAN_AVAIL({at_end})", is_main=True)
    page.result("Reliability, with repairs", CHANCE, f"MARKOV_RELIABILITY({at_end})")
    page.result("Mean time to first failure, in hours", HOURS, f"MARKOV_MTTF({chain},initial)")
    page.result("Failures per hour", SCIENTIFIC, looked_up("Frequency", summary))
    page.result("Mean up time, in hours", HOURS, looked_up("MUT", summary))
    page.result("Mean down time, in hours", HOURS, looked_up("MDT", summary))
    page.heading("Probability of each state")
    last, long_run = (f"MARKOV_PROB(chain,{t},initial)" for t in ("mission", '""'))

    def cells(call: str, row: int) -> list[str]:
        return [f"IF(COLUMNS({last})<{at},{BLANK},INDEX({call},{row},{at}))" for at in range(1, _STATES + 1)]

    page.grid(
        Column("State", cells=cells(last, 1)),
        Column("At the end of the mission", CHANCE, cells(last, 2)),
        Column("In the steady state", CHANCE, cells(long_run, 2)),
    )
    page.more_rows(f"COLUMNS({last})>{_STATES}")
    page.heading("Over the mission")
    grid = page.grid(
        time_steps("mission"),
        Column("Unavailability", SCIENTIFIC, f"MARKOV_UNAVAIL({chain},{HERE},initial)"),
        Column("Reliability", CHANCE, f"MARKOV_RELIABILITY({chain},{HERE},initial)"),
    )
    page.place(page.chart("Unavailability", TIME_AXIS, SMALL_AXIS, grid, {"Exact": 1}), 260)
    page.place(page.chart("Reliability, with repairs", TIME_AXIS, Axis(high=1), grid, {"Exact": 2}), 260)
