"""Exact answers at real size, and their bounds."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sdfxl import InputError
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.boolean import blocks
from sdfxl.engines.exact import chains, measures
from sdfxl.engines.exact.budget import Level
from sdfxl.engines.exact.reachability import generate
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.markov.graph import Graph
from sdfxl.engines.markov.krylov import Krylov
from sdfxl.engines.markov.solve import CTMC
from sdfxl.functions import SYSTEM_COMPARE, SYSTEM_MTTF, SYSTEM_RELIABILITY
from sdfxl.functions.arguments import system_of
from tests.chains.reference import Units
from tests.exact.brute_force import BruteForce
from tests.exact.forced import shares_of_bounds, truncation_forced
from tests.exact.plants import crew, crew_unavailability, stations
from tests.exact.random_tables import random_table, system_from, table_of
from tests.exact.test_against_brute_force import assert_agrees

WHOLE = Level(math.inf, math.inf)


def assert_holds(system, measure, t, expected, width):
    value, low, high = (each[0] for each in MARKOV.estimates(system, measure, np.array([t]))[measure])
    assert low < expected < high
    assert high - low <= 2 * width * value


def test_bounds_hold_the_whole_chain_with_truncation_forced():
    shares = [
        share for seed in (*range(30), 704, 758) for share in shares_of_bounds(seed, most_states=150).values()
    ]
    assert len(shares) > 20
    assert max(shares) <= 1


@pytest.mark.parametrize(("units", "mttr"), [(10, 8), (12, 8)])
def test_different_units_on_one_repairer(units, mttr):
    system = system_of(crew(units, mttr), None)
    assert_holds(system, Measure.UNAVAILABILITY, math.inf, crew_unavailability(units, mttr), 1e-6)


def test_the_station_against_its_whole_chain():
    """The values are those of 0.1.0, which solved all the states."""
    system = system_of(*stations())
    assert_holds(system, Measure.UNAVAILABILITY, math.inf, 0.0061934357867963405, 1e-6)
    assert_holds(system, Measure.MEAN_UNAVAILABILITY, 87600.0, 1 - 0.9940614361009081, 1e-6)


def test_the_comparison_gives_the_bounds():
    rows = [row for row in SYSTEM_COMPARE(crew(10), None, None) if row[:2] == ["Markov", "Availability"]]
    ((_, _, value, low, high, remark),) = rows
    assert low < 1 - crew_unavailability(10) < high
    assert low < value < high
    assert "left out" in remark


def test_a_tiny_reliability_keeps_its_digits():
    table = table_of(*({"Name": f"U{i}", "MTTF": 900 + 70 * i, "MTTR": 5} for i in range(10)))
    logic, times = "U0*U1*U2*U3*U4 + U5*U6*U7*U8*U9", [[1e3, 3e5]]
    whole = SYSTEM_RELIABILITY(table, logic, times)[0]
    with truncation_forced(2, 1e-4):
        value, error = measures.reliability(system_of(table, logic), np.array(times[0]))
    assert whole[1] < 1e-20
    assert (np.abs(value[0] - whole) <= error[0]).all()
    assert (error[0] > 0).all() and (error[0] <= 1e-4 * value[0]).all()


@pytest.mark.parametrize(
    ("logic", "cells", "orders"),
    [
        ("A1*B1 + A2*B2", {"Crew": "Shop", "Crew size": 1}, 2),
        ("(A1+B1) * (A2+B2)", {"Stock": "S", "Spares": 1, "TAT": 70}, 2),
        ("A1*B1 + A2*B2", {"Crew": "Shop", "Crew size": 1, "Test every": 50}, 1),
        ("A1*B1 + A2*B2 + A1*B2", {"Crew": "Shop", "Crew size": 1}, 1),
    ],
)
def test_interchangeable_trains_are_sorted(logic, cells, orders):
    rows = [
        {"Name": f"{part}{n}", "MTTF": life, "MTTR": 20} | cells
        for n in "12"
        for part, life in (("A", 90), ("B", 170))
    ]
    system = system_from(logic, *rows)
    chain = chains.Chains.watching(system, range(4), system.logic, [system.logic.top])(WHOLE)
    assert round(len(generate(system, range(4), system.logic, []).start) / chain.size) == orders
    assert_agrees(system, BruteForce(system))


def test_trains_with_different_conditions_are_not_exchanged():
    shop = {"MTTR": 20, "Crew": "Shop", "Crew size": 2}
    rows = [
        {"Name": f"{part}{n}", "MTTF": life, "Off when": off if part == "B" else None} | shop
        for n, off in (("1", "A1"), ("2", "A1"))
        for part, life in (("A", 90), ("B", 170))
    ]
    for second in ("A1", "A2"):
        rows[3]["Off when"] = second
        system = system_from("(A1+B1) * (A2+B2)", *rows)
        assert_agrees(system, BruteForce(system))


def test_krylov_follows_a_stiff_chain_to_its_rarest_class():
    units = Units(np.geomspace(1e-6, 1e-2, 11), np.geomspace(1e-4, 30, 11))
    classes, times = np.minimum(units.failed_count, 4), np.geomspace(30, 1e13, 16)
    krylov = Krylov(
        Graph(units.rates), units.start, classes, 5, lambda each: 1e-8 * each, lambda: units.at(math.inf)
    )
    values, _, waiting = krylov.observe(times)
    assert waiting.sum() <= 3 and not waiting[-1]
    expected = np.array([np.bincount(classes, units.at(t)) for t in times])
    assert_allclose(values[~waiting], expected[~waiting], rtol=1e-7)


def test_the_extrapolated_long_run_of_a_tested_chain():
    store = {"MTTR": 20, "Stock": "S", "Spares": 2, "TAT": 300}
    rows = [
        {"Name": f"U{i}", "MTTF": 900 + 200 * i, "Test every": 100 if i < 2 else None} | store
        for i in range(4)
    ]
    system = system_from("(U0+U1)*(U2+U3)", *rows)
    space = generate(system, range(4), system.logic, [system.logic.top])
    up = space.observed()[:, 0].astype(int)
    assert len(up) > 300
    chain = space.rates, space.start, up, space.calendars
    assert_allclose(CTMC(*chain, np.abs).at([math.inf]), CTMC(*chain).at([math.inf]), rtol=1e-9)


def test_one_state_space_under_other_rates():
    rows = [{"Name": name, "MTTF": 100, "MTTR": 10, "Crew": "Shop", "Crew size": 1} for name in "AB"]
    system, other = system_from("A+B", *rows), system_from("A+B", rows[0] | {"MTTF": 50}, rows[1])
    space = generate(system, [0, 1], system.logic, [system.logic.top], variants=[other])
    assert (space.variant_rates[0] != generate(other, [0, 1], other.logic, []).rates).nnz == 0


LOOP = {"Name": "PT", "Rate": 2e-3, "MTTR": 8, "Test every": 100, "Count": 2, "Needed": 1}


@pytest.mark.parametrize(
    "cells",
    [
        {"Test coverage": 0.7, "Overhaul every": 250},
        {"Partial coverage": 0.5, "Partial test every": 40},
        {"Test failure": 0.1},
    ],
)
def test_a_chain_of_failure_modes_is_as_available_as_their_block_diagram(cells):
    system, times = simplified(system_from(None, LOOP | cells)), np.array([90.0, 103.0, 255.0, 611.0])
    rows = range(len(system.components))
    chain = chains.Chains.watching(system, rows, system.logic, [system.logic.top])(WHOLE)
    assert_allclose(chain.at(times)[::-1], blocks.availability(system, times), rtol=1e-8)


def test_a_test_that_fails_a_lone_unit_ends_its_reliability_and_a_bypass_is_refused():
    alone = LOOP | {"Count": 1}
    lasts = SYSTEM_RELIABILITY(table_of(alone | {"Test failure": 0.1}), None, 250)
    assert lasts == pytest.approx(math.exp(-0.5) * 0.81)
    with pytest.raises(InputError, match=r"Test duration.*MC_MTTF"):
        SYSTEM_MTTF(table_of(LOOP | {"Test duration": 2}))


def test_a_large_chain_whose_states_are_nearly_all_likely_is_solved_whole():
    """Choosing among its 450,000 states would take minutes. The value is that of 0.1.0."""
    system = system_of(*random_table(1088, most_rows=5))
    value, low, high = MARKOV.estimates(system, Measure.AVAILABILITY, np.array([150.0]))[Measure.AVAILABILITY]
    assert low == high == value == pytest.approx(0.9518879868444442, rel=1e-9)
