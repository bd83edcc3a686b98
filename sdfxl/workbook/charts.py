"""Native charts over cells, with visible axes and the values that they show cached inside."""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast
from xml.sax.saxutils import escape, unescape

from openpyxl import Workbook
from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.axis import ChartLines, NumericAxis
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.legend import Legend, LegendEntry
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Font,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.utils.cell import range_boundaries

from sdfxl.workbook.sheet import EMU_PER_POINT, Area, Sheet
from sdfxl.workbook.style import BLUE, FONT, GREY, INK, NAVY, ORANGE, PALE_BLUE, RULE, SERIES_COLOURS, WHITE
from sdfxl.workbook.text import printable, shortened

_REFERENCE = re.compile(r"<(num|str)Ref><f>([^<]*)</f>.*?</\1Ref>", re.DOTALL)

Look = Literal["line", "dashed", "points", "line and points"]
PER_CENTS = (1, 2, 5, 10, 20, 30, 50, 70, 90, 99)
_ROOM = "\u00a0" * 12
"""Stands for the axis's own labels, and keeps its title clear of ours."""
_ONLY_NAME = dict.fromkeys(
    ("showLegendKey", "showVal", "showCatName", "showPercent", "showBubbleSize"), False
)


class Curve(NamedTuple):
    name: str
    """Blank keeps it out of the legend, as for the second edge of a band."""
    x: Area
    y: Area
    look: Look = "line"
    colour: str = ""


class Axis(NamedTuple):
    title: str = ""
    format: str = "General"
    low: float | None = None
    high: float | None = None
    log: bool = False


def scatter_chart(title: str, x: Axis, y: Axis, curves: Sequence[Curve]) -> ScatterChart:
    """Curves against a numeric axis."""
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.series = [_curve(curve, index) for index, curve in enumerate(curves)]
    _dress(chart, title, x, y, legend=len(curves) > 1)
    chart.x_axis.axPos = "b"
    cast(NumericAxis, chart.x_axis).crossBetween = chart.y_axis.crossBetween = "midCat"
    if chart.legend:
        unnamed = [index for index, curve in enumerate(curves) if not curve.name]
        chart.legend.legendEntry = [LegendEntry(idx=index, delete=True) for index in unnamed]
    return chart


def paper_chart(title: str, x: Axis, y: Axis, curves: Sequence[Curve], rules: Area) -> ScatterChart:
    """Probability paper: its height is linear in a transform, and ruled in per cent failed.

    Each row of the table `rules` is a graduation: its label, its two ends, and its height twice.
    """
    rows = [rules._replace(top=row, bottom=row) for row in range(rules.top + 1, rules.bottom + 1)]

    def part(row: Area, first: int, last: int) -> Area:
        return row._replace(left=rules.left + first, right=rules.left + last)

    lines = [Curve("", part(row, 1, 2), part(row, 3, 4), "line", RULE) for row in rows]
    chart = scatter_chart(title, x, y, [*lines, *curves])
    chart.y_axis.majorGridlines, chart.y_axis.majorTickMark = None, "none"
    chart.y_axis.numFmt = f'"{_ROOM}";"{_ROOM}"'
    chart.layout = Layout(ManualLayout("inner", "edge", "edge", x=0.14, y=0.11, w=0.62, h=0.74))
    assert chart.legend is not None
    chart.legend.position = "r"
    for series, row in zip(chart.series, rows, strict=False):
        series.tx, series.spPr.ln.w = SeriesLabel(StrRef(part(row, 0, 0).reference)), 6350
        label = DataLabel(0, dLblPos="l", showSerName=True, txPr=chart.x_axis.txPr, **_ONLY_NAME)
        series.dLbls = DataLabelList([label], showSerName=False, **_ONLY_NAME)
    return chart


def bar_chart(title: str, names: Area, values: Area, axis: Axis) -> BarChart:
    """Horizontal bars, the first on top."""
    chart = BarChart(gapWidth=50)
    chart.barDir, chart.varyColors = "bar", False
    bars = Series(
        tx=SeriesLabel(v=_label(axis.title or title)),
        spPr=GraphicalProperties(solidFill=BLUE),
        invertIfNegative=False,
        cat=AxDataSource(strRef=StrRef(names.reference)),
        val=NumDataSource(NumRef(values.reference)),
    )
    chart.series = [bars]
    _dress(chart, title, Axis(), axis, legend=False)
    chart.x_axis.scaling.orientation = "maxMin"
    chart.x_axis.axPos, chart.y_axis.axPos = "l", "b"
    chart.x_axis.tickLblSkip = 1
    chart.x_axis.crosses, chart.y_axis.crosses = "autoZero", "max"
    chart.y_axis.tickLblPos = "nextTo"
    chart.y_axis.crossBetween = "between"
    if axis.title:
        chart.y_axis.title = _title(axis.title, 9, GREY)
    return chart


