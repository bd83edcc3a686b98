"""The cheapest design that meets a goal, by the strongest search that fits the system."""

from __future__ import annotations

import math

from sdfxl.engines.design.branch_and_bound import search_all
from sdfxl.engines.design.dynamic_programming import MAX_STAGE_DESIGNS, search_stages, stage_size
from sdfxl.engines.design.evaluator import BudgetSpent, Judge
from sdfxl.engines.design.goals import Goal, Measure
from sdfxl.engines.design.space import DesignSpace, Outcome
from sdfxl.engines.design.stages import series_stages
from sdfxl.errors import InputError, LimitError


def cheapest_design(space: DesignSpace, goal: Goal) -> Outcome:
    judge = Judge(space, goal)
    try:
        if not judge.meets(space.leanest):
            _search(judge)
        is_proven = True
    except BudgetSpent:
        is_proven = False
    if judge.cheapest is None:
        raise _out_of_reach(judge, is_proven)
    return Outcome(judge.cheapest, is_proven)


def _search(judge: Judge) -> None:
    space, goal = judge.space, judge.goal
    is_availability = goal.measure in (Measure.AVAILABILITY, Measure.MEAN_AVAILABILITY)
    stages = series_stages(space, in_long_run=is_availability and goal.t == math.inf)
    if sum(bool(stage.choices) for stage in stages) > 1 and max(map(stage_size, stages)) <= MAX_STAGE_DESIGNS:
        search_stages(stages, judge)
    else:
        search_all(judge)


def _out_of_reach(judge: Judge, is_proven: bool) -> InputError:
    best = judge.scores[max(judge.scores, key=judge.margin)]
    if not is_proven:
        return LimitError(
            "no design that meets {goal} was found among the {count:,} that there was time to try; the best "
            "gives {best}. Let fewer rows vary, or lower the target",
            goal=judge.goal,
            count=len(judge.scores),
            best=best,
        )
    rows = judge.space.system.components
    in_series = [
        rows[each.position].name
        for each in judge.space.choices
        if not each.is_spares and rows[each.position].needs_all
    ]
    remedy = (
        f"the units of {in_series[0]} are all needed, so more of them do not help: fill Needed or Redundancy"
        if in_series
        else "raise Max count or Max spares, or lower the target"
    )
    return InputError(
        "no design meets {goal}: the best possible is {best}; {remedy}",
        goal=judge.goal,
        best=best,
        remedy=remedy,
    )
