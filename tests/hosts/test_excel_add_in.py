"""The .xlam, read back by oletools, checked by vbalidator and run in pyOpenVBA's interpreter."""

import datetime
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyopenvba.apps.excel import Workbook, Worksheet
from pyopenvba.interpreter import EMPTY, Interpreter, VBAObject, member, method
from pyopenvba.interpreter._values import error
from vbalidator import precheck

from sdfxl.functions import REGISTRY
from sdfxl.hosts.excel import vba
from sdfxl.hosts.excel.cells import for_excel
from sdfxl.tables.cells import CellError
from sdfxl.workbook.templates import TEMPLATES
from tests.hosts.lines import Lines
from tests.hosts.vba_excel import Control, Excel, com_error, modules_of

SERVER = "sdfxl.hosts.excel.server"
ENGLISH, FRENCH_CANADIAN = 1033, 3084
RIBBON_2006 = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
# From the VBA language specification, and the keywords that LibreOffice Basic adds.
KEYWORDS = """
    abs any array as base boolean byte call case circle close const currency date debug decimal declare dim
    do double each else empty end enum erase error event exit false fix for function get global goto if imp
    in input int integer is len let like line lock long loop me mod new next not null object on open option
    optional or print private pset public put rem resume return scale seek select set sgn shared single spc
    static step stop string sub tab then to true type until variant while with write xor access alias append
    compatible explicit lib output random read system text
"""


@pytest.fixture(scope="module")
def modules(add_in):
    return modules_of(add_in)


@pytest.fixture
def excel(modules, xlwings_server, request):
    excel = Excel()
    excel.add_workbook()
    return excel.load(modules, xlwings_server, getattr(request, "param", ENGLISH))


in_french = pytest.mark.parametrize("excel", [FRENCH_CANADIAN], indirect=True)


def cells(excel, address):
    return excel.workbook.sheets_[0].vba_get("Range", [address])


def latest_error(excel):
    return excel.result_of("=SDFXL_ERRORS()")[1]


@pytest.mark.parametrize("win64", [True, False])
def test_vbalidator_finds_no_fault(modules, tmp_path, win64):
    for name, code in modules.items():
        (tmp_path / name).write_text(code, encoding="ascii", newline="")
    result = precheck(tmp_path, host="excel", defines={"WIN64": win64})
    assert result.errors == []
    (tmp_path / "Planted.bas").write_text(
        "Option Explicit\nSub A()\n    Misspelt 1\nEnd Sub\n", encoding="ascii"
    )
    assert precheck(tmp_path, host="excel").errors


def test_the_limits_of_vba_are_kept(modules):
    for code in modules.values():
        assert code.isascii() and "\n" not in code.replace("\r\n", "")
        assert max(map(len, code.splitlines())) <= 1023
        assert not re.search(r"( _\r\n[^\r]*){25}", code)
        assert all(len(procedure) < 16_000 for procedure in re.split(r"End (?:Sub|Function)", code))


def test_no_name_is_reserved_or_looks_like_a_cell(modules):
    code = "\n".join(modules.values())
    declared = re.findall(
        r"\b(?:Optional|ByVal|Dim|Sub|Function|Const) (\w+)(?=[ ,()])",
        re.sub(r"(?m)^\s*'.*|\".*\"", "", code),
    )
    declared += re.findall(r", (\w+) As ", code)
    assert {name.lower() for name in declared} & (vba.RESERVED | set(KEYWORDS.split())) <= {"byval"}
    for name in REGISTRY:
        assert re.fullmatch(r"[A-Z][A-Z0-9_]{0,30}", name)
        assert not re.fullmatch(r"[A-Z]{1,3}\d+(_.*)?|R\d*C?\d*|C\d*", name)
        assert f"{name}.bas".lower() not in map(str.lower, modules)


def test_a_reserved_argument_is_renamed():
    function = REGISTRY["WEIBULL_R"]
    arguments = [replace(function.arguments[0], name=name) for name in ("scale", "Date", "caller", "shape")]
    assert vba.argument_names(replace(function, arguments=arguments)) == [
        "scale_",
        "Date_",
        "caller_",
        "shape",
    ]


@given(st.text(st.characters(max_codepoint=0xFFFF, exclude_categories=["Cs"]), max_size=255))
def test_any_text_is_written_as_vba_that_gives_it_back(text):
    interpreter = Interpreter()
    interpreter.add_module(f"Function F()\n    F = {vba.literal(text)}\nEnd Function", name="M")
    assert interpreter.run("F") == text == vba.text_of_literal(vba.literal(text))


