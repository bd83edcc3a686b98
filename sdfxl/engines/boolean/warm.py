"""Compiling every kernel of the Boolean engine, so that no cell waits for one."""

import numpy as np

from sdfxl.engines.boolean.cut_sets import cut_sets
from sdfxl.engines.boolean.importance import importance
from sdfxl.model import Component, GateKind, LogicBuilder, System

_ROWS = 24


def warm_up() -> None:
    """Solve a small logic with shared rows, enough to fill a node table and have it collected."""
    builder = LogicBuilder(_ROWS)
    pairs = [
        builder.add(GateKind.OR, [row, (row + gap) % _ROWS]) for row in range(_ROWS) for gap in (1, 5, 11)
    ]
    rows = tuple(Component(f"U{row}", probability=0.5, complement=0.5) for row in range(_ROWS))
    system = System(rows, builder.build(builder.add(GateKind.AND, pairs)))
    importance(system, np.inf)
    cut_sets(system, np.inf, 1)
