"""The engine's way in: a pilot sets the amount of splitting, then histories are added up to a precision."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.rare.cut_sets import add_cut_sets
from sdfxl.engines.rare.plan import tables_of
from sdfxl.engines.rare.simulator import Job, Tally
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.intervals import ceiling_over, mean_of, proportion
from sdfxl.engines.simulation.runner import block_of, run
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import System, expanded

LEAST_RUNS = 1024
MAX_WORK = 2_000_000_000
"""Steps times their cost. It is not a time, so that all machines stop alike."""

_PILOT = range(2**62, 2**62 + 100)
"""Histories that no estimate uses, so that tuning cannot bias it."""
_PILOT_ROUNDS = 40
_LEAST_SCALE = 1e-250
_LESS_WHEN_HOPELESS = 20
_LEAST_EFFECTIVE_RUNS = 100


class RareResult(NamedTuple):
    estimate: Estimate[Floats]
    """The unreliability, then the mean unavailability."""
    runs: int
    half_width: float
    """The wider of the two, relative to its estimate; infinite if too few failures were seen to tell."""


def simulate_rare(
    system: System, t: float, precision: float, seed: int, max_work: float = MAX_WORK
) -> RareResult:
    cache, times, question = cache_of(system), np.array([t]), ("rare", max_work, precision, seed)
    if known := cache.find(question, times):
        return known
    if (tuned := cache.find(question[:2], times)) is None:
        cache.keep(question[:2], times, tuned := _tuned(job_for(expanded(system), t), max_work))
    job = replace(tuned[0], seed=seed)
    tally = run(job, range(LEAST_RUNS), _cost(job, tuned[1]))
    if t == 0 and not tally.seen.any() and not any(row.probability for row in system.components):
        return RareResult(Estimate(*np.zeros((3, 2))), tally.runs, 0.0)  # nothing can have failed yet
    while (result := _result(job, tally)).half_width > precision:
        needed, affordable = tally.runs * (result.half_width / precision) ** 2, max_work / _cost(job, tally)
        if not tally.seen.any() or 4 * affordable < needed < math.inf:
            affordable /= _LESS_WHEN_HOPELESS
        target = min(block_of(int(min(1.1 * needed, 4 * tally.runs))).stop, block_of(int(affordable)).start)
        if target <= tally.runs:
            break
        try:
            tally = run(job, range(tally.runs, target), _cost(job, tally), tally)
        except LimitError:  # out of time: what is known so far, said to be short of the aim, beats nothing
            return result
    cache.keep(question, times, result)
    return result


def job_for(system: System, t: float) -> Job:
    """One that hardly splits. Time 0 is taken for the first instants, in which nothing else can happen."""
    horizon, tables = max(t, 1e-280), tables_of(system)
    add_cut_sets(tables, system, horizon)
    places = tuple(row.place() for row in system.components)
    return Job(tables.arrays(), places, horizon, np.full(2, 1e9), 0)


def _cost(job: Job, tally: Tally) -> float:
    """Of an average history."""
    return job.step_cost * tally.steps / max(tally.runs, 1)


def _tuned(job: Job, max_work: float) -> tuple[Job, Tally]:
    """Lower the scales until a history sees a few failures, but not so far that it takes too long."""
    most_steps = max_work / job.step_cost / LEAST_RUNS * len(_PILOT)
    tally = job.simulator().run(_PILOT, check_time, most_steps)
    if tally.runs < len(_PILOT):
        raise LimitError(
            "a history to t = {t:g} has too many events; check that t and the table are in the same "
            "unit, shorten t, or use the SYSTEM_ functions",
            "t",
            t=job.horizon,
        )
    reach, hits = 1e3, 0.5
    for _ in range(_PILOT_ROUNDS):
        seen, means = tally.seen > 0, tally.total / tally.runs * job.scales
        wanted = np.maximum(np.where(seen, means / hits, np.minimum(job.scales, 1) / reach), _LEAST_SCALE)
        if np.all(np.abs(np.log(wanted / job.scales)) < 0.7):
            is_noisy = np.any(tally.squares * tally.runs > 2 * tally.total**2)
            if not is_noisy or tally.steps > max(5 * tally.plain_steps, 50 * tally.runs) or hits > 100:
                break
            hits, wanted = 3 * hits, wanted / 3
        trial = replace(job, scales=np.maximum(wanted, np.minimum(job.scales, 1) / reach))
        allowed = max(most_steps / (30 if seen.all() else 3), min(3 * tally.plain_steps, most_steps))
        attempt = trial.simulator().run(_PILOT, check_time, min(allowed, 1e5 + 30 * tally.steps))
        if attempt.runs == len(_PILOT):
            reach *= 1e3 if attempt.steps < 2 * tally.steps and 1e3 <= reach < 1e12 and not seen.any() else 1
            job, tally = trial, attempt
        elif (reach := math.sqrt(np.max(np.minimum(job.scales, 1) / trial.scales))) < 1.5:
            break
    return job, tally


def _result(job: Job, tally: Tally) -> RareResult:
    """An interval is earned when enough histories share the score. Until then, plain simulation's stands."""
    with np.errstate(all="ignore"):
        effective = tally.total**2 / tally.squares
        estimate = mean_of(tally.runs, tally.total, tally.squares, ceiling_over(tally.largest, effective))
        value, low, high = (np.minimum(each * job.scales, 1.0) for each in estimate)
        earned = effective >= _LEAST_EFFECTIVE_RUNS
        plain = proportion(tally.runs, np.array([float(tally.plain_failures)])).high
        low, high = np.where(earned, low, 0.0), np.where(earned, high, np.maximum(plain, value))
        widths = np.where(earned, (high - low) / 2 / value, math.inf)
    return RareResult(Estimate(value, low, high), tally.runs, float(widths.max()))
