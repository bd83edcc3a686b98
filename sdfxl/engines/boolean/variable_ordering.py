"""Static variable-ordering heuristics for a BDD: depth first, greedy, FORCE and Cuthill-McKee."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sdfxl.engines.boolean.modules import Circuit
from sdfxl.limits import check_time
from sdfxl.model import Logic, depth_first

_MAX_QUADRATIC_WORK = 30_000_000
_FORCE_ROUNDS = 30


def row_ranks(logic: Logic) -> list[int]:
    """The place of each row along the system: a sweep from IN for a network, else the table's order."""
    neighbours = defaultdict(list)
    for start, end in logic.links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    neighbours[Logic.OUT] = []
    points = [point for point in _breadth_first(neighbours, [Logic.IN]) if point >= 0]
    rows = [row for point in points for row in logic.rows_under([point])]
    rank = {row: at for at, row in enumerate(dict.fromkeys([*rows, *range(logic.leaf_count)]))}
    return [rank[row] for row in range(logic.leaf_count)]


def candidate_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Lists of the variables' nodes, from the top of the diagram down. Each is made when asked for."""
    shape = _Shape(circuit)
    weight, uses = shape.weight, shape.uses
    heavy_first = shape.depth_first(lambda node: (-uses[node], -weight[node]))
    if circuit.is_network:
        yield shape.variables[::-1]
    yield heavy_first
    if circuit.variable_count * sum(uses) < _MAX_QUADRATIC_WORK:
        yield shape.greedy(lambda new, size: (new, -size))
        yield shape.force(shape.depth_first(lambda node: (-weight[node], -uses[node])))
        yield shape.greedy(lambda new, size: (new / size, -size))
    else:
        yield shape.depth_first(lambda node: (weight[node], -uses[node]))
    yield shape.swept()
    yield shape.variables


def depth_first_rows(logic: Logic) -> list[int]:
    """The rows that the top uses, in an order that keeps those of one block together."""
    return [node for node in depth_first([logic.top], logic.inputs) if node < logic.leaf_count]


def _breadth_first(neighbours: Mapping[int, list[int]], starts: Sequence[int]) -> list[int]:
    """All that each start reaches, in turn, taking the least connected neighbours first."""
    seen: dict[int, None] = {}
    for start in starts:
        queue = [] if start in seen else [start]
        seen[start] = None
        for point in queue:
            for other in sorted(neighbours[point], key=lambda each: len(neighbours[each])):
                if other not in seen:
                    seen[other] = None
                    queue.append(other)
    return list(seen)


class _Shape:
    def __init__(self, circuit: Circuit) -> None:
        self.variables = list(range(1, circuit.variable_count + 1))
        self.inputs = {
            node: [literal >> 1 for literal in literals]
            for node, (_, literals) in enumerate(circuit.gates, circuit.variable_count + 1)
        }
        self.size = 1 + len(self.variables) + len(self.inputs)
        self.weight = [1.0] * self.size
        """The number of leaves that the node would have as a tree."""
        self.uses = [0] * self.size
        for node, inputs in self.inputs.items():
            self.weight[node] = sum(self.weight[each] for each in inputs)
            for each in inputs:
                self.uses[each] += 1
        self.tops = [node for node in self.inputs if not self.uses[node]]

    def depth_first(self, key: Callable[[int], Any]) -> list[int]:
        nodes = depth_first(sorted(self.tops, key=key), lambda at: sorted(self.inputs.get(at, ()), key=key))
        return [node for node in nodes if node not in self.inputs]

    def greedy(self, key: Callable[[int, int], Any]) -> list[int]:
        """Depth first, into the input that is least by `key(variables not yet placed, all its variables)`."""
        below = [1 << node for node in range(len(self.variables) + 1)] + [0] * len(self.inputs)
        for node, inputs in self.inputs.items():
            for each in inputs:
                below[node] |= below[each]
        sizes = [each.bit_count() for each in below]
        order, waiting, path = [], -1, [self.tops]
        while path:
            check_time()
            path[-1] = [node for node in path[-1] if below[node] & waiting]
            if not path[-1]:
                path.pop()
                continue
            node = min(
                path[-1], key=lambda n: (key((below[n] & waiting).bit_count(), sizes[n]), -self.uses[n])
            )
            if node in self.inputs:
                path.append(self.inputs[node])
            else:
                order.append(node)
                waiting ^= below[node]
        return order

    def force(self, start: list[int]) -> list[int]:
        """FORCE: again and again, move each node to the mean of the centres of the gates that it touches."""
        place = np.zeros(self.size)
        place[start] = np.arange(len(start))
        for node, inputs in self.inputs.items():
            place[node] = place[inputs].mean() if inputs else 0.0
        touches = [(node, each) for node, inputs in self.inputs.items() for each in (node, *inputs)]
        gate, member = np.transpose(touches)
        members, gates = (np.maximum(np.bincount(each, minlength=self.size), 1) for each in (gate, member))
        for _ in range(_FORCE_ROUNDS):
            centre = np.bincount(gate, place[member], self.size) / members
            pull = np.bincount(member, centre[gate], self.size) / gates
            place[np.argsort(pull, kind="stable")] = np.arange(self.size)
        return sorted(self.variables, key=place.tolist().__getitem__)

    def swept(self) -> list[int]:
        """From one end of a long and thin system to the other. Hubs, which touch all of it, go first."""
        neighbours = defaultdict(list)
        hub_size = max(8, self.size**0.5)
        for node, inputs in self.inputs.items():
            for each in inputs if len(inputs) < hub_size else ():
                if self.uses[each] < hub_size:
                    neighbours[node].append(each)
                    neighbours[each].append(node)
        far_ends = _breadth_first(neighbours, self.variables)[::-1]
        order = [node for node in _breadth_first(neighbours, far_ends) if node not in self.inputs]
        return sorted(order, key=lambda node: self.uses[node] < hub_size)
