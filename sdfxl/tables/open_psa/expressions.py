"""The value of an Open-PSA expression: a number, the mission time, or a unit's curve over that time."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.laws import Beta, Exponential, Law, Weibull
from sdfxl.messages import Message
from sdfxl.model import Component
from sdfxl.tables.findings import Findings
from sdfxl.tables.open_psa.definitions import Definitions
from sdfxl.tables.open_psa.document import Element, fold
from sdfxl.tables.open_psa.markup import DEVIATES, LEAST_DRAW


class MissionTime(NamedTuple):
    """The mission time, times a factor."""

    speed: float


class Deviate(NamedTuple):
    mean: float
    law: Law
    name: str = ""
    """Of the parameter through which events share its draw."""


Value = float | MissionTime | Component | Deviate


class _Operation(NamedTuple):
    least: int
    most: int | None
    apply: Callable[..., Any]


def _chained(operation: Callable[[float, float], float]) -> _Operation:
    return _Operation(1, None, lambda *terms: reduce(operation, terms))


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    return math.exp(first + second**2 / 2) if level is None else first


def _histogram_mean(start: float, *ends_and_weights: float) -> float:
    bins, weights = pairwise([start, *ends_and_weights[::2]]), ends_and_weights[1::2]
    return sum(sum(bounds) / 2 * weight for bounds, weight in zip(bins, weights, strict=True)) / sum(weights)


_TRIGONOMETRY = ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh")
_FUNCTIONS = (*_TRIGONOMETRY, "exp", "log", "log10", "sqrt", "ceil", "floor")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
_ARITHMETIC = {
    **{name: _Operation(1, 1, getattr(math, name)) for name in _FUNCTIONS},
    **{name: _Operation(2, 2, getattr(operator, own)) for name, own in _COMPARISONS.items()},
    "pi": _Operation(0, 0, lambda: math.pi),
    "neg": _Operation(1, 1, operator.neg),
    "abs": _Operation(1, 1, abs),
    "add": _chained(operator.add),
    "sub": _chained(operator.sub),
    "mul": _chained(operator.mul),
    "div": _chained(operator.truediv),
    "min": _chained(min),
    "max": _chained(max),
    "mean": _Operation(1, None, lambda *terms: sum(terms) / len(terms)),
    "mod": _Operation(2, 2, lambda a, b: math.fmod(int(a), int(b))),
    "pow": _Operation(2, 2, math.pow),
    "not": _Operation(1, 1, operator.not_),
    "and": _Operation(1, None, lambda *terms: all(terms)),
    "or": _Operation(1, None, lambda *terms: any(terms)),
    "ite": _Operation(3, 3, lambda condition, then, otherwise: then if condition else otherwise),
}
_DEVIATE_MEANS = {
    "uniform-deviate": _Operation(2, 2, lambda low, high: (low + high) / 2),
    "normal-deviate": _Operation(2, 2, lambda mean, _: mean),
    "lognormal-deviate": _Operation(2, 3, _lognormal_mean),
    "gamma-deviate": _Operation(2, 2, operator.mul),
    "beta-deviate": _Operation(2, 2, lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": _Operation(3, None, _histogram_mean),
}
_BUILT_INS = {"exponential": (2, 2), "GLM": (4, 4), "Weibull": (4, 4), "periodic-test": (4, 5)}
_RATE_AT = {"exponential": 0, "GLM": 1, "periodic-test": 0}
_OTHER_UNITS = ("years", "years-1", "fit")
_MEAN_KEPT = Message("a deviate that the columns of uncertainty cannot hold is replaced by its mean")


class Expressions:
    def __init__(self, definitions: Definitions, findings: Findings) -> None:
        self._definitions, self._findings = definitions, findings
        self._known: dict[Element, Value] = {}
        self._scopes: dict[Element, str] = {}
        self._warned: set[str] = set()

    def unit(self, holder: Element, scope: str) -> Component:
        """The nameless row whose unavailability is the one expression in `holder`."""
        if not holder.content:
            raise InputError('has no probability; give it one, such as <float value="0.01"/>', holder.place)
        self._scopes[holder] = scope
        value = fold(holder, self._parts, self._combine, self._known)
        if isinstance(value, Component):
            return value
        law, group = (value.law, value.name) if isinstance(value, Deviate) else (None, "")
        value = value.mean if isinstance(value, Deviate) else value
        if isinstance(value, MissionTime) or not 0 <= value <= 1:
            shown = Message("{p:g}", p=value) if isinstance(value, float) else Message("the mission time")
            raise InputError("{p} is not a probability; give a value from 0 to 1", holder.place, p=shown)
        return Component("", probability=value, complement=1 - value, uncertainty=law, data_group=group)

    def factor(self, holder: Element, scope: str) -> float:
        """Of a common-cause group."""
        unit = self.unit(holder, scope)
        if unit.life is not None:
            raise InputError("a factor that changes with time is not supported; give a number", holder.place)
        if unit.uncertainty:
            self._warn_once(holder, _MEAN_KEPT)
        return unit.probability

    def _parts(self, element: Element) -> list[Element]:
        scope, tag = self._scopes[element], element.tag
        if tag == "parameter":
            definition = self._definitions.find(element, scope)
            parts, scope = [definition.element], definition.scope
        elif tag in ("float", "int", "bool", "system-mission-time", "mission-time"):
            parts = element.require_children(0, 0)
        elif tag in ("define-parameter", "define-basic-event", "distribution", "factor"):
            parts = element.require_children(1, 1)
        elif tag == "periodic-test" and len(element.content) > 5:
            raise InputError(
                "<periodic-test> with a test duration, coverage or test-induced failures is not supported; "
                "give 4 arguments, or 5 with a repair rate",
                element.place,
            )
        elif tag == "histogram":
            start, *bins = element.require_children(2)
            parts = [start, *(part for each in bins for part in each.require_children(2, 2))]
        elif arity := _BUILT_INS.get(tag) or _ARITHMETIC.get(tag) or _DEVIATE_MEANS.get(tag):
            parts = element.require_children(arity[0], arity[1])
        else:
            raise element.unsupported(Message("use a number, exponential, GLM, Weibull or periodic-test"))
        self._scopes.update(dict.fromkeys(parts, scope))
        return parts

    def _combine(self, element: Element, values: list[Value]) -> Value:
        tag = element.tag
        if (unit := element.attributes.get("unit")) in _OTHER_UNITS:
            why = Message("the unit '{unit}' is not converted: as in SCRAM, all share one unit", unit=unit)
            self._warn_once(element, why)
        with located(element.place):
            if tag in ("float", "int"):
                return _number(element.attribute("value"))
            if tag == "bool":
                return float(element.truth())
            if tag.endswith("mission-time"):
                return MissionTime(1.0)
            means: list[Value] = [value.mean if isinstance(value, Deviate) else value for value in values]
            if tag in _BUILT_INS:
                return self._uncertain(element, values, _built_in(tag, means))
            if operation := _ARITHMETIC.get(tag) or _DEVIATE_MEANS.get(tag):
                return self._uncertain(element, values, _calculate(tag, operation, means))
        if tag == "define-parameter" and isinstance(values[0], Deviate) and not values[0].name:
            name = self._definitions.free_name(element.own_name or element.attribute("name"))
            return values[0]._replace(name=name)
        return values[0]

    def _uncertain(self, element: Element, values: list[Value], result: Value) -> Value:
        """The result with its law, if it is a deviate, a multiple of one, or a unit whose rate is one."""
        tag, numbers = element.tag, [value for value in values if isinstance(value, float)]
        deviates = [(at, value) for at, value in enumerate(values) if isinstance(value, Deviate)]
        if tag in _DEVIATE_MEANS and not deviates and isinstance(result, float):
            if found := _deviate(tag, numbers, result):
                return found
        elif not deviates:
            return result
        elif len(deviates) == 1:
            at, (mean, law, name) = deviates[0]
            size = result.constant_rate if isinstance(result, Component) else result
            is_cut = (tag, numbers) in (("min", [1]), ("max", [0]), ("max", [LEAST_DRAW]))
            is_multiple = tag == "mul" or (tag, at) == ("div", 0) or _RATE_AT.get(tag) == at
            is_kept = (is_multiple or is_cut) and isinstance(result, Component) == (tag in _RATE_AT)
            can_scale = not (is_cut or isinstance(law, Beta))
            if is_kept and isinstance(size, float) and size > 0 and (can_scale or size == mean):
                law = law if size == mean else law.scaled(size / mean)
                if isinstance(result, Component):
                    return replace(result, uncertainty=law, data_group=name)
                return Deviate(size, law, name)
        self._warn_once(element, _MEAN_KEPT)
        return result

    def _warn_once(self, element: Element, warning: Message) -> None:
        if warning.template not in self._warned:
            self._warned.add(warning.template)
            self._findings.warn(element.place, warning)


def _deviate(tag: str, numbers: list[float], mean: float) -> Deviate | None:
    """None if no law of the tables is the same, such as a normal law that is often negative."""
    try:
        if tag == "lognormal-deviate" and len(numbers) == 3:
            sigma = math.log(numbers[1]) / NormalDist().inv_cdf(numbers[2])
            numbers = [math.log(mean) - sigma**2 / 2, sigma]
        law: Law = DEVIATES[tag](*numbers)
    except (KeyError, InputError, ValueError, ArithmeticError):
        return None
    return Deviate(mean, law) if math.isclose(law.mean, mean, rel_tol=5e-4) else None


def _number(text: str) -> float:
    try:
        value = float(text) if text.isascii() and "_" not in text else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("'{text}' is not a finite number; write one such as 0.5 or 2e-6", text=text[:40])
    return value


def _numbers(tag: str, values: list[Value]) -> list[float]:
    numbers = [value for value in values if isinstance(value, float)]
    if len(numbers) < len(values):
        raise InputError(
            "<{tag}> of something that depends on the mission time is not supported; that time may only be "
            "the last argument of an event's exponential, GLM, Weibull or periodic-test",
            tag=tag,
        )
    return numbers


def _calculate(tag: str, operation: _Operation, values: list[Value]) -> float | MissionTime:
    times = [index for index, value in enumerate(values) if isinstance(value, MissionTime)]
    scales_time = (tag == "mul" and len(times) == 1) or (tag == "div" and times == [0])
    if scales_time:
        values = [value.speed if isinstance(value, MissionTime) else value for value in values]
    numbers = _numbers(tag, values)
    try:
        result = float(operation.apply(*numbers))
    except (ArithmeticError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        shown = ", ".join(f"{number:g}" for number in numbers[:5])
        raise InputError(
            "<{tag}> of {them} is not a finite number; correct its arguments", tag=tag, them=shown
        )
    return MissionTime(result) if scales_time else result


def _built_in(tag: str, values: list[Value]) -> float | Component:
    """Over the mission time it is a row of the table; at a set time, that row's probability then."""
    numbers, time = _numbers(tag, values[:-1]), values[-1]
    amount = time.speed if isinstance(time, MissionTime) else _numbers(tag, [time])[0]
    if (least := min(*numbers, amount)) < 0:
        raise InputError("<{tag}> has the argument {value:g}; none may be negative", tag=tag, value=least)
    if isinstance(time, MissionTime) and amount:
        return _unit(tag, numbers, amount)
    from sdfxl.engines.boolean.rows import RowCurves

    return float(RowCurves([_unit(tag, numbers, 1.0)]).at(np.array([amount]))[1][0, 0])


def _unit(tag: str, numbers: list[float], speed: float) -> Component:
    if tag == "Weibull":
        scale, shape, start = numbers
        return Component("", Weibull(scale / speed, shape, start / speed))
    if tag == "GLM":
        at_start, rate, repair_rate = numbers
        if at_start > 1:
            raise InputError(
                "the first argument of <GLM> is a probability, not {p:g}; correct it", p=at_start
            )
        repair = Exponential(repair_rate * speed) if repair_rate else None
        return Component("", Exponential(rate * speed), repair, at_start, 1 - at_start)
    unit = Component("", Exponential(numbers[0] * speed))
    if tag == "exponential" or numbers[1:-2] == [0]:  # a repair that never ends makes tests useless
        return unit
    *repair_rates, period, first = numbers[1:]
    if not period:
        raise InputError("the time between tests is 0; give a longer one")
    repair = Exponential(repair_rates[0] * speed) if repair_rates else None
    return replace(unit, repair=repair, test_every=period / speed, first_test=first / speed)
