"""How measures, units, places and refusals are named, in the report's language."""

import math

from sdfxl.engines.analysis.measures import Measure
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Kind, Omission, Remark, Results, without_functions
from sdfxl.workbook.text import shortened

_SYMBOLS = {"hours": "h", "minutes": "min", "seconds": "s", "milliseconds": "ms", "km": "km"}
_DURATIONS = (Measure.MTTF, Measure.MUT, Measure.MDT, Measure.DOWNTIME)
_INSTANT = (Measure.AVAILABILITY, Measure.UNAVAILABILITY, Measure.RELIABILITY, Measure.UNRELIABILITY)
_OVER_MISSION = (Measure.MEAN_AVAILABILITY, Measure.MEAN_UNAVAILABILITY, Measure.FAILURES, Measure.DOWNTIME)
_ESTIMATES = {"Mean": "Mean life", "B10": "B10 life"}


class Wording:
    def __init__(self, results: Results, tr: Language) -> None:
        self.results, self.tr = results, tr
        self.depends_on_time = results.depends_on_time
        self.unit = "" if results.unit is None else _SYMBOLS.get(results.unit) or tr(results.unit)

    def duration(self, time: float) -> str:
        return f"{self.tr.number(time, 6, trim=True)} {self.unit or self.tr('time units')}"

    def timed(self, text: str) -> str:
        """A header with the time unit, if there is one."""
        return f"{text} ({self.unit})" if self.unit else text

    def moment(self, time: float) -> str:
        if not self.depends_on_time:
            return ""
        return (
            self.tr("in the long run") if time == math.inf else self.tr("at {time}", time=self.duration(time))
        )

    def measure(self, measure: Measure) -> str:
        results, tr = self.results, self.tr
        top = Measure.UNAVAILABILITY if results.best(Measure.UNAVAILABILITY) else Measure.UNRELIABILITY
        if results.kind is Kind.FAULT_TREE and measure is top:
            return tr("Top event probability")
        if not self.depends_on_time:
            return (
                tr("Probability of being up")
                if measure is Measure.AVAILABILITY
                else tr("Probability of being down")
            )
        if measure is Measure.FREQUENCY:
            return f"{tr('Failure frequency')} (1/{self.unit})" if self.unit else tr("Failure frequency")
        return self.timed(tr(measure)) if measure in _DURATIONS else tr(measure)

    def dated_measure(self, measure: Measure) -> str:
        """With the mission time, if it depends on it."""
        name, time = self.measure(measure), self.results.mission_time
        if time is None or not self.depends_on_time:
            return name
        if measure in _OVER_MISSION:
            return self.tr("{measure} over {time}", measure=name, time=self.duration(time))
        return f"{name} {self.moment(time)}" if measure in _INSTANT else name

    def count(self, total: float) -> str:
        return self.tr.number(total) if total >= 1e15 else self.tr.grouped(round(total))

    def part_note(self) -> str:
        """Says so when the Markov chain shown is not that of the whole system."""
        names = self.results.markov.part if self.results.markov else []
        text = (
            "The chain of the whole system is too large to show. This is that of its weakest independent "
            "part: {names}."
        )
        return self.tr(text, names=shortened(", ".join(names), 200)) if names else ""

    def remark(self, remark: Remark) -> str:
        return self._placed(remark.place, self.tr.show(remark.message))

    def omission(self, omission: Omission) -> str:
        tr = self.tr
        parts = ", ".join(tr(part) for part in omission.parts)
        subject = f"{tr(omission.method.name)} ({parts})" if omission.method else parts
        place = self.place(omission.place) if "," in omission.place else ""
        return self._placed(
            subject, without_functions(tr.show(omission.reason)) + (f" [{place}]" if place else "")
        )

    def place(self, place: str) -> str:
        """With the file's name alone: a report goes to people who have no use for its folder."""
        return self.tr.show(place).replace(self.results.sources.path, self.results.file, 1)

    def _placed(self, place: str, text: str) -> str:
        return (
            self.tr("{title}: {name}", title=self.place(place), name=text)
            if place
            else text[:1].upper() + text[1:]
        )

    def estimate(self, name: str) -> str:
        """A fitted law's parameter, or a figure that follows from it."""
        if name == "Reliability":
            return self.dated_measure(Measure.RELIABILITY)
        text = self.tr(_ESTIMATES.get(name, name.capitalize()))
        return self.timed(text) if name in ("scale", "Mean", "B10") else text
