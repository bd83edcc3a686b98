import math

import numpy as np
import pytest
from scipy import integrate, stats

from sdfxl.engines.analysis.comparison import compare
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.simulation import Simulation
from tests.exact import values
from tests.exact.brute_force import BruteForce
from tests.exact.random_tables import system_from

WEIBULL = "WEIBULL(scale=100; shape=2)"
ALMOST_EXPONENTIAL = 1 + 1e-11


def passive(law, redundancy, **cells):
    return system_from(None, {"Name": "A", "Law": law, "Redundancy": f"passive {redundancy}"} | cells)


@pytest.mark.parametrize(
    ("law", "units", "total", "times"),
    [
        ("GAMMA(shape=0,3; scale=1)", 3, stats.gamma(0.9), [1e-30, 1, 5, 90]),
        ("GAMMA(shape=300; scale=2)", 3, stats.gamma(900, scale=2), [1300, 1800, 2400]),
        ("NORMAL(10000; 3)", 3, stats.norm(3e4, 3 * math.sqrt(3)), [29960, 30001, 30050]),
        ("UNIFORM(1; 2)", 4, stats.irwinhall(4, loc=4), [4.01, 5, 6.5, 7.9]),
    ],
)
def test_sums_with_a_known_law_in_both_tails(law, units, total, times):
    system = passive(law, f"1/{units}")
    expected = np.array([total.sf(times), total.cdf(times)])
    assert values.reliability(system, np.array(times, float)) == pytest.approx(expected, rel=1e-7, abs=0)
    assert values.mttf(system) == pytest.approx(total.mean(), rel=1e-8)


def test_fixed_lives_with_start_failure_are_binomial():
    system = passive("FIXED(0,1)", "1/4", **{"Start failure": 0.1})
    times = np.array([0.05, 0.1, 0.25, 0.3, 0.4])
    assert values.reliability(system, times)[0] == pytest.approx([1, 0.999, 0.972, 0.729, 0], rel=1e-9)


def test_heavy_tail_and_location_add_their_means():
    rows = [
        {"Name": "A", "Law": "LOGNORMAL(mu=1; sigma=3)"},
        {"Name": "B", "Law": "WEIBULL(scale=50; shape=0,5; location=100)", "Off when": "A"},
        {"Name": "C", "Law": "FIXED(7)", "Off when": "B"},
    ]
    assert values.mttf(system_from("A+B+C", *rows)) == pytest.approx(math.exp(5.5) + 200 + 7, rel=1e-8)


def test_dormant_rate_and_start_failure_by_direct_integration():
    life, t = stats.weibull_min(2, scale=100), 170.0
    taken_over = integrate.quad(lambda s: life.pdf(s) * 0.9 * math.exp(-s / 300) * life.sf(t - s), 0, t)[0]
    system = passive(WEIBULL, "1/2", **{"Start failure": 0.1, "MTTF off": 300})
    assert values.reliability(system, np.array([t]))[0, 0] == pytest.approx(life.sf(t) + taken_over, rel=1e-9)


WEARY = {"MTTF off": 300, "Start failure": 0.2}
LAYOUTS = {
    "passive row": ("A", [{"Redundancy": "passive 1/3", "Probability": 0.1, "Use": 0.5} | WEARY]),
    "shared spares": ("A", [{"Redundancy": "passive 3/5", "Start failure": 0.2}]),
    "two lines": ("A*B + C*D", [{}, {}, {"Off when": "A*B"} | WEARY, {"Off when": "B*A", "Count": 2}]),
    "active pair first": ("A+B+C", [{"Probability": 0.3}, {"Probability": 0.2}, {"Off when": "A+B"} | WEARY]),
    "passive row second": ("A+B", [{}, {"Off when": "A", "Redundancy": "passive 1/2"} | WEARY]),
    "two on duty": (
        "KOFN(2;A;B;C)",
        [
            {"Probability": 0.1, "Count": 2},
            {"Probability": 0.2, "Use": 0.5, "MTTF off": 200},
            {"Off when": "A*B"} | WEARY,
        ],
    ),
    "two in standby": (
        "(A+C)*(B+D)",
        [{}, {}, {"Off when": "A*B", "Probability": 0.1}, {"Off when": "A*B"} | WEARY],
    ),
    "stages apart": (
        "A*D + B*C",
        [{}, {"Off when": "A"} | WEARY, {"Off when": "A+B", "Probability": 0.1}, {}],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_almost_exponential_lives_give_the_chain(layout):
    logic, extras = LAYOUTS[layout]
    rows = [{"Name": "ABCD"[index], "MTTF": 100 + 40 * index} | extra for index, extra in enumerate(extras)]
    reference = BruteForce(system_from(logic, *rows))
    system = system_from(logic, *(row | {"Shape": ALMOST_EXPONENTIAL} for row in rows))
    t = np.array([150.0])
    found = [measure(system, t)[1, 0] for measure in (values.availability, values.mean_availability)]
    assert [*found, values.reliability(system, t)[0, 0]] == pytest.approx(reference.at(150), rel=1e-8)
    assert values.mttf(system) == pytest.approx(reference.mttf(), rel=1e-8)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_mixed_laws_agree_with_simulation(layout):
    logic, extras = LAYOUTS[layout]
    laws = (WEIBULL, "UNIFORM(20; 150)", "NORMAL(80; 30)", "FIXED(90)")
    rows = [{"Name": "ABCD"[index], "Law": laws[index]} | extra for index, extra in enumerate(extras)]
    comparison = compare(system_from(logic, *rows), 85.0, Simulation(runs=100_000))
    assert not {method for _, method in comparison.refusals} & {MARKOV, Simulation()}
    assert not comparison.disagreements


def test_a_fixed_probability_decides_whether_a_unit_ever_runs():
    rows = [
        {"Name": "S", "Probability": 0.25},
        {"Name": "A", "Law": WEIBULL, "Off when": "S", "MTTF off": 1000},
    ]
    expected = 0.75 * 1000 + 0.25 * 100 * math.gamma(1.5)
    assert values.mttf(system_from("A", *rows)) == pytest.approx(expected, rel=1e-8)
