"""LibreOffice: 1,000 scalar cells recalculate in under 1 s; a new worker answers within 1 s; a formula
filled down a 1,000-row table that it reads whole takes under 5 s. An argument may name another checkout.

Needs Linux with LibreOffice and python3-uno. The extension goes into a scratch profile, for this checkout.
"""

import shutil
import site
import sys
import time
from pathlib import Path

ROOT = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from sdfxl.functions import WEIBULL_MTBF  # noqa: E402
from sdfxl.hosts.libreoffice.build import settings  # noqa: E402
from sdfxl.hosts.libreoffice.extension.link import Link  # noqa: E402
from tests.hosts.user import scratch_user  # noqa: E402

CELLS = 1000
REPEATS = 5
TARGET_SECONDS = 1.0
FILL_DOWN = f"a formula filled down {CELLS:,} rows"
FILL_DOWN_SECONDS = 5.0


def first_answer():
    link, start = Link(settings(Path(sys.executable))["command"]), time.perf_counter()
    reply = link.call("WEIBULL_MTBF", [5e-5, 2])
    seconds = time.perf_counter() - start
    link.stop()
    assert reply == {"value": WEIBULL_MTBF(5e-5, 2)}
    return seconds


def add_extension(user):
    """For an environment that borrows this one's libraries, which the user must be able to read."""
    environment = user.home / "environment"
    user.run(user.python, "-m", "venv", "--without-pip", environment).check_returncode()
    [packages] = environment.glob("lib/*/site-packages")
    source = user.receive(ROOT / "sdfxl", "source/sdfxl").parent
    (packages / "borrowed.pth").write_text(
        "\n".join([str(source), *site.getsitepackages()]), encoding="utf-8"
    )
    done = user.run(environment / "bin/python", "-m", "sdfxl.hosts.manage", "add", "LibreOffice")
    assert done.returncode == 0, done.stdout


def recalculation(calc, formula, repeats=REPEATS):
    address = f"E1:E{CELLS}"
    calc.ask("open")
    table = [["Name", "MTTF", "MTTR"], *([f"P{n}", str(1000 + n), "8"] for n in range(CELLS))]
    calc.ask("enter", 0, f"A1:C{CELLS + 1}", table)
    calc.ask("enter", 0, address, [[formula.format(n=n, row=n + 2)] for n in range(CELLS)])
    seconds = min(calc.ask("recalculate") for _ in range(repeats))
    assert all(isinstance(value, float) for [value] in calc.ask("read", 0, address))
    calc.ask("close")
    return seconds


def main():
    results = {"a new worker's first WEIBULL_MTBF": min(first_answer() for _ in range(REPEATS))}
    with scratch_user() as user:
        add_extension(user)
        with user.calc(shutil.which("soffice")) as calc:
            results[f"{CELLS:,} cells of WEIBULL_MTBF"] = recalculation(
                calc, "=WEIBULL_MTBF(5E-5;1+{n}/1000)"
            )
            results[f"{CELLS:,} cells of WEIBULL_R, one at t = 0"] = recalculation(
                calc, "=WEIBULL_R({n};0.001;2)"
            )
            results[FILL_DOWN] = recalculation(calc, f"=RBD_UNAVAIL($A$1:$C${CELLS + 1};A{{row}})", 1)
    for name, seconds in results.items():
        target = FILL_DOWN_SECONDS if name == FILL_DOWN else TARGET_SECONDS
        verdict = "met" if seconds < target else "MISSED"
        print(f"{name}: {seconds:.2f} s (target {target:g} s): {verdict}")


if __name__ == "__main__":
    main()
