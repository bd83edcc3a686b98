"""Building tables for the tests."""

import math


def table(*rows):
    """Rows are dictionaries; underscores in their keys stand for spaces."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    return [[key.replace("_", " ") for key in columns], *([row.get(key) for key in columns] for row in rows)]


def by_name(result):
    """A table result as {first cell: {header: value}}."""
    return {row[0]: dict(zip(result[0], row, strict=True)) for row in result[1:]}


def near_proportion(estimate, exact, runs):
    return abs(estimate - exact) <= 4.5 * math.sqrt(exact * (1 - exact) / runs) + 1 / runs


def random_logic(random, names, depth=2, negations=True):
    if depth == 0 or random.random() < 0.2:
        return random.choice(names)
    kind = random.choice(["AND", "OR", "OR", "KOFN", *(["NOT", "XOR"] if negations else [])])
    count = {"NOT": 1, "KOFN": 3}.get(kind, 2)
    inputs = ";".join(random_logic(random, names, depth - 1, negations) for _ in range(count))
    if kind == "KOFN" and len(set(inputs.split(";"))) == 1:  # such a vote is refused as a slip
        return inputs.partition(";")[0]
    return f"KOFN(2;{inputs})" if kind == "KOFN" else f"{kind}({inputs})"


PLANT = table(
    {"Name": "Main", "Law": "WEIBULL(scale=300; shape=2)", "MTTR": 30, "Replace_every": 250, "Crew": "Shop"},
    {"Name": "Backup", "MTTF": 200, "MTTR": 20, "Off_when": "Main", "MTTF_off": 900, "Start_failure": 0.1}
    | {"Crew": "Shop", "Crew_size": 1},
    {"Name": "Pump", "MTTF": 400, "Repair_law": "LOGNORMAL(mean=8; sd=6)", "Redundancy": "passive 2/3"}
    | {"Switch_time": 0.5, "Spares": 1, "TAT": 150},
    {"Name": "Valve", "Rate": 1e-3, "Degradation_rate": 2e-3, "Test_every": 100},
)
PLANT_LOGIC = "(Main + Backup) * Pump * Valve"
