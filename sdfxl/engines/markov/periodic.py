"""A chain with jumps at regular times: a lead-in, and then one cycle repeated any number of times."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from sdfxl.engines.component.calendar import dates, merged
from sdfxl.engines.markov import steady
from sdfxl.engines.markov.expm import Powers
from sdfxl.engines.markov.graph import UNDERFLOW, Graph, Indices, sums_by, without_loops
from sdfxl.engines.markov.steady_state_detection import GeometricTail, SteadyStateDetector
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message, listed
from sdfxl.model.calendar import SAME_INSTANT, common_cycle

_MOST_EVENTS = 100_000
_KEPT_NUMBERS = 20_000_000
_MOST_CYCLES = 1e280
_ROUNDS, _CYCLES_A_ROUND, _RESIDUAL = 12, 15, 1e-13

Cycle = Callable[[Floats], tuple[Floats, Floats]]
"""Gives rows of probabilities one cycle later, and the time that each spent in each class."""


class Propagator(Protocol):
    classes: Indices
    count: int

    def observe(self, starts: Floats, which: Indices, durations: Floats) -> tuple[Floats, Floats]: ...

    def carry(self, starts: Floats, duration: float) -> tuple[Floats, Floats]: ...


class Calendar(NamedTuple):
    """`jumps`, a stochastic matrix, applies at `first`, `first + period`, and so on."""

    first: float
    period: float
    jumps: csr_array

    def under_way(self) -> "Calendar":
        """As it is seen just after a whole number of its periods."""
        phase = self.first % self.period
        is_whole = min(phase, self.period - phase) <= SAME_INSTANT * self.first
        return self._replace(first=self.period if is_whole else phase)


def cycle_length(calendars: Sequence[Calendar]) -> float:
    """The common cycle of the periods; infinite if it would hold too many events."""
    length = common_cycle([calendar.period for calendar in calendars], _MOST_EVENTS)
    return length if sum(length / calendar.period for calendar in calendars) <= _MOST_EVENTS else math.inf


class _Schedule:
    """Consecutive segments from time 0 to `end`. Each ends with the jumps of the calendars that are `due`."""

    def __init__(self, calendars: Sequence[Calendar], end: float) -> None:
        until = end * (1 + SAME_INSTANT)
        if sum(max(until - first, 0.0) / period for first, period, _ in calendars) > 2 * _MOST_EVENTS:
            raise LimitError(
                "more than {limit:,} tests come before their pattern repeats; choose periods that are "
                "multiples of each other, or a shorter time",
                limit=2 * _MOST_EVENTS,
            )
        series = [np.minimum(dates(first, period, until), end) for first, period, _ in calendars]
        self.ends = merged([*series, np.array([end])])
        self.due = np.zeros((len(self.ends), len(calendars)), dtype=np.bool_)
        for number, times in enumerate(series):
            self.due[np.searchsorted(self.ends, times, side="right") - 1, number] = True
        self.ends[-1] = end


class _SquaredCycles:
    """Whole cycles of a small chain, from the matrix of one."""

    def __init__(self, cycle: Cycle, start: Floats) -> None:
        self._start = start
        self._powers = Powers(*cycle(np.eye(len(start))))

    def after(self, counts: Floats) -> tuple[Floats, Floats]:
        return self._powers.apply(np.tile(self._start, (len(counts), 1)), counts)

    def limit(self) -> Floats:
        graph = Graph(without_loops(self._powers.matrix))
        states = graph.reachable(self._start)
        return sums_by(states, steady.limit(graph.among(states), self._start[states]), graph.size)


class _SteppedCycles:
    """Whole cycles of a large chain, one by one until they settle."""

    def __init__(self, cycle: Cycle, start: Floats, closed: Indices, flow: Propagator) -> None:
        self._cycle = cycle
        self._kept = [(start, np.zeros(flow.count))]
        self._latest = (0, *self._kept[0])
        self._detector = SteadyStateDetector(
            closed, flow.classes, self._advance, lambda v: cycle(v[None])[1][0]
        )
        self._tail: GeometricTail | None = None

    def after(self, counts: Floats) -> tuple[Floats, Floats]:
        vectors, spent = zip(*map(self._after, counts), strict=True)
        return np.array(vectors), np.array(spent)

    def limit(self) -> Floats:
        return self._after(_MOST_CYCLES)[0]

    def _advance(self, vector: Floats, cycles: int) -> Floats:
        for _ in range(cycles):
            vector = self._cycle(vector[None])[0][0]
        return vector

    def _after(self, count: float) -> tuple[Floats, Floats]:
        if count < len(self._kept):
            return self._kept[int(count)]
        if count < self._latest[0]:
            self._latest = (len(self._kept) - 1, *self._kept[-1])
        while not (self._tail and count >= self._tail.first):
            taken, vector, spent = self._latest
            if taken == count:
                return vector, spent
            (end,), (more,) = self._cycle(vector[None])
            taken, vector, spent = self._latest = taken + 1, end / end.sum(), spent + more
            if taken == len(self._kept) and taken * len(vector) < _KEPT_NUMBERS:
                self._kept.append((vector, spent))
            self._tail = self._tail or self._detector.tail(vector, taken, spent, count)
        (weights,), (spent,) = self._tail.after(np.array([count]))
        return weights @ self._tail.vectors, spent


class Periodic:
    """Follows a chain through its calendars. `closed` is None for a chain small enough to square."""

    def __init__(
        self, flow: Propagator, start: Floats, calendars: list[Calendar], closed: Indices | None
    ) -> None:
        self.flow, self._start, self._calendars, self._closed = flow, start, calendars, closed
        self._length, self._lead = cycle_length(calendars), math.inf
        if self._length < math.inf:  # whole cycles pass before every calendar is under way
            delay = max(first * (1 - SAME_INSTANT) - period for first, period, _ in calendars)
            self._lead = max(0, math.ceil(delay / self._length)) * self._length

    def observe(self, times: Floats) -> tuple[Floats, Floats]:
        """Probabilities by class just before any jump at each time, and their integrals until then."""
        values, spent = np.empty((2, len(times), self.flow.count))
        early = times * (1 - SAME_INSTANT) <= self._lead
        if early.any():
            plan = _Schedule(self._calendars, times[early].max())
            which = np.zeros(early.sum(), dtype=np.int64)
            values[early], spent[early] = self._within(plan, self._start[None], which, times[early], 0.0)
        late = np.flatnonzero(~early)
        whole_cycles = np.ceil((times[late] * (1 - SAME_INSTANT) - self._lead) / self._length) - 1
        counts, ranks = np.unique(np.maximum(whole_cycles, 0.0), return_inverse=True)
        batch = max(1, _KEPT_NUMBERS // 4 // len(self._start))
        for first in range(0, len(counts), batch):
            taken = (first <= ranks) & (ranks < first + batch)
            rows, which = late[taken], ranks[taken] - first
            starts, before = self._cycles.after(counts[first : first + batch])
            passed = self._lead + counts[ranks[taken]] * self._length
            values[rows], inside = self._within(self._cycle, starts, which, times[rows], passed)
            spent[rows] = self._lead_in[1] + before[which] + inside
        return values, spent

    def limit(self) -> Floats:
        """The long-run probabilities at the start of a cycle, just after its jumps."""
        return self._cycles.limit()

    def extrapolated_limit(self) -> Floats:
        """The same for an irreducible chain, in far fewer cycles, by reduced rank extrapolation."""
        vector = self._lead_in[0]
        for _ in range(_ROUNDS):
            vectors = [vector]
            for _ in range(_CYCLES_A_ROUND):
                after = self._through(self._cycle, vectors[-1][None])[0][0]
                vectors.append(after / after.sum())
                change = (vectors[-1] - vectors[-2]) / np.sqrt(vectors[-1] + vectors[-2] + UNDERFLOW)
                if np.linalg.norm(change) < _RESIDUAL:
                    return vectors[-1]
            changes = np.diff(vectors, axis=0) / np.sqrt(np.max(vectors, axis=0) + UNDERFLOW)
            weights = np.linalg.lstsq((changes[-1] - changes[:-1]).T, changes[-1], rcond=1e-14)[0]
            vector = np.maximum(vectors[-1] + weights @ (np.array(vectors[1:-1]) - vectors[-1]), 0.0)
            vector /= vector.sum()
        return self.limit()

    def cycle_mean(self, start: Floats) -> Floats:
        return self._through(self._cycle, start[None])[1][0] / self._length

    def for_ever(self) -> tuple[Floats, Floats]:
        """The probabilities after as many cycles as can be counted, and the time spent in each class."""
        vectors, spent = self._cycles.after(np.array([_MOST_CYCLES / max(self._length, 1.0) // 1]))
        return vectors[0], self._lead_in[1] + spent[0]

    @cached_property
    def _lead_in(self) -> tuple[Floats, Floats]:
        if self._length == math.inf:
            periods = sorted({calendar.period for calendar in self._calendars})
            raise LimitError(
                "the periods {periods} have no common cycle of at most {limit:,} tests, so there is no long "
                "run to give; choose periods that are multiples of each other, or a finite time",
                periods=listed(Message("{period:g}", period=period) for period in periods),
                limit=_MOST_EVENTS,
            )
        ends, spent = self._through(_Schedule(self._calendars, self._lead), self._start[None])
        return ends[0], spent[0]

    @cached_property
    def _cycle(self) -> _Schedule:
        return _Schedule([calendar.under_way() for calendar in self._calendars], self._length)

    @cached_property
    def _cycles(self) -> _SquaredCycles | _SteppedCycles:
        start, cycle = self._lead_in[0], partial(self._through, self._cycle)
        if self._closed is None:
            return _SquaredCycles(cycle, start)
        return _SteppedCycles(cycle, start, self._closed, self.flow)

    def _walk(self, plan: _Schedule, vectors: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The vectors and the times spent so far, at the start of each segment and at the very end."""
        spent = np.zeros((len(vectors), self.flow.count))
        for duration, due in zip(np.diff(plan.ends, prepend=0.0), plan.due.tolist(), strict=True):
            yield vectors, spent
            check_time()
            if duration:
                vectors, more = self.flow.carry(vectors, float(duration))
                spent = spent + more
            for calendar in itertools.compress(self._calendars, due):
                vectors = vectors @ calendar.jumps
        yield vectors, spent

    def _through(self, plan: _Schedule, vectors: Floats) -> tuple[Floats, Floats]:
        return deque(self._walk(plan, vectors), maxlen=1).pop()

    def _within(
        self, plan: _Schedule, starts: Floats, which: Indices, times: Floats, passed: Floats | float
    ) -> tuple[Floats, Floats]:
        """Observe times that fall within a plan, which began at the time `passed` with `starts[which]`."""
        values, spent = np.empty((2, len(times), self.flow.count))
        segments = np.searchsorted(plan.ends[:-1], times * (1 - SAME_INSTANT) - passed)
        begins = np.append(0.0, plan.ends)[segments]
        offsets = np.clip(times - passed, begins, plan.ends[segments]) - begins
        asked = set(segments.tolist())
        for segment, (vectors, before) in zip(range(max(asked) + 1), self._walk(plan, starts), strict=False):
            if segment in asked:
                rows = segments == segment
                values[rows], inside = self.flow.observe(vectors, which[rows], offsets[rows])
                spent[rows] = before[which[rows]] + inside
        return values, spent
