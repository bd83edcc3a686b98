"""The one list of worksheet functions, from which every host and the reference are generated."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from sdfxl.tables.cells import Rows

Result = float | str | Rows
"""Plain Python values only. In a table, a blank is "" and every row has the same length."""

MAX_HELP_LENGTH = 255  # Excel cuts longer descriptions

_SHARED_HELP = {
    "components": "The component table, with its header row.",
    "events": "The table of basic events (a component table), with its header row.",
    "logic": "When the system works: text such as A*(B+C), a table of blocks or a table of links. "
    "Blank: all rows in series.",
    "gates": "When the top event occurs: text such as A*B+C, or a table of gates.",
    "law": "Law text, such as WEIBULL(scale=1000; shape=2).",
    "t": "A time or a range of times, in the unit of the table.",
    "runs": "Number of histories to simulate. Blank: 10,000.",
    "seed": "A whole number; the same seed gives the same result. Blank: 0.",
    "limit": "Most sets to list. Blank: 1,000.",
    "chain": "A square range of rates from row to column, or a table From | To | Rate.",
    "up": "The working states: names such as OK; Degraded, a table State | Weight, or one number a state.",
    "initial": "The starting state, or probabilities, given like up. Blank: the first state.",
    "period": "Time between inspections, at which the jumps apply.",
    "jumps": "A table From | To, with an optional Probability, applied at each inspection.",
    "demand": "What is wanted, in the unit of Capacity: a number, or a range of equally likely loads.",
}
_ZERO_IS_BLANK = re.compile("logic|gates|runs|seed|limit|precision|period|jumps|blocks|end|age|failures")


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool
    zero_is_blank: bool
    """The function reads 0 as a blank, so a host that sends 0 for a skipped argument does no harm."""


@dataclass(frozen=True)
class WorksheetFunction:
    name: str
    category: str
    summary: str
    """The docstring's first paragraph, on one line."""
    details: str
    """The rest of the docstring, in Markdown."""
    arguments: tuple[Argument, ...]
    example: tuple[Any, ...]
    """Arguments of a quick call, shown in the reference and run through every host by the tests."""
    volatile: bool
    call: Callable[..., Result]


REGISTRY: dict[str, WorksheetFunction] = {}

Function = TypeVar("Function", bound=Callable[..., Result])


def worksheet_function(
    category: str, *, example: tuple[Any, ...], help: Mapping[str, str] | None = None, volatile: bool = False
) -> Callable[[Function], Function]:
    """Declare a function for all hosts.

    An argument is described by a `:param name:` field that ends the docstring, or else by `help`, which
    several functions may share, or else by the glossary.
    Each argument arrives as the cells gave it: None, one value, or rows (a single cell may be either).
    """

    def register(function: Function) -> Function:
        text, *fields = re.split(r"\s+:param ", inspect.getdoc(function) or "")
        summary, _, details = text.partition("\n\n")
        summary = " ".join(summary.split())
        own = {**(help or {}), **dict(" ".join(field.split()).split(": ", 1) for field in fields)}
        arguments = tuple(_argument(each, own) for each in inspect.signature(function).parameters.values())
        if not all(0 < len(text) <= MAX_HELP_LENGTH for text in (summary, *(a.help for a in arguments))):
            raise ValueError(f"{function.__name__}: descriptions take 1 to {MAX_HELP_LENGTH} characters")
        REGISTRY[function.__name__] = WorksheetFunction(
            function.__name__, category, summary, details, arguments, example, volatile, function
        )
        return function

    return register


def _argument(parameter: inspect.Parameter, own_help: Mapping[str, str]) -> Argument:
    name, optional = parameter.name, parameter.default is not parameter.empty
    text = own_help.get(name) or _SHARED_HELP[name]
    if name == "t" and optional and name not in own_help:
        text += " Blank: the long run."
    return Argument(name, text, optional, bool(_ZERO_IS_BLANK.fullmatch(name)))
