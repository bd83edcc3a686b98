"""The alternating renewal process: any life and any repair, with failures noticed at once.

With F the law of life and G that of repair, the chance of being down at t obeys

    from_new(t)    = integral of from_repair(t - x) dF(x)
    from_repair(t) = 1 - G(t) + integral of from_new(t - x) dG(x)

and that of being up obeys the same with 1 - F(t) added to the first instead. Every term is
positive, so small probabilities keep their digits. They are solved by collocation, panel after
panel. The panels depend on the laws alone, never on the times that were asked.
"""

import math
from functools import cached_property

import numpy as np

from sdfxl.engines.component.base import NO_TIMES, OutOfReachError, Pair, Start, SteadyState, Unit
from sdfxl.engines.component.calendar import merged, repeated
from sdfxl.engines.component.chebyshev import ORDER, fit, flattened, nodes_of, roughness
from sdfxl.engines.component.convolution import Distribution, finest_for
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.piecewise import NARROWEST, GrowingArray, Piecewise, floor_of
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model.calendar import SAME_INSTANT

UP, DOWN, FREQUENCY = 0, 1, 2

_TOLERANCE = 3e-9
_SETTLED = 1e-7
_DOUBTFUL = 1e-6
_WORST_ERROR = 1e-5
_MAX_PANELS = 40_000
_MAX_KINKS = 500
_KINKED_CYCLES = 8
_IDENTITY = np.eye(ORDER)
_NODE_BASIS = np.ascontiguousarray(fit(_IDENTITY)[None])


