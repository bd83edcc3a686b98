"""Scoring designs exactly, within a budget, and keeping the cheapest that meets the goal."""

import math
import time

from sdfxl.engines.design.goals import Goal, Score
from sdfxl.engines.design.space import Design, DesignSpace
from sdfxl.limits import seconds_left

MAX_EVALUATIONS = 30_000
MAX_SECONDS = 300.0
_SAME_COST = 1e-12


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

    def score(self, design: Design) -> Score:
        if design not in self.scores:
            self.check_budget()
            self.scores[design] = score = self.goal.score(self.space.build(design))
            cost = self.space.cost(design)
            if cost <= self.to_beat and self.goal.is_met(score):
                self.cheapest, self.to_beat = design, cost - _SAME_COST * cost - 1e-300
        return self.scores[design]

    def meets(self, design: Design) -> bool:
        return self.goal.is_met(self.score(design))

    def margin(self, design: Design) -> float:
        return self.goal.margin(self.score(design))
