"""The Aralia fault trees beside SCRAM: python tests/benchmarks/aralia.py [--quick]

It needs the trees in ../shared/data/aralia. --quick leaves out das9701 and nus9601, which take minutes.
"""

import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from sdfxl import LimitError  # noqa: E402
from sdfxl.functions import FT_CUTSET_COUNT, FT_PROB  # noqa: E402
from sdfxl.functions.cache import clear_models  # noqa: E402
from sdfxl.hosts.warm import warm_boolean  # noqa: E402
from tests.diagrams.aralia import published, tree_tables  # noqa: E402

FOLDER = ROOT.parent / "shared" / "data" / "aralia"
HARD, HARDEST = "das9701", "nus9601"


def verdict(is_met):
    return "met" if is_met else "MISSED"


def solve(name, seed=0):
    """Seconds from table to probability, and whether it and the cut-set count are the published ones."""
    tables = tree_tables(FOLDER, name, seed)
    clear_models()
    start = time.perf_counter()
    probability = FT_PROB(*tables)
    seconds = time.perf_counter() - start
    expected, count = published(FOLDER)[name]
    is_right = math.isclose(probability, expected, rel_tol=1e-5) and FT_CUTSET_COUNT(*tables) == count
    if not is_right:
        print(f"{name}: {probability:g} and {FT_CUTSET_COUNT(*tables):.0f}, not {expected:g} and {count:.0f}")
    return seconds, is_right


def scram_seconds(name):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--bdd", "--probability", "true", "-l", "1", "-o", Path(folder, "report.xml")]
        start = time.perf_counter()
        subprocess.run(["scram", *options, FOLDER / f"{name}.xml"], check=True, capture_output=True)
        return time.perf_counter() - start


def beside_scram():
    names = [name for name in published(FOLDER) if name not in (HARD, HARDEST)]
    runs = {name: (scram_seconds(name), solve(name), solve(name, seed=1)) for name in names}
    peer = sum(run[0] for run in runs.values())
    for label, column in (("as published", 1), ("shuffled", 2)):
        seconds, right = map(sum, zip(*(run[column] for run in runs.values()), strict=True))
        print(
            f"{len(names)} trees, {label}: {seconds:.2f} s, SCRAM {peer:.2f} s, ratio {seconds / peer:.2f} "
            f"(at most 1); {right} right: {verdict(seconds <= peer and right == len(names))}"
        )


def hard_tree():
    for label, seed in (("as published", 0), ("shuffled", 1)):
        seconds, is_right = solve(HARD, seed)
        print(f"{HARD}, {label}: {seconds:.1f} s (under 60 s): {verdict(seconds < 60 and is_right)}")


def hardest_tree():
    import resource

    clear_models()
    start = time.perf_counter()
    try:
        outcome = f"{FT_PROB(*tree_tables(FOLDER, HARDEST)):g}"
    except LimitError:
        outcome = "refused"
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{HARDEST}: {outcome} in {seconds:.0f} s, {peak / 1e9:.1f} GB (4 at most): {verdict(peak <= 4e9)}")


if __name__ == "__main__":
    warm_boolean()
    FT_PROB(*tree_tables(FOLDER, "chinese"))
    beside_scram()
    if "--quick" not in sys.argv:
        hard_tree()
        hardest_tree()
