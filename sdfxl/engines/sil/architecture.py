"""The architectural constraints of IEC 61508-2: safe failure fraction, fault tolerance, routes 1H and 2H."""

import math

import numpy as np

from sdfxl.engines.boolean.zbdd import most_probable, zbdd_of
from sdfxl.engines.sil.rates import has_rates, is_type_a, safe_rate
from sdfxl.model import Component, System

_SFF_STEPS = (0.6, 0.9, 0.99)
_BEST_ALONE, _BEST = 3, 4


def safe_failure_fraction(row: Component) -> float | None:
    """None for a row that has only a probability, or that never fails."""
    if not has_rates(row):
        return None if row.life is None else 0.0
    harmless = safe_rate(row) + row.detected_rate
    # λS is typed for full use, so Use must not lower λDU beside it.
    total = harmless + max(row.constant_rate or 0.0, row.duty_rate or 0.0)
    return harmless / total if total else None


def _level(row: Component) -> int:
    """What one unit allows by route 1H."""
    fraction = safe_failure_fraction(row) or 0.0
    return min(sum(fraction >= step - 1e-9 for step in _SFF_STEPS) + is_type_a(row), _BEST_ALONE)


def architecture(system: System) -> tuple[int | None, ...]:
    """HFT, route 1H and route 2H; None if nothing can fail the function, or for want of rates.

    A minimal cut set of n units allows its best level + min(n - 1, 2). Common cause is left aside.
    For each level, only the smallest cut set of units that are no better needs looking at.
    """
    sets, used = zbdd_of(system.logic), set(system.logic.leaves)
    orders = np.array([row.count - row.needed + 1.0 for row in system.components])
    levels = np.array([_level(row) if index in used else 0 for index, row in enumerate(system.components)])
    route_1h, hft = _BEST, math.inf
    for level in np.unique(levels).tolist():
        for rows in most_probable(sets, (levels <= level) * 1.0, orders, 1):
            if len(rows) and levels[rows].max() <= level:
                hft = min(hft, spare := int(orders[rows].sum()) - 1)
                route_1h = min(route_1h, level + min(spare, 2))
    if hft == math.inf:
        return None, None, None
    if any(row.life is None for row in system.used_rows):
        return int(hft), None, None
    return int(hft), route_1h, min(int(hft) + 2, _BEST)
