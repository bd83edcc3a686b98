"""How the safety columns are read, refused, named and swept."""

import math

import pytest

from sdfxl import InputError
from sdfxl import functions as f

VALVE = {"Name": "V", "Rate": 2e-6, "Detected rate": 3e-6, "MTTR": 8, "Test every": 8760}
PAIR = VALVE | {"Redundancy": "1oo2"}
YEARS = 87_600


def table(*rows):
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]


def pfd(*rows, logic=None):
    return f.RBD_MEAN_UNAVAIL(table(*rows), logic, YEARS)


@pytest.mark.parametrize(
    "rates",
    [
        {"Dangerous rate": 5e-6, "Diagnostic coverage": 0.6},
        {"λD (FIT)": 5000, "DC (%)": 60},
        {"λDU (FIT)": 2000, "λDD (FIT)": 3000, "DC": 0.1},
        {"λ_DU": 2e-6, "λ_DD": 3e-6, "λ_D": 5e-6},
        {"Taux dangereux": 5e-6, "Couverture de diagnostic": "60 %", "MTTF": 5e5},
    ],
)
def test_ways_to_give_the_same_rates(rates):
    assert pfd({"Name": "V", **rates, "MRT": 8, "Test every": 8760}) == pytest.approx(pfd(VALVE), rel=1e-12)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Test coverage": 1.2}, "column Test coverage"),
        ({"Dangerous rate": 9e-6}, "column Dangerous rate: disagrees"),
        ({"Detected rate": None, "Dangerous rate": 9e-6, "DC": 0.5}, "column Rate: disagrees"),
        ({"Detected rate": None, "DC": 0.6}, "column DC.*Dangerous rate"),
        ({"MTTR": None}, "column Detected rate.*MTTR"),
        ({"Test every": None}, "column Detected rate.*Test every"),
        ({"Test every": None, "Detected rate": None, "MRT": 20}, "column MRT: disagrees"),
        ({"Partial coverage": 0.5}, "column Partial coverage.*both"),
        ({"Partial coverage": 0.9, "Partial test every": 730, "Test coverage": 0.8}, "more than a full one"),
        ({"Count": 3, "Test duration": 3000}, "column Test duration.*in turn"),
        ({"Shape": 2}, "constant failure rate"),
        ({"Rate": None, "Probability": 0.1}, "constant failure rate"),
        *(
            ({column: 1}, f"column {column}.*cannot go")
            for column in ("Spares", "Crew size", "Replace every", "Probability")
        ),
        ({"Redundancy": "passive 1/2"}, "column Redundancy.*cannot go"),
        ({"Use": 0.5}, "column Use.*cannot go"),
        ({"Count": 2, "CCF model": "BETA(0.1)"}, "column CCF model.*not a CCF model"),
        ({"Count": 9, "CCF model": "MGL(0.1)"}, "2 to 8 units"),
        ({"Count": 2, "CCF model": "MGL(0.1)", "CCF beta": 0.1}, "clear CCF beta"),
        ({"Count": 2, "CCF model": "ALPHA(0.9; 0.2)"}, "add up to 1.1"),
        ({"Count": 3, "CCF model": "PDS(2; 1)", "CCF beta": 0.1}, "never fall"),
        ({"Count": 3, "CCF model": "PDS(1; 30)", "CCF beta": 0.1}, "exceed"),
        ({"Count": 3, "CCF model": "PDS(0.5; 2)"}, "no beta factor"),
        ({"MTTR": None, "Repair law": "FIXED(8)", "Overhaul every": 10_000}, "Repair law.*Overhaul every"),
    ],
)
def test_refusals_name_their_cell(cells, words):
    with pytest.raises(InputError, match=words):
        pfd(VALVE | cells)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Element type": "Pump"}, "column Element type"),
        ({"Safe rate": 1e-6, "MTTR": None, "Detected rate": None}, "column Safe rate.*MTTR"),
        ({"Safe rate": 1e-6, "λSD": 1e-6, "λSU": 1e-6}, "λSD \\+ λSU"),
        ({"Test every": None, "Detected rate": None}, "column Test every"),
    ],
)
def test_what_only_the_sil_functions_refuse(cells, words):
    assert pfd(VALVE | cells) > 0
    with pytest.raises(InputError, match=words):
        f.SIL_SUMMARY(table(VALVE | cells), None, YEARS)


def test_a_hidden_rate_under_an_unknown_header_is_not_taken_for_0():
    with pytest.raises(InputError, match=r"λDU|Rate"):
        pfd({"Name": "V", "Latent": 2e-6, "λDD": 3e-6, "MTTR": 8, "Test every": 8760})


def test_cut_sets_name_the_modes_and_importance_stays_by_row():
    rows = table(PAIR | {"CCF beta": 0.1}, VALVE | {"Name": "W", "Detected rate": None})
    sets = {row[2] for row in f.RBD_CUTSETS(rows, None, 5000)[1:]}
    assert len(sets) == 7 and {"W", "CCF V (detected)", "V #1 (until test); V #2 (detected)"} <= sets
    up, lines = dict(f.RBD_BLOCKS(rows, None, 5000)), f.RBD_IMPORTANCE(rows, None, 5000)[1:]
    assert {name: birnbaum for name, birnbaum, *_ in lines} == pytest.approx(
        {"V": up["W"] * up["CCF V"], "W": up["V"], "CCF V": up["W"] * up["V"] / up["CCF V"]}, rel=1e-12
    )


