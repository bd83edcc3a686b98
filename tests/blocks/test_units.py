"""Every mix of columns against a Markov chain of Erlang stages, and tested units against closed forms."""

import math
import random

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from sdfxl import LimitError
from sdfxl.functions import RBD_AVAIL, RBD_MEAN_UNAVAIL, RBD_UNAVAIL, RBD_UNRELIABILITY
from tests.blocks.calls import close, over, summary_of, unit
from tests.blocks.phases import ErlangUnit, random_unit, table_of

TIMES = [0, 0.5, 20, 50, 50.02, 117, 300, 301, 600, 777, 3000, 20_033]


@pytest.mark.parametrize("seed", range(40))
def test_random_columns_against_erlang_stages(seed):
    erlang = random_unit(random.Random(seed))
    table, (up, down, _) = table_of(erlang), erlang.curve(TIMES)
    assert over(RBD_AVAIL, table, TIMES) == pytest.approx(up, rel=2e-7, abs=1e-14)
    assert over(RBD_UNAVAIL, table, TIMES) == pytest.approx(down, rel=2e-7, abs=1e-18)
    failed = erlang.curve(TIMES, repairs=False)[1]
    assert over(RBD_UNRELIABILITY, table, TIMES) == pytest.approx(failed, rel=1e-8, abs=1e-18)


@pytest.mark.parametrize(
    "other",
    [
        ErlangUnit(1, 200.0, (1, 30.0), test_every=100, first_test=50),
        ErlangUnit(1, 200.0, (2, 30.0), test_every=100),
        ErlangUnit(3, 100.0, (2, 10.0), test_every=150, probability=0.3),
        ErlangUnit(2, 150.0, None, test_every=100, replace_every=150),
        ErlangUnit(2, 150.0, (2, 10.0), replace_every=100),
        ErlangUnit(2, 150.0, (1, 10.0), replace_every=300, degradation_rate=0.004),
    ],
)
def test_the_long_run_of_a_pair_is_the_mean_over_their_common_cycle(other):
    first = ErlangUnit(1, 300.0, None, test_every=150)
    nodes, weights = np.polynomial.legendre.leggauss(14)
    times = 30_000 + np.add.outer(np.arange(0, 300, 50), 25 * (1 + nodes)).ravel()
    (_, down_a, rate_a), (_, down_b, rate_b) = first.curve(times), other.curve(times)
    weights = np.tile(weights, 6) / 12
    summary = summary_of(table_of(first, other), "A + B")
    assert summary["Unavailability"] == close((down_a * down_b) @ weights, 1e-7)
    assert summary["Frequency"] == close((rate_a * down_b + rate_b * down_a) @ weights, 1e-7)


