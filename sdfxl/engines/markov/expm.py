"""The matrix exponential by scaling and squaring, with no subtraction: small chains at any time."""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from sdfxl.engines.markov.graph import UNDERFLOW, Graph, Indices, membership
from sdfxl.laws import Floats
from sdfxl.limits import check_time

MAX_STATES = 5000
_KEPT_NUMBERS = 40_000_000
_BATCH_NUMBERS = 250_000


def _stochastic(rows: Floats) -> Floats:
    """Without this, the rounding error of each row's sum would double at every squaring."""
    rows[rows < UNDERFLOW] = 0.0
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


def _product(left: Floats, right: Floats) -> Floats:
    """In slices, so that the deadline is seen."""
    product = np.empty((len(left), right.shape[1]))
    for first in range(0, len(left), 1000):
        check_time()
        np.matmul(left[first : first + 1000], right, out=product[first : first + 1000])
    return product


class Powers:
    """Any number of repeats of one step, from its stochastic matrix and the time it spends in each class."""

    def __init__(self, matrix: Floats, spent: Floats) -> None:
        self.matrix = _stochastic(matrix)
        self._kept = [(self.matrix, spent, False)]

    def _levels(self) -> Iterator[tuple[Floats, Floats, bool]]:
        """The same for 1, 2, 4... steps, and whether further squaring changes nothing."""
        for level in itertools.count():
            if level < len(self._kept):
                matrix, spent, is_final = self._kept[level]
            else:
                square = _stochastic(_product(matrix, matrix))
                is_final = bool(np.all(np.abs(square - matrix) <= 1e-12 * square))
                matrix, spent = square, spent + _product(matrix, spent)
                if level * (matrix.size + spent.size) < _KEPT_NUMBERS:
                    self._kept.append((matrix, spent, is_final))
            yield matrix, spent, is_final

    def apply(self, vectors: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """Each row after its own whole number of steps, and the time that it spent in each class."""
        vectors, totals = vectors.copy(), np.zeros((len(vectors), self._kept[0][1].shape[1]))
        levels = self._levels()
        while counts.any():
            matrix, spent, is_final = next(levels)
            rows = np.flatnonzero(counts if is_final else counts % 2)
            if len(rows):
                chosen = vectors[rows]
                totals[rows] += chosen @ spent
                vectors[rows] = chosen = _product(chosen, matrix)
                if is_final:
                    totals[rows] += (counts[rows, None] - 1) * (chosen @ spent)
                    break
            counts = counts // 2
        return vectors, totals


class MatrixExponential:
    """Moves vectors of probabilities through time. Its work grows with the logarithm of the time."""

    def __init__(self, graph: Graph, classes: Indices, count: int) -> None:
        self._size, self.classes, self.count = graph.size, classes, count
        # A power of two, so that times split exactly into whole steps and a remainder.
        self._step = 2.0 ** -math.ceil(math.log2(graph.exits.max() or 1.0))
        moves = csr_array(graph.inflows * self._step + diags_array(1 - graph.exits * self._step))
        members = membership(classes, count).T.tocsr()
        is_small = graph.size <= 100 or moves.nnz > graph.size**2 / 20
        self._moves, self._members = (moves.toarray(), members.toarray()) if is_small else (moves, members)
        self._over = lru_cache(max(1, _KEPT_NUMBERS // (2 * graph.size**2)))(self._matrices)

    def observe(self, starts: Floats, which: Indices, durations: Floats) -> tuple[Floats, Floats]:
        """Probabilities by class after each duration from `starts[which]`, and their integrals."""
        values, spent = np.empty((2, len(which), self.count))
        batch = max(1, _KEPT_NUMBERS // 4 // self._size)
        for first in range(0, len(which), batch):
            rows = slice(first, first + batch)
            ends, spent[rows] = self._advance(starts[which[rows]], durations[rows])
            values[rows] = (self._members @ ends.T).T
        return values, spent

    def carry(self, starts: Floats, duration: float) -> tuple[Floats, Floats]:
        """Whole vectors after one duration, which is likely to be asked for again, and their integrals."""
        matrix, spent = self._over(float(f"{duration:.14g}"))
        return _product(starts, matrix), starts @ spent

    def _matrices(self, duration: float) -> tuple[Floats, Floats]:
        return self._advance(np.eye(self._size), np.full(self._size, duration))

    def _advance(self, vectors: Floats, durations: Floats) -> tuple[Floats, Floats]:
        counts, fractions = np.divmod(durations / self._step, 1.0)
        vectors, spent = self._series(vectors, fractions)
        if not counts.any():
            return vectors, spent
        vectors, more = self._powers.apply(vectors, counts)
        return vectors, spent + more

    @cached_property
    def _powers(self) -> Powers:
        return Powers(*self._series(np.eye(self._size), np.ones(self._size)))

    def _series(self, vectors: Floats, fractions: Floats) -> tuple[Floats, Floats]:
        batch = max(1, _BATCH_NUMBERS // self._size)
        parts = [
            self._poisson_series(vectors[first : first + batch], fractions[first : first + batch])
            for first in range(0, len(vectors), batch)
        ]
        return np.vstack([ends for ends, _ in parts]), np.vstack([spent for _, spent in parts])

    def _poisson_series(self, vectors: Floats, fractions: Floats) -> tuple[Floats, Floats]:
        """Advance by at most one step, adding terms until they change no component, however small."""
        term = np.ascontiguousarray(vectors.T) * np.exp(-fractions)
        total = term.copy()
        # Given k moves, the time is shared evenly among the k + 1 vectors passed through.
        passed = self._members @ term
        spent = passed.copy()
        for k in itertools.count(1):
            term = self._moves @ term
            term *= fractions / k
            total += term
            passed = passed * (fractions / k) + self._members @ term
            spent += passed / (k + 1)
            if k % 4 == 0:
                check_time()
                term[term < UNDERFLOW] = 0.0
                if np.all(term <= 1e-17 * total) and np.all(passed <= 1e-16 * spent + UNDERFLOW):
                    break
        return total.T, (spent * (fractions * self._step)).T


class Path(NamedTuple):
    """The chain from one start."""

    flow: MatrixExponential
    start: Floats

    def observe(self, times: Floats) -> tuple[Floats, Floats]:
        return self.flow.observe(self.start[None], np.zeros(len(times), dtype=np.int64), times)
