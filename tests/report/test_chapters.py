import json
import math

import pytest
from scipy import stats

from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import as_json_text
from sdfxl.workbook.report.sheets import report_bytes
from sdfxl.workbook.report.summary import Summary
from tests.report.studies import GATES, settings
from tests.workbook_checks import faults

VALVE = ["Name", "λDU (FIT)", "Test every (h)", "MTTR (h)"]


def as_json(results):
    """Its workbook must be sound too, and all in French."""
    tr = Language("fr")
    assert faults(report_bytes(results, tr)) == [] and not tr.missing
    return json.loads(as_json_text(results))


def test_production_of_two_halves_follows_the_binomial_law(results_of):
    rows = [["Name", "MTTF", "MTTR", "Capacity"], ["A", 90, 10, 50], ["B", 90, 10, 50]]
    found = as_json(results_of([rows, settings(Logic="A + B", Demand=80, Target="95 %")]))
    assert [found["production"][key] for key in ("full_capacity", "mean_demand")] == [100, 80]
    levels = [value for level in found["production"]["levels"] for value in level.values()]
    assert levels == pytest.approx([100, 0.81, 0.19, 50, 0.18, 0.01, 0, 0.01, 0])
    assert found["answer"][0]["value"] == pytest.approx(0.81 + 0.18 * 50 / 80)
    (target,) = found["targets"]  # availability, at 99 %, would meet it
    assert (target["measure"], target["met"]) == ("Production availability", False)


def test_the_range_of_one_uncertain_event_is_its_own_law(results_of):
    events = [["Event", "Probability", "Error factor"], ["A", 1e-4, 3], ["B", 0.1, None]]
    found = as_json(results_of([events, [GATES[0], ["Top", "AND", "A; B"]]]))["uncertainty"]
    sigma = math.log(3) / stats.norm.ppf(0.95)
    median = 1e-5 * math.exp(-(sigma**2) / 2)
    expected = [1e-5, 1e-5, median / 3, median, median * 3]
    assert [found[key] for key in ("point", "mean", "p5", "median", "p95")] == pytest.approx(
        expected, rel=0.03
    )
    assert [each["name"] for each in found["tornado"]] == ["A"]


def test_an_uncertain_safety_function_gives_the_probability_of_each_level(results_of):
    found = as_json(results_of([[[*VALVE, "Error factor"], ["XV", 200, 8760, 0, 3]]]))
    sigma, mean = math.log(3) / stats.norm.ppf(0.95), 200e-9 * 8760 / 2
    pfd = stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))
    assert found["uncertainty"]["sil_probabilities"] == pytest.approx(
        pfd.cdf([1e-1, 1e-2, 1e-3, 1e-4]), abs=0.01
    )
    assert (found["sil"]["pfd_avg"], found["sil"]["sil_pfd"]) == (pytest.approx(mean, rel=1e-3), 3)


def test_a_safety_function_with_a_crew_is_headed_by_a_method_that_honours_it(results_of):
    rows = [[*VALVE[:3], "Repair law", "Count", "Needed", "Crew", "Crew size"]]
    results = results_of(
        [[*rows, ["XV", 50_000, 4000, "FIXED(900)", 2, 1, "Shop", 1]]], time="40000", runs="500"
    )
    _, value, source = Summary(results, Language()).sections()[0].rows[0]
    assert value == results.safety.pfd_avg.value and source.startswith("Simulation, 95 %")
    results.safety = None
    rows = Summary(results, Language()).sections()[0].rows
    assert rows[0][1] == "Not available" and not any("RRF" in row[0] or "lower" in row[0] for row in rows)


def test_a_mission_shorter_than_the_overhaul_does_not_decide_a_level(results_of):
    rows = [[*VALVE, "Test coverage", "Overhaul every (h)"], ["XV", 100, 8760, 8, 0.7, 87_600]]
    results = results_of([rows, settings(Mission_time=8760, Target="PFD 1E-3", Runs=50)])
    assert results.safety.pfd_avg.value < 1e-3 and results.targets[0].met is None
