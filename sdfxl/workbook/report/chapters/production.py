"""Production against the setting Demand, and the probability of each capacity."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.comparison import disagreements
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.analysis.production import PRODUCTION, ExactProduction
from sdfxl.engines.analysis.simulation import SimulatedProduction, Simulation
from sdfxl.engines.capacity.structure import full_capacity
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.flow import Demand
from sdfxl.tables.demand import read_demand
from sdfxl.tables.study import Settings
from sdfxl.tables.units import HOURS_IN
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, Page
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording

_PRINTED_ROWS = 48
_NEGLIGIBLE = 1e-8


class Level(NamedTuple):
    capacity: float
    probability: float
    below: float


class Production(NamedTuple):
    full_capacity: float
    mean_demand: float
    levels: list[Level]


def analyse(system: System, settings: Settings, steps: Steps, simulation: Simulation) -> Chapter | None:
    """The measures join the report's own figures: means over the mission or, with none, in the long run."""
    if (cells := settings.demand) is None:
        return None

    def read() -> tuple[Demand | None, float]:
        header = settings.given["Demand"].label
        return read_demand(cells, system, header), full_capacity(ExactProduction().accept(system))

    demand, full = steps.attempt("Production", read) or (None, 0.0)
    if demand is None:
        return None
    results, exact, t = steps.results, ExactProduction(demand), steps.results.horizon
    figures: list[Figure] = []
    for method in (exact, SimulatedProduction(simulation.runs, simulation.seed, demand=demand)):
        work = partial(method.estimates, system, PRODUCTION[0], np.array([t]))
        if not (figures and t == math.inf) and (estimates := steps.attempt(PRODUCTION[0], work, method)):
            figures += method.figures(estimates)
    results.figures += figures
    results.answer[:0] = figures[:1]
    results.disagreements += disagreements(figures, simulation.runs)
    if full < demand.values[-1] * (1 - demand.TOLERANCE):
        short = Message("the full capacity is below the highest demand, so some demand is never met")
        results.warn(cells.origin.label, short)
    is_exact = any(figure.method == exact for figure in figures)
    rows = steps.attempt("Capacity", partial(exact.capacity_table, system, t), exact) if is_exact else None
    return _Production(Production(full, demand.mean, [Level(*row) for row in rows or ()]))


@dataclass
class _Production(Chapter):
    key = "production"
    data: Production

    def sections(self, wording: Wording) -> list[Section]:
        tr, data = wording.tr, self.data
        text = "The full capacity is {full}, and the mean demand {demand}."
        sentences = [tr(text, full=data.full_capacity, demand=data.mean_demand)]
        if loss := wording.results.best(Measure.LOSS_OF_LOAD):
            text = "The capacity is below the demand {hours} hours a year."
            sentences.append(tr(text, hours=tr.number(HOURS_IN["years"] * loss.value, 3)))
        return [Section(tr("Production"), lines=[Line(" ".join(sentences))])]

    def add_sheets(self, book: Book, wording: Wording) -> None:
        """The chart shows the levels that matter, and the table all of them."""
        tr, levels = book.tr, self.data.levels
        if len(levels) < 2:
            return
        text = "Each capacity that the system can have {moment}, highest first."
        page, moment = Page(book, tr("Capacity"), [18] * 5), wording.moment(wording.results.horizon)
        page.title(note=tr(text, moment=moment), rows=len(levels))
        page.row += 15
        header = [tr("Available capacity"), tr("Probability"), tr("Probability of less")]
        table = page.table(header, levels[:MOST_ROWS])
        page.end_printing(min(table.bottom, _PRINTED_ROWS))
        shown = sum(level.below > _NEGLIGIBLE * levels[0].below for level in levels[:MOST_ROWS])
        table = table._replace(bottom=table.top + max(shown, 1))
        curve = Curve("", table.column(0), table.column(2), "line and points" if shown < 30 else "line")
        axes = Axis(header[0]), Axis(format="0E+00", high=1, log=True)
        page.row = FIRST_ROW
        page.chart(scatter_chart(tr("Probability of less than each capacity"), *axes, [curve]), 280)
