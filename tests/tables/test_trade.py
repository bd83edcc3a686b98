"""Tables as the trade keeps them mean what a clean table does: in cells, in a file, and read back."""

# ruff: noqa: E501

import csv
import datetime

import pytest

from sdfxl import InputError
from sdfxl.errors import Origin
from sdfxl.functions import SYSTEM_CHECK, SYSTEM_READ
from sdfxl.tables.cells import as_range
from sdfxl.tables.files.seen import seen_range
from sdfxl.tables.study import read_study
from sdfxl.tables.system import check_system, read_system
from tests.tables.reading import grid, meaning, system

PARTS = "Name|Rate / A|1e-6 / B|2e-6 / C|4e-6"
COUNTED = "Name|Rate|Count / A|1e-6|10 / B|2e-6|2"
PUMP = "Name|MTTF|MTTR / A|4000|8"
PAIR = "Name|MTTF|MTTR|Count|Needed / A|4000|8|2|1"
TWO = "Name|MTTF|MTTR|Logic / A|4000|8|(A+B)*C / B|4000|8 / C|9000|24"
STANDBY = "Name|MTTF|MTTR|Off when|Logic / A|4000|8||(A+B)*C / B|4000|8|A / C|9000|24"
UNITS = "Name|Reliability / A|0.9 / B|0.8 / C|0.7"

