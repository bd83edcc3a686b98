"""The cheapest design of any system: a greedy start, local exchanges, then branch and bound."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from sdfxl.engines.design.evaluator import Judge
from sdfxl.engines.design.space import Design


def search_all(judge: Judge) -> None:
    """Leaves the cheapest design in the judge, unless its budget is spent first."""
    bounded = judge.space.more_never_harms
    if not judge.meets(judge.space.fullest) and bounded:
        return
    _climb(judge)
    _exchange(judge)
    path = [_branches(judge, (), bounded)]
    while path:
        judge.check_budget()
        if (partial := next(path[-1], None)) is None:
            path.pop()
        elif len(partial) < len(judge.space.choices):
            path.append(_branches(judge, partial, bounded))
        else:
            judge.score(partial)


def _moved(judge: Judge, design: Design, index: int, step: int) -> Design:
    choice = judge.space.choices[index]
    return (*design[:index], min(max(design[index] + step, choice.low), choice.high), *design[index + 1 :])


def _climb(judge: Judge) -> None:
    """From the leanest design, keep buying what gains most for its price."""
    design, cost = judge.space.leanest, judge.space.cost

    def gain(other: Design) -> float:
        return (judge.margin(other) - judge.margin(design)) / max(cost(other) - cost(design), 1e-300)

    while not judge.meets(design):
        steps = {_moved(judge, design, index, 1 + value // 16) for index, value in enumerate(design)} - {
            design
        }
        if not steps or gain(best := max(sorted(steps), key=gain)) <= 0:
            return
        design = best


def _exchange(judge: Judge) -> None:
    """Give up one item, alone or for one or two of another, while that saves money."""
    settled = None
    while judge.cheapest is not None and judge.cheapest != settled:
        settled = judge.cheapest
        indices = range(len(settled))
        for added, dropped, other in itertools.product((0, 1, 2), indices, indices):
            design = _moved(judge, _moved(judge, settled, dropped, -1), other, added)
            if judge.space.cost(design) <= judge.to_beat and judge.meets(design):
                break


def _branches(judge: Judge, partial: Design, bounded: bool) -> Iterator[Design]:
    """The values of the next choice that could still give a cheaper design that meets the goal."""
    space = judge.space
    choice, later = space.choices[len(partial)], space.choices[len(partial) + 1 :]

    def money_left(value: int) -> float:
        return judge.to_beat - space.cost((*partial, value, *(each.low for each in later)))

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
        low, high = (
            (low, middle)
            if judge.meets(at_best(middle, max(money_left(choice.low), 0)))
            else (middle + 1, high)
        )
    for value in range(low, choice.high + 1):
        if (left := money_left(value)) < 0:
            return
        if not bounded or judge.meets(at_best(value, left)):
            yield (*partial, value)
