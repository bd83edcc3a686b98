"""Fitting a law to field data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sdfxl.errors import InputError, located
from sdfxl.functions.arguments import single, text_of, times_of
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.messages import Message
from sdfxl.tables.cells import as_range, word_key
from sdfxl.tables.law_text import FAMILIES

if TYPE_CHECKING:
    from sdfxl.laws import Floats
    from sdfxl.laws.fitting import Fit, LifeData

CATEGORY = "Data and decisions"
_FITTED = ("exponential", "weibull", "lognormal", "normal", "gamma")
_BEST = ("best", "auto", "meilleure", "meilleur")
_HELP = {
    "family": "exponential, weibull, lognormal, normal, gamma, or best (the least AICc).",
    "data": "One column of failure times; a table Time with any of Failed (0: still working), Count, Until "
    "(failed between Time and Until) and Entry (age when observation began); "
    "or dates Installed, Failed on, Removed on.",
    "t": "A time or a range of times, in the unit of the data.",
    "end": "For a log of dates: the date until which the units still in place were watched.",
}
SEALS = [["Time", "Failed", "Count"], [410, 1, 1], [760, 1, 1], [980, 1, 2], [1340, 1, 1], [1500, 0, 7]]


def life_data_of(data: Any, end: Any = None, name: str = "data") -> LifeData:
    from sdfxl.tables.life_data import read_life_data

    return read_life_data(as_range(data, name), as_range(end, "end") if single(end, "end") else None)


@cached_by_content
def _fit_of(family: str, data: Any, end: Any) -> tuple[Fit, LifeData]:
    from sdfxl.laws.fitting import fit_law

    with located(as_range(data, "data").origin.label):
        return fit_law(family, lives := life_data_of(data, end)), lives


@cached_by_content
def _band_of(family: str, data: Any, end: Any, times: list[float]) -> tuple[Floats, Floats]:
    with located("data"):
        return _fit_of(family, data, end)[0].band(np.array(times))


@cached_by_content
def _points_of(family: str, data: Any, end: Any) -> tuple[Floats, Floats]:
    from sdfxl.laws.fitting import plot_points, require_ages

    fit, lives = _fit_of(family, data, end)
    with located("data"):
        require_ages(lives)
    return plot_points(lives, fit.law)


def _family_of(family: Any) -> str:
    text = text_of(family, "family")
    if word_key(text) in _BEST:
        return "best"
    for name in _FITTED:
        if FAMILIES[name] == FAMILIES.get(word_key(text)):
            return name
    cause = Message("'{text}' is not a family that can be fitted; choose among ", text=text)
    raise InputError(cause + ", ".join((*_FITTED, "best")), "family")


@worksheet_function(CATEGORY, example=("weibull", SEALS), help=_HELP)
def LAW_FIT(family: Any, data: Any, end: Any = None) -> Result:
    """Fits a lifetime law to field data by maximum likelihood: its law text, then each parameter, the mean
    life and the B10 life with 95 % bounds, the log-likelihood and AICc.

    The bounds are two-sided likelihood-ratio bounds; one that the data do not set is 0 or ∞. B10 is the
    age by which 10 % have failed. AICc counts every unit, failed or not. `normal` fits the law that
    `NORMAL` text means, which is truncated at 0. Data that cannot fix the parameters are refused.
    The law text carries the unit of the data; ages from dates are in days.
    """
    fit, _ = _fit_of(_family_of(family), data, end)
    with located(as_range(data, "data").origin.label):
        return [
            ["Item", "Value", "Low", "High"],
            ["Law", fit.text, "", ""],
            *([item, *estimate] for item, estimate in fit.estimates.items()),
            ["Log-likelihood", fit.log_likelihood, "", ""],
            ["AICc", fit.aicc, "", ""],
        ]


@worksheet_function(CATEGORY, example=("weibull", SEALS, [[500], [1000]]), help=_HELP)
def LAW_FIT_CURVE(family: Any, data: Any, t: Any, end: Any = None) -> Result:
    """Reliability under the law that LAW_FIT finds, with 95 % bounds: one row for each time.

    The bounds are two-sided likelihood-ratio bounds, for each time on its own, within the family.
    """
    name = _family_of(family)
    fit, lives = _fit_of(name, data, end)
    times = times_of(t, lives.unit).flat
    least, most = _band_of(name, data, end, times.tolist())
    rows = np.column_stack([times, fit.law.sf(times), np.exp(-most), np.exp(-least)])
    return [["Time", "Reliability", "Low", "High"], *rows.tolist()]


@worksheet_function(CATEGORY, example=("weibull", SEALS), help=_HELP)
def LAW_FIT_POINTS(family: Any, data: Any, end: Any = None) -> Result:
    """The points of a probability plot: the fraction failed against age, as the data show it.

    They are Kaplan-Meier's estimate half-way up each step, or Turnbull's where there are intervals; at most
    500. The fitted law only supplies what failed before the first `Entry`.
    """
    points = np.column_stack(_points_of(_family_of(family), data, end))
    return [["Time", "Fraction failed"], *points.tolist()]
