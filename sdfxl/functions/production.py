"""Capacity and production."""

from typing import Any

import numpy as np

from sdfxl.engines.analysis.production import PRODUCTION, ExactProduction
from sdfxl.engines.analysis.simulation import SimulatedProduction
from sdfxl.engines.capacity.structure import full_capacity
from sdfxl.errors import InputError
from sdfxl.functions.arguments import system_of, time_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.simulation import mission_time, simulation_of
from sdfxl.model.flow import Demand
from sdfxl.model.system import System
from sdfxl.tables.cells import as_range
from sdfxl.tables.demand import read_demand

CATEGORY = "Capacity and production"
TRAINS = [
    ["Name", "Capacity (m3/h)", "Redundancy", "MTTF (h)", "MTTR (h)"],
    ["Pumps", 50, "active 1/3", 4000, 48],
    ["Header", 120, None, 50000, 24],
]


def demand_of(demand: Any, system: System) -> Demand | None:
    """None if it is blank."""
    return read_demand(as_range(demand, "demand"), system)


def _required_demand(demand: Any, system: System) -> Demand:
    if (given := demand_of(demand, system)) is None:
        raise InputError(
            "is blank; give a number above 0 in the unit of Capacity, or a range of loads", "demand"
        )
    return given


@worksheet_function(CATEGORY, example=(TRAINS,))
def SYSTEM_CAPACITY(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Exact probability of each capacity that the system can have at time t, from the column Capacity.

    The result is a table `Capacity, Probability, Below`, highest first; `Below` is the probability of less.
    AND passes the least of its inputs, OR and KOFN their sum, and links their maximum flow. A unit that is
    failed, switching or dormant passes nothing, and a blank `Capacity` limits nothing. Where improbable
    states are left out of a large chain, so are the capacities whose probability is not known to 0.1 %.

    :param t: One time, in the unit of the table. Blank: the long run.
    """
    system = system_of(components, logic)
    levels = ExactProduction().capacity_table(system, time_of(t, system.unit, long_run=True))
    return [["Capacity", "Probability", "Below"], *levels]


@worksheet_function(CATEGORY, example=(TRAINS, None, 100, 8760))
def SYSTEM_PRODUCTION(components: Any, logic: Any, demand: Any, t: Any = None) -> Result:
    """Exact production availability, loss of load probability and shortfall, as means from 0 to t.

    | Measure | Value |
    |---|---|
    | `Production availability` | The mean of min(capacity, demand), over the mean demand |
    | `Loss of load probability` | The share of the time with less capacity than demand |
    | `Shortfall` | The mean demand that is not met; times the hours of a year, the volume or energy lost |
    | `Full capacity` | With no unit failed; units in standby add nothing |
    | `Mean demand` | |

    :param t: The end of the period, in the unit of the table. Blank: the long run.
    """
    system = system_of(components, logic)
    loads = _required_demand(demand, system)
    times = np.array([time_of(t, system.unit, long_run=True)])
    estimates = ExactProduction(loads).estimates(system, PRODUCTION[0], times)
    return [
        ["Measure", "Value"],
        *([measure.value, float(estimates[measure].value[0])] for measure in PRODUCTION),
        ["Full capacity", full_capacity(system)],
        ["Mean demand", loads.mean],
    ]


@worksheet_function(CATEGORY, example=(TRAINS, None, 100, 8760, 2000, 1))
def MC_PRODUCTION(
    components: Any, logic: Any, demand: Any, t: Any, runs: Any = None, seed: Any = None
) -> Result:
    """Simulated production availability, loss of load probability and shortfall, with 95 % intervals.

    The result is a table `Measure, Estimate, Low, High` of the means from 0 to t that `SYSTEM_PRODUCTION`
    defines, with every column and any law.

    :param t: The length of a history, in the unit of the table.
    """
    system, sampling = system_of(components, logic), simulation_of(runs, seed)
    method = SimulatedProduction(sampling.runs, sampling.seed, demand=_required_demand(demand, system))
    estimates = method.estimates(system, PRODUCTION[0], np.array([mission_time(t, system)]))
    rows = ([measure.value, *(float(each[0]) for each in estimates[measure])] for measure in PRODUCTION)
    return [["Measure", "Estimate", "Low", "High"], *rows]
