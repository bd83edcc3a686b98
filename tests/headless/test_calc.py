"""What `sdfxl calc` stores, and what it says when it cannot."""

import datetime
import math

import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.worksheet.table import Table

from sdfxl import InputError
from sdfxl.functions import RBD_AVAIL, status
from sdfxl.hosts.headless.calc import calculate, evaluate_cells
from sdfxl.tables.cells import CellError
from tests.headless.books import SHEET, calculated, from_xml, parts_of, saved, values_of, workbook_of, zipped

PUMP = {"A1": "Name", "B1": "MTTF", "C1": "MTTR", "A2": "Pump", "B2": "=10*100", "C2": 10}
MEAN_LIFE = math.gamma(1.5) / 5e-5


def block(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


@pytest.mark.parametrize(
    "prefix",
    ["", "[1]!", "_xludf.", r"'C:\Users\O''Neil (é)\sdfxl.xlam'!", "sdfxl.xlam!", "[12]!_xludf."],
)
def test_add_in_marks_are_understood_outside_text_only(prefix):
    sheet, problems = calculated({"A1": f"=1+{prefix}Weibull_MTBF(5E-5,2)", "A2": f'="{prefix}LAW_R("&1'})
    assert sheet["A1"].value == pytest.approx(1 + MEAN_LIFE)
    assert (sheet["A2"].value, problems) == (f"{prefix}LAW_R(1", [])


def test_a_skipped_time_is_the_long_run_and_zero_is_the_start():
    times = {"E1": "", "E2": "Z9", "E3": '""', "E4": "0"}
    sheet, _ = calculated(PUMP | {cell: f"=RBD_AVAIL(A:C,,{t})" for cell, t in times.items()})
    assert [sheet[cell].value for cell in times] == pytest.approx([100 / 101] * 3 + [1])


def test_a_range_of_times_keeps_its_shape_and_every_digit():
    sheet, _ = calculated(PUMP | {"E1": 5, "E3": 50, "F1:F4": '=RBD_AVAIL(A1:C2,"",E1:E4)'})
    expected = RBD_AVAIL([["Name", "MTTF", "MTTR"], ["Pump", 1000, 10]], None, [[5], [None], [50], [None]])
    assert block(sheet, "F1:F4") == expected


def test_a_refusal_is_an_error_value_and_names_both_cells():
    cells = PUMP | {
        "C2": -1,
        "Out!A1": "=INDEX(SDFXL_ERRORS(),2,3)",
        "Out!B2": "=RBD_AVAIL(Main!A1:C2)",
        "E1": "=Out!B2+1",
    }
    status.LATEST.clear()
    result = calculate(saved(workbook_of(cells)), "book.xlsx")
    book = values_of(result.content)
    assert [(cell.value, cell.data_type) for cell in (book["Out"]["B2"], book["Main"]["E1"])] == [
        ("#VALUE!", "e")
    ] * 2
    assert book["Out"]["A1"].value == "Out!B2"
    [problem] = result.problems
    assert problem.startswith("book.xlsx, sheet Out, cell B2: RBD_AVAIL: Main!C2 (Pump, MTTR)")


def test_a_branch_that_is_not_taken_is_not_refused():
    sheet, problems = calculated({"A1": '=IF(B1="","",WEIBULL_MTBF(B1,2))', "A2": "=IF(TRUE,1,A2)"})
    assert (sheet["A2"].value, problems) == (1, [])


@pytest.mark.parametrize("target", ["E1", "E1:F3"])
def test_a_result_larger_than_its_range_is_reported(target):
    sheet, [problem] = calculated(PUMP | {target: "=RBD_SUMMARY(A1:C2)"})
    assert sheet["E1"].value == "Measure"
    assert "cell E1" in problem and "over E1:F6" in problem


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("IFERROR(NOSUCH(1),0)", "NOSUCH is not known"),
        ("RBD_AVAL(1)", "did you mean 'RBD_AVAIL'"),
        ("IFERROR([1]Rates!A1,0)", "another file"),
        (r"'C:\data\[rates.xlsx]Rates'!A1", "another file"),
        ("[2]!MYMACRO(1)", "another file"),
        ("[1]!rate", "another file"),
        ("Gone!A1", "no sheet 'Gone'"),
        ("nowhere*2", "'nowhere' is not defined"),
        ("SUM(1;2", "cannot be read"),
        ('CELL("row")', "needs a spreadsheet program"),
        ('TEXT(1,"# ?/?")', "format"),
        ("A1+1", "circular reference (Main!A1 → Main!A1)"),
    ],
)
def test_a_formula_out_of_reach_keeps_its_value_or_shows_an_error(formula, cause):
    def rows(stored):
        return f'<row r="1"><c r="A1"><f>{formula}</f>{stored}</c><c r="B1"><f>IFERROR(A1*2,0)</f></c></row>'

    sheet, [problem] = calculated(from_xml(rows("<v>21</v>")))
    assert block(sheet, "A1:B1") == [[21, 42]]
    assert "cell A1" in problem and "is kept" in problem and cause in problem

    sheet, problems = calculated(content := from_xml(rows("")))
    assert [cell.data_type for cell in sheet[1]] == ["e", "e"]
    assert cause in problems[0] and "depends on Main!A1" in problems[1]
    again, problems = calculated(calculate(content, "book.xlsx").content)
    assert [cell.data_type for cell in again[1]] == ["e", "e"] and len(problems) == 2


