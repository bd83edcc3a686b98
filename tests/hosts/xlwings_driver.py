"""Runs xlwings' real Windows code, one JSON line a command, with only the Windows libraries stood in for."""

import atexit
import ctypes
import datetime
import io
import json
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

RANGE_ID = "{00020846-0000-0000-C000-000000000046}"
WINDOWS_MODULES = """
    pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
    win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util
"""


class Dispatch:
    def __init__(self, address, _):
        self.address = address

    def default_property(self):
        """What VBA assigns: the result of the object's seventh method, Invoke."""
        methods = ctypes.cast(self.address, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        variant = (ctypes.c_int32 * 6)()
        assert (
            ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 9)(methods[6])(
                *[None] * 6, variant, None, None
            )
            == 0
        )
        return {"kind": variant[0], "value": variant[2]}


def stand_in_for_windows():
    for name in WINDOWS_MODULES.split():
        parent, _, child = name.rpartition(".")
        sys.modules[name] = MagicMock(name=name, __file__=name)
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    types, client = sys.modules["pywintypes"], sys.modules["win32com.client"]
    types.TimeType, types.IID, types.com_error = datetime.datetime, str, type("com_error", (Exception,), {})
    client.CDispatch = client.DispatchBaseClass = type("CDispatch", (), {})
    sys.modules["pythoncom"].ObjectFromAddress = Dispatch
    sys.modules["win32com.server.util"].unwrap.side_effect = ValueError
    sys.modules["win32com.server.policy"].DefaultPolicy = object
    sys.modules["win32event"].MsgWaitForMultipleObjects.return_value = sys.modules["win32event"].WAIT_OBJECT_0
    ctypes.windll, ctypes.oledll, ctypes.PyDLL = MagicMock(), MagicMock(), MagicMock()

    import xlwings
    from xlwings import _xlwindows

    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))


def from_com(value):
    """Arrays come as tuples, and `{"range": value}` stands for a Range object."""
    if isinstance(value, dict):
        cells = from_com(value["range"])
        rows = cells if isinstance(cells, tuple) else ((cells,),)
        block = MagicMock(Value=cells, Row=1, Column=1)
        block.Rows.Count, block.Columns.Count = len(rows), len(rows[0])
        block._oleobj_.GetTypeInfo().GetTypeAttr().iid = RANGE_ID
        return block
    return tuple(map(from_com, value)) if isinstance(value, list) else value


def call_udf(module, function, arguments):
    from xlwings.com_server import XLPython

    result = XLPython().CallUDF(module, function, from_com(arguments))
    assert not isinstance(result, tuple), "pywin32 would take a tuple for output arguments"
    return result.default_property() if isinstance(result, Dispatch) else result


def start(class_id):
    """Run the server as the DLL starts it; the stand-in's message loop ends at once."""
    from xlwings import _xlwindows

    from sdfxl.hosts.excel import start

    with patch.object(sys, "argv", ["start", class_id]), patch.object(sys, "stdout", None):
        start.main()
    with patch.object(_xlwindows.Apps, "cleanup") as kill_zombies:
        atexit._run_exitfuncs()
    registered = sys.modules["pythoncom"].CoRegisterClassObject.call_args.args[0]
    return {"class": registered, "kills": kill_zombies.called}


def import_functions(module):
    """What the Import Functions button generates, and what it tells the Function Wizard."""
    from xlwings import udfs

    source, book = io.StringIO(), SimpleNamespace(Name="Book.xlsm")
    loaded = udfs.get_udf_module(module, None)
    udfs.generate_vba_wrapper(module, loaded, source, book)
    categories = {name: getattr(loaded, name).__xlfunc__["category"] for name in loaded.__all__}
    return source.getvalue(), categories


def started_by(module, function, arguments):
    """The command line that a ribbon command starts."""
    with patch.object(subprocess, "Popen") as popen:
        call_udf(module, function, arguments)
    return popen.call_args.args[0]


if __name__ == "__main__":
    stand_in_for_windows()
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        print(json.dumps(globals()[command](*arguments)), flush=True)
