"""Bracketing, then bisection or Brent's method: the value of one quantity at which a system meets a goal."""

import bisect
import math
import time
from collections.abc import Callable, Iterator
from itertools import accumulate

from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, logit

from sdfxl.engines.design.goals import Goal, Score
from sdfxl.errors import InputError, LimitError
from sdfxl.limits import TimeLimitError
from sdfxl.messages import Message
from sdfxl.model import System

# Steps in the logarithm of the value, which span a factor of 1e27 in all.
_STRIDES = (0.7, 0.7, 0.7, 1.2, 1.2, 2.3, 2.3, 2.3, 4.6, 4.6, 4.6, 9.2, 9.2, 18.4)
_COUNTED_ONE_BY_ONE = 16
_FLAT = 1e-11
_COSTLY_SECONDS, _COSTLY_RATIO = 0.3, 10
_HOPELESS_STEPS = 10


class _Trials:
    """Remembers each value tried. One at which the system cannot be solved ends the search on that side."""

    def __init__(self, build: Callable[[float], System], goal: Goal, subject: str) -> None:
        self.build, self.goal, self.subject = build, goal, subject
        self.scores: dict[float, Score] = {}
        self.seconds: dict[float, float] = {}
        self.obstacle: tuple[float, InputError] | None = None

    def margin(self, value: float) -> float:
        if value not in self.scores:
            began = time.process_time()
            self.scores[value] = self.goal.objective.score(self.build(value))
            self.seconds[value] = time.process_time() - began
        return self.goal.margin(self.scores[value])

    def meets(self, value: float) -> bool:
        self.margin(value)
        return self.goal.is_met(self.scores[value])

    def along(self, start: float, values: Iterator[float]) -> Iterator[float]:
        """The values in turn, until the measure has moved and then settled."""
        previous, flat = self.margin(start), 0
        for value in values:
            try:
                margin = self.margin(value)
            except TimeLimitError:
                raise
            except InputError as error:
                self.obstacle = self.obstacle or (value, error)
                return
            yield value
            noise = _FLAT + 10 * self.scores[value].doubt
            flat = flat + 1 if abs(margin - previous) < noise < abs(margin - self.margin(start)) else 0
            if flat == 2:
                return
            previous = margin

    def while_worthwhile(self, start: float, values: Iterator[float]) -> Iterator[float]:
        """Ever shorter periods cost ever more to solve: stop once they barely bring the target nearer."""
        gap = abs(self.margin(start))
        for value in self.along(start, values):
            yield value
            gap, before = abs(self.margin(value)), gap
            is_costly = self.seconds[value] > max(_COSTLY_SECONDS, _COSTLY_RATIO * min(self.seconds.values()))
            if is_costly and _HOPELESS_STEPS * abs(before - gap) < max(gap, _FLAT):
                return

    @property
    def best(self) -> float:
        """The first value tried that is as good as any."""
        most = max(map(self.margin, self.scores))
        return next(value for value in self.scores if self.margin(value) >= most - _FLAT)

    def out_of_reach(self, hint: str = "") -> InputError:
        margins = [self.margin(value) for value in self.scores]
        goal, best = self.goal.message, self.scores[self.best].message
        facts = {"subject": self.subject, "goal": goal, "best": best, "at": self.best}
        if self.obstacle is not None:
            value, error = self.obstacle
            cause = Message(
                "no value of {subject} that could be solved reaches {goal}: the best is {best}, at {at:.6g}. "
                "At {value:.6g}: {error}",
                **facts | {"value": value, "error": error.message},
            )
            return LimitError(cause) if isinstance(error, LimitError) else InputError(cause)
        cause = Message(
            "{subject} has no effect: the best possible value is {best}, short of the target {goal}; vary "
            "another cell"
            if max(margins) - min(margins) < _FLAT + 10 * self.scores[self.best].doubt
            else "no value of {subject} reaches {goal}: the best possible is {best}, at {at:.6g}; lower the "
            "target, or improve another row",
            **facts,
        )
        return InputError(cause + hint)


def least_whole(
    build: Callable[[float], System], goal: Goal, low: int, high: int, subject: str, hint: str = ""
) -> int:
    """Small numbers are all tried, since one more unit can do harm; then the search doubles and halves."""
    trials = _Trials(build, goal, subject)

    def candidates() -> Iterator[float]:
        value = low
        while value < high:
            value = min(high, value + 1 if value < low + _COUNTED_ONE_BY_ONE else 2 * value)
            yield value

    if trials.meets(low):
        return low
    short = low
    for value in map(int, trials.along(low, candidates())):
        if trials.meets(value):
            return bisect.bisect_left(range(value), True, short + 1, key=trials.meets)
        short = value
    raise trials.out_of_reach(hint)


def greatest_whole(build: Callable[[float], System], goal: Goal, high: int, subject: str) -> int:
    """For a number from 1 to `high` that makes the system worse as it grows."""
    trials = _Trials(build, goal, subject)
    if not trials.meets(1):
        raise trials.out_of_reach()
    return bisect.bisect_left(range(high + 1), True, 2, key=lambda value: not trials.meets(value)) - 1


def limiting_value(
    build: Callable[[float], System],
    goal: Goal,
    start: float,
    *,
    is_probability: bool,
    less_is_better: bool,
    subject: str,
) -> float:
    """The value at which the measure equals its target; of two, the less demanding one."""
    trials = _Trials(build, goal, subject)
    to_axis, from_axis = (logit, expit) if is_probability else (math.log, math.exp)

    def walk(origin: float, sign: int) -> Iterator[float]:
        values = (float(from_axis(to_axis(origin) + sign * distance)) for distance in accumulate(_STRIDES))
        return trials.while_worthwhile(origin, (value for value in values if not is_probability or value < 1))

    easier = 1 if less_is_better else -1
    met: float | None = start if trials.meets(start) else None
    for sign in (-easier, easier):
        met = met or next(filter(trials.meets, walk(start, sign)), None)
    met = met or _on_hump(trials)
    if met is None:
        raise trials.out_of_reach()
    for sign in (easier, -easier):
        inside = met
        for value in walk(met, sign):
            if not trials.meets(value):
                return _crossing(trials, inside, value)
            inside = value
    worst = min(trials.scores, key=trials.margin)
    raise InputError(
        "every value of {subject} that was tried meets {goal}: the worst result is {worst}, at "
        "{at:.6g}; raise the target, or vary another cell",
        subject=subject,
        goal=goal.message,
        worst=trials.scores[worst].message,
        at=worst,
    )


def _on_hump(trials: _Trials) -> float | None:
    """The best value may lie between two that were tried, as for a test that itself costs down time."""
    tried = sorted(trials.scores)
    at = tried.index(trials.best)
    if 0 < at < len(tried) - 1:
        bounds = math.log(tried[at - 1]), math.log(tried[at + 1])
        minimize_scalar(lambda x: -trials.margin(math.exp(x)), bounds=bounds, method="bounded")
    return trials.best if trials.meets(trials.best) else None


def _crossing(trials: _Trials, met: float, short: float) -> float:
    if trials.margin(met) <= 0:
        return met

    def gap(value: float) -> float:
        """Where states are left out, a margin that is no wider than their bound ends the search."""
        margin, doubt = trials.margin(value), trials.scores[value].doubt
        return 0.0 if 0 <= margin <= 2 * doubt else margin - doubt

    root = brentq(gap, met, short, xtol=1e-300, rtol=1e-13, maxiter=300, disp=False)
    # The measure may jump at the root, so the answer is a value that was seen to meet the target.
    return min(filter(trials.meets, list(trials.scores)), key=lambda value: abs(value - root))
