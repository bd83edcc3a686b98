"""How often the intervals of MC_RARE hold the exact value.

python -m tests.benchmarks.rare_coverage [SEEDS] [MINUTES]

The reference models run at the default precision. The random tables were fixed once the tuning was over,
and stop at 20 %, which is the first interval that a run earns: the hardest case for an interval.
The cheapest model goes first, and what the time leaves undone is listed.
"""

import math
import sys
import time

import numpy as np

from sdfxl import InputError
from sdfxl.functions import MC_RARE
from tests.missions.rare_models import REFERENCE, covers, exact_values, random_rare_table

FRESH_TABLES = [seed for seed in range(20_000, 20_021) if seed != 20_013]
"""Table 20,013 cannot fail, so any interval from 0 holds. Those below 20,000 were seen during the tuning."""


def models():
    for name, model in REFERENCE.items():
        yield name, *model, 0.05
    for seed in FRESH_TABLES:
        table, logic, t = random_rare_table(seed)
        try:
            yield f"random table {seed}", table, logic, exact_values(table, logic, t), 0.2
        except InputError as error:
            print(f"random table {seed} has no exact value: {error}", flush=True)


def first_cost(model):
    """Of one run, with its pilot."""
    name, table, logic, _, precision = model
    start = time.process_time()
    MC_RARE(table, logic, 8760, precision, 0)
    seconds = time.process_time() - start
    print(f"{name:36} first run {seconds:.2f} s", flush=True)
    return seconds


def main(seeds=200, minutes=math.inf):
    deadline = time.monotonic() + 60 * minutes
    MC_RARE([["Name", "MTTF"], ["A", 1e5]], None, 1)  # loads the kernel
    for name, table, logic, exact, precision in sorted(models(), key=first_cost):
        start, results = time.process_time(), []
        while len(results) < seeds and time.monotonic() < deadline:
            results.append(MC_RARE(table, logic, 8760, precision, len(results)))
        if not results:
            print(f"{name:36} not run")
            continue
        held = np.sum([covers(result, exact) for result in results], axis=0)
        short = sum(result[3][2] != "" for result in results)
        print(
            f"{name:36} {next(filter(None, exact), 0):8.1e}  held {held} of {len(results)}; {short} short of "
            f"the aim; {(time.process_time() - start) / len(results):.2f} s a run",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
