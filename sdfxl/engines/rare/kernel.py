"""RESTART splitting with forced transitions (Villén-Altamirano; Lewis and Böhm). It can stop at any step.

A trajectory goes on by chance, with a weight that never changes. At each step, every failure that would raise
its importance past a threshold is also forced, in retrials whose weights add up, on average, to that
failure's hazard. A retrial is a trajectory too, and ends when its importance falls back below the threshold.
If the parent meets such a failure by chance, it scores nothing until then: retrials have covered that.
So each stretch of every possible history is scored exactly once, whatever the importance function.
"""

import math

import numpy as np

from sdfxl.engines.jit import kernel
from sdfxl.engines.memory import NONE, Record, compiled, inlined
from sdfxl.engines.rare.clocks import age_at, drawn_date, hazard_by, set_clock
from sdfxl.engines.rare.importance import importance, importance_of, set_time
from sdfxl.engines.rare.layout import (
    DEGRADATION,
    DEGRADED,
    FAILED,
    FAMILIES,
    FIRST_OWN_WORD,
    FIRST_SHARED_WORD,
    MAX_DEPTH,
    START,
    STARTED,
    TEST,
    UNAVAILABILITY,
    UNDRAWN,
    UNRELIABILITY,
    clock_at,
    counter_at,
    law_at,
    link_at,
    pool_at,
    row_at,
    saved_at,
    score_at,
    unit_at,
)
from sdfxl.engines.rare.units import (
    ARRIVING,
    FEWER,
    MORE,
    PHASES,
    RUNNING,
    count,
    evaluate,
    renew,
    ring,
    start_failure_of,
    update_standby,
)
from sdfxl.engines.simulation.rng import start_stream, uniform
from sdfxl.model.calendar import SAME_INSTANT

_THRESHOLD = 2.0
"""Weight times importance, from which a failure is forced."""
_MOST_SPLITS = 16.0
_SLICES = 8
"""Where a hazard rises steeply, a step is cut in so many, so that early failures are forced as well."""
_MAX_REPEATS = 100_000
_UNCHOSEN = -2
"""The cursor, until the next event is chosen."""


