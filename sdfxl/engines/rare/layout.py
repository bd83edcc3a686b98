"""The kernel's tables. A trajectory is the end of the header and the first tables, so one copy saves it."""

import numpy as np

from sdfxl.engines.memory import Layout, record

START, LIFE, DEGRADATION, IDLE, DORMANCY, PART, REPAIR, SWITCH, TEST, REPLACEMENT, KINDS = np.arange(
    11, dtype=np.int64
)
"""Kinds of clock, in the order in which they ring at one instant. Those before PART can be forced.

START draws whether a unit is failed at time 0, or fails as it wakes.
"""
FAILED, DEGRADED, UNDRAWN, SWITCHING, STARTED, FAMILIES = np.arange(6, dtype=np.int64)
"""Row r counts these units in the counters from `FAMILIES * r`. Those of parts away come after all rows'."""
UNRELIABILITY, UNAVAILABILITY = np.arange(2, dtype=np.int64)

MAX_DEPTH = 200
CACHE_SIZE, SHARES = 1 << 16, 1 << 12

TABLES = {
    # A stopped clock starts at infinity. Its date is negative unless it is known in advance.
    "clock": record(floats="start date", ints="kind owner law"),
    "unit": record(floats="age", ints="row state ticket", flags="degraded switching"),
    "pool": record(ints="free first_part end_part counter"),
    "counter": record(ints="value salt first_link end_link"),
    # Cut sets that share rows. The key is a hash of the counters that they read.
    "module": record(ints="key first end"),
    "score": record(floats="scale history total squares largest seen"),
    "row": record(
        floats="probability start_failure replace_every retrials",
        ints="first end needed running stock crew condition first_calendar end_calendar",
    ),
    "first_clock": record(ints="index"),
    "calendar": record(floats="first period"),
    "gate": record(ints="first end least most true"),
    "link": record(ints="target"),
    # A law has a constant rate, a fixed duration, or points of log(cumulative hazard) against log(time).
    "law": record(floats="rate fixed location", ints="first end", flags="tilted"),
    "point": record(floats="time hazard"),
    "cut_set": record(floats="lasts", ints="first_member end_member first_trigger end_trigger"),
    # A row is `awake` for a share of any time, `wakes` in an outage with some chance, and is `woken_for` a
    # time by the other members. One that `only_wakes` another need not stay down.
    # If it has a `shape`, the failures after the first `aged` are of units that are new.
    # Once a stock is empty, its rows must `then` fail so many times.
    "member": record(
        floats="count running rate young_rate shape degradation renewal idle dormant outage repairers "
        "start_failure wakes_failed probability awake wakes woken_for switch switches_within",
        ints="counter target then aged stock spares crew condition salt",
        flags="may_start switches_on_waking only_wakes",
    ),
    "trigger": record(floats="window", ints="counter crew tilted salt"),
    "cached": record(floats="whole downtime", ints="key"),
    "share": record(floats="value", ints="key"),
    "saved": record(ints="word"),
}

LAYOUT = Layout(
    TABLES,
    ints="history end_history steps plain_steps plain_failures depth top forceable looping eras "
    "next cursor slices tickets tilts phase repeats era",
    floats="horizon left now date tested_at weight tilt ends_below covered_from comb share importance",
    flags="live stale failed may_tilt has_tilted next_fails",
    words="seed random0 random1 random2 random3",
)
FIRST_OWN_WORD, FIRST_SHARED_WORD = (LAYOUT.offset_of(field) // 8 for field in ("next", "seed"))
"""The part of the header that belongs to a trajectory."""

clock_at, unit_at, pool_at, counter_at, module_at, score_at, row_at, first_clock_at, calendar_at = map(
    LAYOUT.accessor, list(TABLES)[:9]
)
gate_at, link_at, law_at, point_at, cut_set_at, member_at, trigger_at, cached_at, share_at, saved_at = map(
    LAYOUT.accessor, list(TABLES)[9:]
)
