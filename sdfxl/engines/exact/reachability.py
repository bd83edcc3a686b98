"""State-space generation: the edges of chosen states, or of all by breadth-first search within limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sdfxl.engines.exact import kernel
from sdfxl.engines.exact.budget import state_limit
from sdfxl.engines.exact.encode import Encoding, encode, rate_table
from sdfxl.engines.exact.events import WORD, Ints
from sdfxl.engines.exact.kernel import DONE, EDGES, STATES, Search
from sdfxl.engines.exact.refusals import beyond, names_of, too_large
from sdfxl.engines.exact.size import surely_exceeds
from sdfxl.engines.exact.symmetry import twin_rows
from sdfxl.engines.markov.periodic import Calendar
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
    """A chain. After its `states`, one may stand for all that are down, and then one for all left out."""

    encoding: Encoding
    states: Ints
    rates: csr_array
    calendars: list[Calendar]
    start: Floats
    variant_rates: list[csr_array] = field(default_factory=list)

    def observed(self) -> NDArray[np.int32]:
        """For each state, each value that the encoding watches."""
        rules, watched = self.encoding.rules, self.encoding.watched
        seen = np.zeros((len(self.start), len(watched)), dtype=np.int32)
        values = np.zeros(2 * len(rules.lumps) + len(rules.gates), dtype=np.int64)
        kernel.observe(rules, self.states, values, watched, seen)
        return seen


def generate(
    system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int], variants: Sequence[System] = ()
) -> StateSpace:
    """The whole chain of constant-rate rows that depend on no others, watching some nodes of `logic`.

    `variants` differ from `system` in their rows' rates alone, none of which is positive where its own is 0.
    Each gets a matrix of rates over the same states; `logic` is then the system's.
    """
    twins = twin_rows(system, rows, variants, nodes if variants else ())
    if surely_exceeds(system, twins, state_limit(), None):
        raise too_large(system, rows, state_limit())
    explorer = Explorer(encode(system, twins, logic, nodes), state_limit())
    return replace(explorer.whole(), variant_rates=[explorer.rates_in(each) for each in variants])


class Explorer:
    """Numbers the states as it finds them, from those in which the chain begins."""

    def __init__(self, encoding: Encoding, limit: int) -> None:
        self._system, self._rows, self.encoding = encoding.system, encoding.rows, encoding
        self._rules = rules = encoding.rules
        self._channels = 1 + len(rules.jumps)
        self.limit = min(limit, _MOST_STATE_WORDS // rules.key_words)
        lumps, depth = len(rules.lumps), 8 * len(rules.lumps) + 1000 if rules.instantaneous else 1
        self.search = Search(
            states=np.empty((min(_FIRST_ROOM, self.limit), rules.key_words), dtype=np.int64),
            slots=np.full(2 * _FIRST_ROOM, -1, dtype=np.int32),
            **self._room_for_edges(8 * _FIRST_ROOM),
            counts=np.zeros(3, dtype=np.int64),
            stack=np.zeros((depth, encoding.words), dtype=np.int64),
            chances=np.zeros(depth),
            cursors=np.zeros(depth, dtype=np.int64),
            source=np.zeros(encoding.words, dtype=np.int64),
            running=np.zeros(lumps, dtype=np.int64),
            values=np.zeros(2 * lumps + len(rules.gates), dtype=np.int64),
        )
        _, self.first_states, self._first_chances = next(self.slices(np.array([-1])))

    @property
    def found(self) -> int:
        return int(self.search.counts[STATES])

    def whole(self) -> StateSpace:
        """A chain that may prove too large is only counted at first, and searched again if it is not."""
        _, _, masks = self._rules.fields[self._rules.fields[:, WORD] < self._rules.key_words].T
        sure = np.log2(masks + 1).sum() <= math.log2(self.limit)
        kept: list[Edges] = []
        total = done = resume = 0
        while done < self.found:
            edges = next(self.slices(np.arange(done, done + len(self.search.targets))))
            total, done = total + len(edges[1]), done + len(edges[0]) // self._channels
            if total > _MOST_EDGES:
                raise beyond(self._system, self._rows, Message("{count:,} transitions", count=_MOST_EDGES))
            if sure or total <= _EDGES_ON_TRUST:
                kept.append(edges)
                resume = done
        kept += self.slices(np.arange(resume, done))
        return self.space(np.arange(done), kept)

    def rates_in(self, variant: System) -> csr_array:
        """Over the states of the whole chain."""
        self._rules = self._rules._replace(rates=rate_table(variant, self.encoding.lumps))
        return self.space(np.arange(self.found), list(self.slices(np.arange(self.found)))).rates

    def space(self, kept: Ints, edges: list[Edges]) -> StateSpace:
        """The chain of some states, given their edges in that order. Empties `edges`, to spare memory."""
        count, channels = len(kept), self._channels
        size = count + (self._rules.top >= 0) + (count < self.found)
        renumbered = np.full(self.found + 1, size - 1, dtype=np.int32)
        renumbered[kept], renumbered[kernel.DOWN] = np.arange(count), count
        edges.append((np.zeros((size - count) * channels, np.int64), np.zeros(0, np.int32), np.zeros(0)))
        lengths, targets, weights = (np.concatenate(column) for column in zip(*edges, strict=True))
        edges.clear()
        targets, starts = renumbered[targets], np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
        whole = csr_array((weights, targets, starts), shape=(size * channels, size))
        rates, *moves = [whole[channel::channels] for channel in range(channels)] if channels > 1 else [whole]
        rates.data[rates.indices == np.repeat(np.arange(size, dtype=np.int32), np.diff(rates.indptr))] = 0
        rates.eliminate_zeros()
        ends = np.arange(count, size, dtype=np.int32)
        jumps = [move + csr_array((np.ones(len(ends)), (ends, ends)), shape=move.shape) for move in moves]
        calendars = [Calendar(*when, how) for when, how in zip(self.encoding.schedules, jumps, strict=True)]
        start = np.bincount(renumbered[self.first_states], self._first_chances, size)
        return StateSpace(self.encoding, self.search.states[kept], rates, calendars, start / start.sum())

    def slices(self, numbers: Ints) -> Iterator[Edges]:
        """The edges of these states, some at a time."""
        while len(numbers):
            check_time()
            search = self.search
            search.counts[[EDGES, DONE]] = 0
            status = kernel.expand(self._rules, search, numbers[: len(search.targets)])
            done = int(search.counts[DONE])
            if status == kernel.ENDLESS:
                self._refuse_cascade()
            elif status == kernel.STATES_FULL:
                self._make_room_for_states()
            elif status == kernel.EDGES_FULL and (not done or len(search.targets) < _SLICE_EDGES):
                self.search = search._replace(**self._room_for_edges(4 * len(search.targets)))
            if done:
                ends, numbers = search.ends[: done * self._channels], numbers[done:]
                filled = slice(ends[-1])
                yield np.diff(ends, prepend=0), search.targets[filled].copy(), search.weights[filled].copy()

    def _make_room_for_states(self) -> None:
        old = self.search.states
        if len(old) == self.limit:
            raise too_large(self._system, self._rows, self.limit)
        states = np.empty((min(4 * len(old), self.limit), old.shape[1]), dtype=np.int64)
        states[: len(old)] = old
        slots = np.full(1 << (2 * len(states) - 1).bit_length(), -1, dtype=np.int32)
        kernel.index_states(states, slots, len(old))
        self.search = self.search._replace(states=states, slots=slots)

    def _room_for_edges(self, room: int) -> dict[str, Any]:
        if room > _MOST_EDGES // 8:
            self._refuse_cascade()
        ends = np.empty(room * self._channels, dtype=np.int64)
        return {"targets": np.empty(room, dtype=np.int32), "weights": np.empty(room), "ends": ends}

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
