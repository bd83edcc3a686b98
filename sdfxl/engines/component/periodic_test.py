"""Periodic testing: any life and any repair, failures hidden until a test, and perhaps renewals.

Repairs start only at tests, so the unit's history is a sum of cohorts: the units that were new
at the last renewal, and those sent to repair at each test. A renewal is a replacement or, when
working units are as good as new after it (degradation, or a constant rate), any test.
"""

import math
from functools import cached_property

import numpy as np

from sdfxl.engines.component.base import FLOOR, OutOfReachError, Pair, Start, SteadyState, Triple, Unit
from sdfxl.engines.component.calendar import Calendar
from sdfxl.engines.component.chebyshev import ORDER
from sdfxl.engines.component.cohorts import Cohorts, Lags
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.piecewise import GrowingArray
from sdfxl.engines.quadrature import in_slices
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model.calendar import SAME_INSTANT

_MAX_DATES = 30_000
_REPAIR_OVER = 1e-13
_NEGLIGIBLE = 1e-9
"""An old cohort is dropped when what is left of it is this small beside the latest."""
_REPEATS = 1e-10
_AT_LIMIT = 1e-8
_TIMES_AT_ONCE = 8192
_TIME, _HIDDEN, _FOUND, _NEW, _AGE, _PHASE, _TEST_TO_RENEWAL, _LAST_TEST, _FIRST_FREE = range(9)
"""What is kept of each date, just after it: `_AGE` counts from the last renewal and `_PHASE` from the
last test. Tests from number `_FIRST_FREE` on came after that renewal."""


