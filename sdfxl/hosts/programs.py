"""Starting other programs. Standard library only: the installer uses it before anything is installed."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message

REINSTALL = Message("run `python install_addin.py` again")
REBUILD = Message("run `python install_addin.py --rebuild`")


class Problem(NamedTuple):
    """What one of the doctor's checks found wrong."""

    fact: Message
    remedy: Message


Finding = Message | Problem


def module_command(python: Path, module: str) -> list[str]:
    """Run a module with neither PYTHONPATH nor the current folder, which may be a workbook's, on the path."""
    return [str(python), "-E", "-P", "-m", module]


def run_program(command: Sequence[str | Path], seconds: float | None = None, given: str = "") -> str:
    """What a program printed. If it fails, a refusal that holds the end of its output."""
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            [os.fspath(part) for part in command],
            input=given,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=seconds,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise InputError("cannot be started ({reason})", str(command[0]), reason=error.strerror) from None
    except subprocess.TimeoutExpired:
        raise InputError("gave no answer in {seconds:g} s", name, seconds=seconds) from None
    if done.returncode:
        output = "\n".join((done.stderr.strip() or done.stdout.strip()).splitlines()[-8:])
        raise InputError("ended with status {status}\n{output}", name, status=done.returncode, output=output)
    return done.stdout
