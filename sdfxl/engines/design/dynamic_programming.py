"""Cutting a design into independent stages in series, and finding the cheapest by dynamic programming.

At any one time the system's probability is the product of its stages'. For each tail of the list of
stages, a table gives the best product that each sum of money can buy. That is exact for a measure at
one time, and a close upper bound for an integral over time, so a depth-first search explores very little.
"""

import itertools
import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.design.evaluator import ROUGH, Branches, Evaluator
from sdfxl.engines.design.goals import ROUNDING
from sdfxl.engines.design.space import Design, DesignSpace
from sdfxl.engines.exact.budget import screening
from sdfxl.engines.exact.groups import connected, series_nodes
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Component

_MAX_TABLE_CELLS = 1_000_000


class _Options(NamedTuple):
    designs: list[Design]
    costs: Floats
    logs: Floats
    """The logarithm of the probability, by design and time: the best that its bounds allow."""
    likely_logs: Floats


class _Frontier(NamedTuple):
    costs: Floats
    """Rising."""
    logs: Floats
    """At each time, the best logarithm that costs no more."""


class Stage(NamedTuple):
    space: DesignSpace
    choices: tuple[int, ...]
    """Where its choices stand among those of the whole."""


def series_stages(space: DesignSpace, *, in_long_run: bool) -> list[Stage]:
    """The system is up when every stage is, and stages share nothing. All that does not vary is one stage.

    In the long run, periodic rows stay together: the mean of a product is not the product of the means.
    """
    system = space.system
    count, nodes = len(system.components), series_nodes(system.logic)
    ties = [_ties(index, row, in_long_run) for index, row in enumerate(system.components)]
    chosen = [("stock", each.position) if each.is_spares else each.position for each in space.choices]
    varying: list[tuple[list[int], list[int]]] = []
    fixed: list[int] = []
    for members in connected([*ties, *(system.logic.rows_under([node]) or [0] for node in nodes)]):
        shared = {tie for member in members if member < count for tie in ties[member]}
        own = [index for index, tie in enumerate(chosen) if tie in shared]
        if own:
            varying.append((members, own))
        else:
            fixed += members

    def stage(members: list[int], own: list[int]) -> Stage:
        rows = sorted(member for member in members if member < count)
        part = system.part(rows, [nodes[member - count] for member in members if member >= count])
        choices = (space.choices[index] for index in own)
        moved = (
            each if each.is_spares else each._replace(position=rows.index(each.position)) for each in choices
        )
        return Stage(DesignSpace(part, tuple(moved)), tuple(own))

    return [stage(members, own) for members, own in (*varying, (fixed, [])) if members]


def _ties(index: int, row: Component, in_long_run: bool) -> list[Hashable]:
    periodic = 0 if in_long_run and (row.test_every or row.replace_every) else None
    shared = {"stock": row.stock, "crew": row.crew, "cause": row.common_cause, "calendar": periodic}
    return [
        index,
        *(row.off_when.leaves if row.off_when else ()),
        *(tie for tie in shared.items() if tie[1] is not None),
    ]


def search_stages(stages: list[Stage], evaluator: Evaluator) -> None:
    """Leaves the cheapest design in the evaluator, or if none meets the goal, the best among its scores."""
    search = _Search(stages, evaluator)
    # Raising the budget by steps finds a good design first, which then prunes the rest.
    first = search.frontiers[0]
    promising = first.costs[search.merits(first.logs) >= search.needed]
    if len(promising):
        promising = promising[np.unique(np.geomspace(1, len(promising), 12).astype(int)) - 1]
    for budget in promising:
        if budget <= evaluator.to_beat:
            evaluator.explore(search.branches(budget * (1 + 1e-12), [], 0.0, 0.0))
    evaluator.explore(search.branches(math.inf, [], 0.0, 0.0))
    if evaluator.cheapest is None:
        evaluator.score(search.best_design())


