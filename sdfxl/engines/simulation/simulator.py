"""One copy of the kernel's memory, which runs blocks of histories in short slices."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import slot_of
from sdfxl.engines.simulation.kernel import advance
from sdfxl.engines.simulation.layout import SUMS, TABLES, allocate
from sdfxl.engines.simulation.plan import Plan
from sdfxl.laws import Floats
from sdfxl.model.calendar import SAME_INSTANT

MAX_HISTORY_EVENTS = 100_000_000
SLICE = 500_000
"""Steps between two looks at the clock and at Ctrl-C: some tens of milliseconds."""

_EVENTS_BEFORE_JUDGING = 5_000_000


class Stalled(Exception):
    """A history cannot be finished. The caller, who has the table, words the refusal."""

    def __init__(self, status: int, slot: int, time: float) -> None:
        super().__init__(status, slot, time)
        self.status, self.slot, self.time = status, slot, time


@dataclass(frozen=True)
class Job:
    plan: Plan
    times: Floats
    """Rising and distinct. With none, each history runs to its first system failure."""
    seed: int
    stop_at_failure: bool = False
    """Only the counts of failed histories, and their lives, are wanted."""
    max_events: float = MAX_HISTORY_EVENTS
    """The events that one history may take."""
    log_size: int = 0

    @property
    def horizon(self) -> float:
        return float(self.times[-1]) if len(self.times) else math.inf

    @property
    def counts(self) -> dict[str, int]:
        """The length of each table."""
        plan, rows, pools = self.plan, len(self.plan.rows), len(self.plan.pools)
        return {
            "totals": 1,
            "point": len(self.times),
            "row_sums": rows,
            "pool_sums": pools,
            "peak": max(len(self.times), 1),
            "time": len(self.times),
            "row": rows,
            "gate": len(plan.gates),
            "link": len(plan.links),
            "pool": pools,
            "unit": plan.unit_count,
            "entry": 2 << (plan.unit_count + plan.stock_count - 1).bit_length(),
            "part": int(plan.pools["part_capacity"].sum()),
            "mark": rows,
            "log": self.log_size,
        }

    @property
    def memory(self) -> tuple[int, int]:
        sizes = {table: count * TABLES[table].itemsize for table, count in self.counts.items()}
        return sum(sizes.values()), sum(sizes[table] for table in SUMS)

    def simulator(self) -> Simulator:
        return Simulator(self)


@dataclass(frozen=True)
class Tally:
    """What some histories add up to."""

    runs: int
    events: int
    steps: int
    """Events, and the lesser work of updating logic and scoring times."""
    sums: Floats
    peaks: Floats

    def __add__(self, other: Tally) -> Tally:
        with np.errstate(over="ignore"):
            sums = self.sums + other.sums
        peaks = np.maximum(self.peaks, other.peaks)
        return Tally(
            self.runs + other.runs, self.events + other.events, self.steps + other.steps, sums, peaks
        )

    def tables(self, job: Job) -> dict[str, np.ndarray]:
        counts = job.counts
        ends = np.cumsum([counts[table] * record.itemsize // 8 for table, record in SUMS.items()])
        parts = zip(SUMS.items(), np.split(self.sums, ends[:-1]), strict=True)
        tables = {table: part.view(record) for (table, record), part in parts}
        return tables | {"peak": self.peaks.view(TABLES["peak"])}


class Simulator:
    def __init__(self, job: Job) -> None:
        self.job, plan = job, job.plan
        self._header, self.tables, self._sums = allocate(job.counts)
        self._peaks = self.tables["peak"].view(np.float64)
        for table in ("row", "gate", "link", "pool"):
            self.tables[table].view(np.uint8)[:] = getattr(plan, f"{table}s").view(np.uint8)
        self.tables["time"]["value"] = job.times
        self.tables["unit"]["row"] = np.repeat(
            np.arange(len(plan.rows)), plan.rows["end"] - plan.rows["first"]
        )
        self.tables["entry"]["key"] = np.float64(math.inf).view(np.int64)
        self.state = state = self._header[0]
        state["horizon"] = job.horizon
        state["last_instant"] = min(job.horizon * (1 + SAME_INSTANT), sys.float_info.max)
        state["seed"], state["stop_at_failure"] = job.seed, job.stop_at_failure
        state["stock_count"], state["top"] = plan.stock_count, plan.top
        state["leaves"] = len(self.tables["entry"]) // 2
        state["max_repeats"] = 100_000 + 20 * (plan.unit_count + len(self.tables["part"]))

    def load(self, histories: range) -> None:
        state = self.state
        state["history"], state["end_history"] = histories.start, histories.stop
        state["status"] = state["events"] = state["work"] = state["live"] = 0
        self._sums[:] = self._peaks[:] = 0.0

    def advance(self, steps: int = SLICE) -> bool:
        """Go on with the loaded histories; True while some work is left."""
        status = advance(self._header, steps)
        if status > events.DONE:
            raise Stalled(status, int(self.state["status_slot"]), float(self.state["now"]))
        return bool(status == events.GOING)

    def run(self, histories: range, between_slices: Callable[[], None]) -> Tally:
        self.load(histories)
        state, before = self.state, (0.0, 0)
        while self.advance():
            between_slices()
            if (
                self.history_events > _EVENTS_BEFORE_JUDGING
                and self._projected_events(*before) > self.job.max_events
            ):
                raise Stalled(int(events.ENDLESS_HISTORY), self.busiest_unit(), float(state["now"]))
            before = float(state["now"]), int(state["events"])
        spent = int(state["events"])
        return Tally(len(histories), spent, spent + int(state["work"]), self._sums.copy(), self._peaks.copy())

    @property
    def history_events(self) -> int:
        """Events so far in the history under way."""
        return int(self.state["events"] - self.state["history_start"]) if self.state["live"] else 0

    def busiest_unit(self) -> int:
        """The unit that is next to act, and so most likely the one that acts most."""
        return min(slot_of.py_func(int(self.tables["entry"]["rank"][1])), self.job.plan.unit_count - 1)

    def _projected_events(self, earlier_time: float, earlier_events: int) -> float:
        """The events that this history will take at its pace since then; so far, if its end is unknown."""
        if self.job.stop_at_failure:
            return self.history_events
        now = float(self.state["now"])
        pace = (
            (int(self.state["events"]) - earlier_events) / (now - earlier_time) if now > earlier_time else 0.0
        )
        return self.history_events + pace * (self.job.horizon - now)
