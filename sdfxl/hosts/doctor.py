"""`sdfxl doctor`: checks the installed add-ins, and says how to mend them."""

import json
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from sdfxl import __version__
from sdfxl.errors import InputError, placed
from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.excel.cells import for_excel
from sdfxl.hosts.excel.office import STORE_FAULT, STORE_REMEDY, Excel, registry_value
from sdfxl.hosts.excel.vba import functions_module, text_of_literal
from sdfxl.hosts.libreoffice.build import basic_source
from sdfxl.hosts.libreoffice.office import PACKAGE, LibreOffice
from sdfxl.hosts.manage import MAC_NOTICE, Office, offices
from sdfxl.hosts.programs import module_command, run_program
from sdfxl.hosts.selftest import example_cases, mismatches, stored_values, write_workbook
from sdfxl.limits import cell_time_limit
from sdfxl.messages import Message, joined, translated


class Problem(NamedTuple):
    fact: Message
    remedy: Message


Finding = Message | Problem

_SECONDS = 150
_SHOWN_MISMATCHES = 10
_REINSTALL = Message("run `python install_addin.py` again")
_REBUILD = Message("run `python install_addin.py --rebuild`")
_DAMAGED = Problem(Message("the add-in's files are damaged"), _REINSTALL)
_OUTDATED = Problem(Message("the add-in was made for another version of sdfxl"), _REINSTALL)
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


def run_doctor(self_test: bool, language: str = "en") -> int:
    """Print what was found. The status is 0 if an add-in is installed and nothing is wrong, otherwise 1."""
    status = 0
    for place, found in _findings(self_test):
        if isinstance(found, Problem):
            status, fact = 1, placed(place, found.fact)
            line = Message("PROBLEM  {fact}\n         To mend it: {remedy}.", fact=fact, remedy=found.remedy)
        else:
            line = " " * 9 + placed(place, found)
        print(translated(line, language), flush=True)
    print(translated(Message("Some things need mending." if status else "All is well."), language))
    return status


def _findings(self_test: bool) -> Iterator[tuple[str, Finding]]:
    yield "", Message("sdfxl {version}, in {python}", version=__version__, python=sys.executable)
    try:
        yield "", Message("time limit of a cell: {seconds:g} s", seconds=cell_time_limit())
    except InputError as error:
        yield "", Problem(error.message, Message("change that environment variable, or remove it"))
    if sys.platform == "darwin":
        yield "", MAC_NOTICE
    found = offices().values()
    yield from ((office.name, finding) for office in found for finding in _findings_of(office, self_test))
    if not found:
        fact = Message("neither Excel for Windows nor LibreOffice was found")
        yield "", Problem(fact, Message("install one, or use `sdfxl calc`"))
    elif not any(office.installed() for office in found):
        yield "", Problem(Message("no add-in is installed for this user"), _REINSTALL)


def _findings_of(office: Office, self_test: bool) -> Iterator[Finding]:
    if not (add_in := office.installed()):
        yield Message("the add-in is not installed")
        return
    yield Message("the add-in is {path}", path=add_in)
    yield from check_excel(office, add_in) if isinstance(office, Excel) else check_libreoffice(office, add_in)
    if self_test:
        yield Message("calculating every function")
        try:
            yield _self_test(office)
        except InputError as error:
            fact = Message("the self-test did not run: {error}", error=error.message)
            yield Problem(fact, Message("close {program}, and try again", program=office.name))


def _self_test(office: Office) -> Finding:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook, results = Path(scratch, "self-test.xlsx"), Path(scratch, "results")
        results.mkdir()
        checks = write_workbook(workbook, example_cases(), with_forms=True)
        if isinstance(office, Excel):
            checks = [check._replace(expected=for_excel(check.expected)) for check in checks]
        if not (recalculated := office.recalculate(workbook, results)).exists():
            raise InputError("the recalculated workbook was not written")
        wrong = list(mismatches(checks, stored_values(recalculated)))
    if not wrong:
        return Message("all {count} formulas give Python's answers", count=len(checks))
    fact = Message("{wrong} of {count} formulas differ from Python's", wrong=len(wrong), count=len(checks))
    return Problem(
        joined("\n           ", [fact, *wrong[:_SHOWN_MISMATCHES]]),
        Message("mend any problem above, and install again; if this stays, please report it"),
    )


