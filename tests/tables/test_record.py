"""No filled cell escapes the record, the record is true, and the table as read gives the same answers."""

# ruff: noqa: E501

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdfxl import InputError
from sdfxl.tables.cells import as_range, is_blank
from sdfxl.tables.components.headers import read_header
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import read_flow
from sdfxl.tables.system import parse_and_check, read_table
from sdfxl.tables.understood import understood_table
from sdfxl.tables.vocabulary import words
from sdfxl.tables.votes import read_arrangement
from tests.tables.reading import grid, meaning, system
from tests.tables.test_trade import SAME

COLUMNS = {
    "Qty": [1, 2, 3], "MTTR (h)": [4, "2 days", None], "MLDT": [0, 12], "MDT (j)": [1, None], "Supplier": ["Acme", None],
    "Mass (kg)": [3, 40], "MTTR (note)": [5, "?"], "Include": [None, "yes", "no"], "Spares": [1, None], "Lead time": [700],
    "Configuration": [None, None, "3x50%", "2oo3"], "πQ": [1, 2.5], "Test every (months)": [None, 6], "Capacity": [50, "big"],
    "Availability": [0.99], "Tag": ["P-1", "V-7", "X"], "": [None, None, "see above"], "Level": [1, 1, 2], "Parent": [None, "A"],
    "Repair law": [None, "FIXED(3)"], "Failure mode": ["leak", "stop"], "CCF beta": [None, 0.1], "Setting": [None, "Runs"],
}  # fmt: skip
LINES = [
    "Pumps",
    "Note: estimated",
    "Total|1e-3",
    "MTBF|5000",
    "POWER SUPPLY",
    "",
    "|7",
    "Mission time|8760",
    "Logic|A+B",
]


def messy_table(rng):
    headers = [
        "Name",
        rng.choice(["λ", "λ (/h)", "FIT", "MTBF (years)"]),
        *rng.sample(list(COLUMNS), rng.randint(0, 5)),
    ]
    rows = [
        [name, rng.choice([1e-4, 3e-4, 7]), *(rng.choice(COLUMNS[each]) for each in headers[2:])]
        for name in "ABCD"
    ]
    rows.insert(0, headers)
    for line in rng.sample(LINES, rng.randint(0, 3)):
        rows.insert(rng.choice([0, len(rows), len(rows), rng.randrange(len(rows))]), grid(line)[0])
    cells = as_range(rows, "components")
    return as_range(list(cells.transposed()), "components") if rng.random() < 0.15 else cells


def readable_tables(count):
    rng = random.Random(12)
    for _ in range(count):
        cells, logic = messy_table(rng), rng.choice([None, None, "A * (B + C)"])
        parsed, findings = parse_and_check(cells, as_range(logic, "logic"))
        if parsed:
            yield cells, logic, parsed, findings


def test_every_filled_cell_is_read_or_set_aside():
    tables = list(readable_tables(400))
    assert len(tables) > 100
    for cells, logic, _, _ in tables:
        findings = Findings()  # which nothing closes
        read_table(cells, logic is not None, findings)
        assert list(findings.unaccounted(cells)) == [], cells


def test_a_cell_that_no_reader_claims_is_warned_of():
    cells, findings = as_range(grid("a|b / c|d"), "cells"), Findings()
    findings.note_read(cells.transposed(), [0])
    findings.close(cells)
    assert [each.message for each in findings.warnings] == ["'b' is not read", "'d' is not read"]


def test_a_column_that_is_set_aside_changes_nothing():
    tried = 0
    for cells, logic, parsed, findings in readable_tables(200):
        for _, rows, columns in (aside.block for aside in findings.asides if "column" in aside.message):
            changed = [list(row) for row in cells]
            for row, column in (
                (r, c) for r in rows for c in columns if isinstance(cells[r][c], int | float)
            ):
                changed[row][column], tried = 2 * cells[row][column], tried + 1
            with suppress(InputError):
                assert meaning(system(changed, logic)) == meaning(parsed.system), cells
    assert tried > 50


def test_the_table_as_read_reads_back_to_itself():
    for cells, logic, parsed, _ in readable_tables(400):
        table = understood_table(parsed)
        again, findings = parse_and_check(as_range(table, "components"), as_range(logic, "logic"))
        assert findings.errors == [], cells
        assert (meaning(again.system), again.system.unit) == (meaning(parsed.system), parsed.system.unit), (
            cells
        )
        assert [each.name for each in again.system.components] == [
            each.name for each in parsed.system.components
        ]


WORDS = sorted(
    {
        word
        for table in ("header words", "columns", "redundancy")
        for each in words(table).values()
        for word in each
    }
)
PIECES = [*"()[]/%+x-_.,:^ 0129", "N", "oo", "km", "/yr", "1e-6", "(note)", "²", "İ", "∞", "\n", "9" * 30]
TEXT = st.lists(st.sampled_from(PIECES) | st.sampled_from(WORDS) | st.text(max_size=2), max_size=6).map(
    "".join
)


@settings(max_examples=300)
@given(TEXT)
def test_any_header_or_cell_is_read_or_refused(text):
    assert read_header(text).text == text
    said = read_arrangement(text)
    assert said is None or said.style in ("series", "active", "passive")
    with suppress(InputError):
        assert read_flow(text)[0] > 0
    parsed, findings = parse_and_check(
        as_range([["Name", "Rate", text], ["A", 1, 2], [text, 1, text]], ""), as_range(None, "")
    )
    assert bool(parsed) != bool(findings.errors)


JUNK = [
    None,
    0,
    -1,
    1,
    2,
    1e308,
    5e-324,
    float("inf"),
    float("nan"),
    True,
    "x",
    "Total",
    "1.1",
    "  A",
    "2oo3",
    "A+B",
    "#N/A",
    "AND",
]


@pytest.mark.parametrize("seed", range(3))
def test_any_damaged_table_is_read_or_refused(seed):
    rng = random.Random(seed)
    for _, typed in SAME:
        cells = as_range(grid(typed), "components")
        for _ in range(rng.randint(1, 3)):
            rng.choice(cells)[rng.randrange(cells.width)] = rng.choice(
                [*JUNK, *(each for row in cells for each in row if not is_blank(each))]
            )
        parsed, findings = parse_and_check(cells, as_range(None, "logic"))
        assert bool(parsed) != bool(findings.errors)
        if parsed:
            assert meaning(system(understood_table(parsed))) == meaning(parsed.system), cells
