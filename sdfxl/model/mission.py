"""A phased mission: one set of rows, whose logic and stress change from phase to phase."""

from dataclasses import dataclass, field, replace
from itertools import accumulate

from sdfxl.laws import Exponential
from sdfxl.model.component import Component
from sdfxl.model.expansion import expanded
from sdfxl.model.memo import Memoized, remembered
from sdfxl.model.system import System


@dataclass(frozen=True)
class Phase:
    name: str
    duration: float
    stresses: tuple[float, ...]
    """For each row, how many times as fast its life, degradation and dormant rate run."""
    place: str = field(default="", compare=False)


@dataclass(frozen=True, eq=False)
class Mission(Memoized):
    """The logic of `system` has one named block for each phase, and its top is the AND of them all."""

    system: System
    phases: tuple[Phase, ...]

    @property
    def nodes(self) -> list[int]:
        """For each phase, the node of the logic that must stay true."""
        return [self.system.logic.blocks[phase.name] for phase in self.phases]

    @property
    def ends(self) -> list[float]:
        return list(accumulate(phase.duration for phase in self.phases))

    def system_in(self, phase: Phase) -> System:
        """The rows as they would be if that phase's stress never changed."""
        return replace(self.system, components=tuple(map(_stressed, self.system.components, phase.stresses)))


def _stressed(row: Component, stress: float) -> Component:
    return replace(
        row,
        life=row.life and (row.life.scaled(1 / stress) if stress else Exponential(0.0)),
        dormant_rate=row.dormant_rate * stress,
        degradation_rate=row.degradation_rate and row.degradation_rate * stress,
    )


@remembered
def written_out(mission: Mission) -> Mission:
    """The same mission over ordinary rows. An added block has the stress of the row that it comes from."""
    system = expanded(mission.system)
    typed = {row.source and row.source.row: index for index, row in enumerate(mission.system.components)}
    added = [
        typed[row.source and row.source.row] for row in system.components[len(mission.system.components) :]
    ]
    phases = (
        replace(phase, stresses=(*phase.stresses, *(phase.stresses[row] for row in added)))
        for phase in mission.phases
    )
    return Mission(system, tuple(phases))
