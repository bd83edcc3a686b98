"""A sheet written from top to bottom: explanations, inputs, results and charts.

Labels are given in English and translated here. Results take one plain formula a cell, never an array
formula: without the add-in, LibreOffice shows the values stored with the first kind but not with the second.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from sdfxl.messages import Message
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import place_chart
from sdfxl.workbook.sheet import CHARACTER_PIXELS, Area, Formula
from sdfxl.workbook.style import BODY, HEADER, INPUT, NOTE, RESULT, TEXT, Style
from sdfxl.workbook.templates.notes import CHOICES, NOTES

CHECK_ROW = 2
WIDTHS = (34, *[14] * 6)
BLANK = '" "'
"""What a formula gives for a blank. LibreOffice takes a stored "" for no value, and calculates it again."""
_PLAIN = "[>=1000]#,##0;General"
_CHART_PIXELS = 320
_TITLE_BLOCK = ("Target", "Project", "Author", "Checker", "Date", "Revision")
_RATE = "[=0]0;[<0.01]0.0#E+00;General"


Table = list[list[Any]]
"""A header row, then rows that may leave out their last blanks."""


class Line(NamedTuple):
    """A row of results. A cell that starts with = is a formula."""

    label: str
    cells: Sequence[Any]
    format: str | Sequence[str] = ""
    """For the row, or for each cell."""
    is_main: bool = False


class Column(NamedTuple):
    title: str
    format: str = ""
    """Blank for text."""
    span: int = 1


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
        book.pages.append(self)

    def text(self, *paragraphs: str, style: Style = TEXT) -> None:
        for paragraph in paragraphs:
            self.sheet.paragraph(self.row, 1, self.tr(paragraph), len(self.widths), style)
            self.row += 1

    def note(self, text: str) -> None:
        self.text(text, style=NOTE)

    def live_note(self, formula: str) -> None:
        self.sheet.write(self.row, 1, Formula(formula), NOTE._replace(align="left"), span=len(self.widths))
        self.row += 1

    def heading(self, text: str) -> None:
        self.sheet.heading(self.row + 1, 1, self.tr(text), len(self.widths))
        self.row += 2

    def quoted(self, text: str) -> str:
        """Translated text, for use inside a formula."""
        return '"' + self.tr(text).replace('"', '""') + '"'

    def define(self, name: str, area: Area) -> str:
        self.book.define(self.prefix + name, area)
        return self.prefix + name

    def header(self, column: int, title: str, align: Any, span: int = 1) -> Any:
        return self.sheet.write(
            self.row, column, self._with_unit(title), HEADER._replace(align=align), span=span
        )

    def inputs(self, name: str, table: Table, spare: int = 0, last_span: int = 1) -> Area:
        """A named table to fill in, with `spare` blank rows. Its first row is the header."""
        header, *rows = table
        area = self.sheet.area(self.row, 1, 1 + len(rows) + spare, len(header))
        for index, title in enumerate(header):
            column, span = title.partition(" (")[0], last_span if index == len(header) - 1 else 1
            align: Any = "left" if index == 0 or column in {"Label", "Law", "Inputs", "Logic"} else "center"
            cell = self.header(index + 1, title, align, span)
            self._explain(cell, "" if column == "Rate" and "From" in header else column)
            # As text, a gate such as 2/3 does not turn into a date.
            format = "@" if column == "Gate" else _RATE if column.lower().endswith("rate") else _PLAIN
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

    def settings(self, rows: Mapping[str, tuple[str, Any]], span: int = 0) -> dict[str, Area]:
        """The table `Setting | Value`. Each label has the name of its cell, and a value.

        On a workbook's first sheet, it ends with those of a report's title block.
        """
        self.heading("Settings")
        span = span or len(self.widths) - 1
        self.header(1, "Setting", "left")
        self.header(2, "Value", "left", span)
        areas = {}
        if self is self.book.pages[0]:
            has_target = any(label.startswith("Target") for label in rows)
            rows = {**rows, **dict.fromkeys(_TITLE_BLOCK[has_target:], ("", None))}
        if self.tr.code != "en":
            rows = {**rows, "Language": ("language", self.tr.code)}
        for label, (name, value) in rows.items():
            self.row += 1
            self._explain(self.sheet.write(self.row, 1, self._with_unit(label)), label.partition(" (")[0])
            format = "yyyy-mm-dd" if label == "Date" else _PLAIN
            self.sheet.write(self.row, 2, value, INPUT._replace(align="left"), format, span=span)
            areas[name] = self.sheet.area(self.row, 2)
            if name:
                self.define(name, areas[name])
        self.row += 1
        return areas

    def drop_down(self, area: Area, choices: Sequence[str] | Area) -> None:
        """A list that suggests values, and lets others be typed."""
        if isinstance(choices, Area):
            source = choices.address if choices.sheet == area.sheet else choices.reference
        else:
            source = '"' + ",".join(self.tr(each) if each[0].isalpha() else each for each in choices) + '"'
        validation = DataValidation("list", source, allow_blank=True, showErrorMessage=False)
        validation.add(area.address.replace("$", ""))
        self.sheet.worksheet.add_data_validation(validation)

    def results(self, header: Sequence[str], lines: Sequence[Line], spans: Sequence[int] = ()) -> Area:
        """Labelled rows. The area's columns are the sheet's only if no cell spans several."""
        spans = [*spans, *[1] * len(header)][: len(header)]
        starts = [1 + sum(spans[:index]) for index in range(len(header))]
        top = self.row
        for index, title in enumerate(header):
            self.header(
                starts[index], title, "left" if index == 0 or spans[index] > 1 else "right", spans[index]
            )
        for line in lines:
            self.row += 1
            style = RESULT if line.is_main else BODY
            self.sheet.write(self.row, 1, self.tr(line.label), style, span=spans[0])
            for index in range(1, len(header)):
                value = line.cells[index - 1] if index <= len(line.cells) else None
                format = line.format if isinstance(line.format, str) else line.format[index - 1]
                own = style._replace(align="left" if spans[index] > 1 else "right")
                self.cell(starts[index], value, own, format, spans[index])
        self.row += 1
        return self.sheet.area(top, 1, len(lines) + 1, sum(spans))

    def grid(self, columns: Sequence[Column], rows: Sequence[Sequence[Any]]) -> Area:
        """Rows with no labels. `{row}` in a formula is its own row, and a number is an input."""
        top, left = self.row, 1
        for index, (title, format, span) in enumerate(columns):
            self.row = top
            align: Any = "right" if format else "left"
            self.header(left, title, align, span)
            for row in rows:
                self.row += 1
                value = row[index]
                style = BODY if isinstance(value, str) else INPUT
                value = value.replace("{row}", str(self.row)) if isinstance(value, str) else value
                self.cell(left, value, style._replace(align=align), format, span)
            left += span
        self.row += 1
        return self.sheet.area(top, 1, len(rows) + 1, left - 1)

    def listing(self, call: str, columns: Mapping[int, Column], room: int, gaps: Sequence[int] = ()) -> Area:
        """Columns of a function's table, with rows to grow into. Those in `gaps` may hold blanks."""
        count = f"ROWS({call})-1"

        def shown(row: int, column: int) -> str:
            cell = f"INDEX({call},{row},{column})"
            return f'IF({cell}="",{BLANK},{cell})' if column in gaps else cell

        rows = [
            [f"=IF({count}<{index},{BLANK},{shown(index + 1, column)})" for column in columns]
            for index in range(1, room + 1)
        ]
        area = self.grid(list(columns.values()), rows)
        self.more_rows(f"{count}>{room}")
        return area

    def more_rows(self, condition: str) -> None:
        more = self.quoted("There are more rows than fit here; sdfxl report lists them.")
        self.live_note(f"=IF({condition},{more},{BLANK})")

    def cell(self, column: int, value: Any, style: Style, format: str = "", span: int = 1) -> None:
        is_formula = isinstance(value, str) and value.startswith("=")
        self.sheet.write(self.row, column, Formula(value) if is_formula else value, style, format, span=span)

    def charts(self, *charts: Any, height: int = _CHART_PIXELS) -> None:
        """Side by side, over the width of the page."""
        edges = [sum(self.widths[:index]) for index in range(len(self.widths) + 1)]
        shares = [edges[-1] * index / len(charts) for index in range(len(charts) + 1)]
        cuts = [min((abs(edge - share), index) for index, edge in enumerate(edges))[1] for share in shares]
        top = self.row + 1
        for chart, (first, last) in zip(charts, pairwise(cuts), strict=True):
            width = int((edges[last] - edges[first]) * CHARACTER_PIXELS) - 6
            self.row = place_chart(self.sheet, chart, top, first + 1, width, height)
        self.sheet.write(self.row, 1, None, TEXT)  # so that the rows behind the charts get their height

    def _with_unit(self, title: str) -> str:
        """Translate a title apart from its unit, as in `MTTF (h)`."""
        if isinstance(title, Message):
            return self.tr(title)
        bare, bracket, unit = title.partition(" (")
        return (
            self.tr(bare) + bracket + unit.replace("year", self.tr("year")).replace("days", self.tr("days"))
        )

    def _explain(self, cell: Any, term: str) -> None:
        if term in NOTES:
            cell.comment = Comment(self.tr(NOTES[term]), "sdfxl", height=110, width=300)


def cell_at(area: Area, row: int, column: int) -> str:
    """The address of a table's cell, counting from 0 below the header."""
    return f"${get_column_letter(area.left + column)}${area.top + 1 + row}"
