"""Reading the text of formulas, for two things that LibreOffice does not do.

It hands `F(a;;c)` and `F(a;0;c)` to a macro alike, and does not say which cell is calling. So the call is
matched with all that are written in the open documents, and a 0 is read as skipped, or as 0, only when those
that fit agree. It also leaves unbound the calls that Excel saved with the path of its add-in.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from .language import tr

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_TOKEN = re.compile(rf"{_QUOTED}|[\w.]+\s*\(|[\w.]+|\S")
_ADD_IN_CALL = re.compile(
    rf"(?:\[\d+\]!|'(?:[^']|'')*?sdfxl\.xlam'[!#]|sdfxl\.xlam!|_xludf\.)+(\w+)\(|{_QUOTED}", re.IGNORECASE
)
_MAY_SKIP = re.compile(r"[(;]\s*;|;\s*\)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(E[-+]?\d+)?")
_TEXT = re.compile(r'"[^"]*"')
_CELL = re.compile(r"(\$?(\w+|'([^']|'')*')\.)?\$?[A-Z]{1,3}\$?\d+")
_RANGE = re.compile(f"{_CELL.pattern}:{_CELL.pattern}")
_BOTH = (
    "{formula} skips argument {number}, which LibreOffice cannot tell from a 0 that another formula may give "
    'there; write "" in its place, then press Ctrl+Shift+F9'
)
_NEITHER = 'argument {number} is 0 or skipped; write "" for a blank, or {{0}} for zero'


class AmbiguousZero(Exception):
    """The formulas do not tell whether a 0 is a skipped argument."""


class Formula(NamedTuple):
    text: str
    may_hold: Callable[[str, Any], bool] = lambda reference, value: True
    """Whether the cell at a reference, as this formula writes it, may hold a value."""


class Formulas:
    """The formulas that may call sdfxl."""

    def __init__(self, formulas: Iterable[Formula]) -> None:
        self._all = list(dict.fromkeys(formulas))
        self._texts = [Formula(text) for text in dict.fromkeys(each.text for each in self._all)]
        self.skips = {each for each in self._texts if _MAY_SKIP.search(each.text)}

    def with_blanks(self, name: str, arguments: Sequence[Any], zeros: Iterable[int]) -> list[Any]:
        """The arguments, with None for each of those zeros that was skipped."""
        settled = list(arguments)
        for index in zeros:
            # Cells are slow to look at, and only needed when some formula skips this argument.
            if any(not written[index] for _, written in _fitting(self.skips, name, arguments)):
                fitting = list(_fitting(self._all, name, arguments))
            else:
                fitting = list(islice(_fitting(self._texts, name, arguments), 1))
            skips = next((text for text, written in fitting if not written[index]), None)
            gives = any(written[index] for _, written in fitting)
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
        for called, written in _calls_in(formula.text) if name in formula.text.upper() else ():
            same_shape = called == name and len(written) == len(arguments)
            if same_shape and all(_fits(formula, text, arguments[n]) for n, text in enumerate(written)):
                yield formula.text, written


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


def _fits(formula: Formula, written: str, value: Any) -> bool:
    if not written:
        return value == 0
    if _TEXT.fullmatch(written):
        return value == written[1:-1]
    if _NUMBER.fullmatch(written):  # formulas are written back with 15 digits
        return isinstance(value, (int, float)) and abs(value - float(written)) <= 1e-13 * abs(value)
    if _CELL.fullmatch(written):
        return formula.may_hold(written, value)
    return isinstance(value, tuple) or not _RANGE.fullmatch(written)
