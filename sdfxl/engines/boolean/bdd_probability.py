"""Shannon decomposition over a modular BDD. `values[node]` holds the probabilities of (true, false)."""

from sdfxl.engines.boolean.bdd_apply import Floats, Ints
from sdfxl.engines.jit import kernel


@kernel()
def evaluate(nodes: Ints, source: Ints, first: int, values: Floats) -> None:
    """Fill in the values from node `first` on, by sums of products alone."""
    for node in range(first, len(nodes)):
        test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
        failed, works = values[test, 0], values[test, 1]
        values[node, 0] = failed * values[high, 0] + works * values[low, 0]
        values[node, 1] = failed * values[high, 1] + works * values[low, 1]


@kernel()
def evaluate_cases(
    nodes: Ints, source: Ints, roots: Ints, cases: Floats, values: Floats, results: Floats
) -> None:
    """`cases[case, row]` and `results[case, root]` are pairs, like the values."""
    for case in range(len(cases)):
        for row in range(cases.shape[1]):
            values[2 + row, 0], values[2 + row, 1] = cases[case, row, 0], cases[case, row, 1]
        evaluate(nodes, source, 2 + cases.shape[1], values)
        for at in range(len(roots)):
            # The larger of the two is known best from the smaller.
            failed, works = values[roots[at], 0], values[roots[at], 1]
            results[case, at, 0] = 1 - works if works < 0.25 else failed
            results[case, at, 1] = 1 - failed if failed < 0.25 else works


@kernel()
def criticality_cases(
    nodes: Ints,
    source: Ints,
    root: int,
    differences: Ints,
    cases: Floats,
    values: Floats,
    weights: Floats,
    doubtful: Ints,
    results: Floats,
) -> None:
    """For each row, the probabilities that its failure turns the root true, and turns it false; then, as
    one more row of `results`, the root's own value.

    `differences[node]` gives the nodes of "high and not low" and "low and not high". Where it is -1, high and
    low are subtracted instead, and the variable is marked `doubtful` if that lost too many digits.
    """
    first = 2 + cases.shape[1]
    for case in range(len(cases)):
        for row in range(cases.shape[1]):
            values[2 + row, 0], values[2 + row, 1] = cases[case, row, 0], cases[case, row, 1]
        evaluate(nodes, source, first, values)
        for node in range(len(weights)):
            weights[node, 0] = weights[node, 1] = weights[node, 2] = 0.0
        weights[root, 0] = 1.0
        for node in range(root, first - 1, -1):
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
        for row in range(cases.shape[1]):
            results[case, row, 0], results[case, row, 1] = weights[2 + row, 0], weights[2 + row, 1]
        results[case, -1, 0], results[case, -1, 1] = values[root, 0], values[root, 1]


@kernel()
def condition(
    nodes: Ints,
    source: Ints,
    first_variables: Ints,
    first_nodes: Ints,
    values: Floats,
    reach: Floats,
    skipped: Floats,
    given: Floats,
) -> None:
    """`given[variable]`: that its own module is (true, false) if it is true, then the same if it is false.

    Each is a sum over the paths that test the variable and those that skip it, which a segment tree
    adds up with no subtraction. `reach`, `skipped` (twice the variables) and `given` start as zeros.
    """
    count = len(source)
    for module in range(len(first_nodes) - 1):
        end, root = first_variables[module + 1], first_nodes[module + 1] - 1
        if root < first_nodes[module]:
            _skip(skipped, count + first_variables[module], count + end, 0.0, 1.0)
            continue
        reach[root] = 1.0
        _skip(
            skipped, count + first_variables[module], count + nodes[root, 0], values[root, 0], values[root, 1]
        )
        for node in range(root, first_nodes[module] - 1, -1):
            variable = nodes[node, 0]
            for state in range(2):
                child = nodes[node, 2 - state]
                flow = reach[node] * values[source[variable], state]
                reach[child] += flow
                given[variable, 2 * state] += reach[node] * values[child, 0]
                given[variable, 2 * state + 1] += reach[node] * values[child, 1]
                stop = count + min(nodes[child, 0], end)
                _skip(skipped, count + variable + 1, stop, flow * values[child, 0], flow * values[child, 1])
    for variable in range(count):
        span = count + variable
        while span:
            for column in range(4):
                given[variable, column] += skipped[span, column & 1]
            span >>= 1


@kernel()
def _skip(tree: Floats, start: int, stop: int, true: float, false: float) -> None:
    while start < stop:
        if start & 1:
            tree[start, 0] += true
            tree[start, 1] += false
        if stop & 1:
            tree[stop - 1, 0] += true
            tree[stop - 1, 1] += false
        start, stop = (start + 1) >> 1, stop >> 1
