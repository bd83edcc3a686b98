"""From the formula of a gate to rows of `Name | Gate | Inputs`."""

import re
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.logic.text import quoted
from sdfxl.tables.open_psa.definitions import BASIC_EVENT, GATE, HOUSE_EVENT, Definition, Definitions
from sdfxl.tables.open_psa.document import Element, fold

_REFERENCES = ("event", GATE, BASIC_EVENT, HOUSE_EVENT)
_ARITIES = {
    **dict.fromkeys(("and", "or", "nand", "nor", "atleast"), (1, None)),
    **dict.fromkeys(("xor", "iff", "imply"), (2, 2)),
    "not": (1, 1),
    "null": (1, 1),
}
_NEGATIONS = {"nand": "AND", "nor": "OR", "iff": "XOR"}
_LONGEST_INLINE = 200
"""A nested formula longer than this becomes a gate of its own."""


class GateRow(NamedTuple):
    """`inputs` are logic text; `uses` are the events and gates that they name."""

    name: str
    gate: str
    inputs: list[str]
    element: Element
    uses: list[str]


class _Formula(NamedTuple):
    gate: str
    inputs: list[str]
    uses: list[str]
    needed: int = 0


class GateReader:
    """The rows of one gate: its own, then those of any long formulas nested in it."""

    def __init__(self, gate: Definition, definitions: Definitions) -> None:
        self._gate, self._definitions = gate, definitions
        self.rows: list[GateRow] = []
        formula = fold(gate.element.require_children(1, 1)[0], _parts, self._combine, {})
        self._add_row(gate.name, formula, gate.element)
        self.rows.reverse()

    def _combine(self, element: Element, parts: list[_Formula]) -> _Formula:
        tag = element.tag
        if tag in _REFERENCES:
            name = self._definitions.find(element, self._gate.scope).name
            return _Formula("OR", [quoted(name)], [name])
        if tag == "constant":
            return constant(element.truth())
        if tag == "imply":
            return self._over(element, "OR", [self._over(element, "NOT", parts[:1]), parts[1]])
        if tag in _NEGATIONS:
            return self._over(element, "NOT", [self._over(element, _NEGATIONS[tag], parts)])
        if tag == "atleast":
            needed = _needed(element, len(parts))
            return self._over(element, "KOFN", parts)._replace(needed=needed) if needed else constant(True)
        return self._over(element, "OR" if tag == "null" else tag.upper(), parts)

    def _over(self, element: Element, gate: str, parts: list[_Formula]) -> _Formula:
        inputs, uses = [], []
        for part in parts:
            text, used = _inline(part), part.uses
            if len(text) > _LONGEST_INLINE and text != part.inputs[0]:
                name = self._definitions.free_name(f"{self._gate.name[:200]}.{len(self.rows) + 1}")
                self._add_row(name, part, element)
                text, used = quoted(name), [name]
            inputs.append(text)
            uses += used
        return _Formula(gate, inputs, uses)

    def _add_row(self, name: str, formula: _Formula, element: Element) -> None:
        # A spreadsheet would turn 2/3 into a date.
        gate = f"{formula.needed}oo{len(formula.inputs)}" if formula.needed else formula.gate
        self.rows.append(GateRow(name, gate, formula.inputs, element, formula.uses))


def constant(value: bool) -> _Formula:
    return _Formula("OR", ["TRUE" if value else "FALSE"], [])


def house_event_row(event: Definition) -> GateRow:
    """It is false unless it says otherwise."""
    content = event.element.require_children(0, 1)
    if content and content[0].tag != "constant":
        raise content[0].unsupported(Message('a house event is <constant value="true"/> or false'))
    gate, inputs, uses, _ = constant(bool(content) and content[0].truth())
    return GateRow(event.name, gate, inputs, event.element, uses)


def _parts(element: Element) -> list[Element]:
    if element.tag in (*_REFERENCES, "constant"):
        return element.require_children(0, 0) if element.children else []
    if element.tag not in _ARITIES:
        raise element.unsupported(Message("use and, or, not, xor, nand, nor, iff, imply or atleast"))
    if element.tag == "xor" and len(element.content) > 2:
        raise InputError("tools read an <xor> of more than two in different ways; nest them", element.place)
    return element.require_children(*_ARITIES[element.tag])


def _needed(element: Element, inputs: int) -> int:
    text = element.attribute("min")
    if not re.fullmatch(r"\+?[0-9]{1,9}", text) or int(text) > inputs:
        asks = Message("<atleast> asks for '{text:.20}' of {inputs} inputs", text=text, inputs=inputs)
        raise InputError("{asks}; min is a whole number up to that", element.place, asks=asks)
    return int(text)


def _inline(formula: _Formula) -> str:
    if formula.gate == "OR" and len(formula.inputs) == 1:
        return formula.inputs[0]
    threshold = [str(formula.needed)] if formula.needed else []
    return f"{formula.gate}({'; '.join(threshold + formula.inputs)})"
