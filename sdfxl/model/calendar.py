"""What every engine means by the same instant, and by the cycle of several periodic events."""

import math
from collections.abc import Sequence
from fractions import Fraction

SAME_INSTANT = 1e-12
"""Two times this close, relatively, are one instant: 3 * 0.1 is 0.3."""


def distinct_calendars(calendars: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Series of dates, each as (first, period), without those whose dates another holds."""

    def holds(one: tuple[float, float], other: tuple[float, float]) -> bool:
        (first, period), (start, step) = one, other
        steps, lag = round(step / period), max(round((start - first) / period), 0)
        pairs = (steps * period, step), (first + lag * period, start)
        return all(math.isclose(*pair, rel_tol=SAME_INSTANT / 100) for pair in pairs)

    kept: list[tuple[float, float]] = []
    for calendar in calendars:
        if not any(holds(each, calendar) for each in kept):
            kept = [*(each for each in kept if not holds(calendar, each)), calendar]
    return kept


def common_cycle(periods: Sequence[float], max_dates: int) -> float:
    """The least common multiple; infinite if it holds more than `max_dates` of the shortest period."""
    longest, multiple = max(periods), 1
    for period in periods:
        ratio = Fraction(period / longest).limit_denominator(max_dates)
        if not math.isclose(ratio, period / longest, rel_tol=SAME_INSTANT / 100):
            return math.inf
        multiple = math.lcm(multiple, ratio.numerator)
    cycle = longest * multiple
    return cycle if cycle <= max_dates * min(periods) * (1 + SAME_INSTANT) else math.inf
