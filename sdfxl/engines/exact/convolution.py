"""Numerical convolution, for the time until a last standby fails: a sum of lives, some of them skipped.

With F and R the tails of the time at which a standby is called, a(s) the chance that it starts when
called at s, and X its life, integration by parts gives the next tails with no density of the sum:

    F'(t) = (1 - a(t)) F(t) + E[a F (t - X); X <= t] - integral of -a'(s) F(s) P(X > t - s) ds

and likewise for R'. Each sum is interpolated before the next life is added to it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.exact.interpolation import FLOOR_ACCURACY, LogitCurve, Tails, closeness
from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.laws import Exponential, Fixed, Floats, Law
from sdfxl.limits import check_time
from sdfxl.model.calendar import SAME_INSTANT

NEGLIGIBLE, _IGNORED = 1e-100, 1e-120
_TOLERANCE, _WORST_ERROR = 1e-9, 1e-7
_MOST_KINKS = 300
_TIMES_AT_ONCE = 512
_JUST_AFTER = 1 + SAME_INSTANT

Integrand = Callable[[NDArray[np.intp], Floats], Floats]
"""Of the index of a time, and of a duration: a line for each result."""


@dataclass(frozen=True)
class Standby:
    """Units in series that wake together."""

    lives: tuple[tuple[Law, int], ...]
    """Each way to fail once awake, and how many units have it."""
    dormant_rate: float = 0.0
    log_intact: float = 0.0
    """Logarithm of the chance that none is failed at time 0."""
    log_starts: float = 0.0

    def log_sf(self, t: Floats) -> Floats:
        logs = (
            units * law.log_sf(t * _JUST_AFTER if isinstance(law, Fixed) else t) for law, units in self.lives
        )
        return sum(logs, np.zeros_like(t))

    def rivals(self, cause: Law) -> "Standby":
        """With all its ways to fail but for one unit's `cause`."""
        lives = ((law, units - (law == cause)) for law, units in self.lives)
        return replace(self, lives=tuple((law, units) for law, units in lives if units))

    def log_waiting(self, t: Floats) -> Floats:
        """Logarithm of the chance that none has failed while dormant."""
        return self.log_intact - (self.dormant_rate * t if self.dormant_rate else np.zeros_like(t))

    @property
    def kinks(self) -> list[float]:
        return [kink for law, _ in self.lives for kink in law.kinks]

    def outlived_at(self, chance: float) -> float:
        """A time that its life outlasts with at most this chance."""
        return min(float(law.inverse_sf(chance)) for law, _ in self.lives)


@dataclass(frozen=True)
class Lifetime:
    """A time to failure."""

    tails: Tails
    kinks: tuple[float, ...]
    horizon: float
    """Past this, it has all but surely ended."""
    at_zero: float
    """The chance of being failed from the start, with no unit woken."""
    closed_form: bool = False
    floor: float = NEGLIGIBLE
    """Below this, the lower tail has lost its relative accuracy."""

    @cached_property
    def quick_tails(self) -> Tails:
        if self.closed_form:
            return self.tails
        return LogitCurve(self.tails, self.kinks, self.horizon, (NEGLIGIBLE, self.floor))

    @cached_property
    def landmarks(self) -> Floats:
        """Times around which the tails change quickly."""
        low, high = np.full(3, -700.0), np.full(3, math.log(self.horizon))
        for _ in range(45):
            middle = (low + high) / 2
            early = self.quick_tails(np.exp(middle))[0] > np.array([0.999, 0.5, 0.001]) * (1 - self.at_zero)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.concatenate([np.exp(low), self.kinks])


def either(log_up: Floats) -> Floats:
    """Failed and not failed, as two lines."""
    return np.array([-np.expm1(log_up), np.exp(log_up)])


def horizon_of(unit: Standby, after: float = 0.0) -> float:
    """A time by which a unit woken before `after` has all but surely failed."""
    longest = unit.outlived_at(_IGNORED)
    if longest > min(1e80 * unit.outlived_at(0.5), 1e280):
        raise OutOfReachError("a life in this standby group has too heavy a tail to be added exactly")
    return max(after + 2 * longest, 1e-290)


