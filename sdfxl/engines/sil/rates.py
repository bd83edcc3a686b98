"""What the SIL functions read of a row beyond the block diagram, and what they refuse."""

import math

from sdfxl.errors import InputError
from sdfxl.model import Component, System

_SAFE_COLUMNS = ("Safe rate", "Safe detected rate", "Safe undetected rate")


def has_rates(row: Component) -> bool:
    return row.life is not None and not row.ages


def safe_rate(row: Component) -> float:
    """λS, or else λSD + λSU."""
    parts = (row.safe_detected_rate or 0.0) + (row.safe_undetected_rate or 0.0)
    return parts if row.safe_rate is None else row.safe_rate


def is_type_a(row: Component) -> bool:
    letter = row.element_type.upper().removeprefix("TYPE").strip()
    if letter not in ("A", "B", ""):
        raise InputError(
            "'{text}' is not an element type of IEC 61508-2; write A or B",
            row.place("Element type"),
            text=row.element_type[:80],
        )
    return letter == "A"


def check_loop(system: System, t: float) -> None:
    """Refuse what has no PFDavg over [0, t], or safe failures that cannot be."""
    if not system.logic.is_monotone:
        raise InputError(
            "a safety function has no NOT or XOR, since no failure may restore it; remove them", "logic"
        )
    if t == 0:
        raise InputError(
            "a mean over no time proves nothing; give the mission time, or a blank for the long run", "t"
        )
    check_safe_failures(system)
    for row in system.used_rows:
        is_hidden = row.life is not None and (row.ages or row.duty_rate)
        if is_hidden and row.test_every is None:
            raise InputError(
                "its dangerous failures are hidden, and no test ever finds them; fill Test every, or give "
                "them as Detected rate if they are seen at once",
                row.place("Test every"),
            )
        if is_hidden and t == math.inf and row.test_coverage < 1 and row.overhaul_every is None:
            raise InputError(
                "the failures that its tests miss are never found, so there is no long run; give the mission "
                "time, or fill Overhaul every",
                row.place("Test coverage"),
            )


def check_safe_failures(system: System) -> None:
    first_of_group = {row.common_cause: row for row in reversed(system.components)}
    for row in system.used_rows:
        is_type_a(row)
        _check_safe_rate(row, row if row.common_cause is None else first_of_group[row.common_cause])


def _check_safe_rate(row: Component, first: Component) -> None:
    """`first` is the first row of its common-cause group."""
    rate, given = safe_rate(row), (row.safe_rate, row.safe_detected_rate, row.safe_undetected_rate)
    filled = (name for name, each in zip(_SAFE_COLUMNS, given, strict=True) if each)
    place = row.place(next(filled, "Safe rate"))
    parts = sum(each or 0.0 for each in given[1:])
    if (parts > rate or None not in given) and not math.isclose(parts, rate, rel_tol=1e-3):
        raise InputError("λS must be λSD + λSU; make them agree to 0.1 %, or clear λS", place)
    if not math.isclose(rate, safe_rate(first), rel_tol=1e-3):
        raise InputError(
            "the units of a CCF group have one safe rate, but this row differs from {other}; make them equal",
            place,
            other=first.name,
        )
    if rate and not has_rates(row):
        raise InputError(
            "a safe rate needs a constant rate of dangerous failures beside it; give one, or clear this cell",
            place,
        )
    if rate and not (row.mttr and row.mttr.mean):
        raise InputError("a unit calls for a trip until it is repaired, which takes time; fill MTTR", place)
