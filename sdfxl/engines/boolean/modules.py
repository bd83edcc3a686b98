"""Modules: gates whose inputs, at any depth, are used nowhere else. Each is solved on its own.

They are found in linear time from the dates of one depth-first walk (Dutuit and Rauzy's method).
"""

from typing import NamedTuple

from sdfxl.engines.boolean.pdag import PDAG, TRUE, Vote, use_counts


class Circuit(NamedTuple):
    """The gates of one module. Nodes 1 to `variable_count` are its variables, by rank; gates follow."""

    variable_count: int
    gates: tuple[Vote, ...]
    outputs: tuple[int, ...]
    is_network: bool = False

    @property
    def is_one_vote(self) -> bool:
        """One gate that reads each variable once."""
        return len(self.gates) == 1 and len(self.gates[0][1]) == self.variable_count


class Module(NamedTuple):
    circuit: Circuit
    variables: list[int]
    """The literal of the graph, of a leaf or another module, that each variable stands for."""
    outputs: list[int]
    """The literal of the graph that each output stands for."""


_NEGATION = Circuit(1, ((1, (2,)),), (5,))


class _Visits:
    """When a walk enters and leaves each gate, and the span of all visits to a node or below it."""

    def __init__(self, graph: PDAG, gates: dict[int, Vote]) -> None:
        self.entered = entered = [0] * graph.node_count
        self.left = [0] * graph.node_count
        self.latest = latest = [0] * graph.node_count
        uses = use_counts(gates)
        pending = [node for node in gates if node not in uses]
        date = 0
        while pending:
            node = pending.pop()
            date += 1
            if node < 0:
                self.left[-node] = latest[-node] = date
                continue
            latest[node] = date
            if not entered[node]:
                entered[node] = date
                if node in gates:
                    pending.append(-node)
                    pending += [literal >> 1 for literal in gates[node][1]]
        self.earliest = earliest = entered.copy()
        self.modules = set()
        for node, (_, inputs) in gates.items():
            first = min(earliest[literal >> 1] for literal in inputs)
            last = max(latest[literal >> 1] for literal in inputs)
            if self.within(node, first, last):
                self.modules.add(node)
            earliest[node], latest[node] = min(first, earliest[node]), max(last, latest[node])

    def within(self, node: int, first: int, last: int) -> bool:
        return self.entered[node] < first and last < self.left[node]

    def clusters(self, node: int, inputs: tuple[int, ...]) -> list[list[int]]:
        """Groups of positions among the inputs that share nothing with the rest of the graph."""
        spans = [(self.earliest[each >> 1], self.latest[each >> 1], at) for at, each in enumerate(inputs)]
        groups: list[tuple[int, int, list[int]]] = []
        for first, last, at in sorted(spans):
            start, end, group = groups.pop() if groups and first <= groups[-1][1] else (first, last, [])
            group.append(at)
            groups.append((start, max(end, last), group))
        return sorted(sorted(group) for first, last, group in groups if self.within(node, first, last))


def with_independent_inputs_grouped(graph: PDAG) -> PDAG:
    """Make modules of those inputs of an AND that share nothing with the others. Every gate stays."""
    gates = graph.used_gates()
    if max(use_counts(gates).values(), default=1) == 1:
        return graph
    dates = _Visits(graph, gates)

    def write(new: PDAG, node: int, k: int, inputs: list[int]) -> int:
        clusters = dates.clusters(node, gates[node][1]) if k == len(inputs) > 2 else []
        if not clusters:
            return new.at_least(k, inputs)
        free = new.all_of([new.all_of(inputs[at] for at in cluster) for cluster in clusters])
        grouped = {at for cluster in clusters for at in cluster}
        return new.all_of(free if at in grouped else literal for at, literal in enumerate(inputs))

    return graph.rewritten(gates, write)


def split_in_modules(graph: PDAG, ranks: list[int], is_network: bool) -> list[Module]:
    """Inner modules first. Their variables and outputs are signed so as to be false while no leaf has failed.

    An output of the graph that is true in that state is given by one more module, which negates.
    """
    gates = graph.used_gates()
    at_rest = [0] * graph.node_count
    for node, (k, inputs) in gates.items():
        at_rest[node] = int(sum(at_rest[literal >> 1] ^ (literal & 1) for literal in inputs) >= k)
    heads = _Visits(graph, gates).modules
    owner: dict[int, int] = {}
    for node, (_, inputs) in reversed(gates.items()):
        # Gates under several outputs that overlap have no head; they form module 0.
        head = owner[node] = node if node in heads else owner.get(node, 0)
        owner.update({literal >> 1: head for literal in inputs if literal >> 1 in gates})
    members: dict[int, dict[int, Vote]] = {head: {} for head in (*sorted(heads), 0)}
    for node, gate in gates.items():
        members[owner[node]][node] = gate
    wanted = heads | {literal >> 1 for literal in graph.outputs}
    rank = [0, *ranks, *[0] * len(graph.gates)]
    for node, (_, inputs) in gates.items():
        rank[node] = min(rank[literal >> 1] for literal in inputs)
    modules = [_module(own, wanted, at_rest, rank, is_network) for own in members.values() if own]
    negated = [each for each in graph.outputs if each > TRUE and at_rest[each >> 1] != each & 1]
    return modules + [Module(_NEGATION, [literal ^ 1], [literal]) for literal in negated]


def _module(
    gates: dict[int, Vote], wanted: set[int], at_rest: list[int], rank: list[int], is_network: bool
) -> Module:
    used = dict.fromkeys([literal >> 1 for _, inputs in gates.values() for literal in inputs])
    variables = sorted([node for node in used if node not in gates], key=rank.__getitem__)
    local = {node: 2 * index + at_rest[node] for index, node in enumerate(variables, 1)}
    local.update({node: 2 * index for index, node in enumerate(gates, len(variables) + 1)})
    votes = tuple(
        (k, tuple([local[literal >> 1] ^ (literal & 1) for literal in inputs]))
        for k, inputs in gates.values()
    )
    outputs = [node for node in gates if node in wanted]
    roots = tuple(local[node] ^ at_rest[node] for node in outputs)
    literals = ([2 * node + at_rest[node] for node in nodes] for nodes in (variables, outputs))
    return Module(Circuit(len(variables), votes, roots, is_network), *literals)
