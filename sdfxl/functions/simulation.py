"""The MC_ functions."""

import math
from typing import Any

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.errors import InputError
from sdfxl.functions.arguments import Values, number_of, optional_whole, single, system_of, times_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS_LOGIC, STANDBY_PUMPS
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.tables.cells import Rows, as_range, is_blank

CATEGORY = "Simulation"
_EXAMPLE = (STANDBY_PUMPS, PUMPS_LOGIC, 8760, 2000, 1)
_ONE_TIME = {"t": "The length of a history, in the unit of the table."}


def _times(t: Any, system: System) -> Values:
    if all(is_blank(cell) for row in as_range(t, "t") for cell in row):
        raise InputError(
            "is blank; a simulation needs a mission time (for the long run, use SYSTEM_AVAIL)", "t"
        )
    return times_of(t, system.unit)


def mission_time(t: Any, system: System) -> float:
    return float(_times(single(t, "t"), system).flat[0])


def simulation_of(runs: Any, seed: Any) -> Simulation:
    return Simulation(optional_whole(runs, "runs", SIMULATION.runs), optional_whole(seed, "seed", 0, 2**63))


def _over_time(measure: Measure, components: Any, logic: Any, t: Any, runs: Any, seed: Any) -> Result:
    system = SIMULATION.accept(system_of(components, logic))
    times = _times(t, system)
    return times.shaped(simulation_of(runs, seed).value(system, measure, times.flat))


@worksheet_function(CATEGORY, example=_EXAMPLE)
def MC_RELIABILITY(components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None) -> Result:
    """Simulated probability that the system has no failure from 0 to t, with every column and any law.

    Units are repaired while the system is up. A down time of zero length is no failure. A range of times
    is one simulation. MC_SUMMARY gives the interval of the estimate.
    """
    return _over_time(Measure.RELIABILITY, components, logic, t, runs, seed)


@worksheet_function(CATEGORY, example=_EXAMPLE)
def MC_AVAIL(components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None) -> Result:
    """Simulated probability that the system is up at t, with every column and any law.

    At the very time of a test or replacement, the value is the one just before it. A range of times is one
    simulation. MC_SUMMARY gives the interval of the estimate.
    """
    return _over_time(Measure.AVAILABILITY, components, logic, t, runs, seed)


@worksheet_function(CATEGORY, example=_EXAMPLE)
def MC_MEAN_AVAIL(components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None) -> Result:
    """Simulated mean fraction of the time from 0 to t that the system is up, with every column and any law.

    At t = 0 it is the availability at 0. A range of times is one simulation. MC_SUMMARY gives the interval
    of the estimate.
    """
    return _over_time(Measure.MEAN_AVAILABILITY, components, logic, t, runs, seed)


@worksheet_function(CATEGORY, example=(STANDBY_PUMPS, PUMPS_LOGIC, 2000, 1))
def MC_MTTF(components: Any, logic: Any = None, runs: Any = None, seed: Any = None) -> Result:
    """Simulated mean time to the first system failure, repairs included.

    A system that is down at time 0 has a time to failure of 0. One that may never fail is refused, as is one
    that fails too rarely to simulate. With 10,000 runs the result is typically within 2 %.
    """
    return float(simulation_of(runs, seed).value(system_of(components, logic), Measure.MTTF)[0])


@worksheet_function(CATEGORY, example=_EXAMPLE, help=_ONE_TIME)
def MC_SUMMARY(
    components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None, precision: Any = None
) -> Result:
    """Simulated reliability, availability, mean availability, failures and downtime, with 95 % intervals.

    The result is a table `Measure, Estimate, Low, High`. `Failures` and `Downtime` are those of the system in
    an average history from 0 to t. The intervals hold when few failures were seen, or none.

    With `precision`, `runs` is where the simulation starts, and `Runs` where it stopped. If the precision
    would take too long, the `Runs` row says "Precision not reached", and how many runs it would need.

    :param precision: Add runs until the unreliability and the mean unavailability are known to this relative
        half-width, such as 0.05. Blank: add none.
    """
    from sdfxl.engines.simulation.measures import simulate
    from sdfxl.engines.simulation.precision import simulate_to_precision

    system = SIMULATION.accept(system_of(components, logic))
    time, aim, method = mission_time(t, system), precision_of(precision), simulation_of(runs, seed)
    remark: list[str] = ["", ""]
    if aim:
        refined = simulate_to_precision(system, time, method.runs, method.seed, aim)
        result = refined.result
        if not refined.half_width <= aim:
            remark = [Message("Precision not reached"), _shortfall(refined.half_width, refined.runs_needed)]
    else:
        result = simulate(system, [time], method.runs, method.seed, details=False)
    estimates = {
        Measure.RELIABILITY: result.reliability,
        Measure.AVAILABILITY: result.availability,
        Measure.MEAN_AVAILABILITY: result.mean_availability,
        Measure.FAILURES: result.failures,
        Measure.DOWNTIME: result.downtime,
    }
    rows = ([name.value, *(float(each[0]) for each in estimate)] for name, estimate in estimates.items())
    return [["Measure", "Estimate", "Low", "High"], *rows, ["Runs", float(result.runs), *remark]]


