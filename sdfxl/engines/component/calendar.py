"""The dates of a unit's tests and replacements."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from sdfxl.engines.component.base import NO_TIMES, OutOfReachError
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT, common_cycle

Dates = Sequence[tuple[float, float]]
"""Series of dates, each as (first, period)."""

MAX_DATES = 2_000_000
_MAX_DATES_A_CYCLE = 200_000


def dates(first: float, period: float, until: float) -> Floats:
    count = (until - first) / period + 1
    _check_count(count, period)
    return first + period * np.arange(max(math.floor(count), 0), dtype=np.float64)


def repeated(offsets: Floats, period: float, until: float) -> Floats:
    """Each offset and its shifts by whole periods, at least as far as `until`."""
    _check_count(until / period * len(offsets), period)
    return np.add.outer(dates(0.0, period, until), offsets).ravel()


def merged(times: Iterable[Floats]) -> Floats:
    """All the times in order, each instant once."""
    ordered = np.sort(np.concatenate([NO_TIMES, *times]))
    return ordered[np.diff(ordered, prepend=-math.inf) > SAME_INSTANT * ordered]


def _check_count(count: float, period: float) -> None:
    if count > MAX_DATES:
        raise OutOfReachError(
            "the time spans {count:.3g} events of period {period:g}, and the limit is {limit:,}; "
            "leave t blank for the long run, or shorten it",
            count=count,
            period=period,
            limit=MAX_DATES,
        )


class Calendar:
    """`times[0]` is the start of service. The dates from `times[head]` on repeat with `period`.

    The last date closes the first cycle. When the periods share no cycle, `period` is infinite
    and the calendar simply ends.
    """

    def __init__(self, tested: Dates, replace_every: float | None = None) -> None:
        replaced = [] if replace_every is None else [(replace_every, replace_every)]
        firsts, periods = zip(*tested, *replaced, strict=True)
        self.period = common_cycle(periods, _MAX_DATES_A_CYCLE)
        start = max(firsts)
        end = start + self.period if self.period < math.inf else min(periods) * _MAX_DATES_A_CYCLE
        tests, replacements = (
            merged(dates(*each, end * (1 + SAME_INSTANT)) for each in series) for series in (tested, replaced)
        )
        events = merged([tests, replacements])
        self.times = np.append(0.0, events)
        self.gaps = np.diff(self.times)
        self.is_test, self.is_replacement = (np.zeros(len(self.times), dtype=bool) for _ in range(2))
        self.is_test[np.searchsorted(events, tests, side="right")] = True
        self.is_replacement[np.searchsorted(events, replacements, side="right")] = True
        self.head = min(int(np.searchsorted(events, start, side="right")), len(self.gaps))
        self.dates_a_cycle = len(self.gaps) - self.head

    def require_cycle(self) -> None:
        if self.period == math.inf:
            raise OutOfReachError(
                "its tests, overhauls or replacements never fall back into step, so there is no long run, "
                "and only the first {time:.3g} time units can be computed; give a time, or round the periods",
                time=self.times[-1],
            )

    def locate(self, t: Floats) -> tuple[Floats, np.ndarray, Floats]:
        """Whole cycles gone, the index of the last date strictly before t, and the time since that date."""
        just_before = t * (1 - SAME_INSTANT)
        cycles = shift = np.zeros_like(t)
        if just_before.max(initial=0.0) > self.times[-1]:
            self.require_cycle()
            cycles = np.maximum(np.ceil((just_before - self.times[self.head]) / self.period) - 1, 0.0)
            shift = cycles * self.period
        index = np.searchsorted(self.times, just_before - shift) - 1
        index = np.clip(index, np.where(cycles > 0, self.head, 0), len(self.gaps) - 1)
        return cycles, index, np.clip(t - shift - self.times[index], 0.0, self.gaps[index])

    def date(self, number: int) -> tuple[float, int]:
        """The time of a date counted from the start, and its index in the arrays."""
        if number < len(self.times):
            return float(self.times[number]), number
        self.require_cycle()
        cycles, within = divmod(number - self.head, self.dates_a_cycle)
        return float(cycles * self.period + self.times[self.head + within]), self.head + within

    def gap_before(self, number: int) -> float:
        index = self.date(number - 1)[1]
        return float(self.gaps[index if index < len(self.gaps) else self.head])

    def following(self, offsets: Floats, until: float) -> Floats:
        """Each date up to `until`, and the given times after it that come before the next date."""
        offsets = np.append(0.0, offsets)
        marks = np.add.outer(self.times[:-1], offsets)
        wanted = (offsets < self.gaps[:, None]) & (marks <= until)
        head, cycle = marks[: self.head][wanted[: self.head]], marks[self.head :][wanted[self.head :]]
        if until <= self.times[-1]:
            return np.concatenate([head, cycle])
        self.require_cycle()
        return np.concatenate([head, repeated(cycle, self.period, until)])
