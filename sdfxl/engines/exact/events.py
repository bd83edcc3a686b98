"""The states of a group of units, packed into words, and the tables that say how they change.

A state is a few 64-bit words that hold small counters, called fields. Each lump of identical units
has `LUMP_FIELDS` of them, and each stock or crew a load, a queue length and the queue's slots.
Words past the key hold counters that matter only within one instant. The compiled functions here
apply one event to one state.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from sdfxl.engines.jit import kernel
from sdfxl.laws import Floats

Ints = NDArray[np.int64]

# Fields of a lump. NEW is never stored: it is what the others leave.
NEW, DEGRADED, SWITCHING_NEW, SWITCHING_DEGRADED, FAILED, HIDDEN, REPAIRING = range(7)
RUNNING, WAKING_NEW, WAKING_DEGRADED, STARTING, LUMP_FIELDS = range(7, 12)
# Fields of a pool, from its first. The load is the parts away, or the busy repairers.
LOAD, QUEUED, SLOTS = range(3)

# Columns of the tables in `Rules`.
WORD, SHIFT, MASK = range(3)
COUNT, MOST_RUNNING, OFF_NODE, STOCK, CREW, REPAIR_KIND, FEELS_WAKING, FAILS_HIDDEN = range(8)
NEW_FAILS, DEGRADED_FAILS, DORMANT_FAILS, DEGRADES, SWITCH_ENDS, REPAIR_ENDS = range(6)
START_FAILS, START_WORKS, BEGINS_FAILED, BEGINS_WORKING = range(6, 10)
FIRST_FIELD, SIZE, SOLE_LUMP = range(3)
FIRST_INPUT, END_INPUT, LEAST, MOST = range(4)

NOT_REPAIRED, TIMED_REPAIR, INSTANT_REPAIR = range(3)
UNTOUCHED, TESTED, REPLACED, AT_RISK = range(4)


class Rules(NamedTuple):
    """A group of units as flat tables."""

    fields: Ints
    lumps: Ints
    rates: Floats
    pools: Ints
    returns: Floats
    """For each pool, the rate at which a part comes back."""
    gates: Ints
    """Each is true while the sum of its inputs is from LEAST to MOST."""
    inputs: Ints
    """Indices among: each lump's units not failed, then each lump's units up, then the gates."""
    condition_gates: int
    """The first gates, which are all that dormancy needs."""
    top: int
    """The value that must stay true, or -1 to keep every state."""
    key_words: int
    jumps: Ints
    """What each jump (line) does to each lump: TESTED, REPLACED, or AT_RISK of failing from the test."""
    swaps: Ints
    """For each two neighbouring blocks that are interchangeable, their lumps in pairs; -1 pads."""
    instantaneous: bool
    """Some event may set off others at the same instant."""


# With nothing to allocate, reference counts would only slow every call.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_UNWRAPPED: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
compiled = kernel(**_OPTIONS)
inner = njit(**_UNWRAPPED)
inlined = njit(forceinline=True, **_UNWRAPPED)  # passing the tables costs more than most events do


@inlined
def get(fields: Ints, state: Ints, field: int) -> int:
    return (state[fields[field, WORD]] >> fields[field, SHIFT]) & fields[field, MASK]


@inlined
def add(fields: Ints, state: Ints, field: int, amount: int) -> None:
    if fields[field, MASK]:
        state[fields[field, WORD]] += amount << fields[field, SHIFT]


@inner
def _move_all(fields: Ints, state: Ints, source: int, target: int) -> None:
    amount = get(fields, state, source)
    add(fields, state, source, -amount)
    add(fields, state, target, amount)


@inner
def evaluate(rules: Rules, state: Ints, values: Ints, gate_count: int) -> None:
    fields, lumps, gates = rules.fields, len(rules.lumps), rules.gates
    for lump in range(lumps):
        at = lump * LUMP_FIELDS
        values[lump] = rules.lumps[lump, COUNT] - get(fields, state, at + FAILED)
        switching = get(fields, state, at + SWITCHING_NEW) + get(fields, state, at + SWITCHING_DEGRADED)
        values[lumps + lump] = values[lump] - switching
    for gate in range(gate_count):
        total = 0
        for index in range(gates[gate, FIRST_INPUT], gates[gate, END_INPUT]):
            total += values[rules.inputs[index]]
        values[2 * lumps + gate] = gates[gate, LEAST] <= total and total <= gates[gate, MOST]


@inlined
def should_run(lumps: Ints, values: Ints, lump: int) -> int:
    off = lumps[lump, OFF_NODE]
    return 0 if off >= 0 and values[off] else min(values[lump], lumps[lump, MOST_RUNNING])


@inner
def _enqueue(rules: Rules, state: Ints, pool: int, lump: int) -> None:
    at = rules.pools[pool, FIRST_FIELD]
    if rules.pools[pool, SOLE_LUMP] < 0:
        add(rules.fields, state, at + SLOTS + get(rules.fields, state, at + QUEUED), lump)
    add(rules.fields, state, at + QUEUED, np.int64(1))


@inlined
def _seek_repairer(rules: Rules, state: Ints, lump: int) -> None:
    crew = rules.lumps[lump, CREW]
    if crew >= 0:
        load = rules.pools[crew, FIRST_FIELD] + LOAD
        if get(rules.fields, state, load) == rules.pools[crew, SIZE]:
            _enqueue(rules, state, crew, lump)
            return
        add(rules.fields, state, load, np.int64(1))
    add(rules.fields, state, lump * LUMP_FIELDS + REPAIRING, np.int64(1))


@inner
def release(rules: Rules, state: Ints, pool: int) -> None:
    """Give a part or a repairer back, for the unit that is first in the queue."""
    fields, at = rules.fields, rules.pools[pool, FIRST_FIELD]
    add(fields, state, at + LOAD, np.int64(-1))
    length, first = get(fields, state, at + QUEUED), rules.pools[pool, SOLE_LUMP]
    if length == 0:
        return
    add(fields, state, at + QUEUED, np.int64(-1))
    if first < 0:
        first = get(fields, state, at + SLOTS)
        add(fields, state, at + SLOTS, -first)
        for slot in range(at + SLOTS + 1, at + SLOTS + length):
            _move_all(fields, state, slot, slot - 1)
    _seek_repairer(rules, state, first)


@inlined
def _notice(rules: Rules, state: Ints, lump: int) -> None:
    stock = rules.lumps[lump, STOCK]
    if rules.lumps[lump, REPAIR_KIND] == NOT_REPAIRED:
        return
    if stock >= 0:
        load = rules.pools[stock, FIRST_FIELD] + LOAD
        on_shelf = get(rules.fields, state, load) < rules.pools[stock, SIZE]
        if not on_shelf and rules.returns[stock] == 0:
            return
        add(rules.fields, state, load, np.int64(1))
        if not on_shelf:
            _enqueue(rules, state, stock, lump)
            return
    _seek_repairer(rules, state, lump)


@inlined
def _fail(rules: Rules, state: Ints, lump: int, phase: int, was_running: bool) -> None:
    at = lump * LUMP_FIELDS
    add(rules.fields, state, at + phase, np.int64(-1))
    add(rules.fields, state, at + RUNNING, -np.int64(was_running))
    add(rules.fields, state, at + FAILED, np.int64(1))
    if rules.lumps[lump, FAILS_HIDDEN]:
        add(rules.fields, state, at + HIDDEN, np.int64(1))
    else:
        _notice(rules, state, lump)


@inlined
def _end_repair(rules: Rules, state: Ints, lump: int) -> None:
    at = lump * LUMP_FIELDS
    add(rules.fields, state, at + REPAIRING, np.int64(-1))
    add(rules.fields, state, at + FAILED, np.int64(-1))
    add(rules.fields, state, at + RUNNING, np.int64(1))  # so that it does not count as waking
    if rules.lumps[lump, CREW] >= 0:
        release(rules, state, rules.lumps[lump, CREW])


@inner
def react(rules: Rules, state: Ints, values: Ints) -> bool:
    """Put units to sleep and mark those that wake; if none does, end an instant repair. False if neither."""
    fields, woken = rules.fields, False
    evaluate(rules, state, values, rules.condition_gates)
    for lump in range(len(rules.lumps)):
        if not rules.lumps[lump, FEELS_WAKING]:
            continue
        at, running = lump * LUMP_FIELDS, should_run(rules.lumps, values, lump)
        change = running - get(fields, state, at + RUNNING)
        add(fields, state, at + RUNNING, change)
        if running == 0:
            _move_all(fields, state, at + SWITCHING_NEW, at + NEW)
            _move_all(fields, state, at + SWITCHING_DEGRADED, at + DEGRADED)
        elif change > 0:
            wake_together = rules.lumps[lump, MOST_RUNNING] == rules.lumps[lump, COUNT]
            degraded = get(fields, state, at + DEGRADED) if wake_together else 0
            add(fields, state, at + WAKING_DEGRADED, degraded)
            add(fields, state, at + WAKING_NEW, change - degraded)
            woken = True
    if woken:
        return True
    for lump in range(len(rules.lumps)):
        instant = rules.lumps[lump, REPAIR_KIND] == INSTANT_REPAIR
        if instant and get(rules.fields, state, lump * LUMP_FIELDS + REPAIRING):
            _end_repair(rules, state, lump)
            return True
    return False


@inner
def next_draw(rules: Rules, state: Ints) -> int:
    """The first field of units that have yet to draw whether they start, or -1."""
    for lump in range(len(rules.lumps)):
        for field in range(lump * LUMP_FIELDS + WAKING_NEW, (lump + 1) * LUMP_FIELDS):
            if get(rules.fields, state, field):
                return field
    return -1


@inner
def _binomial(units: int, failed: int, fails: float, works: float) -> float:
    if fails == 0 or works == 0:
        return 1.0 if failed == (0 if fails == 0 else units) else 0.0
    ways = math.lgamma(units + 1.0) - math.lgamma(failed + 1.0) - math.lgamma(units - failed + 1.0)
    return math.exp(ways + failed * math.log(fails) + (units - failed) * math.log(works))


@inner
def draw(rules: Rules, state: Ints, field: int, failed: int) -> float:
    """Let so many of a field's units fail to start, and the others start. Return the chance of it."""
    lump, kind = field // LUMP_FIELDS, field % LUMP_FIELDS
    at, units = lump * LUMP_FIELDS, get(rules.fields, state, field)
    column = BEGINS_FAILED if kind == STARTING else START_FAILS
    chance = _binomial(units, failed, rules.rates[lump, column], rules.rates[lump, column + 1])
    if chance == 0:
        return chance
    phase = DEGRADED if kind == WAKING_DEGRADED else NEW
    add(rules.fields, state, field, -units)
    for _ in range(failed):
        _fail(rules, state, lump, phase, np.bool_(True))
    if kind != STARTING and rules.rates[lump, SWITCH_ENDS] > 0:
        add(rules.fields, state, at + phase, failed - units)
        add(rules.fields, state, at + phase + SWITCHING_NEW, units - failed)
    return chance


