"""Error values for xlwings' stock wrappers. pywin32 cannot send one: it drops the number.

So a UDF returns a COM object whose default property is the error value, which VBA reads on assigning it.
"""

import ctypes
import uuid
from ctypes import CFUNCTYPE, POINTER, c_int, c_uint64, c_void_p
from functools import cache
from typing import Any

import pythoncom

from sdfxl.hosts.excel.cells import COM_ERROR_BASE, ERROR_NUMBERS

_VT_ERROR = 10
_E_NOTIMPL, _E_NOINTERFACE = -2147467263, -2147467262
_UNKNOWN_AND_DISPATCH = [uuid.UUID(f"{n:08x}-0000-0000-c000-000000000046").bytes_le for n in (0, 0x20400)]


def error_value(code: str) -> Any:
    return pythoncom.ObjectFromAddress(ctypes.addressof(_dispatch(code)), pythoncom.IID_IDispatch)


@cache
def _dispatch(code: str) -> Any:
    """A pointer to the seven methods of IDispatch. It is never freed, so references need no counting."""

    def query_interface(this: int, interface: int, found: Any) -> int:
        found[0] = this if ctypes.string_at(interface, 16) in _UNKNOWN_AND_DISPATCH else None
        return 0 if found[0] else _E_NOINTERFACE

    def invoke(*arguments: Any) -> int:
        if variant := arguments[-1]:
            variant[0], variant[1] = _VT_ERROR, (COM_ERROR_BASE + ERROR_NUMBERS[code]) % 2**32
        return 0

    methods = [
        CFUNCTYPE(c_int, c_void_p, c_void_p, POINTER(c_void_p))(query_interface),
        *[CFUNCTYPE(c_int)(lambda: 1)] * 2,
        *[CFUNCTYPE(c_int)(lambda: _E_NOTIMPL)] * 3,
        CFUNCTYPE(c_int, *[c_void_p] * 6, POINTER(c_uint64))(invoke),
    ]
    pointer: Any = ctypes.pointer((c_void_p * 7)(*(ctypes.cast(method, c_void_p) for method in methods)))
    pointer.methods = methods
    return pointer
