import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sdfxl.engines.markov.graph import rate_matrix
from sdfxl.engines.markov.solve import CTMC
from sdfxl.errors import LimitError
from tests.chains import reference
from tests.chains.reference import birth_death, first_state, long_run, stiff_chain


@pytest.mark.parametrize("seed", range(6))
def test_stiff_chains_through_time_match_mpmath(seed):
    rates, times = stiff_chain(seed, 4), [1e-6, 37.3, 1e9]
    ctmc = CTMC(rates, first_state(4))
    for t, at, mean in zip(times, ctmc.at(times), ctmc.mean(times), strict=True):
        exact_at, exact_mean = reference.exact_transient(rates, first_state(4), t)
        assert_allclose(at, exact_at, rtol=1e-12)
        assert_allclose(mean, exact_mean, rtol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_stiff_long_run_and_mean_time_match_mpmath(seed):
    rates = stiff_chain(seed, 8)
    ctmc = CTMC(rates, first_state(8))
    assert_allclose(ctmc.at([math.inf, 1e60, 1e308]), [reference.exact_stationary(rates)] * 3, rtol=1e-12)
    assert ctmc.mean_time_to(np.arange(8) == 7) == pytest.approx(reference.exact_time_to_last(rates), 1e-12)


def test_a_mean_time_of_1e45_and_the_unreliability_that_goes_with_it():
    rates = birth_death([1e-8] * 5, [10.0] * 5)
    ctmc, last = CTMC(rates, first_state(6)), np.arange(6) == 5
    mean_time = reference.exact_time_to_last(rates)
    assert mean_time > 1e43
    assert ctmc.mean_time_to(last) == pytest.approx(mean_time, rel=1e-13)
    stopped = ctmc.stopped_at(last)
    assert_allclose(stopped.at([1e9])[0], reference.exact_transient(stopped.rates, ctmc.start, 1e9)[0], 1e-12)
    assert_allclose(stopped.at([90 * mean_time])[0, :5].sum(), math.exp(-90), rtol=1e-11)


def test_far_states_at_short_times_are_poisson():
    rates = birth_death([2.0] * 60, [0.0] * 60)
    for t in (0.01, 0.7, 3.0):
        poisson = [
            float(mpmath.exp(-2 * t) * mpmath.mpf(2 * t) ** k / mpmath.factorial(k)) for k in range(60)
        ]
        assert_allclose(CTMC(rates, first_state(61)).at([t])[0, :60], poisson, rtol=1e-12)


def test_several_closed_classes_share_the_long_run():
    # 0 and 1 are transient, 2 absorbs, 3 and 4 alternate, and 5 is never reached.
    rates = rate_matrix([0, 1, 0, 1, 3, 4, 5], [1, 0, 2, 3, 4, 3, 0], [1, 1, 1e-30, 3e-30, 1, 4, 1], 6)
    assert_allclose(long_run(rates, first_state(6)), [0, 0, 0.25, 0.6, 0.15, 0], rtol=1e-14)
    assert_allclose(
        long_run(rates, np.array([0.5, 0, 0.5, 0, 0, 0])), [0, 0, 0.625, 0.3, 0.075, 0], rtol=1e-14
    )


def test_mean_time_is_infinite_when_the_target_may_be_missed_and_zero_when_it_is_the_start():
    ctmc = CTMC(rate_matrix([0, 0], [1, 2], [1.0, 1e-30], 3), first_state(3))
    assert ctmc.mean_time_to(np.array([False, True, False])) == math.inf
    assert ctmc.mean_time_to(np.array([False, True, True])) == pytest.approx(1.0)
    assert ctmc.mean_time_to(np.array([True, False, False])) == 0.0


def test_a_chain_with_no_transition_stays_where_it_starts():
    ctmc = CTMC(rate_matrix([], [], [], 2), np.array([0.25, 0.75]))
    assert_allclose(ctmc.mean([0, 5, math.inf]), [[0.25, 0.75]] * 3)


@pytest.mark.parametrize("size", [150, 700, 20_000])
@pytest.mark.parametrize("flipped", [False, True])
def test_birth_and_death_whose_probabilities_span_more_than_the_floats(size, flipped):
    slow, fast = [1e-9] * (size - 1), [1.0] * (size - 1)
    found = long_run(birth_death(fast, slow) if flipped else birth_death(slow, fast), first_state(size))
    assert_allclose((found[::-1] if flipped else found)[:20], (1 - 1e-9) * 1e-9 ** np.arange(20), rtol=1e-12)


def test_a_mean_time_past_the_floats_is_refused():
    with pytest.raises(LimitError, match="past what can be computed"):
        CTMC(birth_death([1e-9] * 50, [1.0] * 50), first_state(51)).mean_time_to(np.arange(51) == 50)
