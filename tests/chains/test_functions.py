import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sdfxl import InputError
from sdfxl.functions import (
    MARKOV_AVAIL,
    MARKOV_MEAN_AVAIL,
    MARKOV_MTTF,
    MARKOV_PROB,
    MARKOV_RELIABILITY,
    MARKOV_SUMMARY,
    MARKOV_UNAVAIL,
)
from sdfxl.functions.chains import chain_findings
from sdfxl.tables.cells import CellError

N = None
HEADER = ["From", "To", "Rate"]
PAIR = [HEADER, ["OK", "Half", 0.02], ["Half", "OK", 0.5], ["Half", "Down", 0.01], ["Down", "Half", 0.25]]
SHARES = np.array([1, 0.04, 0.0016]) / 1.0416
RATES = [[N, 0.02, N], [0.5, N, 0.01], [N, 0.25, N]]
UNIT = [HEADER, ["Up", "Down", 0.001], ["Down", "Up", 0.1]]
WEARS = [HEADER, ["Up", "Down", 0.001]]
MENDS = [["From", "To"], ["Down", "Up"]]


def named(names, rates=RATES, corner=None):
    return [[corner, *names], *([name, *row] for name, row in zip(names, rates, strict=True))]


def padded(rows):
    blank = [N] * (len(rows[0]) + 1)
    return [["Pump pair"], blank, *([N, *row] for row in rows), blank, ["Note: rates are per hour."]]


@pytest.mark.parametrize(
    ("chain", "names"),
    [
        (PAIR, "OK Half Down"),
        (padded(PAIR), "OK Half Down"),
        (RATES, "1 2 3"),
        (np.array([[-0.02, 0.02, 0], [0.5, -0.51, 0.01], [0, 0.25, -0.25]]), "1 2 3"),
        ([["-", "0,02", ""], ["50%", "–", "1E-2"], [" ", "0,25", "-"]], "1 2 3"),
        ([*RATES, [N, N, N]], "1 2 3"),
        ([["Rates"], *RATES], "1 2 3"),
        (named("ABC"), "A B C"),
        (padded(named("ABC", corner="De \\ Vers")), "A B C"),
        (named([0, 1.0, 2]), "0 1 2"),
        (named([2, 1, 0]), "2 1 0"),
        (named([10, 20, 30], corner="State"), "10 20 30"),
        (named(["2a", "1a", "0a"]), "2a 1a 0a"),
        (named([2, 1, "Down"]), "2 1 Down"),
        (named(["Ab", "aB", "ab"]), "Ab aB ab"),
        ([["A", "B", "C"], *RATES], "A B C"),
        (named("ABC")[1:], "A B C"),
        (
            [["Taux", "DE", "vers"], ["0,02", 3, 2], [N] * 3, [0.5, 2, 3.0], [0.01, "2", 1], [0.25, 1, 2]],
            "3 2 1",
        ),
        ([HEADER, ["ok", "Half", 0.015], *PAIR[2:], ["ok", "Half", 0.005]], "ok Half Down"),
        ([HEADER, ["AB", "Ab", 0.02], ["Ab", "AB", 0.5], ["Ab", "ab", 0.01], ["ab", "Ab", 0.25]], "AB Ab ab"),
    ],
)
def test_forms_of_one_chain(chain, names):
    header, values = MARKOV_PROB(chain)
    assert header == names.split()
    assert_allclose(values, SHARES, rtol=1e-14)


def test_blank_rows_of_an_unnamed_matrix_are_absorbing_states():
    assert MARKOV_PROB([[N, 3, 1], [N, N, N], [N, N, N]])[1] == [0, 0.75, 0.25]
    assert MARKOV_PROB([[N, N], [2, N]], N, 2)[1] == [1, 0]


def test_units_of_rates_and_times_are_converted():
    chain = [["From", "To", "Rate (/h)"], ["Up", "Down", "1000 FIT"], ["Down", "Up", "2 /day"]]
    total = 1e-6 + 1 / 12
    assert_allclose(MARKOV_UNAVAIL(chain, "Up", "1 day"), -1e-6 / total * math.expm1(-24 * total), rtol=1e-13)


