"""Model-written tables as exports, bench logs and lectures lay them out, each with its intended reading."""

import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdfxl import InputError
from sdfxl.functions import LAW_FIT, LAW_MEAN, LAW_R
from sdfxl.functions.fitting import life_data_of
from sdfxl.messages import translated
from sdfxl.tables.cells import as_range
from sdfxl.tables.data_headers import LIFE_HEADERS
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import match_header, spellings
from sdfxl.tables.life_data import read_life_data
from sdfxl.workbook.report.analysis import Request, analyse


def grid(text):
    def cell(typed):
        try:
            return float(typed) if typed[:1] != "+" and typed[-1:] != "+" else typed
        except ValueError:
            return typed or None

    return [[cell(typed.strip()) for typed in row.split("|")] for row in text.split(" // ")]


def reading(text, end=None):
    """Such as `100 200x3 300+ 0-50`: failures, counts, survivors and intervals."""
    data = life_data_of(grid(text) if isinstance(text, str) else text, end)
    return " ".join(
        f"{time:g}{'+' if until == math.inf else '' if until == time else f'-{until:g}'}"
        + (f"x{count:g}" if count != 1 else "")
        for time, until, count in sorted(zip(data.time, data.until, data.count, strict=True))
    )


@pytest.mark.parametrize("header", ["Status", "Motif de dépose", "Result", "Col 7", ""])
@pytest.mark.parametrize(
    ("failed", "survived"),
    [
        ("Fail", "Pass"),
        ("Panne", "Préventif"),
        ("F", "S"),
        ("f", "c"),
        ("Failed", "In service"),
        ("Failed in service", "Not failed"),
        ("Casse roulement", "Remplacement préventif"),
        ("Défaillant", "Non défaillant"),
        ("Bearing failure", "No fault found"),
        ("NOK", "OK"),
        ("Non conforme", "Conforme"),
        ("Rupture", "Non rompue"),
        ("Corrective", "Preventive"),
        ("Hors service", "Toujours en service"),
        ("Not working", "Still working"),
        ("", "+"),
        ("", "suspended"),
    ],
)
def test_a_status_is_known_by_its_values(header, failed, survived):
    assert reading(f"Time|{header} // 100|{failed} // 200|{survived} // 300|{failed}") == "100 200+ 300"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("100 // 200+ // >300", "100 200+ 300+"),
        ("100|F // 200|S", "100 200+"),
        ("Time|Number failed // 100|1 // 150|0 // 200|12", "100 200x12"),
        ("Time|Failures // 100|2 // 200|5", "100x2 200x5"),
        ("Time|Failures // 100|1 // 200|0", "100 200+"),
        ("Time|Failed|Suspended // 100|2|0 // 200|1|5", "100x2 200 200+x5"),
        ("Time|Failed|Censored // 100|1|0 // 200|0|1", "100 200+"),
        ("Temps|Nb défaillants|Nb suspendus|Nombre // 100|2|1|3 // 200||5|5", "100x2 100+ 200+x5"),
        ("Time|Number failed|Survivors // 100|2|8 // 200|3|5", "100x2 200x3 200+x5"),
        ("Time|Number failed|Survivors // 100|2| // 200|3|40", "100x2 200x3 200+x40"),
        ("t (h)|Nombre de survivants // 0|50 // 100|45 // 200|30", "0-100x5 100-200x15 200+x30"),
        ("Failure times|Survivors // 410|1500 // |1700", "410 1500+ 1700+"),
        ("Failures|Suspensions // 410|1500 // 760|", "410 760 1500+"),
        ("Time to failure|Suspension time // 410| // |1500", "410 1500+"),
        ("Number in state|F/S|State end time // 2|F|100 // 5|S|200", "100x2 200+x5"),
        ("Éprouvette|Banc|Cycles à rupture|Verdict // E1|A|1e5|Rompue // E2|B|2e5|Intacte", "100000 200000+"),
        ("S/N|Running hours|In service // a1|100|no // a2|200|yes", "100 200+"),
        ("Serial|Time|Failed on // a1|100|2024-01-05 // a2|200|", "100 200+"),
        ("Time|Supplier|Lot|Site // 1|Acme|1|Nord // 2|Acme|2|Sud // 3|Bolt|1|Sud", "1 2 3"),
        ("Time|Type|Failure mode // 1|piston|seal // 2|vane|shaft // 3|vane|seal", "1 2 3"),
        ("Hours|Burned out? // 900|yes // 1000|no", "900 1000+"),
        ("Time|Code (0 = failure, 1 = suspension) // 900|0 // 1000|1", "900 1000+"),
        ("Temps|Défaillance (O/N) // 900|O // 1000|N", "900 1000+"),
        ("De (h)|À (h)|Nombre de défaillances // 0|100|3 // 100|200|5", "0-100x3 100-200x5"),
        ("Last inspected|State end time|State F or S // 50|100|F // 200|200|S", "50-100 200+"),
        ("Vérin|Nb de cycles|Observation // 1|500|Fuite tige // 2|800|Arrêt essai", "500 800+"),
        ("Time|Qty|Status // 100|2|Failed // 500|20|Survived // Total|22|", "100x2 500+x20"),
        ("Truck|Hours at install|Hours at removal|Failed (Y/N) // a|100|600|Y // b|50|950|N", "500 900+"),
        ("Compteur à la pose|Compteur à la dépose|Motif // 45000|45600|Casse // 0|950|Préventif", "600 950+"),
        ("Installed|Hours at removal|Reason // 45000|600|Failure // 45100|950|Still installed", "600 950+"),
        ("Serial no.|Hours on test|Censored? // a|600|No // b|950|Yes", "600 950+"),
        ("Vehicle|Mileage at failure (km) // a|600 // b|950 // Mean|775", "600 950"),
        ("Hours at failure|Start attempts // 600|40 // 950|70", "600 950"),
        ("Time|Comment // 1|seal leak // 2| // 3|", "1 2 3"),
        ("Time|Line // 1|C // 2|D // 3|A", "1 2 3"),
        ("Time|Failed|Installed|Result (note) // 1|1|new|x // 2|0|used|", "1 2+"),
        ("Pump|Operating time|Nombre de pannes // A|600|3 // B|150|0", "150+ 200x3"),
    ],
)
def test_tables_with_one_ordinary_meaning(text, meant):
    assert reading(text) == meant


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (
            "Installed|Failed on|Removed on // 2024-01-01|2024-01-11|2024-01-15 // 2024-01-01||2024-01-21",
            "10 20+",
        ),
        ("Repère|Date de pose|Date de panne // P1|01/02/2024|11/02/2024 // P2|01/03/2024|", "10 30+"),
        ("Tag|Install date|Failure date // a|2/1/24|2/21/24 // b|3/1/24 6:00 PM|", "20 29.25+"),
        (
            "Posé le|Déposé le|Motif // 1er févr. 2024|11-fév-24|Panne // 1 mars 2024|3 mars 2024|Préventif",
            "2+ 10",
        ),
        ("Installed|Removed|Reason // Feb 1, 2024|Feb 5th 2024|Leak // 20240301||", "4 30+"),
        ("Date de pose|Date dépose|Cause // 45292|45302|Casse // 45292|45312|Préventif", "10 20+"),
        ("Installed|Failed // 45292|45302 // 45352|", "10 30+"),
        ("Installed|Failed on|Qty // 2024-03-01|2024-03-01|2 // 2024-03-01||9", "0-1x2 30+x9"),
        (
            "Début d'essai|Fin d'essai|Résultat // 01.03.2024|05.03.2024|KO // 01.03.2024|09.03.2024|OK",
            "4 8+",
        ),
    ],
)
def test_dated_logs(text, meant):
    assert reading(text, datetime.date(2024, 3, 31)) == meant
    assert life_data_of(grid(text), "2024-03-31").unit == "days"


