"""A whole system: its rows, its logic and what the rows share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sdfxl.model.component import CommonCause, Component, Crew, Stock
from sdfxl.model.logic import GateKind, Logic, LogicBuilder
from sdfxl.model.memo import Memoized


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

    @property
    def used_rows(self) -> list[Component]:
        """Those that the top of the logic uses."""
        return [self.components[row] for row in self.logic.leaves]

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
