"""What was found in a file, as ranges that the worksheet functions take."""

from dataclasses import dataclass, field

from sdfxl.tables.cells import Range
from sdfxl.tables.components.captions import Caption
from sdfxl.tables.findings import Finding
from sdfxl.tables.study.settings import Settings


@dataclass(frozen=True)
class FoundSystem:
    title: str
    """The name of the sheet that holds it; no two found things of a kind share a title."""
    components: Range
    logic: Range
    """One blank cell when the file gives no logic."""
    fault_tree: bool
    settings: Settings = field(default_factory=Settings)
    notes: tuple[Finding, ...] = ()
    """How its tables were read, where the user could have meant something else."""
    phases: Range | None = None
    """A table of the phases of a mission. `logic` then holds the blocks that they may name."""
    phase_captions: tuple[Caption, ...] = ()
    has_probabilities: bool = True
    """If not, those of `components` are stand-ins, and only cut sets may be shown."""


@dataclass(frozen=True)
class FoundChain:
    title: str
    chain: Range
    up: Range | None = None
    initial: Range | None = None
    period: Range | None = None
    """As typed; `settings.time("Period", unit)` also honours a unit in its label."""
    jumps: Range | None = None
    settings: Settings = field(default_factory=Settings)


@dataclass(frozen=True)
class FoundData:
    title: str
    data: Range
    settings: Settings = field(default_factory=Settings)


@dataclass(frozen=True)
class Study:
    systems: list[FoundSystem]
    chains: list[FoundChain] = field(default_factory=list)
    life_data: list[FoundData] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    """About the file as a whole."""

    @property
    def settings(self) -> Settings:
        """Those of the first thing found."""
        return (self.systems or self.chains or self.life_data)[0].settings
