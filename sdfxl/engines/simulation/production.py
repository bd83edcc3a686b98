"""Crude Monte Carlo for production: time averages of the demand that the system's capacity leaves unmet."""

import math
from dataclasses import replace

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.capacity.structure import flow_graph
from sdfxl.engines.memory import NONE
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.intervals import mean_losses
from sdfxl.engines.simulation.layout import TABLES
from sdfxl.engines.simulation.long_run import long_run_losses
from sdfxl.engines.simulation.measures import AN_INSTANT, job_for, tally_of
from sdfxl.engines.simulation.outages import unseen_outage
from sdfxl.engines.simulation.plan import Plan, packed, plan_of
from sdfxl.laws import Floats
from sdfxl.model import System, expanded
from sdfxl.model.flow import Demand, FlowGraph


def production_losses(system: System, demand: Demand, t: float, runs: int, seed: int) -> Estimate[Floats]:
    """The mean of each of `rewards.REWARDS` from 0 to t, which may be infinite."""
    graph, system = flow_graph(system), expanded(system)
    cache, question, times = (
        cache_of(system),
        (demand.values.tobytes(), runs, seed),
        np.array([t or AN_INSTANT]),
    )
    if (losses := cache.find(question, times)) is None:
        plan = _with_flows(plan_of(system), graph, demand)
        if t == math.inf:
            losses = long_run_losses(system, plan, seed)
        else:
            job = replace(job_for(system, times, runs, seed), plan=plan, rewards=True)
            losses = mean_losses(
                runs, tally_of(system, job, runs).tables(job), unseen_outage(system, times, runs)
            )
        cache.keep(question, times, losses, len(demand.values) // 25)
    return losses


def _with_flows(plan: Plan, graph: FlowGraph, demand: Demand) -> Plan:
    nodes = np.zeros(len(graph.rows) + len(graph.gates), TABLES["node"])
    nodes["row"], nodes["needed"] = NONE, [node.needed for node in graph.rows + graph.gates]
    for field in ("row", "capacity", "is_series"):
        nodes[field][: len(graph.rows)] = [getattr(row, field) for row in graph.rows]
    feeders = packed(nodes, "feeder", [()] * len(graph.rows) + [gate.inputs for gate in graph.gates])
    levels = np.zeros(len(demand.values), TABLES["demand"])
    levels["least_capacity"] = demand.values * (1 - demand.TOLERANCE)
    levels["sum_from_here"] = np.cumsum(demand.values[::-1])[::-1]
    return plan.with_tables(node=nodes, feeder=feeders, demand=levels)
