"""Simulation beside RePyability, and the cost of an event as the system grows."""

import time
from itertools import pairwise

import numpy as np

from sdfxl.engines.simulation.plan import plan_of
from sdfxl.engines.simulation.simulator import Job, Simulator
from sdfxl.functions import MC_SUMMARY
from sdfxl.functions.arguments import system_of

HORIZON, RUNS, REPEATS = 10_000, 100_000, 3


def pairs_in_series(pairs):
    rows = [[f"{side}{i}", "WEIBULL(scale=2000; shape=1.5)", 50] for i in range(pairs) for side in "AB"]
    return [["Name", "Law", "MTTR"], *rows], "*".join(f"(A{i}+B{i})" for i in range(pairs))


def ours(runs, seed):
    return MC_SUMMARY(*pairs_in_series(10), HORIZON, runs, seed)[3][1]


def peer(runs, seed):
    import surpyval
    from repyability import RepairableRBD

    unit = {
        "reliability": surpyval.Weibull.from_params([2000, 1.5]),
        "repairability": surpyval.Exponential.from_params([1 / 50]),
    }
    stages = [["in"], *([f"A{i}", f"B{i}"] for i in range(10)), ["out"]]
    edges = [(start, end) for left, right in pairwise(stages) for start in left for end in right]
    diagram = RepairableRBD(edges, {name: unit for stage in stages[1:-1] for name in stage})
    # Its quickest plain simulation: no exact twin, and no curve to speak of.
    result = diagram.availability(
        HORIZON, mc_samples=runs, seed=seed, n_jobs=2, engine="numba", control_variate=False, curve_points=1
    )
    return result.system_uptime / (runs * HORIZON)


def best_time(simulate):
    simulate(2000, 0)
    timings = []
    for seed in range(1, REPEATS + 1):
        start, cpu = time.perf_counter(), time.process_time()
        value = simulate(RUNS, seed)
        timings.append((time.perf_counter() - start, time.process_time() - cpu, value))
    return min(timings)


def nanoseconds_an_event(pairs):
    machine = Simulator(Job(plan_of(system_of(*pairs_in_series(pairs))), np.array([float(HORIZON)]), seed=1))
    costs = []
    for _ in range(REPEATS):
        start = time.process_time()
        tally = machine.run(range(200_000 // pairs), lambda: None)
        costs.append((time.process_time() - start) / tally.events * 1e9)
    return min(costs)


def verdict(met):
    return "met" if met else "MISSED"


def main():
    print(f"10 pairs in series, {HORIZON:,} h, {RUNS:,} histories")
    timings = {"sdfxl": best_time(ours), "RePyability": best_time(peer)}
    for name, (wall, cpu, value) in timings.items():
        print(f"  {name:12} {wall:.2f} s ({cpu:.2f} s of CPU), mean availability {value:.6f}")
    ratio = timings["RePyability"][0] / timings["sdfxl"][0]
    print(f"  {ratio:.1f} times as fast; target 4: {verdict(ratio >= 4)}")
    small, large = nanoseconds_an_event(10), nanoseconds_an_event(1000)
    print(f"An event: {small:.0f} ns with 20 units, {large:.0f} ns with 2,000")
    print(f"  {large / small:.2f} times as much; target 3 at most: {verdict(large <= 3 * small)}")


if __name__ == "__main__":
    main()
