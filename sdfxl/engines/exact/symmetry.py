"""Symmetry reduction: interchangeable units are counted, and interchangeable blocks of rows are sorted."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, pairwise

from sdfxl.engines.exact.groups import pools_of
from sdfxl.limits import check_time
from sdfxl.model import Component, LogicBuilder, System, remembered

_TWINS_TRIED = 12

Twins = Sequence[Sequence[int]]
"""Rows, with those gathered that are interchangeable."""
Swap = list[tuple[int, int]]
"""The lumps of one block, each with its image in another."""


@dataclass(frozen=True)
class Lump:
    """A whole row, several single-unit rows that nothing tells apart, or one unit of a passive row."""

    rows: tuple[int, ...]
    component: Component
    count: int
    position: int | None = None
    """Which unit of a passive row this is, when their order matters."""


class _Symmetry:
    """Tells whether exchanging rows leaves the top, these nodes and every `Off when` as they were."""

    def __init__(self, system: System, nodes: Sequence[int] = ()) -> None:
        builder = LogicBuilder(len(system.components))
        top, *others = builder.copy_all(system.logic, [system.logic.top, *nodes])
        self._conditions = {
            index: builder.copy(row.off_when, row.off_when.top)
            for index, row in enumerate(system.components)
            if row.off_when is not None
        }
        self._logic = logic = builder.build(top)
        self._roots = {top, *others}
        self._watchers = defaultdict(list)
        for row, node in self._conditions.items():
            self._watchers[node].append(row)
        self._known: dict[Hashable, int] = {}
        self._forms = list(range(logic.leaf_count))
        self._users = defaultdict(list)
        for node, gate in enumerate(logic.gates, logic.leaf_count):
            self._forms.append(self._known.setdefault(self._key(node, {}), node))
            for each in gate.inputs:
                self._users[each].append(node)

    def _key(self, node: int, changed: dict[int, int]) -> Hashable:
        """Gates that differ only in the order of their inputs have one key, and so one form."""
        kind, inputs, k = self._logic.gate(node)
        return kind, k, tuple(sorted(changed.get(each, self._forms[each]) for each in inputs))

    def holds(self, pairs: Mapping[int, int]) -> bool:
        """Each row of a pair takes the place of the other, and so must its condition."""
        images = {**pairs, **{other: one for one, other in pairs.items()}}
        changed = dict(images)
        pending = sorted({user for row in images for user in self._users[row]})
        queued = set(pending)
        while pending:
            node = heapq.heappop(pending)
            if (form := self._known.get(self._key(node, changed), -1)) != self._forms[node]:
                changed[node] = form
                for user in set(self._users[node]) - queued:
                    queued.add(user)
                    heapq.heappush(pending, user)
        touched = {*images, *(row for node in changed for row in self._watchers.get(node, ()))}
        return self._roots.isdisjoint(changed) and all(
            self._condition(row, changed) == self._condition(images.get(row, row), {}) for row in touched
        )

    def _condition(self, row: int, changed: Mapping[int, int]) -> int | None:
        node = self._conditions.get(row)
        return None if node is None else changed.get(node, self._forms[node])


_symmetry_of = remembered(_Symmetry)


def order_matters(index: int, row: Component) -> bool:
    """In this passive row, the future depends on which units run, and not only on how many are failed."""
    if not row.passive or row.count == row.needed:
        return False
    degrades, watches = row.degradation_rate is not None, row.off_when is not None
    if row.off_when is not None and index in row.off_when.leaves:
        return True
    return (degrades or row.switch_time is not None) if row.is_restored else degrades and watches


def twin_rows(
    system: System, rows: Sequence[int], variants: Sequence[System] = (), nodes: Sequence[int] = ()
) -> list[list[int]]:
    """The rows, with those gathered that are interchangeable: in each variant too, and for each node."""
    symmetry = cache(lambda: _Symmetry(system, nodes) if nodes else _symmetry_of(system))
    sets: list[list[int]] = []
    alike: dict[Hashable, list[list[int]]] = defaultdict(list)
    last_queued: list[int] = []
    for index in rows:
        check_time()
        row = system.components[index]
        behaviours = (_behaviour(each.components[index]) for each in (system, *variants))
        candidates = alike[tuple(behaviours)] if row.count == 1 else []
        ties = _queues_in_row_order(row)
        tried = [each for each in candidates[-_TWINS_TRIED:] if not ties or each is last_queued]
        twins = next((each for each in reversed(tried) if symmetry().holds({each[0]: index})), None)
        if twins is None:
            sets.append(twins := [])
            candidates.append(twins)
        twins.append(index)
        if pools_of(row):
            last_queued = twins
    return sets


def _queues_in_row_order(row: Component) -> bool:
    """Failures at one instant do, and that order would be lost in an exchange across another row."""
    return bool(pools_of(row) and (row.probability or row.start_failure or row.test_every))


def _behaviour(row: Component) -> Component:
    """The row without what cannot tell it from a twin."""
    unpriced = replace(row, cost=None, spare_cost=None, max_count=None, max_spares=None)
    return replace(unpriced, name="", label="", part=None, off_when=None, passive=False, needs_all=False)


def lumps_of(system: System, twins: Twins) -> list[Lump]:
    lumps = []
    for rows in twins:
        row = system.components[rows[0]]
        if order_matters(rows[0], row):
            lumps += [Lump((rows[0],), row, 1, position) for position in range(row.count)]
        else:
            lumps.append(Lump(tuple(rows), row, row.count * len(rows)))
    return lumps


def lumps_by_row(lumps: Sequence[Lump]) -> dict[int, list[int]]:
    indices = defaultdict(list)
    for index, lump in enumerate(lumps):
        for row in lump.rows:
            indices[row].append(index)
    return indices


def swaps_of(system: System, lumps: Sequence[Lump]) -> list[Swap]:
    """Between neighbours in each set of interchangeable blocks, such as pump trains. No two sets overlap."""
    lumps_in = lumps_by_row(lumps)
    free = {row for row in lumps_in if not _queues_in_row_order(system.components[row])}
    swaps: list[Swap] = []
    for first, *others in _lookalikes(system, free) if len(lumps) > 3 else ():
        blocks: list[list[int]] = []
        moved: list[int] = []
        for other in others:
            check_time()
            pairs = {one: image for one, image in zip(first, other, strict=True) if one != image}
            if not pairs or list(pairs) != (moved or list(pairs)) or not free >= {*pairs, *pairs.values()}:
                continue
            images = {
                a: b
                for one, image in pairs.items()
                for a, b in zip(lumps_in[one], lumps_in[image], strict=False)
            }
            tried = [*(blocks or [list(images)]), list(images.values())]
            rows = [row for block in tried for lump in block for row in lumps[lump].rows]
            are_apart = len({*chain(*tried)}) == len(tried) * len(images)
            same_sizes = all(lumps[a].count == lumps[b].count for a, b in images.items())
            is_bijection = len({*pairs, *pairs.values()}) == 2 * len(pairs) == 2 * len({*rows}) / len(tried)
            if are_apart and same_sizes and is_bijection and _symmetry_of(system).holds(pairs):
                blocks, moved = tried, list(pairs)
        free -= {row for block in blocks for lump in block for row in lumps[lump].rows}
        swaps += [list(zip(one, other, strict=True)) for one, other in pairwise(blocks)]
    return swaps


def _lookalikes(system: System, rows: set[int]) -> list[list[tuple[int, ...]]]:
    """Sets of gates of one shape over these rows, widest first; each gate as its rows in matching order."""
    logic, shapes = system.logic, dict[Hashable, int]()
    shape_of: dict[int, int] = {}
    under: dict[int, tuple[int, ...]] = {}
    alike = defaultdict(list)
    for node in logic.reached([logic.top]):
        key: Hashable = node  # a row outside the group can only stand for itself
        if node < logic.leaf_count:
            under[node] = (node,) if node in rows else ()
            if node in rows:
                key = _behaviour(system.components[node]), system.components[node].off_when is None
        else:
            kind, inputs, k = logic.gate(node)
            ordered = sorted(inputs, key=shape_of.__getitem__)
            under[node] = tuple(dict.fromkeys(row for each in ordered for row in under[each]))
            key = kind, k, len(under[node]), *map(shape_of.__getitem__, ordered)
        shape_of[node] = shapes.setdefault(key, len(shapes))
        if len(under[node]) > 1:
            alike[shape_of[node]].append(under[node])
    repeated = [gates for gates in alike.values() if len(gates) > 1]
    return sorted(repeated, key=lambda gates: -len(gates[0]) * len(gates))
