import csv
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from sdfxl import InputError
from sdfxl.functions import LAW_FIT, LAW_MEAN, LAW_QUANTILE
from sdfxl.laws.fitting import FAMILIES, LifeData, fit_law, rank_fits, surrogate

DROP = stats.chi2.ppf(0.95, 1) / 2
TWO_PARAMETERS = ["weibull", "lognormal", "normal", "gamma"]


def results(family, data):
    return {row[0]: row[1:] for row in LAW_FIT(family, data)[1:]}


def mixed_sample(size, seed=0, unit=1.0):
    """Exact, right-censored, interval and left-censored rows, with counts and late entries."""
    random = np.random.default_rng(seed)
    life, kind = 10 * random.weibull(3, size), random.integers(4, size=size)
    time = np.choose(kind, [life, 0.9 * life, 0.8 * life, 0 * life])
    until = np.choose(kind, [life, np.inf, 1.2 * life, 1.3 * life])
    entry = time * random.uniform(0, 0.7, size) * random.integers(2, size=size)
    return LifeData(time * unit, until * unit, random.integers(1, 3, size).astype(float), entry * unit)


def scipy_law(family, first, second):
    """The distribution and its arguments. The normal law is cut at 0 by the entry ages."""
    return {
        "weibull": (stats.weibull_min, (second, 0, first)),
        "lognormal": (stats.lognorm, (second, 0, math.exp(first))),
        "normal": (stats.norm, (first, second)),
        "gamma": (stats.gamma, (first, 0, second)),
    }[family]


def scipy_log_likelihood(family, first, second, data):
    law, arguments = scipy_law(family, first, second)
    before, after, entered = law.sf([data.time, data.until, data.entry], *arguments)
    chances = np.where(data.time == data.until, law.pdf(data.time, *arguments), before - after)
    return data.count @ np.log(chances / entered)


def scipy_quantities(family, first, second):
    law, arguments = scipy_law(family, first, second)
    if family == "normal":
        law, arguments = stats.truncnorm, (-first / second, np.inf, first, second)
    return [first, second, law.mean(*arguments), law.ppf(0.1, *arguments)]


@pytest.mark.parametrize("family", TWO_PARAMETERS)
def test_maximum_and_bounds_match_constrained_searches_on_scipy_distributions(family):
    data = mixed_sample(60)
    fit = fit_law(family, data)
    best = np.array(list(fit.law.parameters.values()))

    def height(x):
        return scipy_log_likelihood(family, *(best * np.exp(x)), data) - fit.log_likelihood

    assert abs(height([0, 0])) < 1e-10
    assert all(abs(height(step) - height(-step)) < 1e-11 for step in 1e-5 * np.eye(2))
    for position, estimate in enumerate(fit.estimates.values()):
        assert estimate.value == pytest.approx(scipy_quantities(family, *best)[position], rel=1e-9)
        for sign, bound in ((1, estimate.low), (-1, estimate.high)):
            found = optimize.minimize(
                lambda x, s=sign, p=position: s * math.log(scipy_quantities(family, *(best * np.exp(x)))[p]),
                [0.02, -0.02],
                method="SLSQP",
                bounds=[(-0.6, 0.6)] * 2,
                constraints={"type": "ineq", "fun": lambda x: height(x) + DROP},
                tol=1e-10,
            )
            assert bound == pytest.approx(math.exp(sign * found.fun), rel=1e-6)


def test_exponential_has_its_closed_form():
    found = results(
        "exponential", [["Time", "Failed", "Entry"], [30, 1, 10], [50, 1, 0], [130, 0, 0], [9, 0, 9]]
    )
    assert found["rate"][0] == pytest.approx(0.01, rel=1e-10)
    for rate in found["rate"][1:]:
        assert 2 * math.log(0.01 / rate) - 2 + 200 * rate == pytest.approx(DROP)
    assert found["Mean"] == pytest.approx([100, 1 / found["rate"][2], 1 / found["rate"][1]])
    assert found["AICc"][0] == pytest.approx(2 - 2 * (2 * math.log(0.01) - 2) + 4 / 2)


@pytest.mark.parametrize("gap", [1.0, 1e-3])
def test_complete_lognormal_and_normal_samples_have_their_closed_forms(gap):
    times = 1000 + gap * np.array([1.0, 2, 2, 2, 4, 7, 11])
    for family, values in (("lognormal", np.log(times)), ("normal", times)):
        found, half_width = results(family, times), values.std() * math.sqrt(math.expm1(2 * DROP / 7))
        assert_allclose(
            np.array(found["mu"]) - values.mean(), [0, -half_width, half_width], atol=1e-5 * half_width
        )
        assert_allclose(found["sigma"][0], values.std(), rtol=1e-6)


