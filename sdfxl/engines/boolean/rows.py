"""The curves of all the rows of a table, taken as independent of each other."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self, cast

import numpy as np

from sdfxl.engines.component import k_out_of_n
from sdfxl.engines.component.base import NonRepairable, Pair, Triple, Unit
from sdfxl.engines.component.calendar import merged, repeated
from sdfxl.engines.component.select import groups_of
from sdfxl.engines.quadrature import in_slices
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.model import Component

VALUES_AT_ONCE = 2_000_000


class RowSteadyState(NamedTuple):
    """The long run of some rows: constant if `period` is 0."""

    rows: np.ndarray
    period: float
    curve: Callable[[Floats], Triple]
    kinks: Callable[[float], Floats]
    sudden: bool
    bases: tuple[float, ...] = ()
    fastest_rate: float = math.inf


class RowCurves:
    """Arrays have one line for each of `components`, whose common causes must be written out already.

    Rows left out of `used` are never computed, and count as up.
    """

    _repairs = True

    def __init__(self, components: Sequence[Component], used: Sequence[int] | None = None) -> None:
        self.components = components
        self._used = range(len(components)) if used is None else used
        with np.errstate(all="ignore"):
            self._groups = groups_of(components, self._used, self._repairs)
        self._count = np.array([row.count for row in components], dtype=np.float64)[:, None]
        self._needed = np.array([row.needed for row in components], dtype=np.float64)[:, None]
        self._multiple = np.flatnonzero(self._count > 1)

    def __len__(self) -> int:
        return len(self.components)

    def varied(self, rows: np.ndarray, factors: Floats, start: Pair) -> Self | None:
        """These lines, then for each of n cases a line for each of `rows`; the other arguments are (n, rows).

        None unless all those rows have constant rates. See `Unit.varied`.
        """
        curves, cases = copy(self), len(factors)
        curves._groups, position = list(self._groups), np.full(len(self), -1)
        position[rows] = np.arange(len(rows))
        for unit, members in self._groups:
            if len(inside := np.flatnonzero(position[members] >= 0)):
                lines = (np.arange(cases)[:, None] * len(rows) + position[members[inside]]).ravel()
                factor, up, down = (each.ravel()[lines] for each in (factors, *start))
                if (copies := unit.varied(np.tile(inside, cases), factor, (up, down))) is None:
                    return None
                curves._groups.append((copies, len(self) + lines))
        every = np.append(np.arange(len(self)), np.tile(rows, cases))
        curves.components = [*self.components, *[self.components[row] for row in rows] * cases]
        curves._count, curves._needed = self._count[every], self._needed[every]
        curves._multiple = np.flatnonzero(curves._count > 1)
        vars(curves).pop("steady_states", None)
        return curves

    def at(self, t: Floats) -> Pair:
        """Up and down, each (rows, times), at finite times."""
        return self._counted(*self._gather(lambda unit: unit.at(t), len(t)))

    def kinks(self, until: float) -> Floats:
        """The times up to `until` at which some curve jumps, bends or peaks."""
        return self._kinks(lambda unit: unit.kinks(until), until)

    def in_slices(self, measure: Callable[[Floats], Floats], t: Floats) -> Floats:
        """Call `measure` on few enough times at once for its (rows, times) arrays to stay small."""
        return in_slices(measure, t, VALUES_AT_ONCE // len(self))

    @cached_property
    def shortest_period(self) -> float:
        rows = map(self.components.__getitem__, self._used)
        return min(
            [math.inf, *(each for row in rows for each in (row.test_every, row.replace_every) if each)]
        )

    @property
    def fastest_rate(self) -> float:
        return max((unit.fastest_rate for unit, _ in self._groups), default=0.0)

    def has_settled(self, t: float) -> bool:
        """From t on, every curve is that of its steady state."""
        for unit, rows in self._groups:
            with self._about(rows):
                if not unit.has_settled(t):
                    return False
        return True

    @cached_property
    def steady_states(self) -> list[RowSteadyState]:
        return self._find_steady_states()

    def _find_steady_states(self) -> list[RowSteadyState]:
        """What a subclass overrides: `super()` on the cached property would store a partial list."""
        return [self._of_rows(unit, rows) for unit, rows in self._groups]

    def _of_rows(self, unit: Unit, rows: np.ndarray) -> RowSteadyState:
        with self._about(rows):
            steady = unit.steady_state()
        needed, count = self._needed[rows], self._count[rows]

        def curve(t: Floats) -> Triple:
            with self._about(rows):
                up, down, frequency = (np.broadcast_to(each, (len(rows), len(t))) for each in steady.curve(t))
                if count.max() == 1:
                    return up, down, frequency
                vote = needed, count, up, down
                return *k_out_of_n.at_least(*vote), frequency * k_out_of_n.critical_units(*vote)

        def kinks(until: float) -> Floats:
            with self._about(rows):
                return repeated(steady.kinks, steady.period, until)

        return RowSteadyState(
            rows, steady.period, curve, kinks, steady.sudden, steady.bases, unit.fastest_rate
        )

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
        with self._about(current := np.zeros(1, int)):  # once for all, as it costs what a small group does
            for unit, rows in self._groups:
                current[0] = rows[0]
                ones[rows], others[rows] = pair_of(unit)
        return ones, others

    def _counted(self, up: Floats, down: Floats) -> Pair:
        if len(rows := self._multiple):
            vote = self._needed[rows], self._count[rows]
            up[rows], down[rows] = k_out_of_n.at_least(*vote, up[rows], down[rows])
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

    _repairs = False

    def smoothed_at(self, t: Floats) -> Pair:
        """Curves with the same integral over all time, but with no kinks after thousands of renewals."""
        return self._counted(*self._gather(lambda unit: cast(NonRepairable, unit).smoothed_at(t), len(t)))

    def smoothed_kinks(self, until: float) -> Floats:
        return self._kinks(lambda unit: cast(NonRepairable, unit).smoothed_kinks(until), until)

    def log_up_and_hazard(self, t: Floats) -> Pair:
        """Where a row has certainly failed, its hazard is 0."""
        log_up, hazard = self._gather(
            lambda unit: cast(NonRepairable, unit).log_up_and_hazard(t), len(t), 0.0
        )
        if len(rows := self._multiple):
            down = self._gather(lambda unit: unit.at(t), len(t))[1]
            with np.errstate(all="ignore"):
                log_up[rows], hazard[rows] = k_out_of_n.log_up_and_hazard(
                    self._needed[rows], self._count[rows], log_up[rows], down[rows], hazard[rows]
                )
        return log_up, np.where(log_up > -math.inf, hazard, 0.0)

    @cached_property
    def last_moments(self) -> Floats:
        """The time by which each row has certainly failed."""
        moments = np.full(len(self), math.inf)
        for unit, rows in self._groups:
            moments[rows] = cast(NonRepairable, unit).last_moment
        return moments
