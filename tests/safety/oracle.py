"""Random safety loops, and their figures by matrix exponentials and enumeration. Nothing here uses sdfxl.

A loop is votes in series. Each vote is a dict of cells; with "firsts", its units are rows of their own.
"""

import itertools
import math

import numpy as np
from scipy.linalg import expm

UP, HIDDEN, REPAIR = range(3)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)
FACTORS = {
    "MGL": {2: [0.1], 3: [0.15, 0.4]},
    "ALPHA": {2: [0.9, 0.1], 3: [0.85, 0.1, 0.05]},
    "PDS": {2: [1.0], 3: [0.5, 2.0]},
}


def random_vote(draw):
    n = draw.randint(1, 3)
    vote = {
        "n": n,
        "k": draw.randint(1, n),
        "Rate": 10 ** draw.uniform(-4.5, -3),
        "MTTR": draw.choice([10, 25]),
    }
    vote |= {"Test every": draw.choice([200, 300]), "Safe rate": 10 ** draw.uniform(-4, -3)}
    for chance, cells in [
        (0.6, {"Detected rate": 10 ** draw.uniform(-4, -3)}),
        (0.4, {"MRT": 40}),
        (0.3, {"First test": draw.choice([0, 70, 450])}),
        (0.6, {"Test coverage": 0.8}),
        (0.5, {"Overhaul every": draw.choice([500, 600])}),
        (0.4, {"Partial coverage": draw.choice([0.5, 0.8]), "Partial test every": draw.choice([100, 130])}),
        (0.3, {"Test duration": 6}),
        (0.3, {"Test failure": 0.03}),
    ]:
        vote |= cells if draw.random() < chance else {}
    if n > 1:
        model = draw.choice(["", "", *FACTORS])
        vote |= {"model": model} if model else {}
        vote |= (
            {"CCF beta": 0.1, "CCF beta detected": draw.choice([None, 0.04])} if model in ("", "PDS") else {}
        )
        vote |= {"firsts": [draw.choice([50, 120, 200]) for _ in range(n)]} if draw.random() < 0.4 else {}
    return vote


def typed(votes):
    """The component table and the logic."""
    rows, logic = [], []
    for number, vote in enumerate(votes):
        cells = {name: value for name, value in vote.items() if name[0].isupper()}
        if model := vote.get("model"):
            cells["CCF model"] = f"{model}({'; '.join(map(str, FACTORS[model][vote['n']]))})"
        if "firsts" in vote:
            names = [f"V{number}u{unit}" for unit in range(vote["n"])]
            for name, first in zip(names, vote["firsts"], strict=True):
                rows.append({"Name": name, **cells, "First test": first, "CCF group": f"g{number}"})
            logic.append(f"KOFN({vote['k']}; {'; '.join(names)})")
        else:
            rows.append({"Name": f"V{number}", **cells, "Count": vote["n"], "Needed": vote["k"]})
            logic.append(f"V{number}")
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)], " * ".join(logic)


def share(vote, size, beta):
    """Of a unit's rate, for one given set of `size` units."""
    n, model = vote["n"], vote.get("model")
    factors = FACTORS[model][n] if model else []
    if model == "MGL":
        rho = [1, *factors, 0]
        total = math.prod(rho[:size]) * (1 - rho[size])
    elif model == "ALPHA":
        total = size * factors[size - 1] / sum(j * alpha for j, alpha in enumerate(factors, 1))
    elif model == "PDS":
        c = [0, *factors]
        common = {j: beta * j / n * (c[n - j + 1] - c[n - j]) for j in range(2, n + 1)}
        total = common.get(size, 1 - sum(common.values()))
    else:
        total = 1 - beta if size == 1 else beta * (size == n)
    return total / math.comb(n - 1, size - 1)


def unit_sets(vote):
    units = range(vote["n"])
    return [each for size in units for each in itertools.combinations(units, size + 1)]


def series(first, period, end):
    return {first + period * step for step in range(int(end / period) + 1)} if period else set()


