"""Uniformisation: a large chain through time, as Poisson mixtures of the steps of a discrete one."""

import itertools
import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfxl.engines.markov import kernels
from sdfxl.engines.markov.graph import UNDERFLOW, Graph, Indices, sums_by
from sdfxl.engines.markov.steady_state_detection import ExhaustedError, GeometricTail, SteadyStateDetector
from sdfxl.laws import Floats
from sdfxl.limits import check_time

_TRUNCATION = 1e-13
_MOST_STEPS = 2e7
"""Each step may add one rounding error to each probability."""
_SPREAD = 40
"""Standard deviations below its mean, past which a Poisson weight underflows."""
_KEPT_NUMBERS = 20_000_000
_SLICE_WORK = 100_000_000
_THREAD_WORK = 250_000
_SMALL_STIRLING = np.array([0.0] + [math.lgamma(k + 1) - k * math.log(k) + k for k in range(1, 40)])


def poisson_weights(means: Floats, first: int, end: int) -> Floats:
    """P(N = k) for each mean (row) and each k, in Loader's form, which stays accurate for large means."""
    k, mean = np.arange(first, end, dtype=np.float64), np.maximum(means, UNDERFLOW)[:, None]
    n = np.maximum(k, 1.0)
    stirling = 0.5 * np.log(2 * np.pi * n) + (1 / 12 - (1 / 360 - 1 / (1260 * n * n)) / (n * n)) / n
    stirling[: max(0, 40 - first)] = _SMALL_STIRLING[first:end]
    return np.exp(k - mean - k * np.log1p(np.maximum((n - mean) / mean, 1e-16 - 1)) - stirling)


def _tail_bound(means: Floats, count: int) -> Floats:
    """At least P(N >= count)."""
    ratio = np.minimum(means / (count + 1), 1 - 1e-9)
    return np.where(means < count, poisson_weights(means, count, count + 1)[:, 0] / (1 - ratio), 1.0)


