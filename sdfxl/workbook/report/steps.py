"""Running each part of an analysis so that a refusal or a long wait costs only that part."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from sdfxl.engines.analysis.measures import COMPLEMENTS, LONG_RUN, Estimates, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.limits import TimeLimitError, time_limit
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.tables.numbers import read_time
from sdfxl.tables.study import Settings
from sdfxl.workbook.report.results import Curve, Omission, Results, without_functions
from sdfxl.workbook.report.watcher import Watcher

Value = TypeVar("Value")

STEP_SECONDS = 20.0
_LIKE_WORK: dict[str, str] = {
    Measure.FREQUENCY: Measure.LONG_RUN_AVAILABILITY,
    Measure.AVAILABILITY: Measure.MEAN_AVAILABILITY,
    Measure.MTTF: Measure.RELIABILITY,
}
"""Once one of a pair has run out of time, neither is tried again, even by the next, costlier, method."""


@dataclass
class Steps:
    results: Results
    watcher: Watcher
    seconds: float | None
    """The user's limit for every step, which replaces their own."""
    time: str | None = None
    """The option --time, which can be read once the model's unit is known."""
    _too_slow: dict[str, str] = field(default_factory=dict)

    def set_unit(self, unit: str | None, settings: Settings) -> None:
        """And the mission time, in that unit."""
        with located("--time"):
            time = settings.mission_time(unit) if self.time is None else read_time(self.time, unit)
        self.results.unit, self.results.mission_time = unit, time

    def ask(
        self, method: Method, system: System, measure: Measure, times: Floats = LONG_RUN, **limit: float
    ) -> bool:
        """Attempts a measure and adds it to the results."""
        work = partial(method.estimates, system, measure, times)
        if estimates := self.attempt(measure, work, method, **limit):
            self.add(method, estimates, method.assumptions(system, measure))
        return bool(estimates)

    def attempt(
        self,
        part: str,
        work: Callable[[], Value],
        method: Method | None = None,
        seconds: float = STEP_SECONDS,
    ) -> Value | None:
        """None if the work refuses or runs out of time, which the results then record."""
        kind = _LIKE_WORK.get(part, part)
        if kind in self._too_slow and not (method and method.is_sampled):
            self.omit(part, method, "", self._too_slow[kind])
            return None
        step = Message("{title}: {name}", title=method.name, name=Message(part)) if method else part
        self.watcher.step(step)
        seconds = self.seconds or seconds
        while True:
            compilations = self.watcher.compilations
            try:
                with time_limit(seconds):
                    return work()
            except TimeLimitError:
                if compilations == self.watcher.compilations:  # else the time went to the compiler
                    break
            except InputError as error:
                self.omit(part, method, error.place, error.cause)
                return None
        reason = Message("it takes more than {seconds:g} s; --time-limit allows more", seconds=seconds)
        self._too_slow[kind] = reason
        self.omit(part, method, "", reason)
        return None

    def omit(self, part: str, method: Method | None, place: str, reason: str) -> None:
        for omission in self.results.omitted:
            is_alike = without_functions(omission.reason) == without_functions(reason)
            if is_alike and (omission.method, omission.place) == (method, place):
                omission.parts.append(part)
                return
        self.results.omitted.append(Omission([part], method, place, reason))

    def add(self, method: Method, estimates: Estimates, assumptions: tuple[Message, ...] = ()) -> None:
        """Keep each estimate at its last time, and the curve of each probability."""
        if frequency := estimates.get(Measure.FREQUENCY):  # these say nothing of a system that stops changing
            changes = 0 < frequency.value[0] < math.inf
            wanted = (Measure.FREQUENCY, Measure.MUT, Measure.MDT) if changes else ()
            estimates = {measure: estimates[measure] for measure in wanted}
        for figure in method.figures(estimates, assumptions):
            self.results.figures.append(figure)
            values, *band = (each.tolist() for each in estimates[figure.measure])
            if len(values) > 1 and figure.measure.good_side in COMPLEMENTS:
                band = band if method.is_sampled else []
                self.results.curves.append(Curve(figure.measure, method, values, *band))
