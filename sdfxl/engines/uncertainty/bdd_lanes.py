"""Shannon decomposition of many cases side by side, which the processor takes as vectors."""

import numpy as np

from sdfxl.engines.boolean.bdd_apply import Floats, Ints
from sdfxl.engines.jit import kernel

LANES = 32
MAX_NODES = 100_000
"""Beyond, the lanes would take more memory than they are worth."""


@kernel()
def top_probabilities(nodes: Ints, source: Ints, root: int, sides: Floats) -> Floats:
    """(cases, 2) from (2, cases, rows), each as (works, failed). Nodes 0 and 1 are false and true."""
    _, cases, rows = sides.shape
    failed, works = np.zeros((len(nodes), LANES)), np.zeros((len(nodes), LANES))
    works[0, :], failed[1, :] = 1.0, 1.0
    results = np.empty((cases, 2))
    for start in range(0, cases, LANES):
        width = min(LANES, cases - start)
        for lane in range(width):
            for row in range(rows):
                works[2 + row, lane] = sides[0, start + lane, row]
                failed[2 + row, lane] = sides[1, start + lane, row]
        for node in range(2 + rows, len(nodes)):
            test, low, high = source[nodes[node, 0]], nodes[node, 1], nodes[node, 2]
            down, up = failed[test], works[test]
            for values in (failed, works):
                own, if_up, if_down = values[node], values[low], values[high]
                for lane in range(len(own)):
                    own[lane] = down[lane] * if_down[lane] + up[lane] * if_up[lane]
        for lane in range(width):
            results[start + lane, 0] = min(works[root, lane], 1.0)
            results[start + lane, 1] = min(failed[root, lane], 1.0)
    return results
