"""Habits of real workbooks that a careless reader would turn into a wrong number."""

import zipfile

import pytest

from sdfxl import InputError, LimitError
from sdfxl.functions import FT_PROB, LAW_FIT, MARKOV_UNAVAIL, RBD_UNAVAIL
from sdfxl.tables.study import read_study
from tests.tables.reading import grid

DOWN_A, DOWN_B = 10 / 1010, 20.5 / 2020.5
SERIES = 1 - (1 - DOWN_A) * (1 - DOWN_B)
UNITS = "Name|Q / A|0.1 / B|0.2 / C|0.3"
EVENTS = UNITS.replace("Name", "Event")
PAIR_THEN_C = 1 - (1 - 0.1 * 0.2) * 0.7


def down(found):
    return [
        (FT_PROB if each.fault_tree else RBD_UNAVAIL)(each.components, each.logic) for each in found.systems
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Name|MTBF|Unit|MTTR|Unit / A|1000|h|600|min / B|2000|h|20.5|h",
        "Nom|MTBF (h)|MTTR|Note|Unité MTTR / A|1000|600||min / B|2000|20.5||h",
        "Name|Rate||MTTR (h) / A|1e6|FIT|10 / B|4.38|/yr|20.5",
        "Name|MTBF|MTTR|Unit / A|1000|10|A / B|2000|20.5|B",
        "Paramètre|Unité|A|B / MTBF|h|1000|2000 / MTTR|min|600|1230",
        "Désignation|Temps moyen de bon fonctionnement|MTTR (1) / A|1000|10 / B|2000|20.5",
        "Item|Part|Rate|MRT|Indisponibilité / 1|A|1/1000|10|0.0099 / 2|B|1/2000 h|20.5|0.01",
        "Name|MTBF|MTTR|Repair cost|Last test (days) / A|1000|10|300|4 / B|2000|20.5|100|9",
        "Name|Rate|MTTR / A|1e-3|10 / Sous-total|1e-3 / B|5e-4|20.5 / Sous-total|5e-4 / TOTAL système|1.5e-3",
        "Name|MTBF|MTTR / A|1000|10 / B|2000|20.5 / Moyenne|1500|15.25",
        "Name|MTBF|MTTR / A|1000|10 / B|2000|20.5 / Système|666.67|13.5",
    ],
)
def test_units_in_columns_and_rows_of_totals(table, study):
    assert [RBD_UNAVAIL(grid(table)), *down(study(table))] == pytest.approx([SERIES] * 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Name|Shape|Scale|Location / A|2|1000|500", "Weibull location"),
        ("Name|MTBF|Number / A|1000|2 / B|1000|2", "ambiguous"),
        ("Name|MTBF|MTTR|Unit / A|1000|10|h / B|100|1|days", "which column these units are for"),
        ("Name|MTBF|Unit / A|1000|h / B|100|yaers", "'yaers' is not a known unit"),
    ],
)
def test_a_column_that_matters_is_never_passed_over(table, cause):
    with pytest.raises(InputError, match=cause):
        RBD_UNAVAIL(grid(table))


@pytest.mark.parametrize("logic", ["(A+B).C", "A.C + B.C", "S = (A+B)*C", "(A∪B)∩C"])
def test_logic_as_textbooks_write_it(logic):
    assert RBD_UNAVAIL(grid(UNITS), logic) == pytest.approx(PAIR_THEN_C)


def test_a_dot_between_digits_is_no_operator():
    with pytest.raises(InputError, match=r"no component '1\.2'"):
        RBD_UNAVAIL(grid("No|Name|Q / 1|A|0.1 / 2|B|0.2"), "1.2")


@pytest.mark.parametrize(
    "text",
    [
        f"{UNITS} /  / Logique : (A+B)*C",
        f"{UNITS} /  / Logic||(A+B)*C",
        f"Fonction de structure|(A+B)*C /  / {UNITS}",
        f'{UNITS} /  / |||=RBD_AVAIL(A1:B4,"(A+B)*C")',
        f'{UNITS} /  / |||=1-[1]!FT_PROB($A$1:$B$4,"A*B+C")',
        f"{UNITS} /  / |||=RBD_AVAIL(Sheet!A1:B4,F6,100)||(A+B)*C",
        f"{UNITS} /  / Name|Gate|Inputs||=RBD_AVAIL(A1:B4,A6:C8) / S|AND|R;C / R|OR|A;B",
        f"{UNITS} /  / De|Vers / E|A;B / A;B|C / C|S",
        f"{EVENTS} /  / Name|Gate|Inputs||=SYSTEM_CHECK(A1:B4,A6:C8) / S|OR|R;C / R|AND|A;B",
        f'{UNITS} /  / |||=SYSTEM_CHECK(A1:B4,"A*B+C") / |||=FT_PROB(A1:B4,"A*B+C")',
        f"{EVENTS} /  / Parent|Gate|Child / T|OR|G / T|OR|C / G|AND|A / G|AND|B",
        f"{EVENTS} /  / Name|Gate|Inputs / G|AND|A;B / T|OR|G / ||C; C; C; C; C; C; C",
        f"{EVENTS} /  / Name|Gate|Inputs / G|AND|A;B / T|OR|G /  / ||C /  / Mission time|5",
        "Event|Q / A|0.1 / B|0.2 / Mission|0.3 /  / Top event|A*B+Mission",
    ],
)
def test_logic_is_found_wherever_it_is(text, study):
    assert down(study(text)) == pytest.approx([PAIR_THEN_C])


