"""Solving a Markov chain of any size: the one entry to the solvers.

Rates are a CSR matrix from row to column, with no diagonal and no stored zeros. Every probability
keeps its relative accuracy, and a result that could not be checked is refused with a LimitError.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array

from sdfxl.engines.markov import expm, pruning, steady
from sdfxl.engines.markov.calendars import Calendar, under_way
from sdfxl.engines.markov.graph import (
    Graph,
    Indices,
    Mask,
    among,
    rate_matrix,
    sums_by,
    without_loops,
    without_rows,
)
from sdfxl.engines.markov.periodic import Periodic
from sdfxl.engines.markov.steady_state_detection import Parts
from sdfxl.engines.markov.work_budget import MAX_WORK, Allowance, ExhaustedError
from sdfxl.errors import LimitError
from sdfxl.laws import Floats

__all__ = ["Calendar", "Process", "long_run", "rate_matrix"]

_ALWAYS_DENSE = 300
_MOST_STEPS = 1e290

Answer = TypeVar("Answer")
Observer = Callable[[Floats], tuple[Floats, Floats]]


def long_run(rates: csr_array, start: Floats) -> Floats:
    """The probability of each state in the long run. The chain may be reducible."""
    return Process(rates, start).limit


class Process:
    """A chain with its starting probabilities, seen through classes of states. It remembers its work.

    `classes` numbers each state's class from 0; by default each state is its own. The jumps of
    `calendars` that fall at one instant apply in the order given.
    """

    def __init__(
        self,
        rates: csr_array,
        start: Floats,
        classes: Indices | None = None,
        calendars: Sequence[Calendar] = (),
    ) -> None:
        self.rates, self.start, self.calendars = rates, np.asarray(start, dtype=np.float64), tuple(calendars)
        self.classes = np.arange(len(start)) if classes is None else np.asarray(classes, dtype=np.int64)
        self._count = int(self.classes.max()) + 1
        self._lock = threading.RLock()
        self._allowance = Allowance()
        self._is_dense = False
        self._pruned: Process | None = None
        self._pruned_horizon = 0.0

    def at(self, times: ArrayLike) -> Floats:
        """A row of probabilities by class for each time, just before any jump. Infinity is the long run."""
        return self._observe(times)[0]

    def mean(self, times: ArrayLike) -> Floats:
        """The mean of `at` from 0 to each time."""
        return self._observe(times)[1]

    @cached_property
    def limit(self) -> Floats:
        """The long-run probability of each state; with calendars, at the start of a cycle."""
        result = np.zeros(len(self.start))
        if self.calendars:
            result[self._states] = self._solving(math.inf, lambda: self._periodic.regime())
        else:
            result[self._states] = steady.limit(self._graph, self._start)
        return result

    def settled(self) -> tuple[Process, float]:
        """The periodic regime from the start of one of its cycles, and the length of a cycle."""
        process = Process(self.rates, self.limit, self.classes, [under_way(c) for c in self.calendars])
        return process, self._periodic.length if self.calendars else math.inf

    def stopped_at(self, target: Mask, classes: Indices | None = None) -> Process:
        """The process that never leaves the target states, even by a jump."""
        held = diags_array(target.astype(np.float64))
        calendars = [
            replace(c, jumps=csr_array(without_rows(c.jumps, target) + held)) for c in self.calendars
        ]
        classes = self.classes if classes is None else classes
        return Process(without_rows(self.rates, target), self.start, classes, calendars)

    def mean_time_to(self, target: Mask) -> float:
        """Mean time until a target state is first entered; infinite if that may never happen."""
        return self.stopped_at(target, target.astype(np.int64))._mean_time_in_first_class()

    def _mean_time_in_first_class(self) -> float:
        inside = self._classes == 0
        may_stay = bool((self._links.closed[inside] >= 0).any())
        if not self.calendars:
            return math.inf if may_stay else float(steady.stay_times(self._graph, self._start).sum())
        end, spent = self._solving(math.inf, lambda: self._periodic.for_ever())
        if end[inside].any() and not may_stay:
            raise LimitError("the mean time is too long to be computed; ask for the reliability at a time")
        return math.inf if end[inside].any() else float(spent[0])

    def _observe(self, times: ArrayLike) -> tuple[Floats, Floats]:
        times = np.asarray(times, dtype=np.float64).ravel()
        values, means = np.empty((2, len(times), self._count))
        if (is_start := times == 0).any():
            values[is_start] = means[is_start] = sums_by(self.classes, self.start, self._count)
        if (is_long_run := np.isinf(times)).any():
            values[is_long_run] = means[is_long_run] = self._long_run
        if (is_between := ~(is_start | is_long_run)).any():
            fastest = max(float(self._graph.exits.max()), 1.0, *(1 / c.period for c in self.calendars))
            asked = np.clip(times[is_between], 1e-290, _MOST_STEPS / fastest)
            values[is_between], means[is_between] = self._at_finite_times(asked)
        return values / values.sum(axis=1, keepdims=True), means / means.sum(axis=1, keepdims=True)

    def _at_finite_times(self, times: Floats) -> tuple[Floats, Floats]:
        values, means = np.empty((2, len(times), self._count))
        waiting = np.ones(len(times), dtype=np.bool_)
        if pruned := self._pruned_for(float(times.max())):
            with suppress(ExhaustedError):
                near_values, near_means = pruned._observe(times)
                filled = np.flatnonzero(np.bincount(self._classes))
                waiting = ~(
                    pruning.is_accurate(near_values, filled) & pruning.is_accurate(near_means, filled)
                )
                values, means = near_values[:, :-1], near_means[:, :-1]
        if waiting.any():
            rest = times[waiting]
            values[waiting], spent = self._solving(float(rest.max()), lambda: self._observer(rest))
            means[waiting] = spent / rest[:, None]
        return values, means

    def _pruned_for(self, horizon: float) -> Process | None:
        """The likely states alone, with one more class for what leaves them."""
        if self.calendars or not pruning.is_worth_trying(self._graph, horizon):
            return self._pruned
        if horizon > 10 * self._pruned_horizon:
            part = pruning.likely_part(self._graph, self._start, self._classes, horizon)
            self._pruned, self._pruned_horizon = None, horizon
            if part:
                kept, rates = part
                classes = np.append(self._classes[kept], self._count)
                self._pruned = Process(rates, np.append(self._start[kept], 0.0), classes)
                self._pruned._pruned_horizon = math.inf
        return self._pruned

    @cached_property
    def _long_run(self) -> Floats:
        if self.calendars:
            shares = self._solving(math.inf, lambda: self._periodic.cycle_mean())
        else:
            shares = sums_by(self.classes, self.limit, self._count)
        return shares / shares.sum()

    def _solving(self, horizon: float, question: Callable[[], Answer]) -> Answer:
        """Step through the chain, until squaring its matrix would have been quicker."""
        with self._lock:
            size = self._graph.size
            if not self._is_dense and size > _ALWAYS_DENSE:
                can_square = size <= expm.MAX_STATES
                self._allowance.renew(self._work_before_squaring(horizon) if can_square else MAX_WORK)
                try:
                    return question()
                except ExhaustedError:
                    if not can_square:
                        raise
                self._is_dense = True
                for name in ("_observer", "_periodic"):
                    vars(self).pop(name, None)
            return question()

    def _work_before_squaring(self, horizon: float) -> float:
        """Transitions to follow: all that the horizon needs if that beats squaring, or a try at settling."""
        size, steps = self._graph.size, float(self._graph.exits.max()) * min(horizon, 1e100)
        squaring_work = size**2 * (100 + min(40.0, math.log2(2 + steps)) * size / 50)
        return 2 * squaring_work if steps * self._graph.rates.nnz < squaring_work else squaring_work / 3

    @property
    def _squares(self) -> bool:
        return self._is_dense or self._graph.size <= _ALWAYS_DENSE

    @cached_property
    def _observer(self) -> Observer:
        if self.calendars:
            return self._periodic.observe
        if self._squares:
            flow, starts = expm.DenseFlow(self._graph, self._classes, self._count), self._start[None]
            return lambda times: flow.observe(starts, np.zeros(len(times), dtype=np.int64), times)
        from sdfxl.engines.markov.uniformisation import Path, SparseFlow  # small chains never wait for numba

        stepper = SparseFlow(self._graph, self._classes, self._count, self._allowance)
        return Path(stepper, self._start, Parts(self._graph.closed, self._classes)).observe

    @cached_property
    def _periodic(self) -> Periodic:
        calendars = [replace(c, jumps=among(c.jumps, self._states)) for c in self.calendars]
        if self._squares:
            flow = expm.DenseFlow(self._graph, self._classes, self._count)
            return Periodic(flow, self._start, calendars, self._count, None)
        from sdfxl.engines.markov.uniformisation import SparseFlow

        stepper = SparseFlow(self._graph, self._classes, self._count, self._allowance)
        return Periodic(
            stepper, self._start, calendars, self._count, Parts(self._links.closed, self._classes)
        )

    @cached_property
    def _all_links(self) -> Graph:
        """Every way from one state to another, by a rate or by a jump."""
        return Graph(sum((without_loops(c.jumps) for c in self.calendars), self.rates))

    @cached_property
    def _states(self) -> Indices:
        """The states that can be reached. The private vectors and graphs hold only these."""
        return self._all_links.reachable(self.start)

    @cached_property
    def _links(self) -> Graph:
        return self._all_links.among(self._states)

    @cached_property
    def _graph(self) -> Graph:
        return Graph(among(self.rates, self._states)) if self.calendars else self._links

    @cached_property
    def _start(self) -> Floats:
        return self.start[self._states]

    @cached_property
    def _classes(self) -> Indices:
        return self.classes[self._states]
