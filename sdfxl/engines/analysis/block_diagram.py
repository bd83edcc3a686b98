"""The block diagram and the fault tree: independent units, on a binary decision diagram."""

from types import MappingProxyType
from typing import ClassVar

from sdfxl.engines.analysis.measures import LONG_RUN, Estimates, Measure, both_sides, exactly, steady_state
from sdfxl.engines.analysis.method import Method
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System, expanded, features

NO_REPAIR = Message("Failed units stay failed")


class BlockDiagram(Method):
    name = Message("Block diagram")
    honours: ClassVar[tuple[features.Feature, ...]] = (
        *(features.LIFE, features.PROBABILITY, features.REPAIR, features.REDUNDANCY, features.USE),
        *(features.DORMANT_FAILURE, features.REPLACEMENT, features.PERIODIC_TEST, features.DEGRADATION),
        *(features.COMMON_CAUSE, features.CCF_MODEL, *features.SAFETY),
    )
    assumes = MappingProxyType(
        {
            features.STANDBY: Message("Standby units run all the time"),
            features.START_FAILURE: Message("No unit fails to start"),
            features.SWITCH_TIME: Message("Switching takes no time"),
            features.SPARES: Message("Spares are unlimited"),
            features.CREW: Message("Repairers are unlimited"),
        }
    )

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.boolean import blocks, lifetime

        match measure:
            case Measure.AVAILABILITY:
                return both_sides(measure, blocks.availability(system, times))
            case Measure.LONG_RUN_AVAILABILITY:
                return both_sides(measure, blocks.availability(system, LONG_RUN))
            case Measure.MEAN_AVAILABILITY:
                return both_sides(measure, blocks.mean_availability(system, times))
            case Measure.RELIABILITY:
                return both_sides(measure, lifetime.reliability(system, times))
            case Measure.MTTF:
                return exactly({measure: lifetime.mean_life(system)})
            case Measure.FREQUENCY | Measure.MUT | Measure.MDT:
                return steady_state(blocks.summary(system))
        raise self._lacks(measure)

    def assumptions(self, system: System, measure: Measure) -> tuple[Message, ...]:
        """Judged on the simplified system, so that a crew for which nobody ever waits is not listed."""
        from sdfxl.engines.exact.series_decomposition import fatal_rows
        from sdfxl.engines.exact.simplify import simplified

        typed, needed = expanded(system).components, simplified(system)
        fatal, dropped, repaired = set(fatal_rows(needed)), set(), False
        for index in needed.logic.leaves:
            before, row = typed[index], needed.components[index]
            dropped |= {feature for feature in self.assumes if feature.is_present(row)}
            if any(
                getattr(row, name) != getattr(before, name) for name in ("life", "use", "degradation_rate")
            ):
                dropped.add(features.STANDBY)  # it never wakes
            if before.stock is not None and before.is_restored and not row.is_restored:
                dropped.add(features.SPARES)  # it never gets one
            repaired |= row.is_restored and index not in fatal
        if measure.ends_at_first_failure:
            dropped -= {features.SPARES, features.CREW}
        texts = tuple(text for feature, text in self.assumes.items() if feature in dropped)
        if measure.ends_at_first_failure and any(map(features.TEST_DURATION.is_present, system.components)):
            texts += (Message("Bypasses are no failures"),)
        return (*texts, NO_REPAIR) if repaired and measure.ends_at_first_failure else texts


class FaultTree(BlockDiagram):
    """The dual of the block diagram: one decision diagram answers for both."""

    name = Message("Fault tree")


BLOCK_DIAGRAM, FAULT_TREE = BlockDiagram(), FaultTree()
