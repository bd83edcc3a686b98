"""Asking a method for a measure, as the RBD_, FT_ and SYSTEM_ functions do."""

from typing import Any

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.functions.arguments import times_of
from sdfxl.functions.registry import Result
from sdfxl.model import System


def over_time(method: Method, measure: Measure, system: System, t: Any = None) -> Result:
    """With the shape of `t`, in which a blank is the long run."""
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(method.value(system, measure, times.flat))


def steady_state_table(method: Method, system: System) -> Result:
    estimates = method.estimates(system, Measure.FREQUENCY)
    names = ("Availability", "Unavailability", "Frequency", "MUT", "MDT")
    values = (float(each.value[0]) for each in estimates.values())
    return [["Measure", "Value"], *map(list, zip(names, values, strict=True))]
