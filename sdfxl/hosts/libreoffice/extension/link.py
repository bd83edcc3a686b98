"""LibreOffice's end of the line to the worker, which it starts when needed and again when it has died."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import time
from collections import deque
from subprocess import DEVNULL, PIPE
from typing import Any, NamedTuple

from .language import language, tr

RETRY_SECONDS = 10.0
"""After a failed start, so that a thousand cells do not each wait for another."""
PAUSE_SECONDS = 2.0
"""A recalculation is a run of calls with no such pause."""
_OFFICE_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_ERRORS = "SDFXL_ERRORS"
_STOPPED = "stopped far past the time limit, or out of memory; run sdfxl calc on the command line"
_SLOTS = 61


class Block(NamedTuple):
    """An argument's cells, and what is known of their place and look."""

    rows: Any
    layout: str


def start_python(command: list[str], folder: str, **streams: Any) -> subprocess.Popen[bytes]:
    environment = {key: value for key, value in os.environ.items() if key not in _OFFICE_VARIABLES}
    no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(command, cwd=folder, env=environment, creationflags=no_window, **streams)


class Link:
    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._notes: deque[tuple[str, str]] = deque(maxlen=50)
        self._next_start = self._last_answer = 0.0
        self._stopped: set[str] = set()
        """The functions that took the worker down in this recalculation."""
        self._held: dict[int, Block] = {}
        """The tables that the worker has, by slot."""

    def call(self, name: str, *readings: list[Any]) -> dict[str, Any]:
        """The worker's reply if it is the same for each reading of the arguments; else an error value."""
        if time.monotonic() - self._last_answer > PAUSE_SECONDS:
            self._stopped.clear()
        if not (self._running() or name in self._stopped or self._start()):
            return self._unavailable(name)
        reply = None if name in self._stopped else self._exchange(name, *readings)
        self._last_answer = time.monotonic()
        if reply is None:
            self._stopped.add(name)
        return reply or self.refuse(name, tr(_STOPPED), "#NUM!")

    def restart(self) -> None:
        self._stopped.clear()
        self.stop()

    def refuse(self, name: str, message: str, error: str = "#VALUE!") -> dict[str, Any]:
        self._notes.append((name, message))
        return {"error": error}

    def stop(self) -> None:
        process, self._process, self._next_start = self._process, None, 0.0
        self._held.clear()
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError), process:  # closes the pipes, and waits
                pass

    def _running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def _start(self) -> bool:
        if time.monotonic() < self._next_start:
            return False
        self.stop()
        with contextlib.suppress(OSError):
            folder = os.path.dirname(self._command[0])
            self._process = start_python(self._command, folder, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
            if self._exchange(_ERRORS, []) is not None:
                return True
        self._next_start = time.monotonic() + RETRY_SECONDS
        return False

    def _exchange(self, name: str, *readings: list[Any]) -> dict[str, Any] | None:
        assert self._process and self._process.stdin and self._process.stdout
        sent = [list(map(self._packed, arguments)) for arguments in readings]
        request = {"name": name, "readings": sent, "language": language(), "notes": list(self._notes)}
        try:
            self._process.stdin.write(json.dumps(request).encode("ascii") + b"\n")
            self._process.stdin.flush()
            reply = json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            self.stop()
            return None
        self._notes.clear()
        return reply

    def _packed(self, block: Any) -> Any:
        """A table that many cells read is sent once."""
        if not isinstance(block, Block):
            return block
        if len(block.rows) == 1:
            return block._asdict()
        slot = hash(block) % _SLOTS
        if self._held.get(slot) == block:
            return {"slot": slot}
        self._held[slot] = block
        return {"slot": slot, **block._asdict()}

    def _unavailable(self, name: str) -> dict[str, Any]:
        if name != _ERRORS:
            return {"error": "#N/A"}
        message = tr("sdfxl does not start in {python}; run install_addin.py again", python=self._command[0])
        return {"value": [["Message", "Function", "Cell", "Time"], [message, "", "", ""]]}
