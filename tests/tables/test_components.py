"""What the columns of the component table mean."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdfxl import InputError, LimitError
from sdfxl.functions import RBD_MTTF, SYSTEM_CHECK
from sdfxl.laws import Exponential, Fixed, Gamma, Weibull
from sdfxl.model import Crew, Stock, with_common_cause_blocks
from sdfxl.model.features import COLUMNS
from tests.tables.reading import row, system


def test_shape_makes_the_life_weibull():
    assert row(Shape=2, Scale=100).life == row(Shape=2, Rate=0.01).life == Weibull(100, 2)
    assert row(Beta=2, Eta=100).life == Weibull(100, 2)
    assert row(Shape=2, MTTF=100).life.scale == pytest.approx(100 / math.gamma(1.5))
    assert row(Law="GAMMA", Shape=2, MTTF=100).life == Gamma(2, 50)
    assert row(Shape=1, MTTF=100).life == Exponential(0.01)


def test_reliability_keeps_the_digits_of_its_complement():
    assert row(Reliability=0.999999999999).probability == 1e-12
    assert row(**{"Availability (%)": 99.9}).probability == 0.001


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Count": 3}, (3, 3, False)),
        ({"Count": 3, "Redundancy": "série"}, (3, 3, False)),
        ({"Count": 3, "Redundancy": "Active"}, (3, 1, False)),
        ({"Count": 3, "Needed": 2, "Redundancy": "cold"}, (3, 2, True)),
        ({"Redundancy": "passive 2/3"}, (3, 2, True)),
        ({"Redundancy": "2oo4"}, (4, 2, False)),
        ({"n": 4, "k": 3}, (4, 3, False)),
    ],
)
def test_redundancy(cells, expected):
    pump = row(Rate=1, **cells)
    assert (pump.count, pump.needed, pump.passive) == expected


def test_pools_are_shared_by_name_and_given_once():
    model = system(
        [
            ["Name", "MTTF", "MTTR", "Stock", "Spares", "TAT", "Crew", "Crew size"],
            ["A", 1, 1, "Cards", None, "FIXED(5)", "Shop", None],
            ["B", 1, 1, "cards", 2, None, "SHOP", 1],
            ["C", 1, 1, None, 0, None, None, 2],
            ["D", 1, 1, "Endless", None, 9, None, None],
        ]
    )
    assert model.stocks == (Stock("Cards", 2, Fixed(5)), Stock("C", 0, None))
    assert model.crews == (Crew("Shop", 1), Crew("C", 2))
    assert [(each.stock, each.crew) for each in model.components] == [(0, 0), (0, 0), (1, 1), (None, None)]


def test_a_number_under_stock_is_the_spares():
    model = system([["Nom", "MTTF", "MTTR", "Stock de rechange"], ["A", 1, 1, 2], ["B", 1, 1, 2]])
    assert model.stocks == (Stock("A", 2), Stock("B", 2))


def test_common_cause_is_one_block_in_series_with_each_member():
    table = [["Name", "Rate", "CCF group", "CCF beta"], ["A", 10, "G", 0.1], ["B", 10, "G", None]]
    model = with_common_cause_blocks(system(table, "A+B"))
    assert [each.life.rate for each in model.components] == [9, 9, 1]
    states = ([True, False, True], [True, True, False])
    assert [model.logic.evaluate(state)[model.logic.top] for state in states] == [True, False]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"MTTF": 1000, "Rate": 0.002}, "agree to 0.1 %"),
        ({"MTTF": 1000, "MTBF": 1010}, "agree to 0.1 %"),
        ({"Law": "EXP(1)", "MTTF": 2}, "agree to 0.1 %"),
        ({"Law": "EXP", "Rate": 1, "Shape": 2}, "agree to 0.1 %"),
        ({"Rate": 1, "MTTR": 2, "Mu": 1}, "agree to 0.1 %"),
        ({"Probability": 0.1, "Reliability": 0.8}, "agree"),
        ({"Scale": 100}, "needs a shape"),
        ({"Shape": 2}, "shape alone"),
        ({"Law": "NORMAL", "MTTF": 3}, "NORMAL"),
        ({"MTTF": 0}, "above 0"),
        ({"Rate": 1, "Count": 2.5}, "whole"),
        ({"Rate": 1, "Count": 2, "Needed": 3}, "Needed must be"),
        ({"Rate": 1, "Count": 2, "Redundancy": "active 2/3"}, "makes it 3"),
        ({"Rate": 1, "Redundancy": "tepid"}, "not a redundancy"),
        ({"Rate": 1, "First_test": 5}, "needs a period"),
        ({"Rate": 1, "MTTR": 1, "Crew": "Shop"}, "no size"),
        ({"Rate": 1, "Shape": 2, "Count": 2, "CCF_beta": 0.1}, "constant failure rate"),
        ({"Rate": 1, "CCF_group": "G"}, "no beta"),
        ({"Rate": 1, "Off_when": "Z"}, "Off_when: no component 'Z'"),
        ({"Rate": "5 h"}, "is a rate"),
    ],
)
def test_a_row_that_contradicts_itself_is_refused(cells, message):
    with pytest.raises(InputError, match=message) as refusal:
        row(**cells)
    assert "row 2 (A)" in refusal.value.place


def test_rows_of_one_pool_or_group_must_be_alike():
    with pytest.raises(InputError, match="another Spares"):
        system([["Name", "Rate", "MTTR", "Stock", "Spares"], ["A", 1, 1, "S", 1], ["B", 1, 1, "S", 2]])
    with pytest.raises(InputError, match="identical units"):
        system([["Name", "Rate", "DCC", "Facteur β"], ["A", 1, "G", 0.1], ["B", 2, "G", 0.1]])


def test_too_many_rows_is_a_limit():
    with pytest.raises(LimitError, match="200,000"):
        system([["Name", "Rate"]] + [["A", 1]] * 200_001)


def test_check_says_ok_and_states_the_unit():
    assert SYSTEM_CHECK([["Name", "MTTF"], ["A", 1]]) == "OK"
    assert SYSTEM_CHECK([["Name", "MTTF (j)"], ["A", 1]]) == [["OK", "Times, t and results are in days"]]


def test_check_lists_every_error_at_once():
    table = [["Name", "MTTF", "MTTR", "Cuont"], ["Pump", -1, "x", 1], ["Valve", 5, 1, 1], ["valve", 5, 1, 1]]
    text = [" ".join(line) for line in SYSTEM_CHECK(table, "Pmup + Fan") if line[0] == "Error"]
    for words in ("Cuont", "(Pump), column MTTF", "(Pump), column MTTR", "row 4 (valve)", "Pmup", "Fan"):
        assert any(words in line for line in text), words


def test_check_lists_what_is_ignored():
    table = [
        ["Name", "MTTF", "Colour", "Availability", "Spares"],
        ["A", 5, "red", 0.9, 2],
        ["B", 5, None, None, None],
    ]
    header, *lines = SYSTEM_CHECK(table, "A")
    assert header == ["Level", "Place", "Message"]
    assert {line[0] for line in lines} == {"Warning"}
    for words in ("'Colour' is not known", "your own result", "not repaired", "never uses 'B'"):
        assert any(words in line[2] for line in lines), words


_CELLS = st.sampled_from(
    [None, None, 0, 1, 2, 0.5, -1, 1e308, 5e-324, math.inf, True, "A", "x", "EXP", "WEIBULL", "FIXED(0)", "∞",
     "3 days", "2/h", "5%", "passive", "2/3", "Dis(1;2)", "EXP(0)", "-", "(", "FIXED"]
)  # fmt: skip


@settings(max_examples=400)
@given(st.lists(st.sampled_from(list(COLUMNS)), max_size=5), st.data())
def test_any_cells_give_a_model_or_an_input_error(columns, data):
    rows = [[name, 10, *(data.draw(_CELLS) for _ in columns)] for name in "AB"]
    table = [["Name", "MTTF", *columns], *rows]
    listed = SYSTEM_CHECK(table)
    try:
        system(table)
    except InputError:
        assert listed[1][0] == "Error"
    else:
        assert all(line[0] != "Error" for line in listed)


@pytest.mark.parametrize(("columns", "cells"), [(["Stock"], [2.5]), (["Stock rechange", "Spares"], [1, 2])])
def test_a_faulty_stock_is_refused_each_time_that_it_is_asked(columns, cells):
    table = [["Name", "MTTF", "MTTR", *columns], ["A", 100, 5, *cells]]
    for _ in range(2):  # the second call finds the table in the cache
        with pytest.raises(InputError, match="column Stock"):
            RBD_MTTF(table)


def test_a_factor_cannot_take_a_probability_above_one():
    with pytest.raises(InputError, match="probability above 1"):
        system([["Name", "Length (km)", "Rate (/km/yr)", "Probability"], ["Cable", 12, 0.05, 0.2]])