# fmt: off
SAME = [
    # Totals and results
    (PARTS, "Name|Rate / R1|1e-6 / C1|2e-6 / Board A total|3e-6 / U1|4e-6 / Grand total|7e-6"),
    (PARTS, "Rep|Nom|λ / 1|R1|1e-6 / 2|C1|2e-6 / 3|U1|4e-6 / Total||7e-6 / MTBF||142857"),
    (PARTS, "Name|Rate / R1|1e-6 / C1|2e-6 / U1|4e-6 /  / Failure rate of the radio|7e-6 / R(1000 h)|0.993"),
    (PARTS, "Name|Rate / R1|1e-6 / C1|2e-6 / U1|4e-6 / Total failure rate|7e-6 / MTBF (years)|16.3"),
    (PARTS, "Name|Rate / Board A|3e-6 / R1|1e-6 / C1|2e-6 / Board B|4e-6 / U1|4e-6"),
    (PARTS, "Name|Rate / R1|1e-6 / C1|2e-6 / U1|4e-6 / Carte complète|7e-6"),
    (PARTS, "Name|Rate / R1|1e-6 / C1|2e-6 / U1|4e-6 / |7e-6"),
    (PARTS, "Name|Rate / Total loss of power|1e-6 / Totalizer|2e-6 / Sump|4e-6"),
    *((PARTS, "Name|Rate / {}|1e-6 / {}|2e-6 / {}|4e-6".format(*names.split(",")))
      for names in ("Station 1,Station 2,Station 3", "λ1,λ2,λ3", "Sensor,Valve,Logic", "Gun,Magnet,Target", "System 1,System 2,System 3")),
    (PARTS, "Name|Rate / A|1e-6 /  / Flow rate sensor|2e-6 / Rate gyro|4e-6"),
    (PARTS, "Name|Rate / Radio|7e-6 /   Tuner|3e-6 /     R1|1e-6 /     C1|2e-6 /   U1|4e-6"),
    (PARTS, 'Item|λ|Failure mode|% of mode / A|3e-6|x|33.33333333333 / "|"|y|66.66666666667 / B|~4e-6|z|100'),
    ("Name|MTTF / A|160 / B|420", "Poste|Nb d'arrêts|MTBF / A|18|160 / B|7|420 / Ligne complète|25|116"),
    (COUNTED, "Part|Pcs|λref|πU|πT|λ / R|10|5e-7|2|1|1e-6 / C|2|1e-6|1|2|2e-6"),
    ("Name|Q / A|0.00995016625083", "Event|Failure rate|Exposure time|Probability / A|2e-5|500|0.00995"),
    ("Name|Rate|Test every / A|1e-6|4380", "Name|λ (/h)|Nombre de tests par an / A|1e-6|2"),
    ("Name|Rate (/yr) / A|0.0044", "FRU|AFR (%) / Disk|0.44"),
    ("Name|MTTF|MTTR / A|4000|48", "Name|MTBF (h)|Days to repair / A|4000|2"),
    (PARTS, "Name|Rate|Vendor MTBF / A|1e-6|n/a / B|n/a|500000 / C|4e-6|"),
    (PARTS, "Name|Rate|Vendor MTBF / A|1e-6|7 / B|2e-6| / C|4e-6|"),
    (COUNTED, "Famille|Nb|λ unitaire|λ cumulé / R|10|1e-6|1e-5 / C|2|2e-6|4e-6 / Somme|||1.4e-5 / MTBF carte (années)|||8.2"),
    (PUMP, "Engin|Heures de marche|Heures de panne|Nombre de défaillances / A|20000|40|5"),
    (PUMP, "Name|MTBF (h)|Response time (h)|Repair time (h)|Response time (s) / A|4000|6|2|30"),
    ("Name|Rate|Use / A|1e-6|0.3", "Organe|λ|Temps de fonctionnement (%) / A|1e-6|30"),
    (PUMP, "Name|MTBF|MTTD|MTTR / A|4000|1|7"),
    (PARTS, "Name|Rate / POWER SUPPLY / R1|1e-6 / C1|2e-6 / Processing / U1|4e-6"),
    (PUMP, f"{PUMP} /  / Ambient|25 / Mission time|8760 / Availability|0.998"),
    (COUNTED, "Part|Qty|λ|λ total / R|10|1e-6|1e-5 / C|2|2e-6|4e-6 / L|0|1e-6|0 / Total|12||1.4e-5"),
    # Assemblies
    (PARTS, "Level|Name|Rate / 0|Radio|7e-6 / 1|Tuner|3e-6 / 2|R1|1e-6 / 2|C1|2e-6 / 1|U1|4e-6"),
    (PARTS, "Item|Description|Rate / 1|Tuner| / 1.1|R1|1e-6 / 1.2|C1|2e-6 / 2|U1|4e-6"),
    (PARTS, "Name|Rate / 1 Tuner|3e-6 / 1.1 R1|1e-6 / 1.2 C1|2e-6 / 2 U1|4e-6"),
    (COUNTED, "Name|Parent|Qty|Rate / Board||2|7e-6 / R|Board|5|1e-6 / C|Board|1|2e-6"),
    (COUNTED, "Name|Parent|Qty|Rate / Rack||2| / Board|Rack|1| / R|Board|5|1e-6 / C|Board||2e-6"),
    (PARTS, "Board|Name|Rate / X|R|1e-6 / Y|R|2e-6 / Y|U|4e-6"),
    (PUMP, "Name|Parent|Rate|MTTR / Pump||2.5e-4|8 / Seal|Pump|2e-4| / Shaft|Pump|5e-5|"),
    # Products
    (COUNTED, "Part type|N|λg|πQ|N·λg·πQ / R|10|5e-7|2|1e-5 / C|2|2e-6|1|4e-6"),
    (COUNTED, "Part|Qty|λb|πE|πQ|λp|Total / R|10|2.5e-7|2|2|1e-6|1e-5 / C|2|1e-6|2|1|2e-6|4e-6"),
    (COUNTED, "Part|Qty|Base failure rate|Quality factor / R|10|5e-7|2 / C|2|2e-6|1"),
    (COUNTED, "Part|Qty|πQ|Failure rate / R|10|2|1e-6 / C|2|1|2e-6"),
    (COUNTED, "Part|Qty|FIT|Total FIT|% of total / R|10|1000|10000|71.4 / C|2|2000|4000|28.6"),
    (COUNTED, "Part|Qty|Rate|MTBF / R|10|1e-6|100000 / C|2|2e-6|250000"),
    (COUNTED, "Part|Qty|Unit λ|Line λ / R|10|1e-6|1e-5 / C|2||4e-6"),
    (COUNTED, "Composant|ni|λi (10-6/h)|ni x λi / R|10|1|10 / C|2|2|4"),
    (f"{COUNTED} / C|5e-6|3", "Nom|Qté|Pièce seule|λ / R|10|1e-6|1e-5 / C|2|2e-6|4e-6 / L|3|5e-6|1.5e-5"),
    ("Name|Rate / A|2e-5", "Name|Failure rate (%/1000 h) / A|2"),
    (PUMP, "Name|λ (f/yr)|r (h)|U (h/yr) / A|2.19|8|17.5"),
    (PUMP, "Name|MTBF (khrs)|Repairs per hour|Uptime (%)|Number of failures / A|4|0.125|99.8|3"),
    (PUMP, "Composant i|λi (h⁻¹)|μi (h⁻¹) / A|2.5e-4|0.125"),
    (PUMP, "Name|MTBR (h)|MTTR (hh:mm) / A|4000|08:00"),
    (PUMP, "Name|MTBF (h)|Repair / A|4000|480 min"),
    ("Name|Law / A|WEIBULL(scale=9; shape=2; location=3)", "Pièce|Bêta|Êta (h)|Gamma (h) / A|2|9|3"),
    ("Name|Rate|Test every / A|1e-6|4380", "Nom|Taux de défaillance non détectée (/h)|Fréquence de test / A|1e-6|semestrielle"),
    (PAIR, "Nom|MTBF|MTTR|Nb en parallèle / A|4000|8|2"),
    (COUNTED, "Nom|Q|λ / R|10|1e-6 / C|2|2e-6"),
    ("Name|Count|Rate / A|3|1e-6", "Nom|Nombre de treuils|λ / Treuil|3|1e-6"),
    (PUMP, "Line|From|To|Length (km)|Failure rate (/100 km/yr)|Repair time (h) / L1|a|b|50|4.38|8"),
    (PUMP, "Ligne|Longueur (km)|λ (/km.an)|Durée de coupure (h) / L1|10|0.219|8"),
    # Failure modes
    (PARTS, "Item|Failure mode|λp|α|β / Pump|Leak|3e-6|0.3333333333|1 / |Stop||0.6666666667|1 / Valve|Stuck|4e-6|1|1"),
    (PARTS, "Item|Failure mode|Effect|Failure rate|Severity / Pump|Leak|x|1e-6|3 / Pump|Stop|y|2e-6|4 / V|Stuck|z|4e-6|2"),
    (PARTS, "Item|Failure mode|Failure rate / A|Leak|1e-6 / |Stop| / B|Open|2e-6 / C|Stuck|4e-6"),
    ("Name|Rate / A|1e-6 / B|3e-6", "Id|Item|Failure mode|λ|Mode ratio (%)|Mode λ / 1.1|P|a|4e-6|25|1e-6 / 1.2|P|b|4e-6|75|3e-6"),
    # Repair, delays and spares
    (PUMP, "Name|MTBF|Downtime (h) / A|4000|8"),
    (PUMP, "Nom|MTBF|Durée d'immobilisation / A|4000|8"),
    (PUMP, "Nom|MTBF (h)|Délai d'intervention (h)|Durée d'intervention (h) / A|4000|6|2"),
    (PUMP, "Name|MTBF|MTTR|MLDT / |h|min|days / A|4000|120|0.25"),
    (PUMP, "Name|MTBF|MTTR|MLDT|MADT / A|4000|2|5|1"),
    (PUMP, "Name|MTBF|MTTR|MLDT|MDT / A|4000|2|6|8"),
    (PUMP, "Name|MTBF (h)|MTTR (h)|Lead time (weeks)|Qty ordered|Annual downtime (h) / A|4000|8|6|3|17"),
    (PUMP, "Asset|Operating hours|No. of failures|Downtime (h) / A|20000|5|40"),
    (PUMP, "Asset|MTBF (h)|Failures|Total downtime (h) / A|4000|5|40"),
    (PUMP, "Unit|Capacity (MW)|FOR|MTTF (h)|MTTR (h)|Scheduled maintenance (weeks) / U1|50|0.002|4000|8|2"),
    (PUMP, "Kind of thing|Mean life (h)|MTTR (h)|Number of pins / A|4000|8|14"),
    ("Name|MTTF|MTTR|Spares|TAT / A|4000|8|2|336", "Part|MTBF (h)|Swap time (h)|Qty in stock|Lead time (weeks) / A|4000|8|2|2"),
    ("Name|Rate|Test every / A|1e-6|8760", "Name|λDU (/h)|TI (months) / A|1e-6|12"),
    ("Name|Rate|Use / A|1e-6|0.5", "Name|Rate|Utilisation (%) / A|1e-6|50"),
    ("Name|Rate / A|1e-6", "Name|MTTFd / A|1e6"),
    (UNITS, "Component|Reliability (1000 h) / A|0.9 / B|0.8 / C|0.7"),
    # Redundancy
    *((PAIR, f"Name|MTBF|MTTR|Architecture / A|4000|8|{text}") for text in ("1oo2", "1+1", "2 x 100 %", "duplex")),
    *((PAIR, f"Name|MTBF|MTTR|Qty|Montage / A|4000|8|2|{text}") for text in ("N+1", "2N", "Parallèle")),
    (PAIR, "Name|MTBF|MTTR|Qty|Min. working / A|4000|8|2|1"),
    (PAIR, "Name|MTBF|MTTR|Qty|HFT / A|4000|8|2|1"),
    *(("Name|MTTF|Redundancy / A|9|passive 2/3", f"Name|MTTF|Configuration / A|9|{text}")
      for text in ("Duty/Assist/Standby", "2W+1S", "2 en service + 1 secours", "2+1 standby")),
    ("Name|MTTF|Redundancy / A|9|passive 2/3", "Name|MTTF|Duty|Standby / A|9|2|1"),
    ("Name|MTTF|Redundancy / A|9|passive 1/2", "Name|MTTF|Redundancy / A|9|Duty/Standby"),
    ("Name|MTTF|Redundancy / A|9|3oo4", "Name|MTTF|Configuration / A|9|4x33%"),
    (PUMP, "Name|MTBF|MTTR|Configuration|Cable|Size / A|4000|8|horizontal|3+1|1/2"),
    (TWO, "Name|MTTF|MTTR|Redundancy / Pump A|4000|8|parallel / Pump B|4000|8|parallel / V|9000|24|series"),
    (TWO, "Name|MTTF|MTTR|Configuration / P-1A|4000|8|2x100% / P-1B|4000|8|2x100% / V|9000|24|"),
    (TWO, "Name|MTTF|MTTR|Qty|Redundancy / X|4000|8|1|1oo2 / Y|4000|8|1|1oo2 / V|9000|24|1|"),
    (STANDBY, "Name|MTTF|MTTR|Redundancy / Pump A|4000|8|Duty / Pump B|4000|8|Standby / V|9000|24|"),
    # Logic
    (TWO, "Name|MTTF|MTTR|Logic / A|4000|8|(A // B) / B|4000|8|* C / C|9000|24"),
    (TWO, "Name|MTTF|MTTR /  / A|4000|8 / B|4000|8 / C|9000|24 /  / Logic|série(parallèle(A; B); C)"),
    (TWO, "Name|MTTF|MTTR|Setting|Value / A|4000|8|Logic|(A+B)*C / B|4000|8|Runs|10 / C|9000|24"),
    (TWO, "Name|MTTF|MTTR|Logic / Plant|||Pumps*C / Pumps|||A+B / A|4000|8 / B|4000|8 / C|9000|24"),
    (TWO, "Name|Type|Inputs|MTTF|MTTR / S|Series|P; C / P|Parallel|A; B / A|Pump||4000|8 / B|||4000|8 / C|||9000|24"),
    (TWO, "Name|Parent|Gate|MTTF|MTTR / S||Series / P|S|Parallel / A|P||4000|8 / B|P||4000|8 / C|S||9000|24"),
    ("Name|Rate|Logic / A|1e-6|A*B+C / B|2e-6 / C|4e-6", "Name|Parent|Rate|Logic / X|||  / A|X|1e-6|X+C / B|X|2e-6 / C||4e-6"),
]

