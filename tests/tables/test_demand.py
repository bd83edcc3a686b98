"""A demand and the capacities are in one unit, however it is spelt."""

import pytest

from sdfxl import InputError
from sdfxl.functions import SYSTEM_PRODUCTION
from tests.fresh.cases import evaluate


def table(header, capacity):
    return [["Name", "MTTF (h)", "MTTR (h)", header], ["G", "900", "100", capacity]]


@pytest.mark.parametrize(
    ("header", "capacity", "demand"),
    [
        ("Capacity (MW)", "2", "500 kW"),
        ("Capacity", "2 MW", "500 kW"),
        ("Débit m3/h", "2", "1 l/s"),
        ("Capacity (t/h)", "2", "1 t/j"),
        ("Capacity (%)", "100", "1 MW"),
    ],
)
def test_two_units_are_refused(header, capacity, demand):
    with pytest.raises(InputError, match="units are not converted"):
        SYSTEM_PRODUCTION(table(header, capacity), None, demand)


@pytest.mark.parametrize(
    ("header", "demand"),
    [
        ("Capacity (MW)", "1 MW"),
        ("Capacity (MW)", 1),
        ("Capacity", "1 MW"),
        ("Capacity (each)", "1 MW"),
        ("Capacity (m³/h)", "1 m3/hr"),
        ("Capacity (tph)", "1 t/h"),
    ],
)
def test_one_unit_is_read(header, demand):
    assert SYSTEM_PRODUCTION(table(header, "2"), None, demand)[1][1] == pytest.approx(0.9)


@pytest.mark.parametrize(
    "setting",
    [[["Hour", "Demand ({})"], ["1", "1"], ["2", "2"]], [["Demand ({})", "1"]], [["Demand", "1", "{}"]]],
)
def test_a_report_compares_the_unit_of_its_setting(setting):
    def reported(unit):
        rows = [*table("Capacity (MW)", "2"), [], *([cell.format(unit) for cell in row] for row in setting)]
        return evaluate('xlsx("Production availability")', {"T": rows})

    assert reported("MW") == pytest.approx(0.9)
    with pytest.raises((InputError, StopIteration)):
        reported("kW")
