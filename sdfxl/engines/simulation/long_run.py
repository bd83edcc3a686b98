"""Long-run availability by replication and deletion: independent long histories, each less its warm-up.

The warm-up lasts several times the slowest time over which the system remembers its start. A system that
never forgets it, or does so too slowly to simulate, is refused.
"""

import math
from dataclasses import replace

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.intervals import both_sides_of, mean_losses
from sdfxl.engines.simulation.measures import job_for, tally_of
from sdfxl.engines.simulation.outages import unseen_outage
from sdfxl.engines.simulation.plan import Plan, plan_of
from sdfxl.engines.simulation.rewards import DOWN
from sdfxl.engines.simulation.workload import pilot_run, refusing_stalls
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Exponential, Floats, Law
from sdfxl.model import Component, System, expanded
from sdfxl.model.calendar import common_cycle

EVENTS = 30_000_000
"""Of all histories together, unless a slow system needs more. It is not a time, so all machines agree."""

_MOST_EVENTS = 4 * EVENTS
_RUNS, _FEWEST_RUNS = 1000, 100
_WARM_UP = 0.2
"""Of a history's length."""
_MEMORIES = 5
"""In the warm-up, so that e to the -5 of the start is left, and far less in the mean that follows."""
_LONGEST = 1e10
"""Times the shortest history: past it, the clock would be too coarse for a repair."""
_MOST_DATES = 1_000_000
_NO_TIMES = np.empty(0)


def long_run_availability(system: System, seed: int) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """Availability and unavailability, as means over time where there are calendars."""
    system = expanded(system)
    cache, question = cache_of(system), ("long run", seed)
    if (losses := cache.find(question, _NO_TIMES)) is None:
        losses = long_run_losses(system, plan_of(system), seed)
        cache.keep(question, _NO_TIMES, losses)
    return both_sides_of(losses, DOWN)


def long_run_losses(system: System, plan: Plan, seed: int) -> Estimate[Floats]:
    """The mean of each of `rewards.REWARDS`."""
    rows = {index: system.components[index] for index in _rows_that_matter(system)}
    periods = [period for row in rows.values() for period in _periods(row)]
    cycle = common_cycle(periods, _MOST_DATES) if periods else 0.0
    memories = {
        index: _memory(system, row) + (cycle if _periods(row) else 0.0) for index, row in rows.items()
    }
    while True:
        slowest = max(memories, key=memories.__getitem__, default=0)
        memory = memories.get(slowest) or 1.0
        length, runs = _size(system, system.components[slowest], memory, seed)
        job = job_for(system, np.array([length]), runs, seed)
        job = replace(job, plan=plan, rewards=True, warm_up=_WARM_UP * length)
        tables = tally_of(system, job, runs).tables(job)
        # A unit that ages forgets only when it is renewed, which for a standby only the histories can tell.
        repairs = np.maximum(tables["row_sums"]["last_unit_repairs"], 0.1) / runs
        ageing = (index for index, row in rows.items() if _ages_on_duty(row))
        measured = {index: length / repairs[index] * _renewals_to_forget(rows[index]) for index in ageing}
        if max(measured.values(), default=0.0) <= job.warm_up / _MEMORIES:
            break
        memories |= {index: max(memories[index], 1.5 * time) for index, time in measured.items()}
    value, low, high = mean_losses(runs, tables, unseen_outage(system, job.times, runs) / (1 - _WARM_UP))
    # Histories that keep in step, by a calendar or a fixed life, all end on the same part of a cycle.
    bias = np.minimum(value, 1 - value) * memory / (length - job.warm_up)
    return Estimate(value, np.maximum(low - bias, 0.0), np.minimum(high + bias, 1.0))


def _size(system: System, slowest: Component, memory: float, seed: int) -> tuple[float, int]:
    """The length of a history, and how many to run."""

    def events_until(length: float) -> float:
        job = job_for(system, np.array([length]), 1, seed)
        with refusing_stalls(system, job):
            return pilot_run(job, _RUNS, _MOST_EVENTS / _FEWEST_RUNS).events

    length = _MEMORIES * memory / _WARM_UP
    if length > 1e100 or (events := events_until(length)) * _FEWEST_RUNS > _MOST_EVENTS:
        raise LimitError(
            "the long run is too far off to simulate, as this row takes too long to forget its start or its "
            "calendar; ask for the mean availability up to a time",
            slowest.place(),
        )
    longest = length * _LONGEST
    while 2 * events * _RUNS < EVENTS and length < longest:
        length = min(length * EVENTS / _RUNS / events, longest)
        events = events_until(length)
    return length, min(max(_FEWEST_RUNS, int(EVENTS / events)), 2 * _RUNS)


def _periods(row: Component) -> list[float]:
    periods = [period for _, period in row.calendars]
    if row.ages and row.replace_every:
        periods.append(row.replace_every)
    elif _ages_on_duty(row) and not _cycle(row)[1]:
        periods.append(_cycle(row)[0])
    return [period for period in periods if period]


def _rows_that_matter(system: System) -> list[int]:
    read = {leaf for row in system.components if row.off_when for leaf in row.off_when.leaves}
    sharing = {index for index, row in enumerate(system.components) if row.is_dependent}
    return sorted({*system.logic.leaves, *read, *sharing})


def _ages_on_duty(row: Component) -> bool:
    """No calendar makes it new."""
    return row.ages and row.use > 0 and not (row.replace_every or (row.degradation_rate and row.test_every))


def _cycle(row: Component) -> tuple[float, float]:
    """The mean of a life and its repair, and about their standard deviation."""
    degradation = Exponential(row.degradation_rate) if row.degradation_rate else None
    laws = [
        (law, pace) for law, pace in ((row.life, row.use), (degradation, row.use), (row.repair, 1.0)) if law
    ]
    spreads = (float(np.ptp(law.quantile([0.16, 0.84]))) / 2 / pace for law, pace in laws)
    return sum(law.mean / pace for law, pace in laws), math.hypot(*spreads)


def _renewals_to_forget(row: Component) -> float:
    """Units start in step, and the first harmonic of that fades at the rate 2π² (sd/mean)² a renewal."""
    mean, spread = _cycle(row)
    return max(1.0, mean / spread * mean / spread / (2 * math.pi**2)) if spread else 1.0


def _memory(system: System, row: Component) -> float:
    """A generous guess of how long a row's state depends on its start."""
    stock = None if row.stock is None else system.stocks[row.stock]
    can_fail = row.dormant_rate or (row.life and row.constant_rate != 0 and row.use) or row.start_failure
    if can_fail and (not row.is_restored or (stock and not stock.turnaround)):
        raise InputError(
            "once failed, or out of spares, this row stays down for ever, so there is no steady state to "
            "simulate; give it a repair and its spares a TAT, or ask for the mean availability up to a time",
            row.place(),
        )
    repair = _reach(row.repair)
    if row.crew is not None:  # a busy queue settles no faster than it could be cleared
        queue = sum(each.count * _reach(each.repair) for each in system.components if each.crew == row.crew)
        repair = max(repair, queue / system.crews[row.crew].size)
    life = 1.5 * _cycle(row)[0] * _renewals_to_forget(row) if _ages_on_duty(row) else 0.0
    start = max((first for first, _ in row.calendars), default=0.0)
    return life + start + repair + _reach(row.switch_time) + _reach(stock.turnaround if stock else None)


def _reach(law: Law | None) -> float:
    """The mean, or more if the tail is heavier than an exponential's."""
    if law is None or law.mean == math.inf:
        return 0.0
    return max(law.mean, float(law.inverse_sf(1e-3)) / math.log(1e3))
