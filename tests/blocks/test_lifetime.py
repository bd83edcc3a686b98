"""Reliability, hazard, MTTF and life when failed units stay failed, against closed forms and mpmath."""

import math

import mpmath as mp
import pytest

from sdfxl import InputError
from sdfxl.functions import RBD_HAZARD, RBD_LIFE, RBD_MTTF, RBD_RELIABILITY, RBD_UNRELIABILITY
from tests.blocks.calls import close, over, unit


def laws(**texts):
    return [["Name", "Law"], *map(list, texts.items())]


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("WEIBULL(scale=1; shape=0.05)", math.gamma(21)),
        ("WEIBULL(scale=1e-3; shape=0.3; location=1e6)", 1e6 + 1e-3 * math.gamma(1 + 1 / 0.3)),
        ("LOGNORMAL(mu=0; sigma=8)", math.exp(32)),
        ("NORMAL(1e9; 1)", 1e9),
        ("EXP(1e40)", 1e-40),
        ("UNIFORM(3; 4)", 3.5),
        ("FIXED(7)", 7),
        ("FIXED(0)", 0),
    ],
)
def test_mttf_of_one_unit_is_its_mean(law, mean):
    assert RBD_MTTF(unit(Law=law)) == close(mean, 1e-9)


def test_mttf_counts_a_rare_but_very_long_life():
    table = [["Name", "Rate", "Reliability"], ["A", 1, None], ["B", 1e-25, None], ["C", None, 1e-25]]
    assert RBD_MTTF(table, "A + B * C") == close(2, 1e-9)
    assert RBD_MTTF(table, "A + C") == math.inf


@pytest.mark.parametrize(("shape", "period"), [(2, 5000), (1.5, 3), (3, 1e-3), (0.5, 100)])
def test_mttf_with_replacement_over_any_number_of_cycles(shape, period):
    with mp.workdps(30):
        a_cycle = mp.quad(lambda t: mp.exp(-((t / 20_000) ** shape)), [0, period])
        expected = float(a_cycle / -mp.expm1(-((mp.mpf(period) / 20_000) ** shape)))
    assert RBD_MTTF(unit(Scale=20_000, Shape=shape, Replace_every=period)) == close(expected, 1e-8)


def test_mttf_of_a_replaced_pair_whose_ripple_is_averaged():
    with mp.workdps(30):
        lost = (mp.mpf(20) / 1000) ** 2
        one, two = (mp.quad(lambda t, n=n: mp.exp(-n * (t / 1000) ** 2), [0, 20]) for n in (1, 2))
        expected = float(2 * one / -mp.expm1(-lost) - two / -mp.expm1(-2 * lost))
    assert RBD_MTTF(unit(Scale=1000, Shape=2, Replace_every=20, Count=2, Needed=1)) == close(expected, 1e-8)


def test_a_unit_replaced_before_it_can_fail_lasts_for_ever_but_a_failure_comes_first():
    assert RBD_MTTF(unit(Law="UNIFORM(10; 20)", Replace_every=10)) == math.inf
    assert RBD_MTTF(unit(Law="FIXED(10)", Replace_every=10)) == close(10, 1e-9)


def test_degradation_and_use_add_to_the_mean_life():
    table = unit(Scale=100, Shape=0.7, Degradation_rate=0.01, Use=0.25)
    assert RBD_MTTF(table) == close(4 * (100 + 100 * math.gamma(1 + 1 / 0.7)), 1e-8)


@pytest.mark.parametrize("t", [1e-4, 0.05, 0.2, 0.6])
def test_thousands_of_units_in_both_tails(t):
    count, needed = 5000, 4000 if t > 0.01 else 4990
    with mp.workdps(40):
        terms = [mp.exp(-t * count)]
        for failed in range(count):
            terms.append(terms[-1] * (count - failed) / (failed + 1) * mp.expm1(t))
        up, down = mp.fsum(terms[: count - needed + 1]), mp.fsum(terms[count - needed + 1 :])
        hazard = needed * terms[count - needed] / up
    table = unit(Rate=1, Count=count, Needed=needed)
    assert RBD_RELIABILITY(table, None, t) == close(float(up), 1e-9)
    assert RBD_UNRELIABILITY(table, None, t) == close(float(down), 1e-9)
    assert RBD_HAZARD(table, None, t) == close(float(hazard), 1e-8)


