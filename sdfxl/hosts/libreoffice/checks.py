"""The doctor's checks of LibreOffice."""

import json
from collections.abc import Iterator
from pathlib import Path

from sdfxl.errors import InputError
from sdfxl.hosts.libreoffice.build import basic_source
from sdfxl.hosts.libreoffice.office import PACKAGE, LibreOffice
from sdfxl.hosts.programs import REBUILD, REINSTALL, Finding, Problem, run_program
from sdfxl.messages import Message

_SECONDS = 120


def check_libreoffice(office: LibreOffice, extension: Path) -> Iterator[Finding]:
    package = extension / "pythonpath" / PACKAGE
    try:
        command = json.loads((package / "settings.json").read_text(encoding="ascii"))["command"]
        wrappers = (package / "wrappers.bas").read_text(encoding="ascii")
    except (OSError, ValueError, KeyError):
        yield Problem(Message("the add-in's files are damaged"), REINSTALL)
        return
    if wrappers != basic_source():
        yield Problem(Message("the add-in was made for another version of sdfxl"), REINSTALL)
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
        return Problem(Message("the worker does not start: {error}", error=error.message), REBUILD)
    return Message("the worker answers, in {python}", python=command[0])
