"""Boolean logic over the rows of a component table. In the model, true always means "works"."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple, TypeVar

from sdfxl.model.memo import Memoized, remembered

Node = TypeVar("Node")


def depth_first(starts: Sequence[Node], inputs: Callable[[Node], Sequence[Node]]) -> list[Node]:
    """All that the starts reach, each node before its inputs, with no recursion."""
    seen: dict[Node, None] = {}
    pending = list(reversed(starts))
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = None
            pending += reversed(inputs(node))
    return list(seen)


class GateKind(Enum):
    AND = "AND"
    OR = "OR"
    ATLEAST = "ATLEAST"
    NOT = "NOT"
    XOR = "XOR"


class Gate(NamedTuple):
    """NOT has one input and XOR two. AND of nothing is true, and OR of nothing is false."""

    kind: GateKind
    inputs: tuple[int, ...]
    k: int = 0
    """For ATLEAST, how many inputs must be true; an input listed twice counts twice. An AND keeps it if it
    was typed as a vote, which adds flows and needs every input to call for a trip."""

    @property
    def true_counts(self) -> tuple[int, int]:
        """The gate is true while from the first to the second of these numbers of its inputs are."""
        count = len(self.inputs)
        match self.kind:
            case GateKind.AND:
                return count, count
            case GateKind.OR:
                return 1, max(count, 1)
            case GateKind.ATLEAST:
                return self.k, max(count, self.k)
        return (0, 0) if self.kind is GateKind.NOT else (1, 1)


class Substitute(NamedTuple):
    """A row that works while `needed` of its units do (0: all, in series), and the `common` rows too."""

    needed: int
    units: tuple[tuple[int, ...], ...]
    """The rows that each unit needs."""
    common: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Logic(Memoized):
    """A graph of gates. Node i < `leaf_count` is row i; node `leaf_count` + j is `gates[j]`.

    A gate's inputs all come before it, so one pass in order evaluates the graph with no recursion.
    Gates that `top` does not reach may be present, for named blocks that it does not use.
    """

    leaf_count: int
    gates: tuple[Gate, ...]
    top: int
    blocks: Mapping[str, int] = field(default_factory=dict)
    """The node of each named block or gate, in the user's order."""
    links: tuple[tuple[int, int], ...] = ()
    """When typed as a network, its directed links between nodes, with `IN` and `OUT` for the ends.

    The gates say the same; links serve for drawing and for ordering variables.
    """
    from_fault_tree: bool = False
    """It was typed with true meaning "failed"; `dual` gives back that form."""
    repeated: frozenset[int] = frozenset()
    """The nodes that some gate was given twice, as in A + A, and holds once."""

    IN = -1
    OUT = -2

    def __post_init__(self) -> None:
        for node, gate in enumerate(self.gates, self.leaf_count):
            if gate.inputs and not 0 <= min(gate.inputs) <= max(gate.inputs) < node:
                raise ValueError(f"gate {node} uses a node that does not come before it")
        if not 0 <= self.top < self.leaf_count + len(self.gates):
            raise ValueError(f"the top, {self.top}, is not a node")

    def gate(self, node: int) -> Gate:
        return self.gates[node - self.leaf_count]

    def inputs(self, node: int) -> tuple[int, ...]:
        """A row has none."""
        return self.gates[node - self.leaf_count].inputs if node >= self.leaf_count else ()

    def reached(self, roots: Iterable[int]) -> list[int]:
        """Every node that these depend on, themselves included, in rising order."""
        return sorted(depth_first(list(roots), self.inputs))

    def rows_under(self, nodes: Iterable[int]) -> list[int]:
        return [node for node in self.reached(nodes) if node < self.leaf_count]

    @cached_property
    def leaves(self) -> tuple[int, ...]:
        """The rows that the top uses."""
        return tuple(self.rows_under([self.top]))

    @cached_property
    def is_monotone(self) -> bool:
        """The top uses no NOT or XOR, so no failure can restore the system."""
        used = (self.gate(node).kind for node in self.reached([self.top]) if node >= self.leaf_count)
        return not any(kind in (GateKind.NOT, GateKind.XOR) for kind in used)

    def evaluate(self, leaves: Sequence[bool]) -> list[bool]:
        """The value of every node, given that of every row."""
        values = list(leaves)
        for gate in self.gates:
            least, most = gate.true_counts
            values.append(least <= sum(values[node] for node in gate.inputs) <= most)
        return values

    def dual(self) -> Logic:
        """The same system with true and false exchanged, in the rows, the blocks and the top."""
        builder = LogicBuilder(self.leaf_count)
        nodes = list(range(self.leaf_count))
        for gate in self.gates:
            nodes.append(builder.add_dual(gate.kind, [nodes[node] for node in gate.inputs], gate.k))
        return builder.build(nodes[self.top], {name: nodes[node] for name, node in self.blocks.items()})

    def substituted(self, plan: Mapping[int, Substitute], leaf_count: int) -> Logic:
        """The same logic over more rows, where each row in `plan` stands for several.

        Systems that share this logic share the result, and so what engines compile from it.
        """
        known, key = _variants(self), (leaf_count, *plan.items())
        return known.get(key) or known.setdefault(key, self._substituted(plan, leaf_count))

    def _substituted(self, plan: Mapping[int, Substitute], leaf_count: int) -> Logic:
        builder = LogicBuilder(leaf_count)
        nodes: dict[int, int] = {self.IN: self.IN, self.OUT: self.OUT}

        def renumbered(node: int) -> int:
            if node in plan and node not in nodes:
                needed, units, common = plan[node]
                inputs = [builder.add(GateKind.AND, unit) for unit in units]
                vote = builder.add(GateKind.ATLEAST if needed else GateKind.AND, inputs, needed)
                nodes[node] = builder.add(GateKind.AND, [vote, *common])
            return nodes.get(node, node)

        for node, (kind, inputs, k) in enumerate(self.gates, self.leaf_count):
            nodes[node] = builder.add(kind, [renumbered(each) for each in inputs], k)
        return builder.build(
            renumbered(self.top),
            {name: renumbered(node) for name, node in self.blocks.items()},
            links=[(renumbered(start), renumbered(end)) for start, end in self.links],
            from_fault_tree=self.from_fault_tree,
        )


