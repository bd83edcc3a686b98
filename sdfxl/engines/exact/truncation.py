"""A row of thousands of repaired units, without the states that are too improbable to change any digit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sdfxl.engines.exact.reachability import StateSpace, generate
from sdfxl.engines.exact.symmetry import order_matters
from sdfxl.laws import Floats
from sdfxl.model import Logic, System

_FIRST_CAP = 32


def truncated_chains(
    system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]
) -> Iterator[tuple[StateSpace, Floats]]:
    """Chains in which ever more units may be failed at once, with each state's chance of overstepping.

    There are none unless the group is one row whose failed units all come back. Its failures then slow
    down and its repairs speed up as more units are failed, so nothing likely lies beyond an unlikely cap.
    """
    row = system.components[rows[0]]
    returns = row.stock is None or system.stocks[row.stock].turnaround is not None
    steady = row.off_when is None and row.test_every is None and row.replace_every is None
    repaired = row.repair is not None and not (row.is_restored_at_once and row.stock is None)
    if (
        len(rows) > 1
        or row.probability
        or order_matters(rows[0], row)
        or not (returns and steady and repaired)
    ):
        return
    cap = _FIRST_CAP
    while 2 * cap < row.count:
        chain = generate(system, rows, logic, nodes, most_failed=cap)
        kept = chain.rates[:-1]
        lost = kept[:, [-1]].toarray()[:, 0] / np.maximum(kept.sum(axis=1), 1e-300)
        yield replace(chain, rates=kept[:, :-1], start=chain.start[:-1]), lost
        cap += cap // 2
