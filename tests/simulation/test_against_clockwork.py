"""Tables of fixed times are full of ties, and must match a slow simulator exactly."""

import random
from dataclasses import replace

import numpy as np
import pytest

from sdfxl.engines.simulation.downtime import downtime_shares
from sdfxl.engines.simulation.measures import simulate
from sdfxl.engines.simulation.phases import simulate_mission
from sdfxl.functions.arguments import system_of
from sdfxl.model import GateKind, LogicBuilder
from sdfxl.model.mission import Mission, Phase
from tests.simulation.clockwork import Clockwork
from tests.simulation.tables import random_logic, table

HORIZON = 60


def random_model(seed, tick=1):
    chance = random.Random(seed)
    names = list("ABCDE")[: chance.randint(1, 5)]
    negations = chance.random() < 0.3

    def time(low, high):
        return chance.randint(low, high) * tick

    def fixed(low, high):
        return f"FIXED({time(low, high)!r})"

    stocks = [{"Stock": name, "Spares": chance.randint(0, 2), "TAT": fixed(0, 9)} for name in ("S", "T")]
    stocks.append({"Stock": "U", "Spares": 3})
    crews = [{"Crew": name, "Crew_size": chance.randint(1, 2)} for name in ("X", "Y")]
    rows = []
    for name in names:
        count = chance.choice([1, 1, 2, 4])
        row = {"Name": name, "Law": fixed(1, 12), "Count": count, "Needed": chance.randint(1, count)}
        for probability, columns in [
            (0.8, {"Repair_law": fixed(0, 6)}),
            (0.5, {"Redundancy": "passive"}),
            (0.4, {"Off_when": random_logic(chance, names, 1, negations)}),
            (0.15, {"Start_failure": 1}),
            (0.4, {"Switch_time": fixed(1, 4)}),
            (0.2, {"Use": 0.5}),
            (0.1, {"Probability": 1}),
            (0.4, chance.choice(stocks)),
            (0.5, chance.choice(crews)),
            (0.25, {"Replace_every": time(2, 14)}),
            (0.3, {"Test_every": time(1, 9), "First_test": time(0, 9)}),
        ]:
            if chance.random() < probability:
                row |= columns
        if row.get("Start_failure") and row.get("Repair_law", "").startswith(("FIXED(0)", "FIXED(0.0)")):
            row["Repair_law"] = f"FIXED({tick!r})"  # or the instant might never end
        rows.append(row)
    return system_of(table(*rows), random_logic(chance, names, 2, negations))


def check(seed):
    reference = Clockwork(random_model(seed))
    curve, row_downtime = reference.run(HORIZON)
    up, failures, downtime = np.array(curve, dtype=float).T
    for tick in (1, 0.1, 1 / 3):
        outcome = simulate(random_model(seed, tick), np.arange(HORIZON + 1) * tick, runs=2)
        assert outcome.availability.value.tolist() == up.tolist()
        assert outcome.failures.value.tolist() == failures.tolist()
        assert outcome.reliability.value.tolist() == (failures == 0).tolist()
        assert outcome.downtime.value / tick == pytest.approx(downtime, abs=1e-9)
        components = outcome.details.components
        assert [row.failures for row in components] == reference.failures
        assert [row.downtime / tick for row in components] == pytest.approx(row_downtime, abs=1e-9)
        shares = downtime_shares(random_model(seed, tick), [HORIZON * tick], 2, 0)
        assert sum(each.share for each in shares) == pytest.approx(1 if downtime[-1] else 0)
        for each in (each for each in shares if each.row is not None):
            for cause in ("repair", "spare", "crew", "hidden", "other"):
                expected = reference.causes[each.row, cause]
                assert getattr(each, cause) * downtime[-1] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(120))
def test_random_table_matches_the_slow_simulator_in_any_time_unit(seed):
    check(seed)


def random_mission(seed, tick=1):
    """Each phase needs any one of some rows, or nothing, and stops the clocks of some."""
    system, chance = random_model(seed, tick), random.Random(seed)
    rows = range(len(system.components))
    builder, nodes, phases = LogicBuilder(len(rows)), {}, []
    for name in "PQRSTUVW":
        needed = [row for row in rows if chance.random() < 0.6] if chance.random() < 0.5 else []
        nodes[name] = builder.add(GateKind.OR if needed else GateKind.AND, needed)
        stresses = tuple(chance.choice([0, 1, 1]) for _ in rows)
        phases.append(Phase(name, chance.choice([0, 1, 2, 5, 9]) * tick, stresses))
    logic = builder.build(builder.add(GateKind.AND, nodes.values()), nodes)
    return Mission(replace(system, logic=logic), tuple(phases))


@pytest.mark.parametrize("seed", range(120))
def test_random_mission_fails_in_the_same_phase_as_in_the_slow_simulator(seed):
    mission = random_mission(seed)
    phases = [
        (each.duration, node, each.stresses) for each, node in zip(mission.phases, mission.nodes, strict=True)
    ]
    survived = Clockwork(mission.system).phases_survived(phases)
    for tick in (1, 0.1, 1 / 3):
        reliability, _ = simulate_mission(random_mission(seed, tick), 2, 0)
        assert reliability.value.tolist() == [phase < survived for phase in range(len(phases))]
