"""Production against a demand, from the exact law of the system's capacity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.analysis.markov import Markov
from sdfxl.engines.analysis.measures import Estimate, Estimates, Measure
from sdfxl.engines.capacity.structure import flow_graph, full_capacity
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.model import System, expanded, features
from sdfxl.model.flow import Demand

PRODUCTION = (Measure.PRODUCTION_AVAILABILITY, Measure.LOSS_OF_LOAD, Measure.SHORTFALL)


@dataclass(frozen=True, eq=False)
class ExactProduction(Markov):
    demand: Demand | None = None
    """None: the system's own full capacity."""

    honours = (*Markov.honours, features.CAPACITY)

    def capacity_table(self, system: System, t: float) -> list[list[float]]:
        """Each capacity that can be had at t, highest first, with its probability and that of less.

        One whose probability a truncated chain does not give to 0.1 % only counts in that of less.
        """
        levels, estimate = _expected(self.accept(system), lambda _, law: law, np.array([t]), mean=False)
        law = estimate.value[:, 0]
        below = np.minimum(np.append(0.0, np.cumsum(law)[:-1]), 1.0)
        is_known = law > 1000 * (estimate.high[:, 0] - law)
        return np.column_stack([levels, law, below])[is_known][::-1].tolist()

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        """Means over [0, t]."""
        if measure not in PRODUCTION:
            raise self._lacks(measure)
        demand = self.demand or full_demand(system)
        _, lines = _expected(system, lambda levels, law: demand.rewards(levels) @ law, times, mean=True)
        met, unmet, short = (Estimate(*each) for each in zip(*lines, strict=True))
        return {
            Measure.PRODUCTION_AVAILABILITY: met,
            Measure.PRODUCTION_UNAVAILABILITY: unmet,
            Measure.LOSS_OF_LOAD: short,
            Measure.SHORTFALL: Estimate(*(demand.mean * each for each in unmet)),
        }


def full_demand(system: System) -> Demand:
    if not (full := full_capacity(system)):
        raise InputError(
            "the system passes nothing while no unit has failed; check Off when, or give a demand"
        )
    return Demand([full])


def _expected(
    system: System, lines: Callable[[Floats, Floats], Floats], times: Floats, *, mean: bool
) -> tuple[Floats, Estimate[Floats]]:
    """The levels, and lines that are linear in their (levels, times) probabilities."""
    from sdfxl.engines.capacity.distribution import Distribution
    from sdfxl.engines.exact.unit_counts import Counts, expectation

    graph, compiled = flow_graph(system), []
    node_of = {each.row: node for node, each in enumerate(graph.rows)}

    def compile(groups: Sequence[Counts]) -> Callable[[Sequence[Floats]], Floats]:
        sources = [
            {
                node_of[row]: graph.rows[node_of[row]].flow(group.up[:, index], group.running[:, index])
                for index, row in enumerate(group.rows)
                if row in node_of
            }
            for group in groups
        ]
        compiled.append(distribution := Distribution(graph, sources))
        return lambda laws: lines(distribution.levels, distribution(laws))

    counted = [each.row for each in graph.rows if each.capacity < np.inf]
    estimate = expectation(expanded(system), list(node_of), counted, compile, times, mean=mean)
    return compiled[-1].levels, estimate
