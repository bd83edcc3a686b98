"""State-space generation by breadth-first search, which runs in slices and stops at the limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sdfxl.engines.exact import kernel
from sdfxl.engines.exact.budget import state_limit
from sdfxl.engines.exact.encode import Encoding, encode
from sdfxl.engines.exact.events import Ints
from sdfxl.engines.exact.kernel import EDGES, SOURCE, STATES, Search
from sdfxl.engines.exact.refusals import beyond, names_of, too_large
from sdfxl.engines.exact.size import surely_exceeds
from sdfxl.engines.exact.symmetry import lumps_of, twin_rows
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import Logic, System

_MOST_EDGES = 150_000_000
_MOST_STATE_WORDS = 50_000_000
_EDGES_ON_TRUST = 4_000_000
"""Edges kept before it is known that the chain is within the limits."""
_FIRST_ROOM, _SLICE_EDGES = 1024, 1 << 20

Edges = tuple[Ints, NDArray[np.int32], Floats]
"""How many leave each state by its rates and by each jump, their targets, and their weights."""


@dataclass(frozen=True)
class StateSpace:
    """A chain. If it can end, one last state stands for all those in which it has."""

    encoding: Encoding
    states: Ints
    rates: csr_array
    jumps: list[csr_array]
    start: Floats

    def observed(self) -> NDArray[np.bool_]:
        """For each state, the value of each node that was asked for."""
        rules, watched = self.encoding.rules, self.encoding.watched
        seen = np.zeros((len(self.start), len(watched)), dtype=np.bool_)
        values = np.zeros(2 * len(rules.lumps) + len(rules.gates), dtype=np.int64)
        kernel.observe(rules, self.states, values, watched, seen)
        return seen


def generate(
    system: System,
    rows: Sequence[int],
    logic: Logic,
    nodes: Sequence[int],
    *,
    stop_when_down: bool = False,
    most_failed: int | None = None,
) -> StateSpace:
    """The chain of constant-rate rows that depend on no others, watching some nodes of `logic`.

    With `stop_when_down`, the one node is the top, and the chain ends as soon as it is false. With
    `most_failed`, it ends as soon as more units of the first row are failed.
    """
    twins = twin_rows(system, rows)
    must_hold = logic if stop_when_down else None
    if most_failed is None and surely_exceeds(system, twins, state_limit(), must_hold):
        raise too_large(system, rows, state_limit())
    encoding = encode(system, lumps_of(system, twins), logic, nodes, stop_when_down, most_failed)
    explorer = _Explorer(system, rows, encoding)
    _, first_states, chances = explorer.step(0)
    edges = explorer.all_edges()
    count = int(explorer.search.counts[STATES])
    size = count + (encoding.rules.top >= 0)
    start = np.bincount(first_states % size, chances, size)
    rates, *jumps = _matrices(edges, count, size, len(encoding.schedules))
    return StateSpace(encoding, explorer.search.states[:count].copy(), rates, jumps, start / start.sum())


class _Explorer:
    def __init__(self, system: System, rows: Sequence[int], encoding: Encoding) -> None:
        self._system, self._rows, self._encoding = system, rows, encoding
        rules = encoding.rules
        self._limit = min(state_limit(), _MOST_STATE_WORDS // rules.key_words)
        lumps, depth = len(rules.lumps), 8 * len(rules.lumps) + 1000 if rules.instantaneous else 1
        self.search = Search(
            states=np.empty((min(_FIRST_ROOM, self._limit), rules.key_words), dtype=np.int64),
            slots=np.full(2 * _FIRST_ROOM, -1, dtype=np.int32),
            targets=np.empty(8 * _FIRST_ROOM, dtype=np.int32),
            weights=np.empty(8 * _FIRST_ROOM),
            ends=np.empty(8 * _FIRST_ROOM * (1 + rules.jumps), dtype=np.int64),
            counts=np.array([0, 0, -1], dtype=np.int64),
            stack=np.zeros((depth, encoding.words), dtype=np.int64),
            chances=np.zeros(depth),
            cursors=np.zeros(depth, dtype=np.int64),
            source=np.zeros(encoding.words, dtype=np.int64),
            running=np.zeros(lumps, dtype=np.int64),
            values=np.zeros(2 * lumps + len(rules.gates), dtype=np.int64),
        )

    def all_edges(self) -> list[Edges]:
        """A chain that may prove too large is only counted at first, and searched again if it is not."""
        counts, sure = self.search.counts, self._encoding.key_bits <= math.log2(self._limit)
        kept: list[Edges] = []
        total, resume = 0, 0
        for edges in self._slices():
            total += len(edges[1])
            if total > _MOST_EDGES:
                raise beyond(self._system, self._rows, Message("{count:,} transitions", count=_MOST_EDGES))
            if sure or total <= _EDGES_ON_TRUST:
                kept.append(edges)
                resume = int(counts[SOURCE])
        counts[SOURCE] = resume
        return [*kept, *self._slices()]

    def _slices(self) -> Iterator[Edges]:
        while self.search.counts[SOURCE] < self.search.counts[STATES]:
            yield self.step(int(self.search.counts[SOURCE]) + len(self.search.targets))

    def step(self, end: int) -> Edges:
        """The edges of at least one more state, and of none from `end` on."""
        rules, counts = self._encoding.rules, self.search.counts
        first = int(counts[SOURCE])
        while True:
            check_time()
            search, counts[EDGES] = self.search, 0
            status = kernel.expand(rules, search, end)
            done = int(counts[SOURCE]) - first
            if status == kernel.ENDLESS:
                self._refuse_cascade()
            elif status == kernel.STATES_FULL:
                self._make_room_for_states()
            elif status == kernel.EDGES_FULL and (not done or len(search.targets) < _SLICE_EDGES):
                self._make_room_for_edges()
            if done:
                ends = search.ends[: done * (1 + rules.jumps)]
                return (
                    np.diff(ends, prepend=0),
                    search.targets[: ends[-1]].copy(),
                    search.weights[: ends[-1]].copy(),
                )

    def _make_room_for_states(self) -> None:
        old = self.search.states
        if len(old) == self._limit:
            raise too_large(self._system, self._rows, self._limit)
        states = np.empty((min(4 * len(old), self._limit), old.shape[1]), dtype=np.int64)
        states[: len(old)] = old
        slots = np.full(1 << (2 * len(states) - 1).bit_length(), -1, dtype=np.int32)
        kernel.index_states(states, slots, len(old))
        self.search = self.search._replace(states=states, slots=slots)

    def _make_room_for_edges(self) -> None:
        room = 4 * len(self.search.targets)
        if room > _MOST_EDGES // 8:
            self._refuse_cascade()
        self.search = self.search._replace(
            targets=np.empty(room, dtype=np.int32),
            weights=np.empty(room),
            ends=np.empty(room * (1 + self._encoding.rules.jumps), dtype=np.int64),
        )

    def _refuse_cascade(self) -> NoReturn:
        rows = [self._system.components[row] for row in self._rows]
        waking = next((row for row in rows if row.start_failure and row.can_be_dormant), None)
        if waking is None:
            raise beyond(self._system, self._rows, Message("2 million ways to begin"))
        raise InputError(
            "among {names}, start failures set each other off at one instant without end, or in too many "
            "ways to list; give repairs a length, check Off when, or simulate with an MC_ function",
            waking.place("Start failure"),
            names=names_of(self._system, self._rows),
        )


def _matrices(edges: list[Edges], count: int, size: int, jumps: int) -> list[csr_array]:
    """The matrix of rates, then that of each jump. Empties `edges`, to spare memory."""
    channels = 1 + jumps
    edges.append((np.zeros((size - count) * channels, np.int64), np.zeros(0, np.int32), np.zeros(0)))
    lengths, targets, weights = (np.concatenate(column) for column in zip(*edges, strict=True))
    edges.clear()
    if size > count:
        targets[targets == kernel.DOWN] = count
    starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    whole = csr_array((weights, targets, starts), shape=(size * channels, size))
    rates, *moves = [whole[channel::channels] for channel in range(channels)] if jumps else [whole]
    rates.data[rates.indices == np.repeat(np.arange(size, dtype=np.int32), np.diff(rates.indptr))] = 0
    rates.eliminate_zeros()
    down = np.arange(count, size, dtype=np.int32)
    stays_down = csr_array((np.ones(len(down)), (down, down)), shape=(size, size))
    return [rates, *(move + stays_down for move in moves)]
