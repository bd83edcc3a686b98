"""Capacity against enumeration, scipy's maximum flow, closed forms and the simulation."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.stats import binom

from sdfxl import InputError, LimitError
from sdfxl import functions as f
from tests.exact.random_tables import table_of
from tests.production.oracle import HEADER, law_of, network_flow, random_row, random_tree

UNIT = {"MTTF": 900, "MTTR": 100}


def law(*arguments):
    return {capacity: chance for capacity, chance, _ in f.SYSTEM_CAPACITY(*arguments)[1:]}


def values(table):
    return {name: value for name, value, *_ in table[1:]}


@pytest.mark.parametrize("seed", range(40))
def test_text_logic_against_enumeration(seed):
    draw = random.Random(seed)
    names = list("ABCDE")[: draw.randint(2, 5)]
    rows = [*(random_row(draw, name) for name in names), *(random_row(draw, name, False) for name in "XY")]
    text, value = random_tree(draw, names, "XY")
    expected = law_of(rows, lambda states: value(states)[1])
    assert law([HEADER, *rows], text) == pytest.approx(expected, rel=1e-11), text


@pytest.mark.parametrize("seed", range(25))
def test_links_against_scipy_maximum_flow(seed):
    draw = random.Random(seed)
    rows = [random_row(draw, name, name != "C") for name in "ABCDE"]
    links = [("IN", "A"), ("IN", "B"), ("A", "D"), ("B", "C"), ("C", "E"), ("D", "OUT"), ("E", "OUT")]
    links += draw.sample(list(itertools.permutations("ABCDE", 2)), draw.randint(0, 7))
    expected = law_of(rows, lambda states: network_flow(links, states))
    assert law([HEADER, *rows], [["From", "To"], *map(list, links)]) == pytest.approx(expected, rel=1e-11)


def test_wide_stages_and_a_supply_under_every_train_stay_small():
    stages = [[f"{stage}{unit}" for unit in range(25)] for stage in "AB"]
    rows = [[name, 10, None, None, None, 0.1] for stage in stages for name in stage]
    links = [
        ["From", "To"],
        ["IN", ";".join(stages[0])],
        [*map(";".join, stages)],
        [";".join(stages[1]), "OUT"],
    ]
    at_least = binom.sf(np.arange(-1, 26), 25, 0.9) ** 2
    assert law([HEADER, *rows], links)[200] == pytest.approx(at_least[20] - at_least[21])
    trains = " + ".join(f"{row[0]} * Power" for row in rows)
    found = law([HEADER, *rows, ["Power", None, None, None, None, 0.5]], trains)
    assert found[450] == pytest.approx(0.5 * binom.pmf(45, 50, 0.9))


def test_a_vote_of_all_adds_and_an_and_does_not():
    table = table_of(*({"Name": name, "Capacity": size} | UNIT for name, size in (("A", 30), ("B", 50))))
    assert law(table, "KOFN(2; A; B)") == pytest.approx({80: 0.81, 0: 0.19})
    assert law(table, "A * B") == pytest.approx({30: 0.81, 0: 0.19})


def test_three_halves_deliver_down_to_the_last_unit():
    table = table_of({"Name": "P", "Redundancy": "3x50%"} | UNIT)
    assert law(table) == pytest.approx({1.5: 0.729, 1: 0.243, 0.5: 0.027, 0: 0.001})
    assert f.SYSTEM_AVAIL(table) == pytest.approx(0.972)


@pytest.mark.parametrize("life", [{"MTTF": 900, "MTTF off": 900, "MTTR": 100}, {"Probability": 0.1}])
def test_a_dormant_unit_passes_nothing_even_when_sleep_changes_no_failure(life):
    table = table_of(
        {"Name": "A", "Capacity": 60} | life, {"Name": "B", "Capacity": 40, "Off when": "A"} | life
    )
    assert law(table, "A + B") == pytest.approx({60: 0.9, 40: 0.09, 0: 0.01})
    assert values(f.SYSTEM_PRODUCTION(table, "A + B", 50))["Full capacity"] == 60
    assert law(table_of({"Name": "A", "Capacity": 5, "Redundancy": "passive 2/3"} | life)) == pytest.approx(
        {10: 0.972, 0: 0.028}
    )


def test_a_common_cause_stops_all_its_members():
    row = {"Name": "A", "Capacity": 1, "Redundancy": "active 1/2", "Probability": 0.1, "CCF beta": 0.2}
    assert law(table_of(row))[2] == pytest.approx(0.98 * 0.92**2)


def test_the_long_run_of_tested_units_is_the_mean_over_a_cycle():
    table = table_of(
        {"Name": "A", "Capacity": 1, "Redundancy": "active 1/2", "Rate": 1e-3, "Test every": 500}
    )
    assert law(table)[2] == pytest.approx(-math.expm1(-1.0))


def test_a_load_curve_and_a_capacity_that_just_meets_it():
    table = table_of(*({"Name": name, "Capacity": size} | UNIT for name, size in (("A", 0.1), ("B", 0.2))))
    found = values(f.SYSTEM_PRODUCTION(table, "A + B", [[0.3 * (1 + 5e-10)], [None], [0.15], [0]]))
    shortfall = (0.09 * 0.1 + 0.09 * 0.25 + 0.01 * 0.45) / 3
    assert found == pytest.approx(
        {
            "Production availability": 1 - shortfall / 0.15,
            "Loss of load probability": (0.19 + 0.1) / 3,
            "Shortfall": shortfall,
            "Full capacity": 0.3,
            "Mean demand": 0.15,
        }
    )


def test_a_tiny_loss_keeps_its_digits():
    table = table_of({"Name": "A", "Capacity": 1, "Redundancy": "active 1/4", "Probability": 1e-6})
    assert values(f.SYSTEM_PRODUCTION(table, None, 1))["Shortfall"] == pytest.approx(1e-24, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_dependent_units_agree_with_the_simulation(seed):
    draw = random.Random(seed)

    def row(name, **cells):
        shared = draw.choice([{}, {"Crew": "K", "Crew size": 1}, {"Stock": "S", "Spares": 1, "TAT": 300}])
        return {"Name": name, "Capacity": draw.choice([30, 50]), "MTTF": 500, "MTTR": 60} | shared | cells

    backup = row("C", **{"Off when": "A", "Switch time": 5, "Start failure": 0.1})
    table = table_of(row("A"), row("B", Redundancy="passive 2/3"), backup, row("X", Capacity=None))
    question = (table, "(A + C) * X + B * X", [[70], [110]], 2000)
    exact = values(f.SYSTEM_PRODUCTION(*question))
    for name, estimate, low, high in f.MC_PRODUCTION(*question, 4000, seed)[1:]:
        assert abs(estimate - exact[name]) < high - low < 0.2 * exact[name]


def test_production_availability_is_a_measure_for_targets():
    table = table_of({"Name": "P", "Capacity": 50, "Count": 2, "Needed": 1} | UNIT)
    assert f.SYSTEM_SWEEP(table, None, "P", "MTTR", 300, "production availability") == pytest.approx(0.75)
    assert f.SYSTEM_SOLVE(table, None, "P", "Count", "production availability", 0.98, None, 100) == 3


@pytest.mark.parametrize(
    ("cells", "logic", "demand", "words"),
    [
        ({}, "A + A", 1, "A twice.*links"),
        ({}, "A * B + A", 1, "A twice.*links"),
        ({}, "A + B", 1, "no Capacity limits the way through B"),
        ({}, "A * ~B", 1, "NOT and XOR"),
        ({"Count": 2}, "A", 1, "fill Needed"),
        ({"Capacity": -1}, "A", 1, "Capacity"),
        ({}, "A", None, "demand: is blank"),
        ({}, "A", 0, "demand: .*above 0"),
        ({}, "A", [[1], ["much"]], "demand, row 2"),
    ],
)
def test_what_has_no_flow_is_refused_by_these_functions_alone(cells, logic, demand, words):
    table = table_of({"Name": "A", "Capacity": 5} | UNIT | cells, {"Name": "B"} | UNIT)
    for function in (f.SYSTEM_PRODUCTION, f.MC_PRODUCTION):
        with pytest.raises(InputError, match=words):
            function(table, logic, demand, 100)
    assert 0 < f.SYSTEM_AVAIL(table, logic) < 1


def test_too_many_levels_are_refused():
    rows = [[f"U{unit}", 2.0**unit, None, None, None, 0.1] for unit in range(18)]
    with pytest.raises(LimitError, match=r"100,000 levels.*MC_PRODUCTION"):
        f.SYSTEM_CAPACITY([HEADER, *rows], " + ".join(row[0] for row in rows))


def test_a_truncated_chain_lists_only_the_capacities_that_it_knows():
    """With equal repair rates, a queue has the product form: P(set) ∝ |set|! Π λ/μ."""
    rates = [1e-5 * (7 + unit) for unit in range(10)]
    crew = {"MTTR": 1, "Crew": "c", "Crew size": 1, "Capacity": 1}
    rows = [{"Name": f"u{unit}", "Rate": rate, **crew} for unit, rate in enumerate(rates)]
    weights = np.poly(-np.array(rates)) * [math.factorial(k) for k in range(11)]
    found = law(table_of(*rows), "+".join(row["Name"] for row in rows))
    assert 3 <= len(found) < 11
    assert found == pytest.approx({c: weights[10 - int(c)] / weights.sum() for c in found}, rel=1e-3, abs=0)


def test_a_passive_row_of_fixed_probabilities_keeps_its_standby_dormant():
    row = {"Name": "P", "Probability": 0.1, "Redundancy": "passive 2/3", "Capacity": 10}
    assert law(table_of(row)) == pytest.approx({20: 0.972, 0: 0.028})


def test_a_load_curve_in_two_units_is_refused():
    with pytest.raises(InputError, match=r"row 2.*in kW, and others in MW"):
        f.SYSTEM_PRODUCTION(table_of({"Name": "P", "Capacity": 1, **UNIT}), None, [["1 MW"], ["500 kW"]])
