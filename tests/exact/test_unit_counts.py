import math

import numpy as np
import pytest

from sdfxl.engines.exact.unit_counts import expectation
from sdfxl.functions import RBD_MEAN_AVAIL, SYSTEM_AVAIL, SYSTEM_UNAVAIL
from sdfxl.functions.arguments import system_of
from tests.exact.forced import truncation_forced
from tests.exact.random_tables import table_of

UNIT = {"MTTF": 900, "MTTR": 100}


def running(table, logic, row, t, mean=False):
    """The law of the number of a row's units that run."""
    system = system_of(table, logic)

    def compiled(groups):
        (at,) = (index for index, group in enumerate(groups) if row in group.rows)
        counts = groups[at].running[:, groups[at].rows.index(row)]
        return lambda laws: (np.arange(system.components[row].count + 1)[:, None] == counts) @ laws[at]

    rows = system.logic.leaves
    value, low, high = expectation(system, rows, rows, compiled, np.array([float(t)]), mean=mean)
    return value[:, 0], low[:, 0], high[:, 0]


def test_a_hot_standby_runs_only_when_it_is_called():
    table = table_of({"Name": "A"} | UNIT, {"Name": "B", "Off when": "A", "MTTF off": 900} | UNIT)
    assert running(table, "A+B", 1, math.inf)[0] == pytest.approx([0.91, 0.09])


def test_units_tested_together_are_averaged_together():
    table = table_of({"Name": "A", "MTTF": 900, "Test every": 500, "Count": 2, "Needed": 2})
    assert running(table, None, 0, math.inf)[0][2] == pytest.approx(RBD_MEAN_AVAIL(table, None, None))


def test_cold_standby_of_any_law():
    life = {"Law": "WEIBULL(scale=100; shape=2)"}
    table = table_of({"Name": "A"} | life, {"Name": "B", "Off when": "A"} | life)
    expected = SYSTEM_AVAIL(table, "A+B", 120) - math.exp(-1.44)
    assert running(table, "A+B", 1, 120)[0][1] == pytest.approx(expected)


@pytest.mark.parametrize("mean", [False, True])
def test_a_truncated_queue_bounds_its_counts(mean):
    shop = {"MTTR": 5, "Crew": "Shop", "Crew size": 1}
    rows = [{"Name": "A", "MTTF": 700, "Redundancy": "passive 2/3"} | shop]
    table = table_of(*rows, *({"Name": f"B{i}", "MTTF": 900 + i} | shop for i in range(3)))
    whole = running(table, None, 0, 4000, mean)[0]
    assert whole[:2].sum() == pytest.approx(SYSTEM_UNAVAIL(table, "A", 4000), rel=0.01)
    with truncation_forced(2, 0.3):
        _, low, high = running(table, None, 0, 4000, mean)
    assert ((low <= whole) & (whole <= high) & (low < high)).all()
