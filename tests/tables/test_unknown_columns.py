"""A column of unknown spelling is read if its meaning is plain, refused if it may matter, else set aside."""

import pytest

from sdfxl import InputError
from sdfxl.functions import RBD_AVAIL

DELAYS, SHARES, PERCENTS, WHOLE = (2, 30), (0.25, 1), (25, 100), (3, 2)
BASE = 0.002, 0.0005


def availability(header, values):
    rows = [[name, rate, 8, value] for name, rate, value in zip(["Pump", "Fan"], BASE, values, strict=True)]
    return RBD_AVAIL([["Name", "Rate (/h)", "MTTR (h)", header], *rows])


def series(factors=(1, 1), delays=(0, 0), counts=(1, 1)):
    first, second = (
        (1 + rate * factor * (8 + delay)) ** -count
        for rate, factor, delay, count in zip(BASE, factors, delays, counts, strict=True)
    )
    return pytest.approx(first * second, rel=1e-12)


MEANT = {
    "Logistic delay (h)": (DELAYS, series(delays=DELAYS)),
    "Use (%)": (PERCENTS, series(factors=SHARES)),
    "Use": (SHARES, series(factors=SHARES)),
    "Rate factor": (WHOLE, series(factors=WHOLE)),
    "Count": (WHOLE, series(counts=WHOLE)),
}


def each(**headers):
    return [(column, header) for column, text in zip(MEANT, headers.values(), strict=True) for header in text]


@pytest.mark.parametrize(
    ("column", "header"),
    each(
        delays=["Technician travel (h)", "Trajet (h)", "Parts delay (h)", "Délai avant intervention (h)"],
        percents=["Duty (%)", "Facteur de marche (%)", "Time in service (%)"],
        shares=["Duty", "Usage factor"],
        factors=["K factor", "Multiplier", "Facteur d'ambiance"],
        counts=["Fitted", "Per board", "UPA"],
    ),
)
def test_an_ordinary_meaning_is_read(column, header):
    values, meant = MEANT[column]
    assert availability(header, values) == meant


@pytest.mark.parametrize(
    ("column", "header"),
    each(
        delays=["Getting there (h)", "Consignation (h)", "Delay (h)"],
        percents=["Sollicitation (%)"],
        shares=["Fraction awake"],
        factors=["Coef. marin", "Pondération", "Coefficient"],
        counts=["Occurrences"],
    ),
)
def test_a_column_that_may_matter_is_refused_with_both_ways_out(column, header):
    values, meant = MEANT[column]
    with pytest.raises(InputError, match=rf"looks like {column.partition(' (')[0]}.*\(note\)"):
        availability(header, values)
    assert availability(column, values) == meant
    assert availability(f"{header} (note)", values) == series()


@pytest.mark.parametrize("values", [DELAYS, SHARES, PERCENTS])
@pytest.mark.parametrize(
    "header",
    ["Warranty (months)", "Autonomie (h)", "Labour (h)", "Load (%)", "Power factor", "Severity", "Temp min"],
)
def test_other_subjects_stay_set_aside(header, values):
    assert availability(header, values) == series()


@pytest.mark.parametrize("header", ["Nombre de pannes par an", "Number of failures per year"])
def test_a_yearly_number_of_failures_is_a_rate(header):
    assert RBD_AVAIL([["Name", header, "MTTR (h)"], ["Belt", 2, 3]]) == pytest.approx(4380 / 4383)


def test_a_delay_beside_spares_may_be_their_turnaround():
    headers = ["Name", "MTTF (h)", "MTTR (h)", "Spares", "Getting one back in stock (days)"]
    with pytest.raises(InputError, match="looks like TAT"):
        RBD_AVAIL([headers, ["Belt", 4000, 3, 1, 14]])
