"""Many systems that differ only in their numbers, solved together on the one BDD of their logic."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.boolean.blocks import Top, at_times, means_until, top_probability
from sdfxl.engines.boolean.lifetime import mean_lives
from sdfxl.engines.boolean.rows import VALUES_AT_ONCE, RowCurves, SurvivalCurves
from sdfxl.laws import Floats
from sdfxl.model import Component, System, expanded

Solve = Callable[..., Floats]
"""From curves, and a Top with lines (system, side), to results with the same lines."""

_SYSTEMS_AT_ONCE = 256
_MAX_EXPANDED_ROWS = 5


def route(measure: Measure, t: float) -> tuple[type[RowCurves], Solve]:
    """The curves and the solver of a measure in BATCHED."""
    times = np.array([np.inf if measure is Measure.LONG_RUN_AVAILABILITY else t])
    if measure is Measure.MTTF:
        return SurvivalCurves, mean_lives
    if measure is Measure.MEAN_AVAILABILITY:
        return RowCurves, partial(means_until, t=times, graded=True)
    return SurvivalCurves if measure is Measure.RELIABILITY else RowCurves, partial(at_times, t=times)


def solve_each(systems: Sequence[System], curves: type[RowCurves], solve: Solve) -> Floats:
    """Stack what `solve` gives for each system.

    Systems go together when they share the Logic object and their calendars. Shared rows are computed once.
    """
    wholes = [expanded(system) for system in systems]
    rows = {id(row): row for whole in wholes for row in whole.components}
    kinds = {key: hash(_calendar(row)) for key, row in rows.items()}
    alike = defaultdict(list)
    for at, whole in enumerate(wholes):
        alike[whole.logic, *map(kinds.__getitem__, map(id, whole.components))].append(at)
    results: dict[int, Floats] = {}
    for members in alike.values():
        for some in np.array_split(members, -(-len(members) // _SYSTEMS_AT_ONCE)):
            keys, lines = np.unique([[*map(id, wholes[at].components)] for at in some], return_inverse=True)
            lines, first = lines.reshape(len(some), -1).T, wholes[some[0]]
            used = np.unique(lines[list(first.logic.leaves)]).tolist()
            top = partial(tops_by_line, top_probability(first), lines)
            values = solve(curves([rows[key] for key in keys.tolist()], used), top)
            results.update(zip(some.tolist(), np.split(values, len(some)), strict=True))
    return np.array([results[at] for at in range(len(systems))])


def _calendar(row: Component) -> tuple[object, ...]:
    """What sets the kinks of a row's curve."""
    return (row.calendars, row.replace_every, row.ages and row.life, row.repair and row.repair.kinks)


def tops_by_line(top: Top, lines: np.ndarray, up: Floats, down: Floats) -> Floats:
    """`lines[row, system]` indexes `up` and `down`. When few rows differ, Shannon's expansion on them leaves
    the BDD a few cases, whatever the number of systems.
    """
    varied = np.flatnonzero(np.ptp(lines, axis=1))
    if len(varied) > _MAX_EXPANDED_ROWS:
        parts = np.array_split(np.stack([up, down]), -(-lines.size * up.shape[1] // VALUES_AT_ONCE), axis=2)
        tops = [
            top(*part[:, lines].reshape(2, len(lines), -1)).reshape(2, lines.shape[1], -1) for part in parts
        ]
        return np.concatenate(tops, axis=2).swapaxes(0, 1).reshape(-1, up.shape[1])
    total, sides = np.zeros((lines.shape[1], 2, up.shape[1])), np.stack([up, down])
    for states in itertools.product((0, 1), repeat=len(varied)):
        given, failed = sides[:, lines[:, 0]], np.array(states, int)[:, None]
        given[0, varied], given[1, varied] = 1 - failed, failed
        total += sides[failed, lines[varied]].prod(axis=0)[:, None] * top(*given)
    return np.minimum(total, 1.0).reshape(-1, up.shape[1])
