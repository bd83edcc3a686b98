"""Hierarchical decomposition: each dependent group is a submodel, with the joint law of its outputs.

`patterns` are the values that the outputs take together; a single true-or-false one has false, then true.
The lines are the probability of each pattern; then, if there is a `loss`, that of the states left out.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sdfxl.engines.component.calendar import dates, merged
from sdfxl.engines.exact import events
from sdfxl.engines.exact.lumping import lumped
from sdfxl.engines.exact.reachability import StateSpace
from sdfxl.engines.markov.graph import UNDERFLOW, Indices, Mask
from sdfxl.engines.markov.periodic import Calendar, cycle_length
from sdfxl.engines.markov.solve import CTMC
from sdfxl.laws import Floats

_FEW_TRANSITIONS = 20_000
_WHOLE_ERROR, _TRUNCATED_ERROR, _SHARE_OF_LOSS = 1e-9, 1e-8, 0.05
"""What a solver may add: relative to each probability, and to that of the states left out."""


class SteadyState(NamedTuple):
    curve: Callable[[Floats], Floats]
    period: float
    """0 if the curve is constant."""
    kinks: Callable[[float], Floats]


def _jump_dates(calendars: Sequence[Calendar], until: float) -> Floats:
    times = merged(dates(calendar.first, calendar.period, until) for calendar in calendars)
    return times[times <= until]


def _distinct(values: NDArray[Any]) -> tuple[NDArray[Any], Indices]:
    """The patterns among these lines, and the one that each line has."""
    is_boolean = values.max(initial=0) <= 1
    if is_boolean and values.shape[1] == 1:
        return np.array([[False], [True]]), values[:, 0].astype(np.intp)
    packed = np.ascontiguousarray(np.packbits(values, axis=1) if is_boolean else values)
    _, first, classes = np.unique(packed.view(f"V{packed.shape[1] * packed.itemsize}")[:, 0], True, True)
    return values[first] != 0 if is_boolean else values[first], classes


class ChainSubmodel:
    """`is_capped` if its chain has as many transitions as it may."""

    def __init__(self, space: StateSpace, loss: float = 0.0, is_capped: bool = False) -> None:
        rules, self.size = space.encoding.rules, len(space.start)
        is_truncated = self.size > len(space.states) + (rules.top >= 0)
        self.loss, self.is_capped = max(loss, UNDERFLOW / 10) if is_truncated else 0.0, is_capped
        self.patterns, classes = _distinct(space.observed()[: self.size - is_truncated])
        self.lines = len(self.patterns) + is_truncated
        # A reliability keeps its relative accuracy, since it may be far smaller than what is left out.
        slack = _SHARE_OF_LOSS * ((np.arange(self.lines) == len(self.patterns)) | (rules.top < 0))

        def allowed(values: Floats) -> Floats:
            if is_truncated:
                return _TRUNCATED_ERROR * values + slack * values[:, -1:]
            return _WHOLE_ERROR * values

        classes = np.append(classes, len(self.patterns)) if is_truncated else classes
        is_large = is_truncated or space.rates.nnz > _FEW_TRANSITIONS
        ctmc = CTMC(space.rates, space.start, classes, space.calendars, allowed if is_large else None)
        self.ctmc = lumped(ctmc)
        self.kinks = partial(_jump_dates, self.ctmc.calendars)
        self.cycle = cycle_length(space.calendars) if space.calendars else 0.0
        """The common cycle of its tests and replacements; infinite if they share none."""
        failures = rules.lumps[:, events.COUNT] @ rules.rates[:, : events.DEGRADES].max(axis=1)
        comes_back = is_truncated * float(space.rates.data[space.rates.indptr[-2] :].sum())
        self.pace = 2 * float(failures) + comes_back
        """At least the long-run rate at which its outputs change, in any state."""
        # An exponential stay may end at once, while a real excursion is still under way.
        self._caution = 1.5 if comes_back else 1.0

    def at(self, t: Floats) -> Floats:
        """(lines, times). Infinity is the long run; with tests, the mean over a cycle."""
        return self._as_lines(self.ctmc.at(t))

    def mean(self, t: Floats) -> Floats:
        return self._as_lines(self.ctmc.mean(t))

    def _as_lines(self, by_class: Floats) -> Floats:
        """The patterns share what is left out, and one that no state has gets 0."""
        lines = np.zeros((self.lines, len(by_class)))
        lines[: by_class.shape[1]] = by_class.T
        if self.loss:
            lines[:-1] /= np.maximum(lines[:-1].sum(axis=0), UNDERFLOW)
            lines[-1] *= self._caution
        return lines

    @property
    def moves(self) -> Indices:
        """The pairs of patterns, (2, moves), between which it goes on passing in the long run."""
        return self._moves[0]

    @cached_property
    def _moves(self) -> tuple[Indices, csr_array]:
        """The pairs of patterns, and the rate of each from each state. A single output has both moves."""
        rates, classes, count = self.ctmc.rates.tocoo(), self.ctmc.classes, len(self.patterns)
        sources, targets = classes[rates.row], classes[rates.col]
        changes = (sources != targets) & (np.maximum(sources, targets) < count)
        keys = sources[changes] * count + targets[changes]
        pairs = np.unique(keys) if self.patterns.shape[1] > 1 else np.array([1, 2])
        entries = (rates.data[changes], (np.searchsorted(pairs, keys), rates.row[changes]))
        return np.array(np.divmod(pairs, count)), csr_array(entries, shape=(len(pairs), len(classes)))

    def falls_at_jumps(self) -> bool:
        """A test can turn an output false, as when a repair wakes a unit that fails to start."""
        classes, count = self.ctmc.classes, len(self.patterns)
        jumps = (calendar.jumps.tocoo() for calendar in self.ctmc.calendars)
        pairs = (np.array([classes[each.row], classes[each.col]]) for each in jumps)
        shown = (self.patterns[pair[:, pair.max(axis=0) < count]] for pair in pairs)
        return any((before & ~after).any() for before, after in shown)

    def steady_state(self, with_moves: bool = False, averaged: bool = False) -> SteadyState:
        """Of its lines, and then of the rate of each move; perhaps `averaged` over its cycle."""
        if averaged or not self.cycle:
            limit = self.at(np.array([math.inf]))
            if with_moves:
                limit = np.vstack([limit, self._moves[1] @ self.ctmc.limit[:, None]])
            return SteadyState(lambda t: limit, 0.0, self.kinks)
        settled, length = self.ctmc.settled()
        by_state = CTMC(settled.rates, settled.start, None, settled.calendars)

        def curve(t: Floats) -> Floats:
            shown = self._as_lines(settled.at(t))
            return np.vstack([shown, self._moves[1] @ by_state.at(t).T]) if with_moves else shown

        return SteadyState(curve, length, partial(_jump_dates, settled.calendars))


class StandbySubmodel:
    """`chances` gives, (cases, times), the probability of each line of `values`. Nothing is repaired."""

    cycle, loss, is_capped, pace = 0.0, 0.0, False, 0.0
    moves = np.zeros((2, 0), dtype=np.intp)

    def __init__(self, values: Mask, chances: Callable[[Floats], Floats], kinks: Sequence[float]) -> None:
        self.patterns, self._classes = _distinct(values)
        self.lines, self._chances, self._kinks = len(self.patterns), chances, np.array(kinks)

    def at(self, t: Floats) -> Floats:
        result = np.zeros((self.lines, len(t)))
        np.add.at(result, self._classes, self._chances(t))
        return result

    def kinks(self, until: float) -> Floats:
        return self._kinks[self._kinks <= until]

    def steady_state(self, with_moves: bool = False, averaged: bool = False) -> SteadyState:
        limit = self.at(np.array([math.inf]))
        return SteadyState(lambda t: limit, 0.0, self.kinks)


Submodel = ChainSubmodel | StandbySubmodel


def jointly(laws: Sequence[Floats]) -> Floats:
    """The law, (states, times), of independent variables together. The last one varies fastest."""
    joint, *others = laws
    for law in others:
        joint = (joint[:, None] * law).reshape(len(joint) * len(law), law.shape[1])
    return joint
