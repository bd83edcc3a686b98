"""Adaptive finite state projection: the likely states of a chain, and one more that stands for all others.

The probability of that last state bounds the error of every other. If the chain stays there for good, the
bound is proved. Over a time longer than the group takes to recover, it would grow without need: the chain
then comes back to its likeliest state, after a stay that is a cautious estimate of a real excursion.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from sdfxl.engines.exact.budget import state_limit
from sdfxl.engines.exact.encode import Encoding
from sdfxl.engines.exact.events import Ints
from sdfxl.engines.exact.reachability import Edges, Explorer
from sdfxl.engines.exact.refusals import OutOfReachError, too_large
from sdfxl.engines.exact.submodels import ChainSubmodel
from sdfxl.engines.markov.graph import rate_matrix, sums_by, without_loops
from sdfxl.engines.markov.solve import CTMC
from sdfxl.laws import Floats
from sdfxl.limits import MAX_MARKOV_STATES
from sdfxl.model import Component, System

MOST_EDGES = 4_000_000
_MANY_STATES, _NEARLY_ALL = 20_000, 0.7
_CAUTION = 2.0
"""The stay among the states left out is this many times its estimate."""
_STEP = 0.1
"""The flows fall by steps of this ratio, so that the likeliest states are those kept when the cap is met."""
_STRIDE, _LEAST_GROWTH = 1e-4, 1.3
"""What a round aims to leave of the loss; and how much it grows the chain at least, while far from done."""


def recovery_time(system: System, row: Component) -> float:
    """The mean time for which one event leaves its mark on a unit that waits in no queue for a repairer."""
    if not (row.duty_rate or row.dormant_rate or row.probability or row.start_failure or row.test_failure):
        return 0.0
    turnaround = None if row.stock is None else system.stocks[row.stock].turnaround
    if not row.is_restored or (row.stock is not None and turnaround is None):
        return math.inf
    waits = sum(law.mean for law in (row.repair, row.switch_time, turnaround) if law)
    degraded = 1 / row.duty_rate if row.degradation_rate and row.duty_rate else 0.0
    return waits + degraded + min(map(max, row.calendars), default=0.0)


def truncated(
    encoding: Encoding, loss: float, horizon: float, recovery: float, whole: Callable[[int], ChainSubmodel]
) -> ChainSubmodel:
    """Expand the states into which most probability flows, until the loss is that small or the cap is met.

    The horizon is the mean of an exponential time. With a finite `recovery`, it is the long run instead.
    `whole` gives the whole chain if it has at most so many states.
    """
    explorer = Explorer(encoding, MAX_MARKOV_STATES)
    growth = _Growth(explorer)
    while True:
        space = explorer.space(np.concatenate(growth.kept), list(growth.edges))
        if len(space.states) > state_limit():
            raise too_large(encoding.system, encoding.rows, state_limit())
        if len(space.states) == explorer.found:
            return ChainSubmodel(space)
        if len(space.states) > max(_MANY_STATES, _NEARLY_ALL * explorer.found):
            with suppress(OutOfReachError):  # with so thin a frontier, choosing costs more than it saves
                return whole(min(3 * len(space.states), MAX_MARKOV_STATES))
        # Jumps at random times are good enough to choose states by.
        rates = sum((without_loops(jumps) / period for _, period, jumps in space.calendars), space.rates)
        size = len(space.start)
        ended = rate_matrix(np.arange(size), size - 1, 1 / horizon, size)  # what lasts joins what is lost
        times = CTMC(rates + ended, space.start, allowed=np.abs).stay_times()
        flows = growth.flows(times)
        stay, likeliest = math.inf, int(times.argmax())
        if recovery < math.inf:
            stay = _CAUTION * (recovery + _return_time(rates, times, likeliest))
        lost = min(flows.sum() * (stay / times.sum() if stay < math.inf else 1.0), 1.0)
        if lost <= loss or growth.room <= 0:
            back = rate_matrix([size - 1], likeliest, 1 / stay, size)
            return ChainSubmodel(replace(space, rates=space.rates + back), lost, growth.room <= 0)
        least = _LEAST_GROWTH * size if lost * _STRIDE > loss else 0
        growth.push(flows / flows.sum(), max(_STRIDE, loss / lost / 2), least)


def _return_time(rates: csr_array, times: Floats, likeliest: int) -> float:
    """The mean time to that state from those that lead out. A path that goes out again starts afresh."""
    size = len(times)
    leaving = times * (rates @ (np.arange(size) == size - 1))
    leaving /= leaving.sum()
    again = rate_matrix(size - 1, np.arange(size), leaving * rates.data.max(), size)
    return CTMC(rates + again, leaving, allowed=np.abs).mean_time_to(np.arange(size) == likeliest)


class _Growth:
    """The states that are expanded, in order, and their edges. The others found are the frontier."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._frequencies = np.array([1.0, *(1 / period for _, period in explorer.encoding.schedules)])
        self.kept: list[Ints] = [np.zeros(0, dtype=np.int64)]
        self.edges: list[Edges] = []
        self._cap = min(MOST_EDGES, explorer.limit * 9 // 10)  # each edge may find a state
        self.room, self._size = self._cap, 0
        self._expand(np.arange(explorer.found))

    def flows(self, times: Floats) -> Floats:
        """Into each state of the frontier, given the time spent in each that is kept."""
        sources, targets, rates = self._as_rates(self.edges)
        flows = sums_by(targets + 1, times[sources] * rates, self._explorer.found + 1)[1:]
        flows[np.concatenate(self.kept)] = 0.0
        return flows

    def push(self, flows: Floats, goal: float, least: float) -> None:
        """Expand the frontier and pass its flows on, until they add up to the goal and enough is kept."""
        is_kept = np.zeros(len(flows), dtype=np.bool_)
        is_kept[np.concatenate(self.kept)] = True
        while self.room > 0 and (left := flows.sum()) and (left > goal or self._size < least):
            flows, goal = flows / left, min(goal / left, 1.0)
            octaves = np.maximum(np.frexp(flows)[1] + 200, 0)
            below = np.cumsum(sums_by(octaves, flows))
            threshold = 2.0 ** (np.searchsorted(below, 0.7 * max(goal, _STEP)) - 201)
            chosen = np.flatnonzero(flows >= threshold)
            while len(chosen) and self.room > 0:
                if len(chosen) > (most := 1 + self.room * self._size // (self._cap - self.room + 1)):
                    chosen = np.sort(chosen[np.argpartition(-flows[chosen], most)[:most]])
                sources, targets, rates = self._as_rates(self._expand(chosen))
                if (more := self._explorer.found - len(flows)) > 0:
                    more += len(flows) // 4
                    flows, is_kept = np.pad(flows, (0, more)), np.pad(is_kept, (0, more))
                passed = flows[chosen][sources] * rates / sums_by(sources, rates)[sources]
                flows[chosen], is_kept[chosen] = 0.0, True
                onward = (targets >= 0) & ~is_kept[targets]
                np.add.at(flows, targets := targets[onward], passed[onward])
                chosen = np.unique(targets[flows[targets] >= threshold]).astype(np.int64)

    def _expand(self, numbers: Ints) -> list[Edges]:
        edges = list(self._explorer.slices(numbers))
        self.kept.append(numbers)
        self.edges += edges
        self._size += len(numbers)
        self.room -= sum(len(targets) for _, targets, _ in edges)
        return edges

    def _as_rates(self, edges: list[Edges]) -> tuple[Ints, Ints, Floats]:
        """Each edge's source, as its rank among those given, its target, and its mean frequency."""
        lengths, targets, weights = (np.concatenate(column) for column in zip(*edges, strict=True))
        by_state = lengths.reshape(-1, len(self._frequencies))
        if len(self._frequencies) > 1:
            weights *= np.repeat(np.tile(self._frequencies, len(by_state)), lengths)
        return np.repeat(np.arange(len(by_state)), by_state.sum(axis=1)), targets, weights
