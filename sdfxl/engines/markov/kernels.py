"""The compiled loops over the transitions of a large chain, listed by the state that they enter."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sdfxl.engines.jit import kernel
from sdfxl.engines.markov.graph import UNDERFLOW
from sdfxl.laws import Floats

Unsigned = NDArray[np.uint32]
Transitions = tuple[Unsigned, Unsigned, Floats]
Share = tuple[Transitions, Floats, float, Unsigned, int, int]
"""A uniformised chain's transitions, chances of staying, step and classes; then one thread's states."""


def unsigned(indices: NDArray[np.integer]) -> Unsigned:
    """Indices that the compiled code need not test for being negative."""
    return np.ascontiguousarray(indices, dtype=np.int32).view(np.uint32)


def transitions_of(inflows: csr_array) -> Transitions:
    return unsigned(inflows.indptr), unsigned(inflows.indices), inflows.data


@kernel(fastmath={"reassoc", "contract"}, inline="always")
def _inflow(starts: Unsigned, sources: Unsigned, rates: Floats, vector: Floats, state: int) -> float:
    total = 0.0
    for entry in range(np.uint64(starts[state]), np.uint64(starts[state + 1])):
        total += rates[entry] * vector[sources[entry]]
    return total


@kernel()
def sweep(transitions: Transitions, stays: Floats, supply: Floats, vector: Floats) -> None:
    """Gauss-Seidel, forwards and then backwards: each state holds what enters it during its mean stay.

    The `supply` enters beside the transitions, and may be negative.
    """
    starts, sources, rates = transitions
    size = len(vector)
    for visit in range(2 * size - 1):
        state = visit if visit < size else 2 * size - 2 - visit
        value = (supply[state] + _inflow(starts, sources, rates, vector, state)) * stays[state]
        vector[state] = value if abs(value) > UNDERFLOW else 0.0


@kernel()
def step(share: Share, before: Floats, after: Floats, weights: Floats, mixture: Floats, sums: Floats) -> None:
    """One step of the uniformised chain for each weight, on one share of its states.

    `before` and `after` swap roles at each step. The vector that step k starts from is added, by class,
    to `sums[k]`, and with its weight to `mixture`.
    """
    (starts, sources, rates), stays, duration, classes, first, end = share
    for k in range(len(weights)):
        weight, by_class = weights[k], sums[k]
        for state in range(first, end):
            held = before[state]
            by_class[classes[state]] += held
            if weight > 0.0:
                mixture[state] += weight * held
            value = stays[state] * held + duration * _inflow(starts, sources, rates, before, state)
            after[state] = value if value > UNDERFLOW else 0.0
        before, after = after, before
