"""From the rows of an expanded system back to the user's: a unit's modes, or a group's blocks, are one."""

from sdfxl.model import Component, System, remembered
from sdfxl.model.component import Mode, Part


def part_of(system: System, index: int) -> Part:
    return system.components[index].part or Part(system.components[index].name, index)


def is_bypass(row: Component) -> bool:
    return row.part is not None and row.part.mode is Mode.BYPASS


@remembered
def owners_of(system: System) -> dict[int, list[int]]:
    """The first row of each typed row or common cause, and all of its rows."""
    groups: dict[tuple[int, bool], list[int]] = {}
    for index in range(len(system.components)):
        part = part_of(system, index)
        groups.setdefault((part.row, part.is_common), []).append(index)
    return {rows[0]: rows for rows in groups.values()}
