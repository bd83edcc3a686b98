"""The small calculations of tests and field returns: rate bounds, demonstration, Weibayes and growth."""

import math
from bisect import bisect_left
from typing import Any

import numpy as np

from sdfxl.errors import InputError, LimitError, located
from sdfxl.functions.arguments import number_of, optional_whole, single, time_of, whole_of
from sdfxl.functions.fitting import CATEGORY, SEALS, life_data_of
from sdfxl.functions.registry import Result, worksheet_function

_MOST_UNITS = 10**15
_HELP = {
    "failures": "The number of failures seen.",
    "time": "The running time of all the units together.",
    "confidence": "One-sided, between 0 and 1, such as 0.9.",
    "shape": "The Weibull shape, known from other data.",
}


def _confidence(confidence: Any) -> float:
    return number_of(confidence, "confidence", high=1, strict=True)


def _failures_and_time(failures: Any, time: Any) -> tuple[int, float]:
    count = whole_of(failures, "failures", 0, _MOST_UNITS)
    return count, number_of(time_of(time, name="time"), "time", strict=True)


def _most_expected(failures: float, confidence: float) -> float:
    """The upper bound of a Poisson mean: half of χ²(confidence; 2·failures + 2)."""
    from scipy.special import gammaincinv

    return float(gammaincinv(failures + 1, confidence))


def _exp(log: float) -> float:
    if abs(log) > 700:
        raise LimitError("the result is beyond the range of numbers; check the data and their unit")
    return math.exp(log)


@worksheet_function(CATEGORY, example=(2, 800, 0.95), help=_HELP)
def RATE_UPPER(failures: Any, time: Any, confidence: Any) -> Result:
    """Upper bound of a constant failure rate, from few or no failures over a set time.

    It is χ²(confidence; 2·failures + 2) / (2·time). To show an MTBF, test for MTBF ×
    `RATE_UPPER(failures, 1, confidence)`.
    """
    count, total = _failures_and_time(failures, time)
    return _most_expected(count, _confidence(confidence)) / total


@worksheet_function(CATEGORY, example=(2, 800, 0.95), help=_HELP)
def RATE_LOWER(failures: Any, time: Any, confidence: Any) -> Result:
    """Lower bound of a constant failure rate, from the failures over a set time.

    It is χ²(1 - confidence; 2·failures) / (2·time), or 0 with no failure.
    """
    from scipy.special import gammainccinv

    (count, total), level = _failures_and_time(failures, time), _confidence(confidence)
    return float(gammainccinv(count, level)) / total if count else 0.0


@worksheet_function(CATEGORY, example=(0.8, 0.9), help=_HELP)
def DEMO_UNITS(
    reliability: Any, confidence: Any, failures: Any = None, lives: Any = None, shape: Any = None
) -> Result:
    """The fewest units to test, to show a reliability with a confidence.

    It is the least n for which more than `failures` fail with the probability `confidence`, if each unit
    survives the test with the probability reliability^(lives^shape).

    :param reliability: The reliability to be shown over the required life, between 0 and 1.
    :param failures: How many failures the test allows. Blank: 0.
    :param lives: The test time of each unit over the required life. Blank: 1; any other value needs shape.
    """
    from scipy.special import betaincc

    target, level = number_of(reliability, "reliability", high=1, strict=True), _confidence(confidence)
    allowed = optional_whole(failures, "failures", 0, 10**9)
    length = 1.0 if single(lives, "lives") is None else number_of(lives, "lives", strict=True)
    if length != 1 and single(shape, "shape") is None:
        raise InputError("is blank, but lives is not 1; give the Weibull shape (1: a constant rate)", "shape")
    power = 1.0 if single(shape, "shape") is None else number_of(shape, "shape", strict=True)
    fails = -math.expm1(math.exp(min(power * math.log(length), 700)) * math.log(target))
    risk = (1 - level) * (1 + 1e-12) + 2e-16  # so that rounding does not spoil an exact tie

    def is_enough(others: int) -> bool:
        return bool(betaincc(allowed + 1, others, fails) <= risk)

    if not is_enough(_MOST_UNITS):
        raise LimitError(
            "the test would take more than 1E+15 units; lower the reliability, or test for longer"
        )
    return float(allowed + bisect_left(range(_MOST_UNITS), True, 1, key=is_enough))


