"""Phases and rare failures in reports."""

import io

import openpyxl
import pytest

from sdfxl import InputError
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.rare import RARE
from sdfxl.functions import SYSTEM_MISSION
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.analysis import Request, analyse
from sdfxl.workbook.report.sheets import report_bytes
from tests.report.studies import settings, workbook

UNITS = [["Name", "MTTF (h)", "MTTR (h)"], ["A", 200, 20], ["B", 200, 20], ["C", 900, 50]]
WEARING = [["Name", "MTTF (h)", "MTTR (h)", "Shape"], *([*row, 2] for row in UNITS[1:])]
BLOCKS = [["Name", "Logic"], ["Either", "A + B"], ["Both", "A * B"]]
PHASES = [["Phase", "Duration", "Logic", "Stress"], ["Out", 100, "Either"], ["Lift", 5, "Both * C", 4]]
PUMPS = [["Name", "Redundancy", "MTTF (h)", "MTTR (h)", "Crew size"], ["Pump", "passive 1/3", 20_000, 24, 1]]


@pytest.fixture
def report(tmp_path):
    return lambda *tables: analyse(Request(workbook(tmp_path / "study.xlsx", Model=tables)))


def phases_of(results):
    return next(chapter.data["phases"] for chapter in results.chapters if chapter.key == "mission")


def test_a_report_gives_the_numbers_of_the_function_and_no_false_warning(report):
    results = report(UNITS, PHASES, BLOCKS)
    expected = SYSTEM_MISSION(UNITS, PHASES, BLOCKS)[1:]
    for phase, (name, *numbers) in zip(phases_of(results), expected, strict=True):
        assert phase["phase"] == name
        assert [phase["end"], phase["failure"], phase["unreliability"]] == pytest.approx(
            numbers[:3], rel=1e-8
        )
    assert results.answer[0].value == pytest.approx(expected[-1][-1], rel=1e-8)
    assert not results.disagreements
    assert [each.message for each in results.warnings] == []


@pytest.mark.parametrize("units", [UNITS, WEARING])
def test_the_curve_is_drawn_in_french_with_or_without_an_exact_answer(report, units):
    results, tr = report(units, PHASES, BLOCKS), Language("fr")
    book = openpyxl.load_workbook(io.BytesIO(report_bytes(results, tr)))
    assert len(book["Mission en phases"]._charts) == 1
    assert not tr.missing
    assert (phases_of(results)[-1]["unreliability"] is None) == (units is WEARING)


def test_a_fault_in_the_phases_is_refused_with_its_cell(report):
    with pytest.raises(InputError, match=r"cell C\d+.*Pump"):
        report(UNITS, [PHASES[0], ["Out", 100, "A + Pump"]])


def test_a_planning_table_does_not_cost_the_usual_answers(report):
    results = report(UNITS[:3], [["Phase", "Duration", "Owner"], ["Design", 3, "Ann"]])
    assert results.figure(Measure.LONG_RUN_AVAILABILITY, MARKOV).value == pytest.approx((200 / 220) ** 2)


def test_rare_failures_check_the_exact_method(report):
    results = report(PUMPS, settings(Mission_time=8760))
    for measure in (Measure.UNRELIABILITY, Measure.MEAN_UNAVAILABILITY):
        assert results.figure(measure, RARE).value == pytest.approx(results.best(measure).value, rel=0.1)
        assert results.best(measure).method == MARKOV
    assert not results.disagreements


def test_a_wrong_exact_value_is_noticed_however_small(report, monkeypatch):
    solve = type(MARKOV)._solve
    monkeypatch.setattr(
        type(MARKOV), "_solve", lambda self, one, measure, t: solve(self, one, measure, 2 * t)
    )
    assert any(RARE in each.methods for each in report(PUMPS, settings(Mission_time=8760)).disagreements)


def test_frequent_failures_need_no_forcing(report):
    assert report(UNITS, settings(Mission_time=100)).figure(Measure.UNRELIABILITY, RARE) is None
