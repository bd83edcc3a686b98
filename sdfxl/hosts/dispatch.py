"""Calling a worksheet function on behalf of a cell: what all hosts share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdfxl.errors import InputError, LimitError
from sdfxl.functions.registry import REGISTRY, Result
from sdfxl.limits import OUT_OF_MEMORY, TimeLimitError, time_limit
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import Cell, CellError, Range

VALUE_ERROR = CellError("#VALUE!")
LIMIT_ERROR = CellError("#NUM!")


class Reply(NamedTuple):
    value: Cell
    reason: Message | None = None
    """Why the value is an error."""
    timed_out: bool = False


def attempt(name: str, arguments: Sequence[Any], seconds: float = math.inf, language: str = "en") -> Reply:
    """One value, rows, or a CellError and its reason. Never raises."""
    try:
        with time_limit(seconds):
            return Reply(_for_cells(_call(name, arguments), language))
    except LimitError as error:
        return Reply(LIMIT_ERROR, error.message, isinstance(error, TimeLimitError))
    except InputError as error:
        return Reply(VALUE_ERROR, error.message)
    except MemoryError:
        return Reply(LIMIT_ERROR, OUT_OF_MEMORY)
    except Exception as error:
        return Reply(VALUE_ERROR, Message("a fault in sdfxl, please report it: {fault}", fault=repr(error)))


def _call(name: str, arguments: Sequence[Any]) -> Result:
    if (function := REGISTRY.get(name)) is None:
        raise InputError("this version of sdfxl has no such function; run install_addin.py again")
    names = [argument.name for argument in function.arguments]
    if (missing := len(names) - len(arguments)) < 0:
        raise InputError(
            "was given {count} arguments, but takes only ({names})",
            count=len(arguments),
            names=", ".join(names),
        )
    try:
        return function.call(*arguments, *[None] * missing)
    except InputError as error:
        given = dict(zip(names, arguments, strict=False)).get(error.place)
        if isinstance(given, Range) and given.origin.corner and len(given) == given.width == 1:
            error.place = given.origin.place(0, 0, name=error.place)
        raise


def _for_cells(result: Result, language: str) -> Cell:
    if isinstance(result, list):
        return [[_for_cells(cell, language) for cell in row] for row in result]
    if result is None or isinstance(result, str):
        return translated(result or "", language)
    number = float(result)
    if math.isnan(number):
        raise ArithmeticError("the result is not a number")
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    return number
