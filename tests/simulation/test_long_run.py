"""The simulated long run, against closed forms and the exact engines."""

import math

import pytest

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.engines.simulation import long_run
from sdfxl.errors import InputError
from sdfxl.functions import RBD_MEAN_UNAVAIL, SYSTEM_UNAVAIL
from sdfxl.functions.arguments import system_of
from tests.simulation.tables import table

WORN = {"Name": "A", "Law": "WEIBULL(scale=1000; shape=6)", "MTTR": 50}
TESTED = table({"Name": "A", "Rate": 1e-3, "Test_every": 300, "MTTR": 20, "Redundancy": "1oo2"})
SAFETY = {"Name": "A", "Rate": 1e-3, "Detected_rate": 2e-3, "Test_every": 100, "MTTR": 8, "Test_duration": 3}
DEGRADING = {"Name": "A", "Rate": 1e-2, "Degradation_rate": 1e-3, "Test_every": 100, "MTTR": 8}
STOCKED = table(
    {"Name": "Pump", "MTTF": 2000, "MTTR": 10, "Redundancy": "passive 2/3", "Spares": 2, "TAT": 900},
    {"Name": "Fan", "MTTF": 300, "MTTR": 40, "Redundancy": "active 2/8", "Crew_size": 1},
)


@pytest.fixture(autouse=True)
def fewer_events(monkeypatch):
    monkeypatch.setattr(long_run, "EVENTS", 300_000)


def unavailability(rows, logic=None, seed=0):
    measure = Measure.LONG_RUN_UNAVAILABILITY
    estimate = Simulation(seed=seed).estimates(system_of(rows, logic), measure)[measure]
    return [float(each[0]) for each in estimate]


@pytest.mark.parametrize(
    ("rows", "exact"),
    [
        (table(WORN), lambda rows: 50 / (50 + 1000 * math.gamma(7 / 6))),
        (table({"Name": "A", "Law": "FIXED(90)", "Repair_law": "FIXED(10)"}), lambda rows: 0.1),
        (table({"Name": "A", "MTTF": 900, "Repair_law": "LOGNORMAL(mean=100; sd=300)"}), lambda rows: 0.1),
        (table({"Name": "A", "MTTF": 1e9, "MTTR": 1}), lambda rows: 1e-9),
        (TESTED, lambda rows: RBD_MEAN_UNAVAIL(rows, None, None)),
        (table(SAFETY), lambda rows: RBD_MEAN_UNAVAIL(rows, None, None)),
        (table(DEGRADING), lambda rows: RBD_MEAN_UNAVAIL(rows, None, None)),
        (STOCKED, lambda rows: SYSTEM_UNAVAIL(rows, None)),
    ],
)
def test_narrow_intervals_hold_the_exact_value(rows, exact):
    truth, estimates = exact(rows), [unavailability(rows, seed=seed) for seed in range(20)]
    assert sum(low <= truth <= high for _, low, high in estimates) >= 17
    assert sum(high - low for _, low, high in estimates) / 20 < 0.5 * truth


def test_units_with_regular_lives_are_given_time_to_fall_out_of_step():
    """At first the two fail together, and the pair is down ten times more than it will be."""
    row = {"Name": "A", "Law": "NORMAL(1000; 10)", "Repair_law": "FIXED(50)", "Redundancy": "1oo2"}
    _, low, high = unavailability(table(row))
    assert 0.5 * (50 / 1050) ** 2 < low < (50 / 1050) ** 2 < high


def test_a_standby_that_seldom_runs_is_given_time_to_age():
    """New, the standby would all but never fail; aged, it fails once in each mean life of running."""
    rows = table(
        {"Name": "Main", "MTTF": 1000, "Repair_law": "FIXED(10)"},
        {"Name": "Standby", "Law": "WEIBULL(scale=500; shape=8)", "MTTR": 1, "Off_when": "Main"},
    )
    value, low, high = unavailability(rows, "Main + Standby")
    overlap = 1 - 0.1 * -math.expm1(-10)
    assert value == pytest.approx(10 / 1010 / (500 * math.gamma(9 / 8)) * overlap, rel=0.1)
    assert low < value < high


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"MTTF": 1e6}, "no steady state"),
        ({"MTTF": 100, "MTTR": 1, "Spares": 50}, "no steady state"),
        ({"Law": "WEIBULL(scale=1e9; shape=2)", "MTTR": 1}, "too far off"),
    ],
)
def test_refusals_name_the_row(row, words):
    with pytest.raises(InputError, match=f"Slow.*{words}"):
        unavailability(table({"Name": "Quick", "MTTF": 10, "MTTR": 1}, {"Name": "Slow", **row}))


def test_an_unused_row_needs_no_steady_state():
    rows = table({"Name": "A", "MTTF": 9, "MTTR": 1}, {"Name": "Unused", "MTTF": 10})
    assert unavailability(rows, "A")[0] == pytest.approx(0.1, rel=0.03)
