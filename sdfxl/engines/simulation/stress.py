"""A change of phase: another top gate, and clocks that run at another pace (cumulative exposure)."""

from sdfxl.engines.memory import Record, compiled
from sdfxl.engines.simulation.events import FAILED
from sdfxl.engines.simulation.layout import phase_at, row_at, stress_at, unit_at
from sdfxl.engines.simulation.units import start_clocks, stop_wear
from sdfxl.model.calendar import SAME_INSTANT


@compiled
def enter_phase(s: Record) -> None:
    """Units keep their age. A row whose stress stays draws nothing, so cutting a phase changes no history."""
    phase = phase_at(s, s.phase)
    s.top, s.last_instant = phase.top, phase.end * (1 + SAME_INSTANT)
    s.now, s.seen = max(s.now, phase.start), False
    s.work += s.row_count
    for index in range(s.row_count):
        row = row_at(s, index)
        before, row.stress = row.stress, stress_at(s, s.phase * s.row_count + index).value
        if row.stress != before and not s.starting:
            s.work += row.end - row.first
            for u in range(row.first, row.end):
                if unit_at(s, u).state != FAILED:
                    stop_wear(s, unit_at(s, u), before)
                    start_clocks(s, u)
