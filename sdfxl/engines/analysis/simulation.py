"""Monte Carlo simulation: every column and every law, with a 95 % interval."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from sdfxl.engines.analysis.measures import LONG_RUN, Estimate, Estimates, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, features
from sdfxl.model.flow import Demand

_SAMPLED = (Measure.MEAN_AVAILABILITY, Measure.AVAILABILITY, Measure.RELIABILITY)
_COUNTED = (Measure.FAILURES, Measure.DOWNTIME)


@dataclass(frozen=True, eq=False)
class Simulation(Method):
    runs: int = 10_000
    seed: int = 0

    name = Message("Simulation")
    is_sampled = True
    honours: ClassVar[tuple[features.Feature, ...]] = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.STANDBY, features.DORMANT_FAILURE, features.START_FAILURE, features.SWITCH_TIME),
        *(features.SPARES, features.CREW, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.DEGRADATION, features.COMMON_CAUSE, features.CCF_MODEL),
        *(*features.FAILURE_MODES, features.TEST_DURATION, features.TEST_FAILURE),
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


@dataclass(frozen=True, eq=False)
class SimulatedProduction(Simulation):
    """Means from 0 to each time, or in the long run, against a demand."""

    demand: Demand = field(kw_only=True)

    honours = (*Simulation.honours, features.CAPACITY)

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.simulation.intervals import both_sides_of
        from sdfxl.engines.simulation.production import production_losses
        from sdfxl.engines.simulation.rewards import LOSS_OF_LOAD, UNSERVED

        if measure not in (Measure.PRODUCTION_AVAILABILITY, Measure.LOSS_OF_LOAD, Measure.SHORTFALL):
            return super()._solve(system, measure, times)
        each_time = [production_losses(system, self.demand, t, self.runs, self.seed) for t in times.tolist()]
        losses = Estimate(*np.stack(each_time, axis=1))
        served, unserved = both_sides_of(losses, UNSERVED)
        return {
            Measure.PRODUCTION_AVAILABILITY: served,
            Measure.PRODUCTION_UNAVAILABILITY: unserved,
            Measure.LOSS_OF_LOAD: both_sides_of(losses, LOSS_OF_LOAD)[1],
            Measure.SHORTFALL: Estimate(*(each * self.demand.mean for each in unserved)),
        }


SIMULATION = Simulation()
