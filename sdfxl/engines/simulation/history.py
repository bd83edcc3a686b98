"""The event log of one history."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdfxl.engines.simulation.events import DORMANT, FAILED, Event
from sdfxl.engines.simulation.measures import job_for
from sdfxl.engines.simulation.plan import Plan
from sdfxl.engines.simulation.simulator import Simulator
from sdfxl.engines.simulation.workload import refusing_stalls
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, with_common_cause_blocks

MAX_STEPS = 10_000

_IDLE_STATES = {FAILED: Message("failed"), DORMANT: Message("dormant")}


class Step(NamedTuple):
    time: float
    name: str
    """The row's or the stock's, followed by the unit's number if the row has several."""
    row: int | None
    """None for a stock."""
    unit: int
    event: Event
    state: str
    """The unit's after the event: "running", "dormant", "switching" or "failed"; "" for a stock."""
    system_up: bool


class History(NamedTuple):
    steps: list[Step]
    """Every unit runs from time 0, unless a step at that time says otherwise."""
    end: float
    cut: bool
    """There were more steps than the limit, so `end` is before the time asked."""
    ends_up: bool


def one_history(system: System, t: float, seed: int = 0, limit: int = MAX_STEPS, index: int = 0) -> History:
    """The history that a simulation with this seed numbers `index`, from 0."""
    system = with_common_cause_blocks(system)
    job = job_for(system, np.array([t]), 1, seed)
    simulator = Simulator(replace(job, log_size=limit + 1))
    simulator.load(range(index, index + 1))
    with refusing_stalls(system, job):
        while simulator.advance() and not _is_log_full(simulator):
            check_time()
    log = simulator.tables["log"][: simulator.state["logged"]]
    steps = _steps(system, job.plan, log)
    if len(steps) <= limit:
        return History(steps, t, False, bool(simulator.tables["gate"]["true"][job.plan.tops[0]]))
    return History(steps[:limit], steps[limit].time, True, steps[limit - 1].system_up)


def _is_log_full(simulator: Simulator) -> bool:
    """The instant at which it fills is played out, so that an endless one is refused rather than listed."""
    log = simulator.tables["log"]
    return bool(simulator.state["logged"] == len(log) and simulator.state["now"] > log["time"][-1])


def _steps(system: System, plan: Plan, log: np.ndarray) -> list[Step]:
    events, steps = list(Event), []
    for time, slot, event, state, unit_up, system_up in log.tolist():
        if slot >= plan.unit_count:
            name = system.stocks[slot - plan.unit_count].name
            steps.append(Step(time, name, None, 0, events[event], "", system_up))
            continue
        index = plan.row_of(slot)
        row, unit = system.components[index], slot - int(plan.rows["first"][index])
        name = row.name if row.count == 1 else f"{row.name} #{unit + 1}"
        word = _IDLE_STATES.get(state) or Message("running" if unit_up else "switching")
        steps.append(Step(time, name, index, unit, events[event], word, system_up))
    return steps
