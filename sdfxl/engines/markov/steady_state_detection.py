"""Steady-state detection: when a repeated step no longer changes the shape of a vector, and what follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.markov.graph import UNDERFLOW, Indices
from sdfxl.errors import LimitError
from sdfxl.laws import Floats

Advance = Callable[[Floats, int], Floats]
"""Gives a vector after so many more steps."""

_NEARLY_STILL = 1e-5
_STILL = 2e-11
_FORGOTTEN = 1e-10
_DRAINED = 1e-100


class ExhaustedError(LimitError):
    """Stepping did not settle within the work allowed."""


def _gap(one: Floats, other: Floats) -> float:
    return float(np.max(np.abs(one - other) / (np.maximum(one, other) + 1e12 * UNDERFLOW)))


class ConvergenceTest:
    """Looks at a vector from time to time, and says when every component has settled.

    Standing still proves nothing, since two sets of states may trade probability too slowly to see.
    So a copy is disturbed at random by up to a half, which moves weight between any such sets, and the
    vector has settled only once the same steps have brought the copy back to it.
    """

    def __init__(self, advance: Advance, shape: Callable[[Floats], Floats]) -> None:
        self._advance, self._shape = advance, shape
        self._last: Floats | None = None
        self._last_count = 0
        self._probe: Floats | None = None

    def has_settled(self, vector: Floats, count: int) -> bool:
        """`count` is the number of steps so far. Looks are spaced by an eighth of it."""
        steps = count - self._last_count
        if 8 * steps < count:
            return False
        shape = self._shape(vector)
        moved = math.inf if self._last is None else _gap(shape, self._last)
        if self._probe is not None:
            self._probe = self._advance(self._probe, steps)
        elif moved < _NEARLY_STILL:
            self._probe = vector * np.random.default_rng(0).uniform(0.5, 1.5, len(vector))
        self._last, self._last_count = shape, count
        return (
            moved < _STILL and self._probe is not None and _gap(shape, self._shape(self._probe)) < _FORGOTTEN
        )


def _excess(x: Floats | float) -> Floats:
    """x - (1 - exp(-x)), with no cancellation."""
    small = np.minimum(x, 0.01)
    series = sum((-small) ** k / math.factorial(k) for k in range(9, 1, -1))
    return np.where(np.less(x, 0.01), series, x + np.expm1(np.negative(x)))


@dataclass(frozen=True)
class GeometricTail:
    """A settled vector, j steps past `first`: `vectors[0] + vectors[1] * r**j + vectors[2] * (1 - r**j)`.

    These are what stays, what fades from the transient states, and where that ends up. A step from each
    adds its line of `sums` to the totals by class, which are `before` at the first.
    """

    first: int
    before: Floats
    vectors: Floats
    sums: Floats
    leak: float
    """1 - r"""
    decay: float
    """-log r"""

    def after(self, steps: Floats) -> tuple[Floats, Floats]:
        """The weights of the three vectors after so many steps in all, and the totals until then."""
        more = steps - self.first
        return self._later(more, self.decay * more, -more * _excess(self.decay))

    def after_poisson(self, means: Floats) -> tuple[Floats, Floats]:
        """The same for Poisson numbers of steps, which are surely past the first."""
        more, shift = means - self.first, self.first * _excess(self.decay)
        return self._later(more, self.leak * more - shift, shift)

    def _later(self, steps: Floats, exponent: Floats, shift: Floats) -> tuple[Floats, Floats]:
        gone, fading, gained = -np.expm1(-exponent), steps, 0 * steps
        if self.leak:
            fading = gone / self.leak
            early = np.maximum(_excess(exponent) + shift, 0.0) / self.leak
            gained = np.where(exponent > 2, steps - fading, early)
        weights = np.column_stack([np.ones_like(steps), np.exp(-exponent), gone])
        return weights, self.before + np.column_stack([steps, fading, gained]) @ self.sums


class SteadyStateDetector:
    """Finds the tail of a sequence of vectors. `by_class` gives what a step from one adds to the totals.

    Its parts are the transient states, and each `closed` class whose states the caller tells apart.
    """

    def __init__(
        self, closed: Indices, classes: Indices, advance: Advance, by_class: Callable[[Floats], Floats]
    ) -> None:
        self._advance, self._by_class = advance, by_class
        self._transient, self._parts = closed < 0, closed + 1
        one_class = np.zeros(self._parts.max() + 1, dtype=classes.dtype)
        one_class[self._parts] = classes
        is_mixed = np.bincount(self._parts, classes != one_class[self._parts]) > 0
        self._watched = is_mixed[self._parts] & ~self._transient
        self._test = ConvergenceTest(advance, self._shape)

    def _is_drained(self, vector: Floats) -> bool:
        return bool(vector[self._transient].sum() < _DRAINED)

    def _shape(self, vector: Floats) -> Floats:
        """Each state's share of its part."""
        masses = np.bincount(self._parts, vector)
        counted = self._watched if self._is_drained(vector) else self._transient
        return np.where(counted, vector / np.maximum(masses, UNDERFLOW)[self._parts], 0.0)

    def tail(self, vector: Floats, taken: int, totals: Floats, horizon: float) -> GeometricTail | None:
        """None until it has settled. Watching doubles the work, so it pays only far from the horizon."""
        transient, is_drained = self._transient, self._is_drained(vector)
        is_fed = self._watched.any() and not is_drained  # what flows in would go on changing the class
        if horizon <= 3 * taken or is_fed or not self._test.has_settled(vector, taken):
            return None
        vectors, leak, decay = np.zeros((3, len(vector))), 0.0, 0.0
        vectors[0] = np.where(transient, 0.0, vector)
        if not is_drained:
            vectors[1] = fading = np.where(transient, vector, 0.0)
            moved = self._advance(fading / fading.sum(), 1)
            lost = np.where(transient, 0.0, moved)
            leak = float(lost.sum())
            decay = -math.log1p(-leak) if leak < 0.5 else -math.log(max(moved[transient].sum(), UNDERFLOW))
            vectors[2] = lost / leak * fading.sum() if leak else fading
        return GeometricTail(taken, totals, vectors, np.array([*map(self._by_class, vectors)]), leak, decay)
