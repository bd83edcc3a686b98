"""Piecewise Chebyshev approximation, each panel accurate relative to its own values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.engines.component import chebyshev
from sdfxl.engines.component.base import FLOOR, OutOfReachError
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.component.chebyshev import ORDER, TO_INTEGRAL
from sdfxl.engines.quadrature import Curve
from sdfxl.laws import Floats
from sdfxl.limits import check_time

NARROWEST = 2e-11
"""A panel this short, relative to its time, is not split further."""
_MAX_PANELS = 4000


@cache
def kernels() -> ModuleType:
    from sdfxl.engines.component import kernels  # numba, which closed forms never wait for

    return kernels


def floor_of(widths: Floats, tolerance: float, density: ArrayLike) -> Floats:
    """The absolute error allowed in (panels, channels). Where `density` is true, it is one of mass.

    It rises with the tolerance, so that a curve does not chase the errors of those that it is made from.
    """
    return FLOOR * (tolerance / 1e-10) / np.where(density, widths[:, None], 1.0)


@dataclass(frozen=True)
class Piecewise:
    """Several curves (channels) on shared panels, and 0 outside them."""

    edges: Floats
    series: Floats
    """(panels, channels, terms)"""

    def __call__(self, t: Floats) -> Floats:
        """Values (channels, *t.shape). These are probabilities or densities, so none is negative."""
        out = np.zeros((self.series.shape[1], t.size))
        kernels().evaluate(self.edges, self.series, t.flatten(), out)
        return np.maximum(out, 0.0).reshape(len(out), *t.shape)

    @cached_property
    def areas(self) -> Floats:
        """(panels, channels)"""
        return (self.series @ TO_INTEGRAL.sum(axis=1)) * np.diff(self.edges)[:, None]

    def integral(self, t: Floats) -> Floats:
        """From the start to t."""
        return self._from_start(np.minimum(t, self.edges[-1]))

    def remainder(self, t: Floats) -> Floats:
        """The integral from t to the end."""
        return self._to_end(np.maximum(t, self.edges[0]))

    def channel(self, index: int) -> Piecewise:
        return Piecewise(self.edges, self.series[:, [index]].copy())

    @cached_property
    def _within_panels(self) -> Floats:
        return chebyshev.mean_from_start(self.series) * np.diff(self.edges)[:, None, None]

    @cached_property
    def _from_start(self) -> Piecewise:
        series = self._within_panels.copy()
        series[1:, :, 0] += np.cumsum(self.areas, axis=0)[:-1]
        return Piecewise(self.edges, series)

    @cached_property
    def _to_end(self) -> Piecewise:
        series = -self._within_panels
        series[:, :, 0] += np.cumsum(self.areas[::-1], axis=0)[::-1]
        return Piecewise(self.edges, series)


NOTHING = Piecewise(np.zeros(1), np.zeros((0, 1, ORDER)))


def tabulate(
    curve: Curve, edges: Floats, finest: float, tolerance: float, *, density: ArrayLike = False
) -> Piecewise:
    """Split panels until each fits `curve`, or ends before `finest`. `density` is as for `floor_of`."""
    edges = merged([edges])
    low, high = edges[:-1], edges[1:]
    if not len(low):
        return NOTHING
    starts: list[Floats] = []
    parts: list[Floats] = []
    while len(low):
        check_time()
        if len(low) + sum(map(len, starts)) > _MAX_PANELS:
            raise OutOfReachError("its laws give a curve too ragged to compute to the stated accuracy")
        nodes = chebyshev.nodes_of(low, high)
        values = np.reshape(curve(nodes.ravel()), (-1, *nodes.shape)).transpose(1, 0, 2)
        series = chebyshev.fit(values)
        floor = floor_of(high - low, tolerance, density)
        rough = chebyshev.roughness(values, series, low, high, floor) > tolerance
        sliver = rough & ((high <= finest) | (high - low <= NARROWEST * high))
        series[sliver] = chebyshev.flattened(values[sliver])
        rough &= ~sliver
        starts.append(low[~rough])
        parts.append(series[~rough])
        low, high = _split(low[rough], high[rough])
    low = np.concatenate(starts)
    order = np.argsort(low)
    return Piecewise(np.append(low[order], edges[-1]), np.ascontiguousarray(np.concatenate(parts)[order]))


def _split(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    middle = np.where(high > 2 * low, np.sqrt(low) * np.sqrt(high), (low + high) / 2)
    middle = np.where(low > 0, middle, high / 40)
    return np.concatenate([low, middle]), np.concatenate([middle, high])


class GrowingArray:
    """An array that rows are appended to."""

    def __init__(self, *shape: int) -> None:
        self._array: np.ndarray = np.zeros((16, *shape))
        self._length = 0

    def __len__(self) -> int:
        return self._length

    @property
    def rows(self) -> np.ndarray:
        return self._array[: self._length]

    def append(self, row: object) -> None:
        if self._length == len(self._array):
            self._array = np.concatenate([self._array, np.zeros_like(self._array)])
        self._array[self._length] = row
        self._length += 1
