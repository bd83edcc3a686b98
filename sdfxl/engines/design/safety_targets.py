"""PFH as a measure that a design can aim at."""

from dataclasses import dataclass

from sdfxl.engines.analysis.measures import Estimates, Measure, exactly
from sdfxl.engines.analysis.sil import SafetyFunction
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.model import System


@dataclass(frozen=True, eq=False)
class DangerousFrequency(SafetyFunction):
    hours: float | None
    """In the table's time unit."""

    def _solve(self, system: System, measure: Measure, times: Floats) -> Estimates:
        from sdfxl.engines.sil import integrity, rates

        rates.check_loop(system, t := float(times[0]))
        if (pfh := integrity.integrity(system, t).pfh) is None or self.hours is None:
            raise InputError("PFH needs a constant rate per unit of time on every row; use PFDavg", "measure")
        return exactly({measure: pfh / self.hours})
