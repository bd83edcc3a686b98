"""The whole `sdfxl report` command, from the start of Python to the written workbook, with kernels cached.

`python -m tests.benchmarks.report [FOLDER]`: with a checkout of 0.1.0, its times are given beside ours.
Times are the CPU's, of all threads, where the system tells them: on an idle machine the wait is shorter.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGETS = {
    ROOT / "workbooks" / "motorisation.xlsx": 3,
    ROOT / "tests" / "cases" / "files" / "station.xlsx": 10,
}


def report(source, folder, *arguments, repeats=1):
    """The least seconds, and the parts left out. A first run, which may compile, is not counted."""
    command = [sys.executable, "-m", "sdfxl", "report", "--json", *map(str, arguments)]
    environment, times = os.environ | {"PYTHONPATH": str(source)}, []
    for _ in range(repeats + 1):
        before = os.times()
        run = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        after = os.times()
        times.append(sum(after[2:4]) - sum(before[2:4]) or after.elapsed - before.elapsed)
    return min(times[1:]), [part for each in json.loads(run.stdout)["omitted"] for part in each["parts"]]


def pairs_in_series(path, rows):
    units = [f"U{n},{100_000 + 37 * n},{5 + n % 40}" for n in range(rows)]
    pairs = [f"P{n},U{2 * n}+U{2 * n + 1}" for n in range(rows // 2)]
    top = "Top," + "*".join(f"P{n}" for n in range(rows // 2))
    path.write_text("\n".join(["Name,MTTF,MTTR", *units, "", "Name,Logic", top, *pairs]), encoding="utf-8")
    return path


def main():
    with tempfile.TemporaryDirectory() as folder:
        for path, target in TARGETS.items():
            seconds, omitted = report(ROOT, folder, path, repeats=2)
            verdict = "met" if seconds < target and not omitted else "MISSED"
            print(
                f"{path.name}: {seconds:.2f} s (target {target} s), left out {omitted}: {verdict}", flush=True
            )
            for released in sys.argv[1:]:
                before, omitted = report(Path(released).resolve(), folder, path)
                print(f"  0.1.0: {before:.2f} s ({before / seconds:.1f} times as long), left out {omitted}")
        for rows in (1000, 10_000):
            table = pairs_in_series(Path(folder) / "pairs.csv", rows)
            seconds, _ = report(ROOT, folder, table, "--time", 10_000)
            print(f"{rows:,} repairable rows over 10,000 h: {seconds:.1f} s")
        for name in ("baobab1", "edf9204"):
            if (tree := ROOT.parent / "shared" / "data" / "aralia" / f"{name}.xml").exists():
                print(f"{tree.name}: {report(ROOT, folder, tree)[0]:.1f} s")


if __name__ == "__main__":
    main()
