"""The safety columns, against closed forms, fixed schedules and the block diagram's exact values."""

import math
import random

import pytest

from sdfxl.errors import InputError
from sdfxl.functions import (
    MC_AVAIL,
    MC_DETAILS,
    MC_DOWNTIME,
    MC_HISTORY,
    MC_MTTF,
    MC_SUMMARY,
    RBD_AVAIL,
    RBD_MEAN_AVAIL,
)
from tests.simulation.tables import by_name, near_proportion, table

VALVE = {"Name": "V", "Rate": 1e-12, "Test_every": 100, "MTTR": 10}


def random_loop(seed):
    chance = random.Random(seed)
    row = {
        "Name": "A",
        "Redundancy": chance.choice(["1oo1", "1oo2", "2oo3", "2oo2"]),
        "Rate": 2e-3,
        "MTTR": 15,
    }
    row |= {"Test_every": 120, "First_test": chance.choice([None, 0, 50])}
    common = [{"CCF_beta": 0.3}] if row["Redundancy"] != "1oo1" else []
    common += [{"CCF_model": "MGL(0.4; 0.5)"}] * 2 * (row["Redundancy"] == "2oo3")
    for columns in [
        {"Detected_rate": 3e-3, "MRT": 30},
        {"Test_coverage": 0.7, "Overhaul_every": chance.choice([None, 310])},
        {"Partial_coverage": 0.4, "Partial_test_every": 35},
        {"Test_duration": 8},
        {"Test_failure": 0.2},
        chance.choice(common or [{}]),
    ]:
        if chance.random() < 0.6:
            row |= columns
    return table(row)


@pytest.mark.parametrize("seed", range(25))
def test_random_loop_matches_the_block_diagram(seed):
    rows, runs, times = random_loop(seed), 10_000, [[120, 125, 128, 171, 310, 700]]
    for simulated, exact in zip(
        MC_AVAIL(rows, None, times, runs)[0], RBD_AVAIL(rows, None, times)[0], strict=True
    ):
        assert near_proportion(simulated, exact, runs)
    mean = by_name(MC_SUMMARY(rows, None, 700, runs))["Mean availability"]
    assert abs(mean["Estimate"] - RBD_MEAN_AVAIL(rows, None, 700)) <= mean["High"] - mean["Low"]


@pytest.mark.parametrize("tick", [1, 0.1, 1 / 3])
@pytest.mark.parametrize(("vote", "downtime", "failures"), [("2oo3", 0, 0), ("3oo3", 9 * 21, 9)])
def test_units_are_bypassed_in_turn_and_never_together(tick, vote, downtime, failures):
    rows = table(VALVE | {"Redundancy": vote, "Test_every": 100 * tick, "Test_duration": 7 * tick})
    result = by_name(MC_SUMMARY(rows, None, 1000 * tick, 2))
    assert (result["Downtime"]["Estimate"] / tick, result["Failures"]["Estimate"]) == pytest.approx(
        (downtime, failures)
    )


def test_tests_alone_end_a_life():
    assert MC_MTTF(table(VALVE | {"Rate": 0, "Test_failure": 0.05}), None) == pytest.approx(2000, rel=0.04)
    with pytest.raises(InputError, match="may never fail"):
        MC_MTTF(table(VALVE | {"Rate": 0}), None)


def test_details_count_a_unit_once_while_several_of_its_modes_are_down():
    row = VALVE | {"Rate": 0.02, "Detected_rate": 0.05, "Test_duration": 20}
    details = by_name(MC_DETAILS(table(row | {"Redundancy": "1oo2"}), None, 1000))
    one_unit = 1000 * (1 - RBD_MEAN_AVAIL(table(row), None, 1000))
    assert list(details) == ["V"]
    assert details["V"]["Downtime"] == pytest.approx(2 * one_unit, rel=0.02)
    assert details["V"]["Share of system failures"] == pytest.approx(1)


def test_a_bypass_is_downtime_but_no_failure_of_its_row():
    rows = table(VALVE | {"Test_duration": 5})
    details = by_name(MC_DETAILS(rows, None, 250, 10))["V"]
    assert (details["Failures"], details["Downtime"]) == (0, 10)
    assert by_name(MC_DOWNTIME(rows, None, 250, 10))["V"]["Other"] == pytest.approx(1)


def test_a_failure_that_no_test_finds_stays_hidden():
    rows = table(VALVE | {"Rate": 1e-4, "Test_coverage": 0, "Detected_rate": 1e-3})
    down = 1 + math.expm1(-0.1) / 0.1
    shares = by_name(MC_DOWNTIME(rows, None, 1000, 40_000))["V"]
    assert shares["Hidden"] == pytest.approx(down * (1 - 0.005) / (down + 0.0098 * (1 - down)), abs=0.015)
    assert shares["Hidden"] + shares["Repair"] == pytest.approx(1)


def test_the_blocks_of_a_group_are_one_row():
    row = VALVE | {"Rate": 1e-3, "Redundancy": "2oo3", "CCF_group": "G", "CCF_model": "MGL(0.5; 0.5)"}
    assert set(by_name(MC_DOWNTIME(table(row), None, 1000, 500))) == {"V", "CCF G", "Total"}


def test_history_names_units_and_modes():
    rows = table(
        VALVE
        | {
            "Redundancy": "1oo2",
            "Test_duration": 5,
            "Test_failure": 1,
            "MTTR": None,
            "Repair_law": "FIXED(7)",
        }
    )
    steps = [row for row in MC_HISTORY(rows, None, 150) if row[1] == "V #2"]
    assert steps == [
        [100, "V #2", "is failed by a test", "failed", "down"],
        [100, "V #2", "enters repair (mode: failed by test)", "failed", "down"],
        [105, "V #2", "is bypassed for its test", "failed", "down"],
        [107, "V #2", "is repaired (mode: failed by test)", "bypassed", "up"],
        [110, "V #2", "returns from its test", "running", "up"],
    ]


@pytest.mark.parametrize(("t", "share"), [(7.5, 1 / 2), (8, 1 / 2), (8.5, 2 / 3)])
def test_a_failure_caused_by_a_test_at_t_is_neither_counted_nor_blamed(t, share):
    """The system is down from the start, which no row causes, and again each time that a test renews A."""
    rows = [["Name", "Law", "Test every"], ["A", "FIXED(1)", 4]]
    assert MC_DETAILS(rows, "~A", t, 10)[1][4] == pytest.approx(share)
