"""SCRAM accepts what we write and gives our numbers; a file survives the trip through a workbook."""

import copy
import math
import random

import pytest
from openpyxl import Workbook, load_workbook

from sdfxl import InputError
from sdfxl.engines.analysis import method
from sdfxl.functions import FT_PROB, RBD_UNAVAIL
from sdfxl.functions.arguments import fault_tree_of, system_of
from sdfxl.model import features
from sdfxl.tables.open_psa import read_open_psa, write_open_psa
from sdfxl.workbook.convert import convert
from tests.open_psa.files import (
    basic,
    events,
    floats,
    gate,
    our_probability,
    scram_mean,
    scram_probabilities,
    write_tree,
)


def table(*rows):
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [header, *([row.get(column) for column in header] for row in rows)]


def written(folder, system):
    content, notes = write_open_psa(system, "1 tree")
    (folder / "out.xml").write_bytes(content)
    return folder / "out.xml", " ".join(notes)


def assert_same_everywhere(scram, path, expected):
    assert our_probability(path, 5000) == pytest.approx(expected, rel=1e-12)
    assert list(scram_probabilities(scram, path, 5000).values()) == pytest.approx([expected], rel=1e-5)


@pytest.mark.parametrize(
    "columns",
    [
        {"Probability": 0.25},
        {"Rate": 0},
        {"MTTF": 9000, "Use": 0.5, "Rate off": 1e-5},
        {"MTTF": 9000, "MTTR": 4000, "Probability": 0.5},
        {"MTTF": 9000, "MTTR": 0},
        {"Law": "WEIBULL(scale=4000; shape=1.5; location=700)", "Use": 0.8},
        {"Rate": 1e-4, "Test every": 2500},
        {"Rate": 1e-4, "Test every": 2000, "First test": 300, "MTTR": 600},
        {"Rate": 1e-4, "Count": 4, "Needed": 2},
        {"Rate": 1e-4, "Count": 3},
        {"Rate": 1e-4, "Count": 2, "Needed": 1, "CCF beta": 0.1, "MTTR": 3000},
        {"Probability": 0.2, "Count": 2, "Needed": 1, "CCF beta": 0.1},
        {"Rate": 1e-4, "Replace every": 1000},
        {"Rate": 1e-4, "Count": 3, "Needed": 2, "CCF model": "MGL(0.1; 0.3)"},
        {"Rate": 1e-4, "Count": 3, "Needed": 1, "CCF beta": 0.1, "CCF model": "PDS(0.5; 2)", "MTTR": 900},
        {"Rate": 1e-4, "Detected rate": 2e-4, "MTTR": 500, "Test every": 2000, "Test coverage": 0.7},
    ],
)
def test_each_kind_of_row(scram, tmp_path, columns):
    rows = table({"Name": "A", **columns}, {"Name": "B", "Probability": 0.001})
    path, _ = written(tmp_path, fault_tree_of(rows, "A + B"))
    assert_same_everywhere(scram, path, FT_PROB(rows, "A + B", 5000))


@pytest.mark.parametrize(("column", "as_group"), [("Probability", True), ("Rate", False)])
def test_a_beta_group_stays_one_only_where_it_means_the_same(scram, tmp_path, column, as_group):
    rows = table(*({"Name": name, column: 2e-4, "CCF group": "Power line", "CCF beta": 0.1} for name in "AB"))
    path, notes = written(tmp_path, fault_tree_of(rows, "A * B"))
    assert_same_everywhere(scram, path, FT_PROB(rows, "A * B", 5000))
    assert (b"define-CCF-group" in path.read_bytes()) == as_group == ("splits the rate" not in notes)


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        ({"CCF model": "MGL(0.1; 0.3; 0.5)"}, b'model="MGL"'),
        ({"CCF model": "ALPHA(0.9; 0.06; 0.03; 0.01)"}, b'model="alpha-factor"'),
        ({"CCF model": "PDS(0.3; 1.1; 2.8)", "CCF beta": 0.1}, b"CCF_g"),
    ],
)
def test_groups_of_several_factors(scram, tmp_path, columns, model):
    rows = table(*({"Name": name, "Probability": 0.05, "CCF group": "g", **columns} for name in "ABCD"))
    path, _ = written(tmp_path, fault_tree_of(rows, "A * B * (C + D)"))
    assert_same_everywhere(scram, path, FT_PROB(rows, "A * B * (C + D)"))
    assert model in path.read_bytes()


