"""The exact engine's measures of systems that are solved whole."""

from sdfxl.engines.boolean.blocks import Summary
from sdfxl.engines.exact import measures


def whole(answer):
    assert (answer.error <= 1e-12 * answer.value).all()
    return answer.value


def availability(system, times):
    return whole(measures.availability(system, times))


def mean_availability(system, times):
    return whole(measures.mean_availability(system, times))


def reliability(system, times):
    return whole(measures.reliability(system, times))


def mttf(system):
    return float(whole(measures.mttf(system))[0])


def summary(system):
    return Summary(*whole(measures.summary(system)))
