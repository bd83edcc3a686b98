"""A measure of the block diagram for many sets of rates and probabilities, each exactly, on one BDD."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.batch import solve_each, tops_by_line
from sdfxl.engines.boolean.bdd import bdd_of
from sdfxl.engines.boolean.rows import RowCurves, SurvivalCurves
from sdfxl.engines.uncertainty import bdd_lanes
from sdfxl.engines.uncertainty.reduced_quadrature import candidate_times, fitted_rule
from sdfxl.engines.uncertainty.variables import varies_in_rate
from sdfxl.laws import Exponential, Floats
from sdfxl.model import Component, System, expanded

Evaluate = Callable[[Floats], Floats]
"""From the factors (cases, rows) to the results (cases, sides): the good side, then the bad if it has one."""

_VALUES_AT_ONCE = 200_000
_CURVES_AT_ONCE = 12_000
_CYCLES_SEEN = 5


def block_diagram_evaluator(
    system: System, rows: np.ndarray, measure: Measure, t: float, trials: Floats | None = None
) -> tuple[Evaluate, int]:
    """For factors on these typed rows. Also returns how many cases are best given at once.

    With `trials`, factors wider than any to come, a mean over time may use a reduced rule fitted on them.
    """
    if t == math.inf and not measure.ends_at_first_failure:
        system = replace(system, components=tuple(map(_with_mean_repair, system.components)))
    whole, top = expanded(system), blocks.top_probability(system)
    position = {row: at for at, row in enumerate(rows.tolist())}
    origins = {
        leaf: part.row if (part := whole.components[leaf].part) else leaf for leaf in whole.logic.leaves
    }
    varied = np.array([leaf for leaf, origin in origins.items() if origin in position], dtype=np.intp)
    column = np.array([position[origins[leaf]] for leaf in varied.tolist()], dtype=np.intp)
    typed = [system.components[origins[leaf]] for leaf in varied.tolist()]
    in_rate = np.array([varies_in_rate(row) for row in typed], dtype=bool)
    most = np.array([1.0 if varies_in_rate(row) else 1 / row.probability for row in typed])
    nominal = np.array([(row.complement, row.probability) for row in whole.components]).T

    def start(factors: Floats) -> tuple[Floats, Floats]:
        scale = np.where(in_rate, 1.0, np.minimum(factors, most))
        down = np.minimum(nominal[1, varied] * scale, 1.0)
        return np.where(scale == 1, nominal[0, varied], 1 - down), down

    def fixed(factors: Floats) -> Floats:
        sides = np.repeat(nominal[:, None, :], len(factors), axis=1)
        sides[0][:, varied], sides[1][:, varied] = start(factors[:, column])
        bdd = bdd_of(whole.logic).modular
        if len(bdd.nodes) > bdd_lanes.MAX_NODES:
            return top(sides[0].T, sides[1].T).T
        return bdd_lanes.top_probabilities(bdd.nodes, bdd.source, int(bdd.roots[0]), sides)

    used = [whole.components[leaf] for leaf in origins]
    if measure is not Measure.MTTF and not any(row.life or row.count > 1 for row in used):
        return fixed, max(_VALUES_AT_ONCE // len(whole.components), 1)
    kind, solve = _route(measure, np.array([t]))
    curves = lifetime.survival_of(system) if measure.ends_at_first_failure else blocks.curves_of(system)

    def timed(factors: Floats, solve: Callable[..., Floats] = solve) -> Floats:
        cases, own = len(factors), factors[:, column]
        if (lines_of_all := curves.varied(varied, np.where(in_rate, own, 1.0), start(own))) is None:
            systems = [scaled(system, rows, each) for each in factors]
            return solve_each(systems, kind, solve).reshape(cases, -1)
        lines = np.repeat(np.arange(len(curves))[:, None], cases, axis=1)
        lines[varied] = len(curves) + np.arange(cases * len(varied)).reshape(cases, -1).T
        return solve(lines_of_all, partial(tops_by_line, top, lines)).reshape(cases, -1)

    def down_at(times: Floats, factors: Floats) -> Floats:
        return timed(factors, partial(blocks.at_times, t=times))[:, len(times) :]

    at_once = min(max(_CURVES_AT_ONCE // len(curves), 1), 512)
    longest = max((period for row in used for _, period in row.calendars), default=0.0)
    is_mean = t == math.inf or measure in (Measure.MEAN_AVAILABILITY, Measure.LONG_RUN_AVAILABILITY)
    if trials is None or not (longest and t and is_mean) or measure.ends_at_first_failure:
        return timed, at_once
    end = t if t < math.inf else _CYCLES_SEEN * longest
    times = candidate_times(curves.kinks(end), end)
    batches = np.array_split(trials, -(-len(trials) // at_once))
    values, means = (
        np.vstack([each(batch) for batch in batches]) for each in (partial(down_at, times), timed)
    )
    if (fitted := fitted_rule(times, values, means)) is None:
        return timed, at_once
    return lambda factors: fitted[1](down_at(fitted[0], factors)), at_once


def scaled(system: System, rows: np.ndarray, factors: Floats) -> System:
    """The system of one run."""
    components = list(system.components)
    for index, factor in zip(rows.tolist(), factors.tolist(), strict=True):
        row = components[index]
        if not varies_in_rate(row):
            probability = min(row.probability * factor, 1.0)
            components[index] = replace(row, probability=probability, complement=1 - probability)
        elif row.constant_rate is not None:
            rates = {name: factor * getattr(row, name) for name in ("detected_rate", "dormant_rate")}
            components[index] = replace(row, life=Exponential(factor * row.constant_rate), **rates)
    return replace(system, components=tuple(components))


def _route(measure: Measure, t: Floats) -> tuple[type[RowCurves], Callable[..., Floats]]:
    if measure is Measure.MTTF:
        return SurvivalCurves, lifetime.mean_lives
    if measure is Measure.MEAN_AVAILABILITY:
        return RowCurves, partial(blocks.means_until, t=t, graded=True)
    return SurvivalCurves if measure is Measure.RELIABILITY else RowCurves, partial(blocks.at_times, t=t)


def _with_mean_repair(row: Component) -> Component:
    """With no calendar, the long run depends on the repair through its mean alone, and has a closed form."""
    if row.repair is None or row.calendars or row.ages or not 0 < row.repair.mean < math.inf:
        return row
    return replace(row, repair=Exponential(1 / row.repair.mean))