@pytest.mark.parametrize(
    ("text", "advice", "followed", "meant"),
    [
        (
            "Time|Failure mode // 1|seal // 2|",
            "add a column Failed",
            "Time|Failure mode|Failed // 1|seal|1 // 2||0",
            "1 2+",
        ),
        (
            "Time|Fate // 1|scrap // 2|kept // 3|kept",
            "(note)",
            "Time|Fate (note) // 1|scrap // 2|kept // 3|kept",
            "1 2 3",
        ),
        (
            "Time|Motif // 1|Casse // 2|Modif",
            "add a column Failed",
            "Time|Motif|Défaillant // 1|Casse|1 // 2|Modif|0",
            "1 2+",
        ),
        ("Time|Result // 1|1 // 2|0", "add a column Failed", "Time|Result|Failed // 1|1|0 // 2|0|1", "1+ 2"),
        ("Time|Bulbs // 1|3 // 2|1", "name it Count", "Time|Count // 1|3 // 2|1", "1x3 2"),
        ("Time| // 1|3 // 2|4", "one column", "Time // 1 // 2 // 3 // 4", "1 2 3 4"),
        ("Time|Failures // 60|3 // 10|2", "Breakdowns", "Time|Breakdowns // 60|3 // 10|2", "5x2 20x3"),
        ("Time|Failures // 60|3 // 10|2", "Number failed", "Time|Number failed // 60|3 // 10|2", "10x2 60x3"),
        ("Time|Survivors // 1|9 // 2|7", "Survivor age", "Time|Survivor age // 1|9 // 2|7", "1 2 7+ 9+"),
        ("Time|Survivors // 1|9 // 2|7", "time 0", "Time|Survivors // 0|10 // 1|9 // 2|7", "0-1 1-2x2 2+x7"),
        (
            "Time|Number failed // 1|2 // 5|0",
            "Number suspended",
            "Time|Number failed|Number suspended // 1|2| // 5|0|4",
            "1x2 5+x4",
        ),
        (
            "Time|Number failed|Count // 1|2|20",
            "Time, Failed and Count",
            "Time|Failed|Count // 1|1|2 // 1|0|18",
            "1x2 1+x18",
        ),
        (
            "Installed|Failed on // 45000|",
            "Removed on",
            "Installed|Failed on|Removed on // 45000||45009",
            "9+",
        ),
        (
            "Installed|Failed on|Taken out // 2024-01-01|2024-01-11| // 2024-01-01||2024-01-21",
            "name it Removed on",
            "Installed|Failed on|Removed on // 2024-01-01|2024-01-11| // 2024-01-01||2024-01-21",
            "10 20+",
        ),
        (
            "Installed|Removed on // 45000|45009",
            "name this one Failed on",
            "Installed|Failed on // 45000|45009",
            "9",
        ),
        (
            "Installed|Failed on // 1/2/2024|3/4/2024",
            "2024-03-31",
            "Installed|Failed on // 2024-01-02|2024-03-04",
            "62",
        ),
        (
            "Date de pose|Date de panne|Durée // 45000|45100|8 // 45000|45900|2",
            "(note)",
            "Date de pose|Date de panne|Durée (note) // 45000|45100|8 // 45000|45900|2",
            "100 900",
        ),
        (
            "Pump|Installed|Failed on // A|45000|45100 // A|45000|45300 // B|45000|45050",
            "last renewal",
            "Pump|Installed|Failed on // A|45000|45100 // A|45100|45300 // B|45000|45050",
            "50 100 200",
        ),
    ],
)
def test_following_a_refusal_gives_what_was_meant(text, advice, followed, meant):
    with pytest.raises(InputError) as refusal:
        reading(text)
    assert advice in str(refusal.value)
    assert translated(refusal.value.cause, "fr") != refusal.value.cause
    assert reading(followed) == meant


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date de panne // 45300 // 45400", "dates Installed"),
        ("Équipement|Date|Type // P1|45300|Panne // P1|45400|Pose", "dates Installed"),
        ("Installed|Failed on // 2019|2021", "'2019' is not a date"),
        ("Installed|Failed on // 2024-02-30|2024-03-05", "not a date"),
        ("Installed|Failed on // 13/01/2024|01/14/2024", "date"),
        ("Installed|Failed on // 45100|45000", "before Installed"),
        ("Installed|Failed on // 45100|46000", "after the end"),
        ("Installed|Failed on|Status // 45100||Failed", "no date"),
        ("Time|Status // 5+|Failed", "marked as still working"),
        ("Time|Status // 5|not in service", "not understood"),
        ("Time|Number failed|Withdrawn // 5|2|40", "Number suspended"),
        ("Failure time|Survivors // 5|9 // 8|8 // 9|7", "several ways"),
        ("Time|Failures // 5|2 // 8|5 // 9|9", "two ways"),
        ("Time|Cumulative failures // 5|4 // 8|15", "Number failed"),
        ("Running hours|Removal date // 5|45000 // 8|", "add a column Failed"),
        ("Temps|Cause de dépose // 5|Fuite // 8|Modif", "add a column Failed"),
        ("Heures de marche|Durée // 5000|3.5 // 8000|12", "if it is the life"),
        ("Age at install|Age at removal // 5|9", "name it Entry"),
        ("Engin|Compteur à la panne // a|5000", "reading is no age"),
        ("Time // 5", "only for a log"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        reading(text, None if "+" in text or "not in" in text else 45500)


def test_each_spelling_names_its_own_column():
    known = spellings(LIFE_HEADERS)
    assert [
        word
        for name, others in LIFE_HEADERS.items()
        for word in others
        if match_header(word, known)[0] != name
    ] == []


def test_dates_half_converted_by_a_spreadsheet_are_refused():
    day = datetime.datetime
    rows = [[day(2020, 1, 5), "03/25/2021"], [day(2020, 4, 2), day(2022, 7, 1)]]
    with pytest.raises(InputError, match="swapped"):
        reading([["Installed", "Failed on"], *rows])


def test_breakdowns_fix_only_a_constant_rate():
    pumps = grid("Pump|Operating time (h)|Breakdowns // A|20000|3 // B|15000|2 // C|30000|0")
    assert LAW_MEAN(LAW_FIT("best", pumps)[1][1]) == pytest.approx(13000)
    with pytest.raises(InputError, match="fit exponential"):
        LAW_FIT("weibull", pumps)


@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "normal", "gamma"])
@pytest.mark.parametrize("unit", ["days", "cycles", "flight hours"])
def test_law_text_carries_the_unit(family, unit):
    times = [[400], [700], [900], [1200]]
    bare, text = (LAW_FIT(family, [[header], *times])[1][1] for header in ("Time", f"Time ({unit})"))
    assert unit in text
    assert LAW_R(text, "19200 h" if unit == "days" else 800) == pytest.approx(LAW_R(bare, 800), rel=1e-13)


