"""The exact method: Markov chains for the units that depend on each other, joined by the decision diagram."""

import math
from typing import ClassVar

import numpy as np

from sdfxl.engines.analysis.measures import (
    COMPLEMENTS,
    LONG_RUN,
    Estimate,
    Estimates,
    Measure,
    both_sides,
    exactly,
    steady_state,
)
from sdfxl.engines.analysis.method import Method
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, features


class Markov(Method):
    name = Message("Markov")
    honours: ClassVar[tuple[features.Feature, ...]] = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.STANDBY, features.DORMANT_FAILURE, features.START_FAILURE, features.SWITCH_TIME),
        *(features.SPARES, features.CREW, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.DEGRADATION, features.COMMON_CAUSE, features.CCF_MODEL, *features.SAFETY),
    )

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.exact import measures

        match measure:
            case Measure.AVAILABILITY | Measure.LONG_RUN_AVAILABILITY:
                found = measures.availability(system, times if measure is Measure.AVAILABILITY else LONG_RUN)
            case Measure.MEAN_AVAILABILITY:
                found = measures.mean_availability(system, times)
            case Measure.RELIABILITY:
                found = measures.reliability(system, times)
            case Measure.MTTF:
                value, error = measures.mttf(system)
                return _with_errors(exactly({measure: value}), error)
            case Measure.FREQUENCY | Measure.MUT | Measure.MDT:
                value, error = measures.summary(system)
                return _with_errors(steady_state(value.tolist()), error)
            case _:
                raise self._lacks(measure)
        return _with_errors(both_sides(measure, found.value), found.error)


def _with_errors(estimates: Estimates, errors: Floats) -> Estimates:
    """One line of errors for each measure, in order."""
    bounded = {}
    for (measure, (value, *_)), error in zip(estimates.items(), errors, strict=True):
        most = 1.0 if measure.good_side in COMPLEMENTS else math.inf
        bounded[measure] = Estimate(value, np.maximum(value - error, 0.0), np.minimum(value + error, most))
    return bounded


MARKOV = Markov()
