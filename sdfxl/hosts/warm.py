"""Compiling every kernel and loading every library once, so that no cell waits for them."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import numpy as np

from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.programs import module_command, run_program
from sdfxl.laws import Exponential, Weibull
from sdfxl.model import Component, GateKind, Logic, LogicBuilder, System

_ROWS = 24
_ONE_UNIT = System((Component("A", Exponential(1.0)),), Logic(1, (), 0))


def warm_boolean() -> None:
    """Solve a small logic with shared rows, enough to fill a node table and have it collected."""
    from sdfxl.engines.boolean.cut_sets import cut_sets
    from sdfxl.engines.boolean.importance import importance

    builder = LogicBuilder(_ROWS)
    pairs = [
        builder.add(GateKind.OR, [row, (row + gap) % _ROWS]) for row in range(_ROWS) for gap in (1, 5, 11)
    ]
    rows = tuple(Component(f"U{row}", probability=0.5, complement=0.5) for row in range(_ROWS))
    system = System(rows, builder.build(builder.add(GateKind.AND, pairs)))
    importance(system, np.inf)
    cut_sets(system, np.inf, 1)


def warm_component() -> None:
    """The kernels of tested units and of the renewal equation."""
    from sdfxl.engines.component.constant import ConstantRatesTested
    from sdfxl.engines.component.duration import Duration
    from sdfxl.engines.component.renewal import AlternatingRenewal

    ConstantRatesTested(np.ones((1, 5)), [(1.0, 1.0)]).at(np.ones(1))
    with np.errstate(all="ignore"):
        AlternatingRenewal((1.0, 0.0), *map(Duration, (Weibull(1.0, 2.0), Exponential(1.0)))).at(np.ones(1))


def warm_exact() -> None:
    """Generate a chain long enough to need every kernel of the search, and evaluate one diagram."""
    from sdfxl.engines.exact.evaluation import sum_products
    from sdfxl.engines.exact.reachability import generate

    logic = Logic(1, (), 0)
    row = Component("Unit", Exponential(1.0), count=2000, passive=True)
    generate(System((row,), logic), [0], logic, [0]).observed()
    no_terms = np.zeros(0, dtype=np.int64)
    sum_products(no_terms, no_terms, no_terms, np.zeros((2, 2)), np.zeros((2, 2)))


def warm_markov() -> None:
    from sdfxl.engines.markov.gauss_seidel import gauss_seidel
    from sdfxl.engines.markov.graph import Graph, rate_matrix
    from sdfxl.engines.markov.uniformisation import Uniformisation

    graph = Graph(rate_matrix([0, 1], [1, 0], [1.0, 2.0], 2))
    gauss_seidel(graph, 1)
    Uniformisation(graph, np.arange(2), 2).advance(np.array([1.0, 0.0]), 1)


def warm_rare() -> None:
    from sdfxl.engines.rare.estimation import simulate_rare

    simulate_rare(_ONE_UNIT, 1.0, 0.5, 0)


def warm_simulation() -> None:
    """There is one kernel for all models, so any simulation compiles all of it."""
    from sdfxl.engines.simulation.measures import simulate

    simulate(_ONE_UNIT, [1.0], runs=1)


_ENGINES = (warm_boolean, warm_component, warm_exact, warm_markov, warm_rare, warm_simulation)


def warm_up() -> None:
    """numba compiles on one core, so each engine has a process. The examples prove that it all runs."""
    python = module_command(Path(sys.executable), __spec__.name)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(run_program, [*python, str(number)]) for number in range(len(_ENGINES))]
        for count, job in enumerate(as_completed(jobs), 1):
            job.result()
            print(f"  {count} of {len(jobs)} engines compiled", flush=True)
    print(f"  Trying the {len(REGISTRY)} functions", flush=True)
    for function in REGISTRY.values():
        function.call(*function.example)


if __name__ == "__main__":
    _ENGINES[int(sys.argv[1])]()
