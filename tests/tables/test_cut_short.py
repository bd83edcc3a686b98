"""A table of a file that ends before its cells do is never cut short in silence."""

import pytest


@pytest.mark.parametrize("names", ["Name", "Truc"])
def test_rows_that_are_left_out_are_named_once(study, names):
    found = study(f"{names}|MTTF|MTTR / A|1000|5 / B|2000|5 /  / C|high|slow / D|3000|5")
    assert len(found.systems[0].components) == 3
    assert [(note.place[-5:], note.message[:21]) for note in found.notes] == [
        ("row 5", "the rows from here on")
    ]


def test_columns_that_are_left_out_of_a_table_typed_across_are_named(study):
    found = study("Name|A|B||C|D / MTTF|1000|2000||high|3000 / MTTR|5|5||slow|5")
    assert found.systems[0].components.width == 3
    assert [(note.place[-7:], note.message[:17]) for note in found.notes] == [
        ("cell C1", "the columns after")
    ]
