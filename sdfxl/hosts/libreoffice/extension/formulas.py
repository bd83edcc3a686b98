"""Reading the text of formulas, for what LibreOffice does not tell a macro.

It hands over bare values, `F(a;;c)` like `F(a;0;c)`, and does not say which cell is calling. So a call is
matched with all that are written in the open documents, which show what was skipped and where its cells are.
It also leaves unbound the calls that Excel saved with the path of its add-in.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from .language import tr
from .link import Block

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_TOKEN = re.compile(rf"{_QUOTED}|[\w.]+\s*\(|[\w.]+|\S")
_ADD_IN_CALL = re.compile(
    rf"(?:\[\d+\]!|'(?:[^']|'')*?sdfxl\.xlam'[!#]|sdfxl\.xlam!|_xludf\.)+(\w+)\(|{_QUOTED}", re.IGNORECASE
)
_MAY_SKIP = re.compile(r"[(;]\s*;|;\s*\)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(E[-+]?\d+)?")
_TEXT = re.compile(r'"[^"]*"')
REFERENCE = re.compile(r"((\$?(\w+|'([^']|'')*')\.)?\$?[A-Z]{1,3}\$?\d+(:(?=.)|$)){1,2}")
_ONE_VALUE, _ANYTHING = "A1", "?"
_BOTH = (
    "{formula} skips argument {number}, which LibreOffice cannot tell from a 0 that another formula may give "
    'there; write "" in its place, then press Ctrl+Shift+F9'
)
_NEITHER = 'argument {number} is 0 or skipped; write "" for a blank, or {{0}} for zero'


class AmbiguousZero(Exception):
    """The formulas do not tell whether a 0 is a skipped argument."""


class Formula(NamedTuple):
    text: str
    locate: Callable[[str], Any] = lambda written: None
    """The Reference that an argument stands for, if it is an address or a name."""
    may_have_units: bool = False
    """Its document has formats such as 8:00, so that the look of a single cell may count."""


class Formulas:
    """The formulas that may call sdfxl."""

    def __init__(self, formulas: Iterable[Formula]) -> None:
        self._all = list(dict.fromkeys(formulas))
        self._texts = [Formula(text) for text in dict.fromkeys(each.text for each in self._all)]
        self._skips = {each for each in self._texts if _MAY_SKIP.search(each.text)}
        self._calls: dict[str, list[tuple[Any, ...]]] = {}
        self._was_in_doubt = False

    def is_outdated_by(self, newer: Formulas) -> bool:
        """Whether a 0 might be read otherwise now."""
        return self._skips != newer._skips or (self._was_in_doubt and self._texts != newer._texts)

    def readings(self, name: str, given: Sequence[Any], arguments: Sequence[Any]) -> list[list[Any]]:
        """The arguments with their layouts, once for each look that the formulas that fit give them."""
        by_look = defaultdict(list)
        for call in self._calls_that_fit(name, given):
            by_look[tuple(getattr(each, "look", "") for each in call)].append(call)
        plain = [[(None,) * len(arguments)]]
        return [list(map(_block, arguments, zip(*calls))) for calls in by_look.values() or plain]  # noqa: B905

    def has_call(self, name: str, given: Sequence[Any]) -> bool:
        return any(self._calls_that_fit(name, given))

    def _calls_that_fit(self, name: str, given: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        if name not in self._calls:
            self._calls[name] = self._distinct_calls(name)
        return (
            call for call in self._calls[name] if len(call) == len(given) and all(map(_fits, call, given))
        )

    def _distinct_calls(self, name: str) -> list[tuple[Any, ...]]:
        """Cells are slow to look at, so single values are told apart only if the format of one may count."""
        calls = [(each, written) for each in self._all for written in _written(each, name)]
        cells = (each.locate(text) for each, written in calls if each.may_have_units for text in written)
        if any(cell and cell.is_cell and cell.look for cell in cells):
            return list({tuple(each.locate(text) or text for text in written): 0 for each, written in calls})
        return list({tuple(_as_table(each, text) for text in written): 0 for each, written in calls})

    def with_blanks(self, name: str, arguments: Sequence[Any], zeros: Iterable[int]) -> list[Any]:
        """The arguments, with None for each of those zeros that was skipped."""
        settled = list(arguments)
        for index in zeros:
            # Cells are slow to look at, and only needed when some formula skips this argument.
            if any(not written[index] for _, written in _fitting(self._skips, name, arguments)):
                fitting = list(_fitting(self._all, name, arguments))
            else:
                fitting = list(islice(_fitting(self._texts, name, arguments), 1))
            skips = next((text for text, written in fitting if not written[index]), None)
            gives = any(written[index] for _, written in fitting)
            self._was_in_doubt |= bool(skips) or not gives
            if bool(skips) == gives:
                raise AmbiguousZero(tr(_BOTH if skips else _NEITHER, formula=skips, number=index + 1))
            if skips:
                settled[index] = None
        return settled


def rebound(formula: str, names: Collection[str]) -> str:
    """The formula with bare calls in place of `[1]!NAME(`, `'…sdfxl.xlam'!NAME(` and `_xludf.NAME(`."""

    def bare(found: re.Match[str]) -> str:
        name = (found.group(1) or "").upper()
        return f"{name}(" if name in names else found.group()

    return _ADD_IN_CALL.sub(bare, formula)


def _fitting(
    formulas: Iterable[Formula], name: str, arguments: Sequence[Any]
) -> Iterator[tuple[str, list[str]]]:
    """The formulas that could have made this call, each with its arguments as written."""
    for formula in formulas:
        for written in _written(formula, name):
            places = (formula.locate(text) or text for text in written)
            if len(written) == len(arguments) and all(map(_fits, places, arguments)):
                yield formula.text, written


def _written(formula: Formula, name: str) -> list[list[str]]:
    """The arguments of each call of that function."""
    calls = _calls_in(formula.text) if name in formula.text.upper() else ()
    return [written for called, written in calls if called == name]


def _as_table(formula: Formula, written: str) -> Any:
    """The Reference of several cells; for anything else, a text that fits one value, or any."""
    if not written or _NUMBER.fullmatch(written) or (":" not in written and REFERENCE.fullmatch(written)):
        return _ONE_VALUE
    return formula.locate(written) or _ANYTHING


def _block(value: Any, places: Sequence[Any]) -> Any:
    """An argument with its layout, which has an address only if all the formulas that fit agree on it."""
    heads, look = {getattr(each, "head", "") for each in places}, getattr(places[0], "look", "")
    head = heads.pop() if len(heads) == 1 else ""
    rows = value if isinstance(value, tuple) else ((value,),)
    return Block(rows, head + look) if rows is value or head or look else value


@lru_cache(maxsize=65536)
def _calls_in(formula: str) -> list[tuple[str, list[str]]]:
    calls = []
    open_brackets: list[tuple[str, list[str], int]] = []
    for token in _TOKEN.finditer(formula):
        text = token.group()
        if text[-1] in "({[":
            open_brackets.append((text[:-1].strip().upper(), [], token.end()))
        elif text in (";", ")", "}", "]") and open_brackets:
            name, written, start = open_brackets.pop()
            written.append(formula[start : token.start()].strip())
            if text == ";":
                open_brackets.append((name, written, token.end()))
            elif name and written != [""]:
                calls.append((name, written))
    return calls


def _fits(written: Any, value: Any) -> bool:
    """Whether an argument, as text or as its Reference, may have given that value."""
    if not isinstance(written, str):
        return written.may_hold(value)
    if not written:
        return value == 0
    if _TEXT.fullmatch(written):
        return value == written[1:-1]
    if _NUMBER.fullmatch(written):  # formulas are written back with 15 digits
        return isinstance(value, (int, float)) and abs(value - float(written)) <= 1e-13 * abs(value)
    return not REFERENCE.fullmatch(written) or isinstance(value, tuple) == (":" in written)
