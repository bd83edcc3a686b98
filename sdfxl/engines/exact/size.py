"""A number of states that a chain is sure to reach, so that a hopeless search is never begun."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sdfxl.engines.exact.groups import node_values, pools_of
from sdfxl.engines.exact.symmetry import Twins, order_matters
from sdfxl.model import Component, Logic, System

_MOST_TRIES = 2000


def surely_exceeds(system: System, twins: Twins, limit: int, must_hold: Logic | None) -> bool:
    """The chain of these rows has more states than that; counting only those where `must_hold` is true."""
    most = math.log(limit) + 1e-9
    if must_hold is None and _free_states(system, twins) > most:
        return True
    return _failures_in_turn(system, twins, must_hold, most) > most


def _wears_out(row: Component) -> bool:
    """A running unit can fail, and stays failed for a while."""
    lasts = row.test_every is not None or not row.is_restored_at_once
    certain = row.start_failure == 1 or row.complement == 0
    return bool(row.constant_rate and row.use) and row.degradation_rate != 0 and lasts and not certain


def _fails_freely(row: Component) -> bool:
    """Any number of its units can be failed, whatever the other rows do."""
    if row.life is None:
        return row.probability > 0 and row.complement > 0
    return _wears_out(row) and (row.off_when is None or row.dormant_rate > 0)


def _log_ways(system: System, rows: Sequence[int]) -> float:
    row = system.components[rows[0]]
    distinct = order_matters(rows[0], row) and (row.dormant_rate or row.repair is not None)
    return row.count * math.log(2) if distinct and not pools_of(row) else math.log(row.count * len(rows) + 1)


def _free_states(system: System, twins: Twins) -> float:
    """The logarithm of the states that the rows that fail freely can reach, each pool apart from the rest."""
    alone, queued = 0.0, defaultdict(list)
    for rows in twins:
        row = system.components[rows[0]]
        if _fails_freely(row) and row.test_every is None and len(pools := pools_of(row)) == 1:
            queued[pools[0]].append(row.count * len(rows))
        elif _fails_freely(row):
            alone += _log_ways(system, rows)
    return alone + sum(_log_queues(system, *pool, counts) for pool, counts in queued.items())


def _log_queues(system: System, column: str, pool: int, counts: list[int]) -> float:
    """Of a pool, given the units in each of its lumps."""
    failures = sum(math.log(count + 1) for count in counts)
    if column == "Stock" and system.stocks[pool].turnaround is None:
        return failures
    served = system.crews[pool].size if column == "Crew" else 0
    waiting = np.diff(np.maximum(np.cumsum([0, *counts]) - served, 0)).tolist()
    orders = math.lgamma(sum(waiting) + 1) - sum(math.lgamma(count + 1) for count in waiting)
    if column == "Stock":  # of n lumps, j have a unit working or in repair, and the rest one that waits
        mixes = sum(2**j / math.factorial(j) for j in range(min(len(counts), 20) + 1))
        orders = max(orders, math.lgamma(len(counts) + 1) + math.log(mixes))
    return max(failures, orders)


def _failures_in_turn(system: System, twins: Twins, must_hold: Logic | None, enough: float) -> float:
    """Fail rows as their turn to run comes. Any of those that are repaired at will may then come back."""
    rows = {each[0]: system.components[each[0]] for each in twins}
    if sum(_log_ways(system, each) for each in twins) <= enough:
        return 0.0
    if any(row.start_failure == 1 or row.complement == 0 for row in rows.values()):
        return 0.0
    if must_hold and (not must_hold.is_monotone or any(row.switch_time for row in rows.values())):
        return 0.0
    intact = {row: True for each in twins for row in each}
    pending = [each for each in twins if _wears_out(rows[each[0]]) or _fails_freely(rows[each[0]])]
    free, repaired, tries, progress = 0.0, 0.0, 0, True
    while progress:
        progress = False
        for each in list(pending):
            row, tries = rows[each[0]], tries + 1
            if max(free, repaired) > enough or tries > _MOST_TRIES:
                return max(free, repaired)
            off = None if _fails_freely(row) else row.off_when
            if off and (each[0] in off.leaves or node_values(off, off.top, intact)):
                continue
            pending.remove(each)
            intact.update(dict.fromkeys(each, False))
            if must_hold and not node_values(must_hold, must_hold.top, intact):
                intact.update(dict.fromkeys(each, True))
                continue
            progress = True
            free += _log_ways(system, each) if _fails_freely(row) else 0.0
            repaired += _log_ways(system, each) if row.repair is not None and not pools_of(row) else 0.0
    return max(free, repaired)
