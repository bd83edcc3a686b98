"""Gauss-Seidel with multilevel aggregation: the stationary law of a large irreducible chain."""

from contextlib import suppress

import numpy as np
from scipy.sparse import csgraph, csr_array

from sdfxl.engines.markov import kernels
from sdfxl.engines.markov.graph import UNDERFLOW, Graph, rate_matrix, sums_by
from sdfxl.engines.markov.gth import gth
from sdfxl.engines.markov.steady_state_detection import ConvergenceTest
from sdfxl.laws import Floats
from sdfxl.limits import check_time

_COARSEST = 100
_LEAST_SHARE = 1e-180


class _OutOfRangeError(Exception):
    """The ratios between probabilities left the range of the floats."""


def gauss_seidel(graph: Graph, most_rounds: int, *, aggregates: bool = False) -> Floats | None:
    """The stationary probabilities, each checked to have settled, or None.

    Sweeps move probability slowly between sets of states that are seldom left. With `aggregates`, each
    round also works on the smaller chain among those sets, and so on down, and gives each set its due.
    """
    hierarchy: list[_Aggregates] = []

    def advance(vector: Floats, rounds: int) -> Floats:
        for _ in range(rounds):
            check_time()
            if aggregates:
                # Keeping some of the old vector breaks any cycle that the rounds could fall into.
                vector = _v_cycle(graph, vector, hierarchy) ** 0.8 * np.maximum(vector, UNDERFLOW) ** 0.2
            else:
                vector = _swept(graph, vector)
        return vector

    watch = ConvergenceTest(advance, lambda vector: vector / vector.sum())
    vector = np.full(graph.size, 1 / graph.size)
    with suppress(_OutOfRangeError):
        for count in range(1, most_rounds + 1):
            vector = advance(vector, 1)
            if watch.has_settled(vector, count):
                return vector / vector.sum()
    return None


def _swept(graph: Graph, vector: Floats) -> Floats:
    vector = vector.copy()
    kernels.sweep(kernels.transitions_of(graph.inflows), 1 / graph.exits, np.zeros(graph.size), vector)
    if not 0 < vector.max() < 1e290:
        raise _OutOfRangeError
    return vector / vector.sum()


class _Aggregates:
    """States grouped by where their likeliest transitions lead."""

    def __init__(self, rates: csr_array) -> None:
        size = rates.shape[0]
        sources = np.repeat(np.arange(size, dtype=np.int32), np.diff(rates.indptr))
        is_likeliest = rates.data == np.maximum.reduceat(rates.data, rates.indptr[:-1])[sources]
        likeliest = np.empty(size, dtype=np.int32)
        likeliest[sources[is_likeliest]] = rates.indices[is_likeliest]
        links = rate_matrix(np.arange(size), likeliest, 1.0, size)
        self.count, self.labels = csgraph.connected_components(links)
        self._across = np.flatnonzero(self.labels[sources] != self.labels[rates.indices])
        self._sources = sources[self._across]
        origins, targets = self.labels[self._sources], self.labels[rates.indices[self._across]]
        pairs, self._pair_of = np.unique(origins.astype(np.int64) * self.count + targets, return_inverse=True)
        self._pattern = rate_matrix(*np.divmod(pairs, self.count), 1.0, self.count)

    def chain(self, rates: csr_array, shares: Floats) -> Graph:
        """The chain among the aggregates, given each state's share of its own."""
        flows = sums_by(self._pair_of, rates.data[self._across] * shares[self._sources])
        entries = np.maximum(flows, UNDERFLOW), self._pattern.indices, self._pattern.indptr
        return Graph(csr_array(entries, self._pattern.shape))


def _v_cycle(graph: Graph, vector: Floats, hierarchy: list[_Aggregates], level: int = 0) -> Floats:
    """Each level keeps its aggregates, since its rates change from round to round, but not its pattern."""
    if graph.size <= _COARSEST:
        if (exact := gth(graph.rates)) is None:
            raise _OutOfRangeError
        return exact
    vector = _swept(graph, _swept(graph, vector))
    if level == len(hierarchy):
        hierarchy.append(_Aggregates(graph.rates))
    if (aggregates := hierarchy[level]).count > 1:
        vector = np.maximum(vector, UNDERFLOW)
        masses = sums_by(aggregates.labels, vector)
        shares = vector / masses[aggregates.labels]
        coarse = aggregates.chain(graph.rates, np.maximum(shares, _LEAST_SHARE))
        vector = shares * _v_cycle(coarse, masses, hierarchy, level + 1)[aggregates.labels]
    return _swept(graph, vector)