def test_reliability_counts_failures_at_tests_and_no_bypass():
    rows = table(VALVE | {"Test duration": 4, "Test failure": 0.1})
    assert f.RBD_RELIABILITY(rows, None, 20_000) == pytest.approx(0.81 * math.exp(-0.1))
    lasts = math.exp(-5e-6 * 8760)
    assert f.RBD_MTTF(rows) == pytest.approx((1 - lasts) / 5e-6 / (1 - 0.9 * lasts), rel=1e-8)
    with pytest.raises(InputError, match=r"\(V\), column Test (failure|duration).*MC_SUMMARY"):
        f.RBD_SUMMARY(rows)


def test_one_unit_is_bypassed_at_a_time_from_just_after_the_test():
    row = {"Name": "V", "Rate": 0, "Test every": 0.7, "Test duration": 0.1, "Count": 2}
    times = [[2.1, 2.15, 2.2, 2.25, 2.3, 2.31]]
    assert f.RBD_UNAVAIL(table(row), None, times) == [[0, 1, 1, 1, 1, 0]]
    assert f.RBD_UNAVAIL(table(row | {"Needed": 1}), None, times) == [[0] * 6]


def test_a_passive_row_with_a_ccf_model_stays_passive():
    row = {"Name": "P", "Rate": 1e-3, "Redundancy": "passive 1/2"}
    by_model, by_beta = table(row | {"CCF model": "MGL(0.1)"}), table(row | {"CCF beta": 0.1})
    assert f.SYSTEM_MTTF(by_model) == pytest.approx(f.SYSTEM_MTTF(by_beta), rel=1e-7) != f.RBD_MTTF(by_beta)


@pytest.mark.parametrize(
    ("row", "column", "value", "meant"),
    [
        (VALVE, "Diagnostic coverage", 0.8, {"Rate": 1e-6, "Detected rate": 4e-6}),
        (VALVE, "Dangerous rate", 1e-5, {"Rate": 4e-6, "Detected rate": 6e-6}),
        (VALVE | {"Rate": None, "Detected rate": None, "λD": 5e-6, "DC": 0.6}, "Rate", 1e-6, {"Rate": 1e-6}),
        (VALVE, "MRT", 100, {"MRT": 100}),
        (VALVE, "Test coverage", 0.5, {"Test coverage": 0.5}),
        (
            VALVE | {"Detected rate": None, "MTTR": None, "MRT": 8},
            "MTTR",
            90,
            {"Detected rate": None, "MTTR": 90},
        ),
    ],
)
def test_a_sweep_is_the_table_typed_anew(row, column, value, meant):
    swept = f.SYSTEM_SWEEP(table(row), None, "V", column, value, "mean availability", YEARS)
    assert 1 - swept == pytest.approx(pfd(VALVE | meant), rel=1e-9)


def test_the_longest_test_interval_that_keeps_sil_2():
    row = VALVE | {"Test coverage": 0.95, "Partial coverage": 0.5, "Partial test every": 730}
    interval = f.SYSTEM_SOLVE(table(row), None, "V", "Test every", "mean availability", 0.99, YEARS)
    assert pfd(row | {"Test every": interval}) == pytest.approx(0.01, rel=1e-6)


def test_rates_come_back_per_hour():
    yearly = {"Name": "V", "λDU (/year)": 2e-6 * 8760, "λDD (/year)": 3e-6 * 8760, "MTTR (years)": 8 / 8760}
    in_years, in_hours = f.SIL_ROWS(table(yearly | {"Test every (years)": 1})), f.SIL_ROWS(table(VALVE))
    assert in_years[1][1:] == pytest.approx(in_hours[1][1:], rel=1e-9)


def test_figures_that_would_leave_out_data_are_blank():
    rows = table(VALVE | {"Test duration": 2, "λS": 1e-6}, {"Name": "PLC", "Probability": 1e-4})
    blank = [name for name, value in f.SIL_SUMMARY(rows) if value == ""]
    assert blank == ["PFH", "PFH undetected", "Spurious trip rate", "SIL PFH", "Route 1H", "Route 2H"]
    header, valve, solver = f.SIL_ROWS(rows)
    assert [name for name, cell in zip(header, valve, strict=True) if cell == ""] == ["IEC PFDavg", "IEC PFH"]
    assert solver == ["PLC", pytest.approx(1e-4), "", "", "", "", 0, ""]


@pytest.mark.parametrize(("logic", "on_one"), [("A * B", True), ("A + B", True), ("KOFN(2; A; B)", False)])
def test_only_a_vote_waits_for_a_second_call_to_trip(logic, on_one):
    rows = table(*(VALVE | {"Name": name, "λS": 1e-5} for name in "AB"))
    expected = 2e-5 * (1 if on_one else 8e-5) / (1 + 8e-5) ** 2
    assert dict(f.SIL_SUMMARY(rows, logic))["Spurious trip rate"] == pytest.approx(expected, rel=1e-9)


def test_use_does_not_flatter_the_safe_failure_fraction():
    row = {"Name": "V", "Rate": 1e-6, "Safe rate": 1e-6, "MTTR": 8, "Test every": 8760, "Use": 0.1}
    assert dict(zip(*f.SIL_ROWS(table(row)), strict=True))["SFF"] == pytest.approx(0.5)
