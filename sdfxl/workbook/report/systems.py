"""The analysis of a component table and its logic, by every method that applies."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from types import ModuleType

import numpy as np

from sdfxl.engines import comparison
from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.cut_sets import cut_sets
from sdfxl.engines.boolean.diagram import diagram_of
from sdfxl.engines.boolean.importance import importance
from sdfxl.engines.exact import measures
from sdfxl.engines.exact.budget import effort
from sdfxl.laws import Floats
from sdfxl.limits import MAX_MARKOV_STATES
from sdfxl.model import System, with_common_cause_blocks
from sdfxl.workbook.report.matrices import describe_generated_chain, fits_a_matrix
from sdfxl.workbook.report.results import (
    COMPARED,
    CutSet,
    CutSets,
    Disagreement,
    Figure,
    Importance,
    Kind,
    Measure,
    Method,
    Results,
    Safety,
)
from sdfxl.workbook.report.simulated import simulate_life, simulate_mission
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.times import curve_times

MOST_CUT_SETS = 200
_DIAGRAM_SECONDS = 180.0
_BLOCK_SECONDS = 10.0
_EXACT_STATES = 500_000
_NO_REPAIR = comparison.Assumption.NO_REPAIR.value
_LONG_RUN = np.array([math.inf])


def analyse_system(system: System, steps: Steps, runs: int | None, seed: int, scheduler: str | None) -> None:
    """Fills `steps.results`."""
    if scheduler is not None:
        from sdfxl.engines.simulation.cluster import on_cluster
    with nullcontext() if scheduler is None else on_cluster(scheduler):
        _Analysis(system, steps).run(runs, seed)


class _Analysis:
    def __init__(self, system: System, steps: Steps) -> None:
        self.system, self.steps, self.results = system, steps, steps.results
        rows = [system.components[row] for row in system.logic.leaves]
        self.static = not self.results.depends_on_time
        self.test_periods = [row.test_every for row in rows if row.test_every]
        self.has_fixed_rows = any(row.life is None for row in rows)
        self.recovers = any(row.is_restored for row in rows)
        self.can_rise = self.recovers or not system.logic.is_monotone or any(row.switch_time for row in rows)
        """Else availability is reliability, and is not given twice."""
        self.diagram = Method.FAULT_TREE if self.results.kind is Kind.FAULT_TREE else Method.BLOCK_DIAGRAM
        calendars = [(row.first_test or 0.0, row.test_every) for row in rows if row.test_every]
        calendars += [(row.replace_every, row.replace_every) for row in rows if row.replace_every]
        end = 0.0 if self.static else self.results.mission_time
        self.times, self.crowded = (np.empty(0), False) if end is None else curve_times(end, calendars)
        self.results.times = self.times.tolist() if len(self.times) > 1 else []

    def run(self, runs: int | None, seed: int) -> None:
        system, steps, results = self.system, self.steps, self.results
        build = partial(diagram_of, with_common_cause_blocks(system).logic)
        solvable = steps.attempt("Decision diagram", build, self.diagram, _DIAGRAM_SECONDS) is not None
        if solvable and self.static:
            fixed = partial(blocks.availability, system, self.times)
            if (sides := steps.attempt(Measure.AVAILABILITY, fixed, self.diagram)) is not None:
                steps.add_pair(Measure.AVAILABILITY, self.diagram, list(sides))
        elif solvable:
            self._solve(self.diagram, blocks, lifetime.reliability, lifetime.mean_life)
            with effort(states=MAX_MARKOV_STATES if steps.seconds else _EXACT_STATES):
                self._solve(Method.MARKOV, measures, measures.reliability, measures.mttf)
        if len(self.times) and (runs or not solvable or not self.static):
            simulate_mission(system, steps, self.times, self._curves(), runs, seed)
        if not self.static and not self._has_exact_life():
            simulate_life(system, steps, runs, seed)
        if self.crowded:
            instant = (Measure.AVAILABILITY, Measure.UNAVAILABILITY)
            results.curves = [curve for curve in results.curves if curve.measure not in instant]
        if solvable:
            self._rank()
            if any(figure.method is Method.MARKOV for figure in results.figures) and fits_a_matrix(system):
                steps.attempt("Markov matrix", partial(describe_generated_chain, system, results))
        self._conclude()

    def _curves(self) -> list[Measure]:
        if self.static:
            return [Measure.AVAILABILITY]
        rising = [Measure.MEAN_AVAILABILITY, Measure.AVAILABILITY] if self.can_rise else []
        return [*rising, Measure.RELIABILITY]

    def _assumed(self, method: Method, measure: Measure) -> tuple[str, ...]:
        lasting = measure in (Measure.RELIABILITY, Measure.MTTF)
        kind = comparison.Measure.RELIABILITY if lasting else comparison.Measure.AVAILABILITY
        return tuple(
            each.value for each in comparison.assumptions_of(self.system, comparison.Method(method), kind)
        )

    def _solve(
        self,
        method: Method,
        engine: ModuleType,
        reliability: Callable[[System, Floats], Floats],
        mean_life: Callable[[System], float],
    ) -> None:
        system, steps = self.system, self.steps
        solvers = {
            Measure.LONG_RUN_AVAILABILITY: partial(engine.availability, system, _LONG_RUN),
            Measure.MEAN_AVAILABILITY: partial(engine.mean_availability, system, self.times),
            Measure.AVAILABILITY: partial(engine.availability, system, self.times),
            Measure.RELIABILITY: partial(reliability, system, self.times),
        }
        long_run = [Measure.LONG_RUN_AVAILABILITY] if self.recovers or self.has_fixed_rows else []
        for measure in long_run + (self._curves() if len(self.times) else []):
            if (sides := steps.attempt(measure, solvers[measure], method)) is not None:
                steps.add_pair(measure, method, list(sides), self._assumed(method, measure))
        if self.recovers and (
            summary := steps.attempt(Measure.FREQUENCY, partial(engine.summary, system), method)
        ):
            steps.add_rhythm(method, summary[2:], self._assumed(method, Measure.FREQUENCY))
        if (life := steps.attempt(Measure.MTTF, partial(mean_life, system), method)) is not None:
            assumed = self._assumed(method, Measure.MTTF)
            self.results.figures.append(Figure(Measure.MTTF, method, life, assumptions=assumed))

    def _has_exact_life(self) -> bool:
        life = self.results.best(Measure.MTTF)
        return life is not None and not life.assumptions

    def _rank(self) -> None:
        system, steps, results = self.system, self.steps, self.results
        t = results.ranked_at = self._ranking_time()
        if found := steps.attempt("Cut sets", partial(cut_sets, system, t, MOST_CUT_SETS)):
            listed = [CutSet(tuple(each.names), each.probability) for each in found.sets]
            results.cut_sets = CutSets(found.total, listed)
        labels = {row.name: row.label for row in system.components}
        for each in steps.attempt("Importance", partial(importance, system, t)) or ():
            low, high = each.fussell_vesely
            numbers = each.birnbaum, each.criticality, low, high, each.raw, each.rrw
            results.importance.append(Importance(each.name, labels.get(each.name, ""), *numbers))
        results.importance.sort(key=lambda each: -float(f"{each.criticality:.9e}"))
        if pairs := steps.attempt(
            "Blocks and gates", partial(blocks.block_availabilities, system, t), seconds=_BLOCK_SECONDS
        ):
            results.blocks = {name: down for name, (_, down) in pairs.items()}

    def _ranking_time(self) -> float:
        """The mission time, else the long run, unless the system has then certainly failed."""
        dated = (
            self.results.figure(measure, self.diagram)
            for measure in (Measure.AVAILABILITY, Measure.RELIABILITY)
        )
        if self.static or any(dated):
            return float(self.times[-1])
        down = self.results.figure(Measure.LONG_RUN_UNAVAILABILITY, self.diagram)
        life = self.results.figure(Measure.MTTF, self.diagram)
        return life.value if life and (down is None or down.value == 1) else math.inf

    def _conclude(self) -> None:
        results = self.results
        if self.static:
            main = [Measure.UNAVAILABILITY if self.diagram is Method.FAULT_TREE else Measure.AVAILABILITY]
        elif self.diagram is Method.FAULT_TREE or self.test_periods:
            main = [Measure.UNAVAILABILITY, Measure.MEAN_UNAVAILABILITY, Measure.LONG_RUN_UNAVAILABILITY]
            main += [Measure.MTTF] if self.can_rise else [Measure.UNRELIABILITY, Measure.MTTF]
        else:
            main = [
                Measure.MEAN_AVAILABILITY,
                Measure.LONG_RUN_AVAILABILITY,
                Measure.RELIABILITY,
                Measure.MTTF,
            ]
        lasting = results.best(Measure.LONG_RUN_AVAILABILITY)
        if lasting is not None and lasting.value == 0:  # some units are never repaired
            main = [
                measure for measure in main if measure not in (lasting.measure, lasting.measure.complement)
            ]
        # Without the repairs that the table gives, a figure can be out by decades, and is no answer.
        best = map(results.telling, main)
        results.answer = [each for each in best if each and _NO_REPAIR not in each.assumptions]
        results.disagreements = disagreements_in(results)
        mean = (
            Measure.LONG_RUN_UNAVAILABILITY if results.mission_time is None else Measure.MEAN_UNAVAILABILITY
        )
        if self.test_periods and (pfd := results.best(mean)):
            sil = blocks.sil_band(pfd.value if pfd.high is None else pfd.high)
            mission = math.inf if results.mission_time is None else results.mission_time
            results.safety = Safety(pfd, sil, covers_tests=mission >= 0.99 * max(self.test_periods))


def disagreements_in(results: Results) -> list[Disagreement]:
    """For each measure, a pair of methods that make the same assumptions, and yet differ."""
    found = []
    for measure in COMPARED:
        figures = [figure for figure in results.figures if figure.measure is measure]
        for one, other in itertools.combinations(figures, 2):
            if comparison.disagree(_answer(results, one), _answer(results, other)):
                found.append(Disagreement(measure, (one.method, other.method), (one.value, other.value)))
                break
    return found


def _answer(results: Results, good: Figure) -> comparison.Answer:
    bad = results.figure(good.measure.complement, good.method)
    assert bad is not None
    # Allowing for unseen histories blunts the test of a mean, so it is kept for when few have failed.
    runs = (results.runs or 0) if good.method is Method.SIMULATION and results.is_roughly_simulated else 0
    assumptions = tuple(map(comparison.Assumption, good.assumptions))
    method, numbers = comparison.Method(good.method), (good.low, good.high, bad.low, bad.high)
    return comparison.Answer(
        method, comparison.Measure.AVAILABILITY, assumptions, good.value, bad.value, *numbers, runs=runs
    )
