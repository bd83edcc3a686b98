"""The exact measures of a system, with every dependency. All work is remembered with the system.

Curves come as two lines, the good side and the bad, each computed directly. An infinite time is the
long run. A system with no dependency goes straight to the block diagram, and loads nothing more.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.boolean.blocks import Summary
from sdfxl.engines.exact.groups import dependent_groups
from sdfxl.engines.exact.refusals import NoExactMethodError
from sdfxl.engines.exact.series_decomposition import parts_of
from sdfxl.engines.exact.simplify import simplified
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import System

if TYPE_CHECKING:
    from sdfxl.engines.exact.combination import Combination
    from sdfxl.engines.exact.first_failure import FirstFailure


def availability(system: System, times: Floats) -> Floats:
    system = simplified(system)
    if not dependent_groups(system):
        return blocks.availability(system, times)
    with _or_simulate("MC_AVAIL"):
        return _combination(system).at(times)


def mean_availability(system: System, times: Floats) -> Floats:
    """Over [0, t], for each time t."""
    system = simplified(system)
    if not dependent_groups(system):
        return blocks.mean_availability(system, times)
    with _or_simulate("MC_MEAN_AVAIL"):
        return _combination(system).mean(times)


def summary(system: System) -> Summary:
    system = simplified(system)
    if not dependent_groups(system):
        return blocks.summary(system)
    with _or_simulate("MC_SUMMARY"):
        return _combination(system).summary


def reliability(system: System, times: Floats) -> Floats:
    """No system failure until each time, with the repairs that come before it."""
    system = simplified(system)
    if diagram := _as_block_diagram(system):
        return lifetime.reliability(diagram, times)
    with _or_simulate("MC_RELIABILITY"):
        return _first_failure(system).at(times)


def mttf(system: System) -> float:
    """Infinite if the system may never fail."""
    system = simplified(system)
    if diagram := _as_block_diagram(system):
        return lifetime.mean_life(diagram)
    with _or_simulate("MC_MTTF"):
        return _first_failure(system).mean


def _as_block_diagram(system: System) -> System | None:
    parts = parts_of(system)
    return None if parts.lasting or parts.recovering else parts.plain


def _combination(system: System) -> Combination:
    from sdfxl.engines.exact.combination import combination_of

    return combination_of(system)


def _first_failure(system: System) -> FirstFailure:
    from sdfxl.engines.exact.first_failure import first_failure_of

    return first_failure_of(system)


@contextmanager
def _or_simulate(function: str) -> Iterator[None]:
    try:
        yield
    except NoExactMethodError as error:
        raise error.with_remedy(Message("simulate it with {function}", function=function)) from None
