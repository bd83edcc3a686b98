"""What the add-ins see of a reference beside its values, so that a cell reads it as a report would.

A layout is lines of fields between tabs. The first line gives the sheet, the zero-based row and column of the
first cell, and 1 if dates count from 1904. Each other line gives a kind (format, indent, merged, hidden or
struck), the top, left, bottom and right of an area within the range, and the format's code or the depth.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from sdfxl.errors import Address, Origin
from sdfxl.tables.cells import Cell, Range, Rows
from sdfxl.tables.files.seen import seen_range
from sdfxl.tables.numbers import DecimalDot
from sdfxl.tables.unit_cells import unit_in


def laid_out(rows: Rows, layout: str, name: str = "") -> Range:
    """`name` is the argument's, for messages, if the first line is empty."""
    head, *lines = layout.split("\n")
    origin, merged = Origin(name), []
    if head:
        sheet, row, column, _ = head.split("\t")
        corner = int(row), int(column)
        origin = Origin(Address.of(sheet, corner, len(rows), len(rows[0])), corner)
    cells: dict[str, dict[tuple[int, int], str]] = defaultdict(dict)
    for line in lines:
        kind, *edges, value = line.split("\t", 5)
        top, left, bottom, right = map(int, edges)
        if kind == "merged":
            merged.append((top, left, bottom, right))
        else:
            cells[kind].update(dict.fromkeys(product(range(top, bottom + 1), range(left, right + 1)), value))
    return seen_range(
        rows,
        origin,
        formats=cells["format"],
        merged=merged,
        hidden_rows={r for r, _ in cells["hidden"]},
        struck_rows={r for r, _ in cells["struck"]},
        indents={place: int(depth) for place, depth in cells["indent"].items()},
        from_1904=head.endswith("1"),
    )


def without_units(arguments: Sequence[Cell]) -> list[Cell] | None:
    """The bare numbers, if number formats name one time unit, as 0" days" and 0.0" /day" do; else None."""
    units = set()

    def bare(cell: Cell) -> Cell:
        number, _, suffix = cell.partition(" ") if isinstance(cell, DecimalDot) else (cell, "", "")
        units.add((unit := unit_in(suffix)) and (unit.name, unit.factor))
        return float(number) if unit else cell

    plain = [
        Range(([*map(bare, row)] for row in one), one.origin, one.look) if isinstance(one, Range) else one
        for one in arguments
    ]
    return plain if [factor for _, factor in filter(None, units)] == [1] else None
