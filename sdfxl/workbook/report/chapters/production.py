"""Production against the setting Demand, and the probability of each capacity."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.comparison import disagreements
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.analysis.production import PRODUCTION, ExactProduction
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.flow import Demand
from sdfxl.tables.demand import read_demand
from sdfxl.tables.study import FoundSystem
from sdfxl.tables.units import HOURS_IN
from sdfxl.workbook import charts
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.results import Remark
from sdfxl.workbook.report.sections import Line, Section
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, Chart, shortfall, titled_sheet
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


def analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None:
    """The measures join the report's own figures: means over the mission or, with none, in the long run."""
    if (cells := found.settings.demand) is None:
        return None
    from sdfxl.engines.analysis.simulation import SimulatedProduction
    from sdfxl.engines.capacity.structure import full_capacity

    def read() -> tuple[Demand | None, float]:
        header = found.settings.given["Demand"].label
        return read_demand(cells, system, header), full_capacity(ExactProduction().accept(system))

    demand, full = steps.attempt("Production", read) or (None, 0.0)
    if demand is None:
        return None
    results, exact = steps.results, ExactProduction(demand)
    t = math.inf if results.mission_time is None else results.mission_time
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
        results.warnings.append(Remark(cells.origin.label, short))
    is_exact = any(figure.method == exact for figure in figures)
    rows = steps.attempt("Capacity", partial(exact.capacity_table, system, t), exact) if is_exact else None
    return _Production(Production(full, demand.mean, [Level(*row) for row in rows or ()]), t)


class _Production(Chapter):
    key = "production"
    data: Production

    def __init__(self, data: Production, t: float) -> None:
        self.data, self._t = data, t

    def sections(self, wording: Wording) -> list[Section]:
        tr, data = wording.tr, self.data
        text = "The full capacity is {full}, and the mean demand {demand}."
        sentences = [tr(text, full=data.full_capacity, demand=data.mean_demand)]
        if loss := wording.results.best(Measure.LOSS_OF_LOAD):
            text = "The capacity is below the demand {hours} hours a year."
            sentences.append(tr(text, hours=tr.number(HOURS_IN["years"] * loss.value, 3)))
        return [Section(tr("Production"), lines=[Line(" ".join(sentences))])]

    def add_sheets(self, book: Book, wording: Wording) -> Chart | None:
        """The chart shows the levels that matter, and the table all of them."""
        tr, levels = book.tr, self.data.levels
        if len(levels) < 2:
            return None
        text = "Each capacity that the system can have {moment}, highest first."
        note = tr(text, moment=wording.moment(self._t)) + shortfall(book, len(levels))
        sheet = titled_sheet(book, tr("Capacity"), note, 5, [18] * 5)
        header = [tr("Available capacity"), tr("Probability"), tr("Probability of less")]
        table = sheet.table(FIRST_ROW + 15, 1, header, levels[:MOST_ROWS])
        sheet.print_only(min(table.bottom, _PRINTED_ROWS), 5)
        shown = sum(level.below > _NEGLIGIBLE * levels[0].below for level in levels[:MOST_ROWS])
        table = table._replace(bottom=table.top + max(shown, 1))
        curve = charts.Curve(
            "", table.column(0), table.column(2), "line and points" if shown < 30 else "line"
        )
        axes = charts.Axis(header[0]), charts.Axis(format="0E+00", high=1, log=True)
        chart = partial(charts.scatter_chart, tr("Probability of less than each capacity"), *axes, [curve])
        charts.place_chart(sheet, chart(), FIRST_ROW, 1, 620, 280)
        return chart
