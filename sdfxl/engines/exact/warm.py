"""Compiling the generator ahead of its first use."""

import numpy as np

from sdfxl.engines.exact.evaluation import sum_products
from sdfxl.engines.exact.reachability import generate
from sdfxl.laws import Exponential
from sdfxl.model import Component, Logic, System


def warm_up() -> None:
    """Generate a chain long enough to need every kernel of the search, and evaluate one diagram."""
    logic = Logic(1, (), 0)
    row = Component("Unit", Exponential(1.0), count=2000, passive=True)
    generate(System((row,), logic), [0], logic, [0]).observed()
    no_terms = np.zeros(0, dtype=np.int64)
    sum_products(no_terms, no_terms, no_terms, np.zeros((2, 2)), np.zeros((2, 2)))
