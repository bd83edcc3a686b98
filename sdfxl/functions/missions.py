"""Phased missions, and failures too rare for plain simulation."""

import math
from typing import Any

from sdfxl.engines.analysis.mission import exact_mission, simulated_mission
from sdfxl.engines.analysis.rare import RARE, RARE_MEASURES, RareSimulation
from sdfxl.functions.arguments import system_of
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS
from sdfxl.functions.simulation import mission_time, precision_of, simulation_of
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model.mission import Mission
from sdfxl.tables.cells import Rows, as_range
from sdfxl.tables.phases import read_mission

CATEGORY = "Missions and rare failures"
_PHASES = [
    ["Phase", "Duration", "Logic", "Stress"],
    ["Filling", 20, "PumpA * PumpB * Valve", 2],
    ["Holding", 700, "(PumpA + PumpB) * Valve", None],
]
_HELP = {
    "phases": "A table Phase | Duration | Logic, with one row a phase, in order. Optional: Stress, and a "
    "column of stress for any component.",
    "blocks": "A table Name | Logic, whose names the phases may use.",
}


@cached_by_content
def mission_of(components: Any, phases: Any, blocks: Any) -> Mission:
    return read_mission(
        as_range(components, "components"), as_range(phases, "phases"), as_range(blocks, "blocks")
    )


def _by_phase(mission: Mission, headers: list[str], columns: tuple[Floats, ...]) -> Rows:
    lines = zip(mission.phases, mission.ends, *(column.tolist() for column in columns), strict=True)
    return [["Phase", "End", *headers], *([phase.name, *numbers] for phase, *numbers in lines)]


@worksheet_function(CATEGORY, example=(PUMPS, _PHASES), help=_HELP)
def SYSTEM_MISSION(components: Any, phases: Any, blocks: Any = None) -> Result:
    """Exact reliability of a mission whose logic and stress change from phase to phase.

    The result is a table `Phase, End, Failure, Unreliability, Reliability`: the probability of failing in
    that phase, by its end, and of not. It takes independent unrepaired units of any law without NOT or XOR,
    and any table of constant rates. For the rest, use MC_MISSION.
    """
    mission = mission_of(components, phases, blocks)
    return _by_phase(mission, ["Failure", "Unreliability", "Reliability"], exact_mission(mission))


@worksheet_function(CATEGORY, example=(PUMPS, _PHASES, None, 2000, 1), help=_HELP)
def MC_MISSION(
    components: Any, phases: Any, blocks: Any = None, runs: Any = None, seed: Any = None
) -> Result:
    """Simulated reliability of a mission in phases, with every column and any law.

    The result is a table `Phase, End, Reliability, Low, High`, with the 95 % interval at each phase's end.
    """
    mission = mission_of(components, phases, blocks)
    reliability, _ = simulated_mission(mission, simulation_of(runs, seed))
    return _by_phase(mission, ["Reliability", "Low", "High"], reliability)


@worksheet_function(CATEGORY, example=(PUMPS, "PumpA + PumpB + Valve", 8760))
def MC_RARE(components: Any, logic: Any, t: Any, precision: Any = None, seed: Any = None) -> Result:
    """Simulated unreliability and mean unavailability of a system that almost never fails: 1e-12 and below.

    The result is a table `Measure, Estimate, Low, High` (95 %). These are the complements of MC_RELIABILITY
    and MC_MEAN_AVAIL, for any law. If the precision would take too long, the `Runs` row says "Precision not
    reached". NOT, XOR, a FIXED life, `Test duration` and `Test failure` are refused.

    :param t: The length of a history, in the unit of the table.
    :param precision: The relative half-width to reach on both measures. Blank: 0.05.
    """
    system = system_of(components, logic)
    method = RareSimulation(precision_of(precision) or RARE.precision, simulation_of(None, seed).seed)
    estimate, runs, width = method.result(system, mission_time(t, system))
    rows = [[each.value, *(float(part[at]) for part in estimate)] for at, each in enumerate(RARE_MEASURES)]
    remark: list[str] = ["", ""]
    if not width <= method.precision:
        reached = Message("±{width:.3g} %", width=100 * width)
        too_few = Message("too few failures were seen")
        remark = [Message("Precision not reached"), too_few if width == math.inf else reached]
    return [["Measure", "Estimate", "Low", "High"], *rows, ["Runs", float(runs), *remark]]
