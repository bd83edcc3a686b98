"""The importance function: a guess at what the failures now outstanding will add to each measure.

It sums, over the minimal cut sets, the chance that the rest of the set fails before they are mended. Each
row is taken for a birth-and-death chain, over the time that one of these failures lasts (a trigger's window).
A poor guess costs time, and never biases the result.
"""

import math

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.layout import (
    CACHE_SIZE,
    DEGRADED,
    SHARES,
    STARTED,
    SWITCHING,
    UNAVAILABILITY,
    UNDRAWN,
    UNRELIABILITY,
    cached_at,
    counter_at,
    cut_set_at,
    gate_at,
    member_at,
    module_at,
    score_at,
    share_at,
    trigger_at,
)
from sdfxl.engines.rare.units import evaluate

_OF_A_LONG_TAIL = 2.0
"""Enough for a plain history to force the failure, and so to sample the tail of its repair."""


@inlined
def _starts(s: Record, member: Record) -> bool:
    """A start failure or a switch can only come from a unit that is wanted on duty and has not started."""
    wanted = min(member.running, member.count - counter_at(s, member.counter).value)
    return member.may_start and counter_at(s, member.counter + STARTED).value < wanted


@inlined
def _young_rate(member: Record, failures: int, time: float) -> float:
    """Of the last of so many failures in a time, from units half way through a life (Stirling's formula)."""
    lives = max(failures - member.aged * (member.shape - 1) / (2 * member.shape), 0.5)
    return (member.young_rate * time / lives) ** member.shape * failures / time


@inlined
def _share_failed(s: Record, member: Record, level: int, outage: float, window: float) -> float:
    """The share of the window for which enough units are failed, if `level` of them are now."""
    starts, awake = _starts(s, member), min(1.0, member.awake + member.woken_for / min(outage, window))
    at_once = member.wakes_failed * member.wakes * starts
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
        to_come = failed - level + 1 + member.then
        if member.shape > 0 and failed >= max(member.aged, level):
            up = min(up, _young_rate(member, to_come, min(s.left, 2 * window)))
        down = min(failed, member.repairers) / outage
        away = 1 / window + down * (1 - climb)
        started = up / (up + away)
        up += member.start_failure * member.wakes * (down + 1 / window) * (failed > 0)
        climb = up / (up + away)
        from_new *= climb
        if member.repairers > 0:  # Erlang's recursion for the last state's probability
            steady = steady * up / (steady * up + min(failed + 1, member.repairers) / outage)
        if failed >= level:
            from_here *= climb if starts or failed > level else started
            in_time *= min(1.0, up * s.left / to_come)
            suddenly *= min(1.0, at_once * (member.count - failed) / (failed - level + 1))
    lasts = 1.0 if member.only_wakes else min(1.0, outage / window)
    return max(min(from_here, in_time) * lasts, min(steady, from_new, in_time), suddenly)


@inlined
def _share_down(s: Record, member: Record, outage: float, window: float) -> float:
    """The share of the window for which the member is down, failed or switching."""
    level = counter_at(s, member.counter).value
    is_asleep = member.condition != NONE and gate_at(s, member.condition).true
    is_due = window <= member.switch and level >= member.target and not is_asleep
    if is_due and (_starts(s, member) or counter_at(s, member.counter + SWITCHING).value > 0):
        return 1.0
    if member.stock != NONE:  # only units that found no spare are down for so long
        level = min(level, max(counter_at(s, member.stock).value - member.spares, 0))
    if outage < window and not member.only_wakes:  # a shorter trigger counts what is soon mended
        level = 0
    switching = min(1.0, member.switch / min(member.switches_within, window)) if member.switch > 0 else 1.0
    if member.switches_on_waking:
        switching *= is_asleep
    elif member.switch > 0:
        level = min(level, member.target - 1)
    return switching * _share_failed(s, member, level, outage, window)


@inlined
def _outages(s: Record, key: int, cut_set: Record, trigger: Record) -> float:
    """How many times the cut set is completed while the trigger lasts. Many have members in common."""
    share, shortest = 1.0, trigger.window
    for index in range(cut_set.first_member, cut_set.end_member):
        member = member_at(s, index)
        queues = trigger.crew != NONE and member.crew == trigger.crew
        outage = max(member.outage, trigger.window) if queues else member.outage
        known = share_at(s, (member.salt + trigger.salt) & (SHARES - 1))
        if known.key != key + member.salt + trigger.salt:
            known.key = key + member.salt + trigger.salt
            known.value = _share_down(s, member, outage, trigger.window)
        share *= known.value
        if not member.only_wakes:
            shortest = min(shortest, member.switch if member.switch > 0 else outage)
    return share * (trigger.window / shortest)


@compiled
def _work_out(s: Record, module: Record, cached: Record) -> None:
    failures = downtime = least = 0.0
    cached.key = module.key + s.era
    evaluate(s)
    for index in range(module.first, module.end):
        cut_set, outages, long_outages = cut_set_at(s, index), 0.0, 0.0
        for position in range(cut_set.first_trigger, cut_set.end_trigger):
            trigger = trigger_at(s, position)
            if counter_at(s, trigger.counter).value > 0:
                expected = _outages(s, cached.key, cut_set, trigger)
                lasts = max(cut_set.lasts, trigger.window * (trigger.crew != NONE)) / s.horizon
                outages, long_outages = max(outages, expected), max(long_outages, expected * lasts)
                least = max(least, _OF_A_LONG_TAIL * trigger.tilted)
        failures, downtime = failures + outages, downtime + long_outages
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
    eras = max(1, math.ceil(s.eras * (1 - now / s.horizon)))
    s.now, s.left, s.era = now, s.horizon * eras / s.eras, eras * 0x2545F4914F6CDD1D


@compiled
def importance(s: Record) -> float:
    highest = 1.0
    for index in range(s.module_count):
        highest = max(highest, importance_of(s, index))
    return highest
