import itertools
import random

import pytest

from sdfxl import InputError
from sdfxl import functions as f
from sdfxl.engines.design import evaluator

HEADER = [
    "Name",
    "MTTF",
    "MTTR",
    "Needed",
    "Count",
    "Max count",
    "Cost",
    "Spares",
    "Max spares",
    "Spare cost",
    "TAT",
]
COUNT, SPARES = HEADER.index("Count"), HEADER.index("Spares")
MEASURES = {
    "availability": (f.SYSTEM_AVAIL, None),
    "mean availability": (f.SYSTEM_MEAN_AVAIL, 60),
    "reliability": (f.SYSTEM_RELIABILITY, 60),
    "mttf": (lambda table, logic, _: f.SYSTEM_MTTF(table, logic), None),
}


def random_rows(chance):
    rows = []
    for name in "ABC":
        needed, stocked = chance.choice([1, 1, 2]), name == "A" and chance.random() < 0.5
        repair = 10 if stocked else chance.choice([5, 20])
        spares = [0, 2, chance.randint(1, 6), 50] if stocked else [None] * 4
        rows.append(
            [
                name,
                chance.randint(50, 300),
                repair,
                needed,
                needed,
                needed + 2,
                chance.randint(2, 9) / 2,
                *spares,
            ]
        )
    return rows


def every_design(rows):
    counts = itertools.product(*(range(row[3], row[5] + 1) for row in rows))
    for count, spares in itertools.product(counts, range(3) if rows[0][SPARES] is not None else [None]):
        design = [list(row) for row in rows]
        for row, units in zip(design, count, strict=True):
            row[COUNT] = units
        design[0][SPARES] = spares
        yield design


def cost(rows):
    return sum(row[COUNT] * row[6] + (row[SPARES] or 0) * (row[9] or 0) for row in rows)


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_equals_enumeration(seed):
    chance = random.Random(seed)
    rows, measure = random_rows(chance), list(MEASURES)[seed % 4]
    logic = [None, "A*(B+C)", "KOFN(2;A;B;C)", None][seed // 4]
    function, t = MEASURES[measure]
    scored = sorted((function([HEADER, *design], logic, t), cost(design)) for design in every_design(rows))
    for share in (0.3, 0.8):
        target = sum(value for value, _ in scored[int(share * len(scored)) :][:2]) / 2
        *lines, total = f.SYSTEM_OPTIMIZE([HEADER, *rows], logic, measure, target, t)[1:]
        assert total[0] == "Total"
        assert total[3] == pytest.approx(min(price for value, price in scored if value >= target))
        for row, line in zip(rows, lines, strict=True):
            row[COUNT], row[SPARES] = line[1], line[2] if line[2] != "" else None
        assert function([HEADER, *rows], logic, t) >= target


def stages(count, seed=0):
    chance = random.Random(seed)
    rows = ([f"U{n}", chance.uniform(0.7, 0.95), 1, 6, chance.randint(1, 9)] for n in range(count))
    return [["Name", "Reliability", "Needed", "Max count", "Cost"], *rows]


def test_twenty_stages_against_a_knapsack_over_whole_costs():
    table, best = stages(20), {0: 1.0}
    for _, reliability, _, _, price in table[1:]:
        grown = {}
        for (spent, value), units in itertools.product(best.items(), range(1, 7)):
            key = spent + units * price
            grown[key] = max(grown.get(key, 0), value * (1 - (1 - reliability) ** units))
        best = grown
    cheapest = min(spent for spent, value in best.items() if value >= 0.98)
    assert f.SYSTEM_OPTIMIZE(table, None, "reliability", 0.98)[-1][::3] == ["Total", cheapest]


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(evaluator, "MAX_EVALUATIONS", 150)
    logic = "KOFN(7; " + "; ".join(f"U{n}" for n in range(8)) + ")"
    *_, total, caveat = f.SYSTEM_OPTIMIZE(stages(8), logic, "availability", 0.9995)
    assert total[0] == "Total"
    assert caveat[0].startswith("Best found")


def test_a_shared_stock_is_bought_once_and_fixed_rows_count():
    table = [
        ["Name", "MTTF", "MTTR", "Stock", "TAT", "Spare cost", "Max spares", "Cost"],
        ["A", 1000, 1, "S", 100, 10, 5, 3],
        ["B", 1000, 1, "S", 100, 10, 5, 4],
    ]
    assert f.SYSTEM_OPTIMIZE(table, None, "availability", 0.995)[1:] == [
        ["A", 1, 2, 23],
        ["B", 1, "", 4],
        ["Total", 2, 2, 27],
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            [["Name", "Q", "Needed", "Max count", "Cost"], ["A", 0.5, 1, 2, 1], ["B", 0.5, 1, 2, 1]],
            r"best possible is 0\.5625",
        ),
        ([["Name", "Q", "Max count", "Cost"], ["A", 0.5, 9, 1]], "fill Needed"),
        ([["Name", "Q", "Needed", "Max count"], ["A", 0.5, 1, 9]], "fill Cost"),
        ([["Name", "Q", "Cost"], ["A", 0.5, 1]], "no row can vary"),
    ],
)
def test_refusals(table, message):
    with pytest.raises(InputError, match=message):
        f.SYSTEM_OPTIMIZE(table, None, "availability", 0.99)
