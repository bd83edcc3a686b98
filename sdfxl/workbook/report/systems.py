"""The analysis of a component table and its logic, by every method that applies."""

import math
from contextlib import nullcontext
from functools import partial

import numpy as np

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM, FAULT_TREE
from sdfxl.engines.analysis.comparison import ANY_METHOD, disagreements
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.engines.boolean import blocks
from sdfxl.engines.boolean.bdd import bdd_of
from sdfxl.engines.boolean.cut_sets import cut_sets
from sdfxl.engines.boolean.importance import importance
from sdfxl.engines.exact.budget import budget
from sdfxl.engines.sil.breakdown import longest_period
from sdfxl.engines.sil.integrity import sil_band
from sdfxl.engines.simulation.settings import reporting_progress
from sdfxl.limits import MAX_MARKOV_STATES
from sdfxl.model import System, expanded
from sdfxl.tables.study import FoundSystem
from sdfxl.workbook.report.chapters import mission, production, sil, uncertainty
from sdfxl.workbook.report.results import MAIN_MEASURES, CutSets, Importance, Kind, Safety
from sdfxl.workbook.report.simulated import Simulations
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.times import curve_times

MOST_CUT_SETS = 200
_DIAGRAM_SECONDS = 180.0
_BLOCK_SECONDS = 10.0
_EXACT_STATES = 500_000


def analyse_system(
    system: System, found: FoundSystem, steps: Steps, runs: int | None, seed: int, scheduler: str | None
) -> None:
    """Fills `steps.results`."""
    if scheduler is not None:
        from sdfxl.engines.simulation.cluster import on_cluster
    cluster = nullcontext() if scheduler is None else on_cluster(scheduler)
    with cluster, reporting_progress(steps.watcher.progress):
        ANY_METHOD.accept(system)
        if not mission.is_the_question(found, steps.results.mission_time):
            _Analysis(system, steps).run(runs, seed)
        simulation = Simulation(runs or steps.results.runs or SIMULATION.runs, seed)
        chapters = (
            mission.analyse(system, found, steps, simulation),
            production.analyse(system, found.settings, steps, simulation),
            sil.analyse(system, steps),
            uncertainty.analyse(system, steps, seed),
        )
    steps.results.chapters = list(filter(None, chapters))


