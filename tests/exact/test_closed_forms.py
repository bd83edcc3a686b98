import math

import mpmath
import numpy as np
import pytest

from sdfxl.engines.exact import chains
from sdfxl.engines.exact.budget import budget
from sdfxl.functions import (
    RBD_AVAIL,
    RBD_MTTF,
    SYSTEM_AVAIL,
    SYSTEM_MEAN_AVAIL,
    SYSTEM_MTTF,
    SYSTEM_RELIABILITY,
    SYSTEM_SUMMARY,
    SYSTEM_UNAVAIL,
)
from sdfxl.functions.cache import clear_models
from tests.exact import values
from tests.exact.random_tables import system_from, table_of

WEIBULL = "WEIBULL(scale=1000; shape=2)"


def exactly(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=0)


def birth_and_death(births, deaths, last_up):
    """Unavailability, frequency and mean time to the first failure."""
    weights = [mpmath.mpf(1)]
    for birth, death in zip(births, deaths, strict=True):
        weights.append(weights[-1] * birth / death)
    total = mpmath.fsum(weights)
    mttf = mpmath.fsum(mpmath.fsum(weights[: j + 1]) / (weights[j] * births[j]) for j in range(last_up + 1))
    return mpmath.fsum(weights[last_up + 1 :]) / total, weights[last_up] * births[last_up] / total, mttf


@pytest.mark.parametrize(
    ("count", "needed", "rate", "crew", "redundancy"),
    [
        (5000, 4980, 1e-4, 8, "active"),
        (5000, 4940, 1e-4, None, "passive"),
        (400, 100, 1e-2, 3, "active"),
        (5, 1, 1e-10, 1, "passive"),
    ],
)
def test_one_row_is_a_birth_and_death_chain(count, needed, rate, crew, redundancy):
    row = {"Name": "A", "Rate": rate, "MTTR": 10, "Count": count, "Needed": needed}
    table = table_of(row | {"Redundancy": redundancy, "Crew size": crew})
    running = needed if redundancy == "passive" else count
    births = [rate * min(running, count - failed) for failed in range(count)]
    deaths = [0.1 * min(failed + 1, crew or count) for failed in range(count)]
    down, frequency, mttf = birth_and_death(births, deaths, count - needed)
    summary = dict(SYSTEM_SUMMARY(table)[1:])
    assert summary["Unavailability"] == exactly(down)
    assert summary["Frequency"] == exactly(frequency)
    assert summary["MDT"] == exactly(down / frequency)
    assert SYSTEM_UNAVAIL(table, None, 1e6) == exactly(down, 1e-8)
    assert SYSTEM_MTTF(table) == exactly(mttf)


def test_identical_rows_are_counted_like_one_row():
    shared = {"MTTF": 500, "MTTR": 10, "Crew": "Shop", "Crew size": 2, "CCF group": "All", "CCF beta": 0.1}
    names = [f"U{index}" for index in range(40)]
    rows = system_from(f"KOFN(37; {'; '.join(names)})", *({"Name": name} | shared for name in names))
    row = system_from(None, {"Name": "U", "Count": 40, "Needed": 37} | shared)
    with budget(states=100):
        assert values.summary(rows) == pytest.approx(values.summary(row), rel=1e-12)
        assert values.mttf(rows) == exactly(values.mttf(row))


def test_tiny_values_keep_their_digits_through_series_parts():
    rows = [{"Name": name, "Rate": 1e-9, "MTTR": 1, "Redundancy": "passive 1/5"} for name in "ABC"]
    down, _, mttf = birth_and_death([1e-9] * 5, range(1, 6), 4)
    system = system_from(None, *rows)
    assert values.availability(system, np.array([1e9]))[1, 0] == exactly(3 * down)
    assert values.mean_availability(system, np.array([1e12]))[1, 0] == exactly(3 * down, 1e-8)
    assert values.reliability(system, np.array([1e12]))[1, 0] == exactly(3e12 / mttf, 1e-8)
    assert values.mttf(system) == exactly(mttf / 3, 1e-8)


def pair_reliability(rate, repair):
    total = mpmath.mpf(3) * rate + repair
    root = mpmath.sqrt(total**2 - 8 * rate**2)
    slow, fast = (total - root) / 2, (total + root) / 2
    return lambda t: (fast * mpmath.exp(-slow * t) - slow * mpmath.exp(-fast * t)) / root


def test_many_repaired_pairs_and_a_repaired_weibull_unit_in_series():
    rates = [1e-3 * (1 + index / 10) for index in range(30)]
    pairs = [{"Name": f"P{i}", "Rate": rate, "MTTR": 2, "Redundancy": "1/2"} for i, rate in enumerate(rates)]
    table = table_of({"Name": "W", "Law": WEIBULL, "Repair law": "FIXED(5)"}, *pairs)
    curves = [pair_reliability(rate, 0.5) for rate in rates]

    def reliability(t):
        return mpmath.exp(-((t / 1000) ** 2)) * mpmath.fprod(curve(t) for curve in curves)

    assert SYSTEM_RELIABILITY(table, None, 700) == exactly(reliability(700))
    assert SYSTEM_MTTF(table) == exactly(mpmath.quad(reliability, [0, 10, 100, 1000, 8000]), 1e-8)


