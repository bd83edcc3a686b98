"""The curves of all the rows of a table, taken as independent of each other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from sdfxl.engines.component.base import Pair, Regime, Survivor, Triple, Unit
from sdfxl.engines.component.calendar import merged, repeated
from sdfxl.engines.component.select import Group, groups_of
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Component

_VALUES_AT_ONCE = 2_000_000


class RowRegime(NamedTuple):
    """The long run of some rows: constant if `period` is 0."""

    rows: np.ndarray
    period: float
    curve: Callable[[Floats], Triple]
    kinks: Callable[[float], Floats]
    sudden: bool


class RowCurves:
    """Arrays have one line for each of `components`, whose common causes must be written out already.

    Rows left out of `used` are never computed, and count as up. Without `repair`, failed units stay failed.
    """

    def __init__(
        self, components: Sequence[Component], used: Iterable[int] | None = None, *, repair: bool = True
    ) -> None:
        self.components = components
        with np.errstate(all="ignore"):
            self._groups = groups_of(components, range(len(components)) if used is None else used, repair)
        self._count = np.array([row.count for row in components], dtype=np.float64)[:, None]
        self._needed = np.array([row.needed for row in components], dtype=np.float64)[:, None]
        self._multiple = np.flatnonzero(self._count > 1)

    def __len__(self) -> int:
        return len(self.components)

    def at(self, t: Floats) -> Pair:
        """Up and down, each (rows, times), at finite times."""
        return self._counted(*self._gather(lambda unit: unit.at(t), len(t)))

    def kinks(self, until: float) -> Floats:
        """The times up to `until` at which some curve jumps, bends or peaks."""
        return self._kinks(lambda unit: unit.kinks(until), until)

    def in_slices(self, measure: Callable[[Floats], Floats], t: Floats) -> Floats:
        """Call `measure` on few enough times at once for its (rows, times) arrays to stay small."""
        step = max(1, _VALUES_AT_ONCE // len(self))
        if len(t) <= step:
            return measure(t)
        parts = []
        for start in range(0, len(t), step):
            check_time()
            parts.append(measure(t[start : start + step]))
        return np.concatenate(parts, axis=-1)

    def has_settled(self, t: float) -> bool:
        """From t on, every curve is that of its regime."""
        for group in self._groups:
            with self._about(group.rows):
                if not group.unit.has_settled(t):
                    return False
        return True

    @cached_property
    def regimes(self) -> list[RowRegime]:
        regimes = []
        for unit, rows in self._groups:
            with self._about(rows):
                regimes += [self._row_regime(regime, rows[regime.members]) for regime in unit.regimes()]
        return regimes

    def _row_regime(self, regime: Regime, rows: np.ndarray) -> RowRegime:
        needed, count = self._needed[rows], self._count[rows]

        def curve(t: Floats) -> Triple:
            with self._about(rows):
                up, down, frequency = (np.broadcast_to(each, (len(rows), len(t))) for each in regime.curve(t))
                if count.max() == 1:
                    return up, down, frequency
                from sdfxl.engines.boolean.k_out_of_n import at_least, critical_units

                return *at_least(needed, count, up, down), frequency * critical_units(needed, count, up, down)

        def kinks(until: float) -> Floats:
            with self._about(rows):
                return repeated(regime.kinks, regime.period, until)

        return RowRegime(rows, regime.period, curve, kinks, regime.sudden)

    @contextmanager
    def _about(self, rows: np.ndarray) -> Iterator[None]:
        """Formulas pass through log(0) on the way to their limits, and refusals must name the row."""
        try:
            with np.errstate(all="ignore"):
                yield
        except InputError as error:
            error.place = error.place or self.components[rows[0]].place()
            raise

    def _gather(self, pair_of: Callable[[Unit], Pair], width: int, first: float = 1.0) -> Pair:
        ones, others = np.full((len(self), width), first), np.zeros((len(self), width))
        group: Group | None = None
        try:
            with np.errstate(all="ignore"):
                for group in self._groups:
                    ones[group.rows], others[group.rows] = pair_of(group.unit)
        except InputError as error:
            if group is not None:
                error.place = error.place or self.components[group.rows[0]].place()
            raise
        return ones, others

    def _counted(self, up: Floats, down: Floats) -> Pair:
        if len(rows := self._multiple):
            from sdfxl.engines.boolean.k_out_of_n import at_least

            up[rows], down[rows] = at_least(self._needed[rows], self._count[rows], up[rows], down[rows])
        return up, down

    def _kinks(self, kinks_of: Callable[[Unit], Floats], until: float) -> Floats:
        kinks = []
        for unit, rows in self._groups:
            with self._about(rows):
                times = kinks_of(unit)
                kinks.append(times[times <= until])
        return merged(kinks)


class SurvivalCurves(RowCurves):
    """The rows when failed units stay failed."""

    def __init__(self, components: Sequence[Component], used: Iterable[int] | None = None) -> None:
        super().__init__(components, used, repair=False)

    def smoothed_at(self, t: Floats) -> Pair:
        """Curves with the same integral over all time, but with no kinks after thousands of renewals."""
        return self._counted(*self._gather(lambda unit: cast(Survivor, unit).smoothed_at(t), len(t)))

    def smoothed_kinks(self, until: float) -> Floats:
        return self._kinks(lambda unit: cast(Survivor, unit).smoothed_kinks(until), until)

    def log_up_and_hazard(self, t: Floats) -> Pair:
        """Where a row has certainly failed, its hazard is 0."""
        log_up, hazard = self._gather(lambda unit: cast(Survivor, unit).log_up_and_hazard(t), len(t), 0.0)
        if len(rows := self._multiple):
            from sdfxl.engines.boolean.k_out_of_n import log_up_and_hazard

            down = self._gather(lambda unit: unit.at(t), len(t))[1]
            with np.errstate(all="ignore"):
                log_up[rows], hazard[rows] = log_up_and_hazard(
                    self._needed[rows], self._count[rows], log_up[rows], down[rows], hazard[rows]
                )
        return log_up, np.where(log_up > -math.inf, hazard, 0.0)

    @cached_property
    def last_moments(self) -> Floats:
        """The time by which each row has certainly failed."""
        moments = np.full(len(self), math.inf)
        for unit, rows in self._groups:
            moments[rows] = cast(Survivor, unit).last_moment
        return moments
