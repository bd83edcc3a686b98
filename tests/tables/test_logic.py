import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdfxl import InputError, LimitError
from sdfxl.tables.cells import as_range
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.system import check_system
from tests.tables.reading import system


def table(*names):
    return [["Name", "Probability"], *([name, 0.1] for name in names)]


ABC = table("a", "b", "c")


def truth_table(logic):
    states = itertools.product((False, True), repeat=logic.leaf_count)
    return [logic.evaluate(state)[logic.top] for state in states]


def expected(function, count=3):
    return [bool(function(*state)) for state in itertools.product((False, True), repeat=count)]


FORMS = [
    (None, lambda a, b, c: a and b and c),
    (0.0, lambda a, b, c: a and b and c),
    ("a + b * c", lambda a, b, c: a or (b and c)),
    ("NON A et b OU C", lambda a, b, c: (not a and b) or c),
    ("!(a | b) & ~~c", lambda a, b, c: not (a or b) and c),
    ("ET(a; OU(b, c))", lambda a, b, c: a and (b or c)),
    ("a AND (b) or AND(c)", lambda a, b, c: (a and b) or c),
    ("XOR(a; b*c)", lambda a, b, c: a != (b and c)),
    ("kofn(2, a, b, [c])", lambda a, b, c: a + b + c >= 2),
    ("2oo3(a; a; b)", lambda a, b, c: a),
    ("=a*TRUE + b*FALSE", lambda a, b, c: a),
    ([["Logic"], ["b"]], lambda a, b, c: b),
    (
        [["Title", None], ["Nom", "Condition"], ["x", "a+b"], [None, None], ["top", "x*c"]],
        lambda a, b, c: (a or b) and c,
    ),
    (
        [["Name", "Gate", "Inputs"], ["T", "2/3", "a; b; N"], ["N", "NOT", "c"]],
        lambda a, b, c: a + b + (not c) >= 2,
    ),
    ([["Nom", "Porte", "Entrées"], ["T", "OU", "a, G"], ["G", "ET", "b c"]], lambda a, b, c: a or (b and c)),
    ([["Gate", "Type", "Input 1", "Input 2"], ["T", "OR", "a", "c"]], lambda a, b, c: a or c),
    (
        [["Name", "Gate", "Inputs", None], ["T", "OR", "a", "b"], [None, None, "c", None]],
        lambda a, b, c: a or b or c,
    ),
    ([["Name", "Gate", "k", "Inputs"], ["T", "KOFN", 2, "a\nb\nc"]], lambda a, b, c: a + b + c >= 2),
    ([["De", "Vers"], ["IN", "a; b"], ["a", "c"], ["b", "c"], ["c", "out"]], lambda a, b, c: (a or b) and c),
]


@pytest.mark.parametrize(("logic", "function"), FORMS)
def test_each_form_means_what_python_says(logic, function):
    assert truth_table(system(ABC, logic).logic) == expected(function)


@pytest.mark.parametrize(("logic", "function"), FORMS[2:-1])
def test_a_fault_tree_is_read_as_its_dual(logic, function):
    read = system(ABC, logic, fault_tree=True).logic
    assert truth_table(read) == expected(lambda *works: not function(*(not each for each in works)))
    assert truth_table(read.dual()) == expected(function)


@pytest.mark.parametrize(
    "name", ["Pompe à eau 2", "P-101/A", "Moteur 1 (a)", "Non return valve", "R&D", "=1+1", "x[1]", "OR"]
)
def test_awkward_names(name):
    model = table(name, "b")
    assert truth_table(system(model, f"{quoted(name)} * ~b").logic) == expected(lambda a, b: a and not b, 2)
    assert system(model, name.upper()).logic.top == 0


def test_names_that_need_brackets_are_understood_without_where_nothing_else_fits():
    model = table("Moteur 1 (a)", "Non return valve", "Pompe é")
    logic = system(model, "Moteur 1 (a) * Non return valve + pompe e").logic
    assert truth_table(logic) == expected(lambda a, b, c: (a and b) or c)


