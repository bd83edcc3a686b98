"""Adaptive Gauss-Legendre quadrature of curves that are smooth between known kinks.

A curve maps n times to n values, or to an array (m, n) of m curves at once. It is never asked for
its value at an edge, so it may jump or be singular there. Each curve keeps its own relative accuracy.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model.calendar import SAME_INSTANT

Curve = Callable[[Floats], Floats]
Kinks = Callable[[float], ArrayLike]
"""The times, up to a given one, at which a curve jumps, bends or has a narrow peak."""

_ORDER = 16
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1)).T
_AT_ENDS = _TO_SERIES @ legendre.legvander([-1.0, 1.0], _ORDER - 1).T
_INWARD_SLOPES = _TO_SERIES @ legendre.legval([-1.0, 1.0], legendre.legder(np.eye(_ORDER))) * [1, -1]
_BLIND_SHARE = (1 - _NODES[-1]) / 2
_PIECES_AT_ONCE = 2048
_MAX_ROUNDS = 400
_MAX_SPLITS = 2_000_000
_GRADED_TAIL = 3e-5
_NEGLIGIBLE = 1e-300
_LONGEST = 1e300


def in_slices(curve: Curve, t: Floats, step: int) -> Floats:
    """Ask for no more than `step` times at once, so that the curve's working arrays stay small."""
    if len(t) <= step:
        return curve(t)
    parts = []
    for start in range(0, len(t), max(step, 1)):
        check_time()
        parts.append(curve(t[start : start + max(step, 1)]))
    return np.concatenate(parts, axis=-1)


def integrate(curve: Curve, edges: ArrayLike, tolerance: float = 1e-10, rate: float = math.inf) -> Floats:
    """The integral from the least of `edges` to the greatest."""
    points = np.asarray(edges, dtype=np.float64)
    return running_integrals(curve, points, points.max(keepdims=True), tolerance, rate)[..., 0]


def running_integrals(
    curve: Curve, edges: ArrayLike, ends: Floats, tolerance: float = 1e-10, rate: float = math.inf
) -> Floats:
    """The integral from the least of `edges` to each of `ends`, along the last axis.

    With a finite `rate`, the curve is made of exponentials no faster, and one graded rule is tried first.
    """
    stops, stop_of_end = np.unique(ends, return_inverse=True)
    points = np.union1d(edges, stops)
    points = points[points <= stops[-1]]
    if len(points) == 1:
        return np.zeros((*np.shape(curve(points))[:-1], len(ends)))
    low, high = points[:-1], points[1:]
    stop = np.searchsorted(stops, high)
    if 0 < rate * points[-1] < 1e12:
        graded = in_slices(partial(_graded, curve, rate), np.column_stack([low, high]), _PIECES_AT_ONCE)
        total, doubt = np.cumsum(_by_stop(graded, stop, len(stops)), axis=-1)
        if np.all(doubt <= _GRADED_TAIL * np.abs(total)):
            return total[..., stop_of_end]
    shares = 0.25 / np.maximum(np.searchsorted(high, stops, side="right"), 1)
    total = doubt = np.zeros(len(stops))
    for _ in range(_MAX_ROUNDS):
        value, error = in_slices(partial(_gauss, curve), np.column_stack([low, high]), _PIECES_AT_ONCE)
        running = np.abs(np.cumsum(total + _by_stop(value, stop, len(stops)), axis=-1))
        allowed = tolerance * np.maximum(np.abs(value), (running * shares)[..., stop]) + _NEGLIGIBLE
        rough = ~(error <= allowed).reshape(-1, len(low)).all(axis=0)
        rough &= high - low > 40 * SAME_INSTANT * high
        total = total + _by_stop(value[..., ~rough], stop[~rough], len(stops))
        doubt = doubt + _by_stop(error[..., ~rough], stop[~rough], len(stops))
        if not rough.any():
            total, doubt = np.cumsum(total, axis=-1), np.cumsum(doubt, axis=-1)
            if np.all(doubt <= 1e3 * tolerance * np.abs(total) + 1e10 * _NEGLIGIBLE):
                return total[..., stop_of_end]
            break
        if rough.sum() > _MAX_SPLITS:
            break
        low, high, stop = low[rough], high[rough], np.tile(stop[rough], 2)
        middle = np.where(low > 0, low + (high - low) / 2, high / 8)
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    raise LimitError("the integral over time did not converge; estimate it with the MC_ function instead")


def means_from_zero(
    curve: Curve, kinks: Kinks, ends: Floats, tolerance: float = 1e-10, rate: float = math.inf
) -> Floats:
    """The mean over [0, t] for each finite t. The mean over [0, 0] is the value at 0."""
    edges = np.append(kinks(float(ends.max())), 0.0)
    means = running_integrals(curve, edges, ends, tolerance, rate) / np.where(ends > 0, ends, 1.0)
    return means if ends.all() else np.where(ends > 0, means, curve(np.zeros(1)))


