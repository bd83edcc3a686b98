"""What to change to meet a target: a sweep of one figure, and cost against availability."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis
from sdfxl.workbook.style import NINES, SCIENTIFIC, WHOLE
from sdfxl.workbook.templates import sections
from sdfxl.workbook.templates.check_line import input_check
from sdfxl.workbook.templates.page import Column, Page
from sdfxl.workbook.templates.sections import HERE, looked_up

_ROWS = 10
_VALUES = (2, 4, 8, 12, 24, 48, 72)
_TARGETS = (0.99, 0.995, 0.998, 0.999, 0.9999, 0.99999, 0.999999)


def fill(book: Book) -> None:
    tr = book.tr
    page = Page(book, "System", "Trade-off between cost and availability", one_page=False)
    page.introduce(
        "Describe the system as it is today, with the cost of one unit and the most units that each row may "
        "have. The next sheets vary one figure, and search for the cheapest design. For more rows, insert "
        "them inside the yellow table. A blank logic puts all rows in series."
    )
    rows = [
        [tr("Power supply"), 30000, 24, 1, 1, 400, 3],
        [tr("Computer"), 50000, 48, 1, 1, 2500, 3],
        [tr("Pump"), 8000, 36, 1, 1, 1800, 4],
        [tr("Sensor"), 20000, 12, 1, 1, 150, 3],
    ]
    header = ["Name", "MTTF (h)", "MTTR (h)", "Count", "Needed", "Cost", "Max count"]
    table = page.inputs("components", "Component table", [header, *rows], _ROWS - len(rows))
    page.settings(
        {
            "Logic": ("logic", " * ".join(str(row[0]) for row in rows)),
            "Target availability": ("target", 0.999),
            "Row to vary": ("varied_row", tr("Pump")),
            "Column to vary": ("varied_column", "MTTR"),
        },
        target=False,
    )
    page.drop_down(page.areas["varied_row"], table.column(0))
    page.drop_down(page.areas["varied_column"], ("MTTF", "MTTR", "Count"))
    input_check(page)
    page.results("As it is today")
    page.result("Steady-state availability", NINES, "SYSTEM_AVAIL(components,logic)", is_main=True)
    page.result("Hours down a year", "0.00", "8760*SYSTEM_UNAVAIL(components,logic)")
    _sweep(book)
    _costs(book)


def _sweep(book: Book) -> None:
    page = Page(book, "Sweep", "The effect of one figure")
    page.introduce(
        "Type the values to try in the row and column chosen on the first sheet. All else stays as it is."
    )
    page.live_note('varied_row&", "&varied_column')
    page.row += 1
    values = Column("Value tried", "General", _VALUES)
    grid = sections.availability_sweep(page, values, "varied_row", "varied_column", "0.00")
    title = "Steady-state availability"
    page.place(page.chart(title, Axis("Value tried"), Axis(), grid, {title: 1}, "line and points"))


def _costs(book: Book) -> None:
    page = Page(book, "Cheapest design", "The cheapest design")
    page.introduce(
        "The search tries every count up to the maximum of each row. A target that no design reaches shows "
        "an error: lower it, or raise a maximum."
    )
    design = 'SYSTEM_OPTIMIZE(components,logic,"availability",{})'
    page.heading("For the target availability")
    columns = [
        Column("Component or stock"),
        *(Column(title, WHOLE) for title in ("Units", "Spare units", "Amount")),
    ]
    page.listing(design.format("target"), dict(enumerate(columns, 1)), _ROWS + 2, gaps=(2, 3))
    page.heading(title := "Cost against availability")
    grid = page.grid(
        Column("Target availability", "General", _TARGETS),
        Column("Unavailability allowed", SCIENTIFIC, "ROUND(1-A{row},14)"),
        Column("Least cost", WHOLE, looked_up("Total", design.format(HERE), 4)),
    )
    axes = Axis("Unavailability allowed", "0E+00", log=True), Axis("Least cost", WHOLE, low=0)
    page.place(page.chart(title, *axes, grid._replace(left=2), {"Least cost": 1}, "line and points"))
