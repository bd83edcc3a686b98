import io
import itertools
import random
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import pytest

from sdfxl.functions.arguments import fault_tree_of, system_of
from sdfxl.functions.chains import chain_of
from sdfxl.workbook.book import Book
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures import (
    Lane,
    Spell,
    block_diagram,
    fault_tree,
    markov_graph,
    picture_sheet,
    timeline,
)
from sdfxl.workbook.pictures.scene import MAX_PICTURES, PAGE_HEIGHT, PAGE_WIDTH, Path, Shape
from sdfxl.workbook.style import GREEN, RED

tr = Language()
BRIDGE = [
    ["From", "To"],
    ["IN", "A"],
    ["IN", "B"],
    ["A", "C"],
    ["B", "D"],
    ["A", "E"],
    ["E", "D"],
    ["C", "OUT"],
    ["D", "OUT"],
]


def units(names):
    return [["Name", "MTTF"], *([name, 100] for name in names)]


def boxes(picture):
    return [
        item for item in picture.items if isinstance(item, Shape) and item.lines and item.fill and item.edge
    ]


def texts(picture):
    shapes = [item for item in picture.items if isinstance(item, Shape)]
    return [text for shape in shapes for text in (" ".join(shape.lines), shape.detail) if text]


def assert_legible(pictures):
    assert 1 <= len(pictures) <= MAX_PICTURES
    for picture in pictures:
        assert picture.width <= PAGE_WIDTH + 20 and picture.height <= PAGE_HEIGHT + 110
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes(picture), 2))
        for box in boxes(picture):
            assert box.size >= 8
            assert -1 <= box.x <= picture.width - box.width + 1 and 0 <= box.y <= picture.height - box.height


def random_logic(chance, names, depth):
    if depth == 0 or chance.random() < 0.2:
        return chance.choice(names)
    inputs = [random_logic(chance, names, depth - 1) for _ in range(chance.randint(2, 3))]
    return f"({chance.choice('*+').join(inputs)})"


def conducts(picture, working):
    """Follow the drawn wires, and the boxes of working units, from one end dot to the other."""
    wires = [
        pair
        for item in picture.items
        if isinstance(item, Path)
        for stroke in item.strokes
        for pair in itertools.pairwise(stroke)
    ]
    wires += [
        ((b.x, b.centre[1]), (b.x + b.width, b.centre[1])) for b in boxes(picture) if b.lines[0] in working
    ]
    ends = np.array(wires)
    low, high = ends.min(axis=1) - 0.01, ends.max(axis=1) + 0.01
    touching = ((low[:, None] <= high[None]) & (high[:, None] >= low[None])).all(axis=2)
    dots = [item.centre for item in picture.items if isinstance(item, Shape) and item.form == "ellipse"]
    reached, last = (((low <= dot) & (dot <= high)).all(axis=1) for dot in dots)
    while (touching[reached].any(axis=0) != reached).any():
        reached = touching[reached].any(axis=0)
    return bool((reached & last).any())


