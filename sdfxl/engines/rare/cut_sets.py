"""The tables of the importance function: each minimal cut set, in each way that its rows can be down."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sdfxl.engines.exact.groups import connected
from sdfxl.engines.rare.layout import DEGRADED, FAMILIES, STARTED, SWITCHING, UNDRAWN
from sdfxl.engines.rare.outages import Outages, Way, cut_sets_of
from sdfxl.engines.rare.plan import Tables, has_long_tail, tails_matter
from sdfxl.laws import Fixed
from sdfxl.limits import check_time
from sdfxl.model import Component, System

_STEP = int(FAMILIES)


def add_cut_sets(tables: Tables, system: System, horizon: float) -> None:
    cut_sets, outages = cut_sets_of(system.logic, "logic"), Outages(system, horizon)
    builder, readers = _Builder(tables, system, horizon, outages), defaultdict(set)
    counters = _STEP * len(system.components) + len(system.stocks)
    modules = connected(cut_sets)
    salts = np.random.default_rng(0).integers(1 << 60, 1 << 62, counters + len(modules)).tolist()
    for module, members in enumerate(modules):
        first = len(tables["cut_set"])
        for ways in itertools.chain.from_iterable(outages.ways_of(cut_sets[index]) for index in members):
            check_time()
            for counter in builder.add(ways):
                readers[counter].add(module)
        tables.add("module", key=salts[counters + module], first=first, end=len(tables["cut_set"]))
    for counter in range(counters):
        first, end = tables.add_links(sorted(readers[counter]))
        tables.add("counter", salt=salts[counter], first_link=first, end_link=end)


class _Builder:
    def __init__(self, tables: Tables, system: System, horizon: float, outages: Outages) -> None:
        self._tables, self._system, self._horizon, self._outages = tables, system, horizon, outages
        self._rows, self._tilt_all = system.components, tails_matter(system)

    def add(self, ways: Sequence[Way]) -> set[int]:
        """Add a cut set, and return the counters that it reads."""
        tables, triggers = self._tables, set[tuple[float, int, int, bool]]()
        first = len(tables["member"])
        for at, way in enumerate(ways):
            self._add_row(way, self._outages.woken_for(way, ways), self._switches_with(way, ways[:at]))
            triggers.update(self._triggers(way, ways))
        for stock in sorted({way.stock for way in ways if way.stock is not None}):
            triggers.add((self._add_stock(stock, ways), _STEP * len(self._rows) + stock, -1, False))
        tables.add(
            "cut_set",
            lasts=min((way.switch or way.outage for way in ways if not way.only_wakes), default=0.0),
            first_member=first,
            end_member=len(tables["member"]),
            first_trigger=len(tables["trigger"]),
            end_trigger=len(tables["trigger"]) + len(triggers),
        )
        for window, counter, crew, tilted in sorted(triggers):
            salt = hash((window, crew))
            tables.add("trigger", window=window, counter=counter, crew=crew, tilted=tilted, salt=salt)
        read = {counter for _, counter, *_ in triggers} | {_STEP * way.row + int(UNDRAWN) for way in ways}
        read |= {_STEP * row for way in ways if way.switch for row in self._outages.watched(way)}
        starting = [way.row for way in ways if way.switch or self._rows[way.row].start_failure]
        return read | {_STEP * row + int(family) for row in starting for family in (STARTED, SWITCHING)}

    def _switches_with(self, way: Way, others: Sequence[Way]) -> bool:
        """One failure wakes both, so the two switches coincide."""
        watched = self._outages.watched
        return way.on_waking and any(other.on_waking and watched(way) & watched(other) for other in others)

    def _triggers(self, way: Way, ways: Sequence[Way]) -> Iterator[tuple[float, int, int, bool]]:
        """What can start the row's fall: its length, its counter, a crew that it holds, and its tilt."""
        row, watched = self._rows[way.row], self._outages.watched
        yield way.outage, _STEP * way.row, -1, self._is_tilted(way.row)
        for other in ways:
            if other.switch and (other is way or way.row in watched(other)):
                yield other.switch, _STEP * way.row, -1, False
            if way.only_wakes and way.row in watched(other):
                yield other.outage, _STEP * way.row, -1, False
        if row.degradation_rate:
            yield self._renewal(row), _STEP * way.row + int(DEGRADED), -1, False
        for rival in self._outages.rivals(way, sum(each.target for each in ways)):
            yield self._outages.repairs[rival], _STEP * rival, row.crew or 0, self._is_tilted(rival)

    def _is_tilted(self, index: int) -> bool:
        repair = self._rows[index].repair
        return has_long_tail(repair) or (self._tilt_all and not isinstance(repair, Fixed | None))

    def _renewal(self, row: Component) -> float:
        """How long a unit stays degraded, at most."""
        return min(self._horizon, row.test_every or math.inf, row.replace_every or math.inf)

    def _add_member(self, **fields: float) -> None:
        """Equal members have one salt, so that the kernel works their share out once."""
        self._tables.add("member", **fields, salt=hash(tuple(fields.values())))

    def _add_row(self, way: Way, woken_for: float, coincides: bool) -> None:
        row, within = self._rows[way.row], woken_for if way.on_waking else min(way.outage, woken_for)
        woken_for = 0.0 if way.on_waking else woken_for
        is_used_up = row.passive and not row.is_restored
        repairers = 0 if way.outage == self._horizon else row.count
        if row.crew is not None and way.stock is None and row.test_every is None:
            repairers = min(repairers, self._system.crews[row.crew].size)
        self._add_member(
            counter=_STEP * way.row,
            target=way.target,
            count=row.count,
            running=row.units_on_duty,
            rate=self._outages.rates[way.row],
            **self._outages.erlang_lives([way.row], way.target, self._horizon) if is_used_up else {},
            degradation=row.degradation_rate or 0.0,
            renewal=self._renewal(row),
            idle=row.dormant_rate if row.off_when else row.idle_rate,
            dormant=row.dormant_rate,
            outage=way.outage,
            repairers=repairers,
            start_failure=row.start_failure * (row.passive and row.can_be_dormant),
            wakes_failed=row.start_failure if row.off_when else 0.0,
            awake=self._outages.chance_awake(way.row, 0.0),
            wakes=1.0 if woken_for else self._outages.chance_awake(way.row, way.outage),
            woken_for=woken_for,
            switch=way.switch,
            switches_within=way.switch if coincides else within,
            switches_on_waking=way.on_waking,
            only_wakes=way.only_wakes,
            may_start=way.switch > 0 or row.start_failure > 0,
            condition=self._tables["row"][way.row]["condition"],
            probability=row.probability,
            stock=-1 if way.stock is None else _STEP * len(self._rows) + way.stock,
            spares=0 if way.stock is None else self._system.stocks[way.stock].spares,
            crew=-1 if row.crew is None else row.crew,
        )

    def _add_stock(self, index: int, ways: Sequence[Way]) -> float:
        """A member that is down while the shelf is empty. Return how long a part is away."""
        stock, users = self._system.stocks[index], self._outages.stocks[index]
        away = self._outages.length(stock.turnaround)
        self._add_member(
            counter=_STEP * len(self._rows) + index,
            target=min(stock.spares, 10_000),
            then=sum(way.target for way in ways if way.stock == index),
            count=1e18,
            running=1,
            rate=sum(self._outages.demands[row] for row in users),
            **self._outages.erlang_lives(users, stock.spares + 1, min(2 * away, self._horizon)),
            awake=1,
            outage=away,
            repairers=math.inf if stock.turnaround else 0,
            stock=-1,
            crew=-1,
            condition=-1,
        )
        return away