@pytest.mark.parametrize(
    "columns",
    [
        {"Probability": 0.01, "Error factor": 3},
        {"Probability": 0.2, "Error factor": 10},
        {"Probability": 0.1, "Uncertainty": "BETA(a=2; b=18)"},
        {"Probability": 0.1, "Uncertainty": "UNIFORM(a=0.05; b=0.15)", "Data group": "Vannes à boisseau"},
        {"Rate": 1e-4, "Uncertainty": "GAMMA(shape=2; scale=5e-05)", "Repair rate": 0.01},
        {"Rate": 1e-4, "Uncertainty": "NORMAL(mu=0.0001; sigma=2e-05)", "Test every": 800, "First test": 9},
    ],
)
def test_deviates_are_written_and_read_back(scram, tmp_path, columns):
    rows = table({"Name": "A", **columns}, {"Name": "B", "Probability": 0.001})
    path, _ = written(tmp_path, fault_tree_of(rows, "A + B"))
    assert_same_everywhere(scram, path, FT_PROB(rows, "A + B", 5000))
    header, first, _ = read_open_psa(path).events
    expected = {
        name: each if isinstance(each, str) else pytest.approx(each) for name, each in columns.items()
    }
    assert dict(zip(header, first, strict=True)) == {"Name": "A", "Probability": None, **expected}


@pytest.mark.parametrize(
    ("rows", "logic", "scale"),
    [
        ([{"Name": "A", "Count": 2, "Needed": 1}], "A", 1),
        (
            [{"Name": "A", "Data group": "g"}, {"Name": "B", "Data group": "G", "Probability": 0.02}],
            "A * B",
            2,
        ),
    ],
)
def test_a_shared_draw_stays_shared_in_scram(scram, tmp_path, rows, logic, scale):
    rows = table(*({"Probability": 0.01, "Error factor": 3, **row} for row in rows))
    path, _ = written(tmp_path, fault_tree_of(rows, logic))
    second_moment = math.exp((math.log(3) / 1.6448536) ** 2)
    assert scram_mean(scram, path) == pytest.approx(scale * 1e-4 * second_moment, rel=0.05)


def test_uncertainty_that_cannot_be_written_is_named(tmp_path):
    rows = table(
        {"Name": "A", "Rate": 1e-4, "Uncertainty": "WEIBULL(mean=1e-4; shape=2)"},
        *(
            {"Name": name, "Rate": 1e-4, "Error factor": ef, "Data group": "g"}
            for name, ef in (("B", 2), ("C", 3))
        ),
    )
    assert "from its Data group, for: A, C" in written(tmp_path, fault_tree_of(rows, "A + B + C"))[1]


def test_a_common_cause_runs_only_for_its_members_use(scram, tmp_path):
    rows = table({"Name": "A", "Rate": 1e-3, "Use": 0.1, "Count": 2, "Needed": 1, "CCF beta": 0.2})
    path, _ = written(tmp_path, fault_tree_of(rows, "A"))
    assert_same_everywhere(scram, path, 1 - math.exp(-0.1) * (1 - math.expm1(-0.4) ** 2))


def test_a_feature_that_the_writer_does_not_declare_is_refused(monkeypatch):
    system = fault_tree_of(table({"Name": "A", "Rate": 1e-3}), "A")
    made_up = copy.copy(features.DEGRADATION)
    made_up.columns, made_up.holds = (features.Column("Moon phase", features.Kind.NUMBER),), lambda row: True
    monkeypatch.setattr(method, "FEATURES", [made_up])
    with pytest.raises(InputError, match="Open-PSA cannot take Moon phase"):
        write_open_psa(system, "tree")


@pytest.mark.parametrize("seed", range(15))
def test_random_logic_with_repeats_constants_and_equal_gates(scram, tmp_path, seed):
    draw = random.Random(seed)
    rows = [["Name", "Probability"], *([name, draw.uniform(0.1, 0.9)] for name in "abcd")]
    names, gates = [*"abcd"], []
    for index in range(5):
        # SCRAM 0.16 miscounts a vote whose inputs simplify to the same event, so votes come first.
        kind = draw.choice(["AND", "OR", "OR", "XOR", "NOT"]) if index else "2oo3"
        count = {"XOR": 2, "NOT": 1, "2oo3": 3}.get(kind, draw.randint(1, 3))
        inputs = [names[-1], *draw.choices([*names, "TRUE", "FALSE", "~a"], k=count - 1)]
        gates.insert(0, [f"g{index}", kind, "; ".join(inputs)])
        names.append(f"g{index}")
    gates.insert(0, ["Name", "Gate", "Inputs"])
    path, _ = written(tmp_path, fault_tree_of(rows, gates))
    assert_same_everywhere(scram, path, FT_PROB(rows, gates))
    assert read_open_psa(path).tops == ["g4"]


def test_a_block_diagram_becomes_its_fault_tree_and_says_what_it_drops(scram, tmp_path):
    rows = table(
        {"Name": "A", "MTTF": 9000}, {"Name": "B", "MTTF": 7000, "Off when": "A"}, {"Name": "C", "Q": 0.01}
    )
    path, notes = written(tmp_path, system_of(rows, "(A + B) * C"))
    assert_same_everywhere(scram, path, RBD_UNAVAIL(rows, "(A + B) * C", 5000))
    assert "now means that it has failed" in notes
    assert "dropped, as in the FT_ functions: B" in notes


