"""Searches along one coordinate, which need no derivative and survive flat or impossible regions."""

import math
from collections.abc import Callable

from scipy import optimize

Curve = Callable[[float], float]
Span = tuple[float, float]


def _clip(x: float, span: Span) -> float:
    return min(max(x, span[0]), span[1])


def maximum(curve: Curve, guess: float, step: float, span: Span) -> tuple[float, float]:
    """Where a curve with one hump is highest, and its height. That may be an end of the span."""
    middle = _clip(guess, span)
    top = curve(middle)
    left, right = _clip(middle - step, span), _clip(middle + step, span)
    at_left, at_right = curve(left), curve(right)
    while max(at_left, at_right) > top:
        step *= 2
        if at_right > at_left:
            left, at_left, middle, top = middle, top, right, at_right
            right = _clip(middle + step, span)
            at_right = curve(right)
        else:
            right, at_right, middle, top = middle, top, left, at_left
            left = _clip(middle - step, span)
            at_left = curve(left)
    if middle in span:
        # The hump may lie between the end and the last point before it.
        inside = middle + 1e-4 * (left + right - 2 * middle)
        if (at_inside := curve(inside)) > top:
            middle, top = inside, at_inside
    elif top in (at_left, at_right):
        # Either a plateau, or two points on either side of the hump.
        tied, at_tied = (left, at_left) if top == at_left else (right, at_right)
        if (at_inside := curve(inside := (middle + tied) / 2)) > top:
            (left, at_left), (right, at_right) = sorted([(middle, top), (tied, at_tied)])
            middle, top = inside, at_inside
    if top <= max(at_left, at_right):
        return middle, top
    return refine(curve, (left, middle, right), (at_left, top, at_right), 1e-6)


def refine(
    curve: Curve, points: tuple[float, float, float], heights: tuple[float, float, float], tolerance: float
) -> tuple[float, float]:
    """The top of a curve, from three points of which the middle one is the highest."""
    middle, width = points[1], points[2] - points[0]
    # Brent's tolerance is relative to x, so x is moved to near 2.
    known = {2 + (point - middle) / width: -height for point, height in zip(points, heights, strict=True)}
    if len(known) < 3:
        return middle, heights[1]
    found = optimize.minimize_scalar(
        lambda x: known[x] if x in known else -curve(middle + (x - 2) * width),
        bracket=tuple(known),
        options={"xtol": tolerance},
    )
    return float(middle + (found.x - 2) * width), float(-found.fun)


def newton_step(curve: Curve, x: float, step: float, span: Span) -> tuple[float, float] | None:
    """A maximum to nearly full precision, and its width as a standard error; None if it is flat or at an end.

    Comparing heights finds a maximum to only half the digits; one Newton step on the slope finds the rest.
    """
    top = curve(x)
    wanted, room = max(2e-5, 1e-11 * abs(top)), min(x - span[0], span[1] - x, 4.0) / 2
    step = min(step, room)
    for _ in range(60):
        below, above = curve(x - step), curve(x + step)
        drop = 2 * top - below - above
        if wanted / 10 < drop < 10 * wanted:
            slope = (8 * (above - below) - (curve(x + 2 * step) - curve(x - 2 * step))) / 12
            return (x + step * slope / drop, step / math.sqrt(drop)) if abs(slope) < drop / 2 else None
        if drop < wanted and step >= room:
            break
        step = min(room, step * min(max(math.sqrt(wanted / max(drop, 1e-300)), 0.05), 8.0))
    return None


def crossing(curve: Curve, level: float, inside: float, step: float, end: float) -> float:
    """Where a curve, going from `inside` towards `end`, falls to a level; `end` if it never does."""
    while inside != end:
        outside = min(inside + step, end) if end > inside else max(inside - step, end)
        if curve(outside) < level:
            # Clipping keeps the root, and spares the search the huge values far from it.
            return float(
                optimize.brentq(
                    lambda x: max(curve(x) - level, -50.0), inside, outside, xtol=1e-10 * step, disp=False
                )
            )
        inside, step = outside, 2 * step
    return end
