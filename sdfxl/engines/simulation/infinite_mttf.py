"""Telling from the table alone that a system may stay up for ever, so that its mean life is infinite.

Only what is certain is refused here. Histories that never end for other reasons are caught as they run.
"""

import math
from collections import defaultdict
from collections.abc import Callable

from sdfxl.errors import InputError
from sdfxl.laws import Fixed, Law, Uniform, Weibull
from sdfxl.limits import check_time
from sdfxl.messages import Message, joined
from sdfxl.model import Component, Logic, System
from sdfxl.model.calendar import SAME_INSTANT

Known = bool | None
"""What stays true, or false, for ever; None if it may change."""


def refuse_infinite_mttf(system: System) -> None:
    rows = system.components
    # Through NOT, XOR or `Off when`, it may be a failed row that keeps the system up.
    for fixed_rows_work in (True, False):
        unfailed = _lasting_states(rows, fixed_rows_work)
        up = [True if _is_never_down(row) else state for row, state in zip(rows, unfailed, strict=True)]
        if _value(system.logic, up.__getitem__):
            lasting = [rows[index] for index in system.logic.leaves if up[index] is not None]
            raise InputError(
                "the system may never fail, so its mean time to failure is infinite ({why}); give such "
                "rows a way to fail in time, or use MC_RELIABILITY",
                lasting[0].place() if lasting else "logic",
                why=joined("; ", map(_reason, lasting[:3])) or Message("its logic is always true"),
            )


def _lasting_states(rows: tuple[Component, ...], fixed_rows_work: bool) -> list[Known]:
    """Which rows may never fail. All are first supposed to last, then struck off until the rest hold."""
    states: list[Known] = [
        row.complement > 0 and (fixed_rows_work or row.probability == 0) if row.life is None else True
        for row in rows
    ]
    readers = defaultdict(list)
    for index, row in enumerate(rows):
        for leaf in row.off_when.leaves if row.off_when else ():
            readers[leaf].append(index)
    pending = [index for index, row in enumerate(rows) if row.life is not None]
    while pending:
        check_time()
        index = pending.pop()
        row = rows[index]
        if states[index] and not _lasts(
            row, _value(row.off_when, states.__getitem__) if row.off_when else False
        ):
            states[index] = None
            pending += readers[index]
    return states


def _lasts(row: Component, off: Known) -> bool:
    if row.complement == 0 or row.test_failure:
        return False
    if off is None:
        return _is_safe_running(row) and not (row.dormant_rate or row.start_failure or row.switch_time)
    return row.dormant_rate == 0 if off else _is_safe_running(row)


def _is_safe_running(row: Component) -> bool:
    if row.idle_rate > 0:
        return False
    if row.use == 0 or row.constant_rate == 0:
        return True
    renewed_within = row.replace_every or math.inf
    if row.degradation_rate and row.test_every:
        renewed_within = min(renewed_within, max(row.test_every, row.first_test or 0.0))
    shortest = _shortest(row.life) / row.use
    # A fixed life that ends at the very time of a replacement is a failure.
    if isinstance(row.life, Fixed) and not row.degradation_rate:
        return shortest > renewed_within * (1 + SAME_INSTANT)
    return shortest >= renewed_within


def _shortest(life: Law | None) -> float:
    match life:
        case Fixed(value) | Uniform(value, _) | Weibull(_, _, value):
            return value
    return 0.0


def _is_never_down(row: Component) -> bool:
    waits = row.test_every or row.stock is not None or row.crew is not None
    return row.is_restored_at_once and not waits and not (row.can_be_dormant and row.switch_time)


def _reason(row: Component) -> Message:
    if row.life is None:
        return Message("'{name}' has a fixed probability, and never changes", name=row.name)
    if _is_never_down(row):
        return Message("'{name}' is repaired in no time", name=row.name)
    if not _is_safe_running(row):
        return Message("'{name}' stays dormant, and cannot fail while it is", name=row.name)
    if row.use == 0 or row.constant_rate == 0:
        return Message("'{name}' never wears", name=row.name)
    return Message("'{name}' is always renewed before it can fail", name=row.name)


def _value(logic: Logic, leaf: Callable[[int], Known]) -> Known:
    values: dict[int, Known] = {}
    for node in logic.reached([logic.top]):
        if node < logic.leaf_count:
            values[node] = leaf(node)
            continue
        gate = logic.gate(node)
        low, high = gate.true_counts
        inputs = [values[each] for each in gate.inputs]
        least, most = inputs.count(True), len(inputs) - inputs.count(False)
        values[node] = (
            True if low <= least and most <= high else False if most < low or least > high else None
        )
    return values[logic.top]
