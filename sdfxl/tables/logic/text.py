"""Logic text, parsed into a flat list of steps so that no depth of nesting needs recursion."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import MAX_LOGIC_DEPTH
from sdfxl.messages import Message, listed
from sdfxl.model import GateKind
from sdfxl.tables.cells import name_key, word_key
from sdfxl.tables.logic.gates import read_gate, takes_threshold
from sdfxl.tables.logic.names import Names

_SIGNS = r"()\[\]*&+|~!;,×·∧∨¬∩∪∥"
_WORD = rf"(?:[^\s{_SIGNS}\/]|\/(?!\/))+"
_WORD_END = rf"(?![^\s{_SIGNS}])"
_GRAMMAR = rf"""
    inputs: any (_SEPARATOR any)* _SEPARATOR?
    ?any: all ((_OR | _OR_SIGN) all)*
        | factor (_PARALLEL factor)+ -> parallel
    ?all: factor ((_AND | _AND_SIGN) factor)*
    ?factor: _NOT factor -> negation
        | "(" any ")"
        | name
        | WORD+ "(" inputs ")" -> call
        | _AND "(" inputs ")" -> all_of
        | _OR "(" inputs ")" -> any_of
    name: WORD+ | QUOTED
    _PARALLEL: "//" | "∥"
    _OR_SIGN: /\|\|?|[+∨∪]/
    _AND_SIGN: /&&?|[*×·∧∩]/
    _OR.2: /(or|ou){_WORD_END}/i
    _AND.2: /(and|et){_WORD_END}/i
    _NOT.2: /[~!¬]|(not|non){_WORD_END}/i
    _SEPARATOR: /[;,]/
    QUOTED: /\[([^\]]|\]\])+\]/
    WORD: /{_WORD}/
    %ignore " "
