"""The fitted laws with their bounds, and the probability plot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from sdfxl.laws import Floats
from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, Curve, place_chart, scatter_chart
from sdfxl.workbook.report.results import Lives
from sdfxl.workbook.report.sheets.page import FIRST_ROW, Chart, titled_sheet
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.style import CAPTION, INK, NOTE, SERIES_COLOURS

_NORMAL_PAPER = ("normal", "lognormal")


def add_fits(book: Book, wording: Wording, lives: Lives) -> list[Chart]:
    tr = wording.tr
    sheet = titled_sheet(
        book,
        tr("Fitted laws"),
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
    tr, times, best = wording.tr, wording.results.times, lives.fits[0].family
    note = tr(
        "Points assume no law (Kaplan-Meier, or Turnbull with intervals). A law fits if they follow its line."
    )
    sheet = titled_sheet(book, tr("Probability plot"), note, 7, [14] * 7)
    time, names = wording.timed(tr("Time")), [tr(fit.family.capitalize()) for fit in lives.fits]
    height = tr("Standard normal quantile") if best in _NORMAL_PAPER else tr("Cumulative hazard, -ln(1-F)")
    heights = _heights(best, lives.observed_fractions)
    row = FIRST_ROW + 44
    sheet.new_page(row)
    observed = sheet.table(
        row,
        1,
        [time, tr("Fraction failed"), height],
        zip(lives.observed_times, lives.observed_fractions, heights.tolist(), strict=True),
    )
    row, made = observed.bottom + 2, []
    on_paper = [_heights(best, fit.failed_fractions).tolist() for fit in lives.fits]
    plain = [fit.failed_fractions for fit in lives.fits]
    top = min(math.ceil(max(lives.observed_fractions) * 120) / 100, 1)
    plots = (
        (
            tr("Probability plot"),
            height,
            2,
            on_paper,
            _time_axis(time, times, best != "normal"),
            _paper_axis(height, best, heights),
        ),
        (
            tr("Fraction failed"),
            tr("Fraction failed"),
            1,
            plain,
            _time_axis(time, times, False),
            Axis(low=0, high=top),
        ),
    )
    for title, caption, column, values, across, up in plots:
        sheet.line(row, 1, caption, CAPTION)
        fitted = sheet.table(row + 1, 1, [time, *names], zip(times, *values, strict=True))
        row = fitted.bottom + 2
        curves = [Curve(tr("Observed"), observed.column(0), observed.column(column), "points", INK)]
        curves += [
            Curve(
                name,
                fitted.column(0),
                fitted.column(index + 1),
                "dashed" if index else "line",
                SERIES_COLOURS[index],
            )
            for index, name in enumerate(names)
        ]
        made.append(partial(scatter_chart, title, across, up, curves))
    for index, chart in enumerate(made):
        place_chart(sheet, chart(), FIRST_ROW + 22 * index, 1, 680, 420)
    return list(made)


def _heights(family: str, fractions: Sequence[float]) -> Floats:
    """On Weibull paper, the cumulative hazard, since the chart's own axis then takes its logarithm."""
    from sdfxl.laws.fitting import paper

    _, heights = paper(family, np.ones(len(fractions)), np.clip(fractions, 1e-300, 1 - 1e-16))
    return heights if family in _NORMAL_PAPER else np.exp(heights)


def _decades(low: float, high: float) -> tuple[float, float]:
    return 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high) + 1e-9)


def _time_axis(title: str, times: Sequence[float], log: bool) -> Axis:
    return (
        Axis(title, "General", *_decades(times[0] * 1.5, times[-1] / 1.5), log=True)
        if log
        else Axis(title, low=0)
    )


def _paper_axis(title: str, family: str, heights: Floats) -> Axis:
    if family in _NORMAL_PAPER:
        return Axis(title, "General", math.floor(heights.min()), math.floor(heights.max()) + 1)
    return Axis(title, "General", *_decades(heights.min(), heights.max()), log=True)
