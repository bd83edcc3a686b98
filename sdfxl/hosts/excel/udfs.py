"""Every worksheet function as a plain xlwings UDF, for `from sdfxl.hosts.excel.udfs import *`."""

from inspect import Parameter, Signature
from typing import Any

import pythoncom
from win32com.client import VARIANT

from sdfxl.functions.registry import REGISTRY, WorksheetFunction
from sdfxl.hosts.excel.cells import COM_ERROR_BASE, ERROR_NUMBERS, READING, call_from_excel
from sdfxl.hosts.excel.vba import argument_names
from sdfxl.hosts.excel.xlwings_import import xlarg, xlfunc
from sdfxl.tables.cells import CellError


def _udf(function: WorksheetFunction) -> Any:
    def adapter(*arguments: Any) -> Any:
        result = call_from_excel(function.name, arguments)
        if isinstance(result, CellError):
            return VARIANT(pythoncom.VT_ERROR, COM_ERROR_BASE + ERROR_NUMBERS[result.code])
        return result

    names = argument_names(function)
    udf: Any = adapter
    udf.__name__, udf.__doc__, udf.__annotations__ = function.name, function.summary, {}
    udf.__signature__ = Signature(
        [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None) for name in names]
    )
    for name, argument in zip(names, function.arguments, strict=True):
        xlarg(name, doc=argument.help, **READING)(udf)
    # After xlarg, which resets the category.
    return xlfunc(udf, category=f"sdfxl: {function.category}", volatile=function.volatile)


globals().update({name: _udf(function) for name, function in REGISTRY.items()})
__all__ = list(REGISTRY)
