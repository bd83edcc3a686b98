"""Logic that stands in the component table: in a column, as rows of gates or blocks, or as a setting."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from sdfxl.errors import Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, is_blank, name_key, word_key
from sdfxl.tables.components.assemblies import find_parents
from sdfxl.tables.components.body import Body
from sdfxl.tables.components.columns import FAILURE_COLUMNS
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.findings import Topic
from sdfxl.tables.layout import is_marked_as_note, match_header
from sdfxl.tables.logic.blocks import count_on_block
from sdfxl.tables.logic.gates import is_gate
from sdfxl.tables.logic.text import named_parts, quoted
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import spelt
from sdfxl.tables.votes import read_arrangement

LOGIC_SETTINGS = {"Logic": None, "Top event": True}
"""Whether each marks a fault tree."""
_EDGE_ROWS = 60


class Embedded(NamedTuple):
    cells: Range
    fault_tree: bool | None = None
    """None: as the function takes it."""
    has_gates: bool = False


def logic_columns(outline: Outline) -> dict[int, str]:
    """The part that each plays in a table of blocks: Logic, Gate, Inputs, K, or none if it only runs on."""
    headers = outline.headers
    parts = {
        at: part
        for at, header in enumerate(headers)
        if header.column in (None, "K")
        and not is_marked_as_note(header.text)
        and (part := spelt("blocks").get(word_key(header.text))) in ("Logic", "Gate", "Type", "Inputs", "K")
    }
    failing = [at for at, header in enumerate(headers) if header.likely in FAILURE_COLUMNS]
    inputs = [at for at, part in parts.items() if part == "Inputs"][:1]
    lines = [outline.cells[row] for row in outline.body] if parts else []
    blocks = [
        line for line in lines if all(is_blank(line[at]) for at in failing) or any(line[at] for at in inputs)
    ]
    found = {}
    for index in (at for at, part in parts.items() if part in ("Logic", "Gate", "Type")):
        texts = [cell for line in blocks if isinstance(cell := line[index], str)]
        is_named = word_key(headers[index].text) in ("logic", "logique")
        if any(map(is_gate, texts)):
            found = {index: "Gate"} | {
                at: parts[at] for at in parts if at in inputs or (parts[at] == "K" and inputs)
            }
        elif parts[index] == "Logic" and (
            any(len(named_parts(text)) > 1 for text in texts)
            or (is_named and not all(read_arrangement(str(cell)) for cell in outline.values(index)))
        ):
            found = {index: "Logic"}
        if found:
            break
    for index in range(
        max((at for at in found if found[at] in ("Logic", "Inputs")), default=len(headers)) + 1, len(headers)
    ):
        if headers[index].text and not re.fullmatch(
            r"(inputs?|entrees?)(\d+|[b-h])", word_key(headers[index].text)
        ):
            break
        found[index] = ""
    return found


def take_logic(body: Body, columns: dict[int, str]) -> Embedded | None:
    """The rows of gates and blocks are taken out of the body."""
    body.findings.note_read(body.cells, None, list(columns))
    filled = [row for row in body.rows if body.filled(row, columns)] if columns else []
    gate = next((at for at in columns if columns[at] == "Gate"), None)
    if gate is not None:
        inputs = [at for at in columns if columns[at] in ("Inputs", "")]
        rows = [row for row in filled if body.filled(row, inputs) or is_gate(body.text(row, gate))]
        return Embedded(_blocks(body, rows, columns), has_gates=True)
    if any(body.name(row) and not body.can_fail(row) for row in filled):
        return Embedded(_blocks(body, filled, columns))
    if filled:
        pieces = {tuple(body.cells[row][at] for at in columns): row for row in reversed(filled)}
        return Embedded(Range(map(list, reversed(pieces)), _origin(body, filled[0], min(columns))))
    return _as_setting(body)


def _blocks(body: Body, rows: list[int], columns: dict[int, str]) -> Range:
    """The same range with all else blanked, so that places hold. Gates with no inputs take their parts."""
    cells, width = body.cells, body.cells.width
    blank: list[Cell] = [None] * (width + 1)
    table = Range([blank] * len(cells), cells.origin)
    titles = {
        **{at: part or body.outline.headers[at].text for at, part in columns.items()},
        body.name_index: "Name",
    }
    for row in rows:
        table[row] = [cells[row][at] if at in titles else None for at in range(width + 1)]
    if "Gate" in titles.values() and "Inputs" not in titles.values():
        titles[width] = "Inputs"
        parts: dict[int, list[str]] = {row: [] for row in rows}
        for row, parent in find_parents(body).items():
            parts.get(parent, []).append(quoted(body.name(row)))
        for row in rows:
            table[row][width] = "; ".join(parts[row]) or None
    table[body.outline.header_rows[-1]] = [titles.get(at) or None for at in range(width + 1)]
    for row in rows:
        del body.rows[row]
        body.findings.note_read(cells, [row], [body.name_index, *body.indices("Parent", "Level")])
        if others := [
            at
            for at in body.filled(row, body.headers)
            if body.headers[at].column not in ("Name", "Parent", "Level")
        ]:
            reason = Message("'{name}' is a gate or a block, so only its logic is read", name=body.name(row))
            body.findings.set_aside(
                cells, [row], others, reason, topic=Topic.READING if body.filled(row) else None
            )
        for index in body.filled(row, body.indices("Count")) if body.count(row) != 1 else ():
            body.refuse(row, count_on_block(), index)
    return table


def _as_setting(body: Body) -> Embedded | None:
    """A label Logic or Top event above, under or beside the table, before text that names its rows."""
    cells, rows = body.cells, list(body.rows)
    for row in dict.fromkeys([*range(body.outline.header_rows[0]), *rows[:_EDGE_ROWS], *rows[-_EDGE_ROWS:]]):
        for index, (label, text) in enumerate(pairwise(cells[row])):
            if (
                not isinstance(text, str)
                or (setting := match_header(label, spelt("settings"))[0]) not in LOGIC_SETTINGS
            ):
                continue
            names = {
                name_key(body.name(each))
                for each in rows
                if each != row or body.name_index not in (index, index + 1)
            }
            is_free = (
                row not in body.rows or index not in body.headers or not any(map(is_quantity, cells[row]))
            )
            if is_free and names.intersection(named_parts(text)):
                logic = Range([cells[row][index + 1 :]], _origin(body, row, index + 1))
                if row in body.rows and index in body.headers:
                    del body.rows[row]
                    body.findings.note_read(cells, [row])
                return Embedded(logic, LOGIC_SETTINGS[setting])
    return None


def _origin(body: Body, row: int, column: int) -> Origin:
    origin = body.cells.origin
    if origin.corner is None:
        return Origin(origin.place(row, column))
    row, column = (column, row) if origin.transposed else (row, column)
    return replace(origin, corner=(origin.corner[0] + row, origin.corner[1] + column))
