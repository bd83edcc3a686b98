"""Minimal cut sets, held in a zero-suppressed BDD (ZBDD): counted and ranked, never enumerated.

With NOT or XOR, a cut set brings the system down while all the other rows work.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from sdfxl.engines.boolean import zbdd_kernels as kernels
from sdfxl.engines.boolean.bdd import bdd_of
from sdfxl.engines.boolean.bdd_apply import DIFFERENCE, WITHOUT, Ints
from sdfxl.engines.boolean.bdd_manager import instructions
from sdfxl.engines.boolean.modular_bdd import FIRST_ROW, ModularBDD
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic, remembered

_COST_GRAIN = 2.0**-36
"""Costs are multiples of this, so that their sums are exact and equal products tie."""
_COST_OF_ZERO = 1024.0


@remembered
def zbdd_of(logic: Logic) -> ModularBDD:
    """Rauzy's rule: the minimal sets with a variable are those of high that hold no set of low.

    In monotone logic such a set can only hold itself, which is quicker to find.
    """
    modular = bdd_of(logic).modular
    variable, low, high = modular.inner
    result = modular.result_literals()
    program = instructions(result[high], result[low], variable, result[low])
    return modular.converted(program, operation=DIFFERENCE if logic.is_monotone else WITHOUT)


def weighted_sum(sets: ModularBDD, weights: Floats) -> tuple[float, Floats]:
    """The sum over all sets of the product of their rows' weights, and its derivative by each weight."""
    sums, slopes = np.zeros((2, len(sets.nodes)))
    sums[1], sums[FIRST_ROW : sets.first_node] = 1.0, weights
    kernels.sum_sets(sets.nodes, sets.source, sets.first_node, int(sets.roots[0]), sums, slopes)
    return float(sums[sets.roots[0]]), slopes[FIRST_ROW : sets.first_node]


def most_probable(sets: ModularBDD, chances: Floats, orders: Floats, limit: int) -> Iterator[Ints]:
    """The rows of the first `limit` sets, by falling product of `chances`, then rising sum of `orders`.

    A set is the best path through the diagram but for a few detours. Each one found offers two more:
    with one detour added after its last, and with its last detour replaced by the next best.
    """
    best, regret = np.zeros((2, len(sets.nodes), 3))
    best[0, 0], best[FIRST_ROW : sets.first_node] = math.inf, _costs(chances, orders)
    takes = np.zeros(len(sets.nodes), np.bool_)
    kernels.cheapest_sets(sets.nodes, sets.source, sets.first_node, best, regret, takes)
    root = int(sets.roots[0])
    if best[root, 0] == math.inf:
        return
    possible = sets.first_node + np.flatnonzero(regret[sets.first_node :, 0] < math.inf)
    by_regret = possible[np.lexsort(regret[possible].T[::-1])]
    rank = np.full(len(sets.nodes), len(by_regret), np.int32)
    rank[by_regret] = np.arange(len(by_regret))
    pending, path = np.empty((2, 2 * len(sets.source) + 2), np.int32)
    queue: list[tuple[list[float], list[int], Floats, Ints]] = []

    def offer(detours: list[int], cost: Floats, options: Ints) -> None:
        if len(options):
            node = int(by_regret[options[0]])
            heapq.heappush(queue, ((cost + regret[node]).tolist(), [*detours, node], cost, options[1:]))

    detours: list[int] = []
    cost = np.zeros(3)
    for wanted in range(limit - 1, -1, -1):
        check_time()
        takes[detours] ^= True
        met = path[: kernels.walk(sets.nodes, sets.source, sets.first_node, root, takes, pending, path)]
        takes[detours] ^= True
        yield np.sort(met[met < sets.first_node]) - FIRST_ROW
        options = rank[met[np.argmax(met == detours[-1]) + 1 :] if detours else met]
        offer(detours, cost, _least(options[options < len(by_regret)], wanted))
        if not queue:
            return
        total, detours, base, others = heapq.heappop(queue)
        offer(detours[:-1], base, others)
        cost = np.array(total)


def _least(values: Ints, count: int) -> Ints:
    return np.sort(np.partition(values, count)[:count] if count < len(values) else values)


def _costs(chances: Floats, orders: Floats) -> Floats:
    """The last cost prefers early rows: as a dictionary does for up to 40 rows, and roughly beyond."""
    with np.errstate(divide="ignore"):
        surprise = np.clip(-np.log(chances), 0.0, _COST_OF_ZERO)
    earliness = np.exp2(-np.arange(len(chances)) * min(1.0, 40 / len(chances)))
    return np.stack([np.round(surprise / _COST_GRAIN) * _COST_GRAIN, orders, -earliness], axis=1)