def test_units_in_series_need_only_their_lives_whatever_they_share():
    shared = {"Law": WEIBULL, "MTTR": 10, "Crew": "Shop", "Crew size": 1, "Stock": "S", "Spares": 1}
    table = table_of(*({"Name": f"U{index}"} | shared for index in range(25)))
    assert SYSTEM_RELIABILITY(table, None, 100) == exactly(math.exp(-0.25))
    assert SYSTEM_MTTF(table) == exactly(200 * math.gamma(1.5), 1e-8)


def test_a_replaced_unit_in_series_with_a_chain_over_thousands_of_cycles():
    replaced = {"Name": "W", "Law": "WEIBULL(scale=20000; shape=2)", "Replace every": 200}
    pair = {"Name": "P", "Rate": 1e-6, "Redundancy": "passive 1/2"}
    kept = mpmath.exp(-mpmath.mpf(1) / 10000 - mpmath.mpf(2) / 10000)

    def all_cycles(s):
        within = mpmath.exp(-((s / 20000) ** 2) - 1e-6 * s)
        return within * ((1 + 1e-6 * s) / (1 - kept) + 2e-4 * kept / (1 - kept) ** 2)

    assert SYSTEM_MTTF(table_of(replaced, pair)) == exactly(mpmath.quad(all_cycles, [0, 200]), 1e-8)


def test_an_independent_unit_keeps_its_law_beside_a_group():
    alone = {"Name": "W", "Law": WEIBULL, "Repair law": "LOGNORMAL(mean=50; sd=20)"}
    group = {"Name": "P", "MTTF": 100, "MTTR": 10, "Redundancy": "passive 1/2", "Crew size": 1}
    expected = (1 - RBD_AVAIL(table_of(alone), None, 900)) * 0.01 / 1.11
    assert SYSTEM_UNAVAIL(table_of(alone, group), "W+P", 900) == exactly(expected)


@pytest.mark.parametrize(
    "cells",
    [
        {"Crew": "Shop", "Crew size": 2},
        {"Stock": "Store", "Spares": 0, "TAT": 0},
        {"Off when": "~Sound"},
    ],
)
def test_ties_that_cannot_matter_leave_any_law_exact(cells):
    rows = [{"Name": name, "Law": WEIBULL, "MTTR": 50} | cells for name in "AB"]
    table = table_of(*rows, {"Name": "Sound", "Probability": 0})
    assert SYSTEM_AVAIL(table, "A+B", 700) == RBD_AVAIL(table, "A+B", 700)


def test_dormancy_at_the_running_rate_and_replacement_at_a_constant_rate_tie_nothing():
    standby = {"Name": "B", "MTTF": 500, "MTTF off": 500, "Off when": "A", "Replace every": 100}
    table = table_of({"Name": "A", "Law": WEIBULL}, standby)
    assert SYSTEM_MTTF(table, "A+B") == exactly(RBD_MTTF(table, "A+B"))


def test_a_system_that_may_never_fail_and_one_that_is_never_down():
    table = table_of(
        {"Name": "A", "MTTF": 10, "MTTR": 1, "Off when": "S"}, {"Name": "S", "Probability": 0.25}
    )
    assert SYSTEM_MTTF(table, "A") == math.inf
    assert SYSTEM_RELIABILITY(table, "A", None) == exactly(0.75)
    instant = table_of({"Name": "A", "Law": WEIBULL, "MTTR": 0})
    assert (SYSTEM_MTTF(instant), SYSTEM_RELIABILITY(instant, None, 5000)) == (math.inf, 1.0)
    assert SYSTEM_MTTF(instant, "~A") == 0.0


def test_a_range_of_times_keeps_its_shape():
    table = table_of({"Name": "A", "MTTF": 100, "MTTR": 10, "Redundancy": "passive 1/2", "Crew size": 1})
    assert SYSTEM_MEAN_AVAIL(table, None, [[0, "∞"]]) == [[1.0, exactly(1.1 / 1.11)]]


def test_leaving_out_improbable_states_of_one_row(monkeypatch):
    row = {"Name": "A", "MTTF": 1e4, "MTTR": 10, "Redundancy": "passive 120/130", "Start failure": 0.05}
    table, times = table_of(row | {"Spares": 3, "TAT": 100}), [[5, 300, "∞"]]
    with budget(states=8000):
        truncated = SYSTEM_UNAVAIL(table, None, times)[0]
    monkeypatch.setattr(chains, "_LONG_ROW", 1000)
    monkeypatch.setattr(chains, "_in_use", {})
    clear_models()
    assert truncated == pytest.approx(SYSTEM_UNAVAIL(table, "A", times)[0], rel=1e-8, abs=0)
