"""Logic text, parsed into a flat list of steps so that no depth of nesting needs recursion."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import accumulate
from typing import Any

from sdfxl.errors import InputError, LimitError
from sdfxl.limits import MAX_LOGIC_DEPTH
from sdfxl.messages import Message, listed
from sdfxl.model import GateKind
from sdfxl.tables.cells import Cell, cell_text, name_key, word_key
from sdfxl.tables.logic.gates import Step, read_gate, takes_threshold
from sdfxl.tables.logic.names import Names

_SIGNS = r"()\[\]*&+|~!;,×·∧∨¬∩∪∥"
_WORD = rf"(?:[^\s{_SIGNS}\/]|\/(?!\/))+"
_WORD_END = rf"(?![^\s{_SIGNS}])"
# A rule over inputs bears the name of its gate.
_GRAMMAR = rf"""
    start: _inputs
    _inputs: or (_SEPARATOR or)* _SEPARATOR?
    ?or: and ((_OR | _OR_SIGN) and)*
        | factor (_PARALLEL factor)+ -> parallel
    ?and: factor ((_AND | _AND_SIGN) factor)*
    ?factor: _NOT factor -> not
        | "(" or ")"
        | name
        | gate "(" _inputs ")" -> call
        | _AND "(" _inputs ")" -> and
        | _OR "(" _inputs ")" -> or
    gate: WORD+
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
_OPERATOR = r"(?:[*+&|×·;,]|//|\b(?:and|or|et|ou)\b)"
_OPEN_END = re.compile(rf"(?:{_OPERATOR}|\()$", re.IGNORECASE)
_OPEN_START = re.compile(rf"{_OPERATOR}|\)", re.IGNORECASE)
_KEYWORDS = frozenset({"and", "et", "or", "ou", "not", "non"})
_CONSTANTS = {"true": GateKind.AND, "vrai": GateKind.AND, "false": GateKind.OR, "faux": GateKind.OR}


Program = list[int | Step]
"""In postfix order."""


class _Words:
    """Lark calls these as it reduces each rule, so that the leaves of its trees are plain text."""

    def gate(self, words: list[str]) -> str:
        return " ".join(words)

    def name(self, words: list[str]) -> str:
        return words[0][1:-1].replace("]]", "]").strip() if words[0].startswith("[") else " ".join(words)


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Words())


def quoted(name: str) -> str:
    """A name as logic text must spell it."""
    words = _TOKEN.findall(name)
    plain = all(re.fullmatch(_WORD, word) and word.casefold() not in _KEYWORDS for word in words)
    return name if plain and not name.startswith("=") else f"[{name.replace(']', ']]')}]"


def named_parts(text: str) -> list[str]:
    """The `name_key` of what stands between the operators of a text that may be logic."""
    return [key for part in _OPERATORS.split(name_key(text)) if (key := " ".join(part.split()))]


def may_run_on(first: Cell, second: Cell) -> bool:
    if not (isinstance(first, str) and isinstance(second, str)):
        return False
    is_open = _OPEN_END.search(first.strip()[-10:]) or first.count("(") > first.count(")")
    return bool(is_open or _OPEN_START.match(second.strip()))


def joined_text(cells: Sequence[Cell], names: Names) -> tuple[str, int]:
    """The text of the first of these filled cells and of those that go on with it, and how many they are."""
    pieces = [cell_text(cells[0])]
    depth = pieces[0].count("(") - pieces[0].count(")")
    for text in map(cell_text, cells[1:]):
        # A remark may start with a star, but does not go on with a name.
        starts_open = _OPEN_START.match(text) and any(map(names.knows, named_parts(text)))
        if not (starts_open or depth > 0 or _OPEN_END.search(pieces[-1][-10:])):
            break
        pieces.append(text)
        depth += text.count("(") - text.count(")")
    return " ".join(pieces), len(pieces)


class LogicText:
    """Reads logic text against a set of names."""

    def __init__(self, names: Names, fault_tree: bool = False) -> None:
        self.names, self.fault_tree = names, fault_tree

    def expression(self, text: str) -> Program:
        programs = self.inputs(text)
        if len(programs) > 1:
            raise InputError("is a list, not one condition; join its parts with * (and) or + (or)")
        return programs[0]

    def inputs(self, text: str) -> list[Program]:
        """Expressions with ; or , between them."""
        positions = [self.names.find_whole(part.strip()) for part in text.split(";")]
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
        if equation and not self.names.knows(equation["result"].strip()):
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
                if not isinstance(node, str):
                    step, inputs = _gate_step(node, self.fault_tree)
                    steps.append(step)
                    pending.extend(inputs)
                elif (position := self.names.find(node)) is not None:
                    steps.append(position)
                elif group := self.names.groups.get(name_key(node)):
                    steps.append(read_gate("series", len(group), self.fault_tree))
                    steps += reversed(group)
                elif word_key(node) in _CONSTANTS:
                    steps.append(Step(_CONSTANTS[word_key(node)], 0))
                else:
                    unknown[node] = None
            programs.append(steps[::-1])
        if unknown:
            first, *others = reversed(unknown)
            error = self.names.unknown(first)
            if others:
                shown = listed((repr(name[:40]) for name in others), 20)
                error.cause += Message(" (also unknown: {names})", names=shown)
            raise error
        return programs

    @cached_property
    def _awkward(self) -> dict[tuple[str, ...], str]:
        return {
            tuple(_TOKEN.findall(name_key(name))): spelt
            for name in self.names.typed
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


def _gate_step(tree: Any, fault_tree: bool) -> tuple[Step, Sequence[Any]]:
    gate, *inputs = tree.children if tree.data == "call" else (tree.data, *tree.children)
    if not takes_threshold(gate):
        return read_gate(gate, len(inputs), fault_tree), inputs
    k, *inputs = inputs
    if not (isinstance(k, str) and re.fullmatch(r"\d{1,9}", k, re.ASCII)):
        raise InputError("{gate} starts with a whole number: write {gate}(2; a; b; c)", gate=gate)
    # In KOFN(2; 3; a; b; c), the 3 would be taken for row number 3.
    count, others = str(len(inputs) - 1), inputs[1:]
    are_numbers = any(isinstance(each, str) and each.isdigit() for each in others)
    if len(others) > 1 and inputs[0] == count and (count in others or not are_numbers):
        raise InputError(
            "{gate} takes k and then the inputs, with no n; remove the {count}, or put it last if it is a "
            "component",
            gate=gate,
            count=count,
        )
    return read_gate(f"{gate} {k}", len(inputs), fault_tree), inputs


def _parse(text: str) -> list[Any]:
    from lark import UnexpectedInput

    if text.count("(") > MAX_LOGIC_DEPTH:
        steps = ({"(": 1, ")": -1}.get(token, 0) for token in _TOKEN.findall(text))
        if max(accumulate(steps)) > MAX_LOGIC_DEPTH:
            raise too_deep()
    try:
        return _parser().parse(text).children
    except UnexpectedInput as error:
        raise _syntax_fault(text, error) from None


def too_deep(place: str = "") -> LimitError:
    return LimitError(
        "the logic is nested more than {limit:,} deep, which is the limit; merge chains of the same gate "
        "into one gate with many inputs",
        place,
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
