"""A chain written straight from the meaning of the table: every unit by itself, with no lumps or groups."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from sdfxl.laws import Fixed
from sdfxl.model import with_common_cause_blocks


class TooLargeError(Exception):
    pass


class Unit(NamedTuple):
    place: str = "ok"  # or hidden, waiting, repair, dead
    dormant: bool = False
    degraded: bool = False
    switching: bool = False


class World:
    """One state, to be changed by an event and then frozen."""

    def __init__(self, model, key):
        self.model = model
        self.units, self.shelves, self.away = map(list, key[:3])
        self.spare_queues, self.crew_queues = ([list(queue) for queue in queues] for queues in key[3:])

    def key(self):
        queues = (tuple(map(tuple, each)) for each in (self.spare_queues, self.crew_queues))
        return (tuple(self.units), tuple(self.shelves), tuple(self.away), *queues)

    def copy(self):
        return World(self.model, self.key())

    def change(self, unit, **fields):
        self.units[unit] = self.units[unit]._replace(**fields)

    def fail(self, unit):
        self.units[unit] = Unit("hidden")
        if self.model.row_of[unit].test_every is None:
            self.notice(unit)

    def notice(self, unit):
        row = self.model.row_of[unit]
        self.units[unit] = Unit("waiting")
        if row.repair is None and row.test_every is None:
            self.units[unit] = Unit("dead")
        elif row.stock is None or self.model.system.stocks[row.stock].turnaround == Fixed(0):
            self.seek_repairer(unit)
        else:
            self.away[row.stock] += self.model.system.stocks[row.stock].turnaround is not None
            self.spare_queues[row.stock].append(unit)
            self.serve_spares(row.stock)

    def serve_spares(self, stock):
        if self.shelves[stock] and self.spare_queues[stock]:
            self.shelves[stock] -= 1
            self.seek_repairer(self.spare_queues[stock].pop(0))

    def seek_repairer(self, unit):
        crew = self.model.row_of[unit].crew
        if crew is None:
            self.units[unit] = Unit("repair")
        else:
            self.crew_queues[crew].append(unit)
            self.serve_crew(crew)

    def serve_crew(self, crew):
        pairs = zip(self.units, self.model.row_of, strict=True)
        busy = sum(unit.place == "repair" and row.crew == crew for unit, row in pairs)
        if self.crew_queues[crew] and busy < self.model.system.crews[crew].size:
            self.units[self.crew_queues[crew].pop(0)] = Unit("repair")

    def end_repair(self, unit):
        self.units[unit] = Unit()
        if self.model.row_of[unit].crew is not None:
            self.serve_crew(self.model.row_of[unit].crew)

    def rows(self, holds):
        rows = zip(self.model.system.components, self.model.units_of, strict=True)
        return [sum(holds(self.units[unit]) for unit in units) >= row.needed for row, units in rows]

    def is_up(self):
        logic = self.model.system.logic
        return logic.evaluate(self.rows(lambda unit: unit.place == "ok" and not unit.switching))[logic.top]

    def waking(self):
        """Put units to sleep as their conditions say, and return those that wake."""
        intact, woken = self.rows(lambda unit: unit.place == "ok"), []
        for row, units in zip(self.model.system.components, self.model.units_of, strict=True):
            off = row.off_when is not None and row.off_when.evaluate(intact)[row.off_when.top]
            for ahead, unit in enumerate(unit for unit in units if self.units[unit].place == "ok"):
                if off or (row.passive and ahead >= row.needed):
                    self.change(unit, dormant=True, switching=False)
                elif self.units[unit].dormant:
                    self.change(unit, dormant=False, switching=row.switch_time is not None)
                    woken.append(unit)
        return woken

    def draws(self, units, chance_of):
        outcomes = [(self, 1.0)]
        for unit in units:
            fails, following = chance_of(self.model.row_of[unit]), []
            for world, chance in outcomes:
                failed = world.copy()
                failed.fail(unit)
                following += [(world, chance * (1 - fails)), (failed, chance * fails)]
            outcomes = [each for each in following if each[1]]
        return outcomes

    def settle(self, chance):
        """Every state that this instant can end in."""
        if chance < 1e-18:
            return
        if woken := self.waking():
            for world, share in self.draws(woken, lambda row: row.start_failure):
                yield from world.settle(chance * share)
            return
        for unit, row in enumerate(self.model.row_of):
            if self.units[unit].place == "repair" and row.repair in (None, Fixed(0)):
                self.end_repair(unit)
                yield from self.settle(chance)
                return
        yield self.key(), chance

    def events(self):
        for unit, (state, row) in enumerate(zip(self.units, self.model.row_of, strict=True)):
            if state.place == "repair":
                yield row.repair.rate, lambda world, unit=unit: world.end_repair(unit)
            if state.place != "ok" or row.life is None:
                continue
            share = 0.0 if state.dormant else row.use
            wears = state.degraded or row.degradation_rate is None
            rate = share * row.life.rate * wears + (1 - share) * row.dormant_rate
            yield rate, lambda world, unit=unit: world.fail(unit)
            if not wears:
                yield share * row.degradation_rate, lambda world, unit=unit: world.change(unit, degraded=True)
            if state.switching:
                yield row.switch_time.rate, lambda world, unit=unit: world.change(unit, switching=False)
        for stock, away in enumerate(self.away):
            if away:
                rate = away * self.model.system.stocks[stock].turnaround.rate
                yield rate, lambda world, stock=stock: world.receive(stock)

    def receive(self, stock):
        self.away[stock] -= 1
        self.shelves[stock] += 1
        self.serve_spares(stock)

    def visit(self, tested, replaced):
        for unit, row in enumerate(self.model.row_of):
            if row in tested and self.units[unit].place == "hidden":
                self.notice(unit)
            elif row in tested or row in replaced:
                self.change(unit, degraded=False)


class BruteForce:
    """Tests and replacements must fall on multiples of `tick`, and repeat every `ticks` of them."""

    def __init__(self, system, tick=25.0, ticks=4, limit=300):
        self.system = system = with_common_cause_blocks(system)
        self.tick, self.ticks = tick, ticks
        self.row_of = [row for row in system.components for _ in range(row.count)]
        units = iter(range(len(self.row_of)))
        self.units_of = [[next(units) for _ in range(row.count)] for row in system.components]
        self.is_periodic = any(row.test_every or row.replace_every for row in system.components)
        stocks, crews = system.stocks, system.crews
        shelves = [stock.spares for stock in stocks]
        new = World(
            self,
            ([Unit()] * len(self.row_of), shelves, [0] * len(stocks), [()] * len(stocks), [()] * len(crews)),
        )
        first = [
            each
            for world, chance in new.draws(range(len(self.row_of)), lambda row: row.probability)
            for each in world.settle(chance)
        ]
        self._explore(first, limit)

    def _due(self, step):
        time, rows = step * self.tick, self.system.components
        tested = [
            r
            for r in rows
            if r.test_every and time >= r.first_test and (time - r.first_test) % r.test_every == 0
        ]
        return tested, [row for row in rows if row.replace_every and time and time % row.replace_every == 0]

    def _explore(self, first, limit):
        keys = list(dict.fromkeys(key for key, _ in first))
        number = {key: index for index, key in enumerate(keys)}
        entries = defaultdict(float)
        steps = range(self.ticks + 1) if self.is_periodic else ()
        for source, key in enumerate(keys):
            if len(keys) > limit:
                raise TooLargeError
            changes = [(0, rate, event) for rate, event in World(self, key).events() if rate]
            changes += [
                (1 + step, 1.0, lambda world, step=step: world.visit(*self._due(step))) for step in steps
            ]
            for matrix, weight, change in changes:
                change(world := World(self, key))
                for target, chance in world.settle(1.0):
                    if number.setdefault(target, len(keys)) == len(keys):
                        keys.append(target)
                    entries[matrix, source, number[target]] += weight * chance
        matrices = np.zeros((1 + len(steps), len(keys), len(keys)))
        for place, weight in entries.items():
            matrices[place] = weight
        self.rates, *self.jumps = matrices
        self.rates -= np.diag(self.rates.sum(axis=1))
        self.start = np.bincount(
            [number[key] for key, _ in first], [chance for _, chance in first], len(keys)
        )
        self.up = np.array([World(self, key).is_up() for key in keys])

    def _tick_matrices(self, rates):
        """The transition matrix of one tick, and its integral."""
        size = len(rates)
        both = expm(np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]]) * self.tick)
        return both[:size, :size], both[:size, size:]

    def _walk(self, kept, steps, vector, begin=0):
        """The vector just before the last date, and the time spent in each state, within the kept states."""
        move, spent = self._tick_matrices(self.rates[np.ix_(kept, kept)])
        total = np.zeros_like(vector)
        for step in range(begin, begin + steps):
            if self.jumps:
                vector = vector @ self.jumps[step and 1 + (step - 1) % self.ticks][np.ix_(kept, kept)]
            vector, total = vector @ move, total + vector @ spent
        return vector, total

    def at(self, t):
        """Unavailability, mean unavailability and reliability at a multiple of the tick."""
        steps = round(t / self.tick)
        vector, spent = self._walk(np.ones_like(self.up), steps, self.start)
        return (
            vector @ ~self.up,
            spent @ ~self.up / t,
            self._walk(self.up, steps, self.start[self.up])[0].sum(),
        )

    def long_run(self):
        """Unavailability, and the frequency of failures at random times."""
        everything = np.ones_like(self.up)
        cycle, spent = self._walk(everything, self.ticks, np.eye(len(self.up)), begin=1)
        for _ in range(40):
            cycle = np.maximum(cycle @ cycle, 0.0)
            cycle /= cycle.sum(axis=1, keepdims=True)
        shares = self._walk(everything, 1, self.start)[0] @ cycle @ spent / (self.tick * self.ticks)
        return shares @ ~self.up, shares[self.up] @ self.rates[np.ix_(self.up, ~self.up)].sum(axis=1)

    def mttf(self):
        vector, total = self._walk(self.up, 1, self.start[self.up])
        cycle, spent = self._walk(self.up, self.ticks, np.eye(self.up.sum()), begin=1)
        for _ in range(26):
            spent, cycle = spent + cycle @ spent, cycle @ cycle
        return math.inf if (vector @ cycle).sum() > 1e-9 else total.sum() + (vector @ spent).sum()
