"""From a `logic` argument, in any of its forms, to Logic."""

from collections.abc import Callable, Sequence

from sdfxl.errors import InputError, located
from sdfxl.messages import Message
from sdfxl.model import GateKind, Logic, LogicBuilder
from sdfxl.tables.cells import Range, filled_rows, is_blank, word_key
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import Table
from sdfxl.tables.logic.blocks import find_block_table, in_dependency_order, read_blocks
from sdfxl.tables.logic.links import find_link_table, path_logic, read_links
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.run_on import joined_text
from sdfxl.tables.logic.text import LogicText, Program, named_parts
from sdfxl.tables.vocabulary import concept

_MOST_LINES = 200


def read_logic(cells: Range, names: Names, fault_tree: bool, findings: Findings) -> Logic:
    """`names` holds the rows, and gains the named blocks. A fault tree is turned into its dual."""
    builder = LogicBuilder(len(names.typed))
    first_rows = filled_rows(cells)[:_MOST_LINES]
    filled = [(r, c) for r in first_rows for c, cell in enumerate(cells[r]) if not is_blank(cell)]
    if len(filled) > 1 and word_key(str(cells[filled[0][0]][filled[0][1]])) in concept("logic"):
        filled.pop(0)
    if len(filled) <= 1:
        return builder.build(
            _from_text(cells, filled, names, builder, fault_tree, findings), from_fault_tree=fault_tree
        )
    if table := find_link_table(cells):
        errors = len(findings.errors)
        links = read_links(table, names, findings)
        table.account(findings)
        with located(cells.origin.label):
            top = path_logic(links, builder) if len(findings.errors) == errors else 0
        return builder.build(top, links=links, from_fault_tree=fault_tree)
    if table := find_block_table(cells):
        if not table.rows and not fault_tree:
            table.account(findings)
            return builder.build(builder.add(GateKind.AND, range(builder.leaf_count)))
        return _from_blocks(table, names, builder, fault_tree, findings)
    first = str(cells[filled[0][0]][filled[0][1]])
    texts = [cells[r][c] for r, c in filled]
    is_one_row = filled[0][0] == filled[-1][0] and len(named_parts(first)) > 1
    if is_one_row or joined_text(texts, names)[1] == len(texts):
        return builder.build(
            _from_text(cells, filled, names, builder, fault_tree, findings), from_fault_tree=fault_tree
        )
    raise InputError(
        "is not logic: give one cell of text such as A*(B+C), or a table with the headers "
        "Name | Logic, Name | Gate | Inputs or From | To",
        cells.origin.label,
    )


def read_condition(text: str, reader: LogicText, logic: Logic) -> Logic:
    """An `Off when` cell, which may use the named blocks of the system's logic."""
    builder = LogicBuilder(logic.leaf_count)
    program = reader.expression(text)
    named = [step for step in program if isinstance(step, int) and step >= logic.leaf_count]
    blocks = list(logic.blocks.values()) if named else []
    copies = {step: builder.copy(logic, blocks[step - logic.leaf_count]) for step in named}
    return builder.build(_run(program, lambda position: copies.get(position, position), builder.add))


AddGate = Callable[[GateKind, Sequence[int], int], int]


def _run(program: Program, node_of: Callable[[int], int], add: AddGate) -> int:
    results: list[int] = []
    for position, step in enumerate(program):
        if isinstance(step, int):
            results.append(node_of(step))
        else:
            if (
                step.kind is GateKind.ATLEAST
                and step.arity > 1
                and isinstance(last := program[position - 1], int)
                and all(each == last for each in program[position - step.arity : position])
            ):
                raise InputError(
                    "the vote names one unit {count} times; for several identical units, give their row a "
                    "Count and a Needed, and name it once",
                    count=step.arity,
                )
            start = len(results) - step.arity
            results[start:] = [add(step.kind, results[start:], step.k)]
    return results[0] if results else 0


def _from_text(
    cells: Range,
    filled: list[tuple[int, int]],
    names: Names,
    builder: LogicBuilder,
    fault_tree: bool,
    findings: Findings,
) -> int:
    findings.note_read(cells)
    cell = cells[filled[0][0]][filled[0][1]] if filled else None
    # Some hosts send 0 for an argument that was skipped.
    if cell is None or (type(cell) in (int, float) and cell == 0 and names.find("0") is None):
        return builder.add(GateKind.AND, range(builder.leaf_count))
    with located(cells.origin.label if cells.origin.corner is None else cells.origin.place(*filled[0])):
        text, count = joined_text([cells[r][c] for r, c in filled], names)
        for row, column in filled[count:]:
            remark = str(cells[row][column])
            if all(names.find(part) is not None for part in named_parts(remark)):
                raise InputError(
                    "'{text}' follows the logic with no operator; join them in one cell",
                    cells.origin.place(row, column),
                    text=remark[:60],
                )
            findings.set_aside(
                cells, [row], [column], Message("'{text}' is read as a note", text=remark[:60])
            )
        program = LogicText(names, fault_tree).expression(text)
        return _run(program, lambda position: position, builder.add_dual if fault_tree else builder.add)


def _from_blocks(
    table: Table, names: Names, builder: LogicBuilder, fault_tree: bool, findings: Findings
) -> Logic:
    rows = builder.leaf_count
    blocks = read_blocks(table, names, fault_tree, findings)
    nodes = list(range(rows + len(blocks)))
    add = builder.add_dual if fault_tree else builder.add
    for index in in_dependency_order(table, blocks, rows):
        try:
            nodes[rows + index] = _run(blocks[index].program, nodes.__getitem__, add)
        except InputError as error:
            findings.refuse(error, table.place(blocks[index].row, "Name", blocks[index].name))
    used = {step for block in blocks for step in block.program if isinstance(step, int)}
    top, *others = [index for index in range(len(blocks)) if rows + index not in used]
    for index in others if not findings.errors else ():
        block = blocks[index]
        findings.warn(
            table.place(block.row, "Name"),
            "'{name}' is not used by the top, which is '{top}'",
            topic=Topic.OTHER_TOP,
            name=block.name,
            top=blocks[top].name,
        )
    named = {block.name: nodes[rows + index] for index, block in enumerate(blocks)}
    return builder.build(nodes[rows + top], named, from_fault_tree=fault_tree)
