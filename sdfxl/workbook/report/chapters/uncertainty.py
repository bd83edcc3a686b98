"""What uncertain data do to the answer: its range, its histogram, and the data that widen it most."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.measures import BATCHED, COMPLEMENTS, Measure
from sdfxl.engines.analysis.simulation import SIMULATION
from sdfxl.engines.analysis.uncertainty import UNCERTAINTY, Swing
from sdfxl.engines.sil.integrity import PFD_BOUNDS
from sdfxl.laws import Floats
from sdfxl.model import Component, System
from sdfxl.workbook import charts
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sections import Line, Section, Tone
from sdfxl.workbook.report.sheets.page import MOST_ROWS, Page
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_BINS, _BARS = 30, 12
_SECONDS = 60.0


class Range(NamedTuple):
    measure: Measure
    runs: int
    point: float
    mean: float
    p5: float
    median: float
    p95: float
    mean_is_unsteady: bool
    assumptions: tuple[str, ...]
    sil_probabilities: list[float]
    """Of a safety function: that PFDavg reaches SIL 1, 2, 3 and 4."""
    tornado: list[Swing]


def analyse(system: System, steps: Steps, seed: int) -> Chapter | None:
    results = steps.results
    if not any(map(_is_uncertain, system.used_rows)):
        return None
    (measure, t), runs = _question(results), SIMULATION.runs

    def work() -> Chapter:
        spread = UNCERTAINTY.spread(system, measure, t, runs, seed)
        levels = [float(np.mean(spread.sample < bound)) for bound in PFD_BOUNDS] if results.safety else []
        mean, p5, median, p95 = (each.value for each in spread.estimates.values())
        assumed, tornado = UNCERTAINTY.assumptions(system, measure), UNCERTAINTY.tornado(system, measure, t)
        numbers = spread.point, mean, p5, median, p95
        data = Range(measure, runs, *numbers, spread.is_unsteady, assumed, levels, tornado)
        return _Uncertainty(data, spread.sample)

    return steps.attempt("Uncertainty", work, seconds=_SECONDS)


def _is_uncertain(row: Component) -> bool:
    is_unread = any(column in ("Error factor", "Uncertainty") for column, _ in row.faults)
    return bool(row.error_factor or row.uncertainty) or is_unread


def _question(results: Results) -> tuple[Measure, float]:
    """The report's first answer that the block diagram gives, on the side of failure."""
    answers = [results.safety.pfd_avg] if results.safety else results.answer
    known = (each.measure.good_side for each in answers if each.measure.good_side in BATCHED)
    measure = next(known, Measure.LONG_RUN_AVAILABILITY)
    t = math.inf if measure is Measure.LONG_RUN_AVAILABILITY else results.horizon
    return COMPLEMENTS.get(measure, measure), t


@dataclass
class _Uncertainty(Chapter):
    key = "uncertainty"
    data: Range
    _sample: Floats

    def _name(self, wording: Wording) -> str:
        return "PFDavg" if self.data.sil_probabilities else wording.dated_measure(self.data.measure)

    def sections(self, wording: Wording) -> list[Section]:
        tr, data = wording.tr, self.data
        low, high = (tr("{value} %", value=per_cent) for per_cent in (5, 95))
        header = [tr("Measure"), tr("As typed"), low, tr("Median"), high, tr("Mean")]
        row = [self._name(wording), data.point, data.p5, data.median, data.p95, data.mean]
        widest = shortened(data.tornado[0].name, 80)
        lines = [Line(tr("The data of {name} widen this range most.", name=widest))]
        if data.sil_probabilities:
            levels = (
                tr("SIL {level}: {value} %", level=level, value=round(100 * chance, 1))
                for level, chance in enumerate(data.sil_probabilities, 1)
            )
            lines.append(Line(tr("Probability that PFDavg reaches {levels}.", levels=" – ".join(levels))))
        if data.mean_is_unsteady:
            text = "A heavy tail makes the mean depend on a few runs: rely on the percentiles."
            lines.append(Line(tr(text), Tone.CAUTION))
        if data.assumptions:
            text = "This range makes the assumptions of the block diagram, which the table does not meet."
            lines.append(Line(tr(text), Tone.CAUTION))
        return [Section(tr("With uncertain data"), header, [row], lines)]

    def add_sheets(self, book: Book, wording: Wording) -> None:
        """The two charts print on one page, and their values lie beside it."""
        tr, data, name = book.tr, self.data, self._name(wording)
        if not 0 < data.p5 < data.p95 < math.inf:
            return
        text = (
            "Each of {runs} runs draws the uncertain data, and solves the model exactly. Each bar moves "
            "one row or group from its 5th to its 95th percentile, with the others as typed."
        )
        page = Page(book, tr("Uncertainty"), (32, 14, 14, 14, 14))
        page.title(note=tr(text, runs=data.runs))
        outline = page.table_aside([name, tr("Share of the runs")], self._histogram())
        axes = charts.Axis(name, "0.0E+00", log=True), charts.Axis(tr("Share of the runs"), "0%", low=0)
        curve = charts.Curve("", outline.column(0), outline.column(1))
        page.chart(charts.scatter_chart(tr("Histogram"), *axes, [curve]), 280)
        bars = data.tornado[:_BARS]
        ends = [sorted([each.at_p5, each.at_p95, data.point]) for each in bars]
        parts = [
            [shortened(each.name, 30), low, mid - low, high - mid]
            for each, (low, mid, high) in zip(bars, ends, strict=True)
        ]
        table = page.table_aside([tr("Name"), tr("Lowest"), tr("Below"), tr("Above")], parts)
        tornado = charts.tornado_chart(tr("Tornado chart"), table, charts.Axis(name, "0.0E+00"))
        page.chart(tornado, 110 + 20 * len(bars))
        page.end_printing(page.row + len(bars))
        page.table([tr("Name"), tr("At its 5 %"), tr("At its 95 %"), tr("Swing")], data.tornado[:MOST_ROWS])

    def _histogram(self) -> list[tuple[float, float]]:
        """The outline of bins of equal ratio, over all but the extreme runs."""
        sample = self._sample[(self._sample > 0) & (self._sample < math.inf)]
        low, high = np.quantile(sample, [0.001, 0.999])
        counts, edges = np.histogram(sample, np.geomspace(low, high, _BINS + 1))
        heights = np.pad(np.repeat(counts / len(self._sample), 2), 1)
        return list(zip(np.repeat(edges, 2).tolist(), heights.tolist(), strict=True))
