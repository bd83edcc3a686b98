"""Finite state projection: a large chain without the states that are too unlikely to matter.

Their place is taken by one absorbing state. Its probability bounds the error of every other, so
the choice of states here is only a guess, and the answer is checked afterwards.
"""

import numpy as np
from scipy.sparse import csr_array

from sdfxl.engines.markov.graph import Graph, Indices, Mask, with_exit_state
from sdfxl.laws import Floats
from sdfxl.limits import check_time

TOLERANCE = 1e-10
"""The share of the least likely class that may be lost."""
_MARGIN = 1e-2
_SCOUTED_JUMPS = 24


def is_worth_trying(graph: Graph, horizon: float) -> bool:
    steps = float(graph.exits.max()) * horizon
    return graph.size > 2000 and steps > 4 * _SCOUTED_JUMPS and steps * graph.rates.nnz > 5e7


def likely_part(
    graph: Graph, start: Floats, classes: Indices, horizon: float
) -> tuple[Indices, csr_array] | None:
    """The states to keep and their rates, with the absorbing state last; None if most would be kept."""
    stays = 1 / (graph.exits + 1 / horizon)
    visits, arrivals = start.copy(), start
    for _ in range(_SCOUTED_JUMPS):
        check_time()
        arrivals = graph.inflows @ (arrivals * stays)
        visits += arrivals
    spent = visits * stays
    rarest = min(np.bincount(classes, spent)[np.bincount(classes) > 0].min(), spent[graph.exits > 0].sum())
    order = np.argsort(visits)
    is_kept = np.ones(graph.size, dtype=np.bool_)
    is_kept[order[np.cumsum(visits[order]) < _MARGIN * TOLERANCE * rarest / horizon]] = False
    is_kept |= start > 0
    if is_kept.sum() > graph.size / 2:
        return None
    return np.flatnonzero(is_kept), with_exit_state(graph.rates, is_kept, np.zeros(is_kept.sum()))


def is_accurate(probabilities: Floats, filled: Indices) -> Mask:
    """For each row, whether the last column, what was lost, is nothing beside each class with states."""
    return probabilities[:, -1] <= TOLERANCE * probabilities[:, filled].min(axis=1)
