"""Scoring designs by their bounds, within a budget, and keeping the cheapest that meets the goal."""

import math
import time
from collections.abc import Iterator

from sdfxl.engines.design.goals import Goal, Score
from sdfxl.engines.design.space import Design, DesignSpace
from sdfxl.engines.exact.budget import screening
from sdfxl.limits import seconds_left

MAX_EVALUATIONS = 30_000
MAX_SECONDS = 300.0
ROUGH = 0.1
"""The error, relative to the smaller side, that is enough to judge most designs."""
_SAME_COST = 1e-12

Branches = Iterator["Branches"]
"""A node of a search, which gives the nodes below it one at a time."""


class BudgetSpent(Exception):
    """The search must stop, and give the best design so far."""


class Evaluator:
    def __init__(self, space: DesignSpace, goal: Goal) -> None:
        self.space, self.goal = space, goal
        self.scores: dict[Design, Score] = {}
        self.cheapest: Design | None = None
        self.to_beat = math.inf
        """A design must cost no more than this to be cheaper than `cheapest`."""
        self._deadline = time.monotonic() + min(MAX_SECONDS, 0.8 * seconds_left())

    def check_budget(self) -> None:
        if self.scores and (len(self.scores) >= MAX_EVALUATIONS or time.monotonic() > self._deadline):
            raise BudgetSpent

    def explore(self, root: Branches) -> None:
        """Depth first, with no recursion."""
        path = [root]
        while path:
            self.check_budget()
            if (branch := next(path[-1], None)) is None:
                path.pop()
            else:
                path.append(branch)

    def score(self, design: Design) -> Score:
        if design not in self.scores:
            self.check_budget()
            with screening(ROUGH):
                score = self.goal.objective.score(system := self.space.build(design))
            if self.goal.is_in_doubt(score):
                score = self.goal.objective.score(system)
            self.scores[design] = score
            cost = self.space.cost(design)
            if cost <= self.to_beat and self.goal.is_met(score):
                self.cheapest, self.to_beat = design, cost - _SAME_COST * cost - 1e-300
        return self.scores[design]

    @property
    def is_sure(self) -> bool:
        """No design was set aside with the target between its bounds."""
        return not any(map(self.goal.is_in_doubt, self.scores.values()))

    def meets(self, design: Design) -> bool:
        return self.goal.is_met(self.score(design))

    def merit(self, design: Design) -> float:
        return self.goal.merit_of(self.score(design))
