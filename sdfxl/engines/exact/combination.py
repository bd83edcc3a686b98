"""Availability of a system of dependent groups and independent rows, through the decision diagram.

Each result is a sum of products of probabilities. So where a group's states are left out, adding their
probability to that of each of its patterns bounds the result from above, and by as much from below.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from sdfxl.engines.boolean.blocks import Summary, at_times, means_until
from sdfxl.engines.boolean.long_run import long_run_mean
from sdfxl.engines.exact.budget import Bounded, Level
from sdfxl.engines.exact.chains import group_of
from sdfxl.engines.exact.curves import Curves
from sdfxl.engines.exact.evaluation import Block, Evaluator, evaluator
from sdfxl.engines.exact.groups import dependent_groups
from sdfxl.engines.exact.refusals import NoExactMethodError, tied_row
from sdfxl.engines.exact.submodels import ChainSubmodel, Submodel
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.model import Component, GateKind, Logic, LogicBuilder, System, remembered

_MIXED = -1
_ROW_PATTERNS = np.array([[False], [True]])
_ROW_MOVES = np.array([[1, 0], [0, 1]])


class Combination:
    """The leaves of the logic are the rows, and then the outputs of each submodel."""

    def __init__(
        self, logic: Logic, rows: list[Component], submodels: Sequence[Submodel], tied: list[Component]
    ) -> None:
        self._logic, self._rows, self.submodels, self._tied = logic, rows, submodels, tied
        self._curves = Curves(rows, submodels, tied)
        self._probability = evaluator(logic, self._blocks(self._curves), with_frequency=False)
        self.kinks = self._curves.kinks

    def at(self, t: Floats) -> Bounded:
        """Up and down, as two lines."""
        return _both_sides(at_times(self._curves, self._top, t))

    def mean(self, t: Floats) -> Bounded:
        only = self.submodels[0] if len(self.submodels) == 1 and not self._rows else None
        if isinstance(only, ChainSubmodel):
            with located(self._tied[0].place()):
                means = only.mean(t)
            return _both_sides(self._top(means, np.zeros_like(means)))
        return _both_sides(means_until(self._curves, self._top, t))

    @cached_property
    def summary(self) -> Bounded:
        """The fields of a Summary."""
        curves = Curves(self._rows, self.submodels, self._tied, with_moves=True)
        self._check_frequency(curves)
        evaluate = evaluator(self._logic, self._blocks(curves), with_frequency=True)
        means = long_run_mean(
            curves, lambda *lines: self._with_bounds(evaluate, curves, np.vstack(lines)), with_frequency=True
        )
        value = np.array(Summary.of(*means[:3].tolist()))
        if len(means) == 3:
            return Bounded.exactly(value)
        error = np.append(_both_sides(means[[0, 1, 3, 4]]).error, max(means[5] - means[2], 0.0))
        with np.errstate(all="ignore"):
            longest = (value[:2] + error[:2]) / np.maximum(value[2] - error[2], 0.0)
            return Bounded(value, np.append(error, np.nan_to_num(longest - value[3:], posinf=1e300)))

    def _top(self, up: Floats, down: Floats) -> Floats:
        return np.minimum(self._with_bounds(self._probability, self._curves, np.vstack([up, down])), 1.0)

    def _with_bounds(self, evaluate: Evaluator, curves: Curves, lines: Floats) -> Floats:
        """The results; and then, if states are left out, their upper bounds."""
        results = evaluate(lines)
        if not any(submodel.loss for submodel in self.submodels):
            return results
        raised, unknown = lines.copy(), np.zeros_like(results)
        for submodel, own in zip(self.submodels, curves.lines, strict=True):
            if submodel.loss and submodel.patterns.shape[1] == 1:
                raised[own[:2]] += lines[own[2]]
                raised[own[3:]] += lines[own[2]] * submodel.pace
            elif submodel.loss:  # what is left out may show patterns that no line stands for
                unknown += lines[own[len(submodel.patterns)]]
        unknown[2:] *= 2 * lines[2 * len(curves) :].sum(axis=0) + sum(each.pace for each in self.submodels)
        return np.vstack([results, evaluate(raised) + unknown])

    def _check_frequency(self, curves: Curves) -> None:
        """The frequency counts failures at random times, so none may come at set ones."""
        periodic = [each for each in curves.steady_states if each.period]
        is_monotone = self._logic.is_monotone
        culprits = [curves.components[each.rows[0]] for each in periodic if each.sudden or not is_monotone]
        culprits += [row for row in self._rows if row.test_failure]
        for submodel, row in zip(self.submodels, self._tied, strict=True):
            if isinstance(submodel, ChainSubmodel) and submodel.falls_at_jumps():
                culprits.append(row)
        if culprits:
            raise NoExactMethodError(
                "the system can go down at the very date of a test or of a fixed life (through NOT, XOR, "
                "FIXED or the test itself), so its failures have no exact frequency here",
                culprits[0].place("Test every" if culprits[0].test_every else ""),
            )

    def _blocks(self, curves: Curves) -> list[Block]:
        """Lines are numbered through all of up, then down, then frequency."""
        size, leaves = len(curves), itertools.count()
        blocks = [
            Block([row], _ROW_PATTERNS, np.array([size + row, row]), _ROW_MOVES, np.full(2, 2 * size + row))
            for row in itertools.islice(leaves, len(self._rows))
        ]
        for submodel, lines in zip(self.submodels, curves.lines, strict=True):
            count, width = submodel.patterns.shape
            moves = submodel.moves if curves.with_moves else _ROW_MOVES[:, :0]
            own = list(itertools.islice(leaves, width))
            blocks.append(Block(own, submodel.patterns, lines[:count], moves, lines[submodel.lines :]))
        return blocks


def _both_sides(lines: Floats) -> Bounded:
    """From up and down, and perhaps their upper bounds. The smaller side's error is both sides'."""
    sides = lines[:2]
    above = np.maximum(lines[-2:] - sides, 0.0)
    return Bounded(sides, np.array([np.where(sides[0] < sides[1], *above)] * 2))


@remembered
def combinations_of(system: System) -> Callable[[Level], Combination]:
    """Of a simplified system that has dependent groups. Levels that give the same submodels share one."""
    logic, independent, detailed, outputs = _reduced(system.logic, tuple(dependent_groups(system)))
    shown = [(rows, nodes) for rows, nodes in zip(dependent_groups(system), outputs, strict=True) if nodes]
    groups = [group_of(system, rows, detailed, nodes) for rows, nodes in shown]
    alone = [system.components[row] for row in independent]
    tied = [tied_row(system, rows) for rows, _ in shown]
    combined = cache(lambda *submodels: Combination(logic, alone, submodels, tied))
    return lambda level: combined(*(group(level) for group in groups))


class _Reduction(NamedTuple):
    logic: Logic
    """Its leaves are the independent rows, then the few outputs that each group shows to the rest."""
    independent: list[int]
    detailed: Logic
    """The system's logic over its rows, in which the outputs are nodes."""
    outputs: list[list[int]]


