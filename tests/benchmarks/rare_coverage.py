"""How often the intervals of MC_RARE hold the exact value: python -m tests.benchmarks.rare_coverage [SEEDS]

The reference models run at the default precision. The random tables were drawn once the tuning was over,
and stop at 20 %, which mostly means the fewest runs allowed: the hardest case for an interval.
"""

import itertools
import sys
import time

import numpy as np

from sdfxl import InputError
from sdfxl.functions import MC_RARE
from tests.missions.rare_models import REFERENCE, covers, exact_values, random_rare_table

FIRST_FRESH_TABLE, FRESH_TABLES = 17_000, 20


def fresh_tables():
    """All that can fail and have exact values."""
    for seed in itertools.count(FIRST_FRESH_TABLE):
        table, logic, t = random_rare_table(seed)
        try:
            exact = exact_values(table, logic, t)
        except InputError:
            continue
        if exact[0]:
            yield f"random table {seed}", table, logic, exact, 0.2


def main(seeds):
    references = ((name, *model, 0.05) for name, model in REFERENCE.items())
    for name, table, logic, exact, precision in (
        *references,
        *itertools.islice(fresh_tables(), FRESH_TABLES),
    ):
        start = time.process_time()
        results = [MC_RARE(table, logic, 8760, precision, seed) for seed in range(seeds)]
        held = np.sum([covers(result, exact) for result in results], axis=0)
        short = sum(result[3][2] != "" for result in results)
        print(
            f"{name:36} {next(filter(None, exact)):8.1e}  held {held} of {seeds}; {short} short of the aim; "
            f"{(time.process_time() - start) / seeds:.2f} s a run",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
