"""Seeded random loops against the oracle and the simulation, and route 1H against enumeration."""

import itertools
import random

import pytest

from sdfxl.functions import (
    FT_MEAN_PROB,
    MC_SUMMARY,
    RBD_MEAN_UNAVAIL,
    RBD_UNAVAIL,
    SIL_SUMMARY,
    SYSTEM_MEAN_AVAIL,
)
from tests.safety import oracle

MISSION = 1250


def random_loop(seed):
    draw = random.Random(seed)
    return [oracle.random_vote(draw) for _ in range(draw.randint(1, 3))]


@pytest.mark.parametrize("seed", range(30))
def test_every_figure_of_a_random_loop(seed):
    votes = random_loop(seed)
    table, logic = oracle.typed(votes)
    found, (pfd, pfh, undetected) = dict(SIL_SUMMARY(table, logic, MISSION)), oracle.figures(votes, MISSION)
    assert [
        found[name] for name in ("PFDavg", "PFH", "PFH undetected", "Spurious trip rate")
    ] == pytest.approx([pfd, pfh, undetected, oracle.trip_rate(votes)], rel=1e-8)
    assert RBD_MEAN_UNAVAIL(table, logic, MISSION) == pytest.approx(pfd, rel=1e-8)
    assert SYSTEM_MEAN_AVAIL(table, logic, MISSION) == pytest.approx(1 - pfd, rel=1e-9)


@pytest.mark.parametrize("seed", range(100, 108))
def test_the_long_run_is_a_late_cycle(seed):
    vote = random_loop(seed)[0] | {"Overhaul every": 500}
    vote |= {"Partial test every": 150} if "Partial coverage" in vote else {}
    table, logic = oracle.typed([vote])
    pfd, pfh, _ = oracle.figures([vote], 9000, start=6000)
    assert [RBD_UNAVAIL(table, logic), dict(SIL_SUMMARY(table, logic))["PFH"]] == pytest.approx(
        [pfd, pfh], rel=1e-7
    )
    assert RBD_MEAN_UNAVAIL(table, logic, 3e11) == pytest.approx(pfd, rel=1e-7)


def test_the_fault_tree_is_the_dual():
    votes = [vote | {"k": 1} for vote in random_loop(0) if "firsts" not in vote]
    table, logic = oracle.typed(votes)
    assert FT_MEAN_PROB(table, logic.replace("*", "+"), MISSION) == pytest.approx(
        oracle.figures(votes, MISSION)[0], rel=1e-8
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_simulation_agrees(seed):
    table, logic = oracle.typed(random_loop(seed))
    _, mean, low, high = next(
        row for row in MC_SUMMARY(table, logic, MISSION, 20_000, seed) if row[0] == "Mean availability"
    )
    assert 1 - RBD_MEAN_UNAVAIL(table, logic, MISSION) == pytest.approx(mean, abs=high - low)


@pytest.mark.parametrize("seed", range(20))
def test_route_1h_is_the_worst_minimal_cut_set(seed):
    draw = random.Random(seed)
    table, units = (
        [["Name", "Rate", "Safe rate", "Element type", "Count", "Needed", "Test every", "MTTR"]],
        [],
    )
    for name in "ABCD":
        sff, kind, count = draw.choice([0.3, 0.6, 0.9, 0.99]), draw.choice("AB"), draw.randint(1, 2)
        table.append([name, (1 - sff) * 1e-6, sff * 1e-6, kind, count, 1, 8760, 8])
        units += [(name, min([0.3, 0.6, 0.9, 0.99].index(sff) + (kind == "A"), 3))] * count
    paths = [draw.sample("ABCD", draw.randint(1, 3)) for _ in range(draw.randint(1, 3))]

    def is_cut(failed):
        alive = {name for at, (name, _) in enumerate(units) if at not in failed}
        return not any(alive.issuperset(path) for path in paths)

    sets = (
        set(each)
        for size in range(len(units))
        for each in itertools.combinations(range(len(units)), size + 1)
    )
    minimal = [each for each in sets if is_cut(each) and not any(is_cut(each - {unit}) for unit in each)]
    level = min(max(units[unit][1] for unit in each) + min(len(each) - 1, 2) for each in minimal)
    found, hft = dict(SIL_SUMMARY(table, " + ".join(map("*".join, paths)))), min(map(len, minimal)) - 1
    assert [found["HFT"], found["Route 1H"], found["Route 2H"]] == [hft, min(level, 4), min(hft + 2, 4)]
