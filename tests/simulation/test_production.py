"""Simulated production, against closed forms and an enumeration of states."""

import itertools
import math
import random

import numpy as np
import pytest

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import SimulatedProduction
from sdfxl.engines.simulation import long_run
from sdfxl.functions.arguments import system_of
from sdfxl.model.flow import Demand
from tests.simulation.tables import table

MEASURES = (Measure.PRODUCTION_AVAILABILITY, Measure.LOSS_OF_LOAD, Measure.SHORTFALL)


def production(rows, logic, demand, t, runs=400, seed=0):
    """Value, low and high of each measure."""
    method = SimulatedProduction(runs, seed, demand=Demand(demand))
    estimates = method.estimates(system_of(rows, logic), MEASURES[0], np.array([t], dtype=float))
    return np.array([np.ravel(estimates[measure]) for measure in MEASURES])


def expected(chances, demand):
    """From pairs of a capacity and its probability."""
    unmet = sum(p * max(d - capacity, 0) for capacity, p in chances for d in demand) / len(demand)
    short = sum(p * (capacity < d) for capacity, p in chances for d in demand) / len(demand)
    return [1 - unmet / np.mean(demand), short, unmet]


def test_a_standby_passes_nothing_until_its_switch_ends():
    rows = table(
        {"Name": "Main", "Law": "FIXED(60)", "Repair_law": "FIXED(30)", "Capacity": 100},
        {"Name": "Spare", "Rate": 0, "Off_when": "Main", "Switch_time": "FIXED(10)", "Capacity": 70},
    )
    demand = [50, 100, 120]
    exact = expected([(100, 0.7), (0, 0.1), (70, 0.2)], demand)
    assert production(rows, "Main + Spare", demand, 100)[:, 0] == pytest.approx(exact)
    assert production(rows, "Main + Spare", demand, 0)[:, 0] == pytest.approx(expected([(100, 1)], demand))


@pytest.mark.parametrize(
    ("redundancy", "capacities"),
    [
        ("active 1/3", [0, 10, 20, 30]),
        ("active 2/3", [0, 0, 20, 30]),
        ("passive 2/3", [0, 0, 20, 20]),
        ("series", [0, 0, 0, 10]),
    ],
)
def test_a_row_passes_what_its_running_units_do(redundancy, capacities):
    rows = table(
        {"Name": "A", "Rate": 0, "Probability": 0.3, "Count": 3, "Redundancy": redundancy, "Capacity": 10}
    )
    chances = [(capacities[up], math.comb(3, up) * 0.7**up * 0.3 ** (3 - up)) for up in range(4)]
    values = production(rows, None, [10, 25], 1, runs=40_000)[:, 0]
    assert values == pytest.approx(expected(chances, [10, 25]), rel=0.03)


def test_units_that_are_bypassed_in_turn_pass_nothing_meanwhile():
    row = {
        "Name": "A",
        "Rate": 1e-12,
        "Detected_rate": 1e-12,
        "MTTR": 1,
        "Redundancy": "1oo2",
        "Capacity": 10,
    }
    rows = table(row | {"Test_every": 100, "Test_duration": 5})
    assert production(rows, None, [20], 200)[:, 0] == pytest.approx(expected([(20, 0.95), (10, 0.05)], [20]))


def test_a_capacity_short_by_rounding_meets_the_demand():
    rows = table(*({"Name": name, "Rate": 0, "Capacity": each} for name, each in (("A", 0.1), ("B", 0.7))))
    assert production(rows, "A + B", [0.8], 10)[:, 0].tolist() == [1, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_a_bridge_passes_its_smallest_cut_in_the_long_run(seed, monkeypatch):
    monkeypatch.setattr(long_run, "EVENTS", 1_000_000)
    chance, names, demand = random.Random(seed), "ABCDE", [4, 9, 12]
    sizes = {name: chance.randint(2, 9) for name in names}
    rows = table(*({"Name": name, "MTTF": 80, "MTTR": 20, "Capacity": sizes[name]} for name in names))
    links = "IN-A IN-B A-C B-D A-E B-E E-C E-D C-OUT D-OUT"
    chances = []
    for ups in itertools.product([0, 1], repeat=5):
        passes = {name: up * sizes[name] for name, up in zip(names, ups, strict=True)}
        capacity = min(sum(map(passes.get, cut)) for cut in ("AB", "CD", "AED", "BEC"))
        chances.append((capacity, math.prod(0.8 if up else 0.2 for up in ups)))
    logic = [["From", "To"], *(link.split("-") for link in links.split())]
    assert production(rows, logic, demand, math.inf)[:, 0] == pytest.approx(
        expected(chances, demand), rel=0.02
    )


@pytest.mark.parametrize(("mttf", "demand"), [(100, [10]), (1e5, [10]), (1e5, [5, 30]), (0.5, [10])])
def test_intervals_hold_the_exact_means(mttf, demand):
    rows, rate, t = table({"Name": "A", "MTTF": mttf, "MTTR": 10, "Capacity": 10}), 1 / mttf + 0.1, 200
    down = (1 + math.expm1(-rate * t) / (rate * t)) / (mttf * rate)
    exact = expected([(10, 1 - down), (0, down)], demand)
    results = np.array([production(rows, None, demand, t, seed=seed) for seed in range(100)])
    assert np.all(np.sum((results[..., 1] <= exact) & (exact <= results[..., 2]), axis=0) >= 90)
