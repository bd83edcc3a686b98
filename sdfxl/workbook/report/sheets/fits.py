"""The fitted laws with their bounds, and the probability plot."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import PER_CENTS, Axis, Curve, Look, paper_chart, scatter_chart
from sdfxl.workbook.report.fit_sections import rounded
from sdfxl.workbook.report.results import Lives
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, Page
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.style import INK, NOTE, PERCENT, SERIES_COLOURS


def add_fits(book: Book, wording: Wording) -> Chart | None:
    """Returns the probability plot."""
    tr, lives = wording.tr, wording.results.lives
    if lives is None:
        return None
    page = Page(book, tr("Fitted distributions"), (34, 18, 18, 18))
    page.title(note=tr("The best first. The text under each name can be typed in a Law cell."))
    for fit in lives.fits:
        page.line(tr(fit.family.capitalize()))
        page.text(rounded(fit.law), NOTE._replace(italic=False))
        rows = [(wording.estimate(name, fit.family), *each) for name, each in fit.estimates.items()]
        page.table([tr("Item"), tr("Value"), tr("95 % low"), tr("95 % high")], rows)
    return _add_plots(book, wording, lives) if lives.observed_times else None


def _add_plots(book: Book, wording: Wording, lives: Lives) -> Chart:
    """The two charts print; the tables that they draw stand below, outside the print area."""
    tr, times, best = wording.tr, wording.results.times, lives.fits[0]
    page = Page(book, tr("Probability plot"), [14] * 7)
    page.title(note=tr("Points are Kaplan-Meier's, or Turnbull's with intervals. A good fit follows them."))
    time, failed, height = wording.timed(tr("Time")), tr("Fraction failed"), tr("Height on the paper")
    names, heights = [tr(fit.family.capitalize()) for fit in lives.fits], partial(_heights, best.family)
    ages, fractions = lives.observed_times, lives.observed_fractions
    page.row += 45
    observed = page.table([time, failed, height], zip(ages, fractions, heights(fractions), strict=True))
    plain = (fit.failed_fractions for fit in lives.fits)
    fitted = page.table([time, *names], zip(times, *plain, strict=True), failed)
    titles = [names[0], tr("95 % low"), tr("95 % high")][: 1 + len(lives.band)]
    lines = zip(times, *map(heights, (best.failed_fractions, *lives.band)), strict=True)
    on_paper = page.table([time, *titles], lines, height)

    across = Axis(time, "General", *_decades(times[0] * 1.5, times[-1] / 1.5), log=True)
    if best.family == "normal":
        across = Axis(time, "General", 0, float(f"{times[-1] / 1.3:.2g}"))
    lowest = min(math.floor(math.log10(100 * min(fractions))), 0)
    per_cents = [*(10.0**power for power in range(lowest, 0)), *PER_CENTS]
    per_cents += [99.9] if max(fractions) > 0.99 else []
    levels = heights([each / 100 for each in per_cents])
    rules = [
        (f"{tr.number(each, trim=True)} %", across.low, across.high, level, level)
        for each, level in zip(per_cents, levels, strict=True)
    ]
    ruled = page.table([failed, time, time, height, height], rules)

    straight = [Curve(tr("Observed"), observed.column(0), observed.column(2), "points", INK)]
    for index, name in enumerate([names[0], tr("95 % band"), ""][: len(titles)]):
        look: Look = "dashed" if index else "line"
        straight.append(Curve(name, on_paper.column(0), on_paper.column(index + 1), look, SERIES_COLOURS[0]))
    curves = [straight[0]._replace(y=observed.column(1))]
    for index, name in enumerate(names):
        look = "dashed" if index else "line"
        curves.append(Curve(name, fitted.column(0), fitted.column(index + 1), look, SERIES_COLOURS[index]))
    up = Axis(failed, "General", levels[0], levels[-1])
    top = min(math.ceil(max(fractions) * 120) / 100, 1)
    paper = partial(paper_chart, page.name, across, up, straight, ruled)
    page.row = FIRST_ROW
    page.chart(paper(), 420)
    page.chart(scatter_chart(failed, Axis(time, low=0), Axis("", PERCENT, 0, top), curves), 420)
    page.end_printing()
    return paper


def _heights(family: str, fractions: Sequence[float]) -> list[float]:
    from sdfxl.laws.fitting import paper

    return paper(family, np.ones(len(fractions)), np.clip(fractions, 1e-300, 1 - 1e-16))[1].tolist()


def _decades(low: float, high: float) -> tuple[float, float]:
    return 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high) + 1e-9)
