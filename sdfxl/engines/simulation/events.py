"""What can happen in a history, and the kernel's record of it."""

from __future__ import annotations

from enum import Enum

import numpy as np

from sdfxl.engines.simulation.layout import Record, compiled, gate_at, inlined, log_at, unit_at
from sdfxl.messages import Message


class Event(Enum):
    FAILED_AT_START = Message("is failed from the start")
    FAILS = Message("fails")
    FAILS_DORMANT = Message("fails while dormant")
    FAILS_TO_START = Message("fails to start")
    DEGRADES = Message("degrades")
    SLEEPS = Message("goes dormant")
    WAKES = Message("wakes")
    SWITCHED = Message("ends its switch")
    FOUND = Message("is found failed by a test")
    RENEWED = Message("is renewed by a test")
    REPLACED = Message("is replaced")
    AWAITS_SPARE = Message("waits for a spare")
    AWAITS_CREW = Message("waits for a repairer")
    REPAIR_STARTS = Message("enters repair")
    REPAIRED = Message("is repaired")
    PART_RETURNS = Message("gets a part back")


_CODES = np.arange(len(Event), dtype=np.int64)
FAILED_AT_START, FAILS, FAILS_DORMANT, FAILS_TO_START, DEGRADES, SLEEPS, WAKES, SWITCHED = _CODES[:8]
FOUND, RENEWED, REPLACED, AWAITS_SPARE, AWAITS_CREW, REPAIR_STARTS, REPAIRED, PART_RETURNS = _CODES[8:]

RUNNING, DORMANT, ARRIVING, FAILED = np.arange(4, dtype=np.int64)
"""A unit's state. An arriving unit is new, and waits for its condition to be read."""

GOING, DONE, ENDLESS_INSTANT, SURVIVES, TOO_MANY_PARTS, ENDLESS_HISTORY = np.arange(6, dtype=np.int64)
"""The kernel's status."""


@compiled
def _write_log(s: Record, slot: int, event: int) -> None:
    entry = log_at(s, s.logged)
    s.logged += 1
    entry.time, entry.slot, entry.event, entry.system_up = s.now, slot, event, gate_at(s, s.top).true
    if slot < s.unit_count:
        entry.state, entry.unit_up = unit_at(s, slot).state, unit_at(s, slot).up


@inlined
def log(s: Record, slot: int, event: int) -> None:
    """Record what has just happened, if a history is being written down."""
    if s.logged < s.log_count:
        _write_log(s, slot, event)
