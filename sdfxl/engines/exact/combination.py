"""Availability of a system of dependent groups and independent rows, through the decision diagram.

Each result is a sum of products of probabilities. So where a group's states are left out, adding their
probability to that of each of its patterns bounds the result from above, and by as much from below.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sdfxl.engines.boolean.blocks import Summary, at_times, means_until
from sdfxl.engines.boolean.long_run import long_run_mean
from sdfxl.engines.exact.bounds import Bounded, Level
from sdfxl.engines.exact.chains import group_of
from sdfxl.engines.exact.curves import Curves
from sdfxl.engines.exact.evaluation import Evaluator, evaluator
from sdfxl.engines.exact.groups import dependent_groups
from sdfxl.engines.exact.products import Block
from sdfxl.engines.exact.reduction import reduction_of
from sdfxl.engines.exact.refusals import NoExactMethodError, tied_row
from sdfxl.engines.exact.submodels import ChainSubmodel, Submodel
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.model import Component, Logic, System, remembered

_ROW_PATTERNS = np.array([[False], [True]])
_ROW_MOVES = np.array([[1, 0], [0, 1]])


class Combination:
    """The leaves of the logic are the rows, and then the outputs of each submodel."""

    def __init__(
        self,
        logic: Logic,
        rows: Sequence[Component],
        submodels: Sequence[Submodel],
        tied: Sequence[Component],
    ) -> None:
        self._logic, self._rows, self.submodels, self._tied = logic, rows, submodels, tied
        self._curves = Curves(rows, submodels, tied)
        self._probability = evaluator(logic, self._blocks(self._curves, False), with_frequency=False)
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
        evaluate = evaluator(self._logic, self._blocks(curves, True), with_frequency=True)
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

    def _blocks(self, curves: Curves, with_moves: bool) -> list[Block]:
        """Lines are numbered through all of up, then down, then frequency."""
        size, leaves = len(curves), itertools.count()
        blocks = [
            Block([row], _ROW_PATTERNS, np.array([size + row, row]), _ROW_MOVES, np.full(2, 2 * size + row))
            for row in itertools.islice(leaves, len(self._rows))
        ]
        for submodel, lines in zip(self.submodels, curves.lines, strict=True):
            count, width = submodel.patterns.shape
            moves = submodel.moves if with_moves else _ROW_MOVES[:, :0]
            own = list(itertools.islice(leaves, width))
            blocks.append(Block(own, submodel.patterns, lines[:count], moves, lines[submodel.lines :]))
        return blocks


def _both_sides(lines: Floats) -> Bounded:
    """From up and down, and perhaps their upper bounds. The smaller side's error is both sides'."""
    sides = lines[:2]
    above = np.maximum(lines[-2:] - sides, 0.0)
    return Bounded(sides, np.array([np.where(sides[0] < sides[1], *above)] * 2))


class _Combinations:
    """Of a simplified system that has dependent groups. Levels that give the same submodels share one."""

    def __init__(self, system: System) -> None:
        reduction = reduction_of(system.logic, tuple(dependent_groups(system)))
        self._logic, self._rows = reduction.logic, [system.components[row] for row in reduction.independent]
        shown = [each for each in zip(dependent_groups(system), reduction.outputs, strict=True) if each[1]]
        self._groups = [group_of(system, rows, reduction.detailed, nodes) for rows, nodes in shown]
        self._tied = [tied_row(system, rows) for rows, _ in shown]
        self._known: dict[tuple[Submodel, ...], Combination] = {}

    def __call__(self, level: Level) -> Combination:
        submodels = tuple(group(level) for group in self._groups)
        return self._known.get(submodels) or self._known.setdefault(
            submodels, Combination(self._logic, self._rows, submodels, self._tied)
        )


combinations_of = remembered(_Combinations)
