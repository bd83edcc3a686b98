"""How often the simulated long run and production hold the exact value in their intervals."""

import math
import random

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.simulation import SimulatedProduction
from sdfxl.engines.simulation import long_run
from sdfxl.functions import SYSTEM_PRODUCTION, SYSTEM_UNAVAIL
from sdfxl.functions.arguments import system_of
from sdfxl.model.flow import Demand
from tests.simulation.tables import by_name, table

TABLES, DEMAND, LOGIC = 100, [40, 70, 100], "(A + B) * C"


def random_table(seed):
    chance, rows = random.Random(seed), []
    for name in "ABC":
        row = {"Name": name, "MTTF": 10 ** chance.uniform(2, 4), "MTTR": chance.uniform(2, 40)}
        row["Capacity"] = chance.choice([30, 50, 100])
        for columns in [
            {"Redundancy": chance.choice(["active 1/2", "passive 1/2", "active 2/3"])},
            {"Stock": "S", "Spares": 1, "TAT": 300},
            {"Crew": "K", "Crew_size": 1},
            {"Off_when": "A", "Start_failure": 0.05, "Switch_time": 2} if name == "B" else {},
        ]:
            row |= columns if chance.random() < 0.4 else {}
        rows.append(row)
    return table(*rows)


def main():
    long_run.EVENTS = 1_000_000
    held = {}
    for seed in range(TABLES):
        rows, method = random_table(seed), SimulatedProduction(2000, seed, demand=Demand(DEMAND))
        cases = [(Measure.LONG_RUN_UNAVAILABILITY, math.inf, SYSTEM_UNAVAIL(rows, LOGIC))]
        for t in (2000, None):
            exact = by_name(SYSTEM_PRODUCTION(rows, LOGIC, [DEMAND], t))
            cases += [
                (each, t or math.inf, exact[each]["Value"])
                for each in (Measure.SHORTFALL, Measure.LOSS_OF_LOAD)
            ]
        for measure, t, exact in cases:
            _, low, high = method.estimates(system_of(rows, LOGIC), measure, np.array([float(t)]))[measure]
            held.setdefault((measure, t), []).append(
                low[0] <= exact * (1 + 1e-9) and exact * (1 - 1e-9) <= high[0]
            )
    for (measure, t), each in held.items():
        print(f"{measure}, t = {t}: {sum(each)} of {TABLES}")


if __name__ == "__main__":
    main()
