"""Reading Open-PSA files gives SCRAM's numbers, or a refusal that names the element and its line."""

import math
from pathlib import Path

import pytest

from sdfxl import InputError, LimitError
from sdfxl.functions import FT_PROB
from sdfxl.tables.open_psa import document, read_open_psa
from sdfxl.tables.study import read_study
from tests.open_psa.files import (
    ABC,
    MISSION,
    basic,
    events,
    floats,
    gate,
    our_probability,
    scram_probabilities,
    write_tree,
)

P = '<parameter name="p"/>'
TOP = gate("top", f"<or>{events('a x')}</or>")


def beta_group(distribution, model="beta-factor"):
    return (
        f'<define-CCF-group name="g" model="{model}"><members><basic-event name="p"/><basic-event name="q"/>'
        f'<basic-event name="r"/></members><distribution>{distribution}</distribution>'
        f'<factor level="3">{floats(0.2)}</factor></define-CCF-group>\n'
    )


def warnings_of(path):
    return " ".join(note.message for note in read_open_psa(path).notes)


@pytest.mark.parametrize(
    "sample",
    ["BSCU/BSCU", "HIPPS/HIPPS", "Lift/lift", "SmallTree/SmallTree", "Theatre/theatre", "ne574/ne574",
     "ThreeMotor/three_motor", "TwoTrain/two_train", "TwoTrain/common_cause"],
)  # fmt: skip
def test_scram_samples(scram, sample):
    path = Path(scram).resolve().parent.parent / "share" / "scram" / "input" / f"{sample}.xml"
    if not path.exists():
        pytest.skip("SCRAM's sample files are not installed")
    ours = [FT_PROB(found.components, found.logic, 8760) for found in read_study(path).systems]
    assert sorted(ours) == pytest.approx(sorted(scram_probabilities(scram, path).values()), rel=1e-5)


@pytest.mark.parametrize(
    "expression",
    [
        f"<exponential>{floats(1e-4)}{MISSION}</exponential>",
        f"<exponential>{floats(1e-4, 500)}</exponential>",
        f"<exponential>{floats(1e-4)}<div>{MISSION}{floats(4)}</div></exponential>",
        f"<GLM>{floats(0.3, 1e-4, 2e-4)}{MISSION}</GLM>",
        f"<GLM>{floats(0.3, 1e-4, 0)}{MISSION}</GLM>",
        f"<Weibull>{floats(9000, 2.5, 1000)}{MISSION}</Weibull>",
        f"<Weibull>{floats(9000, 1, 0)}<mul>{floats(0.5)}{MISSION}</mul></Weibull>",
        f"<periodic-test>{floats(1e-4, 3000, 500)}{MISSION}</periodic-test>",
        f"<periodic-test>{floats(1e-4, 4380, 0)}{MISSION}</periodic-test>",
        f"<periodic-test>{floats(1e-4, 1e-3, 3000, 500)}{MISSION}</periodic-test>",
        f"<periodic-test>{floats(1e-4, 1e-3, 3000, 500, 7000)}</periodic-test>",
        f"<sub>{floats(1)}<exp><neg><pow>{floats(0.5, 2)}</pow></neg></exp></sub>",
        f"<ite><lt>{floats(1, 2)}</lt><mean>{floats(0.1, 0.4)}</mean>{floats(0.9)}</ite>",
        f"<uniform-deviate>{floats(0.1, 0.3)}</uniform-deviate>",
        f"<lognormal-deviate>{floats(-5, 0.4)}</lognormal-deviate>",
        f"<gamma-deviate>{floats(2, 0.01)}</gamma-deviate>",
        f"<beta-deviate>{floats(2, 800)}</beta-deviate>",
        f"<histogram>{floats(0)}<bin>{floats(0.1, 3)}</bin><bin>{floats(0.5, 1)}</bin></histogram>",
    ],
)
def test_expressions_against_scram(scram, tmp_path, expression):
    path = write_tree(tmp_path, gate("top", events("x")) + basic("x", expression))
    assert our_probability(path) == pytest.approx(scram_probabilities(scram, path)["top"], rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<nand>{events('a b')}</nand>", 0.98),
        (f"<nor>{events('a b')}</nor>", 0.72),
        (f"<xor>{events('a b')}</xor>", 0.26),
        (f"<iff>{events('a b')}</iff>", 0.74),
        (f"<imply>{events('a b')}</imply>", 0.92),
        (f'<not><atleast min="2">{events("a b")}<not>{events("c")}</not></atleast></not>', 0.798),
        (f'<and>{events("a on")}<or>{events("off b")}<constant value="false"/></or></and>', 0.02),
    ],
)
def test_formulas_against_their_truth_tables(tmp_path, formula, expected):
    houses = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    path = write_tree(tmp_path, houses + '<define-house-event name="off"/>' + gate("top", formula))
    assert our_probability(path) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("distribution", [floats(0.3), f"<exponential>{floats(1e-4)}{MISSION}</exponential>"])
