"""The life of one unit: ageing, failing, being tested and being renewed."""

import math

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation import event_queue as queue
from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import cancel, end_of, later, next_date, rank_of, schedule
from sdfxl.engines.simulation.events import ARRIVING, FAILED, RUNNING, log
from sdfxl.engines.simulation.gates import feed, mark
from sdfxl.engines.simulation.layout import calendar_at, gate_at, row_at, row_sums_at, unit_at
from sdfxl.engines.simulation.repairs import give_back, notice, start_repair
from sdfxl.engines.simulation.rng import FIXED, INSTANT, NEVER, duration, exponential
from sdfxl.model.calendar import SAME_INSTANT

_LOST, _REGAINED = np.int64(-1), np.int64(1)
UNDRAWN = -1.0
"""The `wear_left` of a unit that has not run since it was new."""


@inlined
def set_up(s: Record, unit: Record, up: bool) -> None:
    """Make a unit count as up or down in the system's logic."""
    if unit.up == up:
        return
    unit.up = up
    whole = unit_at(s, unit.whole)
    whole.modes_down += 1 - 2 * up
    if whole.modes_down == 0:
        row_sums_at(s, whole.row).downtime += s.now - whole.down_since
    elif whole.modes_down == 1 and not up:
        whole.down_since = s.now
    top = gate_at(s, s.top)
    was_up = top.true
    feed(s, unit.row, 2 * up - 1)
    if was_up > top.true:
        s.culprit = unit.row


@inlined
def _count_unfailed(s: Record, u: int, change: int) -> None:
    """Tell `Off when` conditions and the unit's passive row that it has failed or is repaired."""
    index = unit_at(s, u).row
    row = row_at(s, index)
    if row.unfailed_gate != NONE:
        feed(s, row.unfailed_gate, change)
    if row.passive and u < row.edge:
        row.called += change
        mark(s, index)


@inlined
def _wears_to_failure(unit: Record, row: Record) -> bool:
    return unit.degraded or row.degradation.kind == NEVER


@inlined
def _first(time: float, rank: int, other_time: float, other_rank: int) -> tuple[float, int]:
    """The earlier of two events; the first named if they are at one instant."""
    margin = 1 - SAME_INSTANT if rank & other_rank & 1 else 1.0
    return (other_time, other_rank) if other_time < time * margin else (time, rank)


@compiled
def schedule_next(s: Record, u: int) -> None:
    """Put the next event of a unit that is not failed in the event queue."""
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    time, rank = unit.wear_at, rank_of(queue.WEAR, u, row.life.kind == FIXED and _wears_to_failure(unit, row))
    time, rank = _first(time, rank, unit.shock_at, rank_of(queue.SHOCK, u, False))
    time, rank = _first(time, rank, unit.switch_at, rank_of(queue.SWITCH_END, u, row.switch.kind == FIXED))
    time, rank = _first(time, rank, unit.test_at, rank_of(queue.TEST, u, True))
    time, rank = _first(time, rank, unit.replace_at, rank_of(queue.REPLACEMENT, u, True))
    schedule(s, time, rank)


@compiled
def start_clocks(s: Record, u: int) -> None:
    """Set when a unit wears out and when its constant rate strikes, in the state that it has entered."""
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    if unit.state != RUNNING or row.stress == 0:
        unit.wear_at = math.inf
    elif unit.wear_left != UNDRAWN:
        unit.wear_at = s.now + unit.wear_left / row.stress
    else:
        law = row.life if _wears_to_failure(unit, row) else row.degradation
        unit.wear_at = s.now if law.kind == INSTANT else later(s, s.now + duration(s, law) / row.stress)
    rate = row.stress * (row.running_rate if unit.state == RUNNING else row.dormant_rate)
    unit.shock_at = later(s, s.now + exponential(s) / rate) if rate > 0 else math.inf
    schedule_next(s, u)


@inlined
def stop_wear(s: Record, unit: Record, stress: float) -> None:
    """Keep the life that a unit has left, as it would last at a stress of 1."""
    if unit.state == RUNNING and stress > 0:
        unit.wear_left = max(unit.wear_at - s.now, 0.0) * stress


@inlined
def _make_new(s: Record, unit: Record) -> None:
    period = row_at(s, unit.row).replace_every
    unit.degraded, unit.wear_left, unit.test_at = False, UNDRAWN, math.inf
    unit.replace_at = next_date(s, period, period, False) if period > 0 else math.inf


@inlined
def install(s: Record, u: int) -> None:
    """Put a new unit in service, at time 0 or after a repair."""
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    unit.state = RUNNING
    if row.plain:
        schedule(s, end_of(s, row.life), rank_of(queue.WEAR, u, row.life.kind == FIXED))
        return
    _make_new(s, unit)
    unit.switch_at = math.inf
    if row.test_hazard > 0:  # the number of tests that it comes through is geometric
        unit.test_at = _next_test(s, row) + row.test_every * np.floor(exponential(s) / row.test_hazard)
    if row.can_sleep:
        unit.state, unit.next, s.arrivals = ARRIVING, s.arrivals, u
        cancel(s, u)
    else:
        start_clocks(s, u)


@compiled
def renew(s: Record, u: int, event: int) -> None:
    """Make new a unit that is not failed. It stays dormant or switching if it was."""
    _make_new(s, unit_at(s, u))
    start_clocks(s, u)
    log(s, u, event)


@compiled
def _next_test(s: Record, row: Record) -> float:
    date = next_date(s, row.first_test, row.test_every, not s.tested)
    for index in range(row.first_calendar, row.end_calendar):
        calendar = calendar_at(s, index)
        date = min(date, next_date(s, calendar.first, calendar.period, not s.tested))
    return date


@inlined
def fail(s: Record, u: int, event: int) -> None:
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    unit.state = FAILED
    row_sums_at(s, unit.row).failures += 1
    set_up(s, unit, False)
    _count_unfailed(s, u, _LOST)
    log(s, u, event)
    if row.hidden:
        schedule(s, _next_test(s, row), rank_of(queue.TEST, u, True))
    else:
        notice(s, u)


@inlined
def wear_out(s: Record, u: int) -> None:
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    if _wears_to_failure(unit, row):
        fail(s, u, events.FAILS)
        return
    unit.degraded, unit.wear_left = True, UNDRAWN
    if row.test_every > 0:
        unit.test_at = _next_test(s, row)
    start_clocks(s, u)
    log(s, u, events.DEGRADES)


@compiled
def reveal(s: Record, u: int) -> None:
    log(s, u, events.FOUND)
    notice(s, u)


@inlined
def end_repair(s: Record, u: int) -> None:
    unit = unit_at(s, u)
    install(s, u)
    set_up(s, unit, True)
    _count_unfailed(s, u, _REGAINED)
    log(s, u, events.REPAIRED)
    crew = row_at(s, unit.row).crew
    waiting = NONE if crew == NONE else give_back(s, crew, s.now)
    if waiting != NONE:
        start_repair(s, waiting)


@compiled
def end_switch(s: Record, u: int) -> None:
    unit = unit_at(s, u)
    unit.switch_at = math.inf
    set_up(s, unit, True)
    schedule_next(s, u)
    log(s, u, events.SWITCHED)
