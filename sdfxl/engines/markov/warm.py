"""Compiling the Markov solvers' kernels ahead of their first use."""

import numpy as np

from sdfxl.engines.markov.gauss_seidel import gauss_seidel
from sdfxl.engines.markov.graph import Graph, rate_matrix
from sdfxl.engines.markov.uniformisation import Uniformisation


def warm_up() -> None:
    graph = Graph(rate_matrix([0, 1], [1, 0], [1.0, 2.0], 2))
    gauss_seidel(graph, 1)
    Uniformisation(graph, np.arange(2), 2).advance(np.array([1.0, 0.0]), 1)
