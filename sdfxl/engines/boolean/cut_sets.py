"""Minimal cut sets and path sets of a system, over its single units."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.bdd_apply import Ints
from sdfxl.engines.boolean.blocks import at_times
from sdfxl.engines.boolean.rows import RowCurves
from sdfxl.engines.boolean.zbdd import most_probable, weighted_sum, zbdd_of
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Component, Logic, System, expanded, remembered

_MAX_NAMES = 10_000_000
_SPARE_CANDIDATES = 1_000
_PRODUCTS_AT_ONCE = 200


class MinimalSet(NamedTuple):
    names: tuple[str, ...]
    """In the order of the table. The units of a row with a count are "Pump #1", "Pump #2" and so on."""
    probability: float


class SetList(NamedTuple):
    sets: list[MinimalSet]
    """The most probable first; then the smallest, then those of the first rows."""
    total: float
    """How many there are in all; infinite when that is more than a float holds."""


class _Family:
    """The cut sets of a system, or its path sets, which are the cut sets of its dual."""

    def __init__(self, system: System, of_paths: bool) -> None:
        whole = expanded(system)
        self._rows, self._side = whole.components, 0 if of_paths else 1
        self._sets = zbdd_of(_dual(whole.logic) if of_paths else whole.logic)
        self._orders = [row.needed if of_paths else row.count - row.needed + 1 for row in self._rows]
        """How many units of each row a set takes."""
        self._ways = [_choices(row.count, order) for row, order in zip(self._rows, self._orders, strict=True)]
        self._names = np.array([row.name for row in self._rows], object)
        self._is_counted = np.array([row.count > 1 for row in self._rows])
        self._used = whole.logic.leaves
        self.total = weighted_sum(self._sets, np.array(self._ways))[0]

    def listed(self, t: float, limit: int) -> SetList:
        taken = [
            row if row.count == 1 else replace(row, count=order, needed=1 if self._side else order)
            for row, order in zip(self._rows, self._orders, strict=True)
        ]
        curves = RowCurves(taken, self._used)
        chances = at_times(curves, lambda *pair: pair[self._side], np.array([t]))[:, 0]
        cyclic = np.array([t == math.inf and bool(row.test_every or row.replace_every) for row in taken])
        found = list(self._candidates(chances, limit + (limit + _SPARE_CANDIDATES) * int(cyclic.sum() > 1)))
        orders = np.array(self._orders, np.float64)
        means = self._cycle_means(curves, [rows[cyclic[rows]] for rows in found], chances)
        ranked = [
            (float(chances[rows[~cyclic[rows]]].prod()) * mean, int(orders[rows].sum()), rows)
            for rows, mean in zip(found, means, strict=True)
        ]
        # Big-endian bytes sort as the lists of rows would, in far less memory.
        ranked.sort(key=lambda each: (-float(f"{each[0]:.9e}"), each[1], each[2].astype(">u4").tobytes()))
        sets: list[MinimalSet] = []
        room = _MAX_NAMES
        for probability, order, rows in ranked:
            check_time()
            if (wanted := min(limit - len(sets), room // max(1, order))) <= 0:
                break
            spelt = [MinimalSet(names, probability) for names in self._spelt(rows, wanted)]
            sets += spelt
            room -= order * len(spelt)
        return SetList(sets, self.total)

    def _candidates(self, chances: Floats, limit: int) -> Iterator[Ints]:
        room = _MAX_NAMES
        for rows in most_probable(self._sets, chances, np.array(self._orders, np.float64), limit):
            if (room := room - len(rows)) < 0:
                return
            yield rows

    def _cycle_means(self, curves: RowCurves, groups: list[Ints], chances: Floats) -> list[float]:
        """Rows on a calendar rise and fall together, so the mean of their product is needed."""
        keys = [tuple(rows.tolist()) for rows in groups]
        means = {key: float(chances[list(key)].prod()) for key in keys}
        joint = [key for key in means if len(key) > 1]
        for start in range(0, len(joint), _PRODUCTS_AT_ONCE):
            some = joint[start : start + _PRODUCTS_AT_ONCE]

            def products(*pair: Floats, some: list[tuple[int, ...]] = some) -> Floats:
                return np.array([pair[self._side][list(key)].prod(axis=0) for key in some])

            means.update(
                zip(some, at_times(curves, products, np.array([math.inf]))[:, 0].tolist(), strict=True)
            )
        return [means[key] for key in keys]

    def _spelt(self, rows: Ints, wanted: int) -> Iterator[tuple[str, ...]]:
        """The first sets of units that a set of rows stands for."""
        names, counted = self._names[rows].tolist(), np.flatnonzero(self._is_counted[rows]).tolist()
        options, needed, end = [], wanted, len(names)
        for at in reversed(counted):
            row = rows[at]
            options += [[names[at + 1 : end]], _unit_names(self._rows[row], self._orders[row], needed)]
            needed, end = -(-needed // len(options[-1])), at
        for parts in itertools.islice(itertools.product([names[:end]], *reversed(options)), wanted):
            yield tuple(itertools.chain.from_iterable(parts))


def _unit_names(row: Component, order: int, wanted: int) -> list[tuple[str, ...]]:
    names = [f"{row.name} #{unit + 1}" for unit in range(min(row.count, order + wanted))]
    return list(itertools.islice(itertools.combinations(names, order), wanted))


def _choices(count: int, taken: int) -> float:
    try:
        return float(math.comb(count, taken)) if min(taken, count - taken) < 1024 else math.inf
    except OverflowError:
        return math.inf


@remembered
def _dual(logic: Logic) -> Logic:
    return replace(logic.dual(), links=logic.links)


def cut_sets(system: System, t: float, limit: int) -> SetList:
    """With the probability that all the units of each have failed at t. Infinity is the long run."""
    return _Family(system, of_paths=False).listed(t, limit)


def path_sets(system: System, t: float, limit: int) -> SetList:
    """With the probability that all the units of each work at t."""
    return _Family(system, of_paths=True).listed(t, limit)


def cut_set_count(system: System) -> float:
    if (total := _Family(system, of_paths=False).total) == math.inf:
        raise LimitError(
            "there are over 1e308 minimal cut sets, which no cell can hold; count those of a smaller block"
        )
    return total
