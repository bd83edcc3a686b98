"""The simulation's part of a report: estimates, curves, details and one history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from sdfxl.engines.analysis.comparison import ENOUGH_FAILED_RUNS
from sdfxl.engines.analysis.measures import Estimates, Measure
from sdfxl.engines.analysis.rare import RareSimulation
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.engines.simulation import history as histories
from sdfxl.engines.simulation.downtime import downtime_shares
from sdfxl.engines.simulation.events import Event as Happening
from sdfxl.engines.simulation.measures import simulate
from sdfxl.engines.simulation.results import Details
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, expanded
from sdfxl.workbook.pictures.history import MAX_LANES, Lane, Spell
from sdfxl.workbook.report.results import Causes, Event, History
from sdfxl.workbook.report.steps import Steps

_DEFAULT_EVENTS = 1e8
_DEFAULT_SECONDS = 60.0
_LIFE_SECONDS = 10.0
_RARE_SHARE_OF_WORK = 0.1
_CAUSE_EVENTS = 5e6
_LONG_RUNS = 200
_BLIND_RUNS = 2000
_FEWEST_RUNS = 100
_HISTORY_STEPS = 1000
_HISTORIES_TRIED = 300
_EVENTS_TRIED = 10_000
_SPELLS = {"running": Spell.UP, "dormant": Spell.DORMANT, "switching": Spell.SWITCHING}


@dataclass
class Simulations:
    system: System
    steps: Steps
    runs: int | None
    """Those that the user asked for."""
    seed: int

    def mission(self, times: Floats, curves: Sequence[Measure]) -> None:
        """Runs that the user asked for have no time limit."""
        system, steps, results, end = self.system, self.steps, self.steps.results, float(times[-1])
        events = _events_in_history(system, end)
        count = self.runs or _affordable_runs(events)
        method = Simulation(count, self.seed)

        def work() -> tuple[Details, Estimates]:
            if _has_waits(method.accept(system)):  # the same histories then serve every other measure
                downtime_shares(system, times, count, self.seed)
            details = simulate(system, times, count, self.seed).details
            return details, method.estimates(system, curves[0], times)

        done = steps.attempt("Histories", work, method, math.inf if self.runs else _DEFAULT_SECONDS)
        if done is None:
            return
        details, estimates = done
        results.runs, results.seed = count, self.seed
        failed = results.failed_runs = round(float(estimates[Measure.UNRELIABILITY].value[-1]) * count)
        counts = [Measure.FAILURES, Measure.DOWNTIME] if Measure.MEAN_AVAILABILITY in curves else []
        wanted = [*curves, *(curve.complement for curve in curves), *counts]
        steps.add(method, {measure: estimates[measure] for measure in wanted})
        if results.is_roughly_simulated and end and Measure.RELIABILITY in curves:
            self._force_failures(times[-1:], curves)
        if results.is_roughly_simulated and not results.rare:
            text = (
                "too few histories had a system failure ({failed:,} of {runs:,}), so the simulated values "
                "are rough; --runs asks for more"
            )
            results.warn("", Message(text, failed=failed, runs=count))
        if count < SIMULATION.runs and not self.runs:
            text = "each history is long, so only {runs:,} were simulated; --runs asks for more"
            results.warn("", Message(text, runs=count))
        if end > 0:
            results.details = details
            tries = min(count, _HISTORIES_TRIED, 1 + int(_EVENTS_TRIED / events)) if failed else 1
            steps.attempt("One simulated history", partial(self._keep_history, end, tries))

    def life(self) -> None:
        """Histories that run until the system fails can be far longer than a mission, and are then fewer."""
        results = self.steps.results
        count = min(self.runs or SIMULATION.runs, _BLIND_RUNS)
        if results.runs and results.mission_time:
            life = results.mission_time * results.runs / (results.failed_runs or 1)
            count = min(results.runs, _affordable_runs(5 * _events_in_history(self.system, life)))
        if self.steps.ask(Simulation(count, self.seed), self.system, Measure.MTTF, seconds=_LIFE_SECONDS):
            results.mttf_runs, results.seed = count, self.seed

    def long_run(self) -> None:
        method = Simulation(seed=self.seed)
        if self.steps.ask(method, self.system, Measure.LONG_RUN_AVAILABILITY, seconds=_DEFAULT_SECONDS):
            self.steps.results.seed = self.seed

    def causes(self, times: Floats) -> None:
        """From the mission's histories, or more if too few failed; with no mission, from a few long ones.

        Shares that rest on a handful of failures would mislead, and are not kept.
        """
        system, results, seed = self.system, self.steps.results, self.seed
        if not _has_waits(system) or (len(times) and not (results.runs and times[-1])):
            return
        runs = results.runs or _LONG_RUNS
        if not len(times):
            lasting, life = results.best(Measure.LONG_RUN_AVAILABILITY), results.best(Measure.MTTF)
            pace = _events_in_history(system, 1.0) - _events_in_history(system, 0.0)
            if pace and lasting and lasting.value:
                times = np.array([_CAUSE_EVENTS / runs / pace])
            elif life and 0 < life.value < math.inf:
                times = np.array([life.value])
                runs = _affordable_runs(20 * _events_in_history(system, life.value))
            else:
                return
        elif results.is_roughly_simulated:
            runs = max(runs, int(_CAUSE_EVENTS / _events_in_history(system, float(times[-1]))))

        def work() -> None:
            if shares := downtime_shares(SIMULATION.accept(system), times, runs, seed):
                failed = runs - simulate(system, times, runs, seed).histories_never_down[-1]
                if failed >= ENOUGH_FAILED_RUNS:
                    results.downtime, results.seed = Causes(float(times[-1]), runs, shares), seed

        self.steps.attempt("Causes of downtime", work, SIMULATION)

    def _force_failures(self, end: Floats, curves: Sequence[Measure]) -> None:
        """Plain simulation saw too few to check the exact methods; the conclusions prefer these figures."""
        method = RareSimulation(seed=self.seed, share_of_work=_RARE_SHARE_OF_WORK)
        work = partial(method.estimates, self.system, Measure.UNRELIABILITY, end)
        figures = method.figures(self.steps.attempt(Measure.UNRELIABILITY, work, method) or {})
        self.steps.results.figures += [figure for figure in figures if figure.measure.good_side in curves]

    def _keep_history(self, end: float, tries: int) -> None:
        """The first history in which the system fails, or else the very first."""
        one = partial(histories.one_history, self.system, end, self.seed, _HISTORY_STEPS)
        index = next((at for at in range(tries) if not all(step.system_up for step in one(at).steps)), 0)
        history = one(index)
        events = [Event(step.time, step.name, step.text, step.system_up) for step in history.steps]
        self.steps.results.history = History(index + 1, history.end, events)
        self.steps.results.sources.lanes = _lanes(self.system, history)


def _has_waits(system: System) -> bool:
    """Spares, crews or standby, which the block diagram's ranking would ignore."""
    return any(row.is_dependent for row in system.used_rows)


