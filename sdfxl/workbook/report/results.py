"""What an analysis found, as plain data. `--json` prints it; the summary and the workbook present it."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from sdfxl import __version__
from sdfxl.engines.analysis.comparison import ENOUGH_FAILED_RUNS, Disagreement
from sdfxl.engines.analysis.measures import COMPLEMENTS, Estimate, Measure
from sdfxl.engines.analysis.method import Figure, Method
from sdfxl.engines.analysis.rare import RARE, RARE_MEASURES
from sdfxl.messages import Message

if TYPE_CHECKING:
    from sdfxl.engines.boolean.cut_sets import MinimalSet
    from sdfxl.engines.simulation.downtime import DowntimeShare
    from sdfxl.engines.simulation.results import Details
    from sdfxl.laws import Floats
    from sdfxl.model import System
    from sdfxl.model.chain import Chain
    from sdfxl.tables.cells import Range
    from sdfxl.tables.system import Parsed
    from sdfxl.workbook.pictures import Lane
    from sdfxl.workbook.report.chapters import Chapter

MAIN_MEASURES = (Measure.MEAN_AVAILABILITY, Measure.LONG_RUN_AVAILABILITY, Measure.RELIABILITY, Measure.MTTF)
UNUSED_OPTION = Message("has no effect, because this model is not a component table")
_READS_AS_ONE = 1e-10
_ABOUT_FUNCTIONS = re.compile(r"\s?; [^;]*\b(MC|SYSTEM|RBD|FT|MARKOV|SDFXL)_[^;]*?(?=\s?;|$)")


class Kind(StrEnum):
    ARCHITECTURE = "Architecture"
    FAULT_TREE = "Fault tree"
    CHAIN = "Markov chain"
    LIFE_DATA = "Life data"


class Curve(NamedTuple):
    """One value for each of `Results.times`."""

    measure: Measure
    method: Method
    values: list[float]
    low: list[float] | None = None
    high: list[float] | None = None


class Remark(NamedTuple):
    place: str
    message: str


class Omission(NamedTuple):
    """Parts of the report that could not be had, and why."""

    parts: list[str]
    method: Method | None
    place: str
    reason: str


class Safety(NamedTuple):
    pfd_avg: Figure
    sil: int
    """0 for none. From a simulation, that of the interval's upper end."""
    covers_tests: bool
    """False when the mission is shorter than some row's test interval, which flatters both."""


class Target(NamedTuple):
    typed: str
    kind: str | None = None
    """The word that it was read as; None if it could not be read."""
    measure: Measure | None = None
    limit: float = 0.0
    at_least: bool = True
    figure: Figure | None = None
    met: bool | None = None
    """None if it is undecided or not assessed."""
    note: str = ""


class Causes(NamedTuple):
    """Shares of the system's downtime, over `runs` simulated histories that last until `end`."""

    end: float
    runs: int
    shares: list[DowntimeShare]


class CutSets(NamedTuple):
    total: float
    most_probable: list[MinimalSet]


class Importance(NamedTuple):
    name: str
    label: str
    birnbaum: float
    criticality: float
    fussell_vesely: float
    fussell_vesely_high: float
    """Above `fussell_vesely` when only bounds are known."""
    raw: float
    rrw: float


class State(NamedTuple):
    name: str
    weight: float | None
    long_run: float | None
    at_mission_time: float | None


class MarkovModel(NamedTuple):
    part: list[str]
    """The rows that it models, if it is not the chain of the whole system."""
    state_count: int
    transition_count: int
    states: list[State]
    """All of them in order, or of a large chain the most probable."""
    transitions: list[tuple[str, str, float]]
    """Between those states."""


class Event(NamedTuple):
    time: float
    name: str
    event: str
    system_up: bool


class History(NamedTuple):
    number: int
    end: float
    events: list[Event]


class Fit(NamedTuple):
    family: str
    law: str
    log_likelihood: float
    aicc: float
    estimates: dict[str, Estimate[Any]]
    failed_fractions: list[float]
    """At each of `Results.times`."""


class Lives(NamedTuple):
    units: int
    failures: int
    fits: list[Fit]
    """The best first."""
    observed_times: list[float]
    observed_fractions: list[float]
    band: list[list[float]]
    """The 95 % bounds of the best law's `failed_fractions`."""
    columns: dict[str, str]
    """The user's header of each column that was read."""