@pytest.mark.parametrize(
    "up",
    [
        "OK; Half",
        " ok ;HALF; ",
        "OK, Half",
        [["OK"], [N], ["Half"]],
        [["OK", "Half"]],
        [["Up states"], ["OK"], ["Half"]],
        [[1, 1, 0]],
        [[1], ["1"], [N]],
        [True, True, False],
        "1; 1; 0",
        [["State", "Weight"], ["Half", 1], ["OK", 1]],
        [["Poids", "État"], ["oui", "OK"], ["100%", "Half"], ["non", "Down"]],
        [["OK", 1], ["Half", 1], ["Down", 0]],
        [["OK", "Half", "Down"], [1, 1, 0]],
        [["State", "OK", "Half"], ["Weight", 1, 1]],
    ],
)
def test_forms_of_up(up):
    assert_allclose(MARKOV_UNAVAIL(PAIR, up), SHARES[2], rtol=1e-14)


@pytest.mark.parametrize(
    ("names", "up"),
    [
        (["A, B", "A only", "A"], "A, B; A only"),
        (["A; B", "B", "none"], [["A; B"], ["B"]]),
        ([1, 2, 3], "1; 2"),
        ([1, 2, 3], "1,2"),
        ([1, 2, 3], [[1], [2]]),
        ([0, 1, 2], [[0], [1]]),
        ([2, 1, 0], [[2], [1], [N]]),
        ([2, 1, 0], [[1], [1], [0]]),
        (["Up", "State", "Down"], [["Up", "State"]]),
    ],
)
def test_awkward_state_names(names, up):
    assert_allclose(MARKOV_UNAVAIL(named(names), up), SHARES[2], rtol=1e-14)


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        (0, [1, 0, 0]),
        ("", [1, 0, 0]),
        ("half", [0, 1, 0]),
        ([0.25, 0.75, N], [0.25, 0.75, 0]),
        ("0,25; 0,75; 0", [0.25, 0.75, 0]),
        ([["État", "Poids", "Probabilité"], ["OK", 1, 0.1], ["Down", 0, 0.9]], [0.1, 0, 0.9]),
    ],
)
def test_forms_of_initial(initial, expected):
    assert_allclose(MARKOV_PROB(PAIR, 0, initial, 0, 0)[1], expected)


def test_probabilities_at_one_time_can_start_the_next_phase():
    assert_allclose(MARKOV_PROB(PAIR, 3, MARKOV_PROB(PAIR, 2))[1], MARKOV_PROB(PAIR, 5)[1], rtol=1e-13)


def test_zero_names_a_state_unless_it_could_be_a_skipped_argument():
    chain = named([2, 1, 0])
    assert MARKOV_PROB(chain, 0, 0)[1] == MARKOV_PROB(chain, 0, "0", 0)[1] == [0, 0, 1]
    with pytest.raises(InputError, match="skipped"):
        MARKOV_PROB(chain, 0, 0, 0)


def test_one_repairable_unit_has_its_closed_forms():
    down, fading = 0.001 / 0.101, math.exp(-0.101 * 20)
    assert_allclose(MARKOV_UNAVAIL(UNIT, "Up", [[20, "∞"]]), [[down * (1 - fading), down]], rtol=1e-13)
    assert_allclose(MARKOV_MEAN_AVAIL(UNIT, "Down", 20), down * (1 - (1 - fading) / 2.02), rtol=1e-13)
    assert_allclose(MARKOV_RELIABILITY(UNIT, "Up", 90_000), math.exp(-90), rtol=1e-12)
    assert MARKOV_MEAN_AVAIL(UNIT, "Up", 0) == 1
    assert MARKOV_RELIABILITY(UNIT, "Up", 0, "Down") == MARKOV_MTTF(UNIT, "Up", "Down") == 0
    assert MARKOV_MTTF(UNIT, "Up; Down") == math.inf
    expected = {
        "Availability": 1 - down,
        "Unavailability": down,
        "Frequency": down / 10,
        "MUT": 1000,
        "MDT": 10,
    }
    assert dict(MARKOV_SUMMARY(UNIT, "Up")[1:]) == pytest.approx(expected, rel=1e-13)
    assert [value for _, value in MARKOV_SUMMARY(WEARS, "Up")[1:]] == [0, 1, 0, 0, math.inf]
    assert MARKOV_PROB(WEARS, [[0], [N]]) == [["Up", "Down"], [1, 0], [0, 1]]


