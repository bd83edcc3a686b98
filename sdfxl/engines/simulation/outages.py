"""How long an outage the table allows, whether or not a simulation met one.

A rare stock-out, or the loss of a unit that is never repaired, can outweigh every short repair that was
seen. The sample cannot warn of it, but the table can.
"""

import math

import numpy as np

from sdfxl.laws import Floats
from sdfxl.model import Component, System

_ROWS_WEIGHED = 100


def unseen_outage(system: System, times: Floats, runs: int) -> Floats:
    """As a fraction of each time; less when all the runs together would seldom see its row fail."""
    rows = (system.components[index] for index in system.logic.leaves)
    outages = sorted(((_outage(system, row), row) for row in rows), key=lambda pair: -pair[0])
    longest, failures = np.zeros_like(times), np.zeros_like(times)
    for rank, (length, row) in enumerate(outages[: _ROWS_WEIGHED + 1]):
        failures += runs * row.count * _failure_chance(row, times) if rank < _ROWS_WEIGHED else 1.0
        fraction = np.divide(length, times, out=np.ones_like(times), where=times > length)
        longest = np.maximum(longest, fraction * np.minimum(failures, 1.0))
    return longest


def _outage(system: System, row: Component) -> float:
    """Of one unit that waits in turn for its test, a part and its repair."""
    if not row.is_restored:
        return math.inf
    length = max(row.test_every or 0.0, row.first_test or 0.0) + (row.repair.mean if row.repair else 0.0)
    if row.stock is not None:
        turnaround = system.stocks[row.stock].turnaround
        length += turnaround.mean if turnaround else math.inf
    return length + (row.switch_time.mean if row.switch_time else 0.0)


def _failure_chance(row: Component, times: Floats) -> Floats:
    """A rough upper bound, for one unit by each time."""
    wears_out = row.life.cdf(times) if row.life else 0.0
    with np.errstate(over="ignore"):
        struck = -np.expm1(-row.dormant_rate * times)
    struck += row.test_failure * (1 + times / (row.test_every or math.inf))
    return wears_out + struck + row.probability + (1.0 if row.switch_time else row.start_failure)
