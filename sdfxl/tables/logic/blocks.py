"""Tables of named blocks: `Name | Logic`, and `Name | Gate | Inputs`."""

import re
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import chain, product
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.limits import MAX_LOGIC_DEPTH, check_time
from sdfxl.messages import Message
from sdfxl.model import GateKind
from sdfxl.tables.cells import Cell, Range, cell_text, is_blank, word_key
from sdfxl.tables.components.headers import read_header
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import BRACKETED, Table, find_header
from sdfxl.tables.logic.gates import SIGNS, Step, is_gate, read_gate, takes_threshold
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.text import LogicText, Program, joined_text, named_parts, too_deep
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.vocabulary import words
from sdfxl.tables.votes import read_arrangement

_LAYOUTS = (  # each header found, and the part that it plays
    {"Name": "Name", "Gate": "Gate", "Inputs": "Inputs"},
    {"Name": "Name", "Type": "Gate", "Inputs": "Inputs"},
    {"Gate": "Name", "Type": "Gate", "Inputs": "Inputs"},
    {"Id": "Name", "Gate": "Gate", "Inputs": "Inputs"},
    {"Id": "Name", "Type": "Gate", "Inputs": "Inputs"},
    {"Name": "Name", "Logic": "Gate", "Inputs": "Inputs"},
    {"Name": "Name", "Logic": "Logic"},
    {"Name": "Name", "Gate": "Logic"},
    {"Gate": "Name", "Logic": "Logic"},
)
_ALTERNATIVE = re.compile(r"[+|;,]|//|\b(?:or|ou)\b", re.IGNORECASE)
_JOINING_WORD = re.compile(r" (and|et|or|ou) ", re.IGNORECASE)


class Block(NamedTuple):
    name: str
    row: int
    program: Program


def find_block_table(cells: Range) -> Table | None:
    """A table with the columns Name and Logic, or Name, Gate, Inputs and perhaps K."""
    for layout in _LAYOUTS:
        if (table := find_header(cells, words("blocks"), layout)) is None:
            continue
        if layout.get("Logic") != "Gate" or any(is_gate(str(table.cell(row, "Logic"))) for row in table.rows):
            parts = {"K": "K", **layout}
            columns = {parts[name]: at for name, at in table.columns.items() if name in parts}
            return replace(table, columns=columns)
    return None


def read_blocks(table: Table, text: LogicText, findings: Findings) -> dict[int, Block]:
    """The blocks in the user's order, by the position that they take among the names, after the rows."""
    first, columns, blocks = len(text.names.typed), _input_columns(table), {}
    for position, (name, rows) in enumerate(_rows_of_each_block(table, text.names, findings), first):
        check_time()
        try:
            if "Logic" in table.columns:
                program = _logic_program(table, rows, columns, text, findings)
            else:
                program = _gate_program(table, name, rows, columns, text)
        except InputError as error:
            findings.refuse(
                error, table.place(rows[0], "Logic" if "Logic" in table.columns else "Gate", name)
            )
            program = []
        blocks[position] = Block(name, rows[0], program)
    _refuse_counts(table, findings)
    table.account(findings, columns)
    if "Inputs" in table.columns and not findings.errors:
        _refuse_unread_inputs(table, columns, text.names, blocks)
    return blocks


def _refuse_unread_inputs(table: Table, columns: list[int], names: Names, blocks: dict[int, Block]) -> None:
    """A column of names, one of which no gate uses. A column such as `Used by` may name the top."""
    for index, _, values in table.unread():
        if index > columns[0] and index not in columns and names.are_all(values):
            used = {step for block in blocks.values() for step in block.program} | {min(blocks)}
            if any(names.find_whole(str(cell).strip()) not in used for cell in values):
                remedy = Message("list all of a gate's inputs in Inputs, with ; between")
                raise table.cannot_pass_over(index, remedy)


def count_on_block() -> Message:
    return Message(
        "a block cannot be counted, since its names always mean the same units; give the Count to its "
        "components if all are needed, or give each copy its own rows and block"
    )


