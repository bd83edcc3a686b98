"""Hierarchical decomposition: each dependent group is a submodel, with the joint law of its outputs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sdfxl.engines.component.calendar import dates, merged
from sdfxl.engines.exact.lumping import lumped
from sdfxl.engines.exact.reachability import StateSpace, generate
from sdfxl.engines.exact.refusals import has_constant_rates, names_of, require_constant_rates, tie_column
from sdfxl.engines.exact.standby import JointLaw, standby_law
from sdfxl.engines.exact.truncation import truncated_chains
from sdfxl.engines.markov.calendars import Calendar, cycle_length
from sdfxl.engines.markov.graph import UNDERFLOW, Indices, Mask
from sdfxl.engines.markov.solve import CTMC
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import Component, Logic, System

_UNSEEN = 1e-20
"""States that are left out must be this much less likely than the least likely outcome, or underflow."""


def ctmc_of(chain: StateSpace, classes: Indices) -> CTMC:
    schedules = zip(chain.encoding.schedules, chain.jumps, strict=True)
    calendars = [Calendar(first, period, jumps) for (first, period), jumps in schedules]
    return CTMC(chain.rates, chain.start, classes, calendars)


def jump_dates(ctmc: CTMC, until: float) -> Floats:
    times = merged(dates(calendar.first, calendar.period, until) for calendar in ctmc.calendars)
    return times[times <= until]


def widened(probabilities: Floats, lines: int) -> Floats:
    """(times, classes) as (lines, times), with 0 for the last classes if no state has them."""
    result = np.zeros((lines, len(probabilities)))
    result[: probabilities.shape[1]] = probabilities.T
    return result


class Submodel(ABC):
    """A single output has the patterns false and true, in that order."""

    row: Component
    """One of its rows, for refusals to point to."""
    patterns: Mask
    cycle = 0.0
    """The common cycle of its tests and replacements, if it has any; infinite if they share none."""

    @abstractmethod
    def at(self, t: Floats) -> Floats:
        """(patterns, times). Infinity is the long run; with tests, the mean over a cycle."""

    @abstractmethod
    def kinks(self, until: float) -> Floats: ...

    @property
    def moves(self) -> Indices:
        """The pairs of patterns, (2, moves), between which it goes on passing in the long run."""
        return np.zeros((2, 0), dtype=np.intp)

    def steady_state(
        self, with_moves: bool
    ) -> tuple[Callable[[Floats], Floats], float, Callable[[float], Floats]]:
        """The long-run curve of its patterns, then of its moves; the period (or 0); and the kinks."""
        limit = self.at(np.array([math.inf]))
        return lambda t: limit, 0.0, self.kinks


def _distinct(values: Mask) -> tuple[Mask, Indices]:
    """The patterns among these lines, and the one that each line has."""
    if values.shape[1] == 1:
        return np.array([[False], [True]]), values[:, 0].astype(np.intp)
    packed = np.ascontiguousarray(np.packbits(values, axis=1))
    _, first, classes = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], True, True)
    return values[first], classes


class ChainSubmodel(Submodel):
    def __init__(self, row: Component, chain: StateSpace, merge: bool = True) -> None:
        self.row = row
        self.patterns, classes = _distinct(chain.observed())
        ctmc = ctmc_of(chain, classes)
        self.ctmc = lumped(ctmc) if merge else ctmc
        if self.ctmc.calendars:
            self.cycle = cycle_length(self.ctmc.calendars) or math.inf

    def at(self, t: Floats) -> Floats:
        return widened(self.ctmc.at(t), len(self.patterns))

    def mean(self, t: Floats) -> Floats:
        return widened(self.ctmc.mean(t), len(self.patterns))

    def kinks(self, until: float) -> Floats:
        return jump_dates(self.ctmc, until)

    @property
    def moves(self) -> Indices:
        return self._moves[0]

    @cached_property
    def _moves(self) -> tuple[Indices, csr_array]:
        """The pairs of patterns, and the rate of each from each state."""
        rates, classes, count = self.ctmc.rates.tocoo(), self.ctmc.classes, len(self.patterns)
        sources, targets = classes[rates.row], classes[rates.col]
        tells = sources != targets
        pairs, moves = np.unique(sources[tells] * count + targets[tells], return_inverse=True)
        flows = csr_array((rates.data[tells], (moves, rates.row[tells])), shape=(len(pairs), len(classes)))
        return np.array(np.divmod(pairs, count)), flows

    def falls_at_jumps(self) -> bool:
        """A test can turn an output false, as when a repair wakes a unit that fails to start."""
        jumps = [calendar.jumps.tocoo() for calendar in self.ctmc.calendars]
        shown = self.patterns[self.ctmc.classes]
        return any((shown[each.row] & ~shown[each.col]).any() for each in jumps)

    def steady_state(
        self, with_moves: bool
    ) -> tuple[Callable[[Floats], Floats], float, Callable[[float], Floats]]:
        if not self.ctmc.calendars:
            limit = self.at(np.array([math.inf]))
            if with_moves:
                limit = np.vstack([limit, self._moves[1] @ self.ctmc.limit[:, None]])
            return lambda t: limit, 0.0, self.kinks
        settled, length = self.ctmc.settled()
        by_state = CTMC(settled.rates, settled.start, None, settled.calendars)

        def curve(t: Floats) -> Floats:
            shown = widened(settled.at(t), len(self.patterns))
            return np.vstack([shown, self._moves[1] @ by_state.at(t).T]) if with_moves else shown

        return curve, length, lambda until: jump_dates(settled, until)


class StandbySubmodel(Submodel):
    def __init__(self, row: Component, outcomes: JointLaw) -> None:
        self.row, self._law = row, outcomes
        self.patterns, self._classes = _distinct(outcomes.patterns)

    def at(self, t: Floats) -> Floats:
        result = np.zeros((len(self.patterns), len(t)))
        np.add.at(result, self._classes, self._law.at(t))
        return result

    def kinks(self, until: float) -> Floats:
        times = np.array(self._law.kinks)
        return times[times <= until]


def submodel_of(system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]) -> Submodel:
    """The exact method that fits a group, or a refusal that names the cell in the way."""
    tied = next(system.components[row] for row in rows if tie_column(system.components[row]))
    if not has_constant_rates(system, rows):
        with located(tied.place()):
            if outcomes := standby_law(system, rows, logic, nodes):
                return StandbySubmodel(tied, outcomes)
        because = Message(
            "{column} ties together the units of {names}, and not as plain cold standby without repair",
            column=tie_column(tied),
            names=names_of(system, rows),
        )
        require_constant_rates(system, rows, because)
    for chain, lost in truncated_chains(system, rows, logic, nodes):
        source = ChainSubmodel(tied, chain, merge=False)
        past_cap = source.ctmc.limit @ lost
        if past_cap <= _UNSEEN * source.at(np.array([math.inf])).min() + UNDERFLOW:
            return source
    return ChainSubmodel(tied, generate(system, rows, logic, nodes))
