"""What stands around a table of phases in a workbook."""

import pytest

from sdfxl import InputError
from sdfxl.workbook.report.analysis import Request, analyse
from tests.missions.test_phase_tables import HEADER, PHASES, RELIABILITY, UNITS
from tests.report.studies import settings, workbook


@pytest.fixture
def report(tmp_path):
    return lambda *tables: analyse(Request(workbook(tmp_path / "study.xlsx", Model=[UNITS], Flight=tables)))


@pytest.mark.parametrize(
    "tables", [[[["Durations in minutes"], *PHASES]], [PHASES, settings(Time_unit="days")]]
)
def test_durations_are_not_read_against_a_title_or_a_setting(report, tables):
    with pytest.raises(InputError, match="names a unit"):
        report(*tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ([PHASES, [HEADER, ["Abort", 5, "C"]]], "second table of phases"),
        ([[row[:2] for row in PHASES], settings(Logic="A + B + C")], "every phase needs all rows"),
        ([PHASES, settings(Mission_time=50)], "all rows are taken in series"),
    ],
)
def test_what_is_not_used_as_one_might_think_is_said(report, tables, words):
    assert any(words in each.message for each in report(*tables).warnings)


def test_a_time_unit_serves_tables_that_name_none(tmp_path):
    tables = [[["Name", "MTTF"], *UNITS[1:]], PHASES, settings(Time_unit="days")]
    results = analyse(Request(workbook(tmp_path / "study.xlsx", Model=tables)))
    assert results.answer[0].value == pytest.approx(RELIABILITY)
