"""A block diagram whose failed units stay failed: reliability, hazard, mean life and quantiles."""

from __future__ import annotations

import math

import numpy as np

from sdfxl.engines.boolean.blocks import at_times, top_probability
from sdfxl.engines.boolean.diagram import diagram_of, ordered_diagram
from sdfxl.engines.boolean.rows import SurvivalCurves
from sdfxl.engines.quadrature import integrate_to_infinity
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic, System, remembered, with_common_cause_blocks

_UNDERFLOW = 1e-200
_LONGEST = 1e300


@remembered
def survival_of(system: System) -> SurvivalCurves:
    whole = with_common_cause_blocks(system)
    if not whole.logic.is_monotone:
        _refuse_mending_failures(whole)
    return SurvivalCurves(whole.components, whole.logic.leaves)


def _refuse_mending_failures(system: System) -> None:
    """If a failure can bring the system back, being up at t no longer means never having failed."""
    up = np.array([0.5 if row.life is not None else row.complement for row in system.components])[:, None]
    down = np.array([0.5 if row.life is not None else row.probability for row in system.components])[:, None]
    rises = diagram_of(system.logic).criticality(up, down)[1]
    for row in np.flatnonzero(rises):
        if system.components[row].life is not None:
            raise InputError(
                "through NOT or XOR, a failure of this row can bring the system back up, so a block diagram "
                "gives it no reliability; use RBD_AVAIL for the chance of being up at t, or "
                "SYSTEM_RELIABILITY or MC_RELIABILITY for that of no failure until t",
                system.components[row].place(),
            )


def reliability(system: System, t: Floats) -> Floats:
    """Surviving and failed, as two lines."""
    return at_times(survival_of(system), top_probability(system), t)


@remembered
def _final_reliability(system: System) -> float:
    return float(reliability(system, np.array([math.inf]))[0, 0])


@remembered
def mean_life(system: System) -> float:
    if _final_reliability(system) > 0:
        return math.inf
    curves, top = survival_of(system), top_probability(system)
    return integrate_to_infinity(
        lambda t: curves.in_slices(lambda times: top(*curves.smoothed_at(times))[0], t), curves.smoothed_kinks
    )


def hazard(system: System, t: Floats) -> Floats:
    if not np.isfinite(t).all():
        raise InputError("the hazard needs a time; give one, such as the mission time", "t")
    with np.errstate(all="ignore"):
        rates = survival_of(system).in_slices(lambda times: _hazard(system, times), t)
    if np.isnan(rates).any():
        when = t[np.isnan(rates)][0]
        if when >= _last_moment(system):
            raise InputError(
                "the system has certainly failed by {when:g}, so it has no hazard then", "t", when=when
            )
        raise LimitError(
            "the hazard at {when:g} is out of reach: a redundant unit has an infinite density at that very "
            "time, or survival is too small to compute; ask at another time",
            "t",
            when=when,
        )
    return rates


def _hazard(system: System, t: Floats) -> Floats:
    curves, logic = survival_of(system), with_common_cause_blocks(system).logic
    diagram = diagram_of(logic)
    up, down = curves.at(t)
    log_up, own_hazard = curves.log_up_and_hazard(t)
    surviving = diagram.probability(up, down)[0]
    rates = (diagram.criticality(up, down)[0] * up * own_hazard).sum(axis=0) / surviving
    far = surviving < _UNDERFLOW
    if far.any():
        rates[far] = _hazard_in_logs(logic, log_up[:, far], down[:, far], own_hazard[:, far])
    return rates


@remembered
def _plain_diagram(logic: Logic) -> tuple[list[tuple[int, int, int]], int]:
    """Rows are taken depth first, which keeps those of one block together."""
    seen: dict[int, None] = {}
    pending = [logic.top]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen[node] = None
            pending += reversed(logic.gate(node).inputs) if node >= logic.leaf_count else ()
    variable, low, high, root = ordered_diagram(logic, [node for node in seen if node < logic.leaf_count])
    return list(zip(variable[2:].tolist(), low[2:].tolist(), high[2:].tolist(), strict=True)), root


