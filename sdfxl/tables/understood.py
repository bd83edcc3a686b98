"""A component table as it was understood: standard headers, one time unit, one row a component."""

import math
from contextlib import suppress
from typing import Any

from sdfxl.errors import InputError
from sdfxl.laws import Law
from sdfxl.model.features import COLUMNS, Kind
from sdfxl.tables.cells import Cell, Range, Rows, is_blank
from sdfxl.tables.components.columns import TIMED
from sdfxl.tables.components.derived import standard_entry
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.parts import GROUP_MARK
from sdfxl.tables.components.reader import read_frame
from sdfxl.tables.components.rows import Row
from sdfxl.tables.findings import Findings
from sdfxl.tables.logic.blocks import find_block_table
from sdfxl.tables.logic.text import joined_text
from sdfxl.tables.system import Parsed
from sdfxl.tables.units import unit_text

_RENAMED = {"FIT": "Rate", "FIT off": "Rate off", "Dis": "Repair law"}


def understood_table(parsed: Parsed) -> Rows:
    """It reads back to the same system. Logic that the table itself held or implied comes with it."""
    lines = [_line(row, parsed.frame) for row in parsed.rows]
    lines += _own_logic(parsed, lines[0])
    used = {column for line in lines for column in line}
    columns = [column for column in COLUMNS if column in used]
    columns += sorted(used.difference(columns))
    header = [_header(column, parsed.system.unit) for column in columns]
    table = [header, *([_cell(line.get(column)) for column in columns] for line in lines)]
    with suppress(InputError):
        again = read_frame(Range(table, parsed.frame.cells.origin), Findings(), parsed.has_logic)
        if len(again.rows) == len(parsed.rows):
            return table
    # Without the cells that were set aside, a row may look like a total.
    return [[*header, "Include"], *([*line, "yes"] for line in table[1:])]


def _line(row: Row, frame: Frame) -> dict[str, Any]:
    entry, component = standard_entry(row.entry), row.component
    line = {_RENAMED.get(column, column): value for column, value in entry.values.items()}
    line["Name"] = entry.name
    others = dict.fromkeys(name for name in entry.other_names if name != entry.name)
    line |= {f"Tag {position}": name for position, name in enumerate(others)}
    if groups := frame.groups.get(entry.source.row):
        line["Parent"] = GROUP_MARK.join(groups)
    if "Redundancy" in line:
        style = "series" if component.needs_all else "passive" if component.passive else "active"
        line |= {"Count": component.count, "Redundancy": style}
        if not component.needs_all:
            line["Needed"] = component.needed
        if component.share:
            line["Redundancy"] += f" {component.count}x{100 * component.share:.9g}%"
    for column, _ in entry.faults:
        line[column] = "?"
    return line


def _own_logic(parsed: Parsed, first: dict[str, Any]) -> list[dict[str, Any]]:
    """Text goes on the first row, and gates or blocks on rows of their own."""
    if parsed.own_logic is None:
        return []
    if table := find_block_table(cells := parsed.own_logic.cells):
        more = [at for at in table.other_columns if table.sample(at)]
        names = {**table.columns, **{f"Input {number}": at for number, at in enumerate(more, 2)}}
        return [
            {name: cells[row][at] for name, at in names.items() if not is_blank(cells[row][at])}
            for row in table.rows
        ]
    text, _ = joined_text([cell for row in cells for cell in row if not is_blank(cell)], parsed.names)
    if parsed.own_logic.fault_tree:
        return [{"Name": "Top event", "Label": text}]
    first["Logic"] = text
    return []


def _header(column: str, unit: str | None) -> str:
    if unit and column in COLUMNS and COLUMNS[column].kind in TIMED and column != "Uncertainty":
        return f"{column} ({unit_text(unit, COLUMNS[column].kind is Kind.RATE)})"
    return "Tag" if column.startswith("Tag ") else column


def _cell(value: Any) -> Cell:
    if isinstance(value, Law):
        return value.text
    if isinstance(value, int | float):
        return "inf" if math.isinf(value) else float(value)
    return "" if value is None else str(value)
