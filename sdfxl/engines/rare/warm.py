"""Compiling the kernel ahead of its first use."""

from sdfxl.engines.rare.estimation import simulate_rare
from sdfxl.laws import Exponential
from sdfxl.model import Component, Logic, System


def warm_up() -> None:
    simulate_rare(System((Component("A", Exponential(1.0)),), Logic(1, (), 0)), 1.0, 0.5, 0)
