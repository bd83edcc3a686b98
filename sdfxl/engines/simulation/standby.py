"""Dormancy: reading `Off when` and the order of passive rows, then waking units or putting them to sleep."""

import math

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import end_of
from sdfxl.engines.simulation.events import DORMANT, FAILED, RUNNING, log
from sdfxl.engines.simulation.layout import gate_at, mark_at, row_at, unit_at
from sdfxl.engines.simulation.rng import NEVER, uniform
from sdfxl.engines.simulation.units import fail, set_up, start_clocks, stop_wear


@inlined
def _sort_marks(s: Record, count: int) -> None:
    """Shell's sort: there are seldom more than two, but there may be thousands."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for start in range(gap, count):
            row, hole = mark_at(s, start).pending, start
            while hole >= gap and mark_at(s, hole - gap).pending > row:
                mark_at(s, hole).pending = mark_at(s, hole - gap).pending
                hole -= gap
            mark_at(s, hole).pending = row


@inlined
def _read_conditions(s: Record, row: Record) -> None:
    """Fix which of a row's units should be dormant, and which of them that may change."""
    row.marked = False
    old_edge = row.edge
    if row.passive:
        while row.called < row.needed and row.edge < row.end:
            row.called += unit_at(s, row.edge).state != FAILED
            row.edge += 1
        while row.called > row.needed:
            row.edge -= 1
            row.called -= unit_at(s, row.edge).state != FAILED
    row.review_first, row.review_end = min(old_edge, row.edge), max(old_edge, row.edge)
    if row.condition != NONE and gate_at(s, row.condition).true != row.off:
        row.off, row.review_first = not row.off, row.first
    s.work += 1 + row.review_end - row.review_first


@inlined
def _state_due(row: Record, u: int) -> np.int64:
    return DORMANT if row.off or u >= row.edge else RUNNING


@compiled
def _change_state(s: Record, u: int) -> None:
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    s.events += 1
    if unit.state == RUNNING:
        stop_wear(s, unit, row.stress)
        unit.state, unit.switch_at = DORMANT, math.inf
    elif row.start_failure > 0 and uniform(s) < row.start_failure:
        fail(s, u, events.FAILS_TO_START)
        return
    else:
        unit.state = RUNNING
        if row.switch.kind != NEVER:
            unit.switch_at = end_of(s, row.switch)
    set_up(s, unit, unit.state == DORMANT or row.switch.kind == NEVER)
    start_clocks(s, u)
    log(s, u, events.WAKES if unit.state == RUNNING else events.SLEEPS)


@inlined
def _place_arrivals(s: Record) -> None:
    """New units go straight to running or dormant, with no start failure or switch time."""
    while s.arrivals != NONE:
        u = s.arrivals
        unit = unit_at(s, u)
        s.arrivals = unit.next
        unit.state = _state_due(row_at(s, unit.row), u)
        start_clocks(s, u)
        if unit.state == DORMANT:
            log(s, u, events.SLEEPS)


@compiled
def update_standby(s: Record) -> None:
    """Read all conditions, apply them all, and again while start failures change them."""
    while s.marks or s.arrivals != NONE:
        count, s.marks = s.marks, 0
        _sort_marks(s, count)
        for position in range(count):
            marked = mark_at(s, position)
            marked.reviewed = marked.pending
            _read_conditions(s, row_at(s, marked.reviewed))
        _place_arrivals(s)
        for position in range(count):
            row = row_at(s, mark_at(s, position).reviewed)
            for u in range(row.review_first, row.review_end):
                state = unit_at(s, u).state
                if state != FAILED and state != _state_due(row, u):
                    _change_state(s, u)
