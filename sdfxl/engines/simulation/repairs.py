"""From a noticed failure to the end of its repair: a spare, then a repairer, first come first served."""

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import PART_BACK, cancel, end_of, rank_of, schedule
from sdfxl.engines.simulation.events import log
from sdfxl.engines.simulation.layout import part_at, pool_at, pool_sums_at, row_at, unit_at
from sdfxl.engines.simulation.rng import FIXED, NEVER


@compiled
def _take(s: Record, index: int, u: int) -> bool:
    """Take a spare or a repairer from a pool, or else join its queue."""
    pool = pool_at(s, index)
    pool_sums_at(s, index).demands += 1
    if pool.free:
        pool.free -= 1
        return True
    unit = unit_at(s, u)
    unit.next, unit.waiting_since = NONE, s.now
    if pool.head == NONE:
        pool.head = u
    else:
        unit_at(s, pool.tail).next = u
    pool.tail = u
    cancel(s, u)
    log(s, u, events.AWAITS_SPARE if index < s.stock_count else events.AWAITS_CREW)
    return False


@compiled
def give_back(s: Record, index: int, time: float) -> int:
    """Return a spare or a repairer to a pool. If a unit was waiting, it has it, and is the result."""
    pool = pool_at(s, index)
    u = pool.head
    if u == NONE:
        pool.free += 1
        return u
    unit = unit_at(s, u)
    pool.head = unit.next
    if time > unit.waiting_since:
        sums = pool_sums_at(s, index)
        sums.waits += 1
        sums.waiting += time - unit.waiting_since
        sums.short_histories += not pool.short
        pool.short = True
    return u


@inlined
def start_repair(s: Record, u: int) -> None:
    row = row_at(s, unit_at(s, u).row)
    end = end_of(s, row.repair)
    schedule(s, end, rank_of(row.repair_end, u, row.repair.kind == FIXED))
    if row.crew != NONE:
        pool_sums_at(s, row.crew).busy += min(end, s.horizon) - s.now
    if row.repair.kind != NEVER:
        log(s, u, events.REPAIR_STARTS)


@inlined
def _seek_repairer(s: Record, u: int) -> None:
    crew = row_at(s, unit_at(s, u).row).crew
    if crew == NONE or _take(s, crew, u):
        start_repair(s, u)


@compiled
def _await_next_part(s: Record, index: int) -> None:
    stock, slot = pool_at(s, index), s.unit_count + index
    if stock.parts:
        back_at = part_at(s, stock.first_part).back_at
        schedule(s, back_at, rank_of(PART_BACK, slot, stock.turnaround.kind == FIXED))
    else:
        cancel(s, slot)


@compiled
def _send_part(s: Record, index: int) -> None:
    stock = pool_at(s, index)
    if stock.turnaround.kind == NEVER:
        return
    if stock.parts == stock.part_capacity:
        s.status, s.status_slot = events.TOO_MANY_PARTS, s.unit_count + index
        return
    back_at, hole, base = end_of(s, stock.turnaround), stock.parts, stock.first_part
    stock.parts += 1
    while hole and part_at(s, base + (hole - 1) // 2).back_at > back_at:
        part_at(s, base + hole).back_at = part_at(s, base + (hole - 1) // 2).back_at
        hole = (hole - 1) // 2
    part_at(s, base + hole).back_at = back_at
    if hole == 0:
        _await_next_part(s, index)


@compiled
def _remove_first_part(s: Record, stock: Record) -> None:
    stock.parts -= 1
    base, hole = stock.first_part, 0
    last = part_at(s, base + stock.parts).back_at
    while 2 * hole + 1 < stock.parts:
        child = 2 * hole + 1
        if part_at(s, base + child + 1).back_at < part_at(s, base + child).back_at:
            child += 1
        if last <= part_at(s, base + child).back_at:
            break
        part_at(s, base + hole).back_at = part_at(s, base + child).back_at
        hole = child
    part_at(s, base + hole).back_at = last


@compiled
def receive_part(s: Record, slot: int) -> None:
    index = slot - s.unit_count
    _remove_first_part(s, pool_at(s, index))
    _await_next_part(s, index)
    log(s, slot, events.PART_RETURNS)
    u = give_back(s, index, s.now)
    if u != NONE:
        _seek_repairer(s, u)


@inlined
def notice(s: Record, u: int) -> None:
    """A failure is known. A unit that is never repaired starts a repair that never ends."""
    stock = row_at(s, unit_at(s, u).row).stock
    if stock != NONE:
        _send_part(s, stock)
    if stock == NONE or _take(s, stock, u):
        _seek_repairer(s, u)
