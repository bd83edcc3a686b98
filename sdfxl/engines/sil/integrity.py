"""The exact PFDavg, PFH and spurious trip rate of a block diagram, and the SIL bands.

PFH is the mean of the sum, over the failure modes, of rate * P(the mode is up) * its Birnbaum importance.
The spurious trip rate is the long-run frequency at which safe failures alone trip the function.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean import blocks
from sdfxl.engines.boolean.bdd import bdd_of
from sdfxl.engines.boolean.rows import RowCurves
from sdfxl.engines.sil.rates import has_rates, safe_rate
from sdfxl.laws import Exponential, Floats
from sdfxl.model import Component, GateKind, Logic, LogicBuilder, Mode, System, remembered
from sdfxl.model.expansion import unit_by_unit

PFD_BOUNDS = (1e-1, 1e-2, 1e-3, 1e-4)
PFH_BOUNDS = (1e-5, 1e-6, 1e-7, 1e-8)


class Integrity(NamedTuple):
    pfd_avg: float
    pfh: float | None = None
    pfh_undetected: float | None = None


def sil_band(value: float, bounds: tuple[float, ...] = PFD_BOUNDS) -> int:
    """The band of IEC 61508-1, from 1 to 4; 0 for none. Rounding never lifts a value that is on a bound."""
    return sum(value < bound * (1 - 1e-9) for bound in bounds)


def integrity(system: System, t: float) -> Integrity:
    """PFDavg over [0, t] and, if every row has a constant rate, PFH and its undetected part per time unit."""
    if not all(map(has_rates, system.used_rows)):
        return Integrity(float(blocks.mean_availability(system, np.array([t]))[1, 0]))
    whole = unit_by_unit(system)
    bdd, rates = bdd_of(whole.logic), np.array([row.duty_rate or 0.0 for row in whole.components])
    is_hidden = [not (row.part and row.part.mode is Mode.DETECTED) for row in whole.components]
    total = math.fsum(rates) or 1.0  # so that the frequencies are averaged as probabilities are
    weights = np.array([rates, rates * is_hidden]) / total

    def measure(up: Floats, down: Floats) -> Floats:
        failed, birnbaum = bdd.failure_and_birnbaum(up, down)
        return np.vstack([failed, np.maximum(weights @ (up * birnbaum), 0.0)])

    curves = RowCurves(whole.components, whole.logic.leaves)
    down, frequency, hidden = blocks.means_until(curves, measure, np.array([t]), graded=True)[:, 0].tolist()
    return Integrity(down, frequency * total, hidden * total)


def trip_rate(system: System) -> float | None:
    """None with links, which say nothing of voting, with no safe rate, or if some row has no rates."""
    rows = system.used_rows
    if system.logic.links or not all(map(has_rates, rows)) or not any(map(safe_rate, rows)):
        return None
    quiet = replace(system, components=tuple(map(_quiet, system.components)), logic=_untripped(system.logic))
    return blocks.summary(quiet).frequency


def _quiet(row: Component) -> Component:
    """The row that is up while it calls for no trip."""
    return Component(
        row.name,
        Exponential(safe_rate(row)),
        row.mttr,
        count=row.count,
        needed=row.count if row.needs_all else row.count - row.needed + 1,
        common_cause=row.common_cause,
        source=row.source,
    )


@remembered
def _untripped(logic: Logic) -> Logic:
    """A vote of k trips when k of its inputs call for it, and any other gate on one."""
    builder, nodes = LogicBuilder(logic.leaf_count), list(range(logic.leaf_count))
    for _, inputs, k in logic.gates:
        quiet = len(inputs) - max(k, 1) + 1
        nodes.append(builder.add(GateKind.ATLEAST, [nodes[each] for each in inputs], quiet))
    return builder.build(nodes[logic.top])
