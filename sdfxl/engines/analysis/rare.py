"""Rare-event simulation: any law, at any size of probability. What it cannot force is refused."""

from __future__ import annotations

import math
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING

from sdfxl.engines.analysis.measures import Estimate, Estimates, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Fixed, Floats
from sdfxl.messages import Message
from sdfxl.model import System, features

if TYPE_CHECKING:
    from sdfxl.engines.rare.estimation import RareResult

RARE_MEASURES = (Measure.UNRELIABILITY, Measure.MEAN_UNAVAILABILITY)
_OTHER_WAYS = Message("use MC_SUMMARY, or the SYSTEM_ functions")


@dataclass(frozen=True, eq=False)
class RareSimulation(Method):
    precision: float = 0.05
    seed: int = 0
    share_of_work: float = 1.0
    """Of what it may spend before it gives up the precision."""

    name = Message("Rare-event simulation")
    is_sampled = True
    honours = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.STANDBY, features.DORMANT_FAILURE, features.START_FAILURE, features.SWITCH_TIME),
        *(features.SPARES, features.CREW, features.REPLACEMENT, features.PERIODIC_TEST),
        *(features.DEGRADATION, features.COMMON_CAUSE, features.CCF_MODEL, *features.FAILURE_MODES),
    )
    refuses = MappingProxyType({features.TEST_DURATION: _OTHER_WAYS, features.TEST_FAILURE: _OTHER_WAYS})

    def accept(self, system: System) -> System:
        """With NOT, XOR or a fixed life, the rare event can be that something does not happen."""
        negation = Message("NOT or XOR")
        causes = [] if system.logic.is_monotone else [(negation, "logic")]
        for row in system.components:
            if row.off_when is not None and not row.off_when.is_monotone:
                causes.append((negation, row.place("Off when")))
            if isinstance(row.life, Fixed):
                causes.append((Message("a FIXED life"), row.place("Law")))
        for cause, place in causes:
            raise InputError(
                "rare failures cannot be forced with {what}; {advice}",
                place,
                what=cause,
                advice=_OTHER_WAYS,
            )
        return super().accept(system)

    def result(self, system: System, t: float) -> RareResult:
        from sdfxl.engines.rare.estimation import MAX_WORK, simulate_rare

        return simulate_rare(self.accept(system), t, self.precision, self.seed, self.share_of_work * MAX_WORK)

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        """At the last of the times only, and only with intervals of its own."""
        if measure.complement not in RARE_MEASURES:
            raise self._lacks(measure)
        result = self.result(system, float(times[-1]))
        if result.half_width == math.inf:
            raise LimitError("too few failures were seen")
        return _estimates_of(result)


def _estimates_of(result: RareResult) -> Estimates:
    estimates = {}
    for index, measure in enumerate(RARE_MEASURES):
        value, low, high = estimates[measure] = Estimate(
            *(each[index : index + 1] for each in result.estimate)
        )
        estimates[measure.complement] = Estimate(1 - value, 1 - high, 1 - low)
    return estimates


RARE = RareSimulation()