def test_a_name_wins_over_a_row_number():
    model = [["No", "Name", "Q"], [1, "E2", 0.1], [2, "Valve", 0.1]]
    assert [system(model, text).logic.top for text in ("E2", "2", 2.0, "E1")] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("logic", "message"),
    [
        ("a + ", "ends too soon"),
        ("(a + b", "parentheses"),
        ("a + * b", "character 5"),
        ("a b", r"put \* \(and\)"),
        ("a; b", "is a list"),
        ("PAND(a; b)", "'PAND' is not a known gate"),
        ("XOR(a; b; c)", "XOR takes 2"),
        ("KOFN(4; a; b; c)", "between 1 and"),
        ("KOFN(a; b)", "whole number"),
        ([["Name", "Gate", "Inputs"], ["T", "2/4", "a; b; c"]], r"row 2 \(T\), column Gate.*4 inputs"),
        ([["Name", "Gate", "Inputs"], ["T", "NAND", "a; b"]], "not a known gate"),
        ([["Name", "Logic"], ["T", "U"], ["U", "V*a"], ["V", "U"]], "U → V → U"),
        ([["Name", "Logic"], ["a", "b"]], "also the name of a component"),
        ([["Name", "Logic"], ["T", "a"], ["U", None]], "is blank"),
        ([["From", "To"], ["IN", "a"], ["b", "OUT"]], "no path"),
        ([["From", "To", "Bidir"], ["IN", "a", "x"], ["a", "OUT", None]], "Both ways"),
        ([["a"], ["b"]], "is not logic"),
    ],
)
def test_bad_logic_says_where_and_why(logic, message):
    with pytest.raises(InputError, match=message):
        system(ABC, logic)


def test_a_short_name_that_fits_two_rows_is_refused():
    with pytest.raises(InputError, match="could mean"):
        system(table("Pump (main)", "Valve (main)"), "main")


def test_depth_up_to_the_limit_needs_no_stack():
    def nested(depth):
        return "".join("a+(" if level % 2 else "b*(" for level in range(depth)) + "c" + ")" * depth

    def chain(depth):
        rows = ([f"g{level}", "OR" if level % 2 else "AND", f"a; g{level + 1}"] for level in range(depth - 1))
        return [["Name", "Gate", "Inputs"], *rows, [f"g{depth - 1}", "OR", "b; c"]]

    for form in (nested, chain):
        assert len(system(ABC, form(10_000)).logic.gates) == 10_000
        with pytest.raises(LimitError, match="10,000"):
            system(ABC, form(10_001))


@pytest.mark.parametrize("seed", range(40))
def test_links_agree_with_a_search_for_a_path(seed):
    chance = random.Random(seed)
    names = list("abcdef")
    links = [
        ("IN", "a", False),
        ("a", "f", False),
        ("f", "OUT", False),
        ("IN", "b", False),
        ("e", "OUT", False),
    ]
    links += [(*chance.sample(names, 2), chance.random() < 0.5) for _ in range(chance.randrange(3, 10))]
    arrows = {(start, end) for start, end, _ in links} | {(end, start) for start, end, both in links if both}

    def has_path(*state):
        works = dict(zip(names, state, strict=True), OUT=True)
        reached = {"IN"}
        for _ in works:
            reached |= {end for start, end in arrows if start in reached and works[end]}
        return "OUT" in reached

    logic = system(table(*names), [["From", "To", "Both ways"], *map(list, links)]).logic
    assert truth_table(logic) == expected(has_path, 6)


_PIECES = [
    "a",
    "b",
    " ",
    "*",
    "+",
    "~",
    "(",
    ")",
    ";",
    "[",
    "]",
    "AND",
    "OR",
    "XOR",
    "KOFN",
    "2",
    "2/3",
    "²",
    "é",
    "=",
]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(_PIECES), max_size=9).map("".join) | st.text(max_size=8))
def test_only_input_errors_leave_the_logic_parser(text):
    try:
        assert len(truth_table(system(ABC, text).logic)) == 8
    except InputError as error:
        assert error.place


def test_a_refused_vote_in_a_table_of_gates_is_listed_among_the_errors():
    gates = [["Name", "Gate", "Inputs"], ["Top", "2oo3", "a; a; a"]]
    found, findings = check_system(as_range(ABC, "components"), as_range(gates, "logic"))
    assert found is None
    assert ["names one unit 3 times" in str(error) for error in findings.errors] == [True]
