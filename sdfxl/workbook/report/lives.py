"""The analysis of life data: every family fitted, and ranked."""

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.errors import located
from sdfxl.laws import Floats, fitting
from sdfxl.messages import Message
from sdfxl.tables.findings import Findings
from sdfxl.tables.life_data import read_life_data
from sdfxl.tables.study import FoundData
from sdfxl.workbook.report.results import Fit, Lives, Remark
from sdfxl.workbook.report.steps import Steps

_POINTS = 40
_FEW_FAILURES = 10
_FAR_BEYOND = 5


def analyse_lives(found: FoundData, steps: Steps) -> None:
    """Fills `steps.results`. Data that fit no law at all are bad input."""
    results, findings, end = steps.results, Findings(), found.settings.given.get("End of observation")
    data = read_life_data(found.data, end.range if end else None, findings)
    findings.close(found.data)
    results.warnings += [Remark(each.place, each.message) for each in findings.warnings]
    results.set_aside = [Remark(each.place, each.message) for each in findings.asides]
    steps.set_unit(data.unit, found.settings)
    results.sources.inputs = {"Life data": found.data} | ({"End of observation": end.range} if end else {})
    steps.watcher.step("Fitted distributions")
    with located(found.data.origin.label):
        ranking = fitting.rank_fits(data)
    for family, reason in ranking.refused.items():
        steps.omit(family.capitalize(), None, "", reason)
    if data.failures < _FEW_FAILURES:
        few = Message("with so few failures ({count}), the ranking is uncertain", count=data.failures)
        results.warn("", few)
    best, longest = ranking.fits[0], float(np.where(np.isfinite(data.until), data.until, data.time).max())
    if data.ages_are_known and best.law.mean > _FAR_BEYOND * longest:
        beyond = Message(
            "the fitted mean life, {mean:.3g}, lies far beyond the longest age seen, {age:.4g}: it rests on "
            "the family chosen and not on the data, and perhaps only some of the units can fail in this way",
            mean=best.law.mean,
            age=longest,
        )
        results.warn("", beyond)
    ages, fractions = fitting.plot_points(data, best.law)
    shown = (ages > 0) & data.ages_are_known
    ages, fractions = ages[shown], fractions[shown]
    span = ages if len(ages) else data.time[data.time > 0]
    times = np.geomspace(span.min() / 1.5, span.max() * 1.5, _POINTS)
    results.times = times.tolist()
    fits = [_described(fit, steps, times) for fit in ranking.fits]
    hazards = steps.attempt("Confidence band", lambda: best.band(times)) or ()
    band = [(-np.expm1(-edge)).tolist() for edge in hazards]
    points = ages.tolist(), fractions.tolist()
    results.lives = Lives(data.units, data.failures, fits, *points, band, dict(data.headers))


def _described(fit: fitting.Fit, steps: Steps, times: Floats) -> Fit:
    bounded = steps.attempt(fit.family.capitalize(), lambda: fit.estimates) or {}
    bare = {**fit.law.parameters, "Mean": fit.law.mean, "B10": float(fit.law.quantile(0.1))}
    estimates = {name: Estimate[float | None](*map(float, each)) for name, each in bounded.items()}
    estimates = estimates or {name: Estimate(value, None, None) for name, value in bare.items()}
    if (t := steps.results.mission_time) is not None:
        estimates["Reliability"] = Estimate(float(fit.law.sf(t)), None, None)
    scores = float(fit.log_likelihood), float(fit.aicc)
    return Fit(fit.family, fit.text, *scores, estimates, fit.law.cdf(times).tolist())
