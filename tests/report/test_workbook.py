import io
import subprocess

import pytest
from openpyxl import load_workbook

from sdfxl.engines.analysis.block_diagram import FAULT_TREE
from sdfxl.engines.analysis.comparison import METHODS
from sdfxl.engines.analysis.measures import Measure
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.analysis import Request, analyse
from sdfxl.workbook.report.sheets import report_bytes
from tests.converting import convert
from tests.report.studies import STUDIES, settings
from tests.workbook_checks import faults

LAST = ["Input tables", "Notes"]
RANKED = ["Cut sets", "Importance"]
SHEETS = {
    "architecture": [
        "Summary",
        "Curves",
        *RANKED,
        "Blocks",
        "Spares and crews",
        "Markov matrix",
        "Block diagram",
        "Fault tree",
        "Markov graph",
        "One history",
        *LAST,
    ],
    "fixed": ["Summary", *RANKED, "Gates and events", "Fault tree", *LAST],
    "chain": ["Summary", "Curves", "Markov matrix", "Markov graph", *LAST],
    "lives": ["Summary", "Fitted laws", "Probability plot", *LAST],
}


def opened(results):
    return load_workbook(io.BytesIO(report_bytes(results, Language())))


def filled(sheet):
    return [[value for value in row if value is not None] for row in sheet.values]


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("study", STUDIES)
def test_every_report_is_sound_whole_in_its_language_and_repeatable(results_of, study, language):
    results, tr = results_of(study), Language(language)
    content = report_bytes(results, tr)
    assert faults(content) == [] and tr.missing == set()
    assert content == report_bytes(results, Language(language))


@pytest.mark.parametrize("study", SHEETS)
def test_a_report_holds_the_sheets_that_apply(results_of, study):
    book = opened(results_of(study))
    assert book.sheetnames == SHEETS[study]
    assert book.active.title == "Summary" and book.active.page_setup.fitToHeight == 1


def test_the_summary_holds_the_figures_as_numbers_beside_a_chart(results_of):
    results = results_of("architecture")
    summary = opened(results)["Summary"]
    simple, exact, simulated = (
        results.figure(Measure.MEAN_AVAILABILITY, method) for method in METHODS if method != FAULT_TREE
    )
    expected = [
        simple.value,
        exact.value,
        simulated.value,
        simulated.low,
        simulated.high,
    ]
    row = next(row for row in filled(summary) if row[:1] == ["Mean availability"])
    assert row[1:] == pytest.approx(expected, rel=1e-15)
    assert len(summary._charts[0].series) == 5


def test_the_matrix_holds_the_rates_from_row_to_column(results_of):
    rows = filled(opened(results_of("chain"))["Markov matrix"])
    assert [1, "Both", "–", 0.002] in rows and [2, "One", 0.1, "–", 0.001] in rows


def test_the_inputs_are_copied_without_the_folder_that_they_came_from(results_of, tmp_path):
    book = opened(results_of("wearing"))
    assert all(row in filled(book["Input tables"]) for row in STUDIES["wearing"][0])
    assert not any(str(tmp_path) in str(row) for sheet in book for row in sheet.values)


def test_names_that_look_like_formulas_stay_text(tmp_path):
    source = tmp_path / "=x.csv"
    source.write_text("Name,MTTF,MTTR,Label\n=1+1,100,1,=A1\n@B,200,1,+{0}\n", encoding="utf-8")
    book = opened(analyse(Request(source, time="50", runs="100")))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert sum(cell.value == "=1+1" for cell in cells) > 5 and not any(
        cell.data_type == "f" for cell in cells
    )


def test_long_tables_are_cut_and_say_so(results_of):
    results = results_of(
        [[["Name", "Probability"], *([f"U{n}", 1e-6] for n in range(1200))], settings(Seed=1)]
    )
    note = opened(results)["Importance"]["A2"].value
    assert "The first 1,000 of 1,200 rows" in note and len(results.importance) == 1200


def test_libreoffice_prints_the_summary_on_one_page_and_hides_no_number(
    results_of, soffice, pdftotext, tmp_path
):
    (tmp_path / "report.xlsx").write_bytes(report_bytes(results_of("architecture"), Language("fr")))
    convert(soffice, "pdf", tmp_path, tmp_path / "report.xlsx")
    printed = subprocess.run([pdftotext, "report.pdf", "-"], cwd=tmp_path, capture_output=True, check=True)
    first, second, *_ = pages = printed.stdout.decode("utf-8").split("\f")
    assert "La réponse" in first and "Histoires simulées" in first and "Courbes" in second
    assert not any("###" in page for page in pages)
    assert any("Un bloc en tirets" in page for page in pages)
