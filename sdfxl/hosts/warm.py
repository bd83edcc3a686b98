"""Compiling every kernel and loading every library once, so that no cell waits for them."""

import importlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import sdfxl.engines
from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.programs import module_command, run_program


def warm_up() -> None:
    """numba compiles on one core, so each engine has a process. The examples prove that it all runs."""
    root, python = Path(sdfxl.engines.__file__).parent, module_command(Path(sys.executable), __spec__.name)
    engines = sorted(".".join(path.parent.relative_to(root).parts) for path in root.rglob("warm.py"))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(run_program, [*python, engine]) for engine in engines]
        for count, job in enumerate(as_completed(jobs), 1):
            job.result()
            print(f"  {count} of {len(jobs)} engines compiled", flush=True)
    print(f"  Trying the {len(REGISTRY)} functions", flush=True)
    for function in REGISTRY.values():
        function.call(*function.example)


if __name__ == "__main__":
    importlib.import_module(f"sdfxl.engines.{sys.argv[1]}.warm").warm_up()
