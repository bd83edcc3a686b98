"""SYSTEM_CHECK and SYSTEM_READ."""

from __future__ import annotations

from typing import Any

from sdfxl.engines.analysis.comparison import ANY_METHOD
from sdfxl.errors import InputError
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS, PUMPS_LOGIC
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.tables.cells import as_range
from sdfxl.tables.findings import Findings
from sdfxl.tables.system import check_system, parse_system
from sdfxl.tables.understood import understood_table


def _warn_of_later_refusals(system: System, findings: Findings) -> None:
    """What stops only the SIL or the uncertainty functions."""
    from sdfxl.engines.sil.rates import check_safe_failures

    try:
        check_safe_failures(system)
        if any(row.error_factor or row.uncertainty for row in system.components):
            from sdfxl.engines.uncertainty.variables import variables_of

            variables_of(system)
    except InputError as error:
        findings.warn(error.place, error.cause)


@worksheet_function("Exact system", example=(PUMPS, PUMPS_LOGIC))
def SYSTEM_CHECK(components: Any, logic: Any = None) -> Result:
    """Every error and warning in a component table and its logic, with its row and column; or OK.

    The result is a table `Level, Place, Message`, errors first. An error stops the other functions; a
    warning does not. If the table names a time unit, the unit of `t` and of all results is stated too.
    """
    system, findings = check_system(as_range(components, "components"), as_range(logic, "logic"))
    if system is not None:
        try:
            ANY_METHOD.accept(system)
        except InputError as error:
            findings.refuse(error)
        _warn_of_later_refusals(system, findings)
    rows = [["Error", error.place, error.cause] for error in findings.errors]
    rows += [["Warning", warning.place, warning.message] for warning in findings.warnings]
    unit = (
        Message("Times, t and results are in {unit}", unit=Message(system.unit))
        if system and system.unit
        else ""
    )
    if not rows:
        return [["OK", unit]] if unit else "OK"
    return [["Level", "Place", "Message"], *rows, *([["Unit", "components", unit]] if unit else [])]


@worksheet_function("Exact system", example=(PUMPS, PUMPS_LOGIC))
def SYSTEM_READ(components: Any, logic: Any = None) -> Result:
    """The component table as it was understood: standard English headers, one time unit, one row a component.

    It is itself a valid table, with the same answers. Totals, notes and unknown columns are left out, and
    SYSTEM_CHECK lists them.
    """
    parsed = parse_system(as_range(components, "components"), as_range(logic, "logic"))
    ANY_METHOD.accept(parsed.system)
    return understood_table(parsed)
