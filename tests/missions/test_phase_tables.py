"""Tables of phases as people lay them out."""

import math

import pytest

from sdfxl import InputError
from sdfxl.functions import SYSTEM_MISSION

UNITS = [["Name", "MTTF (h)"], ["A", 1000], ["B", 2000], ["C", 5000]]
HEADER = ["Phase", "Duration", "Logic"]
PHASES = [HEADER, ["Up", 10, "A * B"], ["Cruise", 100, "A"]]
RELIABILITY = math.exp(-110 / 1000 - 10 / 2000)


@pytest.mark.parametrize(
    "name", ["Total", "TOTAL mission", "Durée totale", "Sous-total", "Total (days)", "Σ"]
)
@pytest.mark.parametrize("position", [1, 2, 3])
def test_a_total_is_no_phase(name, position):
    result = SYSTEM_MISSION(UNITS, [*PHASES[:position], [name, 110, None], *PHASES[position:]])
    assert [row[0] for row in result[1:]] == ["Up", "Cruise"]
    assert result[-1][-1] == pytest.approx(RELIABILITY)


@pytest.mark.parametrize(
    "name", ["Mission", "Whole mission", "Durée de la mission", "Total ascent", "Reliability target"]
)
def test_what_may_be_a_total_is_refused(name):
    with pytest.raises(InputError, match=r"row 4.*may be a total"):
        SYSTEM_MISSION(UNITS, [*PHASES, [name, 110, None]])


@pytest.mark.parametrize(
    "row",
    [
        ["Total eclipse", 100, None],
        ["Mission", 7, None],
        ["Return", 110, None],
        ["Total", 110, "C"],
        ["Downtime", 8, "-"],
        ["Target", 2, None],
    ],
)
def test_a_phase_that_only_looks_like_a_total_counts(row):
    assert SYSTEM_MISSION(UNITS, [*PHASES, row])[-1][:2] == [row[0], 110 + row[1]]


@pytest.mark.parametrize("title", ["Durations in minutes", "Profil de mission (durées en jours)"])
def test_durations_are_not_read_against_a_title(title):
    with pytest.raises(InputError, match="names a unit"):
        SYSTEM_MISSION(UNITS, [[title, None, None], *PHASES])


@pytest.mark.parametrize("title", ["Durations in hours", "Mission duration: 5 days", "Rates in FIT"])
def test_a_title_that_changes_nothing_is_accepted(title):
    assert SYSTEM_MISSION(UNITS, [[title, None, None], *PHASES])[-1][-1] == pytest.approx(RELIABILITY)


@pytest.mark.parametrize(
    ("headers", "words"), [(["Duration (%)", "Stress"], "not a time"), (["Duration", "Stress A"], "Stress A")]
)
def test_a_header_is_read_whole(headers, words):
    with pytest.raises(InputError, match=words):
        SYSTEM_MISSION(UNITS, [["Phase", *headers], ["Up", 10, 2]])


@pytest.mark.parametrize("minutes", [1.5, 1.125, 123.456, 1500, 1e-7, 1e22])
def test_the_unit_of_the_header_applies_to_any_number(minutes):
    phases = [["Phase", "Durée (min)"], ["Up", minutes]]
    assert SYSTEM_MISSION(UNITS, phases)[1][1] == pytest.approx(minutes / 60, rel=1e-14, abs=0)


def test_an_item_passes_its_stress_to_its_modes():
    modes = [["Name", "Failure mode", "Rate"], ["V", "open", 1e-3], ["V", "shut", 2e-3], ["W", "leak", 1e-3]]
    result = SYSTEM_MISSION(modes, [["Phase", "Duration", "V"], ["Up", 10, 2]])
    assert result[1][-1] == pytest.approx(math.exp(-10 * (2 * 3e-3 + 1e-3)))


def test_a_lone_phase_may_be_called_total():
    assert SYSTEM_MISSION(UNITS, [HEADER, ["Total", 10, None]])[1][-1] == pytest.approx(math.exp(-0.017))
