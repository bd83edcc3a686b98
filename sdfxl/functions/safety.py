"""Safety functions: PFDavg, PFH and the levels of IEC 61508, from the figures of safety manuals."""

from typing import Any

from sdfxl.engines.analysis.sil import SAFETY_FUNCTION
from sdfxl.functions.arguments import system_of, time_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.tables.units import HOURS_IN

_CATEGORY = "Safety function"
_LOOP = [
    ["Name", "Redundancy", "λDU (FIT)", "λDD (FIT)", "λS (FIT)", "β", "Test every (h)", "MTTR (h)"],
    ["Sensors", "2oo3", 100, 800, 300, 0.05, 8760, 8],
    ["Solver", "1oo1", 10, 990, 1000, None, 87600, 8],
    ["Valves", "1oo2", 1500, 0, 2500, 0.1, 8760, 24],
]
_HELP = {"t": "The mission time, over which figures are averaged. Blank: the long run."}
_MEASURES = (
    *("PFDavg", "RRF", "PFH", "PFH undetected", "Spurious trip rate"),
    *("SIL PFD", "SIL PFH", "HFT", "Route 1H", "Route 2H"),
)


def _cell(figure: str | float | None) -> str | float:
    return "" if figure is None else figure if isinstance(figure, str) else float(figure)


@worksheet_function(_CATEGORY, example=(_LOOP, None, 175200), help=_HELP)
def SIL_SUMMARY(components: Any, logic: Any = None, t: Any = None) -> Result:
    """PFDavg, PFH, spurious trip rate and integrity levels of a safety function, from its block diagram.

    The table `Measure, Value` holds `PFDavg`, `RRF`, `PFH`, `PFH undetected`, `Spurious trip rate`,
    `SIL PFD`, `SIL PFH`, `HFT`, `Route 1H` and `Route 2H`. Rates are per hour, and a level of 0 is none. A
    figure is blank where it would leave out data. Systematic capability is not assessed.
    """
    system = system_of(components, logic)
    time, hours = time_of(t, system.unit, long_run=True), HOURS_IN.get(system.unit or "hours")
    figures = SAFETY_FUNCTION.loop(system, time, hours)
    return [["Measure", "Value"], *map(list, zip(_MEASURES, map(_cell, figures), strict=True))]


@worksheet_function(_CATEGORY, example=(_LOOP, 175200), help=_HELP)
def SIL_ROWS(components: Any, t: Any = None) -> Result:
    """Each row alone: its exact PFDavg and PFH beside those of the formulas of IEC 61508-6 Annex B.

    The table is `Name, PFDavg, IEC PFDavg, PFH, IEC PFH, SFF, HFT, Route 1H`. `PFH` counts detected failures
    too, and `IEC PFH` does not. Annex B's figures are blank with partial tests, bypasses, `Test failure` or
    a `CCF model`, for which it has no place.
    """
    system = system_of(components, None)
    time, hours = time_of(t, system.unit, long_run=True), HOURS_IN.get(system.unit or "hours")
    rows = (SAFETY_FUNCTION.row(system, index, time, hours) for index in range(len(system.components)))
    header = ["Name", "PFDavg", "IEC PFDavg", "PFH", "IEC PFH", "SFF", "HFT", "Route 1H"]
    return [header, *(list(map(_cell, row)) for row in rows)]
