"""The stated limits, and the deadline that keeps a cell from freezing a spreadsheet."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sdfxl.errors import InputError, LimitError
from sdfxl.messages import Message

MAX_TABLE_ROWS = 200_000
MAX_LOGIC_DEPTH = 10_000
MAX_XML_BYTES = 100_000_000
MAX_MARKOV_STATES = 5_000_000
MAX_DIAGRAM_BYTES = 4_000_000_000
MAX_RUNS = 1_000_000_000
CELL_SECONDS = 60.0
OUT_OF_MEMORY = Message("ran out of memory; close other programs, or split the model")

_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))


class TimeLimitError(LimitError):
    """The deadline passed. Code that tries another method after a LimitError lets this one through."""


def cell_time_limit() -> float:
    """Seconds that a function called from a cell may take; `SDFXL_TIME_LIMIT=0` lifts the limit."""
    setting = os.environ.get("SDFXL_TIME_LIMIT", "").strip()
    if not setting:
        return CELL_SECONDS
    try:
        seconds = float(setting.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(
            "'{setting}' is not a number of seconds; set it to 300, say", "SDFXL_TIME_LIMIT", setting=setting
        )
    return seconds or math.inf


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `check_time` refuse once that many seconds have passed. An earlier deadline stays."""
    token = _deadline.set(min(_deadline.get(), (time.monotonic() + seconds, seconds)))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    """Time to the deadline; infinite when there is none."""
    return _deadline.get()[0] - time.monotonic()


def check_time() -> None:
    """Refuse if the deadline has passed. Long work calls this between slices."""
    if seconds_left() < 0:
        raise TimeLimitError(
            "gave up after {seconds:g} s; run `sdfxl calc` or `sdfxl report --time-limit 0` on the command "
            "line, or raise the environment variable SDFXL_TIME_LIMIT",
            seconds=_deadline.get()[1],
        )
