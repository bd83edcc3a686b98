"""How measures, units, places and refusals are named, in the report's language."""

import math
from collections.abc import Iterable

from sdfxl.engines.analysis.measures import Measure
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Kind, Omission, Remark, Results, without_functions, without_options

_SYMBOLS = {"hours": "h", "minutes": "min", "seconds": "s", "milliseconds": "ms", "km": "km"}
_DURATIONS = (Measure.MTTF, Measure.MUT, Measure.MDT, Measure.DOWNTIME)
_INSTANT = (Measure.AVAILABILITY, Measure.UNAVAILABILITY, Measure.RELIABILITY, Measure.UNRELIABILITY)
_OVER_MISSION = (Measure.MEAN_AVAILABILITY, Measure.MEAN_UNAVAILABILITY, Measure.FAILURES, Measure.DOWNTIME)
_PRODUCTION = (Measure.PRODUCTION_AVAILABILITY, Measure.LOSS_OF_LOAD, Measure.SHORTFALL)
_NAMES: dict[str, str] = {
    Measure.LONG_RUN_AVAILABILITY: "Steady-state availability",
    Measure.LONG_RUN_UNAVAILABILITY: "Steady-state unavailability",
}
_ESTIMATES = {"Mean": "Mean life", "B10": "B10 life"}


class Wording:
    def __init__(self, results: Results, tr: Language, *, for_terminal: bool = False) -> None:
        self.results, self.tr = results, tr
        self.for_terminal = for_terminal
        """Only the terminal names the command's options."""
        self.depends_on_time = results.depends_on_time
        self.unit = "" if results.unit is None else _SYMBOLS.get(results.unit) or tr(results.unit)

    @property
    def has_assumptions(self) -> bool:
        """The block diagram, which ranks rows and cut sets, drops something that the table says."""
        figures = self.results.figures
        ranked = [each for each in figures if not each.measure.ends_at_first_failure] or figures
        return any(figure.assumptions for figure in ranked)

    def duration(self, time: float) -> str:
        return f"{self.tr.number(time, 6, trim=True)} {self.unit or self.tr('time units')}"

    def timed(self, text: str) -> str:
        """A header with the time unit, if there is one."""
        return f"{text} ({self.unit})" if self.unit else text

    def moment(self, time: float) -> str:
        if not self.depends_on_time:
            return ""
        return (
            self.tr("in the steady state")
            if time == math.inf
            else self.tr("at {time}", time=self.duration(time))
        )

    def ranked(self, title: str) -> str:
        """With the time of the cut sets and importances."""
        return f"{title} {self.moment(self.results.ranked_at or 0)}".strip()

    def unit_of(self, measure: Measure) -> str:
        return self.unit if measure in _DURATIONS else ""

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
        return self.timed(tr(measure)) if measure in _DURATIONS else tr(_NAMES.get(measure, measure))

    def dated_measure(self, measure: Measure, *, unit: bool = True) -> str:
        """With the mission time, if it depends on it. Without `unit`, a duration's goes with its value."""
        name, time = self.measure(measure), self.results.mission_time
        if measure in _DURATIONS and not unit:
            name = self.tr("Mean time to first failure (MTTF)" if measure is Measure.MTTF else measure)
        if time is None and measure.good_side in _PRODUCTION:
            return f"{name} {self.moment(math.inf)}".strip()
        if time is not None and measure in _INSTANT:
            return f"{name} {self.moment(time)}".strip()
        return self.over_mission(name, measure in _OVER_MISSION or measure.good_side in _PRODUCTION)

    def over_mission(self, name: str, applies: bool) -> str:
        time = self.results.mission_time
        if time is None or not (applies and self.depends_on_time):
            return name
        return self.tr("{measure} over {time}", measure=name, time=self.duration(time))

    def level(self, sil: int | None) -> str:
        return "–" if sil is None else f"SIL {sil}" if sil else self.tr("No SIL")

    def cut_set(self, names: Iterable[str]) -> str:
        return ", ".join(map(self.tr.show, names)) or "∅"

    def count(self, total: float) -> str:
        return self.tr.number(total) if total >= 1e15 else self.tr.grouped(round(total))

    def remark(self, remark: Remark) -> str:
        return self._placed(remark.place, self._said(remark.message))

    def omission(self, omission: Omission) -> str:
        tr = self.tr
        parts = ", ".join(tr(_NAMES.get(part, part)) for part in omission.parts)
        subject = f"{tr(omission.method.name)} ({parts})" if omission.method else parts
        place = self.place(omission.place) if "," in omission.place else ""
        return self._placed(
            subject, without_functions(self._said(omission.reason)) + (f" [{place}]" if place else "")
        )

    def place(self, place: str) -> str:
        """With the file's name alone: a report goes to people who have no use for its folder."""
        place = self.tr.show(place).replace(self.results.sources.path, self.results.file, 1)
        return place if self.for_terminal else place.replace("--logic", self.tr("Logic"))

    def _said(self, message: str) -> str:
        return self.tr.show(message) if self.for_terminal else without_options(self.tr.show(message))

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
