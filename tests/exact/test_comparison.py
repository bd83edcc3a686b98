import math

import pytest

from sdfxl import functions as f
from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM
from sdfxl.engines.analysis.comparison import METHODS, compare
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure, both_sides
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.functions.arguments import fault_tree_of
from sdfxl.functions.samples import PUMPS, PUMPS_FAULT_TREE, PUMPS_LOGIC, STANDBY_PUMPS
from sdfxl.limits import check_time, time_limit
from tests.exact.random_tables import system_from, table_of

UNIT = {"MTTF": 100, "MTTR": 10}


def cells_of(table):
    assert table[0] == ["Method", "Measure", "Value", "Low", "High", "Assumptions"]
    assert len(table) == 13
    return {(method, measure): rest for method, measure, *rest in table[1:]}


def test_each_row_is_its_own_function():
    model = (STANDBY_PUMPS, PUMPS_LOGIC, 5000)
    cells = cells_of(f.SYSTEM_COMPARE(*model))
    assert cells["Block diagram", "Availability"] == [
        f.RBD_AVAIL(*model),
        "",
        "",
        "Standby units run all the time; Repairers are unlimited",
    ]
    mean_top = f.FT_MEAN_PROB(STANDBY_PUMPS, PUMPS_FAULT_TREE, 5000)
    assert cells["Fault tree", "Mean availability"][0] == pytest.approx(1 - mean_top, abs=1e-14)
    assert cells["Markov", "Reliability"] == [f.SYSTEM_RELIABILITY(*model), "", "", "None; exact"]
    value, low, high, _ = cells["Simulation", "Reliability"]
    assert low < value == f.MC_RELIABILITY(*model) < high
    assert not any("WARNING" in rest[-1] for rest in cells.values())


@pytest.mark.parametrize(
    ("cells", "logic", "for_availability", "for_reliability"),
    [
        ({}, "A*B", [], []),
        ({}, "A+B", [], ["Failed units stay failed"]),
        ({"Crew": "Shop", "Crew size": 2}, "A*B", [], []),
        ({"Crew": "Shop", "Crew size": 1}, "A*B", ["Repairers are unlimited"], []),
        ({"Spares": 0}, "A+B", ["Spares are unlimited"], []),
        (
            {"Redundancy": "passive 1/2", "Start failure": 0.1, "Switch time": 1, "MTTR": None},
            "A",
            ["Standby units run all the time", "No unit fails to start", "Switching takes no time"],
            ["Standby units run all the time", "No unit fails to start", "Switching takes no time"],
        ),
    ],
)
def test_only_the_assumptions_that_bear_on_the_model_are_listed(
    cells, logic, for_availability, for_reliability
):
    system = system_from(logic, *({"Name": name} | UNIT | cells for name in "AB"))
    for measure, expected in (
        (Measure.AVAILABILITY, for_availability),
        (Measure.RELIABILITY, for_reliability),
    ):
        assert list(BLOCK_DIAGRAM.assumptions(system, measure)) == expected


def test_a_method_that_cannot_answer_says_why():
    table = table_of({"Name": "A", "Shape": 2, "Redundancy": "passive 1/2"} | UNIT)
    cells = cells_of(f.SYSTEM_COMPARE(table, None, 200))
    assert cells["Markov", "Availability"][:3] == ["", "", ""]
    assert "WEIBULL" in cells["Markov", "Availability"][3]
    assert 0.9 < cells["Simulation", "Availability"][0] <= 1


def test_the_long_run_has_no_simulation_and_fault_trees_are_accepted():
    figures, refusals, _ = compare(fault_tree_of(PUMPS, PUMPS_FAULT_TREE), math.inf)
    down = [figures[Measure.UNAVAILABILITY, method].value for method in METHODS[:3]]
    assert down == pytest.approx([f.FT_PROB(PUMPS, PUMPS_FAULT_TREE)] * 3)
    assert "give a time" in refusals[Measure.AVAILABILITY, SIMULATION]


def test_a_method_that_runs_out_of_time_leaves_the_others_their_answers(monkeypatch):
    def endless(*_):
        while True:
            check_time()

    system = system_from(None, {"Name": "A", "Redundancy": "passive 1/7"} | UNIT)
    compare(system, 100.0, Simulation(100))
    monkeypatch.setattr(type(MARKOV), "_solve", endless)
    with time_limit(3):
        assert {method for _, method in compare(system, 100.0, Simulation(100)).refusals} == {MARKOV}


def test_a_wrong_answer_is_flagged(monkeypatch):
    right = MARKOV._solve

    def wrong(_, system, measure, times):
        up, down = (each.value for each in right(system, measure, times).values())
        shift = down / 2 if measure is Measure.AVAILABILITY else 0
        return both_sides(measure, [up - shift, down + shift])

    monkeypatch.setattr(type(MARKOV), "_solve", wrong)
    cells = cells_of(f.SYSTEM_COMPARE(table_of({"Name": "A"} | UNIT), None, 100))
    flagged = {key for key, rest in cells.items() if rest[-1].startswith("WARNING")}
    assert flagged == {(method.name, "Availability") for method in METHODS}
    assert "with Markov, and" in cells["Simulation", "Availability"][-1]


def test_rare_failures_raise_no_false_alarm():
    row = {"Name": "A", "MTTF": 1e5, "MTTR": 2, "Spares": 1, "TAT": 5000, "Count": 2}
    system = system_from(None, row)
    assert not any(compare(system, 2000.0, Simulation(1000, seed)).disagreements for seed in range(150))