@inlined
def event_rates(rules: Rules, state: Ints, lump: int, running: int) -> tuple[float, ...]:
    """The rate of each of a lump's events, in the order that `apply_event` numbers them."""
    fields, at, rates = rules.fields, lump * LUMP_FIELDS, rules.rates[lump]
    alive = rules.lumps[lump, COUNT] - get(fields, state, at + FAILED)
    switching_new = get(fields, state, at + SWITCHING_NEW)
    switching_degraded = get(fields, state, at + SWITCHING_DEGRADED)
    degraded = get(fields, state, at + DEGRADED)
    dormant_degraded = degraded if running == 0 else 0
    running_new = running - (degraded - dormant_degraded) - switching_new - switching_degraded
    return (
        running_new * rates[NEW_FAILS],
        (degraded - dormant_degraded) * rates[DEGRADED_FAILS],
        switching_new * rates[NEW_FAILS],
        switching_degraded * rates[DEGRADED_FAILS],
        (alive - running - dormant_degraded) * rates[DORMANT_FAILS],
        dormant_degraded * rates[DORMANT_FAILS],
        running_new * rates[DEGRADES],
        switching_new * rates[DEGRADES],
        switching_new * rates[SWITCH_ENDS],
        switching_degraded * rates[SWITCH_ENDS],
        get(fields, state, at + REPAIRING) * rates[REPAIR_ENDS],
    )