@compiled
def _transfer(s: Record, words: np.ndarray, level: int, save: bool) -> None:
    """Copy the trajectory to or from the stack, whose level 0 holds time 0."""
    at = level * (s.saved_count // (MAX_DEPTH + 1))
    for first, end in ((FIRST_OWN_WORD, FIRST_SHARED_WORD), (s.clock_offset // 8, s.score_offset // 8)):
        for index in range(first, end):
            if save:
                saved_at(s, at + index - first).word = words[index]
            else:
                words[index] = saved_at(s, at + index - first).word
        at += end - first


@inlined
def _start_history(s: Record, words: np.ndarray) -> None:
    _transfer(s, words, np.int64(0), s.weight == 0)
    start_stream(s)
    set_time(s, 0.0)
    s.live = s.stale = True
    s.weight = s.tilt = s.importance = 1.0
    s.covered_from, s.tested_at, s.cursor = math.inf, -1.0, _UNCHOSEN
    for u in range(s.unit_count):
        renew(s, u, ARRIVING)
        if start_failure_of(s, u) > 0:
            set_clock(s, u, START, 0.0, 0.0)
            count(s, FAMILIES * unit_at(s, u).row + UNDRAWN, MORE)


@inlined
def _end_trajectory(s: Record, words: np.ndarray) -> None:
    if s.depth:
        _transfer(s, words, s.depth, np.bool_(False))
        s.depth -= 1
        return
    s.plain_failures += s.failed
    for index in range(s.score_count):
        score = score_at(s, index)
        value, score.history = score.history / score.scale, 0.0
        score.total += value
        score.squares += value * value
        score.largest = max(score.largest, value)
        score.seen += value > 0
    s.live = False
    s.history += 1


@inlined
def _choose_next(s: Record) -> None:
    """Set the clock that rings next, and its date."""
    while True:
        first, date = NONE, math.inf
        for index in range(s.clock_count):
            clock = clock_at(s, index)
            if clock.start < math.inf and 0 <= clock.date < date * (1 - SAME_INSTANT):
                first, date = np.int64(index), clock.date
        is_due = date <= s.now * (1 + SAME_INSTANT)
        if not s.stale or (is_due and PHASES[clock_at(s, first).kind] in (s.phase, PHASES[START])):
            break
        update_standby(s)
    for index in range(0 if is_due else s.clock_count):
        clock = clock_at(s, index)
        drawn = drawn_date(s, clock) if clock.start < math.inf and clock.date < 0 else math.inf
        if drawn < date:
            first, date = np.int64(index), drawn
    s.next, s.date = first, s.now if is_due else date


@inlined
def _is_last(s: Record) -> bool:
    """What is asked at the very time of a test or a replacement comes just before it."""
    if s.next != NONE and clock_at(s, s.next).kind >= TEST:
        return s.date >= s.horizon * (1 - SAME_INSTANT)
    return s.date > s.horizon * (1 + SAME_INSTANT)


@inlined
def _score(s: Record) -> None:
    """Up to the next event. A down time of zero length is no failure, unless it is seen at time 0."""
    is_seen = s.date > s.now or _is_last(s) or (s.now == 0 and clock_at(s, s.next).kind == TEST)
    if is_seen and not evaluate(s):
        weight = s.weight * s.tilt if s.covered_from == math.inf else 0.0
        score_at(s, UNRELIABILITY).history += 0.0 if s.failed else weight
        score_at(s, UNAVAILABILITY).history += weight * max((min(s.date, s.horizon) - s.now) / s.horizon, 0.0)
        s.failed = True


@inlined
def _importance_through(s: Record, index: int) -> float:
    """That of the modules which read this counter."""
    highest = 1.0
    for link in range(counter_at(s, index).first_link, counter_at(s, index).end_link):
        highest = max(highest, importance_of(s, link_at(s, link).target))
    return highest


@compiled
def _importance_after(s: Record, index: int) -> float:
    """That of the modules which this clock's event would change."""
    clock = clock_at(s, index)
    unit, fails = unit_at(s, clock.owner), clock.kind != DEGRADATION
    own = FAMILIES * unit.row + (FAILED if fails else DEGRADED)
    stock, highest = row_at(s, unit.row).stock if fails else NONE, 1.0
    for change in (MORE, FEWER):
        count(s, own, change)
        count(s, FAMILIES * unit.row + STARTED, -change * (fails and unit.state == RUNNING))
        count(s, FAMILIES * unit.row + DEGRADED, -change * unit.degraded)
        if stock != NONE:
            count(s, pool_at(s, stock).counter, change)
        if change == MORE:
            highest = _importance_through(s, own)
        if change == MORE and stock != NONE:
            highest = max(highest, _importance_through(s, pool_at(s, stock).counter))
    return highest


@inlined
def _is_forced(s: Record, importance_after: float) -> bool:
    return s.weight * importance_after >= _THRESHOLD and s.covered_from == math.inf and s.depth < MAX_DEPTH


@compiled
def _hazards(s: Record, clock: Record, part: int, parts: int) -> tuple[float, float]:
    """The clock's cumulative hazard at the start of one slice of the step, and what the slice adds."""
    if clock.kind == START:
        return 0.0, start_failure_of(s, clock.owner)
    law, age, length = law_at(s, clock.law), s.now - clock.start, (min(s.date, s.horizon) - s.now) / parts
    before = hazard_by(s, law, age + part * length)
    added = law.rate * length if law.rate > 0 else hazard_by(s, law, age + (part + 1) * length) - before
    return before, added


@inlined
def _alike(s: Record, clock: Record) -> int:
    """The units of the clock's row that share a retrial: those on duty, but each draws its start in turn."""
    if clock.kind == START:
        return 1
    index = unit_at(s, clock.owner).row
    row = row_at(s, index)
    return min(row.running, row.end - row.first - counter_at(s, FAMILIES * index + FAILED).value)


@inlined
def _find_retrial(s: Record) -> bool:
    """Move the cursor over the slices of each clock, by systematic sampling. False if no retrial is left."""
    is_draw = s.next != NONE and clock_at(s, s.next).kind == START
    while s.comb < 1:
        index, part = divmod(s.cursor + 1, _SLICES)
        if index >= s.forceable or (s.date == s.now and not (is_draw and index <= s.next)):
            return False
        clock = clock_at(s, index)
        s.cursor = (index + 1) * _SLICES - 1
        after = _importance_after(s, index) if clock.start < math.inf else 0.0
        if not _is_forced(s, after):
            continue
        if part == 0:
            before, added = _hazards(s, clock, part, MORE)
            s.slices = _SLICES if not is_draw and law_at(s, clock.law).rate == 0 and added > 3 * before else 1
        if s.slices > 1:
            s.cursor = index * _SLICES + part
        hazard = _hazards(s, clock, part, s.slices)[1]
        if hazard > 0:
            # However generous the guess, a few retrials are enough for a failure that is rare.
            few = row_at(s, unit_at(s, clock.owner).row).retrials / _alike(s, clock)
            enough = max(hazard * min(3 * after / s.importance, _MOST_SPLITS), few)
            retrials = min(s.weight * hazard * after, enough)
            s.comb, s.share = s.comb + retrials, s.weight * hazard / retrials
    s.comb -= 1
    return True


@inlined
def _become_retrial(s: Record) -> None:
    s.next, part = divmod(s.cursor, _SLICES)
    clock, s.next_fails = clock_at(s, s.next), True
    if clock.kind != START:
        before, added = _hazards(s, clock, part if s.slices > 1 else np.int64(0), s.slices)
        date = clock.start + age_at(s, law_at(s, clock.law), before + added * uniform(s))
        s.date = min(max(date, s.now), s.date)
    s.ends_below, s.weight = max(s.ends_below, _THRESHOLD / s.weight), s.share


@inlined
def _take_step(s: Record, is_retrial: bool) -> bool:
    """Apply the next event; False if the trajectory ends there."""
    if s.date > s.now:
        s.may_tilt, s.has_tilted, s.repeats = s.may_tilt and not s.has_tilted, False, 0
    set_time(s, s.date)
    s.may_tilt |= is_retrial
    s.repeats += 1
    if s.repeats > _MAX_REPEATS + 20 * s.clock_count and s.next < s.forceable:
        s.looping = clock_at(s, s.next).owner
    ring(s, s.next, s.next_fails)
    s.cursor = _UNCHOSEN
    s.importance = importance(s)
    if s.importance < s.covered_from:
        s.covered_from = math.inf
    return s.importance >= s.ends_below


@kernel(error_model="numpy")
def advance(header: np.ndarray, words: np.ndarray, budget: int) -> None:
    """Take about `budget` steps. `words` is the whole block."""
    s = header[0]
    limit = s.steps + budget
    while s.history < s.end_history and s.steps < limit and s.looping == NONE:
        if not s.live:
            _start_history(s, words)
        if s.cursor == _UNCHOSEN:
            s.steps += 1
            s.plain_steps += s.depth == 0
            _choose_next(s)
            _score(s)
            s.cursor, s.comb = -1, uniform(s)
        is_retrial = _find_retrial(s)
        if is_retrial:
            s.depth += 1
            _transfer(s, words, s.depth, np.bool_(True))
            _become_retrial(s)
        elif not _is_last(s):
            clock = clock_at(s, s.next)
            s.next_fails = clock.kind != START or uniform(s) < start_failure_of(s, clock.owner)
            if s.next < s.forceable and s.next_fails and _is_forced(s, _importance_after(s, s.next)):
                s.covered_from = max(s.ends_below, _THRESHOLD / s.weight)
        if not ((is_retrial or not _is_last(s)) and _take_step(s, is_retrial)):
            _end_trajectory(s, words)
