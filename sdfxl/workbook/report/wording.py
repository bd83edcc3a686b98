"""How measures, units, places and refusals are named, in the report's language."""

import math
import re
from collections.abc import Iterable

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.production import PRODUCTION
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Kind, Omission, Remark, Results, without_functions

_ABOUT_OPTIONS = re.compile(r"\s?; [^;]*--(runs|seed|time|time-limit|sheet|logic|json)\b[^;]*?(?=\s?;|$)")
_SYMBOLS = {"hours": "h", "minutes": "min", "seconds": "s", "milliseconds": "ms", "km": "km"}
_PLURALS = ("days", "weeks", "years", "cycles", "miles")
_DURATIONS = (Measure.MTTF, Measure.MUT, Measure.MDT, Measure.DOWNTIME)
_INSTANT = (Measure.AVAILABILITY, Measure.UNAVAILABILITY, Measure.RELIABILITY, Measure.UNRELIABILITY)
_OVER_MISSION = (Measure.MEAN_AVAILABILITY, Measure.MEAN_UNAVAILABILITY, Measure.FAILURES, Measure.DOWNTIME)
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
    def assumed(self) -> list[str]:
        """What the block diagram, which ranks rows and cut sets, drops of what the table says."""
        figures = self.results.figures
        ranked = [each for each in figures if not each.measure.ends_at_first_failure] or figures
        return list(dict.fromkeys(text for figure in ranked for text in figure.assumptions))

    def clauses(self, sentences: Iterable[str]) -> str:
        """Assumptions, to follow a colon."""
        return self.tr("; ").join(text[0].lower() + text[1:] for text in map(self.tr, sentences))

    def titled(self, title: str, text: str) -> str:
        return self.tr("{title}: {name}", title=title, name=text)

    def interval(self, subject: str, low: float | str, high: float | str) -> str:
        return self.tr("{method}, 95 %: {low} to {high}", method=subject, low=low, high=high)

    def unit_after(self, time: float) -> str:
        """1 year, and in French 1,5 an."""
        is_singular = time < 2 if self.tr.code == "fr" else time == 1
        return self.unit.removesuffix("s") if is_singular and self.results.unit in _PLURALS else self.unit

    def duration(self, time: float) -> str:
        return f"{self.tr.number(time, 6, trim=True)} {self.unit_after(time) or self.tr('time units')}"

    def timed(self, text: str) -> str:
        """A header with the time unit, if there is one."""
        return f"{text} ({self.unit})" if self.unit else text

    def per_time(self, text: str) -> str:
        return f"{text} (1/{self.unit_after(1)})" if self.unit else text

    def moment(self, time: float) -> str:
        if not self.depends_on_time:
            return ""
        if time == math.inf:
            return self.tr("in the steady state")
        return self.tr("at {time}", time=self.duration(time))

    def ranked(self, title: str) -> str:
        """With the time of the cut sets and importances."""
        return f"{title} {self.moment(self.results.ranked_at or 0)}".strip()

    def unit_of(self, measure: Measure, value: float) -> str:
        return self.unit_after(value) if measure in _DURATIONS else ""

    def measure(self, measure: Measure) -> str:
        results, tr = self.results, self.tr
        top = Measure.UNAVAILABILITY if results.best(Measure.UNAVAILABILITY) else Measure.UNRELIABILITY
        if results.kind is Kind.FAULT_TREE and measure is top:
            return tr("Top event probability")
        if not self.depends_on_time:
            is_up = measure is Measure.AVAILABILITY
            return tr("Probability of being up" if is_up else "Probability of being down")
        if measure is Measure.FREQUENCY:
            return self.per_time(tr("Failure frequency"))
        return self.timed(tr(measure)) if measure in _DURATIONS else tr(_NAMES.get(measure, measure))

    def dated_measure(self, measure: Measure, *, unit: bool = True) -> str:
        """With the mission time, if it depends on it. Without `unit`, a duration's goes with its value."""
        name, time = self.measure(measure), self.results.mission_time
        if measure in _DURATIONS and not unit:
            name = self.tr("Mean time to first failure (MTTF)" if measure is Measure.MTTF else measure)
        if time is None and measure.good_side in PRODUCTION:
            return f"{name} {self.moment(math.inf)}".strip()
        if time is not None and measure in _INSTANT:
            return f"{name} {self.moment(time)}".strip()
        return self.over_mission(name, measure in _OVER_MISSION or measure.good_side in PRODUCTION)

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
        reason = without_functions(self._said(omission.reason))
        return self._placed(subject, f"{reason} [{place}]" if place else reason)

    def place(self, place: str) -> str:
        """With the file's name alone: a report goes to people who have no use for its folder."""
        place = self.tr.show(place).replace(self.results.sources.path, self.results.file, 1)
        return place if self.for_terminal else place.replace("--logic", self.tr("Logic"))

    def _said(self, message: str) -> str:
        return self.tr.show(message) if self.for_terminal else _ABOUT_OPTIONS.sub("", self.tr.show(message))

    def _placed(self, place: str, text: str) -> str:
        return self.titled(self.place(place), text) if place else text[:1].upper() + text[1:]

    def state_header(self) -> list[str]:
        """Over the numbers of a state. A generated chain is solved in the steady state alone."""
        tr, time = self.tr, self.results.mission_time
        if time is None or self.results.kind is not Kind.CHAIN:
            return [tr("Weight"), tr("Steady state")]
        return [tr("Weight"), tr("Steady state"), tr("At {time}", time=self.duration(time))]

    def estimate(self, name: str, family: str = "") -> str:
        """A fitted law's parameter, or a figure that follows from it."""
        if name == "Reliability":
            return self.dated_measure(Measure.RELIABILITY)
        text = self.tr(_ESTIMATES.get(name, name.capitalize()))
        if name in ("scale", "Mean", "B10") or family == "normal":
            return self.timed(text)
        return self.per_time(text) if name == "rate" else text
