"""The long run of any chain, and the time that it spends in the states that it leaves for good."""

import numpy as np

from sdfxl.engines.markov.graph import Graph, with_exit_state
from sdfxl.engines.markov.gth import gth
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time

_RAREST_EXIT = 1e-250


def _solve(graph: Graph) -> Floats | None:
    if graph.size <= graph.direct:
        return gth(graph.rates)
    from sdfxl.engines.markov.gauss_seidel import gauss_seidel  # small chains never wait for numba

    found, is_thin = gauss_seidel(graph, 100), graph.rates.nnz < 4.5 * graph.size
    if found is None and is_thin:
        found = gth(graph.rates)
    if found is None:
        found = gauss_seidel(graph, min(max(200, 200_000_000 // graph.rates.nnz), 2000), aggregates=True)
    if found is None and not is_thin:
        found = gth(graph.rates)
    return gauss_seidel(graph, min(50_000, 10**10 // graph.rates.nnz)) if found is None else found


def stationary(graph: Graph) -> Floats:
    """The long-run probabilities of an irreducible chain."""
    if (found := _solve(graph)) is None:
        raise LimitError(
            "the long run of this chain of {size:,} states did not converge, since parts of it trade "
            "probability too slowly; merge states, ask for a finite time, or simulate (MC_ functions)",
            size=graph.size,
        )
    return found


def limit(graph: Graph, start: Floats) -> Floats:
    """The long-run probabilities from `start`, which leads to every state."""
    closed = graph.closed
    states, result = np.flatnonzero(closed >= 0), np.zeros(graph.size)
    # With one closed class, the way there does not matter.
    arrivals = start + stay_times(graph, start) @ graph.rates if closed.max() else np.ones(graph.size)
    masses, sizes = np.bincount(closed[states], arrivals[states]), np.bincount(closed[states])
    result[states] = (masses / masses.sum())[closed[states]]
    ends, by_class = np.cumsum(sizes), states[np.argsort(closed[states], kind="stable")]
    for number in np.flatnonzero(sizes > 1):
        check_time()
        members = by_class[ends[number] - sizes[number] : ends[number]]
        result[members] *= stationary(graph.among(members))
    return result


def stay_times(graph: Graph, start: Floats) -> Floats:
    """Mean time ever spent in each transient state, and 0 for the others. `start` leads to every state.

    Sending the chain back to its start whenever it leaves makes it irreducible. However rare leaving
    is, the times are then ratios of stationary probabilities, and as accurate as those.
    """
    is_transient = graph.closed < 0
    states, times = np.flatnonzero(is_transient), np.zeros(graph.size)
    if not len(states):
        return times
    mass, restart_rate = start[states].sum(), graph.exits.max()
    restarted = with_exit_state(graph.rates, is_transient, start[states] / mass * restart_rate)
    shares = stationary(Graph(restarted, graph.direct))
    if shares[-1] < _RAREST_EXIT:
        raise LimitError(
            "the chain takes more than 1E+250 times its shortest mean time to leave its first states, "
            "which is past what can be computed; ask for a finite time"
        )
    times[states] = shares[:-1] / shares[-1] * (mass / restart_rate)
    return times
