"""One copy of the kernel's memory, and the job that the simulation's runner shares among workers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdfxl.engines.rare.kernel import advance
from sdfxl.engines.rare.layout import (
    CACHE_SIZE,
    FIRST_OWN_WORD,
    FIRST_SHARED_WORD,
    LAYOUT,
    MAX_DEPTH,
    PART,
    SHARES,
    TABLES,
)
from sdfxl.errors import InputError
from sdfxl.laws import Floats

_SLICE_WORK = 2_000_000
_MOST_ERAS = 16
_OWN_TABLES = ("clock", "unit", "pool", "counter", "module")


@dataclass(frozen=True)
class Job:
    tables: dict[str, np.ndarray]
    places: tuple[str, ...]
    """Of each row."""
    horizon: float
    scales: Floats
    """For each measure, about the weight with which a retrial should reach a failure."""
    seed: int

    @property
    def step_cost(self) -> int:
        """A step looks at every clock."""
        return 8 + len(self.tables["clock"]) + len(self.tables["link"]) // 4

    @property
    def counts(self) -> dict[str, int]:
        own = FIRST_SHARED_WORD - FIRST_OWN_WORD + sum(self.tables[name].nbytes // 8 for name in _OWN_TABLES)
        extra = {"score": 2, "cached": CACHE_SIZE, "share": SHARES, "saved": own * (MAX_DEPTH + 1)}
        return {name: len(table) for name, table in self.tables.items()} | extra

    @property
    def memory(self) -> tuple[int, int]:
        return sum(count * TABLES[name].itemsize for name, count in self.counts.items()), 1000

    def simulator(self) -> Simulator:
        return Simulator(self)


@dataclass(frozen=True)
class Tally:
    """What some histories add up to. Each array has a value a measure, in units of its scale."""

    runs: int
    steps: int
    plain_steps: int
    plain_failures: int
    """Of the histories themselves, without their retrials: they are a plain simulation."""
    total: Floats
    squares: Floats
    seen: Floats
    largest: Floats

    def __add__(self, other: Tally) -> Tally:
        sums: dict[str, Any] = {name: value + getattr(other, name) for name, value in vars(self).items()}
        sums["largest"] = np.maximum(self.largest, other.largest)
        return Tally(**sums)


class Simulator:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._header, self._tables, block = LAYOUT.allocate(job.counts)
        self._words = block.view(np.int64)
        for name, table in job.tables.items():
            self._tables[name][: len(table)] = table
        self._tables["score"]["scale"] = job.scales
        state = self._header[0]
        state["horizon"], state["seed"], state["top"] = job.horizon, job.seed, len(job.tables["gate"]) - 1
        state["forceable"], state["looping"] = np.count_nonzero(job.tables["clock"]["kind"] < PART), -1
        # The time left matters only to failures that last for a good part of the mission.
        longest = job.tables["trigger"]["window"].max(initial=0.0) / job.horizon
        state["eras"] = min(1 + int(4 * _MOST_ERAS * longest), _MOST_ERAS)

    def run(self, histories: range, between_slices: Callable[[], None], most_steps: float = np.inf) -> Tally:
        """Past `most_steps`, only the histories that have ended count, and the simulator is spent."""
        state, scores = self._header[0], self._tables["score"]
        counts, sums = ("steps", "plain_steps", "plain_failures"), ("total", "squares", "seen", "largest")
        state["history"], state["end_history"] = histories.start, histories.stop
        self._header[list(counts)] = scores[list(sums)] = 0
        while state["history"] < histories.stop and state["steps"] < most_steps:
            between_slices()
            advance(self._header, self._words, 1 + _SLICE_WORK // self._job.step_cost)
            if state["looping"] >= 0:
                raise InputError(
                    "fails and is renewed for ever at the same instant; give it a repair longer than 0, or "
                    "check Off when and Start failure",
                    self._job.places[self._tables["unit"]["row"][state["looping"]]],
                )
        fields: dict[str, Any] = {name: state[name].item() for name in counts}
        fields.update({name: scores[name].copy() for name in sums})
        return Tally(int(state["history"]) - histories.start, **fields)
