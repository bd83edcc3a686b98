"""Where a safety function's PFD comes from: its subsystems in series, and its curve between tests."""

import math
from dataclasses import replace

import numpy as np

from sdfxl.engines.boolean import blocks
from sdfxl.engines.boolean.bdd import block_probabilities
from sdfxl.engines.component.calendar import merged
from sdfxl.laws import Floats
from sdfxl.model import GateKind, System, depth_first, expanded

_MAX_DATES = 500
_MAX_POINTS = 1500


def subsystems(system: System, t: float) -> dict[str, float]:
    """The PFDavg of each part in series: a named block, a row, or a gate, named by its rows."""
    logic = system.logic
    names = {node: name for name, node in logic.blocks.items() if node != logic.top}
    in_series = {
        node: gate.inputs
        for node, gate in enumerate(logic.gates, logic.leaf_count)
        if gate.kind is GateKind.AND and not gate.k and node not in names
    }
    parts = {
        names.get(node) or ", ".join(system.components[row].name for row in logic.rows_under([node])): node
        for node in depth_first([logic.top], lambda node: in_series.get(node, ()))
        if node not in in_series
    }
    if not parts:
        return {}
    named = expanded(replace(system, logic=replace(logic, blocks=parts))).logic

    def measure(up: Floats, down: Floats) -> Floats:
        return block_probabilities(named, up, down)[:, 1]

    means = blocks.means_until(blocks.curves_of(system), measure, np.array([t]), graded=True)
    return dict(zip(parts, means[:, 0].tolist(), strict=True))


def longest_period(system: System) -> float:
    """Of the tests and overhauls; 0 with none."""
    periods = (each or 0.0 for row in system.used_rows for each in (row.test_every, row.overhaul_every))
    return max(periods, default=0.0)


def sawtooth(system: System, t: float) -> tuple[Floats, Floats]:
    """Times on both sides of each test, and the PFD then. It stops early if the tests are too many."""
    end = t if t < math.inf else 3 * longest_period(system)
    edges = merged([blocks.curves_of(system).kinks(end), np.array([0.0, end])])[: _MAX_DATES + 1]
    steps = min(_MAX_POINTS // len(edges), 12)
    shares = np.append(1e-6, np.linspace(0, 1, steps)[1:] ** 2)
    times = (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
    return times, blocks.availability(system, times)[1]