def test_hazard_from_the_first_instant_to_far_past_underflow():
    table = laws(A="EXP(1)", B="EXP(1)", C="EXP(3)", D="WEIBULL(scale=10; shape=2)")
    times = [1e-30, 1, 300, 1e4, 1e15]
    expected = [-2 * math.expm1(-t) / (2 - math.exp(-t)) + t / 50 for t in times]
    assert over(RBD_HAZARD, table, times, "(A + B) * D") == close(expected, 1e-10)
    assert RBD_HAZARD(table, "KOFN(2; A; B; C)", 1e5) == close(2, 1e-10)


def test_hazard_is_refused_where_it_has_no_value():
    table = laws(A="UNIFORM(0; 10)", B="WEIBULL(scale=1; shape=0.5)", C="WEIBULL(scale=1; shape=0.5)")
    assert RBD_HAZARD(table, "B", 0) == math.inf
    with pytest.raises(InputError, match="certainly failed by 11"):
        RBD_HAZARD(table, "A", 11)


def test_life_inverts_reliability_at_both_ends():
    targets = [1 - 2**-50, 0.9, 1e-300]
    expected = [1e6 * (-math.log(target)) ** 2 for target in targets]
    assert over(RBD_LIFE, unit(Scale=1e6, Shape=0.5), targets) == close(expected, 1e-12)


def test_life_at_jumps_and_at_levels_never_reached():
    table = [["Name", "Law", "Probability"], ["A", "FIXED(10)", 0.2], ["B", "EXP(1)", None], ["C", None, 0.5]]
    assert over(RBD_LIFE, table, [1, 0.9, 0.5, 0], "A").tolist() == [0, 0, 10, 10]
    assert over(RBD_LIFE, table, [0.75, 0.5, 0], "B + C") == close([math.log(2), math.inf, math.inf], 1e-12)


def test_reliability_is_refused_only_where_a_failure_mends_the_system():
    table = [["Name", "Rate", "Probability"], ["A", 1, None], ["B", 1, None], ["Mode", None, 0.25]]
    assert RBD_RELIABILITY(table, "~(~A + ~B) * ~Mode", 1) == close(0.25 * math.exp(-2), 1e-12)
    with pytest.raises(InputError, match=r"\(B\).*RBD_AVAIL"):
        RBD_MTTF(table, "A * ~B")


@pytest.mark.parametrize("location", [0, 30])
@pytest.mark.parametrize(
    ("shapes", "logic", "limit"),
    [
        ((0.8, 0.8, 1), "A + B", 0),
        ((0.51, 0.5, 1), "A + B", 0),
        ((0.5, 0.5, 1), "A + B", 0.01),
        ((0.25, 0.75, 1), "A + B", 0.01),
        ((0.3, 0.3, 1), "A + B", math.inf),
        ((0.8, 0.8, 1), "(A + B) * C", 0.01),
        ((0.51, 0.51, 1), "(A + B) * C", 0.01),
        ((0.8, 0.8, 0.9), "(A + B) * C", math.inf),
    ],
)
def test_the_hazard_where_densities_are_infinite_is_its_limit_from_the_right(shapes, logic, limit, location):
    """A pair fails with probability (t / 100) ** (sum of the shapes), to the first order."""
    laws = [f"WEIBULL(scale=100; shape={shape}; location={location})" for shape in shapes]
    table = [["Name", "Law"], *map(list, zip("ABC", laws, strict=True))]
    assert RBD_HAZARD(table, logic, location) == pytest.approx(limit, rel=1e-7, abs=0)


def test_the_hazard_at_0_of_a_redundant_row_of_gamma_lives():
    table = [["Name", "Law", "Redundancy"], ["A", "GAMMA(shape=0.5; scale=10)", "active 2/3"]]
    assert RBD_HAZARD(table, None, 0) == pytest.approx(3 / 10 / math.gamma(1.5) ** 2, rel=1e-7)
