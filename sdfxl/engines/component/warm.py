"""Compiling the kernels of tested units and of the renewal equation ahead of their first use."""

import numpy as np

from sdfxl.engines.component.constant import ConstantRatesTested
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.renewal import AlternatingRenewal
from sdfxl.laws import Exponential, Weibull


def warm_up() -> None:
    ConstantRatesTested(np.ones((1, 5)), [(1.0, 1.0)]).at(np.ones(1))
    with np.errstate(all="ignore"):
        AlternatingRenewal((1.0, 0.0), *map(Duration, (Weibull(1.0, 2.0), Exponential(1.0)))).at(np.ones(1))
