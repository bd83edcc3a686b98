"""Reliability and mean time to the first system failure, with the repairs that come before it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfxl.engines.boolean import lifetime
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.exact.combination import combination_of
from sdfxl.engines.exact.cycles import integrate_cycles
from sdfxl.engines.exact.groups import dependent_groups, series_nodes
from sdfxl.engines.exact.lumping import lumped
from sdfxl.engines.exact.reachability import generate
from sdfxl.engines.exact.refusals import has_constant_rates, names_of, require_constant_rates
from sdfxl.engines.exact.series_decomposition import parts_of
from sdfxl.engines.exact.submodels import ctmc_of, jump_dates, widened
from sdfxl.engines.markov.graph import rate_matrix
from sdfxl.engines.markov.solve import CTMC
from sdfxl.engines.quadrature import integrate_to_infinity
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, remembered

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Factor:
    """An independent part in series."""

    system: System
    at: Callable[[Floats], Floats]
    """Not yet failed and failed, as two lines."""
    kinks: Callable[[float], Floats]
    ctmc: CTMC | None = None
    """If it is a chain; its second class is the failure."""


def _chain_factor(part: System) -> _Factor:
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
    chain = generate(part, rows, part.logic, [part.logic.top], stop_when_down=True)
    has_failed = np.arange(len(chain.start)) == len(chain.states)
    ctmc = lumped(ctmc_of(chain, has_failed.astype(np.intp)))

    def at(t: Floats) -> Floats:
        with located(part.components[0].place()):
            return widened(ctmc.at(t), 2)

    return _Factor(part, at, lambda until: jump_dates(ctmc, until), ctmc)


def _lasting_factor(part: System) -> _Factor:
    rows = range(len(part.components))
    if dependent_groups(part) == [tuple(rows)] and has_constant_rates(part, rows):
        return _chain_factor(part)  # smaller than the group's whole chain, since it ends at the failure
    return _Factor(part, combination_of(part).at, combination_of(part).kinks)


def _plain_factor(part: System) -> _Factor:
    return _Factor(part, lambda t: lifetime.reliability(part, t), lifetime.survival_of(part).kinks)


def _series_rate(system: System | None) -> float | None:
    """The failure rate of independent rows, if they are constant-rate units in series and nothing more."""
    if system is None:
        return 0.0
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
        self._plain = parts.plain
        self._dependent = [*map(_chain_factor, parts.recovering), *map(_lasting_factor, parts.lasting)]
        self._factors = self._dependent + ([] if parts.plain is None else [_plain_factor(parts.plain)])

    def at(self, t: Floats) -> Floats:
        """Not yet failed and failed, as two lines."""
        up, down = np.ones(len(t)), np.zeros(len(t))
        for factor in self._factors:
            check_time()
            lasts, fails = factor.at(t)
            up, down = up * lasts, down + up * fails
        return np.minimum([up, down], 1.0)

    @cached_property
    def mean(self) -> float:
        ctmc = self._dependent[0].ctmc if len(self._dependent) == 1 else None
        if ctmc is not None and (rate := _series_rate(self._plain)) is not None:
            with located(self._dependent[0].system.components[0].place()):
                return _mean_time(ctmc, rate)
        if all(factor.at(np.array([math.inf]))[0, 0] > 0 for factor in self._factors):
            return math.inf
        rows = [row for factor in self._factors for row in factor.system.components]
        if any(row.test_every or row.replace_every for row in rows):
            return integrate_cycles(self._surviving, self._kinks, rows, _TOLERANCE)
        return integrate_to_infinity(self._surviving, self._kinks, _TOLERANCE)

    def _surviving(self, t: Floats) -> Floats:
        """A part is not asked about times by which the others have surely failed."""
        up = np.ones(len(t))
        for factor in reversed(self._factors):
            check_time()
            if (alive := up > 0).any():
                up[alive] *= factor.at(t[alive])[0]
        return up

    def _kinks(self, until: float) -> Floats:
        return merged(factor.kinks(until) for factor in self._factors)


def _mean_time(ctmc: CTMC, rate: float) -> float:
    """Until the chain's failure, to which other units at this total rate lead as well."""
    rates, failed = ctmc.rates, ctmc.classes == 1
    if rate:
        up = np.flatnonzero(~failed)
        rates = rates + rate_matrix(
            up, np.full_like(up, failed.argmax()), np.full(len(up), rate), len(failed)
        )
    return CTMC(rates, ctmc.start, ctmc.classes, ctmc.calendars).mean_time_to(failed)


first_failure_of = remembered(FirstFailure)
