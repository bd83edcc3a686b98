"""Next-event time advance. The loop can stop after any step, even inside a history, and resume there."""

import numpy as np

from sdfxl.engines.jit import kernel
from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation import event_queue as queue
from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import (
    cancel,
    gather,
    key_of,
    kind_of,
    phase_of,
    rank_all,
    slot_of,
    time_of,
)
from sdfxl.engines.simulation.events import DORMANT, FAILED
from sdfxl.engines.simulation.gates import holds, mark
from sdfxl.engines.simulation.layout import census_at, entry_at, gate_at, pool_at, row_at, unit_at
from sdfxl.engines.simulation.repairs import receive_part
from sdfxl.engines.simulation.rewards import accrue
from sdfxl.engines.simulation.rng import start_stream, uniform
from sdfxl.engines.simulation.standby import update_standby
from sdfxl.engines.simulation.statistics import close_history, close_instant
from sdfxl.engines.simulation.stress import enter_phase
from sdfxl.engines.simulation.units import end_repair, end_switch, fail, install, renew, reveal, wear_out
from sdfxl.model.calendar import SAME_INSTANT


@compiled
def _reset(s: Record) -> None:
    s.now = s.since = s.downtime = s.uptime = 0.0
    s.failures = s.next_time = s.repeats = s.marks = s.phase = 0
    s.down = s.tested = s.seen = False
    s.culprit = s.arrivals = NONE
    s.tolerance, s.history_start = SAME_INSTANT, s.events
    for index in range(s.gate_count):
        gate = gate_at(s, index)
        gate.count = gate.start_count
        gate.true = holds(gate)
    for index in range(s.pool_count):
        pool = pool_at(s, index)
        pool.free, pool.head, pool.parts, pool.short = pool.size, NONE, 0, False
    for index in range(s.stock_count):
        cancel(s, s.unit_count + index)
    for index in range(s.row_count):
        row = row_at(s, index)
        row.edge, row.called = row.first + row.needed if row.passive else row.end, row.needed
        row.off = row.marked = False
        if row.condition != NONE:
            mark(s, index)
    for index in range(s.census_count):
        row = row_at(s, index // events.ACTIVITIES)
        census_at(s, index).units = (row.end - row.first) * (index % events.ACTIVITIES == events.WORKING)
    for u in range(s.unit_count):
        unit = unit_at(s, u)
        unit.up, unit.modes_down, unit.activity = True, 0, events.WORKING
    if s.phase_count:
        enter_phase(s)
    s.events += s.unit_count
    s.work += (s.gate_count + s.pool_count) // 8


@inlined
def _start_history(s: Record) -> None:
    s.live = s.starting = True
    start_stream(s)
    _reset(s)
    for u in range(s.unit_count):
        probability = row_at(s, unit_at(s, u).row).probability
        if probability > 0 and uniform(s) < probability:
            fail(s, u, events.FAILED_AT_START)
        else:
            install(s, u)
    update_standby(s)
    rank_all(s)
    s.starting = False


@inlined
def _end_phase(s: Record) -> None:
    """A history with no phases has one."""
    if s.phase + 1 < s.phase_count and s.failures == 0:
        s.phase += 1
        enter_phase(s)
        return
    if s.time_count == 0 and s.failures == 0:
        s.status = events.SURVIVES
        return
    close_history(s)
    s.live = False
    s.history += 1
    if s.history == s.end_history:
        s.status = events.DONE


@inlined
def _open_instant(s: Record, first: Record) -> None:
    s.now, s.tolerance, s.repeats = time_of(first.key), 0.0, 0
    s.tested = s.seen = False
    if first.rank & 1:
        s.tolerance = SAME_INSTANT
        gather(s)


@inlined
def _apply(s: Record, rank: int) -> None:
    kind, slot = kind_of(rank), slot_of(rank)
    if kind >= queue.BYPASS_END:
        if not s.seen:
            s.seen, s.seen_down = True, not gate_at(s, s.top).true
        s.tested |= kind >= queue.TEST
    if kind == queue.WEAR:
        wear_out(s, slot)
    elif kind in (queue.REPAIR_END, queue.BYPASS_END):
        end_repair(s, slot)
    elif kind == queue.SHOCK or (kind == queue.TEST and row_at(s, unit_at(s, slot).row).test_hazard > 0):
        shock = events.FAILS_DORMANT if unit_at(s, slot).state == DORMANT else events.FAILS
        fail(s, slot, shock if kind == queue.SHOCK else events.FAILS_AT_TEST)
    elif kind == queue.PART_BACK:
        receive_part(s, slot)
    elif kind == queue.SWITCH_END:
        end_switch(s, slot)
    elif unit_at(s, slot).state == FAILED:
        reveal(s, slot)
    else:
        renew(s, slot, events.RENEWED if kind == queue.TEST else events.REPLACED)


@kernel(error_model="numpy")
def advance(header: np.ndarray, budget: int) -> int:
    """Do about `budget` steps of work, and return the status."""
    s = header[0]
    limit = s.events + s.work + budget
    first = entry_at(s, 1)
    while s.status == events.GOING and s.events + s.work < limit:
        if not s.live:
            _start_history(s)
            continue
        if first.key > key_of(s.now):
            close_instant(s)
            if s.reward_count:
                accrue(s, time_of(first.key))
            if time_of(first.key) > s.last_instant or (s.stop_at_failure and s.failures):
                _end_phase(s)
                continue
            _open_instant(s, first)
        rank = first.rank
        _apply(s, rank)
        s.events += 1
        s.repeats += 1
        if s.repeats > s.max_repeats and slot_of(rank) < s.unit_count:
            s.status, s.status_slot = events.ENDLESS_INSTANT, slot_of(rank)
        if (s.marks or s.arrivals != NONE) and (
            first.key > key_of(s.now) or phase_of(first.rank) != phase_of(rank)
        ):
            update_standby(s)
    return s.status