def tornado_chart(title: str, table: Area, axis: Axis) -> BarChart:
    """From the columns name, lower end, length below the common value, and length above it."""
    chart = bar_chart(title, table.column(0), table.column(1), axis)
    chart.grouping, chart.overlap = "stacked", 100
    chart.series[0].spPr = GraphicalProperties(noFill=True)
    for index, colour in enumerate((BLUE, ORANGE), 1):
        (bars,) = bar_chart(title, table.column(0), table.column(index + 1), axis).series
        bars.idx, bars.order, bars.spPr = index, index, GraphicalProperties(solidFill=colour)
        chart.series.append(bars)
    return chart


def place_chart(sheet: Sheet, chart: Any, row: int, column: int, width: int = 640, height: int = 320) -> int:
    """Put a chart of that many pixels at a cell, and return the first row below it."""
    sheet.worksheet.add_chart(chart)
    return sheet.place(chart, row, column, width, height)


def with_cached_values(chart_xml: bytes, workbook: Workbook) -> bytes:
    """Copy into a chart the values of its cells, for viewers that do not read them again."""

    def cached(match: re.Match[str]) -> str:
        kind, reference = match.groups()
        sheet, _, address = unescape(reference).rpartition("!")
        left, top, right, bottom = range_boundaries(address)
        rows = workbook[sheet[1:-1].replace("''", "'")].iter_rows(top, bottom, left, right)
        cells = [cell for row in rows for cell in row]
        points = "".join(
            f'<pt idx="{index}"><v>{escape(str(cell.value))}</v></pt>'
            for index, cell in enumerate(cells)
            if cell.value is not None and cell.data_type in ("n" if kind == "num" else "ns")
        )
        format = "<formatCode>General</formatCode>" if kind == "num" else ""
        cache = f'<{kind}Cache>{format}<ptCount val="{len(cells)}"/>{points}</{kind}Cache>'
        return f"<{kind}Ref><f>{reference}</f>{cache}</{kind}Ref>"

    return _REFERENCE.sub(cached, chart_xml.decode("utf-8")).encode("utf-8")


def _curve(curve: Curve, index: int) -> XYSeries:
    colour = curve.colour or SERIES_COLOURS[index % len(SERIES_COLOURS)]
    line = _line(colour, 1, prstDash="dash") if curve.look == "dashed" else _line(colour, 2)
    if curve.look == "points":
        line.ln = LineProperties(noFill=True)
    dot = GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour))
    return XYSeries(
        idx=index,
        order=index,
        tx=SeriesLabel(v=_label(curve.name)) if curve.name else None,
        spPr=line,
        marker=Marker("circle", 5, dot) if "points" in curve.look else Marker("none"),
        xVal=AxDataSource(numRef=NumRef(curve.x.reference)),
        yVal=NumDataSource(NumRef(curve.y.reference)),
        smooth=False,
    )


def _dress(chart: Any, title: str, x: Axis, y: Axis, legend: bool) -> None:
    chart.title = _title(title, 11, NAVY, bold=True)
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(solidFill=WHITE, ln=LineProperties(solidFill=RULE))
    chart.legend = Legend(legendPos="b", overlay=False, txPr=_lettering(9, INK)) if legend else None
    for native, axis in ((chart.x_axis, x), (chart.y_axis, y)):
        native.delete = False  # Excel hides an axis that does not say so
        native.title = _title(axis.title, 9, GREY, upright=native is chart.y_axis) if axis.title else None
        native.numFmt = NumFmt(axis.format, sourceLinked=False)
        native.scaling.min, native.scaling.max = axis.low, axis.high
        native.scaling.logBase = 10 if axis.log else None
        native.majorTickMark, native.minorTickMark, native.tickLblPos = "out", "none", "low"
        native.crosses = "min"
        native.spPr = GraphicalProperties(ln=LineProperties(solidFill=GREY))
        native.txPr = _lettering(9, INK)
        if axis.log:
            native.minorGridlines = ChartLines(_line(PALE_BLUE, 0.25))
        if native.majorGridlines:
            native.majorGridlines.spPr = _line(RULE, 0.5)


def _line(colour: str, points: float, **more: Any) -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(w=round(points * EMU_PER_POINT), solidFill=colour, **more))


def _label(text: str) -> str:
    return shortened(printable(text), 200)


def _font(size: int, colour: str, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=size * 100, b=bold, solidFill=colour, latin=Font(FONT))


def _lettering(size: int, colour: str) -> RichText:
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=_font(size, colour)))
    paragraph.r = []  # openpyxl adds an empty run, which Excel does not allow here
    return RichText(p=[paragraph])


def _title(text: str, size: int, colour: str, *, bold: bool = False, upright: bool = False) -> Title:
    font = _font(size, colour, bold)
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), r=[RegularTextRun(font, _label(text))])
    turned = RichTextProperties(rot=-5_400_000, vert="horz") if upright else None
    return Title(tx=Text(rich=RichText(turned, p=[paragraph])), overlay=False)
