"""MC_RARE against closed forms, the exact engine and plain simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from sdfxl import InputError, LimitError
from sdfxl.engines.analysis.rare import RareSimulation
from sdfxl.engines.rare import estimation
from sdfxl.engines.simulation.runner import Threads
from sdfxl.engines.simulation.settings import running_on
from sdfxl.functions import MC_RARE, MC_SUMMARY, RBD_MEAN_UNAVAIL
from sdfxl.functions.arguments import system_of
from sdfxl.functions.cache import clear_models
from tests.exact.random_tables import random_table, table_of
from tests.missions.rare_models import REFERENCE, covers, exact_values, random_rare_table

STANDBY = REFERENCE["standby pair, fixed repair"][0]


def assert_near(result, exact, half_widths=2.0):
    assert result[3][2] == "", "the precision was not reached"
    for (_, value, low, high), wanted in zip(result[1:3], exact, strict=True):
        assert wanted is None or abs(value - wanted) <= half_widths * (high - low) / 2 + 1e-9 * wanted


@pytest.mark.parametrize("name", REFERENCE)
def test_intervals_hold_the_reference_values(name):
    table, logic, exact = REFERENCE[name]
    assert sum(all(covers(MC_RARE(table, logic, 8760, 0.1, seed), exact)) for seed in range(20)) >= 17


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 9, 13, 14, 16, 17])
def test_rare_random_tables_against_the_exact_engine(seed):
    table, logic, t = random_rare_table(seed)
    assert_near(MC_RARE(table, logic, t, 0.1), exact_values(table, logic, t))


def test_high_order_cut_sets_need_a_small_share_of_the_work_allowed():
    """Standby, a start failure and a switch, with outages of very different lengths."""
    table, logic, t = random_rare_table(17010)
    result = RareSimulation(precision=0.2, share_of_work=0.25).result(system_of(table, logic), t)
    assert result.half_width <= 0.2
    assert result.estimate.value == pytest.approx(exact_values(table, logic, t), rel=0.3, abs=0)


_LONE = {"Name": "A", "MTTF": 1e5, "MTTR": 10}
_STANDBY_CASES = {
    "woken only by a rare failure outside the logic": (
        {"Name": "X", "MTTF": 1e8, "MTTR": 1},
        {"Name": "B", "MTTF": 1e7, "Off when": "X", "Start failure": 1e-4},
    ),
    "woken by a row that must itself be woken": (
        {"Name": "X", "MTTF": 1e9, "MTTR": 20},
        {"Name": "Y", "MTTF": 1e6, "MTTR": 20, "Off when": "X"},
        {"Name": "B", "MTTF": 1e5, "MTTR": 50, "Off when": "Y"},
    ),
    "kept awake far longer by a rare failure outside the logic": (
        {"Name": "X", "MTTF": 1e8},
        {"Name": "B", "MTTF": 1e4, "Count": 2, "Needed": 1, "Off when": "A * X"},
    ),
    "down while it switches only if its other unit has failed": (
        {"Name": "B", "MTTF": 1e5, "MTTR": 20, "Redundancy": "passive 1/2", "MTTF off": 1e6}
        | {"Off when": "A", "Switch time": 0.1},
    ),
}


@pytest.mark.parametrize("name", _STANDBY_CASES)
def test_failures_that_wake_a_standby_are_forced(name):
    table = table_of(_LONE, *_STANDBY_CASES[name])
    result = MC_RARE(table, "A + B", 8760, 0.1)
    assert_near(result, exact_values(table, "A + B", 8760))
    assert result[3][1] < 20_000


@pytest.mark.parametrize("seed", [18003, 18017])
def test_switches_and_rows_that_watch_each_other_need_a_small_share_of_the_work_allowed(seed):
    table, logic, t = random_rare_table(seed)
    result = RareSimulation(precision=0.2, share_of_work=0.05).result(system_of(table, logic), t)
    assert result.half_width <= 0.2
    assert result.estimate.value == pytest.approx(exact_values(table, logic, t), rel=0.35, abs=0)


def test_frequent_failures_mean_what_they_do_in_the_exact_engine():
    """Every column, at probabilities where retrials and their parents both score."""
    compared = 0
    for seed in range(40):
        table, logic = random_table(seed, most_rows=3)
        try:
            exact = exact_values(table, logic, 150)
            result = MC_RARE(table, logic, 150, 0.1) if exact[0] else None
        except InputError:
            continue
        if result:
            assert_near(result, exact)
            compared += 1
    assert compared >= 20


@pytest.mark.parametrize(
    "law",
    [
        "WEIBULL(scale=90; shape=0.7; location=20)",
        "NORMAL(80; 30)",
        "LOGNORMAL(mu=4; sigma=1)",
        "UNIFORM(30; 120)",
    ],
)
def test_any_law_with_every_dependency_against_plain_simulation(law):
    shared = {"Law": law, "Crew": "Shop", "Crew size": 1, "Stock": "Store", "Spares": 1, "TAT": "FIXED(60)"}
    standby = {"Off when": "A", "Start failure": 0.1, "Switch time": "UNIFORM(0; 4)", "Test every": 40}
    table = table_of(
        {"Name": "A", "Repair law": "GAMMA(shape=0.5; scale=20)", "Replace every": 100} | shared,
        {"Name": "B", "Repair law": "FIXED(5)", "Use": 0.7, "MTTF off": 900} | shared | standby,
        {"Name": "C", "Law": law, "MTTR": 10, "Redundancy": "passive 1/2"},
    )
    plain = {row[0]: row[1] for row in MC_SUMMARY(table, "A + B + C", 300, 100_000)}
    result = MC_RARE(table, "A + B + C", 300, 0.2)
    assert_near(result, (1 - plain["Reliability"], 1 - plain["Mean availability"]), half_widths=2.5)


def test_a_failure_that_needs_two_early_failures():
    life = stats.norm(250, 20)
    both = integrate.quad(lambda t: life.pdf(t) * life.cdf(350 - t), 0, 350, epsabs=0, points=[175])[0]
    table = [["Name", "Redundancy", "Law"], ["A", "passive 1/2", "NORMAL(250; 20)"]]
    assert_near(MC_RARE(table, None, 350), (both, None))


def test_failures_that_come_from_the_long_tail_of_repairs():
    table = [
        ["Name", "Redundancy", "MTTF", "Repair law"],
        ["A", "active 1/3", 1e5, "LOGNORMAL(mu=0; sigma=2)"],
    ]
    assert_near(MC_RARE(table, None, 8760), (None, RBD_MEAN_UNAVAIL(table, None, 8760)))


def test_a_deep_and_busy_stock():
    table = [["Name", "Count", "Needed", "MTTF", "MTTR", "Spares", "TAT"], ["A", 10, 9, 5000, 0, 12, 1000]]
    assert_near(MC_RARE(table, None, 8760, 0.2), exact_values(table, None, 8760))


@pytest.mark.parametrize(
    ("units", "spares", "column"), [(1, 6, "Spares"), (3, 10, "Spares"), (1, 6, "Count")]
)
def test_ageing_units_that_use_up_their_spares_or_standbys(units, spares, column):
    """A gamma life of shape 3 is three events of a Poisson process."""
    failures = stats.poisson.pmf(np.arange(90), 8760 / 2000).reshape(-1, 3).sum(axis=1)
    exact = np.polynomial.polynomial.polypow(failures, units)[spares + 1 :].sum()
    stocked = {"Count": units, "MTTR": 0, "Spares": spares}
    row = stocked if column == "Spares" else {"Redundancy": f"passive 1/{spares + 1}"}
    system = system_of(table_of({"Name": "A", "Law": "GAMMA(shape=3; scale=2000)"} | row), None)
    result = RareSimulation(precision=0.2, share_of_work=0.1).result(system, 8760)
    assert result.half_width <= 0.2
    assert result.estimate.value[0] == pytest.approx(exact, rel=0.2, abs=0)


def test_failure_modes_and_staggered_common_cause():
    row = {"Rate": 2e-7, "Detected rate": 1e-6, "MTTR": 8, "Test every": 4380, "Test coverage": 0.9}
    row |= {"CCF group": "PT", "CCF beta": 0.001}
    table = table_of({"Name": "A"} | row, {"Name": "B", "First test": 1000} | row)
    assert_near(MC_RARE(table, "A + B", 17_520), (None, RBD_MEAN_UNAVAIL(table, "A + B", 17_520)))


@pytest.mark.parametrize(("count", "t"), [(3, 0), (3, 100), (8, 0)])
def test_probabilities_far_below_any_count_of_runs(count, t):
    table = [["Name", "Count", "Needed", "Probability"], ["A", count, 1, 1e-6]]
    assert_near(MC_RARE(table, None, t, 0.1), [1e-6**count] * 2)


def test_new_units_have_not_failed_at_time_0():
    result = MC_RARE(STANDBY, None, 0)
    assert [row[1:] for row in result[1:]] == [[0, 0, 0], [0, 0, 0], [1024, "", ""]]


def test_the_same_numbers_on_any_number_of_threads():
    table, logic, _ = REFERENCE["a rare stock-out"]
    results = []
    for count in (1, 3):
        clear_models()
        with running_on(Threads(count)):
            results.append(MC_RARE(table, logic, 8760, 0.1, 5))
    assert results[0] == results[1] != MC_RARE(table, logic, 8760, 0.1, 6)


def test_the_same_numbers_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    from sdfxl.engines.simulation.cluster import on_cluster

    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, on_cluster(cluster.scheduler_address):
        remote = MC_RARE(STANDBY, None, 8760, 0.02, 3)
    clear_models()
    assert remote == MC_RARE(STANDBY, None, 8760, 0.02, 3)


def test_a_precision_out_of_reach_is_said_and_the_interval_is_the_one_reached(monkeypatch):
    monkeypatch.setattr(estimation, "MAX_WORK", 2e7)
    result = MC_RARE(STANDBY, None, 8760, 1e-6)
    assert result[3][1] >= 1000
    assert result[3][2] == "Precision not reached"
    assert result[2][3] - result[2][2] > 1e-3 * result[2][1]


def test_too_few_failures_give_only_the_bound_of_plain_simulation():
    table, logic, t = random_rare_table(33)
    result = RareSimulation(share_of_work=0.002).result(system_of(table, logic), t)
    assert result.half_width == math.inf
    assert not result.estimate.low.any()
    assert np.all(result.estimate.high > 2 / result.runs)


def test_a_system_that_is_never_seen_to_fail_has_no_interval_of_zero_width(monkeypatch):
    monkeypatch.setattr(estimation, "MAX_WORK", 2e7)
    result = MC_RARE([["Name", "Law"], ["A", "UNIFORM(100; 200)"]], None, 50)
    assert result[1][1:3] == [0, 0]
    assert result[1][3] > 0
    assert result[3][2] == "Precision not reached"


@pytest.mark.parametrize(
    ("more", "logic", "words"),
    [
        ({}, "A + ~B", "logic.*NOT"),
        ({}, "XOR(A; B)", "XOR"),
        ({"Off when": "NOT A"}, "A + B", "Off when.*NOT"),
        ({"Law": "FIXED(10)", "MTTF": None}, "A + B", "Law.*FIXED"),
        ({"Test every": 100, "Test duration": 1}, "A + B", "Test duration"),
        ({"Test every": 100, "Test failure": 0.01}, "A + B", "Test failure"),
    ],
)
def test_what_cannot_be_forced_is_refused_by_name(more, logic, words):
    table = table_of({"Name": "A", "MTTF": 1e5, "MTTR": 1}, {"Name": "B", "MTTF": 1e5, "MTTR": 1} | more)
    with pytest.raises(InputError, match=words):
        MC_RARE(table, logic, 100)


def test_limits_are_refused_with_a_way_out(monkeypatch):
    monkeypatch.setattr(estimation, "MAX_WORK", 2e7)
    names = [f"U{index}" for index in range(30)]
    with pytest.raises(LimitError, match="minimal cut sets"):
        MC_RARE([["Name", "MTTF"], *([name, 1e5] for name in names)], f"KOFN(15; {'; '.join(names)})", 1)
    with pytest.raises(LimitError, match="units and spares"):
        MC_RARE([["Name", "MTTF", "Count"], ["A", 1e5, 10**6]], None, 1)
    with pytest.raises(LimitError, match="too many events"):
        MC_RARE([["Name", "MTTF", "MTTR"], ["A", 1, 1]], None, 1e9)
    with pytest.raises(InputError, match="precision"):
        MC_RARE(STANDBY, None, 1, 5)
