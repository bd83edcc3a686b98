"""Prints every table that is not right as typed, then the counts of each batch."""

import sys
from collections import Counter, defaultdict

from tests.fresh.cases import MISREAD, RIGHT, USEFUL, USELESS, load, outcome

counts = defaultdict(Counter)
for case in load(*sys.argv[1:2]):
    try:
        verdict, text = outcome(case)
    except Exception as error:  # one crash must not hide the other counts
        verdict, text = "crashed", repr(error)
    counts[case.name.partition("_")[0]][verdict] += 1
    if verdict != RIGHT:
        print(f"{verdict.upper()} {case.name}\n    {text}")
for batch, count in counts.items():
    verdicts = dict.fromkeys([RIGHT, USEFUL, USELESS, MISREAD, *count])
    print(f"{batch}: {count.total()} tables;", ", ".join(f"{count[each]} {each}" for each in verdicts))
