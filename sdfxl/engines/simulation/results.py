"""Point estimates and confidence intervals from the sums of one simulation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.measures import Estimate
from sdfxl.engines.simulation.intervals import complementary, fraction_ceiling, mean_of, proportion
from sdfxl.engines.simulation.outages import unseen_outage
from sdfxl.engines.simulation.parts import is_bypass, owners_of, part_of
from sdfxl.laws import Floats
from sdfxl.model import System


class ComponentDetail(NamedTuple):
    name: str
    failures: float
    """In an average history, over all the row's units; so is `downtime`."""
    downtime: float
    share: float
    """Of system failures: those that a change in this row set off."""


class StockDetail(NamedTuple):
    name: str
    demands: float
    stock_out: float
    """The probability that a demand has to wait."""
    mean_wait: float
    """Over all demands."""
    any_stock_out: float
    """The probability that some demand has to wait, in a history."""


class CrewDetail(NamedTuple):
    name: str
    demands: float
    mean_wait: float
    load: float
    """The mean fraction of its repairers at work."""


class Details(NamedTuple):
    components: list[ComponentDetail]
    stocks: list[StockDetail]
    crews: list[CrewDetail]


@dataclass(frozen=True)
class SimulationResult:
    """Each measure has one value for each of `times`."""

    system: System
    runs: int
    times: Floats
    points: np.ndarray
    peaks: np.ndarray
    details: Details
    """Over the whole simulation, up to the largest time."""

    def at(self, positions: np.ndarray) -> SimulationResult:
        return replace(
            self, times=self.times[positions], points=self.points[positions], peaks=self.peaks[positions]
        )

    @property
    def histories_up(self) -> Floats:
        return self.runs - self.points["down"]

    @property
    def histories_never_down(self) -> Floats:
        return self.runs - self.points["failed"]

    @property
    def uptime_fractions(self) -> Floats:
        """Their sum over all histories."""
        return self.points["uptime"] + self.histories_never_down

    @property
    def reliability(self) -> Estimate[Floats]:
        return proportion(self.runs, self.histories_never_down)

    @property
    def unreliability(self) -> Estimate[Floats]:
        return proportion(self.runs, self.points["failed"])

    @property
    def availability(self) -> Estimate[Floats]:
        return proportion(self.runs, self.histories_up)

    @property
    def unavailability(self) -> Estimate[Floats]:
        return proportion(self.runs, self.points["down"])

    @property
    def mean_availability(self) -> Estimate[Floats]:
        return self._means[1]

    @property
    def mean_unavailability(self) -> Estimate[Floats]:
        return self._means[0]

    @property
    def downtime(self) -> Estimate[Floats]:
        return Estimate(*(each * self.times for each in self.mean_unavailability))

    @property
    def failures(self) -> Estimate[Floats]:
        points = self.points
        return mean_of(self.runs, points["failures"], points["failure_squares"], self.peaks["failures"] + 1)

    @cached_property
    def _means(self) -> tuple[Estimate[Floats], Estimate[Floats]]:
        points, peaks, whole = self.points, self.peaks, self.histories_never_down
        ceiling = np.maximum(
            fraction_ceiling(peaks["downtime"], points["failed"]),
            unseen_outage(self.system, self.times, self.runs),
        )
        down = mean_of(self.runs, points["downtime"], points["downtime_squares"], ceiling)
        ceiling = fraction_ceiling(np.where(whole > 0, 1.0, peaks["uptime"]), points["ever_up"] + whole)
        up = mean_of(self.runs, self.uptime_fractions, points["uptime_squares"] + whole, ceiling)
        return complementary(down, up)


def details_of(system: System, tables: dict[str, np.ndarray], runs: int, horizon: float) -> Details:
    system_failures = max(float(tables["point"]["failures"][-1]), 1.0)
    sums, components = tables["row_sums"].copy(), []
    sums["failures"][[is_bypass(row) for row in system.components]] = 0
    for owner, rows in owners_of(system).items():
        failures, downtime, blamed, _ = map(sum, zip(*sums[rows].tolist(), strict=True))
        name = part_of(system, owner).name
        components.append(ComponentDetail(name, failures / runs, downtime / runs, blamed / system_failures))
    pools = tables["pool_sums"].tolist()
    stocks = [
        StockDetail(
            stock.name, demands / runs, waits / max(demands, 1), waiting / max(demands, 1), short / runs
        )
        for stock, (demands, waits, waiting, _, short) in zip(system.stocks, pools, strict=False)
    ]
    crews = [
        CrewDetail(
            crew.name, demands / runs, waiting / max(demands, 1), busy / runs / crew.size / (horizon or 1.0)
        )
        for crew, (demands, _, waiting, busy, _) in zip(system.crews, pools[len(stocks) :], strict=True)
    ]
    return Details(components, stocks, crews)
