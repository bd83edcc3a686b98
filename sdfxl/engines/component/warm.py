"""Compiling the kernels of the renewal equation ahead of their first use."""

import numpy as np

from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.renewal import AlternatingRenewal
from sdfxl.laws import Exponential, Weibull


def warm_up() -> None:
    with np.errstate(all="ignore"):
        AlternatingRenewal(1.0, 0.0, Duration(Weibull(1.0, 2.0)), Duration(Exponential(1.0))).at(np.ones(1))
