"""Availability of a system of dependent groups and independent rows, through the decision diagram."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sdfxl.engines.boolean.blocks import Summary, at_times, means_until
from sdfxl.engines.boolean.long_run import long_run_mean
from sdfxl.engines.boolean.rows import RowCurves, RowSteadyState
from sdfxl.engines.component.base import Pair, Triple
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.exact.evaluation import evaluator
from sdfxl.engines.exact.groups import dependent_groups
from sdfxl.engines.exact.products import Block
from sdfxl.engines.exact.reduction import reduction_of
from sdfxl.engines.exact.refusals import NoExactMethodError
from sdfxl.engines.exact.submodels import ChainSubmodel, Submodel, submodel_of
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.model import Component, System, remembered

_ROW_PATTERNS = np.array([[False], [True]])
_ROW_MOVES = np.array([[1, 0], [0, 1]])


class _Curves(RowCurves):
    """A line for each independent row; then, as "up", one for each pattern and move of each submodel."""

    def __init__(self, rows: Sequence[Component], submodels: Sequence[Submodel], with_moves: bool) -> None:
        sizes = [len(each.patterns) + (each.moves.shape[1] if with_moves else 0) for each in submodels]
        self.lines = [np.arange(*ends) for ends in itertools.pairwise(np.cumsum([len(rows), *sizes]))]
        self._submodels, self._with_moves = submodels, with_moves
        components = list(rows)
        for submodel, size in zip(submodels, sizes, strict=True):
            components += [replace(submodel.row, count=1, needed=1)] * size
        super().__init__(components, range(len(rows)))
        # The steady state of a lone periodic submodel is its mean, so only its whole cycles may be skipped.
        cycles = [each.cycle for each in submodels if each.cycle]
        self.shortest_period = cycles[0] if len(cycles) == 1 else min([self.shortest_period, *cycles])

    def at(self, t: Floats) -> Pair:
        up, down = super().at(t)
        for submodel, lines in zip(self._submodels, self.lines, strict=True):
            with located(submodel.row.place()):
                up[lines] = submodel.at(t)
        return up, down

    def kinks(self, until: float) -> Floats:
        return merged([super().kinks(until), *(submodel.kinks(until) for submodel in self._submodels)])

    def has_settled(self, t: float) -> bool:
        for submodel in self._submodels:
            curve, period, _ = submodel.steady_state(False)
            times = t + np.linspace(0, period or t, 17)[1:]
            if not np.allclose(submodel.at(times), curve(times), rtol=1e-9, atol=1e-100):
                return False
        return super().has_settled(t)

    def _find_steady_states(self) -> list[RowSteadyState]:
        of_rows, periodic = super()._find_steady_states(), sum(each.cycle > 0 for each in self._submodels)
        # With nothing to keep in step with, a submodel's own mean over its cycle is all that matters.
        alone = periodic == 1 and not self._with_moves and not any(each.period for each in of_rows)
        return [*of_rows, *(self._steady_state(index, alone) for index in range(len(self._submodels)))]

    def _steady_state(self, index: int, alone: bool) -> RowSteadyState:
        submodel, lines = self._submodels[index], self.lines[index]
        with located(submodel.row.place()):
            curve, period, kinks = (Submodel if alone else type(submodel)).steady_state(
                submodel, self._with_moves
            )

        def padded(t: Floats) -> Triple:
            values = np.broadcast_to(curve(t), (len(lines), len(t)))
            return values, np.zeros_like(values), np.zeros_like(values)

        return RowSteadyState(lines, period, padded, kinks, False)


class Combination:
    """A simplified system that has dependent groups."""

    def __init__(self, system: System) -> None:
        reduction = reduction_of(system.logic, tuple(dependent_groups(system)))
        self._logic = reduction.logic
        self._rows = [system.components[row] for row in reduction.independent]
        groups = [each for each in zip(dependent_groups(system), reduction.outputs, strict=True) if each[1]]
        self._submodels = [submodel_of(system, rows, reduction.detailed, nodes) for rows, nodes in groups]
        self._curves = _Curves(self._rows, self._submodels, with_moves=False)
        self._probability = evaluator(self._logic, self._blocks(self._curves, False), with_frequency=False)
        self.kinks = self._curves.kinks

    def at(self, t: Floats) -> Floats:
        """Up and down, as two lines."""
        return at_times(self._curves, self._top, t)

    def mean(self, t: Floats) -> Floats:
        only = self._submodels[0] if len(self._submodels) == 1 and not self._rows else None
        if isinstance(only, ChainSubmodel):
            with located(only.row.place()):
                means = only.mean(t)
            return self._top(means, np.zeros_like(means))
        return means_until(self._curves, self._top, t)

    @cached_property
    def summary(self) -> Summary:
        curves = _Curves(self._rows, self._submodels, with_moves=True)
        self._check_frequency(curves)
        measure = evaluator(self._logic, self._blocks(curves, True), with_frequency=True)
        means = long_run_mean(curves, lambda *lines: measure(np.vstack(lines)), with_frequency=True)
        return Summary.of(*means.tolist())

    def _top(self, up: Floats, down: Floats) -> Floats:
        return np.minimum(self._probability(np.vstack([up, down])), 1.0)

    def _check_frequency(self, curves: _Curves) -> None:
        """The frequency counts failures at random times, so none may come at set ones."""
        periodic = [each for each in curves.steady_states if each.period]
        culprits = [
            *(
                curves.components[each.rows[0]]
                for each in periodic
                if each.sudden or not self._logic.is_monotone
            ),
            *(
                each.row
                for each in self._submodels
                if isinstance(each, ChainSubmodel) and each.falls_at_jumps()
            ),
        ]
        if culprits:
            raise NoExactMethodError(
                "the system can go down at the very date of a test or of a fixed life (through NOT, XOR or "
                "FIXED), so its failures have no exact frequency here",
                culprits[0].place("Test every" if culprits[0].test_every else ""),
            )

    def _blocks(self, curves: _Curves, with_moves: bool) -> list[Block]:
        """Lines are numbered through all of up, then down, then frequency."""
        size, leaves = len(curves), itertools.count()
        blocks = [
            Block([row], _ROW_PATTERNS, np.array([size + row, row]), _ROW_MOVES, np.full(2, 2 * size + row))
            for row in itertools.islice(leaves, len(self._rows))
        ]
        for submodel, lines in zip(self._submodels, curves.lines, strict=True):
            count, width = submodel.patterns.shape
            moves = submodel.moves if with_moves else _ROW_MOVES[:, :0]
            own = list(itertools.islice(leaves, width))
            blocks.append(Block(own, submodel.patterns, lines[:count], moves, lines[count:]))
        return blocks


combination_of = remembered(Combination)
