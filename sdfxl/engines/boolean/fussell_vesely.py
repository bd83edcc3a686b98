"""Exact Fussell-Vesely importance: the probability that some minimal cut set holding a row has failed.

It is the row's own probability, times one factor for each module on the way up: that the rest of
some set of that module has failed. A plain gate gives its factor at once. Other modules need one
diagram for each variable, which can be out of reach; rows below such a variable are left unknown.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.boolean.bdd import BDD, bdd_of, node_values
from sdfxl.engines.boolean.bdd_manager import MAX_NODES, BDDManager, instructions
from sdfxl.engines.boolean.modular_bdd import ModularBDD
from sdfxl.engines.boolean.pdag import FALSE, TRUE
from sdfxl.engines.boolean.zbdd import zbdd_of
from sdfxl.errors import LimitError
from sdfxl.laws import Floats
from sdfxl.limits import TimeLimitError, seconds_left
from sdfxl.model import Logic, remembered

Ints = NDArray[np.signedinteger[Any]]

MAX_STEPS = 150_000_000
_TRIAL_STEPS = 20_000_000
_SPARE_SECONDS = 10.0
_MAX_INSTRUCTIONS = 8_000_000
_SMALL_MODULE_NODES = 1_000


class CutSetUnions:
    def __init__(self, envelope: BDD, sets: ModularBDD) -> None:
        self.envelope = envelope
        """The logic "some minimal cut set has failed": the system's own, unless it has NOT or XOR."""
        self._is_in_a_set = np.bincount(sets.inner[0], minlength=len(sets.source)) > 0
        self._unknown = self._is_in_a_set & ~sets.is_vote[sets.module_of]
        self._remainders = replace(envelope.modular, roots=np.zeros(0, np.int32))
        """The envelope with more nodes; its roots are the factors of the variables `_solved`."""
        self._solved = np.zeros(0, np.int32)
        steps = MAX_STEPS
        for variables in _batches(sets, np.flatnonzero(self._unknown)):
            if steps > 0:
                steps -= self._solve(sets, variables, steps)
        self._unknown[self._solved] = False
        clear = np.zeros(1)
        doubts = envelope.modular.top_down(clear, clear, lambda own, outer: self._unknown[own, None] + outer)
        self.is_known = doubts[:, 0] == 0
        """For each row, whether `probability` holds its value."""

    def _solve(self, sets: ModularBDD, variables: Ints, steps: int) -> int:
        """Solve as many of the variables as that work allows, and return the work done."""
        manager, ends = _remainders_manager(sets, variables)
        while not manager.is_done and _is_worth_going_on(manager, steps):
            if not manager.advance(_TRIAL_STEPS // 4, MAX_NODES // 4):
                break
        solved = ends <= manager.done
        nodes, roots = self._remainders.extended(manager.copy_out())
        self._remainders = replace(
            self._remainders, nodes=nodes, roots=np.concatenate([self._remainders.roots, roots[solved]])
        )
        self._solved = np.concatenate([self._solved, variables[solved]])
        return manager.steps

    def probability(self, up: Floats, down: Floats, failed_if_failed: Floats) -> Floats:
        """`failed_if_failed` is, for each variable and case, that its module has failed if it has."""
        factors = failed_if_failed * (self._is_in_a_set & ~self._unknown)[:, None]
        for case, values in enumerate(node_values(self._remainders, up, down) if len(self._solved) else ()):
            factors[self._solved, case] = values[self._remainders.roots, 0]
        ones = np.ones(up.shape[1])
        return down * self.envelope.modular.top_down(ones, 0 * ones, lambda own, outer: factors[own] * outer)


def _is_worth_going_on(manager: BDDManager, steps: int) -> bool:
    """Stop early when the pace shows that it is hopeless, and leave a cell time for the other measures."""
    is_hopeless = manager.steps > _TRIAL_STEPS and manager.steps * manager.length > 2 * steps * manager.done
    return (
        manager.steps < steps and not is_hopeless and (not manager.steps or seconds_left() > _SPARE_SECONDS)
    )


@remembered
def unions_of(logic: Logic) -> CutSetUnions | None:
    """None if not even the envelope can be had."""
    bdd, sets = bdd_of(logic), zbdd_of(logic)
    if bdd.is_monotone:
        return CutSetUnions(bdd, sets)
    variable, low, high = sets.inner
    spared = sets.result_literals()
    spared[:2] = TRUE, FALSE
    try:
        envelope = sets.converted(_closure(variable, spared[low], spared[high]), negate=1, steps=_TRIAL_STEPS)
    except TimeLimitError:
        raise
    except LimitError:
        return None
    return CutSetUnions(BDD(envelope, is_monotone=True), sets)


def _closure(variable: Ints, low: Ints, high: Ints) -> Ints:
    """From the same of `low` and `high`, the logic "none of this node's sets has failed"."""
    return instructions(low, high, variable, low)


def _nodes_above(sets: ModularBDD, variables: Ints) -> tuple[Ints, Ints]:
    """Where the nodes above each variable start in its module, and how many they are."""
    module, count = sets.module_of, len(sets.source)
    inner = sets.inner[0]
    keys = module[inner].astype(np.int64) * count - inner
    start = sets.first_node + np.searchsorted(
        keys, module[variables].astype(np.int64) * count - variables, "right"
    )
    return start, sets.first_nodes[module[variables] + 1] - start


def _batches(sets: ModularBDD, variables: Ints) -> Iterator[Ints]:
    """The variables of all small modules, then those of each larger one, while there is room."""
    modules = sets.module_of[variables]
    sizes = np.diff(sets.first_nodes)[modules]
    order = np.argsort(sizes, kind="stable")
    order = order[np.cumsum(_nodes_above(sets, variables[order])[1]) < _MAX_INSTRUCTIONS]
    order = order[sizes[order] < _MAX_INSTRUCTIONS]
    batch = np.where(sizes[order] < _SMALL_MODULE_NODES, -1, modules[order])
    if len(order):
        yield from np.split(variables[order], np.flatnonzero(np.diff(batch)) + 1)


def _remainders_manager(sets: ModularBDD, variables: Ints) -> tuple[BDDManager, Ints]:
    """For each variable, the logic "the rest of a set that holds it has failed", and where its work ends."""
    level, low, high = sets.nodes.T
    first_result = len(sets.source) + 1
    own = sets.first_node + np.flatnonzero(np.isin(sets.module_of[sets.inner[0]], sets.module_of[variables]))
    spared = np.zeros(len(sets.nodes), np.int32)
    spared[:2], spared[own] = (TRUE, FALSE), 2 * (first_result + np.arange(len(own)))
    start, count = _nodes_above(sets, variables)
    shift = np.cumsum(count) - count - start

    def rest_spared(node: Ints, at: Ints) -> Ints:
        above = 2 * (first_result + len(own) + shift[at] + node)
        at_or_below = np.where(level[node] == variables[at], spared[high[node]], TRUE)
        return np.where(level[node] < variables[at], above, at_or_below)

    at = np.repeat(np.arange(len(variables)), count)
    node = np.arange(len(at)) - shift[at]
    program = np.concatenate(
        [
            _closure(level[own], spared[low[own]], spared[high[own]]),
            _closure(level[node], rest_spared(low[node], at), rest_spared(high[node], at)),
        ]
    )
    outputs = rest_spared(start + count - 1, np.arange(len(variables))) ^ 1
    return BDDManager(len(sets.source), program, outputs), len(own) + np.cumsum(count)
