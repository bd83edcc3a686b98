"""The cheapest design that meets a goal, by the strongest search that fits the system."""

import math

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.design.branch_and_bound import search_all
from sdfxl.engines.design.dynamic_programming import search_stages, series_stages
from sdfxl.engines.design.evaluator import BudgetSpent, Evaluator
from sdfxl.engines.design.goals import Goal
from sdfxl.engines.design.space import Design, DesignSpace
from sdfxl.errors import InputError, LimitError
from sdfxl.messages import Message

_MAX_STAGE_DESIGNS = 3000
_PRODUCTS = (
    *(Measure.AVAILABILITY, Measure.LONG_RUN_AVAILABILITY, Measure.MEAN_AVAILABILITY),
    *(Measure.RELIABILITY, Measure.MTTF),
)
"""Over independent stages in series, each of these is a product, or the integral of one."""


def cheapest_design(space: DesignSpace, goal: Goal) -> tuple[Design, bool]:
    """And whether it is proven to be."""
    evaluator = Evaluator(space, goal)
    try:
        if not evaluator.meets(space.leanest):
            _search(evaluator)
        is_proven = evaluator.is_sure
    except BudgetSpent:
        is_proven = False
    if evaluator.cheapest is None:
        raise _out_of_reach(evaluator, is_proven)
    return evaluator.cheapest, is_proven


def _search(evaluator: Evaluator) -> None:
    space, objective = evaluator.space, evaluator.goal.objective
    measure = objective.measure.good_side
    if measure in _PRODUCTS:
        is_lasting = objective.t == math.inf or measure is Measure.LONG_RUN_AVAILABILITY
        stages = series_stages(space, in_long_run=is_lasting and not measure.ends_at_first_failure)
        sizes = [math.prod(each.high - each.low + 1 for each in stage.space.choices) for stage in stages]
        if sum(bool(stage.choices) for stage in stages) > 1 and max(sizes) <= _MAX_STAGE_DESIGNS:
            return search_stages(stages, evaluator)
    # Against its own full capacity, a larger plant may do worse; so may its frequency and mean times.
    is_monotone = measure in _PRODUCTS or getattr(objective.method, "demand", None) is not None
    return search_all(evaluator, is_monotone and space.more_never_harms)


def _out_of_reach(evaluator: Evaluator, is_proven: bool) -> InputError:
    strongest = evaluator.space.build(max(evaluator.scores, key=evaluator.merit))
    goal, best = evaluator.goal.message, evaluator.goal.objective.score(strongest).message
    if not is_proven:
        return LimitError(
            "no design that meets {goal} was found among the {count:,} that there was time to try; the best "
            "gives {best}. Let fewer rows vary, or lower the target",
            goal=goal,
            count=len(evaluator.scores),
            best=best,
        )
    rows = evaluator.space.system.components
    counted = (rows[each.position] for each in evaluator.space.choices if not each.is_spares)
    remedy = Message("raise Max count or Max spares, or lower the target")
    if in_series := next((row for row in counted if row.needs_all), None):
        remedy = Message(
            "the units of {name} are all needed, so more of them do not help: fill Needed or Redundancy",
            name=in_series.name,
        )
    verdict = Message("no design meets {goal}: the best possible is {best}", goal=goal, best=best)
    return InputError(verdict + "; " + remedy)
