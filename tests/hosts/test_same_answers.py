"""Every function against Python, through xlwings and `sdfxl calc`. For LibreOffice: test_installed.py."""

import re

from sdfxl.functions import REGISTRY
from sdfxl.hosts.excel.cells import for_excel
from sdfxl.hosts.headless.calc import calculate
from sdfxl.hosts.selftest import Check, example_cases, mismatches, stored_values, write_workbook
from sdfxl.tables.cells import CellError
from tests.hosts.vba_excel import Excel, modules_of

UDFS = "sdfxl.hosts.excel.udfs"


def differences_in(excel, checks):
    checks = [check._replace(expected=for_excel(check.expected)) for check in checks]
    results = {check.address: excel.result_of(check.formula) for check in checks}
    assert all(len(str(cell)) <= 255 for rows in results.values() for row in rows for cell in row)
    for check in checks:
        if check.formula == "=SDFXL_ERRORS()":
            del results[check.address][1:]
    return list(mismatches(checks, results.get))


def test_no_example_is_refused(tmp_path):
    *examples, refusal = write_workbook(tmp_path / "examples.xlsx", example_cases())
    assert len(examples) == len(REGISTRY)
    assert [check.formula for check in examples if isinstance(check.expected[0][0], CellError)] == []
    assert refusal.expected == [[CellError("#VALUE!")]]


def test_the_forms_of_the_self_test_hold_in_sdfxl_calc(tmp_path):
    path = tmp_path / "forms.xlsx"
    checks = write_workbook(path, [], with_forms=True)
    path.write_bytes(calculate(path.read_bytes(), path.name).content)
    assert len(checks) > 5 and list(mismatches(checks, stored_values(path))) == []


def test_the_comparison_notices_a_wrong_cell():
    checks = [Check("=F()", "A1:B1", [["a", 1e-20]])]
    for shown in (["a", 1.000001e-20], ["a", None], ["a", "1e-20"], ["a", CellError("#NAME?")], ["b", 1e-20]):
        assert list(mismatches(checks, {"A1:B1": [shown]}.get))


def test_the_add_in_through_vba_and_xlwings(every_call, add_in, xlwings_server):
    path, checks = every_call
    excel = Excel.open(path).load(modules_of(add_in), xlwings_server)
    assert differences_in(excel, checks) == []


def test_the_udf_module_through_the_wrappers_that_xlwings_generates(every_call, xlwings_server):
    path, checks = every_call
    source, categories = xlwings_server.ask("import_functions", UDFS)
    assert categories == {name: f"sdfxl: {function.category}" for name, function in REGISTRY.items()}
    head = '#Const App = "Microsoft Excel"\nFunction XLPy(): Set XLPy = StandIn: End Function\n'
    source = re.sub(r"On Error GoTo failed", "Err.Clear", source)
    excel = Excel.open(path).load({"SdfxlUdfs.bas": head + source}, xlwings_server)
    assert differences_in(excel, checks) == []


def test_sdfxl_calc(every_call, tmp_path):
    path, checks = every_call
    calculated = tmp_path / "calculated.xlsx"
    calculated.write_bytes(calculate(path.read_bytes(), path.name).content)
    assert list(mismatches(checks, stored_values(calculated))) == []
