"""Availability of a block diagram: at a time, on average, and in the long run."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.diagram import block_probabilities, diagram_of
from sdfxl.engines.boolean.long_run import cycles_of, long_run_mean
from sdfxl.engines.boolean.rows import RowCurves
from sdfxl.engines.component.base import out_of_reach
from sdfxl.engines.quadrature import means_from_zero
from sdfxl.errors import LimitError, located
from sdfxl.laws import Floats
from sdfxl.limits import TimeLimitError
from sdfxl.model import System, remembered, with_common_cause_blocks

_TOLERANCE = 1e-9
_DIRECT_DATES = 2000
_SIL_BOUNDS = (1e-1, 1e-2, 1e-3, 1e-4)


class Summary(NamedTuple):
    availability: float
    unavailability: float
    frequency: float
    mut: float
    mdt: float


@remembered
def curves_of(system: System) -> RowCurves:
    """The curves, with repair, of the rows that the top uses, common-cause blocks included."""
    whole = with_common_cause_blocks(system)
    return RowCurves(whole.components, whole.logic.leaves)


def at_times(curves: RowCurves, measure: Callable[[Floats, Floats], Floats], t: Floats) -> Floats:
    """m results (m, times) of a measure that is linear in each row's (up, down). Infinity is the long run."""
    finite = t < math.inf
    if finite.all():
        return curves.in_slices(lambda times: measure(*curves.at(times)), t)
    limit = long_run_mean(curves, lambda up, down, _: measure(up, down))
    results = np.repeat(limit[:, None], len(t), axis=1)
    if finite.any():
        results[:, finite] = at_times(curves, measure, t[finite])
    return results


def top_probability(system: System) -> Callable[[Floats, Floats], Floats]:
    diagram = diagram_of(with_common_cause_blocks(system).logic)
    return lambda up, down: np.minimum(diagram.probability(up, down), 1.0)


def availability(system: System, t: Floats) -> Floats:
    """Up and down, as two lines."""
    return at_times(curves_of(system), top_probability(system), t)


def mean_availability(system: System, t: Floats) -> Floats:
    """Up and down, as two lines, averaged over [0, t]."""
    finite = t < math.inf
    means = np.empty((2, len(t)))
    if not finite.all():
        means[:, ~finite] = availability(system, t[~finite])
    if finite.any():
        ends = t[finite]
        rest = _without_whole_cycles(system, ends)
        direct = means_from_zero(
            lambda at: availability(system, at), curves_of(system).kinks, rest, _TOLERANCE
        )
        if (rest < ends).any():
            skipped = (ends - rest) / np.where(ends > 0, ends, 1.0)
            share = np.where(rest < ends, rest / np.where(ends > 0, ends, 1.0), 1.0)
            direct = direct * share + availability(system, np.array([math.inf])) * skipped
        means[:, finite] = direct
    return np.minimum(means, 1.0)


def _without_whole_cycles(system: System, ends: Floats) -> Floats:
    """Once every row repeats itself, whole cycles need no integrating: they have the long-run mean."""
    curves = curves_of(system)
    settled = _DIRECT_DATES * _shortest_period(system)
    try:
        if ends.max() <= 2 * settled or not curves.has_settled(settled):
            return ends
        cycles = cycles_of(curves)
    except TimeLimitError:
        raise
    except LimitError:  # the long run is out of reach, but this mission may not be
        return ends
    if len(cycles) > 1:
        return ends
    length = cycles[0].length if cycles else settled
    return np.where(ends > 2 * settled, settled + (ends - settled) % length, ends)


@remembered
def _shortest_period(system: System) -> float:
    rows = (system.components[row] for row in system.logic.leaves)
    return min(
        (period for row in rows for period in (row.test_every, row.replace_every) if period), default=math.inf
    )


@remembered
def summary(system: System) -> Summary:
    """With no failures in the long run, the state that lasts has an infinite mean time and the other 0."""
    whole = with_common_cause_blocks(system)
    curves, diagram = curves_of(system), diagram_of(whole.logic)
    _check_frequency(system, curves)

    def measure(up: Floats, down: Floats, frequency: Floats) -> Floats:
        falls, rises = diagram.criticality(up, down)
        return np.vstack([*diagram.probability(up, down), (frequency * (falls + rises)).sum(axis=0)])

    up, down, frequency = long_run_mean(curves, measure, with_frequency=True).tolist()
    frequency = frequency if down else 0.0  # failures mended the instant that they come
    mut, mdt = (share / frequency if frequency else math.inf if share else 0.0 for share in (up, down))
    return Summary(min(up, 1.0), min(down, 1.0), frequency, mut, mdt)


def _check_frequency(system: System, curves: RowCurves) -> None:
    """The frequency is a sum over rows only if no two of them can bring the system down at one instant."""
    for cycle in cycles_of(curves):
        for regime in cycle.regimes:
            row = curves.components[regime.rows[0]]
            with located(row.place()):
                if regime.sudden and (cycle.row_count > 1 or row.count > 1):
                    raise out_of_reach(
                        "its FIXED life ends in step with other events, so failures have no frequency here"
                    )
                if cycle.row_count > 1 and not system.logic.is_monotone:
                    raise out_of_reach(
                        "with NOT or XOR, repairs that start together at a test give no exact frequency"
                    )


def block_availabilities(system: System, t: float) -> dict[str, tuple[float, float]]:
    """Up and down of the named blocks, then of the rows. A row includes its common cause."""
    whole = with_common_cause_blocks(system)
    members = [row for row, unit in enumerate(system.components) if unit.common_cause is not None]
    causes = [len(system.components) + (system.components[row].common_cause or 0) for row in members]

    def measure(up: Floats, down: Floats) -> Floats:
        blocks = block_probabilities(whole.logic, up, down)
        rows = np.stack([up, down], axis=1)
        rows[members, 0] = up[members] * up[causes]
        rows[members, 1] = down[members] + up[members] * down[causes]
        named = np.array([blocks[name] for name in whole.logic.blocks]).reshape(-1, 2, up.shape[1])
        return np.concatenate([named, rows]).reshape(-1, up.shape[1])

    pairs = np.minimum(at_times(_all_curves(system), measure, np.array([t])), 1.0).reshape(-1, 2).tolist()
    names = [*whole.logic.blocks, *(row.name for row in whole.components)]
    return {name: (up, down) for name, (up, down) in zip(names, pairs, strict=True)}


@remembered
def _all_curves(system: System) -> RowCurves:
    whole = with_common_cause_blocks(system)
    return (
        curves_of(system) if len(whole.logic.leaves) == len(whole.components) else RowCurves(whole.components)
    )


def sil_band(pfd_avg: float) -> int:
    """The IEC 61508 low-demand band, 1 to 4, that a mean unavailability falls in; 0 for none."""
    return sum(pfd_avg < bound for bound in _SIL_BOUNDS)
