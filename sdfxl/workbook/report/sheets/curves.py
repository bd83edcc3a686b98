"""Each measure against time, by each method, with the simulation's confidence band."""

import math
from functools import partial

from sdfxl.engines.analysis.block_diagram import BlockDiagram
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import SIMULATION
from sdfxl.workbook import charts
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.results import Curve, Kind, Results
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, Page, curves_of
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import BLUE, GREEN, ORANGE

_FEWEST_DOWN = 8
_ROUND = (1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 8, 10, 12)


def add_curves(book: Book, summary: Summary) -> Chart | None:
    """Their values are below the printed page. Returns the first chart, without its approximate curves."""
    results, tr = summary.results, summary.tr
    groups = [curves for measure in _measures(results) if (curves := _shown(results, measure))]
    if not groups:
        return None
    has_band = any(curve.low for curves in groups for curve in curves)
    note = tr("Dashed lines bound the simulation's 95 % interval at each time.") if has_band else ""
    page = Page(book, tr("Curves"), [16.5] * 6)
    page.title(note=note)
    page.row += 16 * len(groups)
    made = [_tabulated(page, curves, summary) for curves in groups]
    page.row = FIRST_ROW
    for chart, _ in made:
        page.chart(chart(), 300)
    page.end_printing()
    first = next((trusted for _, trusted in made if trusted), None)
    if first and len(made) == 1 and not results.chapters:  # it is the chart of page one
        book.leave_unprinted(page.sheet)
    return first


def _measures(results: Results) -> list[Measure]:
    """Of each pair, the side that shows more."""
    lasting, is_tree = results.best(Measure.RELIABILITY), results.kind is Kind.FAULT_TREE
    falls = lasting is not None and lasting.value < 0.99 and not is_tree
    down = [Measure.MEAN_UNAVAILABILITY, Measure.UNAVAILABILITY]
    down = down[::-1] if results.safety or is_tree else down
    return [*down, Measure.RELIABILITY if falls else Measure.UNRELIABILITY]


def _shown(results: Results, measure: Measure) -> list[Curve]:
    """Leaves out a curve that would hide or flatten a better one, unless it is the only one."""
    curves = [curve for curve in results.curves if curve.measure is measure]

    def adds_something(curve: Curve) -> bool:
        figure = results.figure(measure, curve.method)
        if curve.method == SIMULATION:
            down = max(curve.values) * (results.runs or 0)
            return (down if measure is Measure.UNAVAILABILITY else results.failed_runs or 0) >= _FEWEST_DOWN
        if curve.method == MARKOV:
            return curve is curves[0] or curve.values != curves[0].values
        ignores_repairs = measure.ends_at_first_failure and results.best(Measure.AVAILABILITY)
        return not (ignores_repairs and figure and figure.assumptions)

    return list(filter(adds_something, curves)) or curves


def _tabulated(page: Page, curves: list[Curve], summary: Summary) -> tuple[Chart, Chart | None]:
    results, tr, measure = summary.results, summary.tr, curves[0].measure
    name = summary.measure(measure)
    title = tr("{measure} from time 0", measure=name) if measure is Measure.MEAN_UNAVAILABILITY else name
    header, columns = [summary.timed(tr("Time"))], [results.times]
    lines: list[tuple[str, charts.Look, str]] = []
    approximate: list[str] = []
    for curve in curves:
        label, figure = tr(curve.method.name), results.figure(measure, curve.method)
        if figure and figure.assumptions:
            approximate.append(label := tr("{method} (approximate)", method=label))
        exact_colour = GREEN if isinstance(curve.method, BlockDiagram) else BLUE
        lines.append((label, "line", ORANGE if curve.method.is_sampled else exact_colour))
        header.append(label)
        columns.append(curve.values)
        if curve.low and curve.high:
            lines += [(tr("95 % interval"), "dashed", ORANGE), ("", "dashed", ORANGE)]
            header += [tr("95 % low"), tr("95 % high")]
            columns += [curve.low, curve.high]
    table = page.table(header, zip(*columns, strict=True), title)
    drawn = curves_of(table, lines)
    end = results.times[-1]
    across = charts.Axis(header[0], "#,##0" if 20 <= end < 1e9 else "General", 0, end)
    chart = partial(charts.scatter_chart, title, across, _value_axis(measure, curves))
    trusted = [curve for curve in drawn if curve.name not in approximate]
    return partial(chart, drawn), partial(chart, trusted) if trusted else None


def _value_axis(measure: Measure, curves: list[Curve]) -> charts.Axis:
    if measure is Measure.RELIABILITY:
        return charts.Axis(high=1)
    highest = max(max(curve.values) for curve in curves)
    band = max(max(curve.high or [0]) for curve in curves)
    # A band that is wide for want of failures must not flatten the curves.
    top = min(max(highest, band), 2 * highest or band)
    if top < 1e-300:
        return charts.Axis(low=0, high=1)
    power = 10.0 ** math.floor(math.log10(top))
    top = next(power * factor for factor in _ROUND if power * factor >= top * 1.02)
    return charts.Axis(format="0.0E+00" if top < 0.01 else "General", low=0, high=min(top, 1))
