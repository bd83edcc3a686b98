"""Every way of typing the same two pumps gives the same model."""

import pytest

from sdfxl import InputError
from sdfxl.laws import Exponential, Fixed
from sdfxl.model import Stock
from tests.tables.reading import system

HEADER = ["Name", "MTTF", "MTTR"]
A, B = ["A", 1000, 10], ["B", 2000, 20.5]
BLANK = [None, None, None]

SAME = {
    "French": [["Équipement", "MTBF", "Temps de réparation"], A, B],
    "case and underscores": [
        [" NAME ", "failure_rate", "REPAIR-RATE"],
        ["A", 1e-3, 0.1],
        ["B", 5e-4, 1 / 20.5],
    ],
    "Greek": [["Nom", "λ (h⁻¹)", "µ [1/h]"], ["A", 1e-3, 0.1], ["B", 5e-4, 1 / 20.5]],
    "twice over": [
        ["Nom", "Taux de défaillance λ (/h)", "MTTR en heures"],
        ["A", 1e-3, 10],
        ["B", 5e-4, 20.5],
    ],
    "line breaks": [["Name", "MTTF\n(h)", "MTTR_h"], A, B],
    "per million hours": [["Name", "Rate (1e-6/h)", "MTTR"], ["A", 1000, 10], ["B", 500, 20.5]],
    "per 10^6 h": [["Name", "λ (/10^6 h)", "MTTR"], ["A", 1000, 10], ["B", 500, 20.5]],
    "FIT": [["Name", "FIT", "MTTR (min)"], ["A", 1e6, 600], ["B", 5e5, 1230]],
    "rate in FIT": [["Name", "λ (FIT)", "MTTR"], ["A", 1e6, 10], ["B", "500 000 FIT", 20.5]],
    "per year": [["Name", "Rate (/an)", "MTTR (h)"], ["A", 8.76, 10], ["B", 4.38, 20.5]],
    "row of units": [HEADER, [None, "(h)", "min"], ["A", 1000, 600], ["B", 2000, 1230]],
    "comma settled by its neighbours": [HEADER, ["A", "1.000", "10"], ["B", "2.000", "20,5"]],
    "thousands settled by their neighbours": [HEADER, ["A", "1,000", "10"], ["B", "2,000", "20.5"]],
    "title and notes": [
        ["Pumps", None, None],
        BLANK,
        HEADER,
        A,
        BLANK,
        B,
        BLANK,
        ["Data from the supplier", None, None],
    ],
    "note straight below": [HEADER, A, B, ["Source: OREDA 2015", None, None], ["* estimated", None, None]],
    "note in two cells": [HEADER, A, B, BLANK, ["Source", "field returns", None]],
    "heading of notes": [HEADER, A, B, BLANK, ["Notes", None, None], ["Draft", None, None]],
    "total": [["Name", "Rate", "MTTR"], ["A", 1e-3, 10], ["B", 5e-4, 20.5], ["Total", 1.5e-3, None]],
    "repeated header": [HEADER, A, HEADER, B],
    "margins": [[None] * 5, [None, *HEADER, None], [None, *A, None], [None, *B, None]],
    "dashes": [[*HEADER, "Shape", "Spares"], [*A, "-", "—"], [*B, "–", " "]],
    "other columns": [[*HEADER, "Date", "Notes", "Site"], [*A, 45000, "x", 3], [*B, 45001, None, 4]],
    "own result": [[*HEADER, "Availability"], [*A, 0.99], [*B, "#NAME?"]],
    "agreeing twins": [[*HEADER, "Rate"], [*A, 1e-3], [*B, 5e-4]],
    "numbered spare rows": [["N°", *HEADER], [1, *A], [2, *B], [3, *BLANK]],
    "Id beside Name": [["Id", *HEADER], ["P-1", *A], ["P-2", *B]],
    "Dis": [["Name", "Law"], ["A", "Dis(0,001; 0,1)"], ["B", f"Dis(5e-4; {1 / 20.5})"]],
    "bare families": [
        ["Nom", "Loi", "λ", "Loi", "MTTR"],
        ["A", "exp", 1e-3, "EXP", 10],
        ["B", "Exponentielle", 5e-4, None, 20.5],
    ],
    "across the top": [["Composant", "A", "B"], ["MTTF", 1000, 2000], ["MTTR", 10, 20.5]],
    "across, under a title": [
        ["Pumps", None, None],
        BLANK,
        [None, "A", "B"],
        ["MUT :", 1000, 2000],
        ["MDT :", 10, 20.5],
    ],
    "two rows, name above": [
        ["Nom", "Panne", None, "Réparation", None],
        [None, "Loi", "λ", "Loi", "μ"],
        ["A", "EXP", 1e-3, "EXP", 0.1],
        ["B", "EXP", 5e-4, "EXP", 1 / 20.5],
    ],
    "two rows, name below": [
        [None, "Failure", "Repair"],
        ["Name", "Rate", "Rate"],
        ["A", 1e-3, 0.1],
        ["B", 5e-4, 1 / 20.5],
    ],
    "two rows, merges filled": [
        ["Nom", "Panne", "Panne", "Réparation"],
        ["Nom", "Loi", "MTTF", "MTTR"],
        ["A", "EXP", 1000, 10],
        ["B", "EXP", 2000, 20.5],
    ],
    "two rows, plain groups": [["Identification", "Reliability data", None], HEADER, A, B],
    "groups on one row": [
        ["Nom", "Panne: Loi", "Panne: λ", "Réparation: Loi", "Réparation: μ"],
        ["A", "EXP", 1e-3, "EXP", 0.1],
        ["B", "EXP", 5e-4, "EXP", 1 / 20.5],
    ],
}


