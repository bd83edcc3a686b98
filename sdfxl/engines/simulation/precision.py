"""Sequential sampling: runs are added until the relative half-widths reach the precision asked."""

import math
from typing import NamedTuple

import numpy as np

from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.measures import checked_cost, job_for, result_of
from sdfxl.engines.simulation.results import SimulationResult
from sdfxl.engines.simulation.runner import block_of, run
from sdfxl.engines.simulation.simulator import Job
from sdfxl.engines.simulation.workload import refusing_stalls
from sdfxl.errors import LimitError
from sdfxl.limits import MAX_RUNS
from sdfxl.model import System, expanded

MAX_STEPS = 1_000_000_000
"""The work to which a precision may take a simulation. It is not a time, so that all machines stop alike."""

_LESS_WHEN_HOPELESS = 50


class SequentialResult(NamedTuple):
    result: SimulationResult
    half_width: float
    """The wider of the two, relative to its estimate; infinite if no failure was seen."""
    runs_needed: float
    """A guess, for when the precision was not reached."""


def simulate_to_precision(
    system: System, t: float, runs: int, seed: int, precision: float
) -> SequentialResult:
    """Start with `runs` histories. The result is that of `simulate` for the runs that it states."""
    system = expanded(system)
    job = job_for(system, np.array([t]), runs, seed)
    cache, question = cache_of(system), ("precision", runs, seed, precision)
    if (refined := cache.find(question, job.times)) is not None:
        return refined
    with refusing_stalls(system, job):
        refined, was_cut_short = _refine(system, job, runs, precision)
    if not was_cut_short:
        cache.keep(question, job.times, refined, len(system.components))
    return refined


def _refine(system: System, job: Job, runs: int, precision: float) -> tuple[SequentialResult, bool]:
    steps_each = checked_cost(system, job, runs).steps
    # Later histories are added to whole blocks only, to sum them exactly as one longer simulation would.
    whole = block_of(runs).start
    base = run(job, range(whole), steps_each)
    tally = base if whole == runs else run(job, range(whole, runs), steps_each, base)
    while True:
        refined = _half_widths(result_of(system, job, tally), precision)
        affordable = min(MAX_STEPS * tally.runs // tally.steps, MAX_RUNS)
        if _least_runs(refined, precision) > affordable:
            affordable //= _LESS_WHEN_HOPELESS
        wanted = int(min(1.1 * refined.runs_needed, 8 * tally.runs))
        target = min(block_of(wanted).stop, block_of(affordable).start)
        if refined.half_width <= precision or target <= tally.runs:
            return refined, False
        try:
            base = tally = run(job, range(base.runs, target), tally.steps / tally.runs, base)
        except LimitError:  # out of time: what is known so far, said to be short of the aim, beats nothing
            return refined, True


def _half_widths(result: SimulationResult, precision: float) -> SequentialResult:
    widest, needed = 0.0, 0.0
    for estimate in (result.unreliability, result.mean_unavailability):
        value, low, high = (float(each[0]) for each in estimate)
        if value == 0:
            return SequentialResult(result, math.inf, math.inf)
        width = (high - low) / 2 / value
        # Chance falls as the root of the runs; the allowance for unseen outages, above only, as the runs.
        chance = min((value - low) / value, width) / precision
        allowance = width / precision - chance
        root = (chance + math.sqrt(chance * chance + 4 * allowance)) / 2
        widest, needed = max(widest, width), max(needed, result.runs * root * root)
    return SequentialResult(result, widest, needed)


def _least_runs(refined: SequentialResult, precision: float) -> float:
    """The fewest that could do, if failures are as frequent as their interval allows."""
    value, _, highest = (float(each[0]) for each in refined.result.unreliability)
    least = 1.96**2 * (1 - highest) / highest / precision / precision
    return max(least, refined.runs_needed / 4 if value * refined.result.runs >= 100 else 0.0)
