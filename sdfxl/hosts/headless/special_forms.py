"""Special forms: functions that evaluate only some of their arguments, or that take or give references."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby

from sdfxl.hosts.headless.areas import Area, Areas, Value
from sdfxl.hosts.headless.errors import NA_ERROR, NAME_ERROR, REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.grid import DependencyError
from sdfxl.hosts.headless.interpreter import Closure, Forms, Scope
from sdfxl.hosts.headless.library import SKIPPED
from sdfxl.hosts.headless.operators import as_rows, as_text, as_truth, compare, elementwise, first_error
from sdfxl.hosts.headless.syntax import Node, bare_name
from sdfxl.tables.cells import CellError

_FALSE: Node = {"node_type": "Literal", "value": False}
_TOTALS = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)


def _branch(scope: Scope, node: Node) -> Value:
    return 0.0 if (value := scope.evaluate(node)) is SKIPPED else value


def _pick(scope: Scope, keys: list[Value], choose: Callable[..., Value], branches: list[Node]) -> Value:
    """`choose` turns the keys into the index of a branch, or into an error."""
    chosen = elementwise(choose, keys)
    if not isinstance(chosen, list):
        return first_error(chosen) or _branch(scope, branches[chosen])
    values = [scope.with_arrays().read(_branch(scope, branch)) for branch in branches]
    return elementwise(lambda index, *options: first_error(index) or options[index], [chosen, *values])


def _if(scope: Scope, nodes: list[Node]) -> Value:
    def choose(condition: Value) -> Value:
        truth = as_truth(condition)
        return first_error(truth) or int(not truth)

    return _pick(scope, [scope.value(nodes[0])], choose, [*nodes[1:], _FALSE][:2])


def _choose(scope: Scope, nodes: list[Node]) -> Value:
    def choose(index: Value) -> Value:
        number = scope.library.number(index)
        return first_error(number) or (int(number) - 1 if 1 <= number < len(nodes) else VALUE_ERROR)

    return _pick(scope, [scope.value(nodes[0])], choose, nodes[1:])


def _first_true(otherwise: Value, *conditions: Value) -> Value:
    for index, truth in enumerate(map(as_truth, conditions)):
        if truth is not False:
            return first_error(truth) or index
    return otherwise


def _ifs(scope: Scope, nodes: list[Node]) -> Value:
    conditions = [*map(scope.value, nodes[:-1:2])]
    return _pick(scope, conditions, partial(_first_true, NA_ERROR), nodes[1::2])


def _switch(scope: Scope, nodes: list[Node]) -> Value:
    key, branches = scope.value(nodes[0]), nodes[2::2]
    matches = [elementwise(partial(compare, "="), [key, scope.value(case)]) for case in nodes[1:-1:2]]
    otherwise = NA_ERROR if len(nodes) % 2 else len(branches)
    return _pick(scope, matches, partial(_first_true, otherwise), [*branches, nodes[-1]])


def _if_error(caught: Callable[[Value], bool], scope: Scope, nodes: list[Node]) -> Value:
    value = scope.value(nodes[0])
    if not any(caught(cell) for row in as_rows(value) for cell in row):
        return value
    return elementwise(lambda cell, other: other if caught(cell) else cell, [value, scope.value(nodes[1])])


def _variable(node: Node) -> str:
    if "reference" not in node:
        raise FormulaError("LET and LAMBDA need a name for each variable", NAME_ERROR)
    return bare_name(node["reference"]).removeprefix("_XLOP.")


def _let(scope: Scope, nodes: list[Node]) -> Value:
    if len(nodes) % 2 == 0:
        raise FormulaError("{name} cannot take {count} arguments", name="LET", count=len(nodes))
    scope = scope.with_arrays()
    for name, node in zip(nodes[:-1:2], nodes[1::2], strict=True):
        scope = replace(scope, variables={**scope.variables, _variable(name): scope.evaluate(node)})
    return scope.evaluate(nodes[-1])


def _lambda(scope: Scope, nodes: list[Node]) -> Value:
    return Closure([*map(_variable, nodes[:-1])], nodes[-1], scope.with_arrays())


def _map(scope: Scope, nodes: list[Node]) -> Value:
    scope = scope.with_arrays()
    function = scope.evaluate(nodes[-1])

    def call(*elements: Value) -> Value:
        result = scope.read(scope.apply(function, elements))
        return VALUE_ERROR if isinstance(result, list) else result

    return elementwise(call, [*map(scope.value, nodes[:-1])])


def _shape(value: Value) -> tuple[int, int]:
    if isinstance(value, Area):
        return value.height, value.width
    return len(as_rows(value)), len(as_rows(value)[0])


def _size(axis: int, scope: Scope, nodes: list[Node]) -> Value:
    value = scope.with_arrays().evaluate(nodes[0])
    return first_error(value) or float(_shape(value)[axis])


def _row_or_column(axis: int, scope: Scope, nodes: list[Node]) -> Value:
    area = scope.evaluate(nodes[0]) if nodes else scope.here
    if not isinstance(area, Area):
        return first_error(area) or VALUE_ERROR
    first, count = area.corner[axis] + 1, _shape(area)[axis]
    if count == 1 or not scope.arrays:
        return float(first)
    numbers = [float(first + step) for step in range(count)]
    return [numbers] if axis else [[number] for number in numbers]


def _index(scope: Scope, nodes: list[Node]) -> Value:
    source = scope.with_arrays().evaluate(nodes[0])
    if isinstance(source, Areas) or len(nodes) > 3:
        raise FormulaError("INDEX over several areas is not supported")
    height, width = _shape(source)
    indices = [scope.value(node) for node in nodes[1:]]
    if len(indices) == 1:
        indices = [1.0, *indices] if height == 1 else [*indices, 0.0]

    def part(row: Value, column: Value) -> Value:
        row, column = scope.library.number(row), scope.library.number(column)
        if error := first_error(source, row, column):
            return error
        row, column = int(row), int(column)
        if not (0 <= row <= height and 0 <= column <= width):
            return VALUE_ERROR if min(row, column) < 0 else REF_ERROR
        top, left, size = max(row - 1, 0), max(column - 1, 0), (1 if row else height, 1 if column else width)
        if isinstance(source, Area):
            return source._replace(top=source.top + top, left=source.left + left).sized(*size)
        rows = [line[left : left + size[1]] for line in as_rows(source)[top : top + size[0]]]
        return rows[0][0] if size == (1, 1) else rows

    if not any(isinstance(index, list) for index in indices):
        return part(*indices)
    return elementwise(lambda *pair: as_rows(scope.with_arrays().read(part(*pair)))[0][0], indices)


def _one_value(scope: Scope, node: Node, function: str) -> Value:
    rows = as_rows(scope.value(node))
    if len(rows) > 1 or len(rows[0]) > 1:
        raise FormulaError("{name} with an array for one value is not supported", name=function)
    return rows[0][0]


def _offset(scope: Scope, nodes: list[Node]) -> Value:
    area = scope.evaluate(nodes[0])
    if not isinstance(area, Area):
        return first_error(area) or VALUE_ERROR
    numbers: list[Value] = [0, 0, area.height, area.width]
    for index, node in enumerate(nodes[1:]):
        if node["node_type"] != "Omitted":
            numbers[index] = scope.library.number(_one_value(scope, node, "OFFSET"))
    if error := first_error(*numbers):
        return error
    down, across, height, width = map(int, numbers)
    top, left = area.top + down + min(height + 1, 0), area.left + across + min(width + 1, 0)
    moved = area._replace(top=top, left=left).sized(abs(height), abs(width))
    return moved if moved.is_on_sheet() else REF_ERROR


def _indirect(scope: Scope, nodes: list[Node]) -> Value:
    text = as_text(_one_value(scope, nodes[0], "INDIRECT"))
    if len(nodes) > 1 and as_truth(scope.value(nodes[1])) is not True:
        raise FormulaError("INDIRECT in the R1C1 style is not supported", REF_ERROR)
    try:
        target = first_error(text) or scope.reference(text.strip(), (0, 0))
    except FormulaError as cause:
        # Brackets name another file, which the spreadsheet program may have had open.
        if isinstance(cause, DependencyError) or "[" in text:
            raise
        return REF_ERROR
    return target if isinstance(target, Area | CellError) else REF_ERROR


def _is_formula(scope: Scope, nodes: list[Node]) -> Value:
    area = scope.evaluate(nodes[0])
    if not (isinstance(area, Area) and area.is_cell):
        raise FormulaError("ISFORMULA is supported for one cell only")
    return area.corner in scope.grid.owners[area.sheet]


def _total(name: str, scope: Scope, nodes: list[Node]) -> Value:
    """SUBTOTAL and AGGREGATE leave out other totals, and hidden rows."""
    scope = scope.with_arrays() if name == "AGGREGATE" else scope
    values = [*map(scope.evaluate, nodes)]
    code = scope.library.number(_one_value(scope, nodes[0], name))
    skips_hidden = name == "SUBTOTAL" and code in range(101, 112)
    for index, area in enumerate(values):
        if not isinstance(area, Area) or index == 0:
            continue
        sheet = scope.grid.package.sheets[area.sheet]
        hidden = {row for row in sheet.hidden_rows if area.top <= row <= area.bottom}
        totals = {
            at[0] for at, each in sheet.formulas.items() if area.holds(*at) and _TOTALS.search(each.text)
        }
        if (hidden and not skips_hidden) or (totals and (name == "AGGREGATE" or area.width > 1)):
            raise FormulaError("this {name} over hidden rows or other totals is not supported", name=name)
        if left_out := hidden | totals:
            rows = range(area.top, scope.grid.used_part(area).bottom + 1)
            runs = [list(run) for out, run in groupby(rows, left_out.__contains__) if not out]
            parts = tuple(area._replace(top=run[0], bottom=run[-1]) for run in runs)
            values[index] = Areas(parts) if parts else None
    return scope.ordinary(name, values)


SPECIAL_FORMS: Forms = {
    "AGGREGATE": (3, 255, partial(_total, "AGGREGATE")),
    "ANCHORARRAY": (1, 1, lambda scope, nodes: scope.unary("#", nodes[0])),
    "CHOOSE": (2, 255, _choose),
    "COLUMN": (0, 1, partial(_row_or_column, 1)),
    "COLUMNS": (1, 1, partial(_size, 1)),
    "IF": (2, 3, _if),
    "IFERROR": (2, 2, partial(_if_error, lambda value: isinstance(value, CellError))),
    "IFNA": (2, 2, partial(_if_error, lambda value: value == NA_ERROR)),
    "IFS": (2, 254, _ifs),
    "INDEX": (2, 4, _index),
    "INDIRECT": (1, 2, _indirect),
    "ISFORMULA": (1, 1, _is_formula),
    "LAMBDA": (1, 254, _lambda),
    "LET": (3, 253, _let),
    "MAP": (2, 254, _map),
    "OFFSET": (3, 5, _offset),
    "ROW": (0, 1, partial(_row_or_column, 0)),
    "ROWS": (1, 1, partial(_size, 0)),
    "SINGLE": (1, 1, lambda scope, nodes: scope.unary("@", nodes[0])),
    "SUBTOTAL": (2, 255, partial(_total, "SUBTOTAL")),
    "SWITCH": (3, 254, _switch),
}
