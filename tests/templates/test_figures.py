"""The figures in the workbooks, against closed forms, and after a user has changed the inputs."""

import io
import math

import pytest
from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from sdfxl.hosts.headless.calc import calculate
from tests.headless.books import saved, values_of


def beside(book, sheet, label):
    """The cells to the right of the last row with that label."""
    rows = [row for row in book[sheet].iter_rows(values_only=True) if row[0] == label]
    return [cell for cell in rows[-1][1:] if cell is not None]


def changed(content, edits):
    """Type rows into named ranges, each from an offset, and calculate."""
    book = load_workbook(io.BytesIO(content))
    for (name, down, across), rows in edits.items():
        [(sheet, address)] = book.defined_names[name].destinations
        left, top, _, _ = range_boundaries(address)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                book[sheet].cell(top + down + r, left + across + c).value = value
    result = calculate(saved(book), "book.xlsx")
    return values_of(result.content), result.problems


def cleared(rows, count, width):
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (count - len(rows))]]


@pytest.mark.parametrize(
    ("name", "sheet", "label", "column", "expected"),
    [
        ("motorisation", "Motorisation", "Steady-state availability", 0, 0.99989893),
        ("motorisation", "Motorisation", "Steady-state availability", 1, 0.99989893),
        ("motorisation", "Motorisation", "Mean availability over the mission", 2, 0.99987717),
        ("weibull-redundancy", "Redundancy", "One unit", 0, math.exp(-0.25)),
        ("weibull-redundancy", "Redundancy", "Active pair", 0, 1 - (1 - math.exp(-0.25)) ** 2),
        ("weibull-redundancy", "Redundancy", "Cold pair", 4, 2 * 20_000 * math.gamma(1.5)),
        ("weibull-redundancy", "Redundancy", "Two out of three", 0, 3 * math.exp(-0.5) - 2 * math.exp(-0.75)),
        ("weibull-redundancy", "Redundancy", "Preventive replacement", 0, math.exp(-0.125)),
        ("weibull-redundancy", "Repair", "Mean repair time, in hours", 0, 2000),
        ("pressure-protection", "Protection", "Number of minimal cut sets", 0, 1 + 9 + 32),
        ("six-systems", "Six systems", "Series", 4, 1 / 6),
        ("six-systems", "Six systems", "B doubled", 4, 2 / 6 - 1 / 11),
        ("six-systems", "Six systems", "Cold second line", 4, 2 / 6),
        ("six-systems", "In parallel", 1674, 0, 10 * sum(1 / n for n in range(1, 1675))),
        ("embedded-controller", "Controller", "Greatest rate, per hour", 0, 1 / 8760 - 7e-5),
        ("embedded-controller", "Remedies", "Two controllers", 4, 1.5 / 1.7e-4),
        ("embedded-controller", "Shared source", "Probability of working", 0, 0.98353),
    ],
)
def test_a_figure_equals_its_closed_form_or_published_value(name, sheet, label, column, expected, generated):
    assert beside(values_of(generated(name, "en")), sheet, label)[column] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "sheet", "label"),
    [
        ("architecture", "Results", "Mean availability over the mission"),
        ("motorisation", "Motorisation", "Mean availability over the mission"),
        ("motorisation", "Standby", "Reliability, with repairs"),
        ("weibull-redundancy", "Repair", "Steady-state availability"),
        ("pressure-protection", "Logic solver", "Reliability over the mission"),
        ("pressure-protection", "Valve", "Mean probability of failure, PFDavg"),
        ("six-systems", "Other laws", "Reliability over the mission"),
    ],
)
def test_the_simulation_agrees_with_the_exact_value_beside_it(name, sheet, label, generated):
    *_, exact, estimate, low, high = beside(values_of(generated(name, "en")), sheet, label)
    assert low < estimate < high
    assert abs(exact - estimate) < high - low < 0.25 * min(exact, 1 - exact)


def test_the_interval_that_a_new_user_sees_first_holds_the_exact_value(generated):
    """One interval in twenty misses by chance. If new draws make this one miss, change Runs."""
    book = values_of(generated("motorisation", "en"))
    blocks, _, exact, _, low, high = beside(book, "Motorisation", "Mean availability over the mission")
    assert low < exact < high < blocks


def test_the_generated_matrix_gives_what_the_table_gives(generated):
    book = values_of(generated("motorisation", "en"))
    for label in ("Unavailability, from the matrix", "Unavailability, from the table"):
        assert beside(book, "Markov", label) == [pytest.approx(7.1e-7, rel=1e-3)]


