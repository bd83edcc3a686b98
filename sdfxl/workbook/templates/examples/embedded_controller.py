"""A controller that must last a year, and two things that spoil redundancy."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import CHANCE, HOURS, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Page, Table
from sdfxl.workbook.templates.sections import SIMULATED

_CARDS = {"Input card": 4e-5, "Processor": 3e-5, "Output card": 1e-4}
_HEADER = ["Name", "Rate (/h)", "Count", "Needed"]
_MISSION = 1000


def fill(book: Book) -> None:
    _remedies(book, _controller(book))
    _common_cause(book)
    _shared_source(book)


def _controller(book: Book) -> list[str]:
    """Returns references to the rates of the three cards."""
    tr = book.tr
    page = Page(book, "Controller", "A controller that must last a year")
    page.introduce(
        "Three cards are in series and are not repaired, so their rates add up: the mean life is 5,882 h, "
        "short of the 8,760 h wanted.",
        "The output card causes most failures, and is the only one worth changing. Either its rate falls by "
        "more than half, or three of them work in parallel. No number of input cards or processors is "
        "enough.",
    )
    table: Table = [_HEADER, *([tr(name), rate, 1, 1] for name, rate in _CARDS.items())]
    more = {"Mean life wanted (h)": ("target", 8760)}
    names = sections.system_inputs(page, table, " * ".join(map(tr, _CARDS)), _MISSION, more=more)
    rows = [page.areas["components"].top + 1 + index for index in range(len(_CARDS))]
    sections.lives_side_by_side(page, {"As it is today": names})
    page.results("Value", heading="What the output card needs")
    for label, column, format in (
        ("Greatest rate, per hour", "Rate", SCIENTIFIC),
        ("Or least number of cards", "Count", WHOLE),
    ):
        solved = names.call("SYSTEM_SOLVE", f"$A${rows[2]}", f'"{column}"', '"mttf"', "target")
        page.define(f"needed_{column.lower()}", page.sheet.area(page.row, 2))
        page.result(label, format, solved, is_main=True)

    page.heading("Mean life against the number of units")
    sweeps = [names.sweep(f"$A${row}", '"Count"', "mttf") for row in rows]
    lives = [*map(Column, [*_CARDS, "Wanted"], [HOURS] * 4, [*sweeps, "target"])]
    grid = page.grid(Column("Units in parallel", WHOLE, range(1, 7)), *lives)
    curves = {column.title: index for index, column in enumerate(lives, 1)}
    axes = Axis("Units in parallel", "0", 1, 6), Axis("Hours", WHOLE, low=5000)
    page.place(page.chart("Mean life, exact", *axes, grid, curves, "line and points"))
    return [page.sheet.area(row, 2).reference for row in rows]


def _remedies(book: Book, rates: list[str]) -> None:
    tr = book.tr
    page = Page(book, "Remedies", "Three designs that reach the target", "remedy_")
    page.introduce(
        "The figures found on the first sheet are put back into a table, and checked by simulation. A third "
        "way is to double the whole controller: it only just reaches a year, with six cards against five, "
        "but it is by far the most reliable over a short mission."
    )
    first, second, _ = map(tr, _CARDS)
    better, several, whole = map(tr, ("Better output", "Several outputs", "Whole controller"))
    table: Table = [
        _HEADER,
        [first, Formula(f"={rates[0]}"), 1, 1],
        [second, Formula(f"={rates[1]}"), 1, 1],
        [better, Formula("=needed_rate"), 1, 1],
        [several, Formula(f"={rates[2]}"), Formula("=needed_count"), 1],
        [whole, Formula("=" + "+".join(rates)), 2, 1],
    ]
    names = sections.system_inputs(page, table, f"{first} * {second} * {several}", _MISSION)
    logics = {
        "Better output": f"{first} * {second} * {better}",
        "Several outputs": Formula("=remedy_logic"),
        "Two controllers": whole,
    }
    sections.lives_side_by_side(page, sections.arrangements(page, names, logics))


def _common_cause(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Common cause", "Two supplies with a common cause", "common_")
    page.introduce(
        "Two power supplies back each other up, but one failure in ten, such as a surge, takes both at once. "
        "That tenth nearly doubles the probability of losing power during the mission."
    )
    table: Table = [
        ["Name", "Rate (/h)", "CCF group", "CCF beta"],
        *([name, 1e-4, tr("Power"), 0.1] for name in ("P1", "P2")),
    ]
    names = sections.system_inputs(page, table, "P1 + P2", _MISSION)
    sections.lives_side_by_side(page, {"Active pair": names})
    page.heading("The weight of the common cause")
    grid = page.grid(
        Column("Share of common failures", "0%", (0, 0.02, 0.05, 0.1, 0.2, 0.3)),
        Column("Reliability, exact", CHANCE, names.sweep('"P1"', '"CCF beta"', "reliability", names.t)),
        Column("Probability of losing power", CHANCE, "1-B{row}"),
    )
    axes = Axis("Share of common failures", "0%"), Axis(low=0)
    page.place(page.chart("Probability of losing power", *axes, grid, {"Exact": 2}, "line and points"))


def _shared_source(book: Book) -> None:
    page = Page(book, "Shared source", "One backup source for two channels", "shared_")
    page.introduce(
        "The channel a2 is fed by the source a, and b2 by b. The source c backs up both, and one working "
        "channel is enough. Since c is one unit, the channels are not independent: multiplying their "
        "probabilities as if they were gives too good an answer."
    )
    table: Table = [["Name", "Reliability"], ["a", 0.8], ["b", 0.7], ["c", 0.9], ["a2", 0.95], ["b2", 0.85]]
    channels = ("(a + c)*a2", "(b + c)*b2")
    names = sections.system_inputs(page, table, " + ".join(channels), None, 200_000)
    apart = "*".join(f'RBD_UNAVAIL({names.components},"{channel}")' for channel in channels)
    page.results("Exact", *SIMULATED)
    working = names.call("RBD_AVAIL"), *names.simulated("Availability", "1")
    page.result("Probability of working", CHANCE, *working, is_main=True)
    page.result("Wrongly taken as independent", CHANCE, f"1-{apart}")
    sections.add_pictures(book, {"Shared source": sections.diagram(book, table, " + ".join(channels))})
