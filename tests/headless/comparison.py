"""The catalogue's calls in `calc` and in LibreOffice, and the verdict on each."""

import math
import re

from sdfxl.hosts.headless.areas import read_area
from sdfxl.hosts.headless.calc import calculate
from sdfxl.hosts.headless.package import read_package
from sdfxl.tables.cells import CellError
from tests.converting import convert
from tests.headless import catalogue, exact
from tests.headless.books import saved

NARROWER_DOMAIN = re.compile(
    r"AGGREGATE|BETA.*|BIN2.*|BIT.*|CHAR|CHIDIST|CODE|DECIMAL|EFFECT|EXPON.*|F\.INV|GAMMADIST|GEOMEAN|LOGNORM.*|"
    r"MOD|MROUND|NEGBINOM.*|NPER|PMT|OCT2.*|RANK.*|RRI|SERIESSUM|SUBTOTAL|SYD|TEXT|TIMEVALUE|UNICHAR"
)
"""`calc` shows an error value for some arguments that LibreOffice accepts, such as a negative time."""

OTHER_CONVENTION = {
    r"(CONCAT|TEXTJOIN)\(.*D![DF]2.*": "LibreOffice writes 1E-020",
    r'(CHAR\(170|CODE\("É).*': "the code page is Windows-1252",
    r"DAYS\(.*\..*|TIME\(.*\..*": "fractions are truncated",
    r"DOLLAR\(-.*": "a negative amount is in brackets",
    r"(EDATE|EOMONTH|WORKDAY.*)\(100,-.*": "dates before March 1900 are numbered as in Excel",
    r'(FIND|SEARCH)B?\((""|D!G4),.*': "an empty text is found at the start",
    r"(FIXED|DOLLAR)\(1E(300|15).*": "digits past the fifteenth are written",
    r"FREQUENCY\(.*;0;.*": "bins need not be in order",
    r"(HOUR|MINUTE|SECOND)\(0\.(9999|3333).*": "times are rounded to the second",
    r"(ISNUMBER|TYPE)\(TRUE\)": "a truth value is not a number",
    r'NUMBERVALUE\("1.5"\)': "the decimal mark is a point by default",
    r"PERCENTRANK.EXC.*": "the third digit is truncated",
    r"WEEKNUM.*": "the last days of a year are in week 53",
}
"""Where `calc` follows Excel's documented convention rather than LibreOffice's."""

LIBREOFFICE_FAILS = re.compile(
    r"(F\.?TEST|Z\.?TEST|SUMXMY2|REPLACEB|IMARGUMENT)\(.*|RANK.*\(0.1\+0.2,.*|SERIESSUM\(0,0,.*|PV\(.*,0,.*|"
    r"MROUND\((0.3/0.1|2.675|1.5E-13|4.35\*100),.*|FORECAST.*\((1E-13,.*|.*(F2:F7|C2:C7).*)"
)
"""It gives an error or noise on plain data, or misses a decimal tie. See test_functions.py for these."""

ILL_CONDITIONED = re.compile(r"(LINEST|LOGEST|TREND|GROWTH)\(.*C2:C7.*|GAMMALN.*\(0.999999999\)|[PF]V\(.*")
"""Five digits, or 1e-9 in all, are asked of these: their terms nearly cancel."""


def _values(content, places):
    values = read_package(content, "book.xlsx").sheets[0].values
    return [[values.get(at) for at in read_area(place, 0).positions()] for place in places]


def ours(called):
    """The cells of each call, or None if it got a warning."""
    book, places = catalogue.workbook(called)
    calculation = calculate(saved(book), "book.xlsx")
    assert not [problem for problem in calculation.problems if re.search("a fault|is not known", problem)]
    warned = {re.search(r"cell (\w+)", problem)[1] for problem in calculation.problems}
    values = _values(calculation.content, places)
    return [None if at.partition(":")[0] in warned else each for at, each in zip(places, values, strict=True)]


def libreoffice(called, soffice, folder):
    book, places = catalogue.workbook(called)
    book.save(folder / "book.xlsx")
    convert(soffice, "xlsx", folder / "out", folder / "book.xlsx")
    return _values((folder / "out" / "book.xlsx").read_bytes(), places)


def _agree(cell, other, loosely):
    if isinstance(cell, CellError) or isinstance(other, CellError):
        return type(cell) is type(other)  # the two do not always choose the same error
    if isinstance(cell, float | bool) and isinstance(other, float | bool):
        return math.isclose(
            cell, other, rel_tol=1e-5 if loosely else 1e-9, abs_tol=1e-9 if loosely else 1e-300
        )
    return (cell or "") == (other or "")


def verdict(name, arguments, cells, others):
    text = f"{name}({','.join(arguments)})"
    if cells is None:
        return "warned"
    loosely = ILL_CONDITIONED.fullmatch(text)
    if all(_agree(*pair, loosely) for pair in zip(cells, others, strict=True)):
        return "equal"
    if isinstance(cells[0], CellError):
        return "narrower domain" if NARROWER_DOMAIN.fullmatch(name) else "DIFFERENT"
    if exact.confirms(name, arguments, cells[0]):
        return "confirmed by mpmath"
    if text.startswith("LOGEST(D!C2:C7,D!C2:C7"):
        return "residuals that are rounding errors in both"
    if any(re.fullmatch(pattern, text) for pattern in OTHER_CONVENTION):
        return "other convention"
    return "LibreOffice fails" if LIBREOFFICE_FAILS.fullmatch(text) else "DIFFERENT"


def compared(called, soffice, folder):
    """For each call: the verdict, the formula, and the first cell in each program."""
    results = zip(called, ours(called), libreoffice(called, soffice, folder), strict=True)
    for call, cells, others in results:
        yield verdict(*call, cells, others), catalogue.formula(*call), cells and cells[0], others[0]
