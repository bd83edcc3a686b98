"""The opening of a report on a safety function: its levels, its subsystems and its PFD between tests."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.sil import SAFETY_FUNCTION, LoopFigures, RowFigures
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.engines.sil import breakdown
from sdfxl.engines.sil.integrity import PFD_BOUNDS
from sdfxl.engines.sil.rates import safe_rate, used_rows
from sdfxl.model import Component, System, features
from sdfxl.tables.cells import word_key
from sdfxl.tables.study import FoundSystem
from sdfxl.tables.units import HOURS_IN
from sdfxl.tables.vocabulary import concept
from sdfxl.workbook import charts, style
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.sections import Line, Section, Share, Tone
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, titled_sheet
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.text import shortened

_MOST_SUBSYSTEMS, _MOST_ROWS = 8, 40
_WIDTHS = (25, 12, 12, 12, 12, 10, 8, 10)
_VALUES_COLUMN = len(_WIDTHS) + 2
_BAND_COLOURS = (style.RED, style.ORANGE, style.GREEN, style.GREY)


class Subsystem(NamedTuple):
    name: str
    pfd_avg: float
    share: float


def analyse(system: System, found: FoundSystem, steps: Steps, simulation: Simulation) -> Chapter | None:
    if not (breakdown.longest_period(system) and any(map(_speaks_of_safety, used_rows(system)))):
        return None
    t = math.inf if steps.results.mission_time is None else steps.results.mission_time
    return steps.attempt(SAFETY_FUNCTION.name, partial(SafetyChapter, system, t))


def _speaks_of_safety(row: Component) -> bool:
    if row.source is None:
        return False
    header = word_key(row.source.columns.get("Rate", (0, ""))[1])
    return (
        any(feature.filled_column(row) for feature in (*features.SAFETY, features.CCF_MODEL))
        or bool(safe_rate(row))
        or row.element_type.upper() in ("A", "B")
        or header.startswith(tuple(concept("hidden dangerous rate")))
    )


class SafetyChapter(Chapter):
    key, opens = "sil", True

    def __init__(self, system: System, t: float) -> None:
        hours = HOURS_IN.get(system.unit or "hours")
        self._t, self._is_short = t, t < 0.99 * breakdown.longest_period(system)
        self._loop = loop = SAFETY_FUNCTION.loop(system, t, hours)
        self._assumptions = SAFETY_FUNCTION.assumptions(system, Measure.MEAN_AVAILABILITY)
        self._rows = [SAFETY_FUNCTION.row(system, row, t, hours) for row in system.logic.leaves[:_MOST_ROWS]]
        parts = breakdown.subsystems(system, t)
        total = math.fsum(parts.values()) or 1.0
        self._subsystems = [Subsystem(name, value, value / total) for name, value in parts.items()]
        self._times, self._pfd = (each.tolist() for each in breakdown.sawtooth(system, t))
        self.data = loop._asdict() | {
            "level": None if loop.route_1h is None else min(loop.sil_pfd, loop.route_1h),
            "limited_by": _limit(loop),
            "subsystems": self._subsystems,
            "rows": self._rows,
            "times": self._times,
            "pfd": self._pfd,
        }

    def sections(self, wording: Wording) -> list[Section]:
        tr = wording.tr
        shown = sorted(self._subsystems, key=lambda each: -each.share)[:_MOST_SUBSYSTEMS]
        shares = [(shortened(name, 90), value, Share(share)) for name, value, share in shown]
        return [
            Section(
                tr("Safety function"),
                (),
                list(self._answer(wording)),
                (2, 1, 3),
                list(self._cautions(wording)),
                True,
            ),
            Section(
                tr("Share of each subsystem"),
                (tr("Subsystem"), "PFDavg", tr("Share of PFDavg")),
                shares if len(shares) > 1 else [],
                (4, 1, 1),
            ),
        ]

    def _answer(self, wording: Wording) -> Iterator[tuple[str, Any, str]]:
        tr, loop = wording.tr, self._loop

        def level(sil: int) -> str:
            return f"SIL {sil}" if sil else tr("No SIL")

        over = tr("{measure} over {time}", measure="PFDavg", time=wording.duration(self._t))
        method = (
            tr("Under the assumptions of the block diagram")
            if self._assumptions
            else tr("Exact, from the block diagram")
        )
        yield over if self._t < math.inf else f"PFDavg {wording.moment(self._t)}", loop.pfd_avg, method
        yield tr("Risk reduction factor (RRF)"), tr.number(loop.rrf, 3), "1 / PFDavg"
        bound = tr.number(PFD_BOUNDS[max(loop.sil_pfd, 1) - 1], 1)
        reason = tr("PFDavg is below {bound}" if loop.sil_pfd else "PFDavg is not below {bound}", bound=bound)
        yield tr("Level by PFDavg, in low demand"), level(loop.sil_pfd), reason
        if loop.route_1h is None or loop.route_2h is None:
            yield (
                tr("Level by architecture"),
                "–",
                tr("Not assessed: it needs the failure rates of every row"),
            )
        else:
            routes = tr(
                "Route 1H, with HFT {hft}; route 2H would allow {level}",
                hft=loop.hft,
                level=level(loop.route_2h),
            )
            yield tr("Level by architecture"), level(loop.route_1h), routes
            limits = {
                "pfd": tr("PFDavg is what limits it"),
                "architecture": tr("The architecture is what limits it"),
                "both": tr("PFDavg and the architecture allow the same"),
            }
            yield tr("The lower of the two"), level(self.data["level"]), limits[self.data["limited_by"]]
        if loop.pfh is not None:
            note = tr(
                "{level} in high demand; undetected: {rate}",
                level=level(loop.sil_pfh or 0),
                rate=tr.number(loop.pfh_undetected or 0.0, 3),
            )
            yield tr("PFH, per hour"), loop.pfh, note
        if rate := loop.spurious_trip_rate:
            yield (
                tr("Spurious trips, per hour"),
                rate,
                tr("One every {years} years on average", years=tr.number(1 / rate / HOURS_IN["years"], 3)),
            )
        else:
            yield (
                tr("Spurious trips, per hour"),
                "–",
                tr("Not assessed: it needs safe rates, and logic that is not links"),
            )

    def _cautions(self, wording: Wording) -> Iterator[Line]:
        tr = wording.tr
        if self._is_short:
            text = tr(
                "The mission is shorter than the longest interval between tests or overhauls: these figures "
                "do not hold beyond it."
            )
            yield Line(text, Tone.CAUTION)
        yield Line(
            tr(
                "Not assessed: systematic capability, software, response time, independence from the control "
                "system, and whether the failure data suit the site. This is a calculation of random "
                "hardware failures, not a certification."
            )
        )

    def add_sheets(self, book: Book, wording: Wording) -> Chart:
        tr = wording.tr
        note = tr(
            "Each row alone, exact and by the formulas of IEC 61508-6 Annex B, whose PFH counts undetected "
            "failures only. Rates are per hour. A blank is a figure that would leave out some of the row's "
            "data."
        )
        sheet = titled_sheet(book, tr("Safety function"), note, len(_WIDTHS), _WIDTHS)
        header = [tr("Name"), "PFDavg", tr("IEC PFDavg"), "PFH", tr("IEC PFH"), "SFF", "HFT", tr("Route 1H")]
        formats = dict.fromkeys(range(1, 5), style.SCIENTIFIC) | {
            RowFigures._fields.index("sff"): style.PERCENT
        }
        table = sheet.table(FIRST_ROW, 1, header, self._rows, formats=formats, right=range(1, len(header)))
        chart = self._chart(sheet, wording)
        bottom = charts.place_chart(sheet, chart(), table.bottom + 2, 1, sheet.pixels(len(_WIDTHS)) - 4, 420)
        sheet.worksheet.print_area = sheet.area(1, 1, bottom, len(_WIDTHS)).address
        return chart

    def _chart(self, sheet: Sheet, wording: Wording) -> Chart:
        """On a logarithmic scale, whose decades are the bands. The values stand beside the printed page."""
        tr, mean, end = wording.tr, max(self._loop.pfd_avg, 1e-20), self._times[-1]
        low = 10.0 ** (math.floor(math.log10(mean)) - 1)
        high = 10.0 ** math.ceil(math.log10(max(*self._pfd, mean * 1.001)))
        time = wording.timed(tr("Time"))
        points = zip(self._times, self._pfd, (max(value, low) for value in self._pfd), strict=True)
        values = sheet.table(FIRST_ROW, _VALUES_COLUMN, [time, "PFD(t)", tr("As drawn")], points)
        lines = [("PFDavg", mean, style.NAVY)] + [
            (tr("Limit of SIL {level}", level=level), bound, _BAND_COLOURS[level - 1])
            for level, bound in enumerate(PFD_BOUNDS, 1)
            if low / 2 < bound < high * 2
        ]
        names, heights, _ = zip(*lines, strict=True)
        levels = sheet.table(FIRST_ROW, values.right + 2, [time, *names], [(0.0, *heights), (end, *heights)])
        curves = [charts.Curve("PFD(t)", values.column(0), values.column(2))] + [
            charts.Curve(
                name, levels.column(0), levels.column(index), "dashed" if index > 1 else "line", colour
            )
            for index, (name, _, colour) in enumerate(lines, 1)
        ]
        across = charts.Axis(time, "#,##0" if end >= 20 else "General", 0, end)
        up = charts.Axis(format="0E+00", low=low, high=high, log=True)
        return partial(charts.scatter_chart, tr("Probability of failure on demand"), across, up, curves)


def _limit(loop: LoopFigures) -> str | None:
    if loop.route_1h is None:
        return None
    return (
        "both" if loop.sil_pfd == loop.route_1h else "pfd" if loop.sil_pfd < loop.route_1h else "architecture"
    )
