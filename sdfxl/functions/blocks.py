"""Block-diagram functions: independent units, dormant units run, spares and crews are unlimited."""

from typing import Any

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM
from sdfxl.engines.analysis.measures import Measure
from sdfxl.functions.arguments import (
    over_time,
    probabilities_of,
    steady_state_table,
    system_of,
    time_of,
    times_of,
)
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS, PUMPS_LOGIC

_CATEGORY = "Block diagram"
_NAMED_BLOCKS = [["Name", "Logic"], ["Flow", "Pumps * Valve"], ["Pumps", "PumpA + PumpB"]]
_TESTED_VALVES = [["Name", "Rate", "Test every"], ["ValveA", 5e-6, 8760], ["ValveB", 5e-6, 8760]]


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_AVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Probability that the system is up at time t, with repairs, for independent units.

    `Off when`, passive redundancy and the limits on spares and crews are dropped; `SYSTEM_AVAIL` and
    `MC_AVAIL` keep them. At the very time of a test or replacement, the value is that just before it.
    With tests or replacements, the long run is the mean of the system's curve over their common cycle.
    """
    return over_time(BLOCK_DIAGRAM, Measure.AVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_UNAVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Probability that the system is down at time t, with repairs, for independent units.

    It is computed directly, so it keeps its digits where `1 - RBD_AVAIL` would lose them.
    """
    return over_time(BLOCK_DIAGRAM, Measure.UNAVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_MEAN_AVAIL(components: Any, logic: Any, t: Any) -> Result:
    """Mean availability over [0, t], for independent units.

    The mean over [0, 0] is the value at 0, and a blank `t` gives the long run.
    """
    return over_time(BLOCK_DIAGRAM, Measure.MEAN_AVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(_TESTED_VALVES, "ValveA + ValveB", 87600))
def RBD_MEAN_UNAVAIL(components: Any, logic: Any, t: Any) -> Result:
    """Mean unavailability over [0, t], for independent units: the PFDavg of a safety function.

    It is the mean of the system's curve. For units tested together, that is more than the same logic
    applied to each unit's own mean. A blank `t` gives the long run.
    """
    return over_time(BLOCK_DIAGRAM, Measure.MEAN_UNAVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_RELIABILITY(components: Any, logic: Any, t: Any) -> Result:
    """Probability that the system lasts until t when failed units stay failed.

    Repairs are ignored; `SYSTEM_RELIABILITY` counts those made while the system is still up. Periodic
    replacements, and the renewal of degraded units by tests, are kept. A blank `t` gives the limit.
    Logic in which a failure can bring the system back up (through NOT or XOR) is refused.
    """
    return over_time(BLOCK_DIAGRAM, Measure.RELIABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_UNRELIABILITY(components: Any, logic: Any, t: Any) -> Result:
    """Probability that the system has failed by t when failed units stay failed.

    It is computed directly, so it keeps its digits where `1 - RBD_RELIABILITY` would lose them.
    """
    return over_time(BLOCK_DIAGRAM, Measure.UNRELIABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 1000))
def RBD_HAZARD(components: Any, logic: Any, t: Any) -> Result:
    """The system's failure rate at t, given that it has lasted until then; failed units stay failed.

    It holds far in the tail too, where reliability itself rounds to 0. It is refused once the system
    has certainly failed. The certain end of a `FIXED` life is not a rate, and is left out.
    """
    from sdfxl.engines.boolean.lifetime import hazard

    system = BLOCK_DIAGRAM.accept(system_of(components, logic))
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(hazard(system, times.flat))


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC))
def RBD_MTTF(components: Any, logic: Any = None) -> Result:
    """Mean time to the system's failure when failed units stay failed: the area under RBD_RELIABILITY.

    It is infinite when the system may last for ever. `SYSTEM_MTTF` counts repairs.
    """
    return over_time(BLOCK_DIAGRAM, Measure.MTTF, system_of(components, logic))


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC, 0.9))
def RBD_LIFE(components: Any, logic: Any, reliability: Any) -> Result:
    """The first time at which RBD_RELIABILITY falls to the given value.

    It is 0 if reliability starts at or below that value, and infinite if it never gets there.

    :param reliability: A reliability from 0 to 1, or a range of them; 0.9 gives the B10 life.
    """
    from sdfxl.engines.boolean.lifetime import life

    system = BLOCK_DIAGRAM.accept(system_of(components, logic))
    targets = probabilities_of(reliability, "reliability")
    return targets.shaped(life(system, targets.flat))


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC))
def RBD_SUMMARY(components: Any, logic: Any = None) -> Result:
    """Long-run availability, unavailability, failure frequency, mean up time and mean down time.

    A down time of zero length is no failure. When the frequency is 0, as with no repair, the state
    that lasts has an infinite mean time and the other has 0.
    """
    return steady_state_table(BLOCK_DIAGRAM, system_of(components, logic))


@worksheet_function(_CATEGORY, example=(PUMPS, _NAMED_BLOCKS, 1000))
def RBD_BLOCKS(components: Any, logic: Any, t: Any = None) -> Result:
    """The availability of every named block, then of every row, at one time.

    A member of a common-cause group is shown with its common cause, which also has a line of its own.
    """
    from sdfxl.engines.boolean.blocks import block_availabilities

    system = BLOCK_DIAGRAM.accept(system_of(components, logic))
    blocks = block_availabilities(system, time_of(t, system.unit, long_run=True))
    return [["Name", "Availability"], *([name, up] for name, (up, _) in blocks.items())]