def test_weights_give_capacity_and_only_zero_is_a_failure():
    assert MARKOV_AVAIL(PAIR, [1, 0.5, 0]) == pytest.approx(SHARES[0] + SHARES[1] / 2)
    assert MARKOV_MTTF(PAIR, [1, 0.5, 0]) == pytest.approx((0.02 + 0.5 + 0.01) / (0.02 * 0.01))


def test_inspections_that_sometimes_miss():
    kept = math.exp(-0.1)
    before = 0.8 * kept / (1 - 0.2 * kept)
    jumps = [["De", "Vers", "Probabilité"], ["Down", "Up", "80%"]]
    assert MARKOV_AVAIL(WEARS, "Up", 1e9, N, 100, jumps) == pytest.approx(before, rel=1e-12)
    assert MARKOV_AVAIL(WEARS, "Up", N, N, 100, jumps) == pytest.approx(
        before * (1 / kept - 1) / 0.1, rel=1e-12
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([N], "blank"),
        ([[HEADER]], "no transition"),
        ([named("AB", [[N, -1], [1, N]])], "'A' to 'B'.*negative"),
        ([named("AB", [[-1, 1], [2, -2.1]])], "diagonal of 'B'.*-2;"),
        ([named("AB", [[-1, 2], [1, -2]])], "transposed"),
        ([[[0.9, 0.1], [0.5, 0.5]]], "probabilities"),
        ([[HEADER, ["A", "A", 0.5], ["A", "B", 1]]], "to itself"),
        ([[[N, 1, 0.2], [1, N, 0.3]]], "not square.*2 rows and 3 columns"),
        ([named("ABC")[:3]], "not square.*'C'"),
        ([PAIR[1:]], "From . To . Rate"),
        ([[[N, "A", "B"], ["A", N, 1], ["C", 1, N]]], "named 'C'.*named 'B'"),
        ([[[N, "A", "B"], ["B", N, 1], ["A", 1, N]]], "same order"),
        ([[[N, 1, 2, 3], *named([1, 2, 4])[1:]]], "named '4'"),
        ([named("AAB")], "'A' is named twice"),
        ([named([10, 20, 30])], "names of states or rates"),
        ([named("AB", [[N, "fast"], [1, N]])], r"row 2 \(A\), column B.*not a number"),
        ([named("AB", [[N, CellError("#REF!")], [1, N]])], "#REF!"),
        ([[HEADER, ["A", "B", "24 h"]]], "a time, not a rate"),
        ([[HEADER, ["A", N, 1]]], "row 2, column To.*blank"),
        ([[["From", "To", "Probability"], ["A", "B", 1]]], "no column Rate"),
        ([[HEADER, ["S", "Ab", 1], ["S", "aB", 1]]], "letter case"),
        ([PAIR, 1, [0.5, 0.4, 0]], "initial.*sum to 0.9,"),
        ([PAIR, 1, "OK; Half"], "sum to 2"),
        ([PAIR, 1, "Haf"], "did you mean 'Half'"),
        ([PAIR, 1, [0.5, 0.5]], "2 numbers for 3 states"),
        ([PAIR, 1, [1.5, -0.5, 0]], "between 0 and 1"),
        ([PAIR, 1, [["State", "Weight"], ["OK", 0.5], ["ok", 0.5]]], "twice"),
        ([PAIR, -1], "0 or more"),
        ([WEARS, 1, N, 100], "jumps: is blank"),
        ([WEARS, 1, N, N, MENDS], "period: "),
        ([WEARS, 1, N, 100, MENDS[1:]], "header From . To"),
        ([WEARS, 1, N, 100, [*MENDS, ["Down", "Down"]]], "from 'Down' sum to 2"),
        ([WEARS, 1, N, 100, [*MENDS, ["Broken", "Up"]]], "no state 'Broken'"),
        ([WEARS, 1, N, 100, [["From", "To", "Coverage"], ["Down", "Up", 0.9]]], "name it Probability"),
    ],
)
def test_refusals_name_their_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        MARKOV_PROB(*arguments)


