"""Every template has French, with the same fields, and every French entry has a template."""

import ast
import copy
import pickle
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import sdfxl
from sdfxl.engines.analysis.measures import Measure
from sdfxl.errors import InputError, Origin
from sdfxl.messages import Message, french, joined, listed, translated
from sdfxl.workbook.pictures import Spell
from sdfxl.workbook.report.results import Kind
from tests.messages import untranslated

PACKAGE = Path(sdfxl.__file__).parent
SOURCES = sorted(PACKAGE.rglob("*.py"))
CATALOGUES = {
    path.name: tomllib.loads(path.read_text("utf-8")) for path in (PACKAGE / "french").glob("*.toml")
}


def fields(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("area", sorted({path.relative_to(PACKAGE).parts[0] for path in SOURCES}))
def test_every_template_has_french(area):
    paths = (path for path in SOURCES if path.relative_to(PACKAGE).parts[0] == area)
    assert [line for path in paths for line in untranslated(path)] == []


def test_names_that_are_shown_have_french():
    assert [
        each.value for kind in (Kind, Measure, Spell) for each in kind if each.value not in french()
    ] == []


def test_each_template_is_translated_once():
    times = Counter(english for catalogue in CATALOGUES.values() for english in catalogue)
    assert [english for english, count in times.items() if count > 1] == []


@pytest.mark.parametrize("name", sorted(CATALOGUES))
def test_french_shows_the_same_values(name):
    assert [english for english, text in CATALOGUES[name].items() if fields(text) != fields(english)] == []


def test_no_sentence_is_translated_that_nothing_says():
    trees = (ast.parse(path.read_text("utf-8")) for path in SOURCES)
    said = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    data = "".join(path.read_text("utf-8") for path in (PACKAGE / "tables").rglob("*.toml"))
    data += "".join(path.read_text("utf-8") for path in (PACKAGE / "hosts/excel/parts").iterdir())
    sentences = [english for english in french() if english.count(" ") > 3]
    assert [english for english in sentences if english not in said and english not in data] == []


def test_a_refusal_is_english_until_it_is_translated():
    place = Origin("Pompes", (9, 4)).place(1, 1, name="row {at}")
    error = InputError("every cell of the range is blank; fill at least one", place)
    assert str(error) == "Pompes, cell F11 (row {at}): every cell of the range is blank; fill at least one"
    for kept in (error, pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert translated(kept.message, "fr").startswith("Pompes, cellule F11 (row {at})\u00a0: toutes les")


def test_messages_can_be_joined_and_users_text_is_never_translated():
    message = "Markov" + joined("; ", [listed("ABC", 2), "Block diagram", Message("Block diagram")]) + "{x}"
    assert message == "MarkovA, B and 1 more; Block diagram; Block diagram{x}"
    french_text = translated(message, "fr").replace("\u00a0", " ")
    assert french_text == "MarkovA, B et 1 autres ; Block diagram ; Diagramme de fiabilité{x}"