def precision_of(precision: Any) -> float:
    aim = 0.0 if single(precision, "precision") is None else number_of(precision, "precision")
    if aim >= 1 or 0 < aim < 1e-9:
        raise InputError(
            "is a relative half-width from 1e-9 to below 1, not {aim:g}; for 5 %, give 0.05",
            "precision",
            aim=aim,
        )
    return aim


def _shortfall(half_width: float, runs_needed: float) -> Message:
    if half_width == math.inf:
        return Message("no downtime was seen")
    return Message("±{width:.3g} %; needs about {runs:.0e} runs", width=100 * half_width, runs=runs_needed)


@worksheet_function(CATEGORY, example=_EXAMPLE, help=_ONE_TIME)
def MC_DETAILS(components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None) -> Result:
    """Simulated failures and downtime of each component, stock-outs of each stock and load of each crew.

    All is for an average history from 0 to t; a cell that does not apply to its row is blank.

    | Column | Meaning |
    |---|---|
    | `Kind` | `Component`, `Stock` or `Crew`. Only limited pools are listed. |
    | `Failures`, `Downtime` | Summed over the row's units. A unit is down while failed or switching. |
    | `Share of system failures` | The fraction of them that a change in this row set off. |
    | `Demands` | Spares or repairs asked for. |
    | `Stock-out probability` | That a demand finds no spare and has to wait. |
    | `Risk of any stock-out` | That this happens at least once before t. |
    | `Mean wait` | Of a demand, counting those served at once. |
    | `Load` | The mean fraction of the crew at work. |
    """
    from sdfxl.engines.simulation.measures import simulate

    system = SIMULATION.accept(system_of(components, logic))
    method = simulation_of(runs, seed)
    details = simulate(system, [mission_time(t, system)], method.runs, method.seed).details
    pool_columns = ["Demands", "Stock-out probability", "Risk of any stock-out", "Mean wait", "Load"]
    rows: Rows = [["Name", "Kind", "Failures", "Downtime", "Share of system failures", *pool_columns]]
    for row in details.components:
        rows.append([row.name, "Component", row.failures, row.downtime, row.share, "", "", "", "", ""])
    for stock in details.stocks:
        risks = stock.stock_out, stock.any_stock_out
        rows.append([stock.name, "Stock", "", "", "", stock.demands, *risks, stock.mean_wait, ""])
    for crew in details.crews:
        rows.append([crew.name, "Crew", "", "", "", crew.demands, "", "", crew.mean_wait, crew.load])
    return rows


@worksheet_function(CATEGORY, example=_EXAMPLE, help=_ONE_TIME)
def MC_DOWNTIME(components: Any, logic: Any, t: Any, runs: Any = None, seed: Any = None) -> Result:
    """Each component's simulated share of the system's downtime from 0 to t, and its causes, largest first.

    The result is a table `Name, Share, Repair, Spare, Crew, Hidden, Other`, then a row `Total`. All are
    fractions of the system's downtime. It is shared equally among the down rows that keep the system down,
    then among their down units: in repair, waiting for a spare, waiting for a repairer, failed unnoticed, or
    other (switching, bypassed, never repaired).
    """
    from sdfxl.engines.simulation.downtime import downtime_shares

    system, method = SIMULATION.accept(system_of(components, logic)), simulation_of(runs, seed)
    shares = downtime_shares(system, [mission_time(t, system)], method.runs, method.seed)
    if not shares:
        raise InputError(
            "the system was never down in {runs:,} histories, so there is no downtime to share; ask for more "
            "runs or a longer t",
            "runs",
            runs=method.runs,
        )
    rows: Rows = [[each.name, *each[2:]] for each in shares]
    total = [math.fsum(column) for column in zip(*(each[2:] for each in shares), strict=True)]
    return [["Name", "Share", "Repair", "Spare", "Crew", "Hidden", "Other"], *rows, ["Total", *total]]


@worksheet_function(CATEGORY, example=(STANDBY_PUMPS, PUMPS_LOGIC, 5000, 1), help=_ONE_TIME)
def MC_HISTORY(components: Any, logic: Any, t: Any, seed: Any = None) -> Result:
    """One simulated history, event by event: the first that the other MC_ functions run with this seed.

    The result is a table `Time, Name, Event, State, System`: the unit's state, and whether the system is `up`
    or `down`, just after each event. Every unit runs from time 0 unless a row says otherwise. Tests that find
    nothing are not listed. The last row ends the history, or says that it is cut at 10,000 events.
    """
    from sdfxl.engines.simulation.history import one_history

    system = SIMULATION.accept(system_of(components, logic))
    history = one_history(system, mission_time(t, system), simulation_of(None, seed).seed)
    status = {True: Message("up"), False: Message("down")}
    rows = [[step.time, step.name, step.text, step.state, status[step.system_up]] for step in history.steps]
    cut = Message("the list is cut after {count:,} events; shorten t", count=len(rows))
    end = cut if history.cut else Message("end of the history")
    rows.append([history.end, "", end, "", status[history.ends_up]])
    return [["Time", "Name", "Event", "State", "System"], *rows]
