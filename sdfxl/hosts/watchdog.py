"""The last resort behind the time limit, for processes that their spreadsheet starts again."""

import faulthandler
import os
from collections.abc import Sequence
from typing import Any

from sdfxl.errors import InputError
from sdfxl.functions.status import SDFXL_ERRORS, record_error
from sdfxl.hosts.dispatch import VALUE_ERROR, call_from_cell
from sdfxl.limits import CELL_SECONDS, cell_time_limit
from sdfxl.messages import translated
from sdfxl.tables.cells import Cell

GRACE_SECONDS = 15.0
"""How long past the time limit a function may take to give up by itself."""
_LONGEST_TIMER = 1e6

_nowhere = os.open(os.devnull, os.O_WRONLY)


def call_or_exit(name: str, arguments: Sequence[Any], caller: str = "", language: str = "en") -> Cell:
    """`call_from_cell` under the cells' time limit; the process ends if the function overruns it."""
    try:
        seconds = cell_time_limit()
    except InputError as error:
        record_error(name, caller, translated(error.message, language))
        if name != SDFXL_ERRORS.__name__:
            return VALUE_ERROR
        seconds = CELL_SECONDS
    if seconds < _LONGEST_TIMER:
        # Unlike a Python thread, this timer also fires while compiled code holds the interpreter.
        faulthandler.dump_traceback_later(seconds + GRACE_SECONDS, exit=True, file=_nowhere)
    try:
        return call_from_cell(name, arguments, seconds, caller, language)
    finally:
        faulthandler.cancel_dump_traceback_later()