def test_names_that_xml_does_not_allow_come_back(scram, tmp_path):
    names = ["Pompe n°1 (été)", "2", "a b", "a_b", "-x--y.", '=1+1"<&>', "泵", "Gate"]
    rows = table(*({"Name": name, "Probability": 0.1, "Label": "<b>\x01&"} for name in names))
    logic = " + ".join(f"[{name}] * [{names[0]}]" for name in names[1:])
    path, notes = written(tmp_path, fault_tree_of(rows, logic))
    assert_same_everywhere(scram, path, FT_PROB(rows, logic))
    assert [row[0] for row in read_open_psa(path).events[1:]] == names
    assert "a b → a_b_2" in notes


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        ({"Law": "NORMAL(100; 5)"}, "Law"),
        ({"Scale": 100, "Shape": 2, "MTTR": 5}, "MTTR"),
        ({"Rate": 1e-3, "Repair law": "FIXED(8)"}, "Repair law"),
        ({"Rate": 1e-3, "Degradation rate": 1e-3}, "Degradation rate"),
    ],
)
def test_rows_with_no_equivalent_are_refused_by_column(columns, named):
    with pytest.raises(InputError, match=rf"\(A\), column {named}: Open-PSA (has no way|cannot take)"):
        write_open_psa(fault_tree_of(table({"Name": "A", **columns}), "A"), "tree")


def test_to_a_workbook_and_back(scram, shared, tmp_path):
    source = shared / "data" / "aralia" / "das9601.xml"
    convert(source, tmp_path / "tree.xlsx")
    book = load_workbook(tmp_path / "tree.xlsx")
    assert book.sheetnames == ["Events", "Gates"]
    tables = [[list(row) for row in sheet.values] for sheet in book]
    assert tables[1][0] == ["Name", "Gate", "Inputs"]
    expected = our_probability(source)
    assert FT_PROB(*tables) == pytest.approx(expected, rel=1e-12)
    convert(tmp_path / "tree.xlsx", tmp_path / "back.xml")
    assert_same_everywhere(scram, tmp_path / "back.xml", expected)


def test_a_gate_too_wide_for_one_cell_survives_a_workbook(tmp_path):
    names = [f"a-rather-long-name-of-an-event-{number}" for number in range(1200)]
    data = "".join(basic(name, floats(1e-4)) for name in names)
    convert(
        write_tree(tmp_path, gate("top", f"<or>{events(' '.join(names))}</or>"), data), tmp_path / "wide.xlsx"
    )
    convert(tmp_path / "wide.xlsx", tmp_path / "back.xml")
    assert our_probability(tmp_path / "back.xml") == pytest.approx(1 - (1 - 1e-4) ** 1200, rel=1e-10)


def test_names_that_look_like_notes_or_headers_survive_a_workbook(tmp_path):
    names = [
        "Note",
        "Name",
        "Rate",
        "Logic",
        "Time",
        "Source",
        "E1",
        "h",
        "Gate",
        "Inputs",
        "From",
    ]
    chain = "".join(
        gate(f"{name}_", f"<or>{events(f'{name} {after}_')}</or>")
        for name, after in zip(names, [*names[1:], "Notes"], strict=True)
    )
    data = "".join(basic(name, floats(0.1)) for name in [*names, "Up"])
    source = write_tree(tmp_path, chain + gate("Notes_", events("Up")), data)
    convert(source, tmp_path / "tree.xlsx")
    convert(tmp_path / "tree.xlsx", tmp_path / "back.xml")
    assert our_probability(tmp_path / "back.xml") == pytest.approx(1 - 0.9**12)


def test_nothing_is_written_when_the_source_or_the_target_is_wrong(tmp_path):
    loop = write_tree(tmp_path, gate("top", events("top")))
    Workbook().save(tmp_path / "empty.xlsx")
    for source, target, message in [
        (loop, "out.xlsx", "loop"),
        (loop, "out.xml", r"end this name with \.xlsx"),
        (tmp_path / "empty.xlsx", "out.xml", "empty"),
        (tmp_path / "absent.xml", "out.xlsx", "does not exist"),
    ]:
        with pytest.raises(InputError, match=message):
            convert(source, tmp_path / target)
        assert not (tmp_path / target).exists()


def test_several_top_gates_survive_a_workbook(scram, tmp_path):
    source = write_tree(
        tmp_path, gate("one", f"<or>{events('a b')}</or>") + gate("two", f"<and>{events('b c')}</and>")
    )
    assert "the first is used: one, two" in convert(source, tmp_path / "tree.xlsx")[0]
    convert(tmp_path / "tree.xlsx", tmp_path / "back.xml")
    assert read_open_psa(tmp_path / "back.xml").tops == ["one", "two"]
    assert scram_probabilities(scram, tmp_path / "back.xml") == {"one": 0.28, "two": 0.06}