def _refuse_counts(table: Table, findings: Findings) -> None:
    for index, text, _ in table.unread():
        header = read_header(" ".join(text.split()))
        is_count = header.column in ("Count", "N") or any(
            each.phrase.column == "Count" and not each.strangers for each in header.matches
        )
        for row in table.rows if is_count or header.column == "Redundancy" else ():
            cell = table.cells[row][index]
            said = read_arrangement(str(cell))
            count = loose_number(cell) if is_count else said and (said.units or 2 * (said.style != "series"))
            # Beside a gate or a sum, a vote or a number may only describe it.
            typed = str(table.cell(row, "Logic") or table.cell(row, "Inputs"))
            is_plain = "Logic" in table.columns and not _ALTERNATIVE.search(typed)
            inputs = len(named_parts(typed.rpartition("(")[2]))
            if (count or 1) > 1 and (is_plain or (is_count and count != inputs)):
                place = table.cells.origin.place(row, index, name=str(table.cell(row, "Name")), header=text)
                findings.refuse(InputError(count_on_block(), place))


def _logic_program(
    table: Table, rows: list[int], columns: list[int], text: LogicText, findings: Findings
) -> Program:
    if table.cell(rows[0], "Logic") is None:
        raise InputError("is blank; give the block its logic, or remove the row")
    filled = [(row, at) for row in rows for at in columns if not is_blank(table.cells[row][at])]
    typed, count = joined_text([table.cells[row][at] for row, at in filled], text.names)
    for row, at in filled[count:]:
        if at == columns[0]:
            raise InputError("the row has no name; name it, or clear it", table.place(row, "Name"))
        reason = Message("'{text}' is read as a note", text=str(table.cells[row][at])[:60])
        findings.set_aside(table.cells, [row], [at], reason)
    return text.expression(typed)


def _rows_of_each_block(table: Table, names: Names, findings: Findings) -> list[tuple[str, list[int]]]:
    first_block = len(names.typed)
    rows: list[tuple[str, list[int]]] = []
    for row in table.rows:
        name = table.read(row, "Name", cell_text)
        if rows and _goes_on(table, row, rows[-1][1][0]):
            rows[-1][1].append(row)
        elif name:
            if (earlier := names.add(name)) is not None:
                fault = Message(
                    "'{name}' is also the name of a component; rename one"
                    if earlier < first_block
                    else "'{name}' is also the name of an earlier row; rename one",
                    name=name,
                )
                findings.refuse(InputError(fault, table.place(row, "Name")))
            rows.append((name, [row]))
        else:
            findings.refuse(InputError("the row has no name; name it, or clear it"), table.place(row, "Name"))
    if not rows:
        raise InputError("has headers but no rows; add the top block or gate", table.cells.origin.label)
    return rows


def _goes_on(table: Table, row: int, first: int) -> bool:
    """It goes on with the row above: with no name and no gate, or one a row with both repeated."""
    if "Inputs" not in table.columns:
        return table.cell(row, "Name") is None
    own, above = ([table.cell(each, "Name"), table.cell(each, "Gate")] for each in (row, first))
    lists = (re.search(r"[;,\n]", str(table.cell(each, "Inputs"))) for each in (row, first))
    return own == [None, None] or (own == above and not any(lists))


def _input_columns(table: Table) -> list[int]:
    """Inputs or Logic, and the columns after it that are numbered or have no header."""
    columns = [table.columns["Inputs" if "Inputs" in table.columns else "Logic"]]
    for index in range(columns[0] + 1, table.cells.width):
        header = table.cells[table.header_row][index]
        is_numbered = re.fullmatch(r"(inputs?|entrees?)(\d+|[b-h])", word_key(str(header)))
        if is_numbered or (is_blank(header) and index - 1 in columns):
            columns.append(index)
    return columns


