"""A tree-walking interpreter of one formula, with implicit intersection and array evaluation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from sdfxl.functions import REGISTRY
from sdfxl.hosts.headless import operators, signatures
from sdfxl.hosts.headless.addin import AddIn
from sdfxl.hosts.headless.areas import Area, Areas, Position, Value
from sdfxl.hosts.headless.errors import NAME_ERROR, NULL_ERROR, REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.grid import Grid
from sdfxl.hosts.headless.library import SKIPPED, Library
from sdfxl.hosts.headless.operators import elementwise, first_error
from sdfxl.hosts.headless.overrides import call_function
from sdfxl.hosts.headless.references import resolve
from sdfxl.hosts.headless.syntax import Node, bare_name, literal, parse

Forms = Mapping[str, tuple[int, int, Callable[["Scope", list[Node]], Value]]]
"""The special forms, each after its least and greatest number of arguments."""


class Closure(NamedTuple):
    """A LAMBDA, with the variables in force where it was written."""

    parameters: list[str]
    body: Node
    scope: Scope


@dataclass(frozen=True)
class Scope:
    """Where and how a formula is evaluated."""

    grid: Grid
    library: Library
    addin: AddIn
    forms: Forms
    here: Area
    shift: Position
    arrays: bool
    """False in a plain formula, where a range used as one value gives the cell in line with it."""
    variables: Mapping[str, Value] = field(default_factory=dict)

    def evaluate(self, node: Node) -> Value:
        """A value, an array, or a reference that has not been read yet."""
        match node["node_type"]:
            case "Literal":
                return literal(node)
            case "Reference":
                return self.reference(node["reference"], self.shift)
            case "BinaryOp":
                return self._binary(node)
            case "UnaryOp":
                return self.unary(node["operator"], node["operand"])
            case "Function":
                return self._function(bare_name(node["name"]), node["args"])
            case "Call":
                return self.apply(self.evaluate(node["callee"]), [*map(self.evaluate, node["args"])])
            case "Array":
                return [[self.evaluate(cell) for cell in row] for row in node["rows"]]
        return SKIPPED

    def with_arrays(self) -> Scope:
        return self if self.arrays else replace(self, arrays=True)

    def read(self, value: Value) -> Value:
        """One value or an array."""
        if isinstance(value, Area):
            value = value if self.arrays else self._intersected(value)
            return self.grid.read(value) if isinstance(value, Area) else value
        if isinstance(value, Areas | Closure):
            return VALUE_ERROR
        return None if value is SKIPPED else value

    def value(self, node: Node) -> Value:
        return self.read(self.evaluate(node))

    def reference(self, text: str, shift: Position) -> Value:
        if self.variables and bare_name(text) in self.variables:
            return self.variables[bare_name(text)]
        target = resolve(self.grid.package, text, self.here, shift)
        if not isinstance(target, str):
            return target
        # The relative references of a name are written as seen from A1.
        scope = replace(self, shift=self.here.corner, arrays=True, variables={})
        return scope.evaluate(parse(target))

    def apply(self, function: Value, arguments: Sequence[Value]) -> Value:
        if not isinstance(function, Closure) or len(arguments) != len(function.parameters):
            return first_error(function) or VALUE_ERROR
        variables = {**function.scope.variables, **dict(zip(function.parameters, arguments, strict=True))}
        return replace(function.scope, variables=variables).evaluate(function.body)

    def unary(self, symbol: str, operand: Node) -> Value:
        value = self.evaluate(operand)
        if symbol == "@":
            return self._intersected(value) if isinstance(value, Area) else operators.as_rows(value)[0][0]
        if symbol == "#":
            return self._spilled(value)
        if symbol == "+":
            return self.read(value)
        by = ("/", 100.0) if symbol == "%" else ("*", -1.0)
        return elementwise(partial(self._arithmetic, by[0]), [self.read(value), by[1]])

    def _intersected(self, area: Area) -> Value:
        row = area.top if area.height == 1 else self.here.top
        column = area.left if area.width == 1 else self.here.left
        return Area(area.sheet, row, column, row, column) if area.holds(row, column) else VALUE_ERROR

    def _spilled(self, anchor: Value) -> Value:
        if not isinstance(anchor, Area):
            return first_error(anchor) or REF_ERROR
        owners = self.grid.owners[anchor.sheet]
        if (formula := owners.get(anchor.corner)) is None or formula.kind == "plain":
            return REF_ERROR
        return self.grid.areas[formula]

    def _arithmetic(self, symbol: str, left: Value, right: Value) -> Value:
        if type(left) not in (float, bool) or type(right) not in (float, bool):
            left, right = self.library.number(left), self.library.number(right)
            if error := first_error(left, right):
                return error
        return operators.arithmetic(symbol, float(left), float(right))

    def _binary(self, node: Node) -> Value:
        # A long sum is a deep tree: walk down its left side with no recursion.
        steps = []
        while node["node_type"] == "BinaryOp":
            steps.append((node["operator"], node["right"]))
            node = node["left"]
        result = self.evaluate(node)
        for symbol, right in reversed(steps):
            result = self._operate(symbol, result, self.evaluate(right))
        return result

    def _operate(self, symbol: str, left: Value, right: Value) -> Value:
        if symbol in operators.ARITHMETIC:
            return elementwise(partial(self._arithmetic, symbol), [self.read(left), self.read(right)])
        if symbol in operators.COMPARISONS:
            return elementwise(partial(operators.compare, symbol), [self.read(left), self.read(right)])
        if symbol == "&":
            return elementwise(operators.join, [self.read(left), self.read(right)])
        return first_error(left, right) or _combined(symbol, left, right)

    def _function(self, name: str, nodes: list[Node]) -> Value:
        if name in self.variables:
            return self.apply(self.variables[name], [*map(self.evaluate, nodes)])
        if name in REGISTRY:
            return self.addin.call(name, [self._addin_argument(node) for node in nodes], self.here)
        if name in self.forms:
            least, most, form = self.forms[name]
            if not least <= len(nodes) <= most:
                raise FormulaError("{name} cannot take {count} arguments", name=name, count=len(nodes))
            return form(self, nodes)
        if name in signatures.READS_THE_FILE:
            raise FormulaError("the function {name} needs a spreadsheet program", NAME_ERROR, name=name)
        names = self.grid.package.names
        if any((scope, name.lower()) in names for scope in (self.here.sheet, None)) and isinstance(
            function := self.reference(name, self.shift), Closure
        ):
            return self.apply(function, [*map(self.evaluate, nodes)])
        scope = self.with_arrays() if name in signatures.TAKES_ARRAYS else self
        return scope.ordinary(name, [*map(scope.evaluate, nodes)])

    def _addin_argument(self, node: Node) -> Value:
        value = self.with_arrays().evaluate(node)
        return value if isinstance(value, Area) else self.read(value)

    def ordinary(self, name: str, values: list[Value]) -> Value:
        """Call the function library, once for each element where an array is given for one value."""
        arguments = _ungrouped(values)
        if any(isinstance(argument, Closure) for argument in arguments):
            raise FormulaError("{name} with a LAMBDA is not supported", NAME_ERROR, name=name)
        if name in {"SUMIF", "AVERAGEIF"} and [type(each) for each in arguments[::2]] == [Area, Area]:
            arguments[2] = arguments[2].sized(arguments[0].height, arguments[0].width)
        filled = (index for index, argument in enumerate(arguments) if argument is not SKIPPED)
        single = [index for index in filled if signatures.takes_one_value(name, index)]

        def call(*elements: Value) -> Value:
            given = list(arguments)
            for index, element in zip(single, elements, strict=True):
                given[index] = element
            return call_function(name, self.library, given)

        operands = [self.read(arguments[index]) for index in single]
        if any(isinstance(operand, list) for operand in operands):
            return elementwise(lambda *elements: operators.as_rows(call(*elements))[0][0], operands)
        return call(*operands)


def _ungrouped(values: list[Value]) -> list[Value]:
    return [part for value in values for part in (value.parts if isinstance(value, Areas) else [value])]


def _combined(symbol: str, left: Value, right: Value) -> Value:
    """The range, union and intersection operators."""
    if symbol == "," and isinstance(left, Area | Areas) and isinstance(right, Area | Areas):
        return Areas(tuple(_ungrouped([left, right])))
    if not (isinstance(left, Area) and isinstance(right, Area)):
        raise FormulaError("a range built from the result of this function is not supported")
    if left.sheet != right.sheet:
        return VALUE_ERROR
    first, last = (min, max) if symbol == ":" else (max, min)
    area = Area(left.sheet, *map(first, left[1:3], right[1:3]), *map(last, left[3:], right[3:]))
    return area if area.is_on_sheet() else NULL_ERROR
