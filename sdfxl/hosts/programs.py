"""Starting other programs. Standard library only: the installer uses it before anything is installed."""

import locale
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from subprocess import PIPE

from sdfxl.errors import InputError


def module_command(python: Path, module: str, *options: str) -> list[str]:
    """Run a module with neither PYTHONPATH nor the current folder, which may be a workbook's, on the path."""
    return [str(python), "-E", "-P", *options, "-m", module]


def run_program(command: Sequence[str | Path], seconds: float | None = None, given: str = "") -> str:
    """What a program printed. If it fails, a refusal that holds the end of its output."""
    name = Path(command[0]).name
    try:
        process = subprocess.Popen(
            [os.fspath(part) for part in command],
            stdin=PIPE,
            stdout=PIPE,
            stderr=PIPE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        printed, errors = map(_decoded, process.communicate(given.encode(), seconds))
    except OSError as error:
        raise InputError("cannot be started ({reason})", str(command[0]), reason=error.strerror) from None
    except subprocess.TimeoutExpired:
        process.kill()  # subprocess.run would now wait for pipes that the program's children may hold
        raise InputError("gave no answer in {seconds:g} s", name, seconds=seconds) from None
    if status := process.returncode:
        output = "\n".join((errors.strip() or printed.strip()).splitlines()[-8:])
        raise InputError("ended with status {status}\n{output}", name, status=status, output=output)
    return printed


def _decoded(output: bytes) -> str:
    """On Windows, a program writes to a pipe in the system's code page."""
    try:
        return output.decode("utf-8")
    except UnicodeDecodeError:
        return output.decode(locale.getencoding(), "replace")
