import datetime
import hashlib
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import SIMULATION
from sdfxl.tables.study import Settings
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.analysis import Request, analyse
from sdfxl.workbook.report.sections import Percent, shown
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.report.targets import assess_targets
from tests.report.studies import BOTH_VALVES, EVENTS, GATES, TESTED_VALVES, settings, workbook

UNIT = [["Name", "MTTF (h)", "MTTR (h)"], ["Pump", 9990, 10]]
"""Its steady-state availability is 0.999, which is 8.76 h of downtime a year."""
LOOP = [["Name", "λDU (FIT)", "λDD (FIT)", "Test every (h)", "MTTR (h)"], ["XV", 500, 0, 8760, 24]]


def page(results, title, language="en"):
    tr = Language(language)
    section = next(each for each in Summary(results, tr).sections() if each.title == tr(title))
    assert not tr.missing
    return [[shown(cell, tr) for cell in row] for row in section.rows], [line.text for line in section.lines]


def judged(results, cell, name="Target"):
    setting = type("Setting", (), {"cell": cell, "unit": None, "place": "B2"})
    own = replace(results, warnings=[])
    own.targets = list(assess_targets(Settings({name: setting}), own))
    return own


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    return analyse(Request(workbook(tmp_path_factory.mktemp("unit") / "unit.xlsx", Model=[UNIT])))


def test_key_results_are_in_the_signers_words(unit):
    assert [row[:2] for row in page(unit, "Key results")[0]] == [
        ["Steady-state availability", "99.90 %"],
        ["Downtime a year", "8.8 h"],
        ["Mean length of an outage (MDT)", "10 h"],
        ["Mean time to first failure (MTTF)", "9,990 h"],
    ]


@given(st.floats(1e-10, 0.5))
def test_a_percentage_never_rounds_its_gap_to_100_away(gap):
    text = shown(Percent(1 - gap), Language())
    assert 100 - float(text.removesuffix(" %")) == pytest.approx(100 * gap, rel=0.051)


def test_the_title_block_comes_from_the_settings_and_the_file(tmp_path):
    rows = settings(Projet="Step 2", Rédacteur="AB", Checked_by="CD", Date=datetime.date(2026, 3, 4), Rev=2)
    path = workbook(tmp_path / "a.xlsx", Model=[UNIT, [*rows, ["Projects", "mine"], ["Date", "again"]]])
    results = analyse(Request(path))
    assert list(results.title_block.values()) == ["Step 2", "AB", "CD", "2026-03-04", "2"]
    assert results.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


LASTING, LIFE = Measure.LONG_RUN_AVAILABILITY, Measure.MTTF


@pytest.mark.parametrize(
    ("cell", "measure", "limit", "met"),
    [
        *((cell, LASTING, 0.999, True) for cell in (0.999, 99.9, "99.9 %", "≥ 99,9%", "A >= 0.999", ".999")),
        ("Disponibilité au moins 99,95 %", LASTING, 0.9995, False),
        ("99.95 % availability", LASTING, 0.9995, False),
        ("1E-4", LASTING.complement, 1e-4, False),
        ("< 2×10⁻³", LASTING.complement, 2e-3, True),
        ("8 h/an", LASTING.complement, 8 / 8760, False),
        ("downtime ≤ 1 day per year", LASTING.complement, 24 / 8760, True),
        ("50 000 h", LIFE, 50_000, False),
        ("50,000 h", LIFE, 50_000, False),
        (5000, LIFE, 5000, True),
        ("MTTF > 1 year", LIFE, 8760, True),
        ("MTBF 2 ans", Measure.MUT, 17_520, False),
        ("1E-3/h", Measure.FREQUENCY, 1e-3, True),
        ("0.5 per year", Measure.FREQUENCY, 0.5 / 8760, False),
        ("R ≥ 0.9", Measure.RELIABILITY, 0.9, None),
    ],
)
def test_a_target_is_read_as_people_type_it(unit, cell, measure, limit, met):
    results = judged(unit, cell)
    (target,) = results.targets
    assert (target.measure, target.limit, target.met) == (measure, pytest.approx(limit), met)
    assert page(results, "Target")[0][0][1] == {True: "Met", False: "Not met", None: "Not assessed"}[met]
    page(results, "Target", "fr")


@pytest.mark.parametrize("cell", ["high", "< 10 h", "MTTR 4 h", "SIL 5", "120 %", "-0.9", "> 1E-3", "cost 5"])
def test_an_unclear_target_is_not_assessed_and_says_so(unit, cell):
    results = judged(unit, cell)
    assert page(results, "Target")[0][0][1] == "Not assessed" and cell in results.warnings[0].message


