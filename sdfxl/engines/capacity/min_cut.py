"""The maximum flow of a network, as gates of minima and sums.

The maximum flow is the minimum cut (Ford and Fulkerson). Each end of each unit lies on the side of IN or of
OUT; a cut costs the capacity of the units that it parts, and may part no link. Eliminating the ends one at a
time, in the (min, +) semiring, writes that minimum with a size that grows with the treewidth alone.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import reduce
from typing import NamedTuple

from sdfxl.errors import LimitError
from sdfxl.limits import check_time
from sdfxl.model import Logic
from sdfxl.model.flow import LEAST, FlowBuilder

_MAX_WIDTH = 14
_IN, _OUT = 0, 1
"""The two sides, which are also the ends whose side is known."""


class _Cost(NamedTuple):
    ends: tuple[int, ...]
    nodes: dict[tuple[int, ...], int]
    """The node of the cost, for each choice of their sides."""


def maximum_flow(links: Iterable[tuple[int, int]], units: Mapping[int, int], builder: FlowBuilder) -> int:
    """`units` gives the node of what each point of the links passes."""
    costs: dict[int, list[_Cost]] = defaultdict(list)

    def add(cost: _Cost) -> None:
        for end in [end for end in cost.ends if end > _OUT] or [_IN]:
            costs[end].append(cost)

    def neighbours(end: int) -> tuple[int, ...]:
        return tuple(sorted({each for cost in costs[end] for each in cost.ends} - {end, _IN, _OUT}))

    def total(terms: list[_Cost], sides: Mapping[int, int]) -> int:
        nodes = [term.nodes[tuple(sides.get(end, end) for end in term.ends)] for term in terms]
        if builder.unlimited in nodes:
            return builder.unlimited
        return builder.add(1, sorted(node for node in nodes if node != builder.nothing))

    def least(one: int, other: int) -> int:
        nodes = {one, other} - {builder.unlimited}
        return builder.nothing if builder.nothing in nodes else builder.add(LEAST, sorted(nodes))

    for start, end, unit in _arcs(links):
        nodes = dict.fromkeys(itertools.product((_IN, _OUT), repeat=2), builder.nothing)
        add(_Cost((start, end), nodes | {(_IN, _OUT): builder.unlimited if unit is None else units[unit]}))
    queue = sorted((len(neighbours(end)), end) for end in costs if end > _OUT)
    while queue:
        width, end = heapq.heappop(queue)
        if end not in costs or width != len(others := neighbours(end)):
            continue
        if width > _MAX_WIDTH:
            raise LimitError("the network is too densely meshed for its flows; split it, or merge some units")
        check_time()
        terms, nodes = costs.pop(end), {}
        for sides in itertools.product((_IN, _OUT), repeat=width):
            given = dict(zip(others, sides, strict=True))
            nodes[sides] = reduce(least, (total(terms, given | {end: side}) for side in (_IN, _OUT)))
        for other in others:
            costs[other] = [cost for cost in costs[other] if end not in cost.ends]
        add(_Cost(others, nodes))
        for other in others:
            heapq.heappush(queue, (len(neighbours(other)), other))
    return total(costs[_IN], {})


def _arcs(links: Iterable[tuple[int, int]]) -> list[tuple[int, int, int | None]]:
    """Each from one end to another, through a unit or freely. Units that feed the same points share their
    outlet, so that two stages in which all feed all stay narrow."""
    onward: dict[int, set[int]] = defaultdict(set)
    for start, end in links:
        onward[start].add(end)
    numbers: dict[Hashable, int] = {Logic.IN: _IN, Logic.OUT: _OUT}

    def number(end: Hashable) -> int:
        return numbers.setdefault(end, len(numbers))

    arcs: list[tuple[int, int, int | None]] = []
    for point, fed in onward.items():
        is_new = frozenset(fed) not in numbers
        outlet = number(frozenset(fed))
        arcs.append((number(point), outlet, None if point == Logic.IN else point))
        arcs += [(outlet, number(each), None) for each in sorted(fed) if is_new]
    return arcs
