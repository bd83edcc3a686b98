"""Calls to sdfxl's own functions, whose refusals name the sheet and cell at fault."""

import math
from collections.abc import Sequence

from sdfxl.errors import Origin, placed
from sdfxl.functions import REGISTRY
from sdfxl.hosts.dispatch import evaluate
from sdfxl.hosts.headless.areas import Area, Value
from sdfxl.hosts.headless.grid import Grid
from sdfxl.messages import Message
from sdfxl.tables.cells import Range


class AddIn:
    def __init__(self, grid: Grid, language: str) -> None:
        self._grid, self._language = grid, language
        self._answers: dict[tuple[str, str], tuple[Value, Message | None]] = {}
        self.refusals: list[Message] = []  # of the formula being evaluated

    def call(self, name: str, arguments: Sequence[Value], caller: Area) -> Value:
        """Each argument is a value, rows or an Area. Cells that make the same call share its answer."""
        key = (name, repr(arguments))
        if key not in self._answers or REGISTRY[name].volatile:
            cell = self._grid.package.reference_to(caller)
            cells = [*map(self._cells, arguments)]
            self._answers[key] = evaluate(name, cells, math.inf, cell, self._language)
        result, refusal = self._answers[key]
        if refusal:
            self.refusals.append(placed(name, refusal))
        return result

    def _cells(self, argument: Value) -> Value:
        if not isinstance(argument, Area):
            return argument
        grid = self._grid
        if argument.is_cell:
            return grid.read(argument)
        grid.require(argument)
        # Whole columns are cut to what the sheet holds; a range of times must keep its shape.
        area = grid.used_part(argument) if argument.height * argument.width > 10_000 else argument
        origin = Origin(Message("sheet {sheet}", sheet=grid.package.sheets[area.sheet].name), area.corner)
        return Range(map(list, grid.rows(area)), origin)
