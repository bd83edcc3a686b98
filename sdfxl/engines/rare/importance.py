"""The importance function: a guess at what the failures now outstanding will add to each measure.

It sums, over the minimal cut sets, the chance that the rest of the set fails before they are mended. Each
row is taken for a birth-and-death chain. A poor guess costs time, and never biases the result.
"""

import math

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.layout import (
    CACHE_SIZE,
    DEGRADED,
    STARTED,
    SWITCHING,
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
def _share_down(s: Record, member: Record, outage: float, trigger: Record) -> float:
    """The share of the trigger's window for which the member is down."""
    level, window = counter_at(s, member.counter).value, trigger.window
    awake, wakes = (1.0, 1.0) if trigger.wakes else (member.awake, member.wakes)
    # A start failure or a switch can only come from a unit that is wanted on duty and has not started.
    wanted = min(member.running, member.count - level)
    starts = member.may_start and counter_at(s, member.counter + STARTED).value < wanted
    if member.switches and counter_at(s, member.counter + SWITCHING).value == 0:
        if member.target == 0:
            return awake if starts else 0.0
        level = level if starts else min(level, member.target - 1)
    if member.stock != NONE:  # only units that found no spare are down for so long
        level = min(level, max(counter_at(s, member.stock).value - member.spares, 0))
    at_once = member.wakes_failed * wakes * starts
    if member.probability > 0 and counter_at(s, member.counter + UNDRAWN).value > 0:
        at_once = max(at_once, member.probability)
    degraded = counter_at(s, member.counter + DEGRADED).value if member.degradation > 0 else 0
    suddenly = 1.0 if level < member.target else 0.0  # one that is down stays so only for its outage
    climb, from_new, from_here, in_time, steady = 0.0, 1.0, 1.0, 1.0, 1.0
    for failed in range(member.target):
        running, rate = min(member.running, member.count - failed), member.rate * awake
        if member.degradation > 0 and not level <= failed < level + degraded:
            on_duty = outage if failed >= member.running else window  # a standby unit wears only in an outage
            rate *= min(1.0, member.degradation * min(member.renewal, on_duty))
        up = running * (rate + member.idle) + (member.count - failed - running) * member.dormant
        down = min(failed, member.repairers) / outage
        away = 1 / window + down * (1 - climb)
        started = up / (up + away)
        up += member.start_failure * wakes * (down + 1 / window) * (failed > 0)
        climb = up / (up + away)
        from_new *= climb
        if member.repairers > 0:  # Erlang's recursion for the last state's probability
            steady = steady * up / (steady * up + min(failed + 1, member.repairers) / outage)
        if failed >= level:
            from_here *= climb if starts or failed > level else started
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
        share *= _share_down(s, member, outage, trigger)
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
