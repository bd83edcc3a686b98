"""A controller that must last a year, and two things that spoil redundancy."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import drawings, sections
from sdfxl.workbook.templates.page import Column, Line, Page, Table, cell_at
from sdfxl.workbook.templates.sections import CHANCE, HOURS, SIMULATED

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
    page.text(
        "Three cards are in series and are not repaired, so their rates add up: the mean life is 5,882 h, "
        "short of the 8,760 h wanted.",
        "The output card causes most failures, and is the only one worth changing. Either its rate falls by "
        "more than half, or three of them work in parallel. No number of input cards or processors is "
        "enough.",
    )
    sections.how_to_use(page)
    page.heading("Component table")
    table = page.inputs(
        "components", [_HEADER, *([tr(name), rate, 1, 1] for name, rate in _CARDS.items())], 1
    )
    cards = [cell_at(table, row, 0) for row in range(len(_CARDS))]
    more = {"Mean life wanted (h)": ("target", 8760)}
    names = sections.system_settings(page, " * ".join(map(tr, _CARDS)), _MISSION, 100_000, more=more)
    sections.lives_side_by_side(page, {"As it is today": names}, HOURS, "h")
    page.heading("What the output card needs")
    lines = [
        Line(label, [f'=SYSTEM_SOLVE({names.system},{cards[2]},"{column}","mttf",target)'], format, True)
        for label, column, format in (
            ("Greatest rate, per hour", "Rate", SCIENTIFIC),
            ("Or least number of cards", "Count", WHOLE),
        )
    ]
    solved = page.results(["Measure", "Value"], lines)
    page.define("needed_rate", page.sheet.area(solved.top + 1, 2))
    page.define("needed_count", page.sheet.area(solved.top + 2, 2))

    page.heading("Mean life against the number of units")
    rows = [
        [
            count,
            *(f'=SYSTEM_SWEEP({names.system},{card},"Count",$A{{row}},"mttf")' for card in cards),
            "=target",
        ]
        for count in range(1, 7)
    ]
    titles = [*_CARDS, "Wanted"]
    area = page.grid([Column("Units in parallel", WHOLE), *(Column(title, HOURS) for title in titles)], rows)
    curves = [
        Curve(
            tr(title), area.column(0), area.column(index), "line and points" if title in _CARDS else "dashed"
        )
        for index, title in enumerate(titles, 1)
    ]
    axes = Axis(tr("Units in parallel"), "0", 1, 6), Axis(tr("Hours"), WHOLE, low=5000)
    page.charts(scatter_chart(tr("Mean life, exact"), *axes, curves))
    return [page.sheet.area(table.top + 1 + row, 2).reference for row in range(len(_CARDS))]


def _remedies(book: Book, rates: list[str]) -> None:
    tr = book.tr
    page = Page(book, "Remedies", "Three designs that reach the target", "remedy_")
    page.text(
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
        "Several outputs": "=remedy_logic",
        "Two controllers": whole,
    }
    sections.lives_side_by_side(page, sections.arrangements(page, names, logics), HOURS, "h")


def _common_cause(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Common cause", "Two supplies with a common cause", "common_")
    page.text(
        "Two power supplies back each other up, but one failure in ten, such as a surge, takes both at once. "
        "That tenth nearly doubles the probability of losing power during the mission."
    )
    table: Table = [
        ["Name", "Rate (/h)", "CCF group", "CCF beta"],
        *([name, 1e-4, tr("Power"), 0.1] for name in ("P1", "P2")),
    ]
    names = sections.system_inputs(page, table, "P1 + P2", _MISSION)
    sections.lives_side_by_side(page, {"Active pair": names}, HOURS, "h")
    page.heading("The weight of the common cause")
    sweep = f'=SYSTEM_SWEEP({names.system},"P1","CCF beta",$A{{row}},"reliability",{names.t})'
    columns = [
        Column("Share of common failures", "0%"),
        Column("Reliability, exact", CHANCE),
        Column("Probability of losing power", CHANCE),
    ]
    area = page.grid(columns, [[beta, sweep, "=1-B{row}"] for beta in (0, 0.02, 0.05, 0.1, 0.2, 0.3)])
    curve = Curve(tr("Exact"), area.column(0), area.column(2), "line and points")
    axes = Axis(tr("Share of common failures"), "0%"), Axis(low=0)
    page.charts(scatter_chart(tr("Probability of losing power"), *axes, [curve]))


def _shared_source(book: Book) -> None:
    page = Page(book, "Shared source", "One backup source for two channels", "shared_")
    page.text(
        "The channel a2 is fed by the source a, and b2 by b. The source c backs up both, and one working "
        "channel is enough. Since c is one unit, the channels are not independent: multiplying their "
        "probabilities as if they were gives too good an answer."
    )
    page.heading("Component table")
    table: Table = [["Name", "Reliability"], ["a", 0.8], ["b", 0.7], ["c", 0.9], ["a2", 0.95], ["b2", 0.85]]
    page.inputs("components", table, 1)
    channels = ("(a + c)*a2", "(b + c)*b2")
    names = sections.system_settings(page, " + ".join(channels), None, 200_000)
    apart = "*".join(f'RBD_UNAVAIL({names.components},"{channel}")' for channel in channels)
    page.heading("Results")
    lines = [
        Line(
            "Probability of working",
            [f"=RBD_AVAIL({names.system})", *names.simulated("Availability", "1")],
            CHANCE,
            True,
        ),
        Line("Wrongly taken as independent", [f"=1-{apart}"], CHANCE),
    ]
    page.results(["Measure", "Exact", *SIMULATED], lines)
    drawings.add_pictures(book, drawings.blocks_of(book, table, " + ".join(channels)))
