"""The small functions against their definitions, and the coverage of every interval by seeded sampling."""

import math

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from sdfxl import InputError
from sdfxl.functions import (
    DEMO_UNITS,
    GROWTH_FIT,
    LAW_F,
    LAW_FIT,
    LAW_FIT_CURVE,
    LAW_FIT_POINTS,
    LAW_R,
    RATE_LOWER,
    RATE_UPPER,
    WEIBAYES,
)
from sdfxl.tables.law_text import read_uncertainty

FEW = [["Time", "Failed", "Count"], [400, 1, 1], [900, 1, 1], [1200, 0, 8]]


def assert_covers(hits, level, at_least=False):
    margin = 3 * math.sqrt(level * (1 - level) / len(hits))
    assert level - margin < np.mean(hits) < (1.01 if at_least else level + margin)


@pytest.mark.parametrize("failures", [1, 4, 300])
def test_rate_bounds_leave_the_stated_poisson_tails(failures):
    assert stats.poisson.cdf(failures, 50 * RATE_UPPER(failures, 50, 0.9)) == pytest.approx(0.1)
    assert stats.poisson.sf(failures - 1, 50 * RATE_LOWER(failures, 50, 0.9)) == pytest.approx(0.1)
    assert RATE_LOWER(0, 50, 0.9) == 0


def test_rate_bounds_cover():
    counts = np.random.default_rng(1).poisson(6.3, 1000).tolist()
    assert_covers([RATE_UPPER(n, 1, 0.9) > 6.3 for n in counts], 0.9, at_least=True)
    assert_covers([RATE_LOWER(n, 1, 0.9) < 6.3 for n in counts], 0.9, at_least=True)


@pytest.mark.parametrize(
    ("reliability", "failures", "lives"), [(0.8, 0, 1), (0.99, 3, 1), (0.9, 1, 2), (0.9999, 2, 0.5)]
)
def test_demo_units_is_the_least_that_suffices(reliability, failures, lives):
    units, fails = DEMO_UNITS(reliability, 0.9, failures, lives, 1.5), 1 - reliability ** (lives**1.5)
    assert stats.binom.sf(failures, units - 1, fails) < 0.9 <= stats.binom.sf(failures, units, fails)


def test_an_exact_tie_needs_no_extra_unit():
    assert [DEMO_UNITS(0.5, 0.75), DEMO_UNITS(0.1, 0.9), DEMO_UNITS(0.1, 0.999), DEMO_UNITS(0.9, 0.19)] == [
        2,
        1,
        3,
        2,
    ]


def test_weibayes_follows_its_formula_at_any_size():
    total = 400**2 + 900**2 + 8 * 1200**2
    assert WEIBAYES(FEW, 2, 0.9) == pytest.approx((2 * total / stats.chi2.ppf(0.9, 6)) ** 0.5)
    assert WEIBAYES([1e20, 1e20], 40) == pytest.approx(1e20)


def test_weibayes_covers():
    lives = 100 * np.random.default_rng(2).weibull(2, (300, 10))
    tables = ([["Time", "Failed"], *([min(x, 60), int(x < 60)] for x in row)] for row in lives.tolist())
    assert_covers([WEIBAYES(table, 2, 0.8) < 100 for table in tables], 0.8, at_least=True)


@pytest.mark.parametrize("end", [None, 100])
def test_the_growth_shape_is_covered(end):
    random = np.random.default_rng(3)
    if end:
        samples = np.sort(100 * random.random((1000, 4)) ** (1 / 0.6))
    else:
        samples = np.cumsum(random.exponential(size=(1000, 4)), axis=1) ** (1 / 0.6)
    shapes = [GROWTH_FIT(times, end)[1] for times in samples.tolist()]
    assert_covers([low < 0.6 < high for _, _, low, high in shapes], 0.95)


