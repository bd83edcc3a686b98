"""CPU seconds to read tables, beside another checkout: `python -m tests.benchmarks.reading [CHECKOUT]`."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path


def plain(rows):
    return [["Name", "MTTF (h)", "MTTR (h)"], *([f"Unit {i}", 1000.0 + i, 8.0] for i in range(rows))]


def parts_list(rows):
    header = ["Ref", "Description", "Supplier", "Qty", "Rate (FIT)", "Mass (g)"]
    return [
        header,
        *([f"R{i}", "Resistor", "Acme", 1.0 + i % 4, f"{3 + i % 17},5", 2.0] for i in range(rows)),
    ]


def best(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(folder):
    """With whichever sdfxl is first on the path."""
    from sdfxl import LimitError
    from sdfxl.tables.cells import as_range, collector_paused
    from sdfxl.tables.study import read_study
    from sdfxl.tables.system import check_system, read_system

    def read(table, reader=read_system, times=1):
        with collector_paused():
            for _ in range(times):
                reader(as_range(table, "components"), as_range(None, "logic"))

    def read_file(name):
        with suppress(LimitError):
            read(read_study(folder / name).systems[0].components, check_system)

    tables = {
        "5,000 rows": plain(5000),
        "50,000 rows": plain(50_000),
        "parts list, 20,000 rows": parts_list(20_000),
    }
    times = {"10 rows, 300 times": best(lambda: read(plain(10), times=300), 3)}
    times |= {name: best(lambda table=table: read(table), 3) for name, table in tables.items()}
    return times | {
        name: best(lambda name=name: read_file(name), 1) for name in ("20,000 rows.xlsx", "200,001 rows.xlsx")
    }


def main(other=None):
    from openpyxl import Workbook

    here = Path(__file__).parents[2]
    with tempfile.TemporaryDirectory() as folder:
        for rows in (20_000, 200_001):
            book = Workbook(write_only=True)
            sheet = book.create_sheet()
            for row in plain(rows):
                sheet.append(row)
            book.save(f"{folder}/{rows:,} rows.xlsx")
        command = [sys.executable, "-P", __file__, "--measure", folder]
        now, before = (
            json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)}))
            for checkout in (here, other or here)
        )
    for name, seconds in now.items():
        print(f"{name:26}{seconds:8.3f} s{before[name]:8.3f} s   ratio {seconds / before[name]:.2f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
    else:
        main(*sys.argv[1:])
