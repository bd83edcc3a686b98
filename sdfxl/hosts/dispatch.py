"""Calling a worksheet function on behalf of a cell: what all hosts share."""

import math
from collections.abc import Sequence
from typing import Any

from sdfxl.errors import InputError, LimitError
from sdfxl.functions.registry import REGISTRY, Result
from sdfxl.functions.status import record_error
from sdfxl.limits import OUT_OF_MEMORY, time_limit
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import Cell, CellError

VALUE_ERROR = CellError("#VALUE!")
LIMIT_ERROR = CellError("#NUM!")


def call_from_cell(
    name: str, arguments: Sequence[Any], seconds: float, caller: str = "", language: str = "en"
) -> Cell:
    """Return one value, rows, or a CellError whose message is kept for SDFXL_ERRORS. Never raises."""
    return evaluate(name, arguments, seconds, caller, language)[0]


def evaluate(
    name: str, arguments: Sequence[Any], seconds: float, caller: str = "", language: str = "en"
) -> tuple[Cell, Message | None]:
    """What `call_from_cell` returns, and the reason if that is an error value."""
    try:
        with time_limit(seconds):
            return _for_cells(_call(name, arguments), language), None
    except InputError as error:
        shown, reason = LIMIT_ERROR if isinstance(error, LimitError) else VALUE_ERROR, error.message
    except MemoryError:
        shown, reason = LIMIT_ERROR, OUT_OF_MEMORY
    except Exception as error:
        shown = VALUE_ERROR
        reason = Message("a fault in sdfxl, please report it: {fault}", fault=repr(error))
    record_error(name, caller, translated(reason, language))
    return shown, reason


def _call(name: str, arguments: Sequence[Any]) -> Result:
    if (function := REGISTRY.get(name)) is None:
        raise InputError("this version of sdfxl has no such function; run install_addin.py again")
    if (missing := len(function.arguments) - len(arguments)) < 0:
        names = ", ".join(argument.name for argument in function.arguments)
        raise InputError(
            "was given {count} arguments, but takes only ({names})", count=len(arguments), names=names
        )
    return function.call(*arguments, *[None] * missing)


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
