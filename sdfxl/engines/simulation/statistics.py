"""Adding what a history did to the sums. Each asked time has its own, so others asked cannot change them."""

import math

from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.simulation.layout import (
    gate_at,
    peak_at,
    phase_sums_at,
    point_at,
    pool_at,
    row_sums_at,
    time_at,
    totals_at,
    unit_at,
)
from sdfxl.engines.simulation.repairs import give_back
from sdfxl.engines.simulation.rewards import close_rewards


@compiled
def _score_times(s: Record, until: float, down: bool) -> None:
    """Score the asked times up to `until`, through which the system has stayed as it was."""
    while s.next_time < s.time_count and time_at(s, s.next_time).value <= until:
        time, point, peak = time_at(s, s.next_time).value, point_at(s, s.next_time), peak_at(s, s.next_time)
        s.next_time += 1
        s.work += 1
        point.down += down
        if s.failures == 0:
            continue
        elapsed, failures = max(time - s.since, 0.0), float(s.failures)
        downtime = min((s.downtime + elapsed * s.down) / time, 1.0) if time > 0 else 1.0
        uptime = min((s.uptime + elapsed * (not s.down)) / time, 1.0) if time > 0 else 0.0
        point.failed += 1
        point.failures += failures
        point.failure_squares += failures * failures
        point.downtime += downtime
        point.downtime_squares += downtime * downtime
        point.ever_up += uptime > 0
        point.uptime += uptime
        point.uptime_squares += uptime * uptime
        peak.failures = max(peak.failures, failures)
        peak.downtime, peak.uptime = max(peak.downtime, downtime), max(peak.uptime, uptime)


@inlined
def _count_failure(s: Record) -> None:
    s.failures += 1
    # What a test causes at the last time asked comes after the failures were counted.
    if s.culprit != NONE and s.next_time < s.time_count:
        row_sums_at(s, s.culprit).blamed += 1


@compiled
def _score_change(s: Record, down: bool, seen_down: bool) -> None:
    if s.now > 0:
        _score_times(s, min(s.now * (1 - s.tolerance), math.nextafter(s.now, 0.0)), s.down)
    seen_to_fail = seen_down and not s.down and (down or s.now == 0)
    if seen_to_fail:
        _count_failure(s)
    _score_times(s, s.now * (1 + s.tolerance), seen_down)
    if down and not s.down and not seen_to_fail:
        _count_failure(s)
    if s.down:
        s.downtime += s.now - s.since
    else:
        s.uptime += s.now - s.since
    s.down, s.since = down, s.now


@inlined
def close_instant(s: Record) -> None:
    """The state that lasts is the one after every event; the state seen is the one before the tests."""
    down = not gate_at(s, s.top).true
    seen_down = s.seen_down if s.seen else down
    if down != s.down or seen_down != s.down:
        _score_change(s, down, seen_down)


@compiled
def close_history(s: Record) -> None:
    if s.failures:
        _score_times(s, math.inf, s.down)
    if s.stop_at_failure:
        if s.phase_count and s.failures:
            phase_sums_at(s, s.phase).failed += 1
        if s.time_count == 0:
            totals, peak = totals_at(s, 0), peak_at(s, 0)
            totals.lives += s.now > 0
            totals.life += s.now
            totals.life_squares += s.now * s.now
            peak.life = max(peak.life, s.now)
        return
    close_rewards(s)
    for u in range(s.unit_count):
        unit = unit_at(s, u)
        if unit.modes_down:
            row_sums_at(s, unit.row).downtime += max(s.horizon - unit.down_since, 0.0)
    for index in range(s.pool_count):
        while pool_at(s, index).head != NONE:
            give_back(s, index, s.horizon)
