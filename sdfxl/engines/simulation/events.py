"""What can happen in a history, and the kernel's record of it."""

from __future__ import annotations

from enum import Enum

import numpy as np

from sdfxl.engines.simulation.layout import Record, compiled, gate_at, inlined, note_at, unit_at


class Event(Enum):
    FAILED_AT_START = "is failed from the start"
    FAILS = "fails"
    FAILS_DORMANT = "fails while dormant"
    FAILS_TO_START = "fails to start"
    DEGRADES = "degrades"
    SLEEPS = "goes dormant"
    WAKES = "wakes"
    SWITCHED = "ends its switch"
    FOUND = "is found failed by a test"
    RENEWED = "is renewed by a test"
    REPLACED = "is replaced"
    AWAITS_SPARE = "waits for a spare"
    AWAITS_CREW = "waits for a repairer"
    REPAIR_STARTS = "enters repair"
    REPAIRED = "is repaired"
    PART_RETURNS = "gets a part back"


_CODES = np.arange(len(Event), dtype=np.int64)
FAILED_AT_START, FAILS, FAILS_DORMANT, FAILS_TO_START, DEGRADES, SLEEPS, WAKES, SWITCHED = _CODES[:8]
FOUND, RENEWED, REPLACED, AWAITS_SPARE, AWAITS_CREW, REPAIR_STARTS, REPAIRED, PART_RETURNS = _CODES[8:]

RUNNING, DORMANT, ARRIVING, FAILED = np.arange(4, dtype=np.int64)
"""A unit's state. An arriving unit is new, and waits for its condition to be read."""

GOING, DONE, ENDLESS_INSTANT, SURVIVES, TOO_MANY_PARTS = np.arange(5, dtype=np.int64)
"""The kernel's status."""


@compiled
def _write_note(s: Record, slot: int, event: int) -> None:
    entry = note_at(s, s.notes)
    s.notes += 1
    entry.time, entry.slot, entry.event, entry.system_up = s.now, slot, event, gate_at(s, s.top).true
    if slot < s.unit_count:
        entry.state, entry.unit_up = unit_at(s, slot).state, unit_at(s, slot).up


@inlined
def note(s: Record, slot: int, event: int) -> None:
    """Record what has just happened, if a history is being written down."""
    if s.notes < s.note_count:
        _write_note(s, slot, event)
