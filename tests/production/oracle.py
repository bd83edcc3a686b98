"""Flows by enumeration and by scipy's maximum flow. Nothing here uses the product's own model."""

import itertools
import math
from collections import defaultdict

from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

HEADER = ["Name", "Capacity", "Count", "Needed", "Redundancy", "Probability"]
_HUGE = 10**6


def random_row(draw, name, limited=True):
    count = draw.choice([1, 1, 1, 2, 3])
    is_series = count > 1 and draw.random() < 0.3
    needed = None if is_series else draw.randint(1, count)
    capacity = draw.choice([10, 20, 25, 40]) if limited else None
    return [name, capacity, count, needed, "series" if is_series else None, draw.uniform(0.05, 0.4)]


def row_states(row):
    """(works, flow), with its probability."""
    _, capacity, count, needed, series, q = row
    states = defaultdict(float)
    for units in itertools.product((0, 1), repeat=count):
        works = sum(units) >= (needed or count)
        flow = math.inf if capacity is None else capacity * (1 if series else sum(units))
        states[works, flow if works else 0] += math.prod(1 - q if up else q for up in units)
    return states.items()


def law_of(rows, flow):
    law = defaultdict(float)
    for states in itertools.product(*map(row_states, rows)):
        named = {row[0]: state for row, (state, _) in zip(rows, states, strict=True)}
        law[flow(named)] += math.prod(chance for _, chance in states)
    return dict(law)


def random_tree(draw, names, shared):
    """Text, and its (works, flow). Each of `names` is used once, and the `shared` ones at will."""
    if len(names) == 1:
        parts = [(name, lambda states, name=name: states[name]) for name in (names[0], draw.choice(shared))]
        return parts[0] if draw.random() < 0.5 else _gate(0, parts)
    cuts = sorted(draw.sample(range(1, len(names)), min(draw.randint(1, 2), len(names) - 1)))
    parts = [random_tree(draw, names[a:b], shared) for a, b in itertools.pairwise([0, *cuts, len(names)])]
    return _gate(draw.randint(0, len(parts)), parts)


def _gate(k, parts):
    texts = [text for text, _ in parts]

    def value(states):
        works, flows = zip(*(part(states) for _, part in parts), strict=True)
        if k == 0:
            return all(works), min(flows)
        return (True, sum(flows)) if sum(works) >= k else (False, 0)

    return f"({' * '.join(texts)})" if k == 0 else f"KOFN({k}; {'; '.join(texts)})", value


def network_flow(links, states):
    inlet = {"OUT": 1} | {name: 2 * index + 2 for index, name in enumerate(states)}
    outlet = {"IN": 0} | {name: inlet[name] + 1 for name in states}
    arcs = [(outlet[start], inlet[end], _HUGE) for start, end in links]
    arcs += [(inlet[name], outlet[name], int(min(flow, _HUGE))) for name, (_, flow) in states.items()]
    starts, ends, sizes = zip(*arcs, strict=True)
    graph = csr_array((sizes, (starts, ends)), shape=(2 * len(states) + 2,) * 2, dtype="int32")
    return maximum_flow(graph, 0, 1).flow_value
