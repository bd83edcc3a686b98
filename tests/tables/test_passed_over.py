"""Cells that change the result are read or refused, never passed over; harmless ones stop nothing."""

import pytest

from sdfxl import InputError
from sdfxl.functions import FT_PROB, LAW_FIT, MARKOV_AVAIL, RBD_AVAIL, RBD_MTTF, RBD_UNAVAIL
from sdfxl.tables.system import check_system
from tests.tables.reading import grid

PUMP = "Name|MTTF (h)|MTTR (h) / A|1000|10"
UNITS = grid("No|Name|Q / 1|A|0.1 / 2|B|0.2 / 3|C|0.3")
CHAIN = "From|To|Rate / OK|D|1 / D|KO|1 / KO|OK|2"  # in the long run 0.4, 0.4 and 0.2


@pytest.mark.parametrize(
    "table",
    [
        "Name|MTBF constructeur|Temps de remise en état / A|1000|10",
        "Name|λ unitaire|λ total|Estimated MTTR / A|1e-3|1e-3|10",
        "Name|MTBF constructeur|MTBF|MTTR / A|5000|1000|10",
        "Name|MTBF|MTTR|Unit rate / A|1000|10|250",
        "Name|FPMH|MTTR (h) / A|1000|10",
        "Name|Pannes/an|MTTR (h) / A|8.76|10",
        "Tag|Equipment|MTBF|MTTR / A|Pump|1000|10",
        "Repère|Désignation|MTBF|MTTR / P-1|A|1000|10",
        "Référence|Désignation|MTBF|MTTR / |A|1000|10 / X|B|1|1",
        "|Unit|A / MTBF|h|1000 / MTTR|min|600",
        "Name|Qty|MTBF|MTTR|Required SIL|Temp min|Qty in stock / A|1|1000|10|2|5|3",
        "All times in hours / Name|MTBF|MTTR / A|1000|10",
        "Durées en jours / Name|MTBF|MTTR / A|1000|10",
        "Pumps run 8000 h per year / Name|MTBF (h)|MTTR / A|1000|10",
        "Reliability in an engine room (10 years) / Name|MTBF (h)|MTTR / A|1000|10",
        "Name|MTBF (h)|MTTR (min) / A|1000|600 / Note: MTTR in minutes",
    ],
)
def test_ordinary_tables_are_read(table, study):
    (found,) = study(table).systems
    assert [RBD_UNAVAIL(grid(table), "A"), RBD_UNAVAIL(found.components, "A")] == pytest.approx([1 / 101] * 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Taux en FIT / Name|λ|MTTR / A|1e6|10", "'λ' has none"),
        ("Failure rates per year / Name|Rate|MTTR / A|2|10", "'Rate' has none"),
        ("Name|MTBF|MTTR / A|1000|600 / Note: MTTR in minutes", "'MTTR' has none"),
        ("MTTR in hours / Name|MTBF (years)|MTTR / A|1|10", "'MTTR' has none"),
        ("|h|min / Name|MTBF|MTTR / A|1000|600", "names a unit"),
        ("|Fiabilité (années)|Maintenabilité (h) / Name|MTBF|MTTR / A|1|10", "names a unit"),
        ("Unité de temps|jours /  / Name|MTBF|MTTR (h) / A|1000|240", "'MTBF' has none"),
        ("Name|MTBF|MTTR (min) / A|1000|10:30", "minutes and seconds"),
        ("Name|Rate|Périodicité / A|1e-6|8760", "looks like Test every or Replace every"),
    ],
)
def test_what_would_be_misread_is_refused(table, cause, study):
    with pytest.raises(InputError, match=cause):
        RBD_UNAVAIL(grid(table))
    with pytest.raises(InputError, match=cause):
        RBD_UNAVAIL(study(table).systems[0].components)


@pytest.mark.parametrize("total", ["λ total", "MTBF du système", "Σ", "Global", "Résultat"])
def test_a_last_row_for_the_whole_system_is_not_a_component(total):
    assert RBD_MTTF(grid(f"Rep|Name|Rate / 1|A|1e-3 / 2|B|3e-3 / |{total}|4e-3")) == pytest.approx(250)


def test_stray_values_and_columns_are_pointed_out(study):
    (found,) = study(f"{PUMP} /  / Seuil|0.99").systems
    _, findings = check_system(found.components, found.logic)
    assert "stands apart" in findings.warnings[0].message
    (note,) = study("Name|MTTF||||MTTR / A|1000||||10").notes
    assert "not in a component table" in note.message


def test_a_format_that_shows_thousands_does_not_scale_the_number(study):
    (found,) = study(PUMP, formats={"B2": '0," kh"'}).systems
    assert RBD_MTTF(found.components) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("logic", "cause"),
    [
        ("KOFN(2;3;A;B;C)", "with no n"),
        ("KOFN(2;3;1;2;3)", "with no n"),
        ("Name|Gate|Inputs / T|OR|A, B et C", "may be a list"),
        ("Name|Gate|Inputs / T|AND|A + B", "may be a list"),
        ("Name|Gate|Input 1|Autre entrée / T|OR|A|B", "'Autre entrée' would not be read"),
        ("From|To / IN|A|B / A|OUT / B|OUT", "its own row"),
        ("From|To|Sens / IN|A / B|A|double / B|OUT", "Both ways"),
    ],
)
def test_doubtful_logic_is_refused(logic, cause):
    with pytest.raises(InputError, match=cause):
        RBD_AVAIL(UNITS, grid(logic))


