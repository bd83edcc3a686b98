"""Cold standby with no repair, for any law: recognising it in a group, and the joint law of its outputs.

In a line of stages, the first runs from the start, and each later one is rows in series that are
dormant while an earlier stage works. The other layout is that of standby_first_failure.py.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean import lifetime
from sdfxl.engines.exact.convolution import Lifetime, Standby, either, first_life, followed_by, horizon_of
from sdfxl.engines.exact.groups import influences, node_values
from sdfxl.engines.exact.standby_first_failure import FirstFailureStandby
from sdfxl.engines.exact.submodels import StandbySubmodel
from sdfxl.engines.markov.graph import Mask
from sdfxl.laws import Exponential, Fixed, Floats, Law
from sdfxl.model import Component, Logic, System

_MOST_ROWS, _MOST_WAKING_TOGETHER = 16, 7
_MOST_UNITS = 200


class _Stage(NamedTuple):
    works: Mask
    """For each pattern of the group's rows."""
    units: Sequence[Standby]
    """What it calls on in turn."""


def standby_submodel(
    system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]
) -> StandbySubmodel | None:
    """None unless the rows are cold standby of a kind that is recognised."""
    components = [system.components[row] for row in rows]
    if len(rows) > _MOST_ROWS or not all(map(_is_simple, components)):
        return None
    return _line_law(system, rows, logic, nodes) or _first_failure_law(system, rows, logic, nodes)


def _first_failure_law(
    system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]
) -> StandbySubmodel | None:
    """None unless every standby is dormant just while all the running rows work."""
    components = system.components
    waiting = {row: off for row in rows if (off := components[row].off_when) is not None}
    running = {row: components[row] for row in rows if row not in waiting}
    plain = all(components[row].count == components[row].needed for row in rows)
    smooth = all(not isinstance(row.life, Fixed) and row.degradation_rate is None for row in running.values())
    if len(rows) > _MOST_WAKING_TOGETHER or not (running and plain and smooth):
        return None
    table = _truth_table([*running, *waiting])
    all_work = np.all([table[row] for row in running], axis=0)
    if any((node_values(off, off.top, table) != all_work).any() for off in waiting.values()):
        return None
    values = np.column_stack([node_values(logic, node, table) for node in nodes])
    patterns, classes = np.unique(values, axis=0, return_inverse=True)
    units = [_standby([(components[row], components[row].count)]) for row in table]
    standby = FirstFailureStandby(units[: len(running)], units[len(running) :], classes.ravel())
    return StandbySubmodel(patterns, standby.at, standby.kinks)


def _line_law(
    system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]
) -> StandbySubmodel | None:
    """None unless the rows are a line of stages, and the nodes depend only on which stages work."""
    table = _truth_table(rows)
    line = _line(system, rows, table)
    if line is None:
        return None
    first, stages, possible = line
    works = np.column_stack([stage.works for stage in stages])[possible]
    values = np.column_stack([node_values(logic, node, table) for node in nodes])[possible]
    cases = np.unique(np.hstack([works, values]), axis=0)
    if len(cases) > len(np.unique(works, axis=0)):
        return None
    ends = [first]
    for stage in stages[1:]:
        ends.append(reduce(followed_by, stage.units, ends[-1]))
    works, values = cases[:, : len(stages)], cases[:, len(stages) :]
    any_works = works.any(axis=1)
    if len(np.unique(values[any_works], axis=0)) == 1 and not any_works.all():
        sides = np.array([values[any_works][0], values[~any_works][0]])
        return StandbySubmodel(sides, ends[-1].tails, ends[-1].kinks)
    return StandbySubmodel(values, lambda t: _chances(stages, ends, works, t), ends[-1].kinks)


def _is_simple(row: Component) -> bool:
    if row.is_restored or row.replace_every is not None:
        return False
    if not row.can_be_dormant:
        return True
    ends = bool(_lives(row)) and row.degradation_rate is None and row.switch_time is None
    return ends and (row.count == row.needed or (row.passive and row.count - row.needed < _MOST_UNITS))


def _truth_table(rows: Sequence[int]) -> dict[int, Mask]:
    """The value of each row in every pattern of them all. The last row varies fastest."""
    return dict(zip(rows, np.indices([2] * len(rows), np.int8).reshape(len(rows), -1) == 1, strict=True))


def _line(
    system: System, rows: Sequence[int], table: dict[int, Mask]
) -> tuple[Lifetime, list[_Stage], Mask] | None:
    """The first stage's life, all the stages in order, and which patterns of the rows can occur."""
    waiting = {row: logic for row in rows if (logic := system.components[row].off_when) is not None}
    conditions = list(waiting.values()) or [Logic(len(system.components), (), rows[0])]
    first_works = next((logic for logic in conditions if waiting.keys().isdisjoint(logic.leaves)), None)
    if first_works is None or not first_works.is_monotone:
        return None
    head = influences(system, first_works.leaves or [0])
    first = _first_life(replace(system, logic=first_works).part(head, [first_works.top]))
    if first is None:
        return None
    earlier = node_values(first_works, first_works.top, table)
    stages, possible = [_Stage(earlier, [])], np.ones(len(earlier), dtype=np.bool_)
    dormant = {row: node_values(logic, logic.top, table) for row, logic in waiting.items()}
    while dormant:
        called = [row for row in dormant if (dormant[row] == earlier)[possible].all()]
        members = [system.components[row] for row in called]
        spared = [row for row in members if row.count > row.needed]
        if not called or (spared and (len(members) > 1 or spared[0].needed > 1)):
            return None
        for row, member in zip(called, members, strict=True):
            del dormant[row]
            if not member.dormant_rate and not member.probability:
                possible &= table[row] | ~earlier
        stages.append(_Stage(np.all([table[row] for row in called], axis=0), _units(members)))
        earlier = earlier | stages[-1].works
    return first, stages, possible


