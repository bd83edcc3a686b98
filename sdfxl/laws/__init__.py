"""Lifetime laws, and fitting them to data."""
# ruff: noqa: F401

from sdfxl.laws.base import Floats, Law
from sdfxl.laws.families import Beta, Exponential, Fixed, Gamma, Lognormal, Normal, Uniform, Weibull