def test_a_row_added_to_the_architecture_needs_no_formula_edit(generated):
    before = values_of(content := generated("architecture", "en"))
    added = {("components", 5, 0): [["F", None, 990, None, 10]], ("logic", 1, 1): [["Pumping*V*S*F"]]}
    after, problems = changed(content, added | {("runs", 0, 0): [[100]]})
    assert problems == []
    old, new = (beside(book, "Results", "Steady-state availability") for book in (before, after))
    assert new == pytest.approx([0.99 * value for value in old], rel=1e-12)
    assert beside(after, "Weak points", "F")[0] == pytest.approx(old[0])


def test_a_name_and_an_mttf_are_enough_for_the_architecture(generated):
    edits = {("components", 1, 0): cleared([["A", None, 8760]], 4, 16), ("logic", 1, 0): [[None] * 2] * 2}
    book, problems = changed(generated("architecture", "en"), edits)
    assert problems == []
    assert beside(book, "Results", "Reliability, with no repair") == [pytest.approx(math.exp(-1))]


def test_a_slip_in_the_architecture_is_explained_on_the_sheet(generated):
    book, problems = changed(generated("architecture", "en"), {("logic", 2, 1): [["P1 + P22"]]})
    assert all("did you mean 'P2'" in sheet["A2"].value for sheet in book)
    assert {sheet["A2"].value for sheet in values_of(generated("architecture", "en"))} == {" "}
    assert beside(book, "Results", "Steady-state availability") == ["#VALUE!", "#VALUE!"] and problems


def test_a_state_added_to_the_matrix_gets_its_name_diagonal_and_check(generated):
    edits = {("chain", 5, 0): [["Overhaul", 0.5]], ("chain", 1, 5): [[0.001]]}
    book, problems = changed(generated("markov", "en"), edits)
    assert problems == []
    assert beside(book, "Markov chain", "Overhaul") == [0.5, -0.5, "OK"]
    assert beside(book, "Results", "Overhaul")[1] == pytest.approx(
        beside(book, "Results", "Both work")[1] / 500
    )

    book, problems = changed(generated("markov", "en"), {("chain", 2, 1): [[-0.04]]})
    assert beside(book, "Markov chain", "One works")[-1] == "Wrong" and problems
    assert book["Results"]["A2"].value.startswith("Some results cannot be given:")


def test_another_fault_tree_replaces_the_example(generated):
    events = [["A", None, None, None, 0.1], ["B", None, None, None, 0.2]]
    edits = {
        ("events", 1, 0): cleared(events, 8, 6),
        ("gates", 1, 0): cleared([["Top", "AND", "A; B"]], 6, 3),
    }
    book, problems = changed(generated("fault-tree", "en"), edits)
    assert (beside(book, "Results", "At the end of the mission"), problems) == ([pytest.approx(0.02)], [])


def test_the_probability_plot_follows_unsorted_tied_and_late_entered_data(generated):
    rows = [[30, 1, 2], [10, 1], [20, 0], [40, 1, 1, None, 25], [50, 0, 3]]
    edits = {("life_data", 1, 0): cleared(rows, 15, 5), ("family", 0, 0): [["exponential"]]}
    book, problems = changed(generated("life-data", "en"), edits)
    assert problems == []
    points = {row[0]: row[1] for row in list(book["Plot workings"].iter_rows(values_only=True))[-100:]}
    assert points == pytest.approx({10: 1 / 14, 30: 1 - 5 / 7, 40: 1 - 4 / 7 * 7 / 8})
    assert beside(book, "Results", "Mean life, in hours")[0] == pytest.approx((60 + 10 + 20 + 15 + 150) / 4)


def test_the_cheapest_design_follows_the_target(generated):
    book, problems = changed(generated("trade-off", "en"), {("target", 0, 0): [[0.99]]})
    assert (beside(book, "Cheapest design", "Total")[-1], problems) == (400 + 2500 + 1800 + 150, [])


@pytest.mark.parametrize(("name", "table"), [("trade-off", "components"), ("fault-tree", "events")])
def test_a_row_that_the_logic_leaves_out_is_told_on_the_sheet(name, table, generated):
    def check(book):
        return next(
            text
            for (text,) in book.worksheets[0].iter_rows(max_col=1, values_only=True)
            if str(text).startswith("Check of the inputs")
        )

    row = ["Extra", 1000, 10] if name == "trade-off" else ["Extra", None, 1e-5, 10]
    book, _ = changed(content := generated(name, "en"), {(table, 9, 0): [row]})
    assert check(values_of(content)).endswith(": OK") and "'Extra'" in check(book)
