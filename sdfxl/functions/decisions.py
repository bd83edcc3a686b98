"""Sweeps, targets, the cheapest design, spares and replacement ages."""

import math
from contextlib import suppress
from typing import Any

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.production import PRODUCTION, ExactProduction
from sdfxl.engines.analysis.sil import DangerousFrequency
from sdfxl.engines.design.goals import Goal, Objective
from sdfxl.errors import InputError, did_you_mean, located
from sdfxl.functions.arguments import law_of, number_of, text_of, time_of
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.production import demand_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS, PUMPS_LOGIC
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.model.flow import Demand
from sdfxl.tables.cells import Cell, as_range, is_blank, is_range, word_key
from sdfxl.tables.components.entries import MAX_WHOLE
from sdfxl.tables.editing import EditableSystem, Target
from sdfxl.tables.layout import spellings
from sdfxl.tables.units import HOURS_IN
from sdfxl.tables.vocabulary import words

CATEGORY = "Data and decisions"
_HELP = {
    "name": "The name of the row that holds the cell.",
    "column": "The header of the cell's column, such as MTTF, MTTR, Count or Spares.",
    "target": "The worst acceptable value of the measure.",
    "measure": "Such as availability, reliability, mttf, PFDavg, SIL or production availability.",
    "demand": "For a measure of production: a number or a range of loads. Blank: the full capacity.",
    "t": "The time of the measure, in the unit of the table. Blank: the long run.",
}
_TIMES = (Measure.MTTF, Measure.MUT, Measure.MDT)
_VALVE = (PUMPS, PUMPS_LOGIC, "Valve")
_STAGES = [
    ["Name", "Reliability", "Needed", "Cost", "Max count"],
    ["Sensor", 0.9, 1, 20, 4],
    ["Computer", 0.97, 1, 150, 3],
    ["Actuator", 0.95, 1, 60, 4],
]


@cached_by_content
def _table_of(components: Any, logic: Any) -> EditableSystem:
    return EditableSystem(as_range(components, "components"), as_range(logic, "logic"))


def _target_of(table: EditableSystem, name: Any, column: Any) -> Target:
    with located("name"):
        row = table.row(text_of(name, "name"))
    with located("column"):
        return table.target(row, text_of(column, "column"))


def _measure_of(measure: Any) -> Measure:
    text, names = text_of(measure, "measure"), words("measures")
    if known := spellings(names).get(word_key(text)):
        return next(each for each in Measure if each.lower() == known)
    hint = "" if word_key(text).startswith(("un", "in")) else did_you_mean(text, names)
    known = ", ".join([*names, *words("safety_measures")])
    raise InputError("'{text}' is not one of {names}{hint}", "measure", text=text, names=known, hint=hint)


def objective_of(measure: Any, t: Any, loads: Demand | None, unit: str | None) -> Objective:
    name = spellings(words("safety_measures")).get(word_key(text_of(measure, "measure")), "")
    known = (
        Measure.FREQUENCY if "PFH" in name else Measure.MEAN_UNAVAILABILITY if name else _measure_of(measure)
    )
    time = time_of(t, unit, long_run=True)
    if known.good_side in PRODUCTION:
        return Objective(known, time, ExactProduction(loads))
    if loads is not None:
        raise InputError("only a measure of production has a demand; leave it blank", "demand")
    if "PFH" in name:
        return Objective(known, time, DangerousFrequency(HOURS_IN.get(unit or "hours")), name)
    return Objective(known, time, name=name)


def bands_of(objective: Objective) -> tuple[float, ...]:
    """The bound of each SIL, if that is what is asked for."""
    from sdfxl.engines.sil.integrity import PFD_BOUNDS, PFH_BOUNDS

    return {"SIL": PFD_BOUNDS, "SIL PFH": PFH_BOUNDS}.get(objective.name, ())


