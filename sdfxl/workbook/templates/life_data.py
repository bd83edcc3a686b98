"""Field data, the laws fitted to them, and a probability plot."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import PER_CENTS, Axis, Curve, paper_chart
from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import BLUE, FIGURE, HOURS, INK, PLAIN, WHOLE
from sdfxl.workbook.templates.page import BLANK, Column, Page
from sdfxl.workbook.templates.sections import BOUNDS, looked_up, with_bounds

_FAMILIES = ("weibull", "lognormal", "gamma", "normal", "exponential")
_FAILURES = (1150, 2290, 3120, 3660, 4310, 4870, 5240, 5780, 6350, 6720, 7110, 7480)
_SURVIVORS = ((3000, 3), (5000, 4), (8000, 5))
_ROWS, _PLOTTED_ROWS, _LINE_POINTS = 40, 100, 9
_FIT, _POINTS = "LAW_FIT(family,life_data)", "LAW_FIT_POINTS(family,life_data)"


def fill(book: Book) -> None:
    data = Page(book, "Life data", "Life data", widths=(28, *[20] * 4), one_page=False)
    data.introduce(
        "Replace these invented figures with yours. Units that still work matter as much as failures: give "
        "their age, with 0 in the second column. For more rows, insert them inside the yellow table."
    )
    data.settings({}, span=2, target=False)
    rows = sorted([*([time, 1, 1] for time in _FAILURES), *([time, 0, count] for time, count in _SURVIVORS)])
    header = ["Time (h)", "Failed", "Count", "Until (h)", "Entry (h)"]
    data.inputs("life_data", "Failures and survivors", [header, *rows], _ROWS - len(rows))

    page = Page(book, "Results", "The distribution that fits the data")
    _fitted_law(page)
    _ranking(page)
    rules, line, points = _plot_cells(book)
    tr = book.tr
    curves = [
        Curve(tr("Observed"), points.column(0), points.column(2), "points", INK),
        Curve(tr("Fitted distribution"), line.column(0), line.column(1), "line", BLUE),
        Curve(tr("95 % band"), line.column(0), line.column(2), "dashed", BLUE),
        Curve("", line.column(0), line.column(3), "dashed", BLUE),
    ]
    axes = Axis(tr("Hours"), PLAIN, log=True), Axis(tr("Fraction failed"), high=2)
    page.place(paper_chart(tr("Weibull probability plot"), *axes, curves, rules), height=560)
    page.note(
        "On this paper a Weibull distribution is a straight line whose slope is its shape; points that bend "
        "away from the line call for another family, or show two ways of failing."
    )
    page.more_rows(f"ROWS({_POINTS})>{_PLOTTED_ROWS + 1}")


def _fitted_law(page: Page) -> None:
    page.settings({"Family": ("family", page.tr("weibull"))}, span=3)
    page.drop_down(page.areas["family"], (*_FAMILIES, "best"))
    page.results("Value", span=6)
    page.result("Law text for a component table", "", looked_up("Law", _FIT), is_main=True)
    page.define("fitted_law", page.sheet.area(page.row - 1, 2))
    page.row += 1
    # An exponential law has one parameter, and the others two.
    rows = [
        [f'IF(INDEX({_FIT},{row},1)="Mean",{BLANK},INDEX({_FIT},{row},{column}))' for column in range(1, 5)]
        for row in (3, 4)
    ]
    rows = [[page.translated(name, "scale", "shape", "rate"), *figures] for name, *figures in rows]
    rows.append([page.quoted("Mean life, in hours"), *with_bounds("Mean", _FIT)])
    rows.append([page.quoted("Age at which 10 % have failed"), *with_bounds("B10", _FIT)])
    page.grid(*map(Column, ("Measure", "Estimate", *BOUNDS), ("", *[FIGURE] * 3), zip(*rows, strict=True)))


def _ranking(page: Page) -> None:
    page.heading("Families compared")
    first, last = page.row + 1, page.row + len(_FAMILIES)
    fits = [f'LAW_FIT("{family}",life_data)' for family in _FAMILIES]
    page.grid(
        Column("Family", cells=_FAMILIES, are_labels=True),
        Column("AICc", "0.00", [looked_up("AICc", fit) for fit in fits]),
        Column("Mean life (h)", HOURS, [looked_up("Mean", fit) for fit in fits]),
        Column("B10 (h)", HOURS, [looked_up("B10", fit) for fit in fits]),
        Column("Rank", WHOLE, f"IFERROR(RANK(B{{row}},$B${first}:$B${last},1),{BLANK})"),
    )
    page.note(
        "The least AICc fits best. The data hardly tell apart two families that are within 2 of each other."
    )


def _plot_cells(book: Book) -> tuple[Area, Area, Area]:
    """The graduations, the fitted line with its band, and the points."""
    page = Page(book, "Plot workings", "Workings of the probability plot", widths=[15] * 6)
    page.introduce(
        "Nothing here needs changing. The points are Kaplan-Meier's estimate, or Turnbull's with intervals, "
        "and spare rows repeat the last one. A height is ln(−ln(1 − F)), where F is the fraction failed."
    )
    first = page.row + len(PER_CENTS) + _LINE_POINTS + 9
    ages, fractions = (f"${letter}${first}:${letter}${first + _PLOTTED_ROWS - 1}" for letter in "AB")
    lowest = f"MIN(1,10^INT(LOG10(20*MIN({fractions}))))"
    page.row += 1
    # A graduation that repeats the next has no label.
    rows_of_rules = range(page.row + 1, page.row + len(PER_CENTS) + 4)
    labels = [f'IF(F{row}=F{row + 1},{BLANK},F{row}&" %")' for row in rows_of_rules]
    rules = page.grid(
        Column("Fraction failed", cells=labels),
        Column("Hours", HOURS, f"10^INT(LOG10(MIN({ages})))"),
        Column("Hours", HOURS, f"10^(INT(LOG10(MAX({ages})))+1)"),
        *[Column("Height on the paper", "0.000", "LN(-LN(1-F{row}/100))")] * 2,
        Column("%", "General", [lowest, f"MAX(0.01,{lowest})", f"MAX(0.1,{lowest})", *map(str, PER_CENTS)]),
    )
    page.row += 1
    curve = f"LAW_FIT_CURVE(family,life_data,$A${page.row + 1}:$A${page.row + _LINE_POINTS})"
    steps = range(_LINE_POINTS)

    def heights(title: str, column: int) -> Column:
        cells = [f"LN(-LN(MAX(1E-9,MIN(1-1E-9,INDEX({curve},{step + 2},{column})))))" for step in steps]
        return Column(title, "0.000", cells)

    times = [f"MIN({ages})*(MAX({ages})/MIN({ages}))^({step}/{_LINE_POINTS - 1})" for step in steps]
    line = page.grid(
        Column("Hours", HOURS, times), *map(heights, ("Fitted distribution", *BOUNDS), (2, 4, 3))
    )
    page.row = first - 1
    rows = [f"MIN({row + 2},ROWS({_POINTS}))" for row in range(_PLOTTED_ROWS)]
    points = page.grid(
        Column("Hours", HOURS, [f"INDEX({_POINTS},{row},1)" for row in rows]),
        Column("Fraction failed", "0.00%", [f"INDEX({_POINTS},{row},2)" for row in rows]),
        Column("Height on the paper", "0.000", "LN(-LN(1-B{row}))"),
    )
    book.leave_unprinted(page.sheet)
    return rules, line, points
