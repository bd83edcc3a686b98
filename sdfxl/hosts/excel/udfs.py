"""Every worksheet function as a plain xlwings UDF, for `from sdfxl.hosts.excel.udfs import *`."""

from inspect import Parameter, Signature
from typing import Any

from sdfxl.functions.registry import REGISTRY, WorksheetFunction
from sdfxl.hosts.excel.cells import READING, for_excel, from_excel
from sdfxl.hosts.excel.error_values import error_value
from sdfxl.hosts.excel.vba import argument_names
from sdfxl.hosts.excel.xlwings_import import xlarg, xlfunc
from sdfxl.hosts.session import SESSION
from sdfxl.tables.cells import CellError


def _udf(function: WorksheetFunction) -> Any:
    def adapter(*arguments: Any) -> Any:
        result = for_excel(SESSION.answer(function.name, list(map(from_excel, arguments))))
        return error_value(result.code) if isinstance(result, CellError) else result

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
