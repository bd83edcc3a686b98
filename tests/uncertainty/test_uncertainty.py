"""Uncertain data against closed forms, the table typed again with each draw, and SCRAM."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from sdfxl import InputError
from sdfxl import functions as f
from sdfxl.functions.arguments import system_of
from tests.exact.random_tables import table_of
from tests.uncertainty.scram import scram_spread, with_deviates

Z95 = stats.norm.ppf(0.95)
TWINS = {
    "unavailability": f.RBD_UNAVAIL,
    "mean unavailability": f.RBD_MEAN_UNAVAIL,
    "unreliability": f.RBD_UNRELIABILITY,
    "reliability": f.RBD_RELIABILITY,
    "mttf": lambda table, logic, _: f.RBD_MTTF(table, logic),
}
KINDS = [
    {"Probability": 0.3},
    {"Probability": 0.02, "Redundancy": "active 2/3", "CCF beta": 0.1},
    {"Rate": 1e-4, "MTTR": 50, "Use": 0.5, "Rate off": 2e-5},
    {"Rate": 2e-4, "Repair law": "FIXED(40)", "Probability": 0.01},
    {"Rate": 1e-4, "MTTR": 8, "Test every": 700, "Redundancy": "active 1/2", "CCF beta": 0.05},
    {"Rate": 1e-4, "Detected rate": 3e-4, "MTTR": 8, "Test every": 350, "Count": 2, "Needed": 1},
]


def lognormal(mean, factor, power=1):
    sigma = math.log(factor) / Z95
    return stats.lognorm(s=power * sigma, scale=(mean * math.exp(-(sigma**2) / 2)) ** power)


def lines(table):
    return {name: rest for name, *rest in table[1:]}


def drawn(row, factor):
    columns = ("Rate", "Detected rate", "Rate off") if "Rate" in row else ("Probability",)
    return row | {column: min(row[column] * factor, 1) for column in columns if column in row}


@pytest.mark.parametrize("seed", range(15))
def test_each_bar_is_the_table_typed_again_with_that_percentile(seed):
    draw, measure = random.Random(seed), list(TWINS)[seed % 5]
    rows = [{"Name": name} | draw.choice(KINDS) for name in "ABCD"]
    logic, t = "(A + B) * (C + D) * E", draw.choice([1500, None] if seed % 5 < 2 else [1500])
    ageing = {"Name": "E", "Scale": 1e5, "Shape": 2}
    if t is None:
        ageing |= {"MTTR": 10}
    table = table_of(*(row | {"Error factor": 10} for row in rows), ageing)
    bars = lines(f.RBD_TORNADO(table, logic, measure, t))
    assert [bar[2] for bar in bars.values()] == pytest.approx(
        sorted((bar[2] for bar in bars.values()), reverse=True)
    )
    for row in rows:
        variants = (
            [drawn(each, factor) if each is row else each for each in rows]
            for factor in lognormal(1, 10).ppf([0.05, 0.95])
        )
        low, high = (TWINS[measure](table_of(*variant, ageing), logic, t) for variant in variants)
        assert bars[row["Name"]] == pytest.approx([low, high, abs(high - low)], rel=1e-6)


@pytest.mark.parametrize("tie", [{"Data group": "G"}, {"CCF group": "G", "CCF beta": 1e-9}])
def test_a_group_takes_one_percentile(tie):
    table = table_of(*({"Name": name, "Probability": 1e-3, "Error factor": 3} | tie for name in "AB"))
    low, high = lognormal(1e-3, 3, 2).ppf([0.05, 0.95])
    assert lines(f.FT_TORNADO(table, "A * B")) == {"G": pytest.approx([low, high, high - low], rel=1e-5)}


def test_a_law_gives_its_own_percentiles():
    table = table_of({"Name": "A", "Probability": 0.02, "Uncertainty": "BETA(2; 98)"})
    assert lines(f.FT_TORNADO(table))["A"][:2] == pytest.approx(stats.beta(2, 98).ppf([0.05, 0.95]))


@pytest.mark.parametrize(("factor", "measure"), [(3, "unavailability"), (6, "availability")])
def test_the_intervals_cover_as_they_claim(factor, measure):
    table = table_of(
        *({"Name": n, "Probability": 1e-3, "Error factor": factor, "Data group": "G"} for n in "AB")
    )
    law, flip = lognormal(1e-3, factor, 2), measure == "availability"
    truth = {
        "Mean": law.mean(),
        "Median": law.median(),
        "P5": law.ppf(0.95 if flip else 0.05),
        "P95": law.ppf(0.05 if flip else 0.95),
    }
    results = [lines(f.FT_UNCERTAINTY(table, "A * B", measure, None, 2000, seed)) for seed in range(300)]
    for name, value in truth.items():
        covered = [each[name][1] <= (1 - value if flip else value) <= each[name][2] for each in results]
        assert np.mean(covered) >= 0.92, name
        assert name == "Mean" or np.mean(covered) < 0.995


@pytest.mark.parametrize(("factor", "remark"), [(3, ""), (100, "Mean unsteady")])
def test_a_heavy_tail_is_pointed_out(factor, remark):
    found = lines(f.RBD_UNCERTAINTY(table_of({"Name": "A", "Probability": 1e-9, "Error factor": factor})))
    assert found["Runs"][:2] == [10_000, remark]
    assert found["Point"][0] == pytest.approx(1e-9, rel=1e-12, abs=0)


def test_a_life_that_may_be_endless_has_no_spread():
    table = table_of({"Name": "A", "Probability": 0.1, "Error factor": 2})
    assert lines(f.RBD_UNCERTAINTY(table, None, "mttf", None, 50))["Median"][0] == math.inf
    assert lines(f.RBD_TORNADO(table, None, "mttf"))["A"] == [math.inf, math.inf, 0]


def test_the_size_of_batches_changes_no_draw(monkeypatch):
    from sdfxl.engines.uncertainty import propagation

    table = table_of(*({"Name": name, "Rate": 1e-4, "MTTR": 9, "Error factor": 3} for name in "ABCDEFG"))
    whole = lines(f.RBD_UNCERTAINTY(table, None, None, 50, 300))
    monkeypatch.setattr(propagation, "_CURVES_AT_ONCE", 50)
    assert lines(f.RBD_UNCERTAINTY(table, None, None, 50, 300))["Mean"] == pytest.approx(whole["Mean"])
    assert whole["Point"][0] == pytest.approx(f.RBD_UNAVAIL(table, None, 50))
    assert system_of(table, None).components[0].constant_rate == 1e-4


def test_the_mean_and_percentiles_are_scrams(scram, shared, tmp_path):
    tables, path = with_deviates(shared / "data" / "aralia", "chinese", tmp_path)
    ours = lines(f.FT_UNCERTAINTY(*tables, None, None, 40_000))
    for name, value in scram_spread(scram, path, 40_000).items():
        estimate, low, high = ours[name]
        assert abs(value - estimate) < 1.5 * (high - low) < 0.1 * estimate, name


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Error factor": 0.5}, r"row 2 \(A\), column Error factor.*1 or more"),
        ({"Error factor": "wide"}, "column Error factor"),
        ({"Uncertainty": "GAMMA(shape=2; rate=1e5)"}, "column Uncertainty.*2e-05.*0.0001"),
        ({"Error factor": 3, "Uncertainty": "GAMMA(shape=10; rate=1e5)"}, "clear one"),
        ({"Error factor": 3, "Shape": 2}, "constant rate"),
        ({}, "no row is uncertain"),
    ],
)
def test_bad_data_are_refused_by_these_functions_alone(cells, words):
    table = table_of({"Name": "A", "Rate": 1e-4} | cells)
    for function in (f.RBD_UNCERTAINTY, f.FT_TORNADO):
        with pytest.raises(InputError, match=words):
            function(table, None, "unreliability", 100)
    assert 0 < f.RBD_UNRELIABILITY(table, None, 100) < 1


@pytest.mark.parametrize("t", [None, 60_000])
def test_the_reduced_rule_gives_each_run_its_exact_mean(t, monkeypatch):
    from sdfxl.engines.analysis.measures import Measure
    from sdfxl.engines.analysis.uncertainty import UNCERTAINTY
    from sdfxl.engines.uncertainty import propagation

    rows = [KINDS[5] | {"Name": "A", "Test every": 8760}, KINDS[4] | {"Name": "B", "Test every": 4380}]
    system = system_of(table_of(*(row | {"Rate": 2e-6, "Error factor": 5} for row in rows)), None)
    rules, fit = [], propagation.fitted_rule
    monkeypatch.setattr(propagation, "fitted_rule", lambda *given: rules.append(fit(*given)) or rules[0])
    question = system, Measure.MEAN_UNAVAILABILITY, t or math.inf, 1000, 0
    reduced = UNCERTAINTY.spread(*question).sample
    assert len(rules[0][0]) < 40
    rules[0] = None
    assert reduced == pytest.approx(UNCERTAINTY.spread(*question).sample, rel=1e-7)


@pytest.mark.parametrize(("measure", "figure"), [("PFH", "PFH"), ("SIL", "SIL PFD"), ("SIL PFH", "SIL PFH")])
def test_the_safety_measures_of_a_sweep(measure, figure):
    row = {"Name": "V", "Rate": 1e-6, "MTTR": 8, "Test every": 8760, "Error factor": 3}
    factors = lognormal(1, 3).ppf([0.05, 0.95])
    ends = [lines(f.SIL_SUMMARY(table_of(drawn(row, each))))[figure][0] for each in factors]
    assert f.RBD_TORNADO(table_of(row), None, measure)[1][1:3] == pytest.approx(ends, rel=1e-6, abs=0)
    _, low, high = lines(f.RBD_UNCERTAINTY(table_of(row), None, measure, None, 20))["Median"]
    assert low <= lines(f.SIL_SUMMARY(table_of(drawn(row, lognormal(1, 3).median()))))[figure][0] <= high


def test_one_run_bounds_no_mean():
    table = table_of({"Name": "a", "Probability": 0.1, "Error factor": 3})
    assert lines(f.RBD_UNCERTAINTY(table, runs=1))["Mean"][1:] == [0, 1]


@pytest.mark.parametrize(
    ("column", "cell"),
    [("Error factor", 0), ("Error factor", 0.5), ("Uncertainty", "UNIFORM(0; 1)"), ("Element type", "C")],
)
def test_a_check_warns_of_what_only_newer_functions_refuse(column, cell):
    ((level, place, _),) = f.SYSTEM_CHECK(table_of({"Name": "a", "MTTF": 100, "MTTR": 1, column: cell}))[1:]
    assert (level, place.endswith(column)) == ("Warning", True)


@pytest.mark.parametrize("logic", ["A", "A * ~B + XOR(B; C) * D", "KOFN(2; A; B; C * D) + A * D", "A * ~A"])
def test_fixed_probabilities_side_by_side_equal_one_at_a_time(logic, monkeypatch):
    from sdfxl.engines.boolean import bdd

    table = table_of(*({"Name": name, "Probability": 0.2, "Error factor": 10} for name in "ABCD"))
    together = lines(f.FT_UNCERTAINTY(table, logic, None, None, 101))
    monkeypatch.setattr(bdd, "_MAX_LANE_NODES", 0)
    apart = lines(f.FT_UNCERTAINTY(table, logic, None, None, 101))
    for name in ("Mean", "P5", "Median", "P95"):
        assert together[name][0] == pytest.approx(apart[name][0], rel=1e-12)
