"""What the add-in's VBA calls through xlwings."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from sdfxl.functions.status import record_error
from sdfxl.hosts.excel.cells import ERROR_MARK, ERROR_NUMBERS, READING, for_excel, from_excel
from sdfxl.hosts.excel.xlwings_import import xlarg, xlfunc
from sdfxl.hosts.programs import module_command
from sdfxl.hosts.session import SESSION
from sdfxl.tables.cells import Cell, CellError, Rows


def _exposed(function: Callable[..., Cell]) -> Any:
    """Without its type hints, which xlwings would take for converters."""
    function.__annotations__ = {}
    return xlfunc(function)


@xlarg("arguments", **READING)
@_exposed
def answer(
    name: str,
    place: str | None,
    notes: str | None,
    language: str,
    preview: bool,
    layouts: str | None,
    *arguments: Rows | None,
) -> Cell:
    """Each note and each layout ends with a form feed. xlwings gives None for empty text."""
    for note in (notes or "").split("\f")[:-1]:
        record_error(*note.split("\t", 2))
    cells = list(map(from_excel, arguments, chain((layouts or "").split("\f"), repeat(""))))
    result = for_excel(SESSION.answer(name, cells, place or "", language, preview))
    return f"{ERROR_MARK}{ERROR_NUMBERS[result.code]}" if isinstance(result, CellError) else result


@_exposed
def exists(path: str) -> bool:
    return Path(path).exists()


@_exposed
def scratch_file(name: str) -> str:
    return str(Path(tempfile.mkdtemp(prefix="sdfxl-"), name))


@_exposed
def template(name: str, target: str, language: str) -> None:
    _start_task(target, "", "template", name, "--lang", language)


@_exposed
def report(copy: str, target: str) -> None:
    _start_task(target, copy, "report", copy)


def _start_task(target: str, scratch: str, *command: str) -> None:
    """In a console of its own, which shows the progress while Excel stays free."""
    python = Path(sys.executable.replace("pythonw.exe", "python.exe"))
    task = module_command(python, "sdfxl.hosts.excel.task")
    console = getattr(subprocess, "CREATE_NEW_CONSOLE", 0)
    subprocess.Popen([*task, target, scratch, *command], creationflags=console)
