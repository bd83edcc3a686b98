"""`calc` reads a table as `report` does, and speaks the workbook's language."""

import json

import pytest
from openpyxl.styles import Font

from sdfxl.functions import WEIBULL_R
from sdfxl.functions.cache import clear_models
from sdfxl.hosts.headless import addin
from sdfxl.tables import system
from tests.headless.books import calculated, saved, values_of, workbook_of
from tests.released.observe import command, report_command

PUMPS = {"B2": "Name", "C2": "MTTF (h)", "D2": "MTTR", "B3": "P1", "C3": 1000, "B4": "P2", "C4": 3000}
ASKED = {"Out!A1": "=RBD_UNAVAIL(Main!B2:D4)"}


def down(first, second):
    return 1 - 1000 / (1000 + first) * 3000 / (3000 + second)


@pytest.mark.parametrize(
    ("repairs", "number_format", "merged", "expected"),
    [
        ((1 / 3, 0.5), "h:mm", False, down(8, 12)),
        (("=1/3", "=D3*6"), "[h]:mm", False, down(8, 48)),
        ((2, 3), '0" days"', False, down(48, 72)),
        ((8, None), "General", True, down(8, 8)),
    ],
)
def test_formats_and_merged_cells_count_as_in_a_report(tmp_path, repairs, number_format, merged, expected):
    book = workbook_of(PUMPS | ASKED)
    for address, repair in zip(("D3", "D4"), repairs, strict=True):
        book["Main"][address] = repair
        book["Main"][address].number_format = number_format
    if merged:
        book["Main"].merge_cells("D3:D4")
    book.save(source := tmp_path / "book.xlsx")
    assert command("calc", source, "-o", tmp_path / "out.xlsx", "--strict")[0] == 0
    figures = json.loads(report_command(source)[1])["figures"]
    reported = next(each["value"] for each in figures if each["measure"] == "Long-run unavailability")
    stored = values_of((tmp_path / "out.xlsx").read_bytes())["Out"]["A1"].value
    assert [stored, reported] == pytest.approx([expected] * 2, rel=1e-12)


def test_the_format_of_a_single_cell_counts_and_ordinary_formulas_still_see_its_number():
    formulas = {"A1": "=RBD_RELIABILITY(B2:D4,,F1)", "A2": "=F1*2", "A3": "=KOFN_R(1,2,F2)"}
    book = workbook_of(PUMPS | formulas | {"F1": 10, "F2": 0.9, "A4": "=RBD_RELIABILITY(B2:D4,,240)"})
    book["Main"]["F1"].number_format, book["Main"]["F2"].number_format = '0" days"', "0%"
    sheet, problems = calculated(saved(book))
    assert [cell.value for cell in sheet["A"]] == pytest.approx(
        [sheet["A4"].value, 20, 0.99, sheet["A4"].value]
    )
    assert problems == []


@pytest.mark.parametrize(("number_format", "warnings"), [('0" h"', 0), ('0" years"', 1)])
def test_a_unit_that_cannot_be_converted_leaves_the_answer_with_a_warning(number_format, warnings):
    book = workbook_of({"A1": "=WEIBULL_R(B1,1E-3,2)", "B1": 500})
    book["Main"]["B1"].number_format = number_format
    sheet, problems = calculated(saved(book))
    assert sheet["A1"].value == pytest.approx(WEIBULL_R(500, 1e-3, 2))
    assert ["number format is ignored" in problem for problem in problems] == [True] * warnings


def test_functions_are_told_of_hidden_and_struck_rows(monkeypatch):
    given = []
    monkeypatch.setattr(addin, "attempt", lambda name, arguments, **_: (given.extend(arguments), None, False))
    book = workbook_of(PUMPS | ASKED)
    book["Main"].row_dimensions[3].hidden = True
    book["Main"]["B4"].font = Font(strike=True)
    calculated(saved(book))
    assert (given[0].look.hidden_rows, given[0].look.struck_rows) == ({1}, {2})


def test_a_column_of_formulas_reads_its_table_once(monkeypatch):
    read, reads = system.read_frame, []
    monkeypatch.setattr(system, "read_frame", lambda *given, **more: reads.append(1) or read(*given, **more))
    clear_models()
    column = {f"E{row}": f"=RBD_UNAVAIL($B$2:$D$4,B{row})" for row in (3, 4)}
    sheet, _ = calculated(PUMPS | {"D3": 8, "D4": 12} | column)
    assert [sheet["E3"].value, sheet["E4"].value] == pytest.approx([8 / 1008, 12 / 3012]) and len(reads) == 1


@pytest.mark.parametrize(("formula", "status"), [("=1/0", 0), ("=NOSUCH(1)", 2), ("=WEIBULL_MTBF(-1,2)", 2)])
def test_strict_exits_with_2_on_a_warning_and_still_writes_the_file(tmp_path, formula, status):
    workbook_of({"A1": formula}).save(source := tmp_path / "book.xlsx")
    assert command("calc", source, "-o", tmp_path / "strict.xlsx", "--strict")[0] == status
    assert (tmp_path / "strict.xlsx").exists()
    assert command("calc", source, "-o", tmp_path / "plain.xlsx")[0] == 0


@pytest.mark.parametrize(("setting", "options"), [("Français", []), ("English", ["--lang", "fr"])])
def test_warnings_and_cells_follow_the_flag_or_else_the_setting(tmp_path, setting, options):
    cells = {"Set!A1": "Setting", "Set!B1": "Value", "Set!A2": "Language", "Set!B2": setting}
    cells |= {"Out!A2": "=NOSUCH(1)", "Out!A3": "=INDEX(SDFXL_ERRORS(),2,1)", "D3": -1, "D4": 8}
    workbook_of(PUMPS | ASKED | cells).save(source := tmp_path / "book.xlsx")
    _, _, warnings = command("calc", source, "-o", tmp_path / "out.xlsx", *options)
    assert "feuille Out, cellule A2" in warnings and "la fonction NOSUCH est inconnue" in warnings
    refusal = values_of((tmp_path / "out.xlsx").read_bytes())["Out"]["A3"].value
    assert refusal.startswith("Main!D3 (P1, MTTR)\u00a0:") and refusal.split() == [
        word for word in refusal.split() if word in warnings
    ]