def test_the_function_wizard_is_told_of_every_function(excel):
    told = {}

    def macro_options(Macro, Description, Category, ArgumentDescriptions):
        hints = getattr(ArgumentDescriptions, "items", [])
        told[Macro.partition("!")[2]] = (Description, Category, hints)

    excel.provide(excel.application, "MacroOptions", macro_options)
    excel.run("SdfxlDescribe")
    assert told == {
        name: (each.summary, f"sdfxl: {each.category}", [argument.help for argument in each.arguments])
        for name, each in REGISTRY.items()
    }


def test_no_workbook_chooses_the_interpreter_or_reaches_python(excel, modules):
    excel.result_of("=WEIBULL_MTBF(1,2)")
    other = excel.add_workbook()
    other.sheets_[0].vba_set("Name", "xlwings.conf")
    excel.sheet(1).set_value("A1", "INTERPRETER_WIN")
    excel.sheet(1).set_value("B1", r"C:\other\python.exe")
    excel.result_of("=WEIBULL_MTBF(1,2)")
    command = f'"{sys.executable}" -E -P -m sdfxl.hosts.excel.start $(CLSID) 0'
    assert set(excel.windows.activations) == {(command, 1)}
    assert not any(isinstance(book, Workbook) for *_, book in excel.windows.calls)
    assert not any(word in code for code in modules.values() for word in ("GetConfig", "RunPython", "Shell"))
    assert not any("Declare" in code for name, code in modules.items() if name.endswith(".bas"))


def test_the_declarations_are_those_of_xlwings_with_its_notice(modules):
    stock = Path(distribution("xlwings").locate_file("xlwings/xlwings_custom_addin.bas")).read_text("latin-1")
    ours = re.findall(r"Declare PtrSafe Function XLPy[^\r]*", modules["SdfxlServer.cls"])
    assert len(ours) == 2 and all(line in stock for line in ours)
    assert "Redistribution and use in source and binary forms" in modules["SdfxlServer.cls"]


def test_the_server_registers_its_class_and_spares_other_excels():
    with Lines([sys.executable, Path(__file__).with_name("xlwings_driver.py")]) as server:
        assert server.ask("start", "{1234}") == {"class": "{1234}", "kills": False}


def test_a_refusal_is_an_error_value_and_its_message_names_the_cell(excel):
    assert excel.result_of("=WEIBULL_MTBF(1,-7)") == [[CellError("#VALUE!")]]
    message, function, cell, _ = latest_error(excel)
    assert "-7" in message and function == "WEIBULL_MTBF" and cell.endswith("Sheet1!B2")
    excel.run("SdfxlShowErrors", Control())
    assert message in excel.dialogs[-1][1]


@pytest.mark.parametrize(
    ("number", "code"), [(2042, "#N/A"), (2007, "#DIV/0!"), (2045, "#SPILL!"), (2047, "#VALUE!")]
)
def test_an_error_cell_is_never_read_as_a_blank_or_a_number(xlwings_server, number, code):
    arguments = ["WEIBULL_R", "", "", "en", False, "", [[1.0], [com_error(number)]], 1.0, 1.0]
    assert xlwings_server.ask("call_udf", SERVER, "answer", arguments) == "#sdfxl:2015"
    assert (
        code
        in xlwings_server.ask("call_udf", SERVER, "answer", ["SDFXL_ERRORS", "", "", "en", False, ""])[1][0]
    )


def test_currency_keeps_its_digits_and_true_is_no_number(excel):
    excel.sheet(1).set_value("A1", 0.00005)
    excel.workbook.sheets_[0].vba_get("Range", ["A1"]).vba_set("NumberFormat", "$#,##0.00")
    assert excel.result_of("=WEIBULL_MTBF(Sheet1!A1,1)") == [[pytest.approx(20000)]]
    assert excel.result_of("=WEIBULL_MTBF(True,1)") == [[CellError("#VALUE!")]]


def test_a_whole_column_is_cut_to_what_is_used_and_separate_ranges_are_refused(excel):
    excel.sheet(1).set_value("A1:A3", 0)
    assert excel.result_of("=WEIBULL_R(Sheet1!A:A,1,1)") == [[1], [1], [1]]
    assert excel.result_of('=WEIBULL_R(Range("A2,A5:A6"),1,1)') == [[CellError("#VALUE!")]]
    assert "separate ranges" in latest_error(excel)[0]


def test_long_text_in_a_table_is_cut_visibly():
    [[cut, whole]] = for_excel([["start " + "😀" * 200 + " end", "x" * 255]])
    assert len(cut.encode("utf-16-le")) <= 510 and re.fullmatch(r"start .*\[cut\].* end", cut)
    assert whole == "x" * 255


