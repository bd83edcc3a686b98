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


LATEST: deque[Refusal] = deque(maxlen=50)
"""Newest first."""
_lock = threading.Lock()


def record_error(function: str, caller: str, message: str) -> None:
    refusal = Refusal(time.strftime("%H:%M:%S"), function, caller, message)
    with _lock:
        for earlier in [each for each in LATEST if each[1:] == refusal[1:]]:
            LATEST.remove(earlier)
        LATEST.appendleft(refusal)


@worksheet_function("Information", example=(), volatile=True)
def SDFXL_ERRORS() -> Result:
    """Why sdfxl cells show an error value: the latest messages, newest first.

    A message stays listed after its cell is mended, and a long one runs over several rows. `Cell` is filled
    where the program tells which cell is calling; LibreOffice does not, and it refreshes this list only on a
    full recalculation (Ctrl+Shift+F9). The add-in's **Show errors** command is always up to date.
    """
    with _lock:
        refusals = list(LATEST)
    rows: Rows = []
    for each in refusals:
        first, *rest = textwrap.wrap(each.message, ARRAY_TEXT_LENGTH, max_lines=8) or [""]
        rows += [[first, each.function, each.caller, each.time], *([line, "", "", ""] for line in rest)]
    return [["Message", "Function", "Cell", "Time"], *(rows or [[Message("No errors"), "", "", ""]])]
