"""A short trial that tells how much work a simulation is, and the refusals for what cannot be finished."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sdfxl.engines.simulation.machine import MAX_HISTORY_EVENTS, Job, Machine, Stuck, Trouble
from sdfxl.engines.simulation.runner import Threads, current_workers
from sdfxl.errors import InputError, LimitError
from sdfxl.limits import check_time
from sdfxl.model import System

MAX_EVENTS = 50_000_000_000
"""Of all histories together, on one computer or for each two threads of a cluster."""

_TO_FAILURE = (4_000_000_000, 10_000_000)
"""The limits in all and for one history, lower when only running it to a failure tells its length."""

_EVENTS_ALWAYS_ALLOWED = 10_000
_TRIAL_HISTORIES = 32
_TRIAL_STEPS = 50_000
_STEPS_TO_BE_SURE = 5_000_000


class Cost(NamedTuple):
    """Of an average history."""

    events: float
    steps: float
    busiest_unit: int


def allowance(job: Job, runs: int) -> float:
    """The events that an average history may take."""
    workers = current_workers()
    machines = 1 if isinstance(workers, Threads) else max(1, workers.count / 2)
    total, each = _TO_FAILURE if job.stop_at_failure else (MAX_EVENTS, MAX_HISTORY_EVENTS)
    return min(max(machines * total / runs, _EVENTS_ALWAYS_ALLOWED), each) + job.plan.unit_count


def trial(job: Job, runs: int, allowed: float) -> Cost:
    """Run the first histories until it is clear on which side of `allowed` the average lies."""
    machine = Machine(job)
    machine.load(range(min(runs, _TRIAL_HISTORIES)))
    state = machine.state
    while True:
        check_time()
        going = machine.advance(_TRIAL_STEPS)
        events, steps, done = (
            int(state["events"]),
            int(state["events"] + state["work"]),
            float(state["history"]),
        )
        if job.stop_at_failure:
            if machine.history_events > 5 * allowed:
                return Cost(machine.history_events, steps, machine.busiest_unit())
            clear = events > allowed * (done + 3) or events < allowed * done / 4
        else:
            done += float(state["now"]) / job.horizon if state["live"] and job.horizon else 0.0
            clear = events <= allowed * done or steps > _STEPS_TO_BE_SURE + 4 * job.plan.unit_count
        if clear or not going:
            done = max(done, 1.0 if job.stop_at_failure else 1e-200)
            return Cost(events / done, steps / done, machine.busiest_unit())


def too_long(system: System, job: Job, runs: int, cost: Cost) -> LimitError:
    """The refusal for a cost past the allowance."""
    busiest = system.components[job.plan.row_of(cost.busiest_unit)].name
    if len(job.times) == 0:
        return _too_rare(cost.events, f"{runs:,} runs")
    fewer = "ask for fewer runs, " if cost.events <= MAX_HISTORY_EVENTS else ""
    amount = "at least" if job.stop_at_failure else "about"
    return LimitError(
        "a history to t = {horizon:g} takes {amount} {events:.0e} events, too many for {runs:,} runs; check "
        "that t and the times of '{busiest}' are in the same unit, {fewer}shorten t, or use the SYSTEM_ or "
        "RBD_ functions",
        "t",
        horizon=job.horizon,
        amount=amount,
        events=cost.events,
        runs=runs,
        busiest=busiest,
        fewer=fewer,
    )


def _too_rare(events: float, for_what: str) -> LimitError:
    return LimitError(
        "the system fails too rarely to simulate, or never: a history takes {events:.0e} events or more to "
        "reach a failure, too many for {for_what}; use SYSTEM_MTTF, fewer runs, or MC_RELIABILITY over a "
        "mission time",
        events=events,
        for_what=for_what,
    )


@contextmanager
def explaining(system: System, job: Job) -> Iterator[None]:
    """Turn a history that is stuck into a refusal in the table's own names."""
    try:
        yield
    except Stuck as stuck:
        raise _refusal(system, job, stuck) from None


def _refusal(system: System, job: Job, stuck: Stuck) -> InputError:
    if stuck.trouble is Trouble.SURVIVES:
        return InputError(
            "the system may never fail: in one history nothing more could happen and it was still up, so its "
            "mean time to failure is infinite; check the logic and the rates, or use MC_RELIABILITY"
        )
    if stuck.trouble is Trouble.TOO_MANY_PARTS:
        stock = stuck.slot - job.plan.unit_count
        return LimitError(
            "the stock '{name}' has more parts in turnaround at once than a simulation follows; lower "
            "Spares, or leave it blank for unlimited spares",
            next(row for row in system.components if row.stock == stock).place("Spares"),
            name=system.stocks[stock].name,
        )
    row = system.components[job.plan.row_of(stuck.slot)]
    if stuck.trouble is Trouble.ENDLESS_INSTANT:
        return InputError(
            "'{name}' fails and is renewed for ever at the same instant (t = {time:g}), in a loop where no "
            "time passes; give it a life and a repair longer than 0, or check Off when and Start failure",
            row.place(),
            name=row.name,
            time=stuck.time,
        )
    if len(job.times) == 0:
        return _too_rare(job.patience, "one run")
    return LimitError(
        "one history would take more than {patience:.0e} events to reach t = {horizon:g}; check that t and "
        "the times of '{name}' are in the same unit, shorten t, or use the SYSTEM_ or RBD_ functions",
        "t",
        patience=job.patience,
        horizon=job.horizon,
        name=row.name,
    )