@given(
    st.lists(
        st.sampled_from([*"0129 .,;%<>/-Eh", "SIL", "MTTF", "RRF", "PFH", "an", "km", "1e308"]), max_size=7
    )
)
def test_no_target_stops_a_report(unit, pieces):
    Summary(judged(unit, "".join(pieces)), Language()).sections()


def test_a_target_met_only_while_units_are_new_says_so(results_of):
    results = results_of([UNIT, settings(Mission_time=10, Objectif_de_disponibilité="99,95 %", Runs=50)])
    rows, lines = page(results, "Target")
    assert rows[0][:2] == ["Mean availability over 10 h ≥ 99.95 %", "Met"] and "not in the steady" in lines[0]


def test_a_simulated_result_decides_only_outside_its_interval(results_of):
    results = results_of("wearing")
    figure = results.best(Measure.MEAN_AVAILABILITY)
    limits = figure.low - 1e-6, figure.value - 1e-6, figure.value + 1e-6, figure.high + 1e-6
    assert [judged(results, limit).targets[0].met for limit in limits] == [True, None, None, False]


def test_a_small_probability_is_held_against_the_top_event(results_of):
    results = results_of([EVENTS, GATES, settings(Target="3E-2; 1E-2")])
    assert [row[:2] for row in page(results, "Target")[0]] == [
        ["Top event probability ≤ 0.03", "Met"],
        ["Top event probability ≤ 0.01", "Not met"],
    ]


def test_a_sil_needs_its_pfd_its_architecture_and_a_whole_test_interval(results_of):
    valves = results_of([TESTED_VALVES, BOTH_VALVES], runs="50")  # PFDavg is 1.01e-4
    assert [judged(valves, cell).targets[0].met for cell in ("SIL 3", 3, "SIL4", "RRF 10000")] == [
        *(True, True, False, False)
    ]
    short = results_of([TESTED_VALVES, BOTH_VALVES], time="100", runs="50")
    assert judged(short, "SIL 3").targets[0].met is None
    loop = results_of([LOOP], runs="50")  # one valve with no safe failures: route 1H allows no level
    assert loop.safety.sil == 2 and loop.chapter_data("sil")["route_1h"] == 0
    assert judged(loop, "PFD < 1E-2").targets[0].met and not judged(loop, 2, "Target SIL").targets[0].met
    assert [judged(loop, cell).targets[0].met for cell in ("PFH 6E-7", "4E-7/h")] == [True, False]


def test_with_no_exact_steady_state_a_simulated_one_is_given(results_of):
    """One repairer, two units in cold standby and fixed repairs: the chain of renewals has a closed form."""
    rows = [["Name", "MTTF", "Repair law", "Redundancy", "Crew", "Crew size"]]
    results = results_of([[*rows, ["Pumps", 100, "FIXED(50)", "passive 1/2", "Shop", 1]]])
    lasting = results.answer[0]
    assert (lasting.measure, lasting.method) == (LASTING, SIMULATION)
    assert lasting.value == pytest.approx(1 / (math.exp(-0.5) + 0.5), abs=lasting.high - lasting.low)
    assert "95 %" in page(results, "Key results")[0][0][2]
    # Of the two units down, one is in repair and the other waits.
    assert results.downtime.shares[0].crew == pytest.approx(0.5) and "a repairer (Shop)" in str(
        page(results, "What drives the result")
    )


def test_with_neither_the_page_says_so_in_place_of_a_number(results_of):
    rows = [["Name", "Law", "MTTR", "Spares"], ["Pump", "WEIBULL(scale=1000; shape=2)", 50, 2]]
    results = results_of([rows, settings(Target=0.9)])
    assert results.unanswered == [LASTING] and not any(each.assumptions for each in results.answer)
    assert ["Steady-state availability", "Not available"] in [
        row[:2] for row in page(results, "Key results")[0]
    ]
    assert results.targets[0][2:] == (LASTING, 0.9, True, None, None, results.targets[0].note)


@pytest.mark.parametrize("time", ["100000", None])
def test_the_wait_for_a_spare_outranks_the_row_that_the_block_diagram_blames(results_of, time):
    rows = [["Name", "MTTF", "MTTR", "Stock", "Spares", "TAT"], ["Vessel", 10_000, 20, None, None, None]]
    rows += [["P1", 5000, 1, "Pumps", 0, 1000], ["P2", 5000, 1, "Pumps", None, None]]
    results = results_of([rows], logic="Vessel * (P1 + P2)", time=time, runs="500")
    shares, (advice,) = page(results, "What drives the result")
    assert results.importance[0].name == "Vessel" == shares[2][0] and "spare (Pumps)" in advice
    pair, vessel = (1000 / 6001) ** 2, 20 / 10_020
    assert int(advice.split()[0]) == pytest.approx(100 * pair / (pair + vessel), abs=1.5)