ADVICE = [  # the table, words of its refusal, the table once the advice is followed, and what was meant
    ("Name|MTBF (years)|MTTR / A|1|8", r"'MTTR \(h\)'", ("MTTR", "MTTR (h)"), "Name|MTTF|MTTR / A|8760|8"),
    ("Name|λ|Test interval (months) / A|1e-6|12", r"'λ \(/h\)'", ("λ", "λ (/h)"), "Name|λ|Test every / A|1e-6|8760"),
    ("Name|MTTF|MTTR / A|4000|8 / B|4000|1 day", "in the header", ("MTTR", "MTTR (h)"), f"{PUMP} / B|4000|24"),
    ("Name|MTTF|Target MTTR / A|4000|8", "looks like MTTR", ("Target MTTR", "MTTR"), PUMP),
    ("Name|MTTF|Target MTTR / A|4000|8", r"\(note\)", ("MTTR", "MTTR (note)"), "Name|MTTF / A|4000"),
    ("Name|MTTF|Standstill (h) / A|4000|8", "looks like MTTR", ("Standstill", "MTTR"), PUMP),
    ("Name|MTTF|Replacement time / A|4000|900", "MTTR or Replace every", ("Replacement time", "Replace every"), "Name|MTTF|Replace every / A|4000|900"),
    ("Name|MTTF|Number of widgets / A|9|2", "looks like Count", ("Number of widgets", "Count"), "Name|MTTF|Count / A|9|2"),
    ("Name|MTBF|Failures|Downtime / A|4000|5|40", "Total down time", ("Downtime", "Total down time"), PUMP),
    ("Name|MTTF|MTTR|Redundancy|Count / A|4000|8|N+1|", "in Count", ("N+1|", "N+1|2"), PAIR),
    ("Name|MTTF|MTTR|Redundancy / A|4000|8|1oo2D", "without its D", ("2D", "2"), PAIR),
    ("Name|MTTF|MTTR|Redundancy|Count / A|4000|8|parallel|", "give Count", ("parallel|", "parallel|2"), PAIR),
    ("Name|Parent|Rate / X||9e-6 / A|X|1e-6 / B|X|2e-6 / C||4e-6", "clear it", ("9e-6", ""), PARTS),
    ("Name|Rate|Include / A|1e-6 / B|2e-6 / Total rack|5e-6| / C|4e-6", "no for a total", ("5e-6|", "5e-6|no"), PARTS),
    ("Name|Rate|Include / A|1e-6 / B|2e-6 / Total rack|4e-6|", "yes for a comp", ("4e-6|", "4e-6|yes"), PARTS),
    ("Item|Failure mode|λ / A|x|1e-6 / A|y|1e-6", "first mode alone", ("y|1e-6", "y|"), "Name|λ / A|1e-6"),
    ("Item|Failure mode|λ / A|x|1e-6 / A|y|1e-6", "Mode failure rate", ("λ", "Mode failure rate"), "Name|λ / A|1e-6 / B|1e-6"),
    ("Name|MTTF|MTTR|Status / A|4000|8|Active / B|1|1|Retired", "Include", ("Status / A|4000|8|Active / B|1|1|Retired", "Include / A|4000|8 / B|1|1|no"), PUMP),
    ("Name|MTTF|MTTR|Redundant? / A|4000|8|yes", "1oo2", ("Redundant? / A|4000|8|yes", "Redundancy / A|4000|8|1oo2"), PAIR),
    ("Name|MTTF|MTTR|Diagnosis time / A|4000|6|2", "Logistic delay", ("Diagnosis time", "Logistic delay"), PUMP),
    ("Name|λ total|SFF|Test every / A|1e-6|0.9|100", "λDU", ("λ total|SFF|Test every / A|1e-6", "λDU|SFF|Test every / A|1e-7"), "Name|Rate|Test every / A|1e-7|100"),
    ("Name|Qty|MTTF|MTTR|Remarks / A|2|4000|8|a redundant pair of pumps", "column Needed", ("Remarks / A|2|4000|8|a redundant pair of pumps", "Needed / A|2|4000|8|1"), PAIR),
    ("Name|MTTF|Operating hours per day / A|9|6", "column Use", ("Operating hours per day / A|9|6", "Use / A|9|0.25"), "Name|MTTF|Use / A|9|0.25"),
    ("Name|MTTF|MTTR|Lead time|Recommended spares / A|9|1|5|2", "looks like Spares", ("Recommended spares", "Spares"), "Name|MTTF|MTTR|TAT|Spares / A|9|1|5|2"),
    ("Name|MTTF|MLDT / A|4000|8", "0 for at once", ("MLDT / A|4000|8", "MLDT|MTTR / A|4000|8|0"), PUMP),
    ("Name|λ (/km/yr)|MTTR (h) / A|0.219|8", r"Length \(km\)", (" / A|0.219|8", "|Length (km) / A|0.219|8|10"), PUMP),
]
# fmt: on