@pytest.mark.parametrize("table", SAME.values(), ids=SAME)
def test_same_model_as_the_clean_table(table):
    rows = system(table).components
    assert [each.name for each in rows] == ["A", "B"]
    means = [mean for each in rows for mean in (each.life.mean, each.repair.mean)]
    assert means == pytest.approx([1000, 10, 2000, 20.5], rel=1e-12)
    assert all(each.count == 1 and each.stock is None and each.probability == 0 for each in rows)


def test_two_row_header_with_a_shared_stock():
    table = [
        ["N°", "Nom", "Panne", None, "Réparation", None, "Stock rechange", None, None, None],
        [None, None, "Loi", "λ", "Loi", "μ", "N°", "S", "Loi", "TAT"],
        [1, "A", "EXP", "1,E-03", "EXP", 0.1, 1, 2, "FIXE", 500],
        [2, "B", "EXP", "5,E-04", "EXP", 0.1, 1, "-", "-", "-"],
        [3, "C", "EXP", "5,E-04", "EXP", 0.1, 2, 0, "EXP", 50],
    ]
    model = system(table, "E1 + 2 + C")
    assert model.stocks == (Stock("1", 2, Fixed(500)), Stock("2", 0, Exponential(0.02)))
    assert [each.stock for each in model.components] == [0, 0, 1]


def test_rows_named_like_headers_are_still_rows():
    table = [["Name", "MTTF"], ["Beta", 1], ["Gamma", 2], ["Eta", 3], ["Source", 4], ["Mu", 5]]
    assert [each.life.mean for each in system(table).components] == [1, 2, 3, 4, 5]


def test_one_named_unit_is_kept_and_several_become_hours():
    days = system([["Name", "MTTF (days)", "MTTR"], ["A", 100, 2]])
    assert (days.unit, days.components[0].life.mean, days.components[0].repair.mean) == ("days", 100, 2)
    mixed = system([["Name", "MTTF (years)", "Repair law", "Test every"], ["A", 2, "FIXED(3 days)", 100]])
    (pump,) = mixed.components
    assert (mixed.unit, pump.life.mean, pump.repair, pump.test_every) == ("hours", 17520, Fixed(72), 100)


REFUSED = {
    "misspelt": ([["Name", "MTTF", "MTRR"], A], "MTRR.*did you mean 'MTTR'"),
    "misspelt, long": ([["Name", "MTTF", "Repiar rate"], A], "did you mean 'Repair rate'"),
    "misspelt, with a unit": ([["Name", "MTTF", "MTR (h)"], A], "MTR"),
    "misspelt group": ([["Name", "MTTF", "EF", "Data grop"], ["A", 1, 3, "G"]], "did you mean 'Data group'"),
    "misspelt name": ([["Nmae", "MTTF"], ["A", 1]], "did you mean 'Name'"),
    "known word inside": ([["Name", "MTTF", "Target MTTR"], A], "looks like MTTR"),
    "lost Greek letter": ([["Name", "MTTF", "?"], A], "lost a letter"),
    "unknown unit": ([["Name", "MTTF (fortnights)"], ["A", 1]], "not a known unit"),
    "units that do not convert": ([["Name", "MTTF (km)", "MTTR (h)"], A], "km cannot be converted"),
    "bare beta": ([["Name", "Rate", "Beta"], ["A", 1, 0.1]], "ambiguous"),
    "percent twice": ([["Name", "Availability (%)"], ["A", 0.99]], "could mean"),
    "comma either way": ([HEADER, ["A", "1,500", 10]], r"row 2 \(A\), column MTTF: '1,500' could mean"),
    "row left unfinished": ([HEADER, A, ["Spare pump", None, None]], "Spare pump.*no way to fail"),
    "text for a number": ([HEADER, A, BLANK, ["B", "tbd", None]], "'tbd' is not a number"),
    "no name": ([HEADER, A, [None, 5, 1]], "row 3.*no name"),
    "error value": ([HEADER, ["A", 1000, "#DIV/0!"]], "MTTR.*#DIV/0!"),
    "no header": ([A, B], "no header row"),
    "no names": ([["MTTF", "MTTR"], [1, 2]], "no Name column"),
    "no failure column": ([["Name", "MTTR"], ["A", 2]], "how units fail"),
    "no rows": ([HEADER], "no components"),
    "nothing": ([[None]], "empty"),
    "across, bad cell": ([[None, "A", "B"], ["MTTF", 1, -2]], r"column 3 \(B\), row MTTF"),
}


@pytest.mark.parametrize(("table", "message"), REFUSED.values(), ids=REFUSED)
def test_doubt_is_refused_with_its_cause(table, message):
    with pytest.raises(InputError, match=message):
        system(table)


def test_a_few_words_below_are_a_note_only_if_the_logic_does_not_need_them():
    table = [HEADER, A, B, ["Spare pump", None, None]]
    assert len(system(table, "A + B").components) == 2
    with pytest.raises(InputError, match="row 4: 'Spare pump' has no way to fail"):
        system(table, "A + Spare pump")
