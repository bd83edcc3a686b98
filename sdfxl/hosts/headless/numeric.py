"""Functions of numbers alone, where formualizer loses digits, overflows or rounds the wrong way."""

import inspect
import math
import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from sdfxl.hosts.headless.areas import Value
from sdfxl.hosts.headless.distributions import DISTRIBUTIONS
from sdfxl.hosts.headless.errors import DIV_ERROR, NUM_ERROR, FormulaError
from sdfxl.hosts.headless.library import SKIPPED, Library, Override
from sdfxl.hosts.headless.operators import first_error
from sdfxl.tables.cells import CellError

_LARGEST_QUOTIENT = 1e12
"""Beyond it, 15 digits no longer tell a rounding error from a true fraction."""


def _snapped(number: float) -> float:
    """0.7 / 0.1 falls just short of 7 in binary, and spreadsheets take it for 7."""
    return float(f"{number:.15g}") if abs(number) < _LARGEST_QUOTIENT else number


def _multiple(rounding: Callable[[float], int], x: float, step: float = 1, mirrored: float = 0) -> float:
    """CEILING.MATH and FLOOR.MATH; when `mirrored`, a negative number is rounded as its opposite is."""
    if mirrored and x < 0:
        return -_multiple(rounding, -x, step)
    return step and _snapped(rounding(_snapped(x / abs(step))) * abs(step))


def _signed_multiple(rounding: Callable[[float], int], x: float, step: float) -> Value:
    if rounding is math.floor and x and not step:
        return DIV_ERROR
    return math.nan if step < 0 < x else _multiple(rounding, x, step, step < 0)


def _nearest_multiple(x: float, step: float) -> float:
    return math.nan if x * step < 0 else _multiple(lambda ratio: math.floor(ratio + 0.5), x, step, True)


def _modulo(x: float, divisor: float) -> Value:
    if divisor == 0:
        return DIV_ERROR
    if x.is_integer() and divisor.is_integer():
        return x % divisor
    if abs(x / divisor) >= _LARGEST_QUOTIENT and divisor != 1:
        return math.nan
    return 0 if abs(x) > abs(divisor) / 2 and _snapped(x / divisor).is_integer() else x % divisor


def _logarithm(x: float, base: float = 10) -> Value:
    if base in (2, 10):
        return math.log2(x) if base == 2 else math.log10(x)
    return DIV_ERROR if base == 1 else math.log(x, base)


def _reciprocal(function: Callable[[float], float], x: float) -> Value:
    return 1 / function(x) if x else DIV_ERROR


def _special(name: str, *arguments: float) -> float:
    from scipy import special

    return getattr(special, name)(*arguments) if arguments[0] >= 0 else math.nan


def _bessel(kind: str, x: float, order: float) -> float:
    return _special(f"{kind.lower()}v", math.floor(order), x)


def _multinomial(*counts: int) -> float:
    if sum(counts) - max(counts) > 1100:  # then it is at least 2 ** 1100
        return math.inf
    return math.prod(math.comb(sum(counts[: index + 1]), count) for index, count in enumerate(counts))


def _time(hours: float, minutes: float, seconds: float) -> float:
    total = 3600 * int(hours) + 60 * int(minutes) + int(seconds)
    return total % 86400 / 86400 if total >= 0 else math.nan


def _finite(function: Callable[..., Value], numbers: list[Value]) -> Value:
    if error := first_error(*numbers):
        return error
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="error", category=RuntimeWarning):
            result = function(*numbers)
        if isinstance(result, bool | CellError):
            return result
        return float(result) if math.isfinite(result) else NUM_ERROR
    except (ArithmeticError, ValueError):
        return NUM_ERROR
    except RuntimeWarning:
        raise FormulaError("its search for a root does not converge", NUM_ERROR) from None


def _of_numbers(function: Callable[..., Value], name: str, library: Library, arguments: list[Value]) -> Value:
    parameters = list(_signature(function).parameters.values())
    if not sum(each.default is each.empty for each in parameters) <= len(arguments) <= len(parameters):
        raise FormulaError("{name} cannot take {count} arguments", name=name, count=len(arguments))
    numbers = [
        wanted.default if each is SKIPPED and wanted.default is not wanted.empty else library.number(each)
        for each, wanted in zip(arguments, parameters, strict=False)
    ]
    return _finite(function, numbers)


def _of_counts(function: Callable[..., Value], name: str, library: Library, arguments: list[Value]) -> Value:
    """Any number of cells or ranges, each truncated to a whole number."""
    cells = [cell for each in arguments for row in library.rows(each, trimmed=True) for cell in row]
    numbers = [library.number(cell) for cell in cells if cell is not None]
    return _finite(
        lambda *counts: function(*map(int, counts)) if min(counts) >= 0 else math.nan, numbers or [0]
    )


_signature = cache(inspect.signature)
_OF_NUMBERS: dict[str, Callable[..., Value]] = {
    **DISTRIBUTIONS,
    **{f"BESSEL{kind}": partial(_bessel, kind) for kind in "IJKY"},
    "CEILING": partial(_signed_multiple, math.ceil),
    "CEILING.MATH CEILING.PRECISE ISO.CEILING": partial(_multiple, math.ceil),
    "COT": partial(_reciprocal, math.tan),
    "COTH": partial(_reciprocal, math.tanh),
    "CSC": partial(_reciprocal, math.sin),
    "CSCH": partial(_reciprocal, np.sinh),
    "DELTA": lambda x, y=0: float(_snapped(x) == _snapped(y)),
    "FACT": lambda n: math.factorial(int(n)) if 0 <= n < 171 else math.nan,
    "FISHER": math.atanh,
    "FISHERINV": math.tanh,
    "FLOOR": partial(_signed_multiple, math.floor),
    "FLOOR.MATH FLOOR.PRECISE": partial(_multiple, math.floor),
    "GAMMA": math.gamma,
    "GAMMALN GAMMALN.PRECISE": lambda x: _special("gammaln", x),
    "INT": lambda x: math.floor(_snapped(x)),
    "ISEVEN": lambda x: int(x) % 2 == 0,
    "ISODD": lambda x: int(x) % 2 == 1,
    "LOG": _logarithm,
    "MOD": _modulo,
    "MROUND": _nearest_multiple,
    "QUOTIENT": lambda x, divisor: int(_snapped(x / divisor)) if divisor else DIV_ERROR,
    "TIME": _time,
}
NUMERIC: dict[str, Override] = {
    **{names: partial(_of_numbers, function) for names, function in _OF_NUMBERS.items()},
    "GCD": partial(_of_counts, math.gcd),
    "LCM": partial(_of_counts, math.lcm),
    "MULTINOMIAL": partial(_of_counts, _multinomial),
}