def integrate_to_infinity(falling: Curve, kinks: Kinks, tolerance: float = 1e-10) -> Any:
    """The integral over all time of a curve, or of several, that never rises and whose limit is 0.

    Since it never rises, its values on a geometric grid bound what each decade adds. No heavy
    tail is then cut short, however far apart the time scales are.
    """
    grid: Floats = 2.0 ** np.arange(-992.0, 993.0, 32.0)
    for ratio in (16.0, 2.0):
        first, last = _stretch_that_matters(grid, falling(grid), tolerance)
        if last == 0:
            return 0.0
        steps = round((math.log(last) - math.log(first)) / math.log(ratio))
        grid = first * np.power(ratio, np.arange(steps + 1), dtype=np.float64)
    values = np.insert(falling(grid), len(grid), 0.0, -1)
    last = min(_stretch_that_matters(np.append(grid, _LONGEST), values, tolerance)[1], grid[-1])
    marks = np.asarray(kinks(last), dtype=np.float64)
    edges = np.concatenate([[0.0, last], grid[grid < last][::2], marks[marks < last]])
    return integrate(falling, edges, tolerance).tolist()


def _stretch_that_matters(grid: Floats, values: Floats, tolerance: float) -> tuple[float, float]:
    values = np.atleast_2d(values)
    at_least = np.max(values * grid, axis=1)
    if not at_least.any():
        return 0.0, 0.0
    values = np.max(values[at_least > 0] / at_least[at_least > 0, None], axis=0)
    if grid[-1] > 1e290 and values[-1] * grid[-1] > tolerance:
        raise LimitError("the mean time is too long to compute (beyond 1e290); check the laws' parameters")
    at_most = values[:-1] * grid[1:]
    first = np.flatnonzero(at_most >= 0.1).min(initial=len(grid) - 2)
    last = np.flatnonzero(at_most >= 1e-3 * tolerance).max(initial=first) + 1
    return float(grid[first]), float(grid[last])


def _by_stop(values: Floats, stop: np.ndarray, stop_count: int) -> Floats:
    sums = np.zeros((stop_count, *values.shape[:-1]))
    np.add.at(sums, stop, np.moveaxis(values, -1, 0))
    return np.moveaxis(sums, 0, -1)


def _graded(curve: Curve, rate: float, pieces: Floats) -> Floats:
    """Gauss-Legendre in log(1 + rate * time since the edge), in which a decay at any slower rate is smooth.

    A decay is analytic within pi / 2 of the real axis there, which sets the order for ten digits. The error
    is about the square of the last Legendre terms, which come second and catch what is too steep.
    """
    check_time()
    low, span = pieces[:, :1], np.log1p(rate * np.diff(pieces))
    nodes, weights, last_terms = _rule(max(_ORDER, math.ceil(12 / math.asinh(math.pi / span.max()))))
    grown = np.expm1(span * (1 + nodes) / 2)
    values = np.asarray(curve((low + grown / rate).ravel()))
    values = values.reshape(*values.shape[:-1], *grown.shape) * ((1 + grown) * span / (2 * rate))
    return np.array([values @ weights, np.abs(values @ last_terms).sum(axis=-1)])


@cache
def _rule(order: int) -> tuple[np.ndarray, ...]:
    nodes, weights = legendre.leggauss(order)
    return nodes, weights, np.linalg.inv(legendre.legvander(nodes, order - 1)).T[:, -2:]


def _gauss(curve: Curve, pieces: Floats) -> Floats:
    """Each piece's integral and a bound of its error, from the last terms of its Legendre series.

    A probe beside each end sees what the nodes would miss, such as a short repair after a test.
    """
    check_time()
    low, high = pieces[:, :1], pieces[:, 1:]
    half = (high - low) / 2
    inset = np.minimum(4 * SAME_INSTANT * pieces + 1e-13 * half, 1e-3 * half)
    times = np.hstack([low + half * (1 + _NODES), low + inset[:, :1], high - inset[:, 1:]])
    values = np.asarray(curve(times.ravel()))
    values = values.reshape(*values.shape[:-1], *times.shape)
    inner, probes = values[..., :_ORDER], values[..., _ORDER:]
    expected = inner @ _AT_ENDS + (inner @ _INWARD_SLOPES) * (inset / np.maximum(half, 5e-324))
    error = np.abs(inner @ _TO_SERIES[:, -2:]).sum(axis=-1)
    error += _BLIND_SHARE * np.abs(probes - expected).sum(axis=-1)
    return np.array([inner @ _WEIGHTS, error]) * half[:, 0]
