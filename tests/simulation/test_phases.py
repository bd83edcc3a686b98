"""Phased missions against closed forms. The slow simulator checks ties, queues and standby across phases."""

import math

import pytest

from sdfxl.engines.simulation.phases import simulate_mission
from sdfxl.functions import MC_RELIABILITY, RBD_RELIABILITY
from sdfxl.tables.cells import as_range
from sdfxl.tables.phases import read_mission
from tests.simulation.tables import PLANT, PLANT_LOGIC, near_proportion, table

RUNS = 20_000


def reliabilities(rows, *phases):
    """Each phase is its duration, its logic and its stress."""
    cells = [["Phase", "Duration", "Logic", "Stress"], *([f"P{i}", *each] for i, each in enumerate(phases))]
    mission = read_mission(as_range(rows, "components"), as_range(cells, "phases"), as_range(None, "blocks"))
    return simulate_mission(mission, RUNS, 0)[0].value.tolist()


@pytest.mark.parametrize(
    "row",
    [
        {"Law": "WEIBULL(scale=100; shape=3)"},
        {"Law": "LOGNORMAL(mean=90; sd=40)", "Use": 0.8, "MTTF_off": 200},
        {"Law": "FIXED(70)"},
        {"MTTF": 50, "Degradation_rate": 0.02},
        {"MTTF": 80, "Redundancy": "2oo3", "CCF_beta": 0.3},
        {"Rate": 4e-3, "Detected_rate": 6e-3, "MTTR": 1e9, "Test_every": 1e6},
    ],
)
def test_exposure_adds_up_whatever_the_law(row):
    rows = table({"Name": "A", **row})
    simulated = reliabilities(rows, (10, "A", 3), (500, "A", 0), (40, "A", 0.5), (12.5, "A", 4))
    for value, exposure in zip(simulated, (30, 30, 50, 100), strict=True):
        assert near_proportion(value, RBD_RELIABILITY(rows, None, exposure), RUNS)


def test_a_dormant_unit_keeps_its_age_and_feels_the_stress():
    rows = table({"Name": "A", "Law": "FIXED(40)", "MTTF_off": 100, "Redundancy": "passive 1/2"})
    simulated = reliabilities(rows, (10, "A", 2), (59, "A", 1), (1, "A", 1))
    assert (simulated[0], simulated[2]) == (1, 0)
    assert near_proportion(simulated[1], math.exp(-0.4), RUNS)


def test_repairs_keep_to_the_clock_and_an_earlier_failure_counts_in_the_new_phase():
    rows = table({"Name": "A", "MTTF": 100, "MTTR": 10})
    first, second = reliabilities(rows, (5, "-", 10), (0, "A", 1))
    assert first == 1
    assert near_proportion(second, 0.5 + 0.5 * math.exp(-1), RUNS)


def test_one_phase_is_plain_reliability_however_it_is_cut():
    whole = MC_RELIABILITY(PLANT, PLANT_LOGIC, [[30, 100, 130]], RUNS)[0]
    assert reliabilities(PLANT, (130, PLANT_LOGIC, 1)) == whole[-1:]
    assert reliabilities(PLANT, *((each, PLANT_LOGIC, 1) for each in (30, 70, 30))) == whole


def test_a_test_belongs_to_the_phase_that_it_ends_but_comes_after_the_mission():
    rows = [["Name", "Rate", "MTTR", "Test every", "Test failure"], ["A", 0, 5, 20, 1]]
    assert reliabilities(rows, (20, "A", 1)) == [MC_RELIABILITY(rows, "A", 20)] == [1]
    assert reliabilities(rows, (20, "A", 1), (1, "-", 1)) == [0, 0]
