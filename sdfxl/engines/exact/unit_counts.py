"""The expectation of any function of how many units of each row are up, and of how many of those run."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlogy

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.boolean.blocks import at_times, means_until
from sdfxl.engines.exact.budget import Bounded, Level, refined
from sdfxl.engines.exact.chains import Chains, Group, group_of
from sdfxl.engines.exact.curves import Curves
from sdfxl.engines.exact.encode import encode
from sdfxl.engines.exact.groups import connected, dependent_groups, node_values
from sdfxl.engines.exact.refusals import has_constant_rates, or_simulate, require_chain, tied_row, too_large
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.exact.submodels import Submodel, jointly
from sdfxl.laws import Floats
from sdfxl.model import GateKind, LogicBuilder, System

_MOST_JOINT_STATES = 1_000_000

Table = NDArray[np.int64]
_States = dict[int, Table]
"""For some rows, in each of their joint states (second axis): the units not failed, and those up."""


class Counts(NamedTuple):
    """Rows that are independent of all others. A row that is not counted may show just `needed` or 0."""

    rows: tuple[int, ...]
    up: Table
    """(states, rows)"""
    running: Table
    """Up, and not dormant."""


def expectation(
    system: System,
    rows: Sequence[int],
    counted: Collection[int],
    compiled: Callable[[Sequence[Counts]], Callable[[Sequence[Floats]], Floats]],
    times: Floats,
    *,
    mean: bool,
) -> Estimate[Floats]:
    """(lines, times), at each time or over [0, t], for an expanded system.

    `compiled` gives a multilinear function from the probabilities (states, times) of each Counts to lines
    between 0 and 1. The last one that it gave made the answer. The error is small beside each of
    three lines, or else beside the sum of all but the largest.
    """
    watched = {row: off.leaves for row in counted if (off := system.components[row].off_when)}
    shown = sorted({*rows, *(leaf for leaves in watched.values() for leaf in leaves)})
    builder = LogicBuilder(len(system.components))
    simple = replace(simplified(system), logic=builder.build(builder.add(GateKind.AND, shown)))
    members = dependent_groups(simple)
    alone = sorted(set(shown).difference(*members))
    tied = [tied_row(simple, each) for each in members]
    # A binomial law is not linear in its unit's; with two lines of it, no cycle is averaged beforehand.
    many = [row for row in alone if row in counted and simple.components[row].count > 1]
    single = {row: replace(simple.components[row], count=1, needed=1) for row in many}
    units = [single.get(row, simple.components[row]) for row in (*alone, *many)]
    counts = {row: np.arange(simple.components[row].count + 1) for row in many}
    own = [{row: np.array([counts.get(row, [0, simple.components[row].needed])] * 2)} for row in alone]

    def solve(level: Level) -> tuple[Bounded, Sequence[Submodel]]:
        submodels = [group(level) for group, _ in groups]
        curves = Curves(units, submodels, tied)
        states = own + [read(each.patterns) for (_, read), each in zip(groups, submodels, strict=True)]
        # Dormancy that changes no failure ties no chain, but it does tie what runs.
        joint = connected([set(each).union(*(watched.get(row, ()) for row in each)) for each in states])
        function = compiled([_counts(system, [states[index] for index in each], watched) for each in joint])
        floor = 1000 * sum(each.loss for each in submodels)

        def measure(up: Floats, down: Floats) -> Floats:
            laws = [_binomial(states[at][row].shape[1] - 1, up[at], down[at]) for at, row in enumerate(alone)]
            lost = np.zeros(up.shape[1])
            for submodel, lines in zip(submodels, curves.lines, strict=True):
                laws.append(up[lines[: len(submodel.patterns)]])
                lost += up[lines[len(submodel.patterns) :]].sum(axis=0)
            values = function([jointly([laws[index] for index in each]) for each in joint])
            # With the floor, no line is so small as to be noise.
            return np.vstack([values + lost, lost + floor]) / (2 + floor)

        found = (means_until if mean else at_times)(curves, measure, times) * (2 + floor)
        lost = np.maximum(found[-1] - floor, 0.0)
        return Bounded(np.clip(found[:-1] - lost, 0.0, 1.0), lost), submodels

    with or_simulate("MC_PRODUCTION"):
        groups = [_observed(simple, each, [row for row in each if row in shown], counted) for each in members]
        value, error = refined(solve, float(times.max()), _smallest)
    return Estimate(value, np.maximum(value - error, 0.0), np.minimum(value + error, 1.0))


def _smallest(lines: Floats) -> Floats:
    return lines.min(axis=0) if len(lines) == 3 else np.sort(lines, axis=0)[:-1].sum(axis=0)


def _binomial(units: int, up: Floats, down: Floats) -> Floats:
    if units == 1:
        return np.array([down, up])
    k = np.arange(units + 1.0)[:, None]
    log_ways = gammaln(units + 1) - gammaln(k + 1) - gammaln(units - k + 1)
    return np.exp(log_ways + xlogy(k, up) + xlogy(units - k, down))


def _observed(
    system: System, rows: Sequence[int], shown: Sequence[int], counted: Collection[int]
) -> tuple[Group, Callable[[Table], _States]]:
    """A group's submodels, and how to read their patterns."""
    if has_constant_rates(system, rows):
        encoding = encode(system, [[row] for row in rows], system.logic, [])
        own = {index: lump.rows[0] for index, lump in enumerate(encoding.lumps) if lump.rows[0] in shown}
        watched = np.array([*own, *(len(encoding.lumps) + index for index in own)], dtype=np.int64)
        sums = np.equal.outer(shown, list(own.values())).astype(np.int64)
        chains = Chains(replace(encoding, watched=watched))
        return chains, lambda patterns: dict(
            zip(shown, np.tensordot(sums, patterns.T.reshape(2, len(own), -1), (1, 1)), strict=True)
        )
    for row in (system.components[index] for index in rows if index in counted):
        # Cold standby of any law says only whether a row is up, which is enough for a flow of all or none.
        if not (row.passive or row.count == row.needed) or (row.share and row.needed > 1):
            require_chain(system, rows)
    needed = np.array([system.components[row].needed for row in shown])[:, None, None]
    group = group_of(system, rows, system.logic, shown)
    return group, lambda patterns: dict(zip(shown, needed * np.stack([patterns.T] * 2, axis=1), strict=True))


def _counts(system: System, parts: Sequence[_States], watched: Collection[int]) -> Counts:
    sizes = [next(iter(part.values())).shape[1] for part in parts]
    if math.prod(sizes) > _MOST_JOINT_STATES:
        raise too_large(system, [row for part in parts for row in part], _MOST_JOINT_STATES)
    which = np.indices(sizes).reshape(len(sizes), -1)
    states = {row: own[:, each] for part, each in zip(parts, which, strict=True) for row, own in part.items()}
    works = {row: intact >= system.components[row].needed for row, (intact, _) in states.items()}
    running = []
    for index, (intact, up) in states.items():
        row = system.components[index]
        awake = np.minimum(intact, row.needed) if row.passive else intact
        off = row.off_when if index in watched else None
        is_off = node_values(off, off.top, works) if off else False
        running.append(np.where(is_off, 0, np.maximum(awake - (intact - up), 0)))
    return Counts(tuple(states), np.column_stack([up for _, up in states.values()]), np.column_stack(running))