def test_refusals_of_up():
    with pytest.raises(InputError, match="up: is blank"):
        MARKOV_AVAIL(PAIR, N)
    with pytest.raises(InputError, match=r"'Half' has the weight 0\.5"):
        MARKOV_SUMMARY(PAIR, [1, 0.5, 0])


CELLS = st.sampled_from(
    [
        N,
        N,
        "",
        "-",
        ";",
        0,
        1,
        2,
        0.5,
        -1,
        1e300,
        math.nan,
        True,
        "OK",
        "Half",
        "1,500",
        "2 /h",
        "State",
        "Weight",
        *HEADER,
    ]
)
RANGES = CELLS | st.lists(st.lists(CELLS, max_size=4), max_size=4)


@given(st.sampled_from(range(4)), st.lists(RANGES, min_size=3, max_size=3))
def test_any_cells_give_a_probability_or_a_refusal(position, candidates):
    for cells in candidates:
        arguments = [PAIR, "OK", N, [["From", "To"], ["Down", "OK"]]]
        arguments[position] = cells
        try:
            if position:
                value = MARKOV_AVAIL(*arguments[:2], 7, arguments[2], 5, arguments[3])
            else:
                value = MARKOV_PROB(cells, 7)[1][0]
        except InputError:
            continue
        assert 0 <= value <= 1


@pytest.mark.parametrize(
    ("rows", "words", "followed"),
    [
        ([["Up", "Down", "8.76 /yr"], ["Down", "Up", 0.1]], "add its unit", ["Down", "Up", "0.1 /h"]),
        ([["Up", "Dégradé", 0.001], ["Degrade", "Up", 0.1]], "spell them alike", ["Dégradé", "Up", 0.1]),
    ],
)
def test_following_the_refusal_of_a_slip_gives_the_chain_meant(rows, words, followed):
    header = ["From", "To", "Rate"]
    with pytest.raises(InputError, match=words):
        MARKOV_UNAVAIL([header, *rows], "Up")
    assert MARKOV_UNAVAIL([header, rows[0], followed], "Up") == pytest.approx(1 / 101)


def test_blank_rates_states_never_entered_and_unread_columns_are_warned_of():
    chain = [
        ["From", "To", "Rate", "Why"],
        ["A", "B", None, "wear"],
        ["B", "A", 1, None],
        ["C", "A", 1, None],
    ]
    said = [
        f"{each.place}: {each.message}"
        for each in chain_findings(chain, None, [["From", "To"], ["A", "C"]]).warnings
    ]
    assert len(said) == 3
    for words in ("'Why' is not known", "row 2, column Rate: is blank", "nothing leads to B;"):
        assert words in " ".join(said)


@pytest.mark.parametrize(
    "chain",
    [
        [["From", "To", "Mean time (h)"], ["Up", "Down", 2400], ["Down", "Up", "1 day"]],
        [["From", "To", "Mean time", "Rate"], ["Up", "Down", 7, 1], ["Down", "Up", 7, 100]],
        [[None, "Up", "Down", "Total out"], ["Up", None, 1, 1], ["Down", 100, None, 100]],
    ],
)
def test_mean_times_and_row_sums(chain):
    assert MARKOV_UNAVAIL(chain, "Up") == pytest.approx(1 / 101)
