"""Series decomposition: a system, up to its first failure, as independent parts in series."""

from dataclasses import dataclass, replace

from sdfxl.engines.boolean.lifetime import survival_of
from sdfxl.engines.exact.groups import connected, dependent_groups, series_nodes, subsystem
from sdfxl.engines.exact.simplify import simplified, with_constants
from sdfxl.errors import InputError, LimitError
from sdfxl.model import Component, GateKind, LogicBuilder, System, remembered


@dataclass(frozen=True)
class Parts:
    plain: System | None
    """Independent rows whose repairs do not matter: a block diagram."""
    lasting: list[System]
    """Parts with dependent units that stay down once they are down, so that availability is reliability."""
    recovering: list[System]
    """Parts that could come back up: each needs one chain for all its rows."""


@remembered
def parts_of(system: System) -> Parts:
    """Of a simplified system."""
    if system.logic.is_monotone and not any(row.is_restored or row.is_dependent for row in system.used_rows):
        return Parts(system, [], [])
    system, fatal = _until_first_failure(system)
    logic, nodes = system.logic, series_nodes(system.logic)
    leader = {row: rows[0] for rows in dependent_groups(system) for row in rows}
    under = [logic.reached([node]) for node in nodes]
    rows = [[node for node in reached if node < logic.leaf_count] for reached in under]
    plain: list[int] = []
    lasting: list[System] = []
    recovering: list[System] = []
    for members in connected([[leader.get(row, row) for row in each] for each in rows]):
        tops, leaves = [nodes[member] for member in members], {row for each in members for row in rows[each]}
        gates = {logic.gate(node).kind for each in members for node in under[each][len(rows[each]) :]}
        is_monotone = gates.isdisjoint([GateKind.NOT, GateKind.XOR])
        if (
            leaves.isdisjoint(leader)
            and not any(system.components[row].is_restored for row in leaves - fatal)
            and (is_monotone or _stays_failed(subsystem(system, tops)))
        ):
            plain += tops
            continue
        part = subsystem(system, tops)
        (lasting if is_monotone and all(map(_stays_down, part.components)) else recovering).append(part)
    return Parts(subsystem(system, plain) if plain else None, lasting, recovering)


def _stays_down(row: Component) -> bool:
    """It neither comes back, nor makes another unit switch over."""
    return not row.is_restored and (row.switch_time is None or not row.can_be_dormant)


def _stays_failed(part: System) -> bool:
    try:
        survival_of(part)
    except LimitError:
        raise
    except InputError:
        return False
    return True


def _is_never_down(row: Component) -> bool:
    return row.is_restored_at_once and row.test_every is None and not row.is_dependent


def fatal_rows(system: System) -> list[int]:
    """The rows in which the first failure of a unit is the system's."""
    rows = {
        node: system.components[node] for node in series_nodes(system.logic) if node < len(system.components)
    }
    lasting = (node for node, row in rows.items() if row.test_every or not row.is_restored_at_once)
    return [node for node in lasting if rows[node].count == rows[node].needed and not rows[node].test_failure]


def _until_first_failure(system: System) -> tuple[System, set[int]]:
    """The system as it is until it fails, and its fatal rows.

    Until then a fatal row is not failed, so it uses no spare or repairer and wakes no standby.
    """
    rows = system.components
    logic = with_constants(
        system.logic, {row: True for row in system.logic.leaves if _is_never_down(rows[row])}
    )
    fatal = dict.fromkeys(fatal_rows(replace(system, logic=logic)), True)
    builder, rest = LogicBuilder(logic.leaf_count), with_constants(logic, fatal)
    logic = builder.build(builder.add(GateKind.AND, [*fatal, builder.copy(rest, rest.top)]))

    def before_failure(index: int, row: Component) -> Component:
        if row.off_when is not None:
            row = replace(row, off_when=with_constants(row.off_when, fatal))
        if index not in fatal or not row.is_restored:
            return row
        if row.degradation_rate is None:
            row = replace(row, test_every=None, first_test=None, other_tests=())
        return replace(row, repair=None, stock=None, crew=None)

    components = tuple(before_failure(index, row) for index, row in enumerate(rows))
    return simplified(replace(system, components=components, logic=logic)), set(fatal)
