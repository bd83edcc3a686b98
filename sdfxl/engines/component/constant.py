"""Constant failure and repair rates, in closed form, for any number of rows at once.

Parameters are columns, with one line a row. No formula subtracts one probability from another.
"""

import math

import numpy as np

from sdfxl.engines.component.base import NO_TIMES, NonRepairable, Pair, SteadyState, Triple, Unit
from sdfxl.engines.component.calendar import Calendar, Dates
from sdfxl.laws import Floats

_FORGOTTEN = 750.0  # exp(-750) is 0


class ConstantRates(NonRepairable):
    """Failures are noticed at once. Either rate may be 0; it is a NonRepairable when no row is repaired."""

    def __init__(self, start_up: Floats, start_down: Floats, rate: Floats, repair_rate: Floats) -> None:
        self._start_up, self._start_down, self._rate = start_up, start_down, rate
        self._repair_rate, self._speed = repair_rate, rate + repair_rate
        self.fastest_rate = float(self._speed.max())
        moves = self._speed > 0
        self._final_up = np.divide(repair_rate, self._speed, out=start_up.copy(), where=moves)
        self._final_down = np.divide(rate, self._speed, out=start_down.copy(), where=moves)

    def varied(self, rows: np.ndarray, factors: Floats, start: Pair) -> Unit:
        rates = self._rate[rows] * factors[:, None]
        return ConstantRates(start[0][:, None], start[1][:, None], rates, self._repair_rate[rows])

    def at(self, t: Floats) -> Pair:
        exponent = -self._speed * t
        kept, lost = np.exp(exponent), -np.expm1(exponent)
        return (
            self._start_up * kept + self._final_up * lost,
            self._start_down * kept + self._final_down * lost,
        )

    def kinks(self, until: float) -> Floats:
        fastest = self.fastest_rate
        if not 1 < fastest * until < math.inf:
            return NO_TIMES
        return 8.0 ** np.arange(math.log(fastest * until, 8)) / fastest

    def steady_state(self) -> SteadyState:
        return SteadyState.constant(self._final_up, self._final_down, self._rate * self._final_up)

    def has_settled(self, t: float) -> bool:
        return bool(np.all((self._speed == 0) | (self._speed * t > _FORGOTTEN)))

    def log_up_and_hazard(self, t: Floats) -> Pair:
        return np.log(self._start_up) - self._rate * t, self._rate + 0 * t

    @property
    def last_moment(self) -> Floats:
        return np.where(self._start_up[:, 0] > 0, math.inf, 0.0)


class ConstantRatesTested(Unit):
    """Failures stay hidden until a date of any calendar. An infinite repair rate renews the unit then.

    `rows` are as for `tested_curves`.
    """

    def __init__(self, rows: Floats, calendars: Dates) -> None:
        self._rows, self._dates, self._calendar = rows, calendars, Calendar(calendars)
        self._periods = tuple(period for _, period in calendars)
        self.fastest_rate = float((rows[:, 2] + np.nan_to_num(rows[:, 3], posinf=0.0)).max())

    def varied(self, rows: np.ndarray, factors: Floats, start: Pair) -> Unit:
        table = np.column_stack([*start, self._rows[rows, 2] * factors, self._rows[rows, 3:]])
        return ConstantRatesTested(table, self._dates)

    def _solve(self, cycles: Floats, date: np.ndarray, since: Floats) -> Pair:
        from sdfxl.engines.component.tested_kernel import tested_curves

        return tested_curves(self._rows, self._calendar.gaps, self._calendar.head, cycles, date, since)

    def at(self, t: Floats) -> Pair:
        up, down = self._solve(*self._calendar.locate(t))[0]
        return up, down

    def kinks(self, until: float) -> Floats:
        return self._calendar.following(NO_TIMES, until)

    def steady_state(self) -> SteadyState:
        calendar, rate = self._calendar, self._rows[:, 2:3]
        calendar.require_cycle()
        start, dates = calendar.times[calendar.head], calendar.times[calendar.head : -1]

        def curve(t: Floats) -> Triple:
            phase = (t - start) % calendar.period
            date = np.searchsorted(dates - start, phase, side="right") - 1
            up, down = self._solve(t * 0 + math.inf, calendar.head + date, phase - (dates - start)[date])[0]
            return up, down, rate * up

        is_sudden = bool(self._rows[:, 4].any())
        return SteadyState(curve, calendar.period, dates % calendar.period, is_sudden, self._periods)

    def has_settled(self, t: float) -> bool:
        calendar = self._calendar
        cycles = (t - calendar.times[calendar.head]) // calendar.period - 2
        at_head = np.ones(1), np.array([calendar.head]), np.zeros(1)
        return cycles > 0 and bool(np.all(cycles * self._solve(*at_head)[1] < -_FORGOTTEN))
