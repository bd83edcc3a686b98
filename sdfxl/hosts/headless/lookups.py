"""Functions that compare numbers: lookups, ranks and criteria. Numbers are equal when 15 digits are.

formualizer takes numbers within 1e-12 for equal, which two failure rates often are. Such numbers are
multiplied by a power of two before it sees them, which separates them and changes no digit.
"""

import math
import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from sdfxl.hosts.headless.areas import Area, Value
from sdfxl.hosts.headless.errors import NA_ERROR, REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.library import SKIPPED, Library, Override
from sdfxl.hosts.headless.operators import as_rows, as_truth, compare, first_error

_GIVE_A_COMPARED_CELL = re.compile("MODE.*|[HV]LOOKUP|SORT|UNIQUE")
_CRITERION = re.compile(r"([<>=]*)\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)")


def _trimmed(library: Library, arguments: list[Value]) -> list[Value]:
    """The arguments with their ranges cut below the last filled row of any."""
    areas = [each for each in arguments if isinstance(each, Area)]
    height = max((library.grid.used_part(area).height for area in areas), default=0)
    if any(area.height <= height for area in areas):
        return list(arguments)
    return [each.sized(height, each.width) if isinstance(each, Area) else each for each in arguments]


def _separated(library: Library, values: list[Value]) -> tuple[list[Value], float]:
    """The values with all their numbers rounded to 15 digits and scaled, and the factor."""
    tables = [library.rows(each) if isinstance(each, Area) else each for each in values]
    numbers = {cell for each in tables for row in as_rows(each) for cell in row if isinstance(cell, float)}
    rounded = {number: float(f"{number:.15g}") for number in numbers}
    ordered = sorted({0.0, *rounded.values()})
    gap = min((high - low for low, high in pairwise(ordered)), default=1.0)
    if gap > 1e-9 and len({*rounded.values()}) == len(numbers):
        return values, 1.0
    factor = 2.0 ** min(max(-math.frexp(gap)[1], 0), 1000)
    if gap * factor < 1e-9 or math.isinf(factor * max(-ordered[0], ordered[-1])):
        raise FormulaError("it compares numbers of too different sizes")
    return [_mapped(lambda number: rounded[number] * factor, each) for each in tables], factor


def _mapped(function: Callable[[float], float], value: Value) -> Value:
    if isinstance(value, list):
        return [[function(cell) if isinstance(cell, float) else cell for cell in row] for row in value]
    return function(value) if isinstance(value, float) else value


def _check_collation(name: str, library: Library, *values: Value) -> None:
    """The library sorts é after z."""
    if not all(str(library.rows(each, trimmed=True)).isascii() for each in values):
        library.warn(name)


def _comparing(compared: slice, name: str, library: Library, arguments: list[Value]) -> Value:
    """For a function that compares these arguments with each other."""
    given = list(arguments) if name.startswith(("SORT", "UNIQUE")) else _trimmed(library, arguments)
    given[compared], factor = _separated(library, given[compared])
    if name.startswith("SORT"):
        _check_collation(name, library, *arguments[compared])
    result = library.call(name, given)
    is_scaled = _GIVE_A_COMPARED_CELL.fullmatch(name) or (name, len(given)) == ("LOOKUP", 2)
    return _mapped(lambda number: number / factor, result) if is_scaled else result


def _searching(name: str, library: Library, arguments: list[Value]) -> Value:
    """For a function that compares its first argument with the cells of its second."""
    # With a match mode, these two also compare the cells with each other.
    has_mode = len(arguments) > {"XLOOKUP": 4, "XMATCH": 2}.get(name, math.inf)
    if len(arguments) < 2 or not (has_mode or library.may_confuse(*arguments[:2])):
        return library.call(name, arguments)
    return _comparing(slice(2), name, library, arguments)


def _with_criteria(first: int, name: str, library: Library, arguments: list[Value]) -> Value:
    """COUNTIFS and its kin, whose pairs of a range and a criterion start at `first`."""
    given = _trimmed(library, arguments)
    for index in range(first, len(given) - 1 if name.endswith("S") else min(len(given) - 1, 1), 2):
        cells, criterion = given[index : index + 2]
        written = _CRITERION.fullmatch(criterion.strip()) if isinstance(criterion, str) else None
        number = float(written[2]) if written else criterion
        if isinstance(number, str) and re.match("<(?!>)|>", number):
            _check_collation(name, library, number, cells)
        if library.may_confuse(number, cells):
            if name in {"SUMIF", "AVERAGEIF"} and len(given) == 2:
                given.append(cells)
            (given[index], number), _ = _separated(library, [cells, number])
            given[index + 1] = f"{written[1] if written else '='}{number!r}"
    result = library.call(name, given)
    if name.startswith("COUNT") and isinstance(result, float) and isinstance(whole := arguments[0], Area):
        # The library passes over the blanks that were cut off; one blank cell stands for them all.
        given[::2] = [[[None]]] * len(given[::2])
        if cut := (whole.height - _trimmed(library, arguments)[0].height) * whole.width:
            result += cut * library.call(name, given)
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
    """MATCH, VLOOKUP and HLOOKUP, whose search of sorted data the library lets a header mislead."""
    mode_index = 2 if name == "MATCH" else 3
    mode = arguments[mode_index] if len(arguments) > mode_index else 1.0
    is_plain = len(arguments) >= mode_index and (name == "MATCH" or isinstance(arguments[2], float))
    if not is_plain or mode is SKIPPED or as_truth(mode) is not True:
        return _searching(name, library, arguments)
    key, table = arguments[:2]
    if error := first_error(key, table):
        return error
    rows = library.rows(table, trimmed=True)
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


LOOKUPS: dict[str, Override] = {
    "AVERAGEIF COUNTIF COUNTIFS SUMIF": partial(_with_criteria, 0),
    "AVERAGEIFS MAXIFS MINIFS SUMIFS": partial(_with_criteria, 1),
    "FREQUENCY PERCENTRANK PERCENTRANK.EXC PERCENTRANK.INC": partial(_comparing, slice(2)),
    "HLOOKUP MATCH VLOOKUP": _lookup,
    "MODE MODE.MULT MODE.SNGL": partial(_comparing, slice(None)),
    "LOOKUP RANK RANK.AVG RANK.EQ XLOOKUP XMATCH": _searching,
    "SORT UNIQUE": partial(_comparing, slice(1)),
    "SORTBY": partial(_comparing, slice(1, None, 2)),
}