def _hazard_in_logs(logic: Logic, log_up: Floats, down: Floats, own_hazard: Floats) -> Floats:
    """Where survival underflows, each node of the diagram carries its logarithm and its hazard."""
    nodes, root = _plain_diagram(logic)
    zeros = np.zeros(down.shape[1])
    logs, rates = [zeros - math.inf, zeros], [zeros, zeros]
    for row, low, high in nodes:
        check_time()
        working, failed = log_up[row] + logs[high], np.log(down[row]) + logs[low]
        total = np.logaddexp(working, failed)
        works, fails = 1 / (1 + np.exp(failed - working)), 1 / (1 + np.exp(working - failed))
        critical = 0.0 - np.expm1(logs[low] - logs[high])
        rate = np.where(works > 0, works * (rates[high] + own_hazard[row] * critical), 0.0)
        logs.append(total)
        rates.append(np.where(total > -math.inf, rate + np.where(fails > 0, fails * rates[low], 0.0), 0.0))
    return np.where(logs[root] > -math.inf, rates[root], math.nan)


@remembered
def _last_moment(system: System) -> float:
    """The time by which the system has certainly failed."""
    curves, top = survival_of(system), top_probability(system)
    moments = np.unique(np.append(curves.last_moments, [0.0, math.inf]))
    start_up, start_down = curves.at(np.zeros(1))
    low, high = 0, len(moments) - 1
    while low < high:
        middle = (low + high) // 2
        alive = curves.last_moments[:, None] > moments[middle]
        if top(np.where(alive, start_up, 0.0), np.where(alive, start_down, 1.0))[0, 0] > 0:
            low = middle + 1
        else:
            high = middle
    return float(moments[low])


def life(system: System, targets: Floats) -> Floats:
    """The first time at which reliability is no more than each target; infinite if that never comes."""
    times = np.where(targets > 0, math.inf, _last_moment(system))
    at_once = (targets > 0) & _has_fallen(system, np.zeros((len(targets), 1)), targets)[:, 0]
    times[at_once] = 0.0
    sought = (targets > _final_reliability(system)) & ~at_once
    if sought.any():
        times[sought] = _first_crossing(system, targets[sought])
    return times


def _has_fallen(system: System, t: Floats, targets: Floats) -> np.ndarray:
    """For times (targets, n), comparing on the side that is computed to more digits."""
    up, down = reliability(system, t.ravel()).reshape(2, *t.shape)
    goal = targets[:, None]
    return np.where(goal > 0.5, down >= 1 - goal, up <= goal)


def _first_crossing(system: System, targets: Floats) -> Floats:
    """Positive floats are ordered like their bits, so cutting the range of bits finds a time of any size."""
    bound = np.ones(len(targets))
    while not (fallen := _has_fallen(system, bound[:, None], targets)[:, 0]).all():
        if bound.max() > _LONGEST:
            raise LimitError("reliability falls that low only after 1e300; check the laws", "reliability")
        bound = np.where(fallen, bound, bound * np.clip(bound / 1e6, 4, 1e6))
    low, high = np.zeros(len(targets), dtype=np.int64), bound.view(np.int64)
    parts = int(np.clip(4096 // (len(targets) * len(system.components)), 2, 64))
    each = np.arange(len(targets))
    while (high - low > 1).any():
        check_time()
        step = np.maximum((high - low) // parts, 1)
        cuts = np.minimum(low[:, None] + step[:, None] * np.arange(parts + 1), high[:, None])
        cuts[:, -1] = high
        standing = (~_has_fallen(system, cuts[:, 1:-1].copy().view(np.float64), targets)).sum(axis=1)
        low, high = cuts[each, standing], cuts[each, standing + 1]
    return _snapped(system, high.view(np.float64))


def _snapped(system: System, times: Floats) -> Floats:
    """A fixed life counts as over a hair early; give back the time that the user typed."""
    moments = survival_of(system).last_moments
    for moment in np.unique(moments[moments < math.inf]):
        times[np.isclose(times, moment, rtol=2e-12, atol=0)] = moment
    return times