class Uniformisation:
    """Moves vectors of probabilities through time. Its work grows with the time and the fastest rate."""

    def __init__(self, graph: Graph, classes: Indices, count: int) -> None:
        self.rate = 1.02 * float(graph.exits.max()) or 1.0  # the margin keeps the steps aperiodic
        self.classes, self.count = classes, count
        self.filled = np.bincount(classes, minlength=count) > 0
        transitions, stays = kernels.transitions_of(graph.inflows), 1 - graph.exits / self.rate
        chain = transitions, stays, 1 / self.rate, kernels.unsigned(classes)
        work = graph.inflows.indptr + 3 * np.arange(graph.size + 1)
        self._work = int(work[-1]) + 30
        threads = max(1, min(os.cpu_count() or 1, 8, self._work // _THREAD_WORK))
        bounds = np.searchsorted(work, np.linspace(0, work[-1], threads + 1)).tolist()
        self._shares = [(*chain, *states) for states in itertools.pairwise(bounds)]
        self.slice = max(1, min(_SLICE_WORK // self._work, 1_000_000 // count, 20_000))
        self._steps_left = _MOST_STEPS

    def allow(self, work: float) -> None:
        """From now on, follow at most so many transitions."""
        self._steps_left = min(work / self._work, _MOST_STEPS)

    def _require(self, steps: float) -> None:
        if steps > self._steps_left:
            raise ExhaustedError(
                "the chain is too large and too stiff for this time: it did not converge in the steps "
                "allowed; ask for a shorter time, merge the states that fast transitions join, or simulate "
                "(MC_ functions)"
            )

    def run(self, vector: Floats, weights: Floats, mixture: Floats) -> tuple[Floats, Floats]:
        """The vector after one step for each weight, and its sums by class before each."""
        check_time()
        self._require(len(weights))
        self._steps_left -= len(weights)
        before, after = vector.copy(), np.empty_like(vector)
        shares, sums = self._shares, np.zeros((len(self._shares), len(weights), self.count))
        if len(shares) == 1:
            kernels.step(shares[0], before, after, weights, mixture, sums[0])
            return after if len(weights) % 2 else before, sums[0]
        with ThreadPoolExecutor(len(shares) - 1) as pool:
            for k in range(len(weights)):
                own, *jobs = (
                    (share, before, after, weights[k : k + 1], mixture, by_class[k : k + 1])
                    for share, by_class in zip(shares, sums, strict=True)
                )
                others = [pool.submit(kernels.step, *job) for job in jobs]
                kernels.step(*own)
                for other in others:
                    other.result()
                before, after = after, before
        return before, sums.sum(axis=0)

    def advance(self, vector: Floats, steps: int) -> Floats:
        for first in range(0, steps, self.slice):
            vector, _ = self.run(vector, np.zeros(min(self.slice, steps - first)), vector)
        return vector

    def observe(self, starts: Floats, which: Indices, durations: Floats) -> tuple[Floats, Floats]:
        """Probabilities by class after each duration from `starts[which]`, and their integrals."""
        values, spent = np.empty((2, len(which), self.count))
        for row in np.unique(which):
            asked = which == row
            values[asked], spent[asked] = Path(self, starts[row]).observe(durations[asked])
        return values, spent

    def carry(self, starts: Floats, duration: float) -> tuple[Floats, Floats]:
        """Whole vectors after one duration, and their integrals by class."""
        ends, spent = zip(*(self._carry(start, duration) for start in starts), strict=True)
        return np.array(ends), np.array(spent)

    def _carry(self, vector: Floats, duration: float) -> tuple[Floats, Floats]:
        mean = np.array([self.rate * duration])
        self._require(mean[0])
        mixture, passed, spent = np.zeros_like(vector), np.zeros(self.count), np.zeros(self.count)
        first = 0
        while True:
            end = first + min(self.slice, 8 + int(max(mean[0] - first, math.sqrt(mean[0]))))
            weights = poisson_weights(mean, first, end)[0]
            weights[weights < UNDERFLOW] = 0.0
            vector, sums = self.run(vector, weights, mixture)
            running = passed + np.cumsum(sums, axis=0)
            spent += (weights / np.arange(first + 1, end + 1)) @ running
            first, passed = end, running[-1]
            left_out = _tail_bound(mean, end)[0]
            if left_out < _TRUNCATION and np.all(left_out * vector <= _TRUNCATION * mixture + UNDERFLOW):
                return mixture, spent * duration


class _Stretch(NamedTuple):
    """The steps from `first` up to `end`: the sums by class at each, and their running totals."""

    first: int
    end: int
    sums: Floats
    running: Floats


class Path:
    """The steps from one start, kept by class so that any number of times costs little more than the last.

    Given the chain's `closed` classes, it stops stepping once the vector has settled.
    """

    def __init__(self, flow: Uniformisation, start: Floats, closed: Indices | None = None) -> None:
        self.flow, self._mass = flow, start.sum()
        self._kept: list[_Stretch] = []
        self._after_kept = start
        self._detector = None
        if closed is not None:
            by_class = partial(sums_by, flow.classes, count=flow.count)
            self._detector = SteadyStateDetector(closed, flow.classes, flow.advance, by_class)
        self._tail: GeometricTail | None = None

    def observe(self, times: Floats) -> tuple[Floats, Floats]:
        """Probabilities by class at each time, and their integrals until then."""
        means = times * self.flow.rate
        values, averages = np.zeros((2, len(times), self.flow.count))
        earliest = means - _SPREAD * np.sqrt(means)
        waiting = np.ones(len(times), dtype=np.bool_)
        stretches = self._stretches(float(means.max()))
        while True:
            if self._tail and (late := waiting & (earliest > self._tail.first)).any():
                weights, totals = self._tail.after_poisson(means[late])
                values[late], averages[late] = weights @ self._tail.sums, totals / means[late, None]
                waiting &= ~late
            if not waiting.any():
                return values, averages * times[:, None]
            stretch = next(stretches)
            near = np.flatnonzero(waiting & (earliest < stretch.end))
            for rows in np.array_split(near, 1 + len(near) * len(stretch.sums) // 1_000_000):
                check_time()
                weights = poisson_weights(means[rows], stretch.first, stretch.end)
                values[rows] += weights @ stretch.sums
                # Given k steps, the time is shared evenly among the k + 1 vectors passed through.
                averages[rows] += (weights / np.arange(stretch.first + 1, stretch.end + 1)) @ stretch.running
            least = np.minimum(values[near], averages[near])[:, self.flow.filled].min(axis=1)
            waiting[near] = _tail_bound(means[near], stretch.end) > _TRUNCATION * least + UNDERFLOW

    def _stretches(self, horizon: float) -> Iterator[_Stretch]:
        yield from list(self._kept)
        vector, last = self._after_kept, self._kept[-1] if self._kept else None
        while True:
            first, passed = (last.end, last.running[-1]) if last else (0, 0.0)
            end = first + min(self.flow.slice, 8 + first // 8)
            if self._tail and first >= self._tail.first:
                sums = self._tail.after(np.arange(first, end, dtype=np.float64))[0] @ self._tail.sums
            else:
                vector, sums = self.flow.run(vector, np.zeros(end - first), vector)
                sums *= self._mass / sums.sum(axis=1, keepdims=True)
            last = _Stretch(first, end, sums, passed + np.cumsum(sums, axis=0))
            if self._detector and not self._tail:
                rescaled = vector * (self._mass / vector.sum())
                self._tail = self._detector.tail(rescaled, end, last.running[-1], horizon)
            if 2 * end * self.flow.count < _KEPT_NUMBERS:
                self._kept.append(last)
                self._after_kept = vector
            yield last
