"""LibreOffice's end of the line to the worker, which it starts when needed and again when it has died."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import time
from collections import deque
from typing import Any

from .language import FRENCH, tr

RETRY_SECONDS = 10.0
"""After a failed start, so that a thousand cells do not each wait for another."""
_OFFICE_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
_ERRORS = "SDFXL_ERRORS"


class Link:
    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._notes: deque[tuple[str, str]] = deque(maxlen=50)
        self._next_start = 0.0

    def call(self, name: str, arguments: list[Any]) -> dict[str, Any]:
        """The worker's reply, or an error value and a note of the reason."""
        if not self._running() and not self._start():
            return self._unavailable(name)
        stopped = tr("stopped far past the time limit, or out of memory; run sdfxl calc on the command line")
        return self._exchange(name, arguments) or self.refuse(name, stopped, "#NUM!")

    def refuse(self, name: str, message: str, error: str = "#VALUE!") -> dict[str, Any]:
        self._notes.append((name, message))
        return {"error": error}

    def stop(self) -> None:
        process, self._process, self._next_start = self._process, None, 0.0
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
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=os.path.dirname(self._command[0]),
                env={key: value for key, value in os.environ.items() if key not in _OFFICE_VARIABLES},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            if self._exchange(_ERRORS, []) is not None:
                return True
        self._next_start = time.monotonic() + RETRY_SECONDS
        return False

    def _exchange(self, name: str, arguments: list[Any]) -> dict[str, Any] | None:
        assert self._process and self._process.stdin and self._process.stdout
        language = "fr" if FRENCH else "en"
        request = {"name": name, "arguments": arguments, "language": language, "notes": list(self._notes)}
        try:
            self._process.stdin.write(json.dumps(request).encode("ascii") + b"\n")
            self._process.stdin.flush()
            reply = json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            self.stop()
            return None
        self._notes.clear()
        return reply

    def _unavailable(self, name: str) -> dict[str, Any]:
        if name != _ERRORS:
            return {"error": "#N/A"}
        message = tr("sdfxl does not start in {python}; run install_addin.py again", python=self._command[0])
        return {"value": [["Message", "Function", "Cell", "Time"], [message, "", "", ""]]}
