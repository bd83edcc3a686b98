"""The tables of the importance function: each minimal cut set, in each way that its rows can be down."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.zbdd import most_probable, weighted_sum, zbdd_of
from sdfxl.engines.exact.groups import connected
from sdfxl.engines.rare.layout import DEGRADED, FAMILIES, STARTED, SWITCHING, UNDRAWN
from sdfxl.engines.rare.plan import Tables, has_long_tail, life_of, tails_matter
from sdfxl.errors import LimitError
from sdfxl.laws import Fixed, Law
from sdfxl.limits import check_time
from sdfxl.model import Component, System

MAX_CUT_SETS = 20_000
_MOST_WAYS = 64
_MOST_RIVALS = 6
_STEP = int(FAMILIES)


class _Way(NamedTuple):
    """One way for a row to be down: for a repair, for want of a spare, or while it switches."""

    row: int
    outage: float
    """Of a failed unit."""
    lasts: float
    target: int
    """The failed units that it takes."""
    stock: int | None = None
    switches: bool = False


def add_cut_sets(tables: Tables, system: System, horizon: float) -> None:
    sets, ones = zbdd_of(system.logic), np.ones(len(system.components))
    if (total := weighted_sum(sets, ones)[0]) > MAX_CUT_SETS:
        raise LimitError(
            "has {count:.3g} minimal cut sets, and failures can be forced in at most {limit:,}; give "
            "identical units one row with a Count, or use the SYSTEM_ functions or MC_SUMMARY",
            "logic",
            count=total,
            limit=MAX_CUT_SETS,
        )
    cut_sets = [rows.tolist() for rows in most_probable(sets, ones / 2, ones, MAX_CUT_SETS)]
    builder, readers = _Builder(tables, system, horizon), defaultdict(set)
    counters = _STEP * len(system.components) + len(system.stocks)
    modules = connected(cut_sets)
    salts = np.random.default_rng(0).integers(1 << 60, 1 << 62, counters + len(modules)).tolist()
    for module, members in enumerate(modules):
        first = len(tables["cut_set"])
        for ways in itertools.chain.from_iterable(builder.ways_of(cut_sets[index]) for index in members):
            check_time()
            for counter in builder.add(ways):
                readers[counter].add(module)
        tables.add("module", key=salts[counters + module], first=first, end=len(tables["cut_set"]))
    for counter in range(counters):
        first, end = tables.add_links(sorted(readers[counter]))
        tables.add("counter", salt=salts[counter], first_link=first, end_link=end)


class _Builder:
    def __init__(self, tables: Tables, system: System, horizon: float) -> None:
        self._tables, self._system, self._horizon, self._rows = tables, system, horizon, system.components
        self._tilt_all = tails_matter(system)
        self._repairs = [0.0 if row.is_restored_at_once else self._length(row.repair) for row in self._rows]
        self._rates = [self._rate(row, repair) for row, repair in zip(self._rows, self._repairs, strict=True)]
        self._demands = [
            (row.needed if row.passive else row.count) * rate + row.count * row.dormant_rate
            for row, rate in zip(self._rows, self._rates, strict=True)
        ]
        self._crews, self._stocks = defaultdict(list), defaultdict(list)
        for index, row in enumerate(self._rows):
            self._crews[row.crew].append(index)
            self._stocks[row.stock].append(index)
        waits: dict[int | None, float] = {index: self._wait(index) for index in range(len(system.crews))}
        self._outages = [
            self._clipped(repair + max(row.test_every or 0, row.first_test or 0) + waits.get(row.crew, 0))
            for row, repair in zip(self._rows, self._repairs, strict=True)
        ]
        self._conditions = {at: zbdd_of(row.off_when) for at, row in enumerate(self._rows) if row.off_when}

    def _clipped(self, time: float) -> float:
        return min(max(time, 1e-12 * self._horizon), self._horizon)

    def _length(self, law: Law | None) -> float:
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

    def _wait(self, crew: int) -> float:
        """For a repairer: Pollaczek and Khinchine's mean."""
        repairs = np.array([self._repairs[row] for row in self._crews[crew]])
        loads = repairs * [self._demands[row] for row in self._crews[crew]] / self._system.crews[crew].size
        return min(loads @ repairs / max(1 - loads.sum(), 0.05), 10 * repairs.max(initial=0.0))

    def _ways(self, index: int) -> Iterator[_Way]:
        row, outage = self._rows[index], self._outages[index]
        target = row.count - row.needed + 1
        if outage > self._clipped(0.0):  # a down time of zero length is no failure
            yield _Way(index, outage, outage, target)
        if row.stock is not None:
            stock = self._system.stocks[row.stock]
            wait = self._length(stock.turnaround) / (1 + stock.spares / 2 * bool(stock.turnaround))
            yield _Way(index, self._clipped(outage + wait), self._clipped(outage + wait), target, row.stock)
        if row.switch_time is not None and row.passive and row.can_be_dormant:
            failures = target - min(row.needed, target // 2)
            yield _Way(index, outage, self._length(row.switch_time), failures, switches=True)
        if row.switch_time is not None and row.off_when:
            yield _Way(index, self._horizon, self._length(row.switch_time), 0, switches=True)

    def _chance_awake(self, index: int, down: set[int], within: float) -> float:
        """That the row's `Off when` is false at some instant of a time, given the rows that are down."""
        if (condition := self._rows[index].off_when) is None:
            return 1.0
        chances = np.ones(len(self._rows))
        for at in set(condition.leaves) - down:
            row, outage = self._rows[at], max((way.outage for way in self._ways(at)), default=0.0)
            chance = self._demands[at] * (outage + within) + row.probability + row.start_failure
            chances[at] = min(chance, 1.0) ** (row.count - row.needed + 1)
        return min(1.0, weighted_sum(self._conditions[index], chances)[0])

    def ways_of(self, rows: Sequence[int]) -> Iterator[tuple[_Way, ...]]:
        """Every combination; if there are too many, all rows in their first way, second, and last."""
        ways = [list(self._ways(row)) for row in rows]
        if math.prod(map(len, ways)) <= _MOST_WAYS:
            return itertools.product(*ways)
        return (tuple(each[min(choice, len(each) - 1)] for each in ways) for choice in range(3))

    def add(self, ways: Sequence[_Way]) -> set[int]:
        """Add a cut set, and return the counters that it reads."""
        tables, triggers = self._tables, set[tuple[float, int, int, bool]]()
        first, down = len(tables["member"]), {way.row for way in ways}
        watched = {row for way in ways if (off := self._rows[way.row].off_when) for row in off.leaves}
        waking = {_STEP * row for row in watched - down}
        for way in ways:
            self._add_row(way, down)
            triggers.update(self._triggers(way, sum(each.target for each in ways)))
        for stock in sorted({way.stock for way in ways if way.stock is not None}):
            triggers.add((self._add_stock(stock), _STEP * len(self._rows) + stock, -1, False))
        tables.add(
            "cut_set",
            lasts=min((way.lasts for way in ways), default=0.0),
            first_member=first,
            end_member=len(tables["member"]),
            first_trigger=len(tables["trigger"]),
            end_trigger=len(tables["trigger"]) + len(triggers),
        )
        for window, counter, crew, tilted in sorted(triggers):
            tables.add(
                "trigger", window=window, counter=counter, crew=crew, tilted=tilted, wakes=counter in waking
            )
        read = {counter for _, counter, *_ in triggers} | {_STEP * row + int(UNDRAWN) for row in down}
        starting = [way.row for way in ways if way.switches or self._rows[way.row].start_failure]
        return read | {_STEP * row + int(family) for row in starting for family in (STARTED, SWITCHING)}

    def _triggers(self, way: _Way, order: int) -> Iterator[tuple[float, int, int, bool]]:
        """What can start the row's fall: its length, its counter, a crew that it holds, and its tilt."""
        row, repairs = self._rows[way.row], self._repairs
        yield way.outage, _STEP * way.row, -1, self._is_tilted(way.row)
        if row.degradation_rate:
            yield self._renewal(row), _STEP * way.row + int(DEGRADED), -1, False
        for watched in row.off_when.leaves if row.off_when else ():
            for outage in {self._outages[watched], *(each.outage for each in self._ways(watched))}:
                yield outage, _STEP * watched, -1, self._is_tilted(watched)
        if row.crew is not None:
            rivals = [each for each in self._crews[row.crew] if repairs[each] > 2 * repairs[way.row]]
            rivals.sort(key=lambda each: -self._demands[each] * (repairs[each] / self._horizon) ** order)
            for each in rivals[:_MOST_RIVALS]:
                yield repairs[each], _STEP * each, row.crew, self._is_tilted(each)

    def _is_tilted(self, index: int) -> bool:
        repair = self._rows[index].repair
        return has_long_tail(repair) or (self._tilt_all and not isinstance(repair, Fixed | None))

    def _renewal(self, row: Component) -> float:
        """How long a unit stays degraded, at most."""
        return min(self._horizon, row.test_every or math.inf, row.replace_every or math.inf)

    def _add_row(self, way: _Way, down: set[int]) -> None:
        row = self._rows[way.row]
        repairers = 0 if way.outage == self._horizon else row.count
        if row.crew is not None and way.stock is None and row.test_every is None:
            repairers = min(repairers, self._system.crews[row.crew].size)
        self._tables.add(
            "member",
            counter=_STEP * way.row,
            target=way.target,
            count=row.count,
            running=row.needed if row.passive else row.count,
            rate=self._rates[way.row],
            degradation=row.degradation_rate or 0.0,
            renewal=self._renewal(row),
            idle=row.dormant_rate if row.off_when else row.idle_rate,
            dormant=row.dormant_rate,
            outage=way.outage,
            repairers=repairers,
            start_failure=row.start_failure * (row.passive and row.can_be_dormant),
            wakes_failed=row.start_failure if row.off_when else 0.0,
            awake=self._chance_awake(way.row, down, 0.0),
            wakes=self._chance_awake(way.row, down, way.outage),
            switches=way.switches,
            may_start=way.switches or row.start_failure > 0,
            probability=row.probability,
            stock=-1 if way.stock is None else _STEP * len(self._rows) + way.stock,
            spares=0 if way.stock is None else self._system.stocks[way.stock].spares,
            crew=-1 if row.crew is None else row.crew,
        )

    def _add_stock(self, index: int) -> float:
        """A member that is down while the shelf is empty. Return how long a part is away."""
        stock = self._system.stocks[index]
        away = self._length(stock.turnaround)
        self._tables.add(
            "member",
            counter=_STEP * len(self._rows) + index,
            target=min(stock.spares, 10_000),
            count=1e18,
            running=1,
            rate=sum(self._demands[row] for row in self._stocks[index]),
            awake=1,
            outage=away,
            repairers=math.inf if stock.turnaround else 0,
            stock=-1,
            crew=-1,
        )
        return away
