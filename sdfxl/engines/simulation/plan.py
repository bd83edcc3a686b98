"""Compiling a System into the flat tables that the kernel reads."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sdfxl.engines.memory import NONE
from sdfxl.engines.simulation import rng
from sdfxl.engines.simulation.event_queue import BYPASS_END, REPAIR_END
from sdfxl.engines.simulation.layout import TABLES
from sdfxl.engines.simulation.parts import is_bypass, owners_of, part_of
from sdfxl.errors import LimitError
from sdfxl.laws import Exponential, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from sdfxl.limits import check_time
from sdfxl.model import AT_ONCE, Component, GateKind, Logic, LogicBuilder, System, remembered
from sdfxl.model.component import Mode

MAX_UNITS = 2_000_000
_PARTS_IN_TURNAROUND = 1_000_000


@dataclass(frozen=True)
class Plan:
    """Plain arrays, so that it travels to other machines. Gate i is row i, for each row."""

    tables: dict[str, np.ndarray]
    stock_count: int
    tops: list[int]

    def with_tables(self, **tables: np.ndarray) -> Plan:
        return replace(self, tables=self.tables | tables)

    @property
    def rows(self) -> np.ndarray:
        return self.tables["row"]

    @property
    def unit_count(self) -> int:
        return int(self.rows["end"][-1])

    def row_of(self, unit: int) -> int:
        return int(np.searchsorted(self.rows["end"], unit, side="right"))


@remembered
def plan_of(system: System) -> Plan:
    return compile_system(system, [system.logic.top])


def compile_system(system: System, roots: list[int]) -> Plan:
    """`system` is expanded. The plan's `tops` are the gates of these nodes."""
    if (units := sum(row.count for row in system.components)) > MAX_UNITS:
        raise LimitError(
            "the table has {units:,} units and a simulation follows at most {limit:,}; lower Count, or use "
            "the RBD_ functions, which do not follow each unit",
            max(system.components, key=lambda row: row.count).place("Count"),
            units=units,
            limit=MAX_UNITS,
        )
    rows = _rows(system)
    counters = _GateCounters()
    for row in system.components:
        counters.add_row(row)
    tops = counters.add_logic(system.logic, roots, {index: index for index in range(len(rows))})
    _add_conditions(system.components, counters, rows)
    calendars = packed(rows, "calendar", [row.other_tests for row in system.components])
    return Plan(
        {"row": rows, "calendar": calendars, "pool": _pools(system), **counters.tables()},
        len(system.stocks),
        tops,
    )


def packed(owners: np.ndarray, table: str, lists: Sequence[Sequence[Any]]) -> np.ndarray:
    """One table of all the lists. Each owner's `first_<table>` and `end_<table>` are set to bound its own."""
    lengths = np.array([len(each) for each in lists], dtype=np.int64)
    owners[f"end_{table}"] = np.cumsum(lengths)
    owners[f"first_{table}"] = owners[f"end_{table}"] - lengths
    return np.array([entry for each in lists for entry in each], dtype=TABLES[table])


def _rows(system: System) -> np.ndarray:
    fields = []
    for row in system.components:
        check_time()
        fields.append(_row_fields(row, len(system.stocks)))
    rows = np.zeros(len(fields), TABLES["row"])
    for name in fields[0]:
        rows[name] = [each[name] for each in fields]
    counts = np.array([row.count for row in system.components], dtype=np.int64)
    rows["end"] = np.cumsum(counts)
    rows["first"], rows["stress"] = rows["end"] - counts, 1.0
    for owner, members in owners_of(system).items():
        wholes: dict[int | None, int] = {}
        rows["owner"][members] = owner
        rows["first_whole"][members] = [
            wholes.setdefault(part_of(system, each).unit, rows["first"][each]) for each in members
        ]
    rows["unfailed_gate"] = rows["condition"] = NONE
    return rows


def _row_fields(row: Component, stock_count: int) -> dict[str, object]:
    replace_every = row.replace_every if row.ages else None
    degradation = Exponential(row.degradation_rate) if row.degradation_rate else None
    never_found = row.part is not None and row.part.mode is Mode.OVERHAUL and row.test_every is None
    return {
        "life": encoded(row.life, row.use),
        "degradation": encoded(degradation, row.use),
        "repair": encoded(AT_ONCE if row.is_restored_at_once else row.repair),
        "switch": encoded(row.switch_time),
        "probability": row.probability,
        "start_failure": row.start_failure,
        "running_rate": row.idle_rate,
        "dormant_rate": row.dormant_rate,
        "replace_every": replace_every or 0.0,
        "test_every": 1.0 if never_found else row.test_every or 0.0,
        "first_test": math.inf if never_found else row.first_test or 0.0,
        "test_hazard": math.inf if row.test_failure == 1 else -math.log1p(-row.test_failure),
        "repair_end": BYPASS_END if is_bypass(row) else REPAIR_END,
        "needed": row.needed,
        "stock": NONE if row.stock is None else row.stock,
        "crew": NONE if row.crew is None else stock_count + row.crew,
        "plain": not (
            row.can_be_dormant or replace_every or row.idle_rate or degradation or row.test_failure
        ),
        "passive": row.passive and row.count > row.needed,
        "can_sleep": row.can_be_dormant,
        "hidden": never_found or (row.test_every is not None and not row.test_failure),
    }


