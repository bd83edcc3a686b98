"""GTH elimination (Grassmann, Taksar and Heyman): the stationary law of an irreducible chain.

The rate out of a state is always the sum of its transitions, so nothing is ever subtracted and
every probability keeps its relative accuracy, however small it is.
"""

import numpy as np
from scipy.sparse import csr_array

from sdfxl.engines.markov.graph import UNDERFLOW, Mask, without_loops
from sdfxl.laws import Floats
from sdfxl.limits import check_time

MAX_DENSE_STATES = 8000
_ALWAYS_DENSE = 200
_PANEL = 128
_ROWS_AT_ONCE = 256
_LONGEST_STAY = 1e200
"""A state that holds the chain this long must be the last removed, or ratios would overflow."""


class _TrapError(Exception):
    """The state that is its argument holds the chain for too long."""


def gth(rates: csr_array) -> Floats | None:
    """The stationary probabilities, or None if the matrix fills up or the ratios leave the floats' range."""
    rates = rates / rates.data.max()
    rounds: list[tuple[Mask, csr_array]] = []
    most_entries, work_left = max(8_000_000, 2 * rates.nnz), max(300_000_000, 10 * rates.nnz)
    while (size := rates.shape[0]) > _ALWAYS_DENSE and rates.nnz < 0.1 * size * size:
        check_time()
        exits = rates @ np.ones(size)
        removed = _cheap_independent_states(rates, exits)
        work_left -= rates.nnz
        # A dense pass removes a state for size**2 quick operations; a sparse round costs 3,000 an entry.
        dense_is_quicker = size <= MAX_DENSE_STATES and removed.sum() * size * size < 3000 * rates.nnz
        if dense_is_quicker or not removed.any() or rates.nnz > most_entries or work_left < 0:
            break
        kept_rows = rates[~removed]
        stays = kept_rows[:, removed]
        stays.data /= exits[removed][stays.indices]
        rounds.append((removed, stays))
        rates = without_loops(kept_rows[:, ~removed] + stays @ rates[removed][:, ~removed])
    if rates.shape[0] > MAX_DENSE_STATES or (weights := _dense(rates)) is None:
        return None
    for removed, stays in reversed(rounds):
        kept, weights = weights, np.empty(len(removed))
        weights[~removed], weights[removed] = kept, kept @ stays
        weights /= weights.max()
    return weights / weights.sum()


def _cheap_independent_states(rates: csr_array, exits: Floats) -> Mask:
    """States with no transition between them, each of which adds fewer entries than its neighbours would."""
    size, entries = rates.shape[0], rates.tocoo()
    cost = np.diff(rates.indptr) * np.bincount(entries.col, minlength=size)
    cost = np.where(exits * _LONGEST_STAY > 1, cost + np.random.default_rng(size).random(size), np.inf)
    chosen = cost < 1 + min(4 * cost.min(), np.quantile(cost, 0.5, method="lower")) + 4
    chosen[np.where(cost[entries.row] > cost[entries.col], entries.row, entries.col)] = False
    return chosen


def _dense(rates: csr_array) -> Floats | None:
    size = rates.shape[0]
    last, tried = int(np.argmin(rates @ np.ones(size))), set[int]()
    while last not in tried and len(tried) < 8:
        tried.add(last)
        order = np.append(np.delete(np.arange(size), last), last)
        try:
            weights = _by_panels((rates[order][:, order]).toarray())
        except _TrapError as trap:
            last = int(order[trap.args[0]])
        else:
            return weights[np.argsort(order)]
    return None


def _by_panels(matrix: Floats) -> Floats:
    """Remove all states but the last, a panel at a time so that matrix products do the work."""
    size = len(matrix)
    panels = [(first, min(first + _PANEL, size - 1)) for first in range(0, size - 1, _PANEL)]
    for first, end in panels:
        check_time()
        panel = slice(first, end)
        stays = _stay_times(matrix[panel, panel], matrix[panel, end:].sum(axis=1), first)
        matrix[panel, panel] = stays
        leaves = stays @ matrix[panel, end:]
        leaves[leaves < UNDERFLOW] = 0.0
        for row in range(end, size, _ROWS_AT_ONCE):
            rows = slice(row, row + _ROWS_AT_ONCE)
            matrix[rows, end:] += matrix[rows, panel] @ leaves
    weights = np.zeros(size)
    weights[-1] = 1.0
    for first, end in reversed(panels):
        weights[first:end] = weights[end:] @ matrix[end:, first:end] @ matrix[first:end, first:end]
        weights /= weights.max()
    return weights


def _stay_times(inside: Floats, outward: Floats, first: int) -> Floats:
    """Mean time spent in each state of a panel (column) before it is left, from each (row)."""
    size = len(inside)
    work = np.hstack([inside, outward[:, None], np.eye(size)])
    for k in range(size):
        row = work[k, k + 1 :]
        pivot = row[: size - k].sum()
        if row.max() >= pivot * _LONGEST_STAY:
            raise _TrapError(first + k)
        row /= pivot
        work[k, k] = 0.0
        work[:, k + 1 :] += work[:, k, None] * row
    return work[:, size + 1 :]
