"""The probability law of the top's flow: the universal generating function, with variable elimination.

A factor is the joint law of a few flows. Gates combine two flows at a time: their factors are multiplied,
and flows that nothing needs any more are summed out. A shared supply, or a dependent group, so stays in
one factor for as long as it matters. Probabilities are only ever multiplied and added.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model.flow import DOWN, LEAST, FlowGraph

MAX_LEVELS = 100_000
_MAX_CELLS = 40_000_000
_SAME_LEVEL = 1e-11

Source = dict[int, Floats]
"""For some rows that are independent of all others, by node, their flows in each of their joint states."""
_Merge = Callable[[Floats], Floats]
"""From the law of some states to that of the fewer into which they merge."""


class _Operation(NamedTuple):
    result: Hashable
    function: Callable[..., Floats]
    inputs: tuple[Hashable, ...]


@dataclass(eq=False)
class _Factor:
    columns: dict[Hashable, Floats]
    size: int
    law: int
    """Which step gives its probabilities."""


class Distribution:
    """Compiled once for the states of the sources, and evaluated for any probabilities of these."""

    def __init__(self, graph: FlowGraph, sources: Sequence[Source]) -> None:
        total = sum(row.capacity * row.units for row in graph.rows if row.capacity < math.inf)
        operations = list(_operations(graph, 14 - math.ceil(math.log10(total))))
        top = len(graph.rows) + len(graph.gates) - 1
        self._uses = Counter(itertools.chain([top], *(each.inputs for each in operations)))
        self._steps: list[tuple[Callable[..., Floats], tuple[int, ...]]] = []
        self._source_count, self._widest = len(sources), 1
        self._factors: dict[Hashable, _Factor] = {}
        for index, source in enumerate(sources):
            self._sum_out(_Factor(dict(source.items()), len(next(iter(source.values()))), index))
        for operation in operations:
            check_time()
            self._apply(operation)
        factor = self._factors[top]
        flows = np.maximum(factor.columns[top], 0.0)
        ordered = np.unique(flows)
        self.levels: Floats = ordered[np.append(np.diff(ordered) > _SAME_LEVEL * ordered[1:], True)]
        """Rising."""
        self._add_step(_merging(np.searchsorted(self.levels, flows), len(self.levels)), factor.law)

    def __call__(self, laws: Sequence[Floats]) -> Floats:
        """(levels, times), from the (states, times) of each source."""
        at_once = max(_MAX_CELLS // self._widest, 1)
        parts = []
        for start in range(0, laws[0].shape[1], at_once):
            check_time()
            known = {index: law[:, start : start + at_once] for index, law in enumerate(laws)}
            for index, (step, inputs) in enumerate(self._steps, len(laws)):
                known[index] = step(*map(known.pop, inputs))
            parts.append(known[index])
        return np.hstack(parts)

    def _add_step(self, step: Callable[..., Floats], *inputs: int) -> int:
        self._steps.append((step, inputs))
        return self._source_count + len(self._steps) - 1

    def _apply(self, operation: _Operation) -> None:
        result, function, inputs = operation
        self._uses.subtract(inputs)
        factors = list(dict.fromkeys(self._factors[each] for each in inputs))
        is_last_use = not any(self._uses[name] for factor in factors for name in factor.columns)
        if function is np.minimum and len(factors) == 2 and is_last_use:
            one, other = (self._factors[each].columns[each] for each in inputs)
            one, other = np.minimum(one, other.max()), np.minimum(other, one.max())
            levels = np.union1d(one, other)
            left, right = (_merging(np.searchsorted(levels, each), len(levels)) for each in (one, other))
            law = self._add_step(partial(_law_of_minimum, left, right), *(factor.law for factor in factors))
            return self._sum_out(_Factor({result: levels}, len(levels), law))
        if not factors:  # a gate with no input
            factors = [_Factor({}, 1, self._add_step(lambda: np.ones((1, 1))))]
        factor = factors[0] if len(factors) == 1 else self._product(*factors)
        factor.columns[result] = np.atleast_1d(function(*(factor.columns[each] for each in inputs)))
        return self._sum_out(factor)

    def _product(self, one: _Factor, other: _Factor) -> _Factor:
        size = one.size * other.size
        if size * (len(one.columns) + len(other.columns)) > _MAX_CELLS:
            raise _too_many_levels()
        self._widest = max(self._widest, size)
        columns = {name: np.repeat(flows, other.size) for name, flows in one.columns.items()}
        columns |= {name: np.tile(flows, one.size) for name, flows in other.columns.items()}
        law = self._add_step(lambda a, b: (a[:, None] * b[None]).reshape(size, -1), one.law, other.law)
        return _Factor(columns, size, law)

    def _sum_out(self, factor: _Factor) -> None:
        """Drop the flows that are no longer needed, and merge the states that are then alike."""
        columns = {name: flows for name, flows in factor.columns.items() if self._uses[name]}
        states = np.zeros(factor.size, dtype=np.intp)
        for flows in columns.values():
            levels, codes = np.unique(flows, return_inverse=True)
            if len(levels) > MAX_LEVELS + 1:  # DOWN and 0 will be one level
                raise _too_many_levels()
            _, first, states = np.unique(states * len(levels) + codes, return_index=True, return_inverse=True)
        law = self._add_step(_merging(states, len(first)), factor.law)
        merged = _Factor({name: flows[first] for name, flows in columns.items()}, len(first), law)
        self._factors |= dict.fromkeys(columns, merged)


def _merging(targets: np.ndarray, count: int) -> _Merge:
    return csr_array((np.ones(len(targets)), (targets, np.arange(len(targets)))), (count, len(targets))).dot


def _law_of_minimum(on_levels: _Merge, other_on_levels: _Merge, one: Floats, other: Floats) -> Floats:
    one, other = np.broadcast_arrays(on_levels(one), other_on_levels(other))
    at_least, other_at_least = (np.cumsum(each[::-1], axis=0)[::-1] for each in (one, other))
    law = one * other_at_least
    law[:-1] += other[:-1] * at_least[1:]
    return law


def _too_many_levels() -> LimitError:
    return LimitError(
        "the capacities combine in too many ways (at most {limit:,} levels); round them to fewer digits, "
        "or simulate with MC_PRODUCTION",
        limit=MAX_LEVELS,
    )


def _operations(graph: FlowGraph, decimals: int) -> Iterator[_Operation]:
    """A gate that only one other uses goes into it at once, so that few flows are ever held together."""
    gates = dict(enumerate(graph.gates, len(graph.rows)))
    uses = Counter(each for gate in graph.gates for each in gate.inputs)
    used_once = {node for node in gates if uses[node] == 1}
    parents = {each: node for node, gate in gates.items() for each in gate.inputs if each in used_once}
    totals: dict[int, tuple[Hashable, ...]] = {}

    def add(one: Floats, other: Floats) -> Floats:
        total = np.round(np.maximum(one, 0) + np.maximum(other, 0), decimals)
        return np.where(np.maximum(one, other) == DOWN, DOWN, total)

    def take(node: int, flow: int) -> Iterator[_Operation]:
        """Bring one more input into a gate's total and, for a vote, into its count of inputs that work."""
        needed = gates[node].needed
        new: tuple[Hashable, ...] = (flow, object()) if needed > 1 else (flow,)
        if needed > 1:
            yield _Operation(new[1], lambda flows: 1.0 * (flows != DOWN), (flow,))
        if node in totals:
            functions = (np.minimum if needed == LEAST else add, lambda a, b: np.minimum(a + b, needed))
            pairs, new = list(zip(totals[node], new, strict=True)), tuple(object() for _ in new)
            yield from map(_Operation, new, functions, pairs)
        totals[node] = new

    for node, (needed, inputs) in gates.items():
        for each in inputs:
            if each not in parents:
                yield from take(node, each)
        yield _Operation(node, partial(_outcome, needed), totals.pop(node, ()))
        if node in parents:
            yield from take(parents[node], node)


def _outcome(needed: int, total: Floats | None = None, working: Floats | None = None) -> Floats:
    if total is None:
        return np.array(math.inf if needed == LEAST else DOWN)
    return total if working is None else np.where(working < needed, DOWN, total)
