"""The event log of one history."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.events import Event
from sdfxl.engines.simulation.measures import job_for
from sdfxl.engines.simulation.parts import is_bypass, owners_of, part_of
from sdfxl.engines.simulation.plan import Plan
from sdfxl.engines.simulation.simulator import Simulator
from sdfxl.engines.simulation.workload import refusing_stalls
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, expanded

MAX_STEPS = 10_000

_STATES = {
    "failed": Message("failed"),
    "bypassed": Message("bypassed"),
    "switching": Message("switching"),
    "dormant": Message("dormant"),
    "running": Message("running"),
}
"""A unit with several failure modes is in the first of these that any of its modes is in."""

_OF_BYPASS = {Event.FAILS_AT_TEST: Event.BYPASSED, Event.REPAIRED: Event.BYPASS_ENDS}


class Step(NamedTuple):
    time: float
    name: str
    """The row's or the stock's, followed by the unit's number if the row has several."""
    event: Event
    text: Message
    """The event, and the failure mode that it concerns."""
    system_up: bool
    state: str = ""
    """The unit's after the event; blank for a stock."""
    hidden: bool = False
    """The unit is failed, and nobody knows."""


class History(NamedTuple):
    steps: list[Step]
    """Every unit runs from time 0, unless a step at that time says otherwise."""
    end: float
    cut: bool
    """There were more steps than the limit, so `end` is before the time asked."""
    ends_up: bool


def one_history(system: System, t: float, seed: int = 0, limit: int = MAX_STEPS, index: int = 0) -> History:
    """The history that a simulation with this seed numbers `index`, from 0."""
    system = expanded(system)
    job = job_for(system, np.array([t]), 1, seed)
    simulator = Simulator(replace(job, log_size=limit + 1))
    simulator.load(range(index, index + 1))
    with refusing_stalls(system, job):
        while simulator.advance() and not _is_log_full(simulator):
            check_time()
    log = simulator.tables["log"][: simulator.state["logged"]]
    steps = list(_steps(system, job.plan, log[:limit]))
    if len(log) <= limit:
        return History(steps, t, False, bool(simulator.tables["gate"]["true"][job.plan.tops[0]]))
    return History(steps, float(log["time"][limit]), True, steps[-1].system_up)


def _is_log_full(simulator: Simulator) -> bool:
    """The instant at which it fills is played out, so that an endless one is refused rather than listed."""
    log = simulator.tables["log"]
    return bool(simulator.state["logged"] == len(log) and simulator.state["now"] > log["time"][-1])


def unit_names(system: System) -> Iterator[str]:
    """As the steps give them, in the order of the table."""
    system = expanded(system)
    for rows in owners_of(system).values():
        units = ((row, unit) for row in rows for unit in range(system.components[row].count))
        yield from dict.fromkeys(_name(system, *each) for each in islice(units, MAX_STEPS))


def _name(system: System, index: int, unit: int) -> str:
    row, part = system.components[index], part_of(system, index)
    if part.is_common:
        return row.name
    is_alone = row.count == 1 and not part_of(system, owners_of(system)[part.row][-1]).unit
    return part.name if is_alone else f"{part.name} #{(part.unit or unit) + 1}"


def _steps(system: System, plan: Plan, log: np.ndarray) -> Iterator[Step]:
    kinds = list(Event)
    modes: dict[str, dict[int, tuple[str, bool]]] = {}
    for time, slot, code, state, activity, system_up in log.tolist():
        event = kinds[code]
        if slot >= plan.unit_count:
            yield Step(time, system.stocks[slot - plan.unit_count].name, event, event.value, system_up)
            continue
        index = plan.row_of(slot)
        part, name = part_of(system, index), _name(system, index, slot - int(plan.rows["first"][index]))
        word = {events.WORKING: "running", events.STANDING_BY: "dormant"}.get(activity, "switching")
        word, text = "failed" if state == events.FAILED else word, event.value
        if is_bypass(system.components[index]):
            if event not in _OF_BYPASS:
                continue
            event = _OF_BYPASS[event]
            word, text = "bypassed" if event is Event.BYPASSED else word, event.value
        elif part.mode and not part.is_common and event is not Event.FAILS_AT_TEST:
            text = Message("{event} (mode: {mode})", event=text, mode=part.mode.value)
        modes.setdefault(name, {})[slot] = word, activity == events.HIDDEN
        words = [each for each, _ in modes[name].values()]
        unnoticed = [hidden for each, hidden in modes[name].values() if each == "failed"]
        whole = next(_STATES[each] for each in _STATES if each in words)
        yield Step(time, name, event, text, system_up, whole, bool(unnoticed) and all(unnoticed))
