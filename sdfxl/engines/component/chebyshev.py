"""Chebyshev interpolation on one panel, with an estimate of its relative error."""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ORDER = 16
"""Terms of a series. The kernels take them 4 at a time, and all but the first 3 at a time."""
_NODES = chebyshev.chebpts2(ORDER)
_SHARES = (1 + _NODES) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, ORDER - 1)).T
TO_INTEGRAL = chebyshev.chebint(np.eye(ORDER), lbnd=-1, axis=1) / 2
_ROUNDING = 2e-15


def nodes_of(low: Floats, high: Floats) -> Floats:
    """Nodes (panels, ORDER). The end nodes sit just inside, so a curve may jump at an edge."""
    nodes = low[:, None] + (high - low)[:, None] * _SHARES
    nodes[:, 0] = low + _ROUNDING * np.where(low > 0, low, high)
    nodes[:, -1] = high * (1 - _ROUNDING)
    return nodes


def fit(values: Floats) -> Floats:
    """The series through values at the nodes, along the last axis."""
    return values @ _TO_SERIES


def mean_from_start(series: Floats) -> Floats:
    """The series of the integral from the panel's start, over the panel's width."""
    return series @ TO_INTEGRAL


def roughness(values: Floats, series: Floats, low: Floats, high: Floats, floor: Floats | float) -> Floats:
    """Each panel's worst relative error, by its last terms, beyond what the rounding of time explains."""
    least, most = np.abs(values).min(axis=-1), np.abs(values).max(axis=-1)
    noise = _ROUNDING * (most - least) * (high / (high - low))[:, None]
    tail = np.maximum(np.abs(series[..., -2:]).sum(axis=-1), _ROUNDING * most)
    error = tail - np.minimum(noise, 1e-6 * least) * (most < 100 * least) - floor
    return np.nan_to_num(np.where(error <= 0, 0.0, error / least), nan=np.inf).max(axis=-1)


def flattened(values: Floats) -> Floats:
    """A constant, for a sliver at a singular point where a polynomial would swing wildly."""
    series = np.zeros_like(values)
    series[..., 0] = values[..., ORDER // 2]
    return series