class RenewalSolution:
    """The curves from a new unit and from the start of a repair, worked out as far as they are needed."""

    def __init__(self, life: Duration, repair: Duration, *, with_frequency: bool = False) -> None:
        self._life, self._repair = life, repair
        self.finest = finest_for(life, repair)
        self.life_law, self.repair_law = (Distribution.of(each, self.finest) for each in (life, repair))
        self._channels = 3 if with_frequency else 2
        self._is_density = np.tile(np.arange(self._channels) == FREQUENCY, 2)
        self._edges, self._errors = GrowingArray(), GrowingArray()
        self._from_new, self._from_repair = (GrowingArray(self._channels, ORDER) for _ in range(2))
        self._edges.append(0.0)
        self._publish()
        self._width = self.finest
        self._total_error = 0.0
        self._kinks = _kinks_of_cycles(life, repair)
        self._cycle = life.mean + repair.mean
        self._limit = np.array([life.mean, repair.mean, 1.0])[: self._channels, None] / self._cycle
        self._unsettled_until = 2 * self._cycle
        self.settled_at = math.inf
        self.smooth_after = float(self._kinks.max()) * 2 if life.atom[1] or repair.atom[1] else 0.0
        """Past this time the curves worked out so far have no jump and no sliver."""

    def reach(self, until: float, *, stop_when_settled: bool = True) -> None:
        while self.end <= until and not (stop_when_settled and self.settled_at < math.inf):
            check_time()
            if len(self._errors) >= _MAX_PANELS or self._total_error > _WORST_ERROR:
                raise OutOfReachError(
                    "its life and repair times are too nearly fixed to follow past {time:.3g} to the "
                    "stated accuracy; leave t blank for the long run",
                    time=self.end,
                )
            self._add_panel()

    def in_doubt(self, t: Floats) -> np.ndarray:
        """Which of these times fall in a sliver that no polynomial fits."""
        return self._errors.rows[self._panels_of(t)] > _DOUBTFUL

    def after_jumps(self, t: Floats) -> Floats:
        """Times a rounding error short of an edge are moved onto it."""
        return np.maximum(t, self._edges.rows[self._panels_of(t * (1 + SAME_INSTANT))])

    def _panels_of(self, t: Floats) -> np.ndarray:
        return self._edges.rows[1:-1].searchsorted(t, side="right")

    def landmarks(self, until: float) -> Floats:
        """The kinks, and the middles of the waves of failures and repairs while these stay narrow."""
        cycles = min(until / self._cycle, self._narrow_cycles)
        waves = repeated(np.array([self._life.mean, self._cycle]), self._cycle, cycles * self._cycle)
        return np.concatenate([self._kinks, waves if self._narrow_cycles >= 1 else NO_TIMES])

    @cached_property
    def _narrow_cycles(self) -> float:
        spread = math.hypot(self._life.spread, self._repair.spread)
        return min((self._cycle / (6 * spread)) ** 2 if spread else math.inf, _MAX_PANELS)

    def _next_landmark(self) -> float:
        after = self.end * (1 + SAME_INSTANT)
        marks = self._kinks[np.searchsorted(self._kinks, after, side="right") :][:1].tolist()
        cycles = after // self._cycle
        if cycles + 1 <= self._narrow_cycles:
            waves = (cycles * self._cycle + self._life.mean, (cycles + 1) * self._cycle)
            marks += [wave for wave in waves if wave > after]
        return min(marks, default=math.inf)

    def _add_panel(self) -> None:
        start, width, landmark = self.end, self._width, self._next_landmark()
        while True:
            end = landmark if start + 1.1 * width >= landmark else start + width
            values = self._solve(start, end)
            series = fit(values)
            low, high = np.array([start]), np.array([end])
            floor = floor_of(high - low, _TOLERANCE, self._is_density)
            error = float(roughness(values[None], series[None], low, high, floor)[0])
            if error <= _TOLERANCE or end <= self.finest or end - start <= NARROWEST * end:
                break
            width = (end - start) * max(0.1, _step_factor(error))
        if error <= _TOLERANCE:
            self._total_error += error
        else:
            swings = np.ptp(values.reshape(2, -1, ORDER)[:, :FREQUENCY], axis=2)
            self._total_error += (end - start) * np.max(swings / self._limit[:FREQUENCY, 0]) / self._cycle
            self.smooth_after = max(self.smooth_after, end)
            series = flattened(values)
        self._from_new.append(series[: self._channels])
        self._from_repair.append(series[self._channels :])
        self._errors.append(error)
        self._edges.append(end)
        self._publish()
        grown = (end - start) * max(_step_factor(error), 1.0 if error <= _TOLERANCE else 2.0)
        self._width = min(max(grown, width if end == landmark else 0.0), 8 * end)
        self._watch_settling(values, end)

    def _publish(self) -> None:
        self.from_new = Piecewise(self._edges.rows, self._from_new.rows)
        self.from_repair = Piecewise(self._edges.rows, self._from_repair.rows)
        self.end = float(self._edges.rows[-1])

    def _watch_settling(self, values: Floats, end: float) -> None:
        if not np.all(np.abs(values.reshape(2, -1, ORDER) - self._limit) <= _SETTLED * self._limit):
            self._unsettled_until = max(self._unsettled_until, end)
        elif end > self._unsettled_until + min(self._unsettled_until, 50 * self._cycle):
            self.settled_at = min(self.settled_at, end)

    def _solve(self, start: float, end: float) -> Floats:
        """The values at a new panel's nodes: the channels from new, then those from repair."""
        t = nodes_of(np.array([start]), np.array([end]))[0]
        new = self.life_law.delayed(self.from_repair, t)
        repair = self.repair_law.delayed(self.from_new, t)
        new[UP] += self._life.exact_tails(t)[0]
        repair[DOWN] += self._repair.exact_tails(t)[0]
        if self._channels > FREQUENCY:
            new[FREQUENCY] += self.life_law.density(t)[0]
        basis = Piecewise(np.array([start, end]), _NODE_BASIS)
        by_life, by_repair = self.life_law.delayed(basis, t), self.repair_law.delayed(basis, t)
        solved = np.linalg.solve((_IDENTITY - by_repair @ by_life).T, (new + repair @ by_life).T).T
        return np.vstack([solved, repair + solved @ by_repair])


def _step_factor(error: float) -> float:
    return min(0.9 * (_TOLERANCE / error) ** (1 / 12), 3.0) if error else 3.0


def _kinks_of_cycles(life: Duration, repair: Duration) -> Floats:
    """Sums of the kinks of successive lives and repairs. Later ones are mild, and found by trial."""
    found = [life.narrow_marks, repair.narrow_marks]
    steps = [np.append(each.kinks, each.start) for each in (life, repair)]
    for turn in (0, 1):
        sums = np.zeros(1)
        for stage in range(turn, turn + 2 * _KINKED_CYCLES):
            sums = merged([np.add.outer(sums, steps[stage % 2]).ravel()])
            if len(sums) > _MAX_KINKS / _KINKED_CYCLES:
                break
            found.append(sums)
    return merged(found)


