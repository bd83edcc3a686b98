"""PDAG preprocessing: coalescing, constant propagation and factoring, for more modules and smaller BDDs."""

from collections import Counter, defaultdict

from sdfxl.engines.boolean.pdag import FALSE, PDAG, TRUE, Vote, use_counts

_MAX_ROUNDS = 8
_MAX_CONTEXT_BITS = 2_000_000_000


def simplified(graph: PDAG) -> PDAG:
    """The same function. Rounds of linear cost go on while they shrink the graph."""
    graph = _coalesced(graph)
    size = _repeats(graph)
    for _ in range(_MAX_ROUNDS):
        if not size:
            break
        for rewrite in (_in_context, _coalesced, _factored, _coalesced, _companions_grouped):
            graph = rewrite(graph)
        size, before = _repeats(graph), size
        if size > 0.98 * before:
            break
    return graph


def _repeats(graph: PDAG) -> int:
    uses = use_counts(graph.used_gates())
    return uses.total() - len(uses)


def _coalesced(graph: PDAG) -> PDAG:
    """(a b) c = a b c, where nothing else uses (a b)."""
    gates = graph.used_gates()
    uses = use_counts(gates)
    absorbed = {
        literal
        for k, inputs in gates.values()
        if k == len(inputs)
        for literal in inputs
        if not literal & 1 and uses[literal >> 1] == 1 and graph.and_inputs(literal >> 1)
    }
    if not absorbed:
        return graph
    merged: dict[int, Vote] = {}
    for node, (k, inputs) in gates.items():
        if 2 * node in absorbed:
            continue
        flat, pending = [], list(reversed(inputs))
        while pending:
            if (literal := pending.pop()) in absorbed:
                pending += reversed(gates[literal >> 1][1])
            else:
                flat.append(literal)
        merged[node] = (k + len(flat) - len(inputs), tuple(flat))
    return graph.rewritten(merged)


def _in_context(graph: PDAG) -> PDAG:
    """a f(a) = a f(true): a gate may assume what stands beside it on every way down from the top."""
    gates = graph.used_gates()
    shared = [node for node, count in use_counts(gates).items() if count > 1]
    if len(shared) * len(gates) > _MAX_CONTEXT_BITS:
        return graph
    bit = {2 * node + sign: 2 * index + sign for index, node in enumerate(shared) for sign in (0, 1)}
    contexts: dict[int, int] = {}

    def settled(literal: int, known: int) -> int:
        if literal in bit and known >> bit[literal] & 1:
            return TRUE
        return FALSE if literal in bit and known >> bit[literal ^ 1] & 1 else literal

    for node, (k, inputs) in reversed(list(gates.items())):
        if known := contexts.pop(node, 0):
            inputs = tuple(settled(literal, known) for literal in inputs)
            gates[node] = (k, inputs)
        if k == len(inputs):
            known |= sum(1 << bit[literal] for literal in inputs if literal in bit)
        for literal in inputs:
            if (child := literal >> 1) in gates:
                contexts[child] = contexts.get(child, known) & known
    return graph.rewritten(gates)


def _factored(graph: PDAG) -> PDAG:
    """a b + a c = a (b + c), and the like for votes."""
    gates = graph.used_gates()
    uses = use_counts(gates)

    def write(new: PDAG, node: int, k: int, inputs: list[int]) -> int:
        if k < len(inputs):
            return _factored_vote(new, k, inputs)
        terms = {
            literal: new.and_inputs(literal >> 1)
            for literal, old in zip(inputs, gates[node][1], strict=True)
            if literal & 1 and uses[old >> 1] == 1
        }
        return new.all_of(_factored_terms(new, inputs, terms) if len(terms) > 1 else inputs)

    return graph.rewritten(gates, write)


def _factored_terms(graph: PDAG, inputs: list[int], terms: dict[int, tuple[int, ...]]) -> list[int]:
    holders = defaultdict(list)
    for term, factors in terms.items():
        for factor in factors:
            holders[factor].append(term)
    replaced: dict[int, int] = {}
    for candidates in sorted(holders.values(), key=len, reverse=True):
        group = [term for term in candidates if term not in replaced]
        if len(group) > 1:
            common, rests = _common_factors(graph, [terms[term] for term in group])
            replaced.update(dict.fromkeys(group, graph.all_of([*common, graph.any_of(rests)]) ^ 1))
    return [replaced.get(literal, literal) for literal in inputs]


def _factored_vote(graph: PDAG, k: int, inputs: list[int]) -> int:
    for sign, needed in ((0, k), (1, len(inputs) - k + 1)):
        terms = [graph.and_inputs(literal >> 1) if literal & 1 == sign else () for literal in inputs]
        if all(terms) and set(terms[0]).intersection(*terms):
            common, rests = _common_factors(graph, terms)
            return graph.all_of([*common, graph.at_least(needed, rests)]) ^ sign
    return graph.at_least(k, inputs)


def _common_factors(graph: PDAG, terms: list[tuple[int, ...]]) -> tuple[list[int], list[int]]:
    """The literals that are in every product, and what is left of each product."""
    counts = Counter(factor for term in terms for factor in term)
    rests = [graph.all_of(factor for factor in term if counts[factor] < len(terms)) for term in terms]
    return [factor for factor in terms[0] if counts[factor] == len(terms)], rests


def _companions_grouped(graph: PDAG) -> PDAG:
    """Inputs that are only ever met together, in the same AND gates, become one gate."""
    gates = graph.used_gates()
    places = defaultdict(list)
    for node, (k, inputs) in gates.items():
        for literal in inputs:
            places[literal].append(node if k == len(inputs) else -literal)
    company = {literal: tuple(nodes) for literal, nodes in places.items() if len(nodes) > 1}
    sizes = Counter(company.values())
    numbers = {nodes: -number for number, (nodes, size) in enumerate(sizes.items(), 1) if size > 1}
    group_of = {literal: numbers[nodes] for literal, nodes in company.items() if nodes in numbers}
    if not group_of:
        return graph

    def write(new: PDAG, node: int, k: int, inputs: list[int]) -> int:
        if k < len(inputs):
            return new.at_least(k, inputs)
        groups = defaultdict(list)
        for old, literal in zip(gates[node][1], inputs, strict=True):
            groups[group_of.get(old, old)].append(literal)
        return new.all_of([new.all_of(group) for group in groups.values()])

    return graph.rewritten(gates, write)