def _goal_of(measure: Any, target: Any, t: Any, demand: Any, system: System) -> Goal:
    objective = objective_of(measure, t, demand_of(demand, system), system.unit)
    if bands := bands_of(objective):
        if (level := number_of(target, "target")) not in (1, 2, 3, 4):
            raise InputError("a SIL is 1, 2, 3 or 4", "target")
        objective.name = "PFDavg" if objective.name == "SIL" else "PFH"
        return Goal(objective, bands[int(level) - 1] * (1 - 1e-8))  # a band stops short of its bound
    if objective.measure in _TIMES:
        target = time_of(target, system.unit, name="target")
    is_share = objective.measure not in (*_TIMES, Measure.FREQUENCY, Measure.SHORTFALL)
    return Goal(objective, number_of(target, "target", high=1 if is_share else math.inf, strict=True))


@worksheet_function(CATEGORY, example=(*_VALVE, "MTTR", [[4], [8], [16]], "availability"), help=_HELP)
def SYSTEM_SWEEP(
    components: Any,
    logic: Any,
    name: Any,
    column: Any,
    values: Any,
    measure: Any,
    t: Any = None,
    demand: Any = None,
) -> Result:
    """The exact measure of the system for each value of one cell of its table.

    The result has the shape of `values`, which may also hold law text. The column need not be in the table.
    Other columns that give the same thing give way, and the rows of a pool or of a common-cause group
    change together.

    :param values: The values to try in that cell: one, or a range.
    """
    from sdfxl.engines.sil.integrity import sil_band

    table = _table_of(components, logic)
    cell = _target_of(table, name, column)
    objective = objective_of(measure, t, demand_of(demand, table.system), table.system.unit)
    rows = as_range(values, "values")
    tried = [value for row in rows for value in row if not is_blank(value)]
    if not tried:
        raise InputError("is blank; give the values to try", "values")

    def alone(value: Cell) -> float:
        try:
            return objective.score(table.with_cells([(cell, value)])).value
        except InputError as error:
            error.cause += Message(" (with the value {value} of the sweep)", value=value)
            raise

    together = []
    with suppress(InputError):  # it is raised again below, with the value at fault
        together = objective.swept_together([table.with_cells([(cell, value)]) for value in tried])
    found = iter(together or map(alone, tried))
    if bands := bands_of(objective):
        found = (float(sil_band(each, bands)) for each in found)
    results = [["" if is_blank(value) else next(found) for value in row] for row in rows]
    return results if is_range(values) and len(rows) * rows.width > 1 else results[0][0]


@worksheet_function(CATEGORY, example=(*_VALVE, "MTTF", "availability", 0.9998), help=_HELP)
def SYSTEM_SOLVE(
    components: Any,
    logic: Any,
    name: Any,
    column: Any,
    measure: Any,
    target: Any,
    t: Any = None,
    demand: Any = None,
) -> Result:
    """The value of one cell at which the exact measure meets a target; for counts, the least whole number.

    For `Needed` it is the greatest whole number. The value is in the unit of the column's header, or else of
    the table. If no value reaches the target, the refusal gives the best possible measure. With `Test every`,
    the measure `SIL` and the target 2, it is the longest interval that keeps SIL 2.
    """
    from sdfxl.engines.design import solving

    table = _table_of(components, logic)
    cell, goal = _target_of(table, name, column), _goal_of(measure, target, t, demand, table.system)
    row = table.system.components[cell.row]
    subject = Message("{column} for {name}", column=cell.header.text, name=row.name)
    percent = 100 if cell.header.is_percent else 1

    def build(value: float) -> System:
        return table.with_cells([(cell, f"{100 * value:.17e}%" if cell.header.is_percent else value)])

    if cell.kind in (Kind.TEXT, Kind.LAW, Kind.MONEY) or cell.column.startswith("Max "):
        raise InputError(
            "{column} is not a number that the measure depends on; name one such as MTTF",
            "column",
            column=cell.column,
        )
    if cell.column == "Needed":
        return float(solving.greatest_whole(build, goal, row.count, subject))
    if cell.kind is Kind.WHOLE:
        all_needed = cell.column == "Count" and row.needs_all
        low = 0 if cell.column == "Spares" else row.needed if cell.column == "Count" and not all_needed else 1
        hint = Message(" (all its units are needed: for redundancy, fill Needed)") if all_needed else ""
        return float(solving.least_whole(build, goal, low, MAX_WHOLE, subject, hint))
    value = solving.limiting_value(
        build,
        goal,
        _first_guess(table, cell, goal),
        is_probability=cell.kind is Kind.PROBABILITY,
        less_is_better=not COLUMNS[cell.column].more_is_better,
        subject=subject,
    )
    return percent * value


