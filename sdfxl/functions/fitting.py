"""Fitting a law to field data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdfxl.errors import InputError, located
from sdfxl.functions.arguments import text_of
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.tables.cells import as_range, word_key
from sdfxl.tables.law_text import FAMILIES

if TYPE_CHECKING:
    from sdfxl.laws.fitting import Fit, LifeData

_FITTED = {
    "EXP": "exponential",
    "WEIBULL": "weibull",
    "LOGNORMAL": "lognormal",
    "NORMAL": "normal",
    "GAMMA": "gamma",
}
_BEST = ("best", "auto", "meilleure", "meilleur")
_SEALS = [["Time", "Failed", "Count"], [410, 1, 1], [760, 1, 1], [980, 1, 2], [1340, 1, 1], [1500, 0, 7]]


def life_data_of(data: Any) -> LifeData:
    from sdfxl.tables.life_data import read_life_data

    return read_life_data(as_range(data, "data"))


@cached_by_content
def _fit_of(family: str, data: Any) -> Fit:
    from sdfxl.laws.fitting import fit_law

    return fit_law(family, life_data_of(data))


def _family_of(family: Any) -> str:
    text = text_of(family, "family")
    if word_key(text) in _BEST:
        return "best"
    if name := _FITTED.get(FAMILIES.get(word_key(text), "")):
        return name
    raise InputError(
        "'{text}' is not a family that can be fitted; choose among {names} and best",
        "family",
        text=text,
        names=", ".join(_FITTED.values()),
    )


@worksheet_function(
    "Data and decisions",
    example=("weibull", _SEALS),
    help={
        "family": "exponential, weibull, lognormal, normal, gamma, or best (the least AICc).",
        "data": "One column of failure times, or a table Time with any of Failed (0: still working), Count, "
        "Until (failed between Time and Until) and Entry (age when observation began).",
    },
)
def LAW_FIT(family: Any, data: Any) -> Result:
    """Fits a lifetime law to field data by maximum likelihood: its law text, then each parameter, the mean
    life and the B10 life with 95 % bounds, the log-likelihood and AICc.

    The bounds are two-sided likelihood-ratio bounds; one that the data do not set is 0 or ∞. B10 is the
    age by which 10 % have failed. AICc counts every unit, failed or not. `normal` fits the law that
    `NORMAL` text means, which is truncated at 0. Data that cannot fix the parameters are refused.
    """
    name, cells = _family_of(family), as_range(data, "data")
    with located(cells.origin.label):
        fit = _fit_of(name, cells)
        return [
            ["Item", "Value", "Low", "High"],
            ["Law", fit.law.text, "", ""],
            *([item, *estimate] for item, estimate in fit.estimates.items()),
            ["Log-likelihood", fit.log_likelihood, "", ""],
            ["AICc", fit.aicc, "", ""],
        ]
