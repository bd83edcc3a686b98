"""Crude Monte Carlo for a phased mission: a history stops when the logic of its phase first fails."""

from dataclasses import replace

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.intervals import proportion
from sdfxl.engines.simulation.layout import TABLES
from sdfxl.engines.simulation.measures import job_for, tally_of
from sdfxl.engines.simulation.plan import Plan, compile_system
from sdfxl.laws import Floats
from sdfxl.model.mission import Mission, written_out


def simulate_mission(mission: Mission, runs: int, seed: int) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """The reliability and the unreliability at the end of each phase."""
    mission = written_out(mission)
    job = job_for(mission.system, np.array(mission.ends[-1:]), runs, seed)
    cache, question = cache_of(mission.system), (mission.phases, runs, seed)
    if (failed := cache.find(question, job.times)) is None:
        job = replace(job, plan=_plan(mission), stop_at_failure=True)
        tables = tally_of(mission.system, job, runs).tables(job)
        failed = np.cumsum(tables["phase_sums"]["failed"])
        if mission.phases[-1].duration:
            # The end is no change of phase: like any time asked, it comes before a test of that date.
            failed[-1] = tables["point"]["failed"][-1]
        cache.keep(question, job.times, failed)
    return proportion(runs, runs - failed), proportion(runs, failed)


def _plan(mission: Mission) -> Plan:
    plan = compile_system(mission.system, mission.nodes)
    phases = np.zeros(len(mission.phases), TABLES["phase"])
    phases["start"], phases["end"], phases["top"] = [0.0, *mission.ends[:-1]], mission.ends, plan.tops
    stresses = np.array([phase.stresses for phase in mission.phases], dtype=np.float64)
    plan.rows["plain"] &= np.all(stresses == 1, axis=0)
    return plan.with_tables(phase=phases, stress=stresses.ravel())
