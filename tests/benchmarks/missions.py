"""MC_RARE beside plain simulation and RePyability, and SYSTEM_MISSION at size. Times are CPU seconds."""
# ruff: noqa: B023  (each lambda runs before its loop goes on)

import random
import statistics
import time

from sdfxl.functions import MC_RARE, MC_SUMMARY, SYSTEM_MISSION
from sdfxl.functions.cache import clear_models
from tests.missions.rare_models import REFERENCE

PLAIN_RUNS = 200_000


def timed(work):
    """The median time over three seeds, after one call to warm up; and the last result."""
    seconds = []
    for seed in range(4):
        clear_models()
        start = time.process_time()
        result = work(seed)
        seconds.append(time.process_time() - start)
    return statistics.median(seconds[1:]), result


def against_plain_simulation():
    """The gain is in variance times time, on the unreliability: plain simulation's variance is p / runs."""
    for name, (table, logic, _) in REFERENCE.items():
        seconds, result = timed(lambda seed: MC_RARE(table, logic, 8760, 0.05, seed))
        plain, _ = timed(lambda seed: MC_SUMMARY(table, logic, 8760, PLAIN_RUNS, seed))
        _, value, low, high = result[1]
        gain = value / PLAIN_RUNS * plain / (((high - low) / 3.92) ** 2 * seconds)
        print(f"{name:36} {value:.1e}  5 % in {seconds:.3f} s, {result[3][1]:,.0f} runs; gain {gain:.1e}")


def against_the_peer():
    """It has no repairs in its rare-event simulation, so units stay failed. Cost is variance times time."""
    import surpyval
    from repyability import NonRepairableRBD, PerfectReliability, StandbyModel

    unit, law = surpyval.Weibull.from_params([1000.0, 1.5]), "WEIBULL(scale=1000; shape=1.5)"

    def votes(count, needed, stages):
        nodes, edges, last = {}, [], "s"
        for stage in range(stages):
            names = [f"U{stage}.{index}" for index in range(count)]
            edges += [*((last, name) for name in names), *((name, f"V{stage}") for name in names)]
            nodes |= dict.fromkeys(names, unit) | {(last := f"V{stage}"): PerfectReliability}
        diagram = NonRepairableRBD([*edges, (last, "t")], nodes, k={f"V{at}": needed for at in range(stages)})
        return [[f"U{stage}", law, f"active {needed}/{count}"] for stage in range(stages)], diagram

    standby = NonRepairableRBD([("s", "U"), ("U", "t")], {"U": StandbyModel([unit] * 3)})
    models = {
        "2 of 3": votes(3, 2, 1),
        "2 of 5": votes(5, 2, 1),
        "10 triples in series": votes(3, 1, 10),
        "cold standby of 3": ([["U", law, "passive 1/3"]], standby),
    }
    for name, (rows, diagram) in models.items():
        ours, result = timed(
            lambda seed: MC_RARE([["Name", "Law", "Redundancy"], *rows], None, 10, 0.05, seed)
        )
        own_width, start = (result[1][3] - result[1][2]) / 2 / result[1][1], time.process_time()
        peer = diagram.unreliability_interval(10.0, relative_tolerance=0.05, max_samples=300_000, seed=1)
        seconds, width = time.process_time() - start, (peer.upper - peer.lower) / 2 / peer.estimate
        print(
            f"{name:24} {result[1][1]:.2e} in {ours:.3f} s; RePyability ({peer.method}) {peer.estimate:.2e} "
            f"±{width:.1%} in {seconds:.3f} s: {seconds * width**2 / ours / own_width**2:.1f} times our cost"
        )


def missions_at_size():
    rng, names = random.Random(0), [f"U{index}" for index in range(200)]
    table = [
        ["Name", "Shape", "Scale"],
        *([name, rng.uniform(0.8, 3), rng.uniform(2e3, 2e4)] for name in names),
    ]

    def vote(needed, inputs):
        return f"KOFN({needed}; {'; '.join(inputs)})"

    def groups(size, lowest):
        return [vote(rng.randint(lowest, size), names[at : at + size]) for at in range(0, 200, size)]

    logics = {
        "50 votes of 4 in series": lambda: " * ".join(rng.sample(groups(4, 1), 40)),
        "10 votes of 20 in series": lambda: " * ".join(groups(20, 17)),
        "a chain of overlapping pairs": lambda: " * ".join(
            f"({names[at]} + {names[at + 1]})" for at in range(199) if rng.random() < 0.5
        ),
        "one vote of 200": lambda: vote(rng.randint(196, 199), names),
    }
    for name, logic in logics.items():
        phases = [["Phase", "Duration", "Logic", "Stress"]]
        phases += [[f"P{at}", rng.uniform(1, 9), logic(), rng.choice([0.5, 1, 4])] for at in range(20)]
        seconds, result = timed(lambda _: SYSTEM_MISSION(table, phases))
        print(f"200 units, 20 phases, {name:30} {result[-1][3]:.3e} in {seconds:.2f} s", flush=True)


if __name__ == "__main__":
    against_plain_simulation()
    against_the_peer()
    missions_at_size()