def first_life(unit: Standby) -> Lifetime:
    def tails(t: Floats) -> Floats:
        return either(unit.log_intact + unit.log_sf(t))[::-1]

    at_zero = -math.expm1(unit.log_intact)
    return Lifetime(tails, summed_kinks(unit.kinks), horizon_of(unit), at_zero, closed_form=True)


def followed_by(before: Lifetime, standby: Standby) -> Lifetime:
    """The time until the standby, called when `before` ends, has failed too."""
    kinks = summed_kinks(before.kinks, standby.kinks)
    if len(kinks) > _MOST_KINKS:
        raise OutOfReachError("the standbys' lives have too many corners to be added exactly")
    horizon = horizon_of(standby, before.horizon)
    floor = max(before.floor, 1e-11 * before.at_zero * -math.expm1(standby.log_starts))

    def tails(t: Floats) -> Floats:
        result = np.array([np.zeros_like(t), np.ones_like(t)])
        early = np.flatnonzero(t < horizon)
        for first in range(0, len(early), _TIMES_AT_ONCE):
            some = early[first : first + _TIMES_AT_ONCE]
            result[:, some] = _added(before, standby, t[some], 10 * closeness(t[some], kinks), floor)
        return result

    return Lifetime(tails, kinks, horizon, before.at_zero * -math.expm1(standby.log_intact), floor=floor)


def summed_kinks(first: Sequence[float], second: Sequence[float] = ()) -> tuple[float, ...]:
    """Those of the sum of two times, each once."""
    ordered = np.unique(np.add.outer([0.0, *first], [0.0, *second]))
    return tuple(ordered[1:][np.diff(ordered) > 1e-8 * ordered[1:]].tolist())


def _added(before: Lifetime, standby: Standby, t: Floats, noise: Floats, floor: float) -> Floats:
    up, down = before.quick_tails(t)
    log_starts = standby.log_starts + standby.log_waiting(t)
    starts, skipped = np.exp(log_starts), -np.expm1(log_starts)
    intact, lasts = math.exp(standby.log_intact), np.exp(standby.log_sf(t))
    unstarted = before.at_zero * intact * -math.expm1(standby.log_starts) * lasts
    fresh = intact * math.exp(standby.log_starts) * lasts
    slack = FLOOR_ACCURACY / _TOLERANCE
    known = np.array([up + slack * NEGLIGIBLE, skipped * down + slack * floor])
    worn_up, worn_down = _over_life(before, standby, t, known, noise)
    idle_up, idle_down = _over_dormancy(before, standby, t, known, noise)
    # The upper tail has two forms; the one that subtracts less is the accurate one.
    new_up = np.where(
        idle_up <= worn_down,
        skipped * up + fresh + worn_up - idle_up,
        up + starts * down + idle_down - worn_down,
    )
    return np.clip([new_up + unstarted, skipped * down + worn_down - idle_down - unstarted], 0.0, 1.0)


def _over_life(before: Lifetime, standby: Standby, t: Floats, known: Floats, noise: Floats) -> Floats:
    """E[a R (t - X); X <= t] and the same with F, summed over the ways in which the standby fails."""

    def called(rivals: Standby, index: NDArray[np.intp], life: Floats) -> Floats:
        s = np.maximum(t[index] - life, 0.0)
        log_chance = standby.log_starts + standby.log_waiting(s) + rivals.log_sf(life)
        return before.quick_tails(s) * np.exp(log_chance)

    cap = min((law.value for law, _ in standby.lives if isinstance(law, Fixed)), default=math.inf)
    smooth = Standby(tuple((law, units) for law, units in standby.lives if not isinstance(law, Fixed)))
    total = np.zeros((2, len(t)))
    if len(reached := np.flatnonzero(t * _JUST_AFTER >= cap)):
        total[:, reached] = called(smooth, reached, np.full(len(reached), cap))
    own = np.array([*standby.kinks, *([standby.outlived_at(0.5)] if len(smooth.lives) > 1 else [])])
    breaks = np.hstack([t[:, None] - before.landmarks, np.broadcast_to(own, (len(t), len(own)))])
    for law, units in smooth.lives:
        first = partial(called, smooth.rivals(law))
        total += units * expectation(law, first, np.minimum(t, cap), breaks, known / units, noise)
    return total