@pytest.mark.parametrize(("clean", "typed"), SAME, ids=[typed for _, typed in SAME])
def test_it_means_what_the_clean_table_does(clean, typed, tmp_path):
    with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(grid(typed))
    (found,) = read_study(tmp_path / "a.csv").systems
    model, findings = check_system(as_range(grid(typed), "components"), as_range(None, "logic"))
    meant = meaning(system(grid(clean)))
    assert findings.errors == []
    assert meaning(model) == meant
    assert meaning(read_system(found.components, found.logic, found.fault_tree)) == meant
    assert meaning(system(SYSTEM_READ(grid(typed)))) == meant
    assert [each for each in findings.asides if each.message.endswith("is not read")] == []


@pytest.mark.parametrize(("typed", "words", "change", "clean"), ADVICE, ids=[each[0] for each in ADVICE])
def test_following_a_refusal_gives_what_was_meant(typed, words, change, clean):
    with pytest.raises(InputError, match=words):
        system(grid(typed))
    assert meaning(system(grid(typed.replace(*change)))) == meaning(system(grid(clean)))


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("Name|MTTF|MTTR / A|100|400", "longer than the mean life"),
        ("Name|MTTF|MTTR / A|100|0.3333333333333333", "shows 8:00"),
        ("Name|Rate / A|20 / B|400", "look like FIT"),
        ("Name|Rate|EF / A|1e-3|3 / B|1e-3|3 / C|2e-3|3", "A, B have equal uncertain data"),
        ("Name|Rate|EF|Data group / A|1e-3|3|Pumps / B|1e-3|3|Pump", "A, B have equal uncertain data"),
        ("Name|R / A|0.9", "'R' is read as Reliability"),
        ("Name|MTTF|Redundancy / Pump A|9|1oo2 / Pump B|9|", "all the units of its redundancy"),
        ("Name|MTTF|Redundancy / Pump A|9|1oo2 / Pump B|9|1oo2", "all the units of its redundancy"),
        ("Name|MTTF|MTTR|MDT / A|100|2|5", "the whole time"),
        ("Name|MTTF|Capacity / A|100|2x50", "'2x50' is not a number"),
        ("Name|MTTF|Capacity / A|100|50 % / B|100|120 m3/h", "one unit"),
        ("Name|MTTF|Capacity / A|100|big", "'big' is not a number"),
        ("Name|MTTF|Capacity / A|100|5 MW / B|100|5 kW", "one unit"),
        ("Name|Rate / A|1e-6 / B|2e-6 / C|3e-6 / D|6e-6", "equals the sum"),
    ],
)
def test_a_probable_slip_is_read_with_a_warning(typed, words):
    _, *lines = SYSTEM_CHECK(grid(typed))
    assert "Error" not in [level for level, _, _ in lines]
    assert any(words in message for _, _, message in lines)


