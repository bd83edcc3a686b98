"""Reliability and mean time to the first system failure, with the repairs that come before it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean import lifetime
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.exact.budget import Bounded, Level, refined, tolerance
from sdfxl.engines.exact.chains import Chains
from sdfxl.engines.exact.combination import combinations_of
from sdfxl.engines.exact.cycles import integrate_cycles
from sdfxl.engines.exact.groups import dependent_groups, series_nodes
from sdfxl.engines.exact.refusals import has_constant_rates, names_of, require_constant_rates
from sdfxl.engines.exact.series_decomposition import parts_of
from sdfxl.engines.exact.submodels import ChainSubmodel, Submodel
from sdfxl.engines.markov.graph import rate_matrix
from sdfxl.engines.markov.solve import CTMC
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, remembered

_TOLERANCE = 1e-9
_CAUTION = 4.0
"""A system in a state that is left out is taken to last at most this many times as long as a new one."""
_LIVES_IN_HORIZON = 16


class _Factor(NamedTuple):
    """An independent part in series."""

    system: System
    at: Callable[[Floats], Bounded]
    """Not yet failed and failed, as two lines."""
    kinks: Callable[[float], Floats]
    submodels: Sequence[Submodel] = ()
    chain: ChainSubmodel | None = None
    """If it is one, which ends at the failure."""


_Part = Callable[[Level], _Factor]


def _chain_part(part: System) -> _Part:
    rows = range(len(part.components))
    names = names_of(part, rows)
    if any(row.is_restored for row in part.components):
        because = Message(
            "reliability needs one for {names}, where units are repaired or tested while the system still "
            "works",
            names=names,
        )
    else:
        because = Message(
            "reliability needs one for {names}, where units can bring the system back up, through a switch "
            "time, NOT or XOR",
            names=names,
        )
    require_constant_rates(part, rows, because)
    chains = Chains.watching(part, rows, part.logic, [part.logic.top], stops=True)

    def at(chain: ChainSubmodel, t: Floats) -> Bounded:
        with located(part.components[0].place()):
            lines = chain.at(t)
        return Bounded(lines[1::-1], np.array([lines[2:].sum(axis=0)] * 2))

    return lambda level: _Factor(part, partial(at, chain := chains(level)), chain.kinks, [chain], chain)


def _lasting_part(part: System) -> _Part:
    rows = range(len(part.components))
    if dependent_groups(part) == [tuple(rows)] and has_constant_rates(part, rows):
        return _chain_part(part)  # smaller than the group's whole chain, since it ends at the failure
    combinations = combinations_of(part)
    return lambda level: _Factor(part, (each := combinations(level)).at, each.kinks, each.submodels)


def _plain_part(part: System) -> _Part:
    kinks = lifetime.survival_of(part).kinks
    return lambda level: _Factor(part, lambda t: Bounded.exactly(lifetime.reliability(part, t)), kinks)


def _series_rate(system: System) -> float | None:
    """The failure rate of independent rows, if they are constant-rate units in series and nothing more."""
    rate = 0.0
    for node in series_nodes(system.logic):
        row = system.components[node] if node < len(system.components) else None
        if row is None or row.duty_rate is None or row.ages or row.probability or row.needed < row.count:
            return None
        rate += row.count * row.duty_rate
    return rate


class FirstFailure:
    """Of a simplified system."""

    def __init__(self, system: System) -> None:
        parts = parts_of(system)
        self._plain_rate = _series_rate(parts.plain) if parts.plain else 0.0
        self._parts = [*map(_chain_part, parts.recovering), *map(_lasting_part, parts.lasting)]
        self._parts += [] if parts.plain is None else [_plain_part(parts.plain)]
        logics = (system.logic, *(row.off_when for row in system.components if row.off_when))
        self._new_is_best = all(logic.is_monotone for logic in logics)
        self._means: dict[tuple[Submodel, ...], float] = {}

    def at(self, t: Floats) -> Bounded:
        """Not yet failed and failed, as two lines."""
        return refined(partial(self._at, t), float(t.max(initial=0.0)))

    def mean(self) -> Bounded:
        if not self._new_is_best:  # a state that is left out might last for ever
            return self._mean(Level(math.inf, math.inf))[0]
        # The plain rows alone outlast the system, so nothing matters long after their mean life.
        return refined(self._mean, _LIVES_IN_HORIZON / self._plain_rate if self._plain_rate else math.inf)

    def _at(self, t: Floats, level: Level) -> tuple[Bounded, list[Submodel]]:
        factors = [part(level) for part in self._parts]
        up, down, error = np.ones(len(t)), np.zeros(len(t)), np.zeros(len(t))
        for factor in factors:
            check_time()
            (lasts, fails), (doubt, _) = factor.at(t)
            late = (doubt > tolerance() * lasts) & (lasts < fails)
            if factor.chain and self._new_is_best and late.any():
                doubt[late] = np.minimum(doubt[late], _late_error(factor.chain, t[late], lasts[late]))
            up, down, error = up * lasts, down + up * fails, error * (lasts + doubt) + up * doubt
        return Bounded(np.minimum([up, down], 1.0), np.array([error] * 2)), _submodels(factors)

    def _mean(self, level: Level) -> tuple[Bounded, list[Submodel]]:
        factors = [part(level) for part in self._parts]
        submodels = _submodels(factors)
        if (mean := self._means.get(key := tuple(submodels))) is None:
            mean = self._means[key] = _mean_life(factors, self._plain_rate)
        lost = sum(_chance_of_leaving(each, level.horizon) for each in submodels if each.loss)
        error = _CAUTION * lost * mean if mean < math.inf else 0.0
        return Bounded(np.array([mean]), np.array([error])), submodels


def _submodels(factors: Sequence[_Factor]) -> list[Submodel]:
    return [submodel for factor in factors for submodel in factor.submodels]


def _chance_of_leaving(submodel: Submodel, horizon: float) -> float:
    """The kept states, for a system that starts new."""
    assert isinstance(submodel, ChainSubmodel)
    # States were chosen with the tests at random dates, and so was the loss.
    on_dates = submodel.at(np.array([horizon]))[-1, 0] if submodel.cycle else 0.0
    return max(submodel.loss, on_dates) / (submodel.ctmc.start[0] or 1.0)


def _late_error(chain: ChainSubmodel, t: Floats, lasts: Floats) -> Floats:
    """What left the kept states long ago has mostly failed since: no later than if it had been made new."""
    ctmc, size = chain.ctmc, len(chain.ctmc.start)
    anew = rate_matrix([ctmc.classes.argmax()], 0, ctmc.rates.data.max(), size)
    at_best = CTMC(ctmc.rates + anew, ctmc.start, ctmc.classes, ctmc.calendars).at(t)[:, 1:].sum(axis=1)
    return _CAUTION * (np.abs(at_best - lasts) + chain.ctmc.at(t)[:, 2] * lasts)


def _mean_life(factors: Sequence[_Factor], plain_rate: float | None) -> float:
    dependent = [factor for factor in factors if factor.submodels]
    if len(dependent) == 1 and dependent[0].chain and plain_rate is not None:
        with located(dependent[0].system.components[0].place()):
            return _mean_time(dependent[0].chain.ctmc, plain_rate)
    if all(factor.at(np.array([math.inf])).value[0, 0] > 0 for factor in factors):
        return math.inf

    def surviving(t: Floats) -> Floats:
        """A part is not asked about times by which the others have surely failed."""
        up = np.ones(len(t))
        for factor in reversed(factors):
            check_time()
            if (alive := up > 0).any():
                up[alive] *= factor.at(t[alive]).value[0]
        return up

    def kinks(until: float) -> Floats:
        return merged(factor.kinks(until) for factor in factors)

    rows = [row for factor in factors for row in factor.system.components]
    return integrate_cycles(surviving, kinks, rows, _TOLERANCE)


def _mean_time(ctmc: CTMC, rate: float) -> float:
    """Until the chain leaves its up states, which other units at this total rate make it do as well."""
    rates, ended = ctmc.rates, ctmc.classes != 1
    if rate:
        rates = rates + rate_matrix(np.flatnonzero(~ended), ended.argmax(), rate, len(ended))
    return CTMC(rates, ctmc.start, ctmc.classes, ctmc.calendars).mean_time_to(ended)


first_failure_of = remembered(FirstFailure)
