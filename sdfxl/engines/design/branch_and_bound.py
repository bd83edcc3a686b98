"""The cheapest design of any system: a greedy start, local exchanges, then branch and bound."""

import itertools
import math

from sdfxl.engines.design.evaluator import Branches, Evaluator
from sdfxl.engines.design.space import Design


def search_all(evaluator: Evaluator, bounded: bool) -> None:
    """Leaves the cheapest design in the evaluator, unless its budget is spent first.

    `bounded`: one more unit or spare never makes the measure worse.
    """
    if not evaluator.meets(evaluator.space.fullest) and bounded:
        return
    _climb(evaluator)
    _exchange(evaluator)
    evaluator.explore(_branches(evaluator, (), bounded))


def _moved(evaluator: Evaluator, design: Design, index: int, step: int) -> Design:
    choice = evaluator.space.choices[index]
    return (*design[:index], min(max(design[index] + step, choice.low), choice.high), *design[index + 1 :])


def _climb(evaluator: Evaluator) -> None:
    """From the leanest design, keep buying what gains most for its price."""
    design, cost = evaluator.space.leanest, evaluator.space.cost

    def gain(other: Design) -> float:
        return (evaluator.merit(other) - evaluator.merit(design)) / max(cost(other) - cost(design), 1e-300)

    while not evaluator.meets(design):
        steps = {_moved(evaluator, design, index, 1 + value // 16) for index, value in enumerate(design)}
        steps.discard(design)
        if not steps or gain(best := max(sorted(steps), key=gain)) <= 0:
            return
        design = best


def _exchange(evaluator: Evaluator) -> None:
    """Give up one item, alone or for one or two of another, while that saves money."""
    settled = None
    while evaluator.cheapest is not None and evaluator.cheapest != settled:
        settled = evaluator.cheapest
        indices = range(len(settled))
        for added, dropped, other in itertools.product((0, 1, 2), indices, indices):
            design = _moved(evaluator, _moved(evaluator, settled, dropped, -1), other, added)
            if evaluator.space.cost(design) <= evaluator.to_beat and evaluator.meets(design):
                break


def _branches(evaluator: Evaluator, partial: Design, bounded: bool) -> Branches:
    """The values of the next choice that could still give a cheaper design that meets the goal."""
    space = evaluator.space
    if len(partial) == len(space.choices):
        evaluator.score(partial)
        return
    choice, later = space.choices[len(partial)], space.choices[len(partial) + 1 :]

    def money_left(value: int) -> float:
        return evaluator.to_beat - space.cost((*partial, value, *(each.low for each in later)))

    def at_best(value: int, left: float) -> Design:
        """Each later choice gets all that the money left would buy of it alone."""
        most = (
            each.high
            if left >= each.price * (each.high - each.low)
            else each.low + math.floor(left / each.price)
            for each in later
        )
        return (*partial, value, *most)

    low, high = choice.low, choice.high
    if money_left(low) < 0:
        return
    while bounded and high - low > 8:
        middle = (low + high) // 2
        is_enough = evaluator.meets(at_best(middle, max(money_left(choice.low), 0)))
        low, high = (low, middle) if is_enough else (middle + 1, high)
    for value in range(low, choice.high + 1):
        if (left := money_left(value)) < 0:
            return
        if not bounded or evaluator.meets(at_best(value, left)):
            yield _branches(evaluator, (*partial, value), bounded)