@pytest.mark.parametrize("seed", range(12))
def test_the_drawn_wires_conduct_exactly_when_the_logic_works(seed):
    chance, names = random.Random(seed), list("ABCDE")
    parts = [random_logic(chance, names, 2) for _ in range(1 + seed // 2)]
    system = system_of(
        units(names), [["Name", "Logic"], ["Top", "*".join([*parts[1:], "Named"])], ["Named", parts[0]]]
    )
    pictures = block_diagram(system, tr)
    assert_legible(pictures)
    (picture,) = pictures
    for state in itertools.product([False, True], repeat=5):
        working = set(itertools.compress(names, state))
        assert conducts(picture, working) == system.logic.evaluate(state)[system.logic.top]


def test_a_long_series_folds_and_still_needs_every_unit():
    names = [f"Unit {number}" for number in range(40)]
    (picture,) = block_diagram(system_of(units(names), None), tr)
    assert conducts(picture, names)
    assert not any(conducts(picture, set(names) - {name}) for name in names)


def test_a_vote_is_the_number_needed_in_the_diagram_and_the_number_failed_in_the_tree():
    rows = [["Name", "MTTF", "Redundancy"], *([name, 9, None] for name in "ABCD"), ["Fans", 9, "passive 2/5"]]
    system = system_of(rows, "KOFN(3; A; B; C; D) * Fans")
    assert {"3/4", "2 of 5, passive"} <= set(texts(block_diagram(system, tr)[0]))
    assert {"2/4", "4 of 5", "OR"} <= set(texts(fault_tree(system, tr)[0]))


def test_a_typed_fault_tree_is_drawn_as_typed():
    system = fault_tree_of(
        units("ABC"), [["Name", "Gate", "Inputs"], ["Top", "AND", "A; G"], ["G", "XOR", "B; C"]]
    )
    shown = texts(fault_tree(system, tr, {"Top": 0.00125})[0])
    assert shown[1:-1] == ["Top", "0.00125", "AND", "A", "G", "=1", "B", "C"]


def test_repeated_units_are_marked():
    (picture,) = block_diagram(system_of(units("ABC"), "A*B + A*C"), tr)
    fills = {box.lines[0]: box.fill for box in boxes(picture)}
    assert fills["B"] == fills["C"] != fills["A"]


@pytest.mark.parametrize("draw", [block_diagram, fault_tree])
def test_a_split_model_shows_every_unit_somewhere(draw):
    names = [f"U{number}" for number in range(120)]
    groups = [
        "+".join(f"{a}*{b}" for a, b in zip(names[i : i + 10], names[i + 10 : i + 20], strict=True))
        for i in range(0, 120, 20)
    ]
    pictures = draw(system_of(units(names), "*".join(f"({group})" for group in groups)), tr)
    assert_legible(pictures)
    assert set(names) <= {text for picture in pictures for text in texts(picture)}


@pytest.mark.parametrize("draw", [block_diagram, fault_tree])
@pytest.mark.parametrize("shape", ["deep", "wide", "doubling"])
def test_a_huge_model_gives_a_few_legible_pages_that_say_what_is_left_out(draw, shape):
    names = [f"A unit with a very long name, {'much too long ' * 9}{number}" for number in range(3)]
    names += [f"U{number}" for number in range(3000)]
    if shape == "wide":
        logic = "+".join(f"[{name}]" for name in names)
    else:
        again = "+G{1}*U{0}*U0" if shape == "doubling" else ""
        logic = [
            ["Name", "Logic"],
            *([f"G{n}", ("U{0}" + "*+"[n % 2] + "G{1}" + again).format(n, n + 1)] for n in range(2999)),
            ["G2999", "U2999"],
        ]
    pictures = draw(system_of(units(names), logic), tr)
    assert_legible(pictures)
    assert any("not drawn" in text for picture in pictures for text in texts(picture))


def test_a_network_has_one_box_a_unit_and_one_arrow_a_link():
    (picture,) = block_diagram(system_of(units("ABCDE"), BRIDGE), tr)
    assert_legible([picture])
    arrows = next(item for item in picture.items if isinstance(item, Path)).strokes

    def name_at(point):
        return next(box.lines[0] for box in boxes(picture) if box.holds(point, 1))

    assert sorted([name_at(arrow[0]), name_at(arrow[-1])] for arrow in arrows) == sorted(BRIDGE[1:])


def test_a_long_network_goes_on_over_several_pictures():
    names = [f"U{number}" for number in range(30)]
    links = [["From", "To"], *map(list, itertools.pairwise(["IN", *names, "OUT"]))]
    pictures = block_diagram(system_of(units(names), links), tr)
    assert_legible(pictures)
    assert {*names, "IN", "OUT"} <= {text for picture in pictures for text in texts(picture)}


def ladder(size):
    steps = [(f"S{n}", f"S{n + 1}") for n in range(size - 1)]
    return chain_of(
        [["From", "To", "Rate"], *([a, b, 0.002] for a, b in steps), *([b, a, 0.5] for a, b in steps)]
    )


@pytest.mark.parametrize("size", [2, 5, 16])
def test_a_small_chain_shows_every_state_and_rate(size):
    (picture,) = markov_graph(ladder(size), np.arange(size) < 1, tr)
    assert_legible([picture])
    assert [box.lines[0] for box in boxes(picture)] == [f"S{n}" for n in range(size)]
    assert texts(picture).count("0.002") == texts(picture).count("0.5") == size - 1


def test_arrows_tell_failure_from_repair_even_on_a_way_round():
    moves = [["OK", "Hidden", 1], ["Hidden", "Found", 2], ["Found", "OK", 3], ["OK", "Worn", 4]]
    moves += [["Worn", "Found", 5], ["Worn", "OK", 6]]
    chain = chain_of([["From", "To", "Rate"], *moves])
    (picture,) = markov_graph(chain, 1.0 * np.isin(chain.states, ["OK", "Worn"]), tr)
    rates = {item.lines[0]: item.colour for item in picture.items if isinstance(item, Shape) and item.lines}
    assert [rates[rate] for rate in "145236"] == [RED] * 3 + [GREEN] * 3
    assert {(item.edge, item.dashed) for item in picture.items if isinstance(item, Path) and item.edge} == {
        (RED, False),
        (GREEN, True),
    }


@pytest.mark.parametrize("draw", [block_diagram, fault_tree])
def test_a_tag_carries_its_label_and_a_picture_is_enlarged_to_its_page(draw):
    rows = [["Name", "Label", "MTTF"], *([f"P-{n}", f"Lift pump number {n}", 9] for n in range(8))]
    (picture,) = draw(system_of(rows, None), tr)
    assert {box.lines[0]: " ".join(box.label) for box in boxes(picture)}["P-3"] == "Lift pump number 3"
    book = Book()
    picture_sheet(book, "Pictures", [picture])
    root = ElementTree.fromstring(ZipFile(io.BytesIO(book.content())).read("xl/drawings/drawing1.xml"))
    size = root.find(".//{*}xfrm/{*}ext")
    assert 0.9 < max(int(size.get("cx")) / 9525 / 1008, int(size.get("cy")) / 9525 / 660) <= 1


def test_a_large_chain_is_grouped_and_loses_no_state():
    (picture,) = markov_graph(ladder(500), 1.0 * (np.arange(500) < 100), tr, np.full(500, 1 / 500))
    assert_legible([picture])
    groups = {box.lines[0]: box.detail for box in boxes(picture)}
    assert groups == {**{f"S{n}": "0.00200" for n in range(5)}, "95 states": "0.190", "400 states": "0.800"}


def test_a_timeline_puts_spells_at_their_times_and_bounds_its_size():
    flicker = [(step / 100, [Spell.UP, Spell.DORMANT][step % 2]) for step in range(10_000)]
    lanes = [
        Lane("System", [(0, Spell.UP), (25, Spell.DOWN), (50, Spell.UP)]),
        *(Lane(f"U{n}", flicker) for n in range(30)),
    ]
    picture = timeline(lanes, 100, "Time", tr)
    up, _, down = (item for item in picture.items if isinstance(item, Path) and item.fill)
    start, end = up.strokes[0][0][0], up.strokes[1][1][0]
    assert [(x - start) / (end - start) for x, _ in down.strokes[0][:2]] == pytest.approx([0.25, 0.5])
    assert len(up.strokes) < 100 and "Only the 21 busiest units" in texts(picture)[-1]


SCHEMA_ORDER = {
    "twoCellAnchor": "from to grpSp graphicFrame clientData",
    "grpSp": "nvGrpSpPr grpSpPr sp",
    "sp": "nvSpPr spPr txBody",
    "spPr": "xfrm custGeom prstGeom noFill solidFill ln",
    "xfrm": "off ext chOff chExt",
    "custGeom": "avLst gdLst ahLst cxnLst rect pathLst",
    "ln": "noFill solidFill prstDash",
    "txBody": "bodyPr lstStyle p",
    "p": "pPr r",
    "r": "rPr t",
    "rPr": "solidFill latin",
}


def test_shapes_follow_the_schema_and_keep_names_as_text():
    system = system_of(units(['<a> & "b"', "=1+1"]), None)
    book = Book()
    picture_sheet(book, "Pictures", block_diagram(system, tr) + fault_tree(system, tr))
    root = ElementTree.fromstring(ZipFile(io.BytesIO(book.content())).read("xl/drawings/drawing1.xml"))
    for element in root.iter():
        if order := SCHEMA_ORDER.get(element.tag.partition("}")[2], "").split():
            places = [order.index(child.tag.partition("}")[2]) for child in element]
            assert places == sorted(places)
        assert all(int(element.get(size, 0)) >= 0 for size in ("cx", "cy"))
    ids = [element.get("id") for element in root.findall(".//{*}cNvPr")]
    assert len(set(ids)) == len(ids) > 10
    assert {'<a> & "b"', "=1+1"} <= {element.text for element in root.findall(".//{*}t")}