@remembered
def _variants(logic: Logic) -> dict[tuple[object, ...], Logic]:
    return {}


class LogicBuilder:
    """Collects gates in order. Equal gates become one node, and trivial ones none."""

    def __init__(self, leaf_count: int) -> None:
        self.leaf_count = leaf_count
        self._gates: list[Gate] = []
        self._nodes: dict[Gate, int] = {}
        self._repeated: set[int] = set()

    def add(self, kind: GateKind, inputs: Iterable[int], k: int = 0) -> int:
        """Return the node of a gate over existing nodes."""
        nodes = tuple(inputs)
        if kind is GateKind.ATLEAST:
            if 1 < k < len(nodes):
                return self._intern(Gate(kind, nodes, k))
            kind = GateKind.AND if k <= 0 or k == len(nodes) else GateKind.OR
            nodes = nodes if 0 < k <= len(nodes) else ()
        if kind is GateKind.AND or kind is GateKind.OR:
            if len(set(nodes)) < len(nodes):
                self._repeated.update(node for node, count in Counter(nodes).items() if count > 1)
                nodes = tuple(dict.fromkeys(nodes))
            if len(nodes) == 1:
                return nodes[0]
            if kind is GateKind.AND and k > 0 and nodes:
                return self._intern(Gate(kind, nodes, len(nodes)))
        elif kind is GateKind.NOT and nodes[0] >= self.leaf_count:
            negated = self._gates[nodes[0] - self.leaf_count]
            if negated.kind is GateKind.NOT:
                return negated.inputs[0]
        return self._intern(Gate(kind, nodes))

    def add_dual(self, kind: GateKind, inputs: Sequence[int], k: int = 0) -> int:
        """Return the node that is false when the gate, over the negated inputs, is true."""
        match kind:
            case GateKind.AND:
                return self.add(GateKind.OR, inputs)
            case GateKind.OR:
                return self.add(GateKind.AND, inputs)
            case GateKind.ATLEAST:
                return self.add(kind, inputs, len(inputs) - k + 1)
            case GateKind.XOR:
                return self.add(GateKind.NOT, [self.add(kind, inputs)])
            case GateKind.NOT:
                return self.add(kind, inputs)

    def copy(self, logic: Logic, node: int, leaves: Mapping[int, int] | None = None) -> int:
        """Bring in a node of other logic, with its rows replaced by `leaves` if that is given."""
        return self.copy_all(logic, [node], leaves)[0]

    def copy_all(
        self, logic: Logic, nodes: Sequence[int], leaves: Mapping[int, int] | None = None
    ) -> list[int]:
        copies: dict[int, int] = {}
        for source in logic.reached(nodes):
            if source < logic.leaf_count:
                copies[source] = source if leaves is None else leaves[source]
            else:
                kind, inputs, k = logic.gate(source)
                copies[source] = self.add(kind, [copies[each] for each in inputs], k)
        return [copies[node] for node in nodes]

    def build(
        self,
        top: int,
        blocks: Mapping[str, int] | None = None,
        *,
        links: Iterable[tuple[int, int]] = (),
        from_fault_tree: bool = False,
    ) -> Logic:
        gates, repeated = tuple(self._gates), frozenset(self._repeated)
        return Logic(self.leaf_count, gates, top, blocks or {}, tuple(links), from_fault_tree, repeated)

    def _intern(self, gate: Gate) -> int:
        node = self._nodes.setdefault(gate, self.leaf_count + len(self._gates))
        if node == self.leaf_count + len(self._gates):
            self._gates.append(gate)
        return node
