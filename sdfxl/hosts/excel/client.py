"""Calling the server as the add-in's VBA does, through the xlwings DLL and COM. Windows only.

`client DLL COMMAND` makes one call, for the doctor.
"""

import ctypes
import sys
from typing import Any

import pythoncom

from sdfxl.hosts.excel.office import SERVER

ACTIVATE, KILL = 1, -1


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("record", ctypes.c_void_p))


def activate(dll: str, command: str, mode: int = ACTIVATE) -> int:
    """The address of the server's IDispatch. The DLL starts the process, and ends it with this one."""
    result = Variant()
    if ctypes.CDLL(dll).XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), mode):
        raise OSError(ctypes.wstring_at(result.value))
    return result.value


def call_udf(server: int, module: str, function: str, arguments: tuple[Any, ...]) -> Any:
    dispatch = pythoncom.ObjectFromAddress(server, pythoncom.IID_IDispatch)
    member = dispatch.GetIDsOfNames("CallUDF")
    return dispatch.Invoke(member, 0, pythoncom.DISPATCH_METHOD, True, module, function, arguments)


def answer(server: int, name: str, *arguments: Any, layouts: str = "") -> Any:
    return call_udf(server, SERVER, "answer", (name, "", "", "en", False, layouts, *arguments))


if __name__ == "__main__":
    try:
        reply = answer(activate(sys.argv[1], sys.argv[2]), "WEIBULL_MTBF", 0.5, 1.0)
    except OSError as error:
        sys.exit(str(error))
    if reply != 2:
        sys.exit(f"WEIBULL_MTBF(0.5, 1) = {reply}")
