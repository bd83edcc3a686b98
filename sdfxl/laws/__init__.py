"""Lifetime laws, and fitting them to data."""

from sdfxl.laws.base import Floats, Law
from sdfxl.laws.families import Beta, Exponential, Fixed, Gamma, Lognormal, Normal, Uniform, Weibull

__all__ = [
    "Beta",
    "Exponential",
    "Fixed",
    "Floats",
    "Gamma",
    "Law",
    "Lognormal",
    "Normal",
    "Uniform",
    "Weibull",
]
