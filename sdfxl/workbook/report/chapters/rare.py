"""Rare-event simulation, where plain simulation saw too few failures to check the exact methods."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.rare import RARE, RARE_MEASURES, RareSimulation
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.model import System
from sdfxl.tables.study import FoundSystem
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sections import Line, Section, Tone
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording

_SHARE_OF_WORK = 0.1


def simulate_rare_failures(system: System, steps: Steps, curves: Sequence[Measure], seed: int) -> None:
    """After the plain simulation and before the conclusions, which then prefer these figures to its own."""
    results, method = steps.results, RareSimulation(seed=seed, share_of_work=_SHARE_OF_WORK)
    if results.is_roughly_simulated and results.mission_time and Measure.RELIABILITY in curves:
        work = partial(method.estimates, system, Measure.UNRELIABILITY, np.array([results.mission_time]))
        figures = method.figures(steps.attempt(Measure.UNRELIABILITY, work, method) or {})
        results.figures += [figure for figure in figures if figure.measure.good_side in curves]


def analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None:
    return RareChapter(steps.results) if steps.results.figure(Measure.UNRELIABILITY, RARE) else None


class RareChapter(Chapter):
    key, is_check = "rare", True

    def __init__(self, results: Results) -> None:
        self.data = [figure for measure in RARE_MEASURES if (figure := results.figure(measure, RARE))]

    def sections(self, wording: Wording) -> list[Section]:
        tr, results, rows = wording.tr, wording.results, []
        for measure, _, value, low, high, _ in self.data:
            best = results.best(measure)
            exact = None if best is None or best.method.is_sampled else best.value
            rows.append((wording.dated_measure(measure), exact, value, low, high))
        reason = tr(
            "Plain simulation saw a failure in {failed} of {runs} histories, so failures were forced and "
            "weighted.",
            failed=results.failed_runs or 0,
            runs=results.runs,
        )
        lines = [Line(reason)]
        if any(row[1] is not None for row in rows) and not results.disagreements:
            verdict = tr("The simulation agrees with the exact values, within what chance explains.")
            lines.append(Line(verdict, Tone.GOOD))
        header = [tr(title) for title in ("Measure", "Exact", "Estimate", "95 % low", "95 % high")]
        return [Section(tr(RARE.name), header, rows, (2, 1, 1, 1, 1), lines)]

    def add_sheets(self, book: Book, wording: Wording) -> None:
        return None
