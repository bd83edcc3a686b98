"""Logic that stands in the component table: in a column, as rows of gates or blocks, or as a setting."""

import re
from dataclasses import replace
from itertools import pairwise

from sdfxl.errors import Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, is_blank, name_key, word_key
from sdfxl.tables.components.columns import FAILURE_COLUMNS
from sdfxl.tables.components.frame import Embedded, Frame
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.parts import find_parents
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
_MORE_INPUTS = re.compile(r"(inputs?|entrees?)(\d+|[b-h])")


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
    found = _holding_logic(outline, parts) if parts else {}
    last = max((at for at in found if found[at] in ("Logic", "Inputs")), default=len(headers))
    for index in range(last + 1, len(headers)):
        if headers[index].text and not _MORE_INPUTS.fullmatch(word_key(headers[index].text)):
            break
        found[index] = ""
    return found


def _holding_logic(outline: Outline, parts: dict[int, str]) -> dict[int, str]:
    """Of the columns that are headed as logic, those whose cells bear it out."""
    failing = [at for at, header in enumerate(outline.headers) if header.likely in FAILURE_COLUMNS]
    inputs = [at for at, part in parts.items() if part == "Inputs"][:1]
    blocks = [
        line
        for line in outline.lines
        if all(is_blank(line[at]) for at in failing) or any(line[at] for at in inputs)
    ]
    for index in (at for at, part in parts.items() if part in ("Logic", "Gate", "Type")):
        texts = [cell for line in blocks if isinstance(cell := line[index], str)]
        if any(map(is_gate, texts)):
            with_gate = [at for at in parts if at in inputs or (parts[at] == "K" and inputs)]
            return {index: "Gate"} | {at: parts[at] for at in with_gate}
        is_named = word_key(outline.headers[index].text) in ("logic", "logique")
        is_logic = is_named and not all(read_arrangement(str(cell)) for cell in outline.values(index))
        if parts[index] == "Logic" and (is_logic or any(len(named_parts(text)) > 1 for text in texts)):
            return {index: "Logic"}
    return {}


def take_logic(frame: Frame, columns: dict[int, str]) -> Embedded | None:
    """The rows of gates and blocks are taken out of the body."""
    frame.findings.note_read(frame.cells, None, list(columns))
    filled = [row for row in frame.rows if frame.filled(row, columns)] if columns else []
    gate = next((at for at in columns if columns[at] == "Gate"), None)
    if gate is not None:
        inputs = [at for at in columns if columns[at] in ("Inputs", "")]
        rows = [row for row in filled if frame.filled(row, inputs) or is_gate(frame.text(row, gate))]
        return Embedded(_blocks(frame, rows, columns), has_gates=True)
    if any(frame.name(row) and not frame.can_fail(row) for row in filled):
        return Embedded(_blocks(frame, filled, columns))
    if filled:
        pieces = {tuple(frame.cells[row][at] for at in columns): row for row in reversed(filled)}
        return Embedded(Range(map(list, reversed(pieces)), _origin(frame, filled[0], min(columns))))
    return _as_setting(frame)


def _blocks(frame: Frame, rows: list[int], columns: dict[int, str]) -> Range:
    """The same range with all else blanked, so that places hold. Gates with no inputs take their parts."""
    cells, width = frame.cells, frame.cells.width
    blank: list[Cell] = [None] * (width + 1)
    table = Range([blank] * len(cells), cells.origin)
    titles = {at: part or frame.outline.headers[at].text for at, part in columns.items()}
    titles[frame.name_index] = "Name"
    for row in rows:
        table[row] = [cells[row][at] if at in titles else None for at in range(width + 1)]
    if "Gate" in titles.values() and "Inputs" not in titles.values():
        titles[width] = "Inputs"
        parts: dict[int, list[str]] = {row: [] for row in rows}
        for row, parent in find_parents(frame).items():
            parts.get(parent, []).append(quoted(frame.name(row)))
        for row in rows:
            table[row][width] = "; ".join(parts[row]) or None
    table[frame.outline.header_rows[-1]] = [titles.get(at) or None for at in range(width + 1)]
    placing = frame.indices("Name", "Parent", "Level")
    for row in rows:
        del frame.rows[row]
        frame.findings.note_read(cells, [row], placing)
        if others := [at for at in frame.filled(row, frame.headers) if at not in placing]:
            reason = Message("'{name}' is a gate or a block, so only its logic is read", name=frame.name(row))
            topic = Topic.READING if frame.filled(row) else None
            frame.findings.set_aside(cells, [row], others, reason, topic=topic)
        for index in frame.filled(row, frame.indices("Count")) if frame.count(row) != 1 else ():
            frame.refuse(row, count_on_block(), index)
    return table


def _as_setting(frame: Frame) -> Embedded | None:
    """A label Logic or Top event above, under or beside the table, before text that names its rows."""
    cells, rows = frame.cells, list(frame.rows)
    above = range(frame.outline.header_rows[0])
    for row in dict.fromkeys([*above, *rows[:_EDGE_ROWS], *rows[-_EDGE_ROWS:]]):
        for index, (label, text) in enumerate(pairwise(cells[row])):
            setting = match_header(label, spelt("settings"))[0] if isinstance(text, str) else None
            if setting not in LOGIC_SETTINGS:
                continue
            others = (each for each in rows if each != row or frame.name_index not in (index, index + 1))
            names = {name_key(frame.name(each)) for each in others}
            is_inside = row in frame.rows and index in frame.headers
            if names & set(named_parts(text)) and not (is_inside and any(map(is_quantity, cells[row]))):
                if is_inside:
                    del frame.rows[row]
                    frame.findings.note_read(cells, [row])
                logic = Range([cells[row][index + 1 :]], _origin(frame, row, index + 1))
                return Embedded(logic, LOGIC_SETTINGS[setting])
    return None


def _origin(frame: Frame, row: int, column: int) -> Origin:
    origin = frame.cells.origin
    if origin.corner is None:
        return Origin(origin.place(row, column))
    row, column = (column, row) if origin.transposed else (row, column)
    return replace(origin, corner=(origin.corner[0] + row, origin.corner[1] + column))
