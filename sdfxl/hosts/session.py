"""What keeps a live spreadsheet from freezing: time limits for a cell and a recalculation, and a watchdog.

A question that ran out of time is tried again only with more. Restarting the process forgets it all.
"""

import faulthandler
import os
import re
import time
from collections.abc import Sequence
from typing import Any

from sdfxl.errors import InputError
from sdfxl.functions.cache import content_of
from sdfxl.functions.status import SDFXL_ERRORS, record_error
from sdfxl.hosts.dispatch import LIMIT_ERROR, VALUE_ERROR, Reply, attempt
from sdfxl.hosts.layout import without_units
from sdfxl.limits import CELL_SECONDS, cell_time_limit
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import Cell

PAUSE_SECONDS = 2.0
"""No host tells where a recalculation ends: it is a run of calls with no such pause."""
BUDGET = 2.0
"""The time of a recalculation, in cells' time limits."""
QUICK = 0.005
"""What each cell still gets once that is spent, so that one slow table does not fail the quick ones."""
PREVIEW_SECONDS = 0.5
GRACE_SECONDS = 15.0
"""How long past its limit a function may take to give up by itself, before the process is ended."""
_NO_USE_FOR_UNITS = re.compile("a plain number is wanted|the model names none")
_LONGEST_TIMER = 1e6
_SPENT = "the recalculation has used its {seconds:g} s; run `sdfxl calc`, or raise SDFXL_TIME_LIMIT"

_nowhere = os.open(os.devnull, os.O_WRONLY)


class Session:
    def __init__(self) -> None:
        self._spent = self._last_answer = 0.0
        self._too_slow: dict[int, tuple[float, Reply]] = {}
        """By question: the seconds that were not enough, and the refusal."""

    def answer(
        self, name: str, arguments: list[Any], caller: str = "", language: str = "en", preview: bool = False
    ) -> Cell:
        """What the cell shows. A `preview`, for a formula still being typed, is brief and leaves no error."""
        start = time.monotonic()
        if start - self._last_answer > PAUSE_SECONDS:
            self._spent = 0.0
        try:
            limit = CELL_SECONDS if name == SDFXL_ERRORS.__name__ else cell_time_limit()
            if preview:
                return _watched(name, arguments, min(limit, PREVIEW_SECONDS), language).value
            value, reason, _ = self._within_budget(name, arguments, limit, language)
        except InputError as error:
            value, reason = VALUE_ERROR, error.message
        if reason:
            record_error(name, caller, translated(reason, language))
        self._last_answer = time.monotonic()
        self._spent += self._last_answer - start
        return value

    def _within_budget(self, name: str, arguments: Sequence[Any], limit: float, language: str) -> Reply:
        seconds = min(limit, max(BUDGET * limit - self._spent, QUICK * limit))
        known = self._too_slow.get(_question(name, arguments)) if self._too_slow else None
        if known and known[0] >= seconds:
            return known[1]
        reply = _watched(name, arguments, seconds, language)
        if reply.timed_out:
            if seconds < limit:
                reply = Reply(LIMIT_ERROR, Message(_SPENT, seconds=BUDGET * limit))
            self._too_slow[_question(name, arguments)] = seconds, reply
        return reply


def _question(name: str, arguments: Sequence[Any]) -> int:
    return hash((name, *map(content_of, arguments)))


def _watched(name: str, arguments: Sequence[Any], seconds: float, language: str) -> Reply:
    if seconds < _LONGEST_TIMER:
        # Unlike a Python thread, this timer also fires while compiled code holds the interpreter.
        faulthandler.dump_traceback_later(seconds + GRACE_SECONDS, exit=True, file=_nowhere)
    try:
        reply = attempt(name, arguments, seconds, language)
        if _NO_USE_FOR_UNITS.search(reply.reason or "") and (plain := without_units(arguments)):
            return attempt(name, plain, seconds, language)
        return reply
    finally:
        faulthandler.cancel_dump_traceback_later()


SESSION = Session()
