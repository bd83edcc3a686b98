"""A block diagram whose failed units stay failed: reliability, hazard, mean life and quantiles."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from sdfxl.engines.boolean.bdd import bdd_of, ordered_bdd
from sdfxl.engines.boolean.blocks import Top, at_times, top_probability
from sdfxl.engines.boolean.rows import SurvivalCurves
from sdfxl.engines.boolean.variable_ordering import depth_first_rows
from sdfxl.engines.quadrature import integrate_to_infinity
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Exponential, Floats, Weibull
from sdfxl.limits import check_time
from sdfxl.model import Component, Logic, System, expanded, remembered

_UNDERFLOW = 1e-200
_LONGEST = 1e300
_INSTANTS = np.array([1e-130, 1e-180, 1e-230, 1e-280])


@remembered
def survival_of(system: System) -> SurvivalCurves:
    whole = expanded(coherent(system))
    return SurvivalCurves(whole.components, whole.logic.leaves)


def coherent(system: System) -> System:
    """Refuse a system that a failure can bring back: being up at t would not mean never having failed."""
    if system.logic.is_monotone:
        return system
    whole = expanded(system)
    up = np.array([0.5 if row.life is not None else row.complement for row in whole.components])[:, None]
    down = np.array([0.5 if row.life is not None else row.probability for row in whole.components])[:, None]
    rises = bdd_of(whole.logic).criticality(up, down)[1]
    for row in np.flatnonzero(rises):
        if whole.components[row].life is not None:
            raise InputError(
                "through NOT or XOR, a failure of this row can bring the system back up, so a block diagram "
                "gives it no reliability; use RBD_AVAIL for the chance of being up at t, or "
                "SYSTEM_RELIABILITY or MC_RELIABILITY for that of no failure until t",
                whole.components[row].place(),
            )
    return system


def reliability(system: System, t: Floats) -> Floats:
    """Surviving and failed, as two lines."""
    return at_times(survival_of(system), top_probability(system), t)


@remembered
def mean_life(system: System) -> float:
    return float(mean_lives(survival_of(system), top_probability(system))[0])


def mean_lives(curves: SurvivalCurves, top: Top) -> Floats:
    """The area under each surviving line of `top`; infinite if it may last for ever."""
    lasts = at_times(curves, top, np.array([math.inf]))[::2] > 0
    areas = integrate_to_infinity(
        lambda t: curves.in_slices(lambda times: top(*curves.smoothed_at(times))[::2] * ~lasts, t),
        curves.smoothed_kinks,
    )
    return np.where(lasts[:, 0], math.inf, areas)


def hazard(system: System, t: Floats) -> Floats:
    if not np.isfinite(t).all():
        raise InputError("the hazard needs a time; give one, such as the mission time", "t")
    with np.errstate(all="ignore"):
        rates = survival_of(system).in_slices(lambda times: _hazard(system, times), t)
        for at in np.flatnonzero(np.isnan(rates)):
            rates[at] = _hazard_just_after(system, t[at : at + 1])
    if np.isnan(rates).any():
        when = t[np.isnan(rates)][0]
        if when >= _last_moment(system):
            raise InputError(
                "the system has certainly failed by {when:g}, so it has no hazard then", "t", when=when
            )
        raise LimitError(
            "the hazard at {when:g} cannot be computed to the stated accuracy; ask at another time",
            "t",
            when=when,
        )
    return rates


def _hazard(system: System, t: Floats) -> Floats:
    curves, logic = survival_of(system), expanded(system).logic
    bdd = bdd_of(logic)
    up, down = curves.at(t)
    log_up, own_hazard = curves.log_up_and_hazard(t)
    surviving = bdd.probability(up, down)[0]
    rates = (bdd.criticality(up, down)[0] * up * own_hazard).sum(axis=0) / surviving
    far = surviving < _UNDERFLOW
    if far.any():
        rates[far] = _hazard_in_logs(logic, log_up[:, far], down[:, far], own_hazard[:, far])
    return rates


def _hazard_just_after(system: System, t: Floats) -> float:
    """The limit from the right, where some densities are infinite: the hazard is then a sum of powers of
    the time since t. The system is restarted at t, and Aitken's extrapolation removes the leading power.
    """
    whole = expanded(system)
    units = SurvivalCurves([replace(row, count=1, needed=1) for row in whole.components], whole.logic.leaves)
    (up, down), rates = units.at(t), units.log_up_and_hazard(t)[1]
    if np.isnan(rates).any() or not reliability(system, t)[0, 0]:
        return math.nan
    rows = []
    for row, works, failed, rate in zip(whole.components, up.flat, down.flat, rates.flat, strict=True):
        if rate < math.inf:
            row = Component(row.name, Exponential(rate), count=row.count, needed=row.needed)
        elif isinstance(row.life, Weibull):
            row = replace(row, life=replace(row.life, location=0.0))
        rows.append(replace(row, probability=failed, complement=works))
    values = _hazard(System(tuple(rows), whole.logic), _INSTANTS)
    steps = np.diff(values)
    if abs(steps[-1]) <= 1e-11 * values[-1]:
        return values[-1]
    if steps[-1] > max(steps[-2], 0.0):
        return math.inf
    before, limit = values[2:] - steps[1:] ** 2 / np.diff(steps)
    if limit < 1e-6 * values[-2] or not values[-1]:
        return 0.0
    return limit if abs(limit - before) < 1e-7 * limit else math.nan


@remembered
def _depth_first_bdd(logic: Logic) -> tuple[list[tuple[int, int, int]], int]:
    variable, low, high, root = ordered_bdd(logic, depth_first_rows(logic))
    return list(zip(variable[2:].tolist(), low[2:].tolist(), high[2:].tolist(), strict=True)), root


def _hazard_in_logs(logic: Logic, log_up: Floats, down: Floats, own_hazard: Floats) -> Floats:
    """Where survival underflows, each node of the diagram carries its logarithm and its hazard."""
    nodes, root = _depth_first_bdd(logic)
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

    def has_failed(moment: float) -> bool:
        alive = curves.last_moments[:, None] > moment
        return not top(np.where(alive, start_up, 0.0), np.where(alive, start_down, 1.0))[0, 0]

    return float(moments[bisect_left(moments[:-1], True, key=has_failed)])


def life(system: System, targets: Floats) -> Floats:
    """The first time at which reliability is no more than each target; infinite if that never comes."""
    times = np.where(targets > 0, math.inf, _last_moment(system))
    at_once = (targets > 0) & _has_fallen(system, np.zeros((len(targets), 1)), targets)[:, 0]
    times[at_once] = 0.0
    sought = (targets > reliability(system, np.array([math.inf]))[0, 0]) & ~at_once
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
