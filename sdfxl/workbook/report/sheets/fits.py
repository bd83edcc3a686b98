"""The fitted laws with their bounds, and the probability plot."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, Look, place_chart, scatter_chart
from sdfxl.workbook.probability_paper import PER_CENTS, paper_chart
from sdfxl.workbook.report.results import Lives
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, titled_sheet
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.style import CAPTION, INK, NOTE, SERIES_COLOURS


def add_fits(book: Book, wording: Wording, lives: Lives) -> list[Chart]:
    tr = wording.tr
    sheet = titled_sheet(
        book,
        tr("Fitted distributions"),
        tr("The best first. The text under each name can be typed in a Law cell."),
        4,
        (34, 18, 18, 18),
    )
    row = FIRST_ROW
    for fit in lives.fits:
        sheet.line(row, 1, tr(fit.family.capitalize()), CAPTION)
        sheet.paragraph(row + 1, 1, fit.law, 4, NOTE._replace(italic=False))
        rows = [(wording.estimate(name), *estimate) for name, estimate in fit.estimates.items()]
        row = (
            sheet.table(row + 2, 1, [tr("Item"), tr("Value"), tr("95 % low"), tr("95 % high")], rows).bottom
            + 2
        )
    return _add_plots(book, wording, lives) if lives.observed_times else []


def _add_plots(book: Book, wording: Wording, lives: Lives) -> list[Chart]:
    """The two charts print; the tables that they draw stand below, outside the print area."""
    tr, times, best = wording.tr, wording.results.times, lives.fits[0]
    note = tr("Points are Kaplan-Meier's, or Turnbull's with intervals. A good fit follows them.")
    sheet = titled_sheet(book, tr("Probability plot"), note, 7, [14] * 7)
    time, failed, height = wording.timed(tr("Time")), tr("Fraction failed"), tr("Height on the paper")
    names, heights = [tr(fit.family.capitalize()) for fit in lives.fits], partial(_heights, best.family)
    points = zip(
        lives.observed_times, lives.observed_fractions, heights(lives.observed_fractions), strict=True
    )
    sheet.print_only(FIRST_ROW + 43, 7)
    observed = sheet.table(FIRST_ROW + 45, 1, [time, failed, height], points)
    plain = (fit.failed_fractions for fit in lives.fits)
    sheet.line(observed.bottom + 2, 1, failed, CAPTION)
    fitted = sheet.table(observed.bottom + 3, 1, [time, *names], zip(times, *plain, strict=True))
    titles = [names[0], tr("95 % low"), tr("95 % high")][: 1 + len(lives.band)]
    lines = zip(times, *map(heights, (best.failed_fractions, *lives.band)), strict=True)
    sheet.line(fitted.bottom + 2, 1, height, CAPTION)
    on_paper = sheet.table(fitted.bottom + 3, 1, [time, *titles], lines)

    across = Axis(time, "General", *_decades(times[0] * 1.5, times[-1] / 1.5), log=True)
    if best.family == "normal":
        across = Axis(time, "General", 0, float(f"{times[-1] / 1.3:.2g}"))
    lowest = min(math.floor(math.log10(100 * min(lives.observed_fractions))), 0)
    per_cents = [*(10.0**power for power in range(lowest, 0)), *PER_CENTS]
    per_cents += [99.9] if max(lives.observed_fractions) > 0.99 else []
    levels = heights([each / 100 for each in per_cents])
    rules = [
        (f"{tr.number(each, trim=True)} %", across.low, across.high, level, level)
        for each, level in zip(per_cents, levels, strict=True)
    ]
    ruled = sheet.table(on_paper.bottom + 2, 1, [failed, time, time, height, height], rules)

    straight = [Curve(tr("Observed"), observed.column(0), observed.column(2), "points", INK)]
    for index, name in enumerate([names[0], tr("95 % band"), ""][: len(titles)]):
        look: Look = "dashed" if index else "line"
        straight.append(Curve(name, on_paper.column(0), on_paper.column(index + 1), look, SERIES_COLOURS[0]))
    curves = [straight[0]._replace(y=observed.column(1))]
    for index, name in enumerate(names):
        look = "dashed" if index else "line"
        curves.append(Curve(name, fitted.column(0), fitted.column(index + 1), look, SERIES_COLOURS[index]))
    up = Axis(failed, "General", levels[0], levels[-1])
    top = min(math.ceil(max(lives.observed_fractions) * 120) / 100, 1)
    made: list[Chart] = [
        partial(paper_chart, tr("Probability plot"), across, up, straight, ruled),
        partial(scatter_chart, failed, Axis(time, low=0), Axis(low=0, high=top), curves),
    ]
    for index, chart in enumerate(made):
        place_chart(sheet, chart(), FIRST_ROW + 22 * index, 1, 680, 420)
    return made


def _heights(family: str, fractions: Sequence[float]) -> list[float]:
    from sdfxl.laws.fitting import paper

    return paper(family, np.ones(len(fractions)), np.clip(fractions, 1e-300, 1 - 1e-16))[1].tolist()


def _decades(low: float, high: float) -> tuple[float, float]:
    return 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high) + 1e-9)
