"""Exact probabilities of logic over independent rows, on a binary decision diagram (BDD).

`up` and `down` hold the probabilities that each row works and has failed, with a line for each row
and a column for each case: a time, or a set of parameters. A logic is compiled once for all cases.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.boolean import bdd_probability
from sdfxl.engines.boolean.bdd_apply import Ints
from sdfxl.engines.boolean.bdd_build import manager_of
from sdfxl.engines.boolean.bdd_manager import BDDManager, instructions
from sdfxl.engines.boolean.modular_bdd import ModularBDD, modular_bdd_of
from sdfxl.engines.boolean.modules import Circuit
from sdfxl.engines.boolean.pdag import TRUE, failure_pdag
from sdfxl.engines.boolean.preprocess import simplified
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic, remembered

_SLICE_NODES = 20_000_000
_MAX_LANE_NODES = 100_000
"""Beyond, evaluating cases side by side would take more memory than it is worth."""
_SMALL_NODES = 5_000


class _Differences(NamedTuple):
    """Added nodes for "high and not low" and its converse, so that `exact` variables need no subtraction."""

    nodes: Ints
    differences: Ints
    exact: NDArray[np.bool_]


class BDD:
    def __init__(self, modular: ModularBDD, is_monotone: bool) -> None:
        self.modular = modular
        self.is_monotone = is_monotone
        self._differences: _Differences | None = None

    def probability(self, up: Floats, down: Floats) -> Floats:
        """That the system works, and that it has failed, as two lines."""
        return _root_probabilities(self.modular, up, down)[0]

    def criticality(self, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """For each row and case, that its failure would bring the system down, and that its repair would."""
        _, falls, rises = self._sensitivity(up, down, all_exact=not self.is_monotone)
        return (np.maximum(falls - rises, 0.0), np.zeros_like(falls)) if self.is_monotone else (falls, rises)

    def failure_and_birnbaum(self, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """The second of `probability`, and the first of `criticality` less the second, in one pass."""
        failed, falls, rises = self._sensitivity(up, down, all_exact=False)
        return failed, falls - rises

    def _sensitivity(self, up: Floats, down: Floats, all_exact: bool) -> tuple[Floats, Floats, Floats]:
        """Subtract where that is safe, and build the diagram of the difference where it is not."""
        modular, known = self.modular, self._differences
        wanted = np.full(len(modular.source), all_exact)
        results = np.empty((up.shape[1], modular.row_count + 1, 2))
        while True:
            if known is None or (wanted & ~known.exact).any():
                exact = wanted if known is None else wanted | known.exact
                known = self._differences = _differences_of(modular, exact)
            doubtful = np.zeros(len(modular.source), np.int32)
            table = (known.nodes, modular.source, int(modular.roots[0]), known.differences)
            for cases, sides in _slices(modular, up, down):
                bdd_probability.criticality(*table, doubtful, sides, results[cases])
            if not doubtful.any():
                return results[:, -1, 0], results[:, :-1, 0].T, results[:, :-1, 1].T
            wanted = (doubtful > 0) | (len(modular.nodes) < _SMALL_NODES)


def _differences_of(modular: ModularBDD, exact: NDArray[np.bool_]) -> _Differences:
    differences = np.full((len(modular.nodes), 2), -1, np.int32)
    if not exact.any():
        return _Differences(modular.nodes, differences, exact)
    variable, low, high = modular.inner
    result = modular.result_literals()
    chosen = np.flatnonzero(exact[variable])
    sides = np.stack([result[high[chosen]], result[low[chosen]]], axis=1)
    copy = instructions(result[high], TRUE, variable, result[low])
    program = np.concatenate([copy, instructions(sides, sides[:, ::-1] ^ 1)])
    outputs = 2 * (len(modular.source) + 1 + np.arange(len(copy), len(program)))
    nodes, roots = modular.extended(BDDManager(len(modular.source), program, outputs).finish())
    differences[modular.first_node + chosen] = roots.reshape(-1, 2)
    return _Differences(nodes, differences, exact)


def _slices(modular: ModularBDD, up: Floats, down: Floats) -> Iterator[tuple[slice, Floats]]:
    """The cases a few at a time, laid out for the kernels."""
    if up.shape != down.shape or len(up) != modular.row_count:
        raise ValueError("up and down need a line for each row of the logic")
    width = max(1, _SLICE_NODES // len(modular.nodes))
    for start in range(0, up.shape[1], width):
        check_time()
        cases = slice(start, start + width)
        yield cases, np.array([down[:, cases], up[:, cases]], np.float64)


def node_values(modular: ModularBDD, up: Floats, down: Floats) -> Iterator[Floats]:
    """The pair (failed, works) of every node, case after case, in one array that is used again."""
    values = np.empty((len(modular.nodes), 2))
    for _, sides in _slices(modular, up, down):
        for case in range(sides.shape[2]):
            bdd_probability.evaluate_case(modular.nodes, modular.source, sides, case, values)
            yield values


def _root_probabilities(modular: ModularBDD, up: Floats, down: Floats) -> Floats:
    """For each root, the lines (works, failed)."""
    found = np.empty((len(modular.roots), 2, up.shape[1]))
    table, has_room = (modular.nodes, modular.source, modular.roots), len(modular.nodes) <= _MAX_LANE_NODES
    for cases, sides in _slices(modular, up, down):
        found[..., cases] = bdd_probability.root_probabilities(*table, sides, has_room)
    return found


@remembered
def bdd_of(logic: Logic) -> BDD:
    return BDD(modular_bdd_of(simplified(failure_pdag(logic, [logic.top])), logic), logic.is_monotone)


@remembered
def _blocks_bdd(logic: Logic) -> ModularBDD:
    # Simplifying would dissolve the very gates that are asked for.
    return modular_bdd_of(failure_pdag(logic, list(logic.blocks.values())), logic)


def block_probabilities(logic: Logic, up: Floats, down: Floats) -> Floats:
    """For each of `logic.blocks`, that it works and that it has failed, as two lines."""
    return _root_probabilities(_blocks_bdd(logic), up, down)


def ordered_bdd(logic: Logic, order: Sequence[int]) -> tuple[Ints, Ints, Ints, int]:
    """One plain diagram with the rows in that order from the top: (row, low, high, root).

    Node 0 is "failed" and node 1 "works"; their row is -1. `high` is followed when the row works, and
    children come before parents. `order` holds every row that the logic uses, and perhaps others.
    """
    if not set(logic.leaves) <= set(order):
        raise ValueError("the order lacks a row that the logic uses")
    graph = simplified(failure_pdag(logic, [logic.top]))
    graph = graph.rewritten(graph.used_gates())
    circuit = Circuit(graph.leaf_count, tuple(graph.gates.values()), (graph.outputs[0] ^ 1,))
    nodes, roots = manager_of(circuit, [row + 1 for row in order]).finish()
    rows = np.concatenate([[-1, -1], np.asarray(order, np.int32)[nodes[2:, 0]]]).astype(np.int32)
    return rows, nodes[:, 2].copy(), nodes[:, 1].copy(), int(roots[0])