def check_libreoffice(office: LibreOffice, extension: Path) -> Iterator[Finding]:
    package = extension / "pythonpath" / PACKAGE
    try:
        command = json.loads((package / "settings.json").read_text(encoding="ascii"))["command"]
        wrappers = (package / "wrappers.bas").read_text(encoding="ascii")
    except (OSError, ValueError, KeyError):
        yield _DAMAGED
        return
    if wrappers != basic_source():
        yield _OUTDATED
    yield _worker(command)
    settings = office.profile / "user/registrymodifications.xcu"
    if settings.exists() and b'"DisableMacrosExecution" oor:op="fuse"><value>true' in settings.read_bytes():
        yield Problem(
            Message("macros are switched off, and the functions are macros"),
            Message("set DisableMacrosExecution to false in Tools > Options > Advanced (expert settings)"),
        )


def _worker(command: list[str]) -> Finding:
    request = json.dumps({"name": "WEIBULL_MTBF", "readings": [[0.5, 1]]})
    try:
        if not (reply := run_program(command, _SECONDS, f"{request}\n")).startswith('{"value"'):
            raise InputError("{reply}", reply=reply.strip())
    except InputError as error:
        return Problem(Message("the worker does not start: {error}", error=error.message), _REBUILD)
    return Message("the worker answers, in {python}", python=command[0])


def check_excel(office: Excel, add_in: Path) -> Iterator[Finding]:
    """The known ways in which an xlwings add-in fails."""
    if office.from_store:
        yield Problem(STORE_FAULT, STORE_REMEDY)
    yield from _policies()
    try:
        with ExcelFile(add_in) as book:
            wrappers, server = book.get_module("SdfxlFunctions"), book.get_module("SdfxlServer")
    except (OSError, KeyError, PyOpenVBAError, zipfile.BadZipFile):
        yield _DAMAGED
        return
    if not wrappers.replace("\r\n", "\n").strip().endswith(functions_module(REGISTRY.values()).strip()):
        yield _OUTDATED
    elif missing := [dll for dll in dlls(server) if not dll.is_file()]:
        remedy = Message("restore it from quarantine, or have that folder excluded and {then}", then=_REBUILD)
        for dll in missing:
            yield Problem(Message("{dll} is missing, as when an antivirus has taken it", dll=dll), remedy)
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


def _real_call(server: str) -> Finding:
    command = server_command(server)
    client = module_command(Path(sys.executable), "sdfxl.hosts.excel.client")
    try:
        run_program([*client, dlls(server)[0], command], _SECONDS)
    except InputError as error:
        return Problem(Message("the server does not answer: {error}", error=error.message), _REBUILD)
    return Message("the server answers through the DLL and COM, in {python}", python=command.split('"')[1])


def _policies() -> Iterator[Finding]:
    for rule, effect in _DEFENDER_RULES.items():
        if any(str(registry_value("HKEY_LOCAL_MACHINE", key, rule)) in ("1", "6") for key in _DEFENDER_KEYS):
            yield Problem(
                Message("Microsoft Defender's rule {rule} {effect}", rule=rule, effect=effect),
                Message("ask your administrator to exclude sdfxl's folder, or use LibreOffice"),
            )
    for subkey, name, fact in _MACRO_BLOCKS:
        if any(registry_value("HKEY_CURRENT_USER", key + subkey, name) == 1 for key in _SECURITY_KEYS):
            yield Problem(fact, Message("change that in File > Options > Trust Center, or have it changed"))
