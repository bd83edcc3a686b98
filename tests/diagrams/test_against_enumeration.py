import math
import random

import pytest

from sdfxl.engines.boolean.bdd import bdd_of, block_probabilities, ordered_bdd
from sdfxl.engines.boolean.cut_sets import cut_set_count, cut_sets, path_sets
from sdfxl.engines.boolean.importance import importance
from sdfxl.model import Component, System
from tests.diagrams.enumeration import States, random_chances, random_logic

pytestmark = pytest.mark.parametrize("coherent", [True, False])


def close(exact, rel=1e-10):
    return pytest.approx(float(exact), rel=rel, abs=0)


def cases(coherent, count):
    for seed in range(count):
        logic = random_logic(seed, coherent)
        up, down = random_chances(seed, logic.leaf_count)
        yield logic, up, down, States(logic, up, down)


def test_both_probabilities_of_the_top_and_of_every_block(coherent):
    for logic, up, down, states in cases(coherent, 100):
        found = block_probabilities(logic, up, down)
        answers = zip(logic.blocks.values(), found, strict=True)
        for node, (works, failed) in [*answers, (logic.top, bdd_of(logic).probability(up, down))]:
            exact = states.chance(lambda state, node=node, states=states: states.values[state][node])
            assert (works[0], failed[0]) == (close(exact), close(1 - exact))


def test_criticality_keeps_its_digits(coherent):
    for logic, up, down, states in cases(coherent, 100):
        falls, rises = bdd_of(logic).criticality(up, down)
        for row in range(logic.leaf_count):
            effect = {
                state: states.fails(state | {row}) - states.fails(state - {row}) for state in states.all
            }
            assert falls[row, 0] == close(states.chance(lambda state, effect=effect: effect[state] > 0))
            assert rises[row, 0] == close(states.chance(lambda state, effect=effect: effect[state] < 0))


def test_a_diagram_in_a_given_order_has_the_truth_table(coherent):
    for logic, _, _, states in cases(coherent, 40):
        order = random.Random(0).sample(range(logic.leaf_count), logic.leaf_count)
        row, low, high, root = ordered_bdd(logic, order)
        for state in states.all:
            node = root
            for each in order:
                if row[node] == each:
                    node = low[node] if each in state else high[node]
            assert node == (not states.fails(state))


def system_with(logic, up, down):
    pairs = enumerate(zip(down[:, 0].tolist(), up[:, 0].tolist(), strict=True))
    return System(tuple(Component(str(row), probability=d, complement=u) for row, (d, u) in pairs), logic)


def check_listing(listing, system, expected, chances):
    ranked = sorted(((math.prod(chances[row] for row in each), each) for each in expected), reverse=True)
    sets, total = listing(system, math.inf, 1000)
    assert total == len(sets) == len(ranked)
    assert {frozenset(map(int, names)) for names, _ in sets} == set(expected)
    assert [chance for _, chance in sets] == [close(chance, 1e-8) for chance, _ in ranked]
    assert [chance for _, chance in listing(system, math.inf, 2).sets] == [
        close(chance, 1e-8) for chance, _ in ranked[:2]
    ]


def test_minimal_cut_sets_and_path_sets_come_most_probable_first(coherent):
    for logic, up, down, states in cases(coherent, 100):
        system, rows = system_with(logic, up, down), frozenset(range(logic.leaf_count))
        cuts = states.minimal(states.fails)
        paths = states.minimal(lambda working, states=states, rows=rows: not states.fails(rows - working))
        assert cut_set_count(system) == len(cuts)
        check_listing(cut_sets, system, cuts, down[:, 0])
        check_listing(path_sets, system, paths, up[:, 0])


def ratio(above, below, of_zeros):
    return above / below if below else math.inf if above else of_zeros


def exact_importance(states, row):
    top = states.chance(states.fails)
    if_failed = states.chance(lambda state: states.fails(state | {row}))
    if_works = states.chance(lambda state: states.fails(state - {row}))
    holding = [cut for cut in states.minimal(states.fails) if row in cut]
    union = states.chance(lambda state: any(cut <= state for cut in holding))
    birnbaum = if_failed - if_works
    criticality = ratio(states.down[row] * birnbaum, top, 0)
    return birnbaum, criticality, ratio(union, top, 0), ratio(if_failed, top, 1), ratio(top, if_works, 1)


def test_every_importance_measure(coherent):
    for logic, up, down, states in cases(coherent, 100):
        for row, found in enumerate(importance(system_with(logic, up, down), math.inf)):
            _, birnbaum, criticality, bounds, raw, rrw = found
            assert bounds.low == bounds.high
            assert [birnbaum, criticality, bounds.low, raw, rrw] == [
                *map(close, exact_importance(states, row))
            ]


def test_fussell_vesely_out_of_reach_lies_within_its_bounds(coherent, monkeypatch):
    monkeypatch.setattr("sdfxl.engines.boolean.fussell_vesely.MAX_STEPS", 0)
    inexact = 0
    for logic, up, down, states in cases(coherent, 100):
        for row, found in enumerate(importance(system_with(logic, up, down), math.inf)):
            low, high = found.fussell_vesely
            assert low * (1 - 1e-9) <= exact_importance(states, row)[2] <= high * (1 + 2e-9)
            inexact += low < high
    assert inexact >= 3
