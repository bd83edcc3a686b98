"""The verification of a safety function, on its block diagram. Rates come back per hour."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from sdfxl.engines.analysis.block_diagram import BlockDiagram
from sdfxl.engines.analysis.measures import Estimates, Measure, exactly
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model import Logic, System, features

NOT_ASSESSED = Message(
    "Not assessed: systematic capability, software, response time, independence from the control system, and "
    "whether the failure data suit the site. This is a calculation of random hardware failures, not a "
    "certification."
)


class LoopFigures(NamedTuple):
    """None stands for a figure that would leave out some of the table's data."""

    pfd_avg: float
    rrf: float
    pfh: float | None
    pfh_undetected: float | None
    spurious_trip_rate: float | None
    sil_pfd: int
    sil_pfh: int | None
    hft: int | None
    route_1h: int | None
    route_2h: int | None


class RowFigures(NamedTuple):
    name: str
    pfd_avg: float
    iec_pfd_avg: float | None
    pfh: float | None
    iec_pfh: float | None
    sff: float | None
    hft: int | None
    route_1h: int | None


class SafetyFunction(BlockDiagram):
    """`hours` is the length of the table's time unit; None if it is no time, as with cycles."""

    name = Message("Safety function")
    honours = (*BlockDiagram.honours, features.SAFE_FAILURE)

    def loop(self, system: System, t: float, hours: float | None) -> LoopFigures:
        from sdfxl.engines.sil import architecture, integrity, rates

        rates.check_loop(self.accept(system), t)
        down, *frequencies = integrity.integrity(system, t)
        pfh, *others = (_hourly(each, hours) for each in (*frequencies, integrity.trip_rate(system)))
        by_pfh = None if pfh is None else integrity.sil_band(pfh, integrity.PFH_BOUNDS)
        levels = integrity.sil_band(down), by_pfh, *architecture.architecture(system)
        return LoopFigures._make([down, 1 / down if down else math.inf, pfh, *others, *levels])

    def row(self, system: System, index: int, t: float, hours: float | None) -> RowFigures:
        """The row alone, with its share of common cause."""
        from sdfxl.engines.sil import annex_b, architecture, integrity, rates

        row = system.components[index]
        group = [] if row.common_cause is None else system.components
        others = [each for each in group if each.common_cause == row.common_cause and each is not row]
        rows = tuple(replace(each, off_when=None) for each in (row, *others))
        alone = replace(system, components=rows, logic=Logic(len(rows), (), 0))
        rates.check_loop(self.accept(alone), t)
        down, pfh, _ = integrity.integrity(alone, t)
        cause = None if row.common_cause is None else system.common_causes[row.common_cause]
        simple_down, simple_pfh = annex_b.annex_b(row, cause, t)
        frequencies = _hourly(pfh, hours), _hourly(simple_pfh, hours)
        hft, route_1h, _ = architecture.architecture(alone)
        fraction = architecture.safe_failure_fraction(row)
        return RowFigures(row.name, down, simple_down, *frequencies, fraction, hft, route_1h)


@dataclass(frozen=True, eq=False)
class DangerousFrequency(SafetyFunction):
    """PFH as a measure that a design can aim at."""

    hours: float | None

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.sil import integrity, rates

        rates.check_loop(system, t := float(times[0]))
        if (pfh := integrity.integrity(system, t).pfh) is None or self.hours is None:
            raise InputError("PFH needs a constant rate per unit of time on every row; use PFDavg", "measure")
        return exactly({measure: pfh / self.hours})


def _hourly(rate: float | None, hours: float | None) -> float | None:
    return None if rate is None or hours is None else rate / hours


SAFETY_FUNCTION = SafetyFunction()
