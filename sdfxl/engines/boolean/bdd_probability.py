"""Shannon decomposition over a modular BDD. `values[node]` holds the probabilities of (true, false).

Many cases come as `sides`, of shape (2, rows, cases): that each row has failed, then that it works.
"""

import numpy as np

from sdfxl.engines.boolean.bdd_apply import Floats, Ints
from sdfxl.engines.jit import kernel

_LANES = 32


@kernel()
def evaluate(nodes: Ints, source: Ints, first: int, values: Floats) -> None:
    """Fill in the values from node `first` on, by sums of products alone."""
    for node in range(first, len(nodes)):
        test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
        failed, works = values[test, 0], values[test, 1]
        values[node, 0] = failed * values[high, 0] + works * values[low, 0]
        values[node, 1] = failed * values[high, 1] + works * values[low, 1]


@kernel(inline="always")
def evaluate_case(nodes: Ints, source: Ints, sides: Floats, case: int, values: Floats) -> None:
    values[0, 0], values[0, 1], values[1, 0], values[1, 1] = 0.0, 1.0, 1.0, 0.0
    for row in range(sides.shape[1]):
        values[2 + row, 0], values[2 + row, 1] = sides[0, row, case], sides[1, row, case]
    evaluate(nodes, source, 2 + sides.shape[1], values)


@kernel()
def root_probabilities(nodes: Ints, source: Ints, roots: Ints, sides: Floats, has_room: bool) -> Floats:
    """(roots, 2, cases): that each is false, then that it is true. `has_room` is for the memory of lanes."""
    if has_room and sides.shape[2] >= _LANES:
        results = _in_lanes(nodes, source, roots, sides)
    else:
        values, results = np.empty((len(nodes), 2)), np.empty((len(roots), 2, sides.shape[2]))
        for case in range(sides.shape[2]):
            evaluate_case(nodes, source, sides, case, values)
            for at, root in enumerate(roots):
                results[at, 0, case], results[at, 1, case] = values[root, 0], values[root, 1]
    # The larger of the two is known best from the smaller.
    for at, case in np.ndindex(len(roots), sides.shape[2]):
        failed, works = results[at, 0, case], results[at, 1, case]
        results[at, 0, case] = 1 - failed if failed < 0.25 else works
        results[at, 1, case] = 1 - works if works < 0.25 else failed
    return results


@kernel()
def _in_lanes(nodes: Ints, source: Ints, roots: Ints, sides: Floats) -> Floats:
    """The values (roots, 2, cases), from cases side by side, which the processor takes as vectors."""
    _, rows, cases = sides.shape
    values, results = np.empty((2, len(nodes), _LANES)), np.empty((len(roots), 2, cases))
    values[0, 0], values[0, 1], values[1, 0], values[1, 1] = 0.0, 1.0, 1.0, 0.0
    for start in range(0, cases, _LANES):
        width = min(_LANES, cases - start)
        for side, row in np.ndindex(2, rows):
            for lane in range(width):
                values[side, 2 + row, lane] = sides[side, row, start + lane]
        for node in range(2 + rows, len(nodes)):
            test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
            failed, works = values[0, test], values[1, test]
            for side in range(2):
                own, if_failed, if_works = values[side, node], values[side, high], values[side, low]
                for lane in range(len(own)):
                    own[lane] = failed[lane] * if_failed[lane] + works[lane] * if_works[lane]
        for at, side, lane in np.ndindex(len(roots), 2, width):
            results[at, side, start + lane] = values[side, roots[at], lane]
    return results


@kernel()
def criticality(
    nodes: Ints, source: Ints, root: int, differences: Ints, doubtful: Ints, sides: Floats, results: Floats
) -> None:
    """For each case and row, the probabilities that its failure turns the root true, and turns it false;
    then, as one more row of `results`, the root's own value.

    `differences[node]` gives the nodes of "high and not low" and "low and not high". Where it is -1, high and
    low are subtracted instead, and the variable is marked `doubtful` if that lost too many digits.
    """
    _, rows, cases = sides.shape
    values, weights = np.empty((len(nodes), 2)), np.empty((len(differences), 3))
    for case in range(cases):
        evaluate_case(nodes, source, sides, case, values)
        for node in range(len(weights)):
            weights[node, 0] = weights[node, 1] = weights[node, 2] = 0.0
        weights[root, 0] = 1.0
        for node in range(root, rows + 1, -1):
            test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
            along, against = weights[node, 0], weights[node, 1]
            if differences[node, 0] >= 0:
                gain, loss = values[differences[node, 0], 0], values[differences[node, 1], 0]
            else:
                side = 0 if values[high, 0] + values[low, 0] <= 1 else 1
                change = (values[high, side] - values[low, side]) * (1 - 2 * side)
                gain, loss = max(change, 0.0), max(-change, 0.0)
                weights[test, 2] += (along + against) * (values[high, side] + values[low, side])
            weights[test, 0] += along * gain + against * loss
            weights[test, 1] += along * loss + against * gain
            for way in range(2):
                weights[high, way] += weights[node, way] * values[test, 0]
                weights[low, way] += weights[node, way] * values[test, 1]
        for variable in range(len(source)):
            test = source[variable]
            if test > 1 and weights[test, 2] > 1e4 * abs(weights[test, 0] - weights[test, 1]):
                doubtful[variable] = 1
        for row in range(rows):
            results[case, row, 0], results[case, row, 1] = weights[2 + row, 0], weights[2 + row, 1]
        results[case, -1, 0], results[case, -1, 1] = values[root, 0], values[root, 1]


@kernel()
def condition(nodes: Ints, source: Ints, first_variables: Ints, first_nodes: Ints, values: Floats) -> Floats:
    """For one case, the probability of [variable, its state, its module's state]; state 0 is true.

    Each is a sum over the paths that test the variable and those that skip it, which a segment tree
    adds up with no subtraction.
    """
    count = len(source)
    reach, skipped, given = np.zeros(len(nodes)), np.zeros((2 * count, 2)), np.zeros((count, 2, 2))
    for module in range(len(first_nodes) - 1):
        end, root = first_variables[module + 1], first_nodes[module + 1] - 1
        if root < first_nodes[module]:  # it never fails, and node 0 says so
            root = 0
        reach[root] = 1.0
        _skip(skipped, first_variables[module], min(nodes[root, 0], end), values[root, 0], values[root, 1])
        for node in range(root, first_nodes[module] - 1, -1):
            variable = nodes[node, 0]
            for state in range(2):
                child = nodes[node, 2 - state]
                flow = reach[node] * values[source[variable], state]
                reach[child] += flow
                given[variable, state, 0] += reach[node] * values[child, 0]
                given[variable, state, 1] += reach[node] * values[child, 1]
                stop = min(nodes[child, 0], end)
                _skip(skipped, variable + 1, stop, flow * values[child, 0], flow * values[child, 1])
    for variable in range(count):
        span = count + variable
        while span:
            for state in range(2):
                given[variable, state, 0] += skipped[span, 0]
                given[variable, state, 1] += skipped[span, 1]
            span >>= 1
    return given


@kernel()
def _skip(tree: Floats, start: int, stop: int, true: float, false: float) -> None:
    start, stop = start + len(tree) // 2, stop + len(tree) // 2
    while start < stop:
        if start & 1:
            tree[start, 0] += true
            tree[start, 1] += false
        if stop & 1:
            tree[stop - 1, 0] += true
            tree[stop - 1, 1] += false
        start, stop = (start + 1) >> 1, stop >> 1