def test_a_function_that_takes_the_server_down_is_not_tried_again_until_the_next_recalculation(excel):
    excel.freeze_clock(datetime.datetime(2030, 1, 1))
    excel.windows.dies = True
    assert [excel.result_of(f"=WEIBULL_MTBF(0.5,{n})") for n in (1, 2)] == [[[CellError("#NUM!")]]] * 2
    assert len(excel.windows.calls) == 1 and excel.result_of("=WEIBULL_R(0,1,1)") == [[1]]
    assert "stopped far past" in latest_error(excel)[0]
    excel.freeze_clock(datetime.datetime(2030, 1, 1, second=5))
    assert excel.result_of("=WEIBULL_MTBF(0.5,1)") == [[2]]


def test_the_function_wizard_gets_a_brief_try_whose_errors_are_not_listed(excel):
    class Toolbar(VBAObject):
        @method
        def Controls(self, index):
            return self

        @member
        def Enabled(self):
            return False

    volatile = []
    excel.provide(excel.application, "CommandBars", lambda name: Toolbar())
    excel.provide(excel.application, "Volatile", lambda: volatile.append(True))
    excel.result_of("=WEIBULL_MTBF(1,-31)")  # as while a workbook opens
    excel.windows.window = "bosa_sdm_XL9"
    assert excel.result_of("=WEIBULL_MTBF(0.5,1)") == [[2]] and not volatile
    assert excel.result_of("=WEIBULL_MTBF(1,-32)") == [[CellError("#VALUE!")]] and volatile
    assert "-31" in latest_error(excel)[0]


@pytest.mark.parametrize("address", ["A2", "A1:A3"])
def test_an_input_that_is_not_yet_calculated_never_reaches_python(excel, monkeypatch, address):
    excel.sheet(1).set_value("A1", 1)
    cells(excel, "A2").vba_set("Formula", "=A1*0")
    assert excel.result_of(f"=WEIBULL_R(Sheet1!{address},1,1)") != [[CellError("#N/A")]]
    monkeypatch.setattr(type(excel.workbook.calculator), "value_of", lambda *_: EMPTY)
    assert excel.result_of(f"=WEIBULL_R(Sheet1!{address},1,1)") == [[CellError("#N/A")]]
    assert len(excel.windows.calls) == 1


def test_formats_and_merged_cells_count_and_a_refusal_gives_the_address(excel):
    table = [["Name", "MTTF (h)", "MTTR (h)"], ["A", 92, 8 / 24], ["B", 8, None], ["C", 99, 1]]
    for row, values in enumerate(table, 10):
        for column, value in zip("DEF", values, strict=True):
            if value is not None:
                excel.sheet(1).set_value(f"{column}{row}", value)
    cells(excel, "F11").vba_set("NumberFormat", "h:mm")
    cells(excel, "E12").vba_set("NumberFormat", '0" days"')
    cells(excel, "F11:F12").vba_get("Merge", [])
    assert excel.result_of("=RBD_AVAIL(Sheet1!D10:F13)") == [[pytest.approx(0.92 * 0.96 * 0.99)]]
    excel.sheet(1).set_value("F13", "soon")
    for formula in ("=RBD_AVAIL(Sheet1!D10:F13)", "=WEIBULL_MTBF(Sheet1!F13,1)"):
        assert excel.result_of(formula) == [[CellError("#VALUE!")]]
        assert latest_error(excel)[0].startswith("Sheet1!F13 (")


@pytest.mark.parametrize(
    ("fault", "words"),
    [("has_python", "cannot be loaded"), ("has_dll", "cannot be loaded"), ("starts", "Could not create")],
)
def test_a_server_that_does_not_start_is_explained_and_not_tried_for_each_cell(excel, fault, words):
    excel.freeze_clock(datetime.datetime(2030, 1, 1))
    setattr(excel.windows, fault, False)
    assert [excel.result_of("=WEIBULL_MTBF(0.5,1)") for _ in range(3)] == [[[CellError("#N/A")]]] * 3
    assert len(excel.windows.loaded) <= 1 and len(excel.windows.activations) <= 1
    assert words in latest_error(excel)[0]
    setattr(excel.windows, fault, True)
    excel.run("SdfxlRestart", Control())
    assert excel.result_of("=WEIBULL_MTBF(0.5,1)") == [[2]]


