"""The bounds on random tables: python -m tests.benchmarks.bounds [FIRST_SEED] [TABLES] [STATES]"""

import itertools
import sys
from collections import defaultdict

from tests.exact.forced import shares_of_bounds

given = [int(each) for each in sys.argv[1:]]
first, wanted, most_states = (*given, *(0, 200, 600)[len(given) :])
shares, tables = defaultdict(list), 0
for seed in itertools.count(first):
    found = shares_of_bounds(seed, most_states)
    for name, share in found.items():
        shares[name].append(share)
        if not share <= 1:
            print(f"seed {seed}, {name}: the error is {share:.3g} times its bound", flush=True)
    if (tables := tables + bool(found)) == wanted:
        break
print(f"{tables} tables were truncated, of seeds {first} to {seed}")
for name, each in shares.items():
    print(f"{name}: {len(each)} bounds, of which the error takes at most {max(each):.3g}")
