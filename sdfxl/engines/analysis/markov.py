"""The exact method: Markov chains for the units that depend on each other, joined by the decision diagram."""

from __future__ import annotations

from sdfxl.engines.analysis.measures import LONG_RUN, Estimates, Measure, both_sides, exactly, steady_state
from sdfxl.engines.analysis.method import Method
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, features


class Markov(Method):
    name = Message("Markov")
    honours = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.STANDBY, features.DORMANT_FAILURE, features.START_FAILURE, features.SWITCH_TIME),
        *(features.SPARES, features.CREW, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.DEGRADATION, features.COMMON_CAUSE),
    )

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.exact import measures

        match measure:
            case Measure.AVAILABILITY:
                return both_sides(measure, measures.availability(system, times))
            case Measure.LONG_RUN_AVAILABILITY:
                return both_sides(measure, measures.availability(system, LONG_RUN))
            case Measure.MEAN_AVAILABILITY:
                return both_sides(measure, measures.mean_availability(system, times))
            case Measure.RELIABILITY:
                return both_sides(measure, measures.reliability(system, times))
            case Measure.MTTF:
                return exactly({measure: measures.mttf(system)})
            case Measure.FREQUENCY | Measure.MUT | Measure.MDT:
                return steady_state(measures.summary(system))
        raise self._lacks(measure)


MARKOV = Markov()