def test_restart_ends_the_server_and_starts_another_under_a_new_command(excel):
    excel.result_of("=WEIBULL_MTBF(0.5,1)")
    excel.run("SdfxlRestart", Control())
    excel.result_of("=WEIBULL_MTBF(0.5,1)")
    (command, start), (killed, kill), (newer, _) = excel.windows.activations
    assert (killed, start, kill) == (command, 1, -1) and newer != command


def test_every_button_has_its_macro(add_in, modules):
    with zipfile.ZipFile(add_in) as archive:
        links = ElementTree.fromstring(archive.read("_rels/.rels"))
        [target] = [link.get("Target") for link in links if link.get("Type") == RIBBON_2006]
        controls = list(ElementTree.fromstring(archive.read(target)).iter())
        assert b'<Default Extension="xml"' in archive.read("[Content_Types].xml")
    assert controls[0].tag == "{http://schemas.microsoft.com/office/2006/01/customui}customUI"
    macros = {control.get("onAction") for control in controls} - {None}
    assert (
        macros == set(re.findall(r"Public Sub (\w+)\(control", modules["SdfxlRibbon.bas"]))
        and len(macros) == 5
    )
    assert [control.get("tag") for control in controls if control.get("tag")] == list(TEMPLATES)


@in_french
def test_a_french_excel_gets_its_messages_in_french(excel):
    excel.evaluate('SdfxlPython.Answer("NEWER", Array())')
    assert "cette version" in latest_error(excel)[0]
    excel.result_of('=WEIBULL_R(Range("A2,A5:A6"),1,1)')
    assert "plusieurs plages" in latest_error(excel)[0]
    excel.run("SdfxlShowErrors", Control())
    assert "plusieurs plages" in excel.dialogs[-1][1]


@in_french
def test_the_template_and_report_buttons_write_their_workbooks(excel, tmp_path):
    target = tmp_path / "étude 1.xlsx"
    excel.provide(excel.application, "GetSaveAsFilename", lambda name, kinds: str(target))
    excel.run("SdfxlNewFromTemplate", Control())
    assert excel.windows.started[-4:] == ["template", "motorisation", "--lang", "fr"]

    for address, value in {"A1": "Name", "B1": "Probability", "A2": "Valve", "B2": 0.25}.items():
        excel.sheet(1).set_value(address, value)
    excel.provide(Workbook, "SaveCopyAs", lambda path: str(excel.save(path)))
    excel.run("SdfxlReport", Control())
    assert excel.dialogs == []
    copy = Path(excel.windows.started[-1])
    subprocess.run(excel.windows.started, check=True, stdin=subprocess.DEVNULL, timeout=300)
    assert zipfile.is_zipfile(target) and not copy.parent.exists()


def test_a_button_replaces_no_file_unasked_and_writes_to_no_web_address(excel, tmp_path):
    study = tmp_path / "泵.xlsx"
    study.touch()
    chosen = iter(["https://example.invalid/study.xlsx", str(study), str(study)])
    excel.provide(excel.application, "GetSaveAsFilename", lambda name, kinds: next(chosen))
    ok, yes, no = 1, 6, 7
    for answer, words in ((ok, "web address"), (no, "Replace it?"), (yes, "Replace it?")):
        excel.answer_dialogs(answer)
        excel.run("SdfxlNewFromTemplate", Control())
        assert words in excel.dialogs[-1][1]
        assert hasattr(excel.windows, "started") == (answer == yes)


@pytest.mark.parametrize(
    ("saved", "bare"),
    [
        (r"='C:\Users\Ann\XLSTART\sdfxl.xlam'!LAW_R(A1,2)", "=LAW_R(A1,2)"),
        (
            r"=1-'C:\d''Artagnan\SDFXL.xlam'!LAW_R('My ''x'!A1,sdfxl.xlam!LAW_MEAN(A1))",
            "=1-LAW_R('My ''x'!A1,LAW_MEAN(A1))",
        ),
        ("=_xludf.law_r(A1,2)+_xludf.OTHER(1)", "=LAW_R(A1,2)+_xludf.OTHER(1)"),
        ('="_xludf.LAW_R(sdfxl.xlam!\'"&LAW_R(A1,"")', None),
        (r"='C:\mysdfxl.xlam'!LAW_R(1)+mysdfxl.xlam!LAW_R(1)", None),
    ],
)
def test_the_path_of_another_pc_is_taken_out_of_a_formula(modules, xlwings_server, saved, bare):
    opened = {name: code.replace("Private Function Bare", "Function Bare") for name, code in modules.items()}
    opened["SdfxlTry.bas"] = "Function Try(text)\nDim b As New SdfxlBinder\nTry = b.Bare(text)\nEnd Function"
    excel = Excel()
    excel.add_workbook()
    assert excel.load(opened, xlwings_server).run("Try", saved) == (bare or saved)