HEADERS = st.sampled_from(
    [*LIFE_HEADERS, "Duration", "In service", "Pump", "Result", "Unit", "x (note)", "Other", ""]
)
CELLS = st.one_of(
    st.sampled_from([None, 0, 1, 2, 5, 7.5, -1, 1e305, math.inf, math.nan, True, 45000, 45100, 10**400]),
    st.sampled_from(["F", "OK", "+", "5+", "h", "1,500", "1/2/24", "٣/2/2024", datetime.date(2024, 1, 1)]),
    st.text("0123/-. :mai", max_size=12),
)


@given(st.lists(HEADERS, min_size=1, max_size=4), st.data())
def test_any_table_is_refused_or_wholly_accounted_for(headers, draw):
    body = draw.draw(st.lists(st.lists(CELLS, min_size=len(headers), max_size=len(headers)), max_size=3))
    end = draw.draw(st.sampled_from([None, as_range(46000, "end")]))
    for lead in ([], ["Time"], ["Installed"]):
        first = [45000] * len(lead)
        cells = as_range([lead + headers, *(first + row for row in body)], "data")
        try:
            data = read_life_data(cells, end, findings := Findings())
        except InputError:
            continue
        assert (
            (data.entry >= 0) & (data.entry <= data.time) & (data.time <= data.until) & (data.count > 0)
        ).all()
        assert list(findings.unaccounted(cells)) == []


def test_a_report_names_the_columns_and_a_mean_far_beyond_the_data(tmp_path):
    rows = ["a,2020-01-01,2020-01-09,1", "b,2020-01-01,2020-03-01,1", "c,2020-01-01,,500"]
    lines = [
        "Lot,Date de pose,Date de panne,Qty",
        *rows,
        "",
        "Setting,Value",
        "End of observation,2021-01-01",
    ]
    (path := tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    results = analyse(Request(path))
    assert results.lives.columns == {
        "Installed": "Date de pose",
        "Failed on": "Date de panne",
        "Count": "Qty",
    }
    assert (results.lives.units, results.lives.failures, results.unit) == (502, 2, "days")
    said = " ".join(each.message for each in results.warnings)
    assert "'Lot' is not known" in said
    assert "far beyond the longest age seen, 366" in said
    low, high = results.lives.band
    assert all(a <= b <= c for a, b, c in zip(low, results.lives.fits[0].failed_fractions, high, strict=True))
