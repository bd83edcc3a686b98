"""A Weibull fit of 100,000 censored rows, from cells and with bounds, beside scipy.stats with none."""

import time

import numpy as np
from scipy import stats

from sdfxl.functions import LAW_FIT
from sdfxl.functions.cache import clear_models

ROWS = 100_000


def timed(work):
    """The result, and the median CPU time of five runs."""
    seconds = []
    for _ in range(5):
        clear_models()
        start = time.process_time()
        with np.errstate(all="ignore"):
            result = work()
        seconds.append(time.process_time() - start)
    return result, np.median(seconds)


def compare(title, cells, censored):
    table, ours = timed(lambda: LAW_FIT("weibull", cells))
    (shape, _, scale), theirs = timed(lambda: stats.weibull_min.fit(censored, floc=0))
    found = {row[0]: row[1] for row in table}
    agrees = np.allclose([found["shape"], found["scale"]], [shape, scale], rtol=1e-3)
    verdict = "met" if agrees and ours < min(1, theirs) else "MISSED"
    print(
        f"{title}: sdfxl {ours:.2f} s, scipy.stats {theirs:.2f} s, {theirs / ours:.1f} times as fast, "
        f"{'same' if agrees else 'DIFFERENT'} parameters: {verdict}"
    )


def main():
    LAW_FIT("weibull", [1, 2, 4])
    random = np.random.default_rng(0)
    lives = 1000 * random.weibull(1.7, ROWS)
    for title, longest in (("Right-censored", 2000), ("Heavily censored", 50)):
        ends = random.uniform(0, longest, ROWS)
        times, failed = np.minimum(lives, ends), lives <= ends
        cells = [["Time", "Failed"], *np.column_stack([times, failed]).tolist()]
        censored = stats.CensoredData.right_censored(times, ~failed)
        compare(f"{title} ({failed.sum():,} failures)", cells, censored)
    intervals = lives[:, None] * random.uniform([0.7, 1], [1, 1.3], (ROWS, 2))
    compare(
        "Interval-censored", [["Time", "Until"], *intervals.tolist()], stats.CensoredData(interval=intervals)
    )


if __name__ == "__main__":
    main()
