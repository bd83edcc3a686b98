import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg
from scipy.sparse import csr_array

from sdfxl.engines.markov import expm
from sdfxl.engines.markov.graph import rate_matrix
from sdfxl.engines.markov.solve import CTMC, Calendar
from sdfxl.errors import LimitError
from tests.chains.reference import Units, first_state

RENEW = csr_array(np.array([[1.0, 0.0], [1.0, 0.0]]))


def inspected_unit(rate, first, period):
    return CTMC(rate_matrix([0], [1], [rate], 2), first_state(2), calendars=[Calendar(first, period, RENEW)])


def test_a_value_at_a_jump_is_the_one_just_before_even_after_millions_of_periods():
    times = [0.0, 0.05, 0.1, 3 * 0.1, 0.3, 0.325, 7e6 * 0.1]
    ages = np.array([0.0, 0.05, 0.1, 0.1, 0.1, 0.025, 0.1])
    assert_allclose(inspected_unit(1e-30, 0.1, 0.1).at(times)[:, 1], 1e-30 * ages, rtol=1e-8)


def test_the_long_run_is_the_mean_over_a_cycle():
    ctmc, expected = inspected_unit(1e-3, 30.0, 100.0), 1 + math.expm1(-0.1) / 0.1
    assert_allclose(ctmc.mean([math.inf, 1e15])[:, 1], expected, rtol=1e-11)
    regime, length = ctmc.settled()
    assert length == 100
    assert_allclose(regime.at([0.0, 30.0, 40.0])[:, 1], -np.expm1([-0.07, -0.1, -0.01]), rtol=1e-12)


def step_by_step(rates, calendars, t):
    size = rates.shape[0]
    both = np.block(
        [[rates.toarray() - np.diag(rates.sum(axis=1)), np.eye(size)], [np.zeros((size, 2 * size))]]
    )
    events = sorted(
        (time, number)
        for number, calendar in enumerate(calendars)
        for time in np.arange(calendar.first, t, calendar.period)
    )
    vector, now = first_state(2 * size), 0.0
    for time, number in events:
        vector, now = vector @ linalg.expm(both * (time - now)), time
        vector[:size] = vector[:size] @ calendars[number].jumps
    vector = vector @ linalg.expm(both * (t - now))
    return vector[:size], vector[size:] / t


@pytest.mark.parametrize(
    "dates",
    [[(2, 2), (3, 3)], [(0, 1.5), (7.25, 0.5)], [(1, 1), (math.pi, math.e)], [(20, 4), (1, 4), (1, 2)]],
)
def test_several_calendars_match_stepping_from_jump_to_jump(dates):
    random = np.random.default_rng(1)
    rates = rate_matrix([0, 1, 2, 1], [1, 2, 0, 0], [0.3, 0.2, 0.05, 0.1], 3)
    calendars = [Calendar(*date, csr_array(random.dirichlet([0.3] * 3, 3))) for date in dates]
    ctmc, times = CTMC(rates, first_state(3), calendars=calendars), [41.3, 0.4, 6.0, 7.25, 20.0, 36.0]
    expected = [step_by_step(rates, calendars, t) for t in times]
    assert_allclose(ctmc.at(times), [at for at, _ in expected], rtol=1e-10)
    assert_allclose(ctmc.mean(times), [mean for _, mean in expected], rtol=1e-10)


def test_periods_with_no_common_cycle_have_no_long_run():
    calendars = [Calendar(1, 1, RENEW), Calendar(1, math.pi, RENEW)]
    with pytest.raises(LimitError, match="no common cycle"):
        CTMC(rate_matrix([0], [1], [1.0], 2), first_state(2), calendars=calendars).at([math.inf])


def test_jumps_that_alternate_for_ever():
    swap = Calendar(1.0, 1.0, csr_array(np.array([[0.0, 1.0], [1.0, 0.0]])))
    ctmc = CTMC(rate_matrix([], [], [], 2), first_state(2), calendars=[swap])
    assert_allclose(ctmc.at([1e6 + 0.5, 1e6 + 1.5, math.inf]), [[1, 0], [0, 1], [0.5, 0.5]])


def test_mean_time_with_inspections_that_renew_a_degraded_unit():
    rate, period = 1e-12, 10.0
    jumps = csr_array(np.array([[1.0, 0, 0]] * 3))
    rates = rate_matrix([0, 1], [1, 2], [rate, rate], 3)
    ctmc = CTMC(rates, first_state(3), calendars=[Calendar(period, period, jumps)])
    assert ctmc.mean_time_to(np.arange(3) == 2) == pytest.approx(2 / (rate * rate * period), rel=1e-10)
    assert ctmc.mean_time_to(np.zeros(3, dtype=bool)) == math.inf


def test_stepping_through_cycles_matches_squaring_them(monkeypatch):
    units = Units(1e-3 * np.arange(1, 10), [0.0, 0.0, 0.0, *[0.2] * 6])
    states = np.arange(units.size)
    calendars = [
        Calendar(first, period, csr_array((np.ones(units.size), (states, states & ~bits)), units.rates.shape))
        for first, period, bits in [(10.0, 20.0, 0b011), (60.0, 60.0, 0b100)]
    ]
    times, target = [5.0, 130.0, 1234.5, 6e8 + 17, math.inf], units.failed_count >= 6

    def answers():
        ctmc = CTMC(units.rates, units.start, units.failed_count, calendars)
        stopped = ctmc.stopped_at(target)
        tables = [ctmc.at(times), ctmc.mean(times), stopped.at(times[:4]), stopped.mean(times[:4])]
        return np.append(np.vstack(tables), ctmc.mean_time_to(target))

    monkeypatch.setattr(expm, "MAX_STATES", 0)
    stepped = answers()
    monkeypatch.setattr("sdfxl.engines.markov.solve._ALWAYS_DENSE", 1000)
    assert_allclose(stepped, answers(), rtol=1e-9)
