"""Functions that formualizer lacks, or on which it differs from the spreadsheet programs.

A difference is corrected, or else the cell gets a warning. tests/headless/catalogue.py lists the calls tried.
"""

import re
from collections.abc import Callable, Container
from decimal import ROUND_HALF_UP, Context
from functools import partial

import numpy as np

from sdfxl.hosts.headless.areas import Area, Value
from sdfxl.hosts.headless.errors import NA_ERROR, NUM_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.library import SKIPPED, Library, Override
from sdfxl.hosts.headless.lookups import LOOKUPS
from sdfxl.hosts.headless.numeric import NUMERIC
from sdfxl.hosts.headless.operators import as_text, elementwise, first_error, join

_SCIENTIFIC = re.compile(r"0(?:\.(0+))?E\+(0+)", re.IGNORECASE)
_OTHER_FORMAT = re.compile(
    r"[?\\_*]|\[(?![hms]+\])|[#0] [#0]|[#0]E[+-]|[#0],(?![#0])|[#0],[#0]{1,2}(?![#0])|[ja]{2}", re.IGNORECASE
)


def _linear_algebra(
    operation: Callable[..., Value], name: str, library: Library, arguments: list[Value]
) -> Value:
    matrices = [library.rows(argument) for argument in arguments]
    cells = [cell for matrix in matrices for row in matrix for cell in row]
    if not all(isinstance(cell, float) for cell in cells):
        return first_error(*cells) or VALUE_ERROR
    try:
        with np.errstate(all="ignore"):
            result = operation(*map(np.array, matrices))
    except np.linalg.LinAlgError:
        return NUM_ERROR if len(matrices[0]) == len(matrices[0][0]) else VALUE_ERROR
    except (ValueError, TypeError):
        return VALUE_ERROR
    return result.tolist() if np.isfinite(result).all() else NUM_ERROR


def _identity(size: np.ndarray) -> np.ndarray:
    if not 1 <= size.item() <= 2000:
        raise ValueError
    return np.eye(int(size.item()))


def _on_text(positions: Container[int], name: str, library: Library, arguments: list[Value]) -> Value:
    """Numbers at these positions become text with 15 digits, and accented letters change case too."""
    given = [
        elementwise(as_text, [library.rows(each) if isinstance(each, Area) else each])
        if index in positions and (name, index) != ("TEXTJOIN", 1)
        else each
        for index, each in enumerate(arguments)
    ]
    if name.startswith("SEARCH"):
        given = [each.lower() if isinstance(each, str) else each for each in given]
    result = library.call(name, given)
    if not isinstance(result, str):
        return result
    if name.startswith("REPLACE") and isinstance(given[0], str) and library.number(given[1]) > len(given[0]):
        return join(given[0], None if given[3] is SKIPPED else given[3])
    return result.upper() if name == "UPPER" else result.lower() if name == "LOWER" else result


def _text(name: str, library: Library, arguments: list[Value]) -> Value:
    if [*map(type, arguments)] == [float, str]:
        value, code = arguments
        if scientific := _SCIENTIFIC.fullmatch(code):
            decimals = len(scientific[1] or "")
            rounded = Context(decimals + 1, ROUND_HALF_UP).create_decimal(f"{value:.15g}")
            digits, _, exponent = f"{float(rounded):.{decimals}E}".partition("E")
            return f"{digits}E{int(exponent):+0{len(scientific[2]) + 1}d}"
        if _OTHER_FORMAT.search(re.sub('"[^"]*"', "", code)):
            raise FormulaError("TEXT with the format '{code}' is not supported", code=code)
    return library.call("TEXT", arguments)


def _value(name: str, library: Library, arguments: list[Value]) -> Value:
    return library.number(arguments[0]) if [*map(type, arguments)] == [str] else library.call(name, arguments)


def _type(name: str, library: Library, arguments: list[Value]) -> Value:
    return 16.0 if first_error(result := library.call(name, arguments)) and len(arguments) == 1 else result


