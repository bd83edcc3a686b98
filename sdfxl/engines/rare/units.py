"""What each event does to units, spares and crews. Nothing here is left to chance but durations."""

import math

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.clocks import UNKNOWN, begin, clock_of, set_clock, stop
from sdfxl.engines.rare.layout import (
    DEGRADATION,
    DEGRADED,
    DORMANCY,
    FAILED,
    FAMILIES,
    IDLE,
    LIFE,
    PART,
    REPAIR,
    REPLACEMENT,
    START,
    STARTED,
    SWITCH,
    SWITCHING,
    TEST,
    UNDRAWN,
    calendar_at,
    clock_at,
    counter_at,
    gate_at,
    link_at,
    module_at,
    pool_at,
    row_at,
    unit_at,
)

ARRIVING, RUNNING, DORMANT, WAKING, HIDDEN, AWAITS_SPARE, AWAITS_CREW, IN_REPAIR = np.arange(
    8, dtype=np.int64
)
"""From HIDDEN on, a unit is failed. An arriving unit is new, and waits for its condition to be read."""
PHASES = np.array([0, 1, 1, 1, 1, 2, 2, 2, 3, 4], np.int64)
"""Of each kind of clock. Conditions are read after all the events of one phase at an instant."""

MORE, FEWER = np.int64(1), np.int64(-1)
_ON_THE_DATE = 1e-9


@compiled
def count(s: Record, index: int, change: int) -> None:
    counter = counter_at(s, index)
    counter.value += change
    for link in range(counter.first_link, counter.end_link):
        module_at(s, link_at(s, link).target).key += change * counter.salt


@compiled
def evaluate(s: Record) -> bool:
    """Whether the system is up. Gate 2r is true while row r is up, and gate 2r + 1 while it is not failed."""
    for index in range(s.row_count):
        row = row_at(s, index)
        spare = row.end - row.first - row.needed - counter_at(s, FAMILIES * index + FAILED).value
        gate_at(s, 2 * index).true = spare >= counter_at(s, FAMILIES * index + SWITCHING).value
        gate_at(s, 2 * index + 1).true = spare >= 0
    for index in range(2 * s.row_count, s.gate_count):
        gate, total = gate_at(s, index), 0
        for link in range(gate.first, gate.end):
            total += gate_at(s, link_at(s, link).target).true
        gate.true = gate.least <= total <= gate.most
    return gate_at(s, s.top).true != 0


@compiled
def _enter(s: Record, u: int, state: int) -> None:
    """Set the state, and the clocks of the ways to fail in it."""
    unit = unit_at(s, u)
    life = clock_of(s, u, LIFE)
    if life != NONE and clock_at(s, life).start < math.inf:
        unit.age = s.now - clock_at(s, life).start
    count(s, FAMILIES * unit.row + STARTED, np.int64(state == RUNNING) - np.int64(unit.state == RUNNING))
    unit.state, start = state, s.now if state == RUNNING else math.inf
    wears = unit.degraded or clock_of(s, u, DEGRADATION) == NONE
    set_clock(s, u, LIFE, start - unit.age if wears else math.inf, UNKNOWN)
    set_clock(s, u, DEGRADATION, math.inf if wears else start, UNKNOWN)
    set_clock(s, u, IDLE, start, UNKNOWN)
    set_clock(s, u, DORMANCY, s.now if state == DORMANT else math.inf, UNKNOWN)
    if state != RUNNING:
        _end_switch(s, u)


@compiled
def _end_switch(s: Record, u: int) -> None:
    unit = unit_at(s, u)
    if unit.switching:
        unit.switching = False
        count(s, FAMILIES * unit.row + SWITCHING, FEWER)
        stop(s, u, SWITCH)


@compiled
def renew(s: Record, u: int, state: int) -> None:
    """Forget the unit's wear. It goes on switching if it was."""
    unit = unit_at(s, u)
    period = row_at(s, unit.row).replace_every
    if unit.degraded:
        count(s, FAMILIES * unit.row + DEGRADED, FEWER)
    unit.degraded, unit.age = False, 0.0
    stop(s, u, LIFE)
    stop(s, u, TEST)
    if period > 0:
        date = period * (np.floor(s.now / period + _ON_THE_DATE) + 1)
        set_clock(s, u, REPLACEMENT, s.now if state < HIDDEN else math.inf, date)
    _enter(s, u, state)


@compiled
def _await_test(s: Record, u: int) -> None:
    row = row_at(s, unit_at(s, u).row)
    date, margin = math.inf, _ON_THE_DATE if s.tested_at == s.now else -_ON_THE_DATE
    for index in range(row.first_calendar, row.end_calendar):
        first, period = calendar_at(s, index).first, calendar_at(s, index).period
        date = min(date, first + period * max(0.0, np.ceil((s.now - first) / period + margin)))
    set_clock(s, u, TEST, s.now, date)