@pytest.fixture
def foreign(excel, monkeypatch):
    """A workbook saved on another PC; gives the links that get changed."""
    # The model cannot calculate a function of VBA in a cell.
    monkeypatch.setattr(type(excel.workbook.calculator), "value_of", lambda *_: 0.0)
    sheet, moved = excel.workbook.sheets_[0], []
    for address, formula in {"A1": "=_xludf.LAW_MEAN(C1)", "A2": "=SUM(C1:C2)", "A3": "=FLAW(1)"}.items():
        sheet.vba_get("Range", [address]).vba_set("Formula", formula)
    sheet.vba_get("Range", ["E1:F3"]).vba_set("FormulaArray", "=_xludf.LAW_R(C1,C2:D4)")
    excel.links += [r"C:\Users\Ann\sdfxl.xlam", r"C:\data.xlsx"]
    excel.provide(Workbook, "ChangeLink", lambda old, new, kind: moved.append(old))
    return moved


def add_events(excel, modules):
    """The model raises no events, so their handlers are made public, for the test to call."""
    code = re.sub(r"(?m)^Attribute .*$|Private (?=Sub \w+_)", "", modules["ThisWorkbook.cls"])
    excel.add_module(code.replace("WithEvents ", ""), name="Opening")


def test_opening_binds_the_formulas_and_leaves_the_workbook_unchanged(excel, foreign, modules):
    hidden = []
    excel.provide(
        excel.application, "MacroOptions", lambda Macro, Description, Category, ArgumentDescriptions: None
    )
    excel.provide(Workbook, "IsAddin", lambda: False, assign=hidden.append)
    add_events(excel, modules)
    excel.workbook.vba_set("Saved", True)
    excel.run("Workbook_Open")
    assert hidden == [False, True] and foreign == excel.links[:1]
    assert excel.sheet(1).formula("A1") == "=LAW_MEAN(C1)" and excel.evaluate("ActiveWorkbook.Saved")


@pytest.mark.parametrize("protected", [0, 1])
def test_a_workbook_that_leaves_protected_view_is_bound_once_it_is_active(excel, foreign, modules, protected):
    class ProtectedViews(VBAObject):
        @member
        def Count(self):
            return protected

    excel.provide(excel.application, "ProtectedViewWindows", lambda: ProtectedViews())
    add_events(excel, modules)
    excel.run("host_WorkbookOpen", excel.workbook)
    assert len(foreign) == 1 - protected
    for _ in range(2):
        excel.run("host_WorkbookActivate", excel.workbook)
    assert len(foreign) == 1 and excel.sheet(1).formula("A1") == "=LAW_MEAN(C1)"


def test_a_sheet_that_cannot_be_read_does_not_stop_the_binding(excel, foreign, monkeypatch):
    class Hidden(VBAObject):
        @member
        def Areas(self):
            raise error(1004, "Unable to get the Formula property")

    excel.evaluate("Worksheets.Add(Worksheets(1)).Name")
    hidden, get = excel.workbook.sheets_[0], Worksheet.vba_get
    members = {"protectcontents": True, "usedrange": Hidden()}

    def vba_get(sheet, name, *rest, **named):
        return (sheet is hidden and members.get(name.lower())) or get(sheet, name, *rest, **named)

    monkeypatch.setattr(Worksheet, "vba_get", vba_get)
    excel.run("SdfxlRepair", Control())
    assert excel.dialogs[-1][1] == "2 formulas were entered again."


def test_esc_cannot_stop_the_binding_while_calculation_and_events_are_off(excel, foreign):
    seen = []
    state = "Application.EnableCancelKey = xlDisabled And Not Application.EnableEvents"
    excel.provide(Workbook, "ChangeLink", lambda old, new, kind: seen.append(excel.evaluate(state)))
    excel.run("SdfxlRepair", Control())
    assert seen == [True]


def test_repair_enters_our_formulas_again_and_only_those(excel, foreign):
    excel.run("SdfxlRepair", Control())
    assert excel.dialogs[-1][1] == "2 formulas were entered again."
    assert [excel.sheet(1).formula(address) for address in ("A1", "F3")] == [
        "=LAW_MEAN(C1)",
        "=LAW_R(C1,C2:D4)",
    ]
    assert excel.evaluate('Range("F3").CurrentArray.Address') == "$E$1:$F$3"
    assert foreign == excel.links[:1]
    assert excel.evaluate("Application.Calculation = xlCalculationAutomatic And Application.EnableEvents")
