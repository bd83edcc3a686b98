"""Field data, the laws fitted to them, and a probability plot."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve
from sdfxl.workbook.probability_paper import PER_CENTS, paper_chart
from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import INK, SERIES_COLOURS, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import BLANK, Column, Line, Page
from sdfxl.workbook.templates.sections import FIGURE, HOURS, looked_up

_FAMILIES = ("weibull", "lognormal", "gamma", "normal", "exponential")
_FAILURES = (1150, 2290, 3120, 3660, 4310, 4870, 5240, 5780, 6350, 6720, 7110, 7480)
_SURVIVORS = ((3000, 3), (5000, 4), (8000, 5))
_ROWS, _PLOTTED_ROWS, _LINE_POINTS = 40, 100, 9
_FIT, _POINTS = "LAW_FIT(family,life_data)", "LAW_FIT_POINTS(family,life_data)"


def fill(book: Book) -> None:
    data = Page(book, "Life data", "Life data", widths=(24, *[16] * 4), one_page=False)
    data.text(
        "Replace these invented figures with yours. Units that still work matter as much as failures: give "
        "their age, with 0 in the second column. For more rows, insert them inside the yellow table."
    )
    sections.how_to_use(data)
    data.row += 1
    rows = sorted([*([time, 1, 1] for time in _FAILURES), *([time, 0, count] for time, count in _SURVIVORS)])
    data.inputs(
        "life_data", [["Time (h)", "Failed", "Count", "Until (h)", "Entry (h)"], *rows], _ROWS - len(rows)
    )

    page = Page(book, "Results", "The law that fits the data")
    _fitted_law(page)
    _ranking(page)
    rules, line, points = _plot_cells(book)
    tr, blue = book.tr, SERIES_COLOURS[0]
    curves = [
        Curve(tr("Observed"), points.column(0), points.column(2), "points", INK),
        Curve(tr("Fitted law"), line.column(0), line.column(1), "line", blue),
        Curve(tr("95 % band"), line.column(0), line.column(2), "dashed", blue),
        Curve("", line.column(0), line.column(3), "dashed", blue),
    ]
    axes = Axis(tr("Hours"), sections.TIME, log=True), Axis(tr("Fraction failed"), high=2)
    page.charts(paper_chart(tr("Weibull probability plot"), *axes, curves, rules), height=400)
    page.note(
        "On this paper a Weibull law is a straight line whose slope is its shape; points that bend away from "
        "the line call for another family, or show two ways of failing."
    )
    page.more_rows(f"ROWS({_POINTS})>{_PLOTTED_ROWS + 1}")


def _fitted_law(page: Page) -> None:
    family = page.settings({"Family": ("family", page.tr("weibull"))}, span=3)["family"]
    page.drop_down(family, (*_FAMILIES, "best"))
    page.heading("Results")
    page.results(
        ["Measure", "Value"],
        [Line("Law text for a component table", [f"={looked_up('Law', _FIT)}"], "", True)],
        [1, 6],
    )
    page.define("fitted_law", page.sheet.area(page.row - 1, 2))
    page.row += 1
    # An exponential law has one parameter, and the others two.
    rows = [
        [f'=IF(INDEX({_FIT},{row},1)="Mean",{BLANK},INDEX({_FIT},{row},{column}))' for column in range(1, 5)]
        for row in (3, 4)
    ]
    rows += [
        [page.tr(label), *(f"={looked_up(item, _FIT, column)}" for column in (2, 3, 4))]
        for label, item in (("Mean life, in hours", "Mean"), ("Age at which 10 % have failed", "B10"))
    ]
    page.grid(
        [Column("Measure"), *(Column(title, FIGURE) for title in ("Estimate", *sections.SIMULATED[1:]))], rows
    )


def _ranking(page: Page) -> None:
    page.heading("Families compared")
    first, last = page.row + 1, page.row + len(_FAMILIES)
    rows = []
    for family in _FAMILIES:
        fit = f'LAW_FIT("{family}",life_data)'
        rank = f"=IFERROR(RANK(B{{row}},$B${first}:$B${last},1),{BLANK})"
        rows.append(
            [page.tr(family), *(f"={looked_up(item, fit)}" for item in ("AICc", "Mean", "B10")), rank]
        )
    columns = [
        Column("Family"),
        Column("AICc", "0.00"),
        Column("Mean life (h)", HOURS),
        Column("B10 (h)", HOURS),
        Column("Rank", WHOLE),
    ]
    page.grid(columns, rows)
    page.note(
        "The least AICc fits best. The data hardly tell apart two families that are within 2 of each other."
    )


def _plot_cells(book: Book) -> tuple[Area, Area, Area]:
    """The graduations, the fitted line with its band, and the points."""
    page = Page(book, "Plot workings", "Workings of the probability plot", widths=[15] * 6)
    page.text(
        "Nothing here needs changing. The points are Kaplan-Meier's estimate, or Turnbull's with intervals, "
        "and spare rows repeat the last one. A height is ln(−ln(1 − F)), where F is the fraction failed."
    )
    hours, height = Column("Hours", HOURS), Column("Height on the paper", "0.000")
    first = page.row + len(PER_CENTS) + _LINE_POINTS + 9
    ages, fractions = (f"${letter}${first}:${letter}${first + _PLOTTED_ROWS - 1}" for letter in "AB")
    lowest = f"MIN(1,10^INT(LOG10(20*MIN({fractions}))))"
    ends = f"=10^INT(LOG10(MIN({ages})))", f"=10^(INT(LOG10(MAX({ages})))+1)"
    rules = [
        ['=F{row}&" %"', *ends, *["=LN(-LN(1-F{row}/100))"] * 2, f"={per_cent}"]
        for per_cent in (lowest, f"MAX(0.01,{lowest})", f"MAX(0.1,{lowest})", *PER_CENTS)
    ]
    page.row += 1
    ruled = page.grid(
        [Column("Fraction failed"), hours, hours, height, height, Column("%", "General")], rules
    )
    page.row += 1
    times = f"$A${page.row + 1}:$A${page.row + _LINE_POINTS}"
    curve = f"LAW_FIT_CURVE(family,life_data,{times})"
    rows = [
        [
            f"=MIN({ages})*(MAX({ages})/MIN({ages}))^({index}/{_LINE_POINTS - 1})",
            *(f"=LN(-LN(MAX(1E-9,MIN(1-1E-9,INDEX({curve},{index + 2},{column})))))" for column in (2, 4, 3)),
        ]
        for index in range(_LINE_POINTS)
    ]
    titles = ("Fitted law", *sections.SIMULATED[1:])
    line = page.grid([hours, *(height._replace(title=title) for title in titles)], rows)
    page.row = first - 1
    rows = [
        [
            *(f"=INDEX({_POINTS},MIN({row},ROWS({_POINTS})),{column})" for column in (1, 2)),
            "=LN(-LN(1-B{row}))",
        ]
        for row in range(2, _PLOTTED_ROWS + 2)
    ]
    page.sheet.worksheet.print_area = page.sheet.area(1, 1, first + _ROWS // 2, 6).address
    return ruled, line, page.grid([hours, Column("Fraction failed", "0.00%"), height], rows)
