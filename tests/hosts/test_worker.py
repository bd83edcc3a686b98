"""The worker, the extension's link to it and the reading of formulas, none of which needs LibreOffice."""

import sys
import textwrap
from pathlib import Path

import pytest

from sdfxl.errors import InputError
from sdfxl.functions import SDFXL_ERRORS
from sdfxl.functions.status import record_error
from sdfxl.hosts.libreoffice.build import settings
from sdfxl.hosts.libreoffice.extension.formulas import AmbiguousZero, Formula, Formulas, rebound
from sdfxl.hosts.libreoffice.extension.link import Block, Link
from sdfxl.hosts.programs import run_program

TABLE = ((1, 2), (3, 4))
UNRULY_WORKER = """
    from itertools import count
    from sdfxl.functions.registry import worksheet_function
    from sdfxl.hosts import session
    from sdfxl.hosts.libreoffice import worker

    calls = count(1)

    @worksheet_function("Test", example=())
    def STUCK():
        "Never lets go of the interpreter."
        import re
        re.match("(a*)*b", "a" * 100)

    @worksheet_function("Test", example=())
    def NOISY():
        "Prints."
        print("hello", flush=True)
        return float(next(calls))

    session.GRACE_SECONDS = 1
    worker.main()
"""


@pytest.fixture
def unruly(monkeypatch):
    monkeypatch.setenv("SDFXL_TIME_LIMIT", "0.1")
    link = Link([sys.executable, "-c", textwrap.dedent(UNRULY_WORKER)])
    yield link
    link.stop()


def test_the_watchdog_ends_a_stuck_worker_and_the_next_cell_is_answered(unruly):
    assert unruly.call("STUCK", []) == {"error": "#NUM!"}
    assert unruly.call("NOISY", []) == {"value": 1.0}
    assert unruly.call("STUCK", []) == {"error": "#NUM!"}
    assert unruly.call("NOISY", []) == {"value": 2.0}, "the rest of the recalculation spares the new worker"
    message, function, *_ = unruly.call("SDFXL_ERRORS", [])["value"][1]
    assert function == "STUCK" and "sdfxl calc" in message


def test_libreoffices_python_settings_do_not_reach_the_worker_and_a_bad_limit_is_explained(
    monkeypatch, tmp_path
):
    (tmp_path / "json.py").write_text("raise SystemExit", encoding="ascii")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    monkeypatch.setenv("SDFXL_TIME_LIMIT", "soon")
    link = Link(settings(Path(sys.executable))["command"])
    assert link.call("WEIBULL_MTBF", [0.5, 1]) == {"error": "#VALUE!"}
    assert "'soon' is not a number of seconds" in link.call("SDFXL_ERRORS", [])["value"][1][0]
    link.stop()


def test_a_table_is_sent_once_and_readings_that_differ_are_refused():
    link = Link(settings(Path(sys.executable))["command"])
    times = Block(((0.0,), (-1.0,)), "Étude 1\t9\t5\t0")
    for _ in range(2):
        assert link.call("WEIBULL_R", [times, 1, 1]) == {"error": "#VALUE!"}
    assert link._packed(times).keys() == {"slot"}
    assert link.call("SDFXL_ERRORS", [])["value"][1][0].startswith("'Étude 1'!F11:")
    assert link.call("WEIBULL_MTBF", [0.5, 1], ["0,5", 1]) == {"value": 2}
    assert link.call("WEIBULL_MTBF", [0.5, 1], [1, 1]) == {"error": "#VALUE!"}
    link.stop()


def test_a_childs_output_is_read_in_utf_8_or_in_the_code_page(monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    for encoding in ("utf-8", "cp1252"):
        script = f"import sys; sys.stdout.buffer.write('Zo\\xe9'.encode('{encoding}'))"
        assert run_program([sys.executable, "-c", script]) == "Zoé"


def test_a_program_that_does_not_end_is_given_up():
    with pytest.raises(InputError, match="no answer in 1 s"):
        run_program([sys.executable, "-c", "import time; time.sleep(600)"], 1)


def test_a_long_message_is_listed_whole_in_rows_that_excel_takes():
    message = " ".join(f"word{n}" for n in range(80))
    record_error("LAW", "", message)
    lines = [row[0] for row in SDFXL_ERRORS()[1:4]]
    assert " ".join(lines) == message and max(map(len, lines)) <= 255


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["=F(A1:B2;;C1)"], None),
        (["=F(A1:B2;0;C1)"], 0),
        (["=F(A1:B2;D1;C1)", "=G(A1:B2;;C1)", "=XF(A1:B2;;C1)", "=F(A1:B2;)"], 0),
        (["{=SUM(1;f({1;2|3;4}; ;IF(A1:B2;;2)))}"], None),
        (["=F($'a;;(b'.A1:B2;D1;C1)&\"F(1;;2)\""], 0),
        (
            [
                "=F(A1:B2;;C1)",
                "=F(A1:B2;5;C1)",
                "=F(A1:B2;D1;8)",
                '=F(A1:B2;D1;"x")',
                "=F(;D1;C1)",
                "=F(A1:B2;$Data.D1:D9;C1)",
            ],
            None,
        ),
    ],
)
def test_a_zero_is_skipped_only_if_the_formulas_that_fit_skip_it(formulas, expected):
    assert Formulas(map(Formula, formulas)).with_blanks("F", [TABLE, 0, 7], [1]) == [TABLE, expected, 7]


@pytest.mark.parametrize(
    "formulas", [[], ["=F(A1:B2;;C1)", "=F(A1:B2;D1;C1)"], ["=F(A1:B2;;7)-F(A1:B2;0;7)"]]
)
def test_a_zero_that_may_be_either_is_refused_with_the_remedy(formulas):
    with pytest.raises(AmbiguousZero, match='write ""'):
        Formulas(map(Formula, formulas)).with_blanks("F", [TABLE, 0, 7], [1])


@pytest.mark.parametrize(
    ("saved", "bare"),
    [
        ("=[2]!law_r($'x'.A1;'c:\\sdfxl.xlam'!_xludf.law_r(1))", "=LAW_R($'x'.A1;LAW_R(1))"),
        ("=\"[1]!law_r(\"&[1]!other(1)&'c:\\more.xlam'!law_r(1)", None),
    ],
)
def test_only_our_calls_are_rebound(saved, bare):
    assert rebound(saved, {"LAW_R"}) == (bare or saved)
