"""The propositional directed acyclic graph (PDAG): logic as AND gates and votes over signed inputs.

A literal is twice a node, plus one when negated. Node 0 is the constant false, and node i + 1 is
leaf i, which is true when it has *failed*. An OR is a negated AND of negated inputs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from sdfxl.limits import check_time
from sdfxl.model import Logic

FALSE, TRUE = 0, 1

Vote = tuple[int, tuple[int, ...]]
"""How many of the literals must be true, and the literals. An AND needs them all."""


def negated(literals: Iterable[int]) -> list[int]:
    return [literal ^ 1 for literal in literals]


class PDAG:
    """Gates in an order where inputs come first. Equal gates are one node, and trivial ones none."""

    def __init__(self, leaf_count: int) -> None:
        self.leaf_count = leaf_count
        self.gates: dict[int, Vote] = {}
        self.outputs: list[int] = []
        self._literals: dict[Vote, int] = {}

    @property
    def node_count(self) -> int:
        return 1 + self.leaf_count + len(self.gates)

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literals)
        inputs.pop(TRUE, None)
        if FALSE in inputs or any(literal ^ 1 in inputs for literal in inputs):
            return FALSE
        if len(inputs) <= 1:
            return next(iter(inputs), TRUE)
        return self._intern(len(inputs), tuple(inputs))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of(negated(literals)) ^ 1

    def at_least(self, k: int, literals: Sequence[int]) -> int:
        if k == len(literals):
            return self.all_of(literals)
        k -= literals.count(TRUE)
        inputs = tuple(literal for literal in literals if literal > TRUE)
        if not 0 < k <= len(inputs):
            return TRUE if k <= 0 else FALSE
        if k == len(inputs):
            return self.all_of(inputs)
        return self.any_of(inputs) if k == 1 else self._intern(k, inputs)

    def and_inputs(self, node: int) -> tuple[int, ...]:
        """The inputs of an AND gate; none for a vote or a leaf."""
        k, inputs = self.gates.get(node, (0, ()))
        return inputs if k == len(inputs) else ()

    def used_gates(self) -> dict[int, Vote]:
        """The gates that the outputs reach, in order."""
        wanted = {literal >> 1 for literal in self.outputs}
        for node, (_, inputs) in reversed(self.gates.items()):
            if node in wanted:
                wanted.update([literal >> 1 for literal in inputs])
        return {node: gate for node, gate in self.gates.items() if node in wanted}

    def rewritten(self, gates: dict[int, Vote], write: Rewrite | None = None) -> PDAG:
        """A new graph of these gates, each made by `write(new graph, old node, k, new inputs)`."""
        check_time()
        graph = PDAG(self.leaf_count)
        new = list(range(0, 2 * self.node_count, 2))
        for node, (k, old_inputs) in gates.items():
            inputs = [new[literal >> 1] ^ (literal & 1) for literal in old_inputs]
            new[node] = write(graph, node, k, inputs) if write else graph.at_least(k, inputs)
        graph.outputs = [new[literal >> 1] ^ (literal & 1) for literal in self.outputs]
        return graph

    def _intern(self, k: int, inputs: tuple[int, ...]) -> int:
        node = self.node_count
        literal = self._literals.setdefault((k, tuple(sorted(inputs))), 2 * node)
        if literal == 2 * node:
            self.gates[node] = (k, inputs)
        return literal


Rewrite = Callable[[PDAG, int, int, list[int]], int]


def use_counts(gates: dict[int, Vote]) -> Counter[int]:
    """How many times each node is an input."""
    return Counter([literal >> 1 for _, inputs in gates.values() for literal in inputs])


def failure_pdag(logic: Logic, nodes: Sequence[int]) -> PDAG:
    """The graph whose outputs are true when those nodes of the logic have failed."""
    graph = PDAG(logic.leaf_count)
    works = list(range(3, 2 * logic.leaf_count + 3, 2))
    for gate in logic.gates:
        inputs, (least, most) = [works[source] for source in gate.inputs], gate.true_counts
        works.append(graph.all_of([graph.at_least(least, inputs), graph.at_least(most + 1, inputs) ^ 1]))
    graph.outputs = negated(works[node] for node in nodes)
    return graph
