"""Exact answers at real size: python -m tests.benchmarks.plants [CHECKOUT_OF_0.1.0] [NAME...]

Each case runs warm, in a process of its own, and is timed in CPU seconds.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.exact.plants import crew, stations

STATION = stations()
CASES = {
    "unavailability": ("SYSTEM_UNAVAIL", STATION, 3),
    "mean": ("SYSTEM_MEAN_AVAIL", (*STATION, 87600), 3),
    "stock": ("SYSTEM_OPTIMIZE", (*STATION, "availability", 0.999), 30),
    "sweep": ("SYSTEM_SWEEP", (*STATION, "PumpA_0", "Spares", [[0, 1, 2, 3]], "availability"), None),
    "solve": ("SYSTEM_SOLVE", (*STATION, "PumpA_0", "TAT", "availability", 0.999), None),
    "crew-30": ("SYSTEM_UNAVAIL", (crew(30),), 10),
    "crew-60": ("SYSTEM_UNAVAIL", (crew(60),), None),
    "crew-100": ("SYSTEM_UNAVAIL", (crew(100),), None),
    "busy-crew-30": ("SYSTEM_UNAVAIL", (crew(30, mttr=100),), None),
    "ten-stations": ("SYSTEM_UNAVAIL", stations(10), None),
    "ten-stations-mean": ("SYSTEM_MEAN_AVAIL", (*stations(10), 87600), None),
    "ten-stations-mttf": ("SYSTEM_MTTF", stations(10), None),
    "two-on-one-stock": ("SYSTEM_UNAVAIL", stations(2, shared_stocks=True), None),
    "ten-on-one-stock": ("SYSTEM_UNAVAIL", stations(10, shared_stocks=True), None),
}
BESIDE_RELEASE = ("unavailability", "mean")
WORKER = """
import json, resource, sys, time
from sdfxl import InputError, functions
name, arguments, small = json.load(sys.stdin)
for t in (None, 100):
    functions.SYSTEM_UNAVAIL(small, "U0 * U1 + U2", t)
began = time.process_time()
try:
    result = getattr(functions, name)(*arguments)
except InputError as error:
    result = f"refused: {error}"
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
result = result[-1] if isinstance(result, list) else result
print(json.dumps([result, time.process_time() - began, peak / 1e9]))
"""


def run(source, function, arguments):
    asked = json.dumps([function, arguments, crew(7)])
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", WORKER]
    done = subprocess.run(
        command,
        input=asked,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        cwd=source,
        env=environment,
        check=True,
    )
    return json.loads(done.stdout)


release = next((Path(each) for each in sys.argv[1:] if each not in CASES), None)
for name in [each for each in sys.argv[1:] if each in CASES] or CASES:
    function, arguments, target = CASES[name]
    result, seconds, peak = run(Path(__file__).parents[2], function, arguments)
    verdict = "" if target is None else f", within {target} s: {'met' if seconds < target else 'MISSED'}"
    print(f"{name}: {seconds:.2f} s and {peak:.2f} GB{verdict}; {result}", flush=True)
    if release and name in BESIDE_RELEASE:
        result, before, peak = run(release, function, arguments)
        print(
            f"  0.1.0: {before:.1f} s and {peak:.2f} GB, {before / seconds:.0f} times as long; {result}",
            flush=True,
        )