def _paired(name: str, library: Library, arguments: list[Value]) -> Value:
    """A pair counts only if both its cells are numbers."""
    lists = [[cell for row in library.rows(each, trimmed=True) for cell in row] for each in arguments]
    if len(lists) == 2 and len(lists[0]) == len(lists[1]) and not first_error(*lists[0], *lists[1]):
        pairs = [pair for pair in zip(*lists, strict=True) if [*map(type, pair)] == [float, float]]
        arguments = [[list(side)] for side in zip(*pairs, strict=True)] or arguments
    return library.call(name, arguments)


def _convert(name: str, library: Library, arguments: list[Value]) -> Value:
    if (result := library.call(name, arguments)) == NA_ERROR:
        raise FormulaError("CONVERT does not know these units", NA_ERROR)
    return result


def _doubted(when: Callable[..., bool], name: str, library: Library, arguments: list[Value]) -> Value:
    """The library's result, with a warning where it is known to stray."""
    result = library.call(name, arguments)
    if when(result, library, *arguments):
        library.warn(name)
    return result


def _is_tiny(value: Value, limit: float) -> bool:
    return isinstance(value, float) and 0 < abs(value) < limit


def _has_tiny_rate(_: Value, library: Library, rate: Value = None, *others: Value) -> bool:
    return _is_tiny(rate, 1e-6)


def _holds_tiny(_: Value, library: Library, *arguments: Value) -> bool:
    return any(_is_tiny(cell, 1e-9) for each in arguments for row in library.rows(each, True) for cell in row)


_ALWAYS_DOUBTED = """
    ACCRINT ACCRINTM CUMIPMT CUMPRINC DB DDB DOLLARDE DOLLARFR PRICE TBILLEQ TBILLPRICE TBILLYIELD YIELD
    COMPLEX IMCONJUGATE IMCOS IMCOSH IMCOT IMCSC IMCSCH IMDIV IMEXP IMLN IMLOG10 IMLOG2 IMPOWER IMPRODUCT
    IMSEC IMSECH IMSIN IMSINH IMSQRT IMSUB IMSUM IMTAN"""
_DOUBTS: dict[str, Callable[..., bool]] = {
    _ALWAYS_DOUBTED: lambda *_: True,
    "CHISQ.TEST CHITEST F.TEST FTEST T.TEST TTEST Z.TEST ZTEST": lambda p, *_: p == 0 or _is_tiny(p, 1e-6),
    "EFFECT FV IPMT NOMINAL NPER PDURATION PMT PPMT PV": _has_tiny_rate,
    "DATEDIF": lambda *values: str(values[-1]).lower() in {"md", "yd"},
    "DAVERAGE DCOUNT DCOUNTA DGET DMAX DMIN DPRODUCT DSTDEV DSTDEVP DSUM DVAR DVARP": _holds_tiny,
    "IRR RATE XIRR": lambda result, *_: result == NUM_ERROR,  # the search for a root gave up
}
_OVERRIDES: dict[str, Override] = {
    **LOOKUPS,
    **NUMERIC,
    **{names: partial(_doubted, when) for names, when in _DOUBTS.items()},
    "ASC CLEAN CODE HYPERLINK LEFT LEFTB LEN LENB LOWER MID MIDB": partial(_on_text, {0}),
    "PROPER REPT RIGHT RIGHTB TRIM UNICODE UPPER": partial(_on_text, {0}),
    "CONCAT CONCATENATE TEXTJOIN": partial(_on_text, range(255)),
    "CONVERT": _convert,
    "EXACT FIND FINDB SEARCH SEARCHB TEXTAFTER TEXTBEFORE": partial(_on_text, {0, 1}),
    "MDETERM": partial(_linear_algebra, np.linalg.det),
    "MINVERSE": partial(_linear_algebra, np.linalg.inv),
    "MMULT": partial(_linear_algebra, np.matmul),
    "MUNIT": partial(_linear_algebra, _identity),
    "REPLACE REPLACEB": partial(_on_text, {0, 3}),
    "SUBSTITUTE": partial(_on_text, {0, 1, 2}),
    "SUMX2MY2 SUMX2PY2 SUMXMY2": _paired,
    "TEXT": _text,
    "TYPE": _type,
    "VALUE": _value,
}
OVERRIDES = {name: override for names, override in _OVERRIDES.items() for name in names.split()}


def call_function(name: str, library: Library, arguments: list[Value]) -> Value:
    return OVERRIDES[name](name, library, arguments) if name in OVERRIDES else library.call(name, arguments)
