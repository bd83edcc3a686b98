"""What can happen in a history, and the kernel's record of it."""

from enum import Enum

import numpy as np

from sdfxl.engines.memory import Record, compiled, inlined
from sdfxl.engines.simulation.layout import census_at, gate_at, log_at, row_at, row_sums_at, unit_at
from sdfxl.messages import Message


class Event(Enum):
    FAILED_AT_START = Message("is failed from the start")
    FAILS = Message("fails")
    FAILS_DORMANT = Message("fails while dormant")
    FAILS_TO_START = Message("fails to start")
    FAILS_AT_TEST = Message("is failed by a test")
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
    BYPASSED = Message("is bypassed for its test")
    BYPASS_ENDS = Message("returns from its test")


_CODES = np.arange(len(Event), dtype=np.int64)
FAILED_AT_START, FAILS, FAILS_DORMANT, FAILS_TO_START, FAILS_AT_TEST, DEGRADES, SLEEPS, WAKES = _CODES[:8]
SWITCHED, FOUND, RENEWED, REPLACED, AWAITS_SPARE, AWAITS_CREW, REPAIR_STARTS, REPAIRED = _CODES[8:16]
PART_RETURNS = _CODES[16]

RUNNING, DORMANT, ARRIVING, FAILED = np.arange(4, dtype=np.int64)
"""A unit's state. An arriving unit is new, and waits for its condition to be read."""

CAUSES, ACTIVITIES = 5, 7
IN_REPAIR, NO_SPARE, NO_CREW, HIDDEN, OTHER, WORKING, STANDING_BY = np.arange(ACTIVITIES, dtype=np.int64)
"""What a unit is doing. The first `CAUSES` are why it is down."""

GOING, DONE, ENDLESS_INSTANT, SURVIVES, TOO_MANY_PARTS, ENDLESS_HISTORY = np.arange(6, dtype=np.int64)
"""The kernel's status."""


@inlined
def census_of(s: Record, row: int, activity: int) -> Record:
    return census_at(s, row * ACTIVITIES + activity)


@inlined
def _activity(s: Record, unit: Record, event: int) -> np.int64:
    if unit.up:
        return STANDING_BY if unit.state == DORMANT else WORKING
    if event == REPAIR_STARTS:
        return IN_REPAIR
    if event in (AWAITS_SPARE, AWAITS_CREW):
        return NO_SPARE if event == AWAITS_SPARE else NO_CREW
    return HIDDEN if unit.state == FAILED and row_at(s, unit.row).hidden else OTHER


@compiled
def _observe(s: Record, slot: int, event: int) -> None:
    if slot < s.unit_count:
        unit = unit_at(s, slot)
        census_of(s, unit.row, unit.activity).units -= 1
        unit.activity = _activity(s, unit, event)
        census_of(s, unit.row, unit.activity).units += 1
        row_sums_at(s, unit.row).last_unit_repairs += (
            event == REPAIRED and slot == row_at(s, unit.row).end - 1
        )
    if s.logged < s.log_count:
        entry = log_at(s, s.logged)
        s.logged += 1
        entry.time, entry.slot, entry.event, entry.system_up = s.now, slot, event, gate_at(s, s.top).true
        if slot < s.unit_count:
            entry.state, entry.activity = unit_at(s, slot).state, unit_at(s, slot).activity


@inlined
def log(s: Record, slot: int, event: int) -> None:
    """Record what has just happened, if the job asks for rewards or for a list of events."""
    if s.observed:
        _observe(s, slot, event)