def _gate_program(table: Table, name: str, rows: list[int], columns: list[int], text: LogicText) -> Program:
    inputs: list[Program] = []
    for row, index in product(rows, columns):
        try:
            inputs += _inputs(table.cells[row][index], text)
        except InputError as error:
            error.place = table.cells.origin.place(row, index, name=name, header="Inputs")
            raise
    if not inputs:
        raise InputError(
            "the gate has no inputs; list them, with ; between", table.place(rows[0], "Inputs", name)
        )
    cell = table.cell(rows[0], "Gate")
    if hasattr(cell, "year") or (isinstance(cell, int | float) and cell > 30_000):
        raise InputError("holds a date, as 2/3 becomes in a spreadsheet; type 2oo3 instead")
    gate = cell_text(cell)
    if word_key(gate) in ("", "null") and gate not in SIGNS and len(inputs) == 1:
        return inputs[0]
    if not gate:
        raise InputError("is blank; give the gate: AND, OR, or a vote such as 2/3")
    if takes_threshold(gate):
        gate = f"{gate} {cell_text(table.cell(rows[0], 'K'))}".strip()
    step = read_gate(gate, len(inputs), text.fault_tree)
    table.read(rows[-1], "Inputs", partial(_refuse_other_operator, step, inputs[-1][-1]), name)
    return [*chain.from_iterable(inputs), step]


def _refuse_other_operator(gate: Step, last: int | Step, cell: Cell) -> None:
    """In `A + B` under AND, or `A, B and C` under OR, the last operator may only be meant to part a list."""
    if isinstance(last, int) or gate.kind in (last.kind, GateKind.NOT):
        return
    bare = BRACKETED.sub("_", typed := cell_text(cell))
    joins = _JOINING_WORD.search(re.split("[;,]", bare)[-1]) or (
        gate.arity == 1 and re.search("[+*&|]", bare)
    )
    if last.kind in (GateKind.AND, GateKind.OR) and joins:
        raise InputError(
            "'{typed}' may be a list, or hold an {gate} of its own; put ; between the inputs of the gate, "
            "and parentheses around any that is logic",
            typed=typed[:80],
            gate=last.kind.value,
        )


def _inputs(cell: Cell, text: LogicText) -> list[Program]:
    """Names may also stand one a line, or with only spaces between."""
    if is_blank(cell):
        return []
    names = text.names
    if isinstance(cell, str) and "\n" in cell.strip():
        lines = [name for line in cell.splitlines() if (name := cell_text(line).strip(";, "))]
        if all(map(names.knows, lines)):
            return [[names.require(line)] for line in lines]
    parts = (typed := cell_text(cell)).split()
    are_names = (
        names.find_whole(word) is not None or (len(word) > 3 and names.knows(word)) for word in parts
    )
    if len(parts) > 1 and all(are_names) and not names.knows(typed):
        return [[names.require(word)] for word in parts]
    return text.inputs(typed)


def in_dependency_order(table: Table, blocks: dict[int, Block]) -> list[int]:
    """The positions of the blocks, each after those that it uses. Refuses loops and too great a depth."""
    sorter = TopologicalSorter(dict.fromkeys(blocks, ()))  # so that ties keep the user's order
    for position, block in blocks.items():
        sorter.add(position, *(step for step in block.program if isinstance(step, int) and step in blocks))
    try:
        sorter.prepare()
    except CycleError as error:
        raise _loop(table, [blocks[position] for position in reversed(error.args[1][1:])]) from None
    order: list[int] = []
    for _ in range(MAX_LOGIC_DEPTH):
        if not (ready := sorter.get_ready()):
            break
        order += ready
        sorter.done(*ready)
    for position in sorter.get_ready():
        raise too_deep(table.place(blocks[position].row, "Name", blocks[position].name))
    return order


def _loop(table: Table, loop: list[Block]) -> InputError:
    first = loop.index(min(loop, key=lambda block: block.row))
    names = [block.name for block in loop[first:] + loop[:first]]
    return InputError(
        "the logic is a loop: {shown}; a block cannot use itself, so remove one of these uses",
        table.place(loop[first].row, "Logic" if "Logic" in table.columns else "Inputs", names[0]),
        shown=" → ".join([*names[:12], *(["…"] if len(names) > 12 else []), names[0]]),
    )