def test_beta_factor_groups_give_scram_numbers(scram, tmp_path, distribution):
    path = write_tree(
        tmp_path, gate("top", f'<atleast min="2">{events("p q r")}</atleast>') + beta_group(distribution)
    )
    assert our_probability(path) == pytest.approx(scram_probabilities(scram, path)["top"], rel=1e-5)
    assert ("written out as gates" in warnings_of(path)) == ("exponential" in distribution)


def test_names_that_differ_by_case_or_are_table_words_stay_distinct(tmp_path):
    names = "A TRUE or x.y Total"
    others = "".join(basic(name, floats(0.5)) for name in names.split())
    path = write_tree(
        tmp_path, gate("top", f'<and>{events("a " + names)}<constant value="true"/></and>'), ABC + others
    )
    assert our_probability(path) == pytest.approx(0.1 / 32)
    assert "names were changed" in warnings_of(path)


def test_each_top_gate_is_a_system_and_any_gate_can_be_chosen(tmp_path):
    gates = gate("inner", f"<and>{events('a b')}</and>") + gate("one", f"<or>{events('inner c')}</or>")
    path = write_tree(tmp_path, gates + gate("two", events("b")))
    tops = {found.title: FT_PROB(found.components, found.logic) for found in read_study(path).systems}
    assert tops == pytest.approx({"one": 0.314, "two": 0.2})
    assert our_probability(path) == pytest.approx(0.314)
    assert "several top gates" in warnings_of(path)
    (chosen,) = read_study(path, logic="INNER").systems
    assert FT_PROB(chosen.components, chosen.logic) == pytest.approx(0.02)


def test_unconverted_units_are_noted(tmp_path):
    rate = f'<define-parameter name="l" unit="years-1"><normal-deviate>{floats(0.1, 0.01)}</normal-deviate>'
    law = f'<exponential><parameter name="l"/>{MISSION}</exponential>'
    path = write_tree(tmp_path, gate("top", events("x")) + rate + "</define-parameter>" + basic("x", law))
    assert our_probability(path, 2) == pytest.approx(-math.expm1(-0.2))
    assert all(text in warnings_of(path) for text in ("not converted", "mission time"))


