"""What to change to meet a target: a sweep of one figure, and cost against availability."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.style import SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.page import Column, Line, Page
from sdfxl.workbook.templates.sections import NINES, looked_up

_ROWS = 10
_SYSTEM = "components,logic"
_VALUES = (2, 4, 8, 12, 24, 48, 72)
_TARGETS = (0.99, 0.995, 0.998, 0.999, 0.9999, 0.99999, 0.999999)
_HOURS_A_YEAR = 8760


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(book, "System", "Trade-off between cost and availability", one_page=False)
    page.text(
        "Describe the system as it is today, with the cost of one unit and the most units that each row may "
        "have. The next sheets vary one figure, and search for the cheapest design. For more rows, insert "
        "them inside the yellow table. A blank logic puts all rows in series."
    )
    sections.how_to_use(page)
    rows = [
        [tr("Power supply"), 30000, 24, 1, 1, 400, 3],
        [tr("Computer"), 50000, 48, 1, 1, 2500, 3],
        [tr("Pump"), 8000, 36, 1, 1, 1800, 4],
        [tr("Sensor"), 20000, 12, 1, 1, 150, 3],
    ]
    page.heading("Component table")
    header = ["Name", "MTTF (h)", "MTTR (h)", "Count", "Needed", "Cost", "Max count"]
    table = page.inputs("components", [header, *rows], _ROWS - len(rows))
    cells = page.settings(
        {
            "Logic": ("logic", None),
            "Target availability": ("target", 0.999),
            "Row to vary": ("varied_row", tr("Pump")),
            "Column to vary": ("varied_column", "MTTR"),
        }
    )
    page.drop_down(cells["varied_row"], table.column(0))
    page.drop_down(cells["varied_column"], ("MTTF", "MTTR", "Count"))
    sections.input_check(page, sections.Names("components", "logic", "", ""))
    page.heading("Results")
    lines = [
        Line("Long-run availability", [f"=SYSTEM_AVAIL({_SYSTEM})"], NINES, True),
        Line("Hours down a year", [f"={_HOURS_A_YEAR}*SYSTEM_UNAVAIL({_SYSTEM})"], "0.00"),
    ]
    page.results(["Measure", "As it is today"], lines)
    _sweep(book)
    _costs(book)


def _sweep(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Sweep", "The effect of one figure")
    page.text(
        "Type the values to try in the row and column chosen on the first sheet. All else stays as it is."
    )
    page.live_note('=varied_row&", "&varied_column')
    page.row += 1
    sweep = f'=SYSTEM_SWEEP({_SYSTEM},varied_row,varied_column,$A{{row}},"availability")'
    columns = [
        Column("Value tried", "General"),
        Column("Long-run availability", NINES),
        Column("Hours down a year", "0.00"),
    ]
    area = page.grid(columns, [[value, sweep, f"={_HOURS_A_YEAR}*(1-B{{row}})"] for value in _VALUES])
    curve = Curve(tr("Long-run availability"), area.column(0), area.column(1), "line and points")
    page.charts(
        scatter_chart(tr("Long-run availability"), Axis(tr("Value tried")), Axis(), [curve]), height=340
    )


def _costs(book: Book) -> None:
    tr = book.tr
    page = Page(book, "Cheapest design", "The cheapest design")
    page.text(
        "The search tries every count up to the maximum of each row. A target that no design reaches shows "
        "an error: lower it, or raise a maximum."
    )

    def design(target: str) -> str:
        return f'SYSTEM_OPTIMIZE({_SYSTEM},"availability",{target})'

    page.heading("For the target availability")
    columns = {
        1: Column("To buy"),
        2: Column("Units", WHOLE),
        3: Column("Spare units", WHOLE),
        4: Column("Amount", WHOLE),
    }
    page.listing(design("target"), columns, _ROWS + 2, gaps=(2, 3))
    page.heading("Cost against availability")
    rows = [[target, "=1-A{row}", f"={looked_up('Total', design('$A{row}'), 4)}"] for target in _TARGETS]
    area = page.grid(
        [
            Column("Target availability", "General"),
            Column("Unavailability allowed", SCIENTIFIC),
            Column("Least cost", WHOLE),
        ],
        rows,
    )
    curve = Curve(tr("Least cost"), area.column(1), area.column(2), "line and points")
    axes = Axis(tr("Unavailability allowed"), "0E+00", log=True), Axis(tr("Least cost"), WHOLE, low=0)
    page.charts(scatter_chart(tr("Cost against availability"), *axes, [curve]), height=340)