def _events_in_history(system: System, end: float) -> float:
    """A rough count, which does not depend on the machine, so that the same file gives the same runs."""
    total = 1.0
    for row in expanded(system).components:
        total += row.count * 2 * row.test_failure * end / (row.test_every or math.inf)
        cycle = row.life.mean + row.repair.mean if row.life and row.repair else math.inf
        total += row.count * (1 + 2 * end / (cycle or end or 1) + end / (row.replace_every or math.inf))
    return total


def _affordable_runs(events: float) -> int:
    rounds = (SIMULATION.runs, 5000, 2000, 1000, 500, 200)
    return next((runs for runs in rounds if runs * events <= _DEFAULT_EVENTS), _FEWEST_RUNS)


def _lanes(system: System, history: histories.History) -> list[Lane]:
    whole = [(0.0, Spell.UP if history.steps or history.ends_up else Spell.DOWN)]
    units = {name: [(0.0, Spell.UP)] for name in islice(histories.unit_names(system), MAX_LANES)}
    for step in history.steps:
        spell = Spell.UP if step.system_up else Spell.DOWN
        if whole[-1][0] == step.time:  # a down time of zero length is no failure
            whole.pop()
        if not whole or whole[-1][1] is not spell:
            whole.append((step.time, spell))
        if step.state:
            units.setdefault(step.name, [(0.0, Spell.UP)]).append((step.time, _spell(step)))
    return [Lane(Message("System"), whole), *(Lane(name, changes) for name, changes in units.items())]


def _spell(step: histories.Step) -> Spell:
    if step.event in (Happening.AWAITS_SPARE, Happening.AWAITS_CREW):
        return Spell.WAITING
    return Spell.HIDDEN if step.hidden else _SPELLS.get(step.state, Spell.DOWN)
