"""Probabilities of logic whose leaves come in independent blocks, each with a joint law of its own.

The decision diagram keeps each block's leaves together, so a pattern of the block leads from a node
straight to a node of a later block. All that is asked is then a sum of products, with no subtraction:
P(u, w), the chance that node u is true and node w false, gives both sides and the failure frequency.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdfxl.engines.boolean.bdd import ordered_bdd
from sdfxl.engines.exact.events import Ints, compiled
from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.engines.markov.graph import Indices, Mask
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic

_MOST_TERMS = 30_000_000
_VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True)
class Block:
    """Some leaves, and the lines that hold the chance of each pattern and the rate of each move."""

    leaves: list[int]
    patterns: Mask
    pattern_lines: Ints
    moves: Indices
    move_lines: Ints


@compiled
def sum_products(parents: Ints, lines: Ints, children: Ints, weights: Floats, values: Floats) -> None:
    for term in range(len(parents)):
        for case in range(values.shape[1]):
            values[parents[term], case] += weights[lines[term], case] * values[children[term], case]


def _depth_first(logic: Logic) -> list[int]:
    seen: dict[int, None] = {}
    pending = [logic.top]
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = None
            pending += reversed(logic.gate(node).inputs) if node >= logic.leaf_count else ()
    return [node for node in seen if node < logic.leaf_count]


class Products:
    """From the lines (lines, cases) to up, down and, if asked, the failure frequency."""

    def __init__(self, logic: Logic, blocks: Sequence[Block], with_frequency: bool) -> None:
        block_of = {leaf: index for index, block in enumerate(blocks) for leaf in block.leaves}
        self._blocks = [
            blocks[index] for index in dict.fromkeys(map(block_of.__getitem__, _depth_first(logic)))
        ]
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
        self._table = (
            np.searchsorted(keys, parents[first]),
            lines[first],
            np.searchsorted(keys, children[first]),
        )
        self._size, self._certain, self._roots = len(keys), keys == self._base, np.searchsorted(keys, roots)

    def __call__(self, weights: Floats) -> Floats:
        results = np.empty((len(self._roots), weights.shape[1]))
        step = max(1, _VALUES_AT_ONCE // (self._size + len(self._table[0]) // 20))
        for first in range(0, weights.shape[1], step):
            check_time()
            some = np.ascontiguousarray(weights[:, first : first + step])
            values = np.zeros((self._size, some.shape[1]))
            values[self._certain] = 1.0
            sum_products(*self._table, some, values)
            results[:, first : first + step] = values[self._roots]
        return results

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
            moving = after_u[is_frequency]
            for parents, lines, children in (
                (keys, block.pattern_lines, after_u * self._base + after_w),
                (
                    keys[is_frequency],
                    block.move_lines,
                    moving[:, block.moves[0]] * self._base + moving[:, block.moves[1]],
                ),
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
