"""Compiling every kernel and loading every library once, so that no cell waits for them."""

import importlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import sdfxl.engines
from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.programs import module_command, run_program


def _warm_modules() -> list[list[str]]:
    """The `warm` modules of each engine."""
    root = Path(sdfxl.engines.__file__).parent
    paths = sorted(path.relative_to(root).with_suffix("").parts for path in root.rglob("warm.py"))
    return [[".".join(["sdfxl.engines", *path]) for path in own] for _, own in groupby(paths, itemgetter(0))]


def warm_up() -> None:
    """numba compiles on one core, so each engine has a process. The examples prove that it all runs."""
    engines, python = _warm_modules(), module_command(Path(sys.executable), __spec__.name)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(run_program, [*python, *modules]) for modules in engines]
        for count, job in enumerate(as_completed(jobs), 1):
            job.result()
            print(f"  {count} of {len(jobs)} engines compiled", flush=True)
    print(f"  Trying the {len(REGISTRY)} functions", flush=True)
    for function in REGISTRY.values():
        function.call(*function.example)


if __name__ == "__main__":
    for module in sys.argv[1:]:
        importlib.import_module(module).warm_up()
