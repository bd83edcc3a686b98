"""Jumps at regular times, and the stretches of time between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT, common_cycle

MAX_EVENTS = 100_000


@dataclass(frozen=True)
class Calendar:
    """`jumps`, a stochastic matrix, applies at `first`, `first + period`, and so on."""

    first: float
    period: float
    jumps: csr_array


@dataclass(frozen=True)
class Schedule:
    """Consecutive segments from time 0. Each ends with the jumps of the calendars that it lists."""

    ends: Floats
    due: list[list[int]]


def cycle_length(calendars: Sequence[Calendar]) -> float | None:
    """The common cycle of the periods, unless it would hold too many events."""
    length = common_cycle([calendar.period for calendar in calendars], MAX_EVENTS)
    return length if sum(length / calendar.period for calendar in calendars) <= MAX_EVENTS else None


def lead_time(calendars: Sequence[Calendar], length: float) -> float:
    """The whole cycles that pass before every calendar is under way."""
    delay = max(calendar.first * (1 - SAME_INSTANT) - calendar.period for calendar in calendars)
    return max(0, math.ceil(delay / length)) * length


def under_way(calendar: Calendar) -> Calendar:
    """The calendar as it is seen just after a whole number of its periods."""
    phase = calendar.first % calendar.period
    is_whole = min(phase, calendar.period - phase) <= SAME_INSTANT * calendar.first
    return Calendar(calendar.period if is_whole else phase, calendar.period, calendar.jumps)


def schedule(calendars: Sequence[Calendar], end: float) -> Schedule:
    """The segments that cover the time from 0 to `end`, with the jumps at both of these."""
    spans = [(end * (1 + SAME_INSTANT) - calendar.first) / calendar.period for calendar in calendars]
    if sum(max(span, 0.0) for span in spans) > 2 * MAX_EVENTS:
        raise LimitError(
            "more than {limit:,} tests come before their pattern repeats; choose periods that are multiples "
            "of each other, or a shorter time",
            limit=2 * MAX_EVENTS,
        )
    events = sorted(
        (min(calendar.first + k * calendar.period, end), number)
        for number, (calendar, span) in enumerate(zip(calendars, spans, strict=True))
        for k in range(math.floor(span) + 1)
    )
    ends: list[float] = []
    due: list[list[int]] = []
    for time, number in [*events, (end, -1)]:
        if not ends or time > ends[-1] * (1 + SAME_INSTANT):
            ends.append(time)
            due.append([])
        if number >= 0:
            due[-1].append(number)
    ends[-1] = end
    return Schedule(np.array(ends), [sorted(numbers) for numbers in due])
