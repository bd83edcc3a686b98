"""Operators and conversions on single values, and their extension to arrays, by Excel's rules."""

import math
import operator
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import chain

from sdfxl.hosts.headless.areas import Value
from sdfxl.hosts.headless.errors import DIV_ERROR, NA_ERROR, NUM_ERROR, VALUE_ERROR
from sdfxl.hosts.headless.grid import check_size
from sdfxl.tables.cells import CellError, Rows

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}
COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MAX_TEXT = 32_767


def first_error(*values: Value) -> CellError | None:
    return next((value for value in values if isinstance(value, CellError)), None)


def as_rows(value: Value) -> Rows:
    return value if isinstance(value, list) else [[value]]


def as_text(value: Value) -> Value:
    """A number as text has 15 significant digits, so that 0.1 + 0.2 reads 0.3."""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return "" if value is None else value
    text = f"{value + 0.0:.15G}"
    if "E" in text:
        digits, _, exponent = text.partition("E")
        decimals = len(digits.partition(".")[2]) - int(exponent)
        if int(exponent) < 20 and decimals <= 18:
            return f"{float(text):.{max(decimals, 0)}f}"
    return text


def as_truth(value: Value) -> bool | CellError:
    if isinstance(value, str):
        return {"TRUE": True, "FALSE": False}.get(value.upper(), VALUE_ERROR)
    return value if isinstance(value, CellError) else bool(value)


def arithmetic(symbol: str, left: float, right: float) -> Value:
    if symbol == "^" and left == 0 and right <= 0:
        return DIV_ERROR if right else NUM_ERROR
    try:
        result = ARITHMETIC[symbol](left, right)
    except ZeroDivisionError:
        return DIV_ERROR
    except (OverflowError, ValueError):
        return NUM_ERROR
    return result if math.isfinite(result) else NUM_ERROR


def compare(symbol: str, left: Value, right: Value) -> Value:
    if type(left) is type(right) is float and (left == right or abs(left - right) > 1e-13 * abs(left)):
        return COMPARISONS[symbol](left, right)  # rounding to 15 digits is slow, and would change nothing
    return first_error(left, right) or COMPARISONS[symbol](_rank(left, right), _rank(right, left))


def _rank(value: Value, other: Value) -> tuple[int, Value]:
    """Numbers come before text, and text before truth values. A blank is the nothing of the other's kind."""
    if value is None:
        value = 0.0 if other is None else type(other)()
    if isinstance(value, str):
        return 1, unicodedata.normalize("NFD", value.lower())  # so that é sorts between e and f
    return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))


def join(left: Value, right: Value) -> Value:
    text = first_error(left, right) or as_text(left) + as_text(right)
    return VALUE_ERROR if isinstance(text, str) and len(text) > _MAX_TEXT else text


def stretched(value: Value, height: int, width: int) -> Rows:
    """An array at another size: a single row or column repeats, and what is missing is #N/A."""
    check_size(height, width)
    rows = as_rows(value)[:height]
    if (found := len(rows[0])) != width:
        rows = [row * width if found == 1 else row[:width] + [NA_ERROR] * (width - found) for row in rows]
    return rows * height if len(rows) == 1 else rows + [[NA_ERROR] * width] * (height - len(rows))


def elementwise(function: Callable[..., Value], values: Sequence[Value]) -> Value:
    arrays = [value for value in values if isinstance(value, list)]
    if not arrays:
        return function(*values)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    tables = [stretched(value, height, width) for value in values]
    # The blank tail of a whole column is one row object many times over: compute it once.
    last = bisect_left(range(height), True, key=lambda row: all(each[row] is each[-1] for each in tables))
    cells = list(map(function, *(chain.from_iterable(each[: last + 1]) for each in tables)))
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    return rows + rows[-1:] * (height - len(rows))
