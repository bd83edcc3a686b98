"""Building the BDD of one module, under a portfolio of variable orders. The result is deterministic."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

import numpy as np

from sdfxl.engines.boolean.bdd_manager import MAX_NODES, BDDManager, PlainBDD, terminals, too_large
from sdfxl.engines.boolean.modules import Circuit
from sdfxl.engines.boolean.pdag import FALSE, TRUE
from sdfxl.engines.boolean.variable_ordering import candidate_orders
from sdfxl.limits import check_time

_FIRST_STEPS = 50_000
_STEPS_AN_INSTRUCTION = 30
_SHARES = (12, 4, 2)


def build_bdd(circuit: Circuit) -> tuple[Sequence[int], PlainBDD]:
    """An order of the variables' nodes, and the diagram whose variable i is the i-th of them."""
    if circuit.is_one_vote:
        k, inputs = circuit.gates[0]
        return [literal >> 1 for literal in inputs], _vote_bdd(k, inputs, circuit.outputs[0] & 1)
    return _portfolio(circuit)


def _vote_bdd(k: int, inputs: Sequence[int], negate: int) -> PlainBDD:
    """A grid: the node at (true, false) has seen that many inputs of each value."""
    spare = len(inputs) - k + 1
    if k * spare > MAX_NODES:
        raise too_large()
    index = np.empty((k + 1, spare + 1), np.int32)
    index[:k, :spare] = np.arange(k * spare + 1, 1, -1, dtype=np.int32).reshape(k, spare)
    index[k], index[:, spare] = TRUE ^ negate, FALSE ^ negate
    variable = np.add.outer(np.arange(k, dtype=np.int32), np.arange(spare, dtype=np.int32))
    is_negated = (np.array(inputs) & 1).astype(bool)[variable]
    if_true, if_false = index[1:, :spare], index[:k, 1:]
    nodes = np.empty((k * spare + 2, 3), np.int32)
    nodes[:2] = terminals()
    nodes[:1:-1, 0] = variable.ravel()
    nodes[:1:-1, 1] = np.where(is_negated, if_true, if_false).ravel()
    nodes[:1:-1, 2] = np.where(is_negated, if_false, if_true).ravel()
    return PlainBDD(nodes, index[0, :1].copy())


def manager_of(circuit: Circuit, order: Sequence[int]) -> BDDManager:
    """Each gate as a run of two-input ANDs, which takes its inputs from the bottom of the order up."""
    first = circuit.variable_count + 1
    result, centre = [FALSE] * first, [0.0] * first
    for level, node in enumerate(order):
        result[node], centre[node] = 2 * (level + 1), level
    operands = array("i")

    def both(f: int, g: int) -> int:
        if f <= TRUE or g <= TRUE:
            return max(f, g) if min(f, g) else FALSE
        operands.extend((f, g, -1, 0))
        return 2 * (first + len(operands) // 4 - 1)

    for k, literals in circuit.gates:
        rising = sorted(literals, key=lambda literal: -centre[literal >> 1])
        inputs = [result[literal >> 1] ^ (literal & 1) for literal in rising]
        if len(operands) + 8 * k * (len(inputs) - k) > MAX_NODES:
            raise too_large()
        result.append(reduce(both, inputs) if k == len(inputs) else _counted(k, inputs, both))
        centre.append(sum(centre[literal >> 1] for literal in literals) / len(literals))
    outputs = [result[literal >> 1] ^ (literal & 1) for literal in circuit.outputs]
    return BDDManager(circuit.variable_count, np.array(operands, np.int32).reshape(-1, 4), outputs)


def _counted(k: int, inputs: list[int], both: Callable[[int, int], int]) -> int:
    at_least = [TRUE] + [FALSE] * k
    for seen, literal in enumerate(inputs, 1):
        check_time()
        for count in range(min(seen, k), max(0, k - 1 - len(inputs) + seen), -1):
            at_least[count] = both(at_least[count] ^ 1, both(literal, at_least[count - 1]) ^ 1) ^ 1
    return at_least[k]


def _portfolio(circuit: Circuit) -> tuple[Sequence[int], PlainBDD]:
    """Build in several orders by turns, and keep the first to finish.

    When memory runs short, the one that is furthest behind leaves.
    """
    managers: dict[BDDManager, Sequence[int]] = {}

    def room_for(manager: BDDManager) -> int:
        return MAX_NODES - sum(other.capacity for other in managers if other is not manager)

    for manager, steps in _turns(circuit, managers):
        while manager in managers and not manager.advance(steps, room_for(manager)):
            last = min(managers, key=lambda each: each.done)
            del managers[last]
            last.release()
        if manager.is_done:
            for other in managers.keys() - {manager}:
                other.release()
            return managers[manager], manager.copy_out()
    raise too_large()


def _turns(circuit: Circuit, managers: dict[BDDManager, Sequence[int]]) -> Iterator[tuple[BDDManager, int]]:
    """Who works next, and for how many steps. Each order joins `managers`; then the furthest on get the most.

    Work is counted in steps, not seconds, so the same logic always gives the same diagram.
    """
    for order in candidate_orders(circuit):
        if order not in managers.values():
            manager = manager_of(circuit, order)
            managers[manager] = order
            yield manager, _FIRST_STEPS + _STEPS_AN_INSTRUCTION * manager.length
    while managers:
        shares = dict(zip(sorted(managers, key=lambda each: -each.done), _SHARES, strict=False))
        manager = min(managers, key=lambda each: each.steps / shares.get(each, 1))
        yield manager, manager.steps // 4
