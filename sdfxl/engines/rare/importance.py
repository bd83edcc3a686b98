"""The importance function: a guess at what the failures now outstanding will add to each measure.

It sums, over the minimal cut sets, the chance that the rest of the set fails before they are mended. Each
row is taken for a birth-and-death chain. A poor guess costs time, and never biases the result.
"""

import math

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.layout import (
    CACHE_SIZE,
    DEGRADED,
    UNAVAILABILITY,
    UNDRAWN,
    UNRELIABILITY,
    cached_at,
    counter_at,
    cut_set_at,
    member_at,
    module_at,
    score_at,
    trigger_at,
)

_ERAS = 16
_OF_A_LONG_TAIL = 2.0
"""Enough for a plain history to force the failure, and so to sample the tail of its repair."""


@inlined
def _share_down(s: Record, member: Record, outage: float, window: float) -> float:
    """The share of the coming window for which the member is down."""
    level, rate, at_once = counter_at(s, member.counter).value, member.rate, member.wakes_failed
    if member.stock != NONE:  # only units that found no spare are down for so long
        level = min(level, max(counter_at(s, member.stock).value - member.spares, 0))
    if member.degrading < 1 and counter_at(s, member.counter + DEGRADED).value == 0:
        rate *= member.degrading
    if member.probability > 0 and counter_at(s, member.counter + UNDRAWN).value > 0:
        at_once = max(at_once, member.probability)
    climb, from_new, from_here, in_time, suddenly, steady = 0.0, 1.0, 1.0, 1.0, 1.0, 1.0
    for failed in range(member.target):
        running = min(member.running, member.count - failed)
        up = running * (rate + member.idle) + (member.count - failed - running) * member.dormant
        down = min(failed, member.repairers) / outage
        up += member.start_failure * (down + 1 / window) * (failed > 0)
        climb = up / (up + 1 / window + down * (1 - climb))
        from_new *= climb
        if member.repairers > 0:  # Erlang's recursion for the last state's probability
            steady = steady * up / (steady * up + min(failed + 1, member.repairers) / outage)
        if failed >= level:
            from_here *= climb
            in_time *= min(1.0, up * s.left / (failed - level + 1))
            suddenly *= min(1.0, at_once * (member.count - failed) / (failed - level + 1))
    return max(min(from_here, in_time) * min(1.0, outage / window), min(steady, from_new, in_time), suddenly)


@inlined
def _outages(s: Record, cut_set: Record, trigger: Record) -> float:
    """How many times the cut set is completed while the trigger lasts."""
    share, shortest = 1.0, trigger.window
    for index in range(cut_set.first_member, cut_set.end_member):
        member = member_at(s, index)
        queues = trigger.crew != NONE and member.crew == trigger.crew
        outage = max(member.outage, trigger.window) if queues else member.outage
        share *= _share_down(s, member, outage, trigger.window)
        shortest = min(shortest, outage)
    return share * (trigger.window / shortest)


@compiled
def _work_out(s: Record, module: Record, cached: Record) -> None:
    failures = downtime = least = 0.0
    for index in range(module.first, module.end):
        cut_set, outages, long_outages = cut_set_at(s, index), 0.0, 0.0
        for position in range(cut_set.first_trigger, cut_set.end_trigger):
            trigger = trigger_at(s, position)
            if counter_at(s, trigger.counter).value > 0:
                expected = _outages(s, cut_set, trigger)
                lasts = max(cut_set.lasts, trigger.window * (trigger.crew != NONE)) / s.horizon
                outages, long_outages = max(outages, expected), max(long_outages, expected * lasts)
                least = max(least, _OF_A_LONG_TAIL * trigger.tilted)
        failures, downtime = failures + outages, downtime + long_outages
    cached.key = module.key + s.era
    cached.downtime = least + min(downtime, 1.0) / score_at(s, UNAVAILABILITY).scale
    cached.whole = cached.downtime + min(failures, 1.0) / score_at(s, UNRELIABILITY).scale


@inlined
def importance_of(s: Record, index: int) -> float:
    """Of one module: 1 when nothing is outstanding. A history that has failed can only add downtime."""
    module = module_at(s, index)
    cached = cached_at(s, ((module.key + s.era) >> 20) & (CACHE_SIZE - 1))
    if cached.key != module.key + s.era:
        _work_out(s, module, cached)
    return 1 + (cached.downtime if s.failed else cached.whole)


@inlined
def set_time(s: Record, now: float) -> None:
    """The time left is rounded up, so that few values need be worked out."""
    eras = max(1, math.ceil(_ERAS * (1 - now / s.horizon)))
    s.now, s.left, s.era = now, s.horizon * eras / _ERAS, eras * 0x2545F4914F6CDD1D


@compiled
def importance(s: Record) -> float:
    highest = 1.0
    for index in range(s.module_count):
        highest = max(highest, importance_of(s, index))
    return highest