def encoded(law: Law | None, pace: float = 1.0) -> tuple[np.int64, float, float, float]:
    """A law as the kernel reads it, for a clock that runs `pace` times as fast as time."""
    if law is None or pace == 0:
        return rng.NEVER, 0.0, 0.0, 0.0

    def slowed(duration: float) -> float:
        return min(duration / pace, sys.float_info.max)

    match law:
        case Exponential(rate):
            return (rng.EXPONENTIAL, slowed(1 / rate), 0.0, 0.0) if rate else encoded(None)
        case Fixed(value):
            return rng.FIXED if value else rng.INSTANT, slowed(value), 0.0, 0.0
        case Weibull(scale, shape, location):
            return rng.WEIBULL, slowed(scale), 1 / shape, slowed(location)
        case Normal(mu, sigma):
            return rng.NORMAL, slowed(sigma), -mu / sigma, 0.0
        case Lognormal(mu, sigma):
            return rng.LOGNORMAL, mu - math.log(pace), sigma, 0.0
        case Gamma(shape, scale):
            return rng.GAMMA, slowed(scale), shape, 0.0
        case Uniform(a, b):
            return rng.UNIFORM, slowed(a), slowed(b - a), 0.0
    raise TypeError(f"no sampler for {law.family}")


def _pools(system: System) -> np.ndarray:
    users: Counter[int | None] = Counter()
    for row in system.components:
        users[row.stock] += row.count
    share = max(1000, _PARTS_IN_TURNAROUND // max(len(system.stocks), 1))
    pools = np.zeros(len(system.stocks) + len(system.crews), TABLES["pool"])
    pools["size"] = [stock.spares for stock in system.stocks] + [crew.size for crew in system.crews]
    for index, stock in enumerate(system.stocks):
        pools["turnaround"][index] = encoded(stock.turnaround)
        pools["part_capacity"][index] = users[index] + min(stock.spares, share) if stock.turnaround else 0
    pools["first_part"] = np.cumsum(pools["part_capacity"]) - pools["part_capacity"]
    return pools


def _add_conditions(components: tuple[Component, ...], counters: _GateCounters, rows: np.ndarray) -> None:
    """Conditions read which units are not failed, so they have gates of their own down to the rows."""
    builder = LogicBuilder(len(components))
    tops = {}
    for index, row in enumerate(components):
        if row.off_when is not None:
            check_time()
            tops[index] = builder.copy(row.off_when, row.off_when.top)
    conditions = builder.build(0)
    read = [node for node in conditions.reached(tops.values()) if node < conditions.leaf_count]
    unfailed = {index: counters.add_row(components[index]) for index in read}
    rows["unfailed_gate"][read] = list(unfailed.values())
    for index, gate in zip(tops, counters.add_logic(conditions, list(tops.values()), unfailed), strict=True):
        rows["condition"][index] = counters.add_gate([gate], 1, 1, sleeper=index)


class _GateCounters:
    """Gates that are true while their count of true inputs is between two bounds, with every unit working."""

    def __init__(self) -> None:
        self._counts: list[int] = []
        self._spans: list[int] = []
        self._sleepers: list[int] = []
        self._users: list[list[int]] = []
        self._inputs: list[list[int]] = []

    def add_row(self, row: Component) -> int:
        return self._add(row.count, row.needed, row.count, int(NONE))

    def add_gate(self, inputs: list[int], low: int, high: int, sleeper: int = int(NONE)) -> int:
        gate = self._add(sum(0 <= self._counts[i] <= self._spans[i] for i in inputs), low, high, sleeper)
        self._inputs[gate] = inputs
        for each in inputs:
            self._users[each].append(gate)
        return gate

    def add_logic(self, logic: Logic, roots: list[int], leaves: dict[int, int]) -> list[int]:
        """The gate of each root. An AND used only by an AND is coalesced with it, as is an OR with an OR."""
        nodes = [node for node in logic.reached(roots) if node >= logic.leaf_count]
        uses = Counter([*roots, *(each for node in nodes for each in logic.gate(node).inputs)])
        coalesced = {
            each
            for node in nodes
            if (kind := logic.gate(node).kind) in (GateKind.AND, GateKind.OR)
            for each in logic.gate(node).inputs
            if each >= logic.leaf_count and uses[each] == 1 and logic.gate(each).kind is kind
        }
        gates = dict(leaves)
        for node in nodes:
            if node in coalesced:
                continue
            check_time()
            inputs, pending = [], list(logic.gate(node).inputs)
            while pending:
                if (each := pending.pop()) in coalesced:
                    pending += logic.gate(each).inputs
                else:
                    inputs.append(gates[each])
            gates[node] = self.add_gate(inputs, *logic.gate(node)._replace(inputs=tuple(inputs)).true_counts)
        return [gates[root] for root in roots]

    def tables(self) -> dict[str, np.ndarray]:
        gates = np.zeros(len(self._counts), TABLES["gate"])
        gates["start_count"], gates["span"], gates["sleeper"] = self._counts, self._spans, self._sleepers
        descents = np.zeros(len(gates), TABLES["descent"])
        links, inputs = packed(gates, "link", self._users), packed(descents, "input", self._inputs)
        return {"gate": gates, "link": links, "descent": descents, "input": inputs}

    def _add(self, count: int, low: int, high: int, sleeper: int) -> int:
        self._counts.append(count - low)
        self._spans.append(high - low)
        self._sleepers.append(sleeper)
        self._users.append([])
        self._inputs.append([])
        return len(self._counts) - 1