def test_a_cycle_spoils_only_its_own_cells_and_their_users():
    sheet, problems = calculated({"A1": "=A2", "A2": "=SUM(A3:A4)", "A3": "=A2+1", "A4": "=2*3"})
    assert block(sheet, "A1:A4") == [["#REF!"], ["#REF!"], ["#REF!"], [6]]
    assert ["circular" in problem for problem in problems] == [True, True, False]


def test_a_long_chain_of_cells_and_a_long_sum_overflow_no_stack():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 3000)}
    sheet, problems = calculated(cells | {"B1": "=" + "+".join(["1"] * 200)})
    assert (sheet["A1"].value, sheet["B1"].value, problems) == (2999, 200, [])


def test_shared_formulas_move_their_relative_references():
    rows = (
        '<row><c><v>1</v></c><c><f t="shared" si="0" ref="B1:C2">A1*10+$A$1&amp;""</f></c>'
        '<c><f t="shared" si="0"/></c></row>'
        '<row><c><v>2</v></c><c><f t="shared" si="0"/><v>0</v></c>'
        '<c t="e"><f t="shared" si="0"/><v>#N/A</v></c></row>'
    )
    assert block(calculated(from_xml(rows))[0], "B1:C2") == [["11", "111"], ["21", "211"]]


def spilling(size, blocker=""):
    return from_xml(
        f'<row r="1"><c r="A1"><f>SUM(C1:C9)</f></c><c r="B1"><f>SUM(_xlfn.ANCHORARRAY(C1))</f></c>'
        f'<c r="C1" cm="1"><f t="array" ref="C1:C3">_xlfn.SEQUENCE({size})</f><v>7</v></c></row>'
        f'<row r="2"><c r="C2"><v>7</v></c></row><row r="3"><c r="C3"><v>7</v></c></row>'
        f'<row r="5">{blocker}</row>'
    )


@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_a_dynamic_array_takes_its_new_size(size):
    result = calculate(spilling(size), "book.xlsx")
    sheet = values_of(result.content).active
    assert block(sheet, "C1:C7") == [[row if row <= size else None] for row in range(1, 8)]
    assert block(sheet, "A1:B1") == [[size * (size + 1) / 2] * 2]
    assert (b'ref="C1"' if size == 1 else b'ref="C1:C%d"' % size) in parts_of(result.content)[SHEET]


def test_a_dynamic_array_never_overwrites_a_cell():
    sheet, [problem] = calculated(spilling(6, '<c r="C5"><v>99</v></c>'))
    assert block(sheet, "C1:C5") == [["#VALUE!"], [None], [None], [None], [99]]
    assert "cannot spill over C1:C6" in problem


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('_xlfn.XLOOKUP("b",A1:A3,B1:B3)', 1),
        ('SUM(_xlfn.XLOOKUP({"a","b"},A1:A3,B1:B3))', 4),
        ('_xlfn.XLOOKUP("z",A1:A3,B1:B3,"none")', "none"),
        ("SUM(_xlfn._xlws.FILTER(B1:B3,B1:B3>1))", 5),
        ("INDEX(_xlfn._xlws.SORT(A1:B3,2),1,1)", "b"),
        ("ROWS(_xlfn.UNIQUE(A1:A3))", 2),
        ("_xlfn.LET(_xlpm.x,SUM(B1:B3),_xlpm.y,2,_xlpm.x*_xlpm.y)", 12),
        ("twice(4)+SUM(_xlfn.MAP(B1:B3,twice))", 20),
        ("_xlfn.SINGLE(B1:B3)", 1),
        ("SUM(B1:B3*2)", 2),
        ("IFERROR(ROWS(1/0),-1)", -1),
    ],
)
def test_newer_functions_and_implicit_intersection(formula, expected):
    cells = {"A1": "a", "A2": "b", "A3": "a", "B1": 3, "B2": 1, "B3": 2, "D2": f"={formula}"}
    sheet, problems = calculated(cells, {"twice": "_xlfn.LAMBDA(_xlpm.x,2*_xlpm.x)"})
    assert (sheet["D2"].value, problems) == (expected, [])


