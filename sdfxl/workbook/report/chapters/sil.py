"""The opening of a report on a safety function: its levels, its subsystems and its PFD between tests."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.sil import NOT_ASSESSED, SAFETY_FUNCTION
from sdfxl.engines.sil import breakdown
from sdfxl.engines.sil.integrity import PFD_BOUNDS
from sdfxl.engines.sil.rates import safe_rate
from sdfxl.messages import Message
from sdfxl.model import Component, System, features
from sdfxl.tables.cells import word_key
from sdfxl.tables.units import HOURS_IN
from sdfxl.tables.vocabulary import concept
from sdfxl.workbook import charts, style
from sdfxl.workbook.book import Book
from sdfxl.workbook.report.chapters import Chapter
from sdfxl.workbook.report.key_results import pfd_rows
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sections import Line, Section, Share, Tone
from sdfxl.workbook.report.sheets.page import Chart, Page, curves_of
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_MOST_SUBSYSTEMS = 8
_BAND_COLOURS = (style.RED, style.ORANGE, style.GREEN, style.GREY)
_LIMITS = {
    "pfd": Message("PFDavg is what limits it"),
    "architecture": Message("The architecture is what limits it"),
    "both": Message("PFDavg and the architecture allow the same"),
}


def analyse(system: System, steps: Steps) -> Chapter | None:
    if not (breakdown.longest_period(system) and any(map(_speaks_of_safety, system.used_rows))):
        return None
    return steps.attempt(SAFETY_FUNCTION.name, partial(SafetyChapter, system, steps.results))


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

    def __init__(self, system: System, results: Results) -> None:
        t, hours = results.horizon, HOURS_IN.get(system.unit or "hours")
        loop = SAFETY_FUNCTION.loop(system, t, hours)
        self._assumes = bool(SAFETY_FUNCTION.assumptions(system, Measure.MEAN_AVAILABILITY))
        if self._assumes and (best := results.safety):
            down = best.pfd_avg.value
            loop = loop._replace(pfd_avg=down, rrf=1 / down if down else math.inf, sil_pfd=best.sil)
        self._loop, self._is_short = loop, t < 0.99 * breakdown.longest_period(system)
        parts = breakdown.subsystems(system, t)
        total = math.fsum(parts.values()) or 1.0
        times, pfd = (each.tolist() for each in breakdown.sawtooth(system, t))
        route = loop.route_1h
        limit = "both" if loop.sil_pfd == route else "pfd" if loop.sil_pfd < (route or 0) else "architecture"
        self.data = loop._asdict() | {
            "level": None if route is None else min(loop.sil_pfd, route),
            "limited_by": None if route is None else limit,
            "subsystems": [
                {"name": name, "pfd_avg": own, "share": own / total} for name, own in parts.items()
            ],
            "rows": [SAFETY_FUNCTION.row(system, row, t, hours) for row in system.logic.leaves],
            "times": times,
            "pfd": pfd,
        }

    def sections(self, wording: Wording) -> list[Section]:
        tr = wording.tr
        parts = sorted(self.data["subsystems"], key=lambda each: -each["share"])[:_MOST_SUBSYSTEMS]
        shares = [(shortened(each["name"], 90), each["pfd_avg"], Share(each["share"])) for each in parts]
        header = tr("Subsystem"), "PFDavg", tr("Share of PFDavg")
        lines = [*(Line(text, Tone.CAUTION) for text in self._cautions(wording)), Line(tr(NOT_ASSESSED))]
        return [
            Section(tr("Safety function"), (), list(self._answer(wording)), lines),
            Section(tr("Share of each subsystem"), header, shares if len(shares) > 1 else []),
        ]

    def _answer(self, wording: Wording) -> Iterator[tuple[str, Any, str]]:
        tr, loop, level, safety = wording.tr, self._loop, wording.level, wording.results.safety
        pfd, *by_pfd = pfd_rows(wording, safety)
        yield pfd
        if safety:
            yield tr("Risk reduction factor (RRF)"), tr.number(loop.rrf, 3), "1 / PFDavg"
        yield from by_pfd
        routes = "Route 1H, with HFT {hft}; route 2H would allow {level}"
        routes = routes if loop.route_2h else "Not assessed: it needs the failure rates of every row"
        routes = tr(routes, hft=loop.hft, level=level(loop.route_2h))
        yield tr("Level by architecture"), level(loop.route_1h), routes
        if safety and (limit := self.data["limited_by"]):
            yield tr("The lower of the two"), level(self.data["level"]), tr(_LIMITS[limit])
        if loop.pfh is not None:
            values = {"level": level(loop.sil_pfh), "rate": tr.number(loop.pfh_undetected or 0.0, 3)}
            yield tr("PFH, per hour"), loop.pfh, tr("{level} in high demand; undetected: {rate}", **values)
        note = tr("Not assessed: it needs safe rates, and logic that is not links")
        if rate := loop.spurious_trip_rate:
            note = tr("One every {years} years on average", years=tr.number(1 / rate / HOURS_IN["years"], 3))
        yield tr("Spurious trips, per hour"), rate or "–", note

    def _cautions(self, wording: Wording) -> Iterator[str]:
        if self._is_short:
            yield wording.tr(
                "The mission is shorter than the longest interval between tests or overhauls: these figures "
                "do not hold beyond it."
            )
        if self._assumes:
            yield wording.tr(
                "PFH, trips, the shares and the curve make the assumptions of the block diagram."
            )

    def add_sheets(self, book: Book, wording: Wording) -> Chart:
        tr = wording.tr
        note = tr(
            "Each row alone, exact and by the formulas of IEC 61508-6 Annex B, whose PFH counts undetected "
            "failures only. Rates are per hour. A blank is a figure that would leave out some of the row's "
            "data."
        )
        page = Page(book, tr("Safety function"), (25, 12, 12, 12, 12, 10, 8, 10))
        page.title(note=note)
        header = [tr("Name"), "PFDavg", tr("IEC PFDavg"), "PFH", tr("IEC PFH"), "SFF", "HFT", tr("Route 1H")]
        formats = dict.fromkeys(range(1, 5), style.SCIENTIFIC) | {header.index("SFF"): style.PERCENT}
        page.table(header, self.data["rows"], formats=formats, right=range(1, 8))
        chart = self._chart(page, wording)
        page.chart(chart(), 420)
        page.end_printing()
        return chart

    def _chart(self, page: Page, wording: Wording) -> Chart:
        """On a logarithmic scale, whose decades are the bands."""
        times, pfd = self.data["times"], self.data["pfd"]
        tr, mean, end = wording.tr, max(self._loop.pfd_avg, 1e-20), times[-1]
        low = 10.0 ** (math.floor(math.log10(mean)) - 1)
        high = 10.0 ** math.ceil(math.log10(max(*pfd, mean * 1.001)))
        time = wording.timed(tr("Time"))
        points = zip(times, pfd, (max(value, low) for value in pfd), strict=True)
        values = page.table_aside([time, "PFD(t)", tr("As drawn")], points)
        lines: list[tuple[str, charts.Look, str]] = [("PFDavg", "dashed", style.NAVY)]
        heights = [mean]
        for level, (bound, colour) in enumerate(zip(PFD_BOUNDS, _BAND_COLOURS, strict=True), 1):
            if low * 2 < bound < high * 2:
                lines.append((tr("Limit of SIL {level}", level=level), "dashed", colour))
                heights.append(bound)
        ends = page.table_aside([time, *(line[0] for line in lines)], [(0.0, *heights), (end, *heights)])
        curves = [charts.Curve("PFD(t)", values.column(0), values.column(2)), *curves_of(ends, lines)]
        across = charts.Axis(time, "#,##0" if end >= 20 else "General", 0, end)
        up = charts.Axis(format="0E+00", low=low, high=high, log=True)
        return partial(charts.scatter_chart, tr("Probability of failure on demand"), across, up, curves)
