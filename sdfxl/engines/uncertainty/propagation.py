"""A measure of the block diagram for many sets of rates and probabilities, each exactly, on one BDD."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.batch import Solve, route, solve_each, tops_by_line
from sdfxl.engines.uncertainty.reduced_quadrature import CHECKED, FITTED, candidate_times, fitted_rule
from sdfxl.engines.uncertainty.variables import variables_of, varies_in_rate
from sdfxl.laws import Exponential, Floats
from sdfxl.model import Component, System, expanded

Evaluate = Callable[[Floats], Floats]
"""From the factors (cases, rows) to the results (cases, sides): the good side, then the bad if it has one."""

_VALUES_AT_ONCE = 200_000
_CURVES_AT_ONCE = 12_000
_CYCLES_SEEN = 5
_WIDENING = 1.7
"""A reduced rule is fitted on factors that spread so much wider than those to come."""


def block_diagram_evaluator(system: System, measure: Measure, t: float, runs: int) -> tuple[Evaluate, int]:
    """Also returns how many cases are best given at once. With many runs, a mean may use a reduced rule."""
    variables, t = variables_of(system), math.inf if measure is Measure.LONG_RUN_AVAILABILITY else t
    if t == math.inf and not measure.ends_at_first_failure:
        system = replace(system, components=tuple(map(_with_mean_repair, system.components)))
    whole, top = expanded(system), blocks.top_probability(system)
    position = {row: at for at, row in enumerate(variables.rows.tolist())}
    parts = {leaf: whole.components[leaf].part for leaf in whole.logic.leaves}
    origins = {leaf: part.row if part else leaf for leaf, part in parts.items()}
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
        up, down = np.repeat(nominal[:, :, None], len(factors), axis=2)
        up[varied], down[varied] = (each.T for each in start(factors[:, column]))
        return top(up, down).T

    used = [whole.components[leaf] for leaf in origins]
    if measure is not Measure.MTTF and not any(row.life or row.count > 1 for row in used):
        return fixed, max(_VALUES_AT_ONCE // len(whole.components), 1)
    kind, solve = route(measure, t)
    curves = lifetime.survival_of(system) if measure.ends_at_first_failure else blocks.curves_of(system)

    def timed(factors: Floats, solve: Solve = solve) -> Floats:
        cases, own = len(factors), factors[:, column]
        if (lines_of_all := curves.varied(varied, np.where(in_rate, own, 1.0), start(own))) is None:
            return solve_each([scaled(system, each) for each in factors], kind, solve).reshape(cases, -1)
        lines = np.repeat(np.arange(len(curves))[:, None], cases, axis=1)
        lines[varied] = len(curves) + np.arange(cases * len(varied)).reshape(cases, -1).T
        return solve(lines_of_all, partial(tops_by_line, top, lines)).reshape(cases, -1)

    def down_at(times: Floats, factors: Floats) -> Floats:
        return timed(factors, partial(blocks.at_times, t=times))[:, len(times) :]

    at_once = min(max(_CURVES_AT_ONCE // len(curves), 1), 512)
    longest = max((period for row in used for _, period in row.calendars), default=0.0)
    is_mean = (t == math.inf or measure is Measure.MEAN_AVAILABILITY) and not measure.ends_at_first_failure
    if runs <= 5 * (FITTED + CHECKED) or not (longest and t and is_mean):
        return timed, at_once
    normals = np.random.default_rng(0).standard_normal((FITTED + CHECKED, len(variables.names)))
    end = t if t < math.inf else _CYCLES_SEEN * longest
    times = candidate_times(curves.kinks(end), end)
    trials = np.array_split(variables.factors(_WIDENING * normals), -(-len(normals) // at_once))
    values, means = (np.vstack([*map(each, trials)]) for each in (partial(down_at, times), timed))
    if (fitted := fitted_rule(times, values, means)) is None:
        return timed, at_once
    return lambda factors: fitted[1](down_at(fitted[0], factors)), at_once


def scaled(system: System, factors: Floats) -> System:
    """The system of one run."""
    components = list(system.components)
    for index, factor in zip(variables_of(system).rows.tolist(), factors.tolist(), strict=True):
        row = components[index]
        if not varies_in_rate(row):
            probability = min(row.probability * factor, 1.0)
            components[index] = replace(row, probability=probability, complement=1 - probability)
        elif row.constant_rate is not None:
            rates = {name: factor * getattr(row, name) for name in ("detected_rate", "dormant_rate")}
            components[index] = replace(row, life=Exponential(factor * row.constant_rate), **rates)
    return replace(system, components=tuple(components))


def _with_mean_repair(row: Component) -> Component:
    """With no calendar, the long run depends on the repair through its mean alone, and has a closed form."""
    if row.repair is None or row.calendars or row.ages or not 0 < row.repair.mean < math.inf:
        return row
    return replace(row, repair=Exponential(1 / row.repair.mean))
