"""Functions that formualizer lacks, or on which it differs from the spreadsheet programs.

Each takes the library and its arguments, and may hand the ordinary cases back to the library.
"""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from sdfxl.hosts.headless.areas import Area, Value
from sdfxl.hosts.headless.errors import NA_ERROR, NUM_ERROR, REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.library import SKIPPED, Library
from sdfxl.hosts.headless.operators import as_rows, as_text, as_truth, compare, elementwise, first_error
from sdfxl.tables.cells import Rows

_SCIENTIFIC = re.compile(r"0(?:\.(0+))?E\+(0+)", re.IGNORECASE)
_OTHER_FORMAT = re.compile(
    r"[?\\_*]|\[(?![hms]+\])|[#0] [#0]|[#0]E[+-]|[#0],(?![#0])|[#0],[#0]{1,2}(?![#0])|[ja]{2}", re.IGNORECASE
)


def _rows(library: Library, value: Value) -> Rows:
    return as_rows(
        library.grid.read(value) if isinstance(value, Area) else None if value is SKIPPED else value
    )


def _linear_algebra(operation: Callable[..., Value], library: Library, arguments: list[Value]) -> Value:
    matrices = [_rows(library, argument) for argument in arguments]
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


def _on_text(name: str, library: Library, arguments: list[Value]) -> Value:
    """Numbers become text with 15 digits, and accented letters change case too."""
    count = len(arguments) if name in {"CONCAT", "CONCATENATE", "EXACT", "TEXTJOIN"} else 1
    given = [
        elementwise(as_text, [_rows(library, each) if isinstance(each, Area) else each])
        if index < count and (name, index) != ("TEXTJOIN", 1)
        else each
        for index, each in enumerate(arguments)
    ]
    result = library.call(name, given)
    if name in {"UPPER", "LOWER"} and isinstance(result, str):
        return result.upper() if name == "UPPER" else result.lower()
    return result


def _search(library: Library, arguments: list[Value]) -> Value:
    return library.call("SEARCH", [each.lower() if isinstance(each, str) else each for each in arguments])


def _text(library: Library, arguments: list[Value]) -> Value:
    if [*map(type, arguments)] == [float, str]:
        value, code = arguments
        if scientific := _SCIENTIFIC.fullmatch(code):
            digits, _, exponent = f"{value:.{len(scientific[1] or '')}E}".partition("E")
            return f"{digits}E{int(exponent):+0{len(scientific[2]) + 1}d}"
        if _OTHER_FORMAT.search(re.sub('"[^"]*"', "", code)):
            raise FormulaError("TEXT with the format '{code}' is not supported", code=code)
    return library.call("TEXT", arguments)


def _to_multiple(name: str, library: Library, arguments: list[Value]) -> Value:
    """0.7 is a multiple of 0.1, although its binary quotient falls just short of 7."""
    if len(arguments) > 1 and all(isinstance(each, float) for each in arguments[:2]) and arguments[1] > 0:
        quotient = float(f"{arguments[0] / arguments[1]:.15g}")
        if quotient.is_integer():
            return arguments[0]
    return library.call(name, arguments)


def _convert(library: Library, arguments: list[Value]) -> Value:
    if (result := library.call("CONVERT", arguments)) == NA_ERROR:
        raise FormulaError("CONVERT does not know these units", NA_ERROR)
    return result


def _sorted_position(key: Value, cells: list[Value], symbol: str) -> int | None:
    """Bisect the cells of the key's kind, passing over headers and blanks."""
    alike = [index for index, cell in enumerate(cells) if type(cell) is type(key)]
    low, high, found = 0, len(alike) - 1, None
    while low <= high:
        middle = (low + high) // 2
        if compare(symbol, cells[alike[middle]], key):
            found, low = alike[middle], middle + 1
        else:
            high = middle - 1
    return found


def _lookup(name: str, library: Library, arguments: list[Value]) -> Value:
    """MATCH, VLOOKUP and HLOOKUP in sorted data; exact searches are left to the library."""
    mode_index = 2 if name == "MATCH" else 3
    mode = arguments[mode_index] if len(arguments) > mode_index else 1.0
    is_plain = len(arguments) >= mode_index and (name == "MATCH" or isinstance(arguments[2], float))
    if not is_plain or mode is SKIPPED or as_truth(mode) is not True:
        return library.call(name, arguments)
    key, table = arguments[:2]
    if error := first_error(key, table):
        return error
    rows = _rows(library, library.grid.used_part(table) if isinstance(table, Area) else table)
    across = name == "HLOOKUP" or (name == "MATCH" and len(rows) == 1)
    falling = name == "MATCH" and isinstance(mode, float) and mode < 0
    keys = rows[0] if across else [row[0] for row in rows]
    if key is None or (found := _sorted_position(key, keys, ">=" if falling else "<=")) is None:
        return NA_ERROR
    if name == "MATCH":
        return float(found + 1)
    line = [row[found] for row in rows] if across else rows[found]
    size = len(line) if not isinstance(table, Area) else table.height if across else table.width
    if not 1 <= (wanted := int(arguments[2])) <= size:
        return VALUE_ERROR if wanted < 1 else REF_ERROR
    return line[wanted - 1] if wanted <= len(line) else None


def _right_tail(name: str, library: Library, arguments: list[Value]) -> Value:
    """The library takes these from 1, and so loses small probabilities."""
    rough = library.call(name, arguments)
    if not isinstance(rough, float) or not all(isinstance(each, float) for each in arguments):
        return rough
    from scipy import special

    x, degrees, *others = arguments[0], *map(int, arguments[1:])
    if name.startswith("CHI"):
        return float((special.chdtri if "INV" in name else special.chdtrc)(degrees, x))
    if name.startswith("F"):
        return float(special.fdtrc(degrees, others[0], x))
    tails = others[0] if others else 2 if name.endswith("2T") else 1
    return tails * float(special.stdtr(degrees, -x))


def _each(function: Callable[..., Value], names: str) -> dict[str, Callable[[Library, list[Value]], Value]]:
    return {name: partial(function, name) for name in names.split()}


OVERRIDES: dict[str, Callable[[Library, list[Value]], Value]] = {
    "CONVERT": _convert,
    "MDETERM": partial(_linear_algebra, np.linalg.det),
    "MINVERSE": partial(_linear_algebra, np.linalg.inv),
    "MMULT": partial(_linear_algebra, np.matmul),
    "MUNIT": partial(_linear_algebra, _identity),
    "SEARCH": _search,
    "TEXT": _text,
    **_each(_lookup, "HLOOKUP MATCH VLOOKUP"),
    **_each(_on_text, "CONCAT CONCATENATE EXACT LEFT LEN LOWER MID RIGHT SUBSTITUTE TEXTJOIN TRIM UPPER"),
    **_each(
        _right_tail, "CHIDIST CHIINV CHISQ.DIST.RT CHISQ.INV.RT F.DIST.RT FDIST T.DIST.2T T.DIST.RT TDIST"
    ),
    **_each(_to_multiple, "CEILING CEILING.MATH CEILING.PRECISE FLOOR FLOOR.MATH FLOOR.PRECISE"),
}