_PHASES = (NEW, DEGRADED, SWITCHING_NEW, SWITCHING_DEGRADED)
_LEAVES = (*_PHASES, NEW, DEGRADED, NEW, SWITCHING_NEW, SWITCHING_NEW, SWITCHING_DEGRADED)
_ENTERS = (DEGRADED, SWITCHING_DEGRADED, NEW, DEGRADED)
_RUNNING_FAILURES, _FAILURES = 4, 6


@inlined
def apply_event(rules: Rules, state: Ints, lump: int, event: int) -> None:
    if event < _FAILURES:
        _fail(rules, state, lump, _LEAVES[event], event < _RUNNING_FAILURES)
    elif event < len(_LEAVES):
        add(rules.fields, state, lump * LUMP_FIELDS + _LEAVES[event], np.int64(-1))
        add(rules.fields, state, lump * LUMP_FIELDS + _ENTERS[event - _FAILURES], np.int64(1))
    else:
        _end_repair(rules, state, lump)


@inner
def apply_jump(rules: Rules, state: Ints, jump: int) -> None:
    """Test or replace the units on one calendar."""
    fields = rules.fields
    for lump in range(len(rules.lumps)):
        at = lump * LUMP_FIELDS
        if rules.jumps[jump, lump] == AT_RISK:  # drawn as a start failure is
            add(fields, state, at + WAKING_NEW, rules.lumps[lump, COUNT] - get(fields, state, at + FAILED))
        elif rules.jumps[jump, lump] == TESTED:
            for _ in range(get(fields, state, at + HIDDEN)):
                add(fields, state, at + HIDDEN, np.int64(-1))
                _notice(rules, state, lump)
        elif rules.jumps[jump, lump] == UNTOUCHED:
            continue
        _move_all(fields, state, at + DEGRADED, at + NEW)
        _move_all(fields, state, at + SWITCHING_DEGRADED, at + SWITCHING_NEW)


