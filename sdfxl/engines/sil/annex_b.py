"""The simplified formulas of IEC 61508-6 Annex B, extended to any k out of n."""

import math

from sdfxl.engines.sil.rates import has_rates
from sdfxl.model import CommonCause, Component

_MAX_SPARE_UNITS = 1000


def annex_b(row: Component, cause: CommonCause | None, t: float) -> tuple[float | None, float | None]:
    """PFDavg, and PFH per time unit; None where the formulas would leave out some of the row's data."""
    left_out = row.partial_coverage or row.test_duration or row.test_failure or row.probability
    k, n = row.needed, row.count
    if left_out or not has_rates(row) or (cause and cause.model) or n - k > _MAX_SPARE_UNITS:
        return None, None
    hidden, detected = row.duty_rate or 0.0, row.detected_rate
    mrt, mttr = (law.mean if law else 0.0 for law in (row.repair, row.mttr))
    beta, beta_detected = cause.betas if cause else (0.0, 0.0)
    interval = row.test_coverage * (row.test_every or 0.0)
    if hidden and row.test_coverage < 1:
        interval += (1 - row.test_coverage) * (row.overhaul_every or t)

    def down(order: int) -> float:
        return hidden * (interval / (order + 1) + mrt) + detected * mttr

    if k == n or not hidden + detected:
        return n * down(1), n * hidden
    independent = ((1 - beta) * hidden + (1 - beta_detected) * detected) / (hidden + detected)
    critical = k * math.prod((k + order) * independent * down(order) for order in range(1, n - k + 1))
    common = beta * hidden * (interval / 2 + mrt) + beta_detected * detected * mttr
    return critical * independent * down(n - k + 1) + common, critical * (1 - beta) * hidden + beta * hidden