def _first_guess(table: EditableSystem, cell: Target, goal: Goal) -> float:
    current = table.current(cell) or 0.0
    if cell.kind is Kind.PROBABILITY:
        current /= 100 if cell.header.is_percent else 1
        return current if 0 < current < 1 else 0.5
    if 0 < current < math.inf or cell.kind is Kind.NUMBER:
        return current or 1.0
    life = table.system.components[cell.row].life
    time = next((each for each in (life.mean if life else 0, goal.objective.t) if 0 < each < math.inf), 1.0)
    return 1 / time if cell.kind is Kind.RATE else time


@worksheet_function(CATEGORY, example=(_STAGES, None, "reliability", 0.995), help=_HELP)
def SYSTEM_OPTIMIZE(
    components: Any, logic: Any, measure: Any, target: Any, t: Any = None, demand: Any = None
) -> Result:
    """The cheapest numbers of units and spares with which the exact measure meets a target.

    `Count` varies from `Needed` to `Max count`, and `Spares` from 0 to `Max spares`. A shared stock is bought
    once. The table is `Name, Count, Spares, Cost`, then `Total`. The design is proven cheapest, unless a
    last row says that it is only the best found.
    """
    from sdfxl.engines.design.optimising import cheapest_design
    from sdfxl.tables.purchases import Purchases

    table = _table_of(components, logic)
    goal = _goal_of(measure, target, t, demand, table.system)
    purchases = Purchases(table)
    design, is_proven = cheapest_design(purchases.space, goal)
    caveat = Message("Best found: the search ended before it was proven cheapest")
    return purchases.bill(design) + ([] if is_proven else [[caveat, "", "", ""]])


@worksheet_function(CATEGORY, example=(5e-5, 120, 500, 0.95))
def SPARES_NEEDED(rate: Any, units: Any, lead_time: Any, confidence: Any) -> Result:
    """The least stock that covers the Poisson demand during the lead time with the given confidence.

    :param rate: The failure rate of one unit.
    :param units: How many units are in service.
    :param lead_time: The time to get a spare back, in the unit of the rate.
    :param confidence: The wanted probability of not running out, such as 0.95.
    """
    from sdfxl.engines.design.maintenance import spares_needed

    demand = number_of(rate, "rate") * number_of(units, "units") * number_of(lead_time, "lead_time")
    return float(spares_needed(demand, number_of(confidence, "confidence", high=1, strict=True)))


@worksheet_function(CATEGORY, example=("WEIBULL(scale=1000; shape=2.5)", 1, 5))
def REPLACEMENT_AGE(law: Any, planned_cost: Any, failure_cost: Any) -> Result:
    """The age of planned replacement with the least cost per time; infinite when it does not pay.

    It does not pay when the unit does not wear out, or when a failure costs no more than a planned
    replacement: the result is then `∞`, meaning "run to failure".

    :param planned_cost: The cost of a planned replacement.
    :param failure_cost: The whole cost of a replacement after a failure.
    """
    from sdfxl.engines.design.maintenance import replacement_age

    planned = number_of(planned_cost, "planned_cost", strict=True)
    unplanned = number_of(failure_cost, "failure_cost", strict=True)
    return replacement_age(law_of(law), planned, unplanned)