def test_each_random_number_is_a_new_draw():
    sheet, _ = calculated({"A1": "=RAND()", "A2": "=RAND()", "A3": "=A1"})
    assert sheet["A3"].value == sheet["A1"].value != sheet["A2"].value


def test_a_table_is_given_to_sdfxl_by_its_name():
    book = workbook_of(PUMP | {"E1": "=RBD_AVAIL(Units[#All])", "E2": "=Units[@MTTR]"})
    book.active.add_table(Table(displayName="Units", ref="A1:C2"))
    assert block(calculated(saved(book))[0], "E1:E2") == [[pytest.approx(100 / 101)], [10]]


def test_dates_follow_the_workbook_s_epoch():
    book = workbook_of({"A1": datetime.date(2024, 3, 1), "B1": "=YEAR(A1)", "C1": "=A1-DATE(2024,2,1)"})
    book.epoch, book.iso_dates = MAC_EPOCH, True
    assert block(calculated(saved(book))[0], "B1:C1") == [[2024, 29]]


def test_any_text_is_stored_as_text():
    sheet, _ = calculated(
        {"A1": '="=1+1"', "A2": '=" <é>&"&CHAR(10)', "A3": '="#N/A"', "A4": "=1=1", "A5": "=CHAR(1)"}
    )
    assert block(sheet, "A1:A4") == [["=1+1"], [" <é>&\n"], ["#N/A"], [True]]
    assert sheet["A3"].data_type == "s"


def test_every_other_part_is_kept_byte_for_byte():
    book = workbook_of({"A1": 2, "A2": "=A1*2", "Notes!A1": "text"})
    chart = BarChart()
    chart.add_data(Reference(book.active, 1, 1, 1, 2))
    book.active.add_chart(chart, "C1")
    before = parts_of(saved(book)) | {"xl/vbaProject.bin": bytes(range(256))}
    once = calculate(zipped(before), "book.xlsm").content
    after = parts_of(once)
    assert list(after) == list(before)
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    head, tail = before[SHEET].split(b"</f>")
    assert after[SHEET] == head + b"</f><v>4</v>" + tail[tail.index(b"</c>") :]
    assert calculate(once, "book.xlsm").content == once


def test_prefixed_utf_16_sheets_are_read():
    parts = parts_of(saved(workbook_of({"A1": 1})))
    parts[SHEET] = (
        '<?xml version="1.0" encoding="UTF-16"?><x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<x:sheetData><x:row r="1"><x:c r="A1"><x:f t="array" ref="A1:B2">"é"&amp;{1,2;3,4}</x:f></x:c>'
        "</x:row></x:sheetData></x:worksheet>"
    ).encode("utf-16")
    assert block(calculated(zipped(parts))[0], "A1:B2") == [["é1", "é2"], ["é3", "é4"]]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"Name;MTTF",
        saved(workbook_of({"A1": 1}))[:900],
        from_xml("<row><c><v>x</v></c></row>"),
        from_xml("<row>"),
    ],
    ids=["empty", "text", "cut short", "bad number", "bad XML"],
)
def test_a_file_that_is_no_workbook_is_refused_by_name(content):
    with pytest.raises(InputError, match=r"^book\.xlsx: "):
        calculate(content, "book.xlsx")


def test_evaluate_cells_calculates_only_what_is_needed(tmp_path):
    cells = {
        "A1": "=Other!A1*2",
        "Other!A1": "=20+1",
        "B1": "=WEIBULL_MTBF(-1,2)",
        "C1": "=NOSUCH()",
        "D1": "x",
    }
    (path := tmp_path / "book.xlsx").write_bytes(saved(workbook_of(cells)))
    status.LATEST.clear()
    values = evaluate_cells(path, [("Main", 0, 0), ("Main", 0, 2), ("Main", 0, 3)])
    assert list(values.values()) == [42, CellError("#NAME?"), "x"]
    assert not status.LATEST