class _Analysis:
    def __init__(self, system: System, steps: Steps) -> None:
        self.system, self.steps, self.results = system, steps, steps.results
        rows = system.used_rows
        self.static = not self.results.depends_on_time
        self.longest_test = longest_period(system)
        self.has_fixed_rows = any(row.life is None for row in rows)
        self.recovers = any(row.is_restored for row in rows)
        self.can_rise = self.recovers or not system.logic.is_monotone or any(row.switch_time for row in rows)
        """Else availability is reliability, and is not given twice."""
        self.diagram = FAULT_TREE if self.results.kind is Kind.FAULT_TREE else BLOCK_DIAGRAM
        modes = expanded(system)
        calendars = [each for row in modes.used_rows for each in row.calendars]
        calendars += [(row.replace_every, row.replace_every) for row in rows if row.replace_every]
        end = 0.0 if self.static else self.results.mission_time
        self.times, self.too_many_tests = (np.empty(0), False) if end is None else curve_times(end, calendars)
        self.results.times = self.times.tolist() if len(self.times) > 1 else []

    def run(self, runs: int | None, seed: int) -> None:
        system, steps, results = self.system, self.steps, self.results

        def build() -> object:
            return bdd_of(expanded(self.diagram.accept(system)).logic)

        solvable = steps.attempt("Decision diagram", build, self.diagram, _DIAGRAM_SECONDS) is not None
        if solvable and self.static:
            steps.ask(self.diagram, system, Measure.AVAILABILITY, self.times)
        elif solvable:
            self._solve(self.diagram)
            with budget(states=MAX_MARKOV_STATES if steps.seconds else _EXACT_STATES):
                self._solve(MARKOV)
        simulations = Simulations(system, steps, runs, seed)
        if len(self.times) and (runs or not self.static or not self._is_exact(Measure.AVAILABILITY)):
            simulations.mission(self.times, self._curves())
        if not self.static and not self._is_exact(Measure.MTTF):
            simulations.life()
        lasting = results.best(Measure.LONG_RUN_AVAILABILITY)
        if self.recovers and (lasting is None or (lasting.assumptions and lasting.value)):
            simulations.long_run()
        if not self.static:
            simulations.causes(self.times)
        if self.too_many_tests:
            instant = (Measure.AVAILABILITY, Measure.UNAVAILABILITY)
            results.curves = [curve for curve in results.curves if curve.measure not in instant]
        if solvable:
            self._rank()
            if any(figure.method == MARKOV for figure in results.figures):
                from sdfxl.workbook.report.chains import add_generated_chain

                add_generated_chain(system, steps)
        self._conclude()

    def _curves(self) -> list[Measure]:
        if self.static:
            return [Measure.AVAILABILITY]
        rising = [Measure.MEAN_AVAILABILITY, Measure.AVAILABILITY] if self.can_rise else []
        return [*rising, Measure.RELIABILITY]

    def _solve(self, method: Method) -> None:
        long_run = [Measure.LONG_RUN_AVAILABILITY] if self.recovers or self.has_fixed_rows else []
        dated = self._curves() if len(self.times) else []
        for measure in [*long_run, *dated, *([Measure.FREQUENCY] if self.recovers else []), Measure.MTTF]:
            self.steps.ask(method, self.system, measure, self.times)

    def _is_exact(self, measure: Measure) -> bool:
        figure = self.results.best(measure)
        return figure is not None and not figure.assumptions

    def _rank(self) -> None:
        system, steps, results = self.system, self.steps, self.results
        t = results.ranked_at = self._ranking_time()
        if found := steps.attempt("Cut sets", partial(cut_sets, system, t, MOST_CUT_SETS)):
            results.cut_sets = CutSets(found.total, found.sets)
        labels = {row.name: row.label for row in system.components}
        for each in steps.attempt("Importance", partial(importance, system, t)) or ():
            low, high = each.fussell_vesely
            numbers = each.birnbaum, each.criticality, low, high, each.raw, each.rrw
            results.importance.append(Importance(each.name, labels.get(each.name, ""), *numbers))
        results.importance.sort(key=lambda each: -float(f"{each.criticality:.9e}"))
        work = partial(blocks.block_availabilities, system, t)
        if pairs := steps.attempt("Blocks and gates", work, seconds=_BLOCK_SECONDS):
            results.blocks = {name: down for name, (_, down) in pairs.items()}

    def _ranking_time(self) -> float:
        """The mission time, else the long run, unless the system has then certainly failed."""
        dated = (Measure.AVAILABILITY, Measure.RELIABILITY)
        if self.static or any(self.results.figure(measure, self.diagram) for measure in dated):
            return float(self.times[-1])
        down = self.results.figure(Measure.LONG_RUN_UNAVAILABILITY, self.diagram)
        life = self.results.figure(Measure.MTTF, self.diagram)
        return life.value if life and (down is None or down.value == 1) else math.inf

    def _conclude(self) -> None:
        results = self.results
        if self.static:
            main = [Measure.UNAVAILABILITY if self.diagram == FAULT_TREE else Measure.AVAILABILITY]
        elif self.diagram == FAULT_TREE or self.longest_test:
            main = [Measure.UNAVAILABILITY, Measure.MEAN_UNAVAILABILITY, Measure.LONG_RUN_UNAVAILABILITY]
            main += [Measure.MTTF] if self.can_rise else [Measure.UNRELIABILITY, Measure.MTTF]
        else:
            main = list(MAIN_MEASURES)
        lasting = results.best(Measure.LONG_RUN_AVAILABILITY)
        if lasting is not None and lasting.value == 0:  # some units are never repaired
            main = [measure for measure in main if measure.good_side is not lasting.measure]
        # A figure that assumes away part of the table can be out by decades, and is no answer.
        best = [each for each in map(results.headline, main) if each]
        results.answer = [each for each in best if not each.assumptions]
        results.unanswered = [each.measure for each in best if each.assumptions]
        results.disagreements = list(disagreements(results.figures, results.runs or 0))
        is_timed = results.mission_time is not None
        pfd = results.best(Measure.MEAN_UNAVAILABILITY if is_timed else Measure.LONG_RUN_UNAVAILABILITY)
        if self.longest_test and pfd and not pfd.assumptions:
            covers_tests = results.horizon >= 0.99 * self.longest_test
            results.safety = Safety(pfd, sil_band(pfd.high or pfd.value), covers_tests)
