"""The summary of life data."""

import re
from collections.abc import Sequence
from typing import Any

from sdfxl.workbook.report.results import Lives
from sdfxl.workbook.report.sections import Amount, Line, Section
from sdfxl.workbook.report.wording import Wording


def rounded(law: str) -> str:
    """The text of a law, with six digits to each parameter."""
    return re.sub(r"\d+\.\d{7,}", lambda number: f"{float(number[0]):.6g}", law)


def best_fit(wording: Wording, lives: Lives) -> Section:
    tr, best = wording.tr, lives.fits[0]
    counted = tr("Failures: {failures}; units: {units}", failures=lives.failures, units=lives.units)
    if "Breakdowns" in lives.columns:  # their rows are running times, and not units
        counted = tr("Failures: {failures}", failures=lives.failures)
    rows: list[Sequence[Any]] = [(tr("Best distribution, by AICc"), tr(best.family.capitalize()), counted)]
    for name, (value, low, high) in best.estimates.items():
        is_bounded = low is not None and high is not None
        bounds = tr("95 %: {low} to {high}", low=tr.number(low), high=tr.number(high)) if is_bounded else ""
        rows.append((wording.estimate(name, best.family), value, bounds))
    lines = [Line(tr("For a Law cell: {law}", law=rounded(best.law)))]
    meanings = [(header, tr(name)) for name, header in lives.columns.items() if header]
    if read := [header if header.startswith(name) else f"{name} ({header})" for header, name in meanings]:
        lines.append(Line(tr("Columns read: {names}.", names=", ".join(read))))
    return Section(tr("Key results"), (), rows, lines)


def ranking(wording: Wording, lives: Lives) -> Section:
    tr = wording.tr
    shown, least = ("Mean", "B10"), lives.fits[0].aicc
    header = [tr("Distribution"), "AICc", tr("Behind the best"), tr("Log-likelihood")]
    header += map(wording.estimate, shown)
    rows = []
    for fit in lives.fits:
        scores = fit.aicc, Amount(0.0 if fit.aicc == least else fit.aicc - least), fit.log_likelihood
        rows.append([tr(fit.family.capitalize()), *scores, *(fit.estimates[name].value for name in shown)])
    note = (
        "Distributions are fitted by maximum likelihood, with likelihood-ratio bounds. The data cannot tell "
        "apart two whose AICc differ by less than 2; beyond the ages observed, they may still differ widely."
    )
    return Section(tr("Ranked fits"), header, rows, [Line(tr(note))])
