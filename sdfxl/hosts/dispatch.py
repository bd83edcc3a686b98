"""Calling a worksheet function on behalf of a cell: what all hosts share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sdfxl.errors import InputError, LimitError
from sdfxl.functions.registry import REGISTRY, Result
from sdfxl.functions.status import record_error
from sdfxl.limits import time_limit
from sdfxl.tables.cells import Cell, CellError

VALUE_ERROR = CellError("#VALUE!")
LIMIT_ERROR = CellError("#NUM!")


def call_from_cell(name: str, arguments: Sequence[Any], seconds: float, caller: str = "") -> Cell:
    """Return one value, rows, or a CellError whose message is kept for SDFXL_ERRORS. Never raises."""
    try:
        if name not in REGISTRY:
            raise InputError("this version of sdfxl has no such function; run install_addin.py again")
        function = REGISTRY[name]
        missing = len(function.arguments) - len(arguments)
        if missing < 0:
            names = ", ".join(argument.name for argument in function.arguments)
            raise InputError(
                "was given {count} arguments, but takes only ({names})", count=len(arguments), names=names
            )
        with time_limit(seconds):
            return _for_cells(function.call(*arguments, *[None] * missing))
    except InputError as error:
        record_error(name, caller, str(error))
        return LIMIT_ERROR if isinstance(error, LimitError) else VALUE_ERROR
    except MemoryError:
        record_error(name, caller, "ran out of memory; close other programs, or split the model")
        return LIMIT_ERROR
    except Exception as error:
        record_error(name, caller, f"a fault in sdfxl, please report it: {type(error).__name__}: {error}")
        return VALUE_ERROR


def _for_cells(result: Result) -> Cell:
    if isinstance(result, list):
        return [[_for_cells(cell) for cell in row] for row in result]
    if result is None or isinstance(result, str):
        return result or ""
    number = float(result)
    if math.isnan(number):
        raise ArithmeticError("the result is not a number")
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    return number