class AlternatingRenewal(Unit):
    def __init__(self, start: Start, life: Duration, repair: Duration) -> None:
        (self._start_up, self._start_down), self._life, self._repair = start, life, repair
        self._cycle = life.mean + repair.mean
        if self._cycle == math.inf:
            raise OutOfReachError("its mean life or repair time is too long to compute")
        self._limit = np.array([[life.mean], [repair.mean]]) / self._cycle

    @cached_property
    def _solution(self) -> RenewalSolution:
        return RenewalSolution(self._life, self._repair)

    def at(self, t: Floats) -> Pair:
        solution = self._solution
        times = t.tolist() if len(t) == 1 else (t.min(), t.max())  # a cell's one time is the usual case
        solution.reach(times[-1] * (1 + 2 * SAME_INSTANT))
        if times[0] >= solution.settled_at:
            values = self._limit
        elif times[0] > solution.smooth_after and times[-1] < solution.settled_at:
            values = self._tabulated(t)
        else:
            t = solution.after_jumps(t)
            values = np.where(t < solution.settled_at, self._tabulated(t), self._limit)
            if (doubtful := solution.in_doubt(t) & (t < solution.settled_at)).any():
                values[:, doubtful] = self._beside_sliver(t[doubtful])
        values = np.minimum(values, 1.0, out=np.empty((2, len(t))))
        return values[UP], values[DOWN]

    def _tabulated(self, t: Floats) -> Floats:
        values = self._solution.from_new(t)
        if self._start_down:
            return self._start_up * values + self._start_down * self._solution.from_repair(t)
        return values

    def _beside_sliver(self, t: Floats) -> Floats:
        """A sliver starts where a law does. Before any second event, the laws themselves give the curve.

        Later, the value is that of a time less than 1e-10 away, relatively.
        """
        life, repair = self._life, self._repair
        (lasting, failed), (waiting, repaired) = life.tails(t), repair.tails(t)
        first_event = np.array([
            self._start_up * lasting + self._start_down * repaired,
            self._start_up * failed + self._start_down * waiting,
        ])  # fmt: skip
        second = repair.tails(np.maximum(t - life.start, 0.0))[1] * (self._start_up * failed)
        second += life.tails(np.maximum(t - repair.start, 0.0))[1] * (self._start_down * repaired)
        early = second <= _DOUBTFUL * first_event.min(axis=0)
        at_jump = np.full(len(t), bool(life.atom[1] and repair.atom[1]))
        for (time, mass), share in ((life.atom, self._start_up), (repair.atom, self._start_down)):
            if mass and share:
                at_jump |= np.abs(t - time) <= 2 * SAME_INSTANT * t
        return np.where(early, first_event, self._tabulated(np.where(at_jump, t, t * (1 - SAME_INSTANT))))

    def kinks(self, until: float) -> Floats:
        solution = self._solution
        solution.reach(until)
        return np.append(solution.landmarks(min(until, solution.settled_at)), solution.settled_at)

    def steady_state(self) -> SteadyState:
        return SteadyState.constant(self._limit[UP], self._limit[DOWN], 1 / self._cycle)

    def has_settled(self, t: float) -> bool:
        self._solution.reach(t)
        return t >= self._solution.settled_at


class FixedCycle(Unit):
    """A fixed life and a fixed repair, which repeat for ever."""

    def __init__(self, start: Start, life: float, repair: float) -> None:
        (self._start_up, self._start_down), self._life, self._repair = start, life, repair
        self._period = life + repair
        self._changes = np.array([0.0, life, repair])

    def at(self, t: Floats) -> Pair:
        phase = (t * (1 + SAME_INSTANT)) % self._period
        running, repaired = phase < self._life, phase >= self._repair
        return (
            self._start_up * running + self._start_down * repaired,
            self._start_up * ~running + self._start_down * ~repaired,
        )

    def kinks(self, until: float) -> Floats:
        return repeated(self._changes, self._period, until)

    def steady_state(self) -> SteadyState:
        frequency = 1 / self._period
        return SteadyState(lambda t: (*self.at(t), frequency + 0 * t), self._period, self._changes, True)

    def has_settled(self, t: float) -> bool:
        return True
