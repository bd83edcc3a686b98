"""Shares of downtime against closed forms. The slow simulator checks the rule itself."""

import pytest

from sdfxl.errors import InputError
from sdfxl.functions import MC_SUMMARY
from sdfxl.functions.cache import clear_models
from sdfxl.functions.simulation import MC_DOWNTIME
from tests.simulation.tables import PLANT, PLANT_LOGIC, by_name, table


def shares(rows, logic=None, t=1e5):
    return by_name(MC_DOWNTIME(rows, logic, t, 500))


def test_an_outage_is_hidden_then_waits_for_its_spare_then_is_repaired():
    row = {"Name": "A", "MTTF": 5000, "MTTR": 10, "Spares": 0, "TAT": 40, "Test_every": 100}
    total = shares(table(row))["Total"]
    expected = {
        "Name": "Total",
        "Share": 1,
        "Repair": 0.1,
        "Spare": 0.4,
        "Crew": 0,
        "Hidden": 0.5,
        "Other": 0,
    }
    assert total == pytest.approx(expected, abs=0.01)


def test_a_pair_on_one_repairer_waits_for_half_of_its_downtime():
    pair = shares(table({"Name": "A", "MTTF": 100, "MTTR": 10, "Redundancy": "1oo2", "Crew_size": 1}))["A"]
    assert (pair["Repair"], pair["Crew"]) == pytest.approx((0.5, 0.5))


def test_a_row_behind_a_working_block_takes_no_share():
    rows = table(
        {"Name": "Weak", "MTTF": 10, "MTTR": 10},
        {"Name": "Sure", "Probability": 0},
        {"Name": "Supply", "MTTF": 100, "MTTR": 1},
    )
    result = shares(rows, "(Weak + Sure) * Supply", 1000)
    assert list(result) == ["Supply", "Weak", "Sure", "Total"]
    assert result["Supply"]["Share"] == pytest.approx(1)


def test_common_cause_has_its_own_row():
    row = {"Name": "A", "MTTF": 1000, "MTTR": 1, "Redundancy": "1oo3", "CCF_group": "G", "CCF_beta": 0.2}
    assert shares(table(row))["CCF G"]["Share"] == pytest.approx(1, abs=1e-3)


def test_downtime_with_no_row_down_is_put_down_to_the_logic():
    result = shares(table({"Name": "A", "MTTF": 10, "MTTR": 10}), "NOT(A)", 100)
    assert (result["The logic alone"]["Other"], result["A"]["Share"]) == (1, 0)


def test_a_system_that_was_never_down_is_refused():
    with pytest.raises(InputError, match="never down in 500 histories"):
        shares(table({"Name": "A", "MTTF": 1e15}), t=1)


def test_watching_the_causes_changes_no_history():
    clear_models()
    alone = MC_SUMMARY(PLANT, PLANT_LOGIC, 900, 500)
    clear_models()
    MC_DOWNTIME(PLANT, PLANT_LOGIC, 900, 500)
    assert MC_SUMMARY(PLANT, PLANT_LOGIC, 900, 500) == alone