def _lives(row: Component) -> list[Law]:
    """The ways in which a unit that is awake fails."""
    wears = row.life is not None and row.constant_rate != 0 and row.use > 0
    lives = [row.life.scaled(1 / row.use)] if row.life and wears else []
    return [*lives, Exponential(row.idle_rate)] if row.idle_rate else lives


def _log_complement(probability: float, complement: float) -> float:
    return (
        math.log1p(-probability) if probability < 0.5 else math.log(complement) if complement else -math.inf
    )


def _standby(rows: Sequence[tuple[Component, int]]) -> Standby:
    lives: Counter[Law] = Counter()
    for row, units in rows:
        for law in _lives(row):
            lives[law] += units
    return Standby(
        tuple(lives.items()),
        sum(units * row.dormant_rate for row, units in rows),
        sum(units * _log_complement(row.probability, row.complement) for row, units in rows),
        sum(units * _log_complement(row.start_failure, 1 - row.start_failure) for row, units in rows),
    )


def _units(rows: Sequence[Component]) -> list[Standby]:
    """What a stage calls on in turn: its rows in series, or each unit of its one passive row."""
    if rows[0].count > rows[0].needed:
        return [_standby([(rows[0], 1)])] * (rows[0].count - rows[0].needed + 1)
    return [_standby([(row, row.count) for row in rows])]


def _first_life(head: System) -> Lifetime | None:
    """Of rows that run from the start: one passive row, or any logic of independent ones."""
    rows = head.components
    if not any(row.can_be_dormant for row in rows):
        return _independent_life(head)
    if len(rows) > 1 or (rows[0].needed > 1 and (rows[0].dormant_rate or rows[0].probability)):
        return None
    unit, *spares = _units(rows)
    sums = list(accumulate(spares, followed_by, initial=first_life(unit)))
    return sums[-1] if rows[0].needed == 1 else _shared_spares(sums, rows[0].needed)


def _independent_life(head: System) -> Lifetime | None:
    lives = [_lives(row) for row in head.components if row.life is not None]
    if not all(lives) or any(row.degradation_rate is not None for row in head.components):
        return None
    (_, lasting), (at_zero, _) = lifetime.reliability(head, np.array([0.0, math.inf]))
    if lasting > 0 or not lives:
        return None
    units = [Standby(tuple((law, 1) for law in laws)) for laws in lives]
    return Lifetime(
        lambda t: lifetime.reliability(head, t),
        tuple(sorted({kink for unit in units for kink in unit.kinks})),
        max(horizon_of(unit) for unit in units),
        float(at_zero),
        closed_form=True,
    )


def _count_ended(tails: Sequence[Floats]) -> Floats:
    """The law of how many have ended, of lifetimes in rising order, from the smaller tails."""
    between = (np.where(one[1] < 0.5, one[1] - later[1], later[0] - one[0]) for one, later in pairwise(tails))
    return np.maximum([tails[0][0], *between, tails[-1][1]], 0.0)


def _shared_spares(sums: Sequence[Lifetime], positions: int) -> Lifetime:
    """Each running position renews itself independently, until they have used one spare too many."""

    def tails(t: Floats) -> Floats:
        total = one = _count_ended([*(each.quick_tails(t) for each in sums[:-1]), sums[-1].tails(t)])
        for bit in f"{positions:b}"[1:]:  # by doubling
            total = _capped_sum(total, total)
            total = _capped_sum(total, one) if bit == "1" else total
        return np.array([total[:-1].sum(axis=0), total[-1]]) / total.sum(axis=0)

    return Lifetime(tails, sums[-1].kinks, sums[-1].horizon, 0.0)


def _capped_sum(one: Floats, other: Floats) -> Floats:
    """The law of the sum of two counts, where the last line stands for that many or more."""
    total = np.zeros_like(one)
    for count, chance in enumerate(one):
        kept = len(one) - 1 - count
        total[count:-1] += chance * other[:kept]
        total[-1] += chance * other[kept:].sum(axis=0)
    return total


def _chances(stages: Sequence[_Stage], ends: Sequence[Lifetime], works: Mask, t: Floats) -> Floats:
    """The first stage that works is the one running; those after it have waited independently."""
    first = np.where(works.any(axis=1), works.argmax(axis=1), len(stages))
    chances = _count_ended([end.tails(t) for end in ends])[first]
    for index, (_, units) in enumerate(stages[1:], 1):
        log_intact = units[0].log_waiting(t)
        with np.errstate(divide="ignore"):
            log_failed = len(units) * np.where(
                log_intact < -1, np.log1p(-np.exp(log_intact)), np.log(-np.expm1(log_intact))
            )
        chances[first < index] *= either(log_failed)[::-1][works[first < index, index].astype(np.intp)]
    return chances
