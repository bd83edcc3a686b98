"""The curves of independent rows and of submodels, as the lines of one table that any measure can read."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdfxl.engines.boolean.rows import RowCurves, RowSteadyState
from sdfxl.engines.component.base import Pair, Triple
from sdfxl.engines.component.calendar import merged
from sdfxl.engines.exact.submodels import Submodel
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.model import Component


class Curves(RowCurves):
    """A line for each independent row; then, as "up", the lines and the moves of each submodel.

    `tied` holds a row of each submodel, for its refusals to point to.
    """

    def __init__(
        self,
        rows: Sequence[Component],
        submodels: Sequence[Submodel],
        tied: Sequence[Component],
        with_moves: bool = False,
    ) -> None:
        sizes = [each.lines + (each.moves.shape[1] if with_moves else 0) for each in submodels]
        self.lines = [np.arange(*ends) for ends in itertools.pairwise(np.cumsum([len(rows), *sizes]))]
        self._submodels, self._tied, self.with_moves = submodels, tied, with_moves
        components = list(rows)
        for row, size in zip(tied, sizes, strict=True):
            components += [replace(row, count=1, needed=1)] * size
        super().__init__(components, range(len(rows)))
        # The steady state of a lone periodic submodel is its mean, so only its whole cycles may be skipped.
        cycles = [each.cycle for each in submodels if each.cycle]
        self.shortest_period = cycles[0] if len(cycles) == 1 else min([self.shortest_period, *cycles])

    def at(self, t: Floats) -> Pair:
        up, down = super().at(t)
        for submodel, row, lines in zip(self._submodels, self._tied, self.lines, strict=True):
            with located(row.place()):
                up[lines] = submodel.at(t)
        return up, down

    def kinks(self, until: float) -> Floats:
        return merged([super().kinks(until), *(submodel.kinks(until) for submodel in self._submodels)])

    def has_settled(self, t: float) -> bool:
        for submodel in self._submodels:
            curve, period, _ = submodel.steady_state()
            times = t + np.linspace(0, period or t, 17)[1:]
            if not np.allclose(submodel.at(times), curve(times), rtol=1e-9, atol=1e-100 + submodel.loss / 10):
                return False
        return super().has_settled(t)

    def _find_steady_states(self) -> list[RowSteadyState]:
        of_rows, periodic = super()._find_steady_states(), sum(each.cycle > 0 for each in self._submodels)
        # With nothing to keep in step with, a submodel's own mean over its cycle is all that matters.
        alone = periodic == 1 and not self.with_moves and not any(each.period for each in of_rows)
        return [*of_rows, *(self._steady_state(index, alone) for index in range(len(self._submodels)))]

    def _steady_state(self, index: int, alone: bool) -> RowSteadyState:
        submodel, lines = self._submodels[index], self.lines[index]
        with located(self._tied[index].place()):
            curve, period, kinks = submodel.steady_state(self.with_moves, averaged=alone)

        def padded(t: Floats) -> Triple:
            values = np.broadcast_to(curve(t), (len(lines), len(t)))
            return values, np.zeros_like(values), np.zeros_like(values)

        return RowSteadyState(lines, period, padded, kinks, False)
