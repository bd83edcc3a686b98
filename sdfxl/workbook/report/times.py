"""The times at which curves are drawn."""

from collections.abc import Iterable

import numpy as np

from sdfxl.laws import Floats

_STEPS = 40
_MOST_DATES = 60
_JUST_AFTER = 1e-6


def curve_times(end: float, calendars: Iterable[tuple[float, float]] = ()) -> tuple[Floats, bool]:
    """Even steps to `end`, and both sides of each date of the calendars (first, period).

    The flag says that the dates are too many, so that a curve of values at an instant would mislead.
    """
    if end == 0:
        return np.zeros(1), False
    even, dates = np.linspace(0, end, _STEPS + 1), set[float]()
    for first, period in set(calendars):
        count = (end - first) / period + 1
        if count > _MOST_DATES:
            return even, True
        dates.update(first + period * step for step in range(max(int(count), 0)))
    if len(dates) > _MOST_DATES:
        return even, True
    inner = np.array([date for date in dates if date < end * (1 - 2 * _JUST_AFTER)])
    # Repairs are short beside the mission, so curves move fastest just after the start and after a date.
    after = np.append(inner, 0.0)[:, None] + end * np.array([0.002, 0.008])
    return np.unique(np.concatenate([even, inner, inner + end * _JUST_AFTER, after[after < end]])), False
