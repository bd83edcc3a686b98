"""The doctor's checks of Excel: the known ways in which an xlwings add-in fails."""

import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from sdfxl.errors import InputError
from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.excel.office import STORE_FAULT, STORE_REMEDY, Excel
from sdfxl.hosts.excel.vba import functions_module, text_of_literal
from sdfxl.hosts.excel.windows import registry_value
from sdfxl.hosts.programs import REBUILD, REINSTALL, Finding, Problem, module_command, run_program
from sdfxl.messages import Message

_SECONDS = 150
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": Message("stops Excel from starting Python"),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": Message("stops Excel from calling the xlwings DLL"),
}
_DEFENDER_KEYS = [
    rf"SOFTWARE\{owner}\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    for owner in (r"Policies\Microsoft", "Microsoft")
]
_SECURITY_KEYS = [
    rf"Software\{owner}\Office\16.0\Excel\Security" for owner in (r"Policies\Microsoft", "Microsoft")
]
_MACRO_BLOCKS = [
    ("", "DisableAllAddins", Message("Excel disables all add-ins")),
    ("", "RequireAddinSig", Message("Excel takes only signed add-ins")),
    (r"\Trusted Locations", "AllLocationsDisabled", Message("Excel trusts no folder, not even XLSTART")),
]


def check_excel(office: Excel, add_in: Path) -> Iterator[Finding]:
    if office.from_store:
        yield Problem(STORE_FAULT, STORE_REMEDY)
    yield from _blocks()
    try:
        with ExcelFile(add_in) as book:
            wrappers, server = book.get_module("SdfxlFunctions"), book.get_module("SdfxlServer")
    except (OSError, KeyError, PyOpenVBAError, zipfile.BadZipFile):
        yield Problem(Message("the add-in's files are damaged"), REINSTALL)
        return
    if not wrappers.replace("\r\n", "\n").strip().endswith(functions_module(REGISTRY.values()).strip()):
        yield Problem(Message("the add-in was made for another version of sdfxl"), REINSTALL)
    elif missing := list(_missing_dlls(server)):
        yield from missing
    else:
        yield _real_call(server)


def _assigned(source: str, variable: str) -> str:
    return text_of_literal(re.findall(rf"{variable} = (.*?)(?<! _)\r\n", source, re.DOTALL)[0])


def dlls(server: str) -> list[Path]:
    """Those that the source of SdfxlServer loads: the 64-bit one, then the other."""
    names = re.findall(r'DLL_NAME As String = "(.*?)"', server)
    return [Path(_assigned(server, "dllFolder"), name) for name in names]


def server_command(server: str) -> str:
    return _assigned(server, "ServerCommand")


def _missing_dlls(server: str) -> Iterator[Finding]:
    remedy = Message("restore it from quarantine, or have that folder excluded and {then}", then=REBUILD)
    for dll in dlls(server):
        if not dll.is_file():
            yield Problem(Message("{dll} is missing, as when an antivirus has taken it", dll=dll), remedy)


def _real_call(server: str) -> Finding:
    command = server_command(server)
    client = module_command(Path(sys.executable), "sdfxl.hosts.excel.client")
    try:
        run_program([*client, dlls(server)[0], command], _SECONDS)
    except InputError as error:
        return Problem(Message("the server does not answer: {error}", error=error.message), REBUILD)
    return Message("the server answers through the DLL and COM, in {python}", python=command.split('"')[1])


def _blocks() -> Iterator[Finding]:
    for rule, effect in _DEFENDER_RULES.items():
        if any(str(registry_value("HKEY_LOCAL_MACHINE", key, rule)) in ("1", "6") for key in _DEFENDER_KEYS):
            yield Problem(
                Message("Microsoft Defender's rule {rule} {effect}", rule=rule, effect=effect),
                Message("ask your administrator to exclude sdfxl's folder, or use LibreOffice"),
            )
    for subkey, name, fact in _MACRO_BLOCKS:
        if any(registry_value("HKEY_CURRENT_USER", key + subkey, name) == 1 for key in _SECURITY_KEYS):
            yield Problem(fact, Message("change that in File > Options > Trust Center, or have it changed"))