class _Search:
    def __init__(self, stages: list[Stage], evaluator: Evaluator) -> None:
        self.stages, self.evaluator = stages, evaluator
        measure, times, self.weights = _time_grid(evaluator)
        self.options = [_options(stage, measure, times, evaluator) for stage in stages]
        self.frontiers = [_Frontier(np.zeros(1), np.zeros((1, len(times))))]
        for options in reversed(self.options):
            self.frontiers.insert(0, _extended(self.frontiers[0], options))
        self.needed = evaluator.goal.merit - 2 * ROUNDING - 10 * self._grid_error()

    def merits(self, logs: Floats) -> Floats:
        """The merit of the measure, for each row of logarithms."""
        with np.errstate(divide="ignore"):
            merits = np.log(np.maximum(np.exp(logs) @ self.weights, 1e-320))
            if self.evaluator.goal.objective.measure is Measure.MTTF:
                return merits
            return merits - np.log(np.maximum(-np.expm1(logs) @ self.weights, 1e-320))

    def _grid_error(self) -> float:
        """How far the sum over the grid is from the exact integral, on designs from lean to full."""
        errors = [0.0]
        for share in (0.0, 0.25, 0.5, 1.0) if len(self.weights) > 1 else ():
            picks = [round(share * (len(options.designs) - 1)) for options in self.options]
            logs = sum(options.likely_logs[pick] for options, pick in zip(self.options, picks, strict=True))
            exact = self.evaluator.merit(self._design(picks))
            errors.append(abs(float(self.merits(np.atleast_2d(logs))[0]) - exact))
        return max(errors)

    def _design(self, picks: list[int]) -> Design:
        design = list(self.evaluator.space.leanest)
        for stage, options, pick in zip(self.stages, self.options, picks, strict=True):
            for index, value in zip(stage.choices, options.designs[pick], strict=True):
                design[index] = value
        return tuple(design)

    def best_design(self) -> Design:
        return self._design([int(np.argmax(self.merits(options.logs))) for options in self.options])

    def branches(self, budget: float, picks: list[int], cost: float, logs: Floats | float) -> Branches:
        """Have every design within the budget judged, unless its bound shows that it cannot win."""
        if (depth := len(picks)) == len(self.stages):
            self.evaluator.score(self._design(picks))
            return
        options, rest = self.options[depth], self.frontiers[depth + 1]
        costs, partial = cost + options.costs, logs + options.logs
        untried = np.ones(len(costs), dtype=bool)
        while True:
            left = min(budget, self.evaluator.to_beat) - costs
            affordable = np.searchsorted(rest.costs, left, side="right") - 1
            bounds = self.merits(partial + rest.logs[affordable])
            bounds[~untried | (affordable < 0)] = -np.inf
            pick = int(np.argmax(bounds))
            if not bounds[pick] >= self.needed:
                return
            untried[pick] = False
            yield self.branches(budget, [*picks, pick], costs[pick], partial[pick])


def _time_grid(evaluator: Evaluator) -> tuple[Measure, Floats, Floats]:
    """The curve, times and weights whose weighted sum is the measure."""
    goal, measure = evaluator.goal, evaluator.goal.objective.measure.good_side
    t = math.inf if measure is Measure.LONG_RUN_AVAILABILITY else goal.objective.t
    if measure is Measure.MTTF:
        # The trapezoid rule in log t converges geometrically. Only lives near the target need to be right,
        # but the range covers the designs on which its error is measured.
        ends = evaluator.space.leanest, evaluator.space.fullest
        lives = [*(evaluator.score(design).value for design in ends), goal.target]
        lives = [life for life in lives if 0 < life < math.inf]
        times = np.exp(np.arange(math.log(min(lives)) - 20, math.log(max(lives)) + 6, 0.2))
        return Measure.RELIABILITY, times, 0.2 * times
    if measure is not Measure.MEAN_AVAILABILITY or t in (0, math.inf):
        measure = Measure.RELIABILITY if measure is Measure.RELIABILITY else Measure.AVAILABILITY
        return measure, np.array([t]), np.ones(1)
    edges = np.concatenate([[0.0], np.geomspace(1e-5, 0.125, 10), np.linspace(0.25, 1, 7)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    times = t * (edges[:-1, None] + half * (nodes + 1))
    return Measure.AVAILABILITY, times.ravel(), (half * weights).ravel()


def _options(stage: Stage, measure: Measure, times: Floats, evaluator: Evaluator) -> _Options:
    designs = list(itertools.product(*(range(choice.low, choice.high + 1) for choice in stage.space.choices)))
    sides = []
    for design in designs:
        check_time()
        evaluator.check_budget()
        with screening(ROUGH):
            estimates = MARKOV.estimates(stage.space.build(design), measure, times)
        good, bad = estimates[measure], estimates[measure.complement]
        sides.append([[good.high, good.value], [bad.low, bad.value]])
    up, down = np.array(sides).transpose(1, 2, 0, 3)
    with np.errstate(divide="ignore"):
        logs = np.where(down < 0.5, np.log1p(-np.minimum(down, 0.5)), np.log(up))
    return _Options(designs, np.array([float(stage.space.cost(design)) for design in designs]), *logs)


def _extended(rest: _Frontier, options: _Options) -> _Frontier:
    frontier = _Frontier(np.zeros(0), np.zeros((0, rest.logs.shape[1])))
    own = _pruned(options.costs, options.logs)
    for cost, logs in zip(own.costs, own.logs, strict=True):
        check_time()
        costs = np.concatenate([frontier.costs, rest.costs + cost])
        frontier = _pruned(costs, np.vstack([frontier.logs, rest.logs + logs]))
    return frontier


def _pruned(costs: Floats, logs: Floats) -> _Frontier:
    order = np.argsort(costs, kind="stable")
    costs, best = costs[order], np.maximum.accumulate(logs[order])
    keep = np.concatenate([[True], (best[1:] > best[:-1]).any(axis=1)])
    costs, best = costs[keep], best[keep]
    # Too long a table is thinned: neighbours merge at the lower cost and the higher value, still a bound.
    step = math.ceil(best.size / _MAX_TABLE_CELLS)
    last = np.minimum(np.arange(step - 1, len(costs) + step - 1, step), len(costs) - 1)
    return _Frontier(costs[::step], best[last])
