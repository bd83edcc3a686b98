"""Probabilities of logic whose leaves come in independent blocks, each with a joint law of its own."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.bdd import bdd_of, ordered_bdd
from sdfxl.engines.boolean.variable_ordering import depth_first_rows
from sdfxl.engines.exact.events import Ints, compiled
from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.engines.markov.graph import Indices, Mask
from sdfxl.engines.quadrature import in_slices
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic

_MOST_CASES = 64
_MOST_TERMS = 30_000_000
_VALUES_AT_ONCE = 8_000_000

Evaluator = Callable[[Floats], Floats]
"""From the blocks' lines (lines, times) to up, down and, if it was asked for, the failure frequency."""


class Block(NamedTuple):
    """Some leaves, and the lines that hold the chance of each pattern and the rate of each move."""

    leaves: list[int]
    patterns: Mask
    pattern_lines: Ints
    moves: Indices
    move_lines: Ints


def evaluator(logic: Logic, blocks: Sequence[Block], *, with_frequency: bool) -> Evaluator:
    """Where it can, it leaves the diagram free to find its own modules and order, which large logic needs."""
    single = [block for block in blocks if len(block.leaves) == 1]
    joint = [block for block in blocks if len(block.leaves) > 1]
    if (joint and with_frequency) or math.prod(len(block.patterns) for block in joint) > _MOST_CASES:
        return _Products(logic, blocks, with_frequency)
    return _with_frequency(logic, single) if with_frequency else _case_by_case(logic, single, joint)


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


@compiled
def sum_products(parents: Ints, lines: Ints, children: Ints, weights: Floats, values: Floats) -> None:
    for term in range(len(parents)):
        for case in range(values.shape[1]):
            values[parents[term], case] += weights[lines[term], case] * values[children[term], case]


class _Products:
    """A diagram that keeps each block's leaves together, so a pattern leads straight to a later block.

    All that is asked is then a sum of products, with no subtraction: P(u, w), the chance that node u is
    true and node w false, gives both sides and the failure frequency.
    """

    def __init__(self, logic: Logic, blocks: Sequence[Block], with_frequency: bool) -> None:
        block_of = {leaf: index for index, block in enumerate(blocks) for leaf in block.leaves}
        indices = dict.fromkeys(block_of[leaf] for leaf in depth_first_rows(logic))
        self._blocks = [blocks[index] for index in indices]
        order = [leaf for block in self._blocks for leaf in block.leaves]
        leaf, low, high, root = ordered_bdd(logic, order)
        self._leaf, self._low, self._high = leaf, low.astype(np.int64), high.astype(np.int64)
        layer_of = np.full(logic.leaf_count + 1, len(self._blocks))
        layer_of[order] = [layer for layer, block in enumerate(self._blocks) for _ in block.leaves]
        # The pair (u, w) has the key u * base + w; a w past the last node stands for the frequency of u.
        self._layer = layer_of[np.append(leaf, -1)]
        self._base = len(leaf) + 1
        roots = np.array([root * self._base, self._base + root, (root + 1) * self._base - 1])
        roots = roots if with_frequency else roots[:2]
        parents, lines, children = self._terms(roots)
        keys = np.unique(np.concatenate([[self._base], roots, parents, children]))
        first = np.argsort(parents, kind="stable")  # a pair's key is above those that it leads to
        self._table = keys.searchsorted(parents[first]), lines[first], keys.searchsorted(children[first])
        self._size, self._certain, self._roots = len(keys), keys == self._base, keys.searchsorted(roots)

    def __call__(self, weights: Floats) -> Floats:
        def evaluate(cases: Floats) -> Floats:
            values = np.zeros((self._size, len(cases)))
            values[self._certain] = 1.0
            sum_products(*self._table, np.ascontiguousarray(cases.T), values)
            return values[self._roots]

        return in_slices(evaluate, weights.T, _VALUES_AT_ONCE // (self._size + len(self._table[0]) // 20))

    def _terms(self, roots: Ints) -> Ints:
        """The parent, line and child of every term, found one block at a time."""
        pending: dict[int, list[Ints]] = defaultdict(list)
        terms, total = [np.zeros((3, 0), dtype=np.int64)], 0
        self._post(roots[self._may_happen(roots)], pending)
        for layer, block in enumerate(self._blocks):
            check_time()
            if layer not in pending:
                continue
            keys = np.unique(np.concatenate(pending.pop(layer)))
            u, w = np.divmod(keys, self._base)
            is_frequency = w == self._base - 1
            total += len(keys) * len(block.patterns) + int(is_frequency.sum()) * len(block.move_lines)
            if total > _MOST_TERMS:
                raise OutOfReachError("the groups of dependent units interleave too much in the logic")
            after_u = self._exits(u, block)
            after_w = np.where(is_frequency[:, None], w[:, None], self._exits(w * ~is_frequency, block))
            before, after = after_u[is_frequency].T[block.moves]
            for parents, lines, children in (
                (keys, block.pattern_lines, after_u * self._base + after_w),
                (keys[is_frequency], block.move_lines, (before * self._base + after).T),
            ):
                parent, term = np.nonzero(self._may_happen(children))
                terms.append(np.array([parents[parent], lines[term], children[parent, term]]))
                self._post(terms[-1][2], pending)
        return np.hstack(terms)

    def _may_happen(self, keys: Ints) -> Mask:
        u, w = np.divmod(keys, self._base)
        return (u != w) & (u != 0) & (w != 1) & (keys != 2 * self._base - 1)

    def _post(self, keys: Ints, pending: dict[int, list[Ints]]) -> None:
        keys = np.unique(keys)
        layers = np.minimum(self._layer[keys // self._base], self._layer[keys % self._base])
        for layer in np.unique(layers).tolist():
            pending[layer].append(keys[layers == layer])

    def _exits(self, nodes: Ints, block: Block) -> Ints:
        """Where each pattern of the block leads from each node."""
        reached = np.repeat(nodes[:, None], len(block.patterns), axis=1)
        for leaf, values in zip(block.leaves, block.patterns.T, strict=True):
            onward = np.where(values, self._high[reached], self._low[reached])
            reached = np.where(self._leaf[reached] == leaf, onward, reached)
        return reached
