"""Constant failure and repair rates, in closed form, for any number of rows at once.

Parameters are columns, with one line a row. No formula subtracts one probability from another.
"""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
import scipy  # loads scipy.special when it is first used

from sdfxl.engines.component.base import NO_TIMES, NonRepairable, Pair, SteadyState, Triple, Unit
from sdfxl.engines.component.calendar import dates, merged
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT

_FORGOTTEN = 750.0  # exp(-750) is 0


class ConstantRates(NonRepairable):
    """Failures are noticed at once. Either rate may be 0; it is a NonRepairable when no row is repaired."""

    def __init__(self, start_up: Floats, start_down: Floats, rate: Floats, repair_rate: Floats) -> None:
        self._start_up, self._start_down, self._rate = start_up, start_down, rate
        self._speed = rate + repair_rate
        moves = self._speed > 0
        self._final_up = np.divide(repair_rate, self._speed, out=start_up.copy(), where=moves)
        self._final_down = np.divide(rate, self._speed, out=start_down.copy(), where=moves)

    def at(self, t: Floats) -> Pair:
        exponent = -self._speed * t
        kept, lost = np.exp(exponent), -np.expm1(exponent)
        return (
            self._start_up * kept + self._final_up * lost,
            self._start_down * kept + self._final_down * lost,
        )

    def kinks(self, until: float) -> Floats:
        fastest = float(self._speed.max())
        if not 1 < fastest * until < math.inf:
            return NO_TIMES
        return 8.0 ** np.arange(math.log(fastest * until, 8)) / fastest

    def steady_states(self) -> list[SteadyState]:
        return [SteadyState.constant(self._final_up, self._final_down, self._rate * self._final_up)]

    def has_settled(self, t: float) -> bool:
        return bool(np.all((self._speed == 0) | (self._speed * t > _FORGOTTEN)))

    def log_up_and_hazard(self, t: Floats) -> Pair:
        return np.log(self._start_up) - self._rate * t, self._rate + 0 * t

    @property
    def last_moment(self) -> Floats:
        return np.where(self._start_up[:, 0] > 0, math.inf, 0.0)


class ConstantRatesTested(Unit):
    """Failures stay hidden until a test. An infinite repair rate renews the unit at the test.

    Just after a test a unit is either up or in repair, so the tests form a chain of two states.
    """

    def __init__(self, *columns: Floats) -> None:
        self._columns = columns
        start_up, start_down, self._rate, self._repair_rate, self._first, self._period = columns
        self._unnoticed = ConstantRates(start_up, start_down, self._rate, 0 * self._rate)
        self._instant = np.isinf(self._repair_rate)
        exposure = self._rate * self._period
        self._stays, self._fails = np.exp(-exposure), -np.expm1(-exposure)
        self._returns, self._lingers = self._after_repair_starts(self._period)
        mixing = self._fails + self._returns
        self._final_up, self._final_down = self._returns / mixing, self._fails / mixing
        self._log_memory = np.where(mixing < 0.5, np.log1p(-mixing), np.log(abs(self._stays - self._returns)))
        survives, failed = np.exp(-self._rate * self._first), -np.expm1(-self._rate * self._first)
        self._first_up, self._first_down = start_up * survives, start_down + start_up * failed

    def at(self, t: Floats) -> Pair:
        tests = np.ceil((t * (1 - SAME_INSTANT) - self._first) / self._period)
        cycles = np.maximum(tests - 1, 0.0)
        since = np.clip(t - self._first - cycles * self._period, 0.0, self._period)
        up, down = self._after_test(*self._at_test(cycles), since)
        early_up, early_down = self._unnoticed.at(t)
        return np.where(tests > 0, up, early_up), np.where(tests > 0, down, early_down)

    def kinks(self, until: float) -> Floats:
        return merged(dates(first, period, until) for first, period in self._calendars)

    def steady_states(self) -> list[SteadyState]:
        return [
            SteadyState(
                ConstantRatesTested(*(column[members] for column in self._columns))._repeating,
                period,
                np.array([first % period]),
                np.array(members),
            )
            for (first, period), members in self._calendars.items()
        ]

    def has_settled(self, t: float) -> bool:
        cycles = np.floor((t - self._first) / self._period) - 2
        return bool(np.all((cycles > 0) & (cycles * self._log_memory < -_FORGOTTEN)))

    @cached_property
    def _calendars(self) -> dict[tuple[float, float], list[int]]:
        members = defaultdict(list)
        for row, key in enumerate(zip(self._first[:, 0].tolist(), self._period[:, 0].tolist(), strict=True)):
            members[key].append(row)
        return members

    def _repeating(self, t: Floats) -> Triple:
        up, down = self._after_test(self._final_up, self._final_down, (t - self._first) % self._period)
        return up, down, self._rate * up

    def _at_test(self, cycles: Floats) -> Pair:
        """The chain's memory may be negative, so it goes two cycles at a time, then one."""
        odd = cycles % 2
        exponent = np.where(cycles > odd, (cycles - odd) * self._log_memory, 0.0)
        kept, lost = np.exp(exponent), -np.expm1(exponent)
        up = self._first_up * kept + self._final_up * lost
        down = self._first_down * kept + self._final_down * lost
        return (
            np.where(odd > 0, up * self._stays + down * self._returns, up),
            np.where(odd > 0, up * self._fails + down * self._lingers, down),
        )

    def _after_test(self, working: Floats, in_repair: Floats, since: Floats) -> Pair:
        back, away = self._after_repair_starts(since)
        exponent = -self._rate * since
        return working * np.exp(exponent) + in_repair * back, in_repair * away - working * np.expm1(exponent)

    def _after_repair_starts(self, since: Floats) -> Pair:
        ageing = self._rate * since
        up, down = np.exp(-ageing), -np.expm1(-ageing)
        if self._instant.all():
            return up, down
        repairing = np.where(self._instant, 0.0, self._repair_rate) * since
        between, both_over = two_stages(repairing, ageing)
        return np.where(self._instant, up, between), np.where(
            self._instant, down, np.exp(-repairing) + both_over
        )


def two_stages(first: Floats, second: Floats) -> Pair:
    """That only the first of two exponential stages is over, and that both are, given each rate * time."""
    exprel, gammainc = scipy.special.exprel, scipy.special.gammainc
    first, second = np.minimum(first, 1e300), np.minimum(second, 1e300)
    slow, gap = np.minimum(first, second), np.abs(first - second)
    shortfall = -np.expm1(-gap) - gammainc(2, gap) / np.maximum(gap, 1e-300)  # 1 - exprel(-gap)
    return first * exprel(-gap) * np.exp(-slow), gammainc(2, slow) + slow * np.exp(-slow) * shortfall
