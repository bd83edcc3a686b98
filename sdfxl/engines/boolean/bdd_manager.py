"""The BDD manager: unique table, computed table and garbage collection, within the memory budget.

A manager runs one straight-line program for one caller. Only its finished PlainBDD is ever shared.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.engines.boolean import bdd_apply as kernels
from sdfxl.engines.boolean.bdd_apply import AND, AT, DEPTH, LOW, NEXT_LEFT, STEPS, USED, VARIABLE, Ints
from sdfxl.errors import LimitError
from sdfxl.limits import MAX_DIAGRAM_BYTES, check_time

MAX_NODES = MAX_DIAGRAM_BYTES // 59
"""A node takes 25 bytes in the tables; the rest is for growing, copying out and evaluating."""
NO_VARIABLE = np.iinfo(np.int32).max
"""The variable of a terminal, which lies below all others."""
_MAX_CACHE = 1 << 23
_SLICE_STEPS = 2_000_000


def too_large() -> LimitError:
    return LimitError(
        "the decision diagram of this logic would pass the budget of {limit:g} GB; solve its large blocks "
        "apart, use fewer units in several places, or simulate with the MC_ functions",
        limit=MAX_DIAGRAM_BYTES / 1e9,
    )


class PlainBDD(NamedTuple):
    """A diagram with no complement edges: rows (variable, low, high), the first two being the terminals."""

    nodes: Ints
    roots: Ints


def terminals(count: int = 2) -> Ints:
    return np.tile(np.array([NO_VARIABLE, 0, 0], np.int32), (count, 1))


def instructions(f: ArrayLike, g: ArrayLike, variable: ArrayLike = -1, low: ArrayLike = 0) -> Ints:
    """Rows of a program; see `run_program`."""
    return np.stack(np.broadcast_arrays(f, g, variable, low), axis=-1, dtype=np.int32).reshape(-1, 4)


class BDDManager:
    """Result 0 is false, result i + 1 is variable i, and each instruction gives one more."""

    def __init__(self, variable_count: int, program: Ints, outputs: ArrayLike, operation: int = AND) -> None:
        if 2 * len(program) > MAX_NODES:
            raise too_large()
        self.length = len(program)
        self._program, self._operation = program, operation
        self._outputs = np.asarray(outputs, np.int32)
        self._results = np.zeros(1 + variable_count + len(program), np.int32)
        self._results[: variable_count + 1] = 2 * np.arange(variable_count + 1)
        self._last_use = np.full(len(self._results), -1, np.int32)
        for column in (0, 1, 3):
            np.maximum.at(self._last_use, program[:, column] >> 1, np.arange(len(program), dtype=np.int32))
        self._last_use[self._outputs >> 1] = len(program)
        self._stack = np.zeros((variable_count + 3, VARIABLE + 1), np.int32)
        self._state = np.array([0, -1, variable_count + 1, 0], np.int64)
        self._nodes = np.zeros((variable_count + 1, 4), np.int32)
        self._nodes[:, 0], self._nodes[1:, 2] = np.arange(-1, variable_count), 1
        self._nodes[0, 0] = NO_VARIABLE
        self._resize(1 << max(10, (4 * len(self._stack) + len(program)).bit_length()))

    @property
    def steps(self) -> int:
        return int(self._state[STEPS])

    @property
    def done(self) -> int:
        """How many instructions have been run."""
        return int(self._state[AT])

    @property
    def is_done(self) -> bool:
        return self.done == self.length

    @property
    def capacity(self) -> int:
        return len(self._nodes)

    def advance(self, steps: float, max_nodes: int = MAX_NODES) -> bool:
        """Do that much more work, or less if it would take more nodes; False in that case."""
        last_step = self.steps + steps
        while not self.is_done and self.steps < last_step:
            check_time()
            if self._state[USED] >= self.capacity - len(self._stack) and not self._make_room(max_nodes):
                return False
            if len(self._cache) < min(self.steps // 32, _MAX_CACHE):
                self._empty_cache()
            tables = (self._results, self._nodes, self._buckets, self._cache, self._stack, self._state)
            until = int(min(last_step, self.steps + min(_SLICE_STEPS, 32 * len(self._cache))))
            kernels.run_program(self._program, *tables, until, self._operation)
        return True

    def finish(self, steps: float = np.inf) -> PlainBDD:
        """Run to the end, which must come within that much work, and copy out."""
        self.advance(steps)
        if not self.is_done:
            raise too_large()
        return self.copy_out()

    def copy_out(self) -> PlainBDD:
        """The diagram of the outputs; those not reached yet are constants. The manager is then spent."""
        del self._buckets, self._cache
        roots = self._results[self._outputs >> 1] ^ (self._outputs & 1)
        marks = self._marked(roots)
        marks[:2] = 1
        if np.count_nonzero(marks) > MAX_NODES:
            raise too_large()
        edges = np.flatnonzero(marks).astype(np.int32)
        index = np.cumsum(marks, dtype=np.int32)
        index -= 1
        nodes = self._nodes[edges >> 1, :3]
        del self._nodes
        for side in (1, 2):
            nodes[:, side] = index[nodes[:, side] ^ (edges & 1)]
        return PlainBDD(nodes, index[roots])

    def release(self) -> None:
        """Give up, and free the memory now."""
        del self._nodes, self._buckets, self._cache

    def _marked(self, roots: Ints) -> np.ndarray:
        marks = np.zeros(2 * self._state[USED], np.uint8)
        marks[roots] = 1
        kernels.mark_below(self._nodes, marks)
        return marks

    def _make_room(self, max_nodes: int) -> bool:
        """Drop the nodes that nothing needs any more, then grow if over a quarter of the table is in use."""
        live = np.flatnonzero(self._last_use >= self.done)
        frames = self._stack[: self._state[DEPTH] + 1, :VARIABLE]
        frames[-1:, NEXT_LEFT : LOW + 1] = 0  # the top frame holds only its two operands
        known = frames >= 0
        marks = self._marked(np.concatenate([self._results[live], frames[known]]))
        moved = self._buckets
        moved[0] = 0
        used = self._state[USED] = kernels.compact(self._nodes, marks, moved)
        for edges, where in ((self._results, live), (frames, known)):
            edges[where] = 2 * moved[edges[where] >> 1] + (edges[where] & 1)
        capacity = self.capacity
        # Each collection empties the cache, so a table that has been filled many times grows too.
        if 4 * used > capacity or (self.steps > 16 * capacity and capacity < _MAX_CACHE):
            capacity *= 4 if capacity < 1 << 18 else 2
        while capacity > max(max_nodes, self.capacity):
            capacity //= 2
        self._resize(capacity)
        return 4 * (used + len(self._stack)) < 3 * capacity

    def _resize(self, capacity: int) -> None:
        used = int(self._state[USED])
        self._buckets = np.zeros(capacity, np.int32)
        if capacity != self.capacity:
            self._nodes, old = np.empty((capacity, 4), np.int32), self._nodes
            self._nodes[:used] = old[:used]
        kernels.fill_buckets(self._nodes, used, self._buckets)
        self._empty_cache()

    def _empty_cache(self) -> None:
        """It grows with the work too: one that is too small has the same work done over and over."""
        size = max(self.capacity // 2, 1 << (self.steps // 16).bit_length())
        self._cache = np.zeros((min(size, _MAX_CACHE), 4), np.int32)
