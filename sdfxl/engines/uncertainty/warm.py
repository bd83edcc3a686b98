"""Compiling the kernel ahead of its first use."""

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.uncertainty import UNCERTAINTY
from sdfxl.model import Component, Logic, System


def warm_up() -> None:
    row = Component("Unit", probability=0.5, complement=0.5, error_factor=2.0)
    UNCERTAINTY.tornado(System((row,), Logic(1, (), 0)), Measure.UNAVAILABILITY, np.inf)
