"""Large models of regular shape, against closed forms and recurrences."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from sdfxl import LimitError
from sdfxl.engines.boolean.bdd import bdd_of, block_probabilities
from sdfxl.engines.boolean.zbdd import weighted_sum, zbdd_of
from sdfxl.functions import RBD_CUTSET_COUNT, RBD_PATHSETS, RBD_UNAVAIL
from sdfxl.limits import TimeLimitError, time_limit
from sdfxl.model import GateKind, LogicBuilder

AND, OR, ATLEAST = GateKind.AND, GateKind.OR, GateKind.ATLEAST


def chances(logic, q):
    down = np.full((logic.leaf_count, 1), q)
    return 1 - down, down


def unavailability(logic, q):
    return bdd_of(logic).probability(*chances(logic, q))[1][0]


def test_many_rows_in_series():
    builder = LogicBuilder(200_000)
    logic = builder.build(builder.add(AND, range(200_000)))
    assert unavailability(logic, 1e-18) == pytest.approx(2e-13, rel=1e-9, abs=0)


def test_logic_10000_deep_for_the_top_and_for_every_block():
    builder = LogicBuilder(10_001)
    node, down, blocks, expected = 0, 0.3, {}, {}
    for row in range(1, 10_001):
        node = blocks[str(row)] = builder.add(AND if row % 2 else OR, [row, node])
        down = expected[str(row)] = 0.3 + 0.7 * down if row % 2 else 0.3 * down
    logic = builder.build(node, blocks)
    assert unavailability(logic, 0.3) == pytest.approx(down)
    found = block_probabilities(logic, *chances(logic, 0.3))
    assert dict(zip(logic.blocks, found[:, 1, 0], strict=True)) == pytest.approx(expected)
    assert weighted_sum(zbdd_of(logic), np.ones(10_001))[0] == 5_001


@pytest.mark.parametrize("common_cause", [False, True])
def test_500_of_1000_rows_is_binomial(common_cause):
    builder = LogicBuilder(1001)
    inputs = [builder.add(AND, [row, 1000]) if common_cause else row for row in range(1000)]
    logic = builder.build(builder.add(ATLEAST, inputs, 500))
    voted = stats.binom.sf(500, 1000, 0.45)
    assert unavailability(logic, 0.45) == pytest.approx(0.45 + 0.55 * voted if common_cause else voted)
    assert weighted_sum(zbdd_of(logic), np.ones(1001))[0] == pytest.approx(math.comb(1000, 501))


def test_no_two_neighbours_down_with_shuffled_rows_and_gates_stays_linear():
    count, rng = 2000, random.Random(1)
    rows = rng.sample(range(count), count)
    builder = LogicBuilder(count)
    pairs = [builder.add(OR, rows[at : at + 2]) for at in rng.sample(range(count - 1), count - 1)]
    logic = builder.build(builder.add(AND, pairs))
    last_up, last_down = 1.0, 0.0
    for _ in rows:
        last_up, last_down = 0.99 * (last_up + last_down), 0.01 * last_up
    assert unavailability(logic, 0.01) == pytest.approx(1 - last_up - last_down)
    assert len(bdd_of(logic).modular.nodes) < 10 * count


def two_way_grid(height, width, q):
    name = "U{}_{}".format
    cells = [(r, c) for r in range(height) for c in range(width)]
    links = [[name(r, c), name(r, c + 1), "yes"] for r, c in cells if c + 1 < width]
    links += [[name(r, c), name(r + 1, c), "yes"] for r, c in cells if r + 1 < height]
    links += [
        link for r in range(height) for link in (["IN", name(r, 0), None], [name(r, width - 1), "OUT", None])
    ]
    rows = [[name(*cell), q] for cell in cells]
    for table in (rows, links):
        random.Random(2).shuffle(table)
    return [["Name", "Probability"], *rows], [["From", "To", "Both ways"], *links]


def test_a_long_ladder_has_a_cut_at_each_rung_and_each_diagonal():
    assert RBD_CUTSET_COUNT(*two_way_grid(2, 500, 0.01)) == 500 + 2 * 499


def test_a_grid_of_8_by_8_is_cut_by_a_kings_walks_from_top_to_bottom():
    walks = np.linalg.matrix_power(np.tri(8, k=1) - np.tri(8, k=-2), 7).sum()
    rows, links = two_way_grid(8, 8, 1e-12)
    assert RBD_UNAVAIL(rows, links) == pytest.approx(walks * 1e-96, rel=1e-9, abs=0)
    assert [order for order, _, _ in RBD_PATHSETS(rows, links, None, 9)[1:10]] == [8] * 8 + [9]


def tangle(count):
    rng, builder = random.Random(3), LogicBuilder(count)
    cuts = [builder.add(OR, rng.sample(range(count), 3)) for _ in range(4 * count)]
    return builder.build(builder.add(AND, cuts))


def test_a_diagram_past_the_budget_is_refused(monkeypatch):
    monkeypatch.setattr("sdfxl.engines.boolean.bdd_build.MAX_NODES", 100_000)
    with pytest.raises(LimitError, match="budget"):
        bdd_of(tangle(150))


def test_a_vote_past_the_budget_is_refused_before_it_is_built():
    builder = LogicBuilder(40_000)
    with pytest.raises(LimitError, match="budget"):
        bdd_of(builder.build(builder.add(ATLEAST, range(40_000), 20_000)))


def test_the_deadline_stops_a_diagram_that_is_being_built():
    with pytest.raises(TimeLimitError), time_limit(0.2):
        bdd_of(tangle(150))


def test_many_cases_are_evaluated_in_slices():
    builder = LogicBuilder(600)
    logic = builder.build(builder.add(ATLEAST, range(600), 590))
    q = np.linspace(0.001, 0.05, 700)
    down = np.broadcast_to(q, (600, 700))
    assert bdd_of(logic).probability(1 - down, down)[1] == pytest.approx(
        stats.binom.sf(10, 600, q), rel=1e-9, abs=0
    )
    falls, _ = bdd_of(logic).criticality(1 - down, down)
    assert falls[77] == pytest.approx(stats.binom.pmf(10, 599, q), rel=1e-9, abs=0)
