"""What a system passes, as a graph of minima and sums over what its rows pass.

A flow of DOWN is nothing, from something that does not work; a dormant unit works, and passes 0.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.laws import Floats

DOWN = -1.0
LEAST = 0
"""The `needed` of a gate that passes the least of its inputs."""


class FlowRow(NamedTuple):
    row: int
    units: int
    needed: int
    """With fewer units up, the row is DOWN."""
    capacity: float
    """Of one running unit; infinite if the row limits nothing, running or not."""
    is_series: bool

    def flow(self, up: ArrayLike, running: ArrayLike) -> Floats:
        """From the numbers of units that are up, and of those that are not dormant."""
        passing = np.equal(running, self.units) if self.is_series else np.asarray(running)
        flow = math.inf if self.capacity == math.inf else self.capacity * passing
        return np.where(np.less(up, self.needed), DOWN, flow)


class FlowGate(NamedTuple):
    """The sum of its inputs while `needed` of them work, and else DOWN; or, for LEAST, their minimum."""

    needed: int
    inputs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """Node i < len(rows) is `rows[i]`; the gates follow, each after its inputs. The last node is the top."""

    rows: tuple[FlowRow, ...]
    gates: tuple[FlowGate, ...]

    def evaluate(self, row_flows: Iterable[float]) -> list[float]:
        flows = list(row_flows)
        for needed, inputs in self.gates:
            given = [flows[node] for node in inputs]
            working = [flow for flow in given if flow != DOWN]
            total = math.fsum(working) if len(working) >= needed else DOWN
            flows.append(min(given, default=math.inf) if needed == LEAST else total)
        return flows


class FlowBuilder:
    """Collects gates in order. Equal gates become one node."""

    def __init__(self, rows: Sequence[FlowRow]) -> None:
        self._rows = tuple(rows)
        self._nodes: dict[FlowGate, int] = {}
        self.unlimited, self.nothing = self.add(LEAST, ()), self.add(1, ())

    def add(self, needed: int, inputs: Sequence[int]) -> int:
        if len(inputs) == 1 and needed <= 1:
            return inputs[0]
        return self._nodes.setdefault(FlowGate(needed, tuple(inputs)), len(self._rows) + len(self._nodes))

    def build(self, top: int) -> FlowGraph:
        """With only what the top uses."""
        gates, first = list(self._nodes), len(self._rows)
        used = {top}
        for node in range(top, first - 1, -1):
            if node in used:
                used.update(gates[node - first].inputs)
        number = {node: index for index, node in enumerate(sorted(used))}
        kept = (gates[node - first] for node in number if node >= first)
        return FlowGraph(
            tuple(self._rows[node] for node in number if node < first),
            tuple(FlowGate(needed, tuple(map(number.__getitem__, inputs))) for needed, inputs in kept),
        )


class Demand:
    """Equally likely values, independent of the units: one, or a load curve."""

    TOLERANCE = 1e-9
    """A capacity this close to a demand, relatively, meets it."""

    def __init__(self, values: ArrayLike) -> None:
        self.values = np.sort(np.asarray(values, dtype=np.float64).ravel())
        self.mean = float(self.values.mean())

    def rewards(self, capacities: Floats) -> Floats:
        """Three lines: the share of the demand that each capacity meets, the share that it does not, and
        the probability that it falls short."""
        values, capacities = self.values, np.maximum(capacities, 0.0)
        met = np.searchsorted(values * (1 - self.TOLERANCE), capacities, side="right")
        short = len(values) - met
        served = np.append(0.0, np.cumsum(values))[met] + short * capacities
        unserved = np.append(np.cumsum(values[::-1])[::-1], 0.0)[met] - short * capacities
        return np.array([served / self.mean, unserved / self.mean, short]) / len(values)
