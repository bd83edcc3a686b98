"""A continuous-time Markov chain (CTMC) of any size: the one entry to the solvers.

Rates are a CSR matrix from row to column, with no diagonal and no stored zeros. Every probability
keeps its relative accuracy, and a result that could not be checked is refused with a LimitError.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array

from sdfxl.engines.markov import expm, pruning, steady
from sdfxl.engines.markov.graph import Graph, Indices, Mask, among, sums_by, without_loops, without_rows
from sdfxl.engines.markov.periodic import Calendar, Periodic, cycle_length
from sdfxl.engines.markov.steady_state_detection import ExhaustedError
from sdfxl.errors import LimitError
from sdfxl.laws import Floats

MAX_WORK = 2e11
"""Transitions followed for one question: a few minutes."""
_ALWAYS_DENSE = 300
_MOST_STEPS = 1e290

Answer = TypeVar("Answer")


class CTMC:
    """A chain with its starting probabilities, seen through classes of states. It remembers its work.

    `classes` numbers each state's class from 0; by default each state is its own. The jumps of
    `calendars` that fall at one instant apply in the order given. A large stiff chain is much quicker
    given `allowed`, which says from rows of probabilities by class how far out each may be.
    """

    def __init__(
        self,
        rates: csr_array,
        start: Floats,
        classes: Indices | None = None,
        calendars: Sequence[Calendar] = (),
        allowed: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.rates, self.start, self.calendars = rates, np.asarray(start, dtype=np.float64), tuple(calendars)
        self.classes = np.arange(len(start)) if classes is None else np.asarray(classes, dtype=np.int64)
        self.allowed = allowed
        for matrix in (rates, *(calendar.jumps for calendar in calendars)):
            matrix.sum_duplicates()  # else scipy does it later, in place, while other threads read

    def at(self, times: ArrayLike) -> Floats:
        """A row of probabilities by class for each time, just before any jump. Infinity is the long run."""
        return self._solver.observe(times)[0]

    def mean(self, times: ArrayLike) -> Floats:
        """The mean of `at` from 0 to each time."""
        return self._solver.observe(times)[1]

    @cached_property
    def limit(self) -> Floats:
        """The long-run probability of each state; with calendars, at the start of a cycle."""
        return sums_by(self._solver.states, self._solver.limit, len(self.start))

    def settled(self) -> tuple[CTMC, float]:
        """The periodic steady state from the start of one of its cycles, and the length of a cycle."""
        ctmc = CTMC(self.rates, self.limit, self.classes, [c.under_way() for c in self.calendars])
        return ctmc, cycle_length(self.calendars)

    def stopped_at(self, target: Mask, classes: Indices | None = None) -> CTMC:
        """The chain that never leaves the target states, even by a jump."""
        held = diags_array(target.astype(np.float64))
        calendars = [c._replace(jumps=without_rows(c.jumps, target) + held) for c in self.calendars]
        classes = self.classes if classes is None else classes
        return CTMC(without_rows(self.rates, target), self.start, classes, calendars, self.allowed)

    def stay_times(self) -> Floats:
        """The mean time ever spent in each state that is left for good, with no calendars; else 0."""
        solver = self._solver
        return sums_by(solver.states, steady.stay_times(solver.graph, solver.start), len(self.start))

    def mean_time_to(self, target: Mask) -> float:
        """Mean time until a target state is first entered; infinite if that may never happen."""
        return self.stopped_at(target, target.astype(np.int64))._solver.time_in_first_class()

    @cached_property
    def _solver(self) -> _Solver:
        return _Solver(self)


class _Solver:
    """Chooses a method for each question, and keeps its work. It holds only the `states` that are reached."""

    def __init__(self, ctmc: CTMC) -> None:
        links = sum((without_loops(c.jumps) for c in ctmc.calendars), ctmc.rates)
        every_way = Graph(links, _ALWAYS_DENSE) if ctmc.allowed else Graph(links)
        self.states = states = every_way.reachable(ctmc.start)
        self._links = every_way.among(states)
        self.graph = Graph(among(ctmc.rates, states)) if ctmc.calendars else self._links
        self.start, self._classes = ctmc.start[states], ctmc.classes[states]
        self._calendars = [c._replace(jumps=among(c.jumps, states)) for c in ctmc.calendars]
        self._count = int(ctmc.classes.max()) + 1
        self._allowed = ctmc.allowed if len(states) > _ALWAYS_DENSE else None
        self._idle: list[Any] = []
        """The method that last answered, with all that it kept."""
        self._pruned: tuple[float, _Solver | None] = (0.0, None)
        """The horizon for which the likely states were last sought, and their solver."""

    @cached_property
    def limit(self) -> Floats:
        if not self._calendars:
            return steady.limit(self.graph, self.start)
        extrapolates = self._allowed and not self._links.closed.any()
        return self._solving(math.inf, Periodic.extrapolated_limit if extrapolates else Periodic.limit)

    def time_in_first_class(self) -> float:
        inside = self._classes == 0
        may_stay = bool((self._links.closed[inside] >= 0).any())
        if not self._calendars:
            return math.inf if may_stay else float(steady.stay_times(self.graph, self.start).sum())
        end, spent = self._solving(math.inf, Periodic.for_ever)
        if end[inside].any() and not may_stay:
            raise LimitError("the mean time is too long to be computed; ask for the reliability at a time")
        return math.inf if end[inside].any() else float(spent[0])

    def observe(self, times: ArrayLike) -> tuple[Floats, Floats]:
        times = np.asarray(times, dtype=np.float64).ravel()
        values, means = np.empty((2, len(times), self._count))
        if (is_start := times == 0).any():
            values[is_start] = means[is_start] = sums_by(self._classes, self.start, self._count)
        if (is_long_run := np.isinf(times)).any():
            values[is_long_run] = means[is_long_run] = self._long_run
        if (is_between := ~(is_start | is_long_run)).any():
            fastest = max(float(self.graph.exits.max()), 1.0, *(1 / c.period for c in self._calendars))
            asked = np.clip(times[is_between], 1e-290, _MOST_STEPS / fastest)
            values[is_between], means[is_between] = self._at_finite_times(asked)
        return values / values.sum(axis=1, keepdims=True), means / means.sum(axis=1, keepdims=True)

    def _at_finite_times(self, times: Floats) -> tuple[Floats, Floats]:
        values, means = np.empty((2, len(times), self._count))
        waiting = np.ones(len(times), dtype=np.bool_)
        if self._allowed and not self._calendars:
            values, means, waiting = self._krylov.observe(times)
        if waiting.any() and (pruned := self._pruned_for(float(times[waiting].max()))):
            with suppress(ExhaustedError):
                rows, filled = np.flatnonzero(waiting), np.flatnonzero(np.bincount(self._classes))
                near = pruned.observe(times[rows])
                values[rows], means[rows] = (each[:, :-1] for each in near)
                waiting[rows] = ~np.logical_and(*(pruning.is_accurate(each, filled) for each in near))
        if waiting.any():
            rest = times[waiting]
            values[waiting], spent = self._solving(float(rest.max()), lambda method: method.observe(rest))
            means[waiting] = spent / rest[:, None]
        return values, means

    @cached_property
    def _krylov(self) -> Any:
        from sdfxl.engines.markov.krylov import Krylov  # loads numba

        assert self._allowed
        return Krylov(self.graph, self.start, self._classes, self._count, self._allowed, lambda: self.limit)

    def _pruned_for(self, horizon: float) -> _Solver | None:
        """The likely states alone, with one more class for what leaves them."""
        sought, pruned = self._pruned
        if horizon > 10 * sought and not self._calendars and pruning.is_worth_trying(self.graph, horizon):
            pruned = None
            if part := pruning.likely_part(self.graph, self.start, self._classes, horizon):
                kept, rates = part
                classes = np.append(self._classes[kept], self._count)
                pruned = _Solver(CTMC(rates, np.append(self.start[kept], 0.0), classes))
                pruned._pruned = (math.inf, None)
            self._pruned = (horizon, pruned)
        return pruned

    @cached_property
    def _long_run(self) -> Floats:
        if self._calendars:
            shares = self._solving(math.inf, partial(Periodic.cycle_mean, start=self.limit))
        else:
            shares = sums_by(self._classes, self.limit, self._count)
        return shares / shares.sum()

    def _solving(self, horizon: float, question: Callable[[Any], Answer]) -> Answer:
        """Step through the chain, until squaring its matrix would have been quicker.

        A method changes as it works. So it is taken out for each question and put back only with the
        answer: no two threads share one, and none outlives a refusal or an interrupt.
        """
        try:
            method = self._idle.pop()
        except IndexError:
            method = self._method(squares=self.graph.size <= _ALWAYS_DENSE)
        can_square = self.graph.size <= expm.MAX_STATES
        if not isinstance(method.flow, expm.MatrixExponential):
            method.flow.allow(self._work_before_squaring(horizon) if can_square else MAX_WORK)
        try:
            answer = question(method)
        except ExhaustedError:
            if not can_square:
                raise
            answer = question(method := self._method(squares=True))
        self._idle = [method]
        return answer

    def _method(self, squares: bool) -> Any:
        """By the matrix exponential, or else by uniformisation."""
        chain, start, calendars = (self.graph, self._classes, self._count), self.start, self._calendars
        if squares:
            dense = expm.MatrixExponential(*chain)
            return Periodic(dense, start, calendars, None) if calendars else expm.Path(dense, start)
        from sdfxl.engines.markov.uniformisation import Path, Uniformisation  # loads numba

        flow, closed = Uniformisation(*chain), self._links.closed
        return Periodic(flow, start, calendars, closed) if calendars else Path(flow, start, closed)

    def _work_before_squaring(self, horizon: float) -> float:
        """Transitions to follow: all that the horizon needs if that beats squaring, or a try at settling."""
        size, steps = self.graph.size, float(self.graph.exits.max()) * min(horizon, 1e100)
        squaring_work = size**2 * (100 + min(40.0, math.log2(2 + steps)) * size / 50)
        return 2 * squaring_work if steps * self.graph.rates.nnz < squaring_work else squaring_work / 3
