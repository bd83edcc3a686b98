"""Calls of any worksheet function on tables that reach each engine's cached state."""

import pytest

from sdfxl import InputError
from sdfxl.functions.registry import REGISTRY

_TABLES = [
    ([["Name", "Scale", "Shape", "MTTR", "Test every"], ["Valve", 1e5, 2, 8, 8760]], None),
    ([["Name", "Scale", "Shape", "MTTR"], ["A", 4e4, 2.5, 300], ["B", 6e4, 1.5, 200]], "A + B"),
    (
        [
            ["Name", "Rate", "MTTR", "Test every", "Crew", "Crew size", "Off when", "Spares", "TAT"],
            ["A", 1e-4, 24, 8760, "K", 1, None, None, None],
            ["B", 2e-4, 48, 17520, "K", 1, None, None, None],
            ["C", 1e-4, 24, None, None, None, None, 1, 500],
            ["D", 1e-4, 24, None, None, None, "C", None, None],
        ],
        "(A + B) * (C + D)",
    ),
    (
        [
            ["Name", "Rate", "MTTR", "Test every", "Crew", "Crew size"],
            *([name, 1e-4, 24, period, "K", 1] for name, period in zip("ABC", (168, 730, 8766), strict=True)),
        ],
        None,
    ),
]


def takes_a_table(name):
    return [argument.name for argument in REGISTRY[name].arguments[:1]] in (["components"], ["events"])


def example_of(name):
    function = REGISTRY[name]
    return dict(zip((argument.name for argument in function.arguments), function.example, strict=False))


def questions(name):
    """Lists of calls, by keyword. The calls of one list share a model, and so all that is cached with it."""
    example, arguments = example_of(name), [argument.name for argument in REGISTRY[name].arguments]
    yield [example]
    if takes_a_table(name) and arguments[1:2] in (["logic"], ["gates"]) and "name" not in example:
        for number, (table, logic) in enumerate(_TABLES):
            call = example | {arguments[0]: table, arguments[1]: logic}
            call |= {"runs": 200} if "runs" in arguments else {}
            times = [None] if number == len(_TABLES) - 1 else [8760 * years for years in (9, 11, 13, 15)]
            yield [call | {"t": t} for t in times] if "t" in arguments else [call]


def answer(name, call):
    """The cells of the result, or the refusal."""
    try:
        result = REGISTRY[name].call(**call)
    except InputError as error:
        return [str(error)]
    return [cell for row in result for cell in row] if isinstance(result, list) else [result]


def same(cells):
    return [cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-6, abs=1e-300) for cell in cells]