@pytest.mark.parametrize(
    "gates",
    [
        "Name|Gate|Inputs / T|OR|C; A*B",
        "Name|Gate|Inputs / T|OR|C; (A et B)",
        "Name|Gate|Inputs|Used by / T|OR|G ou C / G|AND|A et B|T",
        "ID|Description|Gate type|Inputs / T|top|OR|G;C / G|both|AND|A;B",
    ],
)
def test_plain_gates_are_read(gates):
    assert FT_PROB(UNITS, grid(gates)) == pytest.approx(1 - 0.98 * 0.7)


@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        ("From|To|λ|μ / OK|KO|1|9", "'μ' would not be read"),
        ("From|To|Rate|Count / OK|KO|1|2 / KO|OK|9|1", "'Count' would not be read"),
        ("From|To|Rate|Mean time / OK|KO|1 / KO|OK||9", "'Mean time' would not be read"),
        ("To \\ From|OK|KO / OK||9 / KO|1|", "transposed"),
    ],
)
def test_doubtful_chains_are_refused(chain, cause):
    with pytest.raises(InputError, match=cause):
        MARKOV_AVAIL(grid(chain), "OK")


def test_a_percent_sign_in_a_header_counts():
    assert MARKOV_AVAIL(grid(CHAIN), grid("State|Capacity (%) / OK|100 / D|50")) == pytest.approx(0.6)
    jumps = [grid(f"From|To|Probability{rest}") for rest in (" (%) / D|OK|90", " / D|OK|0.9")]
    typed, plain = (MARKOV_AVAIL(grid(CHAIN), "OK", 1.1, None, 1, each) for each in jumps)
    assert typed == plain
    with pytest.raises(InputError, match="could mean"):
        MARKOV_AVAIL(grid(CHAIN), grid("State|Capacity (%) / OK|1 / D|0.5"))


@pytest.mark.parametrize(
    "up", ["Up states|OK|D|the two that work", "Up states / OK / D", "Up states|OK / |D"]
)
def test_up_states_may_fill_several_cells(up, study):
    (found,) = study(f"{CHAIN} /  / {up}").chains
    assert MARKOV_AVAIL(found.chain, found.up) == pytest.approx(0.8)


def test_one_table_gives_up_and_initial_states(study):
    (found,) = study(f"{CHAIN} /  / State|Up|Initial / OK|1|0 / D|1|0 / KO|0|1").chains
    assert MARKOV_AVAIL(found.chain, found.up, 0, found.initial) == 0


def test_a_period_may_stand_alone(study):
    assert study(f"Période|24 /  / {CHAIN} /  / From|To / D|OK").chains[0].period == [[24]]


@pytest.mark.parametrize(
    "settings",
    ["Setting|Unit|Value / Mission time|years|2", "Setting|Value|Note|Unit / Mission duration|2|x|a"],
)
def test_a_column_of_units_counts_wherever_it_is(settings, study):
    assert study(f"{PUMP} /  / {settings}").settings.mission_time("hours") == 17520


@pytest.mark.parametrize("header", ["", "Setting|Value / "])
@pytest.mark.parametrize("letter", ["a", "(y)", "W"])
def test_a_doubtful_letter_after_a_time_is_refused(header, letter, study):
    with pytest.raises(InputError, match="write its unit in full"):
        study(f"{PUMP} /  / {header}Mission time|2|{letter}").settings.mission_time("hours")
    assert study(f"{PUMP} /  / {header}Mission time|2 days|{letter}").settings.mission_time("hours") == 48


@pytest.mark.parametrize(
    ("rows", "cause"), [("Mission time|3", "a second time"), ("Time unit|years", "could be in years")]
)
def test_a_doubtful_mission_time_is_refused(rows, cause, study):
    with pytest.raises(InputError, match=cause):
        study(f"{PUMP} /  / Setting|Value / Mission time|2 / {rows}").settings.mission_time("hours")


def test_settings_need_no_header(study):
    (found,) = study(f"Modèle|XR-200 /  / {PUMP} /  / Model|fault tree / Logic|A / Runs|500").systems
    assert (found.fault_tree, found.settings.runs) == (True, 500)


def test_life_data_go_on_past_a_blank_column(study):
    (found,) = study("Time||Failed / 100||1 / 200||1 / 300||0").life_data
    assert {row[0]: row[1] for row in LAW_FIT("EXP", found.data)}["Mean"] == pytest.approx(300)


@pytest.mark.parametrize(
    "data",
    [
        "Time|Remarque / 100 / 300|toujours en service",
        "Failures||Survivors / Time||Time / 100||300 / 200",
    ],
)
def test_survivors_and_counts_are_not_dropped(data, study):
    with pytest.raises(InputError):
        LAW_FIT("EXP", study(data).life_data[0].data)
