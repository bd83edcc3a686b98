"""The structural checks find faults that are planted in a sound workbook."""

import re

import pytest

from tests.headless.books import SHEET, parts_of, zipped
from tests.workbook_checks import faults

BOOK = "xl/workbook.xml"
DRAWING = "xl/drawings/drawing1.xml"


@pytest.mark.parametrize(
    ("part", "pattern", "replacement", "fault"),
    [
        (SHEET, "</sheetData>", "", "not XML"),
        (SHEET, r' s="\d+"', ' s="9999"', "unknown style"),
        (SHEET, '<c r="A2"', '<c r="A9"', "out of order"),
        (SHEET, "</f><v>[^<]*</v>", "</f>", "no stored value"),
        (SHEET, "</f><v>[^<]*</v>", "</f><v>nan</v>", "not a number"),
        (SHEET, ' t="str"><f>', ' t="e"><f>', "the error"),
        (SHEET, "components,logic", "components,,logic", "skipped argument"),
        (SHEET, "<f>", "<f>(", "malformed"),
        (SHEET, '<mergeCell ref="[^"]*"', '<mergeCell ref="A1:C9"', "overlap"),
        (SHEET, "<pageMargins", "<cols/><pageMargins", "elements out of order"),
        (SHEET, ':id="rId1"', ':id="rId77"', "unknown relation"),
        (BOOK, 'name="Standby"', 'name="Stand/by"', "bad sheet name"),
        (BOOK, 'name="mission"', 'name="AB12"', "bad defined name"),
        (BOOK, "'Standby'!", "'Gone'!", "no sheet Gone"),
        ("[Content_Types].xml", "/xl/styles.xml", "/xl/other.xml", "absent"),
        (DRAWING, r"<row>\d+", "<row>8", "covers"),
        (DRAWING, r"(<to>.*?<row>)\d+", r"\g<1>200", "pictures overlap"),
        ("xl/charts/chart1.xml", '<delete val="0"', '<delete val="1"', "would hide"),
        ("xl/charts/chart1.xml", "<numCache>.*?</numCache>", "", "holds no value"),
    ],
)
def test_a_planted_fault_is_found(part, pattern, replacement, fault, repository):
    parts = parts_of((repository / "workbooks/motorisation.xlsx").read_bytes())
    parts[part] = re.sub(pattern, replacement, parts[part].decode("utf-8"), count=1).encode("utf-8")
    assert any(fault in found for found in faults(zipped(parts)))
