"""A modular BDD: the diagrams of all the modules of some logic, in one table that never changes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.boolean.bdd_apply import AND, Ints
from sdfxl.engines.boolean.bdd_build import build_bdd
from sdfxl.engines.boolean.bdd_manager import MAX_NODES, BDDManager, PlainBDD, terminals, too_large
from sdfxl.engines.boolean.modules import split_in_modules, with_independent_inputs_grouped
from sdfxl.engines.boolean.pdag import FALSE, PDAG, TRUE
from sdfxl.engines.boolean.variable_ordering import row_ranks
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import Logic

FIRST_ROW = 2
"""Nodes 0 and 1 are the terminals, and node `FIRST_ROW` + i stands for row i."""


@dataclass(frozen=True)
class ModularBDD:
    """A node is true when what it stands for has failed, and comes after all that it depends on."""

    row_count: int
    nodes: Ints
    """Rows (variable, low, high). A module's nodes are together, and so are its variables, from the top."""
    source: Ints
    """For each variable, the node that gives its value: a row, or the root of an earlier module."""
    first_variables: Ints
    """Where each module's variables start, and lastly their number."""
    is_vote: NDArray[np.bool_]
    """For each module, whether it is one gate over independent inputs."""
    roots: Ints

    @property
    def first_node(self) -> int:
        return FIRST_ROW + self.row_count

    @property
    def inner(self) -> Ints:
        """The variable, low and high of the nodes after the terminals and rows, as three lines."""
        return self.nodes[self.first_node :].T

    @cached_property
    def module_of(self) -> Ints:
        """The module of each variable."""
        return np.repeat(np.arange(len(self.is_vote), dtype=np.int32), np.diff(self.first_variables))

    @cached_property
    def first_nodes(self) -> Ints:
        """Where each module's nodes start, and lastly their number."""
        starts = np.searchsorted(self.module_of[self.inner[0]], np.arange(len(self.first_variables)))
        return (starts + self.first_node).astype(np.int32)

    def top_down(self, at_root: Floats, unused: Floats, through: Callable[[slice, Floats], Floats]) -> Floats:
        """A value for each row. `through(variables, value of their module)` gives one for each variable."""
        rows = np.tile(unused, (self.first_node,) + (1,) * unused.ndim)
        modules = {int(self.roots[0]): at_root}
        if self.roots[0] < self.first_node:
            rows[self.roots[0]] = at_root
        variables, nodes = self.first_variables.tolist(), self.first_nodes.tolist()
        for module in reversed(range(len(self.is_vote))):
            if nodes[module] < nodes[module + 1] and nodes[module + 1] - 1 in modules:
                own = slice(variables[module], variables[module + 1])
                source, values = self.source[own], through(own, modules.pop(nodes[module + 1] - 1))
                is_row = source < self.first_node
                rows[source[is_row]] = values[is_row]
                modules.update(zip(source[~is_row].tolist(), values[~is_row], strict=True))
        return rows[FIRST_ROW:]

    def result_literals(self) -> Ints:
        """The result of each node, in a manager that starts with one instruction for each inner node."""
        result = 2 * (np.arange(len(self.nodes), dtype=np.int32) + (len(self.source) + 1 - self.first_node))
        result[:2] = 0, 1
        return result

    def converted(
        self, program: Ints, *, negate: int = 0, operation: int = AND, steps: float = np.inf
    ) -> ModularBDD:
        """The diagram in which one instruction has replaced each inner node. Nodes go by falling variable."""
        heads = np.concatenate([self.source, self.roots])
        is_inner = heads >= self.first_node
        outputs = self.result_literals()[heads[is_inner]] ^ negate
        table, roots = BDDManager(len(self.source), program, outputs, operation).finish(steps)
        order = 2 + np.lexsort((-table[2:, 0], self.module_of[table[2:, 0]]))
        moved = np.arange(len(table), dtype=np.int32)
        moved[order] = np.arange(self.first_node, self.first_node + len(order))
        nodes = np.concatenate([terminals(self.first_node), table[order]])
        nodes[:, 1:] = moved[nodes[:, 1:]]
        heads[is_inner] = moved[roots]
        return replace(self, nodes=nodes, source=heads[: len(self.source)], roots=heads[len(self.source) :])

    def extended(self, added: PlainBDD) -> tuple[Ints, Ints]:
        """The nodes followed by others over the same variables, and where the roots of those now are."""
        if len(self.nodes) + len(added.nodes) > MAX_NODES:
            raise too_large()
        nodes, roots = np.concatenate([self.nodes, added.nodes[2:]]), added.roots.copy()
        for edges in (nodes[len(self.nodes) :, 1:], roots):
            np.add(edges, len(self.nodes) - 2, out=edges, where=edges >= 2)
        return nodes, roots


def modular_bdd_of(graph: PDAG, logic: Logic) -> ModularBDD:
    """Its roots are the outputs of a graph of that logic. Modules of the same shape are solved once."""
    graph = with_independent_inputs_grouped(graph)
    modules, solve = split_in_modules(graph, row_ranks(logic), bool(logic.links)), cache(build_bdd)
    node_of = {FALSE: 0, TRUE: 1} | {2 * (row + 1): FIRST_ROW + row for row in range(graph.leaf_count)}
    size = first = FIRST_ROW + graph.leaf_count
    source, tables = [], []
    for circuit, variables, outputs in modules:
        check_time()
        order, plain = solve(circuit)
        source += [node_of[variables[node - 1]] for node in order]
        for output, root in zip(outputs, plain.roots.tolist(), strict=True):
            node_of[output] = root if root < 2 else root - 2 + size
        tables.append(plain.nodes[2:])
        size += len(tables[-1])
        if size > MAX_NODES:
            raise too_large()
    first_variables = np.cumsum([0, *(each.circuit.variable_count for each in modules)], dtype=np.int32)
    nodes, sizes = np.concatenate([terminals(first), *tables]), np.array([*map(len, tables)], np.int32)
    nodes[first:, 0] += np.repeat(first_variables[:-1], sizes)
    shift = np.repeat(np.cumsum(sizes, dtype=np.int32) - sizes + (first - 2), sizes)
    for side in (nodes[first:, 1], nodes[first:, 2]):
        np.add(side, shift, out=side, where=side >= 2)
    is_vote = np.array([each.circuit.is_one_vote for each in modules], np.bool_)
    roots = np.array([node_of[literal] for literal in graph.outputs], np.int32)
    return ModularBDD(graph.leaf_count, nodes, np.array(source, np.int32), first_variables, is_vote, roots)
