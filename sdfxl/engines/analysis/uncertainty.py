"""Uncertain data, carried through the block diagram by Monte Carlo sampling, or one variable at a time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM, BlockDiagram
from sdfxl.engines.analysis.measures import BATCHED, COMPLEMENTS, Estimate, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.engines.analysis.production import PRODUCTION, ExactProduction
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import System, features

MAX_RUNS = 10_000_000
PERCENTILES = {"P5": 0.05, "Median": 0.5, "P95": 0.95}


class Spread(NamedTuple):
    point: float
    """With the cells as they stand."""
    estimates: dict[str, Estimate[float]]
    """The mean, then PERCENTILES."""
    is_unsteady: bool
    """A heavy tail makes the mean depend on a few runs."""
    sample: Floats
    """Rising."""


class Swing(NamedTuple):
    name: str
    at_p5: float
    at_p95: float
    swing: float


@dataclass(frozen=True, eq=False)
class Uncertainty(BlockDiagram):
    method: Method = BLOCK_DIAGRAM
    """For the measures that are solved one run at a time."""
    bands: tuple[float, ...] = ()
    """The bound of each SIL, if the level is asked for in place of the measure."""

    honours = (*BlockDiagram.honours, features.UNCERTAINTY)

    def spread(self, system: System, measure: Measure, t: float, runs: int, seed: int) -> Spread:
        from sdfxl.engines.uncertainty import statistics
        from sdfxl.engines.uncertainty.variables import variables_of

        if runs > MAX_RUNS:
            raise LimitError(
                "at most {limit:,} runs can be kept for their percentiles; ask for fewer",
                "runs",
                limit=MAX_RUNS,
            )
        variables, generator = variables_of(self.accept(system)), np.random.default_rng(seed)
        evaluate, at_once = _evaluator(self, system, measure, t, runs)
        sizes = (min(at_once, runs - done) for done in range(0, runs, at_once))
        normals = (generator.standard_normal((size, len(variables.names))) for size in sizes)
        sides, side = evaluate(map(variables.factors, normals)), _side(measure)
        highest = float(len(self.bands)) or (1.0 if measure.good_side in COMPLEMENTS else math.inf)
        ordered = np.sort(sides[:, side])
        # A probability near 1 has the tail, and the digits, of its complement.
        is_flipped = highest == 1 and ordered[runs // 2] > 0.5
        small = np.sort(sides[:, 1 - side]) if is_flipped else ordered
        mean = statistics.mean(small, highest)
        estimates = {"Mean": Estimate(1 - mean.value, 1 - mean.high, 1 - mean.low) if is_flipped else mean}
        estimates |= {name: statistics.percentile(ordered, p, highest) for name, p in PERCENTILES.items()}
        point = float(evaluate([np.ones((1, len(variables.rows)))])[0, side])
        return Spread(point, estimates, statistics.is_heavy_tailed(small), ordered)

    def tornado(self, system: System, measure: Measure, t: float) -> list[Swing]:
        """The widest first."""
        from sdfxl.engines.uncertainty.variables import Z95, variables_of

        variables = variables_of(self.accept(system))
        evaluate, at_once = _evaluator(self, system, measure, t)
        count = len(variables.names)
        extremes = variables.factors(np.outer([-Z95, Z95], np.ones(count)))
        batches = np.array_split(np.arange(2 * count), -(-2 * count // at_once))
        sides = evaluate(
            np.where(variables.variable == at[:, None] // 2, extremes[at % 2], 1.0) for at in batches
        )
        ends = sides[:, _side(measure)].reshape(count, 2)
        small = sides[:, sides[0].argmin()].reshape(count, 2)
        with np.errstate(invalid="ignore"):
            swings = np.where(small[:, 0] == small[:, 1], 0.0, np.abs(small[:, 1] - small[:, 0]))
        rows = map(Swing, variables.names, *ends.T.tolist(), swings.tolist())
        return sorted(rows, key=lambda row: -float(f"{row.swing:.9e}"))


def _side(measure: Measure) -> int:
    return int(measure in COMPLEMENTS.values())


def _evaluator(
    asked: Uncertainty, system: System, measure: Measure, t: float, runs: int = 0
) -> tuple[Callable[[Iterable[Floats]], Floats], int]:
    """For batches of factors; and the size that suits a batch."""
    from sdfxl.engines.sil.integrity import sil_band
    from sdfxl.engines.uncertainty.propagation import block_diagram_evaluator, scaled

    good = measure.good_side

    def run_by_run(factors: Floats) -> Floats:
        method = ExactProduction() if good in PRODUCTION else asked.method
        found = method.estimates(scaled(system, factors[0]), good, np.array([t]))
        return np.column_stack([found[good].value, found[COMPLEMENTS.get(good, good)].value])

    solve, at_once = block_diagram_evaluator(system, good, t, runs) if good in BATCHED else (run_by_run, 1)

    def evaluate(batches: Iterable[Floats]) -> Floats:
        results = []
        for factors in batches:
            check_time()
            results.append(solve(factors))
        sides = np.concatenate(results)
        if asked.bands:
            sides[:] = [[sil_band(each, asked.bands)] for each in sides[:, _side(measure)].tolist()]
        return sides

    return evaluate, at_once


UNCERTAINTY = Uncertainty()
