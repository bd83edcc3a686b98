"""A slow simulator for tables in which every time is a fixed whole number, written from the rules alone.

It steps one time unit at a time and recomputes everything, so it shares no idea with the kernel.
"""

from collections import Counter
from dataclasses import dataclass

FAILURES, ENDS, TESTS, REPLACEMENTS = range(4)


@dataclass(eq=False)
class Unit:
    index: int
    row: object
    age: float = 0
    failed: bool = False
    hidden: bool = False
    dormant: bool | None = None
    """None: just installed."""
    switch_end: float | None = None
    repair_end: float | None = None


class Clockwork:
    def __init__(self, system):
        self.system, self.now = system, 0
        self.units = [Unit(i, row) for i, row in enumerate(system.components) for _ in range(row.count)]
        self.shelf = [stock.spares for stock in system.stocks]
        self.idle = [crew.size for crew in system.crews]
        self.spare_queue, self.crew_queue = [[] for _ in system.stocks], [[] for _ in system.crews]
        self.parts = []
        self.failures = [0] * len(system.components)
        self.causes = Counter()
        """The system's downtime, by row and cause."""

    def rows_with(self, good):
        rows = enumerate(self.system.components)
        return [sum(good(unit) for unit in self.units if unit.index == i) >= row.needed for i, row in rows]

    @staticmethod
    def is_up(unit):
        return not unit.failed and unit.switch_end is None

    def system_up(self):
        logic = self.system.logic
        return logic.evaluate(self.rows_with(self.is_up))[logic.top]

    def should_sleep(self, unit):
        row, before = unit.row, self.units[: self.units.index(unit)]
        if row.passive and sum(not other.failed for other in before if other.row is row) >= row.needed:
            return True
        sound = self.rows_with(lambda other: not other.failed)
        return row.off_when is not None and row.off_when.evaluate(sound)[row.off_when.top]

    def settle(self):
        while changes := [
            (unit, sleep)
            for unit in self.units
            if not unit.failed and (sleep := self.should_sleep(unit)) is not unit.dormant
        ]:
            for unit, sleep in changes:
                wakes, unit.dormant, unit.switch_end = unit.dormant is True, sleep, None
                if wakes and unit.row.start_failure:
                    self.fail(unit)
                elif wakes and unit.row.switch_time:
                    unit.switch_end = self.now + unit.row.switch_time.value

    def fail(self, unit):
        unit.failed, unit.switch_end, unit.hidden = True, None, bool(unit.row.test_every)
        self.failures[unit.index] += 1
        if not unit.hidden:
            self.notice(unit)

    def notice(self, unit):
        unit.hidden, stock = False, unit.row.stock
        if stock is not None:
            if turnaround := self.system.stocks[stock].turnaround:
                self.parts.append((self.now + turnaround.value, stock))
            self.spare_queue[stock].append(unit)
        elif unit.row.repair or unit.row.test_every:
            self.has_spare(unit)
        self.serve()

    def has_spare(self, unit):
        if unit.row.crew is None:
            self.start_repair(unit)
        else:
            self.crew_queue[unit.row.crew].append(unit)

    def start_repair(self, unit):
        unit.repair_end = self.now + (unit.row.repair.value if unit.row.repair else 0)

    def serve(self):
        for free, queues, then in (
            (self.shelf, self.spare_queue, self.has_spare),
            (self.idle, self.crew_queue, self.start_repair),
        ):
            for pool, queue in enumerate(queues):
                while queue and free[pool]:
                    free[pool] -= 1
                    then(queue.pop(0))

    def part_back(self, part):
        self.parts.remove(part)
        self.shelf[part[1]] += 1
        self.serve()

    def repaired(self, unit):
        unit.failed, unit.age, unit.dormant, unit.repair_end = False, 0, None, None
        if not unit.row.can_be_dormant:
            unit.dormant = False
        if unit.row.crew is not None:
            self.idle[unit.row.crew] += 1
        self.serve()

    def random_events(self):
        worn = [u for u in self.units if not u.failed and u.dormant is False and u.row.life]
        return [
            *((FAILURES, self.fail, u) for u in worn if u.age >= u.row.life.value),
            *((ENDS, self.part_back, part) for part in sorted(self.parts) if part[0] == self.now),
            *((ENDS, self.repaired, u) for u in self.units if u.repair_end == self.now),
            *(
                (ENDS, lambda u: setattr(u, "switch_end", None), u)
                for u in self.units
                if u.switch_end == self.now
            ),
        ]

    def play_random_events(self):
        while due := self.random_events():
            phase, apply, subject = due[0]
            apply(subject)
            if not (due := self.random_events()) or due[0][0] != phase:
                self.settle()

    def is_tested(self, row):
        return (
            row.test_every
            and self.now >= row.first_test
            and (self.now - row.first_test) % row.test_every == 0
        )

    def start(self):
        for unit in self.units:
            if unit.row.probability:
                self.fail(unit)
        self.settle()

    def play_instant(self, is_up):
        """Returns what `is_up` says just before the tests."""
        self.play_random_events()
        seen_up = is_up()
        for unit in [unit for unit in self.units if unit.hidden and self.is_tested(unit.row)]:
            self.notice(unit)
            self.play_random_events()
        for unit in self.units:
            if not unit.failed and unit.row.replace_every and self.now % unit.row.replace_every == 0:
                unit.age = 0
        return seen_up

    def cause(self, unit):
        if unit.hidden:
            return "hidden"
        if any(unit in queue for queue in self.spare_queue):
            return "spare"
        if any(unit in queue for queue in self.crew_queue):
            return "crew"
        return "other" if unit.repair_end is None else "repair"

    def share_downtime(self):
        logic = self.system.logic
        works = logic.evaluate(self.rows_with(self.is_up))

        def down_rows(node):
            if works[node]:
                return set()
            return (
                {node} if node < logic.leaf_count else set().union(*map(down_rows, logic.gate(node).inputs))
            )

        rows = down_rows(logic.top)
        for index in rows:
            down = [unit for unit in self.units if unit.index == index and not self.is_up(unit)]
            for unit in down:
                self.causes[index, self.cause(unit)] += 1 / len(rows) / len(down)

    def run(self, horizon):
        """At each time: up or not, and system failures and downtime so far. Then each row's downtime."""
        self.start()
        curve, failures, downtime, was_up = [], 0, 0, True
        row_downtime = [0] * len(self.system.components)
        for self.now in range(horizon + 1):
            seen_up = self.play_instant(self.system_up)
            up = self.system_up()
            fails = was_up and (not up or (self.now == 0 and not seen_up))
            curve.append((seen_up, failures + (fails and not seen_up), downtime))
            failures, downtime, was_up = failures + fails, downtime + (not up), up
            if self.now < horizon:
                self.share_downtime()
            for unit in self.units:
                unit.age += unit.row.use * (unit.dormant is False)
                row_downtime[unit.index] += not self.is_up(unit) and self.now < horizon
        return curve, row_downtime

    def phases_survived(self, phases):
        """Each phase is its duration, its node of the logic, and each row's stress."""
        self.start()
        for survived, (duration, node, stresses) in enumerate(phases):

            def works(node=node):
                return self.system.logic.evaluate(self.rows_with(self.is_up))[node]

            if (survived == 0 and not self.play_instant(works)) or not works():
                return survived
            for _ in range(duration):
                self.now += 1
                for unit in self.units:
                    unit.age += unit.row.use * stresses[unit.index] * (unit.dormant is False)
                self.play_instant(works)
                if not works():
                    return survived
        return len(phases)
