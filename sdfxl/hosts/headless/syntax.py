"""Formula text as a tree, with the marks that Excel puts on add-in calls taken off."""

import re
from functools import lru_cache
from typing import Any

import formualizer

from sdfxl.functions import REGISTRY
from sdfxl.hosts.headless.areas import Value
from sdfxl.hosts.headless.errors import NAME_ERROR, REF_ERROR, FormulaError
from sdfxl.tables.cells import CellError

Node = dict[str, Any]
"""As formualizer's `to_dict` gives it."""

_QUOTED = r"'(?:[^']|'')*'"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*")
    | (?:{_QUOTED}|\[\d+\]|[\w.]+\.xla[m]?)!(?:_xludf\.)?(?P<linked>[\w.]+)(?=\()
    | {_QUOTED} | \[(?:'.|[^\]\[])*\]""",
    re.VERBOSE | re.IGNORECASE,
)
_MARKS = re.compile(r"^(?:_XLFN\.|_XLWS\.|_XLUDF\.|_XLL\.|_XLPM\.)+")
# The tree gives the text "#N/A" and the error #N/A alike, so each text is parsed with this before it.
_TEXT_MARK = "'"


@lru_cache(maxsize=4096)
def parse(formula: str) -> Node:
    try:
        return formualizer.parse("=" + _TOKEN.sub(_prepared, formula.strip().removeprefix("="))).to_dict()
    except (formualizer.ParserError, formualizer.TokenizerError):
        raise FormulaError(
            "the formula cannot be read; in a file, formulas use English names and commas between arguments",
            NAME_ERROR,
        ) from None


def _prepared(token: re.Match[str]) -> str:
    if token["text"]:
        return f'"{_TEXT_MARK}{token[0][1:]}'
    if (name := token["linked"]) and name.upper() not in REGISTRY:
        raise FormulaError("{name} is a function of another file or add-in", REF_ERROR, name=name)
    return name or token[0]


def literal(node: Node) -> Value:
    value = node["value"]
    if isinstance(value, str):
        return value[1:] if value.startswith(_TEXT_MARK) else CellError(value.upper())
    return value if isinstance(value, bool) else float(value)


@lru_cache(maxsize=4096)
def bare_name(name: str) -> str:
    """A function's or variable's name in capitals, without prefixes such as `_xlfn.`."""
    return _MARKS.sub("", name.upper())