@worksheet_function(CATEGORY, example=(SEALS, 2), help=_HELP)
def WEIBAYES(data: Any, shape: Any, confidence: Any = None) -> Result:
    """The Weibull scale from few or no failures, when the shape is known; or its lower bound.

    The estimate is (Σ age^shape / failures)^(1/shape), over all units, and needs a failure. The bound is
    `RATE_UPPER(failures, Σ age^shape, confidence)`^(-1/shape). `Until` and `Entry` are refused.

    :param data: One column of failure times, or a table Time with Failed (0: still working) and Count.
    :param confidence: For the one-sided lower bound of the scale, such as 0.9. Blank: the estimate.
    """
    from sdfxl.laws.fitting import require_ages

    lives, power = life_data_of(data), number_of(shape, "shape", strict=True)
    level = None if single(confidence, "confidence") is None else _confidence(confidence)
    with located("data"):
        if power != 1:
            require_ages(lives)
        if lives.entry.any() or (np.isfinite(lives.until) & (lives.until > lives.time)).any():
            raise InputError(
                "WEIBAYES takes neither Until nor Entry; give exact ages from new, or use LAW_FIT"
            )
        if not (longest := lives.time.max(initial=0.0)):
            raise InputError("no unit has worked for any time; give their ages")
        if level is None and not lives.failures:
            raise InputError(
                "with no failure the scale has only a lower bound; give a confidence, such as 0.9"
            )
        failures = lives.failures if level is None else _most_expected(lives.failures, level)
        exposure = lives.count @ (lives.time / longest) ** power
        return float(longest) * _exp(math.log(exposure / failures) / power)


@worksheet_function(CATEGORY, example=([[25], [80], [190], [400], [720]], 1000))
def GROWTH_FIT(times: Any, end: Any = None) -> Result:
    """Reliability growth by the Crow-AMSAA model: its shape with 95 % bounds, lambda, and the current MTBF.

    The expected number of failures by t is Lambda·t^Shape, so a shape below 1 is growth. These are the
    estimates of maximum likelihood: Shape = n / Σ ln(end/time), and Current MTBF = end / (n·Shape).

    :param times: The cumulative running times at which one system failed, in order.
    :param end: The cumulative time at which the test stopped. Blank: at the last failure.
    """
    from scipy.special import gammaincinv

    log = life_data_of(times, name="times")
    with located("times"):
        if (log.until != log.time).any() or log.entry.any() or not log.ages_are_known:
            raise InputError("takes only the times of failures; give the end of the test in end")
        if (np.diff(log.time) < 0).any():
            raise InputError(
                "must be cumulative times, in order; sort them, or add up times between failures"
            )
        if (count := log.failures) < 2:
            raise InputError("needs at least two failures; for fewer, use RATE_UPPER")
        last = float(log.time[-1])
        given = single(end, "end") is not None and time_of(end, log.unit, name="end")
        if (stop := given or last) < last:
            raise InputError(
                "is before the last failure, at {last:g}; correct it, or leave it blank", "end", last=last
            )
        if not (total := float(log.count @ (np.log(stop) - np.log(log.time)))):
            raise InputError("are all equal, so they show no trend; give the cumulative time of each failure")
        shape = count / total
        low, high = gammaincinv(count if given else count - 1, [0.025, 0.975]) / total
        return [
            ["Item", "Value", "Low", "High"],
            ["Shape", shape, float(low), float(high)],
            ["Lambda", _exp(math.log(count) - shape * math.log(stop)), "", ""],
            ["Current MTBF", stop / (count * shape), "", ""],
        ]
