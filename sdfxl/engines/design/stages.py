"""Cutting a design space into independent stages in series."""

from collections.abc import Hashable
from typing import NamedTuple

from sdfxl.engines.design.space import DesignSpace
from sdfxl.engines.exact.groups import connected, series_nodes
from sdfxl.model import Component


class Stage(NamedTuple):
    space: DesignSpace
    choices: tuple[int, ...]
    """Where its choices stand among those of the whole."""


def series_stages(space: DesignSpace, *, in_long_run: bool) -> list[Stage]:
    """The system is up when every stage is, and stages share nothing. All that does not vary is one stage.

    In the long run, periodic rows stay together: the mean of a product is not the product of the means.
    """
    system = space.system
    count, nodes = len(system.components), series_nodes(system.logic)
    ties = [_ties(index, row, in_long_run) for index, row in enumerate(system.components)]
    chosen = [("stock", each.position) if each.is_spares else each.position for each in space.choices]
    varying: list[tuple[list[int], list[int]]] = []
    fixed: list[int] = []
    for members in connected([*ties, *(system.logic.rows_under([node]) or [0] for node in nodes)]):
        shared = {tie for member in members if member < count for tie in ties[member]}
        own = [index for index, tie in enumerate(chosen) if tie in shared]
        if own:
            varying.append((members, own))
        else:
            fixed += members

    def stage(members: list[int], own: list[int]) -> Stage:
        rows = sorted(member for member in members if member < count)
        part = system.part(rows, [nodes[member - count] for member in members if member >= count])
        choices = (space.choices[index] for index in own)
        moved = (
            each if each.is_spares else each._replace(position=rows.index(each.position)) for each in choices
        )
        return Stage(DesignSpace(part, tuple(moved)), tuple(own))

    return [stage(members, own) for members, own in (*varying, (fixed, [])) if members]


def _ties(index: int, row: Component, in_long_run: bool) -> list[Hashable]:
    periodic = 0 if in_long_run and (row.test_every or row.replace_every) else None
    shared = {"stock": row.stock, "crew": row.crew, "cause": row.common_cause, "calendar": periodic}
    return [
        index,
        *(row.off_when.leaves if row.off_when else ()),
        *(tie for tie in shared.items() if tie[1] is not None),
    ]
