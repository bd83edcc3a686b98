"""The exact measures of a system, with every dependency. All work is remembered with the system.

Curves come as two lines, the good side and the bad, each computed directly. An infinite time is the
long run. A system with no dependency goes straight to the block diagram, and loads nothing more.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.exact.budget import Approximation, Bounded, Level, refined
from sdfxl.engines.exact.groups import dependent_groups
from sdfxl.engines.exact.refusals import or_simulate
from sdfxl.engines.exact.series_decomposition import parts_of
from sdfxl.engines.exact.simplify import simplified
from sdfxl.laws import Floats
from sdfxl.model import System

if TYPE_CHECKING:
    from sdfxl.engines.exact.combination import Combination


def availability(system: System, times: Floats) -> Bounded:
    system = simplified(system)
    if not dependent_groups(system):
        return Bounded.exactly(blocks.availability(system, times))
    return _combined(system, lambda each: each.at(times), times.max(initial=0.0), "MC_AVAIL")


def mean_availability(system: System, times: Floats) -> Bounded:
    """Over [0, t], for each time t."""
    system = simplified(system)
    if not dependent_groups(system):
        return Bounded.exactly(blocks.mean_availability(system, times))
    return _combined(system, lambda each: each.mean(times), times.max(initial=0.0), "MC_MEAN_AVAIL")


def summary(system: System) -> Bounded:
    """The fields of `blocks.Summary`."""
    system = simplified(system)
    if not dependent_groups(system):
        return Bounded.exactly(np.array(blocks.summary(system)))
    return _combined(system, lambda each: each.summary, math.inf, "MC_SUMMARY")


def reliability(system: System, times: Floats) -> Bounded:
    """No system failure until each time, with the repairs that come before it."""
    system = simplified(system)
    if diagram := _as_block_diagram(system):
        return Bounded.exactly(lifetime.reliability(diagram, times))
    from sdfxl.engines.exact.first_failure import first_failure_of

    with or_simulate("MC_RELIABILITY"):
        return first_failure_of(system).at(times)


def mttf(system: System) -> Bounded:
    """One value, which is infinite if the system may never fail."""
    system = simplified(system)
    if diagram := _as_block_diagram(system):
        return Bounded.exactly(np.array([lifetime.mean_life(diagram)]))
    from sdfxl.engines.exact.first_failure import first_failure_of

    with or_simulate("MC_MTTF"):
        return first_failure_of(system).mean()


def _as_block_diagram(system: System) -> System | None:
    parts = parts_of(system)
    return None if parts.lasting or parts.recovering else parts.plain


def _combined(system: System, ask: Callable[[Combination], Bounded], horizon: float, instead: str) -> Bounded:
    from sdfxl.engines.exact.combination import combinations_of

    def solve(level: Level) -> tuple[Bounded, Sequence[Approximation]]:
        combination = combinations_of(system)(level)
        return ask(combination), combination.submodels

    with or_simulate(instead):
        return refined(solve, horizon)
