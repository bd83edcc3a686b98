"""Availability of a block diagram: at a time, on average, and in the long run."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from sdfxl.engines.boolean.bdd import bdd_of, block_probabilities
from sdfxl.engines.boolean.long_run import cycles_of, long_run_mean
from sdfxl.engines.boolean.rows import RowCurves
from sdfxl.engines.component.base import OutOfReachError
from sdfxl.engines.quadrature import means_from_zero
from sdfxl.errors import InputError, LimitError, located
from sdfxl.laws import Floats
from sdfxl.limits import TimeLimitError
from sdfxl.model import Mode, System, expanded, remembered, with_common_cause_blocks

Top = Callable[[Floats, Floats], Floats]
"""From each row's up and down, both (rows, n), to m results (m, n) that are linear in each row."""

_TOLERANCE = 1e-9
_DIRECT_DATES = 2000


class Summary(NamedTuple):
    availability: float
    unavailability: float
    frequency: float
    mut: float
    mdt: float

    @classmethod
    def of(cls, up: float, down: float, frequency: float) -> Self:
        """With no failures, the state that lasts has an infinite mean time and the other 0."""
        mut, mdt = (share / frequency if frequency else math.inf if share else 0.0 for share in (up, down))
        return cls(min(up, 1.0), min(down, 1.0), frequency, mut, mdt)


@remembered
def curves_of(system: System) -> RowCurves:
    """The curves, with repair, of the rows that the top uses, common-cause blocks included."""
    whole = expanded(system)
    return RowCurves(whole.components, whole.logic.leaves)


def at_times(curves: RowCurves, measure: Top, t: Floats) -> Floats:
    """The results (m, times) of a measure. Infinity is the long run."""
    finite = t < math.inf
    if finite.all():
        return curves.in_slices(lambda times: measure(*curves.at(times)), t)
    limit = long_run_mean(curves, lambda up, down, _: measure(up, down))
    results = np.repeat(limit[:, None], len(t), axis=1)
    if finite.any():
        results[:, finite] = at_times(curves, measure, t[finite])
    return results


def top_probability(system: System) -> Top:
    bdd = bdd_of(expanded(system).logic)
    return lambda up, down: np.minimum(bdd.probability(up, down), 1.0)


def availability(system: System, t: Floats) -> Floats:
    """Up and down, as two lines."""
    return at_times(curves_of(system), top_probability(system), t)


def mean_availability(system: System, t: Floats) -> Floats:
    """Up and down, as two lines, averaged over [0, t]."""
    return means_until(curves_of(system), top_probability(system), t, graded=True)


def means_until(curves: RowCurves, measure: Top, t: Floats, graded: bool = False) -> Floats:
    """The means (m, times) of a measure of probabilities over [0, t].

    `graded` is quicker, for curves that hold nothing but the rows, whose rates are known.
    """
    rest, means = np.where(t < math.inf, t, 0.0), np.zeros(1)
    if (t < math.inf).any():
        rest = _without_whole_cycles(curves, rest)
        rate = curves.fastest_rate if graded else math.inf
        means = means_from_zero(partial(at_times, curves, measure), curves.kinks, rest, _TOLERANCE, rate)
    if (rest < t).any():
        share = np.divide(rest, t, out=np.ones(len(t)), where=rest < t)
        means = means * share + at_times(curves, measure, np.array([math.inf])) * (1 - share)
    return np.minimum(means, 1.0)


def _without_whole_cycles(curves: RowCurves, ends: Floats) -> Floats:
    """Once every row repeats itself, whole cycles need no integrating: they have the long-run mean."""
    settled = _DIRECT_DATES * curves.shortest_period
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
def summary(system: System) -> Summary:
    whole = expanded(system)
    curves, bdd = curves_of(system), bdd_of(whole.logic)
    _check_frequency(system, curves)

    def measure(up: Floats, down: Floats, frequency: Floats) -> Floats:
        falls, rises = bdd.criticality(up, down)
        return np.vstack([*bdd.probability(up, down), (frequency * (falls + rises)).sum(axis=0)])

    up, down, frequency = long_run_mean(curves, measure, with_frequency=True).tolist()
    return Summary.of(up, down, frequency if down else 0.0)  # a down time of zero length is no failure


def _check_frequency(system: System, curves: RowCurves) -> None:
    """The frequency is a sum over rows only if no two of them can bring the system down at one instant."""
    for row in expanded(system).used_rows:
        if row.test_failure:
            column = "Test duration" if row.part and row.part.mode is Mode.BYPASS else "Test failure"
            raise InputError(
                "through {column}, a test can itself bring the system down, which has no exact frequency "
                "here; MC_SUMMARY counts those failures, and the PFH of SIL_SUMMARY leaves them out",
                row.place(column),
                column=column,
            )
    for cycle in cycles_of(curves):
        for steady in cycle.members:
            row = curves.components[steady.rows[0]]
            with located(row.place()):
                if steady.sudden and (cycle.row_count > 1 or row.count > 1):
                    raise OutOfReachError(
                        "its FIXED life ends in step with other events, so failures have no frequency here"
                    )
                if cycle.row_count > 1 and not system.logic.is_monotone:
                    raise OutOfReachError(
                        "with NOT or XOR, repairs that start together at a test give no exact frequency"
                    )


def block_availabilities(system: System, t: float) -> dict[str, tuple[float, float]]:
    """Up and down of the named blocks, then of the rows. A row includes its common cause."""
    whole = _with_rows_as_blocks(system)

    def measure(up: Floats, down: Floats) -> Floats:
        return block_probabilities(whole.logic, up, down).reshape(-1, up.shape[1])

    pairs = np.minimum(at_times(RowCurves(whole.components), measure, np.array([t])), 1.0).reshape(-1, 2)
    return {name: (up, down) for name, (up, down) in zip(whole.logic.blocks, pairs.tolist(), strict=True)}


@remembered
def _with_rows_as_blocks(system: System) -> System:
    def named(system: System, first: int) -> System:
        rows = list(enumerate(system.components))[first:]
        blocks = {row.name: index for index, row in rows if not row.part or row.part.is_common}
        return replace(system, logic=replace(system.logic, blocks={**system.logic.blocks, **blocks}))

    return expanded(named(with_common_cause_blocks(named(system, 0)), len(system.components)))
