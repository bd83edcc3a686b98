"""A table of phases: the unreliability at the end of each, and its curve through them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sdfxl.engines.analysis.comparison import disagreements
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Estimate, Measure, both_sides
from sdfxl.engines.analysis.mission import exact_mission, simulated_mission
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.model.mission import Mission
from sdfxl.tables.cells import as_range
from sdfxl.tables.phases import find_phase_table, read_mission
from sdfxl.tables.study import FoundSystem
from sdfxl.workbook import charts, style
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.results import Remark
from sdfxl.workbook.report.sections import Line, Section, Tone
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, titled_sheet
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording

_POINTS = 40
_MOST_ON_FRONT_PAGE = 12
_WIDTHS = (24, *[12] * 6)
_PART = Message("Phased mission")
_SIDES = (Measure.RELIABILITY, Measure.UNRELIABILITY)


def is_the_question(found: FoundSystem, mission_time: float | None) -> bool:
    """The phases have their own logic, and no other time is asked for: the report is about them alone."""
    table = found.phases and find_phase_table(found.phases)
    return bool(mission_time is None and table and "Logic" in table.columns)


def analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None:
    if found.phases is None:
        return None
    results, blocks = steps.results, found.logic if system.logic.blocks else as_range(None, "blocks")
    if not (mission := steps.attempt(_PART, partial(read_mission, found.components, found.phases, blocks))):
        return None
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
    if is_the_question(found, results.mission_time):
        results.mission_time, results.figures, results.answer = mission.ends[-1], figures, figures[:1]
        results.sources.system = None  # its own logic is not the mission's, and must not be drawn
        results.failed_runs = round(sampled[1].value[-1] * simulation.runs) if sampled else None
        results.disagreements = list(disagreements(figures, simulation.runs))
        used = set(mission.system.logic.leaves)
        results.warnings += [
            Remark(row.place("Name"), Message("the logic never uses '{name}'", name=row.name))
            for index, row in enumerate(system.components)
            if index not in used
        ]
    agree = not any(disagreements(figures, simulation.runs))
    return MissionChapter(mission, fine.ends, exact and exact.failure, sampled and sampled[1], agree)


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


class MissionChapter(Chapter):
    key, opens = "mission", True

    def __init__(
        self,
        mission: Mission,
        times: list[float],
        fails: Floats | None,
        sampled: Estimate[Floats] | None,
        agree: bool,
    ) -> None:
        count, blank = len(mission.phases), [None] * len(times)
        step = len(times) // count
        simulated, low, high = (blank,) * 3 if sampled is None else (each.tolist() for each in sampled)
        exact = blank if fails is None else np.minimum(np.cumsum(fails), 1.0).tolist()
        curves = {"unreliability": exact, "simulated": simulated, "low": low, "high": high}
        columns = {
            "phase": [phase.name for phase in mission.phases],
            "end": mission.ends,
            "failure": blank[:count] if fails is None else fails.reshape(count, step).sum(axis=1).tolist(),
        } | {name: values[step - 1 :: step] for name, values in curves.items()}
        self._rows: list[tuple[Any, ...]] = list(zip(*columns.values(), strict=True))
        phases = [dict(zip(columns, row, strict=True)) for row in self._rows]
        self.data = {"phases": phases, "curve": {"time": times} | curves, "methods_agree": agree}

    def _header(self, wording: Wording) -> list[str]:
        tr = wording.tr
        titles = ("Failure in the phase", "Unreliability", "Simulation", "95 % low", "95 % high")
        return [tr("Phase"), wording.timed(tr("End")), *map(tr, titles)]

    def sections(self, wording: Wording) -> list[Section]:
        tr, (_, end, _, exact, simulated, low, high) = wording.tr, self._rows[-1]
        name = tr("Probability that the mission fails, over {time}", time=wording.duration(end))
        answer = [] if exact is None else [(name, exact, tr("Exact"))]
        if simulated is not None:
            source = tr("{method}, 95 %: {low} to {high}", method=tr("Simulation"), low=low, high=high)
            answer.append((name, simulated or f"≤ {tr.number(high, 3)}", source))
        alarm = tr("WARNING. The exact value and the simulation should agree, and do not. Rely on neither.")
        lines = [] if self.data["methods_agree"] else [Line(alarm, Tone.ALARM)]
        shown = (0, 1, 2, 3, 4) if exact is not None else (0, 1, 4, 5, 6)
        header, *rows = ([row[at] for at in shown] for row in (self._header(wording), *self._rows))
        return [
            Section(tr(_PART), (), answer, (2, 1, 3), lines, is_answer=True),
            Section(
                tr("Results phase by phase"),
                header,
                rows * (len(rows) <= _MOST_ON_FRONT_PAGE),
                (2, 1, 1, 1, 1),
            ),
        ]

    def add_sheets(self, book: Book, wording: Wording) -> Chart:
        tr, header, curve = wording.tr, self._header(wording), self.data["curve"]
        note = tr(
            "Unreliability is the probability of having failed by the end of the phase. It jumps where a "
            "phase needs a unit that may have failed earlier."
        )
        sheet = titled_sheet(book, tr(_PART), note, len(_WIDTHS), _WIDTHS)
        table = sheet.table(FIRST_ROW, 1, header, self._rows, formats={1: "General"})
        time = wording.timed(tr("Time"))
        values = sheet.table(
            FIRST_ROW, len(_WIDTHS) + 2, [time, *header[3:]], zip(*curve.values(), strict=True)
        )
        looks: dict[int, tuple[str, charts.Look, str]] = {
            1: (tr("Exact"), "line", style.BLUE),
            2: (tr("Simulation"), "line", style.ORANGE),
            3: (tr("95 % interval"), "dashed", style.ORANGE),
            4: ("", "dashed", style.ORANGE),
        }
        *_, exact, simulated, _, high = self._rows[-1]
        # An interval that is wide for want of failures would flatten the exact curve.
        drawn = [1] * (exact is not None) + [2, 3, 4] * (
            simulated is not None and not high > 3 * (exact or 1)
        )
        curves = [
            charts.Curve(looks[at][0], values.column(0), values.column(at), *looks[at][1:]) for at in drawn
        ]
        curves.append(
            charts.Curve(
                tr("End of a phase"), table.column(1), table.column(2 + drawn[0]), "points", style.NAVY
            )
        )
        axes = charts.Axis(time, low=0, high=curve["time"][-1] or None), charts.Axis(format="0.0E+00", low=0)
        chart = partial(charts.scatter_chart, tr("Unreliability through the phases"), *axes, curves)
        bottom = charts.place_chart(sheet, chart(), table.bottom + 2, 1, sheet.pixels(len(_WIDTHS)) - 4, 380)
        sheet.worksheet.print_area = sheet.area(1, 1, bottom, len(_WIDTHS)).address
        return chart
