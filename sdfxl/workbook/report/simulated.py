"""The simulation's part of a report: estimates, curves, details and one history."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from sdfxl.engines.analysis.comparison import ENOUGH_FAILED_RUNS
from sdfxl.engines.analysis.measures import Estimates, Measure
from sdfxl.engines.analysis.rare import RARE
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.engines.simulation import history as histories
from sdfxl.engines.simulation.downtime import downtime_shares
from sdfxl.engines.simulation.events import Event as Happening
from sdfxl.engines.simulation.measures import simulate
from sdfxl.engines.simulation.settings import reporting_progress
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, expanded
from sdfxl.workbook.pictures.history import MAX_LANES, Lane, Spell
from sdfxl.workbook.report.chapters.rare import simulate_rare_failures
from sdfxl.workbook.report.results import Causes, Details, Event, History, Remark
from sdfxl.workbook.report.steps import Steps

_DEFAULT_EVENTS = 1e8
_DEFAULT_SECONDS = 60.0
_LIFE_SECONDS = 10.0
_CAUSE_EVENTS = 5e6
_LONG_RUNS = 200
_BLIND_RUNS = 2000
_FEWEST_RUNS = 100
_HISTORY_STEPS = 1000
_HISTORIES_TRIED = 300
_EVENTS_TRIED = 10_000
_SPELLS = {"running": Spell.UP, "dormant": Spell.DORMANT, "switching": Spell.SWITCHING}


def simulate_mission(
    system: System, steps: Steps, times: Floats, curves: Sequence[Measure], runs: int | None, seed: int
) -> None:
    """Runs that the user asked for have no time limit."""
    results, end = steps.results, float(times[-1])
    events = _events_in_history(system, end)
    count = runs or _affordable_runs(events)
    method = Simulation(count, seed)

    def work() -> tuple[Any, Estimates]:
        if _has_waits(method.accept(system)):  # the same histories then serve every other measure
            downtime_shares(system, times, count, seed)
        details = simulate(system, times, count, seed).details
        return details, method.estimates(system, curves[0], times)

    with reporting_progress(steps.watcher.progress):
        done = steps.attempt("Histories", work, method, math.inf if runs else _DEFAULT_SECONDS)
    if done is None:
        return
    details, estimates = done
    results.runs, results.seed = count, seed
    results.failed_runs = round(float(estimates[Measure.UNRELIABILITY].value[-1]) * count)
    counts = [Measure.FAILURES, Measure.DOWNTIME] if Measure.MEAN_AVAILABILITY in curves else []
    wanted = [*curves, *(curve.complement for curve in curves), *counts]
    steps.add(method, {measure: estimates[measure] for measure in wanted})
    simulate_rare_failures(system, steps, curves, seed)
    if results.is_roughly_simulated and not results.figure(Measure.UNRELIABILITY, RARE):
        rough = (
            "too few histories had a system failure ({failed:,} of {runs:,}), so the simulated values are "
            "rough; --runs asks for more"
        )
        results.warnings.append(Remark("", Message(rough, failed=results.failed_runs, runs=count)))
    if count < SIMULATION.runs and not runs:
        reason = Message(
            "each history is long, so only {runs:,} were simulated; --runs asks for more", runs=count
        )
        results.warnings.append(Remark("", reason))
    if end > 0:
        results.details = Details(*details)
        tries = min(count, _HISTORIES_TRIED, 1 + int(_EVENTS_TRIED / events)) if results.failed_runs else 1
        steps.attempt("One simulated history", partial(_keep_history, system, steps, end, seed, tries))


def simulate_life(system: System, steps: Steps, runs: int | None, seed: int) -> None:
    """Histories that run until the system fails can be far longer than a mission, and are then fewer."""
    results = steps.results
    count = min(runs or SIMULATION.runs, _BLIND_RUNS)
    if results.runs and results.mission_time:
        life = results.mission_time * results.runs / (results.failed_runs or 1)
        count = min(results.runs, _affordable_runs(5 * _events_in_history(system, life)))
    with reporting_progress(steps.watcher.progress):
        work = partial(Simulation(count, seed).estimates, system, Measure.MTTF)
        if estimates := steps.attempt(Measure.MTTF, work, SIMULATION, _LIFE_SECONDS):
            results.mttf_runs, results.seed = count, seed
            steps.add(SIMULATION, estimates)


def simulate_long_run(system: System, steps: Steps, seed: int) -> None:
    measure = Measure.LONG_RUN_AVAILABILITY
    work = partial(Simulation(seed=seed).estimates, system, measure)
    with reporting_progress(steps.watcher.progress):
        if estimates := steps.attempt(measure, work, SIMULATION, _DEFAULT_SECONDS):
            steps.results.seed = seed
            steps.add(SIMULATION, estimates)


def simulate_causes(system: System, steps: Steps, times: Floats, seed: int) -> None:
    """From the mission's histories, or more if too few failed; with no mission, from a few long ones.

    Shares that rest on a handful of failures would mislead, and are not kept.
    """
    results = steps.results
    if not _has_waits(system) or (len(times) and not (results.runs and times[-1])):
        return
    runs = results.runs or _LONG_RUNS
    if not len(times):
        lasting, life = results.best(Measure.LONG_RUN_AVAILABILITY), results.best(Measure.MTTF)
        pace = _events_in_history(system, 1.0) - _events_in_history(system, 0.0)
        if pace and lasting and lasting.value:
            times = np.array([_CAUSE_EVENTS / runs / pace])
        elif life and 0 < life.value < math.inf:
            times, runs = (
                np.array([life.value]),
                _affordable_runs(20 * _events_in_history(system, life.value)),
            )
        else:
            return
    elif results.is_roughly_simulated:
        runs = max(runs, int(_CAUSE_EVENTS / _events_in_history(system, float(times[-1]))))

    def work() -> None:
        shares = downtime_shares(SIMULATION.accept(system), times, runs, seed)
        if (
            shares
            and runs - simulate(system, times, runs, seed).histories_never_down[-1] >= ENOUGH_FAILED_RUNS
        ):
            results.downtime, results.seed = Causes(float(times[-1]), runs, shares), seed

    steps.attempt("Causes of downtime", work, SIMULATION)


def _has_waits(system: System) -> bool:
    """Spares, crews or standby, which the block diagram's ranking would ignore."""
    return any(system.components[row].is_dependent for row in system.logic.leaves)


def _events_in_history(system: System, end: float) -> float:
    """A rough count, which does not depend on the machine, so that the same file gives the same runs."""
    total = 1.0
    for row in expanded(system).components:
        total += row.count * 2 * row.test_failure * end / (row.test_every or math.inf)
        cycle = row.life.mean + row.repair.mean if row.life and row.repair else math.inf
        total += row.count * (1 + 2 * end / (cycle or end or 1) + end / (row.replace_every or math.inf))
    return total


def _affordable_runs(events: float) -> int:
    rounds = (5000, 2000, 1000, 500, 200)
    return next(
        (runs for runs in (SIMULATION.runs, *rounds) if runs * events <= _DEFAULT_EVENTS), _FEWEST_RUNS
    )


def _keep_history(system: System, steps: Steps, end: float, seed: int, tries: int) -> None:
    """The first history in which the system fails, or else the very first."""
    one = partial(histories.one_history, system, end, seed, _HISTORY_STEPS)
    index = next((index for index in range(tries) if not all(step.system_up for step in one(index).steps)), 0)
    history = one(index)
    events = [Event(step.time, step.name, step.text, step.system_up) for step in history.steps]
    steps.results.history = History(index + 1, history.end, events)
    steps.results.sources.lanes = _lanes(system, history)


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
