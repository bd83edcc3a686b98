"""Euler-Maclaurin summation of a reliability that tests or replacements bend in every cycle.

The first cycles are integrated as they are. After them the integral over cycle k varies smoothly
with k, so the Euler-Maclaurin formula turns the sum of millions of cycles into one more integral.
Where it falls geometrically after a few cycles, as it does with constant rates, the sum is immediate.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from sdfxl.engines.quadrature import Curve, integrate, integrate_to_infinity, running_integrals
from sdfxl.laws import Floats
from sdfxl.model import Component
from sdfxl.model.calendar import common_cycle

_DIRECT_CYCLES = 150
_MOST_DATES_A_CYCLE = 2000
_ROUNDED_AWAY = 1e9
"""Past so many cycles, the bends are too slight to matter."""
_STENCIL = np.arange(-2.0, 4.0)
_TO_POWERS = np.linalg.inv(np.vander(_STENCIL, increasing=True))


def integrate_cycles(
    falling: Curve, kinks: Callable[[float], Floats], rows: Sequence[Component], tolerance: float
) -> float:
    """For a curve that never rises and whose limit is 0."""
    periods = {period for row in rows for _, period in row.calendars}
    periods |= {row.replace_every for row in rows if row.replace_every}
    length = common_cycle(sorted(periods), _MOST_DATES_A_CYCLE) if periods else math.inf
    if length == math.inf:
        return integrate_to_infinity(falling, kinks, tolerance)
    regular = math.ceil(_last_corner(rows, length) / length)
    for cycles in (regular + 2, regular + 8, regular + 32):
        if fall := _geometric_fall(falling, cycles, length):
            begin, end = cycles * length, (cycles + 1) * length
            head, both = running_integrals(
                falling, np.append(0.0, kinks(end)), np.array([begin, end]), tolerance
            )
            return float(head + (both - head) / fall)
    first = _DIRECT_CYCLES + regular
    start = first * length
    at_zero, left = falling(np.array([0.0, start / 2]))
    if left <= 1e-30 * at_zero:
        return integrate_to_infinity(falling, kinks, tolerance)
    marks = kinks(start + length)
    phases = np.concatenate([[0.0, length], marks[marks > start] - start])

    def over_cycles(numbers: Floats) -> Floats:
        distinct, which = np.unique(numbers, return_inverse=True)

        def curves(phase: Floats) -> Floats:
            return falling(np.add.outer(distinct * length, phase).ravel()).reshape(len(distinct), -1) + 1e-250

        return integrate(curves, phases, tolerance)[which].reshape(numbers.shape)

    def between_cycles(later: Floats) -> Floats:
        values, near = falling((first + later + 0.5) * length) * length, later < _ROUNDED_AWAY
        near &= values > 1e-200
        if near.any():
            whole, fraction = np.divmod(first + later[near], 1.0)
            logs = np.log(over_cycles(whole[:, None] + _STENCIL))
            powers = (logs - logs[:, 2:3]) @ _TO_POWERS.T
            values[near] = np.exp(logs[:, 2] + (powers * np.vander(fraction, 6, increasing=True)).sum(axis=1))
        return values

    before, at, after = over_cycles(first + np.array([-1.0, 0.0, 1.0]))
    head = float(integrate(falling, np.concatenate([[0.0, start], marks[marks < start]]), tolerance))
    tail = integrate_to_infinity(between_cycles, lambda _: [_ROUNDED_AWAY], 10 * tolerance)
    return head + tail + float(at / 2 - (after - before) / 24)


def _geometric_fall(falling: Curve, first: int, length: float) -> float:
    """The share that each cycle takes off the curve, if from this one on it is always the same; else 0."""
    later = np.append(0.0, 2.0 ** np.arange(80))
    at_first, after_one = falling((first + later[:2]) * length)
    if not 1e-20 < after_one < at_first * (1 - 1e-9):
        return 0.0
    shares = falling((first + later) * length) / at_first
    far = int(np.argmax(shares < 0.5))
    if not (far and shares[far]):
        return 0.0
    slope = math.log(shares[far]) / later[far]
    errors = np.abs(shares - np.exp(slope * later)) * np.maximum(1, -slope * later)
    return -math.expm1(slope) if errors.max() < 1e-10 else 0.0


def _last_corner(rows: Sequence[Component], length: float) -> float:
    """A time after which every calendar is under way, and no law changes abruptly from cycle to cycle."""
    latest, total = max((first for row in rows for first, _ in row.calendars), default=0.0), 0.0
    for row in rows:
        if row.life is not None and row.constant_rate is None and row.use and row.replace_every is None:
            early, median, late = row.life.quantile([0.01, 0.5, 0.99]).tolist()
            is_narrow = late - early < min(median, _DIRECT_CYCLES * length * row.use)
            corner = max([*row.life.kinks, late + 3 * (late - early) if is_narrow else 0.0]) / row.use
            total += corner * row.count if row.can_be_dormant else 0.0
            latest = max(latest, corner)
    return latest + total
