"""The settings Target: what each asks for, and whether the results meet it.

A target is met only if the whole interval of a figure meets it. One that cannot be read is not assessed.
"""

import math
import re
from collections.abc import Iterator

from sdfxl.engines.analysis.measures import COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.sil.integrity import PFD_BOUNDS
from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import cell_text, word_key
from sdfxl.tables.numbers import read_quantity
from sdfxl.tables.study import Settings
from sdfxl.tables.units import HOURS_IN, Unit, convert
from sdfxl.tables.vocabulary import spelt, words
from sdfxl.workbook.report.results import Results, Target

_PARTS = re.compile(r"(\D*?)((?:(?<!\w)[.,])?\d.*)")
_THOUSANDS = re.compile(r"(?<=[1-9]),(?=000\b)|(?<=\d0),(?=000\b)")
_A_YEAR = re.compile(r"(?<=[^\W\d])\s*(?:/|\b(?:per|par|a) )\s*(?:y|yr|year|an|année)\b", re.IGNORECASE)
_SIGNS = {"at least": ">≥⩾", "at most": "<≤⩽"}
_ROUNDING = 1e-13
_AVAILABILITIES = (Measure.MEAN_AVAILABILITY, Measure.LONG_RUN_AVAILABILITY, Measure.AVAILABILITY)
_UNAVAILABILITIES = tuple(each.complement for each in _AVAILABILITIES)
_MEASURES = {
    "availability": _AVAILABILITIES,
    "mean availability": _AVAILABILITIES[:2],
    "steady-state availability": (Measure.LONG_RUN_AVAILABILITY,),
    "production availability": (Measure.PRODUCTION_AVAILABILITY,),
    "reliability": (Measure.RELIABILITY,),
    "unreliability": (Measure.UNRELIABILITY,),
    **dict.fromkeys(("unavailability", "downtime", "PFD", "SIL", "RRF"), _UNAVAILABILITIES),
    **dict.fromkeys(("frequency", "PFH"), (Measure.FREQUENCY,)),
    "MTTF": (Measure.MTTF,),
    "MTBF": (Measure.MUT, Measure.MTTF),
}
"""For each word, the measures that it may mean. The first that the report sought is taken."""


def assess_targets(settings: Settings, results: Results) -> Iterator[Target]:
    for name, setting in settings.given.items():
        for text in cell_text(setting.cell).split(";") if name.startswith("Target") else ():
            label = name.removeprefix("Target").strip()
            try:
                yield _assessed(text.strip(), spelt("targets").get(word_key(label)), setting.unit, results)
            except InputError as error:
                results.warn(setting.place, error.cause)
                yield Target(f"{label} {text}".strip())


def _assessed(text: str, kind: str | None, unit: Unit | None, results: Results) -> Target:
    unclear = InputError(
        "the target '{text}' is not understood; write it as in 'availability ≥ 99.9 %', 'MTTF ≥ 50000 h', "
        "'downtime ≤ 8 h/year' or 'SIL 2'",
        text=text[:80],
    )
    number, named, side = _split(text)
    if named is None:
        raise unclear
    number, is_yearly = _A_YEAR.subn("", number)
    value, typed, is_percent = read_quantity(number)
    unit = typed or unit
    kind = named or kind or ("downtime" if is_yearly else _implied(value, unit, is_percent, results))
    limit = _limit(kind, value, unit, is_percent, results.unit)
    measures = _measures(kind, limit, results)
    if math.isnan(limit) or (is_yearly and kind != "downtime"):
        raise unclear
    sought = {*(each.measure.good_side for each in results.figures), *results.unanswered}
    measure = next((each for each in measures if each.good_side in sought), measures[0])
    at_least = measure in (*COMPLEMENTS, Measure.MTTF, Measure.MUT)
    if side and side != ("at least" if at_least or kind in ("SIL", "RRF") else "at most"):
        raise unclear
    figure = _pfh(results) if kind == "PFH" else results.best(measure)
    target = Target(text, kind, measure, limit, at_least)
    if figure is None or figure.assumptions:
        return target._replace(note=Message("The report has no value of this measure for this table."))
    target = target._replace(figure=figure, met=_meets(figure, target))
    if target.met is None:
        return target._replace(note=Message("The target lies within the interval of the result."))
    return _as_safety(target, results) if kind in ("SIL", "PFD", "RRF") else _against_others(target, results)


def _split(text: str) -> tuple[str, str | None, str]:
    """The number with its unit, the measure named ("" for none, None if unknown), and the side asked."""
    if not (parts := _PARTS.fullmatch(text)) or parts[1].endswith(("-", "−")):
        return "", None, ""
    before, number, side = parts[1], parts[2] if "%" in text else _THOUSANDS.sub("", parts[2]), ""
    pieces = number.split(" ")
    for start in range(1, len(pieces)):
        if word_key(after := " ".join(pieces[start:])) in spelt("targets") and after[0].isalpha():
            before, number = f"{before} {after}", " ".join(pieces[:start])
            break
    for name, signs in _SIGNS.items():
        phrases = "|".join(map(re.escape, words("concepts")[name]))
        before, count = re.subn(rf"(?i)[{signs}]|\b(?:{phrases})\b", " ", before)
        side = name if count else side
    return number, spelt("targets").get(word_key(before)) if word_key(before) else "", side


