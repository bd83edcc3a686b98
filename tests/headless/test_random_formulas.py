"""Whatever the formula, each cell gets a value and nothing is raised."""

import random

import pytest

from sdfxl.hosts.headless.overrides import OVERRIDES
from sdfxl.hosts.headless.special_forms import SPECIAL_FORMS
from tests.headless.books import calculated

FUNCTIONS = [
    *SPECIAL_FORMS,
    *OVERRIDES,
    "SUM",
    "SUMIF",
    "ROUND",
    "SORT",
    "XLOOKUP",
    "AND",
    "LAW_R",
    "KOFN_R",
    "twice",
]
ATOMS = [
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1E300",
    '""',
    '"a"',
    '"A1"',
    "TRUE",
    "#N/A",
    "{1,2;3,4}",
    '{"a",1}',
    "x",
]
ATOMS += ["A1", "A2", "A9", "A1:A3", "A1:B2", "(A1,B2)", "twice", "loop"]
OPERATORS = ["+", "-", "*", "/", "^", "&", "=", "<", ":", " "]
NAMES = {"twice": "LAMBDA(x,2*x)", "loop": "loop+1"}


def formula(draw, depth):
    kind = draw.random()
    if depth == 0 or kind < 0.35:
        return draw.choice(ATOMS)
    if kind < 0.5:
        return f"({formula(draw, depth - 1)}{draw.choice(OPERATORS)}{formula(draw, depth - 1)})"
    if kind < 0.55:
        return f"{draw.choice('-+@')}{formula(draw, depth - 1)}"
    arguments = ["" if draw.random() < 0.07 else formula(draw, depth - 1) for _ in range(draw.randint(1, 4))]
    return f"{draw.choice(FUNCTIONS)}({','.join(arguments)})"


@pytest.mark.parametrize("seed", [0, 1])
def test_random_formulas_raise_nothing(seed):
    draw = random.Random(seed)
    cells = {"A1": 1, "A2": "text", "A3": 2.5, "B1": True, "B2": "=1/0"}
    cells |= {f"D{row}" + f":E{row}" * (row % 2): f"={formula(draw, 2)}" for row in range(1, 1001)}
    sheet, problems = calculated(cells, NAMES)
    assert sum(isinstance(cell.value, int | float) for cell in sheet["D"]) > 100
    assert [problem for problem in problems if "a fault in sdfxl" in problem] == []