@compiled
def _proceed(s: Record, u: int, state: int) -> None:
    """Take a spare, then a repairer, and start the repair; or queue for the one that lacks."""
    unit = unit_at(s, u)
    row = row_at(s, unit.row)
    for queue in range(state, IN_REPAIR):
        pool = row.stock if queue == AWAITS_SPARE else row.crew
        if pool != NONE:
            if pool_at(s, pool).free == 0:
                s.tickets += 1
                unit.state, unit.ticket = queue, s.tickets
                return
            pool_at(s, pool).free -= 1
    unit.state = IN_REPAIR
    repair = clock_of(s, u, REPAIR)
    if repair != NONE:
        begin(s, repair, np.bool_(True))


@compiled
def _give_back(s: Record, pool: int, queue: int) -> None:
    pool_at(s, pool).free += 1
    first = NONE
    for u in range(s.unit_count):
        unit = unit_at(s, u)
        row = row_at(s, unit.row)
        waits = unit.state == queue and pool == (row.stock if queue == AWAITS_SPARE else row.crew)
        if waits and (first == NONE or unit.ticket < unit_at(s, first).ticket):
            first = np.int64(u)
    if first != NONE:
        _proceed(s, first, queue)


@compiled
def _notice(s: Record, u: int) -> None:
    stock = row_at(s, unit_at(s, u).row).stock
    if stock != NONE:
        pool = pool_at(s, stock)
        for index in range(pool.first_part, pool.end_part):
            if clock_at(s, index).start == math.inf:
                begin(s, index, pool.free == 0)
                break
    _proceed(s, u, AWAITS_SPARE)


@inlined
def _fail(s: Record, u: int) -> None:
    index = unit_at(s, u).row
    renew(s, u, HIDDEN)
    count(s, FAMILIES * index + FAILED, MORE)
    stock = row_at(s, index).stock
    if stock != NONE:
        count(s, pool_at(s, stock).counter, MORE)
    if clock_of(s, u, TEST) != NONE:
        _await_test(s, u)
    else:
        _notice(s, u)


@compiled
def _wake(s: Record, u: int) -> None:
    _enter(s, u, RUNNING)
    switch = clock_of(s, u, SWITCH)
    if switch != NONE:
        unit_at(s, u).switching = True
        count(s, FAMILIES * unit_at(s, u).row + SWITCHING, MORE)
        begin(s, switch, np.bool_(True))


@compiled
def update_standby(s: Record) -> None:
    """Read all conditions, and apply them all. Start failures are left to their clocks."""
    s.stale = False
    evaluate(s)
    for index in range(s.row_count):
        row = row_at(s, index)
        wanted = 0 if row.condition != NONE and gate_at(s, row.condition).true else row.running
        for u in range(row.first, row.end):
            state = unit_at(s, u).state
            if state >= HIDDEN:
                continue
            due = RUNNING if wanted > 0 else DORMANT
            wanted -= 1
            if state == DORMANT and due == RUNNING and row.start_failure > 0:
                _enter(s, u, WAKING)
                set_clock(s, u, START, s.now, s.now)
            elif state == DORMANT and due == RUNNING:
                _wake(s, u)
            elif state != due:
                _enter(s, u, due)


@inlined
def start_failure_of(s: Record, u: int) -> float:
    unit = unit_at(s, u)
    return row_at(s, unit.row).start_failure if unit.state == WAKING else row_at(s, unit.row).probability


@compiled
def ring(s: Record, index: int, fails: bool) -> None:
    """Apply the event of a clock. `fails` is the draw of a START clock."""
    clock = clock_at(s, index)
    kind, u = clock.kind, clock.owner
    clock.start, s.phase, s.stale = math.inf, PHASES[kind], True
    if kind == PART:
        count(s, pool_at(s, u).counter, FEWER)
        _give_back(s, u, AWAITS_SPARE)
        return
    unit = unit_at(s, u)
    if kind == START and unit.state == ARRIVING:
        count(s, FAMILIES * unit.row + UNDRAWN, FEWER)
    if kind >= TEST:
        s.tested_at = s.now
    if kind == START and not fails:
        if unit.state == WAKING:
            _wake(s, u)
    elif kind == DEGRADATION:
        unit.degraded = True
        count(s, FAMILIES * unit.row + DEGRADED, MORE)
        _await_test(s, u)
        _enter(s, u, RUNNING)
    elif kind < PART:
        _fail(s, u)
    elif kind == REPAIR:
        count(s, FAMILIES * unit.row + FAILED, FEWER)
        renew(s, u, ARRIVING)
        crew = row_at(s, unit.row).crew
        if crew != NONE:
            _give_back(s, crew, AWAITS_CREW)
    elif kind == SWITCH:
        _end_switch(s, u)
    elif unit.state == HIDDEN:
        _notice(s, u)
    else:
        renew(s, u, unit.state)
