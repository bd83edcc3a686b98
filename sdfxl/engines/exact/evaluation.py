"""The cheapest way through the decision diagram for leaves that come in blocks."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from sdfxl.engines.boolean.bdd import bdd_of
from sdfxl.engines.exact.products import Block, Products
from sdfxl.laws import Floats
from sdfxl.model import Logic

_MOST_CASES = 64

Evaluator = Callable[[Floats], Floats]
"""From the blocks' lines (lines, times) to up, down and, if it was asked for, the failure frequency."""


def evaluator(logic: Logic, blocks: Sequence[Block], *, with_frequency: bool) -> Evaluator:
    """Where it can, it leaves the diagram free to find its own modules and order, which large logic needs."""
    single = [block for block in blocks if len(block.leaves) == 1]
    joint = [block for block in blocks if len(block.leaves) > 1]
    if with_frequency:
        return Products(logic, blocks, with_frequency) if joint else _with_frequency(logic, single)
    if math.prod(len(block.patterns) for block in joint) > _MOST_CASES:
        return Products(logic, blocks, with_frequency)
    return _case_by_case(logic, single, joint)


def _case_by_case(logic: Logic, single: Sequence[Block], joint: Sequence[Block]) -> Evaluator:
    """Once the pattern of each joint block is given, all leaves are independent."""
    diagram, leaves = bdd_of(logic), [block.leaves[0] for block in single]
    false, true = np.array([block.pattern_lines for block in single], dtype=np.intp).reshape(-1, 2).T

    def evaluate(lines: Floats) -> Floats:
        up, down = np.empty((2, logic.leaf_count, lines.shape[1]))
        up[leaves], down[leaves] = lines[true], lines[false]
        total = np.zeros((2, lines.shape[1]))
        for case in itertools.product(*(range(len(block.patterns)) for block in joint)):
            chance = np.ones(lines.shape[1])
            for block, pattern in zip(joint, case, strict=True):
                values = block.patterns[pattern, :, None]
                up[block.leaves], down[block.leaves] = values, ~values
                chance *= lines[block.pattern_lines[pattern]]
            total += chance * diagram.probability(up, down)
        return total

    return evaluate


def _with_frequency(logic: Logic, blocks: Sequence[Block]) -> Evaluator:
    """For one block a leaf, in the order of the leaves."""
    diagram = bdd_of(logic)
    false, true = np.array([block.pattern_lines for block in blocks]).T
    leaves = np.repeat(np.arange(len(blocks)), [len(block.move_lines) for block in blocks])
    move_lines = np.concatenate([block.move_lines for block in blocks])
    falling = np.concatenate([block.moves[0] for block in blocks])[:, None] == 1

    def evaluate(lines: Floats) -> Floats:
        falls, rises = diagram.criticality(lines[true], lines[false])
        frequency = (lines[move_lines] * np.where(falling, falls[leaves], rises[leaves])).sum(axis=0)
        return np.array([*diagram.probability(lines[true], lines[false]), frequency])

    return evaluate
