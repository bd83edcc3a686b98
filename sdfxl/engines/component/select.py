"""Which method fits which row: closed forms for constant rates, else renewal equations."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sdfxl.engines.component.base import OutOfReachError, Pooled, Unit
from sdfxl.engines.component.block_replacement import BlockReplacement
from sdfxl.engines.component.constant import ConstantRates, ConstantRatesTested
from sdfxl.engines.component.degradation import Degrading
from sdfxl.engines.component.duration import Duration
from sdfxl.engines.component.outages import FailingAtTests, OutageAtTests
from sdfxl.engines.component.periodic_test import PeriodicTest
from sdfxl.engines.component.renewal import AlternatingRenewal, FixedCycle
from sdfxl.engines.component.unrepaired import Ageing, Renewed, RepairedOnce
from sdfxl.errors import located
from sdfxl.laws import Exponential, Law
from sdfxl.model import AT_ONCE, Component, Mode
from sdfxl.model.calendar import SAME_INSTANT


def groups_of(
    components: Sequence[Component], rows: Iterable[int], repair: bool
) -> list[tuple[Unit, np.ndarray]]:
    """Constant-rate rows go together in arrays; the others by equal description."""
    plain: dict[int, tuple[float, ...]] = {}
    tested: dict[Any, list[tuple[float, ...]]] = defaultdict(list)
    others: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row in rows:
        unit = components[row]
        rate = _constant_rate(unit)
        repairing = (unit.repair or AT_ONCE) if repair and unit.is_restored else None
        repair_rate = _repair_rate(repairing)
        is_bypass = unit.part is not None and unit.part.mode is Mode.BYPASS
        if rate is None and unit.life == AT_ONCE:
            plain[row] = (0.0, 1.0, 0.0, 0.0)
        elif (repair_rate == math.inf and unit.test_every is None) or (is_bypass and not repair):
            plain[row] = (1.0, 0.0, 0.0, 0.0)
        elif unit.test_failure and unit.test_every and not repair_rate:
            others[_struck_by_tests, unit.test_failure, repairing, *unit.calendars[0]].append(row)
        elif rate is None or repair_rate is None:
            others[_recipe(unit, rate, repairing)].append(row)
        elif unit.test_every is None or not repair_rate:
            plain[row] = (unit.complement, unit.probability, rate, repair_rate)
        else:
            numbers = unit.complement, unit.probability, rate, repair_rate, unit.test_failure
            tested[unit.calendars].append((*numbers, row))
    groups: list[tuple[Unit, np.ndarray]] = []
    if plain:
        groups.append((ConstantRates(*np.array([*plain.values()]).T.copy()[:, :, None]), np.array([*plain])))
    for calendars, lines in tested.items():
        table = np.array(sorted(lines))  # the kernel solves equal neighbours once
        with located(components[int(lines[0][-1])].place()):
            groups.append((ConstantRatesTested(table[:, :-1].copy(), calendars), table[:, -1].astype(int)))
    for (build, *arguments), members in others.items():
        with located(components[members[0]].place()):
            groups.append((build(*arguments), np.array(members)))
    return groups


def _struck_by_tests(probability: float, repair: Law | None, first: float, period: float) -> Unit:
    if repair is None:
        return FailingAtTests(probability, first, period)
    if repair.sf(period * (1 + SAME_INSTANT)) > 1e-13:
        raise OutOfReachError(
            "after a Test failure, its repair may outlast the period and has no constant rate"
        )
    return OutageAtTests(probability, repair, first, period)


def _constant_rate(unit: Component) -> float | None:
    if unit.life is None:
        return 0.0
    if unit.use == 0 or unit.constant_rate == 0:
        return unit.idle_rate
    if unit.degradation_rate is not None:
        return unit.use * unit.degradation_rate + unit.idle_rate if unit.life == AT_ONCE else None
    return unit.duty_rate


def _repair_rate(repair: Law | None) -> float | None:
    if repair is None:
        return 0.0
    if isinstance(repair, Exponential):
        return repair.rate
    return math.inf if repair == AT_ONCE else None


def _recipe(unit: Component, rate: float | None, repair: Law | None) -> tuple[Any, ...]:
    """What builds the row's curve, then its arguments: all that decides the curve, in calendar time."""
    if unit.other_tests and repair:
        raise OutOfReachError(
            "its failures are found on several calendars (Overhaul every, Partial test every, or each "
            "First test of its group), which needs a constant repair rate",
            unit.place("Repair law"),
        )
    start, tests, replace_every = (unit.complement, unit.probability), unit.calendars[:1], unit.replace_every
    if rate is not None or unit.life is None:
        life, replace_every = Duration(Exponential(rate or 0.0)), None
    else:
        life = Duration(unit.life if unit.use == 1 else unit.life.scaled(1 / unit.use), unit.idle_rate)
        if degradation_rate := unit.use * (unit.degradation_rate or 0.0):
            life = Degrading(life.law, life.side_rate, wait=Exponential(degradation_rate))
    if repair is None or _repair_rate(repair) == 0:
        renewing_tests = tests if isinstance(life, Degrading) else ()
        if renewing_tests or replace_every:
            return Renewed, start, life, renewing_tests, replace_every
        return Ageing, start, life
    repairing = Duration(repair)
    if life.law == Exponential(0.0):
        return RepairedOnce, start, repairing, unit.first_test or 0.0
    if tests:
        return Pooled, PeriodicTest, start, life, repairing, tests[0], replace_every
    if replace_every is not None:
        return Pooled, BlockReplacement, start, life, repairing, replace_every
    if life.is_fixed and repairing.is_fixed:
        return FixedCycle, start, life.mean, repairing.mean
    return Pooled, AlternatingRenewal, start, life, repairing
