"""Fitting lifetime laws to field data by maximum likelihood."""
# ruff: noqa: F401

from sdfxl.laws.fitting.data import LifeData
from sdfxl.laws.fitting.families import FAMILIES
from sdfxl.laws.fitting.fit import Fit, fit_law, rank_fits, require_ages
from sdfxl.laws.fitting.plotting import paper, plot_points
