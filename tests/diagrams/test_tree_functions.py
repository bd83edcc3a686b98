"""The worksheet functions, against closed forms."""

import math

import pytest

from sdfxl import InputError, LimitError
from sdfxl.engines.boolean.importance import Bounds
from sdfxl.functions import (
    FT_CUTSET_COUNT,
    FT_CUTSETS,
    FT_GATES,
    FT_IMPORTANCE,
    FT_MEAN_PROB,
    FT_PROB,
    RBD_CUTSET_COUNT,
    RBD_CUTSETS,
    RBD_IMPORTANCE,
    RBD_PATHSETS,
)

EVENTS = [["Name", "Probability"], ["A", 0.1], ["B", 0.2], ["C", 0.3]]
RATES = [["Name", "Rate"], ["A", 1e-3], ["B", 2e-3], ["C", 3e-3]]
TESTED = [["Name", "Rate", "Test every"], ["A", 1e-9, 1000], ["B", 1e-9, 1000], ["C", 1e-15, 1000]]


def same_events(count, q):
    return [["Name", "Probability"], *([f"E{number}", q] for number in range(count))]


def texts(table):
    return [row[2] for row in table[1:]]


def by_name(table):
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}


def test_gates_then_events_have_their_probabilities():
    gates = [
        ["Name", "Gate", "Inputs"],
        ["Top", "OR", "AB; AC"],
        ["AB", "AND", "A; B"],
        ["AC", "AND", "A; C"],
    ]
    header, *rows = FT_GATES(EVENTS, gates)
    assert header == ["Name", "Probability"]
    assert dict(rows) == pytest.approx({"Top": 0.044, "AB": 0.02, "AC": 0.03, "A": 0.1, "B": 0.2, "C": 0.3})


def test_the_top_event_over_a_range_of_times_and_on_average():
    assert FT_PROB(RATES, "A + B", [[0], [100]]) == [[0], [pytest.approx(-math.expm1(-0.3))]]
    assert FT_MEAN_PROB(RATES, "A + B", 100) == pytest.approx(1 + math.expm1(-0.3) / 0.3)


def test_an_unknown_gate_is_refused():
    with pytest.raises(InputError, match="PAND"):
        FT_PROB(EVENTS, [["Name", "Gate", "Inputs"], ["Top", "PAND", "A; B"]])


def test_a_cut_list_says_so_and_a_whole_one_does_not():
    vote = "KOFN(2; E0; E1; E2; E3)"
    whole = FT_CUTSETS(same_events(4, 0.1), vote, None, 6)
    assert texts(whole) == ["E0; E1", "E0; E2", "E0; E3", "E1; E2", "E1; E3", "E2; E3"]
    *first, last = FT_CUTSETS(same_events(4, 0.1), vote, None, 3)
    assert first == whole[:4]
    assert last[:2] == ["", ""] and "3 of 6" in last[2]


def test_the_likeliest_of_a_trillion_sets():
    events = [["Name", "Probability"], *([f"E{g}_{e}", 0.1 / (1 + e)] for g in range(12) for e in range(10))]
    top = " * ".join("(" + " + ".join(f"E{g}_{e}" for e in range(10)) + ")" for g in range(12))
    assert FT_CUTSET_COUNT(events, top) == 1e12
    table = FT_CUTSETS(events, top)
    assert len(table) == 1002
    expected = [1] + [1 / 2] * 12 + [1 / 3] * 12 + [1 / 4] * (12 + 66) + [1 / 5] * 12
    assert [row[1] * 1e12 for row in table[1:116]] == pytest.approx(expected)


def test_at_time_zero_the_smallest_sets_come_first():
    assert FT_CUTSETS(RATES, "A * B + C", 0)[1:] == [[1, 0, "C"], [2, 0, "A; B"]]


