"""A sheet written from top to bottom: explanations, inputs, results and charts.

Labels are given in English and translated here, and formulas without their = sign. Results take one plain
formula a cell: without the add-in, LibreOffice would not show the values stored with an array formula.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from openpyxl.comments import Comment
from openpyxl.styles import Alignment
from openpyxl.worksheet.datavalidation import DataValidation

from sdfxl.messages import Message
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, Look, place_chart, scatter_chart
from sdfxl.workbook.sheet import Area, Formula
from sdfxl.workbook.style import BODY, HEADER, INPUT, NOTE, PLAIN, RESULT, TEXT, WHITE, Style
from sdfxl.workbook.templates.notes import CHOICES, HOW_TO_USE, NOTES

CHECK_ROW = 2
WIDTHS = (34, *[14] * 6)
BLANK = '" "'
"""What a formula gives for a blank. LibreOffice takes a stored "" for no value, and calculates it again."""
_TITLE_BLOCK = ("Project", "Author", "Checker", "Date", "Revision")
RULED_HEADER = HEADER._replace(border="box", border_colour=WHITE)
"""Ruled, so that titles which fill their columns do not run together."""
_LOOKS: dict[str, Look] = {"Simulation": "points", "Wanted": "dashed"}
_RATE = "[=0]0;[<0.01]0.0#E+00;General"


Table = list[list[Any]]
"""A header row, then rows that may leave out their last blanks."""


class Column(NamedTuple):
    title: str
    format: str = ""
    """Blank for text."""
    cells: str | Sequence[str | float] = ()
    """One formula for all rows, or one for each. `{row}` is its own row, and a number is an input."""
    span: int = 1
    are_labels: bool = False
    """The cells are then text to translate."""


class Page:
    def __init__(
        self,
        book: Book,
        name: str,
        title: str,
        prefix: str = "",
        widths: Sequence[float] = WIDTHS,
        **setup: bool,
    ) -> None:
        """`prefix` sets this sheet's named ranges apart from those of the others."""
        self.book, self.tr, self.prefix, self.widths = book, book.tr, prefix, widths
        self.sheet = book.sheet(self.tr(name), widths, **{"one_page": True, **setup})
        self.sheet.line(1, 1, self.tr(title))
        self.row = CHECK_ROW + 1
        self.areas: dict[str, Area] = {}
        """Its named ranges, without the prefix."""
        book.pages.append(self)

    def introduce(self, *paragraphs: str) -> None:
        """The first sheet also says how to use the workbook."""
        for paragraph in paragraphs:
            self.note(paragraph, TEXT)
        if self is self.book.pages[0]:
            self.note(HOW_TO_USE)

    def note(self, text: str, style: Style = NOTE) -> None:
        self.sheet.paragraph(self.row, 1, self.tr(text), len(self.widths), style)
        self.row += 1

    def live_note(self, formula: str) -> None:
        self.formula(1, formula, NOTE._replace(align="left"), span=len(self.widths))
        self.row += 1

    def heading(self, text: str) -> None:
        self.sheet.heading(self.row + 1, 1, self.tr(text), len(self.widths))
        self.row += 2

    def quoted(self, text: str) -> str:
        """Translated text, for use inside a formula."""
        return '"' + self.tr(text).replace('"', '""') + '"'

    def translated(self, formula: str, *words: str) -> str:
        """For a function's text, which is in English."""
        for each in words:
            if self.tr(each) != each:
                formula = f'SUBSTITUTE({formula},"{each}",{self.quoted(each)})'
        return formula

    def define(self, name: str, area: Area) -> str:
        self.areas[name] = area
        self.book.define(self.prefix + name, area)
        return self.prefix + name

    def header(self, column: int, title: str, align: Any, span: int = 1) -> Any:
        style = RULED_HEADER._replace(align=align)
        return self.sheet.write(self.row, column, self._with_unit(title), style, span=span)

    def formula(self, column: int, formula: str, style: Style, format: str = "", span: int = 1) -> None:
        self.sheet.write(self.row, column, formula and Formula(f"={formula}"), style, format, span=span)

    def wrap(self, row: int, column: int, align: Any, height: float) -> None:
        """Make room for a formula's text, whose length is not known."""
        self.sheet.worksheet.cell(row, column).alignment = Alignment(align, "center", wrap_text=True)
        self.sheet.worksheet.row_dimensions[row].height = height

    def inputs(self, name: str, heading: str, table: Table, spare: int = 0, last_span: int = 1) -> Area:
        """A named table to fill in, with `spare` blank rows. Its first row is the header."""
        self.heading(heading)
        header, *rows = table
        area = self.sheet.area(self.row, 1, 1 + len(rows) + spare, len(header))
        for index, title in enumerate(header):
            column, span = title.partition(" (")[0], last_span if index == len(header) - 1 else 1
            align: Any = "left" if index == 0 or column in {"Label", "Law", "Inputs", "Logic"} else "center"
            cell = self.header(index + 1, title, align, span)
            self.explain(cell, None if column == "Rate" and "From" in header else NOTES.get(column))
            # As text, a gate such as 2/3 does not turn into a date.
            format = "@" if column == "Gate" else _RATE if column.lower().endswith("rate") else PLAIN
            for offset, row in enumerate([*rows, *[()] * spare], 1):
                value = row[index] if index < len(row) else None
                style = BODY if isinstance(value, Formula) else INPUT
                style = style._replace(align=align)
                self.sheet.write(self.row + offset, index + 1, value, style, format, span=span)
            if column in CHOICES:
                self.drop_down(area.column(index), CHOICES[column])
        self.define(name, area)
        self.row = area.bottom + 1
        return area

    def settings(self, rows: Mapping[str, tuple[str, Any]], span: int = 0, target: bool = True) -> None:
        """The table `Setting | Value`. Each label has the name of its cell, and a value.

        On a workbook's first sheet, it ends with a report's `target`, unless it has one, and title block.
        """
        self.heading("Settings")
        span = span or len(self.widths) - 1
        self.header(1, "Setting", "left")
        self.header(2, "Value", "left", span)
        if self is self.book.pages[0]:
            blanks = ["Target", *_TITLE_BLOCK] if target else _TITLE_BLOCK
            rows = {**rows, **{label: ("", None) for label in blanks if label not in rows}}
        if self.tr.code != "en":
            rows = {**rows, "Language": ("language", self.tr.code)}
        for label, (name, value) in rows.items():
            self.row += 1
            self.explain(
                self.sheet.write(self.row, 1, self._with_unit(label)), NOTES.get(label.split(" (")[0])
            )
            format = "yyyy-mm-dd" if label == "Date" else PLAIN
            self.sheet.write(self.row, 2, value, INPUT._replace(align="left"), format, span=span)
            if name:
                self.define(name, self.sheet.area(self.row, 2))
        self.row += 1

    def drop_down(self, area: Area, choices: Sequence[str] | Area) -> None:
        """A list that suggests values, and lets others be typed."""
        if isinstance(choices, Area):
            source = choices.address if choices.sheet == area.sheet else choices.reference
        else:
            source = '"' + ",".join(self.tr(each) if each[0].isalpha() else each for each in choices) + '"'
        validation = DataValidation("list", source, allow_blank=True, showErrorMessage=False)
        validation.add(area.address.replace("$", ""))
        self.sheet.worksheet.add_data_validation(validation)

    def results(self, *titles: str, span: int = 1, heading: str = "Results") -> None:
        """Start a table of measures, to which `result` adds rows. `span` widens a single column."""
        self.heading(heading)
        self.header(1, "Measure", "left")
        self._result_count, self._result_span = len(titles), span
        for column, title in enumerate(titles, 2):
            self.header(column, title, "left" if span > 1 else "right", span)
        self.row += 1

    def result(self, label: str, format: str, *formulas: str, is_main: bool = False) -> None:
        style, span = RESULT if is_main else BODY, self._result_span
        self.sheet.write(self.row, 1, self.tr(label), style)
        blanks = [""] * (self._result_count - len(formulas))
        for column, formula in enumerate([*formulas, *blanks], 2):
            self.formula(column, formula, style._replace(align="left" if span > 1 else "right"), format, span)
        self.row += 1

    def grid(self, *columns: Column) -> Area:
        """A table given by its columns. The area's columns are the sheet's only if none spans several."""
        count = max(len(column.cells) for column in columns if not isinstance(column.cells, str))
        top, left = self.row, 1
        for title, format, cells, span, are_labels in columns:
            self.row = top
            align: Any = "right" if format else "left"
            self.header(left, title, align, span)
            for cell in [cells] * count if isinstance(cells, str) else cells:
                self.row += 1
                if not isinstance(cell, str):
                    self.sheet.write(self.row, left, cell, INPUT._replace(align=align), format, span=span)
                elif are_labels:
                    self.sheet.write(self.row, left, self.tr(cell), span=span)
                else:
                    formula = cell.replace("{row}", str(self.row))
                    self.formula(left, formula, BODY._replace(align=align), format, span)
            left += span
        self.row += 1
        return self.sheet.area(top, 1, count + 1, left - 1)

    def listing(self, call: str, columns: Mapping[int, Column], room: int, gaps: Sequence[int] = ()) -> Area:
        """Columns of a function's table, with rows to grow into. Those in `gaps` may hold blanks."""
        count = f"ROWS({call})-1"

        def cells(column: int) -> Iterator[str]:
            for row in range(1, room + 1):
                cell = f"INDEX({call},{row + 1},{column})"
                yield f"IF({count}<{row},{BLANK},{or_blank(cell) if column in gaps else cell})"

        area = self.grid(*(column._replace(cells=list(cells(at))) for at, column in columns.items()))
        self.more_rows(f"{count}>{room}")
        return area

    def more_rows(self, condition: str) -> None:
        more = self.quoted("There are more rows than fit here; sdfxl report lists them.")
        self.live_note(f"IF({condition},{more},{BLANK})")

    def chart(
        self, title: str, x: Axis, y: Axis, grid: Area, curves: Mapping[str, int], look: Look = "line"
    ) -> Any:
        """Columns of a grid, by name and index, against its first."""
        drawn = [
            Curve(self.tr(name), grid.column(0), grid.column(index), _LOOKS.get(name, look))
            for name, index in curves.items()
        ]
        x, y = (axis._replace(title=self.tr(axis.title)) for axis in (x, y))
        return scatter_chart(self.tr(title), x, y, drawn)

    def place(self, chart: Any, height: int = 320) -> None:
        """A chart over the width of the page."""
        width = self.sheet.pixels(len(self.widths)) - 6
        self.row = place_chart(self.sheet, chart, self.row + 1, 1, width, height)
        self.sheet.write(self.row, 1, None, TEXT)  # so that the rows behind the chart get their height

    def _with_unit(self, title: str) -> str:
        """Translate a title apart from its unit, as in `MTTF (h)`."""
        if isinstance(title, Message):
            return self.tr(title)
        bare, bracket, unit = title.partition(" (")
        unit = unit.replace("year", self.tr("year")).replace("days", self.tr("days"))
        return self.tr(bare) + bracket + unit

    def explain(self, cell: Any, note: str | None) -> None:
        if note:
            cell.comment = Comment(self.tr(note), "sdfxl", height=110, width=300)


def or_blank(formula: str) -> str:
    return f'IF({formula}="",{BLANK},{formula})'