@pytest.mark.parametrize("meaning", ['"(A+B)*C"', "Sheet!$E$1"])
def test_logic_in_a_defined_name(meaning, study):
    text = UNITS.replace("Q", "Q|||(A+B)*C")
    assert down(study(text, names={"Logique": meaning})) == pytest.approx([PAIR_THEN_C])


@pytest.mark.parametrize(
    "logic",
    ["Architecture|(A+B)*C", "R = A+B / S = R*C", "Bloc|Type|Contenu / R|Parallèle|A; B / S|Série|R; C"],
)
def test_logic_with_no_label_is_not_replaced_by_a_series(logic, study):
    for text in (f"{logic} /  / {UNITS}", f"{UNITS} /  / {logic}"):
        with pytest.raises(InputError, match=r"seems to be logic|not a number|no way to fail"):
            down(study(text))


def test_a_note_that_names_components_is_no_logic(study):
    text = f"A and B feed C / Note: A or B is new /  / {UNITS}"
    assert down(study(text)) == pytest.approx([1 - 0.9 * 0.8 * 0.7])


def test_merged_cells_hold_for_each_row_and_headings_for_none(study):
    text = "Name|MTBF|MTTR / Hydraulics / A|1000|10 / B|1000"
    assert down(study(text, merged=["A2:C2", "C3:C4"])) == pytest.approx([1 - (1 - DOWN_A) ** 2])


def test_number_formats_give_units_and_percentages(study):
    formats = {"B2": r"#,##0\ \h", "C2": '0" jours"'}
    assert down(study("Name|MTBF|MTTR / A|1000|1", formats=formats)) == pytest.approx([24 / 1024])
    assert down(study("Name|Q (%) / A|0.005", formats={"B2": "0.0%"})) == pytest.approx([0.005])


@pytest.mark.parametrize(
    "setting", ["Mission time|2|years", "Paramètre|Valeur|Unité / Durée de mission|2|ans"]
)
def test_a_unit_after_a_setting(setting, study):
    assert study(f"Name|MTTF (h) / A|1000 /  / {setting}").settings.mission_time("hours") == 17520


@pytest.mark.parametrize(
    "chain",
    [
        "State|Up|Down / Up||0.001 / Down|0.1",
        "État initial|État final|Taux|Unité / Up|Down|8.76|/an / Down|Up|0.1|/h",
        "From|To|Rate / Up|Down|1/1000 / Down|Up|1/10",
    ],
)
def test_chains(chain, study):
    (found,) = study(f"{chain} /  / Working states|Up").chains
    assert MARKOV_UNAVAIL(found.chain, found.up) == pytest.approx(DOWN_A)


@pytest.mark.parametrize(
    "data",
    [
        "Time|Unit / 100|h / 200|h / 25|days",
        "N°|TBF / 1|100 / 2|200 / 3|600 / Total|900 / Écart-type|264",
        "Serial|Hours|Status / a|100|F / b|200|S / c|300|F",
    ],
)
def test_life_data(data, study):
    (found,) = study(data).life_data
    assert {row[0]: row[1] for row in LAW_FIT("exponential", found.data)}["Mean"] == pytest.approx(300)


def test_survivors_named_only_in_a_comment_are_not_taken_for_failures():
    with pytest.raises(InputError, match="seems to matter"):
        LAW_FIT("exponential", grid("Time|Comment / 100|seal / 200|still running / 600"))


def test_a_stray_cell_far_down_an_ods_sheet_is_refused_before_it_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="999999"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="90"/>'
            '<table:table-cell office:value-type="float"/>',
        )
    with pytest.raises(LimitError, match="row 1,000,000 and column 91"):
        read_study(tmp_path / "a.ods")


def test_too_many_tables_on_a_sheet(study):
    with pytest.raises(LimitError, match="more than 300 tables"):
        study(" /  / ".join(["Name|Q / A|0.1"] * 301))
