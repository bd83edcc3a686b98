"""From lumps of constant-rate units to the flat tables that the compiled search reads."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.exact import events
from sdfxl.engines.exact.events import Ints, Rules
from sdfxl.engines.exact.groups import pools_of
from sdfxl.engines.exact.symmetry import Lump, Twins, lumps_by_row, lumps_of, swaps_of
from sdfxl.laws import Exponential, Floats, Law
from sdfxl.model import Component, Logic, System

_WORD_BITS = 62

Pool = tuple[str, int]
Schedule = tuple[float, float]


@dataclass(frozen=True)
class Encoding:
    system: System
    twins: Twins
    lumps: Sequence[Lump]
    pools: Sequence[Pool]
    schedules: Sequence[Schedule]
    """The first time and the period of each jump, in the order in which they apply at one instant."""
    rules: Rules
    watched: Ints
    """The value that stands for each node of the logic that was asked for."""
    words: int

    @property
    def rows(self) -> list[int]:
        return sorted(row for rows in self.twins for row in rows)

    @property
    def key(self) -> Hashable:
        """Equal for groups that have the same chain, whatever their names and the rest of their systems."""
        tables = (np.asarray(table) for table in (*self.rules, self.watched, self.schedules))
        return tuple((table.shape, table.tobytes()) for table in tables)


class _Circuit:
    """Logic over rows, rewritten as threshold gates over the lumps' counts."""

    def __init__(self, lumps: Sequence[Lump]) -> None:
        self._lumps, self._lumps_of = lumps, lumps_by_row(lumps)
        self.gates: dict[tuple[tuple[int, ...], int, int], int] = {}

    def add(self, inputs: Sequence[int], least: int, most: int = 2**62) -> int:
        return self.gates.setdefault((tuple(inputs), least, most), 2 * len(self._lumps) + len(self.gates))

    def _row(self, row: int, offset: int) -> int:
        lump = self._lumps[self._lumps_of[row][0]]
        # Of rows that nothing tells apart, the first ones stand for those that work.
        least = lump.component.needed + lump.rows.index(row)
        return self.add([offset + index for index in self._lumps_of[row]], least)

    def copy(self, logic: Logic, nodes: Sequence[int], *, switching_is_down: bool) -> list[int]:
        copies = {}
        for node in logic.reached(nodes):
            if node < logic.leaf_count:
                copies[node] = self._row(node, len(self._lumps) if switching_is_down else 0)
                continue
            gate = logic.gate(node)
            copies[node] = self.add([copies[each] for each in gate.inputs], *gate.true_counts)
        return [copies[node] for node in nodes]

    def dormancy(self, index: int) -> int:
        """The value that is true while a whole lump is dormant, or -1."""
        lump, reasons = self._lumps[index], []
        row = lump.component
        if row.off_when is not None:
            reasons += self.copy(row.off_when, [row.off_when.top], switching_is_down=False)
        if lump.position is not None and lump.position >= row.needed:
            reasons.append(self.add(range(index - lump.position, index), row.needed))
        return -1 if not reasons else reasons[0] if len(reasons) == 1 else self.add(reasons, 1)

    def tables(self) -> tuple[Ints, Ints]:
        gates: list[tuple[int, int, int, int]] = []
        flat: list[int] = []
        for inputs, least, most in self.gates:
            gates.append((len(flat), len(flat) + len(inputs), least, most))
            flat += inputs
        return _table(gates, 4), np.array(flat, dtype=np.int64)


def _table(rows: Sequence[Sequence[int]], width: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, width)


def _rate(law: Law | None) -> float:
    return law.rate if isinstance(law, Exponential) else 0.0


def _feels_waking(row: Component) -> bool:
    return row.can_be_dormant and (row.start_failure > 0 or row.switch_time is not None)


def _fails_hidden(row: Component) -> bool:
    return row.test_every is not None and not row.test_failure


def _rates(row: Component) -> list[float]:
    """In the order of the columns of `Rules.rates`."""
    worn = row.duty_rate or row.idle_rate
    return [
        worn if row.degradation_rate is None else row.idle_rate,
        worn,
        row.dormant_rate,
        row.use * (row.degradation_rate or 0.0),
        _rate(row.switch_time),
        _rate(row.repair),
        row.test_failure or row.start_failure,
        1 - (row.test_failure or row.start_failure),
        row.probability,
        row.complement,
    ]


def rate_table(system: System, lumps: Sequence[Lump]) -> Floats:
    return np.array([_rates(system.components[lump.rows[0]]) for lump in lumps], dtype=np.float64)


def _repair_kind(row: Component) -> int:
    if not row.is_restored:
        return events.NOT_REPAIRED
    return events.INSTANT_REPAIR if row.is_restored_at_once else events.TIMED_REPAIR


def _lump_fields(lump: Lump) -> list[int]:
    """The largest value of each field."""
    row, wakes = lump.component, _feels_waking(lump.component)
    degrades, switches = row.degradation_rate is not None, wakes and row.switch_time is not None
    used = {
        events.DEGRADED: degrades,
        events.SWITCHING_NEW: switches,
        events.SWITCHING_DEGRADED: switches and degrades,
        events.FAILED: True,
        events.HIDDEN: _fails_hidden(row),
        events.REPAIRING: row.is_restored,
        events.RUNNING: wakes,
        events.WAKING_NEW: wakes or row.test_failure > 0,
        events.WAKING_DEGRADED: wakes and degrades,
        events.STARTING: row.probability > 0,
    }
    return [lump.count if used.get(field) else 0 for field in range(events.LUMP_FIELDS)]