def test_ten_thousand_levels_of_gates_formulas_and_parameters(tmp_path):
    depth = 9_990
    chain = "".join(
        gate(f"g{n}", f"<{'or' if n % 2 else 'and'}>{events(f'a g{n + 1}')}</{'or' if n % 2 else 'and'}>")
        for n in range(depth)
    )
    assert our_probability(write_tree(tmp_path, chain + gate(f"g{depth}", events("b")))) == pytest.approx(0.1)
    aliases = "".join(
        f'<define-parameter name="p{n}"><parameter name="p{n + 1}"/></define-parameter>' for n in range(depth)
    )
    data = f'{aliases}<define-parameter name="p{depth}">{floats(0.25)}</define-parameter>'
    nested = gate("top", "<not>" * depth + events("x") + "</not>" * depth)
    assert our_probability(write_tree(tmp_path, nested, data + basic("x", '<parameter name="p0"/>'))) == 0.25
    with pytest.raises(LimitError, match="nested more than 10,000"):
        read_open_psa(write_tree(tmp_path, gate("top", "<not>" * 50_000 + events("a") + "</not>" * 50_000)))


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (gate("top", f"<pand>{events('a b')}</pand>"), "line 3.*<pand> is not supported"),
        (gate("top", f"<xor>{events('a b c')}</xor>"), "line 3.*nest them"),
        (gate("top", f'<atleast min="3">{events("a b")}</atleast>'), "line 3.*'3' of 2"),
        (gate("top", "<and/>"), "line 3.*at least 1"),
        (gate("top", events("a b")), "line 3.*holds 2"),
        (gate("top", '<gate name="a"/>'), "line 3.*defines it as a basic-event"),
        (gate("top", events("pmup")) + basic("pump", floats(0.1)), "line 3.*did you mean 'pump'"),
        (gate("top", events("g")) + gate("g", f"<or>{events('a top')}</or>"), "line 3.*loop"),
        (TOP + gate("a", events("b")), r"line 7.*already defined in .*line 4"),
        (TOP + basic("x", ""), r"line 4 \(x\).*no probability"),
        (TOP + basic("x", floats(1.5)), "line 4.*not a probability"),
        (TOP + basic("x", floats("nan")), "line 4.*not a finite number"),
        (TOP + basic("x", f"<div>{floats(1, 0)}</div>"), "line 4.*<div> of 1, 0"),
        (TOP + basic("x", f"<exponential>{floats(-1)}{MISSION}</exponential>"), "line 4.*negative"),
        (TOP + basic("x", f"<Weibull>{floats(0, 2, 0)}{MISSION}</Weibull>"), "line 4.*scale"),
        (TOP + basic("x", f"<exp>{MISSION}</exp>"), "line 4.*<exp>.*mission time"),
        (TOP + basic("x", f"<mul>{floats(1e-6)}{MISSION}</mul>"), "line 4.*not a probability"),
        (TOP + basic("x", f"<periodic-test>{floats(*range(10))}</periodic-test>"), "line 4.*periodic-test"),
        (TOP + basic("x", '<extern-function name="f"/>'), "line 4.*<extern-function>"),
        (TOP + f'<define-parameter name="p">{P}</define-parameter>' + basic("x", P), "line 4.*loop"),
        (gate("top", events("p")) + beta_group(floats(0.1), "phi-factor"), "line 4.*phi-factor"),
        (gate("top", events("a")) + '<define-substitution name="s"/>', "line 4.*<define-substitution>"),
        (gate("top", events("a")) + '<include file="other.xml"/>', "line 4.*<include>"),
        ("<define-gate>", "line 3.*not well-formed"),
        ("", "defines no gate"),
    ],
)  # fmt: skip
def test_refusals_name_the_line_and_the_cause(tmp_path, definitions, message):
    with pytest.raises(InputError, match=message):
        our_probability(write_tree(tmp_path, definitions))


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY x "0.1"><!ENTITY y "&x;&x;&x;&x;">]',
        '[<!ENTITY y SYSTEM "{other}">]',
        '[<!ENTITY % y SYSTEM "{other}">%y;]',
        '[<!ATTLIST float value CDATA "0.5">]',
        'SYSTEM "{other}"',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_and_outside_definitions_are_refused(tmp_path, doctype, encoding):
    other = tmp_path / "other.txt"
    other.write_text("0.5", encoding="utf-8")
    path = write_tree(tmp_path, gate("top", events("a")))
    text = path.read_text(encoding="utf-8")
    path.write_text(f"<!DOCTYPE opsa-mef>{text}", encoding=encoding)
    assert our_probability(path) == 0.1
    path.write_text(f"<!DOCTYPE opsa-mef {doctype.format(other=other.as_uri())}>{text}", encoding=encoding)
    with pytest.raises(InputError, match="DOCTYPE"):
        read_open_psa(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<html/>", "not Open-PSA"),
        (b"\x00\x01\x02", "not well-formed"),
        (b'<?xml version="1.0" encoding="klingon"?><opsa-mef/>', "encoding"),
        (b" ", "empty"),
    ],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "other.xml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_open_psa(tmp_path / "other.xml")


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "MAX_XML_BYTES", 100)
    with pytest.raises(LimitError, match="larger than the limit"):
        read_open_psa(write_tree(tmp_path, gate("top", events("a"))))


def document_of(folder, name, body):
    (folder / name).write_text(f"<opsa-mef>\n{body}</opsa-mef>", encoding="utf-8")
    return folder / name


TREE = '<define-fault-tree name="t">' + gate("top", f"<or>{events('a b')}</or>") + "</define-fault-tree>"