class PeriodicTest(Unit):
    def __init__(
        self,
        start: Start,
        life: Duration,
        repair: Duration,
        tests: tuple[float, float],
        replace_every: float | None,
    ) -> None:
        self._life, self._repair, self._replace_every = life, repair, replace_every
        self._first_test, self._period = tests
        self._calendar = Calendar([tests], replace_every)
        self._renews = self._calendar.is_replacement | (self._calendar.is_test & life.renewed_by_tests)
        reach = self._period if life.renewed_by_tests else replace_every or math.inf
        self._cohorts = Cohorts(life, repair, self._period, reach + self._period)
        self._lags = Lags(self._cohorts, self._period)
        self._dates, self._blends, self._sent = GrowingArray(9), GrowingArray(3, ORDER), GrowingArray()
        self._dates.append([0.0, start[1], 0.0, start[0], 0.0, 0.0, 0.0, -1, 0])
        self._blends.append(0.0)
        self._longest_repair = repair.quantile(1 - _REPAIR_OVER)
        self._memory = self._longest_repair if start[1] else repair.quantile(1 - _NEGLIGIBLE)
        self._repetition = self._dates_a_repetition()
        self._last_change = 0
        self._settled = False

    def at(self, t: Floats) -> Pair:
        cycles, date, since = self._calendar.locate(t)
        number = date + cycles * self._calendar.dates_a_cycle
        self._reach(number.max())
        known = len(self._dates)
        late = number >= known
        if self._repetition:
            number = np.where(late, known - self._repetition + (number - known) % self._repetition, number)
        up, down, _ = self._curve(np.minimum(number, known - 1).astype(np.int64), since)
        if late.any() and not self._repetition:
            up[late], down[late], _ = self._stationary(since[late])
        return up, down

    def kinks(self, until: float) -> Floats:
        return self._calendar.following(self._offsets, until)

    def steady_state(self) -> SteadyState:
        if self._dates.rows[0, _HIDDEN] and self._renews.any() and not self._sudden:
            # The long run forgets the start, and comes sooner from a new unit.
            laws, tests = (self._life, self._repair), (self._first_test, self._period)
            return PeriodicTest((1.0, 0.0), *laws, tests, self._replace_every).steady_state()
        if self._repetition:
            return self._periodic_steady_state()
        kinks = (self._first_test + np.append(0.0, self._offsets)) % self._period
        self._stationary(np.zeros(1))  # fills the tables now, so that the curve only reads them

        def curve(t: Floats) -> Triple:
            return self._stationary((t - self._first_test) % self._period)

        return SteadyState(curve, self._period, kinks, sudden=self._sudden)

    def has_settled(self, t: float) -> bool:
        cycles, date, _ = self._calendar.locate(np.array([t]))
        number = date[0] + cycles[0] * self._calendar.dates_a_cycle
        self._reach(min(number, _MAX_DATES - 1))
        return self._settled and number >= len(self._dates)

    @cached_property
    def _sudden(self) -> bool:
        """A fixed life can end before any renewal comes."""
        ages, (life, mass) = np.diff(self._calendar.times[self._renews], prepend=0.0), self._life.atom
        return bool(mass > 0 and (not len(ages) or life <= ages.max()))

    @cached_property
    def _offsets(self) -> Floats:
        """Times after a test at which the curve may bend or peak."""
        repaired = self._repair.quantile(0.5)
        marks = np.concatenate([self._repair.narrow_marks, self._life.narrow_marks + repaired])
        short_life = self._life.quantile(0.5) < self._period / 20
        return np.append(marks, [repaired] if short_life else []) % self._period

    def _dates_a_repetition(self) -> int:
        """After how many dates the long run repeats; 0 if it is that of a plain renewal process."""
        if self._renews.any():
            return self._calendar.dates_a_cycle or _MAX_DATES
        shrink = 1 - SAME_INSTANT if self._life.is_fixed and self._repair.is_fixed else 1.0
        early, late = (
            np.ceil(shrink * (self._life.quantile(p) + self._repair.quantile(p)) / self._period)
            for p in (_REPAIR_OVER, 1 - _REPAIR_OVER)
        )
        return int(min(late, _MAX_DATES)) if early == late else 0

    def _reach(self, number: float) -> None:
        while len(self._dates) <= number and not self._settled:
            check_time()
            if len(self._dates) >= _MAX_DATES:
                raise OutOfReachError(
                    "its curve has not settled after {limit:,} tests and replacements", limit=_MAX_DATES
                )
            self._add_date()
            self._watch_settling()

    def _add_date(self) -> None:
        number = len(self._dates)
        time, index = self._calendar.date(number)
        gap = self._calendar.gap_before(number)
        up, hidden, in_repair, _ = self._parts(np.array([number - 1]), np.array([gap]))[:, 0]
        up, hidden = up / (up + hidden + in_repair), hidden / (up + hidden + in_repair)
        date = self._dates.rows[-1].copy()
        date[[_TIME, _HIDDEN, _FOUND]] = time, hidden, 0.0
        date[[_AGE, _PHASE]] += gap
        if self._renews[index]:
            date[[_NEW, _AGE, _TEST_TO_RENEWAL, _FIRST_FREE]] = up, 0.0, date[_PHASE], len(self._sent)
        sent = self._sent.rows
        if self._calendar.is_test[index]:
            date[[_HIDDEN, _FOUND, _PHASE, _LAST_TEST]] = 0.0, hidden, 0.0, len(sent)
            sent = np.append(sent, hidden)
        free = sent[int(date[_FIRST_FREE]) :]
        self._blends.append(self._lags.blend(free[::-1]))
        if self._calendar.is_test[index]:
            self._sent.append(hidden)
        self._dates.append(date)

    def _watch_settling(self) -> None:
        dates, number = self._dates.rows, len(self._dates) - 1
        if self._repetition:
            watched = [_HIDDEN, _FOUND, _NEW] if self._renews.any() else [_FOUND]
            now, before = dates[number, watched], dates[max(number - self._repetition, 0), watched]
            steady = number - self._repetition >= self._calendar.head
            steady &= bool(np.all(np.abs(now - before) <= _REPEATS * now + FLOOR))
            memory = self._memory + self._repetition * self._period * (not self._renews.any())
            enough = number - self._last_change > self._repetition
        else:
            memory = 2 * (self._life.mean + self._repair.mean)
            steady = (
                dates[number, _TIME] > memory
                and abs(dates[number, _FOUND] * self._tests_a_cycle - 1) < _AT_LIMIT
            )
            enough = number > 2 * self._last_change
        if not steady:
            self._last_change = number
        self._settled = steady and enough and dates[number, _TIME] - dates[self._last_change, _TIME] > memory

    def _curve(self, number: np.ndarray, since: Floats) -> Triple:
        starts = range(0, len(since), _TIMES_AT_ONCE)
        parts = [self._parts(number[s : s + _TIMES_AT_ONCE], since[s : s + _TIMES_AT_ONCE]) for s in starts]
        up, hidden, in_repair, frequency = np.concatenate(parts, axis=1)
        return np.minimum(up, 1.0), np.minimum(hidden + in_repair, 1.0), frequency

    def _parts(self, number: np.ndarray, since: Floats) -> Floats:
        """Up, failed unnoticed, in repair, and the failure frequency, some time after each date."""
        check_time()
        _, hidden, _, new, age, phase, test_to_renewal, last_test, first_free = self._dates.rows[number].T
        total = np.array([
            new * self._life.tails(age + since)[0],
            0 * since,
            new * self._cohorts.density_when_new(age + since),
            hidden + new * self._life.between(age, age + since),
        ])  # fmt: skip
        if len(self._sent):
            lags = self._lags.rough[self._lags.rough <= (last_test - first_free).max()]
            tests = last_test[:, None] - lags
            weights = self._sent.rows[tests.clip(0).astype(np.int64)] * (tests >= first_free[:, None])
            total += self._lags.sum(self._blends.rows[number], weights, phase, phase + since)
            total += self._repairs_across_renewal(test_to_renewal, first_free.astype(np.int64), age, since)
        return total[[0, 3, 1, 2]]

    def _repairs_across_renewal(
        self, test_to_renewal: Floats, first_free: np.ndarray, age: Floats, since: Floats
    ) -> Floats:
        total, sent = np.zeros((4, len(since))), self._sent.rows
        least, most = _NEGLIGIBLE * sent[np.maximum(first_free - 1, 0)], sent.max()
        for back in range(1, first_free.max() + 1):
            test = np.maximum(first_free - back, 0)
            lasted = test_to_renewal + (back - 1) * self._period
            ongoing = (first_free >= back) & (lasted < self._longest_repair * (1 - SAME_INSTANT))
            left = self._repair.tails(np.maximum(lasted, 0.0))[0] * ongoing
            if not (left * most > least).any():
                break
            ongoing &= left * sent[test] > least
            for after in np.unique(lasted[ongoing]).tolist():
                chosen = ongoing & (lasted == after)
                start = after + age[chosen]
                end = start + since[chosen]
                cohort = np.vstack([self._cohorts.at(end, after), self._cohorts.failing(start, end, after)])
                total[:, chosen] += sent[test[chosen]] * cohort
        return total

    def _periodic_steady_state(self) -> SteadyState:
        self._calendar.require_cycle()
        self._reach(math.inf)
        dates = self._dates.rows[-self._repetition - 1 :]
        first = len(self._dates) - len(dates)
        period = self._calendar.period * (self._repetition // self._calendar.dates_a_cycle)
        origin, offsets = dates[0, _TIME] % period, dates[:-1, _TIME] - dates[0, _TIME]
        mean_frequency = dates[1:, _FOUND].sum() / period

        def curve(t: Floats) -> Triple:
            phase = (t - origin) % period
            index = np.searchsorted(offsets, phase, side="right") - 1
            up, down, frequency = self._curve(first + index, phase - offsets[index])
            return up, down, mean_frequency + 0 * t if self._sudden else frequency

        kinks = np.add.outer(origin + offsets, np.append(0.0, self._offsets)).ravel() % period
        return SteadyState(curve, period, kinks, sudden=self._sudden)

    @cached_property
    def _all_lags(self) -> tuple[Floats, int]:
        return self._lags.blend_all()

    def _lag_sums(self, phase: Floats) -> Floats:
        blend, rough = self._all_lags
        blends = np.broadcast_to(blend, (len(phase), 3, ORDER))
        return self._lags.sum(blends, np.ones((len(phase), rough)), 0 * phase, phase)

    @cached_property
    def _tests_a_cycle(self) -> float:
        """The mean number of test periods from one repair to the next."""
        return float(self._lag_sums(np.array([self._period / 2]))[[0, 1, 3]].sum())

    def _stationary(self, phase: Floats) -> Triple:
        """The long run with no renewals, when every test finds a failure with the same probability."""
        sums = in_slices(self._lag_sums, phase, _TIMES_AT_ONCE)
        up, in_repair, frequency, hidden = sums / self._tests_a_cycle
        if self._sudden:
            frequency[:] = 1 / (self._tests_a_cycle * self._period)
        return np.minimum(up, 1.0), np.minimum(hidden + in_repair, 1.0), frequency
