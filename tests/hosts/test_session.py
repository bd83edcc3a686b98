"""The time limits of a live spreadsheet, on a clock that only the functions move."""

import math
from dataclasses import replace

import pytest

from sdfxl.functions import REGISTRY, SDFXL_ERRORS
from sdfxl.hosts.dispatch import LIMIT_ERROR, VALUE_ERROR
from sdfxl.hosts.layout import laid_out
from sdfxl.hosts.session import Session
from sdfxl.limits import check_time


class Clock:
    now = 1000.0

    def monotonic(self):
        return self.now

    def work(self, seconds, *_):
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            check_time()
        return seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.delenv("SDFXL_TIME_LIMIT", raising=False)
    for module in ("sdfxl.limits", "sdfxl.hosts.session"):
        monkeypatch.setattr(f"{module}.time", clock)
    monkeypatch.setitem(REGISTRY, "WORK", replace(REGISTRY["WEIBULL_MTBF"], call=clock.work))
    return clock


def test_a_question_that_ran_out_of_time_is_not_tried_again_until_a_restart(clock):
    session, start = Session(), clock.now
    for cell in range(100):
        assert session.answer("WORK", [500, [["a", "table"]]], f"A{cell}") == LIMIT_ERROR
        clock.now += 10
    assert clock.now - start == pytest.approx(60 + 1000, abs=1)
    [message, _, cells, _] = SDFXL_ERRORS()[1]
    assert "gave up after 60 s" in message and cells.startswith("A99 (+")
    assert [row[0] for row in SDFXL_ERRORS()].count(message) == 1
    Session().answer("WORK", [500, [["a", "table"]]])
    assert clock.now - start == pytest.approx(120 + 1000, abs=1)


def test_a_recalculation_has_one_budget_which_spares_quick_cells(clock):
    session, start = Session(), clock.now
    assert [session.answer("WORK", [500, cell]) for cell in range(100)] == [LIMIT_ERROR] * 100
    assert clock.now - start < 120 + 100 * 0.45
    assert session.answer("WORK", [0.2]) == 0.2 and session.answer("WORK", [5]) == LIMIT_ERROR
    assert "the recalculation has used its 120 s" in SDFXL_ERRORS()[1][0]
    clock.now += 3
    assert session.answer("WORK", [5]) == 5


def test_a_preview_is_brief_and_is_neither_listed_nor_remembered(clock):
    session, start, listed = Session(), clock.now, SDFXL_ERRORS()
    assert session.answer("WORK", [5], preview=True) == LIMIT_ERROR
    assert clock.now - start < 1 and SDFXL_ERRORS() == listed and session.answer("WORK", [5]) == 5


@pytest.mark.parametrize(
    ("time", "rate", "expected"),
    [("days", "/day", math.exp(-1)), ("days", "", math.exp(-1)), ("days", "/h", None), ("", "FIT", None)],
)
def test_units_that_only_formats_give_are_left_out_where_none_is_needed_and_they_agree(time, rate, expected):
    def cell(value, unit):
        return laid_out([[value]], f'S\t0\t0\t0\nformat\t0\t0\t0\t0\t0.00" {unit}"')

    answer = Session().answer("WEIBULL_R", [cell(100.0, time), cell(0.01, rate), 2])
    assert answer == (pytest.approx(expected) if expected else VALUE_ERROR)


def test_no_limit_means_no_budget(clock, monkeypatch):
    monkeypatch.setenv("SDFXL_TIME_LIMIT", "0")
    session = Session()
    assert [session.answer("WORK", [500, cell]) for cell in range(3)] == [500] * 3
