"""The WEIBULL_ and LAW_ functions, and KOFN_R."""

import math
from typing import Any

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.functions.arguments import (
    Values,
    law_of,
    number_of,
    optional_whole,
    probabilities_of,
    single,
    text_of,
    times_of,
    whole_of,
)
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.laws import Exponential, Law, Weibull
from sdfxl.laws.base import number_text
from sdfxl.tables.cells import as_range, is_blank
from sdfxl.tables.law_text import law_from_parameters, parse_law, read_family
from sdfxl.tables.units import common_unit

CATEGORY = "Laws"
_SHEET_ROWS = 1_048_576
_WEAR_OUT = "WEIBULL(scale=1000; shape=2)"
_WEIBULL_HELP = {
    "rate": "One over the scale, in R(t) = exp(-(rate*t)^shape).",
    "shape": "The shape, above 0.",
}
_AGE_HELP = {"age": "The age at which the unit is known to work, or a range of ages. Blank: new."}
_TIME_HELP = {"t": "A time or a range of times, in the unit of the law."}


def _weibull(rate: Any, shape: Any) -> Law:
    rate, shape = number_of(rate, "rate"), number_of(shape, "shape", strict=True)
    with located("rate"):
        return Weibull(1 / rate, shape) if rate else Exponential(0.0)


@worksheet_function(CATEGORY, example=(5e-5, 2), help=_WEIBULL_HELP)
def WEIBULL_MTBF(rate: Any, shape: Any) -> Result:
    """Mean life of a Weibull law: Gamma(1 + 1/shape) / rate."""
    return _weibull(rate, shape).mean


@worksheet_function(CATEGORY, example=(10000, 5e-5, 2), help=_WEIBULL_HELP | _TIME_HELP)
def WEIBULL_R(t: Any, rate: Any, shape: Any) -> Result:
    """Reliability under a Weibull law: exp(-(rate*t)^shape)."""
    times = times_of(t, long_run=True)
    return times.shaped(_weibull(rate, shape).sf(times.flat))


@worksheet_function(
    CATEGORY,
    example=("WEIBULL", "scale", 1000, "shape", 1.5),
    help={
        "family": "EXP, WEIBULL, NORMAL, LOGNORMAL, GAMMA, UNIFORM or FIXED.",
        **{f"name{n}": "The name of a parameter, such as scale, shape, rate or mean." for n in (1, 2, 3)},
        **{f"value{n}": "The value of that parameter." for n in (1, 2, 3)},
    },
)
def LAW(
    family: Any,
    name1: Any,
    value1: Any,
    name2: Any = None,
    value2: Any = None,
    name3: Any = None,
    value3: Any = None,
) -> Result:
    """Law text made from cells, at full precision whatever the decimal mark of the spreadsheet."""
    with located("family"):
        known = read_family(text_of(family, "family"))
    pairs = enumerate([(name1, value1), (name2, value2), (name3, value3)], 1)
    given = [
        (text_of(name, f"name{n}"), single(value, f"value{n}"))
        for n, (name, value) in pairs
        if n == 1 or single(name, f"name{n}") is not None or single(value, f"value{n}") is not None
    ]
    with located("LAW"):
        typed = law_from_parameters(known, given)
        if known != "BETA":
            typed.laws(None, common_unit(typed.units))
    parts = []
    for name, (value, unit, _) in typed.parameters.items():
        suffix = f" {'/' * unit.is_rate}{unit.name}" if unit else ""
        parts.append(f"{name}={number_text(value * (unit.factor if unit else 1))}{suffix}")
    return f"{known}({'; '.join(parts)})"


def _law_and_times(law: Any, t: Any, name: str = "t") -> tuple[Law, Values]:
    """A time that names its unit is converted to the law's."""
    read, unit = law_of(law), common_unit(parse_law(text_of(law, "law")).units)
    return read, times_of(t, unit, long_run=name == "t", name=name)