def _implied(value: float, unit: Unit | None, is_percent: bool, results: Results) -> str:
    """What a bare number most likely is. The page says how it was read."""
    if unit is not None:
        return "MTTF" if not unit.is_rate else "PFH" if _pfh(results) else "frequency"
    if results.safety and value in (1, 2, 3, 4) and not is_percent:
        return "SIL"
    if results.safety and value < 0.5:
        return "PFD"
    return "probability" if value <= 1 or 50 <= value < 100 else "MTTF"


def _limit(kind: str, value: float, unit: Unit | None, is_percent: bool, model_unit: str | None) -> float:
    """In the terms of the measure; NaN if the number cannot be of this kind."""
    if kind == "downtime":
        hours = math.nan if unit is None or unit.is_rate else convert(value, unit, "hours")
        return value if is_percent else hours / HOURS_IN["years"]
    if kind in ("MTTF", "MTBF", "frequency", "PFH"):
        if is_percent or (unit and unit.is_rate != (kind in ("frequency", "PFH"))):
            return math.nan
        unit = unit or (Unit("hours", True) if kind == "PFH" else None)
        if unit and model_unit is None and unit.name != "hours":
            raise InputError("the target names a time unit, but the model names none to convert it to")
        return convert(value, unit, model_unit or "hours") if unit else value
    if unit is not None:
        return math.nan
    if kind == "SIL":
        return PFD_BOUNDS[int(value) - 1] if value in (1, 2, 3, 4) else math.nan
    if kind == "RRF":
        return 1 / value if value >= 1 else math.nan
    return value if value <= 1 else value / 100 if 50 <= value <= 100 and not is_percent else math.nan


def _measures(kind: str, limit: float, results: Results) -> tuple[Measure, ...]:
    if not results.depends_on_time and kind in ("reliability", "unreliability"):
        kind = "availability" if kind == "reliability" else "unavailability"
    if kind != "probability":
        return _MEASURES[kind]
    asked = [*(figure.measure for figure in results.answer), *results.unanswered]
    main = [each.good_side for each in asked if each.good_side in COMPLEMENTS]
    main.sort(key=lambda each: (each is not Measure.PRODUCTION_AVAILABILITY, each.ends_at_first_failure))
    return tuple(each if limit >= 0.5 else each.complement for each in main or [Measure.RELIABILITY])


def _pfh(results: Results) -> Figure | None:
    """Per time unit of the model, like any other frequency."""
    pfh = results.chapter_data("sil").get("pfh")
    diagram = next((each for each in results.figures if each.measure in _UNAVAILABILITIES), None)
    if pfh is None or diagram is None:
        return None
    value = convert(pfh, Unit("hours", True), results.unit or "hours")
    return Figure(Measure.FREQUENCY, diagram.method, value, assumptions=diagram.assumptions)


def _meets(figure: Figure, target: Target) -> bool | None:
    """A SIL's bound belongs to the level below."""
    margin = target.limit * (-1e-9 if target.kind == "SIL" else _ROUNDING)
    ends = [figure.value if end is None else end for end in (figure.low, figure.high)]
    first, last = (
        end >= target.limit - margin if target.at_least else end <= target.limit + margin for end in ends
    )
    return first if first == last else None


def _as_safety(target: Target, results: Results) -> Target:
    if not target.met:
        return target
    if results.safety and not results.safety.covers_tests:
        note = Message("The mission is shorter than the longest test interval, which flatters the result.")
        return target._replace(met=None, note=note)
    if target.kind != "SIL":
        return target
    level, loop = PFD_BOUNDS.index(target.limit) + 1, results.chapter_data("sil")
    if loop.get("route_1h") is None:
        return target._replace(
            note=Message("By PFDavg alone, in low demand: the architecture is not assessed.")
        )
    if loop["route_1h"] >= level:
        return target._replace(note=Message("By PFDavg, in low demand, and by the architecture (route 1H)."))
    if loop["route_2h"] >= level:
        note = Message("PFDavg meets it, but the architecture does only by route 2H, which needs field data.")
        return target._replace(met=None, note=note)
    return target._replace(met=False, note=Message("PFDavg meets it, but the architecture does not."))


def _against_others(target: Target, results: Results) -> Target:
    """A mean over a mission that starts with all units new is kinder than the steady state."""
    assert target.measure is not None
    lasting = Measure.LONG_RUN_AVAILABILITY if target.at_least else Measure.LONG_RUN_UNAVAILABILITY
    other = results.best(lasting) if target.measure.good_side in _AVAILABILITIES else None
    if target.met and other and not other.assumptions and _meets(other, target) is False:
        return target._replace(note=Message("It is met over the mission, but not in the steady state."))
    return target
