"""A sweep of 1,000 values on 200 rows: python tests/benchmarks/sweep.py"""

import time

from sdfxl.functions import SYSTEM_SWEEP
from sdfxl.functions.cache import clear_models

LOGIC = "*".join(f"(U{i}+U{i + 1})" for i in range(0, 200, 2))
RATES = [[1e-5 * (1 + step / 100)] for step in range(1000)]

for measure, t, repair in (
    ("availability", None, 8),
    ("availability", 1000, 8),
    ("mean availability", 1000, 8),
    ("reliability", 1000, None),
    ("mttf", None, None),
):
    table = [["Name", "Rate", "MTTR"], *([f"U{i}", 1e-5 * (1 + i / 200), repair] for i in range(200))]
    SYSTEM_SWEEP(table, LOGIC, "U7", "Rate", RATES[:2], measure, t)  # loads the compiled kernels
    clear_models()
    began = time.process_time()
    SYSTEM_SWEEP(table, LOGIC, "U7", "Rate", RATES, measure, t)
    seconds = time.process_time() - began
    print(f"{measure}, t = {t}: {seconds:.2f} s of CPU, under 1 s: {'met' if seconds < 1 else 'MISSED'}")
