"""One measure of many variants of a system: those that are block diagrams share one pass of their BDD."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.batch import solve_each
from sdfxl.engines.boolean.rows import RowCurves, SurvivalCurves
from sdfxl.engines.design.goals import Objective
from sdfxl.model import System, expanded


def swept_together(systems: Sequence[System], objective: Objective) -> list[float]:
    """Empty unless the exact method would solve every one of them as a block diagram."""
    if objective.method is not MARKOV:
        return []
    measure = objective.measure
    rows = {
        id(row): row
        for row in chain.from_iterable(expanded(MARKOV.accept(each)).components for each in systems)
    }
    times = np.array([objective.t])
    routes = {
        Measure.AVAILABILITY: (RowCurves, partial(blocks.at_times, t=times)),
        Measure.MEAN_AVAILABILITY: (RowCurves, partial(blocks.means_until, t=times)),
    }
    if systems[0].logic.is_monotone and not any(row.is_restored for row in rows.values()):
        routes[Measure.RELIABILITY] = (SurvivalCurves, partial(blocks.at_times, t=times))
        routes[Measure.MTTF] = (SurvivalCurves, partial(lifetime.mean_lives))
    if measure.good_side not in routes or any(row.is_dependent for row in rows.values()):
        return []
    return (
        solve_each(systems, *routes[measure.good_side])
        .reshape(len(systems), -1)[:, int(measure is not measure.good_side)]
        .tolist()
    )
