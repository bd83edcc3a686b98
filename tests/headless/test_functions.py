"""Ordinary functions on tiny, huge and edge arguments."""

import math

import pytest
from scipy import stats

from sdfxl.hosts.headless.overrides import OVERRIDES
from tests.headless import catalogue, comparison, exact
from tests.headless.books import calculated

RATES = {"A1": 1e-13, "A2": 2e-13, "A3": 3e-13, "A4": 3e-13, "B1": 10, "B2": 20, "B3": 30, "B4": 41}
RATES |= {"C1": "pump", "C2": "Élan", "C3": "zinc", "C4": "alpha", "D1": 3, "D2": "x", "D3": 5, "D4": 1}
VARIANCE_RATIO = stats.tvar([10, 20, 30, 41]) / stats.tvar([3, 5, 1])


def test_each_call_equals_libreoffice_or_has_a_reason_not_to(soffice, tmp_path):
    results = list(comparison.compared(list(catalogue.calls(12)), soffice, tmp_path))
    assert [result[1:] for result in results if result[0] == "DIFFERENT"] == []
    assert sum(result[0] == "equal" for result in results) > 0.8 * len(results)


def test_each_corrected_function_is_compared():
    newer_than_libreoffice = {"SORT", "SORTBY", "TEXTAFTER", "TEXTBEFORE", "UNIQUE", "XLOOKUP", "XMATCH"}
    assert set(OVERRIDES) - {name for name, _ in catalogue.calls(1)} == newer_than_libreoffice


@pytest.mark.parametrize(
    "call",
    """
    POISSON(2,200,TRUE) GAMMADIST(1E-8,3.5,200,TRUE) CHIDIST(700,5) CHIINV(1E-100,50) CHISQ.INV(0.3,20000)
    BINOMDIST(50,50,1,TRUE) BINOM.DIST.RANGE(1000,0.001,30,40) BINOM.INV(50,0.999999,1E-100) FINV(1E-100,3,5)
    NEGBINOM.DIST(2,170,0.3,TRUE) T.INV(1E-13,3) TINV(1E-100,2) T.DIST(-30,2.7,TRUE) FDIST(1E6,5,20)
    WEIBULL(1E-8,2,1000,TRUE) EXPONDIST(7,1E-13,TRUE) BETAINV(1E-13,2,9) CONFIDENCE.T(1E-13,2,10)
    GAMMAINV(1E-100,2,3) NORMSINV(1E-100) HYPGEOM.DIST(7,1000,10,20000,TRUE) BESSELK(0.5,4)
    """.split(),  # noqa: SIM905
)
def test_a_tail_equals_its_definition(call):
    name, _, arguments = call[:-1].partition("(")
    sheet, problems = calculated({"A1": f"={call}"})
    value = float(sheet["A1"].value)
    assert problems == [] and exact.confirms(name, arguments.split(","), value, 1e-10)
    assert not exact.confirms(name, arguments.split(","), value * 1.000001, 1e-10)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("XLOOKUP(2E-13,A1:A4,B1:B4)", 20),
        ('XLOOKUP(2.5E-13,A1:A4,B1:B4,"none")', "none"),
        ("XLOOKUP(2.5E-13,A:A,B:B,,-1)", 20),
        ("XLOOKUP(2E-13,A:A,B:B)", 20),
        ("XLOOKUP(1.5E-13,A1:A4,B1:B4,,1)", 20),
        ("XMATCH(3E-13,A1:A4,0,-1)", 4),
        ("MATCH(2E-13,A:A,0)", 2),
        ("MATCH(2E-13,{1E-13,2E-13},0)", 2),
        ("VLOOKUP(2E-13,A:B,1,0)", 2e-13),
        ("VLOOKUP(2E-13,A:C,3,0)", "Élan"),
        ("LOOKUP(2.5E-13,A1:B4)", 20),
        ("LOOKUP(2.5E-13,A:A,B:B)", 20),
        ("ROWS(UNIQUE(A1:A4))", 3),
        ("INDEX(SORT(A1:B4,1,-1),4,2)", 10),
        ("INDEX(SORTBY(B1:B4,A1:A4,-1),3)", 20),
        ("SUMIF(A:A,3E-13,B:B)", 71),
        ('SUMIF(A:A,">1.5E-13")', 8e-13),
        ('SUMIFS(B:B,A:A,"<3E-13",B:B,">10")', 20),
        ('COUNTIF(A:A,"<>"&A3)', 1_048_574),
        ("COUNTIF(A1:A4,0)", 0),
        ('COUNTIFS(A1:A9,"<>3E-13",D1:D9,"<>3")', 6),
        ("RANK(0.1+0.2,{5,0.3,1})", 3),
        ("MROUND(2.675,0.05)", 2.7),
        ("FLOOR(1,1/24)", 1),
        ("FLOOR.MATH(-2.5,,1)", -2),
        ("MOD(0.7,0.1)", 0),
        ("INT(123456789012345.6)", 123456789012345),
        ("LCM(B1:B3,7)", 420),
        ("SUMXMY2(B1:B4,D1:D4)", 7**2 + 25**2 + 40**2),
        ("F.TEST(B1:B4,D1:D4)", 2 * stats.f.sf(VARIANCE_RATIO, 3, 2)),
        ("Z.TEST(B1:B4,20,10)", stats.norm.sf((25.25 - 20) / (10 / math.sqrt(4)))),
        ("FORECAST(10,{3E30,1E30,8E30},{3E30,1E30,8E30})", 10),
        ('REPLACEB("ab",5,1,1/4)', "ab0.25"),
        ('TEXTAFTER(0.1+0.2,".")', "3"),
        ('"25:30"*24', 25.5),
        ('C2<"f"', True),
    ],
)
def test_values_that_libreoffice_cannot_judge(formula, expected):
    sheet, problems = calculated(RATES | {"F1": f"={formula}"})
    assert problems == []
    assert sheet["F1"].value == (expected if isinstance(expected, str) else pytest.approx(expected, 1e-12, 0))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("PMT(1E-13,10,1000)", "PMT may differ"),
        ('IMSUM("1E-13","0")', "IMSUM may differ"),
        ('COUNTIF(C1:C4,">m")', "COUNTIF may differ"),
        ("INDEX(SORT(C1:C4),2)", "SORT may differ"),
        ("T.TEST(A1:A4,B1:B4+1E9,2,2)", "T.TEST may differ"),
        ("MATCH(1E-300,{2E-300,1E-300,1E300},0)", "too different sizes"),
        ("POISSON(1,2)", "cannot take 2 arguments"),
    ],
)
def test_a_value_in_doubt_gets_a_warning_on_its_cell_alone(formula, words):
    _, [problem] = calculated(RATES | {"F1:F1": f"={formula}", "F2": "=PMT(0.05,10,1000)"})
    assert "cell F1" in problem and words in problem