@inner
def _is_out_of_order(rules: Rules, state: Ints, pairs: Ints) -> bool:
    """Blocks go in order of their fields, and then of their first places in the queues."""
    fields = rules.fields
    for pair in range(len(pairs)):
        for field in range(DEGRADED, RUNNING if pairs[pair, 0] >= 0 else 0):
            one = get(fields, state, pairs[pair, 0] * LUMP_FIELDS + field)
            other = get(fields, state, pairs[pair, 1] * LUMP_FIELDS + field)
            if one != other:
                return one < other
    for pool in range(len(rules.pools)):
        at = rules.pools[pool, FIRST_FIELD]
        for slot in range(get(fields, state, at + QUEUED) if rules.pools[pool, SOLE_LUMP] < 0 else 0):
            lump = get(fields, state, at + SLOTS + slot)
            for pair in range(len(pairs)):
                if lump == pairs[pair, 0] or lump == pairs[pair, 1]:
                    return lump == pairs[pair, 1]
    return False


@inner
def _exchange(rules: Rules, state: Ints, one: int, other: int) -> None:
    fields = rules.fields
    for field in range(DEGRADED, RUNNING):
        first, second = one * LUMP_FIELDS + field, other * LUMP_FIELDS + field
        gap = get(fields, state, second) - get(fields, state, first)
        add(fields, state, first, gap)
        add(fields, state, second, -gap)
    for pool in range(len(rules.pools)):
        at = rules.pools[pool, FIRST_FIELD]
        for slot in range(get(fields, state, at + QUEUED) if rules.pools[pool, SOLE_LUMP] < 0 else 0):
            lump = get(fields, state, at + SLOTS + slot)
            if lump in (one, other):
                add(fields, state, at + SLOTS + slot, one + other - 2 * lump)


@inner
def sort_blocks(rules: Rules, state: Ints) -> None:
    """Give the one state that stands for all those that differ by exchanging interchangeable blocks."""
    swap = 0
    while swap < len(rules.swaps):
        pairs = rules.swaps[swap]
        if _is_out_of_order(rules, state, pairs):
            for pair in range(len(pairs)):
                if pairs[pair, 0] >= 0:
                    _exchange(rules, state, pairs[pair, 0], pairs[pair, 1])
            swap = max(swap - 1, 0)
        else:
            swap += 1
