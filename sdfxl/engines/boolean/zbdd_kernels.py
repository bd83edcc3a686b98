"""Compiled passes over a ZBDD. A node holds its low sets, and its high sets with its variable."""

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.boolean.bdd_apply import Floats, Ints
from sdfxl.engines.jit import kernel


@kernel()
def sum_sets(nodes: Ints, source: Ints, first: int, root: int, sums: Floats, slopes: Floats) -> None:
    """From the rows' weights in `sums`, the sum over each node's sets of their products, and the
    derivative of the root's sum by each. `slopes` starts as zeros.
    """
    for node in range(first, len(nodes)):
        weight, low, high = sums[source[nodes[node, 0]]], nodes[node, 1], nodes[node, 2]
        sums[node] = sums[low] + (weight * sums[high] if weight and sums[high] else 0.0)
    slopes[root] = 1.0
    for node in range(root, first - 1, -1):
        test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
        slopes[low] += slopes[node]
        slopes[high] += slopes[node] * sums[test]
        slopes[test] += slopes[node] * sums[high]


@kernel()
def cheapest_sets(
    nodes: Ints, source: Ints, first: int, best: Floats, regret: Floats, takes: NDArray[np.bool_]
) -> None:
    """From the rows' costs in `best`: each node's least cost, whether that takes its variable, and how
    much more the other choice costs. A cost is a line of numbers, compared from the left.
    """
    width = best.shape[1]
    for node in range(first, len(nodes)):
        test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
        for key in range(width):
            cost = best[test, key] + best[high, key]
            if cost != best[low, key] or cost == np.inf:
                takes[node] = cost < best[low, key]
                break
        for key in range(width):
            taken, left = best[test, key] + best[high, key], best[low, key]
            best[node, key] = taken if takes[node] else left
            regret[node, key] = left - taken if takes[node] else taken - left


@kernel()
def walk(
    nodes: Ints, source: Ints, first: int, root: int, takes: NDArray[np.bool_], pending: Ints, path: Ints
) -> int:
    """Write in `path` the nodes and rows that these choices meet, and return how many."""
    pending[0], waiting, length = root, 1, 0
    while waiting:
        waiting -= 1
        node = pending[waiting]
        while node > 1:
            path[length] = node
            length += 1
            if node < first:
                break
            if takes[node]:
                pending[waiting] = nodes[node, 2]
                waiting += 1
                node = source[nodes[node, 0]]
            else:
                node = nodes[node, 1]
    return length
