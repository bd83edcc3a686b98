"""Each way in which the rows of a minimal cut set can be down together, and about how long it lasts."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.zbdd import most_probable, weighted_sum, zbdd_of
from sdfxl.engines.rare.plan import has_long_tail, life_of
from sdfxl.errors import LimitError
from sdfxl.laws import Law
from sdfxl.model import Component, Logic, System

MAX_CUT_SETS = 20_000
_MOST_WAYS = 64
_STEEPEST = 8
_MOST_OUTSIDERS = 6
"""Of the rows outside a cut set that make it likelier, by holding its crew or by waking it for longer."""


class Way(NamedTuple):
    """One way for a row to be down: for a repair, for want of a spare, or while it switches."""

    row: int
    outage: float
    """Of a failed unit."""
    target: int
    """The failed units that it takes."""
    stock: int | None = None
    switch: float = 0.0
    on_waking: bool = False
    """The switch follows the end of `Off when`, not a failure in the row."""
    only_wakes: bool = False
    """The row is not in the cut set: it wakes one that then stays failed for longer."""


def cut_sets_of(logic: Logic, place: str) -> list[list[int]]:
    sets, ones = zbdd_of(logic), np.ones(logic.leaf_count)
    if (total := weighted_sum(sets, ones)[0]) > MAX_CUT_SETS:
        raise _too_many(total, place)
    return [rows.tolist() for rows in most_probable(sets, ones / 2, ones, MAX_CUT_SETS)]


def _too_many(count: float, place: str) -> LimitError:
    return LimitError(
        "has {count:.3g} minimal cut sets, and failures can be forced in at most {limit:,}; give "
        "identical units one row with a Count, or use the SYSTEM_ functions or MC_SUMMARY",
        place,
        count=count,
        limit=MAX_CUT_SETS,
    )


class Outages:
    """Rough and generous figures for each row: `repairs`, `rates` of one unit, and `demands` of all."""

    def __init__(self, system: System, horizon: float) -> None:
        self._system, self._horizon, self._rows = system, horizon, system.components
        self.repairs = [0.0 if row.is_restored_at_once else self.length(row.repair) for row in self._rows]
        self.rates = [self._rate(row, repair) for row, repair in zip(self._rows, self.repairs, strict=True)]
        self.demands = [
            row.units_on_duty * rate + row.count * row.dormant_rate
            for row, rate in zip(self._rows, self.rates, strict=True)
        ]
        self._crews, self.stocks = defaultdict(list), defaultdict(list)
        for index, row in enumerate(self._rows):
            self._crews[row.crew].append(index)
            self.stocks[row.stock].append(index)
        waits: dict[int | None, float] = {index: self._wait(index) for index in range(len(system.crews))}
        self._outages = [
            self._clipped(repair + max(row.test_every or 0, row.first_test or 0) + waits.get(row.crew, 0))
            for row, repair in zip(self._rows, self.repairs, strict=True)
        ]
        self.chance_awake, self._wakers = cache(self._chance_awake), cache(self._find_wakers)
        self._wakings = 0

    def _clipped(self, time: float) -> float:
        return min(max(time, 1e-12 * self._horizon), self._horizon)

    def length(self, law: Law | None) -> float:
        if law is None:
            return self._horizon
        return self._clipped(max(law.mean, float(law.inverse_sf(0.02))) if has_long_tail(law) else law.mean)

    def _rate(self, row: Component, repair: float) -> float:
        """The highest hazard that a unit meets, over a repair's length or more."""
        if (life := life_of(row)) is None or row.constant_rate is not None:
            return row.use * (row.constant_rate or 0.0)
        oldest = min(self._horizon, row.replace_every or math.inf, float(life.inverse_sf(0.05)))
        ages = np.union1d(np.linspace(0, oldest, 17), [min(repair, oldest)])
        return float(np.max(np.diff(-life.log_sf(ages)) / np.diff(ages), initial=0.0))

    def erlang_lives(self, users: Sequence[int], failures: int, within: float) -> dict[str, float]:
        """A member's fields for lives that wear out, as the Erlang laws that fit so many short ones."""
        rows, rate, shapes = [self._rows[index] for index in users], 0.0, []
        units = sum(row.units_on_duty for row in rows)
        age = within * units / max(failures, 1)
        for row in rows:
            if (life := life_of(row)) is None or row.dormant_rate or row.start_failure or row.probability:
                return {}
            young, hazard = -life.log_sf(np.array([age / 2, age]))
            if not 0 < 2.1 * young < hazard < math.inf:
                return {}
            shapes.append(shape := min(math.log2(hazard / young), _STEEPEST))
            rate += row.units_on_duty * (math.gamma(shape + 1) * hazard) ** (1 / shape) / shape / age
        return {"aged": units, "young_rate": rate, "shape": min(shapes)}

    def _wait(self, crew: int) -> float:
        """For a repairer: Pollaczek and Khinchine's mean."""
        repairs = np.array([self.repairs[row] for row in self._crews[crew]])
        loads = repairs * [self.demands[row] for row in self._crews[crew]] / self._system.crews[crew].size
        return min(loads @ repairs / max(1 - loads.sum(), 0.05), 10 * repairs.max(initial=0.0))

    def _ways(self, index: int) -> Iterator[Way]:
        row, outage = self._rows[index], self._outages[index]
        target = row.count - row.needed + 1
        if outage > self._clipped(0.0):  # a down time of zero length is no failure
            yield Way(index, outage, target)
        if row.stock is not None:
            stock = self._system.stocks[row.stock]
            wait = self.length(stock.turnaround) / (1 + stock.spares / 2 * bool(stock.turnaround))
            yield Way(index, self._clipped(outage + wait), target, row.stock)
        if row.switch_time is not None and row.switch_time.mean > 0:
            switch = self.length(row.switch_time)
            if row.passive and row.count > row.needed:
                yield Way(index, outage, target - min(row.needed, target // 2), switch=switch)
            if row.off_when:
                failures = max(target - row.units_on_duty, 0)
                yield Way(index, outage, failures, switch=switch, on_waking=True)

    def _chance_awake(self, index: int, within: float) -> float:
        """That the row's `Off when` is false at some instant of a time."""
        if (condition := self._rows[index].off_when) is None:
            return 1.0
        chances = np.ones(len(self._rows))
        for at in condition.leaves:
            row, outage = self._rows[at], max((way.outage for way in self._ways(at)), default=0.0)
            chance = self.demands[at] * (outage + within) + row.probability + row.start_failure
            chances[at] = min(chance, 1.0) ** (row.count - row.needed + 1)
        return min(1.0, weighted_sum(zbdd_of(condition), chances)[0])

    def woken_for(self, way: Way, ways: Sequence[Way]) -> float:
        """How long the other rows' outages keep this one awake."""
        if (condition := self._rows[way.row].off_when) is None:
            return math.inf
        works = [True] * len(self._rows)
        for other in sorted(ways, key=lambda each: -each.outage):
            works[other.row] = other.switch > 0
            if not condition.evaluate(works)[condition.top]:
                return other.outage
        return 0.0

    def _combinations(self, rows: Iterable[int]) -> Iterator[tuple[Way, ...]]:
        """Every one; if there are too many, all rows in their first way, second, and last."""
        ways = [list(self._ways(row)) for row in rows]
        if math.prod(map(len, ways)) <= _MOST_WAYS:
            return itertools.product(*ways)
        return (tuple(each[min(choice, len(each) - 1)] for each in ways) for choice in range(3))

    def ways_of(self, rows: Sequence[int]) -> Iterator[tuple[Way, ...]]:
        """The rows down in each way, alone and with the failures outside the cut set that wake them."""
        waiting = deque((ways, 0) for ways in self._combinations(rows))
        while waiting:
            ways, first = waiting.popleft()
            if all(self.woken_for(way, ways) for way in ways if way.switch):
                yield ways
            for at, way in enumerate(ways[first:], first):
                if not (woken_for := self.woken_for(way, ways)):
                    waiting += (((*ways, *more), at + 1) for more in self._waking(way, ways))
                elif woken_for < way.outage and len(ways) == len(rows):
                    waiting += (((*ways, more), at + 1) for more in self._waking_longer(way, ways, woken_for))

    def _waking(self, way: Way, ways: Sequence[Way]) -> Iterator[list[Way]]:
        """Each set of further failures that would wake the row."""
        failed, rows = {each.row for each in ways if not each.switch}, {each.row for each in ways}
        for more in sorted({tuple(sorted(set(each) - failed)) for each in self._wakers(way.row)}):
            for others in self._combinations(more) if rows.isdisjoint(more) else ():
                if others and not any(each.switch for each in others):
                    self._wakings += 1
                    yield [_as_waker(each, way) for each in others]
        if self._wakings > MAX_CUT_SETS:
            raise _too_many(self._wakings, self._rows[way.row].place("Off when"))

    def _waking_longer(self, way: Way, ways: Sequence[Way], woken_for: float) -> Iterator[Way]:
        outside = sorted(self.watched(way) - {each.row for each in ways})
        longer = [each for row in outside for each in self._ways(row) if each.outage > woken_for]
        longer.sort(key=lambda each: -self.demands[each.row] * each.outage**2)
        useful = (each for each in longer if self.woken_for(way, [*ways, each]) > woken_for)
        return (_as_waker(each, way) for each in itertools.islice(useful, _MOST_OUTSIDERS))

    def _find_wakers(self, index: int) -> list[list[int]]:
        row = self._rows[index]
        return cut_sets_of(row.off_when, row.place("Off when")) if row.off_when else []

    def watched(self, way: Way) -> set[int]:
        return set(condition.leaves) if (condition := self._rows[way.row].off_when) else set()

    def rivals(self, way: Way, order: int) -> list[int]:
        """The rows whose far longer repairs can hold this one's crew while `order` failures pile up."""
        crew, repairs = self._rows[way.row].crew, self.repairs
        if crew is None:
            return []
        rivals = [row for row in self._crews[crew] if repairs[row] > 2 * repairs[way.row]]
        rivals.sort(key=lambda row: -self.demands[row] * (repairs[row] / self._horizon) ** order)
        return rivals[:_MOST_OUTSIDERS]


def _as_waker(waker: Way, woken: Way) -> Way:
    return waker._replace(only_wakes=waker.outage < (woken.switch or woken.outage))
