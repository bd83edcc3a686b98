"""Sweeps, targets and designs for every kind of measure."""

import itertools

import pytest

from sdfxl import InputError
from sdfxl import functions as f
from tests.exact.forced import truncation_forced
from tests.exact.random_tables import table_of

LOOP = table_of(
    {"Name": "PT", "Rate": 1e-6, "MTTR": 8, "Test every": 8760, "Redundancy": "1oo2", "CCF beta": 0.05},
    {"Name": "Valve", "Rate": 3e-6, "MTTR": 8, "Test every": 8760},
)
PUMPS = table_of(
    {
        "Name": "P",
        "MTTF": 900,
        "MTTR": 100,
        "Count": 2,
        "Needed": 1,
        "Capacity": 50,
        "Cost": 3,
        "Max count": 6,
    }
)


@pytest.mark.parametrize(("measure", "figure", "bound"), [("SIL", "PFDavg", 1e-2), ("SIL PFH", "PFH", 1e-6)])
def test_the_limit_of_sil_2(measure, figure, bound):
    column = "Test every" if measure == "SIL" else "Rate"
    limit = f.SYSTEM_SOLVE(LOOP, None, "Valve", column, measure, 2, 87600)
    table = [list(row) for row in LOOP]
    table[2][table[0].index(column)] = limit
    summary = dict(f.SIL_SUMMARY(table, None, 87600))
    assert summary[figure] == pytest.approx(bound, rel=1e-6)
    assert summary["SIL PFD" if measure == "SIL" else measure] == 2
    assert f.SYSTEM_SWEEP(LOOP, None, "Valve", column, [[limit, 1.001 * limit]], measure, 87600) == [[2, 1]]


@pytest.mark.parametrize(
    ("measure", "target", "mttr"),
    [("unavailability", 0.04, 225), ("MDT", 30, 60), ("frequency", 2 / 9000 * 0.9, 100), ("MUT", 4950, 100)],
)
def test_a_target_is_the_worst_acceptable_value(measure, target, mttr):
    assert f.SYSTEM_SOLVE(PUMPS, None, "P", "MTTR", measure, target) == pytest.approx(mttr)


def test_production_against_a_demand_or_the_full_capacity():
    assert f.SYSTEM_SWEEP(PUMPS, None, "P", "Count", 3, "production availability") == pytest.approx(0.9)
    met = f.SYSTEM_SWEEP(PUMPS, None, "P", "Count", 3, "disponibilité de production", None, 100)
    assert met == pytest.approx(0.972 + 0.027 / 2)
    assert f.SYSTEM_OPTIMIZE(PUMPS, None, "production availability", 0.99, None, 100)[1] == ["P", 4, "", 12]
    assert f.SYSTEM_SOLVE(PUMPS, None, "P", "Count", "LOLP", 0.03, None, 100) == 3
    with pytest.raises(InputError, match="demand"):
        f.SYSTEM_SWEEP(PUMPS, None, "P", "Count", 3, "availability", None, 100)


@pytest.mark.parametrize("measure", ["availability", "mean availability", "mttf"])
def test_a_sweep_of_many_values_equals_one_of_each(measure):
    table = table_of(
        {"Name": "A", "MTTF": 900}, {"Name": "B", "MTTF": 500, "Shape": 2}, {"Name": "C", "MTTF": 700}
    )
    function = {"availability": f.SYSTEM_AVAIL, "mean availability": f.SYSTEM_MEAN_AVAIL}.get(measure)
    (swept,) = f.SYSTEM_SWEEP(table, "(A+B)*C", "A", "MTTF", [[100, "", 3000]], measure, 400)
    for value, life in zip(swept[::2], (100, 3000), strict=True):
        table[1][1] = life
        assert value == pytest.approx(
            function(table, "(A+B)*C", 400) if function else f.SYSTEM_MTTF(table, "(A+B)*C")
        )


def stocks(spares):
    pools = zip(("X", "Y"), (900, 2500), (70, 30), spares, strict=True)
    return table_of(
        *(
            {
                "Name": f"{pool}{n}",
                "MTTF": life + 50 * n,
                "MTTR": 5,
                "Stock": pool,
                "Spares": count,
                "TAT": 100,
            }
            | {"Spare cost": price, "Max spares": 3}
            for pool, life, price, count in pools
            for n in range(2)
        )
    )


@pytest.mark.parametrize(("logic", "target"), [("(X0+X1)*Y0*Y1", 0.99), ("X0*Y0 + X1*Y1", 0.999)])
def test_designs_screened_by_bounds_are_still_the_cheapest(logic, target):
    designs = itertools.product(range(4), repeat=2)
    cheapest = min(70 * x + 30 * y for x, y in designs if f.SYSTEM_AVAIL(stocks((x, y)), logic) >= target)
    tat = f.SYSTEM_SOLVE(stocks((1, 3)), logic, "X0", "TAT", "availability", target)
    with truncation_forced(1, 1e-6):
        assert f.SYSTEM_OPTIMIZE(stocks((1, 1)), logic, "availability", target)[-1][::3] == [
            "Total",
            cheapest,
        ]
        assert f.SYSTEM_SOLVE(stocks((1, 3)), logic, "X0", "TAT", "availability", target) == pytest.approx(
            tat, rel=1e-4
        )
