"""Systems that fail rarely, each with its exact unreliability and mean unavailability."""

import random

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.functions.arguments import system_of
from tests.exact.random_tables import random_logic, table_of


def exact_values(table, logic, t):
    system = system_of(table, logic)
    measures = (Measure.UNRELIABILITY, Measure.MEAN_UNAVAILABILITY)
    return [float(MARKOV.value(system, measure, np.array([float(t)]))[0]) for measure in measures]


def random_rare_table(seed):
    """Constant rates over several orders of magnitude, with any mix of columns: cells, logic and time."""
    rng = random.Random(seed)

    def spread(low, high):
        return float(f"{10 ** rng.uniform(low, high):.2g}")

    names = list("ABCDE"[: rng.randint(1, 5)])
    pools = [
        {"Crew": "Shop", "Crew size": rng.choice([1, 1, 2])},
        {"Stock": "Store", "Spares": rng.choice([0, 1, 2, 4]), "TAT": rng.choice([None, 100, 1000, 1000])},
        {"Stock": "Depot", "Spares": rng.choice([1, 2]), "TAT": 500},
    ]
    pools = [pool for pool in pools if rng.random() < 0.4]
    rows = []
    for name in names:
        row = {"Name": name, "MTTF": spread(3.5, 7)}
        if len(names) == 1 or rng.random() < 0.35:
            row["Count"] = rng.choice([2, 3, 4] if len(names) < 3 else [2, 2, 3])
            row["Needed"] = rng.randint(1, row["Count"] - 1)
            row["Redundancy"] = rng.choice(["active", "passive"])
            if rng.random() < 0.25:
                row["CCF beta"] = spread(-5, -1)
        if "CCF beta" not in row:
            optional = {"Probability": spread(-6, -2), "Use": 0.4, "Degradation rate": spread(-6, -3)}
            row |= {column: value for column, value in optional.items() if rng.random() < 0.1}
        if rng.random() < 0.85:
            row["MTTR"] = spread(0, 2.3)
            for pool in pools:
                row |= pool if rng.random() < 0.6 else {}
        if rng.random() < 0.2:
            row |= {"Test every": rng.choice([730, 2190]), "First test": rng.choice([None, 0, 365])}
        if "Degradation rate" in row and rng.random() < 0.3:
            row["Replace every"] = 2190
        if len(names) > 1 and rng.random() < 0.3:
            others = [other for other in names if other != name]
            row["Off when"] = random_logic(rng, rng.sample(others, rng.randint(1, min(2, len(others)))), 0)
        if "Off when" in row or row.get("Redundancy") == "passive":
            row["MTTF off"] = rng.choice([None, 10 * row["MTTF"]])
            row["Start failure"] = rng.choice([None, spread(-5, -1.5)])
            row["Switch time"] = rng.choice([None, None, None, 0.1])
        rows.append(row)
    used = rng.sample(names, len(names) - (len(names) > 2 and rng.random() < 0.2))
    logic = random_logic(rng, used, 0)
    return table_of(*rows), logic.replace("*", "+") if rng.random() < 0.4 else logic, 8760


_GAMMA_REPAIR = "GAMMA(shape=2; scale=5)"
REFERENCE = {
    "standby pair, fixed repair": (
        [
            ["Name", "Redundancy", "MTTF", "Repair law", "Crew size"],
            ["Pump", "passive 1/2", 1e5, "FIXED(8)", 1],
        ],
        None,
        (7.003935314448617e-06, None),
    ),
    "2 of 4 ageing units, one repairer": (
        [
            ["Name", "Law", "Repair law", "Crew", "Crew size"],
            *(
                [name, f"GAMMA(shape=2; scale={scale})", _GAMMA_REPAIR, "Shop", 1]
                for name, scale in zip("ABCD", (20_000, 30_000, 50_000, 80_000), strict=True)
            ),
        ],
        "KOFN(2; A; B; C; D)",
        (None, 4.658868439876149e-13),
    ),
    "a rare stock-out": (
        [
            ["Name", "Redundancy", "MTTF", "Repair law", "Crew size", "Spares", "TAT"],
            ["Unit", "active 1/3", 2e5, "GAMMA(shape=2; scale=0.5)", 1, 1, 1000],
        ],
        None,
        (1.2823651226461424e-08, None),
    ),
}
"""Over 8,760 hours. The values are those of tests/cases/missions.json: a transform, and phase-type chains."""


def covers(result, exact):
    """For each measure that has an exact value, whether the interval of an MC_RARE result holds it."""
    return [
        low <= value * (1 + 1e-9) and value * (1 - 1e-9) <= high
        for (_, _, low, high), value in zip(result[1:3], exact, strict=True)
        if value is not None
    ]
