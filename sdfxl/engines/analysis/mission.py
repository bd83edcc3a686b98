"""The two methods for a phased mission. Each has a value a phase, and keeps small probabilities accurate."""

from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.analysis.simulation import Simulation
from sdfxl.laws import Floats
from sdfxl.model.mission import Mission


class ExactMission(NamedTuple):
    failure: Floats
    unreliability: Floats
    reliability: Floats


def exact_mission(mission: Mission) -> ExactMission:
    from sdfxl.engines.phased.decomposition import outcomes_of

    MARKOV.accept(mission.system)
    fails, lasts = outcomes_of(mission)
    return ExactMission(fails, np.minimum(np.cumsum(fails), 1.0), lasts)


def simulated_mission(mission: Mission, method: Simulation) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """The reliability, and the unreliability."""
    from sdfxl.engines.simulation.phases import simulate_mission

    method.accept(mission.system)
    return simulate_mission(mission, method.runs, method.seed)
