"""Clocks that keep only their age, so that what is left of a duration can be drawn afresh at each step."""

import math

import numpy as np

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.layout import KINDS, clock_at, first_clock_at, law_at, point_at, row_at, unit_at
from sdfxl.engines.simulation.rng import exponential, uniform

UNKNOWN = -1.0
_TAIL = 40.0
"""A tilted duration is as likely to reach any order of magnitude of cumulative hazard, from 1 to this."""


@compiled
def _interpolated(s: Record, law: Record, value: float, from_time: bool) -> float:
    known, low, high = math.log(value), law.first, law.end - 1
    while high - low > 1:
        middle = (low + high) // 2
        point = point_at(s, middle)
        low, high = (middle, high) if (point.time if from_time else point.hazard) <= known else (low, middle)
    left, right = point_at(s, low), point_at(s, high)
    slope = (right.hazard - left.hazard) / (right.time - left.time)
    if from_time:
        return math.exp(left.hazard + (known - left.time) * slope)
    return math.exp(left.time + (known - left.hazard) / slope)


@inlined
def hazard_by(s: Record, law: Record, age: float) -> float:
    """The cumulative hazard."""
    if law.rate > 0 or age <= law.location:
        return law.rate * age
    return _interpolated(s, law, age - law.location, True)


@inlined
def age_at(s: Record, law: Record, hazard: float) -> float:
    return hazard / law.rate if law.rate > 0 else law.location + _interpolated(s, law, hazard, False)


@inlined
def drawn_date(s: Record, clock: Record) -> float:
    law = law_at(s, clock.law)
    if law.rate > 0:
        return s.now + exponential(s) / law.rate
    return max(s.now, clock.start + age_at(s, law, hazard_by(s, law, s.now - clock.start) + exponential(s)))


@compiled
def clock_of(s: Record, u: int, kind: int) -> np.int64:
    index = unit_at(s, u).row
    first = first_clock_at(s, index * KINDS + kind).index
    return NONE if first == NONE else first + u - row_at(s, index).first


@compiled
def set_clock(s: Record, u: int, kind: int, start: float, date: float) -> None:
    """Nothing happens if the unit has no such clock."""
    index = clock_of(s, u, kind)
    if index != NONE:
        clock_at(s, index).start, clock_at(s, index).date = start, date


@inlined
def stop(s: Record, u: int, kind: int) -> None:
    set_clock(s, u, kind, math.inf, UNKNOWN)


@compiled
def begin(s: Record, index: int, may_tilt: bool) -> None:
    """Start a repair, switch or turnaround.

    Just after a forced failure, a duration whose tail matters is drawn from a defensive mixture with a far
    longer one. The share of that soon falls, as a product of many such weights would be erratic.
    """
    clock = clock_at(s, index)
    law = law_at(s, clock.law)
    clock.start, clock.date = s.now, s.now + law.fixed if law.fixed >= 0 else UNKNOWN
    if may_tilt and law.tilted and s.may_tilt:
        s.tilts += 1
        share, span = 0.5 / max(1, s.tilts - 3), math.log(min(max(hazard_by(s, law, s.horizon), 2.0), _TAIL))
        hazard = math.exp(span * uniform(s)) if uniform(s) < share else exponential(s)
        in_tail = 0 <= math.log(hazard) < span
        s.tilt /= 1 - share + (share * math.exp(hazard) / hazard / span if in_tail else 0.0)
        clock.date, s.has_tilted = s.now + age_at(s, law, hazard), True
