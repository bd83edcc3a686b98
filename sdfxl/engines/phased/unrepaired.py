"""Independent units that stay failed, with any life: Esary and Ziehms's transformation, solved by one BDD.

A row becomes a series of independent variables, one for each stretch of time up to a phase that needs it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdfxl.engines.boolean.bdd_build import manager_of
from sdfxl.engines.boolean.bdd_probability import evaluate
from sdfxl.engines.boolean.modules import Circuit
from sdfxl.engines.boolean.pdag import PDAG, TRUE
from sdfxl.engines.boolean.rows import SurvivalCurves
from sdfxl.engines.boolean.variable_ordering import candidate_orders
from sdfxl.engines.component.calendar import dates
from sdfxl.engines.component.k_out_of_n import at_least
from sdfxl.engines.exact.refusals import OutOfReachError
from sdfxl.laws import Floats
from sdfxl.model import Component, Logic
from sdfxl.model.mission import Mission

_FEW_ROWS = 5
_MOST_STEPS = 100_000_000
_CANCELS = 1e-6
"""A difference below this share of its terms has lost too many digits, and is computed directly."""


def drops(up: Floats, down: Floats) -> Floats:
    """From each value of a survival curve to the next, starting at 1. The smaller side gives the digits."""
    return np.maximum(np.where(down < up, np.diff(down, prepend=0.0), -np.diff(up, prepend=1.0)), 0.0)


def unrepaired_outcomes(mission: Mission) -> Floats:
    logic, curves = mission.system.logic, _curves(mission)
    needed_in = defaultdict(list)
    for phase, node in enumerate(mission.nodes):
        for row in logic.rows_under([node]):
            needed_in[row].append(phase)
    variables, pairs = [], [np.empty((0, 2))]
    for row in _row_order(logic):
        phases = needed_in[row]
        up, down = curves[:, row, phases]
        before = np.append(1.0, up[:-1])[:, None]
        variables += [(row, phase) for phase in phases]
        pairs.append(np.stack([up, drops(up, down)], axis=1) / np.where(before > 0, before, 1.0))
    chances = np.concatenate(pairs)
    chances[chances[:, 0] == 0, 1] = 1.0
    down, up, roots = _probabilities(mission, variables, chances)
    fails = drops(up, down)
    doubtful = np.flatnonzero((fails < _CANCELS * np.minimum(up, down)) & (np.diff(roots, prepend=-1) != 0))
    if len(doubtful):
        fails[doubtful] = _probabilities(mission, variables, chances, doubtful.tolist())[1]
    return np.array([fails, up])


def _row_order(logic: Logic) -> list[int]:
    """Of the usual orders, that which keeps the rows of each gate closest: a row has many states here."""
    if len(logic.leaves) <= _FEW_ROWS:
        return list(logic.leaves)
    nodes = logic.reached([logic.top])
    literals = {node: 2 * index for index, node in enumerate(nodes, 1)}
    gates = [logic.gate(node) for node in nodes[len(logic.leaves) :]]
    votes = tuple((gate.true_counts[0], tuple(literals[each] for each in gate.inputs)) for gate in gates)

    def total_span(rows: list[int]) -> int:
        spans = {row: (rank, rank) for rank, row in enumerate(rows)}
        for node, gate in zip(nodes[len(rows) :], gates, strict=True):
            ranks = [rank for each in gate.inputs for rank in spans[each]] or [0]
            spans[node] = min(ranks), max(ranks)
        return sum(last - first for first, last in spans.values())

    orders = candidate_orders(Circuit(len(logic.leaves), votes, (literals[logic.top],)))
    return min(([nodes[each - 1] for each in order] for order in orders), key=total_span)


def _probabilities(
    mission: Mission, variables: Sequence[tuple[int, int]], chances: Floats, failing_in: Sequence[int] = ()
) -> tuple[Floats, Floats, np.ndarray]:
    """That each output is false, that it is true, and its node: outliving each phase, or failing in some."""
    logic, graph = mission.system.logic, PDAG(len(variables))
    literals = {variable: 2 * index for index, variable in enumerate(variables, 1)}
    values, outlives, fails = dict[int, int](), [TRUE], {}
    for phase, top in enumerate(mission.nodes[: max(failing_in, default=len(mission.phases)) + 1]):
        for node in logic.reached([top]):
            if node < logic.leaf_count:
                values[node] = graph.all_of([values.get(node, TRUE), literals[node, phase]])
            else:
                gate = logic.gate(node)
                values[node] = graph.at_least(gate.true_counts[0], [values[each] for each in gate.inputs])
        if phase in failing_in:
            fails[phase] = graph.all_of([outlives[-1], values[top] ^ 1])
        outlives.append(graph.all_of([outlives[-1], values[top]]))
    outputs = tuple(fails.values() if failing_in else outlives[1:])
    circuit = Circuit(len(variables), tuple(graph.gates.values()), outputs)
    manager = manager_of(circuit, range(1, len(variables) + 1))
    if not (manager.advance(_MOST_STEPS) and manager.is_done):
        raise OutOfReachError("the decision diagram of these phases is too large", "phases")
    nodes, roots = manager.finish()
    results = np.concatenate([np.eye(2)[::-1], np.empty((len(nodes) - 2, 2)), chances])
    evaluate(nodes, np.arange(len(nodes), len(results), dtype=np.int32), 2, results)
    return results[roots, 1], results[roots, 0], roots


def _curves(mission: Mission) -> Floats:
    """Up and down, for each row, at the end of each phase. Under stress a life only runs faster."""
    rows, durations = mission.system.components, np.array([phase.duration for phase in mission.phases])
    curves, alike = np.empty((2, len(rows), len(durations))), defaultdict(list)
    for index, stresses in enumerate(zip(*(phase.stresses for phase in mission.phases), strict=True)):
        if rows[index].replace_every:
            curves[:, index] = _replaced(rows[index], np.array(mission.ends), np.cumsum(durations * stresses))
        else:
            alike[stresses].append(index)
    for stresses, indices in alike.items():
        ages = np.minimum(np.cumsum(durations * stresses), 1e300)
        curves[:, indices] = SurvivalCurves([rows[index] for index in indices]).at(ages)
    return curves


def _replaced(row: Component, ends: Floats, ages: Floats) -> tuple[Floats, Floats]:
    """Replacements keep to the clock, so each stretch between two has its own length in stressed time."""
    assert row.replace_every is not None
    renewals = dates(0.0, row.replace_every, float(ends[-1]))
    renewed_at = np.interp(renewals, np.append(0.0, ends), np.append(0.0, ages))
    last = np.searchsorted(renewals, ends, side="right") - 1
    unit = replace(row, count=1, needed=1, replace_every=None, probability=0.0, complement=1.0)
    stretches = np.maximum(np.append(np.diff(renewed_at), ages - renewed_at[last]), 0.0)
    (logs,), _ = SurvivalCurves([unit]).log_up_and_hazard(stretches)
    log_up = np.append(0.0, np.cumsum(logs[: -len(ends)]))[last] + logs[-len(ends) :]
    up, down = row.complement * np.exp(log_up), row.probability - row.complement * np.expm1(log_up)
    return at_least(np.array(float(row.needed)), np.array(float(row.count)), up, down)