def test_gamma_shape_solves_its_likelihood_equation():
    times = np.random.default_rng(3).gamma(400, 2, 30)
    shape = results("gamma", times)["shape"][0]
    assert math.log(shape) - special.digamma(shape) == pytest.approx(
        math.log(times.mean()) - np.log(times).mean(), 1e-8
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_times_of_any_size_give_the_same_fit(family):
    tiny, huge = (fit_law(family, mixed_sample(60, unit=unit)).estimates for unit in (1e-12, 1e12))
    assert_allclose(1e24 * np.array([tiny["Mean"], tiny["B10"]]), [huge["Mean"], huge["B10"]], rtol=1e-7)


def test_three_failures_among_a_billion_survivors():
    found = results("weibull", [["Time", "Failed", "Count"], [20, 1, 1], [50, 1, 2], [100, 0, 1e9]])
    assert found["shape"][0] == pytest.approx(3 / (math.log(5) + 2 * math.log(2)), rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_the_quick_surface_for_many_rows_changes_no_bound(family, monkeypatch):
    data = mixed_sample(3000)
    quick = list(fit_law(family, data).estimates.values())
    monkeypatch.setattr(surrogate, "MANY_ROWS", math.inf)
    assert_allclose(quick, list(fit_law(family, data).estimates.values()), rtol=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_law_text_is_the_law_that_was_fitted(family):
    found = results(family, [3, 9, 12, 15, 22, 30, 41])
    assert LAW_MEAN(found["Law"][0]) == pytest.approx(found["Mean"][0], rel=1e-12)
    assert LAW_QUANTILE(found["Law"][0], 0.1) == pytest.approx(found["B10"][0], rel=1e-12)


def test_a_bound_that_the_data_do_not_set_is_infinite():
    found = results("normal", [3, 9, 12, 15, 22, 30, 41])
    assert (found["mu"][1], found["sigma"][2]) == (-math.inf, math.inf)
    assert math.isfinite(found["Mean"][2])
    assert results("weibull", [3, 9])["AICc"][0] == math.inf


def test_best_is_the_least_aicc_and_families_that_cannot_fit_are_listed():
    times = np.random.default_rng(1).lognormal(3, 1.5, 200)
    ranking = rank_fits(LifeData(times, times, np.ones(200), np.zeros(200)))
    assert [fit.aicc for fit in ranking.fits] == sorted(fit.aicc for fit in ranking.fits)
    assert list(ranking.refused) == ["normal"]
    assert LAW_FIT("best", times) == LAW_FIT("Log-normale", times)
    assert results("best", [5, 5, 5])["Law"][0].startswith("EXP")


def test_published_fit_of_left_truncated_transformers(shared):
    with (shared / "data" / "power_transformer.csv").open(encoding="utf-8") as file:
        found = results("weibull", list(csv.reader(file)))
    assert found["shape"][0] == pytest.approx(3.46597, abs=5e-6)
    assert 1 / found["scale"][0] == pytest.approx(0.0122785, abs=5e-8)


INSPECTED = ["Time", "Until", "Failed", "Count"]


@pytest.mark.parametrize(
    ("family", "data", "words"),
    [
        ("best", [["Time", "Failed"], [10, 0], [20, 0]], r"no failure.*below 0\.0999"),
        ("weibull", [7], "two different failure times"),
        ("gamma", [7, 7, 7], "two different failure times"),
        ("weibull", [["Time", "Failed"], [5, 0], [7, 1]], "cannot fix two parameters"),
        ("lognormal", [INSPECTED, [0, 10, 1, 3], [10, None, 0, 20]], "cannot fix two parameters"),
        ("exponential", [INSPECTED, [0, 10, 1, 3], [0, 20, 1, 3]], "no unit is known to have worked"),
        (
            "weibull",
            [INSPECTED, [0, 10, 1, 5], [10, None, 0, 5], [0, 20, 1, 2], [20, None, 0, 8]],
            "not converge",
        ),
        ("normal", [1, 2, 3, 100, 1000], "exponential"),
        ("uniform", [1, 2], "choose among"),
    ],
)
def test_data_that_cannot_fix_a_law_are_refused_with_the_reason(family, data, words):
    with pytest.raises(InputError, match=words):
        LAW_FIT(family, data)
