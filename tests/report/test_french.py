import ast
import tomllib
from pathlib import Path
from string import Formatter

import pytest

import sdfxl
from sdfxl.engines.comparison import Assumption
from sdfxl.engines.simulation.events import Event
from sdfxl.laws.fitting import FAMILIES
from sdfxl.tables.findings import Caution
from sdfxl.tables.units import HOURS_IN
from sdfxl.workbook.language import Language, Phrase, french
from sdfxl.workbook.pictures import Spell
from sdfxl.workbook.report.results import Kind, Measure, Method
from sdfxl.workbook.report.terminal import summary_lines
from sdfxl.workbook.report.wording import Wording
from tests.report.studies import STUDIES

PACKAGE = Path(sdfxl.__file__).parent
TRANSLATING = {"tr", "Phrase", "step", "attempt"}


def literals():
    """Text handed to a translating call, directly or through a variable of the same function."""
    folders = [PACKAGE / "workbook" / name for name in ("report", "pictures")]
    for path in [PACKAGE / "cli.py", *(path for folder in folders for path in folder.rglob("*.py"))]:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            nodes = list(ast.walk(function))
            assigned = {
                ast.unparse(node.targets[0]): node.value for node in nodes if isinstance(node, ast.Assign)
            }
            for call in (node for node in nodes if isinstance(node, ast.Call) and node.args):
                if ast.unparse(call.func).rpartition(".")[2] in TRANSLATING:
                    text = assigned.get(ast.unparse(call.args[0]), call.args[0])
                    if isinstance(text, ast.Constant):
                        yield text.value


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_no_entry_is_missing():
    wanted = {*literals(), *HOURS_IN, *(family.capitalize() for family in FAMILIES)}
    wanted |= {
        member.value for kind in (Assumption, Caution, Event, Kind, Measure, Method, Spell) for member in kind
    }
    assert len(wanted) > 250
    assert sorted(wanted - set(french())) == []


def test_catalogues_agree_and_keep_their_fields():
    seen = {}
    for path in sorted((PACKAGE / "french").glob("*.toml")):
        for english, text in tomllib.loads(path.read_text(encoding="utf-8")).items():
            assert seen.setdefault(english, text) == text, english
            assert (
                fields(text) <= fields(english)
                if path.stem == "refusals"
                else fields(text) == fields(english)
            )


def test_each_refusal_is_one_that_an_engine_still_gives():
    said = []
    for path in [*(PACKAGE / "engines").rglob("*.py"), *(PACKAGE / "laws").rglob("*.py")]:
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        said += [
            node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)
        ]
    source = "\n".join(said)
    refusals = tomllib.loads((PACKAGE / "french" / "refusals.toml").read_text(encoding="utf-8"))
    pieces = [piece.strip() for english in refusals for piece, *_ in Formatter().parse(english)]
    assert [piece for piece in pieces if piece not in source] == []


@pytest.mark.parametrize("study", STUDIES)
def test_a_french_summary_has_no_english(results_of, study):
    tr = Language("fr")
    text = " ".join(line.text for line in summary_lines(results_of(study), tr, 100))
    assert tr.missing == set()
    assert not set(text.lower().split()) & {
        "the",
        "of",
        "and",
        "is",
        "with",
        "sheet",
        "cell",
        "over",
        "failed",
    }


def test_numbers_and_phrases_take_french_marks():
    tr = Language("Français")
    assert (tr.number(0.99987717), tr.number(12345.6), tr.number(7.1e-7)) == (
        "0,99987717",
        "12\u00a0346",
        "7,100E-07",
    )
    phrase = Phrase("Mission time: {time}.", time=1500.5)
    assert (phrase, tr(phrase)) == ("Mission time: 1,500.5.", "Durée de mission\u00a0: 1\u00a0500,5.")


def test_engine_text_is_recognised_and_unknown_text_is_not_lost(results_of):
    wording = Wording(results_of("no time"), Language("fr"))
    assert wording.reason("the Markov chain of A, B and 5 more would have more than 20,000 states") == (
        "la chaîne de Markov de A, B et 5 autres aurait plus de 20\u00a0000 états"
    )
    assert "something new" in wording.reason("something new")
    assert (
        wording.state("1 of A/B in repair, 0 left in stock S")
        == "1 parmi A/B en réparation, reste 0 au stock S"
    )
