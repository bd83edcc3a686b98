"""Symmetry reduction: interchangeable units are lumped, so that a state counts them and lists none."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from sdfxl.engines.exact.groups import pools_of
from sdfxl.limits import check_time
from sdfxl.model import Component, LogicBuilder, System, remembered

_TWINS_TRIED = 12


@dataclass(frozen=True)
class Lump:
    """A whole row, several single-unit rows that nothing tells apart, or one unit of a passive row."""

    rows: tuple[int, ...]
    component: Component
    count: int
    position: int | None = None
    """Which unit of a passive row this is, when their order matters."""


class _Symmetry:
    """Tells whether exchanging two rows leaves the logic and every `Off when` as they were."""

    def __init__(self, system: System) -> None:
        builder = LogicBuilder(len(system.components))
        top = builder.copy(system.logic, system.logic.top)
        self._conditions = {
            index: builder.copy(row.off_when, row.off_when.top)
            for index, row in enumerate(system.components)
            if row.off_when is not None
        }
        self._logic = logic = builder.build(top)
        self._roots = {top, *self._conditions.values()}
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

    def condition(self, row: int) -> int | None:
        return self._forms[self._conditions[row]] if row in self._conditions else None

    def holds(self, one: int, other: int) -> bool:
        changed = {one: other, other: one}
        pending = sorted({*self._users[one], *self._users[other]})
        queued = set(pending)
        while pending:
            node = heapq.heappop(pending)
            if (form := self._known.get(self._key(node, changed), -1)) != self._forms[node]:
                changed[node] = form
                for user in set(self._users[node]) - queued:
                    queued.add(user)
                    heapq.heappush(pending, user)
        return self._roots.isdisjoint(changed)


_symmetry_of = remembered(_Symmetry)


def order_matters(index: int, row: Component) -> bool:
    """In this passive row, the future depends on which units run, and not only on how many are failed."""
    if not row.passive or row.count == row.needed:
        return False
    degrades, watches = row.degradation_rate is not None, row.off_when is not None
    if row.off_when is not None and index in row.off_when.leaves:
        return True
    return (degrades or row.switch_time is not None) if row.is_restored else degrades and watches


def twin_rows(system: System, rows: Sequence[int]) -> list[list[int]]:
    """The rows, with those that are interchangeable gathered."""
    sets: list[list[int]] = []
    alike: dict[Hashable, list[list[int]]] = defaultdict(list)
    last_queued: list[int] = []
    for index in rows:
        check_time()
        row = system.components[index]
        candidates = alike[_behaviour(row)] if row.count == 1 else []
        # Failures at one instant queue in row order, which a lump would lose across another row.
        ties = pools_of(row) and (row.probability or row.start_failure or row.test_every)
        tried = [each for each in candidates[-_TWINS_TRIED:] if not ties or each is last_queued]
        twins = next((each for each in reversed(tried) if _are_twins(system, each[0], index)), None)
        if twins is None:
            sets.append(twins := [])
            candidates.append(twins)
        twins.append(index)
        if pools_of(row):
            last_queued = twins
    return sets


def _behaviour(row: Component) -> Component:
    """The row without what cannot tell it from a twin."""
    unpriced = replace(row, cost=None, spare_cost=None, max_count=None, max_spares=None)
    return replace(unpriced, name="", label="", off_when=None, passive=False, needs_all=False)


def _are_twins(system: System, one: int, other: int) -> bool:
    symmetry = _symmetry_of(system)
    return symmetry.condition(one) == symmetry.condition(other) and symmetry.holds(one, other)


def lumps_of(system: System, twins: Sequence[Sequence[int]]) -> list[Lump]:
    lumps = []
    for rows in twins:
        row = system.components[rows[0]]
        if order_matters(rows[0], row):
            lumps += [Lump((rows[0],), row, 1, position) for position in range(row.count)]
        else:
            lumps.append(Lump(tuple(rows), row, row.count * len(rows)))
    return lumps