def _over_dormancy(before: Lifetime, standby: Standby, t: Floats, known: Floats, noise: Floats) -> Floats:
    """The integral of -a'(s) R(s) P(X > t - s), and the same with F."""
    if not standby.dormant_rate:
        return np.zeros((2, len(t)))

    def integrand(index: NDArray[np.intp], s: Floats) -> Floats:
        lasts = standby.log_sf(np.maximum(t[index] - s, 0.0))
        return before.quick_tails(s) * np.exp(standby.log_starts + standby.log_intact + lasts)

    own = np.array([*standby.kinks, *map(standby.outlived_at, (0.999, 0.5, 0.001))])
    breaks = np.hstack([t[:, None] - own, np.broadcast_to(before.landmarks, (len(t), len(before.landmarks)))])
    return expectation(Exponential(standby.dormant_rate), integrand, t, breaks, known, noise)


def expectation(
    law: Law, integrand: Integrand, ends: Floats, breaks: Floats, known: Floats, noise: Floats
) -> Floats:
    """E[integrand(X); X <= end] for each end, to a tolerance relative to itself plus `known`.

    The variable is the logarithm of the law's nearer tail, so that neither a narrow nor an infinite
    density is seen; and the tanh-sinh rule takes what is singular at the ends of each piece.
    """
    median = float(law.quantile(0.5))
    cuts = np.hstack([np.tile([0.0, median, math.inf], (len(ends), 1)), breaks])
    cuts = np.sort(np.clip(cuts, 0.0, ends[:, None]), axis=1)
    owner = np.repeat(np.arange(len(ends)), cuts.shape[1] - 1)
    left, right = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    late = left >= median
    least = np.maximum(np.where(late, law.sf(right), law.cdf(left)), _IGNORED)
    most = np.maximum(np.where(late, law.sf(left), law.cdf(right)), _IGNORED)
    width = np.log(most / least)
    pending = np.flatnonzero(width > 0)
    pieces, change = np.zeros((2, len(known), len(left)))
    total = np.zeros_like(known)
    for level in range(2, 10):
        check_time()
        nodes, weights = _tanh_sinh(level)
        chances = most[pending, None] * np.exp(-width[pending, None] * nodes)
        x = np.empty_like(chances)
        x[late[pending]] = law.inverse_sf(chances[late[pending]])
        x[~late[pending]] = law.quantile(chances[~late[pending]])
        x = np.clip(x, left[pending, None], right[pending, None])
        values = integrand(np.repeat(owner[pending], len(nodes)), x.ravel()).reshape(len(known), *x.shape)
        change[:, pending] = (values * chances) @ weights * width[pending] - pieces[:, pending] / 2
        pieces[:, pending] += change[:, pending]
        total = pieces.reshape(*known.shape, -1).sum(axis=2)
        error = (np.abs(change) / (total + known)[:, owner]).max(axis=0) - noise[owner]
        pending = pending if level == 2 else pending[error[pending] > _TOLERANCE]
        if not len(pending):
            return total
    # Within rounding of a corner, no relative accuracy can be had of a tail that starts there.
    at_corner = (noise[owner] > _WORST_ERROR) & (np.abs(change).max(axis=0) < _TOLERANCE)
    if ((error > _WORST_ERROR) & ~at_corner)[pending].any():
        raise OutOfReachError("the sum of the standbys' lives could not be computed to 7 digits")
    return total


def _tanh_sinh(level: int) -> tuple[Floats, Floats]:
    """The nodes in (0, 1) that a step of 2**-level adds to coarser ones, and their weights."""
    steps = np.arange(-13 * 2**level // 4, 13 * 2**level // 4 + 1)
    tau = (steps if level == 2 else steps[steps % 2 == 1]) / 2**level
    odds = np.exp(math.pi * np.sinh(tau))
    return odds / (1 + odds), math.pi * np.cosh(tau) * odds / (1 + odds) ** 2 / 2**level
