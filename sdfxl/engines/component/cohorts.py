"""What becomes of a unit whose repair starts at a test, until its next failure."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from sdfxl.engines.component import convolution
from sdfxl.engines.component.base import FLOOR, OutOfReachError
from sdfxl.engines.component.chebyshev import ORDER, fit, mean_from_start, nodes_of, roughness
from sdfxl.engines.component.convolution import Distribution
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.piecewise import Piecewise, tabulate
from sdfxl.engines.quadrature import integrate
from sdfxl.laws import Floats
from sdfxl.limits import check_time

_LAGS_AT_ONCE = 256
_SUMMED_LAGS = 20_000
_MAX_LAGS = 400_000
_SMOOTH = 1e-9


class Cohorts:
    """Ages count from the start of the repair.

    `after` keeps only the repairs that outlast that age: a renewal has taken over from the others.
    None is asked about more than `reach` past it.
    """

    def __init__(self, life: Duration, repair: Duration, period: float, reach: float) -> None:
        self.life, self.repair, self._reach = life, repair, reach
        self._instant = 1e-6 * period
        self._tables: dict[float, tuple[Piecewise, Piecewise]] = {}

    @property
    def end(self) -> float:
        return float(self.life.landmarks[-1] + self.repair.landmarks[-1])

    def at(self, age: Floats, after: float = 0.0) -> Floats:
        """Up, still in repair, and the density of failing, along the first axis."""
        waiting, repaired = self.repair.tails(age)
        if self.repair.is_fixed:
            running = np.maximum(age - self.repair.mean, 0.0)
            density = np.where(repaired > 0, self.density_when_new(running), 0.0)
            return np.array([repaired * self.life.tails(running)[0], waiting, density])
        up, failures = self._tables_after(after)
        return np.array([up(age)[0], waiting, failures(age)[0]])

    def density_when_new(self, age: Floats) -> Floats:
        return self.life.bounded_density(age, self._instant)

    def failing(self, start: Floats, end: Floats, after: float = 0.0) -> Floats:
        if self.repair.is_fixed:
            return self.life.between(*(np.maximum(age - self.repair.mean, 0.0) for age in (start, end)))
        failures = self._tables_after(after)[1]
        return np.maximum(failures.integral(end)[0] - failures.integral(start)[0], 0.0)

    @cached_property
    def _life_tables(self) -> tuple[float, Distribution, Piecewise]:
        finest = convolution.finest_for(self.life, self.repair)
        law = Distribution.of(self.life, finest, until=self._reach)
        return finest, law, convolution.survival_curve(self.life, finest, self._reach)

    def _tables_after(self, after: float) -> tuple[Piecewise, Piecewise]:
        if after not in self._tables:
            finest, life, survival = self._life_tables
            repair = Distribution.of(self.repair, finest, after, after + self._reach)
            edges = convolution.edges_of_sum(self.repair, self.life, after, after + self._reach)
            first = np.append(self.repair.landmarks, after)
            up_edges = np.append(edges, first[(first >= after) & (first < after + self._reach)])
            self._tables[after] = (
                tabulate(lambda t: repair.delayed(survival, t), up_edges, finest, convolution.SUM_TOLERANCE),
                convolution.density_of_sum(repair, life, edges, finest),
            )
        return self._tables[after]


class Lags:
    """The cohorts of earlier tests, seen over one test period. Lag m is the cohort of m tests ago.

    Most are smooth there, so any weighted sum of them is one short series. The others are `rough`.
    """

    def __init__(self, cohorts: Cohorts, period: float) -> None:
        self._cohorts, self._period = cohorts, period
        self._count = cohorts.end / period + 1
        self._series = np.zeros((0, 3 * ORDER))
        self.rough = np.zeros(0, dtype=np.int64)

    def blend(self, weights: Floats) -> Floats:
        """The series (3, ORDER) of the smooth lags, with weights from lag 0 up."""
        count = int(min(len(weights), self._count))
        while len(self._series) < count:
            self._extend()
        return (np.ascontiguousarray(weights[:count]) @ self._series[:count]).reshape(3, ORDER)

    def sum(self, blends: Floats, weights: Floats, start: Floats, phase: Floats) -> Floats:
        """Up, in repair, density of failing, and failed since `start`, at n phases of the period.

        `blends` is (n, 3, ORDER), and `weights` is (n, the first so many of the rough lags).
        """
        ages = self.rough[: weights.shape[1]] * self._period
        now = ages + phase[:, None]
        each = np.vstack([self._cohorts.at(now), self._cohorts.failing(ages + start[:, None], now)[None]])
        total = np.where(weights > 0, weights * each, 0.0).sum(axis=2)
        if blends.any():
            before, then = chebyshev.chebvander(2 * np.array([start, phase]) / self._period - 1, ORDER)
            total[:3] += np.einsum("nck,nk->cn", blends, then[:, :ORDER])
            total[3] += self._period * (mean_from_start(blends[:, 2]) * (then - before)).sum(axis=1)
        return np.maximum(total, 0.0)

    def blend_all(self) -> tuple[Floats, int]:
        """The sum of all smooth lags, the farthest taken as an integral, and how many rough ones it omits."""
        cohorts, period = self._cohorts, self._period
        laws = cohorts.life, cohorts.repair
        sharp = [each for each in laws if each.spread < 4 * period or len(each.kinks)]
        last_kink = sum(each.narrow_marks.max(initial=0.0) for each in sharp)
        count = int(min(self._count, _SUMMED_LAGS + last_kink / period))
        if count > _MAX_LAGS:
            raise OutOfReachError(
                "its life spans more than {limit:,} tests and ends too sharply", limit=_MAX_LAGS
            )
        total = self.blend(np.ones(count))
        start = (count - 0.5) * period
        if count + 1 < self._count:
            marks = np.append(convolution.edges_of_sum(cohorts.repair, cohorts.life, 0.0, math.inf), start)
            decades = np.geomspace(start, cohorts.end, 60)
            tail = integrate(cohorts.at, np.append(marks[marks >= start], decades), 1e-8)
            phases = nodes_of(np.zeros(1), np.array([period]))[0]
            total = total + fit(tail[:, None] - phases * cohorts.at(start + phases / 2)) / period
        return total, int(np.searchsorted(self.rough, count))

    def _extend(self) -> None:
        check_time()
        known = len(self._series)
        lags = np.arange(known, known + max(_LAGS_AT_ONCE, known // 4), dtype=np.int64)
        low, high = (self._period * ends.astype(np.float64) for ends in (lags, lags + 1))
        values = self._cohorts.at(nodes_of(low, high)).transpose(1, 0, 2)
        series = fit(values)
        rough = (roughness(values, series, low, high, 100 * FLOOR) > _SMOOTH) | (lags == 0)
        if self._cohorts.life.atom[1]:
            failure = (self._cohorts.life.atom[0] + self._cohorts.repair.mean) / self._period
            rough |= np.abs(lags - failure) < 2
        series[rough] = 0.0
        self.rough = np.append(self.rough, lags[rough])
        self._series = np.vstack([self._series, series.reshape(len(lags), -1)])