def _tail(law: Any, t: Any, age: Any, *, failed: bool) -> Result:
    """Over a further t from an age. Either may be a range, or both if they have one shape."""
    if all(is_blank(cell) for row in as_range(age, "age") for cell in row):
        life, times = _law_and_times(law, t)
        return times.shaped((life.cdf if failed else life.sf)(times.flat))
    (life, times), (_, ages) = _law_and_times(law, t), _law_and_times(law, age, "age")
    if None not in (times.filled, ages.filled) and times.filled != ages.filled:
        raise InputError("has not the shape of t; give one age, or one for each time", "age")
    logs = life.log_sf_after(*np.broadcast_arrays(times.flat, ages.flat))
    for late in np.broadcast_to(ages.flat, logs.shape)[np.isnan(logs)][:1]:
        raise InputError("no unit lasts until {age:g} under this law; give an earlier age", "age", age=late)
    return (times if ages.filled is None else ages).shaped(0.0 - np.expm1(logs) if failed else np.exp(logs))


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 500), help=_TIME_HELP | _AGE_HELP)
def LAW_R(law: Any, t: Any, age: Any = None) -> Result:
    """Probability of lasting beyond t, or for a further t from an age."""
    return _tail(law, t, age, failed=False)


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 500), help=_TIME_HELP | _AGE_HELP)
def LAW_F(law: Any, t: Any, age: Any = None) -> Result:
    """Probability of having failed by t, or within a further t from an age; exact even when it is tiny."""
    return _tail(law, t, age, failed=True)


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 500), help=_TIME_HELP)
def LAW_PDF(law: Any, t: Any) -> Result:
    """Probability density at t.

    For `FIXED` it is 0, and infinite at the fixed time.
    """
    life, times = _law_and_times(law, t)
    return times.shaped(life.pdf(times.flat))


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 500), help=_TIME_HELP)
def LAW_HAZARD(law: Any, t: Any) -> Result:
    """Failure rate at t of a unit that has lasted until then.

    It is infinite from the longest possible life of `UNIFORM` and `FIXED` onwards.
    """
    life, times = _law_and_times(law, t)
    return times.shaped(life.hazard(times.flat))


@worksheet_function(CATEGORY, example=(_WEAR_OUT,))
def LAW_MEAN(law: Any) -> Result:
    """Mean of a law."""
    return float(law_of(law).mean)


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 0.1))
def LAW_QUANTILE(law: Any, p: Any) -> Result:
    """The time by which a fraction p has failed; 0.1 gives the B10 life.

    :param p: A probability of having failed, or a range of them.
    """
    probabilities = probabilities_of(p, "p")
    return probabilities.shaped(law_of(law).quantile(probabilities.flat))


@worksheet_function(CATEGORY, example=(_WEAR_OUT, 3, 1))
def LAW_SAMPLE(law: Any, n: Any, seed: Any = None) -> Result:
    """A column of n random values from a law. It changes only with the seed.

    :param n: How many values to draw.
    """
    count = whole_of(n, "n", 1, _SHEET_ROWS)
    start = optional_whole(seed, "seed", 0, 2**63)
    # Raw bits, because only they are promised to stay the same in later versions of numpy.
    uniform = ((np.random.PCG64(start).random_raw(count) >> np.uint64(12)) + 0.5) * 2.0**-52
    return law_of(law).quantile(uniform).reshape(-1, 1).tolist()


@worksheet_function(CATEGORY, example=(2, 3, 0.9))
def KOFN_R(k: Any, n: Any, r: Any) -> Result:
    """Probability that at least k of n identical, independent units work.

    :param k: How many units must work.
    :param n: How many units there are.
    :param r: The probability that one unit works, or a range of them.
    """
    from scipy.special import betainc

    needed, count = whole_of(k, "k"), whole_of(n, "n", 1, math.ldexp(1, 53))
    if needed > count:
        raise InputError(
            "is {needed}, but there are only {count} units; the order is KOFN_R(k, n, r)",
            "k",
            needed=needed,
            count=count,
        )
    works = probabilities_of(r, "r")
    at_least = betainc(needed, count - needed + 1, works.flat) if needed else np.ones_like(works.flat)
    return works.shaped(at_least)
