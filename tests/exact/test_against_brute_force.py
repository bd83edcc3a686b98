import math

import numpy as np
import pytest

from sdfxl import InputError
from sdfxl.engines.exact import evaluation, lumping
from sdfxl.functions.arguments import system_of
from sdfxl.functions.cache import clear_models
from tests.exact import values
from tests.exact.brute_force import BruteForce, TooLargeError
from tests.exact.random_tables import random_table, system_from

TIME = np.array([150.0])


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-12)


def assert_agrees(system, reference):
    down, mean_down, lasting = reference.at(TIME[0])
    assert values.availability(system, TIME)[:, 0] == close([1 - down, down])
    assert values.mean_availability(system, TIME)[:, 0] == close([1 - mean_down, mean_down])
    assert values.reliability(system, TIME)[:, 0] == close([lasting, 1 - lasting])
    assert values.mttf(system) == close(reference.mttf())
    long_run, frequency = reference.long_run()
    assert values.availability(system, np.array([math.inf]))[1, 0] == close(long_run)
    conditions = [row.off_when for row in system.components if row.off_when]
    if not reference.is_periodic or all(logic.is_monotone for logic in (system.logic, *conditions)):
        summary = values.summary(system)
        assert (summary.unavailability, summary.frequency) == close((long_run, frequency))


def check_random_tables(seeds):
    checked = 0
    for seed in seeds:
        system = system_of(*random_table(seed))
        try:
            reference = BruteForce(system, limit=120)
        except TooLargeError:
            continue
        try:
            assert_agrees(system, reference)
        except (AssertionError, InputError) as error:
            raise AssertionError(f"seed {seed}: {random_table(seed)}") from error
        checked += 1
    assert checked > len(seeds) / 2


def test_random_tables_with_any_mix_of_columns():
    check_random_tables(range(120))


def test_random_tables_by_the_methods_for_large_systems(monkeypatch):
    monkeypatch.setattr(evaluation, "_MOST_CASES", 0)
    monkeypatch.setattr(lumping, "_SIZES", range(1000))
    clear_models()
    check_random_tables(range(120, 200))
    clear_models()


def unit(name, mttf, **cells):
    return {"Name": name, "MTTF": mttf, "MTTR": 20} | {
        key.replace("_", " "): cell for key, cell in cells.items()
    }


@pytest.mark.parametrize(
    "logic", ["(A1+B1)*(A2+B2)*(A3+X)", "KOFN(3;A1;B1;A2;B2;X)", "A1*~B1 + XOR(A2;B2)*X"]
)
def test_groups_that_interleave_in_the_logic(logic):
    first = [unit(f"A{i}", 100 * i, Crew="A", Crew_size=1) for i in (1, 2, 3)]
    second = [unit("B1", 80), unit("B2", 90, Off_when="B1", Start_failure=0.2, Switch_time=3)]
    system = system_from(logic, *first, *second, unit("X", 70))
    assert_agrees(system, BruteForce(system))


def test_twins_keep_their_place_in_a_queue_filled_by_one_test():
    tested = {"Crew": "Shop", "Crew_size": 1, "Test_every": 100}
    system = system_from(
        "(A+C)*B", unit("A", 60, **tested), unit("B", 200, **tested), unit("C", 60, **tested)
    )
    assert_agrees(system, BruteForce(system))


def test_groups_tested_on_different_calendars():
    crews = [unit(f"{crew}{i}", 150 * i, Crew=crew, Crew_size=1) for crew in "AB" for i in (1, 2)]
    crews[0] |= {"Test every": 50}
    crews[2] |= {"Test every": 100, "First test": 25}
    system = system_from("(A1+A2)*(B1+B2)", *crews)
    assert_agrees(system, BruteForce(system))


def test_mean_life_over_thousands_of_test_cycles():
    rows = [
        unit("A", 2e4, Count=3, Needed=2, Test_every=100),
        unit("B", 1e4, Count=2, Needed=1, Test_every=50),
    ]
    system = system_from(None, *rows)
    assert values.mttf(system) == pytest.approx(BruteForce(system).mttf(), rel=1e-7)
    assert values.mttf(system) > 1000 * 100


def test_start_failures_that_may_set_each_other_off_many_times():
    flipping = {"MTTR": 0, "Start_failure": 0.2}
    rows = [unit("A", 100, Off_when="~B", **flipping), unit("B", 90, Off_when="~A", **flipping)]
    system = system_from("C", *rows, unit("C", 200, Off_when="A*B", Start_failure=0.5))
    assert_agrees(system, BruteForce(system))
