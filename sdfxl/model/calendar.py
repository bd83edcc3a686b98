"""What every engine means by the same instant, and by the cycle of several periodic events."""

import math
from collections.abc import Sequence
from fractions import Fraction

SAME_INSTANT = 1e-12
"""Two times this close, relatively, are one instant: 3 * 0.1 is 0.3."""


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