"""
_TOKEN = re.compile(rf"\[(?:[^\]]|\]\])+\]|{_WORD}|//|\S")
_EQUATION = re.compile(rf"(?P<result>[^={_SIGNS}]+)=(?P<logic>(?=.*[{_SIGNS}.])[^=]*)")
_DOT = re.compile(r"(?P<quoted>\[[^\[\]]*\])|(?<!\d)\.|\.(?!\d)")  # between digits, it is part of a name
_OPERATORS = re.compile(rf"[{_SIGNS}=:.]|//|\b(?:and|or|et|ou)\b")
_KEYWORDS = frozenset({"and", "et", "or", "ou", "not", "non"})
_CONSTANTS = {"true": GateKind.AND, "vrai": GateKind.AND, "false": GateKind.OR, "faux": GateKind.OR}


class Step(NamedTuple):
    """A gate over the last `arity` results. In a program, a bare int is the position of a name."""

    kind: GateKind
    arity: int
    k: int = 0


Program = list[int | Step]
"""In postfix order."""


class _Call(NamedTuple):
    gate: str
    inputs: Sequence[Any]


class _Syntax:
    """Lark calls these as it reduces each rule. A name is a str, and all else a _Call."""

    def inputs(self, items: list[Any]) -> list[Any]:
        return items

    def name(self, words: list[str]) -> str:
        return words[0][1:-1].replace("]]", "]").strip() if words[0].startswith("[") else " ".join(words)

    def call(self, items: list[Any]) -> _Call:
        return _Call(" ".join(items[:-1]), items[-1])

    def negation(self, items: list[Any]) -> _Call:
        return _Call("NOT", items)

    def all_of(self, items: list[Any]) -> _Call:
        return _Call("AND", items[0])

    def any_of(self, items: list[Any]) -> _Call:
        return _Call("OR", items[0])

    def parallel(self, items: list[Any]) -> _Call:
        return _Call("parallel", items)

    def all(self, items: list[Any]) -> _Call:
        return _Call("AND", items)

    def any(self, items: list[Any]) -> _Call:
        return _Call("OR", items)


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, start="inputs", parser="lalr", lexer="basic", transformer=_Syntax())


def quoted(name: str) -> str:
    """A name as logic text must spell it."""
    words = _TOKEN.findall(name)
    plain = all(re.fullmatch(_WORD, word) and word.casefold() not in _KEYWORDS for word in words)
    return name if plain and not name.startswith("=") else f"[{name.replace(']', ']]')}]"


def named_parts(text: str) -> list[str]:
    """The `name_key` of what stands between the operators of a text that may be logic."""
    return [key for part in _OPERATORS.split(name_key(text)) if (key := " ".join(part.split()))]


class LogicText:
    """Reads logic text against a set of names."""

    def __init__(self, names: Names, fault_tree: bool = False) -> None:
        self._names, self.fault_tree = names, fault_tree

    def expression(self, text: str) -> Program:
        programs = self.inputs(text)
        if len(programs) > 1:
            raise InputError("is a list, not one condition; join its parts with * (and) or + (or)")
        return programs[0]

    def inputs(self, text: str) -> list[Program]:
        """Expressions with ; or , between them."""
        positions = [self._names.find_whole(part.strip()) for part in text.split(";")]
        if None not in positions:
            return [[position] for position in positions if position is not None]
        text = text.removeprefix("=")
        try:
            return self._compile(text)
        except LimitError:
            raise
        except InputError as error:
            fault = error
        if (bracketed := self._bracket_awkward_names(text)) != text:
            try:
                return self._compile(bracketed)
            except InputError as error:
                fault = error
        if (plain := self._from_algebra(bracketed)) != bracketed:
            with suppress(InputError):
                return self._compile(plain)
        raise fault

    def _from_algebra(self, text: str) -> str:
        """`S = a.b + c`, as textbooks write it, for text that makes no sense otherwise."""
        equation = _EQUATION.fullmatch(text)
        if equation and self._names.find(equation["result"].strip()) is None:
            text = equation["logic"]
        return _DOT.sub(lambda found: found["quoted"] or "*", text)

    def _compile(self, text: str) -> list[Program]:
        programs: list[Program] = []
        unknown: dict[str, None] = {}
        signs = set(_TOKEN.findall(text)) if "//" in text or "∥" in text else set()
        if signs & {"//", "∥"} and ("+" in signs or (self.fault_tree and "*" in signs)):
            raise InputError(
                "beside //, this sign may mean series or parallel; write series(a; b) and parallel(a; b)"
            )
        for tree in _parse(text):
            steps: Program = []
            pending = [tree]
            while pending:
                node = pending.pop()
                if isinstance(node, _Call):
                    step, inputs = _gate_step(node, self.fault_tree)
                    steps.append(step)
                    pending.extend(inputs)
                elif (position := self._names.find(node)) is not None:
                    steps.append(position)
                elif group := self._names.groups.get(name_key(node)):
                    steps += [
                        Step(GateKind.OR if self.fault_tree else GateKind.AND, len(group)),
                        *group[::-1],
                    ]
                elif word_key(node) in _CONSTANTS:
                    steps.append(Step(_CONSTANTS[word_key(node)], 0))
                else:
                    unknown[node] = None
            programs.append(steps[::-1])
        if unknown:
            *others, first = unknown
            error = self._names.unknown(first)
            if others:
                error.cause += Message(
                    " (also unknown: {names})",
                    names=listed((repr(name[:40]) for name in reversed(others)), 20),
                )
            raise error
        return programs

    @cached_property
    def _awkward(self) -> dict[tuple[str, ...], str]:
        return {
            tuple(_TOKEN.findall(name_key(name))): spelt
            for name in self._names.typed
            if len(name) < 300 and (spelt := quoted(name)) != name
        }

    def _bracket_awkward_names(self, text: str) -> str:
        """Quote names such as `Motor (a)` or `Non return valve`, for text that makes no sense otherwise."""
        lengths = sorted({len(tokens) for tokens in self._awkward}, reverse=True)
        tokens = _TOKEN.findall(text) if lengths else []
        keys = [name_key(token) for token in tokens]
        spelt, index, changed = [], 0, False
        while index < len(tokens):
            length = next((n for n in lengths if tuple(keys[index : index + n]) in self._awkward), 0)
            spelt.append(self._awkward[tuple(keys[index : index + length])] if length else tokens[index])
            index, changed = index + (length or 1), changed or length > 0
        return " ".join(spelt) if changed else text


def _gate_step(call: _Call, fault_tree: bool) -> tuple[Step, Sequence[Any]]:
    gate, inputs = call
    if takes_threshold(gate):
        if not (isinstance(inputs[0], str) and re.fullmatch(r"\d{1,9}", inputs[0], re.ASCII)):
            raise InputError("{gate} starts with a whole number: write {gate}(2; a; b; c)", gate=gate)
        gate, inputs = f"{gate} {inputs[0]}", inputs[1:]
        _refuse_count_as_input(call.gate, inputs)
    kind, k = read_gate(gate, len(inputs), fault_tree)
    return Step(kind, len(inputs), k), inputs


def _refuse_count_as_input(gate: str, inputs: Sequence[Any]) -> None:
    """In KOFN(2; 3; a; b; c), the 3 would be taken for row number 3."""
    count, others = str(len(inputs) - 1), inputs[1:]
    are_numbers = any(isinstance(each, str) and each.isdigit() for each in others)
    if len(others) > 1 and inputs[0] == count and (count in others or not are_numbers):
        raise InputError(
            "{gate} takes k and then the inputs, with no n; remove the {count}, or put it last if it is a "
            "component",
            gate=gate,
            count=count,
        )


def _parse(text: str) -> list[Any]:
    from lark import UnexpectedInput

    if text.count("(") > MAX_LOGIC_DEPTH:
        steps = ({"(": 1, ")": -1}.get(token, 0) for token in _TOKEN.findall(text))
        if max(accumulate(steps)) > MAX_LOGIC_DEPTH:
            raise too_deep()
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        raise _syntax_fault(text, error) from None


def too_deep() -> LimitError:
    return LimitError(
        "the logic is nested more than {limit:,} deep, which is the limit; merge chains of the same gate "
        "into one gate with many inputs",
        limit=MAX_LOGIC_DEPTH,
    )


def _syntax_fault(text: str, error: Any) -> InputError:
    tokens = _TOKEN.findall(text)
    if tokens.count("[") != tokens.count("]"):
        return InputError("a [bracket] around a name is not closed or not opened; add the missing one")
    if (opened := tokens.count("(")) != (closed := tokens.count(")")):
        return InputError(
            "has {opened} opening and {closed} closing parentheses; add the missing one",
            opened=opened,
            closed=closed,
        )
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        return InputError(
            "'{text}' ends too soon; add a name after the last operator, or remove it", text=text[-40:]
        )
    if "//" in tokens and token in ("//", "*"):
        return InputError(
            "beside //, the order of operators is in doubt; add parentheses, as in (A // B) * C"
        )
    at = max(error.pos_in_stream or 0, 0)
    return InputError(
        "did not expect '{token}' at character {at}, in '{text}'; put one operator (* or +) between names, "
        "and [brackets] around a name that holds signs",
        token=str(token or text[at : at + 1]),
        at=at + 1,
        text=text[max(at - 20, 0) : at + 20],
    )
