"""Summaries, named blocks and means of whole diagrams, and the quadrature under them."""

import math
import random

import numpy as np
import pytest

from sdfxl import LimitError
from sdfxl.engines.boolean import blocks
from sdfxl.engines.quadrature import integrate, running_integrals
from sdfxl.engines.sil.integrity import sil_band
from sdfxl.functions import MC_SUMMARY, RBD_AVAIL, RBD_BLOCKS, RBD_MEAN_AVAIL, RBD_MEAN_UNAVAIL
from sdfxl.functions.arguments import system_of
from tests.blocks.calls import close, over, summary_of, unit

PAIR = [["Name", "MTTF", "MTTR"], ["A", 90, 10], ["B", 160, 40]]


def test_mean_unavailability_from_zero_to_the_long_run():
    table, times = unit(Rate=0.01, Repair_rate=0.09), np.array([3, 1e3, 1e12])
    assert over(RBD_MEAN_UNAVAIL, table, times) == close(0.1 + np.expm1(-0.1 * times) / times, 1e-10)
    assert over(RBD_MEAN_UNAVAIL, table, [0, 1e-20, math.inf]) == close([0, 5e-23, 0.1], 1e-10)


def test_with_xor_every_change_of_a_unit_is_a_change_of_the_system():
    summary = summary_of(PAIR, "XOR(A; B)")
    assert summary["Frequency"] == close(1 / 100 + 1 / 200, 1e-12)
    assert summary["MUT"] == close(0.26 / 0.015, 1e-12)


def test_frequency_of_a_row_of_identical_units():
    summary = summary_of(unit(MTTF=90, MTTR=10, Count=3, Needed=2))
    assert summary["Frequency"] == close(3 * 0.9**2 * 0.1 * 2 / 90, 1e-12)


def test_a_system_that_is_never_repaired_ends_down():
    assert list(summary_of(unit(MTTF=5)).values()) == [0, 1, 0, 0, math.inf]


def test_a_member_is_shown_with_its_common_cause():
    table = [["Name", "Rate", "CCF group", "CCF beta"], ["A", 1, "G", 0.1], ["B", 1, "G", 0.1]]
    shown = dict(RBD_BLOCKS(table, [["Name", "Logic"], ["Pair", "A + B"]], 2)[1:])
    pair = math.exp(-0.2) * (1 - math.expm1(-1.8) ** 2)
    assert shown == close(
        {"Pair": pair, "A": math.exp(-2), "B": math.exp(-2), "CCF G": math.exp(-0.2)}, 1e-12
    )


def test_a_row_that_the_logic_does_not_use_cannot_cause_a_refusal():
    table = [["Name", "Law", "MTTR", "Replace every"], ["A", "EXP(0.1)", 10, None], ["B", "FIXED(4)", 1, 10]]
    assert RBD_AVAIL(table, "A") == close(0.5, 1e-12)


def test_mixed_laws_and_calendars_against_the_simulation():
    table = [
        ["Name", "Law", "Repair law", "Test every", "Replace every", "Use", "Rate off", "Probability"],
        ["A", "WEIBULL(scale=300; shape=0.7; location=20)", "UNIFORM(5; 90)", None, None, 0.5, 1e-3, 0.2],
        ["B", "NORMAL(200; 60)", "FIXED(70)", 50, 175, None, None, None],
        ["C", "LOGNORMAL(mu=6; sigma=0.8)", "WEIBULL(scale=30; shape=2)", None, 250, None, None, None],
    ]
    simulated = {name: rest for name, *rest in MC_SUMMARY(table, "KOFN(2; A; B; C)", 990, 200_000)[1:]}
    for measure, function in (("Availability", RBD_AVAIL), ("Mean availability", RBD_MEAN_AVAIL)):
        estimate, low, high = simulated[measure]
        assert function(table, "KOFN(2; A; B; C)", 990) == pytest.approx(estimate, abs=high - low)


def test_sil_bands_include_their_lower_bound():
    assert [sil_band(pfd) for pfd in (0.1, 0.099, 1e-2, 1e-3, 9e-4, 1e-4, 9e-5, 0)] == [
        0,
        1,
        1,
        2,
        3,
        3,
        4,
        4,
    ]


def test_quadrature_finds_undeclared_steps_and_layers_in_curves_of_any_size():
    def curves(t):
        return np.array([1e-200 * (t > 1 / 3), np.exp(-1e7 * t), 1 / np.sqrt(t)])

    assert integrate(curves, [0, 1]) == close([2e-200 / 3, 1e-7, 2], 1e-9)


def test_running_integrals_keep_the_digits_of_the_smallest():
    ends = np.array([1, 1e-30, 0])
    assert running_integrals(np.sqrt, [0], ends) == close(ends**1.5 / 1.5, 1e-10)


def test_quadrature_refuses_what_does_not_converge():
    with pytest.raises(LimitError, match="did not converge"):
        integrate(lambda t: 1 / np.abs(t - 1 / 3), [0, 1])


@pytest.mark.parametrize("seed", range(25))
def test_the_graded_rule_agrees_with_adaptive_quadrature(seed):
    draw = random.Random(seed)
    table = [["Name", "Rate", "MTTR", "Test every", "Count", "Needed"]]
    for name in "ABC":
        count, period = draw.choice([1, 2, 3, 6, 60]), draw.choice([None, 730, 8760])
        table.append(
            [
                name,
                10 ** draw.uniform(-8, -2.5),
                10 ** draw.uniform(-2, 3),
                period,
                count,
                draw.randint(1, count),
            ]
        )
    system, t = system_of(table, draw.choice(["A * B * C", "A + B * C", "A + B + C"])), np.array([5.0, 3e4])
    adaptive = blocks.means_until(blocks.curves_of(system), blocks.top_probability(system), t)
    assert blocks.mean_availability(system, t) == pytest.approx(adaptive, rel=2e-9, abs=1e-300)
