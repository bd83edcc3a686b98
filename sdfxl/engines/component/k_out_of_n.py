"""k out of n identical units, through the binomial law and without expanding them."""

import numpy as np
import scipy  # loads scipy.special when it is first used

from sdfxl.engines.component.base import Pair
from sdfxl.laws import Floats

_UNDERFLOW = 1e-280


def at_least(needed: Floats, count: Floats, up: Floats, down: Floats) -> Pair:
    """That at least `needed` of `count` units are up, and that fewer are.

    Both come from the smaller of `up` and `down`, since the other has lost digits.
    """
    spare = count - needed + 1
    mostly_up = down < up
    a, b = np.where(mostly_up, spare, needed), np.where(mostly_up, needed, spare)
    small = np.minimum(up, down)
    reached = scipy.special.betainc(a, b, small)
    missed = 1 - reached
    likely = reached > 0.5
    missed[likely] = scipy.special.betaincc(a[likely], b[likely], small[likely])
    return np.where(mostly_up, missed, reached), np.where(mostly_up, reached, missed)


def critical_units(needed: Floats, count: Floats, up: Floats, down: Floats) -> Floats:
    """The factor from a unit's failure frequency to the row's: the derivative of `at_least`."""
    log_up = np.where(down < 0.5, np.log1p(-down), np.log(up))
    log_down = np.where(up < 0.5, np.log1p(-up), np.log(down))
    return np.exp(_log_critical(needed, count, log_up, log_down))


def log_up_and_hazard(needed: Floats, count: Floats, log_up: Floats, down: Floats, hazard: Floats) -> Pair:
    """The row's, from those of a unit, even where the row's survival underflows."""
    up = np.exp(log_up)
    row_up, row_down = at_least(needed, count, up, down)
    log_down = np.where(up < 0.5, np.log1p(-up), np.log(down))
    log_just_enough = _log_critical(needed, count, log_up, log_down) + log_up - np.log(needed)
    log_row_up = np.where(row_down < 0.5, np.log1p(-row_down), np.log(row_up))
    share = np.exp(log_just_enough - log_row_up)
    far = row_up < _UNDERFLOW
    if far.any():
        needed_far, count_far = (np.broadcast_to(each, far.shape)[far] for each in (needed, count))
        share[far] = 1 / _tail_over_first_term(needed_far, count_far, (up / down)[far])
        log_row_up[far] = log_just_enough[far] - np.log(share[far])
    return log_row_up, needed * hazard * share


def _log_critical(needed: Floats, count: Floats, log_up: Floats, log_down: Floats) -> Floats:
    working = np.where(needed > 1, (needed - 1) * log_up, 0.0)
    failed = np.where(count > needed, (count - needed) * log_down, 0.0)
    return working + failed - scipy.special.betaln(needed, count - needed + 1)


def _tail_over_first_term(needed: Floats, count: Floats, odds: Floats) -> Floats:
    term, total, working = np.ones_like(odds), np.ones_like(odds), needed
    while (term > 1e-17).any():
        term = term * odds * np.maximum(count - working, 0.0) / (working + 1)
        total, working = total + term, working + 1
    return total
