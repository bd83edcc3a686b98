"""The failed fraction against age with no law assumed, and the scales on which each family is straight."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sdfxl.laws.base import Floats, Law
from sdfxl.laws.fitting.data import LifeData
from sdfxl.limits import check_time

MAX_POINTS = 500
_MAX_WORK = 30_000_000


def plot_points(data: LifeData, law: Law | None = None) -> tuple[Floats, Floats]:
    """Ages, and the fractions failed by then: Kaplan-Meier's estimate, or Turnbull's with intervals.

    A failure at a known age is drawn half-way up its step. The data say nothing of ages before the first
    entry; `law` supplies what failed before then, so that the points can be compared with it.
    """
    exact = data.time == data.until
    starts = np.where(exact, np.nextafter(data.time, 0.0), data.time)
    entries = np.minimum(data.entry, starts)
    grid = np.unique(np.concatenate([entries, starts, data.until, [np.inf]]))
    entry, first, end = (np.searchsorted(grid, ages) for ages in (entries, starts, data.until))
    log_sf = _log_survival(len(grid), entry, first, end, data.count)
    if law is not None:
        log_sf += law.log_sf(grid[0])
    failed = -np.expm1(log_sf)
    is_exact_age = np.isin(grid[1:], data.until[exact])
    fractions = np.where(is_exact_age, (failed[:-1] + failed[1:]) / 2, failed[1:])
    rises = is_exact_age | (np.diff(failed) > 1e-4 * np.minimum(failed[1:], 100 / data.units))
    shown = np.flatnonzero(rises & np.isfinite(grid[1:]) & (fractions > 0) & (fractions < 1 - 1e-9))
    if len(shown) > MAX_POINTS:
        # Evenly on a logistic scale, which keeps every point of the tails.
        heights = special.logit(fractions[shown])
        wanted = np.linspace(heights[0], heights[-1], MAX_POINTS)
        shown = shown[np.unique(np.searchsorted(heights, wanted).clip(max=len(shown) - 1))]
    return grid[1:][shown], fractions[shown]


def _log_survival(
    size: int, entry: NDArray[np.intp], first: NDArray[np.intp], end: NDArray[np.intp], counts: Floats
) -> Floats:
    """At each age of a grid. Rows fail between the ages `first` and `end`, and the last age is infinite.

    Each round shares every failure among the cells of its interval, then takes the product of the
    cells' chances of survival. With no interval, one round gives Kaplan-Meier's estimate.
    """

    def tally(ages: NDArray[np.intp], weights: Floats) -> Floats:
        return np.bincount(ages, weights, size).astype(np.float64)

    failed = end < size - 1
    watched = np.cumsum(tally(entry, counts) - tally(first[~failed], counts[~failed]))[:-1]
    # The likelihood is greatest with weight only in cells that follow a start and precede an end or an entry.
    can_hold = (tally(first, counts)[:-1] > 0) & ((tally(end, counts) + tally(entry, counts))[1:] > 0)
    first, end, counts = first[failed], end[failed], counts[failed]
    masses, last_entry = can_hold / can_hold.sum(), entry.max()
    for _ in range(min(5000, max(50, _MAX_WORK // (size + len(counts))))):
        check_time()
        later = np.append(np.cumsum(masses[::-1])[::-1], 0.0)
        shares = counts / np.maximum(later[first] - later[end], 1e-300)
        single = end == first + 1
        covering = np.cumsum(tally(first[~single], shares[~single]) - tally(end[~single], shares[~single]))
        deaths = masses * np.maximum(covering[:-1], 0.0) + tally(first[single], counts[single])[:-1]
        at_risk = np.maximum(watched - (np.cumsum(deaths) - deaths), deaths)
        # When all of the few units watched so far fail, later entries show that life goes on.
        at_risk += 0.5 * ((at_risk - deaths < 1e-9) & (np.arange(size - 1) < last_entry))
        hazards = np.minimum(deaths / np.maximum(at_risk, 1e-300), 1 - 1e-15)
        log_sf = np.append(0.0, np.cumsum(np.log1p(-hazards)))
        before, masses = masses, np.exp(log_sf[:-1]) * hazards
        if single.all() or np.abs(np.cumsum(masses - before)).max() < 1e-9:
            break
    return log_sf


def paper(family: str, times: ArrayLike, fractions: ArrayLike) -> tuple[Floats, Floats]:
    """Coordinates in which the family's laws are straight lines. Gamma has none, and takes Weibull's."""
    ages, failed = np.asarray(times, dtype=np.float64), np.asarray(fractions, dtype=np.float64)
    with np.errstate(divide="ignore"):
        heights = special.ndtri(failed) if family in ("normal", "lognormal") else np.log(-np.log1p(-failed))
        return ages if family == "normal" else np.log(ages), heights
