"""Monte Carlo simulation: every column and every law, with a 95 % interval."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sdfxl.engines.analysis.measures import LONG_RUN, Estimates, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, features

_SAMPLED = (Measure.MEAN_AVAILABILITY, Measure.AVAILABILITY, Measure.RELIABILITY)
_COUNTED = (Measure.FAILURES, Measure.DOWNTIME)


@dataclass(frozen=True, eq=False)
class Simulation(Method):
    runs: int = 10_000
    seed: int = 0

    name = Message("Simulation")
    is_sampled = True
    honours = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.STANDBY, features.DORMANT_FAILURE, features.START_FAILURE, features.SWITCH_TIME),
        *(features.SPARES, features.CREW, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.DEGRADATION, features.COMMON_CAUSE),
    )

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.simulation.long_run import long_run_availability
        from sdfxl.engines.simulation.measures import mean_time_to_failure, simulate

        if measure is Measure.MTTF:
            return {measure: mean_time_to_failure(system, self.runs, self.seed)}
        if measure is Measure.LONG_RUN_AVAILABILITY:
            return dict(
                zip((measure, measure.complement), long_run_availability(system, self.seed), strict=True)
            )
        if times[-1] == math.inf:
            raise InputError("a simulation has no long run; give a time")
        if measure not in (*_SAMPLED, *_COUNTED):
            raise self._lacks(measure)
        sample = simulate(system, times, self.runs, self.seed, details=False)
        measures = (*_SAMPLED, *(each.complement for each in _SAMPLED), *_COUNTED)
        return {each: getattr(sample, each.name.lower()) for each in measures}

    def value(self, system: System, measure: Measure, times: Floats = LONG_RUN) -> Floats:
        """The same number, without the cost of its interval, or of histories past their first failure."""
        from sdfxl.engines.simulation.measures import reliability, simulate

        if measure not in _SAMPLED:
            return super().value(system, measure, times)
        if measure is Measure.RELIABILITY:
            return reliability(self.accept(system), times, self.runs, self.seed)
        sample = simulate(self.accept(system), times, self.runs, self.seed, details=False)
        return (
            sample.histories_up if measure is Measure.AVAILABILITY else sample.uptime_fractions
        ) / self.runs


SIMULATION = Simulation()