@pytest.mark.parametrize("function", [RBD_CUTSETS, RBD_PATHSETS])
def test_a_row_with_a_count_is_like_rows_of_their_own(function):
    header = ["Name", "MTTF", "MTTR", "Count", "Needed"]
    others = [["Valve", 9000, 5, 1, 1], ["Spare", 100, 5, 1, 1]]
    units = [[f"Pump #{unit}", 1000, 10, 1, 1] for unit in (1, 2, 3, 4)]
    vote = "KOFN(2; " + "; ".join(f"[{unit[0]}]" for unit in units) + ")"
    counted = function([header, ["Pump", 1000, 10, 4, 2], *others], "(Pump + Spare) * Valve", 50)
    written = function([header, *units, *others], f"({vote} + Spare) * Valve", 50)
    assert counted == [pytest.approx(row) for row in written]


def test_5000_units_are_counted_and_listed_without_expanding():
    cells = [["Name", "Probability", "Count", "Needed"], ["Cell", 1e-3, 5000, 4998]]
    assert RBD_CUTSET_COUNT(cells) == math.comb(5000, 3)
    assert RBD_CUTSETS(cells, None, None, 2)[2] == [3, pytest.approx(1e-9), "Cell #1; Cell #2; Cell #4"]
    order, chance, text = RBD_PATHSETS(cells, None, None, 1)[1]
    assert (order, chance) == (4998, pytest.approx(0.999**4998))
    assert len(text) < 32_767 and "too long" in text


def test_a_count_that_no_float_holds_is_refused():
    cells = [["Name", "Probability", "Count", "Needed"], ["Cell", 0.9, 5000, 2500]]
    with pytest.raises(LimitError, match="1e308"):
        RBD_CUTSET_COUNT(cells)
    assert "more than 1e308" in RBD_CUTSETS(cells, None, None, 1)[-1][2]


def test_a_common_cause_is_a_cut_set_and_has_an_importance():
    rows = [["Name", "Rate", "CCF group", "CCF beta"], ["A", 1e-3, "G", 0.1], ["B", 1e-3, "G", 0.1]]
    own, common = -math.expm1(-9e-3), -math.expm1(-1e-3)
    assert RBD_CUTSETS(rows, "A + B", 10)[1:] == [
        [1, pytest.approx(common), "CCF G"],
        [2, pytest.approx(own**2), "A; B"],
    ]
    assert by_name(RBD_IMPORTANCE(rows, "A + B", 10))["CCF G"]["Birnbaum"] == pytest.approx(1 - own**2)


def test_in_the_long_run_units_tested_together_have_the_mean_of_their_product():
    pair, single = 1e-12 / 3, 1e-12 / 2
    table = FT_CUTSETS(TESTED, "A * B + C")
    assert [row[1] for row in table[1:]] == pytest.approx([single, pair], rel=1e-5, abs=0)
    measures = by_name(FT_IMPORTANCE(TESTED, "A * B + C"))["A"]
    assert measures["Fussell-Vesely"] == pytest.approx(pair / (pair + single), rel=1e-5)
    assert measures["RRW"] == pytest.approx((pair + single) / single, rel=1e-5)


def test_negated_events_are_left_out_of_cut_sets():
    assert texts(FT_CUTSETS(EVENTS, "XOR(A; B) * ~C")) == ["B", "A"]
    assert FT_CUTSETS(EVENTS, "~A + B")[1:] == [[0, 1, "(empty set)"]]
    assert FT_CUTSETS(EVENTS, "A * ~A") == [["Order", "Probability", "Set"]]


def test_importance_where_it_is_infinite_undefined_or_nothing():
    measures = by_name(FT_IMPORTANCE(EVENTS, "A * B"))
    assert measures["A"]["RRW"] == math.inf
    assert list(measures["C"].values()) == ["C", 0, 0, 0, 1, 1]
    assert FT_IMPORTANCE(RATES, "A * B + C", 0)[2:] == [["B", 0, 0, 0, 1, 1], ["C", 1, 0, 0, math.inf, 1]]


def test_importance_is_refused_when_the_top_underflows():
    with pytest.raises(LimitError, match="too small"):
        FT_IMPORTANCE(same_events(4, 1e-100), "E0 * E1 * E2 * E3")


def test_bounds_are_rounded_outwards():
    assert Bounds(0.123499, 0.123501).cell == "between 0.1234 and 0.1236"
