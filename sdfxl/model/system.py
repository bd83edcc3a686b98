"""A whole system: its rows, its logic and what the rows share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sdfxl.laws import Exponential
from sdfxl.messages import Message
from sdfxl.model.component import CommonCause, Component, Crew, Stock
from sdfxl.model.logic import GateKind, Logic, LogicBuilder
from sdfxl.model.memo import Memoized, remembered


@dataclass(frozen=True, eq=False)
class System(Memoized):
    """Leaf i of `logic`, and of every `off_when`, is `components[i]`."""

    components: tuple[Component, ...]
    logic: Logic
    stocks: tuple[Stock, ...] = ()
    crews: tuple[Crew, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    unit: str | None = None
    """The time unit ("hours", "days" and so on), if the table names one."""

    def __post_init__(self) -> None:
        if self.logic.leaf_count != len(self.components):
            raise ValueError("the logic is over another number of rows")

    def part(self, rows: Sequence[int], nodes: Sequence[int]) -> System:
        """The system of these rows alone, which works while all these nodes do. Pools keep their indices."""
        renumbered = {row: index for index, row in enumerate(rows)}

        def copied(logic: Logic, roots: Sequence[int]) -> Logic:
            builder = LogicBuilder(len(rows))
            return builder.build(builder.add(GateKind.AND, builder.copy_all(logic, roots, renumbered)))

        components = tuple(
            row if row.off_when is None else replace(row, off_when=copied(row.off_when, [row.off_when.top]))
            for row in map(self.components.__getitem__, rows)
        )
        return replace(self, components=components, logic=copied(self.logic, nodes))


@remembered
def with_common_cause_blocks(system: System) -> System:
    """The same system with each beta-factor group written out, so that engines see none.

    Rows keep their indices, with the rate (1 - beta) * rate. Each group that has members adds
    a row at the end, in series with each member wherever logic or `Off when` names it. It takes
    the largest `Use` of its members, so that joining a group does not change a unit's own rate.
    """
    if not system.common_causes:
        return system
    rows = list(system.components)
    blocks: dict[int, int] = {}
    block_of: dict[int, int] = {}
    uses = {row.common_cause: row.use for row in sorted(rows, key=lambda row: row.use)}
    for index, member in enumerate(system.components):
        if member.common_cause is not None:
            group = system.common_causes[member.common_cause]
            block_of[index] = blocks.setdefault(member.common_cause, len(rows))
            if block_of[index] == len(rows):
                rows.append(_common_block(group, member, uses[member.common_cause]))
            rows[index] = _own_share(group, member)
    for index, row in enumerate(rows):
        if row.off_when is not None:
            rows[index] = replace(row, off_when=row.off_when.in_series_with(block_of, len(rows)))
    logic = system.logic.in_series_with(block_of, len(rows))
    return replace(system, components=tuple(rows), logic=logic, common_causes=())


def _share(member: Component, fraction: float) -> Exponential | None:
    return None if member.constant_rate is None else Exponential(fraction * member.constant_rate)


def _own_share(group: CommonCause, member: Component) -> Component:
    if member.life is None:
        probability = (1 - group.beta) * member.probability
        complement = member.complement + group.beta * member.probability
        return replace(member, probability=probability, complement=complement, common_cause=None)
    return replace(member, life=_share(member, 1 - group.beta), common_cause=None)


def _common_block(group: CommonCause, member: Component, use: float) -> Component:
    probability = group.beta * member.probability if member.life is None else 0.0
    return Component(
        name=f"CCF {group.name}",
        life=_share(member, group.beta),
        repair=member.repair,
        use=use,
        probability=probability,
        complement=1 - probability,
        test_every=member.test_every,
        first_test=member.first_test,
        label=Message("Common cause of {name}", name=group.name),
        source=member.source,
    )
