"""What uncertain rates and probabilities do to a measure of a block diagram or a fault tree."""

from typing import Any

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.uncertainty import UNCERTAINTY, Uncertainty
from sdfxl.functions.arguments import fault_tree_of, single, system_of
from sdfxl.functions.decisions import bands_of, objective_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS_FAULT_TREE, PUMPS_LOGIC
from sdfxl.functions.simulation import simulation_of
from sdfxl.messages import Message
from sdfxl.model import System

CATEGORY = "Uncertainty"
_PUMPS = [
    ["Name", "Rate", "MTTR", "Error factor", "Data group"],
    ["PumpA", 2.5e-4, 48, 3, "Pumps"],
    ["PumpB", 2.5e-4, 48, 3, "Pumps"],
    ["Valve", 2e-5, 8, 5, None],
]
_HELP = {
    "measure": "unavailability (if blank), mean unavailability, unreliability, mttf, "
    "or any measure of SYSTEM_SWEEP.",
    "t": "The time of the measure, in the unit of the table. Blank: the long run.",
    "runs": "Number of sets of values to draw. Blank: 10,000.",
}


def _question(system: System, measure: Any, t: Any) -> tuple[Uncertainty, Measure, float]:
    is_blank = single(measure, "measure") in (None, 0)
    asked = objective_of("unavailability" if is_blank else measure, t, None, system.unit)
    method = asked.method if "PFH" in asked.name else UNCERTAINTY.method
    return Uncertainty(method, bands_of(asked)), asked.measure, asked.t


def _spread_table(system: System, measure: Any, t: Any, runs: Any, seed: Any) -> Result:
    sampling = simulation_of(runs, seed)
    method, known, time = _question(system, measure, t)
    spread = method.spread(system, known, time, sampling.runs, sampling.seed)
    remark: list[str] = ["", ""]
    if spread.is_unsteady:
        reason = Message("a heavy tail makes it depend on a few runs; rely on the percentiles")
        remark = [Message("Mean unsteady"), reason]
    return [
        ["Measure", "Estimate", "Low", "High"],
        ["Point", spread.point, "", ""],
        *([name, *estimate] for name, estimate in spread.estimates.items()),
        ["Runs", float(sampling.runs), *remark],
    ]


def _tornado_table(system: System, measure: Any, t: Any) -> Result:
    method, known, time = _question(system, measure, t)
    return [["Name", "At P5", "At P95", "Swing"], *map(list, method.tornado(system, known, time))]


@worksheet_function(CATEGORY, example=(_PUMPS, PUMPS_LOGIC), help=_HELP)
def RBD_UNCERTAINTY(
    components: Any, logic: Any = None, measure: Any = None, t: Any = None, runs: Any = None, seed: Any = None
) -> Result:
    """The mean and percentiles of a measure, when rates and probabilities follow Error factor or Uncertainty.

    The result is a table `Measure, Estimate, Low, High`: `Point` (the cells as they stand), `Mean`, `P5`,
    `Median`, `P95` and `Runs`. Each run draws one value a row, and solves the block diagram exactly. `Low`
    and `High` are the 95 % interval of the sampling error, not the measure's range, `P5` to `P95`.
    When a heavy tail makes the mean depend on a few runs, the `Runs` row says "Mean unsteady".
    """
    return _spread_table(system_of(components, logic), measure, t, runs, seed)


@worksheet_function(CATEGORY, example=(_PUMPS, PUMPS_FAULT_TREE), help=_HELP)
def FT_UNCERTAINTY(
    events: Any, gates: Any = None, measure: Any = None, t: Any = None, runs: Any = None, seed: Any = None
) -> Result:
    """The mean and percentiles of the top event's probability, under uncertain rates and probabilities.

    This is the twin of `RBD_UNCERTAINTY`. The probability of the top event is the measure `unavailability`.
    """
    return _spread_table(fault_tree_of(events, gates), measure, t, runs, seed)


@worksheet_function(CATEGORY, example=(_PUMPS, PUMPS_LOGIC), help=_HELP)
def RBD_TORNADO(components: Any, logic: Any = None, measure: Any = None, t: Any = None) -> Result:
    """The measure with each uncertain row or group at its 5th and 95th percentiles, and the rest as typed.

    The result is a table `Name, At P5, At P95, Swing`, widest first: its top rows are the data that are most
    worth improving.
    """
    return _tornado_table(system_of(components, logic), measure, t)


@worksheet_function(CATEGORY, example=(_PUMPS, PUMPS_FAULT_TREE), help=_HELP)
def FT_TORNADO(events: Any, gates: Any = None, measure: Any = None, t: Any = None) -> Result:
    """The top event's probability with each uncertain event or group at its 5th and 95th percentiles.

    This is the twin of `RBD_TORNADO`.
    """
    return _tornado_table(fault_tree_of(events, gates), measure, t)