def _pool_tables(
    system: System, lumps: Sequence[Lump], pools: Sequence[Pool], largest: list[int]
) -> tuple[Ints, list[float]]:
    """Each pool's row and rate of return. Its fields are added to `largest`."""
    table, returns = [], []
    for column, pool in pools:
        members = [index for index, lump in enumerate(lumps) if (column, pool) in pools_of(lump.component)]
        units = sum(lumps[index].count for index in members)
        if column == "Stock":
            size, rate = system.stocks[pool].spares, _rate(system.stocks[pool].turnaround)
            queue = units if rate else 0
            load = size + queue
        else:
            size, rate = system.crews[pool].size, 0.0
            load, queue = size, max(units - size, 0)
        table.append((len(largest), size, members[0] if len(members) == 1 else -1))
        returns.append(rate)
        largest += [load, queue, *([members[-1]] * queue if len(members) > 1 else [])]
    return _table(table, 3), returns


def _pack(largest: Sequence[int], lump_count: int) -> tuple[Ints, int, int]:
    """Where each field lies, with the number of words in the key and in all."""

    def is_passing(field: int) -> bool:
        return field < lump_count * events.LUMP_FIELDS and field % events.LUMP_FIELDS >= events.RUNNING

    fields = np.zeros((len(largest), 3), dtype=np.int64)
    words, counts = 0, []
    for passing in (False, True):
        shift = _WORD_BITS
        for field, most in enumerate(largest):
            if most and is_passing(field) == passing:
                bits = most.bit_length()
                if shift + bits > _WORD_BITS:
                    words, shift = words + 1, 0
                fields[field] = words - 1, shift, (1 << bits) - 1
                shift += bits
        words = max(words, 1)
        counts.append(words)
    return fields, counts[0], counts[1]


def _jumps(lumps: Sequence[Lump]) -> tuple[list[Schedule], Ints]:
    """The schedules, and what each does to each lump."""
    schedules: list[Schedule] = []
    acts: list[list[int]] = []

    def jump(schedule: Schedule, earliest: int, lump: int, act: int) -> int:
        if schedule not in schedules[earliest:]:
            schedules.append(schedule)
            acts.append([events.UNTOUCHED] * len(lumps))
        number = schedules.index(schedule, earliest)
        acts[number][lump] = act
        return number

    queued = 0
    for index, row in enumerate(lump.component for lump in lumps):
        for schedule in row.calendars:
            act = events.AT_RISK if row.test_failure else events.TESTED
            if pools_of(row):  # tests that fall together must fill the queues in row order
                queued = jump(schedule, queued, index, act)
            else:
                jump(schedule, 0, index, act)
    after_tests = len(schedules)
    for index, lump in enumerate(lumps):
        if period := lump.component.replace_every:
            jump((period, period), after_tests, index, events.REPLACED)
    return schedules, _table(acts, len(lumps))


def encode(
    system: System, twins: Twins, logic: Logic, nodes: Sequence[int], stops: bool = False, sorts: bool = False
) -> Encoding:
    """Tables for these rows, watching nodes of `logic`.

    If it `stops`, the chain ends when its one node is false. `sorts` orders interchangeable blocks.
    """
    lumps = lumps_of(system, twins)
    pools = sorted({pool for lump in lumps for pool in pools_of(lump.component)})
    circuit = _Circuit(lumps)
    dormancy = [circuit.dormancy(index) for index in range(len(lumps))]
    condition_gates = len(circuit.gates)
    watched = circuit.copy(logic, nodes, switching_is_down=True)
    schedules, jumps = _jumps(lumps)
    table = []
    for lump, off in zip(lumps, dormancy, strict=True):
        row = lump.component
        running = row.units_on_duty if lump.count == row.count else lump.count
        stock = -1 if row.stock is None else pools.index(("Stock", row.stock))
        crew = -1 if row.crew is None else pools.index(("Crew", row.crew))
        kind = _repair_kind(row)
        table.append((lump.count, running, off, stock, crew, kind, _feels_waking(row), _fails_hidden(row)))
    largest = [most for lump in lumps for most in _lump_fields(lump)]
    pool_table, returns = _pool_tables(system, lumps, pools, largest)
    fields, key_words, words = _pack(largest, len(lumps))
    instant = any(lump.component.is_restored_at_once for lump in lumps)
    swaps = swaps_of(system, lumps) if sorts else []
    widest = max(map(len, swaps), default=1)
    padded = [pairs + [(-1, -1)] * (widest - len(pairs)) for pairs in swaps]
    rules = Rules(
        fields,
        _table(table, 8),
        rate_table(system, lumps),
        pool_table,
        np.array(returns, dtype=np.float64),
        *circuit.tables(),
        condition_gates,
        watched[0] if stops else -1,
        key_words,
        jumps,
        np.array(padded, dtype=np.int64).reshape(-1, widest, 2),
        instant or words > key_words,
    )
    return Encoding(system, twins, lumps, pools, schedules, rules, np.array(watched, dtype=np.int64), words)