@pytest.mark.parametrize(
    ("logic", "fault_tree", "words"),
    [
        ("A // B + C", False, "series or parallel"),
        ("A // B * C", False, "add parentheses"),
        ("(A // B) * C", True, "series or parallel"),
        ("A + B|C", False, "no operator"),
        ("Name|Gate|Inputs / T|2oo3|A; A; A", False, "Count"),
        ("Name|Logic|Redundancy / T|A*B|1oo2", False, "cannot be counted"),
    ],
)
def test_doubtful_logic_is_refused(logic, fault_tree, words):
    with pytest.raises(InputError, match=words):
        system(grid(UNITS), grid(logic), fault_tree)


def test_series_and_parallel_mean_the_same_in_a_fault_tree():
    tree = system(grid(UNITS), "series(parallel(A; B); C)", fault_tree=True)
    assert meaning(tree) == meaning(system(grid(UNITS), "(A+B)*C"))


def test_a_vote_that_describes_rows_leaves_the_logic_in_charge():
    typed = "Name|MTTF|MTTR|Configuration / Pump A|4000|8|2x100% / Pump B|4000|8|2x100% / V|9000|24|"
    assert meaning(system(grid(typed), "(Pump A + Pump B) * V")) == meaning(system(grid(TWO)))


def test_a_capacity_names_no_time_unit():
    model = system(grid("Name|MTTF|Débit m3/h|Redundancy / A|9|120|3x50% / B|9|80 m3/h"))
    assert (model.unit, [(row.capacity, row.share) for row in model.components]) == (
        None,
        [(120, 0.5), (80, None)],
    )


