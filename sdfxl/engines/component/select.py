"""Which method fits which row."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sdfxl.engines.component.base import Unit
from sdfxl.engines.component.block_replacement import Replaced
from sdfxl.engines.component.calendar import Calendar
from sdfxl.engines.component.constant import ConstantRates, ConstantRatesTested
from sdfxl.engines.component.duration import Degrading, Duration
from sdfxl.engines.component.periodic_test import Inspected
from sdfxl.engines.component.renewal import Clockwork, Repaired
from sdfxl.engines.component.unrepaired import Ageing, Renewed
from sdfxl.errors import located
from sdfxl.laws import Exponential, Fixed, Law
from sdfxl.model import Component

_AT_ONCE = Fixed(0.0)


class Group(NamedTuple):
    unit: Unit
    rows: np.ndarray


class _Description(NamedTuple):
    """All that decides a unit's curve, in calendar time. Rows that agree on it share one solution."""

    start_up: float
    start_down: float
    law: Law
    side_rate: float
    degradation_rate: float | None
    repair: Law | None
    first_test: float | None
    test_every: float | None
    replace_every: float | None


def groups_of(components: Sequence[Component], rows: Iterable[int], repair: bool) -> list[Group]:
    """Constant-rate rows go together in arrays; the others by equal description."""
    plain: dict[int, tuple[float, ...]] = {}
    tested: dict[int, tuple[float, ...]] = {}
    others: dict[_Description, list[int]] = defaultdict(list)
    for row in rows:
        unit = components[row]
        rate, mending = _constant_rate(unit), _repair_of(unit) if repair else None
        repair_rate = _repair_rate(mending)
        if rate is None and unit.life == _AT_ONCE:
            plain[row] = (0.0, 1.0, 0.0, 0.0)
        elif repair_rate == math.inf and unit.test_every is None:
            plain[row] = (1.0, 0.0, 0.0, 0.0)
        elif rate is None or repair_rate is None:
            others[_describe(unit, rate, mending)].append(row)
        elif unit.first_test is None or unit.test_every is None or not repair_rate:
            plain[row] = (unit.complement, unit.probability, rate, repair_rate)
        else:
            tested[row] = (
                unit.complement,
                unit.probability,
                rate,
                repair_rate,
                unit.first_test,
                unit.test_every,
            )
    groups = [
        Group(kind(*np.array(list(members.values())).T.copy()[:, :, None]), np.array(list(members)))
        for kind, members in ((ConstantRates, plain), (ConstantRatesTested, tested))
        if members
    ]
    for description, members in others.items():
        with located(components[members[0]].place()):
            groups.append(Group(_unit(description), np.array(members)))
    return groups


def _side_rate(unit: Component) -> float:
    return unit.idle_rate


def _constant_rate(unit: Component) -> float | None:
    if unit.life is None:
        return 0.0
    if unit.use == 0 or unit.degradation_rate == 0 or unit.constant_rate == 0:
        return _side_rate(unit)
    if unit.degradation_rate is not None:
        return unit.use * unit.degradation_rate + _side_rate(unit) if unit.life == _AT_ONCE else None
    return None if unit.constant_rate is None else unit.use * unit.constant_rate + _side_rate(unit)


def _repair_of(unit: Component) -> Law | None:
    if unit.repair is None:
        return None if unit.test_every is None else _AT_ONCE
    return unit.repair


def _repair_rate(repair: Law | None) -> float | None:
    if repair is None:
        return 0.0
    if isinstance(repair, Exponential):
        return repair.rate
    return math.inf if repair == _AT_ONCE else None


def _describe(unit: Component, rate: float | None, repair: Law | None) -> _Description:
    start, tests = (unit.complement, unit.probability), (unit.first_test, unit.test_every)
    repair = None if _repair_rate(repair) == 0 else repair
    if rate is not None or unit.life is None:
        return _Description(*start, Exponential(rate or 0.0), 0.0, None, repair, *tests, None)
    law = unit.life if unit.use == 1 else unit.life.scaled(1 / unit.use)
    degradation_rate = unit.degradation_rate and unit.use * unit.degradation_rate
    return _Description(*start, law, _side_rate(unit), degradation_rate, repair, *tests, unit.replace_every)


def _unit(described: _Description) -> Unit:
    start_up, start_down, law, side_rate, degradation_rate, repair, first, period, replace_every = described
    life = Degrading(law, side_rate, degradation_rate) if degradation_rate else Duration(law, side_rate)
    if repair is None:
        if degradation_rate and period is not None:
            return Renewed(start_up, start_down, life, Calendar(first, period, replace_every))
        if replace_every is not None:
            return Renewed(start_up, start_down, life, Calendar(None, None, replace_every))
        return Ageing(start_up, start_down, life)
    mending = Duration(repair)
    if first is not None and period is not None:
        return Inspected((start_up, start_down), life, mending, (first, period), replace_every)
    if replace_every is not None:
        return Replaced(start_up, start_down, life, mending, replace_every)
    if life.is_fixed and mending.is_fixed:
        return Clockwork(start_up, start_down, life.mean, mending.mean)
    return Repaired(start_up, start_down, life, mending)
