"""The latest refusals, which a cell can only show as an error value."""

import textwrap
import threading
import time
from collections import deque
from typing import NamedTuple

from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.messages import Message
from sdfxl.tables.cells import Rows

ARRAY_TEXT_LENGTH = 255
"""The longest text that Excel takes inside an array result."""


class Refusal(NamedTuple):
    time: str
    function: str
    caller: str
    message: str
    callers: set[str]
    """Every cell that has met this cause."""


LATEST: deque[Refusal] = deque(maxlen=50)
"""Newest first, with each cause once."""
_lock = threading.Lock()


def record_error(function: str, caller: str, message: str) -> None:
    with _lock:
        if earlier := next((each for each in LATEST if each.message == message), None):
            LATEST.remove(earlier)
        callers = earlier.callers if earlier else set()
        callers.add(caller)
        LATEST.appendleft(Refusal(time.strftime("%H:%M:%S"), function, caller, message, callers))


@worksheet_function("Information", example=(), volatile=True)
def SDFXL_ERRORS() -> Result:
    """Why sdfxl cells show an error value: the latest messages, newest first.

    Each cause is listed once, and stays after it is mended; a long one runs over several rows. `Cell` is the
    last that met it, with how many more did. LibreOffice does not tell which cell is calling, and refreshes
    this list only on a full recalculation (Ctrl+Shift+F9). **Show errors** is always up to date.
    """
    with _lock:
        refusals = list(LATEST)
    rows: Rows = []
    for each in refusals:
        first, *rest = textwrap.wrap(each.message, ARRAY_TEXT_LENGTH, max_lines=8) or [""]
        cell = f"{each.caller} (+{more})" if (more := len(each.callers) - 1) else each.caller
        rows += [[first, each.function, cell, each.time], *([line, "", "", ""] for line in rest)]
    return [["Message", "Function", "Cell", "Time"], *(rows or [[Message("No errors"), "", "", ""]])]
