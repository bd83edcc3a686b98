"""Changing cells of a table that was read."""

import pytest

from sdfxl.tables.cells import as_range
from sdfxl.tables.editing import EditableSystem
from sdfxl.tables.system import check_system
from tests.tables.reading import grid, system

PLANT = (
    "Name|MTTF|Repair law|Repair shape|Repair scale|CCF group|CCF beta|Stock|Spares|Off when / "
    "A|1000|WEIBULL|2|10|G|0.1|S|2| / B|1000|WEIBULL|2|10|G||S||A / C|500|WEIBULL|2|5||||1| / D|800||||||||"
)


def changed(text, name, column, value):
    table = EditableSystem(as_range(grid(text), "components"), as_range(None, "logic"))
    return table.system, table.with_cells([(table.target(table.row(name), column), value)])


@pytest.mark.parametrize(
    ("name", "column", "value", "typed", "retyped"),
    [
        ("A", "Repair scale", 20, "|2|10|", "|2|20|"),
        ("B", "MTTF", 2000, "|1000|", "|2000|"),
        ("B", "Spares", 5, "|S|2|", "|S|5|"),
        ("A", "Spares", "unlimited", "|S|2|", "|S||"),
        ("A", "CCF beta", 0, "|0.1|", "|0|"),
        ("D", "MTTF", 9, "|800|", "|9|"),
    ],
)
def test_a_change_gives_what_retyping_gives(name, column, value, typed, retyped):
    _, after = changed(PLANT, name, column, value)
    meant = system(grid(PLANT.replace(typed, retyped)))
    assert (after.stocks, after.common_causes) == (meant.stocks, meant.common_causes)
    for got, wanted in zip(after.components, meant.components, strict=True):
        assert vars(got) | {"off_when": 0, "source": 0} == vars(wanted) | {"off_when": 0, "source": 0}
        assert bool(got.off_when) == bool(wanted.off_when)


def test_only_the_changed_rows_are_built_again():
    before, after = changed(PLANT, "B", "MTTF", 2000)
    assert after.logic is before.logic
    assert after.components[1].off_when is before.components[1].off_when
    assert [a is b for a, b in zip(after.components, before.components, strict=True)] == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("value", "meant"), [("passive", (2, 3, True)), ("series", (3, 3, False)), ("1 of 2", (1, 2, False))]
)
@pytest.mark.parametrize("typed", ["Redundancy / P|100|active 2oo3", "Needed|Count / P|100|2|3"])
def test_a_new_redundancy_keeps_what_it_does_not_say(typed, value, meant):
    (row,) = changed(f"Name|MTTF|{typed}", "P", "Redundancy", value)[1].components
    assert (row.needed, row.count, row.passive) == meant


@pytest.mark.parametrize("vote", ["2oo3", "2 of 3", "2 sur 3"])
def test_a_vote_is_never_passed_over(vote):
    (row,) = system(grid(f"Name|MTTF|Zork / P|9|{vote}")).components
    assert (row.needed, row.count) == (2, 3)


def test_a_common_cause_among_standbys_is_explained():
    _, findings = check_system(as_range(grid(PLANT), ""), as_range(None, ""))
    assert any("while its units are dormant" in each.message for each in findings.warnings)


def test_a_new_count_keeps_the_share_of_each_unit():
    (row,) = changed("Name|MTTF|Redundancy / P|100|3x50%", "P", "Count", 4)[1].components
    assert (row.needed, row.count, row.share) == (2, 4, 0.5)


def test_a_capacity_with_a_unit_can_be_given_to_a_table_that_has_none():
    assert changed("Name|MTTF / P|100", "P", "Capacity", "5 kW")[1].components[0].capacity == 5
