"""Every template and example, as generated and as kept in workbooks/."""

import io
import re
from xml.etree.ElementTree import canonicalize

import pytest
from typer.testing import CliRunner

from sdfxl import InputError
from sdfxl.cli import app
from sdfxl.hosts.headless.templates import template_bytes
from sdfxl.tables.study import read_study
from sdfxl.workbook.language import Language
from sdfxl.workbook.templates import TEMPLATES, build_template
from tests.headless.books import parts_of
from tests.templates.recalculation import differences, values_in
from tests.workbook_checks import faults

FOUND = {  # systems, chains, sets of life data
    "architecture": (1, 0, 0),
    "markov": (0, 1, 0),
    "fault-tree": (1, 0, 0),
    "life-data": (0, 0, 1),
    "test-planning": (0, 0, 1),
    "sil": (1, 0, 0),
    "production": (1, 0, 0),
    "mission": (1, 0, 0),
    "trade-off": (1, 0, 0),
    "station": (1, 0, 0),
    "motorisation": (4, 0, 0),
    "weibull-redundancy": (2, 0, 0),
    "pressure-protection": (3, 2, 0),
    "six-systems": (5, 0, 0),
    "embedded-controller": (4, 0, 0),
}
each_template = pytest.mark.parametrize("name", TEMPLATES)
each_language = pytest.mark.parametrize("language", ["en", "fr"])


def without_values(content):
    return {name: re.sub(rb"<v[ >].*?</v>", b"", part) for name, part in parts_of(content).items()}


def test_the_folder_holds_each_template_and_nothing_else(repository):
    assert {path.stem for path in (repository / "workbooks").glob("*.xlsx")} == set(TEMPLATES)


@each_template
def test_the_kept_workbook_equals_what_the_code_generates(name, generated, repository):
    kept, fresh = (repository / "workbooks" / f"{name}.xlsx").read_bytes(), generated(name, "en")
    remedy = f"run: sdfxl template {name} -o workbooks/{name}.xlsx"
    assert not differences(values_in(io.BytesIO(kept)), values_in(io.BytesIO(fresh))), remedy
    ours, theirs = map(canonical_parts, (kept, fresh))
    assert [part for part in ours.keys() | theirs.keys() if ours.get(part) != theirs.get(part)] == [], remedy


def canonical_parts(content):
    """The same whether or not openpyxl wrote through lxml."""
    parts = without_values(content)
    return {name: canonicalize(part.decode("utf-8"), rewrite_prefixes=True) for name, part in parts.items()}


def test_generation_gives_the_same_bytes_again(generated):
    assert template_bytes("architecture", "en") == generated("architecture", "en")


@each_language
@each_template
def test_the_structure_is_sound_and_no_cell_is_an_error(name, language, generated):
    assert faults(generated(name, language)) == []


@each_template
def test_french_lacks_no_text_and_gives_the_same_numbers(name, generated):
    build_template(name, tr := Language("fr"))
    assert tr.missing == set()
    english, french = (
        [
            value
            for value in values_in(io.BytesIO(generated(name, code))).values()
            if not isinstance(value, str)
        ]
        for code in ("en", "fr")
    )
    assert french == pytest.approx(english, rel=1e-9)


@each_language
@each_template
def test_a_report_finds_the_inputs_and_nothing_else(name, language, generated, tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(generated(name, language))
    study = read_study(path)
    assert (len(study.systems), len(study.chains), len(study.life_data)) == FOUND[name]
    assert study.notes == []
    assert not study.systems or study.systems[0].fault_tree == (name == "fault-tree")


@each_language
@each_template
def test_sdfxl_report_reads_it(name, language, generated, tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(generated(name, language))
    run = CliRunner().invoke(app, ["report", str(path), "-o", str(tmp_path / "out.xlsx"), "--runs", "2000"])
    assert run.exit_code == 0, run.output
    assert {"en": "results", "fr": "résultats"}[language] in run.output.lower()
    assert faults((tmp_path / "out.xlsx").read_bytes()) == []


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'motorisation'"):
        template_bytes("motorization")
