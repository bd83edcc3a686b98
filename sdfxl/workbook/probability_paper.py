"""Probability paper as a native chart: its height is linear in a transform, and ruled in per cent failed."""

from collections.abc import Sequence

from openpyxl.chart import ScatterChart
from openpyxl.chart.data_source import StrRef
from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.series import SeriesLabel

from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.sheet import Area
from sdfxl.workbook.style import RULE

PER_CENTS = (1, 2, 5, 10, 20, 30, 50, 70, 90, 99)
_ROOM = "\u00a0" * 12
"""Stands for the axis's own labels, and keeps its title clear of ours."""
_ONLY_NAME = dict.fromkeys(
    ("showLegendKey", "showVal", "showCatName", "showPercent", "showBubbleSize"), False
)


def paper_chart(title: str, x: Axis, y: Axis, curves: Sequence[Curve], rules: Area) -> ScatterChart:
    """Each row of the table `rules` is a graduation: its label, its two ends, and its height twice."""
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