def test_a_model_in_several_files_and_beside_an_event_tree(tmp_path):
    tree = document_of(tmp_path, "tree.xml", '<define-event-tree name="leak"/>' + TREE)
    data = document_of(tmp_path, "data.xml", f"<model-data>{ABC}</model-data>")
    read = read_open_psa(data, tree)
    assert FT_PROB(read.events, read.gates) == pytest.approx(0.28)
    assert [note.message.rpartition(": ")[2] for note in read.notes] == ["leak"]
    assert "data.xml, line" in read.events.origin.place(1)
    assert "tree.xml, line" in read.gates.origin.place(1)
    with pytest.raises(InputError, match=r"already defined in .*data\.xml"):
        read_open_psa(tree, data, data)


@pytest.mark.parametrize("declared", ["", '<define-basic-event name="a"/><define-basic-event name="b"/>'])
def test_a_tree_with_no_probabilities_keeps_its_structure(tmp_path, declared):
    body = gate("top", '<and><basic-event name="a"/><event name="b" type=" basic-event "/></and>') + declared
    read = read_open_psa(
        document_of(tmp_path, "t.xml", f'<define-fault-tree name="t">{body}</define-fault-tree>')
    )
    assert not read.has_probabilities
    assert read.events == [["Name", "Probability"], ["a", None], ["b", None]]


@pytest.mark.parametrize("distribution", [floats(0.3), f"<exponential>{floats(1e-4)}{MISSION}</exponential>"])
@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("MGL", {2: 0.2, 3: 0.4, 4: 0.5}),
        ("MGL", {2: 0.2, 3: 0.4}),
        ("alpha-factor", {1: 0.7, 2: 0.1, 3: 0.05, 4: 0.05}),
    ],
)
def test_mgl_and_alpha_factor_groups_give_scram_numbers(scram, tmp_path, distribution, model, factors):
    members = "".join(f'<basic-event name="{name}"/>' for name in "pqrs")
    given = "".join(f'<factor level="{level}">{floats(value)}</factor>' for level, value in factors.items())
    group = (
        f'<define-CCF-group name="g" model="{model}"><members>{members}</members>'
        f"<distribution>{distribution}</distribution><factors>{given}</factors></define-CCF-group>"
    )
    path = write_tree(tmp_path, gate("top", f'<atleast min="3">{events("p q r s")}</atleast>') + group)
    assert our_probability(path) == pytest.approx(scram_probabilities(scram, path)["top"], rel=1e-5)


def test_a_parameter_is_a_data_group_and_any_level_becomes_an_error_factor(tmp_path):
    deviate = f"<lognormal-deviate>{floats(1e-4, 2, 0.75)}</lognormal-deviate>"
    shared = f'<define-parameter name="l">{deviate}</define-parameter>'
    doubled = f'<exponential><mul>{floats(2)}<parameter name="l"/></mul>{MISSION}</exponential>'
    data = shared + basic("x", '<parameter name="l"/>') + basic("y", doubled)
    tree = read_open_psa(write_tree(tmp_path, gate("top", f"<and>{events('x y')}</and>"), data))
    factor = pytest.approx(2 ** (1.6448536 / 0.6744898))
    assert tree.events[1:] == [["x", 1e-4, None, factor, "l"], ["y", None, 2e-4, factor, "l"]]


@pytest.mark.parametrize(
    ("expression", "mean"),
    [
        (f"<normal-deviate>{floats(0.1, 0.1)}</normal-deviate>", 0.1),
        (f"<add>{floats(0.1)}<uniform-deviate>{floats(0, 0.2)}</uniform-deviate></add>", 0.2),
        (f"<mul>{floats(0.5)}<beta-deviate>{floats(1, 1)}</beta-deviate></mul>", 0.25),
        (f"<histogram>{floats(0)}<bin>{floats(0.2, 1)}</bin></histogram>", 0.1),
        (
            f"<exponential><uniform-deviate>{floats(0, 2)}</uniform-deviate>{floats(1)}</exponential>",
            -math.expm1(-1),
        ),
    ],
)
def test_a_deviate_that_the_columns_cannot_hold_keeps_its_mean(tmp_path, expression, mean):
    path = write_tree(tmp_path, gate("top", events("x")), basic("x", expression))
    assert read_open_psa(path).events == [["Name", "Probability"], ["x", pytest.approx(mean)]]
    assert "replaced by its mean" in warnings_of(path)
