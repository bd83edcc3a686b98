"""The add-in's VBA, as oletools reads it back, running in pyOpenVBA's model of Excel.

That model cannot call a DLL, so the declared functions are stood in for; the object that they give is the
real xlwings server in another process, with values converted as pywin32 does.
"""

import re
import warnings

from pyopenvba.apps.excel import ExcelApplication, Range, Workbook
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAObject, member, method
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import error

from sdfxl.hosts.excel.cells import ERROR_NUMBERS
from sdfxl.tables.cells import CellError

COM_MISSING = -2147352572
CODES = {number: code for code, number in ERROR_NUMBERS.items()}
DLL = """
Public StandIn As Object
Public Sub UseWindows(given): Set StandIn = given: End Sub
Public Function StrPtr(text): StrPtr = text: End Function
Public Function LoadLibraryW(path): LoadLibraryW = StandIn.Load(path): End Function
Public Function GetFileAttributesW(path): GetFileAttributesW = StandIn.Attributes(path): End Function
Public Function GetActiveWindow(): GetActiveWindow = 1: End Function
Public Sub GetClassNameA(handle, ByRef buffer As String, size): buffer = StandIn.WindowClass(): End Sub
Function XLPyDLLActivateAuto(ByRef Result As Variant, ByVal Config As String, ByVal mode As Long) As Long
    If StandIn.Activate(Config, mode) Then
        Set Result = StandIn
    Else
        Result = "Could not create Python process."
        XLPyDLLActivateAuto = -2147467259
    End If
End Function
"""


def modules_of(add_in):
    with warnings.catch_warnings(action="ignore"):  # its own use of pyparsing is deprecated
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(add_in))
    try:
        return {name: code for _, _, name, code in parser.extract_macros()}
    finally:
        parser.close()


def com_error(number):
    return (0x800A0000 | number) - 2**32


def to_com(value):
    if isinstance(value, VBAArray):
        indices = [range(low, high + 1) for low, high in value.bounds]
        if len(indices) == 1:
            return [to_com(value.get([i])) for i in indices[0]]
        return [[to_com(value.get([r, c])) for c in indices[1]] for r in indices[0]]
    if isinstance(value, VBAErrorValue):
        return com_error(value.number)
    if isinstance(value, Range):
        return {"range": to_com(value.vba_get("Value"))}
    if value is MISSING:
        return COM_MISSING
    return None if value is EMPTY else value


def to_vba(value):
    if isinstance(value, dict):
        assert value["kind"] == 10  # VT_ERROR
        return VBAErrorValue(next(number for number in CODES if com_error(number) == value["value"]))
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=value)
    columns = zip(*value, strict=True)
    return VBAArray(
        [(0, len(value) - 1), (0, len(value[0]) - 1)], items=[c for each in columns for c in each]
    )


class Windows(VBAObject):
    def __init__(self, server):
        self.server = server
        self.loaded, self.activations, self.calls = [], [], []
        self.has_dll = self.has_python = self.starts = True
        self.window = "XLMAIN"
        self.dies = False

    @method
    def Load(self, path):
        self.loaded.append(path)
        return int(self.has_dll)

    @method
    def Attributes(self, path):
        return 0 if self.has_python else -1

    @method
    def WindowClass(self):
        return self.window

    @method
    def Activate(self, command, mode):
        self.activations.append((command, int(mode)))
        return self.starts

    @method
    def CallUDF(self, script, fname, args, this_workbook=MISSING, caller=MISSING):
        self.calls.append((script, fname, to_com(args), this_workbook))
        if self.dies:
            self.dies = False
            raise error(-2147023170, "The remote procedure call failed.")
        if fname in ("template", "report"):
            self.started = self.server.ask("started_by", script, fname, to_com(args))
            return ""
        return to_vba(self.server.ask("call_udf", script, fname, to_com(args)))


class LanguageSettings(VBAObject):
    def __init__(self, number):
        self.number = number

    @method
    def LanguageID(self, kind):
        return self.number


class Control(VBAObject):
    @member
    def Tag(self):
        return "motorisation"


class Excel(ExcelApplication):
    def load(self, modules, server, language=1033):
        self.windows = Windows(server)
        self.provide(self.application, "Caller", lambda: self.workbook.sheets_[0].vba_get("Range", ["B2"]))
        self.links = []
        self.provide(self.application, "LanguageSettings", lambda: LanguageSettings(language))
        keys = [1]
        self.provide(self.application, "EnableCancelKey", lambda: keys[-1], assign=keys.append)
        self.provide(self.application, "CalculateFull", lambda: None)
        self.provide(Workbook, "Date1904", lambda: False)
        self.provide(Workbook, "IsAddin", lambda: False)
        self.provide(Workbook, "LinkSources", lambda kind: to_vba(self.links) if self.links else EMPTY)
        self.add_module(DLL, name="Dll")
        for file_name, code in modules.items():
            name, _, kind = file_name.partition(".")
            if name.startswith("Sdfxl"):
                code = re.sub(r"(?m)^(Attribute|\s*Private Declare) .*$", "", code)
                self.add_module(code, name=name, kind="class" if kind == "cls" else "standard")
        self.run("UseWindows", self.windows)
        return self

    def provide(self, owner, name, function, assign=None):
        """Add a member that the model lacks."""
        parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
        spec = MemberSpec(name, "method", lambda _, *arguments: function(*arguments), parameters=parameters)
        spec.setter = assign and (lambda _, value: assign(value))
        owner._vba_members[name.lower()] = spec

    def result_of(self, formula):
        """The rows that a formula of one call gives; its references are passed as Range objects."""
        call = re.sub(r"(\w+)!([A-Z\d:]+)", r'Sheets("\1").Range("\2")', formula[1:])
        result = self.evaluate(re.sub(r",+\)$", ")", call))
        if isinstance(result, VBAErrorValue):
            return [[CellError(CODES[result.number])]]
        if not isinstance(result, list):
            return [[result]]
        return result if isinstance(result[0], list) else [result]
