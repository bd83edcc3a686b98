import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.sparse import eye_array, kron

from sdfxl.engines.markov import expm, pruning, solve
from sdfxl.engines.markov.gauss_seidel import gauss_seidel
from sdfxl.engines.markov.graph import Graph, without_loops
from sdfxl.engines.markov.gth import gth
from sdfxl.engines.markov.solve import CTMC
from sdfxl.engines.markov.uniformisation import poisson_weights
from sdfxl.errors import LimitError
from sdfxl.hosts.warm import warm_markov
from sdfxl.limits import TimeLimitError, time_limit
from tests.chains.reference import Units, birth_death, first_state, long_run


@pytest.fixture
def no_squaring(monkeypatch):
    monkeypatch.setattr(expm, "MAX_STATES", 0)


def varied(count):
    return Units(1e-5 * (1 + np.arange(count)), 0.05 + 0.01 * np.arange(count))


def alike(count, failure=1e-4, repair=0.1):
    """The units, and the small chain of how many are failed."""
    failed = np.arange(count)
    lumped = birth_death(failure * (count - failed), repair * (failed + 1))
    return Units([failure] * count, [repair] * count), CTMC(lumped, first_state(count + 1))


def test_every_long_run_probability_of_independent_units():
    units = varied(14)
    assert units.at(math.inf).min() < 1e-44
    assert_allclose(long_run(units.rates, units.start), units.at(math.inf), rtol=1e-10)


def test_long_run_when_no_state_is_likely():
    units = Units(np.linspace(0.5, 2, 12), np.linspace(3, 1, 12))
    assert_allclose(long_run(units.rates, units.start), units.at(math.inf), rtol=1e-10)


def test_independent_units_from_short_times_to_very_long_ones():
    units, times = varied(13), [1e9, 1e-3, 1.0, 50.0, 700.0, 3000.0, 1e300]
    ctmc = CTMC(units.rates, units.start, units.failed_count)
    expected = [units.by_count(t) for t in times]
    assert_allclose(ctmc.at(times), expected, rtol=1e-10)
    assert_allclose(ctmc.at(times[::-1]), expected[::-1], rtol=1e-10)


def test_every_state_of_a_chain_large_enough_for_threads():
    units = varied(15)
    assert_allclose(CTMC(units.rates, units.start).at([20.0])[0], units.at(20.0), rtol=1e-11)


def test_means_and_rare_absorption_match_the_lumped_chain(no_squaring):
    units, lumped = alike(12)
    ctmc = CTMC(units.rates, units.start, units.failed_count)
    times = np.array([0.5, 100.0, 1500.0, 4000.0, 1e9])
    assert_allclose(ctmc.mean(times), lumped.mean(times), rtol=1e-9)
    for failed in (2, 11):
        target, small_target = units.failed_count >= failed, np.arange(13) >= failed
        mean_time = lumped.mean_time_to(small_target)
        assert ctmc.mean_time_to(target) == pytest.approx(mean_time, rel=1e-9)
        large, small = ctmc.stopped_at(target), lumped.stopped_at(small_target)
        asked = [*times[:4], 0.01 * mean_time, mean_time, 90 * mean_time]
        assert_allclose(large.at(asked), small.at(asked), rtol=1e-9)
        assert_allclose(large.mean(asked), small.mean(asked), rtol=1e-9)


def test_sweeps_alone_give_no_number_for_a_nearly_decomposable_chain_and_aggregation_solves_it():
    units = Units([*[1e-2] * 11, 1e-18, 3e-12], [*[1.0] * 11, 1e-16, 1e-11])
    assert gauss_seidel(Graph(units.rates), 200) is None
    assert_allclose(long_run(units.rates, units.start), units.at(math.inf), rtol=1e-9)


def test_a_slow_exchange_is_not_taken_for_the_long_run(no_squaring, monkeypatch):
    monkeypatch.setattr(solve, "MAX_WORK", 1e8)
    units = Units([*[1e-2] * 9, 1e-25], [*[1.0] * 9, 1e-25])
    start = np.where(units.failed_count == units.failed[:, -1], 0.9 - 0.8 * units.failed[:, -1], 0.0)
    with pytest.raises(LimitError, match="did not converge"):
        CTMC(units.rates, start, units.failed_count).at([1e30])


def test_a_stiff_medium_chain_is_squared():
    units, times = Units([*[1e-3] * 7, 1e-9, 1e-8], [*[10.0] * 7, 0.0, 1e-9]), [1e3, 1e9]
    assert_allclose(CTMC(units.rates, units.start).at(times), [units.at(t) for t in times], rtol=1e-11)


def test_a_long_queue_near_saturation():
    size, load = 100_000, 0.9999
    expected = load ** np.arange(size)
    rates = birth_death([load] * (size - 1), [1.0] * (size - 1))
    assert_allclose(long_run(rates, first_state(size)), expected / expected.sum(), rtol=1e-9)


def test_elimination_of_two_queues_side_by_side():
    queue, same = birth_death([0.7] * 59, [1.0] * 59), eye_array(60)
    expected = np.outer(0.7 ** np.arange(60), 0.7 ** np.arange(60)).ravel()
    found = gth(without_loops(kron(queue, same) + kron(same, queue)))
    assert_allclose(found, expected / expected.sum(), rtol=1e-12)


@pytest.mark.parametrize("mean", [1e-8, 0.3, 45.0, 2000.0])
def test_poisson_weights_match_scipy(mean):
    expected = stats.poisson.pmf(np.arange(3000), mean)
    assert_allclose(poisson_weights(np.array([mean]), 0, 3000)[0], expected, rtol=1e-10, atol=1e-280)


def test_the_deadline_stops_the_work_and_leaves_the_process_usable():
    warm_markov()
    units = varied(13)
    ctmc = CTMC(units.rates, units.start, units.failed_count)
    with pytest.raises(TimeLimitError), time_limit(-1):
        ctmc.at([100.0])
    assert_allclose(ctmc.at([100.0])[0], units.by_count(100.0), rtol=1e-10)


@pytest.mark.parametrize("seed", range(2))
def test_long_run_with_a_time_scale_for_each_unit(seed):
    random = np.random.default_rng(seed)
    repairs = 10 ** random.uniform(-7, 2, 12)
    units = Units(repairs * 10 ** random.uniform(-4, 0, 12), repairs)
    assert_allclose(long_run(units.rates, units.start), units.at(math.inf), rtol=1e-9)


def test_unlikely_states_are_left_out_without_changing_the_answer(monkeypatch):
    units, times = varied(15), [0.1, 30.0, 2000.0]
    classes = np.minimum(units.failed_count, 2)
    expected = [np.bincount(classes, units.at(t)) for t in times]
    kept, _ = pruning.likely_part(Graph(units.rates), units.start, classes, 2000.0)
    assert len(kept) < units.size / 2
    assert_allclose(CTMC(units.rates, units.start, classes).at(times), expected, rtol=1e-9)
    # A guess that leaves out far too much is caught, and the whole chain is solved.
    monkeypatch.setattr(pruning, "_MARGIN", 1e9)
    assert_allclose(
        CTMC(units.rates, units.start, classes).at([*times[:2], 200.0])[:2], expected[:2], rtol=1e-9
    )
