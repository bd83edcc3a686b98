"""Finished simulations, kept with their system so that cells share them. Nothing partial is ever stored."""

import threading
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from sdfxl.laws import Floats
from sdfxl.model import System, remembered

MAX_BYTES = 4_000_000
"""For each system; the latest simulation is kept whatever its size."""


class _Kept(NamedTuple):
    times: Floats
    result: Any
    size: int


class ResultCache:
    def __init__(self) -> None:
        self._kept: dict[tuple[Hashable, bytes], _Kept] = {}
        self._lock = threading.Lock()

    def find(self, question: Hashable, times: Floats, *, same_end: bool = False) -> Any:
        """A result for these rising times, or for more that include them; None if there is none."""
        with self._lock:
            if kept := self._kept.get((question, times.tobytes())):
                return kept.result
            for (asked, _), kept in self._kept.items():
                if asked == question and _covers(kept.times, times, same_end):
                    return kept.result
        return None

    def keep(self, question: Hashable, times: Floats, result: Any, rows: int = 0) -> None:
        kept = _Kept(times, result, 1500 + 130 * len(times) + 200 * rows)
        with self._lock:
            self._kept[question, times.tobytes()] = kept
            # Summed anew: an interrupt could put a running total out of step.
            size = sum(each.size for each in self._kept.values())
            while size > MAX_BYTES and len(self._kept) > 1:
                size -= self._kept.pop(next(iter(self._kept))).size


def _covers(known: Floats, wanted: Floats, same_end: bool) -> bool:
    if len(known) <= len(wanted) or known[-1] < wanted[-1] or (same_end and known[-1] != wanted[-1]):
        return False
    return np.array_equal(known[np.searchsorted(known, wanted)], wanted)


@remembered
def cache_of(system: System) -> ResultCache:
    return ResultCache()
