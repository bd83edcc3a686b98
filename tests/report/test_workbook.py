import io
import re
import subprocess
from pathlib import Path

import pytest
from openpyxl import load_workbook

from sdfxl.engines.analysis.block_diagram import FAULT_TREE
from sdfxl.engines.analysis.comparison import METHODS
from sdfxl.engines.analysis.measures import Measure
from sdfxl.functions.exact import SYSTEM_READ
from sdfxl.tables.understood import understood_table
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.analysis import Request, analyse
from sdfxl.workbook.report.sheets import report_bytes
from tests.converting import convert
from tests.report.studies import STUDIES, settings
from tests.workbook_checks import faults

RANKED = ["Cut sets", "Importance"]
SHEETS = {
    "architecture": (
        ["Summary", "Weak points", "Curves", "Block diagram", "Fault tree", "As understood", "Notes"],
        [
            "Markov graph",
            "Markov matrix",
            "Input tables",
            *RANKED,
            "Blocks",
            "Spares and crews",
            "One history",
        ],
    ),
    "fixed": (
        ["Summary", "Fault tree", "As understood", "Notes"],
        ["Input tables", *RANKED, "Gates and events"],
    ),
    "chain": (["Summary", "Curves", "Markov graph", "Markov matrix", "Input tables", "Notes"], []),
    "lives": (["Summary", "Fitted distributions", "Probability plot", "Input tables"], ["Notes"]),
}
"""Those that print, and the data sheets."""
ROOT = Path(__file__).resolve().parents[2]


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
    printed, data = SHEETS[study]
    assert book.sheetnames == printed + data
    assert [sheet.title for sheet in book if sheet.print_area and ":" not in sheet.print_area] == data
    assert book.active.title == "Summary" and book.active.page_setup.fitToHeight == 1


def test_the_figures_are_numbers_and_page_one_draws_no_approximate_curve(results_of):
    results = results_of("architecture")
    book = opened(results)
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
    row = next(row for row in filled(book["Notes"]) if row[:1] == ["Mean availability"])
    assert row[1:] == pytest.approx(expected, rel=1e-15)
    assert [len(book[name]._charts[0].series) for name in ("Summary", "Curves")] == [4, 5]


def test_the_matrix_holds_the_rates_from_row_to_column(results_of):
    rows = filled(opened(results_of("chain"))["Markov matrix"])
    assert [1, "Both", "–", 0.002] in rows and [2, "One", 0.1, "–", 0.001] in rows


def test_the_inputs_are_copied_without_the_folder_that_they_came_from(results_of, tmp_path):
    book = opened(results_of(STUDIES["wearing"]))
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


def test_the_table_is_shown_as_understood_with_what_was_set_aside(results_of):
    rows = [["Repère", "MTBF (ans)", "MTTR (h)", "Colour"], ["A", 2, 8, "red"], ["B", 1, 4, "blue"]]
    shown = filled(opened(results_of([rows], logic="A + B"))["As understood"])
    assert ["Name", "MTTF (h)", "MTTR (h)"] in shown and ["A", 17_520, 8] in shown and ["A + B"] in shown
    assert "Colour" in shown[shown.index(["Set aside"]) + 1][0]


def test_the_french_table_as_understood_has_french_headers_that_read_back(results_of):
    rows = [
        ["Name", "Rate (1/year)", "Repair law", "Off when", "Start failure", "Error factor"],
        ["A", 2, "FIXED(0.01)", None, None, 3],
        ["B", 1, "FIXED(0.02)", "A", 0.1, None],
    ]
    results = results_of([rows], logic="A + B", time="0.5", runs="100")
    book = load_workbook(io.BytesIO(report_bytes(results, Language("fr"))))
    table = [list(row[:6]) for row in book["Modèle retenu"].values][3:6]
    assert table[0][:3] == ["Nom", "Taux (/an)", "Loi de réparation (ans)"]
    assert SYSTEM_READ(table, "A + B") == SYSTEM_READ(rows, "A + B")
    assert "0,5 an." in book.active["A2"].value


def test_a_wide_table_is_shown_in_halves_and_loses_no_column():
    results = analyse(Request(ROOT / "workbooks" / "sil.xlsx", runs="50"))
    first, second, _ = (row for row in filled(opened(results)["As understood"]) if row[:1] == ["Name"])
    assert first + second[1:] == understood_table(results.sources.parsed)[0]


def test_a_ranking_names_what_it_assumes_and_a_fitted_law_is_rounded(results_of):
    assert "block diagram: standby units run all the time; spares are unlimited." in str(
        filled(opened(results_of("architecture"))["Weak points"])
    )
    assert not re.search(r"=[\d.]{9}", str(filled(opened(results_of("lives"))["Summary"])))


@pytest.mark.parametrize("language", ["en", "fr"])
def test_no_sheet_names_an_option_of_the_command(results_of, language):
    events = [["Name", "Rate"], ["A", 1e-12], ["B", 1e-12]]
    found = [results_of([events], time="1", runs="50", logic="A * ~B"), results_of("no time")]
    found.append(results_of("chain", runs="5"))
    assert all(each.warnings for each in found[::2])
    for results in found:
        book = load_workbook(io.BytesIO(report_bytes(results, Language(language))))
        assert not re.findall(r"--\w+", str([filled(sheet) for sheet in book]))


def test_a_mission_in_hours_names_the_unit_of_a_chain_that_names_none():
    book = opened(analyse(Request(ROOT / "workbooks" / "markov.xlsx")))
    text = str([filled(sheet) for sheet in book])
    assert "250 h" in text and "time unit" not in text


def test_reports_print_in_eight_pages_at_most_and_hide_no_number(results_of, soffice, pdftotext, tmp_path):
    nines = [["Name", "MTTF", "MTTR", "Test every"], ["A", 1e10, 1, None], ["B", 1e15, 1, 100]]
    found = {
        "station": analyse(Request(ROOT / "tests" / "cases" / "files" / "station.xlsx", runs="1000")),
        "motorisation": analyse(Request(ROOT / "workbooks" / "motorisation.xlsx", runs="2000")),
        "nines": results_of([nines], time="1000", runs="50"),
    }
    files = {tmp_path / f"{name}-{code}.xlsx": (name, code) for name in found for code in ("en", "fr")}
    for path, (name, code) in files.items():
        path.write_bytes(report_bytes(found[name], Language(code)))
    convert(soffice, "pdf", tmp_path, *files)
    for path, (name, code) in files.items():
        printed = subprocess.run([pdftotext, path.with_suffix(".pdf"), "-"], capture_output=True, check=True)
        *pages, _ = printed.stdout.decode("utf-8").split("\f")
        assert 4 <= len(pages) <= 8 and not any("###" in page for page in pages), path.name
        assert found[name].sha256 in pages[0].replace("\n", "") and Language(code)("Key results") in pages[0]
        if name == "station":
            assert re.search(r"99[.,]38\s%", pages[0]) and re.search(r"\b54\sh", pages[0])
            assert any("Anti-bélier" in page and Language(code)("Block diagram") in page for page in pages)
