"""One copy of the kernel's memory, which runs blocks of histories in short slices."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.event_queue import slot_of
from sdfxl.engines.simulation.kernel import advance
from sdfxl.engines.simulation.layout import LAYOUT, PEAKS, SUMS, TABLES
from sdfxl.engines.simulation.plan import Plan
from sdfxl.engines.simulation.rewards import REWARDS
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
    rewards: bool = False
    """Accrue downtime, and lost production if the plan has capacities, from the end of `warm_up`."""
    causes: bool = False
    """Also share the downtime among rows and causes."""
    warm_up: float = 0.0

    @property
    def horizon(self) -> float:
        return float(self.times[-1]) if len(self.times) else math.inf

    @property
    def counts(self) -> Counter[str]:
        """The length of each table."""
        plan, times = self.plan, len(self.times)
        counts = Counter({table: len(content) for table, content in plan.tables.items()})
        rows, rewards = counts["row"], self.rewards * len(REWARDS)
        counts.update(totals=1, point=times, peak=max(times, 1), time=times, log=self.log_size)
        counts.update(row_sums=rows, pool_sums=counts["pool"], phase_sums=counts["phase"], mark=rows)
        counts.update(reward=rewards, reward_sums=rewards, reward_peak=rewards)
        counts.update(
            census=self.is_observed * rows * events.ACTIVITIES, cause_sums=self.causes * rows * events.CAUSES
        )
        counts.update(unit=plan.unit_count, part=int(plan.tables["pool"]["part_capacity"].sum()))
        counts.update(entry=2 << (plan.unit_count + plan.stock_count - 1).bit_length())
        return counts

    @property
    def is_observed(self) -> bool:
        return self.rewards or self.log_size > 0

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
        counts, tables, rest = job.counts, {}, np.concatenate([self.sums, self.peaks])
        for table, fields in (SUMS | PEAKS).items():
            part, rest = np.split(rest, [counts[table] * fields.itemsize // 8])
            tables[table] = part.view(fields)
        return tables


class Simulator:
    def __init__(self, job: Job) -> None:
        self.job, plan = job, job.plan
        self._header, self.tables, block = LAYOUT.allocate(job.counts)
        bounds = [self._header[f"{table}_offset"][0] for table in ("totals", "peak", "time")]
        _, self._sums, self._peaks, _ = (part.view(np.float64) for part in np.split(block, bounds))
        for table, content in plan.tables.items():
            self.tables[table].view(np.uint8)[:] = content.view(np.uint8)
        self.tables["time"]["value"] = job.times
        rows, units = plan.rows, self.tables["unit"]
        units["row"] = np.repeat(np.arange(len(rows)), rows["end"] - rows["first"])
        units["whole"] = np.arange(len(units)) + (rows["first_whole"] - rows["first"])[units["row"]]
        self.tables["entry"]["key"] = np.float64(math.inf).view(np.int64)
        self.state = state = self._header[0]
        state["horizon"], state["warm_up"], state["observed"] = job.horizon, job.warm_up, job.is_observed
        state["last_instant"] = min(job.horizon * (1 + SAME_INSTANT), sys.float_info.max)
        state["seed"], state["stop_at_failure"] = job.seed, job.stop_at_failure
        state["stock_count"], state["top"] = plan.stock_count, plan.tops[0]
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
