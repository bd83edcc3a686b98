"""The speed of SIL_SUMMARY, and of a sheet of loops. Run: python -m tests.benchmarks.safety"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from openpyxl import Workbook, load_workbook

from sdfxl.functions import SIL_SUMMARY

HEADER = [
    *("Name", "Redundancy", "λDU (FIT)", "λDD (FIT)", "λS (FIT)", "β", "βD", "MTTR (h)", "Test every (h)"),
    *("Test coverage", "Partial coverage", "Partial test every (h)"),
]
YEARS_25 = 219_000


def loop(seed):
    """Twelve voted rows, each with detected failures, an imperfect test and a monthly partial test."""
    draw = random.Random(seed)
    rows = []
    for number in range(12):
        vote = draw.choice(["1oo1", "1oo2", "2oo3"])
        betas = [None, None] if vote == "1oo1" else [0.05, 0.025]
        rates = [round(10 ** draw.uniform(1, 3.3)) for _ in range(3)]
        tests = [draw.choice([8760, 17520, 43800]), draw.choice([0.9, 0.95]), 0.6, 730]
        rows.append([f"E{number}", vote, *rates, *betas, draw.choice([8, 24, 72]), *tests])
    return [HEADER, *rows]


def one_loop():
    SIL_SUMMARY(loop(-1), None, YEARS_25)  # loads the kernels
    seconds = []
    for seed in range(9):
        table, start = loop(1000 + seed), time.process_time()
        SIL_SUMMARY(table, None, YEARS_25)
        seconds.append(time.process_time() - start)
    print(f"SIL_SUMMARY: median {sorted(seconds)[4]:.3f} s, worst {max(seconds):.3f} s (target 0.2)")


def sheet_of_loops(folder):
    book = Workbook()
    for seed in range(200):
        for row in loop(seed):
            book.active.append(row)
        book.active[f"N{13 * seed + 1}"] = (
            f"=INDEX(SIL_SUMMARY(A{13 * seed + 1}:L{13 * seed + 13},,{YEARS_25}),2,2)"
        )
    given, calculated = folder / "loops.xlsx", folder / "calculated.xlsx"
    book.save(given)
    before, start = sum(os.times()[2:4]), time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "sdfxl", "calc", given, "-o", calculated], check=True, capture_output=True
    )
    used, waited = sum(os.times()[2:4]) - before, time.perf_counter() - start
    values = {cell.value for cell in load_workbook(calculated, data_only=True).active["N"] if cell.value}
    assert len(values) == 200 and all(0 < value < 1 for value in values)
    print(f"sdfxl calc, 200 such loops: {used:.1f} s of CPU, {waited:.1f} s by the clock (target 20)")


if __name__ == "__main__":
    one_loop()
    with tempfile.TemporaryDirectory() as folder:
        sheet_of_loops(Path(folder))
