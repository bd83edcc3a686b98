"""Fitting lifetime laws to field data by maximum likelihood."""

from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.families import FAMILIES
from sdfxl.laws.fitting.fit import Fit, fit_law, rank_fits, require_ages
from sdfxl.laws.fitting.plotting import paper, plot_points

__all__ = ["FAMILIES", "Fit", "LifeData", "fit_law", "paper", "plot_points", "rank_fits", "require_ages"]