@lru_cache(maxsize=32)  # by the logic, so that new rates compile no new BDD
def _reduced(logic: Logic, groups: tuple[tuple[int, ...], ...]) -> _Reduction:
    owners = dict.fromkeys(range(logic.leaf_count), _MIXED)
    owners |= {row: group for group, rows in enumerate(groups) for row in rows}
    detailed = _gathered(logic, owners)
    shown: list[set[int]] = [set() for _ in groups]
    mixed = [node for node in detailed.reached([detailed.top]) if owners[node] == _MIXED]
    inputs = [each for node in mixed for each in detailed.inputs(node)]
    for node in (detailed.top, *inputs):
        if owners[node] != _MIXED:
            shown[owners[node]].add(node)
    outputs = [min(sorted(nodes), detailed.rows_under(nodes), key=len) for nodes in shown]
    independent = [node for node in mixed if node < detailed.leaf_count]
    leaves = [*independent, *(node for nodes in outputs for node in nodes)]
    builder, copies = LogicBuilder(len(leaves)), {node: leaf for leaf, node in enumerate(leaves)}
    for node in detailed.reached([detailed.top]):
        if node not in copies and node >= detailed.leaf_count:
            kind, inside, k = detailed.gate(node)
            if all(each in copies for each in inside):
                copies[node] = builder.add(kind, [copies[each] for each in inside], k)
    return _Reduction(builder.build(copies[detailed.top]), independent, detailed, outputs)


def _gathered(logic: Logic, owners: dict[int, int]) -> Logic:
    """The same logic, where a gate's inputs from one group form a gate of their own. Extends `owners`."""
    builder = LogicBuilder(logic.leaf_count)

    def add(kind: GateKind, inputs: list[int], k: int = 0) -> int:
        node, involved = builder.add(kind, inputs, k), {owners[each] for each in inputs}
        owners.setdefault(node, involved.pop() if len(involved) == 1 else _MIXED)
        return node

    copies = {leaf: leaf for leaf in logic.leaves}
    for node in logic.reached([logic.top])[len(logic.leaves) :]:
        kind, sources, k = logic.gate(node)
        inputs = [copies[each] for each in sources]
        if kind in (GateKind.AND, GateKind.OR):
            by_owner = defaultdict(list)
            for each in inputs:
                by_owner[owners[each]].append(each)
            inputs = by_owner.pop(_MIXED, []) + [add(kind, nodes) for nodes in by_owner.values()]
        copies[node] = add(kind, inputs, k)
    return builder.build(copies[logic.top])
