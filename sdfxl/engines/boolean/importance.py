"""Birnbaum, criticality, Fussell-Vesely, RAW and RRW of every row, from a few passes over the BDD."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean import bdd_probability
from sdfxl.engines.boolean.bdd import bdd_of, block_probabilities, node_values
from sdfxl.engines.boolean.blocks import Top, at_times, curves_of
from sdfxl.engines.boolean.fussell_vesely import CutSetUnions, unions_of
from sdfxl.engines.boolean.modular_bdd import ModularBDD
from sdfxl.engines.boolean.zbdd import weighted_sum, zbdd_of
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import Logic, System, expanded, with_common_cause_blocks

_SMALLEST_TOP = 1e-290
_AS_GOOD_AS_EXACT = 1e-9


class Bounds(NamedTuple):
    low: float
    high: float

    @property
    def cell(self) -> float | Message:
        """The value if it is exact, and else text that is rounded outwards."""
        if self.low == self.high:
            return self.low
        low = float(Context(4, ROUND_FLOOR).create_decimal(self.low))
        high = float(Context(4, ROUND_CEILING).create_decimal(self.high))
        return Message("between {low:.4g} and {high:.4g}", low=low, high=high)


class Importance(NamedTuple):
    name: str
    birnbaum: float
    criticality: float
    fussell_vesely: Bounds
    """Its two ends are equal, unless the exact value was out of reach."""
    raw: float
    rrw: float


def importance(system: System, t: float) -> list[Importance]:
    """For each row, then each common-cause block. In the long run, ratios are of means over a cycle."""
    whole = with_common_cause_blocks(system)
    logic = whole.logic
    means = _by_row(system, partial(_effects, logic), t)
    top, (birnbaum, critical, if_failed, if_works, down) = float(means[0]), means[1:].reshape(5, -1)
    _check_range(logic, top, down)
    low, high = _union_bounds(system, t)
    most = 1.0 if logic.is_monotone else math.inf
    with np.errstate(all="ignore"):
        shares = [critical / top + 0.0, np.minimum(low / top, most), np.minimum(high / top, most)]
        measures = [birnbaum, *shares, if_failed / top, top / if_works]
    if not top:
        measures[1:] = *np.zeros((3, len(down))), np.where(if_failed > 0, math.inf, 1.0), np.ones(len(down))
    return [
        Importance(row.name, b, c, Bounds(*bounds), raw, rrw)
        for row, (b, c, *bounds, raw, rrw) in zip(
            whole.components, np.transpose(measures).tolist(), strict=True
        )
    ]


def _by_row(system: System, measure: Top, t: float) -> Floats:
    """A measure of whole rows and common-cause blocks, each of which is a module over its failure modes."""
    rows = with_common_cause_blocks(system)
    if rows is expanded(system):
        return at_times(curves_of(system), measure, np.array([t]))[:, 0]
    count = len(rows.components)
    each = expanded(replace(rows, logic=Logic(count, (), 0, {str(row): row for row in range(count)}))).logic

    def of_modes(up: Floats, down: Floats) -> Floats:
        return measure(*block_probabilities(each, up, down).swapaxes(0, 1))

    return at_times(curves_of(system), of_modes, np.array([t]))[:, 0]


def _check_range(logic: Logic, top: float, down: Floats) -> None:
    """A top that has merely underflowed must not be taken for one that cannot happen."""
    if top >= _SMALLEST_TOP:
        return
    can_fail = (down > 0).astype(np.float64)[:, None]
    failed = can_fail if logic.is_monotone else np.where(down[:, None] < 1, can_fail / 2, 1.0)
    if top or bdd_of(logic).probability(1 - failed, failed)[1][0]:
        raise LimitError(
            "the system's probability of failure is below {limit:g}, too small to divide by; ask at "
            "a later time, or for one of its blocks",
            limit=_SMALLEST_TOP,
        )


def _effects(logic: Logic, up: Floats, down: Floats) -> Floats:
    bdd = bdd_of(logic)
    top, birnbaum = bdd.probability(up, down)[1], bdd.failure_and_birnbaum(up, down)[1]
    if_failed, if_works = _top_given(bdd.modular, _modules_given(bdd.modular, up, down), top)
    return np.vstack([top, birnbaum, down * birnbaum, if_failed, if_works, down])


def _modules_given(modular: ModularBDD, up: Floats, down: Floats) -> Floats:
    """The probability of [variable, its state, its module's state, case]; state 0 is failed."""
    layout = (modular.nodes, modular.source, modular.first_variables, modular.first_nodes)
    return np.stack([bdd_probability.condition(*layout, each) for each in node_values(modular, up, down)], -1)


def _top_given(modular: ModularBDD, modules: Floats, top: Floats) -> Floats:
    """That the top has failed if each row has, and if it works: two arrays (rows, cases)."""
    certain = np.outer([1.0, 0.0], np.ones(len(top)))

    def through(variables: slice, outer: Floats) -> Floats:
        return modules[variables, :, 0] * outer[0] + modules[variables, :, 1] * outer[1]

    return np.moveaxis(modular.top_down(certain, np.stack([top, top]), through), 1, 0)


def _union_bounds(system: System, t: float) -> tuple[Floats, Floats]:
    """For each row, bounds on the probability that a minimal cut set that holds it has failed."""
    logic = with_common_cause_blocks(system).logic
    means = _by_row(system, partial(_unions, logic, unions_of(logic)), t)
    low, *highs = means.reshape(-1, logic.leaf_count)
    high = np.min(highs or [low], axis=0)
    return low, np.where(high <= low * (1 + _AS_GOOD_AS_EXACT), low, high)


def _unions(logic: Logic, unions: CutSetUnions | None, up: Floats, down: Floats) -> Floats:
    """The exact values; or, if some are unknown, a lower bound and two upper bounds, exact where known."""
    if unions is None:
        return np.vstack([np.zeros_like(down), down, _sums_of_sets(logic, down)])
    envelope = unions.envelope
    modules = _modules_given(envelope.modular, up, down)
    exact = unions.probability(up, down, modules[:, 0, 0])
    if unions.is_known.all():
        return exact
    top, birnbaum = envelope.failure_and_birnbaum(up, down)
    if_failed = _top_given(envelope.modular, modules, top)[0]
    bounds = [down * birnbaum, down * if_failed, _sums_of_sets(logic, down)]
    return np.vstack([np.where(unions.is_known[:, None], exact, bound) for bound in bounds])


def _sums_of_sets(logic: Logic, down: Floats) -> Floats:
    slopes = np.transpose([weighted_sum(zbdd_of(logic), case)[1] for case in down.T])
    # Over very many sets the sum overflows; any bound above 1 says as little.
    return down * np.nan_to_num(slopes, nan=1e300, posinf=1e300)
