"""The structure of a chain: what leads where, and which sets of states are never left."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csgraph, csr_array

from sdfxl.laws import Floats

Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]

UNDERFLOW = 1e-290
"""Probabilities below this are set to 0, since arithmetic on denormal numbers is slow and inexact."""


def sums_by(labels: Indices, values: Floats, count: int = 0) -> Floats:
    """The sum of the values under each label."""
    return np.bincount(labels, values, count).astype(np.float64, copy=False)


def membership(labels: Indices, count: int) -> csr_array:
    """The same as a matrix, with a row for each value and a column for each label."""
    return csr_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)), (len(labels), count))


def rate_matrix(sources: ArrayLike, targets: ArrayLike, values: ArrayLike, size: int) -> csr_array:
    """Rates from row to column. Repeated transitions add up; loops and zeros are dropped."""
    ends = np.asarray(sources, dtype=np.int32), np.asarray(targets, dtype=np.int32)
    rows, columns, rates = np.broadcast_arrays(*ends, np.asarray(values, dtype=np.float64))
    kept = (rows != columns) & (rates > 0)
    return csr_array((rates[kept], (rows[kept], columns[kept])), shape=(size, size))


def without_loops(matrix: csr_array | Floats) -> csr_array:
    entries = csr_array(matrix).tocoo()
    return rate_matrix(entries.row, entries.col, entries.data, matrix.shape[0])


def without_rows(matrix: csr_array, dropped: Mask) -> csr_array:
    """The same matrix with those rows emptied."""
    lengths = np.diff(matrix.indptr)
    kept = np.repeat(~dropped, lengths)
    starts = np.concatenate(([0], np.cumsum(lengths * ~dropped))).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), shape=matrix.shape)


def among(matrix: csr_array, states: Indices) -> csr_array:
    """The rows and columns of those states, which are in increasing order."""
    return matrix if len(states) == matrix.shape[0] else matrix[states][:, states]


def with_last_state(matrix: csr_array, row: Floats) -> csr_array:
    """One more state, which leads to the others as `row` says and which none leads to."""
    size, targets = matrix.shape[0], np.flatnonzero(row).astype(matrix.indices.dtype)
    starts = np.append(matrix.indptr, matrix.nnz + len(targets)).astype(matrix.indptr.dtype)
    entries = (np.append(matrix.data, row[targets]), np.append(matrix.indices, targets), starts)
    return csr_array(entries, shape=(size + 1, size + 1))


def with_exit_state(rates: csr_array, kept: Mask, returns: Floats) -> csr_array:
    """The kept states, then one that stands for all the others and leads back at the rates `returns`."""
    states = np.flatnonzero(kept)
    leaving = (rates @ ~kept)[states]
    leavers = np.flatnonzero(leaving).astype(np.int32)
    inner = with_last_state(among(rates, states), returns)
    return inner + csr_array((leaving[leavers], (leavers, np.full_like(leavers, len(states)))), inner.shape)


class Graph:
    """A matrix of rates with no diagonal, and what the solvers derive from it.

    Up to `direct` states, its long run is found by elimination, with no try at iterating.
    """

    def __init__(self, rates: csr_array, direct: int = 1500) -> None:
        self.rates, self.direct = rates, direct
        self.size: int = rates.shape[0]

    @cached_property
    def exits(self) -> Floats:
        """The total rate out of each state."""
        return self.rates @ np.ones(self.size)

    @cached_property
    def inflows(self) -> csr_array:
        """The transposed rates: each row lists the transitions into its state."""
        inflows = self.rates.T.tocsr()
        inflows.sum_duplicates()
        return inflows

    @cached_property
    def closed(self) -> Indices:
        """For each state, the number of its closed class, or -1 if it is left for good some day."""
        count, labels = csgraph.connected_components(self.inflows, connection="strong")
        if count == 1:
            return labels
        sources = labels[self.inflows.indices]
        is_closed = np.ones(count, dtype=np.bool_)
        is_closed[sources[sources != np.repeat(labels, np.diff(self.inflows.indptr))]] = False
        return np.where(is_closed, np.cumsum(is_closed) - 1, -1)[labels]

    def reachable(self, start: Floats) -> Indices:
        """The states that some starting state leads to, in increasing order."""
        sources = np.flatnonzero(start)
        if len(sources) == 1:
            return np.sort(csgraph.breadth_first_order(self.rates, sources[0], return_predecessors=False))
        rooted = with_last_state(self.rates, start)
        return np.sort(csgraph.breadth_first_order(rooted, self.size, return_predecessors=False)[1:])

    def among(self, states: Indices) -> Graph:
        return self if len(states) == self.size else Graph(among(self.rates, states), self.direct)
