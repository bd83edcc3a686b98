"""SYSTEM_MISSION against enumeration, closed forms, SYSTEM_RELIABILITY and simulation; and its table."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from sdfxl import InputError
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.phased import unrepaired
from sdfxl.engines.phased.chain import chain_outcomes
from sdfxl.functions import MC_MISSION, SYSTEM_MISSION, SYSTEM_RELIABILITY
from sdfxl.functions.arguments import system_of
from sdfxl.functions.missions import mission_of
from sdfxl.model.mission import written_out
from tests.exact.random_tables import random_logic, random_table

HEADER = ["Phase", "Duration", "Logic", "Stress"]
PAIR = [["Name", "MTTF (h)", "CCF group", "CCF beta"], ["A", 100, "G", 0.1], ["B", 100, "G", 0.1], ["C", 50]]


def column(result, name):
    return np.array([row[result[0].index(name)] for row in result[1:]])


def random_phases(rng, names, negations=0.0):
    return [
        [
            f"P{index}",
            rng.choice([0, 10, 25, 25, 50]),
            "-"
            if rng.random() < 0.1
            else random_logic(rng, rng.sample(names, rng.randint(1, len(names))), negations),
            rng.choice([None, 0, 0.5, 3]),
        ]
        for index in range(rng.randint(2, 4))
    ]


@pytest.mark.parametrize("seed", range(25))
def test_unrepaired_units_against_enumeration(seed):
    rng = random.Random(seed)
    units = [[name, rng.choice([0.7, 1, 2.5]), rng.choice([80, 300, 1e7])] for name in "ABCD"]
    table = [["Name", "Shape", "Scale"], *units]
    phases = [[*phase, rng.choice([None, 2])] for phase in random_phases(rng, list("ABCD"))]
    logics = [None if logic == "-" else system_of(table, logic).logic for _, _, logic, *_ in phases]
    chances = []
    for name, shape, scale in units:
        stresses = [own if name == "B" and own else 1 if all_ is None else all_ for *_, all_, own in phases]
        hazards = (
            np.cumsum([0, *(each[1] * s for each, s in zip(phases, stresses, strict=True))]) / scale
        ) ** shape
        chances.append([*(np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards))), math.exp(-hazards[-1])])
    fails = np.zeros(len(phases) + 1)
    for ends in itertools.product(range(len(phases) + 1), repeat=4):
        down = (
            at
            for at, each in enumerate(logics)
            if each and not each.evaluate([end > at for end in ends])[each.top]
        )
        fails[next(down, -1)] += math.prod(each[end] for each, end in zip(chances, ends, strict=True))
    result = SYSTEM_MISSION(table, [[*HEADER, "B"], *phases])
    assert column(result, "Failure") == pytest.approx(fails[:-1], rel=1e-9, abs=1e-300)
    assert column(result, "Unreliability") == pytest.approx(np.cumsum(fails[:-1]), rel=1e-9, abs=1e-300)
    assert result[-1][-1] == pytest.approx(fails[-1], rel=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_constant_rates_against_simulation_and_with_phases_cut_in_two(seed):
    rng, (table, _) = random.Random(seed), random_table(seed, most_rows=3)
    phases = random_phases(rng, [row[0] for row in table[1:]], negations=0.1)
    exact = column(SYSTEM_MISSION(table, [HEADER, *phases]), "Reliability")
    simulated = column(MC_MISSION(table, [HEADER, *phases], None, 20_000), "Reliability")
    assert np.all(abs(simulated - exact) <= 4.5 * np.sqrt(exact * (1 - exact) / 20_000) + 1e-4)
    halves = [[f"{name} {half}", time / 2, *rest] for name, time, *rest in phases for half in "ab"]
    assert column(SYSTEM_MISSION(table, [HEADER, *halves]), "Reliability")[1::2] == pytest.approx(
        exact, rel=1e-8
    )


@pytest.mark.parametrize("seed", range(30))
def test_one_phase_is_system_reliability(seed):
    table, logic = random_table(seed, most_rows=3)
    expected = pytest.approx(SYSTEM_RELIABILITY(table, logic, 150), rel=1e-8, abs=1e-15)
    assert SYSTEM_MISSION(table, [HEADER, ["All", 150, logic]])[1][-1] == expected
    # The function hands a steady mission to SYSTEM_RELIABILITY's engine, so the phased chain is asked too.
    thirds = [HEADER, *([name, 50, logic] for name in "XYZ")]
    mission = written_out(mission_of(table, thirds, None))
    assert chain_outcomes(replace(mission, system=simplified(mission.system)))[1, -1] == expected


def test_replacements_keep_to_the_clock_under_stress():
    table = [["Name", "Shape", "Scale", "Replace every", "Count", "Needed"], ["A", 2, 100, 10, 2, 1]]
    result = SYSTEM_MISSION(table, [HEADER, ["X", 15, "A", 2], ["Y", 17, "A", 3]])
    for row, ages in zip(result[1:], ([20, 10], [20, 25, 30, 6]), strict=True):
        assert row[3] == pytest.approx(math.expm1(-sum((age / 100) ** 2 for age in ages)) ** 2, rel=1e-12)


def test_a_small_failure_after_a_large_one_keeps_its_digits():
    table = [["Name", "Rate"], ["A", 0.1], ["B", 1e-15]]
    result = SYSTEM_MISSION(table, [HEADER, ["X", 1, "A * (A + B)"], ["Y", 1, "A + B", 1e-3]])
    assert result[2][2] == pytest.approx(math.exp(-0.1) * -math.expm1(-1e-4) * 1.001e-15, rel=1e-9)


def test_common_cause_blocks_units_and_dashes():
    phases = [
        ["Nom", "Durée (min)", "Logique", "Facteur de stress", "C"],
        ["X", 600, "-", 2, 0],
        ["Y", 0, "Pair"],
        ["Z", "1 h"],
    ]
    result = SYSTEM_MISSION(PAIR, phases, [["Name", "Logic"], ["Pair", "A + B"]])
    assert column(result, "End").tolist() == [10, 10, 11]
    pair = math.exp(-0.02) * (1 - math.expm1(-0.18) ** 2)
    assert column(result, "Reliability") == pytest.approx([1, pair, math.exp(-21 * 0.019 - 0.02)], rel=1e-12)


def test_too_large_a_diagram_is_sent_to_simulation(monkeypatch):
    monkeypatch.setattr(unrepaired, "_MOST_STEPS", 3)
    with pytest.raises(InputError, match=r"too large.*MC_MISSION"):
        SYSTEM_MISSION(PAIR, [HEADER, ["X", 1, "A + B + C"], ["Y", 1, "KOFN(2; A; B; C)"]])


def test_other_laws_with_repair_are_sent_to_simulation():
    table = [["Name", "Shape", "Scale", "MTTR"], ["A", 2, 100, 5], ["B", 2, 100, 5]]
    with pytest.raises(InputError, match=r"Shape.*MC_MISSION|Scale.*MC_MISSION"):
        SYSTEM_MISSION(table, [HEADER, ["X", 10, "A + B"], ["Y", 10, "A * B"]])


@pytest.mark.parametrize("function", [SYSTEM_MISSION, MC_MISSION])
@pytest.mark.parametrize(
    ("phases", "words"),
    [
        ([HEADER, ["X", 1, "A * Pump"]], r"\(X\), column Logic.*Pump"),
        ([HEADER, ["X", -1, "A"]], "Duration.*0 or more"),
        ([HEADER, ["X", None, "A"]], "Duration.*blank"),
        ([HEADER, ["X", 1, "A", -2]], "Stress.*0 or more"),
        ([HEADER, ["X", 1], ["x", 1]], "earlier phase"),
        ([HEADER, [None, 1, "A"]], "no name"),
        ([HEADER], "not a table of phases"),
        ([["Phase", "Duration", "Stres"], ["X", 1, 2]], "did you mean 'Stress'"),
        ([["Phase", "Duration", None], ["X", 1, 2]], "names no component"),
        ([["Phase", "Duration", "C", "c"], ["X", 1, 2, 2]], "two columns"),
        ([["Phase", "Duration", "A"], ["X", 1, 2]], "column A.*common cause"),
    ],
)
def test_refusals(function, phases, words):
    with pytest.raises(InputError, match=words):
        function(PAIR, phases)


@pytest.mark.filterwarnings("error")
def test_a_phase_that_needs_nothing_upsets_no_variable_order():
    rows = [
        ["Name", "Probability", "Redundancy", "CCF model"],
        ["a", 0.3, "2oo3", "MGL(0.2; 0.4)"],
        ["b", 0.1, "1oo2", None],
    ]
    phases = [["Phase", "Duration", "Logic"], ["x", 1, "a + b"], ["y", 1, "-"], ["z", 1, "b"]]
    assert SYSTEM_MISSION(rows, phases)[-1][3] == pytest.approx(0.01)


@pytest.mark.parametrize(("second", "last"), [(20, 0.7), (0, 0.7), (21, 0.49)])
def test_a_test_belongs_to_the_phase_that_it_ends_even_if_nothing_changes(second, last):
    rows = [["Name", "Rate", "MTTR", "Test every", "Test failure"], ["A", 0, 5, 20, 0.3]]
    result = SYSTEM_MISSION(rows, [HEADER, ["x", 20, "A", 1], ["y", second, "A", 1]])
    assert column(result, "Reliability") == pytest.approx([0.7, last])