@pytest.mark.parametrize(("rate", "repair_rate"), [(1e-9, 0.1), (0.01, 0.01), (0.05, 0.002), (1e-3, 1e6)])
def test_constant_rates_with_tests_keep_their_digits_against_mpmath(rate, repair_rate):
    times = [1e-9, 30, 30 + 2**-20, 130, 130.5, 333, 1234]
    expected = []
    with mp.workdps(50):
        rates = mp.matrix([[-rate, rate, 0], [0, 0, 0], [repair_rate, 0, -repair_rate]])
        test = mp.matrix([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
        for t in times:
            state, tests = mp.expm(rates * min(t, 30)), math.ceil((t - 30) / 100)
            if tests > 0:
                cycles = (test * mp.expm(rates * 100)) ** (tests - 1)
                state = state * cycles * test * mp.expm(rates * (t - 30 - 100 * (tests - 1)))
            expected.append(float(state[0, 1] + state[0, 2]))
    table = unit(Rate=rate, Repair_rate=repair_rate, Test_every=100, First_test=30)
    assert over(RBD_UNAVAIL, table, times) == close(expected, 1e-11)


def test_a_tiny_time_loses_no_digits():
    assert RBD_UNAVAIL(unit(Rate=1e-9, MTTR=10), None, 1e-12) == close(1e-21, 1e-12)


def test_the_value_at_a_test_is_that_just_before_it_despite_rounding():
    table = unit(Rate=1, Test_every=0.1)
    assert over(RBD_UNAVAIL, table, [0.3, 3 * 0.1, 0.7]) == close([-math.expm1(-0.1)] * 3, 1e-12)


@pytest.mark.parametrize("cycles", [1, 1500, 10**9])
def test_pfd_avg_of_a_pair_over_many_cycles(cycles):
    x = mp.mpf(5e-6) * 8760
    expected = float(1 + 2 * mp.expm1(-x) / x - mp.expm1(-2 * x) / (2 * x))
    table = unit(Rate=5e-6, Test_every=8760, Count=2, Needed=1)
    assert RBD_MEAN_UNAVAIL(table, None, cycles * 8760) == close(expected, 1e-9)


def test_a_repair_far_shorter_than_the_test_period_is_not_missed():
    without, short = (RBD_UNAVAIL(unit(Rate=1e-9, MTTR=mttr, Test_every=1e4)) for mttr in (0, 0.01))
    assert short / without - 1 == close(0.01 / 5e3, 1e-2)


@pytest.mark.parametrize(("shape", "period"), [(0.5, 500), (0.5, 2), (3, 100)])
def test_tested_weibull_long_run_against_the_mean_number_of_tests(shape, period):
    life = stats.weibull_min(shape, scale=1000)
    cycle = period * life.sf(period * np.arange(1_000_000)).sum()
    summary = summary_of(unit(Scale=1000, Shape=shape, Test_every=period))
    assert summary["Unavailability"] == close(1 - life.mean() / cycle, 1e-8)
    assert summary["Frequency"] == close(1 / cycle, 1e-6)


def test_a_fixed_life_keeps_step_with_its_tests():
    table = unit(Law="FIXED(150)", Repair_law="FIXED(20)", Test_every=100)
    assert over(RBD_AVAIL, table, [149, 150, 219, 220, 370, 1e6 + 20]).tolist() == [1, 0, 0, 1, 0, 1]
    assert summary_of(table)["MDT"] == close(50, 1e-9)


def test_periods_with_no_common_cycle_drift_through_all_phases():
    periods = {"A": 100, "B": 100, "C": 100 * math.pi, "D": 100 * math.pi}
    table = [["Name", "Rate", "Test every"], *([name, 1e-3, period] for name, period in periods.items())]
    apart = RBD_UNAVAIL(table, "A + B") * RBD_UNAVAIL(table, "C + D")
    assert RBD_UNAVAIL(table, "A + B + C + D") == close(apart, 1e-9)
    assert RBD_MEAN_UNAVAIL(table, "A + B + C + D", 3e5) == close(apart, 2e-3)


def test_what_has_no_exact_method_names_the_row_and_the_simulation():
    with pytest.raises(LimitError, match=r"row 2 \(A\).*MC_AVAIL"):
        RBD_AVAIL(unit(Law="FIXED(40)", MTTR=5, Replace_every=100), None, 500)
    with pytest.raises(LimitError, match=r"row 2 \(A\).*round the periods"):
        RBD_AVAIL(unit(Scale=900, Shape=2, Test_every=100, Replace_every=100 * math.pi))


@pytest.mark.parametrize("test_every", [None, 100])
@pytest.mark.parametrize("never", [{"MTTF": 1000, "Use": 0}, {"Rate": 0}])
def test_a_unit_that_cannot_fail_is_down_only_until_its_first_repair(never, test_every):
    row = {"Name": "A", **never, "Probability": 0.2, "Repair law": "UNIFORM(4; 8)", "Test every": test_every}
    table, start = [list(row), list(row.values())], test_every or 0
    assert RBD_UNAVAIL(table, None, [[0, start + 5, start + 9]]) == [pytest.approx([0.2, 0.15, 0])]
    assert RBD_MEAN_UNAVAIL(table, None, 1000) == pytest.approx(0.2 * (start + 6) / 1000)
    assert RBD_UNAVAIL(table) == 0
