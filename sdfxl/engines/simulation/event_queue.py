"""The next event of each unit and stock, in a tournament tree whose root is the first of all.

An entry's `key` is its time's bits, which sort as the time does. Its `rank` settles ties: by kind of
event, then by slot (units in row order, then stocks). The rank's last bit marks a planned event, whose
time comes from a calendar or a fixed duration and may meet another's but for rounding.
"""

import math

import numpy as np

from sdfxl.engines.memory import Record, compiled, inlined
from sdfxl.engines.simulation.layout import entry_at
from sdfxl.engines.simulation.rng import INSTANT, duration
from sdfxl.model.calendar import SAME_INSTANT

WEAR, SHOCK, PART_BACK, REPAIR_END, SWITCH_END, BYPASS_END, TEST, REPLACEMENT = np.arange(8, dtype=np.int64)
_PHASES = np.array([0, 0, 1, 1, 1, 2, 2, 3], np.int64)

_NEVER_KEY = np.float64(math.inf).view(np.int64)


@inlined
def key_of(time: float) -> np.int64:
    return np.float64(time).view(np.int64)


@inlined
def time_of(key: int) -> np.float64:
    return np.int64(key).view(np.float64)


@inlined
def rank_of(kind: int, slot: int, planned: bool) -> int:
    # Both ways to fail share one place in the order, so that failures queue by row.
    return ((kind + (kind == WEAR)) << 40) | (slot << 4) | (kind << 1) | planned


@inlined
def kind_of(rank: int) -> int:
    return (rank >> 1) & 7


@inlined
def slot_of(rank: int) -> int:
    return (rank >> 4) & 0xFFFFFFFF


@inlined
def phase_of(rank: int) -> int:
    """Failures, ends, tests or replacements: conditions are read after all of one phase at an instant."""
    return _PHASES[kind_of(rank)]


@inlined
def _earlier(key: int, rank: int, other: Record) -> tuple[int, int]:
    # Who wins is a coin toss, so masks beat a branch.
    wins = (other.key - key + ((other.rank - rank) >> 63)) >> 63
    return key ^ ((key ^ other.key) & wins), rank ^ ((rank ^ other.rank) & wins)


@inlined
def _enter(s: Record, key: int, rank: int) -> None:
    position = s.leaves + slot_of(rank)
    last = position if s.starting else 1
    while True:
        entry = entry_at(s, position)
        entry.key, entry.rank = key, rank
        if position == last:
            return
        key, rank = _earlier(key, rank, entry_at(s, position ^ 1))
        position >>= 1


@inlined
def schedule(s: Record, time: float, rank: int) -> None:
    """Replace the next event of the rank's slot."""
    if rank & 1 and time <= s.now * (1 + s.tolerance):
        time = s.now
    _enter(s, key_of(time), rank)


@compiled
def cancel(s: Record, slot: int) -> None:
    _enter(s, _NEVER_KEY, slot << 4)


@compiled
def rank_all(s: Record) -> None:
    """Fill the tree above its leaves, which is all that `schedule` writes while a history is starting."""
    for position in range(s.leaves - 1, 0, -1):
        left, entry = entry_at(s, 2 * position), entry_at(s, position)
        entry.key, entry.rank = _earlier(left.key, left.rank, entry_at(s, 2 * position + 1))


@compiled
def gather(s: Record) -> None:
    """Bring forward to now the planned events that only rounding puts later."""
    now, limit = key_of(s.now), key_of(s.now * (1 + SAME_INSTANT))
    position = 1
    while position:
        entry = entry_at(s, position)
        if entry.key <= limit:
            if position < s.leaves:
                position *= 2
                continue
            if entry.key > now and entry.rank & 1:
                _enter(s, now, entry.rank)
        while position & 1:
            position >>= 1
        position += position > 0


@inlined
def later(s: Record, time: float) -> float:
    """The time, or the first after now if rounding lost a short delay: it must not count as none."""
    return time if time > s.now else time_of(key_of(s.now) + 1)


@inlined
def end_of(s: Record, law: Record) -> float:
    """When a duration that starts now ends."""
    return s.now if law.kind == INSTANT else later(s, s.now + duration(s, law))


@compiled
def next_date(s: Record, first: float, period: float, may_be_now: bool) -> float:
    """The next of first, first + period and so on."""
    passed = max(0.0, np.floor((s.now - first) / period))
    for _ in range(3):
        date = first + passed * period
        if date > s.now * (1 + s.tolerance):
            return date
        # A random time never falls on a date, even when the clock is too coarse to tell them apart.
        if may_be_now and s.tolerance > 0 and date >= s.now * (1 - s.tolerance):
            return s.now
        passed += 1
    return later(s, s.now)
