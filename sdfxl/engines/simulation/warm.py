"""Compiling the kernel ahead of its first use."""

from sdfxl.engines.simulation.measures import simulate
from sdfxl.laws import Exponential
from sdfxl.model import Component, Logic, System


def warm_up() -> None:
    """There is one kernel for all models, so any simulation compiles all of it."""
    simulate(System((Component("A", Exponential(1.0)),), Logic(1, (), 0)), [1.0], runs=1)
