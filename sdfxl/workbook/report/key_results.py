"""The top of page one: the key results in the signer's words, and the verdict on each target."""

import math
from collections.abc import Iterator
from typing import Any

from sdfxl.engines.analysis.measures import COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.sil.integrity import PFD_BOUNDS
from sdfxl.tables.units import HOURS_IN
from sdfxl.workbook.report.results import Safety, Target
from sdfxl.workbook.report.sections import Amount, Line, Percent, Section, Tone, shown
from sdfxl.workbook.report.wording import Wording

Row = tuple[str, Any, str]

_YEAR = HOURS_IN["years"]
_LEAST_PERCENT = 1e-4
_VERDICTS = {True: ("Met", Tone.GOOD), False: ("Not met", Tone.ALARM), None: ("Undecided", Tone.CAUTION)}


def key_results(wording: Wording) -> Section:
    results, tr = wording.results, wording.tr
    safety = None if results.chapter_data("sil") else results.safety
    rows = pfd_rows(wording, safety) if safety else []
    for figure in results.answer:
        if not results.safety or figure != results.safety.pfd_avg:
            rows.append(_row(wording, wording.dated_measure(figure.measure, unit=False), figure))
        if figure is _yearly(wording):
            rows += _outages(wording, figure)
    rows += [_unanswered(wording, wording.dated_measure(each, unit=False)) for each in results.unanswered]
    lines = [*_alarms(wording), *(_safety_cautions(wording, safety) if safety else ())]
    title = tr("Other results" if results.opens_with_a_chapter else "Key results")
    return Section(title, (), rows, lines)


def targets(wording: Wording) -> Section:
    found = wording.results.targets
    lines = [
        Line(wording.tr(each.note), Tone.PLAIN if each.kind == "SIL" and each.met else Tone.CAUTION)
        for each in found
        if each.note
    ]
    rows = [_verdict(wording, each) for each in found]
    return Section(wording.tr("Target"), (), rows, list(dict.fromkeys(lines)))


def _in_words(wording: Wording, measure: Measure, value: float, digits: int, yearly: bool) -> float:
    if yearly:
        return Amount(value * _YEAR, digits, "h")
    if measure in COMPLEMENTS and value >= _LEAST_PERCENT:
        return Percent(value, digits)
    return Amount(value, digits + 2, unit) if (unit := wording.unit_of(measure, value)) else value


def _row(wording: Wording, name: str, figure: Figure, yearly: bool = False) -> Row:
    """A simulation in which every history ended alike gives a bound, not a 0 or a 1."""
    tr, method, measure = wording.tr, wording.tr(figure.method.name), figure.measure
    value = _in_words(wording, measure, figure.value, 2, yearly)
    if figure.low is None or figure.high is None:
        return name, value, tr("{method}, exact", method=method)
    if not figure.method.is_sampled:
        gap = max(figure.high - figure.value, figure.value - figure.low) * (_YEAR if yearly else 1)
        bound = shown(Amount(gap, 2, "h" if yearly else wording.unit_of(measure, gap)), tr)
        return name, value, tr("{method}, exact; estimated error bound {bound}", method=method, bound=bound)
    low, high = (shown(_in_words(wording, measure, end, 3, yearly), tr) for end in (figure.low, figure.high))
    bound = f"≤ {high}" if figure.value == figure.low else f"≥ {low}" if figure.value == figure.high else ""
    return name, bound or value, wording.interval(method, low, high)


def _yearly(wording: Wording) -> Figure | None:
    """The availability that tells of a year: the steady state's, else the mean over a year or more."""
    results = wording.results
    hours = HOURS_IN.get(results.unit or "hours", 0.0)
    given = {figure.measure: figure for figure in results.answer}
    is_long = results.unit and (results.mission_time or 0) * hours >= _YEAR
    mean = given.get(Measure.MEAN_AVAILABILITY) if is_long else None
    return given.get(Measure.LONG_RUN_AVAILABILITY, mean) if hours else None


