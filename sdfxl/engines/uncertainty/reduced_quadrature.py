"""An empirical quadrature rule: a few times and weights that give a curve's mean for any set of rates.

Over years of tests a full rule takes thousands of points, yet the curves of all runs span few dimensions. A
pivoted QR factorisation of some of them picks the times, least squares the weights, and other runs check it.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lstsq, qr

from sdfxl.laws import Floats

FITTED, CHECKED = 144, 48
TOLERANCE = 1e-6
_RANK_TOLERANCE = 1e-10
_CANDIDATES = 600


def candidate_times(kinks: Floats, end: float) -> Floats:
    """Spread over the stretches between kinks; half of them early in theirs, where repairs are under way."""
    edges, draw = np.union1d(kinks[kinks < end], [0.0, end]), np.random.default_rng(0)
    early = np.arange(min(len(edges) - 1, _CANDIDATES // 4))
    stretch = np.append(early, draw.integers(len(edges) - 1, size=_CANDIDATES - len(early)))
    share = draw.random(_CANDIDATES) ** draw.choice([1, 6], _CANDIDATES)
    return np.unique(edges[stretch] + share * np.diff(edges)[stretch])


def fitted_rule(
    times: Floats, values: Floats, means: Floats
) -> tuple[Floats, Callable[[Floats], Floats]] | None:
    """From the probabilities of failure (runs, times) and the means (runs, 2 sides) of FITTED + CHECKED runs.

    Returns the times, and what gives the means from the values there; None if the check fails.
    """
    if not means.min() > 0:
        return None
    relative = values[:FITTED] / means[:FITTED, 1:]
    triangle, order = qr(relative, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    chosen = np.sort(order[: min(np.count_nonzero(sizes > _RANK_TOLERANCE * sizes[0]), FITTED // 2)])
    weights = lstsq(relative[:, chosen], np.ones(FITTED))[0]

    def rule(values: Floats) -> Floats:
        down = np.clip(values @ weights, 0.0, 1.0)
        return np.column_stack([1 - down, down])

    return (times[chosen], rule) if np.allclose(rule(values[:, chosen]), means, TOLERANCE, 0) else None
