"""Sharing histories among workers so that the result does not depend on who ran what.

Histories are cut into blocks whose bounds follow from their numbers alone. A block is summed in order on
one thread, and blocks are added in order.
"""

import itertools
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sdfxl.engines.simulation import settings
from sdfxl.engines.simulation.settings import AnyJob
from sdfxl.errors import LimitError
from sdfxl.limits import check_time, seconds_left

_LARGEST_BLOCK = 16_384
_TASK_STEPS = (100_000, 4_000_000)
_TASK_BYTES = 16_000_000
_THREAD_BYTES = 2_000_000_000
_POLL_SECONDS = 0.05


def _block_size(history: int) -> int:
    """Sixteen blocks for each doubling, so that any number of runs can be shared."""
    return min(1 << max(history.bit_length() - 5, 0), _LARGEST_BLOCK)


def block_of(history: int) -> range:
    size = _block_size(history)
    return range(history // size * size, history // size * size + size)


def blocks(histories: range) -> Iterator[range]:
    start = histories.start
    while start < histories.stop:
        end = min(block_of(start).stop, histories.stop)
        yield range(start, end)
        start = end


def run_blocks(job: AnyJob, task: Sequence[range], between_slices: Callable[[], None]) -> list[Any]:
    simulator = job.simulator()
    tallies = []
    for block in task:
        between_slices()
        tallies.append(simulator.run(block, between_slices))
    return tallies


@dataclass(frozen=True)
class Threads:
    count: int

    @contextmanager
    def working_on(self, job: AnyJob) -> Iterator[Callable[[Sequence[range]], settings.Poll]]:
        stopped = threading.Event()
        pool = ThreadPoolExecutor(max(1, min(self.count, _THREAD_BYTES // job.memory[0])), "sdfxl")

        def leave_if_stopped() -> None:
            if stopped.is_set():
                raise CancelledError

        def start(task: Sequence[range]) -> settings.Poll:
            future = pool.submit(run_blocks, job, task, leave_if_stopped)
            return lambda seconds: future.result() if wait([future], seconds).done else None

        try:
            yield start
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)


def current_workers() -> settings.Workers:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.workers.get() or Threads(cores or 1)


def _tasks(job: AnyJob, histories: range, steps_each: float, workers: int) -> Iterator[list[range]]:
    """Runs of blocks that pay for their start, shorter near the end so that all workers finish together."""
    most_blocks = max(1, _TASK_BYTES // job.memory[1])
    task: list[range] = []
    for block in blocks(histories):
        task.append(block)
        fair_share = (histories.stop - task[0].start) * steps_each / (4 * workers)
        steps = (block.stop - task[0].start) * steps_each
        if steps >= min(max(fair_share, _TASK_STEPS[0]), _TASK_STEPS[1]) or len(task) == most_blocks:
            yield task
            task = []
    if task:
        yield task


def run(job: AnyJob, histories: range, steps_each: float, so_far: Any = None) -> Any:
    """`so_far`, the tally of all earlier histories, must end at a bound between blocks."""
    workers, total = current_workers(), so_far
    tasks = _tasks(job, histories, steps_each, workers.count)
    monitor = _ProgressMonitor(histories)
    with workers.working_on(job) as start:
        started = deque(map(start, itertools.islice(tasks, 3 * workers.count)))
        while started:
            monitor.look(total.runs if total else 0)
            if (tallies := started[0](_POLL_SECONDS)) is not None:
                started.popleft()
                room = max(3 * workers.count - len(started), 0)
                started.extend(map(start, itertools.islice(tasks, room)))
                for tally in tallies:
                    total = total + tally if total else tally
    monitor.report(total.runs)
    return total


class _ProgressMonitor:
    """Reports progress, and gives up early on what clearly cannot end before the time limit."""

    def __init__(self, histories: range) -> None:
        self._histories, self._started, self._done = histories, time.monotonic(), histories.start

    def report(self, done: int) -> None:
        if (callback := settings.progress.get()) is not None:
            callback(done, self._histories.stop)

    def look(self, done: int) -> None:
        check_time()
        self.report(done)
        elapsed, advanced, self._done = time.monotonic() - self._started, done > self._done, done
        if advanced and elapsed > 2 and done - self._histories.start >= 16:
            needed = elapsed * (self._histories.stop - done) / (done - self._histories.start)
            if needed > 3 * seconds_left():
                raise LimitError(
                    "{runs:,} runs would take about {seconds:,.0f} s, which is past the time limit; ask for "
                    "fewer, use `sdfxl report` or `sdfxl calc` on the command line, or raise the "
                    "environment variable SDFXL_TIME_LIMIT",
                    "runs",
                    runs=self._histories.stop,
                    seconds=needed,
                )