def _outages(wording: Wording, availability: Figure) -> Iterator[Row]:
    results, tr = wording.results, wording.tr
    if down := results.best(availability.measure.complement):
        yield _row(wording, tr("Downtime a year"), down, yearly=True)
    frequency, length = results.best(Measure.FREQUENCY), results.best(Measure.MDT)
    if results.unit and frequency and length and not length.assumptions:
        years = HOURS_IN[results.unit] / frequency.value / _YEAR
        how_often = (
            tr("One every {years} years on average", years=tr.number(years, 2))
            if years > 1
            else tr("{count} outages a year on average", count=tr.number(1 / years, 2))
        )
        unit = wording.unit_after(length.value)
        yield tr("Mean length of an outage (MDT)"), Amount(length.value, 2, unit), how_often


def _verdict(wording: Wording, target: Target) -> Row:
    tr, figure, measure = wording.tr, target.figure, target.measure
    unassessed = Line(tr("Not assessed"), Tone.CAUTION)
    if measure is None:
        return target.typed, unassessed, tr("See the warnings")
    name, yearly = wording.dated_measure(measure, unit=False), target.kind == "downtime"
    if target.kind in ("SIL", "PFD", "RRF") and measure is not Measure.UNAVAILABILITY:
        name = _pfd_name(wording)
    elif target.kind == "PFH":
        name = f"PFH (1/{wording.unit or 'h'})"
    elif yearly:
        name = wording.over_mission(tr("Downtime a year"), measure is Measure.MEAN_UNAVAILABILITY)

    def text(value: float, trim: bool = False) -> str:
        return shown(_in_words(wording, measure, value, 4, yearly), tr, trim=trim)

    sign = "≥" if target.at_least else "<" if target.kind == "SIL" else "≤"
    asked = f"{name} {sign} {text(target.limit, True)}"
    if target.kind == "SIL":
        asked = wording.titled(f"SIL {PFD_BOUNDS.index(target.limit) + 1}", asked)
    if figure is None:
        return asked, unassessed, ""
    found = text(figure.value)
    if figure.method.is_sampled:
        found = wording.interval(found, text(figure.low or 0), text(figure.high or 0))
    verdict, tone = _VERDICTS[target.met]
    return asked, Line(tr(verdict), tone), tr("Result: {value}", value=found)


def _pfd_name(wording: Wording) -> str:
    is_timed = wording.results.mission_time is not None
    return wording.over_mission("PFDavg", True) if is_timed else f"PFDavg {wording.moment(math.inf)}"


def pfd_rows(wording: Wording, safety: Safety | None) -> list[Row]:
    """PFDavg and its level. None stands for a PFDavg that no method could give."""
    tr = wording.tr
    if safety is None:
        return [_unanswered(wording, _pfd_name(wording))]
    bound = tr.number(PFD_BOUNDS[max(safety.sil, 1) - 1], 1)
    reason = tr("PFDavg is below {bound}" if safety.sil else "PFDavg is not below {bound}", bound=bound)
    reason = tr("From the upper end of the interval") if safety.pfd_avg.method.is_sampled else reason
    level = tr("Level by PFDavg, in low demand"), wording.level(safety.sil), reason
    return [_row(wording, _pfd_name(wording), safety.pfd_avg), level]


def _unanswered(wording: Wording, name: str) -> Row:
    tr = wording.tr
    return name, tr("Not available"), tr("No method that honours the whole table could give it")


def _safety_cautions(wording: Wording, safety: Safety) -> Iterator[Line]:
    tr = wording.tr
    if not safety.covers_tests:
        text = tr(
            "The mission is shorter than the longest test interval, so this PFDavg and its SIL are "
            "optimistic. Give a mission of at least that interval, or none."
        )
        yield Line(text, Tone.CAUTION)
    text = tr(
        "The SIL is that of PFDavg alone, in low demand (IEC 61508). Architectural constraints and "
        "systematic capability are not assessed."
    )
    yield Line(text)


def _alarms(wording: Wording) -> Iterator[Line]:
    tr = wording.tr
    for measure, (one, other), (first, second) in wording.results.disagreements:
        text = tr(
            "WARNING. {measure}: {one} gives {first} and {other} gives {second}, although they should "
            "agree. Do not rely on either until this is explained.",
            measure=wording.dated_measure(measure),
            one=tr(one.name),
            other=tr(other.name),
            first=tr.number(first),
            second=tr.number(second),
        )
        yield Line(text, Tone.ALARM)