@dataclass
class Sources:
    """What the workbook copies or draws, and JSON leaves out."""

    path: str = ""
    inputs: dict[str, Range] = field(default_factory=dict)
    system: System | None = None
    parsed: Parsed | None = None
    chain: Chain | None = None
    weights: Floats | None = None
    long_run: Floats | None = None
    lanes: list[Lane] = field(default_factory=list)


@dataclass
class Results:
    file: str
    model: str
    kind: Kind
    language: str
    other_models: list[str]
    version: str = __version__
    sha256: str = ""
    title_block: dict[str, str] = field(default_factory=dict)
    unit: str | None = None
    mission_time: float | None = None
    runs: int | None = None
    seed: int | None = None
    mttf_runs: int | None = None
    failed_runs: int | None = None
    """The simulated histories in which the system failed."""
    answer: list[Figure] = field(default_factory=list)
    """The main measures, each by the best method that gave it."""
    unanswered: list[Measure] = field(default_factory=list)
    """Main measures that no method gave without assuming away part of the table."""
    targets: list[Target] = field(default_factory=list)
    safety: Safety | None = None
    figures: list[Figure] = field(default_factory=list)
    disagreements: list[Disagreement] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    omitted: list[Omission] = field(default_factory=list)
    set_aside: list[Remark] = field(default_factory=list)
    downtime: Causes | None = None
    ranked_at: float | None = None
    """The time of `cut_sets`, `importance` and `blocks`."""
    cut_sets: CutSets | None = None
    importance: list[Importance] = field(default_factory=list)
    blocks: dict[str, float] = field(default_factory=dict)
    """The probability that each named block, gate and row is down."""
    details: Details | None = None
    markov: MarkovModel | None = None
    lives: Lives | None = None
    times: list[float] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    history: History | None = None
    chapters: list[Chapter] = field(default_factory=list)
    sources: Sources = field(default_factory=Sources)

    @property
    def horizon(self) -> float:
        """The mission time, or infinity for the steady state."""
        return math.inf if self.mission_time is None else self.mission_time

    @property
    def depends_on_time(self) -> bool:
        """False when every row that counts has a fixed probability."""
        system = self.sources.system
        return system is None or any(row.life for row in system.used_rows)

    @property
    def is_roughly_simulated(self) -> bool:
        """So few histories failed that the estimates say little, and agreeing with them proves little."""
        return self.failed_runs is not None and self.failed_runs < ENOUGH_FAILED_RUNS

    @property
    def rare(self) -> list[Figure]:
        return [figure for measure in RARE_MEASURES if (figure := self.figure(measure, RARE))]

    @property
    def opens_with_a_chapter(self) -> bool:
        return any(chapter.opens for chapter in self.chapters)

    def warn(self, place: str, message: str) -> None:
        self.warnings.append(Remark(place, message))

    def chapter_data(self, key: str) -> Any:
        return next((chapter.data for chapter in self.chapters if chapter.key == key), {})

    def figure(self, measure: Measure, method: Method) -> Figure | None:
        return next((each for each in self.figures if (each.measure, each.method) == (measure, method)), None)

    def best(self, measure: Measure) -> Figure | None:
        """Exact if possible, else simulated, with forced failures first, else under assumptions."""
        found = [figure for figure in self.figures if figure.measure is measure]
        return min(
            found,
            key=lambda each: (bool(each.assumptions), each.method.is_sampled, each.method != RARE),
            default=None,
        )

    def headline(self, measure: Measure) -> Figure | None:
        """The best figure or, for a probability that would read as 1 and is not, that of its complement."""
        other = self.best(measure.complement) if measure in COMPLEMENTS else None
        return other if other and 0 < other.value < _READS_AS_ONE else self.best(measure)


def without_functions(reason: str) -> str:
    """Advice about worksheet functions has no place in a report."""
    return _ABOUT_FUNCTIONS.sub("", reason)


def as_json_text(results: Results) -> str:
    """ASCII only, so that no console can damage it. JSON has no infinity, so that is the text "Infinity"."""
    members = {each.name: getattr(results, each.name) for each in fields(results) if each.name != "sources"}
    members |= {chapter.key: chapter.data for chapter in members.pop("chapters")}
    members |= {"rare": results.rare} if results.rare else {}
    return json.dumps(_plain(members), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, Method):
        return value.name
    if isinstance(value, Omission):
        value = value._replace(reason=without_functions(value.reason))
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {name: _plain(member) for name, member in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
