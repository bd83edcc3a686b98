import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdfxl import InputError
from sdfxl.functions.fitting import life_data_of
from sdfxl.tables.cells import CellError

N, INF = None, math.inf


def rows(cells):
    data = life_data_of(cells)
    return np.column_stack([data.time, data.until, data.count, data.entry]).tolist()


@pytest.mark.parametrize(
    "cells",
    [
        [12, 1500.5],
        [[12, N, 1500.5]],
        [["Time", 12, 1500.5]],
        [["Pump seals"], ["Lives (h)"], ["12"], [N], ["1 500,5"], [N], ["Note: from the log."]],
        [["Serial", "Durée de vie"], ["A7", 12], ["B2", 1500.5]],
        [["N°", "Time", "Failed"], [1, 12, N], [2, 1500.5, N]],
    ],
)
def test_forms_of_plain_failure_times(cells):
    assert rows(cells) == [[12, 12, 1, 0], [1500.5, 1500.5, 1, 0]]


@pytest.mark.parametrize(
    "cells",
    [
        [["time", "event"], [12, 1.0], [48, 0.0]],
        [["Time", "Failed"], [12, N], [48, 0]],
        [["Essai 3"], [], ["Défaillant", "Temps (h)"], ["oui", 12], ["non", "2 jours"]],
        [["Hours", "Status"], [12, "F"], [48, "S"]],
        [["Age", "Censored"], [12, False], [48, True]],
        [["Age", "Censuré"], [12, N], [48, "x"]],
        [["Time", "Until", "Count"], [12, 12, 1], [48, "∞", N], [60, N, 0]],
        [["Time", 12, 48], ["Failed", 1, 0]],
    ],
)
def test_forms_of_a_failure_and_a_survivor(cells):
    assert rows(cells) == [[12, 12, 1, 0], [48, INF, 1, 0]]


def test_intervals_counts_and_entries():
    cells = [["Temps", "Jusqu'à", "Nombre", "Entrée"], [N, 10, 2, N], [5, 9, 3, 4], [0, 9, 1, 4]]
    assert rows(cells) == [[0, 10, 2, 0], [5, 9, 3, 4], [4, 9, 1, 4]]


def test_the_unit_is_kept_unless_several_are_named():
    assert life_data_of([["Time (years)"], [2]]).unit == "years"
    assert rows([["Time (days)", "Entry (h)"], [2, 5]]) == [[48, 48, 1, 5]]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (N, "one column"),
        ([["Time"]], "no failure time"),
        ([[1, 1], [2, 0]], "header Time"),
        ([5, -2], "row 2.*negative"),
        ([5, 0], "row 2.*time 0"),
        ([5, "soon", 7], "row 2.*not a number"),
        ([CellError("#N/A"), 5], "#N/A"),
        (["#N/A", 5], "#N/A"),
        (["2 h", "3 days", 4], "row 3.*no unit"),
        ([["Time", "Failed"], [5, 2]], "row 2, column Failed.*Count"),
        ([["Time", "Failed"], [5, "maybe"]], "not understood"),
        ([["Time", "Failed"], [5, 1], [6, N]], "row 3.*blank"),
        ([["Time", "Failed"], [N, 1]], "column Time: is blank"),
        ([["Time", "Faild"], [5, 0]], "did you mean 'Failed'"),
        ([["Time", "Cens"], [5, 0], [6, 1]], "Cens"),
        ([["Time", "Flag"], [5, 1], [6, 0]], "would not be read"),
        ([["Time", "Failed", "n"], [5, 1, 4], [6, 0, 9]], "would not be read"),
        ([["Time", "Failed", "Censored"], [5, 1, 1]], "contradicts"),
        ([["Time", "Until"], [5, 4]], "before Time"),
        ([["Time", "Until", "Failed"], [5, 8, 0]], "Failed is 0"),
        ([["Time", "Entry"], [5, 6]], "6 is after Time"),
        ([["Time", "Count"], [5, 1.5]], "whole number"),
    ],
)
def test_refusals_name_their_cell_and_cause(cells, words):
    with pytest.raises(InputError, match=words):
        life_data_of(cells)


CELLS = st.sampled_from(
    [N, "", 0, 1, 2, 7.5, -1, 1e305, INF, math.nan, True, "yes", "3 h", "2 km", "{x}", "Time"]
)
HEADERS = st.lists(
    st.sampled_from(["Until", "Failed", "Count", "Entry (h)", "Other", N]), max_size=3, unique=True
)


@given(HEADERS, st.lists(st.lists(CELLS, max_size=4), max_size=3))
def test_any_cells_give_ordered_ages_or_a_refusal(headers, body):
    for cells in (body, [["Time", *headers], *body]):
        try:
            found = rows(cells)
        except InputError:
            continue
        assert all(
            0 <= entry <= time <= until and time < INF and count > 0 for time, until, count, entry in found
        )


def test_a_long_table_keeps_its_title_blank_rows_and_places():
    body = [[N, N] if age % 7 == 0 else [float(age), age % 2] for age in range(1, 300)]
    cells = [["Fleet"], ["Time", "Failed"], *body]
    assert rows(cells) == [[age, age if failed else INF, 1, 0] for age, failed in body if age]
    with pytest.raises(InputError, match=r"row 302, column Time.*NaN"):
        life_data_of([*cells, [math.nan, 1]])
