"""A pilot run that tells how much work a simulation is, and the refusals for what cannot be finished."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.runner import Threads, current_workers
from sdfxl.engines.simulation.simulator import MAX_HISTORY_EVENTS, Job, Simulator, Stalled
from sdfxl.errors import InputError, LimitError
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System

MAX_EVENTS = 50_000_000_000
"""Of all histories together, on one computer or for each two threads of a cluster."""

_TO_FAILURE = (4_000_000_000, 10_000_000)
"""The limits in all and for one history, lower when only running it to a failure tells its length."""

_EVENTS_ALWAYS_ALLOWED = 10_000
_PILOT_HISTORIES = 32
_PILOT_STEPS = 50_000
_STEPS_TO_BE_SURE = 5_000_000


class Cost(NamedTuple):
    """Of an average history."""

    events: float
    steps: float
    busiest_unit: int


def event_budget(job: Job, runs: int) -> float:
    """The events that an average history may take."""
    workers = current_workers()
    machines = 1 if isinstance(workers, Threads) else max(1, workers.count / 2)
    total, each = _TO_FAILURE if job.stop_at_failure else (MAX_EVENTS, MAX_HISTORY_EVENTS)
    return min(max(machines * total / runs, _EVENTS_ALWAYS_ALLOWED), each) + job.plan.unit_count


def pilot_run(job: Job, runs: int, allowed: float) -> Cost:
    """Run the first histories until it is clear on which side of `allowed` the average lies."""
    simulator = Simulator(job)
    simulator.load(range(min(runs, _PILOT_HISTORIES)))
    state = simulator.state
    while True:
        check_time()
        going = simulator.advance(_PILOT_STEPS)
        spent, done = int(state["events"]), float(state["history"])
        steps = spent + int(state["work"])
        if job.stop_at_failure:
            if simulator.history_events > 5 * allowed:
                return Cost(simulator.history_events, steps, simulator.busiest_unit())
            clear = spent > allowed * (done + 3) or spent < allowed * done / 4
        else:
            done += float(state["now"]) / job.horizon if state["live"] and job.horizon else 0.0
            clear = spent <= allowed * done or steps > _STEPS_TO_BE_SURE + 4 * job.plan.unit_count
        if clear or not going:
            done = max(done, 1.0 if job.stop_at_failure else 1e-200)
            return Cost(spent / done, steps / done, simulator.busiest_unit())


def too_long(system: System, job: Job, runs: int, cost: Cost) -> LimitError:
    """The refusal for a cost past the budget."""
    busiest = system.components[job.plan.row_of(cost.busiest_unit)].name
    if len(job.times) == 0:
        return _too_rare(cost.events, Message("{runs:,} runs", runs=runs))
    return LimitError(
        "a history to t = {horizon:g} takes {amount} {events:.0e} events, too many for {runs:,} runs; check "
        "that t and the times of '{busiest}' are in the same unit, {fewer}shorten t, or use the SYSTEM_ or "
        "RBD_ functions",
        "t",
        horizon=job.horizon,
        amount=Message("at least" if job.stop_at_failure else "about"),
        events=cost.events,
        runs=runs,
        busiest=busiest,
        fewer=Message("ask for fewer runs, ") if cost.events <= MAX_HISTORY_EVENTS else "",
    )


def _too_rare(count: float, for_what: Message) -> LimitError:
    return LimitError(
        "the system fails too rarely to simulate, or never: a history takes {events:.0e} events or more to "
        "reach a failure, too many for {for_what}; use SYSTEM_MTTF, fewer runs, or MC_RELIABILITY over a "
        "mission time",
        events=count,
        for_what=for_what,
    )


@contextmanager
def refusing_stalls(system: System, job: Job) -> Iterator[None]:
    """Turn a stalled history into a refusal in the table's own names."""
    try:
        yield
    except Stalled as stalled:
        raise _refusal(system, job, stalled) from None


def _refusal(system: System, job: Job, stalled: Stalled) -> InputError:
    if stalled.status == events.SURVIVES:
        return InputError(
            "the system may never fail: in one history nothing more could happen and it was still up, so its "
            "mean time to failure is infinite; check the logic and the rates, or use MC_RELIABILITY"
        )
    if stalled.status == events.TOO_MANY_PARTS:
        stock = stalled.slot - job.plan.unit_count
        return LimitError(
            "the stock '{name}' has more parts in turnaround at once than a simulation follows; lower "
            "Spares, or leave it blank for unlimited spares",
            next(row for row in system.components if row.stock == stock).place("Spares"),
            name=system.stocks[stock].name,
        )
    row = system.components[job.plan.row_of(stalled.slot)]
    if stalled.status == events.ENDLESS_INSTANT:
        return InputError(
            "'{name}' fails and is renewed for ever at the same instant (t = {time:g}), in a loop where no "
            "time passes; give it a life and a repair longer than 0, or check Off when and Start failure",
            row.place(),
            name=row.name,
            time=stalled.time,
        )
    if len(job.times) == 0:
        return _too_rare(job.max_events, Message("one run"))
    return LimitError(
        "one history would take more than {events:.0e} events to reach t = {horizon:g}; check that t and "
        "the times of '{name}' are in the same unit, shorten t, or use the SYSTEM_ or RBD_ functions",
        "t",
        events=job.max_events,
        horizon=job.horizon,
        name=row.name,
    )
