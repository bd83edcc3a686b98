"""Crude Monte Carlo estimates of a System's reliability, availability and mean time to failure."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.infinite_mttf import refuse_infinite_mttf
from sdfxl.engines.simulation.intervals import ceiling_over, mean_of
from sdfxl.engines.simulation.plan import plan_of
from sdfxl.engines.simulation.results import SimulationResult, details_of
from sdfxl.engines.simulation.runner import run
from sdfxl.engines.simulation.simulator import MAX_HISTORY_EVENTS, Job, Tally
from sdfxl.engines.simulation.workload import Cost, event_budget, pilot_run, refusing_stalls, too_long
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Floats
from sdfxl.limits import MAX_RUNS
from sdfxl.model import System, expanded

MAX_TIMES = 200_000
AN_INSTANT = 1e-100
"""A mean from 0 to 0 is taken as its limit."""

_CHEAP_STEPS = 20_000_000
_WORTH_SHARING = 5


def simulate(
    system: System, times: ArrayLike, runs: int, seed: int = 0, *, details: bool = True
) -> SimulationResult:
    """Every measure at each of the times. Without `details`, those of a longer simulation may come back."""
    system, asked = expanded(system), np.asarray(times, dtype=np.float64).ravel()
    job = job_for(system, asked, runs, seed)
    result = cache_of(system).find((runs, seed), job.times, same_end=details)
    if result is None:
        result = result_of(system, job, tally_of(system, job, runs))
    return result.at(np.searchsorted(result.times, asked))


def reliability(system: System, times: ArrayLike, runs: int, seed: int = 0) -> Floats:
    """The numbers of `simulate`. Histories stop at their first failure when that saves much."""
    system, asked = expanded(system), np.asarray(times, dtype=np.float64).ravel()
    job = replace(job_for(system, asked, runs, seed), stop_at_failure=True)
    cache, question = cache_of(system), ("first failure", runs, seed)
    known = cache.find(question, job.times)
    if known is None:
        with refusing_stalls(system, job):
            if cache.find((runs, seed), job.times) is not None or _is_worth_finishing(job, runs):
                return simulate(system, asked, runs, seed, details=False).histories_never_down / runs
        known = job.times, (runs - tally_of(system, job, runs).tables(job)["point"]["failed"]) / runs
        cache.keep(question, job.times, known)
    return known[1][np.searchsorted(known[0], asked)]


def mean_time_to_failure(system: System, runs: int, seed: int = 0) -> Estimate[Floats]:
    system = expanded(system)
    job = replace(job_for(system, np.empty(0), runs, seed), stop_at_failure=True)
    cache, question = cache_of(system), ("life", runs, seed)
    if (estimate := cache.find(question, job.times)) is None:
        refuse_infinite_mttf(system)
        job = replace(job, max_events=min(max(50 * event_budget(job, runs), 1e7), 2 * MAX_HISTORY_EVENTS))
        estimate = _mean_life(job, tally_of(system, job, runs))
        cache.keep(question, job.times, estimate)
    return estimate


def job_for(system: System, times: Floats, runs: int, seed: int) -> Job:
    """`system` is expanded."""
    if runs > MAX_RUNS:
        raise LimitError(
            "at most {limit:,} runs can be simulated, not {runs:,}; ask for fewer",
            "runs",
            limit=MAX_RUNS,
            runs=runs,
        )
    if runs < 1:
        raise InputError("must be 1 or more, not {runs}", "runs", runs=runs)
    if not 0 <= seed < 2**64:
        raise InputError("must be a whole number from 0 to 1e19, not {seed}", "seed", seed=seed)
    if not np.all((times >= 0) & (times < math.inf)):
        raise InputError(
            "a simulation needs finite times of 0 or more; for the long run, use SYSTEM_AVAIL", "t"
        )
    distinct = np.unique(times + 0.0)
    if len(distinct) > MAX_TIMES:
        raise LimitError(
            "one simulation takes at most {limit:,} different times; ask for fewer", "t", limit=MAX_TIMES
        )
    return Job(plan_of(system), distinct, seed, max_events=2 * MAX_HISTORY_EVENTS)


def checked_cost(system: System, job: Job, runs: int) -> Cost:
    allowed = event_budget(job, runs)
    cost = pilot_run(job, runs, allowed)
    if cost.events > allowed:
        raise too_long(system, job, runs, cost)
    return cost


def tally_of(system: System, job: Job, runs: int) -> Tally:
    with refusing_stalls(system, job):
        return run(job, range(runs), checked_cost(system, job, runs).steps)


def result_of(system: System, job: Job, tally: Tally) -> SimulationResult:
    """Also keeps it for later questions."""
    tables = tally.tables(job)
    details = details_of(system, tables, tally.runs, job.horizon)
    result = SimulationResult(system, tally.runs, job.times, tables["point"].copy(), tables["peak"], details)
    cache_of(system).keep(
        (tally.runs, job.seed), job.times, result, len(tables["row_sums"]) + len(tables["pool_sums"])
    )
    return result


def _is_worth_finishing(job: Job, runs: int) -> bool:
    """Whole histories serve the cells that ask other measures, so they are run unless they cost far more."""
    whole_job = replace(job, stop_at_failure=False)
    whole = pilot_run(whole_job, runs, event_budget(whole_job, runs))
    if whole.events > event_budget(whole_job, runs):
        return False
    if whole.steps * runs < _CHEAP_STEPS:
        return True
    limit = min(event_budget(job, runs), whole.events / _WORTH_SHARING)
    return pilot_run(job, runs, limit).events > limit


def _mean_life(job: Job, tally: Tally) -> Estimate[Floats]:
    tables = tally.tables(job)
    totals, longest = tables["totals"], tables["peak"]["life"]
    if not np.isfinite(totals["life_squares"][0]):
        raise LimitError("times to failure pass 1e150, too long to average; check the laws, or use RBD_MTTF")
    if totals["lives"][0] >= 1000 and longest[0] > 0.25 * totals["life"][0]:
        raise LimitError(
            "one history makes {share:.0f} % of all the time to failure in {runs:,} runs, so their mean "
            "cannot be trusted; ask for far more runs, or use RBD_MTTF or SYSTEM_MTTF",
            share=100 * longest[0] / totals["life"][0],
            runs=tally.runs,
        )
    ceiling = np.maximum(ceiling_over(longest, totals["lives"]), 1e-300)
    return mean_of(tally.runs, totals["life"], totals["life_squares"], ceiling)
