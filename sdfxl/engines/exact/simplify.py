"""Taking out of a system what cannot change its answers, so that it forces neither a chain nor a refusal."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from sdfxl.laws import Exponential
from sdfxl.model import AT_ONCE, Component, GateKind, Logic, LogicBuilder, System, remembered
from sdfxl.model.expansion import expanded


def with_constants(logic: Logic, constants: Mapping[int, bool]) -> Logic:
    """The logic once some rows are known to be true or false for good."""
    if not any(leaf in constants for leaf in logic.leaves):
        return logic
    builder = LogicBuilder(logic.leaf_count)
    true, false = builder.add(GateKind.AND, []), builder.add(GateKind.OR, [])
    nodes = {leaf: {True: true, False: false, None: leaf}[constants.get(leaf)] for leaf in logic.leaves}
    for node in logic.reached([logic.top])[len(logic.leaves) :]:
        kind, inputs, _ = gate = logic.gate(node)
        known = [nodes[each] for each in inputs].count(true)
        free = [nodes[each] for each in inputs if nodes[each] not in (true, false)]
        if kind is GateKind.NOT or kind is GateKind.XOR:
            negated = (kind is GateKind.NOT) != (known == 1)
            if not free:
                nodes[node] = true if negated else false
            elif len(free) == 1:
                nodes[node] = builder.add(GateKind.NOT, free) if negated else free[0]
            else:
                nodes[node] = builder.add(kind, free)
        else:
            nodes[node] = builder.add(GateKind.ATLEAST, free, gate.true_counts[0] - known)
    return builder.build(nodes[logic.top])


@remembered
def simplified(system: System) -> System:
    """An equivalent system that is expanded, with only the dormancy, pools and renewals that matter."""
    system = expanded(system)
    if not any(row.is_dependent or row.replace_every for row in system.components):
        return system
    rows = [_with_needed_stock(system, _with_needed_replacement(row)) for row in system.components]
    intact = {index: True for index, row in enumerate(rows) if _never_fails(row)}
    rows = [
        _with_needed_dormancy(_unmaintained(row) if index in intact else row, intact)
        for index, row in enumerate(rows)
    ]
    return replace(system, components=tuple(_with_needed_crews(system, rows)))


def _never_fails(row: Component) -> bool:
    ageless = row.life is None or row.constant_rate == 0 or row.degradation_rate == 0
    return ageless and not (row.probability or row.dormant_rate or row.start_failure or row.test_failure)


def _unmaintained(row: Component) -> Component:
    return replace(row, repair=None, stock=None, crew=None, test_every=None, first_test=None, other_tests=())


def _with_needed_replacement(row: Component) -> Component:
    return row if row.ages or row.replace_every is None else replace(row, replace_every=None)


def _with_needed_stock(system: System, row: Component) -> Component:
    if row.stock is None:
        return row
    stock = system.stocks[row.stock]
    if stock.turnaround == AT_ONCE:
        return replace(row, stock=None)
    tests_act = row.test_every is not None and (row.degradation_rate is not None or row.test_failure)
    return _unmaintained(row) if stock.spares == 0 and stock.turnaround is None and not tests_act else row


def _with_needed_dormancy(row: Component, intact: Mapping[int, bool]) -> Component:
    if row.off_when is not None:
        condition = with_constants(row.off_when, intact)
        if condition.leaves:
            row = replace(row, off_when=condition)
        elif condition.evaluate([True] * condition.leaf_count)[condition.top] and row.life is not None:
            asleep = Exponential(row.dormant_rate)
            return replace(_awake(row), life=asleep, use=1.0, degradation_rate=None, replace_every=None)
        else:
            row = replace(row, off_when=None)
    if not row.can_be_dormant:
        return row
    same_rate = row.constant_rate == row.dormant_rate and row.degradation_rate is None
    unaffected = row.life is None or same_rate or _never_fails(row)
    return _awake(row) if unaffected and not row.start_failure and row.switch_time is None else row


def _awake(row: Component) -> Component:
    return replace(row, off_when=None, passive=False, start_failure=0.0, switch_time=None)


def _with_needed_crews(system: System, rows: list[Component]) -> list[Component]:
    """Nobody waits for a crew that has a repairer to spare for every unit whose repair takes time."""
    timed: Counter[int | None] = Counter()
    for row in rows:
        timed[row.crew] += 0 if row.is_restored_at_once else row.count
    instant = {row.crew for row in rows if row.is_restored_at_once}
    return [
        replace(row, crew=None)
        if row.crew is not None and timed[row.crew] + (row.crew in instant) <= system.crews[row.crew].size
        else row
        for row in rows
    ]