def test_a_host_hands_over_what_it_sees():
    rows = grid("Name|MTTF|MTTR (h)|Redundancy / A|4000|0.3333333333333333|1oo2 / B|4000| / C|9000|1")
    formats = {(1, 2): "h:mm", (3, 2): "[h]:mm"}
    cells = seen_range(
        rows,
        Origin("S", (0, 0)),
        formats=formats,
        merged=[(1, 2, 2, 2), (1, 3, 2, 3)],
        hidden_rows=[3],
        struck_rows=[2],
    )
    model, findings = check_system(cells, as_range(None, "logic"))
    assert meaning(model) == meaning(system(grid(TWO)))
    assert [each.message[:13] for each in findings.warnings[:2]] == ["'B' is struck", "'C' is on a h"]
    assert seen_range([[46022]], Origin("t"), formats={(0, 0): "jj/mm/aaaa"}) == [
        [datetime.datetime(2025, 12, 31)]
    ]


def test_a_table_goes_on_under_its_repeated_header(study):
    (found,) = study(f"{PUMP} /  / Page 2 / Name|MTTF|MTTR / B|1|1").systems
    assert len(read_system(found.components, found.logic).components) == 2
    assert len(study(f"{PUMP} /  / {PUMP}").systems) == 2


def test_phases_and_a_load_curve_are_found_beside_a_table(study):
    (found,) = study(
        f"{PUMP} /  / Phase|Duration|Logic / Climb|2|A /  / Hour|Load (MW) / 1|80 / 2|95"
    ).systems
    assert (found.phases[1], found.settings.demand, found.logic) == (
        ["Climb", 2, "A"],
        [[80], [95]],
        [[None]],
    )
