"""From a `logic` argument, in any of its forms, to Logic."""

from collections.abc import Mapping

from sdfxl.errors import InputError, located
from sdfxl.messages import Message
from sdfxl.model import GateKind, Logic, LogicBuilder
from sdfxl.tables.cells import Range, filled_rows, is_blank, word_key
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import Table
from sdfxl.tables.logic.blocks import find_block_table, in_dependency_order, read_blocks
from sdfxl.tables.logic.links import find_link_table, read_links
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.text import LogicText, Program, joined_text, named_parts
from sdfxl.tables.vocabulary import concept

_MOST_LINES = 200


def read_logic(cells: Range, names: Names, fault_tree: bool, findings: Findings) -> Logic:
    """`names` holds the rows, and gains the named blocks. A fault tree is turned into its dual."""
    builder, text = LogicBuilder(len(names.typed)), LogicText(names, fault_tree)
    first_rows = filled_rows(cells)[:_MOST_LINES]
    filled = [(r, c) for r in first_rows for c, cell in enumerate(cells[r]) if not is_blank(cell)]
    typed = [cells[r][c] for r, c in filled]
    if len(filled) > 1 and word_key(str(typed[0])) in concept("logic"):
        del filled[0], typed[0]
    if len(filled) > 1:
        if table := find_link_table(cells):
            return read_links(table, names, fault_tree, findings)
        if table := find_block_table(cells):
            return _from_blocks(table, text, builder, findings)
        is_one_row = filled[0][0] == filled[-1][0] and len(named_parts(str(typed[0]))) > 1
        if not is_one_row and joined_text(typed, names)[1] < len(typed):
            raise InputError(
                "is not logic: give one cell of text such as A*(B+C), or a table with the headers "
                "Name | Logic, Name | Gate | Inputs or From | To",
                cells.origin.label,
            )
    findings.note_read(cells)
    # Some hosts send 0 for an argument that was skipped.
    if not typed or (type(typed[0]) in (int, float) and typed[0] == 0 and not names.knows("0")):
        return _in_series(builder, fault_tree)
    with located(cells.origin.label if cells.origin.corner is None else cells.origin.place(*filled[0])):
        whole, count = joined_text(typed, names)
        for row, column in filled[count:]:
            _set_remark_aside(cells, row, column, names, findings)
        return builder.build(
            _run(text.expression(whole), builder, {}, fault_tree), from_fault_tree=fault_tree
        )


def read_condition(text: str, reader: LogicText, logic: Logic) -> Logic:
    """An `Off when` cell, which may use the named blocks of the system's logic."""
    builder = LogicBuilder(logic.leaf_count)
    program = reader.expression(text)
    named = [step for step in program if isinstance(step, int) and step >= logic.leaf_count]
    blocks = list(logic.blocks.values()) if named else []
    copies = {step: builder.copy(logic, blocks[step - logic.leaf_count]) for step in named}
    return builder.build(_run(program, builder, copies))


def _run(program: Program, builder: LogicBuilder, nodes: Mapping[int, int], fault_tree: bool = False) -> int:
    """`nodes` gives the node of each named block, by its position among the names."""
    add = builder.add_dual if fault_tree else builder.add
    results: list[int] = []
    for position, step in enumerate(program):
        if isinstance(step, int):
            results.append(nodes.get(step, step))
            continue
        voters = program[position - step.arity : position] if step.kind is GateKind.ATLEAST else []
        if len(voters) > 1 and len(set(voters)) == 1 and isinstance(voters[0], int):
            raise InputError(
                "the vote names one unit {count} times; for several identical units, give their row a "
                "Count and a Needed, and name it once",
                count=step.arity,
            )
        start = len(results) - step.arity
        results[start:] = [add(step.kind, results[start:], step.k)]
    return results[0] if results else 0


def _in_series(builder: LogicBuilder, fault_tree: bool) -> Logic:
    return builder.build(builder.add(GateKind.AND, range(builder.leaf_count)), from_fault_tree=fault_tree)


def _set_remark_aside(cells: Range, row: int, column: int, names: Names, findings: Findings) -> None:
    remark = str(cells[row][column])
    if all(map(names.knows, named_parts(remark))):
        raise InputError(
            "'{text}' follows the logic with no operator; join them in one cell",
            cells.origin.place(row, column),
            text=remark[:60],
        )
    findings.set_aside(cells, [row], [column], Message("'{text}' is read as a note", text=remark[:60]))


def _from_blocks(table: Table, text: LogicText, builder: LogicBuilder, findings: Findings) -> Logic:
    if not table.rows and not text.fault_tree:
        table.account(findings)
        return _in_series(builder, False)
    blocks = read_blocks(table, text, findings)
    nodes = dict.fromkeys(blocks, 0)  # one that is refused keeps this stand-in
    for position in in_dependency_order(table, blocks):
        name, row, program = blocks[position]
        try:
            nodes[position] = _run(program, builder, nodes, text.fault_tree)
        except InputError as error:
            findings.refuse(error, table.place(row, "Name", name))
    used = {step for block in blocks.values() for step in block.program}
    top, *others = (position for position in blocks if position not in used)
    for position in others if not findings.errors else ():
        findings.warn(
            table.place(blocks[position].row, "Name"),
            "'{name}' is not used by the top, which is '{top}'",
            topic=Topic.OTHER_TOP,
            name=blocks[position].name,
            top=blocks[top].name,
        )
    named = {block.name: nodes[position] for position, block in blocks.items()}
    return builder.build(nodes[top], named, from_fault_tree=text.fault_tree)
