"""The installed Excel add-in's server, through xlwings' real DLL and COM. Python stands in for the VBA."""

import json
import os
from pathlib import Path

import pytest
from pyopenvba import ExcelFile

from sdfxl.functions import REGISTRY
from sdfxl.hosts import doctor
from sdfxl.hosts.excel.cells import COM_ERROR_BASE
from sdfxl.hosts.excel.office import Excel
from sdfxl.tables.cells import as_range, is_range
from tests.hosts.examples import answers
from tests.templates.recalculation import differences

pythoncom = pytest.importorskip("pythoncom", reason="needs Windows or Wine: see .ci/windows")
client = pytest.importorskip("sdfxl.hosts.excel.client")


@pytest.fixture(scope="module")
def installed():
    """The DLL and the command, as the add-in in XLSTART has them."""
    if not (add_in := Excel(Path()).installed()):
        (pytest.fail if "SDFXL_LINUX_ANSWERS" in os.environ else pytest.skip)("no add-in is installed")
    with ExcelFile(add_in) as book:
        source = book.get_module("SdfxlServer")
    return str(doctor.dlls(source)[0]), doctor.server_command(source)


@pytest.fixture(scope="module")
def server(installed):
    yield client.activate(*installed)
    client.activate(*installed, client.KILL)


def as_value2(argument):
    if is_range(argument):
        return tuple(tuple(map(as_value2, row)) for row in as_range(argument, ""))
    return float(argument) if isinstance(argument, int) else argument


def flat(result):
    """pywin32 gives a table of one row as that row."""
    return [cell for part in result for cell in flat(part)] if is_range(result) else [result]


def same(got, due):
    return not differences({0: got}, {0: due})


def test_every_example_gives_the_answer_of_linux(server):
    saved = os.environ.get("SDFXL_LINUX_ANSWERS")
    expected = json.loads(Path(saved).read_text(encoding="ascii")) if saved else answers()
    assert list(expected) == list(REGISTRY)
    wrong = {}
    for name, function in REGISTRY.items():
        got, due = flat(client.answer(server, name, *map(as_value2, function.example))), flat(expected[name])
        if function.volatile:
            got, due = got[:4], due[:4]
        if len(got) != len(due) or not all(map(same, got, due)):
            wrong[name] = [pair for pair in zip(got, due, strict=False) if not same(*pair)][:3]
    assert wrong == {}


def test_a_refusal_keeps_its_accents_and_gives_the_sheets_address(server):
    table = (("Name", "MTTF"), ("Vanne 泵", "très long"))
    assert client.answer(server, "RBD_MTTF", table, layouts="Été\t9\t4\t0\f") == "#sdfxl:2015"
    assert client.answer(server, "SDFXL_ERRORS")[1][0].startswith("Été!F11 (Vanne 泵, MTTF): 'très long'")


def test_the_fallback_module_gives_real_error_values(server):
    result = client.call_udf(server, "sdfxl.hosts.excel.udfs", "WEIBULL_MTBF", (-1.0, 2.0))
    default_property = result.Invoke(pythoncom.DISPID_VALUE, 0, pythoncom.DISPATCH_PROPERTYGET, True)
    assert default_property == COM_ERROR_BASE + 2015


def test_restart_gives_a_new_process(installed):
    dll, command = installed
    for generation in (" 1", " 2"):
        server = client.activate(dll, command + generation)
        assert client.answer(server, "SDFXL_ERRORS")[1][0] == "No errors"
        assert client.answer(server, "WEIBULL_MTBF", -1.0, 2.0) == "#sdfxl:2015"
        client.activate(dll, command + generation, client.KILL)


def test_a_server_that_does_not_start_ends_rather_than_keep_the_dll_waiting(installed):
    dll, command = installed
    hanging = (
        "import sys, time; from sdfxl.hosts.excel import start; start.START_SECONDS = 1; "
        "sys.addaudithook(lambda event, about: event == 'import' and time.sleep(600)); start.main()"
    )
    with pytest.raises(OSError, match="exited before"):
        client.activate(dll, command.replace("-m sdfxl.hosts.excel.start", f'-c "{hanging}"'))
