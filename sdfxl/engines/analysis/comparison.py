"""One system by every method, and a check of the figures that should agree."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM, FAULT_TREE
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Declaration, Figure, Method
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.engines.exact.budget import budget
from sdfxl.errors import InputError
from sdfxl.limits import TimeLimitError, seconds_left
from sdfxl.messages import Message
from sdfxl.model import System

METHODS = (BLOCK_DIAGRAM, FAULT_TREE, MARKOV, SIMULATION)
COMPARED = (Measure.AVAILABILITY, Measure.MEAN_AVAILABILITY, Measure.RELIABILITY)
ENOUGH_FAILED_RUNS = 20

_EXACT_TOLERANCE = 1e-5
_WIDENING = 2.5
"""A 95 % interval widened so much spans 4.9 standard errors, which chance all but never exceeds."""
_UNSEEN_HISTORIES = 12
"""A rare kind of history, such as a long wait for a spare, may be expected this often and not occur."""


class Disagreement(NamedTuple):
    measure: Measure
    methods: tuple[Method, Method]
    values: tuple[float, float]


class Comparison(NamedTuple):
    figures: dict[tuple[Measure, Method], Figure]
    refusals: dict[tuple[Measure, Method], Message]
    disagreements: list[Disagreement]


class _AnyMethod(Declaration):
    def accept(self, system: System) -> System:
        for method in METHODS[:-1]:
            with suppress(InputError):
                return method.accept(system)
        return METHODS[-1].accept(system)


ANY_METHOD = _AnyMethod()
"""Refuses a table that no method takes."""


def compare(system: System, t: float, simulation: Simulation = SIMULATION) -> Comparison:
    """The measures of COMPARED at t (infinity: the long run), by every method."""
    ANY_METHOD.accept(system)
    figures: dict[tuple[Measure, Method], Figure] = {}
    refusals: dict[tuple[Measure, Method], Message] = {}
    # The costly methods get a share of the time that is left, so that the others still answer.
    for method, share in ((simulation, 0.5), (BLOCK_DIAGRAM, math.inf), (MARKOV, 0.9)):
        try:
            with budget(seconds=share * seconds_left()):
                for measure in COMPARED:
                    try:
                        estimates = method.estimates(system, measure, np.array([t]))
                        found = method.figures(estimates, method.assumptions(system, measure))
                        figures |= {(each.measure, method): each for each in found}
                    except TimeLimitError:
                        raise
                    except InputError as error:
                        refusals[measure, method] = error.message
        except TimeLimitError:
            raise
        except InputError as error:
            for measure in COMPARED:
                refusals.setdefault((measure, method), error.message)
    for measure in Measure:
        if figure := figures.get((measure, BLOCK_DIAGRAM)):
            figures[measure, FAULT_TREE] = figure._replace(method=FAULT_TREE)
        elif refusal := refusals.get((measure, BLOCK_DIAGRAM)):
            refusals[measure, FAULT_TREE] = refusal
    return Comparison(figures, refusals, list(disagreements(list(figures.values()), simulation.runs)))


def disagreements(figures: Sequence[Figure], runs: int) -> Iterator[Disagreement]:
    """Methods that assume the same, and differ by more than rounding and chance explain.

    Figures are compared on their smaller side. `runs` is the number of histories behind the simulated ones.
    """
    known = {(figure.measure, figure.method): figure for figure in figures}
    failed = known.get((Measure.UNRELIABILITY, SIMULATION))
    # Allowing for unseen histories blunts the test of a mean, so it is kept for when few have failed.
    is_rough = runs and (failed is None or failed.value * runs < ENOUGH_FAILED_RUNS)
    unseen = _UNSEEN_HISTORIES / runs if is_rough else 0.0
    for measure in COMPLEMENTS:
        for one, other in itertools.combinations([each for each in figures if each.measure is measure], 2):
            side = measure.complement if one.value > 0.5 else measure
            ranges = [
                _plausible(known[side, each.method], unseen * (each.method == SIMULATION))
                for each in (one, other)
            ]
            lows, highs = zip(*ranges, strict=True)
            if one.assumptions == other.assumptions and max(lows) > min(highs):
                yield Disagreement(measure, (one.method, other.method), (one.value, other.value))


def _plausible(figure: Figure, unseen: float) -> tuple[float, float]:
    value, low, high = figure.value, figure.low, figure.high
    below, above = (0.0, 0.0) if low is None or high is None else (value - low, high - value)
    if figure.method.is_sampled:
        below, above = _WIDENING * below, max(_WIDENING * above, above + unseen)
    rounding = _EXACT_TOLERANCE * value + 1e-40
    return value - below - rounding, value + above + rounding
