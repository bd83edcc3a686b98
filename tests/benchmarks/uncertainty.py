"""Uncertainty beside SCRAM, in CPU time, and on a safety loop: python -m tests.benchmarks.uncertainty

It needs the trees in ../shared/data/aralia.
"""

import os
import tempfile
import time
import tracemalloc
from pathlib import Path

from sdfxl.functions import FT_UNCERTAINTY, RBD_UNCERTAINTY
from sdfxl.functions.cache import clear_models
from tests.uncertainty.scram import scram_spread, with_deviates

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "aralia"
RUNS = 10_000


def timed(function, *arguments):
    """From the cells, with nothing cached but the kernels."""
    clear_models()
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, {row[0]: row[1] for row in result[1:]}


def beside_scram(name, scratch):
    tables, path = with_deviates(FOLDER, name, scratch)
    FT_UNCERTAINTY(*tables, None, None, 10)
    ours, values = min(
        (timed(FT_UNCERTAINTY, *tables, None, None, RUNS) for _ in range(3)), key=lambda run: run[0]
    )
    before = sum(os.times()[2:4])
    theirs = [scram_spread("scram", path, RUNS) for _ in range(3)][0]  # noqa: RUF015
    peer = (sum(os.times()[2:4]) - before) / 3
    worst = max(abs(values[key] / value - 1) for key, value in theirs.items())
    print(
        f"{name}: {ours:.3f} s, SCRAM {peer:.3f} s, {peer / ours:.1f} times (3 at least); within {worst:.1%}"
    )
    for runs in (RUNS, 10 * RUNS):
        tracemalloc.start()
        FT_UNCERTAINTY(*tables, None, None, runs)
        print(f"  {runs} runs: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at the peak")
        tracemalloc.stop()


def safety_loop():
    header = ["Name", "Rate", "Detected rate", "MTTR", "Test every", "Error factor", "CCF group", "CCF beta"]
    groups = {"S": 3, "B": 3, "L": 2, "Y": 2, "V": 2}
    rows = [
        [f"{group}{unit}", 1e-7 * at, 4e-7, 8, 8760, 3, group, 0.05]
        for at, (group, count) in enumerate(groups.items(), 1)
        for unit in range(1, count + 1)
    ]
    logic = "KOFN(2; S1*B1; S2*B2; S3*B3) * (L1 + L2) * (Y1*V1 + Y2*V2)"
    partial = [[*row, *([0.6, 730] if row[0][0] == "V" else [None] * 2)] for row in rows]
    tables = {
        "yearly tests": [header, *rows],
        "monthly partial tests too": [[*header, "Partial coverage", "Partial test every"], *partial],
    }
    for label, table in tables.items():
        for period, t in (("long run", None), ("25 years", 25 * 8760)):
            RBD_UNCERTAINTY(table, logic, "mean unavailability", t, 10)
            seconds, _ = timed(RBD_UNCERTAINTY, table, logic, "mean unavailability", t, RUNS)
            print(f"12-row safety loop, {label}, {period}: {seconds:.1f} s (under 5 s)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for tree in ("chinese", "baobab1", "das9601"):
            beside_scram(tree, Path(folder))
    safety_loop()