def test_growth_at_closed_form():
    found = {row[0]: row[1] for row in GROWTH_FIT([["Cumulative time (h)"], [6], [12]], "1 day")}
    shape = 2 / math.log(8)
    assert [found[name] for name in ("Shape", "Lambda", "Current MTBF")] == pytest.approx(
        [shape, 2 / 24**shape, 12 / shape]
    )


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (RATE_UPPER, (1, 10, 1), "confidence"),
        (RATE_LOWER, (1, 10, 90), "confidence.*90%"),
        (RATE_UPPER, (1.5, 10, 0.9), "failures"),
        (RATE_UPPER, (1, 0, 0.9), "time"),
        (DEMO_UNITS, (1, 0.9), "reliability"),
        (DEMO_UNITS, (0.9, 0.9, 0, 2), "shape"),
        (DEMO_UNITS, (0.9, 0.9, 0, 1e-9, 9), "1E\\+15"),
        (WEIBAYES, ([["Time", "Failed"], [5, 0]], 2), "give a confidence"),
        (WEIBAYES, (FEW, 2, 0), "confidence"),
        (WEIBAYES, ([["Time", "Until"], [5, 6]], 2), "Until"),
        (WEIBAYES, ([["Time", "Entry"], [5, 1]], 2), "Entry"),
        (GROWTH_FIT, ([5],), "two failures"),
        (GROWTH_FIT, ([5, 9, 3],), "cumulative"),
        (GROWTH_FIT, ([5, 5],), "all equal"),
        (GROWTH_FIT, ([5, 9], 8), "end: is before"),
        (LAW_R, ("UNIFORM(0; 5)", 1, 5), "age: no unit lasts"),
        (LAW_R, ("EXP(1)", [1, 2], [1, 2, 3]), "age: has not the shape"),
        (LAW_R, ("BETA(1; 2)", 0.5), "not of a time"),
    ],
)
def test_refusals(function, arguments, words):
    with pytest.raises(InputError, match=words):
        function(*arguments)


@pytest.mark.parametrize(
    ("text", "sf"),
    [
        ("EXP(0.01)", lambda x: mpmath.exp(-x / 100)),
        ("WEIBULL(scale=100; shape=0.5)", lambda x: mpmath.exp(-mpmath.sqrt(x / 100))),
        ("WEIBULL(scale=100; shape=2; location=40)", lambda x: mpmath.exp(-((max(x - 40, 0) / 100) ** 2))),
        ("NORMAL(100; 20)", lambda x: mpmath.ncdf((100 - x) / 20)),
        ("LOGNORMAL(mu=4; sigma=0.5)", lambda x: mpmath.ncdf(2 * (4 - mpmath.log(x)))),
        ("GAMMA(shape=3; scale=10)", lambda x: mpmath.gammainc(3, x / 10)),
    ],
)
@pytest.mark.parametrize(("t", "age"), [(1e-9, 50), (1, 30), (20, 30), (0.01, 1e5), (1e-12, 1e5), (0, 7)])
def test_both_tails_from_an_age_keep_their_digits(text, sf, t, age):
    with mpmath.workdps(70):
        lasts = sf(mpmath.mpf(age) + t) / sf(mpmath.mpf(age))
        expected = [float(lasts), float(1 - lasts)]
    assert [LAW_R(text, t, age), LAW_F(text, t, age)] == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_range_of_ages_gives_its_shape():
    assert LAW_F("UNIFORM(0; 10)", 1, [[0, None, 8]]) == [[pytest.approx(0.1), "", pytest.approx(0.5)]]


def test_beta_is_a_law_of_uncertainty():
    law = read_uncertainty("BETA(alpha=2; beta=30)")
    assert law == read_uncertainty("beta(2; 30)")
    assert [law.mean, law.quantile(0.95), law.pdf(0.1), law.sf(0.1)] == pytest.approx(
        [1 / 16, stats.beta.ppf(0.95, 2, 30), stats.beta.pdf(0.1, 2, 30), stats.beta.sf(0.1, 2, 30)]
    )


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "normal", "gamma"])
def test_the_band_meets_the_bounds_of_b10(family):
    data = [["Time", "Failed"], *([time, int(time < 14)] for time in (5, 7, 8, 10, 11, 13, 14, 14, 14))]
    fit = {row[0]: row[1:] for row in LAW_FIT(family, data)}
    _, at_0, middle, early, late = LAW_FIT_CURVE(family, data, [0, *fit["B10"]])
    assert at_0 == [0, 1, 1, 1]
    assert [middle[1], early[2], late[3]] == pytest.approx([0.9] * 3, rel=1e-6)


def test_the_weibull_band_is_where_the_profile_likelihood_falls():
    times = np.array([3.0, 7, 8, 15, 21])
    top = LAW_FIT("weibull", times)[-2][1]
    for reliability in LAW_FIT_CURVE("weibull", times, 12)[1][2:]:

        def loss(shape, reliability=reliability):
            hazard = -math.log(reliability)
            return -stats.weibull_min.logpdf(times, shape, scale=12 / hazard ** (1 / shape)).sum()

        profile = optimize.minimize_scalar(loss, bounds=(0.1, 20))
        assert 2 * (top + profile.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-6)


def test_the_band_covers():
    lives, truth = np.random.default_rng(4).weibull(2, (150, 30)), math.exp(-0.25)
    bands = [LAW_FIT_CURVE("weibull", row, 0.5)[1] for row in lives]
    assert_covers([low < truth < high for _, _, low, high in bands], 0.95)


def test_the_points_are_kaplan_meier_half_way_up():
    assert np.array(LAW_FIT_POINTS("weibull", FEW)[1:]) == pytest.approx(np.array([[400, 0.05], [900, 0.15]]))