def modes_of(vote, end):
    """Each as (units that it fails, kind, rate, repair time, dates)."""
    period, beta = vote["Test every"], vote.get("CCF beta", 0)
    firsts = vote.get("firsts", [vote.get("First test", period)] * vote["n"])
    coverage, partial, mrt = (
        vote.get("Test coverage", 1),
        vote.get("Partial coverage", 0),
        vote.get("MRT", vote["MTTR"]),
    )
    overhauls, strokes = (
        series(vote.get(name), vote.get(name), end) for name in ("Overhaul every", "Partial test every")
    )
    for units in unit_sets(vote):
        tests = set().union(*(series(firsts[unit], period, end) for unit in units))
        rate = vote["Rate"] * share(vote, len(units), beta)
        yield units, "hidden", rate * partial, mrt, strokes | tests | overhauls
        yield units, "hidden", rate * (coverage - partial), mrt, tests | overhauls
        yield units, "hidden", rate * (1 - coverage), mrt, overhauls
        seen = vote.get("Detected rate", 0) * share(vote, len(units), vote.get("CCF beta detected") or beta)
        yield units, "detected", seen, vote["MTTR"], set()
        if len(units) == 1:
            yield units, "struck", vote.get("Test failure", 0), mrt, tests
            wait = 0 if "firsts" in vote else units[0] * vote.get("Test duration", 0)
            yield units, "bypass", vote.get("Test duration", 0), None, {date + wait for date in tests}


def up_curve(kind, rate, repair, dates, edges, times):
    """`times` has a line for each stretch between two edges."""
    if kind == "bypass":
        return 1.0 - sum(((times > date) & (times < date + rate) for date in dates), 0 * times)
    generator = np.zeros((3, 3))
    generator[UP, REPAIR if kind == "detected" else HIDDEN] = 0 if kind == "struck" else rate
    generator[REPAIR, UP] = 1 / repair
    generator -= np.diag(generator.sum(axis=1))
    state, curve, known = np.eye(3)[UP], [], {}
    for start, stop, inside in zip(edges, edges[1:], times, strict=False):
        if start in dates:
            moved = state[UP] * rate if kind == "struck" else 0
            state = np.array([state[UP] - moved, 0, state[REPAIR] + state[HIDDEN] + moved])
        if stop - start not in known:
            known[stop - start] = expm(generator * (np.append(inside, stop) - start)[:, None, None])
        *within, state = state @ known[stop - start]
        curve.append([each[UP] for each in within])
    return np.array(curve)


def works(n, k, modes):
    """That k of n units are up, given the units that each mode fails and the probability that it is up."""
    failed = {frozenset(): 1.0}
    for units, up in modes:
        after = {}
        for before, chance in failed.items():
            after[before] = after.get(before, 0) + chance * up
            after[before | set(units)] = after.get(before | set(units), 0) + chance * (1 - up)
        failed = after
    return sum(chance for units, chance in failed.items() if n - len(units) >= k)


def falls(n, k, modes, at):
    """The rate at which one mode, given as (units, up, rate), brings the vote down."""
    others = [mode[:2] for mode in modes[:at] + modes[at + 1 :]]
    units, up, rate = modes[at]
    return rate * up * (works(n, k, others) - works(n, k, [*others, (units, 0.0)]))


def in_series(ups, frequencies):
    return sum(each * math.prod(ups[:at] + ups[at + 1 :]) for at, each in enumerate(frequencies))


def figures(votes, end, start=0):
    """PFDavg, PFH and its undetected part, over [start, end]."""
    modes = [[mode for mode in modes_of(vote, end) if mode[2]] for vote in votes]
    marks = {start, end, *range(0, end, 100)}
    for _, kind, rate, _, dates in itertools.chain(*modes):
        marks |= dates | {date + rate for date in dates if kind == "bypass"}
    edges = np.array(sorted(mark for mark in marks if mark <= end), float)
    half = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + half * (1 + NODES)
    ups, hidden, detected = [], [], []
    for vote, own in zip(votes, modes, strict=True):
        curves = [(units, up_curve(*mode, edges, times), mode[1]) for units, *mode in own]
        ups.append(works(vote["n"], vote["k"], [curve[:2] for curve in curves]))
        for kind, totals in (("hidden", hidden), ("detected", detected)):
            chosen = (at for at, mode in enumerate(own) if mode[1] == kind)
            totals.append(sum(falls(vote["n"], vote["k"], curves, at) for at in chosen))
    curves = 1 - math.prod(ups), in_series(ups, hidden) + in_series(ups, detected), in_series(ups, hidden)
    return [float((curve * half * WEIGHTS * (times > start)).sum() / (end - start)) for curve in curves]


def trip_rate(votes):
    ups, frequencies = [], []
    for vote in votes:
        rates = {
            units: vote["Safe rate"] * share(vote, len(units), vote.get("CCF beta", 0))
            for units in unit_sets(vote)
        }
        modes = [(units, 1 / (1 + rate * vote["MTTR"]), rate) for units, rate in rates.items()]
        quiet = vote["n"], vote["n"] - vote["k"] + 1
        ups.append(works(*quiet, [mode[:2] for mode in modes]))
        frequencies.append(sum(falls(*quiet, modes, at) for at in range(len(modes))))
    return in_series(ups, frequencies)
