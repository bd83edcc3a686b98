"""Cached curves under threads and interruptions, and many systems on one BDD."""

import itertools
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.batch import solve_each
from sdfxl.engines.boolean.rows import RowCurves, SurvivalCurves
from sdfxl.functions.arguments import system_of
from sdfxl.laws import Exponential

HEADER = ["Name", "Scale", "Shape", "MTTR", "Test every", "Replace every"]
UNITS = [["V", 1e5, 2, 8, 8760, None], ["V", 2e4, 2, 80, None, None], ["V", 2e4, 2, 80, None, 8760]]
YEARS = 8760.0 * np.arange(9, 16)


def mean_down(system, t):
    return blocks.mean_availability(system, np.array([t]))[1, 0]


def fresh(unit):
    return replace(system_of([HEADER, unit], None))


@pytest.mark.parametrize("unit", UNITS)
def test_threads_that_share_a_curve_get_the_answers_of_one_thread(unit):
    expected = [mean_down(fresh(unit), t) for t in YEARS]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(partial(mean_down, fresh(unit)), YEARS)) == pytest.approx(
                expected, rel=1e-9
            )
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("unit", UNITS)
def test_a_curve_is_whole_after_an_interruption_at_any_append(unit, monkeypatch):
    from sdfxl.engines.component.piecewise import GrowingArray

    expected, append = mean_down(fresh(unit), YEARS[0]), GrowingArray.append
    for fatal in range(6, 14):
        system, calls = fresh(unit), itertools.count()

        def interrupted(self, row, fatal=fatal, calls=calls):
            append(self, row)
            if next(calls) == fatal:
                raise KeyboardInterrupt

        monkeypatch.setattr(GrowingArray, "append", interrupted)
        with pytest.raises(KeyboardInterrupt):
            mean_down(system, YEARS[0])
        assert mean_down(system, YEARS[0]) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("varied", [0, 1, 3, 7])
def test_systems_solved_together_get_their_own_answers(varied):
    table = [
        ["Name", "Rate", "MTTR", "Test every"],
        *([f"U{i}", 1e-4, 10, 500 * (i % 3) or None] for i in range(7)),
    ]
    base, random = (
        system_of(table, "(U0 + U1) * (U1 + U2) * KOFN(2; U3; U4; U5; U6)"),
        np.random.default_rng(1),
    )
    systems = [
        replace(
            base,
            components=(
                *(
                    replace(row, life=Exponential(rate))
                    for row, rate in zip(base.components, rates, strict=False)
                ),
                *base.components[varied:],
            ),
        )
        for rates in [np.zeros(varied), *10 ** random.uniform(-9, -2, (5, varied))]
    ]
    systems.append(
        replace(
            base,
            components=(replace(base.components[0], test_every=70.0, first_test=1.0), *base.components[1:]),
        )
    )
    t = np.array([0.0, 1200.0, math.inf])
    for alone, curves, solve in [
        (partial(blocks.availability, t=t), RowCurves, partial(blocks.at_times, t=t)),
        (partial(blocks.mean_availability, t=t), RowCurves, partial(blocks.means_until, t=t)),
        (partial(lifetime.reliability, t=t), SurvivalCurves, partial(blocks.at_times, t=t)),
        (lambda system: [lifetime.mean_life(system)], SurvivalCurves, lifetime.mean_lives),
    ]:
        np.testing.assert_allclose(solve_each(systems, curves, solve), list(map(alone, systems)), rtol=1e-8)
