"""A table of phases: the unreliability at the end of each, and its curve through them."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sdfxl.engines.analysis.comparison import disagreements
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Estimate, Measure, both_sides
from sdfxl.engines.analysis.mission import ExactMission, exact_mission, simulated_mission
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.mission import Mission
from sdfxl.tables.cells import as_range
from sdfxl.tables.phases import find_phase_table, read_mission
from sdfxl.tables.study import FoundSystem
from sdfxl.tables.system import is_given
from sdfxl.workbook import style
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, scatter_chart
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.sections import Line, Section, Tone
from sdfxl.workbook.report.sheets.page import Chart, Page
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording

_POINTS = 40
_MOST_ON_FRONT_PAGE = 12
_PART = Message("Phased mission")
_IN_SERIES = Message("no logic was found, so all rows are taken in series")
_NO_LOGIC = Message("has no column Logic, so every phase needs all rows, whatever the logic of the system")
_SIDES = (Measure.RELIABILITY, Measure.UNRELIABILITY)


class Point(NamedTuple):
    """The unreliability at one time. A method that gave no answer leaves None."""

    time: float
    unreliability: Any
    simulated: Any
    low: Any
    high: Any


def is_the_question(found: FoundSystem, mission_time: float | None) -> bool:
    """The phases have their own logic, and no other time is asked for: the report is about them alone."""
    table = found.phases and find_phase_table(found.phases)
    return bool(mission_time is None and table and "Logic" in table.columns)


def analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None:
    if found.phases is None:
        return None
    results, blocks = steps.results, found.logic if system.logic.blocks else as_range(None, "blocks")
    if not (is_given(found.logic) or is_the_question(found, results.mission_time)):
        results.warn(found.components.origin.label, _IN_SERIES)
    read = partial(read_mission, found.components, found.phases, blocks, found.phase_captions)
    if not (mission := steps.attempt(_PART, read)):
        return None
    if is_given(found.logic) and not is_the_question(found, None):
        results.warn(found.phases.origin.label, _NO_LOGIC)
    results.sources.inputs["Phases"] = found.phases
    fine = _subdivided(mission)
    exact = steps.attempt(_PART, partial(exact_mission, fine), MARKOV)
    sampled = steps.attempt(_PART, partial(simulated_mission, fine, simulation), simulation, 60.0)
    figures = MARKOV.figures(both_sides(_SIDES[0], (exact.reliability, exact.unreliability))) if exact else []
    if sampled:
        results.runs, results.seed = results.runs or simulation.runs, simulation.seed
        figures += simulation.figures(dict(zip(_SIDES, sampled, strict=True)))
    if not figures:
        return None
    disagreeing = list(disagreements(figures, simulation.runs))
    if is_the_question(found, results.mission_time):
        results.mission_time, results.figures, results.answer = mission.ends[-1], figures, figures[:1]
        results.sources.system = None  # its own logic is not the mission's, and must not be drawn
        results.failed_runs = round(sampled[1].value[-1] * simulation.runs) if sampled else None
        results.disagreements, used = disagreeing, set(mission.system.logic.leaves)
        for index, row in enumerate(system.components):
            if index not in used:
                results.warn(row.place("Name"), Message("the logic never uses '{name}'", name=row.name))
    curve = _points(fine, exact, sampled[1] if sampled else None)
    return MissionChapter(mission, curve, exact, agree=not disagreeing)


def _subdivided(mission: Mission) -> Mission:
    """Each phase as its first instant, where an earlier failure can tell, then equal pieces."""
    pieces = max(1, _POINTS // len(mission.phases))
    cuts = [
        (replace(phase, name=f"{index} {piece}", duration=phase.duration / pieces * bool(piece)), node)
        for index, (phase, node) in enumerate(zip(mission.phases, mission.nodes, strict=True))
        for piece in range(pieces + 1)
    ]
    logic = replace(mission.system.logic, blocks={phase.name: node for phase, node in cuts})
    return Mission(replace(mission.system, logic=logic), tuple(phase for phase, _ in cuts))


def _points(fine: Mission, exact: ExactMission | None, sampled: Estimate[Floats] | None) -> list[Point]:
    blank = np.full(len(fine.phases), None)
    columns = (np.array(fine.ends), exact.unreliability if exact else blank, *(sampled or [blank] * 3))
    return [Point(*values) for values in zip(*(column.tolist() for column in columns), strict=True)]


class MissionChapter(Chapter):
    key, opens = "mission", True

    def __init__(self, mission: Mission, curve: list[Point], exact: ExactMission | None, agree: bool) -> None:
        count, step = len(mission.phases), len(curve) // len(mission.phases)
        fails = exact.failure.reshape(-1, step).sum(axis=1).tolist() if exact else [None] * count
        phases = zip(mission.phases, mission.ends, fails, curve[step - 1 :: step], strict=True)
        self._rows: list[Any] = [
            (phase.name, end, failure, *point[1:]) for phase, end, failure, point in phases
        ]
        self._curve, self._agree, keys = curve, agree, ("phase", "end", "failure", *Point._fields[1:])
        rows = [dict(zip(keys, row, strict=True)) for row in self._rows]
        self.data = {"phases": rows, "curve": curve, "methods_agree": agree}

    def _header(self, wording: Wording) -> list[str]:
        titles = ("Failure in the phase", "Unreliability", "Simulation", "95 % low", "95 % high")
        return [wording.tr("Phase"), wording.timed(wording.tr("End")), *map(wording.tr, titles)]

    def sections(self, wording: Wording) -> list[Section]:
        tr, (end, exact, simulated, low, high) = wording.tr, self._curve[-1]
        name = tr("Probability that the mission fails, over {time}", time=wording.duration(end))
        answer = [] if exact is None else [(name, exact, tr("Exact"))]
        if simulated is not None:
            source = wording.interval(tr("Simulation"), low, high)
            answer.append((name, simulated or f"≤ {tr.number(high, 3)}", source))
        alarm = tr("WARNING. The exact value and the simulation should agree, and do not. Rely on neither.")
        shown = (0, 1, 4, 5, 6) if exact is None else (0, 1, 2, 3, 4)
        header, *rows = ([row[at] for at in shown] for row in (self._header(wording), *self._rows))
        rows = rows if len(rows) <= _MOST_ON_FRONT_PAGE else []
        lines = [] if self._agree else [Line(alarm, Tone.ALARM)]
        return [Section(tr(_PART), (), answer, lines), Section(tr("Results phase by phase"), header, rows)]

    def add_sheets(self, book: Book, wording: Wording) -> Chart:
        tr, header, last = wording.tr, self._header(wording), self._curve[-1]
        note = tr(
            "Unreliability is the probability of having failed by the end of the phase. It jumps where a "
            "phase needs a unit that may have failed earlier."
        )
        page, time = Page(book, tr(_PART), (24, *[12] * 6)), wording.timed(tr("Time"))
        page.title(note=note)
        table = page.table(header, self._rows, formats={1: "General"})
        values = page.table_aside([time, *header[3:]], self._curve)
        times, exact, simulated, low, high = map(values.column, range(len(last)))
        curves = [] if last.unreliability is None else [Curve(tr("Exact"), times, exact, "line", style.BLUE)]
        # An interval that is wide for want of failures would flatten the exact curve.
        if last.high is not None and last.high < 3 * (last.unreliability or 1):
            curves.append(Curve(tr("Simulation"), times, simulated, "line", style.ORANGE))
            curves.append(Curve(tr("95 % interval"), times, low, "dashed", style.ORANGE))
            curves.append(Curve("", times, high, "dashed", style.ORANGE))
        ends = table.column(4 if last.unreliability is None else 3)
        curves.append(Curve(tr("End of a phase"), table.column(1), ends, "points", style.NAVY))
        axes = Axis(time, low=0, high=last.time or None), Axis(format="0.0E+00", low=0)
        chart = partial(scatter_chart, tr("Unreliability through the phases"), *axes, curves)
        page.chart(chart(), 380)
        page.end_printing()
        return chart
